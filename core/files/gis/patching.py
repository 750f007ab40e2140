"""Copying changed rows from one GeoPackage into another, in one transaction.

SQLite makes that all or nothing, whatever stops it, and a program that has the file open sees the new rows.
"""

import os
import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from .exact_columns import quoted
from .spatial_index import add_index_functions

EXTENT = {"min_x": "min", "min_y": "min", "max_x": "max", "max_y": "max"}


@dataclass(frozen=True)
class Patch:
    """Says how each table of a staged GeoPackage replaces rows of the same table in another."""

    key: str  # the column by which rows are grouped
    groups: Mapping[str, list[int] | None]  # the groups whose rows are replaced; None if the table is there whole

    def fits(self, staged: Path, target: Path) -> bool:
        """Tells whether the tables are alike in both files, and whether this SQLite can keep a spatial index."""
        try:
            with _attached(staged, target) as database:
                database.execute("CREATE VIRTUAL TABLE temp.trial USING rtree(id, low, high)")
                return all(_layout(database, "main", name) == _layout(database, "patch", name) for name in self.groups)
        except sqlite3.Error:
            return False

    def apply(self, staged: Path, target: Path) -> None:
        """Raises sqlite3.Error, and has then changed nothing."""
        with _attached(staged, target) as database:
            add_index_functions(database)
            try:
                database.execute("BEGIN IMMEDIATE")
                for name, groups in self.groups.items():
                    self._replace_rows(database, name, groups)
                    _note_change(database, name)
                database.execute("COMMIT")
            except sqlite3.OperationalError as error:
                if error.sqlite_errorcode in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
                    raise sqlite3.OperationalError("another program is editing it") from None
                raise

    def _replace_rows(self, database: sqlite3.Connection, name: str, groups: list[int] | None) -> None:
        feature_id, others = _columns(database, "main", name)
        table = quoted(name)
        if groups is None:
            columns = ", ".join(map(quoted, [feature_id, *others]))
            identity = quoted(feature_id)
            outdated = f"SELECT {columns} FROM main.{table} EXCEPT SELECT {columns} FROM patch.{table}"  # nosec B608
            database.execute(f"DELETE FROM main.{table} WHERE {identity} IN (SELECT {identity} FROM ({outdated}))")  # nosec B608
            wanted = f"WHERE {identity} NOT IN (SELECT {identity} FROM main.{table})"  # nosec B608
        else:
            columns = ", ".join(map(quoted, others))
            listed = ", ".join(str(int(number)) for number in groups)
            database.execute(f"DELETE FROM main.{table} WHERE {quoted(self.key)} IN ({listed})")  # nosec B608
            wanted = f"ORDER BY {quoted(feature_id)}"
        database.execute(f"INSERT INTO main.{table} ({columns}) SELECT {columns} FROM patch.{table} {wanted}")  # nosec B608


def is_applied(staged: Path, target: Path, tables: Iterable[str]) -> bool:
    """Tells whether these tables, which a patch holds whole, are in the target as they are in the patch."""
    with suppress(sqlite3.Error), _attached(staged, target) as database:
        queries = (f"SELECT * FROM patch.{quoted(name)} EXCEPT SELECT * FROM main.{quoted(name)}" for name in tables)  # nosec B608
        return all(database.execute(query).fetchone() is None for query in queries)
    return False


def undo_interrupted_write(path: Path) -> None:
    """A killed transaction leaves a journal. SQLite rolls it back, but only for a reader that could also write."""
    if os.path.isfile(f"{path}-journal") and os.path.isfile(path):  # noqa: PTH113 - Path raises on an overlong name
        with suppress(sqlite3.Error), closing(sqlite3.connect(path)) as database:
            database.execute("SELECT count(*) FROM sqlite_master")


@contextmanager
def _attached(staged: Path, target: Path) -> Iterator[sqlite3.Connection]:
    """Closing the connection rolls back a transaction that was not committed."""
    if not target.is_file():
        raise sqlite3.OperationalError("it is gone")
    with closing(sqlite3.connect(target, isolation_level=None)) as database:
        database.execute("ATTACH ? AS patch", (str(staged),))
        yield database


def _columns(database: sqlite3.Connection, schema: str, name: str) -> tuple[str, list[str]]:
    """Gives the column of feature ids, and the others."""
    rows = database.execute("SELECT name, pk FROM pragma_table_info(?, ?)", (name, schema)).fetchall()
    return next((column for column, is_key in rows if is_key), ""), [column for column, is_key in rows if not is_key]


def _layout(database: sqlite3.Connection, schema: str, name: str) -> object:
    feature_id, others = _columns(database, schema, name)
    query = (
        f"SELECT column_name, geometry_type_name, srs_id, z FROM {schema}.gpkg_geometry_columns WHERE table_name = ?"  # nosec B608
    )
    return feature_id, sorted(others), database.execute(query, (name,)).fetchall()


def _note_change(database: sqlite3.Connection, name: str) -> None:
    """The recorded extent grows to hold the new rows."""
    settings = ["last_change = strftime('%Y-%m-%dT%H:%M:%fZ', 'now')"]
    for side, outer in EXTENT.items():
        new = f"(SELECT {side} FROM patch.gpkg_contents WHERE table_name = :name)"  # nosec B608
        settings.append(f"{side} = coalesce({outer}({side}, {new}), {side}, {new})")
    database.execute(f"UPDATE main.gpkg_contents SET {', '.join(settings)} WHERE table_name = :name", {"name": name})  # nosec B608
