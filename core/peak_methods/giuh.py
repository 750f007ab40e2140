"""The triangular geomorphological unit hydrograph of Rodríguez-Iturbe and Valdés."""

import numpy as np

from ..calculation import Calculation
from ..catalog.peak_methods import FloodCalculation
from ..runoff import giuh
from ..runoff.basin import Basin, Choices
from ..study.crossing import Crossing
from ..study.study import Study
from .horton_forms import horton_inputs, know_horton_inputs
from .method import HydrographMethod, UnitHydrograph


def _unit(basin: Basin, choices: Choices, step_h: float) -> UnitHydrograph | None:
    if (inputs := horton_inputs(basin, choices)) is None:
        return None
    model = giuh.triangular_giuh(inputs.ratios, inputs.length_km, inputs.velocity_ms)
    calculation = FloodCalculation(giuh_qp_per_h=model.peak_per_h, giuh_tp_h=model.peak_h)
    return UnitHydrograph(model.unit(step_h), calculation, inputs.in_range)


def _show(sheet: Calculation, crossing: Crossing, study: Study) -> np.ndarray | None:
    know_horton_inputs(sheet, crossing, study)
    peak_per_h = sheet.equation("IUH peak", "qp = 1.31 × RL^0.43 × v / L", "1/h", crossing.floods.giuh_qp_per_h)
    time = "tp = min(0.44 × (L / v) × (RB / RA)^0.55 × RL^−0.38, 1.99 / qp)"
    peak_h = sheet.equation("Time to it", time, "h", crossing.floods.giuh_tp_h)
    return giuh.Triangle(peak_per_h, peak_h).unit(sheet.values["D"]) if peak_per_h > 0 and peak_h > 0 else None


METHOD = HydrographMethod(_unit, _show)
