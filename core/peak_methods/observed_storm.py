"""The flood of a recorded storm, by every method."""

from math import ceil, isnan, nan

import numpy as np

from ..runoff.basin import Basin, Choices
from ..runoff.hydrograph import convolve_m3s
from .method import RecordedRain
from .registry import HYDROGRAPH_MODELS, PEAK_FORMULAS, unit_hydrograph

STEP_OVER_TC = 0.133  # the longest step of a unit hydrograph


def greatest_mm(rain_mm: np.ndarray, step_h: float, duration_h: float) -> float:
    """The most that fell in any such duration, if rain is steady within a step."""
    time_h, total_mm = step_h * np.arange(len(rain_mm) + 1), np.append(0, np.cumsum(rain_mm))
    starts_h = np.concatenate([time_h, time_h - duration_h])
    return float(np.max(np.interp(starts_h + duration_h, time_h, total_mm) - np.interp(starts_h, time_h, total_mm)))


def formula_peak_m3s(method: str, basin: Basin, choices: Choices, rain_mm: np.ndarray, step_h: float) -> float:
    """From the storm's greatest rain in Tc, or in 24 hours. NaN if the basin lacks an input."""
    tc_h = basin.tc_min / 60
    rain = RecordedRain(greatest_mm(rain_mm, step_h, tc_h) / tc_h, greatest_mm(rain_mm, step_h, 24))
    formula = PEAK_FORMULAS[method]
    return nan if formula.needs_cn and isnan(basin.cn) else formula.recorded_peak_m3s(basin, choices, rain)


def parts_of_step(basin: Basin, step_h: float) -> int:
    return ceil(60 * step_h / (STEP_OVER_TC * basin.tc_min))


def divided(depth_mm: np.ndarray, parts: int) -> np.ndarray:
    return np.repeat(depth_mm / parts, parts)


def runoff_mm(method: str, basin: Basin, choices: Choices, rain_mm: np.ndarray) -> np.ndarray:
    """In each step, by the losses that the method has in a study."""
    if HYDROGRAPH_MODELS[method].uses_runoff_c:
        return min(basin.runoff_c, 1.0) * rain_mm
    return choices.losses(basin.cn).excess_mm(rain_mm)


def routed_m3s(method: str, basin: Basin, choices: Choices, excess_mm: np.ndarray, step_h: float) -> np.ndarray | None:
    """At 0, 1, 2, … steps from the start of the first. None if the basin lacks an input."""
    if np.isnan(excess_mm).any():
        return None
    unit = unit_hydrograph(method, basin, choices, excess_mm, step_h)
    return convolve_m3s(excess_mm, unit.shares, 60 * step_h, basin.area_km2) if unit else None
