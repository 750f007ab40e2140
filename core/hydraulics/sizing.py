"""Choosing the cheapest structure that a crossing allows."""

from dataclasses import dataclass, replace
from math import inf, nan

from .catalogue import Catalogue, Product, without_limits
from .design import Demand, Design, fitted, highest, in_place, least_grade_m
from .layout import Setting
from .works import ends_of

ALTERNATIVES = 3
# No inlet passes more than this times span × head^1.5: critical flow is 1.705, and bevels add a little.
WEIR_BOUND = 2.0
# Beyond this many times the cheapest sound structure's cost, a dissipator or an armoured fill is the better answer.
WORTH = 3.0
IDLE_HW_D, IDLE_ABOVE_M = 0.2, 3.0


@dataclass(frozen=True)
class Choice:
    design: Design
    alternatives: list[Design]  # the next cheapest that are as good


def _could_pass(product: Product, setting: Setting, demand: Demand) -> bool:
    """Spares the hydraulics of sizes that are far too small."""
    opening = product.opening
    if (
        demand.bearing_kpa < product.min_bearing_kpa
        or min(opening.span_m, opening.rise_m) < demand.limits.min_size_m - 1e-9
    ):
        return False
    if setting.has_inverts:
        return True  # the slope, which lowers the headwater, is not the bed's
    head_m = opening.rise_m * (demand.limits.max_hw_d + setting.slope / 2)
    return demand.flow_m3s <= WEIR_BOUND * opening.barrels * opening.span_m * head_m**1.5


def _least_merit(product: Product, setting: Setting, demand: Demand) -> float:
    """Without the outlet's protection, and under the lowest road."""
    if not demand.rules.chooses_by_cost:
        return product.size_m2
    length_m = setting.lay(product.opening, least_grade_m(product, setting, demand)).culvert.length_m
    if setting.may_perch(demand.limits.max_slope):
        length_m = min(length_m, setting.road_width_m)
    ends, costs = ends_of(product, setting.side_slope, setting.skew_deg), demand.criteria.costs
    return (
        product.cost_per_m * product.opening.barrels * length_m
        + costs.concrete_m3 * ends.walls_m3
        + costs.paving_m2 * ends.paving_m2
    )


def is_absurd(design: Design) -> bool:
    """So tall a barrel is chosen only to have less fill over it. A small one should be designed for the fill."""
    rise_m = design.product.opening.rise_m
    is_idle = design.hw_d < IDLE_HW_D and rise_m > max(IDLE_ABOVE_M, 2 * design.demand.limits.min_size_m)
    return is_idle and design.demand.rules.chooses_by_cost


def _sound_designs(catalogue: Catalogue, setting: Setting, demand: Demand) -> list[Design]:
    """All that could be chosen or offered, the cheapest first."""
    products = [each for each in catalogue.smallest_first(demand.bearing_kpa) if _could_pass(each, setting, demand)]
    if demand.rules.chooses_by_cost:
        products.sort(key=lambda each: each.cost_per_m * each.opening.barrels)
    found, passing, limit = list[Design](), list[float](), inf
    shortest_m = setting.length_m if setting.length_m > 0 else setting.road_width_m
    for product in products:
        if demand.rules.chooses_by_cost and product.cost_per_m * product.opening.barrels * shortest_m > limit:
            break
        if (
            _least_merit(product, setting, demand) <= limit
            and (design := fitted(product, setting, demand)).is_sound
            and not is_absurd(design)
        ):
            found.append(design)
            passing = sorted([*passing, *([] if design.failing else [design.merit])])
            limit = min(limit, WORTH * design.merit, *passing[ALTERNATIVES:])
    return sorted((each for each in found if each.merit <= limit), key=lambda each: round(each.merit, 6))


def choose(catalogue: Catalogue, setting: Setting, demand: Demand) -> Choice | None:
    """The cheapest that passes every criterion, else the one that fails fewest of those that can be given up.

    If none fits under a fixed grade, the choice is for a higher one.
    """
    if found := _sound_designs(catalogue, setting, demand):
        found.sort(key=lambda each: len(each.failing))
        return Choice(
            found[0], [each for each in found[1 : 1 + ALTERNATIVES] if len(each.failing) <= len(found[0].failing)]
        )
    free = replace(setting, grade_is_fixed=False, sag_m=setting.sag_m if demand.rules.raised_road_keeps_sag else 0)
    if setting.grade_is_fixed and (choice := choose(catalogue, free, demand)):
        return Choice(replace(choice.design, raised=True), choice.alternatives)
    return None


def check(product: Product, setting: Setting, demand: Demand, assumed_grade_m: float = nan) -> Design:
    """The product in place, whether it passes or not.

    A grade that is not fixed stays as assumed for the computed size, or it would rise until any pipe passed.
    """
    design = fitted(without_limits(product), setting, demand)
    if design.holds_the_flood or setting.grade_is_fixed:
        return replace(design, product=product)
    lax = replace(demand.limits, max_hw_d=inf, freeboard_m=-inf, max_drop_m=0)
    covered = fitted(product, replace(setting, pond=None), replace(demand, flow_m3s=1e-6, check_m3s=nan, limits=lax))
    return in_place(product, setting, demand, highest(covered.grade_elev_m, assumed_grade_m))


def next_smaller(design: Design, catalogue: Catalogue) -> Design | None:
    """The size below this one: cheaper and of its own kind, if there is one."""
    own = design.product
    smaller = [
        each for each in catalogue.smallest_first(design.demand.bearing_kpa) if each.size_m2 < own.size_m2 - 1e-6
    ]
    price = own.cost_per_m * own.opening.barrels
    smaller = [each for each in smaller if each.cost_per_m * each.opening.barrels < price] or smaller
    alike = [each for each in smaller if (each.structure, each.opening.barrels) == (own.structure, own.opening.barrels)]
    return check((alike or smaller)[-1], design.setting, design.demand, design.grade_elev_m) if smaller else None


def is_sized_by_fill(design: Design, catalogue: Catalogue) -> bool:
    """A taller barrel has less fill over it, so a limit of fill can force a size that the flood does not need."""
    if design.fill_m + design.product.opening.rise_m <= catalogue.least_max_fill_m:
        return False
    needed = choose(catalogue.unlimited, design.setting, design.demand)
    return needed is not None and design.product.size_m2 > 2 * needed.design.product.size_m2
