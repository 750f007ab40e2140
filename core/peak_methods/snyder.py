"""Snyder's unit hydrograph."""

from math import isnan

import numpy as np

from ..calculation import Calculation
from ..catalog.flows import PEAK_STEP
from ..catalog.peak_methods import FloodCalculation
from ..catalog.records import or_nan
from ..catalog.runoff_options import Coefficients
from ..runoff.basin import Basin, Choices
from ..runoff.snyder import AREA_RANGE_KM2, Snyder
from ..study.crossing import Crossing
from ..study.study import Study
from .method import HydrographMethod, UnitHydrograph


def _unit(basin: Basin, choices: Choices, step_h: float) -> UnitHydrograph | None:
    if isnan(basin.length_m + basin.centroid_length_m):
        return None
    ct = or_nan(choices.coefficients.snyder_ct)
    cp = or_nan(choices.coefficients.snyder_cp)
    model = Snyder(basin.length_m / 1000, basin.centroid_length_m / 1000, ct, cp, step_h)
    calculation = FloodCalculation(
        snyder_lag_h=model.lag_h,
        snyder_qp=model.unit_peak * basin.area_km2,
        snyder_w50_h=model.w50_h,
        snyder_w75_h=model.w75_h,
        snyder_base_h=model.base_h,
    )
    smallest_km2, largest_km2 = AREA_RANGE_KM2
    return UnitHydrograph(model.unit(), calculation, smallest_km2 <= basin.area_km2 <= largest_km2)


def _show(sheet: Calculation, crossing: Crossing, study: Study) -> np.ndarray | None:
    floods = crossing.floods
    length_km = or_nan(crossing.catchment.length_m) / 1000
    centroid_km = or_nan(crossing.catchment.centroid_length_m) / 1000
    ct = study.info.number(Coefficients.snyder_ct, PEAK_STEP)
    cp = study.info.number(Coefficients.snyder_cp, PEAK_STEP)
    sheet.equation("Standard lag", "t = 0.75 × Ct × (L × Lc)^0.3", "h", L=length_km, Lc=centroid_km, Ct=ct, Cp=cp)
    sheet.equation("Lag for the step", "tl = t + (D − t / 5.5) / 4", "h", floods.snyder_lag_h)
    sheet.equation("Unit peak", "qp = 0.275 × Cp × A / tl", "m³/s/mm", floods.snyder_qp)
    sheet.equation("Width at 50 %", "W50 = 0.18 × (qp / A)^−1.075", "h", floods.snyder_w50_h)
    sheet.equation("Width at 75 %", "W75 = 0.1 × (qp / A)^−1.075", "h", floods.snyder_w75_h)
    sheet.equation("Base", "Tb = A / (0.9 × qp) − 1.5 × W50 − W75", "h", floods.snyder_base_h)
    if not all(value >= 0 for value in (length_km, centroid_km, ct, cp)):
        return None
    return Snyder(length_km, centroid_km, ct, cp, sheet.values["D"]).unit()


METHOD = HydrographMethod(_unit, _show)
