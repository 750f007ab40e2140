"""QGIS's layers as files that the engine can read."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis import core as q

from ..core.catalog.parameters import Kind, Parameter
from . import tr

TEXT_TABLES = (".csv", ".txt", ".tsv", ".gz", ".xlsx", ".rdb", ".am", ".dly")
LANDXML = (".xml", ".landxml")
# QGIS cannot load these, or would lose their arcs, their stations or the meaning of their heights.
SURVEY_INPUTS = ("surface", "breaklines", "spot_heights")
SURVEYS = (*LANDXML, ".dxf", ".las", ".laz", ".xyz", ".pts")
DESIGN_FILES = {
    "road": (*LANDXML, ".dxf", ".kml", ".kmz", ".gpx"),
    "dem": (*LANDXML, ".xyz", ".zip"),
    **dict.fromkeys(SURVEY_INPUTS, SURVEYS),
}
MAY_BE_TILES = ("dem", "regional_dem", "surface")  # in a folder


def named_file(parameter: Parameter, value: Any, context: q.QgsProcessingContext) -> str | None:
    """The value if it names a built-in table, or a file that is no loaded layer. The engine reads those itself."""
    if parameter.suffixes and isinstance(value, str):  # never a layer
        return value
    if isinstance(value, q.QgsProcessingFeatureSourceDefinition) and not _is_narrowed(value):
        value = value.source.staticValue()
    if not isinstance(value, str):
        return None
    loaded = q.QgsProcessingUtils.mapLayerFromString(value, context, False)
    if loaded and (parameter.name not in SURVEY_INPUTS or isinstance(loaded, q.QgsVectorLayer)):
        return None  # a survey that is shown as a point cloud or a raster is still read as its file
    if value.lower() in parameter.choices:
        return value
    path, _, layer = value.partition("|layername=")
    if parameter.name in MAY_BE_TILES and value and Path(value).is_dir():
        return value
    if "|" in layer or not Path(path).is_file():
        return None
    if path.lower().endswith((".gpkg", *TEXT_TABLES, *DESIGN_FILES.get(parameter.name, ()))):
        return value
    # An agency's file may have any ending, or none.
    return value if parameter.kind is Kind.TABLE and not q.QgsVectorLayer(value, "", "ogr").isValid() else None


def engine_input(
    algorithm: q.QgsProcessingAlgorithm,
    parameter: Parameter,
    values: dict[str, Any],
    context: q.QgsProcessingContext,
    folder: Path,
) -> str | dict[str, Any]:
    """A file's name, or the fields of a Source. What exists only in QGIS is copied into `folder`."""
    name = parameter.name.upper()
    value = values[name]
    file = named_file(parameter, value, context)
    if file:
        return file
    if parameter.kind is Kind.RASTER:
        layer = algorithm.parameterAsRasterLayer(values, name, context)
    elif parameter.kind is Kind.MAP:
        layer = algorithm.parameterAsLayer(values, name, context)
    else:
        layer = vector_layer(algorithm, name, values, context)
    if layer is None:
        raise q.QgsProcessingException(tr("{value} cannot be loaded. Check its name.").format(value=value))
    if not _is_narrowed(value) and (source := _as_file(layer, parameter)):
        return source
    features = layer if parameter.kind is Kind.MAP else algorithm.parameterAsSource(values, name, context)
    copy = copied(layer, features, parameter, context.transformContext(), folder)
    return {**copy, "original": None if _is_narrowed(value) else _original(layer)}


def _parts(layer: q.QgsMapLayer) -> dict[str, Any]:
    return q.QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())


def _as_file(layer: q.QgsMapLayer, parameter: Parameter) -> dict[str, Any] | None:
    """If the engine reads the layer's file just as QGIS does."""
    if isinstance(layer, q.QgsRasterLayer):
        return _raster(layer)
    parts = _parts(layer)
    path = parts.get("path") or ""
    is_drawing = parameter.name in DESIGN_FILES and path.lower().endswith(".dxf") and _is_unchanged(layer)
    if is_drawing or _equals_its_file(layer, path):
        return {"path": path, "layer": parts.get("layerName") or None, "crs": _own_crs(layer)}
    return None


def followed_file(layer: q.QgsMapLayer, parameter: Parameter) -> dict[str, Any] | None:
    """The file that a study follows for this layer. None if it must keep a copy."""
    if source := _as_file(layer, parameter):
        return source
    path, _, name = (_original(layer) or "").partition("|layername=")
    return {"path": path, "layer": name or None} if path else None


def copied(
    layer: q.QgsVectorLayer, features: Any, parameter: Parameter, context: q.QgsCoordinateTransformContext, folder: Path
) -> dict[str, Any]:
    copy, path = folder / f"{parameter.name}.gpkg", _parts(layer).get("path") or ""
    _write_copy(layer, features, copy, context)
    return {
        "path": str(copy),
        "label": layer.name() or tr(parameter.label),
        "origin": path if Path(path).is_file() else None,
    }


def _original(layer: q.QgsVectorLayer) -> str | None:
    """The file's own layer, if the copy holds just that. A study then follows the file, and not the copy."""
    parts = _parts(layer)
    path, name = parts.get("path") or "", parts.get("layerName")
    is_plain = layer.providerType() == "ogr" and _is_unchanged(layer) and not _own_crs(layer) and Path(path).is_file()
    if not is_plain or path.lower().endswith(TEXT_TABLES) or layer.source().count("|") > bool(name):
        return None
    return f"{path}|layername={name}" if name else path


def vector_layer(
    algorithm: q.QgsProcessingAlgorithm, name: str, values: dict[str, Any], context: q.QgsProcessingContext
) -> q.QgsVectorLayer | None:
    """The whole layer behind a feature source."""
    value = values.get(name)
    plain = value.source if isinstance(value, q.QgsProcessingFeatureSourceDefinition) else value
    return algorithm.parameterAsVectorLayer({name: plain}, name, context)


def _is_narrowed(value: Any) -> bool:
    if not isinstance(value, q.QgsProcessingFeatureSourceDefinition):
        return False
    return bool(value.selectedFeaturesOnly or value.featureLimit != -1 or getattr(value, "filterExpression", ""))


def _own_crs(layer: q.QgsMapLayer) -> str | None:
    """The coordinate system set on the layer, if it is not the file's."""
    crs = layer.crs()
    if not crs.isValid() or crs == layer.dataProvider().crs():
        return None
    return (
        crs.authid()
        if crs.authid().startswith("EPSG:")
        else crs.toWkt(q.QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)
    )


def _raster(layer: q.QgsRasterLayer) -> dict[str, Any]:
    if layer.providerType() != "gdal":
        message = tr("{name} is not a raster file. Export it as a GeoTIFF of raw values first.")
        raise q.QgsProcessingException(message.format(name=layer.name()))
    nodata = [each.min() for each in layer.dataProvider().userNoDataValues(1) if each.min() == each.max()]
    return {"path": layer.source(), "crs": _own_crs(layer), "nodata": nodata}


def _is_unchanged(layer: q.QgsVectorLayer) -> bool:
    """False for a filter, unsaved edits, and joined or virtual fields."""
    return not (
        layer.subsetString() or layer.isModified() or layer.fields().count() != layer.dataProvider().fields().count()
    )


def _equals_its_file(layer: q.QgsVectorLayer, path: str) -> bool:
    """False too for formats that QGIS may read its own way."""
    if not _is_unchanged(layer):
        return False
    if path.lower().endswith(TEXT_TABLES):
        return not layer.isSpatial()
    return path.lower().endswith(".gpkg") and "|layername=" in layer.source() and "|geometrytype" not in layer.source()


def _write_copy(layer: q.QgsVectorLayer, features: Any, path: Path, context: q.QgsCoordinateTransformContext) -> None:
    keys = layer.primaryKeyAttributes()
    kept = [at for at, field in enumerate(layer.fields()) if not (at in keys and field.name().lower() == "fid")]
    fields = q.QgsFields()
    for index in kept:
        fields.append(layer.fields().at(index))
    options = q.QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.fileEncoding = "GPKG", "UTF-8"
    options.layerOptions = ["FID=crossdrain_fid", "GEOMETRY_NAME=crossdrain_geometry", "SPATIAL_INDEX=NO"]
    writer = q.QgsVectorFileWriter.create(str(path), fields, layer.wkbType(), layer.crs(), context, options)
    # The engine repairs geometry itself.
    unchecked = [q.QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks] * isinstance(
        features, q.QgsProcessingFeatureSource
    )
    for feature in features.getFeatures(q.QgsFeatureRequest(), *unchecked):
        attributes = feature.attributes()
        copy = q.QgsFeature(fields)
        copy.setGeometry(feature.geometry())
        copy.setAttributes([attributes[index] for index in kept])
        if not writer.addFeature(copy):
            break
    problem = writer.errorMessage()
    del writer  # closes the file
    if problem:
        message = tr("{name} could not be copied for the engine: {problem}")
        raise q.QgsProcessingException(message.format(name=layer.name(), problem=problem))
