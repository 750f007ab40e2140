"""All that the runoff methods need to know about the rain of one return period."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from math import ceil

import numpy as np

from ..catalog.flags import Flag
from .areal import Reduction
from .idf import IdfCurve
from .storms import DAY_MIN, MassCurve, Storm, alternating_block_mm, chicago_mm, mass_curve, triangle_share

DEFAULT_STORM_MIN = 360.0
STEP_PER_TC = 0.133
NESTED_PATTERNS = ("alternating-block", "chicago")  # made from the whole curve, not from one depth


@dataclass(frozen=True)
class DesignRain:
    return_period: float
    curve: IdfCurve
    pattern: str = "alternating-block"
    duration_min: float | None = None
    peak_at: float = 0.5  # share of the duration, for the patterns that are computed
    own_shape: MassCurve | None = None
    flags: frozenset[Flag] = frozenset()
    zone: str = ""
    climate_factor: float = 1.0  # the curve includes it
    nested_min: float = DEFAULT_STORM_MIN  # the usual length of a nested pattern
    reduction: Reduction | None = None

    def over(self, area_km2: float) -> "DesignRain":
        """The mean rain of a catchment."""
        if self.reduction is None or (self.reduction(area_km2, np.array([1, DAY_MIN])) == 1).all():
            return self
        return replace(self, curve=replace(self.curve, share=partial(self.reduction, area_km2)), reduction=None)

    @property
    def shape(self) -> MassCurve | None:
        return self.own_shape or mass_curve(self.pattern)

    @property
    def fixed_duration_min(self) -> float | None:
        """The length of a pattern that cannot be stretched."""
        return self.shape.duration_min if self.shape else None

    def storm_min(self, tc_min: float) -> float:
        """Unless the pattern or the user fixes it. Stretching a pattern that is not nested would lower its peak."""
        usual_min = self.nested_min if self.pattern in NESTED_PATTERNS else DEFAULT_STORM_MIN
        return self.fixed_duration_min or self.duration_min or max(usual_min, tc_min)

    def storm(self, tc_min: float) -> Storm:
        """In steps of at most 0.133 Tc."""
        duration_min = self.storm_min(tc_min)
        key = duration_min, duration_min / ceil(duration_min / (STEP_PER_TC * tc_min))
        if key not in self._storms:
            self._storms[key] = self.storm_in_steps(*key)
        return self._storms[key]

    @cached_property
    def _storms(self) -> dict[tuple[float, float], Storm]:
        """Many crossings have the same number of steps."""
        return {}

    def storm_in_steps(self, duration_min: float, step_min: float) -> Storm:
        """If the step does not divide the duration, the storm ends within the last one."""
        time_min = np.append(np.arange(ceil(duration_min / step_min - 1e-9)) * step_min, duration_min)
        if self.pattern in NESTED_PATTERNS:
            nested_mm = chicago_mm if self.pattern == "chicago" else alternating_block_mm
            return Storm(step_min, nested_mm(self.curve, time_min, self.peak_at))
        time = time_min / duration_min
        shares = self.shape.at(time) if self.shape else triangle_share(time, self.peak_at)
        return Storm(step_min, float(self.curve.depth_mm(duration_min)) * np.diff(shares))
