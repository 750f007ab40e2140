"""All that is measured on the cells of each catchment, in as many pieces as the memory demands."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from ..terrain.grid import Box
from ..terrain.routing import Flow, Piece
from .delineation import delineate
from .isochrones import Bands, isochrone_bands
from .morphometry import Morphometry, measure
from .network import extract_network
from .storage import behind_depressions

DROWNED_M = 1.5  # under this much water, the way across a depression starts to change the catchments


@dataclass(frozen=True)
class Basin:
    catchment: Morphometry
    is_cut: bool  # for want of memory; its area is whole, but its other measures are of the part near the outlet
    is_drowned: bool
    in_wide_lake: bool  # part of it lies in one that was too large to hold
    has_hole: bool
    sink_m2: float
    sink_mm: float
    bands: Bands | None


@dataclass(frozen=True)
class Gauging:
    """What to measure with."""

    water_m: np.ndarray  # the filled DEM
    holes_in: Callable[[Box], np.ndarray]
    threshold_m2: float
    step_times: Callable[[Flow, np.ndarray], np.ndarray] | None  # for isochrones
    bands: int


def measure_basins(flow: Flow, outlets: np.ndarray, gauging: Gauging) -> list[Basin]:
    """One for each of the ascending `outlets`."""

    def in_piece(piece: Piece) -> list[tuple[int, Basin]]:
        measured = _in_piece(flow, piece, piece.local(outlets[piece.served]), gauging)
        return list(zip(piece.served.tolist(), measured, strict=True))

    basins = dict(chain.from_iterable(flow.in_pieces(outlets, in_piece, gauging.water_m)))
    return [basins[index] for index in range(len(outlets))]


def _in_piece(whole: Flow, piece: Piece, outlets: np.ndarray, gauging: Gauging) -> Iterator[Basin]:
    flow, water_m = piece.flow, piece.of(gauging.water_m)
    network = extract_network(flow, gauging.threshold_m2, outlets)
    delineation = delineate(flow, network, outlets)
    catchments = list(measure(flow, network, delineation, gauging.threshold_m2))
    sink_m2, sink_mm = behind_depressions(flow, delineation, water_m)
    holes = gauging.holes_in(piece.box)
    has_hole = delineation.touching(piece.local(holes[piece.holds(holes)]))
    in_wide_lake = delineation.touching(whole.roughly_drained(piece, water_m))
    bands: list[Bands | None] = [None] * len(outlets)
    if gauging.step_times:
        times = gauging.step_times(flow, delineation.tree.cells)
        bands = [
            replace(each, shapes=list(piece.moved(np.array(each.shapes, object))))
            for each in isochrone_bands(flow.grid, delineation, times, gauging.bands)
        ]
    for cell in outlets.tolist():
        zone, depth_m = delineation.zone_of(cell), flow.heights[cell] + DROWNED_M
        own = catchments[zone]
        own = replace(own, outline=piece.moved(own.outline), path=own.path + piece.corner)
        if piece.is_cut:
            own = replace(own, area_m2=float(flow.area_m2[cell]), touches_edge=True)
        # A mapped stream's trench lowers the water, but not the ground that it would have to top.
        is_drowned = bool(water_m[cell] >= depth_m or (flow.heights[flow.way_down(cell)] >= depth_m).any())
        sinks = sink_m2[zone], sink_mm[zone]
        yield Basin(own, piece.is_cut, is_drowned, bool(in_wide_lake[zone]), bool(has_hole[zone]), *sinks, bands[zone])
