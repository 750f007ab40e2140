"""The way along the foot of the fill, by which a pond can reach the next inlet or a lower part of the road."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import inf
from typing import NamedTuple, Self

import numpy as np

BLOCK_FREEBOARD_M = 0.15
LONGEST_BLOCK_M = 30.0  # from the fill to ground as high as its crest
BLOCK_TOP_M = 1.0
BLOCK_SLOPE = 2.0  # horizontal to one vertical
DITCH_WIDTH_M = 3.0


class Block(NamedTuple):
    """It is a bank of earth across the ditch."""

    at: int  # its place on the toe
    crest_m: float
    height_m: float
    length_m: float

    @property
    def fill_m3(self) -> float:
        """It tapers to nothing where it meets the ground."""
        return self.length_m * self.height_m * (BLOCK_TOP_M / 2 + BLOCK_SLOPE * self.height_m / 3)

    @property
    def face_m2(self) -> float:
        """Its crest and its lower face are paved, since a larger flood passes over them."""
        return self.length_m * (BLOCK_TOP_M + self.height_m * np.hypot(1, BLOCK_SLOPE) / 2)


@dataclass(frozen=True)
class Toe:
    """It runs one way from beside an inlet, as far as the next crossing or the road's end."""

    chainage_m: np.ndarray
    ditch_m: np.ndarray  # the lowest ground beside the road
    ground_m: np.ndarray  # without the ditch
    rise: np.ndarray  # the slope of the ground, upward away from the road
    road_m: np.ndarray  # infinite where the grade is not known

    @cached_property
    def _lowest_road_m(self) -> np.ndarray:
        """Gives the lowest road as far as each place. Beside the inlet, the culvert's own freeboard covers it."""
        return np.minimum.accumulate(np.r_[inf, self.road_m[1:]])

    def _block_tops_m(self, highest_block_m: float) -> np.ndarray:
        """A block must meet ground as high as itself, or the water would go round it."""
        keyed_m = self.ground_m + np.maximum(self.rise, 0) * LONGEST_BLOCK_M
        return np.minimum.reduce([self.ditch_m + highest_block_m, keyed_m, self.road_m])

    def holds_m(self, freeboard_m: float, highest_block_m: float) -> float:
        """Gives the highest pond that the ground or a block keeps back, with this freeboard to the road."""
        stops_m = np.maximum(self.ditch_m, self._block_tops_m(highest_block_m))
        return float(np.minimum(stops_m, self._lowest_road_m - freeboard_m).max())

    def block(self, level_m: float, wanted_m: float, freeboard_m: float, highest_block_m: float) -> Block | None:
        """Gives the lowest that holds this level, with its crest up to `wanted_m`; if one is needed and will do."""
        is_dry = self._lowest_road_m - freeboard_m >= level_m - 1e-9
        if (self.ditch_m[np.r_[True, is_dry[:-1]]] >= level_m).any():
            return None
        tops_m = self._block_tops_m(highest_block_m)
        places = np.flatnonzero(is_dry & (tops_m >= level_m - 1e-9))
        if not len(places):
            return None
        at = int(places[np.argmax(self.ditch_m[places])])
        crest_m = float(min(max(wanted_m, level_m + BLOCK_FREEBOARD_M), tops_m[at]))
        beyond_ditch_m = max(crest_m - self.ground_m[at], 0) / max(self.rise[at], 1e-6)
        height_m = crest_m - float(self.ditch_m[at])
        return Block(at, crest_m, height_m, DITCH_WIDTH_M + BLOCK_SLOPE * height_m + float(beyond_ditch_m))

    def blocked(self, chainage_m: float, crest_m: float) -> Self:
        ditch_m = self.ditch_m.copy()
        at = np.argmin(np.abs(self.chainage_m - chainage_m))
        ditch_m[at] = max(ditch_m[at], crest_m)
        return replace(self, ditch_m=ditch_m)

    @cached_property
    def saddle(self) -> int:
        """This is the highest place. A pond above it spills."""
        return int(np.argmax(self.ditch_m))

    @cached_property
    def _sills_m(self) -> np.ndarray:
        """Water reaches each place, as far as the saddle, from this level."""
        return np.maximum.accumulate(self.ditch_m[: self.saddle + 1])

    def lowest_wet_road_m(self, level_m: float) -> float:
        is_wet = self._sills_m[1:] < level_m
        return float(self.road_m[1 : self.saddle + 1][is_wet].min(initial=inf))

    def crest(self) -> tuple[np.ndarray, np.ndarray]:
        """Gives the level and the length of each piece of road over which this pond could pass."""
        lengths_m = np.abs(np.diff(self.chainage_m[: self.saddle + 1]))
        return np.maximum(self.road_m[1 : self.saddle + 1], self._sills_m[1:]), lengths_m
