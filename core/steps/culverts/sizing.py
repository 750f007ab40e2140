"""What to build at each crossing. A culvert is sized after the one below it, in whose pond it may stand."""

from collections.abc import Collection, Mapping
from math import isnan

import numpy as np

from ...catalog.catchments import Catchment
from ...catalog.crossings import Position
from ...catalog.culvert_flags import CulvertFlags
from ...catalog.culvert_sites import Ground
from ...catalog.culverts import GradeLines, SizedCulvert, Sizing, SizingOptions
from ...catalog.decisions import DECIDABLE, Override, Overrides
from ...catalog.hydraulics import SIZING_STEP
from ...catalog.parameters import Source
from ...catchments.alignments import Series
from ...feedback import Feedback
from ...files.roads.profile import read_profile
from ...hydraulics.criteria import Criteria
from ...hydraulics.culvert import Pond
from ...study.crossing import Crossing
from ...study.overrides import own_overrides, with_decided_names
from ...study.site import Site
from ...study.study import Study
from ..context import Context
from ..flows.peaks import judged_for_plausibility
from ..terrain.road_levels import road_profiles
from .barrels import barrel_lines
from .cases import Case, case_of
from .criteria import criteria_entries, criteria_of, overrides_in
from .design_floods import design_floods
from .designing import Sized, size_culvert
from .ground import CulvertGround
from .performance import check_records, performance_curve
from .ponds import block_records, floods_road_elsewhere, held, joined_ponds, with_its_pond
from .toes import inlets_of

POND_NEAR_M = 5.0  # a pond further below the bed than this can reach no outlet
CULVERT_DECISIONS = {
    name: override
    for name, override in DECIDABLE.items()
    if override.read_by == (SIZING_STEP,) and override is not Overrides.name
}
_READ_BY_FLOWS = (Overrides.given_c, Overrides.pond_percent, Overrides.isochrones_km2)
OWN_FIELDS = [
    field
    for field in Overrides.fields
    if isinstance(field, Override) and field.own_field and field not in _READ_BY_FLOWS
]


def read(context: Context) -> Criteria:
    criteria = criteria_of(context.options, context.rules, context.feedback)
    if context.options.profile:
        read_profile(context.options.profile, Feedback())  # it is read again once the unit of the heights is known
    return criteria


def compute(study: Study, criteria: Criteria, context: Context) -> Study:
    options = SizingOptions.part(context.options)
    feedback = context.feedback
    study = with_decided_names(study.beginning(SIZING_STEP, options))
    study.verify(Position.area_km2, Position.skew_deg, Catchment.relief_m, Catchment.slope, *Ground.fields)
    floods = dict(zip(study.numbers, design_floods(study, options, criteria, feedback), strict=True))
    study = study.with_parts(
        judged_for_plausibility(crossing.floods, floods[crossing.id].flow_m3s, crossing.drained_km2)
        for crossing in study.crossings
    )
    profiles = road_profiles(study, options, feedback)
    own = dict(zip(study.numbers, own_overrides(study, *OWN_FIELDS), strict=True))
    of_options = overrides_in(options)

    def case_at(crossing: Crossing, decided: Overrides) -> Case:
        profile = profiles.get(crossing.position.road_id)
        ground = CulvertGround(crossing, of_options | own[crossing.id] | decided, profile, context.rules)
        return case_of(ground, floods[crossing.id], criteria, study.label)

    cases = {crossing.id: case_at(crossing, study.decisions.overrides(crossing.id)) for crossing in study.crossings}
    _warn(cases.values(), study, options.profile if profiles else None, feedback)

    inlets = inlets_of(study, cases, profiles) if criteria.rules.joins_ponds else {}
    below = _next_down(study) if criteria.rules.heeds_next_pond else {}
    order = downstream_first(study.numbers, below)

    built: dict[int, Sized] = {}

    def at_site(number: int, case: Case, holds_check_flood: bool) -> Case:
        lower = below.get(number)
        case = case.in_pond(_pond(case, cases[lower], built[lower]) if lower in built else None)
        return held(case, inlets[number], holds_check_flood) if number in inlets else case

    def size(number: int, case: Case, decided: Overrides) -> Sized:
        return size_culvert(case, decided, options.road_surface, f"{study.label}, crossing {number}")

    for done, number in enumerate(order):
        if done % 100 == 0:
            feedback.progress(done / len(order), "Sizing the culverts")
        built[number] = size(number, at_site(number, cases[number], False), study.decisions.overrides(number))
    ponds = joined_ponds(inlets, cases, built, ())
    # Where a check flood gets over the road somewhere else, it too must stay at its crossing.
    holding = {number for number in inlets if floods_road_elsewhere(number, ponds, cases[number], built[number])}
    if holding:
        for number in (number for number in order if not holding.isdisjoint(_way_down(number, below))):
            case = at_site(number, cases[number], number in holding)
            built[number] = size(number, case, study.decisions.overrides(number))
        ponds = joined_ponds(inlets, cases, built, holding)

    sizings = {}
    for crossing in study.crossings:
        number = crossing.id
        sizings[number] = _sizing(
            crossing, cases[number], with_its_pond(number, ponds, cases[number], built[number]), study
        )
        if blocks := ponds.blocks.get(number):
            road_id = crossing.position.road_id
            sizings[number] |= Sizing(blocks=block_records(blocks, inlets[number], cases[number], road_id, study))
        if names := CULVERT_DECISIONS.keys() & study.decisions.at(number).keys():
            computed = size(number, at_site(number, case_at(crossing, Overrides()), number in holding), Overrides())
            sizings[number] |= Sizing(
                replaced={name: computed.culvert[CULVERT_DECISIONS[name].shown_as[-1]] for name in names}
            )

    study = study.with_parts(sizings[number] for number in study.numbers).with_site(
        Site(criteria=criteria_entries(criteria))
    )
    if profiles:
        study = study.with_site(Site(grade_lines=_grade_lines(profiles)))
    return study.finished(SIZING_STEP, feedback)


def _warn(cases: Collection[Case], study: Study, profile: Source | None, feedback: Feedback) -> None:
    if any(case.lacks_bed for case in cases):
        feedback.warn(f"{study.label}: a grade or tailwater level needs a bed level. Give bed_elev_m, or --dem.")
    if profile and (missed := sum(case.grade.source not in ("field", "profile") for case in cases)):
        feedback.warn(f"{profile}: does not reach {missed} of {len(cases)} crossings. See grade_from.")


def _next_down(study: Study) -> dict[int, int]:
    """Without ground levels each culvert has a datum of its own, and knows nothing of the next."""
    levelled = {crossing.id for crossing in study.crossings if crossing.ground.dem_bed_m is not None}
    below = {number: study.by_id[number].catchment.downstream_id for number in levelled}
    return {number: lower for number, lower in below.items() if lower in levelled}


def _way_down(number: int, below: Mapping[int, int]) -> list[int]:
    """Lists the crossing and all below it."""
    way = [number]
    while way[-1] in below and below[way[-1]] not in way:  # an edit could make a ring
        way.append(below[way[-1]])
    return way


def downstream_first(numbers: list[int], below: Mapping[int, int]) -> list[int]:
    """Gives these crossings and all below them, each after the one that it drains to."""
    return list(dict.fromkeys(lower for number in numbers for lower in reversed(_way_down(number, below))))


def _pond(case: Case, lower: Case, built: Sized) -> Pond | None:
    """Both crossings are taken to have their floods of one return period at once."""
    if built.waterway is None or CulvertFlags.levels_differ in case.flags | lower.flags:
        return None
    own_m3s = case.floods.by_period
    lower_m3s = lower.floods.by_period
    pairs = [(own_m3s[years], lower_m3s[years]) for years in sorted(own_m3s.keys() & lower_m3s.keys())]
    pairs = pairs or [(case.demand.flow_m3s, lower.demand.flow_m3s)]
    pairs = [(0.0, 0.0), *pairs, (2 * pairs[-1][0], 2 * pairs[-1][1])]
    if isnan(pairs[-1][0]) or built.waterway.at(pairs[-1][1]).headwater_elev_m < case.setting.bed_elev_m - POND_NEAR_M:
        return None
    return Pond([own for own, _ in pairs], [built.waterway.at(other).headwater_elev_m for _, other in pairs])


def _sizing(crossing: Crossing, case: Case, sized: Sized, study: Study) -> Sizing:
    demand = case.demand
    culvert = sized.culvert | SizedCulvert(
        name=crossing.name,
        road_id=crossing.position.road_id,
        station=crossing.position.station,
        return_period=case.floods.years,
        flow_m3s=demand.flow_m3s,
        check_m3s=demand.check_m3s,
        flags=crossing.flags | sized.culvert.flags,
        geometry=crossing.point,
    )
    sizing = Sizing(
        culvert=culvert.culvert,
        min_grade_m=culvert.min_grade_m,
        culverts=(culvert,),
        curve=performance_curve(sized.waterway, (demand.flow_m3s, demand.check_m3s)) if sized.waterway else None,
        alternatives=sized.alternatives,
        checks=check_records(sized.checks),
        flags=sized.culvert.flags,
    )
    if study.has_points and study.has(Ground.flow_azimuth_deg):
        sizing |= Sizing(barrels=barrel_lines(crossing, culvert, study))
    return sizing


def _grade_lines(profiles: Mapping[str, Series]) -> GradeLines:
    return GradeLines(
        road_id=np.array([road for road, (along_m, _) in profiles.items() for _ in along_m], object),
        chainage_m=np.concatenate([along_m for along_m, _ in profiles.values()]),
        grade_elev_m=np.concatenate([levels_m for _, levels_m in profiles.values()]),
    )
