"""The sampling covariance of the moments that EMA fits, after Cohn, Lane and Stedinger (2001).

A covariance here is that of (mean, variance, skew), on the scale where the fitted mean is 0 and the variance 1.
`perception` holds the ranges of log10 flow in which a flood would have been measured, with the years of each.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import optimize

from .censored_pearson import conditional_moments, partial_moments
from .ema import LEAST_SKEW, Intervals, Moments

STEP = 1e-4  # of the numerical derivatives
VARIANCE_FIRST = np.ix_([1, 0, 2], [1, 0, 2])
TRIANGLE = np.tril_indices(3)


@dataclass(frozen=True)
class Quadrature:
    """Eight weighted sets of moments, which stand for all that other samples could have given."""

    nodes: np.ndarray  # a row each for the mean, the variance and the skew
    weights: np.ndarray

    def covariance(self, values: np.ndarray) -> np.ndarray:
        """Return the covariance of quantities that have a value at each node, with a row for each quantity."""
        deviations = values - (values @ self.weights)[:, None]
        return (deviations * self.weights) @ deviations.T


def quadrature(skew: float, covariance: np.ndarray) -> Quadrature:
    """Place two Gaussian nodes for each moment."""
    return _quadrature(skew, _cholesky(covariance))


def moment_covariance(perception: Intervals, moments: Moments) -> np.ndarray:
    """Return the covariance of the station's moments.

    The theory gives that of the raw moments. As in PeakFQ, the result is the covariance whose quadrature reproduces
    it. A linear conversion would overstate the error of the skew in a short record.
    """
    skew = float(np.clip(moments.skew, LEAST_SKEW, -LEAST_SKEW))
    standard = Intervals(moments.standardise(perception.lower), moments.standardise(perception.upper), perception.years)
    linear = _linear_covariance(standard, skew)
    to_raw = np.array([[1, 0, 0], [0, 1, 0], [3, 1.5 * skew, 1]])
    target = to_raw @ linear @ to_raw.T
    scale = np.sqrt(np.outer(target.diagonal(), target.diagonal()))

    def misfit(entries: np.ndarray) -> np.ndarray:
        trial = _quadrature(skew, _lower_triangle(entries))
        return ((trial.covariance(_raw_moments(*trial.nodes)) - target) / scale)[TRIANGLE]

    start = _cholesky(linear)[TRIANGLE]
    factor = _lower_triangle(optimize.least_squares(misfit, start).x)
    return (factor @ factor.T)[VARIANCE_FIRST]


def _linear_covariance(perception: Intervals, skew: float) -> np.ndarray:
    """Return the first-order covariance.

    EMA finds the moments at which the years' expected powers of z sum to the distribution's. The covariance follows
    from the scatter of that sum, and from how fast its imbalance changes with the moments.
    """
    years = perception.years.sum()
    endless = np.full(len(perception.years), np.inf)
    tail_lower = np.concatenate([-endless, perception.upper])
    tail_upper = np.concatenate([perception.lower, endless])
    tail_years = np.tile(perception.years, 2) * partial_moments(tail_lower, tail_upper, skew, 1)[0]

    fitted = np.array([0, 1, skew])
    measured = partial_moments(perception.lower, perception.upper, skew, 6) @ perception.years
    in_tails = conditional_moments(tail_lower, tail_upper, skew)[1:]
    products = measured[np.add.outer([1, 2, 3], [1, 2, 3])] + (in_tails * tail_years) @ in_tails.T
    scatter = products - years * np.outer(fitted, fitted)

    def imbalance(mean: float, variance: float, trial_skew: float) -> np.ndarray:
        trial = Moments(mean, np.sqrt(variance), trial_skew)
        expected = conditional_moments(trial.standardise(tail_lower), trial.standardise(tail_upper), trial_skew)
        count, first, second, third = expected @ tail_years * trial.deviation ** np.arange(4)
        sums = [
            first + mean * count,
            second + 2 * mean * first + mean**2 * count,
            third + 3 * mean * second + 3 * mean**2 * first + mean**3 * count,
        ]
        return sums - years * _raw_moments(mean, variance, trial_skew)

    changes = [imbalance(*(fitted + step)) - imbalance(*(fitted - step)) for step in STEP * np.eye(3)]
    sensitivity = np.linalg.inv(np.column_stack(changes) / (2 * STEP))
    return sensitivity @ scatter @ sensitivity.T


def _quadrature(skew: float, factor: np.ndarray) -> Quadrature:
    """`factor` is the Cholesky factor of the covariance, with the variance first.

    The variance follows a gamma distribution, which keeps it positive. The other two moments are normal.
    """
    spread = factor[0, 0]
    gamma_nodes = spread + np.array([-1, 1]) * np.hypot(1, spread)
    gamma_weights = np.abs(gamma_nodes[::-1]) / np.ptp(gamma_nodes)
    variance, mean, skew_change = factor @ np.array(list(product(gamma_nodes, (-1, 1), (-1, 1)))).T
    return Quadrature(np.array([mean, 1 + variance, skew + skew_change]), np.repeat(gamma_weights / 4, 4))


def _cholesky(covariance: np.ndarray) -> np.ndarray:
    """Factor a covariance with the variance first. A skew that is given without error would make it singular."""
    return np.linalg.cholesky(covariance[VARIANCE_FIRST] + 1e-12 * np.eye(3))


def _raw_moments(mean: float | np.ndarray, variance: float | np.ndarray, skew: float | np.ndarray) -> np.ndarray:
    return np.array([mean, variance + mean**2, skew * variance**1.5 + 3 * mean * variance + mean**3])


def _lower_triangle(entries: np.ndarray) -> np.ndarray:
    matrix = np.zeros((3, 3))
    matrix[TRIANGLE] = entries
    return matrix
