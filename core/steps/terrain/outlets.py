"""Tying each crossing's point to the DEM cell at which its catchment ends."""

from dataclasses import replace
from math import inf

import numpy as np
import shapely

from ...catalog.crossings import Position, SnapOptions
from ...catchments.network import stream_threshold_m2
from ...catchments.snapping import Snap, snap, snap_radius_m
from ...errors import InputError
from ...files.gis.vectors import centres_of
from ...files.study.loading import in_system
from ...study.crossing import Crossing
from ...study.study import Study
from .routed_site import RoutedSite

NO_OUTLET = 0  # cell 0 is in the frame


def points_of(study: Study) -> np.ndarray:
    """Gives each crossing's coordinates, which are NaN if it has no geometry."""
    return centres_of([crossing.point for crossing in study.crossings])


def as_new_points(study: Study, keeps_flags: bool) -> Study:
    """Records where the points were given, so that results can find their way back to the user's own layer.

    A user's own field `flags` holds none of CrossDrain's.
    """

    def renewed(crossing: Crossing, x: float, y: float) -> Crossing:
        position = Position(name=crossing.name, geometry=crossing.point, given_x=x, given_y=y)
        return replace(crossing, position=position, own_flags=crossing.own_flags if keeps_flags else frozenset())

    if not study.has_points:
        return study
    return study.with_crossings(
        renewed(crossing, *xy) for crossing, xy in zip(study.crossings, points_of(study), strict=True)
    )


def on_dem(study: Study, routed: RoutedSite) -> tuple[Study, np.ndarray]:
    """Moves the study to the DEM's coordinate system, and gives its crossings' pixel coordinates."""
    grid = routed.flow.grid
    if not study.has_points:
        raise InputError(f"{study.label}: has no geometry. Load it in QGIS as points, or give a GeoPackage of them.")
    study = in_system(study, grid.crs)
    shapes = np.array([crossing.point for crossing in study.crossings], object)
    if (shapely.get_dimensions(shapes) == 2).any() or (shapely.get_num_geometries(shapes) > 1).any():
        raise InputError(f"{study.label}: has polygons or multipart features. Give one point for each crossing.")
    pixels = grid.to_pixels(points_of(study))
    if len(pixels) and np.isnan(routed.flow.heights[grid.cells_at(pixels)]).all():
        raise InputError(
            f"{study.label}: every point lies outside the data of {routed.options.dem}. Check that both have the right "
            "coordinate system, or use a DEM that covers them."
        )
    return study, pixels


def snap_points(routed: RoutedSite, pixels: np.ndarray, options: SnapOptions, min_area_ha: float = inf) -> list[Snap]:
    stream_m2 = min(stream_threshold_m2(routed.flow.grid, options.stream_threshold_ha), min_area_ha * 1e4)
    radius_m = snap_radius_m(routed.flow, options.snap_m)
    return [snap(routed.flow, pixel, radius_m, stream_m2) for pixel in pixels]


def with_snap_flag(position: Position, snapped: Snap) -> Position:
    return position.with_flags({snapped.flag: True}) if snapped.flag else position


def outlet_positions(routed: RoutedSite, pixels: np.ndarray, cells: np.ndarray) -> list[Position]:
    """Puts points at `pixels`, with these outlet cells."""
    grid = routed.flow.grid
    is_found = cells != NO_OUTLET
    centres = np.where(is_found[:, None], grid.centres(cells), np.nan)
    points = np.where(np.isnan(pixels[:, 0]), None, shapely.points(grid.to_map(pixels)))
    distances_m = grid.gap_m(np.nan_to_num(pixels), centres)
    areas_km2 = np.where(is_found, routed.flow.area_m2[cells] / 1e6, np.nan)
    return [
        Position(geometry=point, outlet_x=x, outlet_y=y, outlet_gap_m=distance_m, area_km2=area_km2)
        for point, (x, y), distance_m, area_km2 in zip(
            points, grid.to_map(centres), distances_m, areas_km2, strict=True
        )
    ]


def stored_outlets(study: Study, pixels: np.ndarray, routed: RoutedSite) -> np.ndarray:
    """Gives the recorded outlet cells, but NO_OUTLET where the point has moved since or the DEM has other cells."""
    grid = routed.flow.grid
    study.verify(Position.outlet_x, Position.outlet_y, Position.outlet_gap_m)
    positions = [crossing.position for crossing in study.crossings]
    stored = np.array([(at.outlet_x, at.outlet_y, at.outlet_gap_m) for at in positions], float).reshape(-1, 3)
    recorded = grid.to_pixels(stored[:, :2])
    cells = grid.cells_at(recorded)
    is_on_centre = (np.abs(grid.centres(cells) - recorded) < 0.01).all(axis=1)
    is_unmoved = np.abs(grid.gap_m(np.nan_to_num(pixels), recorded) - stored[:, 2]) < 0.05
    cells = np.where(is_on_centre & is_unmoved, cells, NO_OUTLET)
    return np.where(np.isnan(routed.flow.heights[cells]), NO_OUTLET, cells)
