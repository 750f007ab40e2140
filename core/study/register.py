"""Every crossing that a study has had, so that it keeps its number when the ground or the road changes."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import log
from typing import Self

import numpy as np
import shapely
from pyproj import CRS

from ..catalog.decisions import KnownPlace
from ..terrain.grid import ground_distance_m
from .crossing import Crossing

SAME_PLACE_M = 30.0
FARTHEST_M = 1000.0
SAME_STREAM_RATIO = 2.0  # areas of one stream are within this ratio; at one place, within its square
METRES_PER_LOG_RATIO = 300.0  # weighs a change of area against a distance

Places = Mapping[int, KnownPlace]


@dataclass(frozen=True)
class Register:
    places: Places = field(default_factory=dict)  # where each was last found, also if it is gone
    streams: frozenset[int] = frozenset()  # the latest terrain analysis found these, whether or not they were removed

    @property
    def last_number(self) -> int:
        return max([0, *self.places])

    def with_places(self, found: Places) -> Self:
        gone = {number: place for number, place in self.places.items() if number not in found}
        return replace(self, places={**found, **gone})


def places_of(crossings: Iterable[Crossing]) -> dict[int, KnownPlace]:
    return {crossing.id: _place_of(crossing) for crossing in crossings}


def _place_of(crossing: Crossing) -> KnownPlace:
    catchment = crossing.catchment
    area_km2 = (catchment.outline and catchment.outline.area_km2) or crossing.position.area_km2
    place = KnownPlace(area_km2=area_km2, geometry=crossing.point)
    path = catchment.longest_path and catchment.longest_path.geometry
    if crossing.is_relief or not isinstance(path, shapely.LineString):  # it has no stream to be known by
        return place
    core = path.interpolate(0.5, normalized=True)
    return place | KnownPlace(core_x=core.x, core_y=core.y)


def outlines_of(crossings: Iterable[Crossing]) -> dict[int, shapely.Geometry]:
    return {crossing.id: outline.geometry for crossing in crossings if (outline := crossing.catchment.outline)}


def gaps_m(
    crs: CRS | None, one: Sequence[shapely.Geometry | None], other: Sequence[shapely.Geometry | None]
) -> np.ndarray:
    """Measures from each point to its partner. The distance is NaN where either is missing."""
    if crs is None or not len(one):
        return np.full(len(one), np.nan)
    starts, ends = (shapely.bounds(np.array(points, object)).reshape(-1, 2, 2).mean(axis=1) for points in (one, other))
    return ground_distance_m(crs, starts, ends)


def same_streams(
    known: Places,
    found: Places,
    outlines: Mapping[int, shapely.Geometry],
    crs: CRS | None,
    same_place_m: float = SAME_PLACE_M,
) -> dict[int, int]:
    """Gives the known number of each found crossing, whose catchments are `outlines`.

    A crossing that has moved is known by its catchment, and not by being near.
    """
    holding = _holding_cores(known, outlines)
    candidates = sorted(_nearest_pairs(known, found) | holding)
    distances_m = gaps_m(
        crs, [found[new].geometry for new, _ in candidates], [known[old].geometry for _, old in candidates]
    )
    limit = log(SAME_STREAM_RATIO)
    scored = []
    for (new, old), distance_m in zip(candidates, distances_m.tolist(), strict=True):
        now_km2 = found[new].area_km2
        was_km2 = known[old].area_km2
        change = abs(log(now_km2 / was_km2)) if now_km2 and was_km2 else 0.0
        holds = (new, old) in holding
        is_same_stream = holds and distance_m <= FARTHEST_M and change <= limit
        is_same_place = distance_m <= same_place_m and (change <= 2 * limit or holds or distance_m < 0.01)
        if is_same_stream or is_same_place:
            scored.append((distance_m + METRES_PER_LOG_RATIO * change, new, old))
    numbers: dict[int, int] = {}
    taken = set()
    for _, new, old in sorted(scored):
        if new not in numbers and old not in taken:
            numbers[new] = old
            taken.add(old)
    return numbers


def _nearest_pairs(known: Places, found: Places) -> set[tuple[int, int]]:
    tree = shapely.STRtree([place.geometry for place in known.values()])
    rows = tree.query_nearest(np.array([place.geometry for place in found.values()], object))
    return _numbered(rows, list(found), list(known))


def _holding_cores(known: Places, outlines: Mapping[int, shapely.Geometry]) -> set[tuple[int, int]]:
    """Pairs each catchment with the known crossings whose main streams it holds."""
    cores = [None if place.core_x is None else shapely.Point(place.core_x, place.core_y) for place in known.values()]
    rows = shapely.STRtree(cores).query(np.array(list(outlines.values()), object), "intersects")
    return _numbered(rows, list(outlines), list(known))


def _numbered(rows: np.ndarray, found: list[int], known: list[int]) -> set[tuple[int, int]]:
    return {(found[new], known[old]) for new, old in rows.T.tolist()}
