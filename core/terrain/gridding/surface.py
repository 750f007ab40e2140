"""The heights of a grid from thinned points, contours and breaklines."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from ..grid import Box
from ..kernels import core_count, on_all_cores
from .blunders import NO_CONTOUR, blunders
from .cell_means import CellMeans
from .false_pits import open_false_pits
from .lines import Lines
from .mesh import OUTSIDE, SIDE_ENDS, SIDE_STARTS, Mesh
from .painting import NO_TRIANGLE, paint
from .terraces import without_terraces

MOST_POINTS = 3_000_000  # in one triangulation, which takes about 800 bytes for each
TILED_FROM, TILE_CELLS, MARGIN_CELLS = 300_000, 256, 16
MOST_TILES_AT_ONCE = 8
# A gap in the data is wider than this, and than so many times the side that nine triangles in ten stay under.
LEAST_GAP_M, GAP_TIMES_USUAL, USUAL_QUANTILE = 50.0, 10, 0.9
SAMPLED_ONE_IN = 50
SIMPLIFIED_CELLS = 0.05


class TooManyPoints(ValueError):
    """The message gives the cause and the remedy."""


@dataclass(frozen=True)
class Surface:
    heights: np.ndarray  # NaN beyond the data
    gap_m: float  # the width from which a space between the data is a gap
    bridged_m2: float  # the area of the gaps that the data enclose
    blunders: np.ndarray = field(default_factory=lambda: np.empty((0, 3)))  # points whose heights are doubtful


def surface_of(means: CellMeans, lines: Lines, progress: Callable[[float], None]) -> Surface:
    """Level lines are contours, and the others breaklines."""
    contours, breaklines = lines.only(lines.is_on_contour), lines.only(~lines.is_on_contour)
    spacing_m = float(means.cell_m.min())
    _check_count((contours.length + breaklines.length) / spacing_m)
    contours = contours.simplified(SIMPLIFIED_CELLS * spacing_m).densified(spacing_m)
    breaklines = breaklines.densified(spacing_m)
    heights = np.full(means.whole.shape, np.nan, np.float32)
    if means.count > TILED_FROM and not len(contours.vertices):
        return _in_tiles(means, breaklines.vertices, heights, progress)

    _check_count(len(contours.vertices) + len(breaklines.vertices) + means.count)
    points, numbers = _distinct(np.vstack([contours.vertices, breaklines.vertices, means.points(means.whole)]))
    mesh = Mesh.of(points)
    progress(0.5)
    gap_m = _gap_m(mesh.sides_m.max(axis=1))
    mesh = mesh.trimmed(gap_m)
    segments = np.column_stack([numbers[contours.starts], numbers[contours.starts + 1]])
    contour_of = np.full(len(mesh.points), NO_CONTOUR)
    contour_of[numbers[: len(contours.owners)]] = contours.owners
    points, triangles = without_terraces(mesh, contour_of != NO_CONTOUR, segments[segments[:, 0] != segments[:, 1]])
    progress(0.8)
    owners = paint(points, triangles, heights, means.whole, means.cell_m)
    if len(contours.vertices) or len(breaklines.vertices):
        open_false_pits(points, triangles, heights, owners, means.cell_m)
    bridged_m2 = float(mesh.areas_m2[mesh.sides_m.max(axis=1) > gap_m].sum())
    return Surface(heights, gap_m, bridged_m2, blunders(mesh, contour_of))


def _check_count(points: float) -> None:
    if points > MOST_POINTS:
        raise TooManyPoints(
            f"at this cell size {points / 1e6:,.1f} million points would be joined at once, and the most is "
            f"{MOST_POINTS / 1e6:g} million. Raise --cell-m, or clip the data."
        )


def _distinct(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first point at each place, to a millimetre, and the number among those of every point."""
    places = points[:, 0].round(3) + 1j * points[:, 1].round(3)
    _, firsts, numbers = np.unique(places, return_index=True, return_inverse=True)
    return points[firsts], numbers


def _gap_m(longest_sides_m: np.ndarray) -> float:
    usual_m = float(np.quantile(longest_sides_m, USUAL_QUANTILE)) if len(longest_sides_m) else 0.0
    return max(LEAST_GAP_M, GAP_TIMES_USUAL * usual_m)


def _in_tiles(means: CellMeans, others: np.ndarray, heights: np.ndarray, progress: Callable[[float], None]) -> Surface:
    """The same triangles as in one piece, in little memory.

    A triangle whose circumcircle fits in the margin is the same in a tile as in the whole. The corners of all larger
    ones are few, and are joined at the end.
    """
    corners = product(range(0, means.whole.bottom, TILE_CELLS), range(0, means.whole.right, TILE_CELLS))
    tiles = [Box(top, left, top + TILE_CELLS, left + TILE_CELLS).within(means.whole) for top, left in corners]
    at_once = min(core_count(), MOST_TILES_AT_ONCE)
    rims, sampled_sides_m = [], []
    for start in range(0, len(tiles), at_once):
        progress(0.9 * start / len(tiles))
        batch = tiles[start : start + at_once]
        for rim, sides_m in on_all_cores(lambda tile: _paint_tile(means, others, tile, heights), batch):
            rims.append(rim)
            sampled_sides_m.append(sides_m)
        _check_count(sum(map(len, rims)))
    gap_m = max(_gap_m(np.concatenate(sampled_sides_m)), MARGIN_CELLS * float(means.cell_m.max()))
    mesh = Mesh.of(np.vstack(rims)).trimmed(gap_m)
    owners = paint(mesh.points, mesh.triangles, heights, means.whole, means.cell_m)
    bridged_cells = np.count_nonzero(mesh.sides_m.max(axis=1)[owners[owners != NO_TRIANGLE]] > gap_m)
    return Surface(heights, gap_m, bridged_cells * float(means.cell_m.prod()))


def _paint_tile(means: CellMeans, others: np.ndarray, tile: Box, heights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Paint its small triangles. Returns its points that have a larger one or none, and a sample of longest sides."""
    wider = tile.widened(MARGIN_CELLS)
    mesh = Mesh.of(np.vstack([others[_is_in(others, wider, means.cell_m)], means.points(wider)]))
    # The diameter of the circumcircle is the product of the sides over twice the area.
    is_small = mesh.sides_m.prod(axis=1) < 2 * mesh.areas_m2 * (MARGIN_CELLS - 1) * means.cell_m.min()
    painted = np.full(tile.shape, np.nan, np.float32)
    paint(mesh.points, mesh.triangles[is_small], painted, tile, means.cell_m)
    heights[tile.slices(means.whole)] = painted

    is_rim = np.ones(len(mesh.points), bool)
    is_rim[mesh.triangles[is_small]] = False
    is_rim[mesh.triangles[~is_small]] = True
    for ends in (SIDE_STARTS, SIDE_ENDS):
        is_rim[mesh.triangles[:, ends][mesh.neighbours == OUTSIDE]] = True
    is_own = _is_in(mesh.points, tile, means.cell_m)
    sides_m = mesh.sides_m[is_own[mesh.triangles].all(axis=1)]
    return mesh.points[is_rim & is_own], sides_m[::SAMPLED_ONE_IN].max(axis=1)


def _is_in(points: np.ndarray, box: Box, cell_m: np.ndarray) -> np.ndarray:
    pixels = points[:, :2] / cell_m
    return ((pixels >= (box.left, box.top)) & (pixels <= (box.right, box.bottom))).all(axis=1)
