"""The error of an EMA fit: that of its station skew, and the confidence limits of its quantiles, as in PeakFQ 7."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from .bulletin17b import skew_mse
from .ema import Intervals, Moments
from .ema_covariance import Quadrature, moment_covariance, quadrature

LONGEST_FORMULA_YEARS = 150  # the longest record for which the formula of Bulletin 17B is trusted
FEWEST_DEGREES_OF_FREEDOM = 5
LEAST_DIVISOR = 0.5  # keeps a limit within twice the distance that a constant standard error would give
WHOLE_CURVE = stats.norm.sf(np.arange(-37, 38) / 10)  # probabilities from 0.9999 to 0.0001


@dataclass(frozen=True)
class Sampling:
    """What decides the error of a fit, besides its moments."""

    perception: Intervals  # the ranges of log10 flow in which a flood would have been measured
    found_low_outliers: bool = False  # by the test, so that their threshold depends on the sample
    regional_skew_mse: float | None = None  # None if the station's skew is used alone

    def station_skew_mse(self, moments: Moments) -> float:
        """Return the mean square error by Bulletin 17B, scaled for what the thresholds hide.

        That scaling assumes fixed thresholds, so it is left out where the test for low outliers chose one.
        """
        years = int(self.perception.years.sum())
        if self.found_low_outliers:
            return skew_mse(moments.skew, years)
        years = min(years, LONGEST_FORMULA_YEARS)
        complete = Intervals(np.array([-np.inf]), np.array([np.inf]), np.array([years]))
        ratio = moment_covariance(self.perception, moments)[2, 2] / moment_covariance(complete, moments)[2, 2]
        return float(skew_mse(moments.skew, years) * ratio)

    def regional_weight(self, moments: Moments) -> float:
        """Return the share of the regional skew in the weighted one."""
        if self.regional_skew_mse is None:
            return 0.0
        station_mse = self.station_skew_mse(moments)
        return station_mse / (station_mse + self.regional_skew_mse)


def confidence_limits(
    sampling: Sampling, moments: Moments, exceedance: np.ndarray, confidence: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the lower and upper limits of the log10 quantiles.

    In a short record, the approximation can give a rarer flood the lower limit. So, as in PeakFQ, each limit is kept
    from turning back on its way out from the median.
    """
    ascending, places = np.unique(np.concatenate([exceedance, WHOLE_CURVE]), return_inverse=True)
    limits = np.array(_approximate_limits(sampling, moments, ascending, confidence))
    median = np.searchsorted(ascending, 0.5)
    limits[:, median::-1] = np.maximum.accumulate(limits[:, median::-1], axis=1)
    limits[:, median:] = np.minimum.accumulate(limits[:, median:], axis=1)
    lower, upper = limits[:, places[: len(exceedance)]]
    return lower, upper


def _approximate_limits(
    sampling: Sampling, moments: Moments, exceedance: np.ndarray, confidence: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the limits after Cohn, Lane and Stedinger (2001).

    A sample that gives a high quantile also gives it a large standard error, so the upper limit lies further out.
    """
    outer, samples = _other_samples(sampling, moments)
    quantiles = _quantiles(samples, exceedance)
    errors = np.column_stack([_standard_errors(sampling, sample, exceedance) for sample in samples])
    variance = outer.covariance(quantiles).diagonal()
    covariance = outer.covariance(np.vstack([quantiles, errors])).diagonal(len(exceedance))
    slope = covariance / variance
    unexplained = outer.covariance(errors - slope[:, None] * quantiles).diagonal()
    freedom = np.maximum(variance / (2 * unexplained), FEWEST_DEGREES_OF_FREEDOM)

    t = stats.t.isf((1 - confidence) / 2, freedom)
    centre = _quantiles([moments], exceedance)[:, 0]
    lower = centre - t * np.sqrt(variance) / np.maximum(1 + slope * t, LEAST_DIVISOR)
    upper = centre + t * np.sqrt(variance) / np.maximum(1 - slope * t, LEAST_DIVISOR)
    return lower, upper


def _other_samples(sampling: Sampling, moments: Moments) -> tuple[Quadrature, list[Moments]]:
    """Return the quadrature of the fit's sampling error, and its nodes as moments of log10 flow."""
    regional_weight = sampling.regional_weight(moments)
    station_shares = np.array([1, 1, 1 - regional_weight])
    covariance = moment_covariance(sampling.perception, moments) * np.outer(station_shares, station_shares)
    covariance[2, 2] += regional_weight**2 * (sampling.regional_skew_mse or 0)
    grid = quadrature(moments.skew, covariance)
    samples = [
        Moments(moments.mean + mean * moments.deviation, moments.deviation * np.sqrt(variance), skew)
        for mean, variance, skew in grid.nodes.T
    ]
    return grid, samples


def _standard_errors(sampling: Sampling, moments: Moments, exceedance: np.ndarray) -> np.ndarray:
    grid, samples = _other_samples(sampling, moments)
    return np.sqrt(grid.covariance(_quantiles(samples, exceedance)).diagonal())


def _quantiles(samples: list[Moments], exceedance: np.ndarray) -> np.ndarray:
    """Return a row for each probability, and a column for each sample."""
    return np.column_stack([stats.pearson3.isf(exceedance, fit.skew, fit.mean, fit.deviation) for fit in samples])
