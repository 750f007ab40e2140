"""Bringing a results file up to date by writing only the rows that have changed."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from ...catalog.common import RUN_INFO
from ...catalog.decisions import BASELINE, DECISIONS, BaselineRow
from ...catalog.records import CROSSING_ID
from ...study.codec import records_in, rows_by_crossing, texts_in
from ...study.tables import Layers
from ..gis.patching import Patch
from ..staging import Staging
from .baseline import EDITABLE
from .loading import StoredResults, is_ordered_by_crossing
from .saving import has_row_for_each_crossing, write_results


def stage_changes(staging: Staging, path: Path, layers: Layers, stored: StoredResults) -> bool:
    """Stages the new rows, to be written in one transaction. Gives False if the whole file must be replaced."""
    if not _can_be_patched(path, layers, stored):
        return False
    checksums = {row.layer: row.cells for row in records_in(BaselineRow, layers[BASELINE.name]) if not row.field}
    new_rows = {}
    crossings_of: dict[str, list[int] | None] = {}
    for name, layer in layers.items():
        is_as_written = name in checksums and checksums[name] == stored.checksums.get(name)
        if is_as_written and name not in stored.changed_layers:
            continue
        if not is_ordered_by_crossing(name) or has_row_for_each_crossing(name):
            new_rows[name] = layer
            crossings_of[name] = None
        elif changed := _changed_crossings(layer, stored.layers[name]):
            new_rows[name] = layer[layer[CROSSING_ID.name].isin(changed)]
            crossings_of[name] = changed
    patch = Patch(CROSSING_ID.name, crossings_of)
    return staging.patch(path, patch, lambda staged: write_results(staged, new_rows))


def _can_be_patched(path: Path, layers: Layers, stored: StoredResults) -> bool:
    """Writing in place must not reach another copy of the study through a link."""
    is_own_file = not path.is_symlink() and path.stat().st_nlink == 1 and os.access(path, os.W_OK)
    has_same_layers = layers.keys() == {*stored.layers, RUN_INFO.name}
    has_only_decisions = set(stored.changed_layers) <= {*EDITABLE, DECISIONS.name}
    if not (is_own_file and stored.has_stable_ids and has_same_layers and has_only_decisions):
        return False
    return all(set(layers[name].columns) == set(layer.columns) for name, layer in stored.layers.items())


def _changed_crossings(new: pd.DataFrame, old: pd.DataFrame) -> list[int]:
    new_rows = rows_by_crossing(new)
    old_rows = rows_by_crossing(old)
    columns = [(_comparable(new[name]), _comparable(old[name])) for name in new.columns]

    def is_same(number: int) -> bool:
        if number not in new_rows or number not in old_rows:
            return False
        pairs = ((now[new_rows[number]], was[old_rows[number]]) for now, was in columns)
        return all(np.array_equal(now, was, equal_nan=now.dtype.kind == was.dtype.kind == "f") for now, was in pairs)

    return [number for number in sorted({*new_rows, *old_rows}) if not is_same(number)]


def _comparable(cells: pd.Series) -> np.ndarray:
    if cells.dtype.name == "geometry":
        return shapely.to_wkb(cells.values)
    return cells.to_numpy(float, na_value=np.nan) if cells.dtype.kind in "iuf" else np.array(texts_in(cells), object)
