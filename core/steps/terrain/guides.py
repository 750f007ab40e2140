"""The lines that guide water under roads: as the user gives them, or as the step before stored them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import shapely

from ...catalog.crossings import SiteOptions
from ...catalog.parameters import Source
from ...catchments.alignments import Alignment
from ...feedback import Feedback
from ...files.gis.drawn_lines import read_drawn_lines
from ...files.gis.tags import is_artificial, tagged
from ...files.gis.vectors import read_features, reprojected
from ...files.roads.centre_lines import is_design_file, read_alignments, read_lines
from ...files.study.loading import in_system
from ...legacy.rules import rules_of
from ...study.site import Site
from ...study.study import Study
from ...terrain.grid import Grid

POINT_REACH_M = 15.0
ROAD_WAYS = ("tunnel", "bridge")
Lines = dict[str, np.ndarray]  # by kind, in map coordinates


@dataclass(frozen=True)
class Guidance:
    """All that a site is built from, but the heights."""

    options: SiteOptions
    alignments: list[Alignment]
    lines: Lines
    is_stored: bool = False  # an earlier step has judged which roads are built

    def lines_on(self, grid: Grid) -> Lines:
        return {
            kind: lines if kind == "point" else lines[shapely.intersects(lines, grid.outline())]
            for kind, lines in self.lines.items()
        }


def read_guidance(
    options: SiteOptions, grid: Grid, known: Sequence[Study], feedback: Feedback, class_field: str | None = None
) -> Guidance:
    """`known` hold the known crossings. The lines stored with the first stand in for any that are not given."""
    rules = rules_of(options.hydrology)
    known = [in_system(study, grid.crs) for study in known]
    stored = known[0] if known else Study()
    alignments = read_alignments(options, grid.crs, feedback, class_field) or list(stored.roads.values())
    alignments = [replace(road, xy=grid.unwrapped(road.xy)) for road in alignments]

    lines = {
        kind: np.array([guide.geometry for guide in stored.site.guides if guide.kind == kind], object)
        for kind in ("barrier", "culvert", "stream", "sink", "point", "planned", *ROAD_WAYS)
    }
    given = {"barrier": options.barriers, "culvert": options.culvert_lines, "stream": options.streams}
    for kind, source in (given | {"sink": options.sinks}).items():
        if source:
            features = read_features(source, "points" if kind == "sink" else "lines", grid.crs)
            if kind == "stream" and rules.reads_tags:
                features = _natural(features, source, feedback)
            lines[kind] = _on_grid(features.geometry.values, grid)
            if len(features) and not len(lines[kind]):
                feedback.warn(f"{source}: lies outside the DEM, and was not used. Check its coordinate system.")
    if options.drawn_lines:
        drawn = read_drawn_lines(options.drawn_lines, grid.crs)
        for kind, own in drawn.groupby("kind"):
            lines[str(kind)] = np.concatenate([lines[str(kind)], _on_grid(own.geometry.values, grid)])
    if options.road and rules.reads_tags and not is_design_file(options.road):
        features = reprojected(read_lines(options.road, options, grid.crs, feedback), grid.crs, options.road)
        lines |= {way: _on_grid(features.geometry.values[tagged(features, way)], grid) for way in ROAD_WAYS}
    if not alignments and not stored.has(Site.guides):
        lines["point"] = np.concatenate([lines["point"], *(_crosses(study, grid) for study in known)])
    return Guidance(options, alignments, lines, stored.has(Site.guides))


def _on_grid(shapes: np.ndarray, grid: Grid) -> np.ndarray:
    """A point becomes a short line that starts there, since one layer stores them all."""
    shapes = shapely.transform(np.array(shapes), grid.unwrapped)
    if len(shapes) and shapely.get_dimensions(shapes[0]) == 0:
        starts = shapely.get_coordinates(shapes)
        shapes = shapely.linestrings(np.stack([starts, starts + grid.transform.a / 10], axis=1))
    return shapes[shapely.intersects(shapes, grid.outline()) & (shapely.length(shapes) > 0)]


def _natural(streams: gpd.GeoDataFrame, source: Source, feedback: Feedback) -> gpd.GeoDataFrame:
    if (artificial := is_artificial(streams)).any():
        feedback.warn(f"{source}: {artificial.sum()} line(s) are canals, aqueducts or pipelines, and were not used.")
    return streams[~artificial]


def _crosses(study: Study, grid: Grid) -> np.ndarray:
    """With no road given, a small cross on each crossing stands for it, whichever way it runs."""
    shapes = np.array([crossing.point for crossing in study.crossings], object)
    centres = grid.to_pixels(shapely.get_coordinates(shapely.centroid(shapes)))
    arms = np.diag(np.maximum(POINT_REACH_M / grid.metres_per_pixel(grid.shape[0] / 2), 1))
    ends = np.concatenate([np.stack([centres - arm, centres + arm], axis=1) for arm in arms])
    return np.array(shapely.linestrings(grid.to_map(ends)), object)
