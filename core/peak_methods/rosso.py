"""Rosso's geomorphological unit hydrograph, which is a gamma density."""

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
    model = giuh.rosso_giuh(inputs.ratios, inputs.length_km, inputs.velocity_ms)
    calculation = FloodCalculation(rosso_n=model.shape, rosso_k_h=model.scale_h)
    return UnitHydrograph(model.unit(step_h), calculation, inputs.in_range)


def _show(sheet: Calculation, crossing: Crossing, study: Study) -> np.ndarray | None:
    know_horton_inputs(sheet, crossing, study)
    shape = sheet.equation("Gamma shape", "n = 3.29 × (RB / RA)^0.78 × RL^0.07", "", crossing.floods.rosso_n)
    scale = "k = 0.7 × (RA / (RB × RL))^0.48 × L / (3.6 × v)"
    scale_h = sheet.equation("Gamma scale", scale, "h", crossing.floods.rosso_k_h)
    return giuh.Gamma(shape, scale_h).unit(sheet.values["D"]) if shape > 0 and scale_h > 0 else None


METHOD = HydrographMethod(_unit, _show)
