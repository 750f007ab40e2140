"""The stored strips and levels of the roads, as the ditch network takes them."""

from collections.abc import Iterable, Mapping
from functools import cached_property

import numpy as np
import shapely

from ...catalog.catchments import CatchmentFlags, Outline
from ...catalog.crossings import SiteOptions
from ...catalog.records import or_nan
from ...catchments.alignments import Series, levels_on
from ...catchments.ditch_network import NOWHERE, Inflows, Network, Place, lay_out
from ...catchments.roadside import Levels
from ...errors import present
from ...runoff.travel_time import MIN_SLOPE, kirpich_min
from ...study.crossing import Crossing
from ...study.overrides import measured_area_km2
from ...study.study import Study
from ...terrain.grid import metres_per_unit
from ..terrain.guides import ROAD_WAYS

SAME_STREAM_M = 100.0
SAME_STREAM_RATIO = 2.0
MEDIAN_M = 50.0
DRAWN_SHARE = 0.97  # of its area, for an outline to count as whole


class Roadway:
    """Roads are known here by their positions in `roads`, and strips by their rows."""

    def __init__(self, study: Study, profiles: Mapping[str, Series]) -> None:
        self.strips = present(study.site.strips)
        self.paths = present(study.site.strip_paths).geometry
        self.roads = list(study.roads.values())
        self.index = {road.road_id: at for at, road in enumerate(self.roads)}
        self._study = study
        self._profiles = profiles
        self._tree = shapely.STRtree(self.strips.geometry)
        self._metres = metres_per_unit(study.map_crs, self.roads[0].xy[0])

    @cached_property
    def lengths(self) -> list[tuple[int, Levels]]:
        """A road that leaves the DEM and comes back has several lengths."""
        found = []
        for name, levels in self._study.levels_by_road.items():
            along_m = levels.chainage_m
            grade_m = levels_on(self._profiles.get(name), along_m)
            grade_m = np.where(np.isnan(grade_m), levels.road_z_m, grade_m)
            steps_m = np.diff(along_m)
            breaks = np.flatnonzero(steps_m > 1.5 * steps_m.min(initial=np.inf)) + 1
            for rows in np.split(np.arange(len(along_m)), breaks):
                if len(rows) > 1:
                    found.append((self.index[name], Levels(along_m[rows], levels.ground_elev_m[rows], grade_m[rows])))
        return found

    @cached_property
    def inflows(self) -> Inflows:
        strips = self.strips
        road = np.array([self.index[name] for name in strips.road_id], np.int64)
        from_left = strips.side == "left"
        tops_m, feet_m = (shapely.get_z(shapely.get_point(self.paths, end)) for end in (0, -1))
        rows = zip(strips.length_m.tolist(), (tops_m - feet_m).tolist(), strict=True)
        slope_min = np.array(
            [kirpich_min(length_m, max(fall_m / max(length_m, 1), MIN_SLOPE)) for length_m, fall_m in rows]
        )
        onward = self.strips_at(np.column_stack([strips.exit_x, strips.exit_y]))
        onward[onward == np.arange(len(onward))] = NOWHERE
        passes = (self.facing(road, strips.chainage_m, from_left) != NOWHERE) | (
            self.ways(road, strips.chainage_m) != ""
        )
        is_stream = strips.kind != "slope"
        return Inflows(road, strips.chainage_m, from_left, is_stream, passes, strips.area_km2 * 1e6, slope_min, onward)

    def outside_own_catchment(self, crossing: Crossing, strips: list[int]) -> np.ndarray:
        """Keeps those of the strips whose water is not in the crossing's catchment already."""
        found = np.array(strips, np.int64)
        outline = crossing.catchment.outline
        if outline is None or outline.geometry is None or self._is_partly_drawn(crossing, outline):
            return found[:0]
        return found[~shapely.contains_xy(outline.geometry, self.strips.entry_x[found], self.strips.entry_y[found])]

    def _is_partly_drawn(self, crossing: Crossing, outline: Outline) -> bool:
        """The outline of a catchment that was too large for the memory does not show all that it holds."""
        if CatchmentFlags.incomplete_catchment not in crossing.flags:
            return False
        return outline.geometry.area * self._metres.prod() / 1e6 < DRAWN_SHARE * or_nan(outline.area_km2)

    def strips_at(self, points: np.ndarray) -> np.ndarray:
        found = np.full(len(points), NOWHERE)
        point, strip = self._tree.query(shapely.points(points), "intersects")
        found[point] = strip
        return found

    def points(self, road: np.ndarray, chainage_m: np.ndarray) -> np.ndarray:
        points = np.empty((len(road), 2))
        for index in np.unique(road):
            points[road == index] = self.roads[index].point_at(chainage_m[road == index])
        return points

    def facing(self, road: np.ndarray, chainage_m: np.ndarray, is_left: np.ndarray) -> np.ndarray:
        """Finds the other carriageway that runs close beside each place on that side, or else NOWHERE."""
        found = np.full(len(road), NOWHERE)
        if len(self.roads) < 2 or not len(road):
            return found
        tree = shapely.STRtree([shapely.LineString(other.xy * self._metres) for other in self.roads])
        behind, here, ahead = (self.points(road, chainage_m + way * MEDIAN_M) * self._metres for way in (-1, 0, 1))
        left = (ahead - behind)[:, ::-1] * (-1, 1) / np.maximum(np.hypot(*(ahead - behind).T), 1e-9)[:, None]
        reach = left * np.where(is_left, MEDIAN_M, -MEDIAN_M)[:, None]

        def seen_from(start: np.ndarray) -> set[tuple[int, int]]:
            sight_lines = shapely.linestrings(np.stack([start + reach / 100, start + reach], axis=1))
            return set(map(tuple, tree.query(sight_lines, "intersects").T))

        for place, other in sorted(seen_from(behind) & seen_from(here) & seen_from(ahead)):
            if other != road[place]:
                found[place] = other
        return found

    def ways(self, road: np.ndarray, chainage_m: np.ndarray) -> np.ndarray:
        return ways_at(self._study, shapely.points(self.points(road, chainage_m)))

    def places(self, crossings: Iterable[Crossing]) -> dict[int, Place]:
        """Gives the places of those crossings that are on a road, by their numbers."""
        found = {}
        for crossing in crossings:
            road = self.index.get(crossing.position.road_id)
            chainage_m = crossing.position.chainage_m
            if road is not None and chainage_m is not None:
                area_km2 = or_nan(measured_area_km2(crossing))
                stream = NOWHERE if crossing.is_relief else self._stream_at(road, chainage_m, area_km2)
                found[crossing.id] = Place(road, chainage_m, stream)
        return found

    def _stream_at(self, road: int, chainage_m: float, area_km2: float) -> int:
        near = np.flatnonzero(self.inflows.is_stream & (self.inflows.road == road))
        distances_m = np.abs(self.inflows.chainage_m[near] - chainage_m)
        change = np.abs(np.log(self.strips.upstream_km2[near] / area_km2))
        # On a regional DEM its area is another, but it is in the stream's own place.
        is_alike = (distances_m <= SAME_STREAM_M) & ((change <= np.log(SAME_STREAM_RATIO)) | (distances_m < 0.01))
        if not is_alike.any():
            return NOWHERE
        return int(near[is_alike][np.argmin((distances_m + SAME_STREAM_M * change)[is_alike])])

    def network(self, places: Iterable[Place]) -> Network:
        def beyond(road: int, chainage_m: float) -> int:
            return int(self.strips_at(self.roads[road].point_at(np.array([chainage_m])))[0])

        return lay_out(self.lengths, self.inflows, list(places), beyond)


def ways_at(study: Study, points: np.ndarray) -> np.ndarray:
    """Gives `tunnel`, `bridge` or nothing for each of these points on the roads."""
    found = np.full(len(points), "", object)
    if tagged := [guide for guide in study.site.guides if guide.kind in ROAD_WAYS]:
        lines = [guide.geometry for guide in tagged]
        one_metre = 1 / metres_per_unit(study.map_crs, shapely.get_coordinates(lines)[0]).max()
        point, line = shapely.STRtree(lines).query(points, "dwithin", one_metre)
        found[point] = np.array([guide.kind for guide in tagged], object)[line]
    return found


def least_relief_m2(study: Study) -> float:
    """Less ground than this earns no relief culvert."""
    min_area_ha = study.info.number(SiteOptions.min_area_ha, otherwise=SiteOptions.min_area_ha.default)
    return 0.1 * 1e4 * min_area_ha
