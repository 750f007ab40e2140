"""One crossing's culvert, chosen or decided, with all that is recorded of it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from math import isnan, nan

from ...catalog.criteria import Checks, Criterion
from ...catalog.culvert_flags import CulvertFlags
from ...catalog.culverts import Alternative, SizedCulvert
from ...catalog.decisions import Overrides
from ...catalog.flags import Flag, raised
from ...errors import InputError
from ...hydraulics.checks import Check
from ...hydraulics.culvert import Waterway
from ...hydraulics.design import Design
from ...hydraulics.hazards import may_silt
from ...hydraulics.layout import Setting
from ...hydraulics.sizes import BRIDGE
from ...hydraulics.sizing import check, choose, is_sized_by_fill, next_smaller
from .cases import Case
from .decided_products import decided_product, decides_product
from .ground import Grade
from .performance import capacities, described, failing_codes, judged, merged, performed

OF_THE_STREAM = frozenset({CulvertFlags.debris_risk, CulvertFlags.alluvial_fan})  # they hold for any culvert on it
_BRIDGE = SizedCulvert(structure="bridge", culvert=BRIDGE)


@dataclass(frozen=True)
class Sized:
    culvert: SizedCulvert
    waterway: Waterway | None = None  # None if there is no culvert
    checks: Sequence[Check] = ()
    alternatives: tuple[Alternative, ...] = ()


def size_culvert(case: Case, decided: Overrides, surface: str, where: str) -> Sized:
    """A decided size is checked, and never replaced."""
    setting = case.setting
    demand = case.demand
    catalogue = demand.criteria.catalogue
    is_decided = decides_product(decided)
    if case.way and not is_decided:
        structure = "bridge" if case.way == "bridge" else "none"
        return Sized(
            SizedCulvert(structure=structure, culvert=f"none: {case.way}", flags=frozenset({CulvertFlags.no_culvert}))
        )
    if not demand.flow_m3s > 0:
        return Sized(SizedCulvert(culvert=decided.culvert, flags=frozenset({CulvertFlags.not_computed})))
    if abs(setting.inlet_invert_m - setting.outlet_invert_m) > setting.length_m:
        raise InputError(f"{where}: the inverts differ by more than the barrel's length. Correct them.")

    choice = choose(catalogue, setting, demand)
    computed = choice.design if choice else None
    design = _decided_design(case, decided, computed, where)
    if design is None:
        flags = case.flags & {*OF_THE_STREAM, CulvertFlags.levels_differ}
        if decided.culvert:
            return Sized(_BRIDGE | SizedCulvert(flags=flags))
        return Sized(_BRIDGE | SizedCulvert(flags=flags | {CulvertFlags.nothing_fits}), alternatives=_ruled_out(case))

    others = [("computed", computed)] if is_decided and computed else []
    others += [("alternative", other) for other in (choice.alternatives if choice else ())]
    others = [(role, other) for role, other in others if not other.product.size.is_like(design.product.size)]
    if not is_decided and (smaller := next_smaller(design, catalogue)):
        others.append(("smaller", smaller))
    alternatives = tuple(_alternative(role, other) for role, other in [("chosen", design), *others])
    sized = _recorded(design, case, surface)
    flags = raised({CulvertFlags.sized_by_fill: not is_decided and is_sized_by_fill(design, catalogue)})
    return replace(sized, culvert=merged(sized.culvert, SizedCulvert(flags=flags)), alternatives=alternatives)


def _decided_design(case: Case, decided: Overrides, computed: Design | None, where: str) -> Design | None:
    demand = case.demand
    if decides_product(decided):
        product = decided_product(decided, computed.product if computed else None, demand.criteria.catalogue, where)
        if product is None:
            return None
        grade_m = computed.grade_elev_m if computed else nan
        return check(product.embedded(demand.limits.embedment), case.setting, demand, grade_m)
    if computed and computed.raised and decided.crest_elev_m is not None:  # a decided grade stands
        return check(computed.product, case.setting, demand)
    return computed


def _ruled_out(case: Case) -> tuple[Alternative, ...]:
    """Gives the size that would pass the flood, if only the fill or the ground forbids it."""
    catalogue = case.demand.criteria.catalogue
    if (choice := choose(catalogue.unlimited, case.setting, case.demand)) is None:
        return ()
    return (_alternative("smaller", replace(choice.design, product=catalogue.product_of(choice.design.product.size))),)


def _alternative(role: str, design: Design) -> Alternative:
    values = {check.criterion: check.value for check in design.checks}
    return Alternative(
        role=role,
        culvert=design.product.size.label,
        cost=design.works.cost,
        length_m=design.culvert.length_m,
        hw_d=values[Checks.headwater],
        freeboard_m=values[Checks.freeboard],
        outlet_velocity_ms=design.velocity_ms,
        failing=failing_codes(design.checks),
    )


def _recorded(design: Design, case: Case, surface: str) -> Sized:
    setting = case.setting
    demand = case.demand
    grade = _grade_of(design, case)
    waterway = setting.waterway(design.culvert, grade.crest(setting.road_width_m, surface, case.crest_length_m))
    performance = waterway.at(demand.flow_m3s)
    is_in_pond = performance.tailwater_elev_m > replace(waterway, pond=None).tailwater_at(demand.flow_m3s)
    record = merged(
        described(design.culvert, design.product.structure, demand.limits),
        performed(waterway, 0, performance, case.soil, demand.limits, demand.rules),
        capacities(waterway, design.allowed_hw_d, case.floods.by_period, demand.flow_m3s),
        _works(design, setting),
        _in_check_flood(waterway, demand.check_m3s),
        SizedCulvert(
            crest_elev_m=grade.elev_m,
            grade_from=grade.source,
            tailwater_elev_m=performance.tailwater_elev_m,
            afflux_m=_afflux_m(design, performance.headwater_elev_m),
            max_headwater_elev_m=setting.max_headwater_elev_m,
            tw_from=_tailwater_source(setting, is_in_pond),
            flags=_flags(design, case, waterway, is_in_pond),
        ),
    )
    checks = design.checks
    if design.raised:
        # It is judged under the road as that was given, so that a raised one never reads as a pass.
        checks = replace(design, setting=setting, grade_elev_m=setting.grade_elev_m).checks
        record |= SizedCulvert(given_grade_m=setting.grade_elev_m, overtop_years=None)
    # These only guide the choice. A flood that leaves its crossing is judged by where it goes.
    checks = [check for check in checks if check.criterion not in (Checks.held, Checks.check_held)]
    return Sized(judged(record, checks), waterway, checks)


def _afflux_m(design: Design, headwater_elev_m: float) -> float:
    """With no road, the flood would run at its normal depth over the bed at the inlet."""
    setting = design.setting
    if setting.channel is None:
        return nan
    bed_m = setting.bed_elev_m + setting.bed_slope * design.laid.inlet_offset_m
    return max(headwater_elev_m - bed_m - setting.channel.depth_m(design.demand.flow_m3s), 0.0)


def _grade_of(design: Design, case: Case) -> Grade:
    if not design.raised:
        return replace(case.grade, elev_m=design.grade_elev_m)
    grade = case.grade.raised(design.grade_elev_m)
    return grade if case.demand.rules.raised_road_keeps_sag else replace(grade, pieces=())


def _tailwater_source(setting: Setting, is_in_pond: bool) -> str:
    if not isnan(setting.tailwater_elev_m):
        return "given"
    if is_in_pond:
        return "pond"
    return "channel" if setting.channel else "free"


def _works(design: Design, setting: Setting) -> SizedCulvert:
    works = design.works
    laid = design.laid
    return SizedCulvert(
        road_width_m=setting.road_width_m,
        side_slope=setting.side_slope,
        bed_elev_m=setting.bed_elev_m,
        bed_slope=setting.slope,
        barrel_skew_deg=setting.skew_deg,
        min_grade_m=design.min_grade_m,
        check_grade_m=design.check_grade_m,
        fill_m=design.fill_m,
        min_bearing_kpa=design.product.min_bearing_kpa,
        inlet_offset_m=laid.inlet_offset_m,
        inlet_drop_m=laid.drop_m,
        outlet_sunk_m=laid.sunk_m,
        outlet_chute_m=laid.perched_m,
        wing_long_m=works.ends.wing_long_m,
        wing_short_m=works.ends.wing_short_m,
        paving_m2=works.ends.paving_m2,
        cutoff_m=works.cutoff_m,
        concrete_m3=works.concrete_m3,
        riprap_m3=works.riprap_m3,
        excavation_m3=works.excavation_m3,
        cost=works.cost,
    )


def _in_check_flood(waterway: Waterway, check_m3s: float) -> SizedCulvert:
    if isnan(check_m3s):
        return SizedCulvert()
    performance = waterway.at(check_m3s)
    flags = raised({CulvertFlags.check_overtops: performance.road_m3s > 0})
    return SizedCulvert(check_elev_m=performance.headwater_elev_m, check_road_m3s=performance.road_m3s, flags=flags)


def _flags(design: Design, case: Case, waterway: Waterway, is_in_pond: bool) -> frozenset[Flag]:
    setting = case.setting
    flow_m3s = case.demand.flow_m3s
    laid = design.laid
    # A drop inlet's barrel is flatter than the bed on purpose, and the next pond may not be there.
    is_flattened = laid.drop_m > 0 or laid.perched_m > 0
    channel_ms = setting.channel.velocity_ms(flow_m3s) if setting.channel and not is_flattened else 0.0
    free_ms = replace(waterway, pond=None).at(flow_m3s).culverts[0].outlet_velocity_ms
    is_low = design.raised or (setting.grade_is_fixed and design.min_grade_m > design.grade_elev_m + 1e-9)
    flags = {
        CulvertFlags.undersized: not design.holds_the_flood,
        CulvertFlags.unsuited_structure: is_unsuited(design.failing),
        CulvertFlags.grade_too_low: is_low,
        CulvertFlags.needs_diversion: is_low and setting.grade_elev_m < setting.bed_elev_m,
        CulvertFlags.silting_risk: may_silt(
            design.culvert, free_ms, 0 if is_flattened else setting.bed_slope, channel_ms
        ),
        CulvertFlags.bearing_assumed: isnan(case.demand.bearing_kpa) and design.product.min_bearing_kpa > 0,
        CulvertFlags.backwater: is_in_pond,
        CulvertFlags.drop_inlet: laid.drop_m > 0,
        CulvertFlags.outlet_chute: laid.perched_m > 0,
    }
    return raised(flags) | (case.flags - {CulvertFlags.free_outfall} if is_in_pond else case.flags)


def is_unsuited(failing: Iterable[Criterion]) -> bool:
    return any(CulvertFlags.unsuited_structure in criterion.flags for criterion in failing)
