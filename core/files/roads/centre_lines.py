"""The one reader of a road's centre lines."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import shapely
from pyproj import CRS

from ... import text
from ...catalog.crossings import RoadOptions
from ...catalog.culvert_sites import GradeOptions
from ...catalog.parameters import Source
from ...catchments.alignments import Alignment, Design, join_alignments
from ...errors import InputError
from ...feedback import Feedback
from ..drawing_crs import warn_if_overruled
from ..gis.vectors import read_features, reprojected, require_column
from ..landxml.alignments import read_designs
from ..landxml.document import is_landxml
from ..problems import unreadable
from . import tracks
from .dxf import read_drawing

# A plane with no ellipsoid under it: a designer measures chainage on the grid.
PLANE = 'LOCAL_CS["grid",UNIT["unit",{}],AXIS["x",EAST],AXIS["y",NORTH]]'


def is_design_file(source: Source) -> bool:
    """Whether it is one of the files that are not read as an ordinary layer."""
    return Path(source.path).suffix.lower() in (".dxf", *tracks.ENDINGS) or is_landxml(source)


def read_alignments(
    options: RoadOptions, crs: CRS, feedback: Feedback, class_field: str | None = None
) -> list[Alignment]:
    """None, if no road is given."""
    if options.road is None:
        return []
    source, name_field = options.road.in_system(options.road_crs), options.road_field
    if is_landxml(source):
        if class_field:
            raise InputError(f"{source}: LandXML has no fields. Give --road-class in place of --road-class-field.")
        if options.start_chainage_m:
            feedback.warn(f"{source}: has its own stations, so --start-chainage-m was not used.")
        has_other_levels = isinstance(options, GradeOptions) and (options.profile or options.road_z_unit == "ignore")
        designs = read_designs(source, options.alignment or source.layer, _remedy(crs), feedback, not has_other_levels)
        return _moved(*designs, crs, source)
    features = read_lines(options.road, options, crs, feedback)
    if not _is_drawing(source) or features.crs.is_geographic:
        features = reprojected(features, crs, source)
        return alignments_of(features, source, name_field, class_field, options.start_chainage_m)
    flat = features.set_crs(PLANE.format(features.crs.axis_info[0].unit_conversion_factor), allow_override=True)
    roads = alignments_of(flat, source, name_field, class_field, options.start_chainage_m)
    return _moved([replace(road, design=Design()) for road in roads], features.crs, crs, source)


def read_lines(road: Source, options: RoadOptions, crs: CRS, feedback: Feedback) -> gpd.GeoDataFrame:
    """The features of any road but LandXML, in their own coordinate system. `crs` is the study's."""
    source = road.in_system(options.road_crs)
    ending = Path(source.path).suffix.lower()
    if is_landxml(source):
        raise InputError(f"{source}: cannot be read as a layer of lines. List its alignments in --studies.")
    if ending in (".dwg", ".dgn", ".ifc"):  # GDAL reads some, without their curves
        raise unreadable(source, "layer of lines")
    if _is_drawing(source):
        layer = None if source.layer == "entities" else source.layer  # GDAL's name for the whole drawing
        return read_drawing(source, options.alignment or layer, _remedy(crs), feedback)
    if options.alignment:
        raise InputError(
            f"{source}: is neither LandXML nor DXF, so --alignment chooses nothing in it. Leave that out, or unset "
            "it in the study."
        )
    if ending in tracks.ENDINGS:
        return tracks.read_tracks(source)
    features = read_features(source, "lines")
    if options.road_crs:  # it may be left from the study's earlier road
        with suppress(InputError):
            warn_if_overruled(source, read_features(road, "lines").crs, features.crs, feedback)
    if mode := text.find_column(features, "altitudeMode"):  # it was KML once
        lines = zip(features.geometry, map(text.plain, features[mode]), strict=True)
        kept = [line if each == "absolute" else shapely.force_2d(line) for line, each in lines]
        return features.set_geometry(kept, crs=features.crs)
    return features


def alignments_of(
    features: gpd.GeoDataFrame,
    source: Source,
    name_field: str | None,
    class_field: str | None = None,
    start_m: float = 0,
) -> list[Alignment]:
    def texts(field: str | None, flag: str) -> list[str]:
        if not field:
            return [""] * len(features)
        return [text.plain(cell) for cell in features[require_column(features, field, source, flag)]]

    names, classes = texts(name_field, "--road-field"), texts(class_field, "--road-class-field")
    alignments = join_alignments(list(features.geometry), names, classes, features.crs, start_m)
    if not alignments:
        raise InputError(f"{source}: its lines have no length. Give the road's centre line.")
    return alignments


def _is_drawing(source: Source) -> bool:
    return source.path.lower().endswith(".dxf")


def _remedy(crs: CRS) -> str:
    code = None if crs.is_geographic else crs.to_epsg()
    return "Name the one that it was drawn in with --road-crs" + (f"; the DEM's is EPSG:{code}." if code else ".")


def _moved(roads: list[Alignment], own: CRS, crs: CRS, source: Source) -> list[Alignment]:
    lines = reprojected(gpd.GeoDataFrame(geometry=[road.line for road in roads], crs=own), crs, source).geometry
    return [replace(road, xy=shapely.get_coordinates(line)) for road, line in zip(roads, lines, strict=True)]
