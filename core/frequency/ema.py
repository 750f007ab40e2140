"""The expected moments algorithm (EMA) of Cohn, Lane and Baier (1997), which fits Pearson III to intervals.

Every value here is the log10 of a flow, so a flow of zero is -inf.
"""

from dataclasses import dataclass
from math import sqrt

import numpy as np

from .censored_pearson import conditional_moments
from .distributions import CannotFit

LEAST_SKEW = -1.41  # as in PeakFQ: below it, a record with censored low floods may have no solution
TOLERANCE = 1e-9
MOST_ITERATIONS = 20_000


@dataclass(frozen=True)
class Moments:
    mean: float
    deviation: float
    skew: float

    def standardise(self, values: np.ndarray) -> np.ndarray:
        return (values - self.mean) / self.deviation


@dataclass(frozen=True)
class Intervals:
    """Distinct intervals, each with the number of years that share it."""

    lower: np.ndarray
    upper: np.ndarray
    years: np.ndarray

    @classmethod
    def grouped(cls, lower: np.ndarray, upper: np.ndarray) -> "Intervals":
        """Group the intervals of single years."""
        ends, years = np.unique([lower, upper], axis=1, return_counts=True)
        return cls(ends[0], ends[1], years)


def fit_moments(lower: np.ndarray, upper: np.ndarray, regional_skew: float = 0, regional_weight: float = 0) -> Moments:
    """Fit the floods of single years. A flood that was measured has equal ends.

    The regional skew is weighted in at every iteration, so it also shapes the floods expected in the intervals.
    """
    is_exact = lower == upper
    exact = lower[is_exact]
    censored = Intervals.grouped(lower[~is_exact], upper[~is_exact])
    current = Moments(float(exact.mean()), float(exact.std(ddof=1)), 0.0)
    for _ in range(MOST_ITERATIONS):
        expected = _expected_moments(exact, censored, current)
        skew = (1 - regional_weight) * expected.skew + regional_weight * regional_skew
        previous = current
        current = Moments(expected.mean, expected.deviation, max(skew, LEAST_SKEW))
        if _change(previous, current) < TOLERANCE:
            return current
    raise CannotFit("gives expected moments that do not converge")


def _expected_moments(exact: np.ndarray, censored: Intervals, current: Moments) -> Moments:
    """Make one iteration. Only the exact floods get the corrections for sample size, by their own number."""
    n = len(exact)
    years = n + censored.years.sum()
    z = current.standardise(exact)
    expected = conditional_moments(
        current.standardise(censored.lower), current.standardise(censored.upper), current.skew
    )
    count, first, second, third = expected @ censored.years

    shift = (z.sum() + first) / years
    exact_squares = ((z - shift) ** 2).sum() * n / (n - 1)
    exact_cubes = ((z - shift) ** 3).sum() * n**2 / ((n - 1) * (n - 2))
    censored_squares = second - 2 * shift * first + shift**2 * count
    censored_cubes = third - 3 * shift * second + 3 * shift**2 * first - shift**3 * count
    variance = (exact_squares + censored_squares) / years
    skew = (exact_cubes + censored_cubes) / (years * variance**1.5)
    return Moments(float(current.mean + shift * current.deviation), current.deviation * sqrt(variance), float(skew))


def _change(old: Moments, new: Moments) -> float:
    mean_change = abs(new.mean - old.mean) / old.deviation
    deviation_change = abs(new.deviation / old.deviation - 1)
    return mean_change + deviation_change + abs(new.skew - old.skew)
