"""The levels at which the ponds along one side of a road balance, when they spill into each other.

At each pond: its own flow + what spills in = the barrels' flow + what spills out + what goes over the road.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from math import inf
from typing import NamedTuple

import numpy as np

from .roots import rising_root

# Critical flow over a broad crest, in SI units: for each metre of level crest, and for a V with sides of 1 to 1.
LEVEL_WEIR = 1.7
V_WEIR = 1.27
ROAD_WEIR = 1.6
DROWNING_POWER = 0.385  # Villemonte (1947)
FLOW_SHARES = (0, 0.02, *1.25 ** np.arange(-12, 13), 20, 30, 50, 100, 1000)  # of a pond's own flow, for its rating
HEADS_M = np.array([0, 0.01, 0.03, 0.06, 0.1, 0.15, 0.2, 0.3, 0.4, 0.6, 0.8, 1.2, 2, 4])
MOST_SWEEPS = 500
SETTLED_M3S = 1e-4


@dataclass(frozen=True)
class Basin:
    """It is the pond at one inlet."""

    flow_m3s: float
    barrel_level_m: Callable[[float], float]  # at which the barrels alone pass a flow
    road_levels_m: np.ndarray
    road_lengths_m: np.ndarray

    def over_road_m3s(self, level_m: float) -> float:
        return ROAD_WEIR * float(self.road_lengths_m @ np.maximum(level_m - self.road_levels_m, 0) ** 1.5)

    @cached_property
    def _alone_m(self) -> float:
        return self.barrel_level_m(self.flow_m3s)

    @cached_property
    def _rating(self) -> tuple[np.ndarray, np.ndarray]:
        """Gives the flows through the barrels and over the road together, and their levels."""
        flows_m3s = self.flow_m3s * np.array(FLOW_SHARES)
        barrels_m = np.maximum.accumulate([self.barrel_level_m(flow_m3s) for flow_m3s in flows_m3s.tolist()])
        over_m = self.road_levels_m.min(initial=inf) + HEADS_M
        levels_m = np.union1d(barrels_m, over_m[over_m < barrels_m[-1]])
        over_m3s = [self.over_road_m3s(level_m) for level_m in levels_m.tolist()]
        return np.interp(levels_m, barrels_m, flows_m3s) + over_m3s, levels_m

    def level_m(self, gain_m3s: float) -> float:
        """`gain_m3s` is what spills in, less what spills out."""
        if gain_m3s == 0 and self._alone_m <= self.road_levels_m.min(initial=inf):
            return self._alone_m
        return float(np.interp(self.flow_m3s + gain_m3s, *self._rating))


@dataclass(frozen=True)
class Saddle:
    """Water passes over it from the basin `one` to the basin `other`, or back. Without `other` it runs away."""

    one: int
    other: int | None
    crest_m: float
    length_m: float
    side_slope: float  # the mean of its two sides, horizontal to one vertical

    def flow_m3s(self, one_m: float, other_m: float) -> float:
        head_m = max(one_m, other_m) - self.crest_m
        if head_m <= 0:
            return 0.0
        drowned = (1 - (max(min(one_m, other_m) - self.crest_m, 0) / head_m) ** 1.5) ** DROWNING_POWER
        free_m3s = (LEVEL_WEIR * self.length_m + V_WEIR * self.side_slope * head_m) * head_m**1.5
        return drowned * (free_m3s if one_m > other_m else -free_m3s)


class Balance(NamedTuple):
    levels_m: list[float]  # of each basin
    spills_m3s: list[float]  # over each saddle, from `one` to `other`


def balanced(basins: Sequence[Basin], saddles: Sequence[Saddle]) -> Balance:
    """Finds each spill in turn, with the others held, until none changes. So no water is lost at any stage."""
    gains_m3s = [0.0] * len(basins)
    spills_m3s = [0.0] * len(saddles)

    def weir_m3s(saddle: Saddle, more_m3s: float) -> float:
        """Gives the flow that the levels would drive, if this much more were spilt."""
        one_m = basins[saddle.one].level_m(gains_m3s[saddle.one] - more_m3s)
        other_m = -inf if saddle.other is None else basins[saddle.other].level_m(gains_m3s[saddle.other] + more_m3s)
        return saddle.flow_m3s(one_m, other_m)

    def excess_m3s(saddle: Saddle, spill_m3s: float, least_m3s: float, above_m3s: float) -> float:
        return spill_m3s + least_m3s + above_m3s - weir_m3s(saddle, least_m3s + above_m3s)

    for _ in range(MOST_SWEEPS):
        largest_m3s = 0.0
        for at, saddle in enumerate(saddles):
            if abs(weir_m3s(saddle, 0.0) - spills_m3s[at]) < SETTLED_M3S:
                continue
            # No pond can give more than it gets.
            most_m3s = basins[saddle.one].flow_m3s + gains_m3s[saddle.one]
            least_m3s = -spills_m3s[at]
            if saddle.other is not None:
                least_m3s = -basins[saddle.other].flow_m3s - gains_m3s[saddle.other]
            excess = partial(excess_m3s, saddle, spills_m3s[at], least_m3s)
            more_m3s = least_m3s + _root_within(excess, most_m3s - least_m3s)
            spills_m3s[at] += more_m3s
            gains_m3s[saddle.one] -= more_m3s
            if saddle.other is not None:
                gains_m3s[saddle.other] += more_m3s
            largest_m3s = max(largest_m3s, abs(more_m3s))
        if largest_m3s < SETTLED_M3S:
            break
    return Balance([basin.level_m(gain) for basin, gain in zip(basins, gains_m3s, strict=True)], spills_m3s)


def _root_within(rising: Callable[[float], float], highest: float) -> float:
    if rising(0.0) >= 0:
        return 0.0
    return highest if rising(highest) <= 0 else rising_root(rising, 0.0, highest, SETTLED_M3S / 100)
