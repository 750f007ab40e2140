"""Relief culverts as crossings. They have no stream, so all is measured on the stored strips and levels."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import count

import numpy as np
import shapely

from ... import text
from ...catalog.catchments import Catchment, CatchmentFlags, CatchmentOptions, LongestPath, Outline
from ...catalog.crossings import Position
from ...catalog.culvert_sites import GROUND_STEP, Ground
from ...catalog.decisions import ADDED, MOVED, KnownPlace, Overrides
from ...catalog.records import or_nan
from ...catchments.alignments import Alignment
from ...catchments.ditch_network import Network, Place, Run
from ...catchments.profile import Profile
from ...hydraulics.ditch import MIN_DITCH_SLOPE
from ...study.codec import parsed_flags
from ...study.crossing import Crossing
from ...study.register import gaps_m, same_streams
from ...study.study import Study
from ...terrain.kernels import on_all_cores
from ..terrain.catchments import path_measures
from ..terrain.culvert_ground import relief_ground
from ..terrain.merging import along_the_roads
from ..terrain.roadside import DEM_FLAGS
from .roadway import Roadway

SAME_RELIEF_M = 50.0
FOLLOWS_M = 100.0
DITCH_VERTEX_M = 20.0


def decided_relief(study: Study, roadway: Roadway) -> dict[int, Place]:
    """One that has a decision stays where it was, or at the nearest place on a road that has moved a little."""
    decided = study.decisions.numbers - study.decisions.displaced - study.by_id.keys()
    lines = [road.line for road in roadway.roads]
    places = {}
    for number, known in study.register.places.items():
        if number not in decided or known.core_x is not None or known.geometry is None:
            continue
        index = int(shapely.distance(known.geometry, lines).argmin())
        road = roadway.roads[index]
        on_map = np.r_[0, np.cumsum(np.hypot(*np.diff(road.xy, axis=0).T))]
        chainage_m = float(np.interp(lines[index].project(known.geometry), on_map, road.chainage_m))
        if gaps_m(study.crs, [known.geometry], [shapely.Point(road.point_at(chainage_m))])[0] <= FOLLOWS_M:
            places[number] = Place(index, chainage_m)
    return places


def with_relief_culverts(
    study: Study, roadway: Roadway, others: list[Place], found: list[Place], decided: Mapping[int, Place]
) -> Study:
    """Adds them under the numbers that they had, but not those that the engineer removed or moved."""
    if not found:
        return study
    network = roadway.network(others + found)
    areas_km2 = network.loads_m2()[network.nodes[len(others) :]] / 1e6
    positions = [_position(roadway.roads[place.road], place.chainage_m) for place in found]
    places = [
        KnownPlace(area_km2=area_km2, geometry=at.geometry) for area_km2, at in zip(areas_km2, positions, strict=True)
    ]
    numbers = _numbers(
        study, places, {found.index(place): number for number, place in decided.items() if place in found}
    )
    of_dem = Catchment(flags=parsed_flags(study.info.fact(DEM_FLAGS)))
    added = [
        Crossing(number, position, of_dem)
        for number, position in zip(numbers, positions, strict=True)
        if number not in study.decisions.displaced
    ]
    study = replace(study, register=study.register.with_places(dict(zip(numbers, places, strict=True))))
    if not added:
        return study
    return along_the_roads(_with_road_classes(study.with_crossings([*study.crossings, *added])).with_user_values())


def _position(road: Alignment, chainage_m: float) -> Position:
    return Position(
        origin="sag",
        road_id=road.road_id,
        chainage_m=chainage_m,
        station=road.station_at(chainage_m),
        skew_deg=0,
        geometry=shapely.Point(road.point_at(chainage_m)),
    )


def _numbers(study: Study, places: list[KnownPlace], decided: Mapping[int, int]) -> list[int]:
    """`decided` has the numbers that are settled, by position among the places."""
    known = study.register.places
    added = {decision.crossing_id for decision in study.decisions.of(ADDED)}
    moved = {decision.crossing_id for decision in study.decisions.of(MOVED)}
    in_use = study.by_id.keys() | added
    of_others = (in_use - moved) | study.register.streams
    former = {number: KnownPlace(geometry=place.geometry) for number, place in known.items() if number not in of_others}
    same = same_streams(former, dict(enumerate(places)), {}, study.crs, SAME_RELIEF_M)
    same = {at: number for at, number in same.items() if number not in decided.values()} | dict(decided)
    free = (number for number in count(max([0, *known, *(in_use - added)]) + 1) if number not in in_use)
    return [same[at] if at in same else next(free) for at in range(len(places))]


def _with_road_classes(study: Study) -> Study:
    """If the crossings came with their roads' classes, the relief culverts get theirs too."""
    column = text.find_column(study.user_fields.of_input, Overrides.road_class.own_field)
    if column is None:
        return study

    def class_at(position: Position) -> str:
        levels = study.levels_by_road.get(position.road_id)
        return (
            text.plain(levels.road_class[np.abs(levels.chainage_m - or_nan(position.chainage_m)).argmin()])
            if levels
            else ""
        )

    pairs = zip(study.crossings, study.user_texts(column), strict=True)
    classes = [class_at(crossing.position) if crossing.is_relief else own for crossing, own in pairs]
    return replace(study, user_fields=study.user_fields.with_input(column, study.numbers, classes))


def with_relief_measured(
    study: Study, roadway: Roadway, network: Network, nodes: Mapping[int, int], reaching: Mapping[int, list[int]]
) -> Study:
    """Each one's catchment is all that reaches it, and its flow path runs down a slope and along the ditch."""
    strips = roadway.strips
    numbers = [crossing.id for crossing in study.crossings if crossing.is_relief]
    joined = on_all_cores(_joined, [strips.geometry[reaching.get(number, [])] for number in numbers])
    outlines = dict(zip(numbers, joined, strict=True))
    sheet_m = study.info.number(CatchmentOptions.sheet_length_m, otherwise=CatchmentOptions.sheet_length_m.default)
    number_at = {node: number for number, node in nodes.items()}
    runs = {strip: run for run in network.runs[::-1] if run.kind == "side" for strip in run.strips}

    def measured(crossing: Crossing) -> Crossing:
        node = nodes[crossing.id]
        own = reaching.get(crossing.id, [])
        direct = [strip for strip in own if strip in network.outfall and network.outfall[strip][0] == node]
        below = next((number_at[lower] for lower in network.way_down(network.onward[node]) if lower in number_at), None)
        catchment = crossing.catchment | Catchment(downstream_id=below, longest_path=LongestPath())
        area_km2 = None
        if direct:
            main = max(direct, key=lambda strip: (round(network.inflows.area_m2[strip]), -strip))
            catchment |= _flow_path(roadway, runs[main], main, or_nan(crossing.position.chainage_m), sheet_m)
            area_km2 = network.inflows.area_m2[own].sum() / 1e6
        catchment |= Catchment(outline=Outline(area_km2=area_km2, downstream_id=below, geometry=outlines[crossing.id]))
        return crossing.with_parts(
            crossing.position | Position(area_km2=area_km2),
            catchment.with_flags({CatchmentFlags.dem_hole: (strips.has_hole[own] > 0).any()}),
            relief_ground(study, crossing) if GROUND_STEP in study.steps_done else Ground(),
        )

    return study.with_crossings(measured(crossing) if crossing.is_relief else crossing for crossing in study.crossings)


def _joined(shapes: np.ndarray) -> shapely.MultiPolygon | None:
    return shapely.multipolygons(shapely.get_parts(shapely.union_all(shapes))) if len(shapes) else None


def _flow_path(roadway: Roadway, run: Run, strip: int, foot_m: float, sheet_m: float) -> Catchment:
    slope = shapely.get_coordinates(roadway.paths[strip], include_z=True)
    length_m = roadway.strips.length_m[strip]
    top_m = roadway.strips.chainage_m[strip]
    at_m = np.linspace(top_m, foot_m, int(abs(foot_m - top_m) / DITCH_VERTEX_M) + 2)[1:]
    in_ditch_m = np.abs(at_m - top_m) + 0.01
    ground_m = np.interp(at_m, run.levels.along_m, run.levels.ground_m)
    bed_m = np.minimum(ground_m, slope[-1, 2] - MIN_DITCH_SLOPE * in_ditch_m)
    points = np.concatenate([slope, np.column_stack([roadway.roads[run.road].point_at(at_m), bed_m])])
    profile = Profile(np.concatenate([np.linspace(0, length_m, len(slope)), length_m + in_ditch_m]), points[:, 2])
    channel_head_m = length_m - roadway.strips.channel_m[strip]
    catchment = path_measures(profile, shapely.LineString(points), sheet_m, channel_head_m)
    return catchment | Catchment(basin_slope=profile.segment(0, length_m).slope)
