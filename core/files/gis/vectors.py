"""Reading vector layers."""

import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from ...catalog.parameters import Source
from ...errors import InputError
from ...text import find_column
from ..problems import coordinate_system, is_local_file, known_system, one_line, unreadable
from .exact_columns import with_exact_columns
from .gdal_paths import gdal_path

GDAL_ERRORS = (DataSourceError, DataLayerError, UnicodeError)
DIMENSIONS = {"points": 0, "lines": 1, "polygons": 2}


def list_layers(source: Source) -> dict[str, str | None]:
    """Each layer's name and geometry type."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            layers = dict(pyogrio.list_layers(gdal_path(source.path)).tolist())
    except GDAL_ERRORS as error:
        raise unreadable(source, "vector layer", error) from None
    layers.pop("layer_styles", None)  # QGIS's own
    return layers


def choose_layer(source: Source, wanted: str | None, preferred: str | None = None) -> str:
    """The layer named, else the only one that can be meant. Never just the first."""
    layers = list_layers(source)
    if source.layer is not None:
        if source.layer not in layers:
            raise InputError(f"{source}: there is no such layer. The file has {', '.join(layers) or 'none'}.")
        return source.layer
    if preferred in layers:
        return str(preferred)
    word = {"points": "Point", "lines": "Line", "polygons": "Polygon"}.get(wanted or "", "")
    fitting = [name for name, kind in layers.items() if word in (kind or "") or kind == "Unknown"] or list(layers)
    if not fitting:
        raise InputError(f"{source}: holds no vector layer. Give a layer of {wanted or 'features'}.")
    if len(fitting) > 1:
        raise InputError(f"{source}: holds the layers {', '.join(fitting)}. Name one: {source.path}|layername=NAME.")
    return fitting[0]


def read_layer(source: Source, layer: str, needs_crs: bool = True) -> pd.DataFrame:
    """A layer as it is, with whole numbers and dates keeping their types. Curves arrive as short straight lines."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # M values are dropped, which is no news
            meta, _, geometry, columns = pyogrio.raw.read(gdal_path(source.path), layer=layer)
    except GDAL_ERRORS as error:
        raise unreadable(source, "vector layer", error) from None
    fields = {}
    for name, declared, values in zip(meta["fields"], meta["dtypes"], columns, strict=True):
        if declared == "bool" or declared.startswith("int"):
            if values.dtype.kind == "f":  # it has NULLs
                values = values.clip(-(2.0**63), np.nextafter(2.0**63, 0))
            values = pd.array(values).astype("boolean" if declared == "bool" else "Int64")
        fields["in_geometry" if name == "geometry" else name] = (
            values.astype(object) if declared == "datetime64[D]" else values
        )
    frame = pd.DataFrame(fields, index=None if geometry is None else range(len(geometry)))
    if source.path.lower().endswith(".gpkg") and is_local_file(source.path):
        frame = with_exact_columns(frame, Path(source.path), layer)
    if geometry is None:
        return frame
    with np.errstate(invalid="ignore"):
        shapes = shapely.from_wkb(geometry, on_invalid="fix")
    if all(shape is None for shape in shapes) and not meta["crs"]:
        return frame
    find_crs = coordinate_system if needs_crs else known_system
    return gpd.GeoDataFrame(frame, geometry=shapes, crs=find_crs(source, meta["crs"]))


def read_features(source: Source, wanted: str, crs: CRS | None = None) -> gpd.GeoDataFrame:
    """One row for each single point, line or polygon, in `crs`. Empty geometries are left out."""
    frame = read_layer(source, choose_layer(source, wanted, {"lines": "roads", "polygons": "catchments"}.get(wanted)))
    if not isinstance(frame, gpd.GeoDataFrame):
        raise InputError(f"{source}: has no geometry. Give a layer of {wanted}.")
    if wanted == "polygons":
        frame = frame.set_geometry(shapely.make_valid(frame.geometry.values, method="structure"), crs=frame.crs)
    frame = frame.explode().explode(ignore_index=True)  # twice, for a multipart inside a collection
    frame = frame[(shapely.get_dimensions(frame.geometry.values) == DIMENSIONS[wanted]) & ~frame.is_empty]
    if frame.empty:
        raise InputError(f"{source}: has no {wanted}. Check the layer, and any filter or selection on it.")
    return reprojected(frame.reset_index(drop=True), crs, source) if crs else frame.reset_index(drop=True)


def reprojected(frame: gpd.GeoDataFrame, crs: CRS, source: Source | str) -> gpd.GeoDataFrame:
    if frame.crs.is_exact_same(crs):
        shapes = frame.geometry.values
    else:
        shapes = mover(frame.crs, crs, source)(np.array(frame.geometry.values))
    if not np.isfinite(shapely.get_coordinates(shapes)).all():
        raise _misfit(source, frame.crs)
    return frame.set_geometry(gpd.GeoSeries(np.array(shapes), frame.index, crs, name=frame.geometry.name))


def mover(start: CRS, crs: CRS, source: Source | str) -> Callable[[np.ndarray], np.ndarray]:
    """Gives a function that moves an array of shapes from one system to the other. Their Z values stay."""
    try:
        transformer = Transformer.from_crs(start.to_2d() if len(start.axis_info) > 2 else start, crs, always_xy=True)
    except ProjError as error:
        raise InputError(
            f"{source}: cannot be moved from {start.name} to {crs.name} ({one_line(error)}). Give both one system."
        ) from None

    def moved(points: np.ndarray) -> np.ndarray:
        points = np.column_stack([*transformer.transform(points[:, 0], points[:, 1]), points[:, 2:]])
        if not np.isfinite(points[:, :2]).all():
            raise _misfit(source, start)
        return points

    return partial(shapely.transform, transformation=moved, include_z=None)


def _misfit(source: Source | str, crs: CRS) -> InputError:
    return InputError(f"{source}: its coordinates do not fit its coordinate system, {crs.name}. Correct that.")


def centres_of(shapes: Any) -> np.ndarray:
    """A culvert that is drawn as a line counts at its middle. A missing shape gives NaN."""
    centres = shapely.centroid(np.array(shapes, object))
    centres[shapely.is_empty(centres)] = None
    return np.column_stack([shapely.get_x(centres), shapely.get_y(centres)])


def require_column(frame: pd.DataFrame, name: str | None, source: Source, flag: str) -> str:
    """The field named; with none named, the layer's only field."""
    fields = [column for column in frame.columns if column not in ("geometry", "fid")]
    found = find_column(frame[fields], name) if name else fields[0] if len(fields) == 1 else None
    if found is None:
        problem = f"has no field {name!r}" if name else "the field to use is not named"
        raise InputError(f"{source}: {problem}. Give {flag} one of: {', '.join(fields)}.")
    return found
