"""Plotting positions, return periods and risk."""

import numpy as np
from numpy.typing import ArrayLike

# The exceedance probability of rank m among n, largest first, is (m - a) / (n + b).
POSITIONS = {
    "weibull": (0.0, 1.0),
    "california": (0.0, 0.0),
    "hazen": (0.5, 0.0),
    "beard": (0.31, 0.38),
    "chegodayev": (0.3, 0.4),
    "blom": (3 / 8, 1 / 4),
    "tukey": (1 / 3, 1 / 3),
    "gringorten": (0.44, 0.12),
}


def plotting_position(rank: ArrayLike, count: float, formula: str = "weibull") -> np.ndarray:
    a, b = POSITIONS[formula]
    return (np.asarray(rank) - a) / (count + b)


def censored_positions(floods: np.ndarray, bounds: np.ndarray, formula: str = "weibull") -> np.ndarray:
    """Return the exceedance probabilities of floods, largest first, after Hirsch and Stedinger (1987).

    `bounds` has a value for each other year, whose flood is known only to be less than that.
    """
    positions = np.empty(len(floods))
    higher_bound = np.inf
    higher_chance = 0.0
    for bound in np.unique(np.append(bounds, 0))[::-1]:
        between = (floods >= bound) & (floods < higher_bound)
        count = int(between.sum())
        below = (floods < bound).sum() + (bounds <= bound).sum()
        if count:
            share = (1 - higher_chance) * count / (count + below)
            positions[between] = higher_chance + share * plotting_position(np.arange(1, count + 1), count, formula)
            higher_chance += share
        higher_bound = bound
    return positions


def reduced_variate(exceedance: ArrayLike) -> np.ndarray:
    """Gumbel's y."""
    return -np.log(-np.log1p(-np.asarray(exceedance)))


def return_period_of(variate: ArrayLike) -> np.ndarray:
    return -1 / np.expm1(-np.exp(-np.asarray(variate)))


def risk(return_period: np.ndarray, life_years: float, partial: bool = False) -> np.ndarray:
    """The chance of at least one exceedance. Those of a partial series arrive as a Poisson process."""
    return -np.expm1(-life_years / return_period) if partial else 1 - (1 - 1 / return_period) ** life_years
