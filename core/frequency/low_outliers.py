"""The multiple Grubbs–Beck test for low outliers (Cohn and others 2013), as Bulletin 17C applies it."""

import numpy as np
from scipy import special, stats

OUTWARD_LEVEL = 0.005
INWARD_LEVEL = 0.10
ZERO_STAND_IN = 1e-88  # gives a zero a logarithm, as in PeakFQ
MOST_EXACT_FREEDOM = 20
NODES = 100  # of the integral over the position of the ranked flood


def count_low_outliers(peaks: np.ndarray) -> int:
    """Return how many of the smallest peaks are low outliers. Zeros always are, and otherwise at most half."""
    probabilities = p_values(peaks)
    significant = np.flatnonzero(probabilities < OUTWARD_LEVEL)
    outward = int(significant[-1]) + 1 if len(significant) else 0
    inward = int(np.cumprod(probabilities < INWARD_LEVEL).sum())
    return max(outward, inward, int((peaks == 0).sum()))


def p_values(peaks: np.ndarray) -> np.ndarray:
    """Return, for each peak up to the median, the chance that one of its rank lies so far below the larger ones."""
    logs = np.log10(np.sort(np.maximum(peaks / peaks.max(), ZERO_STAND_IN)))
    probabilities = np.zeros(len(peaks) // 2)
    for at in range(len(probabilities)):
        distances = logs[at + 1 :] - logs[at]
        if np.ptp(distances) > 0:
            probabilities[at] = p_value(len(peaks), at + 1, -distances.mean() / distances.std(ddof=1))
        else:
            probabilities[at] = 1.0  # equal floods have no spread to measure an outlier by
    return probabilities


def p_value(count: int, rank: int, statistic: float) -> float:
    """Return the chance that (x - M) / S is under `statistic`, where x has this rank in a normal sample.

    M and S are the mean and deviation of the larger values. Given x, those follow a truncated normal distribution,
    and the statistic is close to a noncentral t. That probability is averaged over the distribution of x.
    """
    nodes, weights = special.roots_sh_legendre(NODES)
    x = stats.norm.ppf(stats.beta.ppf(nodes, rank, count + 1 - rank))
    larger = count - rank
    mean, variance, third, fourth = _truncated_normal_moments(x)

    variance_of_s2 = (fourth - variance**2) / larger + 2 * variance**2 / (larger * (larger - 1))
    shape = variance**2 / variance_of_s2  # S² is taken to follow a gamma distribution
    expected_s = np.sqrt(variance / shape) * special.poch(shape, 0.5)
    variance_of_s = variance - expected_s**2
    covariance = third / np.sqrt(larger * (larger - 1)) / (2 * expected_s)  # of M and S

    slope = covariance / variance_of_s  # M - slope S is uncorrelated with S
    residual_deviation = np.sqrt(variance / larger - slope * covariance)
    noncentrality = (mean - slope * expected_s - x) / residual_deviation
    t = -np.sqrt(variance) * (statistic + slope) / residual_deviation
    return float(weights @ _noncentral_t_above(t, 2 * shape, noncentrality))


def _noncentral_t_above(t: np.ndarray, freedom: np.ndarray, noncentrality: np.ndarray) -> np.ndarray:
    """Return the chance of exceeding t.

    With many degrees of freedom, PeakFQ takes a normal approximation (Abramowitz and Stegun, page 949). The exact
    distribution gives p-values a few per cent lower, and so sometimes other outliers than the bulletin's.
    """
    chance = stats.norm.sf((t * (1 - 1 / (4 * freedom)) - noncentrality) / np.sqrt(1 + t**2 / (2 * freedom)))
    few = freedom <= MOST_EXACT_FREEDOM
    chance[few] = stats.nct.sf(t[few], freedom[few], noncentrality[few])
    return chance


def _truncated_normal_moments(bound: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return the mean, and the second to fourth central moments, of the standard normal values above a bound."""
    mean = stats.norm.pdf(bound) / stats.norm.sf(bound)
    second = 1 + bound * mean
    third = (2 + bound**2) * mean
    fourth = 3 * second + bound**3 * mean
    return (
        mean,
        second - mean**2,
        third - 3 * second * mean + 2 * mean**3,
        fourth - 4 * third * mean + 6 * second * mean**2 - 3 * mean**4,
    )
