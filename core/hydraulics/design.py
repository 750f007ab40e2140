"""One structure in one place, held against each of the criteria."""

from dataclasses import dataclass, replace
from math import ceil, cos, inf, isnan, nan, radians

from ..catalog.criteria import Checks, Criterion
from ..rules import Rules
from . import outlet
from .barrel import MIN_BARREL_SLOPE, SETTLED_M, settled_grade
from .catalogue import Product
from .checks import Check, Measures, at_most, checks_of, least_cover_m, outside_height_m
from .criteria import Criteria, Limits
from .culvert import BarrelFlow, Culvert
from .layout import Laid, Setting
from .lazy import lazy
from .works import Works, ends_of, works_of

AFFLUX_M = 0.3  # that a culvert may add to the pond of the next one down
SLOWER_SLOPES = (0.02, 0.01, MIN_BARREL_SLOPE)
OUTFALL_M = 50.0  # the longest ditch from a sunken outlet


@dataclass(frozen=True)
class Demand:
    flow_m3s: float
    check_m3s: float
    limits: Limits  # as they hold at this crossing
    criteria: Criteria
    bearing_kpa: float = nan

    @property
    def rules(self) -> Rules:
        return self.criteria.rules

    def covered_height_m(self, product: Product) -> float:
        """Gives the height from the invert to the lowest road that has enough cover."""
        return outside_height_m(product, self.rules) + least_cover_m(product, self.limits)


@dataclass(frozen=True)
class Design:
    """Each result is worked out when it is first asked for, since most designs fail at once."""

    product: Product
    setting: Setting
    demand: Demand
    grade_elev_m: float  # as given, or as assumed
    laid: Laid
    raised: bool = False  # nothing fits under the fixed grade

    @property
    def culvert(self) -> Culvert:
        return self.laid.culvert

    def _at(self, flow_m3s: float) -> tuple[BarrelFlow, float]:
        tailwater_m = self.setting.waterway(self.culvert).tailwater_at(flow_m3s)
        return self.culvert.at(flow_m3s, tailwater_m), tailwater_m

    @lazy
    def _clear(self) -> tuple[BarrelFlow, float]:
        return self._at(self.demand.flow_m3s)

    @property
    def velocity_ms(self) -> float:
        return self._clear[0].outlet_velocity_ms

    @lazy
    def _blocked(self) -> BarrelFlow:
        """Blockage leaves the whole flow to what is open of the barrels."""
        if blockage := self.demand.limits.blockage:
            return self.culvert.at(self.demand.flow_m3s / (1 - blockage), self._clear[1])
        return self._clear[0]

    @property
    def headwater_m(self) -> float:
        """It is measured from the inlet's invert."""
        return self._blocked.headwater_m

    @property
    def hw_d(self) -> float:
        return self._blocked.at_barrel_m / self.product.opening.rise_m

    @lazy
    def allowed_hw_d(self) -> float:
        """In the next culvert's pond no size could keep the usual limit."""
        allowed, pond = self.demand.limits.max_hw_d, self.setting.pond
        if pond is None or not isnan(self.setting.tailwater_elev_m):
            return allowed
        depth_m = pond.level_m(self.demand.flow_m3s) + AFFLUX_M - self.culvert.inlet_invert_m
        return max(allowed, depth_m / self.product.opening.rise_m)

    @lazy
    def headwater_checks(self) -> list[Check]:
        limit = self.demand.limits.max_hw_d
        checks = [at_most(Checks.headwater, self.hw_d, self.allowed_hw_d)]
        if self.allowed_hw_d > limit:
            alone = replace(self, setting=replace(self.setting, pond=None))
            checks.append(at_most(Checks.headwater_alone, alone.hw_d, limit))
        return checks

    @lazy
    def min_grade_m(self) -> float:
        roof_m = self.demand.covered_height_m(self.product)
        water_m = self.headwater_m + self.demand.limits.freeboard_m
        return self.culvert.inlet_invert_m + max(roof_m, water_m + self.setting.sag_m)

    @lazy
    def _check_level_m(self) -> float:
        flow_m3s = self.demand.check_m3s
        return nan if isnan(flow_m3s) else self.culvert.inlet_invert_m + self._at(flow_m3s)[0].headwater_m

    @lazy
    def check_grade_m(self) -> float:
        """The lowest that also keeps the check flood off the road."""
        level_m = self._check_level_m + self.setting.sag_m + max(self.demand.limits.check_freeboard_m, 0)
        return nan if isnan(level_m) else max(self.min_grade_m, level_m)

    @property
    def fill_m(self) -> float:
        middle_m = (self.culvert.inlet_invert_m + self.culvert.outlet_invert_m) / 2
        return self.grade_elev_m - middle_m - self.product.opening.rise_m

    @lazy
    def guard(self) -> outlet.Apron | outlet.RiprapBasin | None:
        flow, tailwater_m = self._clear
        if self.setting.pond:  # which need not be there when the flood comes
            flow, tailwater_m = replace(self, setting=replace(self.setting, pond=None))._clear
        depth_m = tailwater_m - self.culvert.outlet_invert_m
        return outlet.protection(self.product.opening, flow, depth_m, self.demand.rules.has_riprap_basin)[1]

    @lazy
    def works(self) -> Works:
        ends = ends_of(self.product, self.setting.side_slope, self.setting.skew_deg)
        return works_of(self.product, ends, self.laid, self.guard, self.setting.slope, self.demand.criteria.costs)

    @property
    def merit(self) -> float:
        return self.works.cost if self.demand.rules.chooses_by_cost else self.product.size_m2

    @lazy
    def checks(self) -> list[Check]:
        inlet_m = self.culvert.inlet_invert_m
        road_m = self.grade_elev_m - self.setting.sag_m
        measures = Measures(
            headwater=self.headwater_checks,
            freeboard_m=road_m - inlet_m - self.headwater_m,
            check_freeboard_m=road_m - self._check_level_m,
            cover_m=self.grade_elev_m - inlet_m - outside_height_m(self.product, self.demand.rules),
            fill_m=self.fill_m,
            bearing_kpa=self.demand.bearing_kpa,
            velocity_ms=self.velocity_ms,
            slope=self.culvert.slope,
            is_outlet_protected=self.guard is not None,
            length_m=self.setting.length_m,
            under_road_m=self.setting.road_width_m / cos(radians(self.setting.skew_deg)),
            levels=(
                at_most(Checks.headwater_level, inlet_m + self.headwater_m, self.setting.max_headwater_elev_m),
                at_most(Checks.held, inlet_m + self.headwater_m, self.setting.held_elev_m),
                at_most(Checks.check_held, self._check_level_m, self.setting.held_check_elev_m),
            ),
        )
        return checks_of(measures, self.product, self.demand.limits, self.demand.rules)

    @lazy
    def failing(self) -> frozenset[Criterion]:
        return frozenset(check.criterion for check in self.checks if not check.passes)

    @property
    def holds_the_flood(self) -> bool:
        return all(check.passes for check in self.headwater_checks)

    @property
    def is_sound(self) -> bool:
        """It passes all that cannot be given up."""
        return self.holds_the_flood and all(criterion.is_negotiable for criterion in self.failing)


def in_place(product: Product, setting: Setting, demand: Demand, grade_m: float, drop_m: float = 0.0) -> Design:
    return Design(product, setting, demand, grade_m, setting.lay(product.opening, grade_m, drop_m))


def least_grade_m(product: Product, setting: Setting, demand: Demand) -> float:
    if setting.grade_is_fixed:
        return setting.grade_elev_m
    roof_m = demand.covered_height_m(product) - product.opening.buried_m
    return highest(setting.bed_elev_m + roof_m, setting.grade_elev_m)


def highest(level_m: float, other_m: float) -> float:
    return other_m if other_m > level_m else level_m  # the other may be NaN


def _settled(product: Product, setting: Setting, demand: Demand, drop_m: float) -> Design:
    """A grade that is not fixed is raised as far as the product needs, if that holds the flood."""
    grade_m, limits, opening = least_grade_m(product, setting, demand), demand.limits, product.opening
    if not setting.grade_is_fixed:
        floods = setting.flood(demand.flow_m3s), setting.flood(demand.check_m3s)
        _, given_m, _, pond_m = floods[0]
        backed_up_m = pond_m + AFFLUX_M if setting.pond and isnan(given_m) else -inf
        roof_m = demand.covered_height_m(product)
        sizes = _floats(opening.rise_m, opening.wall_m, opening.barrels, roof_m)
        rules = _floats(limits.max_hw_d, backed_up_m, limits.blockage, limits.freeboard_m, limits.check_freeboard_m)
        flows_m3s = demand.flow_m3s / (1 - limits.blockage), demand.check_m3s
        over_lip_m = (opening.over_lip_m(flow_m3s, drop_m) for flow_m3s in flows_m3s)
        at = _floats(grade_m, drop_m, setting.outlet_drop_m, setting.sag_m, *over_lip_m)
        grade_m = settled_grade(opening.fixed, setting.road, setting.stream, sizes, floods, rules, at)
    return in_place(product, setting, demand, grade_m, drop_m)


def _floats(*values: float) -> tuple[float, ...]:
    return tuple(map(float, values))


def _from_ditch(product: Product, setting: Setting, demand: Demand) -> Design:
    """As shallow as its cover and its headwater allow."""
    grade_m, depth_m = least_grade_m(product, setting, demand), product.opening.rise_m
    for _ in range(4):
        design = Design(product, setting, demand, grade_m, setting.lay_from_ditch(product.opening, grade_m, depth_m))
        depth_m = highest(design.min_grade_m, design.check_grade_m) - design.culvert.inlet_invert_m + SETTLED_M
        if not design.holds_the_flood or design.culvert.inlet_invert_m + depth_m - SETTLED_M <= grade_m:
            break
    return design


def fitted(product: Product, setting: Setting, demand: Demand) -> Design:
    """On the stream's bed; or with a drop inlet, if that mends a steep or fast barrel or a low road."""
    on_bed, limits = _settled(product, setting, demand, 0.0), demand.limits
    if on_bed.failing and setting.may_perch(limits.max_slope) and not product.opening.buried_m:
        return _from_ditch(product, setting, demand)
    if not on_bed.holds_the_flood or not on_bed.failing or setting.has_inverts or product.opening.buried_m:
        return on_bed
    needed_m = on_bed.check_grade_m if Checks.check_flood in on_bed.failing else on_bed.min_grade_m
    lower_m = max(needed_m - on_bed.grade_elev_m, 0)
    drops_m = {lower_m}
    if Checks.slope in on_bed.failing:
        longest_m = setting.lay(product.opening, on_bed.grade_elev_m, product.opening.rise_m).culvert.length_m
        drops_m = {max((setting.slope - share * limits.max_slope) * longest_m, lower_m) for share in (1, 0.5, 0.2)}
    if not on_bed.failing.isdisjoint((Checks.max_velocity, Checks.outlet)):
        drops_m |= {max((setting.slope - each) * on_bed.culvert.length_m, lower_m) for each in SLOWER_SLOPES}
    best = on_bed
    for drop_m in sorted(ceil(10 * each + 0.5) / 10 for each in drops_m if each > 0):
        if drop_m > limits.max_drop_m or not best.failing:
            break
        design = _settled(product, setting, demand, drop_m)
        is_better = design.is_sound and (not best.is_sound or len(design.failing) < len(best.failing))
        if is_better and design.laid.sunk_m <= (setting.slope - MIN_BARREL_SLOPE) * OUTFALL_M:
            best = design
    return best
