"""The scour hole below an outlet and the riprap that prevents it, after FHWA HEC-14 (2006)."""

from bisect import bisect_right
from dataclasses import dataclass
from functools import cache
from math import radians, sqrt, tan
from typing import NamedTuple

from .. import constants
from .barrel import GRAVITY
from .culvert import BarrelFlow, Opening

WATER_KG_M3 = 1000.0
BASE_MIN, STORM_MIN = 316.0, 30.0
APRON_MAX_RISE_M, APRON_MAX_MS = 1.5, 6.0
BASIN_STONES_M, BASIN_STONE_SHARES, BASIN_FROUDE = (0.15, 0.25, 0.35, 0.5, 0.55, 0.7, 0.9), (0.1, 0.7), 3.0


class Hole(NamedTuple):
    depth: float  # metres
    width: float
    length: float
    volume: float  # m³


@cache
def _coefficients(soil: str) -> list[dict[str, float]]:
    """In the order of a Hole's fields."""
    rows = [row for row in constants.rows(__package__, "scour.csv") if row["soil"] == soil]
    return [{name: float(row[name] or "nan") for name in ("alpha", "alpha_e", "beta", "theta")} for row in rows]


@cache
def _factor_table(factor: str) -> tuple[list[float], list[list[float]]]:
    rows = [row for row in constants.rows(__package__, "scour_factors.csv") if row["factor"] == factor]
    return [float(row["x"]) for row in rows], [[float(row[name]) for name in Hole._fields] for row in rows]


def _factors(factor: str, at: float) -> list[float]:
    x, values = _factor_table(factor)
    upper = min(max(bisect_right(x, at), 1), len(x) - 1)
    share = min(max((at - x[upper - 1]) / (x[upper] - x[upper - 1]), 0), 1)
    return [low + share * (high - low) for low, high in zip(values[upper - 1], values[upper], strict=True)]


def _hole(soil: str, alpha: str, scale_m: float, load: float, gain: float, slope: float, drop_d: float) -> Hole:
    terms = zip(_coefficients(soil), _factors("Cs", 100 * slope), _factors("Ch", drop_d), (1, 1, 1, 3), strict=True)
    return Hole._make(
        cs * ch * gain * row[alpha] * load ** row["beta"] * (STORM_MIN / BASE_MIN) ** row["theta"] * scale_m**power
        for row, cs, ch, power in terms
    )


def cohesionless_scour(flow_m3s: float, radius_m: float, gradation: float, slope: float, drop_d: float = 0) -> Hole:
    """Equation 5.1. The radius is that of the full barrel, the gradation √(D84/D16), and the drop in diameters."""
    load = flow_m3s / (sqrt(GRAVITY) * radius_m**2.5)
    return _hole("cohesionless", "alpha", radius_m, load, gradation ** (-1 / 3), slope, drop_d)


def critical_shear_pa(strength_pa: float, plasticity_index: float) -> float:
    """Equation 5.4, for sandy clay with a plasticity index of 5 to 16."""
    return 0.001 * (strength_pa + 8630) * tan(radians(30 + 1.73 * plasticity_index))


def cohesive_scour(
    flow_m3s: float, velocity_ms: float, diameter_m: float | None, shear_pa: float, slope: float, drop_d: float = 0
) -> Hole:
    """Equation 5.2 for a circle; without a diameter, equation 5.3 on the equivalent depth."""
    load = WATER_KG_M3 * velocity_ms**2 / shear_pa
    alpha, scale_m = ("alpha", diameter_m) if diameter_m else ("alpha_e", sqrt(flow_m3s / velocity_ms / 2))
    return _hole("cohesive", alpha, scale_m, load, 1.0, slope, drop_d)


def riprap_d50_m(flow_m3s: float, diameter_m: float, tailwater_m: float, supercritical_m: float | None = None) -> float:
    """Equations 10.4 and 10.5. `supercritical_m` is the normal depth, if the barrel is steep."""
    tailwater_m = min(max(tailwater_m, 0.4 * diameter_m), diameter_m)
    if supercritical_m is not None:
        diameter_m = (diameter_m + supercritical_m) / 2
    return 0.2 * diameter_m * (flow_m3s / (sqrt(GRAVITY) * diameter_m**2.5)) ** (4 / 3) * diameter_m / tailwater_m


@dataclass(frozen=True)
class Apron:
    riprap_class: int
    length_m: float
    width_m: float  # at its far end
    depth_m: float


def apron(d50_m: float, rise_m: float, total_span_m: float) -> Apron | None:
    """Table 10.1; None if its largest stone is too small. It starts one rise wider than the barrels on each side."""
    for row in constants.rows(__package__, "apron_classes.csv"):
        stone_m = float(row["D50_mm"]) / 1000
        if stone_m >= d50_m:
            length_m = float(row["apron_length_in_rises"]) * rise_m
            width_m = total_span_m + 2 * rise_m + 2 / 3 * length_m
            return Apron(int(row["class"]), length_m, width_m, float(row["apron_depth_in_D50"]) * stone_m)
    return None


@dataclass(frozen=True)
class RiprapBasin:
    stone_m: float
    pool_depth_m: float
    pool_length_m: float
    length_m: float  # with the apron beyond the pool
    width_m: float  # at its far end


def basin_of(
    stone_m: float, velocity_ms: float, depth_m: float, tailwater_m: float, total_span_m: float
) -> RiprapBasin:
    """Equations 10.1 and 10.2, and section 10.1.2. `depth_m` is the equivalent depth at the brink."""
    tailwater = min(max(4 * tailwater_m / depth_m - 1.6, 1.4), 2.4)
    pool_m = depth_m * (0.86 * (stone_m / depth_m) ** -0.55 * velocity_ms / sqrt(GRAVITY * depth_m) - tailwater)
    pool_m = max(pool_m, 2 * stone_m)
    length_m = max(15 * pool_m, 4 * total_span_m)
    return RiprapBasin(stone_m, pool_m, max(10 * pool_m, 3 * total_span_m), length_m, total_span_m + 2 * length_m / 3)


def riprap_basin(velocity_ms: float, depth_m: float, tailwater_m: float, total_span_m: float) -> RiprapBasin | None:
    """The shortest, with the smallest stone that gives it. None beyond the tests that the equation rests on."""
    stones_m = [each for each in BASIN_STONES_M if BASIN_STONE_SHARES[0] <= each / depth_m <= BASIN_STONE_SHARES[1]]
    if velocity_ms > BASIN_FROUDE * sqrt(GRAVITY * depth_m) or not stones_m:
        return None
    basins = [basin_of(each, velocity_ms, depth_m, tailwater_m, total_span_m) for each in stones_m]
    return min(basins, key=lambda each: (round(each.length_m, 3), each.stone_m))


def protection(
    opening: Opening, flow: BarrelFlow, tailwater_m: float, with_basin: bool = True
) -> tuple[float, Apron | RiprapBasin | None]:
    """The stone that an apron needs, and the apron; else a riprap basin; else nothing. Depths are over the invert."""
    buried_m, total_span_m = opening.buried_m, opening.barrels * opening.span_m
    flow_m3s, rise_m, tailwater_m = (
        flow.flow_m3s / opening.barrels,
        opening.rise_m - buried_m,
        max(tailwater_m - buried_m, 0),
    )
    supercritical_m = flow.normal_depth_m - buried_m if flow.normal_depth_m < flow.critical_depth_m else None
    d50_m = riprap_d50_m(flow_m3s * rise_m / opening.span_m, rise_m, tailwater_m, supercritical_m)
    velocity_ms = flow.outlet_velocity_ms
    if velocity_ms <= APRON_MAX_MS and (found := apron(d50_m, rise_m, total_span_m)):
        return d50_m, found
    depth_m = flow.outlet_depth_m - buried_m if opening.inlet.shape.is_rectangular else sqrt(flow_m3s / velocity_ms / 2)
    return d50_m, riprap_basin(velocity_ms, depth_m, tailwater_m, total_span_m) if with_basin else None
