"""The one list of criteria, for a culvert that is designed and for one that exists."""

from math import inf, isnan, nan
from typing import NamedTuple

from ..catalog.criteria import Checks, Criterion
from ..rules import Rules
from .catalogue import Product
from .criteria import Limits

TOLERANCE = 1e-9


class Check(NamedTuple):
    criterion: Criterion
    value: float
    limit: float
    passes: bool


class Measures(NamedTuple):
    """What the criteria ask about one culvert. A criterion is left out where its measure is NaN."""

    headwater: list[Check]
    freeboard_m: float
    check_freeboard_m: float
    cover_m: float  # over the outside of the barrel
    fill_m: float
    bearing_kpa: float
    velocity_ms: float
    slope: float
    is_outlet_protected: bool
    length_m: float
    under_road_m: float  # the road's width along the barrel
    levels: tuple[Check, ...] = ()  # of the headwater, against those that the site allows


def at_most(criterion: Criterion, value: float, limit: float) -> Check:
    return Check(criterion, value, limit, not value > limit + TOLERANCE)


def at_least(criterion: Criterion, value: float, limit: float) -> Check:
    return Check(criterion, value, limit, not value < limit - TOLERANCE)


def least_cover_m(product: Product, limits: Limits) -> float:
    return max(product.min_cover_m, limits.min_cover_m)


def outside_height_m(product: Product, rules: Rules) -> float:
    """Gives the height from the invert to the top of the wall or the deck, where the cover begins."""
    return product.opening.rise_m + (product.wall_m if rules.cover_is_over_wall else 0.0)


def checks_of(measures: Measures, product: Product, limits: Limits, rules: Rules) -> list[Check]:
    """Holds a culvert against every criterion that has both a measure and a limit here."""
    opening = product.opening
    checks = [
        *measures.headwater,
        *measures.levels,
        at_least(Checks.freeboard, measures.freeboard_m, limits.freeboard_m),
        at_least(Checks.check_flood, measures.check_freeboard_m, limits.check_freeboard_m),
        at_least(Checks.cover, measures.cover_m, least_cover_m(product, limits)),
        at_least(Checks.length, measures.length_m, measures.under_road_m),
        at_least(Checks.size, min(opening.span_m, opening.rise_m), limits.min_size_m),
        at_most(Checks.max_fill, measures.fill_m, product.max_fill_m),
        at_least(Checks.min_fill, measures.fill_m, product.min_fill_m or -inf),
        at_least(Checks.bearing, measures.bearing_kpa, product.min_bearing_kpa or -inf),
        at_most(Checks.max_velocity, measures.velocity_ms, limits.max_velocity_ms),
        at_least(Checks.min_velocity, measures.velocity_ms, limits.min_velocity_ms or -inf),
        at_most(Checks.slope, measures.slope, limits.max_slope),
    ]
    checks = [check for check in checks if abs(check.limit) < inf and not isnan(check.value)]
    if rules.has_riprap_basin:
        checks.append(Check(Checks.outlet, nan, nan, measures.is_outlet_protected))
    return checks
