"""Finding what the engineer changed in the layers, and recording it as decisions."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ... import text
from ...catalog import CROSSINGS, find_field
from ...catalog.crossings import OpenStream, Position, Verdict
from ...catalog.culverts import CULVERTS, SizedCulvert
from ...catalog.decisions import ADDED, DECIDABLE, MOVED, REMOVED, SIZE_PARTS, Overrides
from ...catalog.flows import Floods
from ...catalog.records import CROSSING_ID, or_nan
from ...catalog.shown import TABLE_COLUMNS
from ...errors import InputError, present
from ...hydraulics.sizes import Size
from ...study.codec import GEOMETRY, as_column, records_in
from ...study.register import gaps_m
from ...study.study import Study
from ...study.tables import Layers, by_crossing
from ...study.user_fields import UserFields, overlaid
from .baseline import Baseline

UNMOVED_M = 0.02
NUMBER = CROSSING_ID.name
NAME = Overrides.name.name
# By layer and column, the decision that an entry there stands for.
DECIDED_AS = {
    layer.name: {
        shown.name: name for name, override in DECIDABLE.items() for shown in override.shown_as if shown in layer.fields
    }
    for layer in (CROSSINGS, CULVERTS)
}


class Edit(NamedTuple):
    crossing_id: int
    column: str
    value: object


class EditReader:
    """Compares the editable layers with their baseline. It works on its own copy of the crossing table."""

    def __init__(self, table: pd.DataFrame, layers: Layers, baseline: Baseline, stored: Study) -> None:
        self.table = table.copy()
        self.decisions = stored.decisions
        self._culverts = layers.get(CULVERTS.name)
        self._baseline = baseline
        self._stored = stored
        self._places = baseline.places if isinstance(table, gpd.GeoDataFrame) else None

    @property
    def _numbers(self) -> np.ndarray:
        return self.table[NUMBER].to_numpy(np.int64)

    @property
    def _written(self) -> pd.DataFrame:
        """This is the crossing table as it was written, with the rows that it has now."""
        return self._baseline.tables[CROSSINGS.name].reindex(self._numbers)

    def _record(self, number: int, name: str, value: object) -> None:
        self.decisions = self.decisions.with_decision(self._stored.label, number, name, value)

    def _moved_m(self, numbers: Iterable[float], points: Sequence[shapely.Geometry | None]) -> np.ndarray:
        """Measures from each point to where the crossing of that number was."""
        places = present(self._places)
        known = [places[int(number)].geometry if number in places else None for number in numbers]
        return gaps_m(self.table.crs, points, known)

    def number_rows(self) -> None:
        """A pasted copy has its original's number and a new point has none, so each gets one that was never used."""
        known = present(self._places)
        entered = self.table.reindex(columns=[NUMBER])[NUMBER]
        points = list(self.table.geometry.values)
        numbers = pd.to_numeric(entered, errors="coerce").to_numpy(float, na_value=np.nan, copy=True)
        nearest_first = np.argsort(np.nan_to_num(self._moved_m(numbers, points), nan=np.inf), kind="stable")
        numbers[nearest_first[pd.Index(numbers[nearest_first]).duplicated()]] = np.nan
        numbers[~np.isin(numbers, list(known))] = np.nan
        free = count(max([self._stored.register.last_number, *known, *self.decisions.numbers]) + 1)
        for row in np.flatnonzero(np.isnan(numbers)).tolist():
            missing = np.array([number for number in known if number not in numbers])
            here = missing[self._moved_m(missing, [points[row]] * len(missing)) < UNMOVED_M]
            numbers[row] = here[0] if len(here) else next(free)
            own = text.code(entered.iloc[row])
            if own and own not in map(str, known):
                self._record(int(numbers[row]), NAME, entered.iloc[row])
        self.table[NUMBER] = as_column(CROSSING_ID, numbers)

    def read_values(self) -> None:
        self._undo_rounding()
        for layer in self._baseline.tables:
            edits = list(self._edits(layer))
            for edit in edits:
                self._read_value(layer, edit, edits)
        period = Floods.return_period
        if period.name in self._written and self.decisions.of(Overrides.return_period.name):
            # The column must go on naming the period of the stored flows, until those are computed again.
            self.table[period.name] = self._written[period.name].to_numpy(float, na_value=np.nan)

    def _read_value(self, layer: str, edit: Edit, edits: list[Edit]) -> None:
        number = edit.crossing_id
        name = DECIDED_AS[layer].get(NAME if _is_name(edit.column) else edit.column)
        if name is None and layer == CROSSINGS.name and edit.column in self._stored.info.fields_of_input:
            name = edit.column
        if name is None:
            return
        if name in SIZE_PARTS:
            self._read_size(number, {other.column: other.value for other in edits if other.crossing_id == number})
        elif text.plain(edit.value):
            is_new = self.decisions.get(number, name) is None
            self._record(number, name, edit.value)
            written = self._baseline.tables[layer]
            if is_new and number in written.index and edit.column in written:
                self.decisions = self.decisions.with_computed(number, name, written[edit.column][number])
        else:
            self.decisions = self.decisions.without(
                number, name, *(SIZE_PARTS if name == Overrides.culvert.name else ())
            )

    def _undo_rounding(self) -> None:
        """A form in QGIS saves its other boxes too, as rounded. A cell that reads as it did is no edit."""
        written = self._written
        for name, decimals in TABLE_COLUMNS.items():
            if decimals and name in written and name in self.table and self.table[name].dtype.kind == "f":
                now = self.table[name].to_numpy(float)
                was = pd.to_numeric(written[name]).to_numpy(float)
                is_near = np.abs(now - was) <= 0.5001 * 10.0**-decimals
                is_round = np.abs(now - now.round(decimals)) < 1e-9
                self.table[name] = np.where(is_near & is_round, was, now)

    def _edits(self, layer: str) -> Iterator[Edit]:
        frame = self.table if layer == CROSSINGS.name else self._culverts
        if frame is None or NUMBER not in frame:
            return
        frame = frame[frame[NUMBER].isin(self._numbers)].drop_duplicates(NUMBER)
        numbers = frame[NUMBER].to_numpy(np.int64)
        written = self._baseline.tables[layer].reindex(numbers)
        # The values in a pasted row are those of another crossing. A new point has no outlet.
        is_copy = ~np.isin(numbers, self._baseline.tables[layer].index)
        if layer == CROSSINGS.name:
            is_copy &= frame.reindex(columns=[Position.outlet_x.name]).notna().to_numpy().ravel()
        for column in frame.columns.drop([NUMBER, GEOMETRY], errors="ignore"):
            if _is_name(column):
                is_edited = cells_differ(frame[column], written.get(column, pd.Series(np.nan, numbers)))
            elif column in written:
                is_edited = cells_differ(frame[column], written[column]) & ~is_copy
            else:
                continue
            for row in np.flatnonzero(is_edited).tolist():
                yield Edit(int(numbers[row]), column, frame[column].iloc[row])

    def _read_size(self, number: int, entered: dict[str, object]) -> None:
        """An entered span fixes the rise that was beside it too, so the decision is the whole size."""
        parts = {name: entered[name] for name in SIZE_PARTS if name in entered}
        self.decisions = self.decisions.without(number, *SIZE_PARTS)
        if not all(map(text.plain, parts.values())):
            self.decisions = self.decisions.without(number, Overrides.culvert.name)
            return
        if text.plain(entered.get(SizedCulvert.culvert.name)):
            return
        (shown,) = records_in(SizedCulvert, self._baseline.tables[CULVERTS.name].loc[[number]])
        was = Size(shown.structure, or_nan(shown.span_m), or_nan(shown.rise_m), shown.barrels or 1)
        try:
            sizes = (text.number(parts[name]) if name in parts else None for name in SIZE_PARTS[1:])
            size = was.changed(text.plain(parts.get(SizedCulvert.structure.name)), *sizes)
        except ValueError as reason:
            raise InputError(f"{self._stored.label}, crossing {number}: the typed culvert {reason}.") from None
        self._record(number, Overrides.culvert.name, size.label)

    def read_places(self) -> list[OpenStream]:
        """Records the crossings that were added, moved or deleted. Gives the streams that may now have none."""
        known = self._places
        if known is None:
            return []
        numbers = self._numbers.tolist()
        points = list(self.table.geometry.values)
        unmoved = set()
        for number, point, moved_m in zip(numbers, points, self._moved_m(numbers, points), strict=True):
            if number in known and not moved_m > UNMOVED_M:
                unmoved.add(number)
                continue
            if point is None or point.is_empty:
                raise InputError(
                    f"{self._stored.label}: a new crossing has no point. Place it on the map, or delete it."
                )
            place = " ".join(map(repr, shapely.get_coordinates(point.centroid)[0].tolist()))
            self._record(number, MOVED if number in known else ADDED, place)
        kept = set(numbers)
        if CULVERTS.name in self._baseline.tables and self._culverts is not None and NUMBER in self._culverts:
            kept &= set(self._culverts[NUMBER].dropna())
        for number in known.keys() - kept:
            self._record(number, REMOVED, "yes")
        if known.keys() <= unmoved:
            return []
        positions = records_in(Position, self._baseline.tables[CROSSINGS.name].reindex(list(known)))
        return [
            OpenStream(road_id=was.road_id, station=was.station, area_km2=place.area_km2, geometry=place.geometry)
            for was, place in zip(positions, known.values(), strict=True)
        ]

    def user_fields(self) -> UserFields:
        """Finds the columns that the user has added. The crossings that are gone keep their values."""
        former = self._stored.user_fields
        if self.table.empty:
            return former
        added = self._added_to(CROSSINGS.name, self.table, self._stored.info.fields_of_input)
        fields = replace(former, added=overlaid(added, former.added))
        if self._culverts is None:  # an earlier step dropped them, and they will come back
            return fields
        if NUMBER not in self._culverts or CULVERTS.name not in self._baseline.tables:
            return replace(fields, of_culverts=pd.DataFrame())
        return replace(fields, of_culverts=overlaid(self._added_to(CULVERTS.name, self._culverts), former.of_culverts))

    def _added_to(self, layer: str, frame: pd.DataFrame, of_input: Sequence[str] = ()) -> pd.DataFrame:
        taken = {GEOMETRY, *of_input, *(name for name in self._baseline.tables[layer] if find_field(layer, name))}
        frame = by_crossing(frame)
        return pd.DataFrame(frame[[name for name in frame if name not in taken and not _is_name(name)]])

    def restore(self) -> None:
        """Puts back the results as they were computed. An edit that can be no decision is kept as an unused one."""
        for layer, written in self._baseline.tables.items():
            for number, column, value in self._edits(layer):
                is_result = find_field(layer, column) and column not in (*DECIDED_AS[layer], Verdict.flags.name)
                if is_result and text.plain(value) and number in written.index:
                    self._record(number, f"{layer}.{column}", value)
        written = self._written
        results = {name: written[name].to_numpy() for name in written if find_field(CROSSINGS.name, name)}
        name_column = next(filter(_is_name, written.columns), None)
        if name_column:  # as it was before a decision replaced it, in case that is taken back
            given = {made.crossing_id: made.computed for made in self._stored.decisions.of(NAME)}
            results[name_column] = [given.get(number, name) for number, name in written[name_column].items()]
        table = pd.DataFrame({**self.table.reset_index(drop=True), **results})
        is_mapped = isinstance(self.table, gpd.GeoDataFrame)
        self.table = gpd.GeoDataFrame(table, crs=self.table.crs) if is_mapped else table


def _is_name(column: str) -> bool:
    return column.strip().lower() == NAME


def cells_differ(new: pd.Series, old: pd.Series) -> np.ndarray:
    if new.dtype.kind in "iufb" and (old.dtype.kind in "iuf" or old.isna().all()):
        now = new.to_numpy(float, na_value=np.nan)
        was = old.to_numpy(float, na_value=np.nan)
        return ~np.isclose(now, was, rtol=1e-10, atol=0, equal_nan=True)
    return np.array([text.plain(one) != text.plain(other) for one, other in zip(new, old, strict=True)], bool)
