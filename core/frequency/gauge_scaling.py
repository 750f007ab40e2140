"""Scaling computed floods by what the same method gives at nearby gauges.

Every factor here is a natural logarithm. None changes fast with place, area or return period, so a scaled flow has no
step, and still grows with the area and the return period.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import exp, log
from typing import NamedTuple, Self

import numpy as np
from scipy.special import expit

NEAREST = 5
FADE_SHARE = 0.05  # of the distance at which gauges stop counting
LEAST_FADE_KM = 0.1
PIVOT_YEARS = 25.0
STEEPEST_FALL = 0.05  # of a factor, for each unit of ln(return period); any design rain grows faster
FADE_WITH_AREA = 0.35  # for each unit of ln(area); any flood grows faster
UNGAUGED_KM2 = 0.01  # no gauge may lower the design flow of so small a catchment
MANY_GAUGES = 20
USUAL_MARGIN = 1.65
USUAL_SPREAD = 3.0
SAFE_SHARE = 0.8  # of the held-out floods that the margin covers
RANGE_SHARE = 0.9


@dataclass(frozen=True)
class Ratios:
    """One gauge's ln(gauged / computed flood). It is held level beyond the return periods that are known."""

    log_years: np.ndarray
    values: np.ndarray

    @classmethod
    def smoothed(cls, ratios: Mapping[float, float]) -> Self:
        """The ratio nearest the pivot is kept. Outward from it, one that falls too steeply is held back."""
        log_years = np.log(sorted(ratios))
        tilt = STEEPEST_FALL * log_years
        rising = np.log([ratios[years] for years in sorted(ratios)]) + tilt
        pivot = int(np.argmin(np.abs(log_years - log(PIVOT_YEARS))))
        rising[pivot:] = np.maximum.accumulate(rising[pivot:])
        rising[pivot::-1] = np.minimum.accumulate(rising[pivot::-1])
        return cls(log_years, rising - tilt)

    def at(self, years: float) -> float:
        return float(np.interp(log(years), self.log_years, self.values))


def weights_by_distance(distances_km: np.ndarray) -> np.ndarray:
    """The nearest five count alike. The fifth fades out as the sixth fades in, so nothing jumps along a road."""
    usable = np.isfinite(distances_km)
    weights = usable.astype(float)
    if usable.sum() > NEAREST:
        edge_km = np.sort(distances_km)[NEAREST - 1 : NEAREST + 1].mean()
        weights = expit((edge_km - distances_km) / max(FADE_SHARE * edge_km, LEAST_FADE_KM))
    return weights / weights.sum()


class OnStream(NamedTuple):
    gauge: int
    area_ratio: float  # the crossing's area over the gauge's


class Factors(NamedTuple):
    """Multiply the computed flow by these."""

    likely: float
    design: float


@dataclass(frozen=True)
class Scaling:
    ratios: Sequence[Ratios]
    apart_km: np.ndarray  # between each two gauges
    own_margin: float | None = None

    def regional(self, weights: np.ndarray, years: float) -> float:
        counted = np.flatnonzero(weights > 1e-9).tolist()
        return sum(weights[gauge] * self.ratios[gauge].at(years) for gauge in counted)

    def held_out(self, gauge: int, years: float) -> float:
        """Gives the factor at a gauge from the others alone. It is NaN if there is no other."""
        if len(self.ratios) < 2:
            return np.nan
        distances_km = self.apart_km[gauge].copy()
        distances_km[gauge] = np.inf
        return self.regional(weights_by_distance(distances_km), years)

    @cached_property
    def _shortfalls(self) -> np.ndarray | None:
        """These are ln(gauged / likely flood) with each gauge held out, if there are enough to judge by."""
        if len(self.ratios) < MANY_GAUGES:
            return None
        return np.array([own.at(PIVOT_YEARS) - self.held_out(at, PIVOT_YEARS) for at, own in enumerate(self.ratios)])

    @cached_property
    def margin(self) -> float:
        if self.own_margin or self._shortfalls is None:
            return self.own_margin or USUAL_MARGIN
        return max(exp(np.quantile(self._shortfalls, SAFE_SHARE)), 1.0)

    @cached_property
    def spread(self) -> float:
        """The true flood is expected within this factor of the likely one, either way."""
        return USUAL_SPREAD if self._shortfalls is None else exp(np.quantile(np.abs(self._shortfalls), RANGE_SHARE))

    def factors(self, weights: np.ndarray, on_stream: Sequence[OnStream], area_km2: float, years: float) -> Factors:
        """At a gauge the flow is the gauge's own, which needs no margin unless the user gave one."""
        likely = self.regional(weights, years)
        least = -FADE_WITH_AREA * log(max(area_km2 / UNGAUGED_KM2, 1))
        design = max(likely + log(self.margin), least)
        for gauge, area_ratio in sorted(on_stream, key=lambda near: -abs(log(near.area_ratio))):
            own = self.ratios[gauge].at(years)
            slack = FADE_WITH_AREA * abs(log(area_ratio))
            likely = min(max(likely, own - slack), own + slack)
            own += log(self.own_margin or 1)
            design = min(max(design, own - slack), own + slack)
        return Factors(exp(likely), exp(design))
