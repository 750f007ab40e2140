"""Everything done to a DEM so that water passes under roads, and a record of it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np
import shapely

from ..rules import TODAY, Rules
from .carving import BURN_M, carve_culvert, trenches
from .depressions import water_levels
from .embankments import Fill, rebuild_ground, remove_fills
from .grid import Box, Grid
from .mapped_streams import stream_beds
from .ponds import cut_ponds, is_dammed
from .reuse import longest_first, route
from .routing import Flow, filled
from .sections import FINE_GRID_M, Stations, stations_along

# Rebuilt ground is only an estimate, and a cut through it must not take a lake from its own outlet.
WAY_ROUND_M, COARSE_WAY_ROUND_M = 150.0, 60.0
LEAST_DAM_M = 1.0  # that counts as evidence of a fill


@dataclass(frozen=True)
class Guides:
    """Lines in pixel coordinates."""

    barriers: np.ndarray  # roads, and anything else that water passes under
    culverts: np.ndarray
    streams: np.ndarray
    sinks: np.ndarray  # cells, unlike the others
    rules: Rules = TODAY


@dataclass(frozen=True)
class Cut:
    kind: str  # pond, culvert, fill or rebuilt
    line: shapely.LineString
    depth_m: float


@dataclass(frozen=True)
class Routed:
    flow: Flow
    cuts: list[Cut]
    water_m: Callable[[], np.ndarray]  # the heights that were routed, with their trenches and sinks, when filled
    unguided_m2: np.ndarray | None = None  # the areas without the mapped streams


def route_under_roads(surface: np.ndarray, grid: Grid, guides: Guides, road_fills: str, compare: bool = True) -> Routed:
    """`road_fills` is `remove`, `rebuild`, `cut` or `keep`. `surface` stays as it is."""
    heights, cuts = lead_under_roads(surface, grid, guides, road_fills)
    guided, unguided_m2 = heights.copy() if len(guides.sinks) or len(guides.streams) else heights, None
    guided.flat[guides.sinks.astype(np.int64)] = np.nan
    if len(guides.streams):
        unguided_m2 = route(guided, grid).area_m2.astype(np.float32) if compare else None
        if guides.rules.burns_streams:
            guided[trenches(guides.streams, Box(0, 0, *grid.shape))] -= BURN_M
        else:
            cells, bed_m = stream_beds(guided, grid, guides.streams, partial(filled, guided, grid))
            guided.flat[cells] = bed_m
    flow = replace(route(guided, grid), heights=heights.ravel())
    return Routed(flow, cuts, cache(partial(water_levels, guided, flow.direction)), unguided_m2)


def lead_under_roads(
    surface: np.ndarray, grid: Grid, guides: Guides, road_fills: str, fills_elsewhere: bool = False
) -> tuple[np.ndarray, list[Cut]]:
    """The new heights, and what was done. `fills_elsewhere` is for a window: there are fills to remove beyond it."""
    lines = stations_along(longest_first(guides.barriers), grid) if road_fills != "keep" else []
    heights = surface.copy() if lines or len(guides.culverts) else surface
    channels = [("culvert", carve_culvert(heights, grid, line)) for line in guides.culverts]
    if road_fills == "remove":
        ponds, fills = _drain_and_remove(
            heights, surface, grid, lines, guides.rules.removes_every_hump, fills_elsewhere
        )
    elif road_fills == "rebuild" and lines:
        ponds, fills = _drain_and_rebuild(heights, surface, grid, lines)
    else:
        ponds, fills = cut_ponds(heights, grid, lines), []
    for line in guides.culverts:  # again, where rebuilding the ground filled one in
        carve_culvert(heights, grid, line)
    channels += [("pond", cells) for cells in ponds]

    along = "rebuilt" if road_fills == "rebuild" else "fill"
    cuts = [Cut(along, shapely.LineString(fill.pixels).simplify(0.05), fill.height_m) for fill in fills]
    for kind, cells in channels:
        if cells is not None and len(cells) > 1:
            depth_m = float((surface.ravel()[cells] - heights.ravel()[cells]).max())
            cuts.append(Cut(kind, shapely.LineString(grid.centres(cells)).simplify(0), depth_m))
    return heights if cuts else surface, cuts


def _drain_and_remove(
    heights: np.ndarray, surface: np.ndarray, grid: Grid, lines: list[Stations], any_hump: bool, fills_elsewhere: bool
) -> tuple[list[np.ndarray], list[Fill]]:
    """Ponds are found while each fill is whole, but their cuts are kept only where the fill's removal leaves a dam."""
    ponds = _possible_cuts(heights, grid, lines)
    dams = [cells[surface.flat[cells] - bed >= LEAST_DAM_M] for cells, bed in ponds]
    fills = remove_fills(heights, surface, grid, lines, None if any_hump else np.concatenate([np.empty(0, int), *dams]))
    has_fills = bool(fills) or fills_elsewhere
    kept = [_cut(heights, cells, bed) for cells, bed in ponds if not has_fills or is_dammed(heights, grid, cells)]
    return kept + (cut_ponds(heights, grid, lines) if has_fills else []), fills


def _drain_and_rebuild(
    heights: np.ndarray, surface: np.ndarray, grid: Grid, lines: list[Stations]
) -> tuple[list[np.ndarray], list[Fill]]:
    """On a fine grid a high fill can outreach the strip, so its ponds are found first."""
    fine = grid.cell_m < FINE_GRID_M

    def cut_where_dammed(ponds: list[tuple[np.ndarray, np.ndarray]]) -> list[np.ndarray]:
        within_m = WAY_ROUND_M if fine else COARSE_WAY_ROUND_M
        return [_cut(heights, cells, bed) for cells, bed in ponds if is_dammed(heights, grid, cells, within_m)]

    behind_fills = _possible_cuts(heights, grid, lines) if fine else []
    rebuilt = rebuild_ground(heights, surface, grid, lines)
    kept = cut_where_dammed(behind_fills)
    return kept + cut_where_dammed(_possible_cuts(heights, grid, lines)), rebuilt


def _possible_cuts(heights: np.ndarray, grid: Grid, lines: list[Stations]) -> list[tuple[np.ndarray, np.ndarray]]:
    """The cells and the bed of each pond's cut. `heights` stay as they are."""
    trial = heights.copy()
    return [(cells, trial.ravel()[cells]) for cells in cut_ponds(trial, grid, lines)]


def _cut(heights: np.ndarray, cells: np.ndarray, bed: np.ndarray) -> np.ndarray:
    heights.ravel()[cells] = np.minimum(heights.ravel()[cells], bed)
    return cells
