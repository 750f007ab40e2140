"""The section along a barrel, as it was laid out. Points are metres downstream of the centre line, and levels."""

from dataclasses import dataclass
from math import cos, radians

import numpy as np

from ..catalog.culverts import SizedCulvert
from ..catalog.records import or_nan
from ..errors import present
from ..hydraulics.barrel import MIN_BARREL_SLOPE
from ..hydraulics.catalogue import spacing_m, wall_m
from ..hydraulics.culvert import Culvert, Opening
from ..hydraulics.drop_inlet import pit_length_m
from ..hydraulics.inlets import inlets
from ..hydraulics.shapes import STRUCTURES
from ..hydraulics.works import BASIN_STONES_THICK, EDGE_BEAM_M, END_WALL_M, LEAST_CUTOFF_M, WING_DEG

Points = list[tuple[float, float]]


@dataclass(frozen=True)
class Section:
    """What is not known is empty."""

    inlet: tuple[float, float]
    outlet: tuple[float, float]
    barrel: Points  # closed: the inside
    ground: Points  # the stream's bed, at its measured slope
    fill: Points  # from the inlet over the road to the outlet
    walls: list[Points]  # each closed
    wings: list[Points]  # each closed, and seen beyond the cut
    riprap: Points  # closed
    water: dict[str, Points]  # design, check and tailwater

    @property
    def points(self) -> np.ndarray:
        parts = (self.barrel, self.ground, self.fill, self.riprap, *self.walls, *self.wings, *self.water.values())
        return np.array([point for part in parts for point in part])


def _box(left_m: float, right_m: float, low_m: float, high_m: float) -> Points:
    return [(left_m, low_m), (right_m, low_m), (right_m, high_m), (left_m, high_m), (left_m, low_m)]


def opening_of(culvert: SizedCulvert) -> Opening | None:
    """Gives None for a bridge, or for a row that lacks a size or a level."""
    inlet = inlets().get(culvert.swmm_code or 0)
    sizes = (culvert.span_m, culvert.rise_m, culvert.barrels, culvert.manning_n, culvert.length_m)
    if inlet is None or not all(or_nan(size) > 0 for size in sizes):
        return None
    if None in (culvert.inlet_invert_m, culvert.outlet_invert_m, culvert.entrance_loss):
        return None
    return Opening(
        span_m=present(culvert.span_m),
        rise_m=present(culvert.rise_m),
        barrels=present(culvert.barrels),
        inlet=inlet,
        manning_n=present(culvert.manning_n),
        entrance_loss=present(culvert.entrance_loss),
        buried_m=culvert.embedment_m or 0.0,
    )


def laid_culvert(culvert: SizedCulvert) -> Culvert | None:
    """Gives the stored culvert as the hydraulics take it, if it has a size and levels."""
    if (opening := opening_of(culvert)) is None:
        return None
    inverts_m = present(culvert.inlet_invert_m), present(culvert.outlet_invert_m)
    return Culvert(opening, present(culvert.length_m), *inverts_m, culvert.inlet_drop_m or 0.0)


def wall_of(culvert: SizedCulvert) -> float:
    """Gives the thickness of the barrel's wall, which is 0 for a structure that is not known."""
    return wall_m(culvert.structure, or_nan(culvert.span_m)) if culvert.structure in STRUCTURES else 0.0


def pitch_of(culvert: SizedCulvert) -> float:
    """Gives the distance between the middles of two barrels."""
    return spacing_m(culvert.structure if culvert.structure in STRUCTURES else "pipe", or_nan(culvert.span_m))


def section_of(culvert: SizedCulvert) -> Section | None:
    """Gives None for a bridge, or for a row that lacks a size."""
    if (laid := laid_culvert(culvert)) is None:
        return None
    opening = laid.opening
    rise_m = opening.rise_m
    up_m = -(laid.length_m / 2 if culvert.inlet_offset_m is None else culvert.inlet_offset_m)
    inlet = (up_m, laid.inlet_invert_m)
    outlet = (up_m + laid.length_m, laid.outlet_invert_m)
    roof_m = rise_m + wall_of(culvert)
    drop_m = culvert.inlet_drop_m or 0
    slope = max(laid.slope, 0) if culvert.bed_slope is None else culvert.bed_slope
    wing_m = (culvert.wing_short_m or 0) * cos(radians(WING_DEG))
    guard_m = culvert.apron_length_m or culvert.basin_length_m or 0
    left_m = inlet[0] - max(wing_m + 2, 3 * rise_m, 4)
    right_m = outlet[0] + max(wing_m, guard_m, 2) + 2
    bed_m = or_nan(culvert.bed_elev_m)
    bed_in_m = inlet[1] + drop_m + opening.buried_m
    bed_out_m = outlet[1] + (culvert.outlet_sunk_m or 0) + opening.buried_m
    is_from_ditch = bool(culvert.outlet_chute_m) or (drop_m > 0 and bed_m - slope * up_m > bed_in_m + 0.05)

    walls = []
    wings = []
    if opening.inlet.has_headwall and culvert.cutoff_m is not None:
        for (x_m, floor_m), way, cutoff_m in ((inlet, -1, LEAST_CUTOFF_M), (outlet, 1, culvert.cutoff_m)):
            top_m = floor_m + roof_m + EDGE_BEAM_M
            toe_m = floor_m - way * slope * wing_m
            walls.append(_box(x_m, x_m - way * END_WALL_M, floor_m + rise_m, top_m))
            walls.append(_box(x_m, x_m - way * END_WALL_M, floor_m - cutoff_m, floor_m))
            wings.append([(x_m, floor_m), (x_m, top_m), (x_m + way * wing_m, toe_m), (x_m, floor_m)])
    if drop_m:
        lip_m = inlet[0] - pit_length_m(rise_m, drop_m)
        base_m = inlet[1] - END_WALL_M
        walls += [_box(lip_m - END_WALL_M, lip_m, base_m, bed_in_m), _box(lip_m, inlet[0], base_m, inlet[1])]
        left_m = min(left_m, lip_m - 2)

    if is_from_ditch:
        ground = [(x_m, bed_m - slope * x_m) for x_m in (left_m, right_m)]
    else:
        upstream = (left_m, bed_in_m + slope * (inlet[0] - left_m))
        downstream = (right_m, bed_out_m - slope * (right_m - outlet[0]))
        graded_to_lip = [(lip_m - END_WALL_M, bed_in_m)] if drop_m else []
        ground = [upstream, *graded_to_lip, (inlet[0], bed_in_m), (outlet[0], bed_out_m), downstream]
    water = {
        name: [(left_m, level_m), (inlet[0], level_m)]
        for name, level_m in (("design", culvert.headwater_elev_m), ("check", culvert.check_elev_m))
        if level_m is not None
    }
    if culvert.tw_depth_m:
        water["tailwater"] = [(x_m, outlet[1] + culvert.tw_depth_m) for x_m in (outlet[0], right_m)]
    barrel = [inlet, outlet, (outlet[0], outlet[1] + rise_m), (inlet[0], inlet[1] + rise_m), inlet]
    outfall_slope = MIN_BARREL_SLOPE if culvert.outlet_sunk_m else slope
    riprap = [] if culvert.outlet_chute_m else _riprap(culvert, outlet, outfall_slope)
    return Section(inlet, outlet, barrel, ground, _fill(culvert, inlet, outlet, roof_m), walls, wings, riprap, water)


def _fill(culvert: SizedCulvert, inlet: tuple[float, float], outlet: tuple[float, float], roof_m: float) -> Points:
    grade_m = culvert.crest_elev_m
    if grade_m is None:
        return []
    square = cos(radians(culvert.barrel_skew_deg or 0))
    half_m = (culvert.road_width_m or 0) / 2 / square
    run = or_nan(culvert.side_slope) / square
    ends = []
    for (x_m, floor_m), way in ((inlet, -1), (outlet, 1)):
        edge_m = way * min(half_m, way * x_m)
        # The slope ends where it meets the barrel, or at the barrel's end if that is too short for it.
        foot_m = edge_m + way * run * max(grade_m - floor_m - roof_m, 0) if run >= 0 else x_m
        foot_m = way * min(way * foot_m, way * x_m)
        on_roof_m = float(np.interp(foot_m, (inlet[0], outlet[0]), (inlet[1], outlet[1]))) + roof_m
        ends.append([(foot_m, min(on_roof_m, grade_m)), (edge_m, grade_m)])
    return [*ends[0], *ends[1][::-1]]


def _riprap(culvert: SizedCulvert, outlet: tuple[float, float], slope: float) -> Points:
    if culvert.apron_length_m:
        top = [(0.0, 0.0), (culvert.apron_length_m, 0.0)]
        thick_m = or_nan(culvert.apron_depth_m)
    elif culvert.basin_length_m:
        deep_m = or_nan(culvert.basin_depth_m)
        pool_m = or_nan(culvert.basin_pool_m)
        side_m = min(2 * deep_m, pool_m / 2)
        top = [(0, 0), (side_m, -deep_m), (pool_m - side_m, -deep_m), (pool_m, 0), (culvert.basin_length_m, 0)]
        thick_m = BASIN_STONES_THICK * or_nan(culvert.basin_d50_m)
    else:
        return []
    top = [(outlet[0] + x_m, outlet[1] + z_m - slope * x_m) for x_m, z_m in top]
    return [*top, *((x_m, z_m - thick_m) for x_m, z_m in top[::-1]), top[0]]
