"""Loading the module of each method that the catalog lists."""

import importlib
import pkgutil
from dataclasses import replace
from functools import lru_cache
from math import isnan
from pathlib import Path

import numpy as np

from ..catalog.peak_methods import METHODS
from ..runoff.basin import Basin, Choices
from .method import HydrographMethod, PeakFormula, UnitHydrograph

# The modules here that hold no method.
_SHARED = {"design_flood", "horton_forms", "method", "observed_storm", "registry", "runoff_lines"}


def _load() -> tuple[dict[str, PeakFormula], dict[str, HydrographMethod]]:
    modules = {module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])} - _SHARED
    if unpaired := modules ^ METHODS.keys():
        raise LookupError(f"{', '.join(sorted(unpaired))} must be both in catalog/peak_methods.py and a module here")
    formulas = {}
    hydrographs = {}
    for key, declared in METHODS.items():
        method = importlib.import_module(f".{key}", __package__).METHOD
        if declared.has_hydrograph and isinstance(method, HydrographMethod):
            hydrographs[key] = method
        elif not declared.has_hydrograph and isinstance(method, PeakFormula):
            formulas[key] = method
        else:
            raise TypeError(f"the catalog and the module of {key} disagree on whether it has a hydrograph")
    return formulas, hydrographs


PEAK_FORMULAS, HYDROGRAPH_MODELS = _load()


@lru_cache(maxsize=64)  # the return periods of one basin share them
def _unit_hydrograph(method: str, basin: Basin, choices: Choices, step_h: float) -> UnitHydrograph | None:
    return HYDROGRAPH_MODELS[method].unit_hydrograph(basin, choices, step_h)


def unit_hydrograph(
    method: str, basin: Basin, choices: Choices, excess_mm: np.ndarray, step_h: float
) -> UnitHydrograph | None:
    """Some of the PGIUH's travel times depend on the storm. Gives None if the basin lacks an input."""
    if choices.formulas.needs_p2 or choices.formulas.needs_excess:
        formulas = choices.formulas.under(excess_mm, step_h)
        choices = replace(choices, formulas=formulas if isnan(basin.p2_mm) else replace(formulas, p2_mm=basin.p2_mm))
    return _unit_hydrograph(method, basin, choices, step_h)
