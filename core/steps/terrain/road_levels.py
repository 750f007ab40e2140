"""The levels of a study's roads, from Z values or a profile table."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ... import text
from ...catalog.crossings import Position
from ...catalog.culvert_sites import GradeOptions
from ...catalog.parameters import Source
from ...catchments.alignments import Alignment, Series
from ...catchments.stationing import Stationing
from ...catchments.stream_bed import heights_at
from ...errors import InputError
from ...feedback import Feedback
from ...files.gis.dem import Dem
from ...files.height_units import METRES_PER_UNIT
from ...files.roads.profile import read_profile
from ...study.run_info import HEIGHTS_IN
from ...study.study import Study

OFF_GROUND_M = 30.0  # no road is this far from the ground for half its length
OTHER_UNIT_M = 5.0


def with_z_in_metres(road: Alignment, dem: Dem, options: GradeOptions, feedback: Feedback) -> Alignment | None:
    """Its heights are NaN where it has none. None if it has some that fit the ground in no unit."""
    unit = options.road_z_unit
    if road.design and road.design.grade and unit != "ignore":  # its file states the unit
        return road if unit or not _gap_m(road, road.height_m, dem) > OFF_GROUND_M else None
    ground_m = heights_at(dem.heights, dem.grid, dem.grid.to_pixels(road.xy))
    # Programs write 0 for a height that was never set.
    unset = (road.height_m == 0) & (~(np.abs(ground_m) < 1) | (not np.nan_to_num(road.height_m).any()))
    heights = np.where(unset | (unit == "ignore"), np.nan, road.height_m)
    if np.isnan(heights).all():
        return replace(road, height_m=heights)
    if unit is None:
        if len(heights) > 2 and np.nanmin(heights) == np.nanmax(heights):
            feedback.warn(
                "A road whose Z values are all the same was taken to have no grade line. If it is level, give "
                "--road-z-unit."
            )
            return replace(road, height_m=np.full(len(heights), np.nan))
        unit, other = (dem.z_unit, "m") if dem.z_unit.endswith("ft") else ("m", "ft")
        gap_m = {tried: _gap_m(road, heights * METRES_PER_UNIT[tried], dem) for tried in (unit, other)}
        if np.isnan(gap_m[unit]):
            return replace(road, height_m=np.full(len(heights), np.nan))
        if gap_m[unit] > max(OTHER_UNIT_M, 3 * gap_m[other]):
            unit = other
        if gap_m[unit] > OFF_GROUND_M:
            return None
        if unit == other:
            feedback.warn(
                f"The road's Z values were taken as {unit}, as only that fits the DEM. If not, give --road-z-unit."
            )
    return replace(road, height_m=heights * METRES_PER_UNIT[unit])


def _gap_m(road: Alignment, heights_m: np.ndarray, dem: Dem) -> float:
    """How far these heights usually are from the ground. NaN if none of them is over the DEM."""
    along_m = np.linspace(road.chainage_m[0], road.chainage_m[-1], 200)
    ground_m = heights_at(dem.heights, dem.grid, dem.grid.to_pixels(road.point_at(along_m)))
    gaps_m = np.abs(np.interp(along_m, road.chainage_m, heights_m) - ground_m)
    return np.nan if np.isnan(gaps_m).all() else float(np.nanmedian(gaps_m))


def read_road_profiles(
    source: Source, stationings: Mapping[str, Stationing], height_unit: str, feedback: Feedback
) -> dict[str, Series]:
    """Gives the profile table's chainages and levels by road. `stationings` has every road that there is."""
    table = read_profile(source, feedback, height_unit in ("ft", "us-ft"))
    if set(table.rows_by_road) == {""}:
        if len(stationings) > 1:
            raise InputError(f"{source}: has no column road_id, and there are {len(stationings)} roads. Add it.")
        names = dict.fromkeys(stationings, "")
    else:
        names = {road: text.code(road) for road in stationings if text.code(road) in table.rows_by_road}
    if strangers := set(table.rows_by_road) - set(names.values()):
        raise InputError(f"{source}: there is no road {min(strangers)!r}. Use a road_id such as {min(stationings)!r}.")
    return {road: table.series(name, stationings[road]) for road, name in names.items()}


def road_profiles(study: Study, options: GradeOptions, feedback: Feedback) -> dict[str, Series]:
    """Reads the profile table, if there is one, and warns of the crossings that it does not reach."""
    if options.profile is None:
        return {}
    study.require(Position.chainage_m, remedy="--profile needs it. Give a road, or add the field.")
    study.verify(Position.chainage_m)
    positions = [crossing.position for crossing in study.crossings]
    stationings = {position.road_id: Stationing() for position in positions if position.road_id}
    stationings |= {name: road.stationing for name, road in study.roads.items()}
    height_unit = study.info.fact(HEIGHTS_IN)
    profiles = read_road_profiles(options.profile, stationings or {"": Stationing()}, height_unit, feedback)
    for road, (along_m, _) in profiles.items():
        own_m = np.array([position.chainage_m for position in positions if position.road_id == road], float)
        if beyond := int(((own_m < along_m[0]) | (own_m > along_m[-1])).sum()):
            feedback.warn(
                f"{options.profile}: runs from chainage {along_m[0]:,.0f} to {along_m[-1]:,.0f} m, and so gives no "
                f"level to {beyond} of {len(own_m)} crossings on its road. Check its stations and their unit."
            )
    return profiles
