"""Reading a layer or table of crossings as a user may give it, and numbering its rows."""

import geopandas as gpd
import numpy as np
import pandas as pd

from ... import text
from ...catalog import CROSSINGS
from ...catalog.crossings import Position
from ...catalog.parameters import Source
from ...catalog.records import CROSSING_ID
from ...errors import InputError
from ...feedback import Feedback
from ...study.codec import as_column, texts_in
from ...study.user_fields import UserFields
from ..gis.vectors import choose_layer, read_layer
from ..tables.sheets import is_gis_file
from ..tables.table import read_table

SHAPEFILE_LETTERS = 10


def read_crossing_table(source: Source, feedback: Feedback) -> pd.DataFrame:
    if is_gis_file(source):
        table = read_layer(source, choose_layer(source, "points", CROSSINGS.name))
        return _with_whole_names(table) if isinstance(table, gpd.GeoDataFrame) else _with_declared_spelling(table)
    known = {text.key(field.name) for field in CROSSINGS.fields}
    expected = "fields of a crossing, such as area_km2, tc_min and cn"
    typed = read_table(source, lambda row: sum(text.key(cell) in known for cell in row) > 1, expected)
    return _with_declared_spelling(typed.tell(feedback).frame())


def _plain_names() -> list[str]:
    return [field.name for field in CROSSINGS.fields if not field.is_numbered and field is not Position.name]


def _with_whole_names(table: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Undoes a shapefile's shortening of the names."""
    if CROSSING_ID.name[:SHAPEFILE_LETTERS] not in table:
        return table
    periods = {"".join(filter(str.isdigit, column.partition("_")[0])) for column in table.columns} - {""}
    numbered = [field.name.format(period) for period in periods for field in CROSSINGS.fields if field.is_numbered]
    names = [name for name in (*_plain_names(), *numbered) if name not in table]
    return table.rename(columns={name[:SHAPEFILE_LETTERS]: name for name in names})


def _with_declared_spelling(table: pd.DataFrame) -> pd.DataFrame:
    by_key = {text.key(name): name for name in _plain_names() if name not in table}
    return table.rename(columns=lambda column: by_key.pop(text.key(column), column))


def numbered(table: pd.DataFrame, label: str, feedback: Feedback) -> tuple[pd.DataFrame, bool]:
    """Gives each row a `crossing_id`, and tells whether the numbers are the user's own."""
    column = text.find_column(table, CROSSING_ID.name)
    in_order = {CROSSING_ID.name: as_column(CROSSING_ID, np.arange(1, len(table) + 1))}
    if column is None:
        return table.assign(**in_order), False
    if table.empty:
        return table.drop(columns=column).assign(**in_order), False
    numbers = pd.to_numeric(table[column], errors="coerce").to_numpy(float, na_value=np.nan, copy=True)
    known = numbers[~np.isnan(numbers)]
    if not (len(known) and (known == np.round(known)).all() and table[column].count() == len(known)):
        return _with_labels_as_names(table, column, label, feedback).assign(**in_order), False
    if len(repeated := known[pd.Index(known).duplicated()]):
        raise InputError(f"{label}: crossing_id {repeated[0]:g} is used twice. Give each crossing its own.")
    numbers[np.isnan(numbers)] = known.max() + 1 + np.arange(len(numbers) - len(known))  # points added by hand
    return table.drop(columns=column).assign(**{CROSSING_ID.name: as_column(CROSSING_ID, numbers)}), True


def _with_labels_as_names(table: pd.DataFrame, column: str, label: str, feedback: Feedback) -> pd.DataFrame:
    """A label such as C-12 names a crossing that has no other name. Its column is set aside."""
    labels = [text.plain(cell) for cell in table[column]]
    name_column = text.find_column(table, Position.name.name) or Position.name.name
    names = texts_in(table[name_column]) if name_column in table else [""] * len(table)
    names = [name or own for name, own in zip(names, labels, strict=True)]
    table = table.assign(**{name_column: as_column(Position.name, names)})
    return UserFields(table).set_aside(column, label, feedback).of_input
