"""The graphical peak discharge method (USDA SCS, TR-55, 1986, chapter 4)."""

from functools import cache

import numpy as np

from .. import constants
from .losses import Losses

TC_RANGE_H = (0.1, 10.0)
IA_OVER_P_RANGE = (0.1, 0.5)
MIN_CN = 50
CSM_PER_INCH = 0.3048**3 / 1.609344**2 / 25.4  # in m³/s per km² and mm
# Table 4-2: per cent of the area in ponds and swamps, and the factor.
POND_PERCENT, POND_FACTOR = np.array([0, 0.2, 1, 3, 5]), (1.0, 0.97, 0.87, 0.75, 0.72)


@cache
def chart_rows(rain_type: str) -> list[dict[str, float]]:
    rows = [row for row in constants.rows(__package__, "tr55_unit_peak.csv") if row["type"] == rain_type]
    return [{name: float(row[name]) for name in ("ia_over_p", "c0", "c1", "c2")} for row in rows]


@cache
def _coefficients(rain_type: str) -> np.ndarray:
    return np.array([list(row.values()) for row in chart_rows(rain_type)]).T


def unit_peak(tc_h: float, ia_over_p: float, rain_type: str) -> float:
    """m³/s per km² and mm of runoff. Tc and Ia/P are held within the charts."""
    ratios, c0, c1, c2 = _coefficients(rain_type)
    log_tc = np.log10(min(max(tc_h, TC_RANGE_H[0]), TC_RANGE_H[1]))
    return CSM_PER_INCH * float(np.interp(ia_over_p, ratios, 10 ** (c0 + c1 * log_tc + c2 * log_tc**2)))


def pond_factor(pond_percent: float) -> float:
    return POND_FACTOR[int(np.argmin(np.abs(POND_PERCENT - pond_percent)))]


def storage_factor(wetland_percent: float) -> float:
    """This is the same table, interpolated so that a design flow has no step."""
    return float(np.interp(wetland_percent, POND_PERCENT, POND_FACTOR))


def tr55_m3s(area_km2: float, cn: float, tc_h: float, p24_mm: float, rain_type: str, pond_percent: float = 0) -> float:
    losses = Losses(cn)
    peak = unit_peak(tc_h, losses.initial_abstraction_mm / p24_mm, rain_type)
    return peak * area_km2 * float(losses.runoff_mm(p24_mm)) * pond_factor(pond_percent)


def in_range(cn: float, tc_h: float) -> bool:
    return cn > MIN_CN and TC_RANGE_H[0] <= tc_h <= TC_RANGE_H[1]
