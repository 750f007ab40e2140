"""Moving a surveyed point onto the stream that it belongs to."""

from dataclasses import dataclass
from itertools import islice

import numpy as np

from ..catalog.crossings import PositionFlags
from ..catalog.flags import Flag
from ..terrain.d8 import OUTLET
from ..terrain.routing import Flow

DEFAULT_SNAP_M, DEFAULT_SNAP_CELLS = 30.0, 3.75
# On flat ground a DEM can misplace a river by more than the snapping distance.
WIDER_LOOK, FAR_LARGER = 4, 20


@dataclass(frozen=True)
class Snap:
    cell: int | None
    flag: Flag | None = None


def snap_radius_m(flow: Flow, snap_m: float | None) -> float:
    return max(DEFAULT_SNAP_M, DEFAULT_SNAP_CELLS * flow.grid.cell_m) if snap_m is None else snap_m


def snap(flow: Flow, pixel: np.ndarray, radius_m: float, stream_m2: float) -> Snap:
    """The nearest stream cell (Jenson 1991). Taking the largest would put a small culvert on the river beside it."""
    grid = flow.grid
    own = int(grid.cells_at(pixel))
    if np.isnan(flow.heights[own]):
        return Snap(None, PositionFlags.off_dem)
    cells, distance_m = _around(flow, pixel, WIDER_LOOK * radius_m)
    largest_further_m2 = flow.area_m2[cells].max()
    within = (distance_m <= radius_m) | (cells == own)
    cells, distance_m = cells[within], distance_m[within]

    streams = flow.area_m2[cells] >= stream_m2
    if not streams.any():
        return Snap(int(cells[np.argmax(flow.area_m2[cells])]), PositionFlags.no_stream_near)
    channels = streams & _concentrated(flow, cells)
    if channels.any():
        streams = channels
    cells, distance_m = cells[streams], distance_m[streams]
    chosen = int(cells[np.lexsort((-flow.area_m2[cells], distance_m.round(3)))[0]])
    larger_near = max(flow.area_m2[cells].max() / 2, largest_further_m2 / FAR_LARGER) > flow.area_m2[chosen]
    return Snap(chosen, PositionFlags.larger_stream_near if larger_near else None)


def _around(flow: Flow, pixel: np.ndarray, radius_m: float) -> tuple[np.ndarray, np.ndarray]:
    """The cells of a square around a point, and how far each is."""
    grid = flow.grid
    reach = np.ceil(radius_m / grid.metres_per_pixel(pixel[1])).astype(int)
    row, column = divmod(int(grid.cells_at(pixel)), grid.shape[1])
    rows = np.arange(max(row - reach[1], 1), min(row + reach[1] + 1, grid.shape[0] - 1))
    columns = np.arange(max(column - reach[0], 1), min(column + reach[0] + 1, grid.shape[1] - 1))
    cells = (rows[:, None] * grid.shape[1] + columns).ravel()
    return cells, grid.gap_m(grid.centres(cells), pixel)


def _concentrated(flow: Flow, cells: np.ndarray) -> np.ndarray:
    """On a long even slope D8 draws parallel lines that pass the threshold; a channel carries more than its sides."""
    direction = flow.direction[cells]
    across, last = flow.offset[(direction + 2) % 8], flow.grid.shape[0] * flow.grid.shape[1] - 1
    beside_m2 = np.minimum(*(flow.area_m2[(cells + way * across).clip(0, last)] for way in (1, -1)))
    return (flow.area_m2[cells] >= 2 * beside_m2) | (direction >= OUTLET)


def above_road(flow: Flow, cell: int, pixel: np.ndarray, road_outlets: dict[int, np.ndarray], radius_m: float) -> int:
    """The outlet found at the road if it is on this cell's own stream and within reach of the point, else the cell."""
    steps = int(round(radius_m / flow.grid.cell_m, 6)) + 1
    for way in (flow.downstream(cell), flow.upstream(cell)):
        for other in (cell, *islice(way, steps)):
            areas = sorted(flow.area_m2[[cell, other]])
            if (
                other in road_outlets
                and areas[0] > areas[1] / 2
                and flow.grid.gap_m(pixel, road_outlets[other]) <= radius_m
            ):
                return other
    return cell
