"""What is built with a barrel, in outline: wingwalls, cut-off walls, paving and a drop inlet; and its cost."""

from dataclasses import dataclass
from math import cos, hypot, radians, tan

from .barrel import MIN_BARREL_SLOPE
from .catalogue import Product
from .criteria import Costs
from .drop_inlet import pit_length_m
from .layout import Laid
from .outlet import Apron, RiprapBasin

WING_DEG, EQUAL_WINGS_TO_DEG, FLATTEST_WING_DEG = 30.0, 30.0, 75.0
EDGE_BEAM_M, END_WALL_M, LEAST_CUTOFF_M = 0.3, 0.3, 0.9
FOOTINGS = 1.5  # a wingwall with its footing, over the wall alone
BASIN_STONES_THICK = 2.5
CHUTE_THICK_M, CHUTE_RUN = 0.2, 2.0


@dataclass(frozen=True)
class Ends:
    """Both ends are alike."""

    wing_long_m: float
    wing_short_m: float
    paving_m2: float  # of both
    walls_m3: float  # of both, without the cut-off walls
    mouth_m: float  # between the wingwalls' tips


def ends_of(product: Product, side_slope: float, skew_deg: float) -> Ends:
    """The wings reach the toe of the fill. A barrel that projects or is mitered has none."""
    opening = product.opening
    if not opening.inlet.has_headwall:
        return Ends(0, 0, 0, 0, product.width_m)
    height_m, square = opening.rise_m + product.wall_m + EDGE_BEAM_M, cos(radians(skew_deg))
    toe_m = side_slope * (opening.rise_m - opening.buried_m)
    long_m = short_m = toe_m / square / cos(radians(WING_DEG))
    if skew_deg > EQUAL_WINGS_TO_DEG:
        long_m, short_m = (toe_m / cos(radians(min(skew_deg + way * WING_DEG, FLATTEST_WING_DEG))) for way in (1, -1))
    reach_m = (long_m + short_m) / 2 * cos(radians(WING_DEG))
    mouth_m = product.width_m + 2 * reach_m * tan(radians(WING_DEG))
    face_m2 = (product.width_m + 2 * END_WALL_M) * height_m - opening.barrels * product.area_m2
    walls_m3 = 2 * END_WALL_M * (face_m2 + FOOTINGS * (long_m + short_m) * height_m / 2)
    if opening.inlet.shape.is_rectangular:  # a sloping debris wall before each inner wall
        walls_m3 += (opening.barrels - 1) * product.wall_m * toe_m * opening.rise_m / 2
    return Ends(long_m, short_m, (product.width_m + mouth_m) * reach_m, walls_m3, mouth_m)


@dataclass(frozen=True)
class Works:
    ends: Ends
    cutoff_m: float
    concrete_m3: float  # all but the barrels
    riprap_m3: float
    excavation_m3: float  # for a drop inlet, an outfall ditch and the outlet's protection
    cost: float


def works_of(
    product: Product, ends: Ends, laid: Laid, guard: Apron | RiprapBasin | None, bed_slope: float, costs: Costs
) -> Works:
    opening, riprap_m3, dug_m3, cutoff_m = product.opening, 0.0, 0.0, LEAST_CUTOFF_M
    total_span_m = product.width_m - 2 * product.wall_m
    if isinstance(guard, Apron):
        dug_m3 = riprap_m3 = (total_span_m + 2 * opening.rise_m + guard.width_m) / 2 * guard.length_m * guard.depth_m
        cutoff_m = max(cutoff_m, guard.depth_m)
    elif guard:
        area_m2, thick_m = (total_span_m + guard.width_m) / 2 * guard.length_m, BASIN_STONES_THICK * guard.stone_m
        riprap_m3, dug_m3 = area_m2 * thick_m, area_m2 * (thick_m + guard.pool_depth_m / 2)
        cutoff_m = max(cutoff_m, guard.pool_depth_m + thick_m)
    concrete_m3 = ends.walls_m3 + END_WALL_M * ends.mouth_m * (cutoff_m + LEAST_CUTOFF_M)
    if laid.drop_m:
        long_m = pit_length_m(opening.rise_m, laid.drop_m)
        concrete_m3 += END_WALL_M * (
            product.width_m * long_m + 2 * (product.width_m + long_m) * (laid.drop_m + END_WALL_M)
        )
        dug_m3 += product.width_m * (long_m + laid.culvert.length_m / 2) * laid.drop_m
    if laid.perched_m:
        concrete_m3 += CHUTE_THICK_M * (product.width_m + 2 * opening.rise_m) * laid.perched_m * hypot(1, CHUTE_RUN)
    if laid.sunk_m:
        dug_m3 += (product.width_m + laid.sunk_m) * laid.sunk_m**2 / max(bed_slope - MIN_BARREL_SLOPE, 1e-3) / 2
    cost = product.cost_per_m * opening.barrels * laid.culvert.length_m + costs.concrete_m3 * concrete_m3
    cost += costs.riprap_m3 * riprap_m3 + costs.paving_m2 * ends.paving_m2 + costs.excavation_m3 * dug_m3
    return Works(ends, cutoff_m, concrete_m3, riprap_m3, dug_m3, cost)
