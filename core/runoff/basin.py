"""What the flood methods are given: one catchment, and the user's choices."""

from dataclasses import dataclass, field
from math import nan

import numpy as np

from ..catalog.peak_methods import USUAL_METHODS
from ..catalog.runoff_options import Coefficients
from ..catchments.orders import Orders
from ..rules import TODAY, Rules
from .holding_times import Formulas
from .losses import Losses
from .rational import CoverShare


@dataclass(frozen=True, eq=False)
class Basin:
    """What is not known is NaN, None or empty."""

    area_km2: float
    tc_min: float
    cn: float
    runoff_c: float
    orders: Orders | None
    c_source: str = "given"  # of `runoff_c`
    covers: tuple[CoverShare, ...] = ()  # for C from the tables
    length_m: float = nan
    centroid_length_m: float = nan
    slope: float = nan
    basin_slope: float = nan
    p2_mm: float = nan
    pond_percent: float = 0.0
    wetland_percent: float = 0.0  # with lakes
    band_km2: np.ndarray | None = None  # between isochrones evenly spaced from 0 to Tc


@dataclass(frozen=True)
class Choices:
    """A method is listed only if its coefficients are here."""

    rain_type: str = "II"
    formulas: Formulas = field(default_factory=Formulas)
    methods: tuple[str, ...] = USUAL_METHODS
    coefficients: Coefficients = field(default_factory=lambda: Coefficients({}))
    search_for: str | None = None  # the method whose peak the storm's duration is to maximise
    rules: Rules = TODAY

    @property
    def c_table(self) -> str | None:
        """Without a table, the Rational C comes from the curve number."""
        return self.coefficients.c_table or (self.coefficients.c_class and "rural")

    def losses(self, cn: float) -> Losses:
        return Losses(cn, float(self.coefficients.ia_ratio))
