"""A DEM with its holes bridged, ready to be routed."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...catalog.parameters import Source
from ...catalog.terrain import DemOptions
from ...feedback import Feedback
from ...files.gis.dem import Dem, read_dem
from ...terrain.grid import Box
from ...terrain.holes import bridge_holes, lone
from ...terrain.reuse import read_once
from ...terrain.road_conditioning import Guides, Routed, route_under_roads
from ...terrain.sinks import marked_by_nodata


@dataclass(frozen=True)
class Terrain:
    """The same whether the DEM is held whole or in tiles."""

    dem: Dem
    holes_in: Callable[[Box], np.ndarray]  # the cells that were bridged, at least those in a box
    marked_sinks: Callable[[], np.ndarray]  # those that the routing does not find by itself
    route: Callable[[Guides, str, bool], Routed]
    read_all: Callable[[], None] = lambda: None  # and check it, as a whole DEM is at once


def whole_terrain(options: DemOptions, feedback: Feedback) -> Terrain:
    dem = read_once(read_dem, options.placed_dem, options.z_unit, options.nodata, feedback=feedback)
    holes = bridge_holes(dem.heights)
    if len(holes):
        feedback.warn(f"{options.dem}: {len(holes):,} cells of NoData inside the DEM were bridged by interpolation.")

    def marked_sinks() -> np.ndarray:
        cells = marked_by_nodata(dem.heights, dem.grid, lone(holes, dem.grid.shape[1]))
        warn_of_sinks(cells, dem, options.dem, feedback)
        return cells

    return Terrain(dem, lambda _: holes, marked_sinks, partial(route_under_roads, dem.heights, dem.grid))


def warn_of_sinks(cells: np.ndarray, dem: Dem, source: Source, feedback: Feedback) -> None:
    for x, y in dem.grid.to_map(dem.grid.centres(cells)):
        feedback.warn(
            f"{source}: the lowest cell of a deep depression, at {x:.8g}, {y:.8g}, is NoData. It was taken to mark "
            "a real sink, whose water reaches no crossing. If it is only a void, give it a height."
        )
