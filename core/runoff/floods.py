"""One catchment's flood by every method, for one return period."""

from dataclasses import dataclass, field
from math import nan

import numpy as np

from ..catalog.flags import Flag
from ..catalog.peak_methods import FloodCalculation
from ..rainfall.storms import Storm


@dataclass(frozen=True)
class Peak:
    flow_m3s: float
    in_range: bool = True


@dataclass
class Flood:
    """The methods fill this in. One that lacks an input has no entry."""

    peaks: dict[str, Peak] = field(default_factory=dict)
    floor_m3s: float = nan  # the least that the catchment sheds, by the Rational method
    hydrographs_m3s: dict[str, np.ndarray] = field(default_factory=dict)
    storm: Storm | None = None
    excess_mm: np.ndarray | None = None  # NaN without a curve number
    calculation: FloodCalculation = field(default_factory=FloodCalculation)
    flags: set[Flag] = field(default_factory=set)
