"""Measuring all that the culverts need of the terrain, while the DEM is in memory."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...catalog.culvert_sites import GROUND_STEP, GradeOptions, Ground, GroundFlags, Sections, Storage
from ...catalog.records import or_nan
from ...catchments.alignments import levels_on
from ...catchments.stream_bed import Bed, heights_at, measure_bed, pond_storage, section_offsets_m
from ...feedback import Feedback
from ...study.crossing import Crossing
from ...study.study import Study
from ...terrain.grid import metres_per_unit
from ...terrain.routing import Flow, Piece
from .outlets import NO_OUTLET, on_dem, stored_outlets
from .road_levels import with_z_in_metres
from .roadside import DEM_CELL
from .routed_site import RoutedSite

POND_M = 5.0  # the least depth to which storage is measured


class RoadSections(NamedTuple):
    """Each array has a row for each crossing, and is NaN beyond the ends of its road."""

    pixels: np.ndarray  # of points on the centre line
    road_z_m: np.ndarray
    is_z_ignored: np.ndarray


def with_culvert_ground(study: Study, routed: RoutedSite, options: GradeOptions, feedback: Feedback) -> Study:
    feedback.progress(0, "Measuring the ground at the culverts")
    flow = routed.flow
    grid = flow.grid
    study, pixels = on_dem(study.beginning(GROUND_STEP, routed.options, GradeOptions.part(options)), routed)
    cells = stored_outlets(study, pixels, routed)
    rows = np.flatnonzero(cells != NO_OUTLET)
    offsets_m = section_offsets_m(grid.cell_m)
    roads = _along_roads(study, routed, options, pixels, offsets_m, feedback)
    along = roads.pixels[rows]
    road_z_m = roads.road_z_m[rows]
    is_off_road = np.isnan(along[..., 0])
    ground_m = np.where(is_off_road, np.nan, heights_at(flow.heights, grid, along)).astype(float)
    dem_m = np.where(is_off_road, np.nan, heights_at(routed.surface, grid, along)).astype(float)
    beds, ponds = _beds_and_ponds(flow, cells[rows], pixels[rows], np.fmax(dem_m, road_z_m)[:, len(offsets_m) // 2])
    across = np.array([bed.section_at + offsets_m[:, None] * bed.across for bed in beds]).reshape(-1, len(offsets_m), 2)
    channel_m = heights_at(flow.heights, grid, across).astype(float)

    grounds = [relief_ground(study, crossing) if crossing.is_relief else Ground() for crossing in study.crossings]
    for at, row in enumerate(rows):
        bed = beds[at]
        grounds[row] = Ground(
            dem_bed_m=bed.elev_m,
            dem_slope=bed.slope,
            approach_slope=bed.approach_slope,
            flow_azimuth_deg=bed.azimuth_deg,
            dem_cell_m=grid.cell_m,
            sections=Sections(
                offset_m=offsets_m,
                channel_elev_m=channel_m[at],
                ground_elev_m=ground_m[at],
                dem_elev_m=dem_m[at],
                road_z_m=road_z_m[at],
            ),
            storage=ponds[at],
        )
    pairs = zip(grounds, roads.is_z_ignored, strict=True)
    study = study.with_parts(
        ground.with_flags({GroundFlags.road_z_ignored: is_ignored}) for ground, is_ignored in pairs
    )
    return study.finished(GROUND_STEP, feedback)


def _beds_and_ponds(
    flow: Flow, cells: np.ndarray, pixels: np.ndarray, grades_m: np.ndarray
) -> tuple[list[Bed], list[Storage]]:
    outlets, owners = np.unique(cells, return_inverse=True)
    beds = {}
    ponds = {}

    def in_piece(piece: Piece) -> None:
        for row in np.flatnonzero(np.isin(owners, piece.served)).tolist():
            cell = int(piece.local(cells[row]))
            bed = measure_bed(piece.flow, cell, pixels[row] - piece.corner)
            beds[row] = replace(bed, section_at=bed.section_at + piece.corner)
            depth_m = np.fmax(grades_m[row] - bed.elev_m + 1, POND_M)
            levels_m, volumes_m3 = pond_storage(piece.flow, cell, bed.elev_m, depth_m)
            ponds[row] = Storage(elev_m=levels_m, volume_m3=volumes_m3)

    flow.in_pieces(outlets, in_piece)
    return [beds[row] for row in range(len(cells))], [ponds[row] for row in range(len(cells))]


def _along_roads(
    study: Study,
    routed: RoutedSite,
    options: GradeOptions,
    pixels: np.ndarray,
    offsets_m: np.ndarray,
    feedback: Feedback,
) -> RoadSections:
    """Finds the points on the centre line at these offsets from each crossing, and the road's Z there."""
    shape = len(study.crossings), len(offsets_m)
    sections = RoadSections(np.full((*shape, 2), np.nan), np.full(shape, np.nan), np.zeros(shape[0], bool))
    sections.pixels[:, len(offsets_m) // 2] = pixels
    names = np.array([crossing.position.road_id for crossing in study.crossings], object)
    chainages_m = np.array([crossing.position.chainage_m for crossing in study.crossings], float)
    for road in routed.roads.alignments if routed.roads else ():
        rows = np.flatnonzero((names == road.road_id) & ~np.isnan(chainages_m))
        if not len(rows):
            continue
        at_m = chainages_m[rows, None] + offsets_m
        is_on_road = (at_m >= road.chainage_m[0]) & (at_m <= road.chainage_m[-1])
        sections.pixels[rows] = np.where(is_on_road[..., None], routed.flow.grid.to_pixels(road.point_at(at_m)), np.nan)
        if levelled := with_z_in_metres(road, routed.dem, options, feedback):
            sections.road_z_m[rows] = levelled.level_at(at_m)
        else:
            sections.is_z_ignored[rows] = True
    return sections


def relief_ground(study: Study, crossing: Crossing) -> Ground:
    """A relief culvert lies on the slope across the road, and has neither a channel nor a pond."""
    if study.site.levels is None:
        return Ground()
    levels = study.levels_by_road[crossing.position.road_id]
    chainage_m = or_nan(crossing.position.chainage_m)
    cell_m = float(study.info.fact(DEM_CELL))
    offsets_m = section_offsets_m(cell_m)
    middle = len(offsets_m) // 2

    def around(values: np.ndarray) -> np.ndarray:
        return levels_on((levels.chainage_m, values), chainage_m + offsets_m)

    cross_slope = around(levels.cross_slope)[middle]
    ends = np.array(
        [np.interp(chainage_m + np.array([-1, 1]), levels.chainage_m, axis) for axis in (levels.x, levels.y)]
    )
    east, north = np.diff(ends).ravel() * metres_per_unit(study.map_crs, ends[:, 0])
    sections = Sections(
        offset_m=offsets_m,
        channel_elev_m=np.full(len(offsets_m), np.nan),
        ground_elev_m=around(levels.ground_elev_m),
        dem_elev_m=around(levels.dem_elev_m),
        road_z_m=around(levels.road_z_m),
    )
    return Ground(
        dem_bed_m=sections.ground_elev_m[middle],
        dem_slope=abs(np.nan_to_num(cross_slope)),
        flow_azimuth_deg=(np.degrees(np.arctan2(east, north)) + (-90 if cross_slope < 0 else 90)) % 360,
        dem_cell_m=cell_m,
        sections=sections,
    )
