"""The rain on the ditches, and their Rational flow."""

import numpy as np
import shapely

from ...catalog.crossings import Position
from ...catalog.design_rain import RainOptions
from ...catalog.ditches import DitchOptions
from ...errors import present
from ...feedback import Feedback
from ...hydraulics.ditch import MIN_DITCH_SLOPE
from ...runoff.concentration import MIN_TC_MIN
from ...runoff.rational import rational_m3s
from ...runoff.travel_time import kirpich_min
from ...study.crossing import Crossing
from ...study.study import Study
from ..flows.rain_inputs import read_rain, require_rain

PAVEMENT_C = 0.9
SPACING_C = 0.5  # the relief culverts must not move when a curve number is decided, so they are spaced for one C


class DitchRain:
    """A ditch has the rain of the nearest crossing."""

    def __init__(self, study: Study, options: RainOptions, periods: set[float], feedback: Feedback) -> None:
        rain = require_rain(options, feedback, sorted(periods), "--ditch-return-period or --return-periods")
        measured = [None if crossing.position.area_km2 is None else crossing.point for crossing in study.crossings]
        self._tree = shapely.STRtree(measured)
        if not study.crossings:  # the first strip stands in for one
            shapes = present(study.site.strips).geometry
            study = Study((Crossing(1, Position(geometry=shapes[0] if len(shapes) else None)),), crs=study.crs)
        placements = rain.placements(study)
        self.rains = {period: rain.design_rains(placements, period) for period in periods}

    def nearest(self, point: np.ndarray) -> int:
        """Gives the position of that crossing in the study."""
        row = self._tree.nearest(shapely.Point(point))
        return 0 if row is None else int(row)

    def flow_m3s(self, row: int, period: float, tc_min: float, shedding_m2: float) -> float:
        """`shedding_m2` is C times A."""
        return rational_m3s(1, float(self.rains[period][row].curve.intensity_mm_h(tc_min)), shedding_m2 / 1e6)


def ditch_years(options: DitchOptions, rain: RainOptions) -> float:
    """The default yields to the nearest return period that the rainfall has."""
    years = options.ditch_return_period
    if years != DitchOptions.ditch_return_period.default or not (found := read_rain(rain, Feedback(), [years])):
        return years
    for table in found.tables.values():
        if table.curve(years) is None:
            years = float(np.clip(years, min(table.return_periods), max(table.return_periods)))
    return years


def ditch_tc_min(slope_min: float, length_m: float, slope: float) -> float:
    return max(slope_min + kirpich_min(length_m, max(slope, MIN_DITCH_SLOPE)), MIN_TC_MIN)
