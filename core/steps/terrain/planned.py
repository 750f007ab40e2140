"""Telling a road that is only designed from one whose earthworks are in the DEM."""

from dataclasses import replace

import numpy as np

from ...catalog.culvert_sites import GradeOptions
from ...catchments.alignments import Alignment
from ...catchments.stream_bed import heights_at
from ...feedback import Feedback
from ...files.gis.dem import Dem
from .road_levels import read_road_profiles, with_z_in_metres

FILL_M, BESIDE_M, BESIDE_CELLS = 1.5, 25.0, 2
SHOWN_SHARE = 0.2  # of a built fill's height, even on a coarse DEM or after regrading
LEAST_FILLS_M = 30.0


def planned_lines(roads: list[Alignment], dem: Dem, options: GradeOptions) -> np.ndarray:
    """Gives the roads whose grade lines call for fills that the DEM does not show."""
    profiles = {}
    if options.profile and roads:
        stationings = {road.road_id: road.stationing for road in roads}
        profiles = read_road_profiles(options.profile, stationings, dem.z_unit, Feedback())
    found = []
    for road in roads:
        levelled = with_z_in_metres(road, dem, options, Feedback()) or replace(road, height_m=road.height_m * np.nan)
        if _is_planned(replace(levelled, profile=profiles.get(road.road_id)), dem):
            found.append(road.line)
    return np.array(found, object)


def _is_planned(road: Alignment, dem: Dem) -> bool:
    grid, step_m = dem.grid, max(dem.grid.cell_m, 5.0)
    along_m = np.arange(road.chainage_m[0], road.chainage_m[-1], step_m)
    grade_m = road.level_at(along_m)
    if np.isnan(grade_m).all():
        return False
    scale = grid.metres_per_pixel(grid.shape[0] / 2)
    behind, here, ahead = (grid.to_pixels(road.point_at(along_m + way * step_m)) for way in (-1, 0, 1))
    heading = (ahead - behind) * scale
    across = heading[:, ::-1] * (1, -1) / np.maximum(np.hypot(*heading.T), 1e-9)[:, None] / scale
    reach_m = max(BESIDE_M, BESIDE_CELLS * grid.cell_m)
    left_m, on_line_m, right_m = (heights_at(dem.heights, grid, here + way * reach_m * across) for way in (1, 0, -1))
    fill_m, hump_m = grade_m - (left_m + right_m) / 2, on_line_m - (left_m + right_m) / 2
    on_fill = fill_m > FILL_M
    return bool(on_fill.sum() * step_m >= LEAST_FILLS_M and np.median(hump_m[on_fill] / fill_m[on_fill]) < SHOWN_SHARE)
