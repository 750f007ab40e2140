"""Which rainfall zones each crossing's catchment lies in."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely

from ... import text
from ...catalog.parameters import Source
from ...errors import InputError
from ...study.register import outlines_of
from ...study.study import Study
from ...study.tables import texts_named
from ...text import find_column
from ..gis.vectors import read_features, reprojected, require_column

LEAST_COVER = 0.9


@dataclass(frozen=True)
class Placement:
    shares: tuple[tuple[str, float], ...]  # by zone, largest first; they add up to 1
    outside: bool = False

    @property
    def label(self) -> str:
        if len(self.shares) == 1:
            return self.shares[0][0]
        return "; ".join(f"{name} {share:.0%}" for name, share in self.shares)


def known_zone(cell: object, names: list[str], where: object) -> str:
    """The name as the IDF table spells it."""
    for name in names:
        if text.code(name) == text.code(cell):
            return name
    listing = ", ".join(names) or "it has no column zone"
    raise InputError(f"{where}: the zone {text.plain(cell)!r} is not among the IDF table's: {listing}.")


def read_zones(source: Source, field: str | None) -> gpd.GeoDataFrame:
    """One row a zone, with its name as `zone`."""
    polygons = read_features(source, "polygons")
    column = require_column(polygons, field or find_column(polygons, "zone"), source, "--rain-zone-field")
    named = gpd.GeoDataFrame({"zone": polygons[column].map(text.plain)}, geometry=polygons.geometry, crs=polygons.crs)
    return named.dissolve("zone", as_index=False)


def place_by_field(study: Study, field: str | None, names: list[str]) -> list[Placement]:
    column = field or "zone"
    cells = texts_named(study, column)
    if cells is None:
        raise InputError(
            f"{study.label}: has no field {column}. The IDF table has zones: give --rain-zones, or name each "
            "crossing's zone in that field."
        )
    return [Placement(((known_zone(cell, names, study.label), 1.0),)) for cell in cells]


def place_in_zones(study: Study, zones: gpd.GeoDataFrame, names: list[str], source: Source) -> list[Placement]:
    """Goes by the catchment if the results have it, and else by the crossing's point."""
    if not study.has_points:
        raise InputError(f"{study.label}: has no geometry to lay on the zones. Give a field zone, and no --rain-zones.")
    outlines = outlines_of(study.crossings)
    shapes = np.array([outlines.get(crossing.id) or crossing.point for crossing in study.crossings], object)
    for crossing, shape in zip(study.crossings, shapes, strict=True):
        if shape is None or shape.is_empty:
            raise InputError(f"{study.label}, crossing {crossing.id}: has no point, so no zone. Give it one.")
    # A long straight edge bends in another coordinate system.
    dense = zones.set_geometry(
        shapely.segmentize(zones.geometry.values, shapely.length(zones.geometry.values) / 500), crs=zones.crs
    )
    polygons = shapely.make_valid(np.array(reprojected(dense, study.map_crs, source).geometry.values))
    shapely.prepare(polygons)
    cover = shapely.intersects(polygons, shapes[:, None]).astype(float)
    if len(shapes) and not cover.any():
        raise InputError(f"{source}: no crossing lies in any zone. Check the layer and its coordinate system.")
    partly = (cover > 0) & ~shapely.covers(polygons, shapes[:, None]) & (shapely.area(shapes) > 0)[:, None]
    rows, columns = np.nonzero(partly)
    cover[partly] = shapely.area(shapely.intersection(shapes[rows], polygons[columns])) / shapely.area(shapes[rows])

    placements, zone_names = [], zones["zone"].tolist()
    for shape, shares in zip(shapes, cover.round(3), strict=True):
        outside = bool(shares.sum() < LEAST_COVER)
        if not shares.any():
            shares[np.argmin(shapely.distance(shape, polygons))] = 1
        order = np.argsort(-shares, kind="stable")[: np.count_nonzero(shares)]
        named = tuple((known_zone(zone_names[at], names, source), float(shares[at] / shares.sum())) for at in order)
        placements.append(Placement(named, outside))
    return placements
