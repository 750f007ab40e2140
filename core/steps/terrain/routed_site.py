"""The routed terrain and the roads on it, as the steps that need the DEM share them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely

from ...catalog.crossings import SiteOptions
from ...catalog.terrain import DemOptions
from ...catchments.roads import Roads
from ...catchments.twins import join_twins
from ...errors import InputError
from ...feedback import Feedback
from ...files.gis.dem import Dem, DemFile, open_dem
from ...legacy.rules import rules_of
from ...study.study import Study
from ...terrain.road_conditioning import Cut, Guides
from ...terrain.routing import Flow
from ...terrain.sinks import pit_below
from ...terrain.tiled.flow import TiledFlow
from .guides import Guidance, Lines, read_guidance
from .planned import planned_lines
from .whole_terrain import Terrain, whole_terrain


@dataclass(frozen=True)
class RoutedSite:
    options: SiteOptions
    flow: Flow  # over the ground as conditioned for the roads
    terrain: Terrain
    roads: Roads | None
    lines: Lines
    cuts: list[Cut]
    joined: set[int]  # the cells where two streams were led together
    guides: Guides
    water_m: Callable[[], np.ndarray]  # the heights that were routed, when filled
    unguided_m2: np.ndarray | None  # the areas without the mapped streams

    @property
    def dem(self) -> Dem:
        return self.terrain.dem

    @property
    def surface(self) -> np.ndarray:
        """These are the framed heights as read, with any road fills in place."""
        return self.dem.heights

    def routed_throughout(self) -> Flow:
        """Of a DEM in tiles, this also routes those that no road needs."""
        self.terrain.read_all()
        if isinstance(self.flow, TiledFlow):
            self.flow.drainage.take_in_all()
        return self.flow

    def on_map(self, shapes: object) -> np.ndarray:
        """Moves geometry from pixel coordinates to the DEM's coordinate system."""
        return shapely.transform(np.array(shapes, dtype=object), self.flow.grid.to_map)


def terrain_of(options: DemOptions, feedback: Feedback, memory_gb: float | None = None) -> Terrain:
    """Holds the DEM whole if it fits in the memory allowed, and otherwise in tiles."""
    feedback.progress(0, "Reading the DEM")
    file = open_dem(options.placed_dem, options.z_unit, options.nodata, feedback)
    most_cells = DemFile.cells_that_fit(memory_gb)
    if file.cells <= most_cells:
        return whole_terrain(options, feedback)
    from .tiled_terrain import tiled_terrain

    return tiled_terrain(file, most_cells, feedback)


def route_site(
    options: SiteOptions,
    feedback: Feedback,
    *known: Study,
    class_field: str | None = None,
    memory_gb: float | None = None,
) -> RoutedSite:
    """Given the results of an earlier step, this rebuilds the same terrain from the lines stored with them."""
    terrain = terrain_of(options, feedback, memory_gb)
    guidance = read_guidance(options, terrain.dem.grid, known, feedback, class_field)
    if options.road:
        _check_road_on_ground(Roads(guidance.alignments, terrain.dem.grid), terrain.dem, options, feedback)
    return build_site(terrain, guidance, feedback)


def build_site(terrain: Terrain, guidance: Guidance, feedback: Feedback) -> RoutedSite:
    dem = terrain.dem
    grid = dem.grid
    options = guidance.options
    lines = guidance.lines_on(grid)
    rules = rules_of(options.hydrology)
    roads = Roads(guidance.alignments, grid) if guidance.alignments else None
    if rules.finds_planned_roads and not (options.road_fills or guidance.is_stored):
        lines["planned"] = planned_lines(guidance.alignments, dem, options)
    pixels = {kind: shapely.transform(lines[kind], grid.to_pixels) for kind in lines}
    built = np.array([road.line for road in roads.traces] if roads else [], object)
    absent = pixels["tunnel"] if options.road_fills else np.concatenate([pixels["tunnel"], pixels["planned"]])
    if len(absent):
        built = shapely.get_parts(shapely.difference(built, shapely.union_all(shapely.buffer(absent, 0.01))))
    sinks = _sinks(dem, pixels["sink"], options, feedback)
    if rules.finds_marked_sinks:
        sinks = np.append(sinks, terrain.marked_sinks())
    barriers = np.concatenate([built[~shapely.is_empty(built)], pixels["barrier"], pixels["point"]])
    road_fills = options.road_fills or "remove"
    if road_fills in ("remove", "rebuild") and len(pixels["point"]) and not len(pixels["barrier"]):
        road_fills = "cut"  # a point does not say where its fill runs
    feedback.progress(0.3, "Routing the flow")
    guides = Guides(barriers, pixels["culvert"], pixels["stream"], sinks, rules)
    routed = terrain.route(guides, road_fills, True)
    flow, joined = join_twins(routed.flow, roads, options.min_area_ha * 1e4) if roads else (routed.flow, set())
    return RoutedSite(
        options, flow, terrain, roads, lines, routed.cuts, joined, guides, routed.water_m, routed.unguided_m2
    )


def _sinks(dem: Dem, marks: np.ndarray, options: SiteOptions, feedback: Feedback) -> np.ndarray:
    starts = dem.grid.cells_at(shapely.get_coordinates(shapely.get_point(marks, 0)))
    pits = [pit for cell in starts.tolist() if (pit := pit_below(dem.heights, cell))]
    if len(pits) < len(starts):
        feedback.warn(f"{options.sinks}: {len(starts) - len(pits)} point(s) lie in no depression, and were not used.")
    return np.array(pits, np.int64)


def _check_road_on_ground(roads: Roads, dem: Dem, options: SiteOptions, feedback: Feedback) -> None:
    lines = [road.line for road in roads.traces]
    inside = shapely.clip_by_rect(lines, 1, 1, dem.grid.shape[1] - 1, dem.grid.shape[0] - 1)
    on_ground = ~np.isnan(
        dem.heights.ravel()[dem.grid.cells_at(shapely.get_coordinates(shapely.segmentize(inside, 1)))]
    )
    if not on_ground.any():
        raise InputError(
            f"{options.road}: the road lies outside the data of {options.dem}. Check that both have the right "
            "coordinate system, or use a DEM that covers the road."
        )
    share = on_ground.mean() * shapely.length(inside).sum() / shapely.length(lines).sum()
    if share < 0.99:
        feedback.warn(f"{options.road}: {1 - share:.0%} of the road lies outside the DEM, and gets no crossings.")
