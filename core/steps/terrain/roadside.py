"""What the ditches need of the terrain, so that they can be laid out again without the DEM."""

import numpy as np
import shapely

from ...catalog.catchments import CATCHMENT_STEP
from ...catalog.crossings import CrossingOptions
from ...catalog.drainage import RoadLevels, StripPaths, Strips
from ...catchments.alignments import Alignment
from ...catchments.crossings import find_crossings
from ...catchments.roads import Roads, Trace
from ...catchments.stream_bed import heights_at
from ...catchments.strips import find_strips
from ...errors import present
from ...feedback import Feedback
from ...study.codec import joined_flags
from ...study.site import Site
from ...study.study import Study
from .road_levels import with_z_in_metres
from .routed_site import RoutedSite

LEVELS_EVERY_M = 5.0
ACROSS_M = 15.0
# These are keys in run_info.
DEM_FLAGS = ":dem_flags"
DEM_CELL = ":dem_cell_m"


def with_roadside_layers(study: Study, routed: RoutedSite, channel_m2: float, feedback: Feedback) -> Study:
    roads = present(routed.roads)
    merge_m = study.info.number(CrossingOptions.merge_m, otherwise=CrossingOptions.merge_m.default)
    study = study.with_site(_strips(routed, roads, merge_m, channel_m2))
    study = study.noting(CATCHMENT_STEP, DEM_FLAGS, joined_flags(routed.dem.flags))
    blocks = [
        vars(_levels(routed, road, trace, feedback)) for road, trace in zip(roads.alignments, roads.traces, strict=True)
    ]
    levels = RoadLevels.from_checked({name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]})
    return study.with_site(Site(levels=levels)).noting(CATCHMENT_STEP, DEM_CELL, f"{routed.flow.grid.cell_m:.6g}")


def _strips(routed: RoutedSite, roads: Roads, merge_m: float, channel_m2: float) -> Site:
    flow = routed.flow
    grid = flow.grid
    stream_m2 = routed.options.min_area_ha * 1e4
    hits = [crossing.hit for crossing in find_crossings(flow, roads, stream_m2, merge_m)[0]]
    strips = find_strips(flow, roads, hits, stream_m2, channel_m2, routed.terrain.holes_in)
    outlets = {hit.cell for hit in hits}
    cells = np.array([strip.hit.cell for strip in strips], np.int64)
    entries = grid.to_map(grid.centres(cells))
    exits = grid.to_map(grid.centres(flow.receivers(cells)))
    kinds = ["stream" if strip.hit.cell in outlets else "passing" if strip.is_stream else "slope" for strip in strips]
    table = Strips(
        road_id=np.array([roads.alignments[strip.hit.road].road_id for strip in strips], object),
        chainage_m=np.array([strip.hit.chainage_m for strip in strips], float),
        side=np.array(["left" if strip.hit.from_left else "right" for strip in strips], object),
        kind=np.array(kinds, object),
        area_km2=np.array([strip.area_m2 / 1e6 for strip in strips], float),
        upstream_km2=np.array(flow.area_m2[cells] / 1e6, float),
        length_m=np.array([strip.length_m for strip in strips], float),
        channel_m=np.array([strip.channel_m for strip in strips], float),
        cut_off=np.array([strip.touches_edge for strip in strips], float),
        has_hole=np.array([strip.has_hole for strip in strips], float),
        entry_x=entries[:, 0],
        entry_y=entries[:, 1],
        exit_x=exits[:, 0],
        exit_y=exits[:, 1],
        geometry=routed.on_map([strip.outline for strip in strips]),
    )
    along = np.concatenate([cells[:0], *(strip.path for strip in strips)])
    points = np.column_stack([grid.to_map(grid.centres(along)), flow.heights[along]])
    paths = shapely.linestrings(
        points, indices=np.repeat(np.arange(len(strips)), [len(strip.path) for strip in strips])
    )
    return Site(strips=table, strip_paths=StripPaths(length_m=table.length_m, geometry=paths))


def _levels(routed: RoutedSite, road: Alignment, trace: Trace, feedback: Feedback) -> RoadLevels:
    grid = routed.flow.grid
    step_m = max(LEVELS_EVERY_M, round(grid.cell_m / 2))
    reach_m = max(ACROSS_M, round(grid.cell_m))
    first_m, last_m = road.chainage_m[[0, -1]]
    along_m = np.linspace(first_m, last_m, int(round((last_m - first_m) / step_m, 3)) + 2)
    along_m = along_m[~np.isnan(routed.surface.ravel()[grid.cells_at(trace.point_at(along_m))])]
    pixels = trace.point_at(along_m)
    scale = grid.metres_per_pixel(grid.shape[0] / 2)
    heading = trace.heading_at(along_m) * scale
    left = heading[:, ::-1] * (1, -1) / np.maximum(np.hypot(*heading.T), 1e-9)[:, None] * reach_m / scale
    left_m, ground_m, right_m = (heights_at(routed.flow.heights, grid, pixels + way * left) for way in (1, 0, -1))
    levelled = with_z_in_metres(road, routed.dem, routed.options, feedback)
    x, y = road.point_at(along_m).T
    return RoadLevels(
        road_id=np.full(len(along_m), road.road_id, object),
        chainage_m=along_m,
        x=x,
        y=y,
        ground_elev_m=ground_m.astype(float),
        dem_elev_m=heights_at(routed.surface, grid, pixels).astype(float),
        road_z_m=levelled.level_at(along_m) if levelled else np.full(len(along_m), np.nan),
        cross_slope=((left_m - right_m) / (2 * reach_m)).astype(float),
        road_class=road.classes[np.clip(np.searchsorted(road.chainage_m, along_m), 1, len(road.xy) - 1)].astype(object),
    )
