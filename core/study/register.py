"""Every crossing that a study has had, so that it keeps its number when the ground or the road changes."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import log, sqrt
from typing import Self

import numpy as np
import shapely
from pyproj import CRS

from ..catalog.decisions import KnownPlace
from ..catalog.records import or_nan
from ..feedback import Feedback
from ..terrain.grid import ground_distance_m
from .crossing import Crossing

SAME_PLACE_M = 30.0
FARTHEST_M = 1000.0
SAME_STREAM_RATIO = 2.0  # the areas of one stream are within this ratio
SAME_CORE_SHARE = 0.5  # of the root of the area: the most by which the middle of one stream's path shifts
DOUBT_M = 10.0  # two matches that are this close to equal cannot be told apart
NOTABLE_M = 5.0
NOTABLE_SHARE = 0.1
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

    A crossing that has moved is known by its catchment, and not by being near. A stream is never matched with a
    relief culvert, and a crossing that two others match equally well is matched with neither.
    """
    holding = _holding_cores(known, outlines)
    candidates = sorted(
        (new, old)
        for new, old in _nearest_pairs(known, found) | holding
        if has_stream(found[new]) == has_stream(known[old])
    )
    distances_m = gaps_m(
        crs, [found[new].geometry for new, _ in candidates], [known[old].geometry for _, old in candidates]
    )
    core_gaps_m = gaps_m(
        crs, [_core(found[new]) for new, _ in candidates], [_core(known[old]) for _, old in candidates]
    )
    limit = log(SAME_STREAM_RATIO)
    scored = []
    for (new, old), distance_m, core_gap_m in zip(candidates, distances_m.tolist(), core_gaps_m.tolist(), strict=True):
        now_km2 = found[new].area_km2
        was_km2 = known[old].area_km2
        change = abs(log(now_km2 / was_km2)) if now_km2 and was_km2 else 0.0
        holds = (new, old) in holding
        is_same_stream = holds and distance_m <= FARTHEST_M and change <= limit
        # A stream of the same size may meet the road at the same place from its other side.
        comes_from_elsewhere = core_gap_m > SAME_CORE_SHARE * 1000 * sqrt(max(now_km2 or 0, was_km2 or 0))
        is_same_place = distance_m <= same_place_m and (holds or (change <= limit and not comes_from_elsewhere))
        if is_same_stream or is_same_place or distance_m < 0.01:
            scored.append((distance_m + METRES_PER_LOG_RATIO * change, new, old))
    numbers: dict[int, int] = {}
    taken = set()
    rivals = defaultdict(list)
    for score, new, old in scored:
        rivals[old].append((score, new))
    for score, new, old in sorted(scored):
        if new not in numbers and old not in taken:
            close = [
                other
                for rival, other in rivals[old]
                if other != new and other not in numbers and rival < score + DOUBT_M
            ]
            if score < 1 or not close:
                numbers[new] = old
            taken.add(old)
    return numbers


def has_stream(place: KnownPlace) -> bool:
    return place.core_x is not None


def _core(place: KnownPlace) -> shapely.Point | None:
    return shapely.Point(place.core_x, place.core_y) if has_stream(place) else None


def warn_of_move(number: int, was: KnownPlace, now: KnownPlace, crs: CRS | None, feedback: Feedback) -> None:
    """This is for a crossing that has decided values."""
    (distance_m,) = gaps_m(crs, [now.geometry], [was.geometry])
    now_km2 = or_nan(now.area_km2)
    was_km2 = or_nan(was.area_km2)
    if distance_m > NOTABLE_M or abs(now_km2 - was_km2) > NOTABLE_SHARE * was_km2:
        feedback.warn(
            f"Crossing {number} has moved {distance_m:.0f} m, and drains {now_km2:.3g} km² where it drained "
            f"{was_km2:.3g}. Its decisions stand: check that they still suit it, above all any typed level."
        )


def _nearest_pairs(known: Places, found: Places) -> set[tuple[int, int]]:
    """Pairs each crossing with the nearest of its own kind on the other side, both ways."""
    pairs = set()
    for kind in (True, False):
        old, new = ({key: at.geometry for key, at in side.items() if has_stream(at) == kind} for side in (known, found))
        old_points, new_points = (np.array(list(side.values()), object) for side in (old, new))
        pairs |= _numbered(shapely.STRtree(old_points).query_nearest(new_points), list(new), list(old))
        pairs |= _numbered(shapely.STRtree(new_points).query_nearest(old_points)[::-1], list(new), list(old))
    return pairs


def _holding_cores(known: Places, outlines: Mapping[int, shapely.Geometry]) -> set[tuple[int, int]]:
    """Pairs each catchment with the known crossings whose main streams it holds."""
    cores = [_core(place) for place in known.values()]
    rows = shapely.STRtree(cores).query(np.array(list(outlines.values()), object), "intersects")
    return _numbered(rows, list(outlines), list(known))


def _numbered(rows: np.ndarray, found: list[int], known: list[int]) -> set[tuple[int, int]]:
    return {(found[new], known[old]) for new, old in rows.T.tolist()}
