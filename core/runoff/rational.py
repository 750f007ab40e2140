"""The Rational method, and the tables of its coefficient."""

from dataclasses import dataclass
from functools import cache
from math import isnan, nan

import numpy as np

from .. import constants
from .concentration import MIN_TC_MIN

MAX_AREA_KM2 = 0.8
LEAST_C = 0.18  # forest, the least of the rural table
LEAST_TABLED_C = 0.1  # flat, sandy pasture: the least of the rural tables
# No forest grows with less rain than the first, and one may with the second.
FOREST_YEAR_MM = (250.0, 500.0)
FOREST_DAY_MM = (15.0, 30.0)
TEXTURES = {"A": "sandy-loam", "B": "clay-loam", "C": "clay-loam", "D": "heavy-clay"}


@dataclass(frozen=True)
class CoverShare:
    c_class: str
    soil_group: str
    share: float


def rational_m3s(runoff_c: float, intensity_mm_h: float, area_km2: float) -> float:
    """The intensity is for a duration of Tc. Meant for up to 80 ha."""
    return min(runoff_c, 1.0) * intensity_mm_h * area_km2 / 3.6


def part_tc_min(tc_min: float, area_km2: float) -> float:
    """Of 80 ha that have the catchment's shape and speed. Its own Tc would make the floor fall down a stream."""
    return max(tc_min * min(MAX_AREA_KM2 / area_km2, 1) ** 0.5, min(tc_min, MIN_TC_MIN))


def frequency_factor(return_period: float) -> float:
    return float(np.interp(return_period, (10, 25, 50, 100), (1.0, 1.1, 1.2, 1.25)))


@cache
def c_classes() -> dict[str, tuple[str, float]]:
    """Whether each class is rural or urban, and the middle of its range."""
    rows = constants.rows(__package__, "rational_c.csv")
    return {row["class"]: (row["kind"], (float(row["low"]) + float(row["high"])) / 2) for row in rows}


def rural_c(c_class: str, slope: float, return_period: float, annual_rain_mm: float) -> float:
    """An annual rain of NaN makes no adjustment."""

    def side(value: float, low: float, high: float) -> int:
        return -1 if value < low else 1 if value > high else 0

    adjustment = 0.05 * side(slope, 0.05, 0.10) + 0.05 * side(return_period, 20, 50)
    return c_classes()[c_class][1] + adjustment + 0.03 * side(annual_rain_mm, 600, 900)


def urban_c(c_class: str, return_period: float) -> float:
    return min(c_classes()[c_class][1] * frequency_factor(return_period), 1.0)


def soil_slope_c(c_class: str, soil_group: str, slope: float) -> float:
    """Bare ground, which the table lacks, takes its highest row."""
    wanted = ("cultivated" if c_class == "bare" else c_class, TEXTURES.get(soil_group))
    column = "flat" if slope < 0.05 else "rolling" if slope <= 0.10 else "hilly"
    rows = constants.rows(__package__, "rational_c_soil_slope.csv")
    return next((float(row[column]) for row in rows if (row["class"], row["soil"]) == wanted), nan)


def tabled_c(
    covers: tuple[CoverShare, ...], table: str, slope: float, return_period: float, annual_rain_mm: float
) -> tuple[float, float]:
    """The mean C of the covers that the tables hold, and their share. None gets two corrections for rarity."""
    total = covered = 0.0
    for cover in covers:
        kind = c_classes().get(cover.c_class, ("", nan))[0]
        if kind == "urban":
            value = urban_c(cover.c_class, return_period)
        elif not kind or isnan(slope):
            continue
        elif table == "rural":
            value = rural_c(cover.c_class, slope, return_period, annual_rain_mm)
        else:
            value = soil_slope_c(cover.c_class, cover.soil_group, slope)
        if not isnan(value):
            total, covered = total + value * cover.share, covered + cover.share
    return (total / covered if covered else nan), covered


def least_c_of(c_class: str, slope: float, return_period: float, annual_rain_mm: float) -> float:
    """The rural and urban tables, with ramps for their steps. They keep their values at 10, 25, 50 and 100 years."""
    kind, base = c_classes().get(c_class, ("", LEAST_C))
    if kind != "rural":
        return urban_c(c_class, return_period) if kind else LEAST_C
    adjustment = np.interp(return_period, (10, 20, 50, 100), (-0.05, 0, 0, 0.05))
    if not isnan(slope):
        adjustment += np.interp(slope, (0.04, 0.05, 0.09, 0.10), (-0.05, 0, 0, 0.05))
    if not isnan(annual_rain_mm):
        adjustment += np.interp(annual_rain_mm, (550, 600, 850, 900), (-0.03, 0, 0, 0.03))
    return base + float(adjustment)


def unknown_cover_c(annual_rain_mm: float, p2_mm: float) -> float:
    """Forest, where the rain could grow one, and else rangeland. Without the annual rain, the 2-year day tells."""
    rain_mm, limits_mm = (p2_mm, FOREST_DAY_MM) if isnan(annual_rain_mm) else (annual_rain_mm, FOREST_YEAR_MM)
    if isnan(rain_mm):
        return LEAST_C
    # In logarithms, C falls more slowly than the rain grows.
    return float(np.exp(np.interp(np.log(rain_mm), np.log(limits_mm), np.log([c_classes()["pasture"][1], LEAST_C]))))


def least_c(
    covers: tuple[CoverShare, ...], slope: float, return_period: float, annual_rain_mm: float, p2_mm: float = nan
) -> float:
    """The floor of a C from the curve number: runoff over rain goes to 0 in dry country, and floods do not."""
    classed = [cover for cover in covers if cover.c_class]
    total = sum(cover.share * least_c_of(cover.c_class, slope, return_period, annual_rain_mm) for cover in classed)
    return total / sum(cover.share for cover in classed) if total else unknown_cover_c(annual_rain_mm, p2_mm)
