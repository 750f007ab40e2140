"""Each inlet's neighbours, and the ground and the road on the way to them."""

from collections.abc import Mapping
from itertools import groupby
from math import inf, isnan, radians
from typing import NamedTuple

import numpy as np

from ...catalog.crossings import PositionFlags
from ...catalog.culvert_flags import CulvertFlags
from ...catalog.drainage import RoadLevels
from ...catalog.records import or_nan
from ...catchments.alignments import Series, levels_on
from ...errors import present
from ...hydraulics.layout import DITCH_DEPTH_M
from ...hydraulics.toe import Toe
from ...study.crossing import Crossing
from ...study.study import Study
from ...terrain.grid import metres_per_unit
from .cases import Case

# A block must stand clear of an inlet and its wingwalls.
BESIDE_RELIEF_M = 3.0
BESIDE_STREAM_M = 8.0

LEFT, RIGHT = 1, -1


class Way(NamedTuple):
    toe: Toe
    leads_to: int | None  # the next crossing; None at the road's end


class Inlet(NamedTuple):
    side: int  # LEFT or RIGHT, looking the way the chainage grows
    back: Way
    ahead: Way

    @property
    def ways(self) -> tuple[Way, Way]:
        return self.back, self.ahead


def inlets_of(study: Study, cases: Mapping[int, Case], profiles: Mapping[str, Series]) -> dict[int, Inlet]:
    """They come in order along each road. A crossing is left out if its levels are not those of the stored ground."""

    def place(crossing: Crossing) -> tuple[str, float]:
        return crossing.position.road_id, or_nan(crossing.position.chainage_m)

    on_roads = [
        crossing
        for crossing in study.crossings
        if crossing.position.road_id in study.levels_by_road
        and None not in (crossing.position.chainage_m, crossing.ground.flow_azimuth_deg, crossing.ground.dem_bed_m)
        and PositionFlags.off_road not in crossing.flags
        and CulvertFlags.levels_differ not in cases[crossing.id].flags
    ]
    inlets = {}
    for road, grouped in groupby(sorted(on_roads, key=place), lambda crossing: crossing.position.road_id):
        levels = study.levels_by_road[road]
        row = [None, *grouped, None]
        for before, crossing, after in zip(row, row[1:], row[2:], strict=False):
            crossing = present(crossing)
            case = cases[crossing.id]
            side = _inlet_side(crossing, levels, study)
            ways = (
                Way(_toe(crossing, other, way, side, case, levels, profiles.get(road)), other.id if other else None)
                for other, way in ((before, -1), (after, 1))
            )
            inlets[crossing.id] = Inlet(side, *ways)
    return inlets


def _inlet_side(crossing: Crossing, levels: RoadLevels, study: Study) -> int:
    around_m = or_nan(crossing.position.chainage_m) + np.array([-5.0, 5.0])
    ends = np.array([np.interp(around_m, levels.chainage_m, axis) for axis in (levels.x, levels.y)])
    east, north = np.diff(ends).ravel() * metres_per_unit(study.map_crs, ends[:, 0])
    turn = radians(or_nan(crossing.ground.flow_azimuth_deg)) - np.arctan2(east, north)
    return LEFT if np.sin(turn) > 0 else RIGHT


def _toe(
    crossing: Crossing,
    other: Crossing | None,
    way: int,
    side: int,
    case: Case,
    levels: RoadLevels,
    profile: Series | None,
) -> Toe:
    """`way` is 1 where the chainage grows, and -1 where it falls."""
    start_m = or_nan(crossing.position.chainage_m)
    end_m = or_nan(other.position.chainage_m) - way * _clear_m(other) if other else way * inf
    first_m = start_m + way * _clear_m(crossing)
    low_m, high_m = (first_m, end_m)[::way]
    between = slice(np.searchsorted(levels.chainage_m, low_m, "right"), np.searchsorted(levels.chainage_m, high_m))
    at_m = np.r_[first_m, levels.chainage_m[between][::way]]

    rise = np.asarray(side * np.nan_to_num(np.interp(at_m, levels.chainage_m, levels.cross_slope)))
    road_m = _road_m(np.r_[start_m, at_m], case, levels, profile)[1:]
    # Where the ground rises away from the road, the toe is a little higher than the centre line.
    centre_m = np.asarray(np.interp(at_m, levels.chainage_m, levels.ground_elev_m))
    ground_m = np.nan_to_num(centre_m + np.maximum(rise, 0) * case.setting.road_width_m / 2, nan=inf)
    return Toe(at_m, np.minimum(ground_m, road_m - DITCH_DEPTH_M), ground_m, rise, road_m)


def _clear_m(crossing: Crossing) -> float:
    return BESIDE_RELIEF_M if crossing.is_relief else BESIDE_STREAM_M


def _road_m(at_m: np.ndarray, case: Case, levels: RoadLevels, profile: Series | None) -> np.ndarray:
    """The first place is the crossing. A grade that was typed there moves the whole line by as much."""
    grade = case.grade
    road_m = levels_on(profile, at_m)
    own_m = levels.dem_elev_m if grade.source == "dem" else levels.road_z_m
    road_m = np.where(np.isnan(road_m), levels_on((levels.chainage_m, own_m), at_m), road_m)
    if grade.source == "field" and not isnan(road_m[0]):
        road_m += grade.elev_m - road_m[0]
    return np.nan_to_num(road_m, nan=inf, posinf=inf)
