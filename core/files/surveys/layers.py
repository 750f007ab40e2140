"""Contours, breaklines and spot heights in the layers of a GIS file."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ... import text
from ...catalog.parameters import Source
from ...errors import InputError
from ...terrain.gridding.lines import Lines
from ..choosing import chosen, listed
from ..gis.vectors import list_layers, read_layer
from .height_names import height_columns, is_named, unit_in
from .part import Part, Reading

MOST_VERTICES = 20_000_000
AGREEING = 0.05  # the most by which a field and the Z values differ, where they are the same heights


def read_layers(source: Source, reading: Reading, chooser: str) -> list[Part]:
    """`source.layer` may name several. `chooser` is the option that names them."""
    names = [name for name, kind in list_layers(source).items() if kind]
    if not names:
        raise InputError(f"{source}: has no geometry. Give a layer of contours, breaklines or spot heights.")
    if source.layer is None and len(names) > 1:
        raise InputError(f"{source}: holds the layers {listed(names)}. Name those of the ground with {chooser}.")
    layers = chosen(source.layer or "*", names, source, "layer")
    return [_part(replace(source, layer=name if len(names) > 1 else None), name, reading) for name in layers]


def _part(source: Source, layer: str, reading: Reading) -> Part:
    frame = read_layer(replace(source, crs=None), layer, needs_crs=False)
    if not isinstance(frame, gpd.GeoDataFrame) or frame.empty:
        raise InputError(f"{source}: has no features. Check the layer, and any filter or selection on it.")
    if shapely.get_num_coordinates(frame.geometry.values).sum() > MOST_VERTICES:
        raise InputError(f"{source}: has over {MOST_VERTICES:,} vertices, the most that is read. Clip it.")
    frame = frame.explode().explode(ignore_index=True)  # twice, for a multipart inside a collection
    shapes = np.asarray(frame.geometry.values)
    is_polygon = shapely.get_dimensions(shapes) == 2
    rings, polygons = shapely.get_rings(shapes[is_polygon], return_index=True)
    rows = np.append(np.flatnonzero(~is_polygon), np.flatnonzero(is_polygon)[polygons])
    shapes = np.append(shapes[~is_polygon], rings)
    vertices, owners = shapely.get_coordinates(shapes, include_z=True, return_index=True)

    field, stated_unit = _height_field(frame, vertices[:, 2], rows[owners], source, reading)
    if field is not None:
        if is_polygon.any():
            raise InputError(
                f"{source}: holds polygons, whose outlines need not lie at their {field}. Give contours as lines."
            )
        vertices[:, 2] = _numbers(frame[field], source)[rows[owners]]
    reading.feedback.note(f"{source}: its heights are {f'the field {field}' if field else 'its Z values'}.")
    crs, unit = reading.placing(source, [frame.crs.to_wkt()] if frame.crs else [], stated_unit)
    vertices *= unit.factors
    is_point = (shapely.get_dimensions(shapes) == 0)[owners]
    return Part(
        source, crs, Lines(vertices[~is_point], owners[~is_point]), points=lambda: [vertices[is_point]], unit=unit
    )


def _height_field(
    frame: pd.DataFrame, z: np.ndarray, rows: np.ndarray, source: Source, reading: Reading
) -> tuple[str | None, str | None]:
    """Gives the field, or None where the Z values are the heights; and any unit that a field's name gives them.

    `rows` gives the feature of each Z value.
    """
    fields = [str(name) for name in frame.columns if name != "geometry"]
    found = [fields[column] for column in height_columns(fields, reading.height_fields)]
    if len(found) == 1 and is_named(found[0], reading.height_fields):
        return found[0], unit_in(found[0])
    if np.nan_to_num(z).any():  # programs write 0 for a height that was never set
        unit = None
        for field in found:
            values = pd.to_numeric(frame[field], errors="coerce").to_numpy(float, na_value=np.nan)[rows]
            if np.mean((np.abs(values - z) > AGREEING) & (values != 0)) > 0.5:
                reading.feedback.warn(
                    f"{source}: its Z values were taken as the heights, and its field {field} differs from them. To "
                    "use that, give --height-field."
                )
            elif np.mean(np.abs(values - z) <= AGREEING) > 0.5:
                unit = unit or unit_in(field)
        return None, unit
    if len(found) != 1:
        problem = f"{' and '.join(found)} could each be the height" if found else "no field is known as a height"
        raise InputError(
            f"{source}: has no Z values, and {problem}. Give --height-field one of: {listed(fields) or 'no field'}."
        )
    return found[0], unit_in(found[0])


def _numbers(cells: pd.Series, source: Source) -> np.ndarray:
    if cells.dtype.kind in "fiu":
        return cells.to_numpy(float, na_value=np.nan)
    mark, values = text.decimal_mark(cells), []
    for cell in cells:
        try:
            values.append(text.number(text.plain(cell), mark))
        except ValueError as reason:
            raise InputError(
                f"{source}, field {cells.name}: {cell!r} {reason}. Correct it, or give another --height-field."
            ) from None
    return np.array(values)
