"""The crossings that a rainfall-runoff model can hold."""

from typing import NamedTuple

import numpy as np

from ..catalog.flows import HYDROGRAPH_STEP, HydrographSeries
from ..catalog.runoff_options import MethodOptions
from ..study.crossing import Crossing
from ..study.study import Study


class StormCrossing(NamedTuple):
    crossing: Crossing
    series: HydrographSeries  # for its design return period
    cn: float
    tc_min: float

    @property
    def duration_min(self) -> float:
        return float(60 * self.series.time_h[np.flatnonzero(self.series.rain_mm)[-1]])


def storms_of(study: Study) -> dict[int, StormCrossing]:
    """Gives the crossings that have an area, a curve number, a Tc and a storm, by their numbers."""
    storms = {}
    for crossing in study.crossings:
        series = study.design_hydrograph(crossing)
        has_storm = series and len(series) > 1 and series.rain_mm.sum() > 0 and (np.diff(series.time_h) > 0).all()
        if series and has_storm and crossing.position.area_km2 and crossing.cover.cn and crossing.timing.tc_min:
            storms[crossing.id] = StormCrossing(crossing, series, crossing.cover.cn, crossing.timing.tc_min)
    return storms


def hydrograph_ia_ratio(study: Study) -> float:
    return study.info.number(MethodOptions.ia_ratio, HYDROGRAPH_STEP, otherwise=0.2)
