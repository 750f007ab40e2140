"""The depth and lining of a side ditch, after FHWA HEC-15 (2005)."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import isnan, nan

from .channels import Trapezoid
from .roots import rising_root

WATER_N_M3 = 9810.0
SAFETY_FACTOR = 1.2
MIN_DITCH_SLOPE, DEEP_M = 0.003, 0.6
ROUGHEST_GRASS = 0.5


@dataclass(frozen=True)
class Lining:
    name: str
    manning_n: float  # of grass, the least
    max_shear_pa: float  # infinite for a rigid lining
    grass_cn: float = nan

    def flow_m3s(self, shape: Trapezoid, depth_m: float, slope: float) -> float:
        """Grass bends under the mean shear, and so grows smoother: equation 4.2."""
        manning_n = self.manning_n
        if not isnan(self.grass_cn) and depth_m:
            shear_pa = WATER_N_M3 * shape.radius_m(depth_m) * slope
            manning_n = min(max(self.grass_cn * shear_pa**-0.4, manning_n), ROUGHEST_GRASS)
        return shape.flow_m3s(depth_m, slope, manning_n)

    def depth_m(self, shape: Trapezoid, flow_m3s: float, slope: float) -> float:
        return rising_root(lambda depth_m: self.flow_m3s(shape, depth_m, slope) / flow_m3s - 1, 0.0, 0.5)


@dataclass(frozen=True)
class LinedDitch:
    lining: Lining
    depth_m: float
    velocity_ms: float
    shear_pa: float
    is_stable: bool


def bed_shear_pa(depth_m: float, slope: float) -> float:
    return WATER_N_M3 * depth_m * slope


def capacity_m3s(shape: Trapezoid, slope: float, linings: Sequence[Lining]) -> float:
    """What it carries without growing too deep, whichever lining it gets."""
    return min(each.flow_m3s(shape, DEEP_M, max(slope, MIN_DITCH_SLOPE)) for each in linings)


def line_ditch(
    shape: Trapezoid, flow_m3s: float, slope: float, steepest: float, linings: Sequence[Lining]
) -> LinedDitch:
    """The first lining that stands the shear on the steepest part, else the last; the depth is on the mean slope."""
    slope = max(slope, MIN_DITCH_SLOPE)
    steepest = max(steepest, slope)
    for lining in linings:
        deepest_m = lining.max_shear_pa / SAFETY_FACTOR / bed_shear_pa(1, steepest)
        if is_stable := deepest_m > 100 or flow_m3s <= lining.flow_m3s(shape, deepest_m, steepest):
            break
    depth_m, shear_pa = (
        lining.depth_m(shape, flow_m3s, slope),
        bed_shear_pa(lining.depth_m(shape, flow_m3s, steepest), steepest),
    )
    return LinedDitch(lining, depth_m, flow_m3s / shape.area_m2(depth_m), shear_pa, is_stable)
