"""Records as the columns of a table, and back. The declared fields give the columns their names and types."""

from collections.abc import Iterable, Mapping, Sequence
from math import isnan
from typing import Any, TypeVar

import geopandas as gpd
import numpy as np
import pandas as pd
from pyproj import CRS

from .. import text
from ..catalog import flag_named, gravest_first
from ..catalog.flags import Flag
from ..catalog.quantities import Quantity
from ..catalog.records import CROSSING_ID, Columns, Field, FieldsByMethod, FlagsField, Layer, Record

R = TypeVar("R", bound=Record)
C = TypeVar("C", bound=Columns)
GEOMETRY = "geometry"


def joined_flags(flags: Iterable[Flag]) -> str:
    return ";".join(flag.code for flag in gravest_first(flags))


def parsed_flags(codes: str) -> frozenset[Flag]:
    return frozenset(flag_named(code.strip()) for code in codes.split(";") if code.strip())


def as_column(field: Field, cells: Any) -> Any:
    """Casts values to the type that the field declares."""
    if isinstance(field, FlagsField):
        return np.array([joined_flags(flags) for flags in cells], object)
    if field.quantity is Quantity.TEXT:
        return np.array(cells if field.keeps_empty else [cell or None for cell in cells], object)
    numbers = np.array(cells, float)
    numbers[np.isinf(numbers)] = np.nan
    if field.quantity is not Quantity.WHOLE:
        return numbers
    missing = np.isnan(numbers)
    return pd.arrays.IntegerArray(np.where(missing, 0, numbers).astype(np.int64), missing)


def columns_of(record: type[Record], rows: Sequence[Record], is_complete: bool = True) -> dict[str, Any]:
    """Gives the columns that some row gives. A complete table also has every other that is not optional."""
    if issubclass(record, Columns):
        return _columns_of_blocks(record, rows)
    given = {name for row in rows for name in vars(row)}
    columns: dict[str, Any] = {}
    for name, attribute in record.attributes.items():
        if isinstance(attribute, FieldsByMethod):
            by_method = [attribute.of(row) for row in rows]
            methods = {method for values in by_method for method in values}
            for method, field in attribute.fields.items():
                if method in methods:
                    columns |= _columns_of_field(field, [values.get(method) for values in by_method])
        elif isinstance(attribute, Field) and (name in given or (is_complete and not attribute.optional)):
            columns |= _columns_of_field(attribute, [getattr(row, name) for row in rows])
    return columns


def _columns_of_field(field: Field, values: list[Any]) -> dict[str, Any]:
    if not field.is_numbered:
        return {field.name: as_column(field, values)}
    numbers = sorted({number for by_number in values for number in by_number or ()})
    return {
        field.numbered(number): as_column(field, [(by_number or {}).get(number) for by_number in values])
        for number in numbers
    }


def _columns_of_blocks(record: type[Columns], blocks: Sequence[Any]) -> dict[str, Any]:
    def stacked(field: Field, parts: list[np.ndarray | None]) -> Any:
        filled = [
            np.full(len(block), np.nan) if part is None else part for block, part in zip(blocks, parts, strict=True)
        ]
        return as_column(field, np.concatenate(filled) if filled else [])

    columns = {}
    for attribute in record.attributes.values():
        if isinstance(attribute, FieldsByMethod):
            for method, field in attribute.fields.items():
                if any(method in attribute.of(block) for block in blocks):
                    columns[field.name] = stacked(field, [attribute.of(block).get(method) for block in blocks])
        elif isinstance(attribute, Field):
            columns[attribute.name] = stacked(attribute, [attribute.of(block) for block in blocks])
    return columns


def frame_of(layer: Layer, rows: Sequence[Record], crs: CRS | None, owners: Sequence[int] = ()) -> pd.DataFrame:
    """Makes a layer of records, or of blocks of columns. `owners` has the crossing that each belongs to."""
    columns = columns_of(layer.record, rows)
    is_long = issubclass(layer.record, Columns)
    if layer.of_crossings:
        counts = [len(row) if isinstance(row, Columns) else 1 for row in rows]
        columns = {CROSSING_ID.name: as_column(CROSSING_ID, np.repeat(np.array(owners, float), counts))} | columns
    frame = pd.DataFrame(columns, copy=False)
    if layer.geometry is None or crs is None:
        return frame
    shapes = [getattr(row, GEOMETRY) for row in rows]
    return with_geometry(frame, np.concatenate(shapes) if is_long and shapes else shapes, crs)


def with_geometry(frame: pd.DataFrame, shapes: Any, crs: CRS) -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame(frame, geometry=gpd.GeoSeries(np.array(shapes, object), frame.index), crs=crs)


def numbers_in(cells: pd.Series) -> tuple[np.ndarray, dict[int, str]]:
    """Reads a column that a user may have edited. Also gives the reason for each row that holds no number."""
    if cells.dtype.kind in "iufb":
        values = cells.to_numpy(float, na_value=np.nan)
        endless = np.flatnonzero(np.isinf(values)).tolist()
        reasons = dict.fromkeys(endless, "is not a number")
        return (np.where(np.isinf(values), np.nan, values) if endless else values), reasons
    values = np.full(len(cells), np.nan)
    reasons = {}
    mark = text.decimal_mark(cells)
    for row, cell in enumerate(cells):
        try:
            values[row] = text.number(cell, mark)
        except ValueError as reason:
            reasons[row] = str(reason)
    return values, reasons


def texts_in(cells: pd.Series) -> list[str]:
    return [cell if isinstance(cell, str) else text.plain(cell) for cell in cells.tolist()]


def _values_in(field: Field, cells: pd.Series) -> list[Any]:
    if isinstance(field, FlagsField):
        return [parsed_flags(codes) for codes in texts_in(cells)]
    if field.quantity is Quantity.TEXT:
        return texts_in(cells)
    cast = int if field.quantity is Quantity.WHOLE else float
    return [None if isnan(value) else cast(value) for value in numbers_in(cells)[0].tolist()]


def _field_values(field: Field, frame: pd.DataFrame) -> list[Any] | None:
    """Gives each row's value, or None if the table lacks the field."""
    if not field.is_numbered:
        column = text.find_column(frame, field.name)
        return None if column is None else _values_in(field, frame[column])
    numbers = {column: field.number_in(column.strip().lower()) for column in frame.columns}
    return _by_row({number: _values_in(field, frame[name]) for name, number in numbers.items() if number is not None})


def _by_row(columns: Mapping[Any, list[Any] | None]) -> list[dict[Any, Any]] | None:
    found = {key: values for key, values in columns.items() if values is not None}
    return [dict(zip(found, row, strict=True)) for row in zip(*found.values(), strict=True)] if found else None


def records_in(record: type[R], frame: pd.DataFrame) -> list[R]:
    """Makes one record of each row. A column that the table lacks is not given, and what is no number is missing."""
    columns: dict[str, list[Any] | None] = {}
    for name, attribute in record.attributes.items():
        if isinstance(attribute, FieldsByMethod):
            columns[name] = _by_row({key: _field_values(field, frame) for key, field in attribute.fields.items()})
        elif isinstance(attribute, Field):
            columns[name] = _field_values(attribute, frame)
        elif name == GEOMETRY and isinstance(frame, gpd.GeoDataFrame):
            columns[name] = list(np.array(frame.geometry.values))
    return [record.from_checked(row) for row in _by_row(columns) or [{}] * len(frame)]


def block_in(record: type[C], frame: pd.DataFrame) -> C:
    """Makes one block of columns of the whole table. A column that the table lacks is empty."""

    def cells(field: Field) -> np.ndarray:
        column = frame[field.name] if field.name in frame else pd.Series(np.nan, frame.index)
        return np.array(texts_in(column), object) if field.quantity is Quantity.TEXT else numbers_in(column)[0]

    columns: dict[str, Any] = {}
    for name, attribute in record.attributes.items():
        if isinstance(attribute, FieldsByMethod):
            columns[name] = {key: cells(field) for key, field in attribute.fields.items() if field.name in frame}
        elif isinstance(attribute, Field):
            columns[name] = cells(attribute)
        elif name == GEOMETRY:
            columns[name] = np.array(frame[GEOMETRY].values if GEOMETRY in frame else [None] * len(frame), object)
    return record.from_checked(columns)


def rows_by_crossing(frame: pd.DataFrame) -> dict[int, slice | np.ndarray]:
    """Gives the positions of each crossing's rows. They are a slice if they lie together, which spares a copy."""
    if CROSSING_ID.name not in frame:
        return {}
    numbers, _ = numbers_in(frame[CROSSING_ID.name])
    order = np.argsort(numbers, kind="stable")[: np.count_nonzero(~np.isnan(numbers))]
    groups = np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1) if len(order) else []
    return {
        int(numbers[rows[0]]): slice(rows[0], rows[-1] + 1) if rows[-1] - rows[0] + 1 == len(rows) else rows
        for rows in groups
    }
