"""The SCS curvilinear unit hydrograph."""

from collections.abc import Callable

import numpy as np

from ..calculation import Calculation
from ..catalog.flows import PEAK_STEP
from ..catalog.peak_methods import FloodCalculation
from ..catalog.runoff_options import Coefficients
from ..runoff import scs
from ..runoff.basin import Basin, Choices
from ..study.crossing import Crossing
from ..study.study import Study
from .method import HydrographMethod, UnitHydrograph


def scs_method(shares_of: Callable[[float, float], np.ndarray]) -> HydrographMethod:
    """Makes the method for one shape, which gives its shares from the rise time and the step."""

    def unit(basin: Basin, choices: Choices, step_h: float) -> UnitHydrograph:
        tc_h = basin.tc_min / 60
        is_nrcs = choices.coefficients.rise_time == "nrcs"
        rise_h = scs.rise_time_h(tc_h, step_h) if is_nrcs else scs.root_rise_time_h(tc_h)
        calculation = FloodCalculation(scs_rise_h=rise_h, scs_qp=scs.PEAK_FACTOR * basin.area_km2 / rise_h)
        return UnitHydrograph(shares_of(rise_h, step_h), calculation)

    def show(sheet: Calculation, crossing: Crossing, study: Study) -> np.ndarray | None:
        is_root = study.info.text(Coefficients.rise_time, PEAK_STEP) == "root-tc"
        rise = "Tp = (Tc / 60)^0.5 + 0.6 × Tc / 60" if is_root else "Tp = D / 2 + 0.6 × Tc / 60"
        rise_h = sheet.equation("Rise time", rise, "h", crossing.floods.scs_rise_h)
        sheet.equation("Unit peak", "qp = 0.208 × A / Tp", "m³/s/mm", crossing.floods.scs_qp)
        return shares_of(rise_h, sheet.values["D"]) if rise_h > 0 else None

    return HydrographMethod(unit, show)


METHOD = scs_method(scs.scs_unit)
