"""Log-Pearson III after Bulletin 17C (England and others 2018): low outliers, expected moments and weighted skew."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from .bulletin17b import FEWEST_YEARS
from .distributions import CannotFit, Fit, require_spread
from .ema import Intervals, Moments, fit_moments
from .ema_limits import Sampling, confidence_limits
from .flood_years import FloodYear, Origin
from .low_outliers import count_low_outliers


@dataclass(frozen=True)
class Options:
    regional_skew: float | None = None
    regional_skew_mse: float = 0.302
    low_threshold: float | None = None  # overrides the test for low outliers


@dataclass(frozen=True)
class EmaFit(Fit):
    """A log-Pearson III curve whose limits allow for the thresholds and for the error of the skew."""

    sampling: Sampling = field(kw_only=True)
    flowing_share: float = field(kw_only=True)  # of the gauged years, those whose peak is not zero

    @property
    def upper_bound(self) -> float:
        """Return the flow that the curve never exceeds. Only a negative skew sets one."""
        skew, mean, deviation = self.parameters
        if skew >= 0:
            return np.inf
        with np.errstate(over="ignore"):
            return float(np.power(10.0, mean - 2 * deviation / skew))

    def quantile(self, exceedance: ArrayLike) -> np.ndarray:
        """Return the floods. As in PeakFQ, one that is more frequent than the years with any flow is zero."""
        return np.where(np.asarray(exceedance) > self.flowing_share, 0.0, super().quantile(exceedance))

    def limits(self, exceedance: np.ndarray, confidence: float) -> tuple[np.ndarray, np.ndarray]:
        skew, mean, deviation = self.parameters
        lower, upper = confidence_limits(self.sampling, Moments(mean, deviation, skew), exceedance, confidence)
        return np.where(exceedance > self.flowing_share, 0.0, 10**lower), 10**upper


@dataclass(frozen=True)
class Analysis:
    fit: EmaFit
    low_threshold: float  # a flood under it counts only as less than it; 0 if there is none
    station: Moments  # of log10, without the regional skew
    station_skew_mse: float


def analyse(floods: Sequence[FloodYear], options: Options) -> Analysis:
    """Fit the years of which something is known."""
    low_threshold = _low_threshold(floods, options.low_threshold)
    lower, upper = np.array([(flood.lower, flood.upper) for flood in floods]).T
    is_low = upper < low_threshold
    lower[is_low] = 0
    upper[is_low] = low_threshold
    require_spread(lower[lower == upper], what="exact peaks besides its low outliers")
    if (upper == 0).any():
        raise CannotFit("has a historic flood of zero")

    perception = np.maximum([flood.perception for flood in floods], low_threshold)
    sampling = Sampling(
        Intervals.grouped(*_log10(perception).T),
        found_low_outliers=options.low_threshold is None and bool(is_low.any()),
        regional_skew_mse=None if options.regional_skew is None else options.regional_skew_mse,
    )
    station = fit_moments(_log10(lower), _log10(upper))
    final = station
    if options.regional_skew is not None:
        final = fit_moments(_log10(lower), _log10(upper), options.regional_skew, sampling.regional_weight(station))
    parameters = (final.skew, final.mean, final.deviation)
    flowing_share = float(np.mean([flood.upper > 0 for flood in floods if flood.origin is Origin.GAUGED]))
    fit = EmaFit(
        "lp3", parameters, len(floods), final.mean, final.deviation, sampling=sampling, flowing_share=flowing_share
    )
    return Analysis(fit, low_threshold, station, sampling.station_skew_mse(station))


def _low_threshold(floods: Sequence[FloodYear], override: float | None) -> float:
    """Return the override, or else the smallest gauged peak that is no low outlier. Zeros always lie under it."""
    gauged = [flood for flood in floods if flood.origin is Origin.GAUGED]
    if len(gauged) < FEWEST_YEARS:
        raise CannotFit(f"has only {len(gauged)} gauged years, and at least {FEWEST_YEARS} are needed")
    exact = np.array([flood.lower for flood in gauged if flood.is_exact])
    require_spread(exact[exact > 0], what="exact peaks above zero")
    if override:
        return override
    # A peak that is less than a bound can be ranked only if the bound is under every exact peak.
    bounds = [flood.upper for flood in gauged if flood.is_less_than and flood.upper <= exact.min()]
    peaks = np.sort(np.concatenate([exact, bounds]))
    count = count_low_outliers(peaks) if override is None else int((peaks == 0).sum())
    return float(peaks[count]) if count else 0.0


def _log10(flows: np.ndarray) -> np.ndarray:
    with np.errstate(divide="ignore"):
        return np.log10(flows)
