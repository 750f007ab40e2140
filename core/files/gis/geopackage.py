"""Writing layers and tables into a GeoPackage, and reading back its long tables."""

import datetime
import sqlite3
from contextlib import closing
from itertools import chain
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely

from ..problems import one_line
from .gdal_paths import gdal_path
from .vectors import GDAL_ERRORS

Column = tuple[np.ndarray, np.ndarray | None]  # values, and which are missing
SQL_TYPES = {"int64": "INTEGER", "float64": "REAL", "bool": "BOOLEAN", "object": "TEXT"}
REGISTERS = (
    *("gpkg_contents", "gpkg_geometry_columns", "gpkg_extensions", "gpkg_ogr_contents", "gpkg_data_columns"),
    "gpkg_metadata_reference",
)


def write_layer(
    path: Path, name: str, frame: pd.DataFrame, geometry_type: str | None, feature_ids: np.ndarray | None = None
) -> None:
    """Adds a layer to a GeoPackage. Raises OSError if it cannot be written whole."""
    spatial = isinstance(frame, gpd.GeoDataFrame) and geometry_type is not None
    columns = {field: _storable(column) for field, column in frame.items() if field != "geometry"}
    is_plain = (
        not spatial and feature_ids is None and all(values.dtype.name in SQL_TYPES for values, _ in columns.values())
    )
    try:
        if is_plain and columns and path.exists():
            _write_table(path, name, columns)
        else:
            _write_through_gdal(path, name, columns, frame.geometry if spatial else None, geometry_type, feature_ids)
        with closing(sqlite3.connect(path)) as database:
            (written,) = database.execute(f"SELECT count(*) FROM {quoted(name)}").fetchone()  # nosec B608
    except (*GDAL_ERRORS, RuntimeError, sqlite3.Error) as error:
        raise OSError(one_line(error)) from None
    if written != len(frame):
        raise OSError(f"only {written} of {len(frame)} rows were stored")


def _write_through_gdal(
    path: Path,
    name: str,
    columns: dict[str, Column],
    shapes: gpd.GeoSeries | None,
    geometry_type: str | None,
    feature_ids: np.ndarray | None,
) -> None:
    options = {"FID": _free_name("fid", list(columns))}
    if feature_ids is not None:  # GDAL takes a field of that name as the features' ids
        columns = {options["FID"]: (feature_ids, None)} | columns
    if shapes is not None:
        options["GEOMETRY_NAME"] = _free_name("geom", list(columns))
    # The file is temporary until it is whole, and is flushed once then.
    pyogrio.set_gdal_config_options({"OGR_SQLITE_SYNCHRONOUS": "OFF"})
    try:
        pyogrio.raw.write(
            gdal_path(path),
            geometry=None if shapes is None else shapely.to_wkb(shapes.values),
            field_data=[values for values, _ in columns.values()],
            fields=list(columns),
            field_mask=[mask for _, mask in columns.values()] or None,
            layer=name,
            driver="GPKG",
            geometry_type=None if shapes is None else geometry_type,
            crs=None if shapes is None else shapes.crs.to_wkt(),
            dataset_options=None if path.exists() else {"VERSION": "1.2"},  # QGIS 3.22 warns about later ones
            layer_options=options,
        )
    finally:
        pyogrio.set_gdal_config_options({"OGR_SQLITE_SYNCHRONOUS": None})


def _write_table(path: Path, name: str, columns: dict[str, Column]) -> None:
    """Several times faster than GDAL, which reads the whole file's schema and writes row by row."""
    declared = ", ".join(f"{quoted(field)} {SQL_TYPES[values.dtype.name]}" for field, (values, _) in columns.items())
    key = f"{quoted(_free_name('fid', list(columns)))} INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL"
    row, per_statement = f"(NULL{', ?' * len(columns)})", max(999 // len(columns), 1)
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("PRAGMA synchronous = OFF")
        entry = "INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id) VALUES (?, 'attributes', ?, 0)"
        database.execute(entry, (name, name))
        database.execute(f"CREATE TABLE {quoted(name)} ({key}, {declared})")
        for start in range(0, len(next(iter(columns.values()))[0]), 100 * per_statement):
            cells = _cells(list(columns.values()), slice(start, start + 100 * per_statement))
            for block in np.split(cells, range(per_statement, len(cells), per_statement)):
                statement = f"INSERT INTO {quoted(name)} VALUES {', '.join([row] * len(block))}"  # nosec B608
                database.execute(statement, block.ravel().tolist())


def _cells(columns: list[Column], rows: slice) -> np.ndarray:
    """As floats if they can be, which is quicker. SQLite stores NaN as NULL, and a whole float as an integer."""
    parts = [(values[rows], None if missing is None else missing[rows]) for values, missing in columns]
    are_floats = all(
        values.dtype.kind == "f" or (values.dtype.kind == "i" and np.abs(values).max() < 2**53) for values, _ in parts
    )
    cells = np.empty((len(parts[0][0]), len(parts)), float if are_floats else object)
    for at, (values, missing) in enumerate(parts):
        cells[:, at] = values
        if missing is not None:
            cells[missing, at] = None
    return cells


def read_numbers(path: Path, name: str) -> pd.DataFrame | None:
    """A table of plain numbers, several times faster than GDAL gives it. None if it is anything else."""
    try:
        with closing(sqlite3.connect(path)) as database:
            fields = {row[1]: row[2] for row in database.execute(f"PRAGMA table_info({quoted(name)})") if not row[5]}
            if not fields or not set(fields.values()) <= {"INTEGER", "REAL"}:
                return None
            rows = database.execute(f"SELECT {', '.join(map(quoted, fields))} FROM {quoted(name)}")  # nosec B608
            blocks = [
                np.array(list(chain.from_iterable(each)), float) for each in iter(lambda: rows.fetchmany(5000), [])
            ]
    except (sqlite3.Error, ValueError):
        return None
    columns = dict(zip(fields, np.concatenate([[], *blocks]).reshape(-1, len(fields)).T, strict=True))
    for field in (each for each in fields if fields[each] == "INTEGER"):
        missing = np.isnan(columns[field])
        columns[field] = pd.arrays.IntegerArray(np.where(missing, 0, columns[field]).astype(np.int64), missing)
    return pd.DataFrame(columns)


def quoted(name: str) -> str:
    return '"{}"'.format(name.replace('"', '""'))


def _free_name(name: str, taken: list[str]) -> str:
    while name in (field.lower() for field in taken):
        name += "_"
    return name


def _storable(column: pd.Series) -> Column:
    if column.dtype.kind in "fM":
        return column.to_numpy(), None
    missing = np.asarray(column.array.isna())
    if column.dtype.kind in "iub":
        return column.to_numpy(bool if column.dtype.kind == "b" else np.int64, na_value=0), missing
    cells = column.to_numpy(object)
    present = cells[~missing]
    if len(present) and all(type(value) is datetime.date for value in present):
        return column.where(~missing, None).to_numpy().astype("datetime64[D]"), None
    texts = [value.hex() if isinstance(value, bytes) else str(value) for value in cells]
    return np.array(texts, dtype=object), missing


def list_tables(path: Path) -> list[str]:
    """All that a GeoPackage holds for its user: layers, rasters, styles and projects. Raises sqlite3.Error."""
    with closing(sqlite3.connect(path)) as database:
        query = "SELECT table_name FROM gpkg_contents UNION SELECT name FROM sqlite_master WHERE name IN (?, ?)"
        return [name for (name,) in database.execute(query, ("layer_styles", "qgis_projects"))]


def drop_layers(path: Path, names: list[str]) -> None:
    """The names are the catalog's, never a user's."""
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")}
        database.execute("PRAGMA journal_mode = DELETE")
        for name in names:
            query = "SELECT column_name FROM gpkg_geometry_columns WHERE table_name = ?"
            for (column,) in database.execute(query, (name,)).fetchall():
                database.execute('DROP TABLE IF EXISTS "rtree_{}_{}"'.format(name, column.replace('"', '""')))
            database.execute(f'DROP TABLE IF EXISTS "{name}"')
            for register in tables & set(REGISTERS):
                database.execute(f"DELETE FROM {register} WHERE table_name = ?", (name,))  # nosec B608
        database.execute("VACUUM")
