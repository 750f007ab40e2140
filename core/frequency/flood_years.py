"""What is known of each year's largest flood, as Bulletin 17C describes a record."""

from dataclasses import dataclass
from enum import Enum
from math import inf, sqrt


class Origin(Enum):
    GAUGED = "gauged"
    HISTORIC = "historic"  # recorded because it was large
    UNRECORDED = "unrecorded"  # known only to be under the perception threshold


@dataclass(frozen=True)
class FloodYear:
    """The flood lay between `lower` and `upper`, which are equal if it was measured."""

    year: int
    lower: float
    upper: float
    origin: Origin = Origin.GAUGED
    threshold: float = 0.0  # of perception: the least flood that would have been recorded in this year

    @property
    def is_exact(self) -> bool:
        return self.lower == self.upper

    @property
    def is_less_than(self) -> bool:
        return self.lower == 0 < self.upper

    @property
    def is_greater_than(self) -> bool:
        return self.upper == inf

    @property
    def value(self) -> float:
        """Return one flow to list or plot: the only bound, or the geometric mean of both."""
        if self.is_exact or self.is_less_than:
            return self.upper
        if self.is_greater_than:
            return self.lower
        return sqrt(self.lower * self.upper)

    @property
    def perception(self) -> tuple[float, float]:
        """Return the range in which a flood would have been measured. A single bound shows where that range ended."""
        least = max(self.threshold, self.upper) if self.is_less_than else self.threshold
        most = self.lower if self.is_greater_than else inf
        return least, most
