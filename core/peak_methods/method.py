"""What a peak method is given, and what it must provide."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..calculation import Calculation
from ..catalog.flags import Flag
from ..catalog.flows import FloodFlags
from ..catalog.peak_methods import FloodCalculation
from ..rainfall.design import DesignRain
from ..runoff.basin import Basin, Choices
from ..runoff.floods import Flood, Peak
from ..study.crossing import Crossing
from ..study.study import Study


@dataclass
class Event:
    """One catchment under one design rain. The methods add what they find to its flood."""

    basin: Basin
    point_rain: DesignRain
    choices: Choices
    flood: Flood

    @cached_property
    def rain(self) -> DesignRain:
        """This is the mean over the catchment."""
        return self.point_rain.over(self.basin.area_km2)

    def depth_mm(self, rain: DesignRain, duration_min: float) -> float:
        """Reads the rain's curve, and flags a duration that is beyond it."""
        if not rain.curve.covers(duration_min):
            self.flood.flags.add(FloodFlags.idf_extrapolated)
        return float(rain.curve.depth_mm(duration_min))

    def intensity_mm_h(self) -> float:
        return self.depth_mm(self.rain, self.basin.tc_min) * 60 / self.basin.tc_min

    def record(self, values: FloodCalculation) -> None:
        self.flood.calculation |= values


class RecordedRain(NamedTuple):
    """The most that fell in a measured storm."""

    intensity_mm_h: float  # in the time of concentration
    day_mm: float


@dataclass(frozen=True)
class PeakFormula:
    """A method that gives only the peak."""

    peak: Callable[[Event], Peak | None]  # None if the catchment lacks an input
    recorded_peak_m3s: Callable[[Basin, Choices, RecordedRain], float]
    show: Callable[[Calculation, Crossing, Study, float], None]  # adds the lines that lead to the stored peak
    needs_cn: bool = False


@dataclass(frozen=True)
class UnitHydrograph:
    shares: np.ndarray
    calculation: FloodCalculation = field(default_factory=FloodCalculation)
    in_range: bool = True
    flags: frozenset[Flag] = frozenset()


@dataclass(frozen=True)
class HydrographMethod:
    """A method that routes the design storm."""

    unit_hydrograph: Callable[[Basin, Choices, float], UnitHydrograph | None]  # for a step in hours
    show: Callable[[Calculation, Crossing, Study], np.ndarray | None]  # adds its lines, and gives the shares from them
    uses_runoff_c: bool = False  # in place of the curve number's losses
