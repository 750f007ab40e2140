"""Draining the whole road: relief culverts, what the ditches bring to each crossing, and the balance."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import cache, partial

import numpy as np
import shapely

from ...catalog.catchments import CatchmentFlags
from ...catalog.crossings import Position
from ...catalog.drainage import DRAINAGE_STEP, WAYS, BalanceEntry, DitchCatchment, Drainage, DrainageFlags
from ...catalog.records import or_nan
from ...catalog.study import DrainageOptions, StepOptions
from ...catchments.ditch_network import NOWHERE, Network, Place, Run, relief_places
from ...catchments.roadside import END
from ...errors import present
from ...feedback import Feedback
from ...files.tables.culvert_tables import read_linings
from ...hydraulics.channels import Trapezoid
from ...hydraulics.ditch import capacity_m3s
from ...study.crossing import Crossing
from ...study.overrides import with_decided_areas
from ...study.site import Site
from ...study.study import Study
from ...terrain.kernels import on_all_cores
from ..context import Context, Purpose
from ..terrain.merging import without_relief_culverts
from ..terrain.road_levels import road_profiles
from .rain import PAVEMENT_C, SPACING_C, DitchRain, ditch_tc_min, ditch_years
from .relief import decided_relief, with_moved_relief, with_relief_culverts, with_relief_measured
from .roadway import Roadway, least_relief_m2, ways_at

ROUNDS = 3
CUT_OFF_SHARE = 0.2
TWICE_SHARE = 0.2
SAME_PLACE_M = 0.01


def compute(study: Study, _: None, context: Context) -> Study:
    options = context.options
    feedback = context.feedback
    feedback.progress(0, "Leading the ditches to the culverts")
    study = without_relief_culverts(study.beginning(DRAINAGE_STEP, DrainageOptions.part(options)))
    study.verify(Position.area_km2, Position.chainage_m)
    brought: dict[int, Drainage] = {}
    if study.has(Site.strips) and context.rules.drains_road and not options.no_ditches:
        study, brought = _drained(study, options, feedback)
    ways = ways_at(study, np.array([crossing.point for crossing in study.crossings], object))

    def drainage_of(crossing: Crossing, way: str) -> Drainage:
        drainage = brought.get(crossing.id, Drainage(ditch_km2=0.0))
        drainage |= Drainage(drained_km2=or_nan(crossing.position.area_km2) + or_nan(drainage.ditch_km2))
        if way:
            drainage |= Drainage(road_way=way)
        return drainage.with_flags({DrainageFlags.relief_culvert: crossing.is_relief})

    study = study.with_parts(map(drainage_of, study.crossings, ways)).finished(DRAINAGE_STEP, feedback)
    return with_decided_areas(study) if context.purpose is Purpose.SINGLE_STEP else study


def _drained(study: Study, options: StepOptions, feedback: Feedback) -> tuple[Study, dict[int, Drainage]]:
    roadway = Roadway(study, road_profiles(study, options, feedback))
    if not study.has_given_points:
        study = with_moved_relief(study, roadway)
        others = list(roadway.places(study.crossings).values())
        lay_out = partial(_relief, study, roadway, others, options=options, feedback=feedback)
        found, decided = _with_decided(lay_out, decided_relief(study, roadway))
        study = with_relief_culverts(study, roadway, others, found, decided, feedback)
    places = roadway.places(study.crossings)
    network = roadway.network(places.values())
    nodes = dict(zip(places, network.nodes, strict=True))
    numbers_at: dict[int, list[int]] = defaultdict(list)
    for number, node in nodes.items():
        numbers_at[node].append(number)
    reaching: dict[int, list[int]] = defaultdict(list)  # the strips whose water comes to each crossing
    for strip in range(len(network.inflows)):
        for node in network.way_down(strip):
            for number in numbers_at.get(node, ()):
                reaching[number].append(strip)
    study = with_relief_measured(study, roadway, network, nodes, reaching)
    study = study.with_site(Site(balance=_balance(study, roadway, network, numbers_at)))
    brought = _brought(study, roadway, reaching)
    for number, node in nodes.items():
        crossing = study.by_id[number]
        is_placed = crossing.position.origin == "given" and places[number].stream == NOWHERE
        is_twice = len(numbers_at[node]) > 1 and CatchmentFlags.shared_outlet not in crossing.flags
        if is_twice or (is_placed and roadway.share_led_away(crossing, reaching[number]) > TWICE_SHARE):
            brought[number] = brought[number].with_flags({DrainageFlags.counted_twice: True})
    return study, brought


def _with_decided(
    lay_out: Callable[[list[Place]], list[Place]], decided: Mapping[int, Place]
) -> tuple[list[Place], dict[int, Place]]:
    """Fixes a decided relief culvert only if it would not be there anyway. So a name or a size moves no other."""

    def same_in(found: list[Place], place: Place) -> Place | None:
        on_road = (other for other in found if other.road == place.road)
        return next((other for other in on_road if abs(other.chainage_m - place.chainage_m) < SAME_PLACE_M), None)

    fixed: list[Place] = []
    while True:
        found = lay_out(fixed)
        matched = {number: same_in(found, place) for number, place in decided.items()}
        missing = [place for number, place in decided.items() if matched[number] is None and place not in fixed]
        if not missing:
            return found, {number: matched[number] or place for number, place in decided.items()}
        fixed += missing


def _relief(
    study: Study, roadway: Roadway, places: list[Place], kept: list[Place], options: StepOptions, feedback: Feedback
) -> list[Place]:
    """A relief culvert's outflow may fill the ditch of a road below, so this goes round more than once."""
    years = ditch_years(options, options)
    rains = DitchRain(study, options, {years}, feedback)
    shape = Trapezoid(options.ditch_bed_m, options.ditch_side_slope)
    capacity = cache(partial(capacity_m3s, shape, linings=read_linings(options.linings, feedback)))
    runoff_c = options.runoff_coefficient or SPACING_C

    @cache
    def nearest(road: int, chainage_m: float) -> int:
        return rains.nearest(roadway.roads[road].point_at(chainage_m))

    def is_full(run: Run, ground_m2: float, slope_min: float, length_m: float) -> bool:
        shedding_m2 = runoff_c * ground_m2 + PAVEMENT_C * length_m * options.road_width_m / 2
        tc_min = ditch_tc_min(slope_min, length_m, run.slopes[0])
        return rains.flow_m3s(nearest(run.road, run.stretch.foot_m), years, tc_min, shedding_m2) > capacity(
            run.slopes[0]
        )

    found = list(kept)
    for _ in range(ROUNDS):
        more = relief_places(roadway.network(places + found), least_relief_m2(study), is_full)
        ways = roadway.ways(np.array([place.road for place in more]), np.array([place.chainage_m for place in more]))
        more = [place for place, way in zip(more, ways, strict=True) if not way]
        if not more:
            break
        found += more
    network = roadway.network(places + found)
    fed = {node for node, _ in network.outfall.values()}
    by_node = dict(zip(network.nodes[len(places) :][::-1], found[::-1], strict=True))
    found = [place for node, place in by_node.items() if node in fed or place in kept]
    return sorted(found, key=lambda place: (place.road, place.chainage_m))


def _brought(study: Study, roadway: Roadway, reaching: Mapping[int, list[int]]) -> dict[int, Drainage]:
    """Finds the ground outside each crossing's catchment that the ditches drain to it."""
    strips = roadway.strips
    outside = {
        crossing.id: np.array(reaching.get(crossing.id, []), np.int64)
        if crossing.is_relief
        else roadway.outside_own_catchment(crossing, reaching.get(crossing.id, []))
        for crossing in study.crossings
    }
    fed = [crossing.id for crossing in study.crossings if len(outside[crossing.id]) and not crossing.is_relief]
    wholes = dict(
        zip(fed, on_all_cores(shapely.union_all, [strips.geometry[outside[number]] for number in fed]), strict=True)
    )

    def drainage_of(crossing: Crossing) -> Drainage:
        own = outside[crossing.id]
        ground = (
            _ditch_catchment(crossing, wholes[crossing.id], strips.area_km2[own].sum())
            if crossing.id in wholes
            else None
        )
        ditch_km2 = or_nan(ground.ditch_km2) if ground else 0.0
        cut_off_km2 = strips.area_km2[own[strips.cut_off[own] > 0]].sum()
        is_cut_off = cut_off_km2 > CUT_OFF_SHARE * (or_nan(crossing.position.area_km2) + ditch_km2)
        return Drainage(ditch_km2=ditch_km2, ditch_catchment=ground).with_flags(
            {DrainageFlags.ditch_area_cut_off: is_cut_off}
        )

    return {crossing.id: drainage_of(crossing) for crossing in study.crossings}


def _ditch_catchment(crossing: Crossing, whole: shapely.Geometry, area_km2: float) -> DitchCatchment | None:
    shape = whole
    # A given point's own cell may lie inside a strip, or a regional catchment over it.
    if crossing.position.origin != "stream" or CatchmentFlags.regional_dem in crossing.flags:
        shape = whole - present(crossing.catchment.outline).geometry
    share = shape.area / whole.area
    if not share > 1e-6:
        return None
    parts = shapely.get_parts(shape)
    return DitchCatchment(ditch_km2=share * area_km2, geometry=shapely.multipolygons(parts[shapely.area(parts) > 0]))


def _balance(
    study: Study, roadway: Roadway, network: Network, numbers_at: Mapping[int, list[int]]
) -> tuple[BalanceEntry, ...]:
    inflows = network.inflows
    kinds = roadway.strips.kind.tolist()

    def fate(node: int, way: str) -> tuple[int | None, str]:
        for lower in network.way_down(node):
            if lower in numbers_at:
                return numbers_at[lower][0], way
            if lower in network.ends:
                return None, "end" if network.ends[lower][2] == END else "sag"
            if kinds[lower] != "passing":
                return None, "open" if kinds[lower] == "stream" else "beside"
        return None, "beside"

    totals_km2 = defaultdict[tuple[int | None, str], float](float)
    for strip, area_m2 in enumerate(inflows.area_m2.tolist()):
        if inflows.is_stream[strip]:
            key = fate(strip, "stream")
        elif strip in network.outfall:
            node, is_at_inlet = network.outfall[strip]
            key = fate(node, "ditch" if is_at_inlet or node not in numbers_at else "outlet")
        else:
            key = None, "passes" if inflows.passes[strip] else "end"
        totals_km2[key] += area_m2 / 1e6
    # A crossing that no water reaches first, or that shares another's, is listed too.
    listed = {number for number, _ in totals_km2}
    for crossing in study.crossings:
        if crossing.id not in listed:
            totals_km2[crossing.id, "ditch" if crossing.is_relief else "stream"] = 0.0
    return tuple(
        BalanceEntry(crossing_id=number, way=way, area_km2=totals_km2[number, way])
        for number in (*study.numbers, None)
        for way in WAYS
        if (number, way) in totals_km2
    )
