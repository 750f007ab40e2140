"""Moments of the standard Pearson III distribution, with mean 0 and deviation 1, over intervals.

`lower` and `upper` are arrays of the intervals' ends, and may be infinite. A result has a row for each power of z,
from 0 up, and a column for each interval.
"""

import numpy as np
from scipy import special

NEAR_NORMAL_SKEW = 0.01  # closer to zero, the shape of the gamma function is so large that digits are lost
FAR = 1e3  # deviations from the mean, beyond which no probability is left
NO_PROBABILITY = 1e-200


def partial_moments(lower: np.ndarray, upper: np.ndarray, skew: float, highest_power: int) -> np.ndarray:
    """Return the integrals of z^k times the density. The first row is thus each interval's probability."""
    if abs(skew) < NEAR_NORMAL_SKEW:
        share = (1 + skew / NEAR_NORMAL_SKEW) / 2
        positive = partial_moments(lower, upper, NEAR_NORMAL_SKEW, highest_power)
        negative = partial_moments(lower, upper, -NEAR_NORMAL_SKEW, highest_power)
        return share * positive + (1 - share) * negative
    if skew < 0:
        signs = (-1.0) ** np.arange(highest_power + 1)
        return signs[:, None] * partial_moments(-upper, -lower, -skew, highest_power)

    # scipy.stats.pearson3 is too slow for the thousands of calls in a fit, so its gamma variate is used directly.
    ends = np.clip([lower, upper], -FAR, FAR)
    shape = 4 / skew**2
    variate = np.maximum(shape + ends * np.sqrt(shape), 0)
    below = special.gammainc(shape, variate)
    above = special.gammaincc(shape, variate)
    probability = np.where(lower > 0, above[0] - above[1], below[1] - below[0])

    # For the density f, the derivative of (1 + skew z / 2) f is -z f. Integration by parts gives each next power.
    edge = np.exp(special.xlogy(shape, variate) - variate - special.gammaln(shape)) / np.sqrt(shape)
    moments = [probability, edge[0] - edge[1]]
    for power in range(1, highest_power):
        at_ends = ends**power * edge
        moments.append(power * (moments[power - 1] + skew / 2 * moments[power]) + at_ends[0] - at_ends[1])
    return np.array(moments)


def conditional_moments(lower: np.ndarray, upper: np.ndarray, skew: float) -> np.ndarray:
    """Return the expected powers of z, up to the third, given that z lies in the interval.

    An interval beyond the bound of the distribution counts as its nearest end.
    """
    moments = partial_moments(lower, upper, skew, 3)
    possible = moments[0] > NO_PROBABILITY
    nearest = np.clip(0.0, lower, upper).clip(-FAR, FAR) ** np.arange(4)[:, None]
    return np.where(possible, moments / np.where(possible, moments[0], 1), nearest)
