"""Columns of a GeoPackage that pyogrio would change: very large whole numbers, times with a zone, and BLOBs."""

import sqlite3
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from datetime import datetime
from pathlib import Path

import pandas as pd

from .spatial_index import add_index_functions

EXACT_FLOAT = 2**53
OWN_TYPES = ("BLOB", "DATETIME")


def quoted(name: str) -> str:
    return '"{}"'.format(name.replace('"', '""'))


def declared_types(path: Path, layer: str) -> dict[str, str]:
    with closing(sqlite3.connect(path)) as database:
        rows = database.execute("SELECT name, upper(type) FROM pragma_table_info(?) WHERE NOT pk", (layer,))
        return dict(rows)


def with_exact_columns(frame: pd.DataFrame, path: Path, layer: str) -> pd.DataFrame:
    """Reads again, straight from SQLite, those columns of the frame that may have lost digits or a zone."""
    large = [name for name, cells in frame.items() if cells.dtype.kind == "i" and (cells.abs() >= EXACT_FLOAT).any()]
    times = [name for name, cells in frame.items() if cells.dtype.kind == "M"]
    if not (large or times):
        return frame
    with suppress(sqlite3.Error, ValueError, TypeError), closing(sqlite3.connect(path)) as database:
        for name in (*large, *times):
            query = f"SELECT {quoted(name)} FROM {quoted(layer)} ORDER BY rowid"  # nosec B608
            cells = [cell for (cell,) in database.execute(query)]
            if name in large:
                frame[name] = pd.array(cells, "Int64")
            elif any(cell and datetime.fromisoformat(cell).tzinfo for cell in cells):
                frame[name] = pd.Series(
                    [datetime.fromisoformat(cell) if cell else None for cell in cells], dtype=object
                )
    return frame


def own_type(cells: pd.Series, declared: str = "") -> str:
    """Gives the SQL type of a column that must be written straight to SQLite, and otherwise nothing."""
    if getattr(cells.dtype, "tz", None):
        return "DATETIME"
    if cells.dtype != object:
        return ""
    values = cells.dropna()
    if values.empty:
        return declared if declared in OWN_TYPES else ""
    return "BLOB" if isinstance(values.iloc[0], bytes) else "DATETIME" if isinstance(values.iloc[0], datetime) else ""


def add_columns(path: Path, layer: str, frame: pd.DataFrame, types: Mapping[str, str], ids: Sequence[int]) -> None:
    """`ids` are the feature ids of the frame's rows."""
    with closing(sqlite3.connect(path)) as database, database:
        add_index_functions(database)
        for name, kind in types.items():
            database.execute(f"ALTER TABLE {quoted(layer)} ADD COLUMN {quoted(name)} {kind}")
            update = f"UPDATE {quoted(layer)} SET {quoted(name)} = ? WHERE rowid = ?"  # nosec B608
            database.executemany(update, zip(map(_stored, frame[name].tolist()), ids, strict=True))


def _stored(cell: object) -> object:
    if pd.isna(cell):
        return None
    return cell.isoformat(timespec="milliseconds").replace("+00:00", "Z") if isinstance(cell, datetime) else cell
