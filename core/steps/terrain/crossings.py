"""Finding the crossings along the road, or snapping the user's."""

from collections.abc import Iterator
from contextlib import suppress
from math import isnan, nan

import numpy as np
import shapely

from ...catalog import CROSSINGS
from ...catalog.crossings import CROSSING_STEP, CrossingOptions, OpenStream, Position, PositionFlags, RoadReach
from ...catalog.parameters import Source
from ...catchments.crossings import Reach, RoadCrossing, find_crossings, skew_deg
from ...catchments.roads import Roads
from ...catchments.snapping import above_road, snap_radius_m
from ...errors import InputError, present
from ...feedback import Feedback
from ...files.study.loading import holds_results, load_points, load_study
from ...study.crossing import Crossing
from ...study.open_streams import warn_of_open_streams
from ...study.run_info import HEIGHTS_IN
from ...study.site import Site
from ...study.stored_roads import road_records
from ...study.study import Study
from .cuts import with_cuts
from .outlets import NO_OUTLET, as_new_points, on_dem, outlet_positions, snap_points, with_snap_flag
from .routed_site import RoutedSite

OFF_ROAD_M = 100.0
BESIDE_ROAD_M = 25.0  # further than the end of a barrel


def given_crossings(options: CrossingOptions, feedback: Feedback) -> Study | None:
    if options.crossings is None:
        if options.road is None:
            raise InputError("Give --road, --crossings or both.")
        return None
    study = load_points(options.crossings, feedback)
    if not study.crossings:
        raise InputError(f"{options.crossings}: has no points. Check the layer, and any filter or selection on it.")
    file = Source(options.crossings.path)
    if options.road is None and options.crossings.layer in (None, CROSSINGS.name) and holds_results(file):
        # Without a road, only the earlier results can tell which streams have lost their crossing.
        with suppress(InputError):
            warn_of_open_streams(load_study(file, feedback), feedback)
    return study


def located_crossings(
    routed: RoutedSite, given: Study | None, options: CrossingOptions, feedback: Feedback, stays: bool = False
) -> Study:
    """A given point moves to its stream, unless it `stays`. Every stream that is found is listed as open for now."""
    feedback.progress(0, "Finding the crossings")
    found: list[RoadCrossing] = []
    reaches: list[Reach] = []
    if routed.roads:
        found, reaches = find_crossings(routed.flow, routed.roads, options.min_area_ha * 1e4, options.merge_m)
        found = [at.flagged(PositionFlags.joined_streams) if at.outlet in routed.joined else at for at in found]
    if given is None and not found:
        feedback.warn(f"No stream of {options.min_area_ha:g} ha crosses the road. Lower --min-area-ha to find smaller.")

    study = (given or Study(crs=routed.flow.grid.crs)).beginning(CROSSING_STEP, CrossingOptions.part(options))
    if given is None:
        study = study.with_crossings(_along_road(routed, found))
    else:
        study = _snapped(routed, as_new_points(study, CROSSING_STEP in given.steps_done), found, options, stays)
    study = study.noting(CROSSING_STEP, HEIGHTS_IN, routed.dem.z_unit)
    if routed.roads:
        study = study.with_site(_road_layers(routed, routed.roads, found, reaches))
        _warn_of_reaches(reaches, feedback)
        _warn_of_streams_led_away(routed, routed.roads, options, feedback)
    return with_cuts(study, routed).finished(CROSSING_STEP, feedback)


def _along_road(routed: RoutedSite, found: list[RoadCrossing]) -> Iterator[Crossing]:
    pixels = np.array([crossing.hit.point for crossing in found]).reshape(-1, 2)
    outlets = outlet_positions(routed, pixels, np.array([crossing.outlet for crossing in found], np.int64))
    for number, (crossing, outlet) in enumerate(zip(found, outlets, strict=True), 1):
        on_road = _on_road(routed, crossing.hit.cell, crossing.hit.road, crossing.hit.chainage_m)
        yield Crossing(number, outlet | on_road | Position(origin="stream", flags=crossing.flags))


def _on_road(routed: RoutedSite, cell: int, road: int, chainage_m: float) -> Position:
    roads = present(routed.roads)
    alignment = roads.alignments[road]
    return Position(
        road_id=alignment.road_id,
        chainage_m=chainage_m,
        station=alignment.station_at(chainage_m),
        skew_deg=None if cell == NO_OUTLET else skew_deg(routed.flow, roads, cell, road, chainage_m),
    )


def _snapped(
    routed: RoutedSite, study: Study, found: list[RoadCrossing], options: CrossingOptions, stays: bool
) -> Study:
    flow = routed.flow
    grid = flow.grid
    study, given = on_dem(study, routed)
    snaps = snap_points(routed, given, options, options.min_area_ha)
    radius_m = snap_radius_m(flow, options.snap_m)
    at_road = {crossing.outlet: crossing for crossing in found}
    places = {cell: crossing.hit.point for cell, crossing in at_road.items()}
    cells = np.array(
        [
            above_road(flow, snap.cell, pixel, places, radius_m) if snap.cell else NO_OUTLET
            for snap, pixel in zip(snaps, given, strict=True)
        ]
    )
    pixels = np.where((cells == NO_OUTLET)[:, None] | stays, given, grid.centres(cells))
    on_roads = [Position() for _ in cells]
    if routed.roads:
        nearest = zip(*routed.roads.nearest(np.nan_to_num(pixels)), strict=True)
        for row, (cell, (road, chainage_m, offset_m)) in enumerate(zip(cells.tolist(), nearest, strict=True)):
            stream = at_road.get(cell)
            if stream and not stays and grid.gap_m(given[row], stream.hit.point) <= max(radius_m, grid.cell_m):
                pixels[row] = stream.hit.point
                on_road = _on_road(routed, cell, stream.hit.road, stream.hit.chainage_m)
            else:
                on_road = _beside_road(routed, cell, road, chainage_m, nan if isnan(pixels[row, 0]) else offset_m)
            on_roads[row] = on_road.with_flags(dict.fromkeys(stream.flags if stream else (), True))

    moved_m = np.where(
        cells == NO_OUTLET, np.nan, grid.gap_m(np.nan_to_num(given), grid.centres(cells) if stays else pixels)
    )
    outlets = outlet_positions(routed, pixels, cells)
    return study.with_parts(
        with_snap_flag(crossing.position | outlets[row] | on_roads[row], snaps[row])
        | Position(origin="given", snap_m=moved_m[row])
        for row, crossing in enumerate(study.crossings)
    )


def _beside_road(routed: RoutedSite, cell: int, road: int, chainage_m: float, offset_m: float) -> Position:
    if not abs(offset_m) <= OFF_ROAD_M:
        nowhere = Position(road_id="", chainage_m=None, station="", skew_deg=None)
        return nowhere.with_flags({PositionFlags.off_road: True})
    is_far = abs(offset_m) > max(BESIDE_ROAD_M, 1.5 * routed.flow.grid.cell_m)
    return _on_road(routed, cell, road, chainage_m).with_flags({PositionFlags.off_road: is_far})


def _road_layers(routed: RoutedSite, roads: Roads, found: list[RoadCrossing], reaches: list[Reach]) -> Site:
    grid = routed.flow.grid
    alignments = roads.alignments
    along = (
        RoadReach(
            road_id=alignments[reach.road].road_id,
            start_m=reach.start_m,
            end_m=reach.end_m,
            area_km2=reach.area_m2 / 1e6,
            changes_side=reach.changes_side,
            geometry=shapely.LineString(alignments[reach.road].point_at(np.linspace(reach.start_m, reach.end_m, 20))),
        )
        for reach in reaches
    )
    points = shapely.points(grid.to_map(np.array([crossing.hit.point for crossing in found]).reshape(-1, 2)))
    streams = (
        OpenStream(
            road_id=alignments[crossing.hit.road].road_id,
            station=alignments[crossing.hit.road].station_at(crossing.hit.chainage_m),
            area_km2=routed.flow.area_m2[crossing.outlet] / 1e6,
            geometry=point,
        )
        for crossing, point in zip(found, points, strict=True)
    )
    return Site(roads=road_records(alignments, grid.crs), reaches=tuple(along), open_streams=tuple(streams))


def _warn_of_reaches(reaches: list[Reach], feedback: Feedback) -> None:
    if strays := sum(not reach.changes_side for reach in reaches):
        feedback.warn(
            f"along_road: in {strays} place(s) a stream strays over the centre line and comes back. There is no "
            "crossing, but the stream needs a channel beside the road. See the layer road_reaches."
        )


def _warn_of_streams_led_away(routed: RoutedSite, roads: Roads, options: CrossingOptions, feedback: Feedback) -> None:
    if routed.unguided_m2 is None:
        return
    grid = routed.flow.grid
    least_m2 = options.min_area_ha * 1e4
    on_road = roads.cells_around(0)
    cells = on_road[routed.unguided_m2[on_road] >= 2 * least_m2]
    near = shapely.STRtree(shapely.points(grid.centres(roads.cells_beside)))
    cell, beside = near.query(shapely.points(grid.centres(cells)), "dwithin", OFF_ROAD_M / grid.cell_m)
    now_m2 = np.zeros(len(cells))
    np.maximum.at(now_m2, cell, routed.flow.area_m2[roads.cells_beside[beside]])
    if len(lost := cells[now_m2 < least_m2]):
        largest = lost[np.argmax(routed.unguided_m2[lost])]
        (index,), (chainage_m,), _ = roads.nearest(grid.centres(largest[None]))
        road = roads.alignments[index]
        feedback.warn(
            f"{options.streams}: leads away streams that by the DEM alone would meet the road, the largest of "
            f"{routed.unguided_m2[largest] / 1e6:.3g} km² at station {road.station_at(chainage_m)} of road "
            f"{road.road_id}. They have no crossing: check the map there."
        )
