"""McMath's formula."""

from math import isnan, nan

import numpy as np

from ..calculation import Calculation
from ..catalog.flows import PEAK_STEP
from ..catalog.peak_methods import FloodCalculation
from ..catalog.records import or_nan
from ..catalog.runoff_options import Coefficients
from ..errors import present
from ..runoff.basin import Basin, Choices
from ..runoff.floods import Peak
from ..runoff.rational import rational_m3s
from ..study.crossing import Crossing
from ..study.study import Study
from .method import Event, PeakFormula, RecordedRain
from .runoff_lines import floored

COVER_C = {"dense": 0.08, "good": 0.12, "fair": 0.16, "sparse": 0.22, "bare": 0.30}
SOIL_C = {"sand": 0.08, "light": 0.12, "medium": 0.16, "fine": 0.22, "rock": 0.30}
RELIEF_LIMITS = (0.002, 0.005, 0.02, 0.05)
RELIEF_C = (0.04, 0.06, 0.08, 0.11, 0.15)


def _relief_c(ground_slope: float) -> float:
    return RELIEF_C[np.searchsorted(RELIEF_LIMITS, ground_slope, "right")]


def mcmath_c(cover: str, soil: str, ground_slope: float) -> float:
    return COVER_C[cover] + SOIL_C[soil] + _relief_c(ground_slope)


def mcmath_m3s(runoff_c: float, intensity_mm_h: float, slope: float, area_km2: float) -> float:
    """The intensity is for a duration of Tc, and the slope is the main channel's, in m/m."""
    return 0.091 * runoff_c * intensity_mm_h * (1000 * slope) ** 0.2 * area_km2**0.8


def _runoff_c(basin: Basin, choices: Choices) -> float:
    if isnan(basin.slope + basin.basin_slope):
        return nan
    coefficients = choices.coefficients
    return mcmath_c(present(coefficients.mcmath_cover), present(coefficients.mcmath_soil), basin.basin_slope)


def _peak(event: Event) -> Peak | None:
    basin = event.basin
    runoff_c = _runoff_c(basin, event.choices)
    if isnan(runoff_c):
        return None
    event.record(FloodCalculation(mcmath_c=runoff_c))
    intensity_mm_h = event.intensity_mm_h()
    flow_m3s = mcmath_m3s(runoff_c, intensity_mm_h, floored(basin.slope), basin.area_km2)
    # The term (S/A)^0.2 has no bound on small, steep catchments, and can shed more water than falls.
    return Peak(flow_m3s, flow_m3s <= rational_m3s(1, intensity_mm_h, basin.area_km2))


def _recorded_peak_m3s(basin: Basin, choices: Choices, rain: RecordedRain) -> float:
    return mcmath_m3s(_runoff_c(basin, choices), rain.intensity_mm_h, floored(basin.slope), basin.area_km2)


def _show(sheet: Calculation, crossing: Crossing, study: Study, stored_m3s: float) -> None:
    sheet.know(
        cover=COVER_C.get(study.info.text(Coefficients.mcmath_cover, PEAK_STEP)),
        soil=SOIL_C.get(study.info.text(Coefficients.mcmath_soil, PEAK_STEP)),
        relief=_relief_c(or_nan(crossing.catchment.basin_slope)),
        S=floored(crossing.catchment.slope),
    )
    sheet.equation("Coefficient", "C = cover + soil + relief", "", crossing.floods.mcmath_c)
    sheet.equation("Peak", "Q = 0.091 × C × i × (1000 × S)^0.2 × A^0.8", "m³/s", stored_m3s)


METHOD = PeakFormula(_peak, _recorded_peak_m3s, _show)
