"""What sizing is asked at one crossing, from the measured ground and the values that override it."""

from dataclasses import dataclass, replace
from math import isnan, nan
from typing import Self

from ... import text
from ...catalog.culvert_flags import CulvertFlags
from ...catalog.flags import Flag, raised
from ...catalog.records import or_nan
from ...errors import InputError, present
from ...hydraulics.criteria import Criteria
from ...hydraulics.culvert import Pond
from ...hydraulics.design import Demand
from ...hydraulics.hazards import carries_debris, on_fan
from ...hydraulics.layout import Setting
from ...study.crossing import Crossing
from .criteria import limits_with
from .design_floods import DesignFloods
from .ground import CulvertGround, Grade
from .performance import Soil, soil_of

MAX_SKEW_DEG = 45.0
HIGH_SKEW_DEG = 60.0
UNKNOWN_SLOPE = 0.01
TUNNEL_M = 10.0
DEBRIS_ANSWERS = {"1": True, "yes": True, "true": True, "0": False, "no": False, "false": False}


@dataclass(frozen=True)
class Case:
    setting: Setting
    demand: Demand
    grade: Grade
    soil: Soil
    floods: DesignFloods
    crest_length_m: float
    flags: frozenset[Flag]
    way: str  # tunnel, bridge or nothing
    lacks_bed: bool  # it has a grade or a tailwater level, which mean nothing over an unknown bed

    def in_pond(self, pond: Pond | None) -> Self:
        return replace(self, setting=replace(self.setting, pond=pond)) if pond else self


def case_of(ground: CulvertGround, floods: DesignFloods, criteria: Criteria, label: str) -> Case:
    """The ground's overrides must include the options."""
    crossing = ground.crossing
    overrides = ground.overrides
    grade = ground.grade()
    setting = _setting(ground, grade)
    is_on_other_datum = ground.is_on_other_datum(setting.bed_elev_m)
    if is_on_other_datum and grade.source in ("dem", "assumed"):
        grade = Grade("assumed", nan)
        setting = _setting(ground, grade)
    has_bed = setting.has_inverts or not isnan(ground.bed_elev_m)
    lacks_bed = not has_bed and not (isnan(grade.elev_m) and isnan(setting.tailwater_elev_m))

    has_debris = _has_debris(crossing, overrides.debris, label)
    limits = limits_with(criteria.limits, overrides)
    if has_debris:
        limits = replace(limits, max_hw_d=limits.max_hw_d * limits.debris_share)
    check_m3s = floods.by_period.get(limits.check_years, nan)
    demand = Demand(nan if lacks_bed else floods.flow_m3s, check_m3s, limits, criteria, or_nan(overrides.bearing_kpa))

    section_m = ground.channel_section_m
    slopes = or_nan(crossing.ground.approach_slope), or_nan(crossing.catchment.slope)
    is_skewed = abs(or_nan(crossing.position.skew_deg)) > HIGH_SKEW_DEG
    flags = {
        CulvertFlags.levels_differ: is_on_other_datum,
        CulvertFlags.debris_risk: has_debris,
        CulvertFlags.alluvial_fan: section_m is not None and on_fan(section_m, *slopes),
        CulvertFlags.high_skew: is_skewed and overrides.barrel_skew_deg is None,
        CulvertFlags.no_check_flow: isnan(check_m3s),
        CulvertFlags.grade_assumed: grade.source == "assumed",
        CulvertFlags.inverts_assumed: isnan(setting.inlet_invert_m + setting.outlet_invert_m),
        CulvertFlags.free_outfall: setting.channel is None and isnan(setting.tailwater_elev_m),
    }
    is_tunnel = setting.grade_is_fixed and setting.bed_elev_m - grade.elev_m > TUNNEL_M
    way = (crossing.drainage.road_way or ("tunnel" if is_tunnel else "")) if criteria.rules.reads_tags else ""
    soil = soil_of(overrides, label)
    return Case(setting, demand, grade, soil, floods, or_nan(overrides.crest_length_m), raised(flags), way, lacks_bed)


def _has_debris(crossing: Crossing, answer: str, label: str) -> bool:
    if answer.casefold() in DEBRIS_ANSWERS:
        return DEBRIS_ANSWERS[answer.casefold()]
    if not text.is_blank(answer):
        raise InputError(f"{label}, crossing {crossing.id}: debris is {answer!r}. Give yes, no or NULL.")
    relief_m = or_nan(crossing.catchment.relief_m)
    return carries_debris(relief_m, or_nan(crossing.position.area_km2), or_nan(crossing.ground.approach_slope))


def _setting(ground: CulvertGround, grade: Grade) -> Setting:
    overrides = ground.overrides
    inverts_m = [level_m for level_m in (overrides.inlet_invert_m, overrides.outlet_invert_m) if level_m is not None]
    bed_elev_m = sum(inverts_m) / len(inverts_m) if inverts_m else ground.bed_elev_m
    skew_deg = overrides.barrel_skew_deg
    if skew_deg is None:
        skew_deg = min(abs(ground.crossing.position.skew_deg or 0.0), MAX_SKEW_DEG)
    return Setting(
        bed_elev_m=0.0 if isnan(bed_elev_m) else bed_elev_m,
        bed_slope=UNKNOWN_SLOPE if isnan(ground.bed_slope) else ground.bed_slope,
        road_width_m=present(overrides.road_width_m),
        side_slope=present(overrides.side_slope),
        skew_deg=skew_deg,
        grade_elev_m=grade.elev_m,
        grade_is_fixed=grade.source != "assumed",
        sag_m=grade.sag_m,
        length_m=or_nan(overrides.length_m),
        inlet_invert_m=or_nan(overrides.inlet_invert_m),
        outlet_invert_m=or_nan(overrides.outlet_invert_m),
        tailwater_elev_m=or_nan(overrides.tailwater_elev_m),
        channel=ground.channel(present(overrides.tailwater_n)),
        outlet_drop_m=overrides.outlet_drop_m or 0.0,
        is_relief=ground.crossing.is_relief,
        max_headwater_elev_m=or_nan(overrides.max_headwater_elev_m),
    )
