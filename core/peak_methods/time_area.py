"""The time–area method, on the areas between isochrones."""

from collections.abc import Iterable

import numpy as np

from ..calculation import Calculation, figure
from ..catalog.catchments import Isochrone
from ..runoff.basin import Basin, Choices
from ..runoff.time_area import BANDS, time_area_unit
from ..study.crossing import Crossing
from ..study.study import Study
from .method import HydrographMethod, UnitHydrograph
from .rational import show_runoff_c


def _unit(basin: Basin, choices: Choices, step_h: float) -> UnitHydrograph | None:
    if basin.band_km2 is None:
        return None
    return UnitHydrograph(time_area_unit(basin.band_km2, basin.tc_min / 60, step_h))


def band_areas_km2(isochrones: Iterable[Isochrone]) -> np.ndarray:
    """Gives the area of each band, from the outlet up."""
    areas_km2 = np.zeros(BANDS)
    for isochrone in isochrones:
        if isochrone.band is not None and 1 <= isochrone.band <= BANDS:
            areas_km2[isochrone.band - 1] += isochrone.area_km2 or 0
    return areas_km2


def _show(sheet: Calculation, crossing: Crossing, study: Study) -> np.ndarray | None:
    show_runoff_c(sheet, crossing, study)
    areas_km2 = band_areas_km2(crossing.catchment.isochrones)
    if not (areas_km2.sum() > 0 and sheet.values["Tc"] > 0):
        return None
    sheet.note = f"Here e is C times the step's rain. Areas by tenths of Tc: {', '.join(map(figure, areas_km2))} km²."
    return time_area_unit(areas_km2, sheet.values["Tc"] / 60, sheet.values["D"])


METHOD = HydrographMethod(_unit, _show, uses_runoff_c=True)
