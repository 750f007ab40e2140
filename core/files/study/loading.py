"""Loading a study from a results file, or from any layer or table of crossings."""

import os
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
from pyproj import CRS

from ...catalog import CROSSINGS, LAYERS
from ...catalog.catchments import CATCHMENTS
from ...catalog.common import FORMAT_KEY, FORMAT_VERSION, RUN_INFO, InfoRow
from ...catalog.decisions import BASELINE, DECISIONS, FORMER
from ...catalog.parameters import Source
from ...catalog.records import CROSSING_ID
from ...errors import InputError, present
from ...feedback import Feedback
from ...study.codec import numbers_in, records_in
from ...study.decisions import Decisions, decisions_in
from ...study.open_streams import with_open_streams
from ...study.reprojecting import moved_places, moved_study
from ...study.run_info import FILE, Row, RunInfo
from ...study.study import Study
from ...study.tables import Layers, former_crossings_in, study_in
from ...study.user_fields import UserFields
from ..gis.geopackage import read_numbers
from ..gis.patching import undo_interrupted_write
from ..gis.vectors import list_layers, mover, read_layer, reprojected
from ..problems import is_local_file
from ..tables.sheets import is_gis_file
from ..tables.table import read_table
from .baseline import TOO_LONG_TO_CHECK, Baseline, inferred_baseline, read_baseline
from .crossing_tables import numbered, read_crossing_table
from .edits import EditReader

FOLDER = ":folder"  # the key, in run_info, of the folder in which the results were written
ORDER = ":order"  # and that of the crossings' order, which a file's rows do not keep


@dataclass(frozen=True)
class StoredResults:
    """A results file as an update needs it."""

    study: Study  # as it was computed, with the edits since then as decisions
    stored_decisions: Decisions  # those in its table
    layers: Layers  # as they were read
    changed_layers: list[str]  # they were edited or deleted
    checksums: Mapping[str, str]  # version 0.1 stored none
    has_stable_ids: bool


def holds_results(file: Source) -> bool:
    if not file.path.lower().endswith(".gpkg"):
        return False
    undo_interrupted_write(Path(file.path))
    return RUN_INFO.name in list_layers(file)


def _info_rows(file: Source) -> list[InfoRow]:
    return records_in(InfoRow, read_layer(file, RUN_INFO.name))


def recorded_fact(file: Source, key: str) -> str:
    return next((row.value for row in _info_rows(file) if row.key == key), "")


def in_stored_order(layer: pd.DataFrame, file: Source) -> pd.DataFrame:
    """Puts the rows of a layer of the file in the order of its crossings."""
    return _in_order(layer, _order_in(recorded_fact(file, ORDER))) if holds_results(file) else layer


def _order_in(listed: str) -> pd.Index:
    return pd.Index(list(dict.fromkeys(int(number) for number in re.findall(r"-?\d+", listed))), dtype=float)


def _in_order(layer: pd.DataFrame, order: pd.Index) -> pd.DataFrame:
    """Rows of other crossings, such as those that a user has added, come last."""
    if order.empty or CROSSING_ID.name not in layer:
        return layer
    ranks = order.get_indexer(numbers_in(layer[CROSSING_ID.name])[0])
    ranks[ranks < 0] = len(order)
    if (np.diff(ranks) >= 0).all():
        return layer
    return layer.iloc[np.argsort(ranks, kind="stable")].reset_index(drop=True)


def load_points(source: Source, feedback: Feedback) -> Study:
    """Loads crossings that must have places, without any layers stored beside them."""
    if not is_gis_file(source):
        read_table(source, lambda _: True, "points")  # says so if the file is missing or damaged
        raise InputError(
            f"{source}: has no geometry. Load it as points with QGIS's Add Delimited Text Layer, and give that layer "
            "or a GeoPackage of it."
        )
    return load_crossings(source, feedback)


def load_crossings(source: Source, feedback: Feedback) -> Study:
    """Loads any layer or table of crossings by itself."""
    table = read_crossing_table(source, feedback)
    if source.layer in (None, CROSSINGS.name):
        table = in_stored_order(table, Source(source.origin or source.path))
    table, has_own_numbers = numbered(table, str(source), feedback)
    return study_in(table, {}, Study(label=str(source), has_own_numbers=has_own_numbers))


def load_study(source: Source, feedback: Feedback) -> Study:
    """Loads any layer or table of crossings, with the layers stored beside it if it comes from a results file."""
    file = Source(source.origin or source.path, label=source.label)
    if not holds_results(file):
        return load_crossings(source, feedback)
    table = read_crossing_table(source, feedback)
    if source.layer in (None, CROSSINGS.name):
        return _load_edited(table, file, str(source), feedback, is_whole=source.origin is None).study
    info, layers, _ = _read_companions(file)
    table, layers = _in_one_system(table, layers, str(source))
    table, has_own_numbers = numbered(table, str(source), feedback)
    frame = replace(_frame(str(source), info, layers, file), has_own_numbers=has_own_numbers, user_fields=UserFields())
    return study_in(table, layers, frame)


def load_for_update(file: Source, feedback: Feedback) -> StoredResults:
    """The results are put back as they were computed. If the crossings were deleted whole, none counts as removed."""
    has_crossings = CROSSINGS.name in list_layers(file)
    table = read_layer(file, CROSSINGS.name) if has_crossings else pd.DataFrame({CROSSING_ID.name: []})
    return _load_edited(table, file, str(file), feedback, is_whole=has_crossings, restores=True)


def _load_edited(
    table: pd.DataFrame, file: Source, label: str, feedback: Feedback, is_whole: bool, restores: bool = False
) -> StoredResults:
    """A selection of the crossings is not whole: the others were not removed."""
    info, layers, order = _read_companions(file)
    table = _in_order(table, order)
    as_read = {CROSSINGS.name: table, **layers}
    baseline = read_baseline(layers[BASELINE.name], file) if BASELINE.name in layers else Baseline({}, None)
    changed = baseline.changed_layers(as_read)
    table, layers = _in_one_system(table, layers, label)
    stored = _frame(label, info, layers, file)
    reader, baseline = _edit_reader(table, layers, baseline, stored, feedback)
    reader.read_values()
    lost_streams = reader.read_places() if is_whole else []
    pending = reader.decisions.differing_from(stored.decisions)
    if DECISIONS.name in changed:
        pending += reader.decisions
    user_fields = reader.user_fields()
    if restores:
        reader.restore()
    frame = replace(
        stored,
        decisions=reader.decisions,
        pending=tuple(pending),
        register=stored.register.with_places(baseline.places or {}),
        user_fields=user_fields,
    )
    study = study_in(reader.table, layers, frame)
    if lost_streams:
        study = with_open_streams(study, lost_streams)
    return StoredResults(study, stored.decisions, as_read, changed, baseline.checksums, not order.empty)


def _edit_reader(
    table: pd.DataFrame, layers: Layers, baseline: Baseline, stored: Study, feedback: Feedback
) -> tuple[EditReader, Baseline]:
    """Numbers the rows, and completes the baseline."""
    has_places = baseline.places is not None and isinstance(table, gpd.GeoDataFrame)
    if not has_places:
        table, _ = numbered(table, stored.label, feedback)
    elif baseline.crs != table.crs:
        move = mover(present(baseline.crs), table.crs, stored.label)
        baseline = replace(baseline, places=moved_places(present(baseline.places), move), crs=table.crs)
    if CROSSINGS.name not in baseline.tables:
        baseline = inferred_baseline(table, layers)
    reader = EditReader(table, layers, baseline, stored)
    if has_places:
        reader.number_rows()
    return reader, baseline


def _read_companions(file: Source, left_out: Sequence[str] = ()) -> tuple[RunInfo, Layers, pd.Index]:
    rows = _info_rows(file)
    facts = {row.key: row.value for row in rows}
    version = facts.get(FORMAT_KEY, "")
    if not version.isdigit() or int(version) > FORMAT_VERSION:
        raise InputError(f"{file}: has format {version or 'unknown'}, from a later CrossDrain. Update CrossDrain.")
    order = _order_in(facts.get(ORDER, ""))
    layers = {}
    for name in list_layers(file):
        if name in LAYERS and name not in (CROSSINGS.name, RUN_INFO.name, *left_out):
            layer = _read_quickly(file, name)
            layers[name] = _in_order(layer, order) if is_ordered_by_crossing(name) else layer
    kept = (Row(row.step, row.key, row.value) for row in rows if row.step and row.key not in (FOLDER, ORDER))
    return RunInfo(tuple(_found_again(row, facts.get(FOLDER, ""), file) for row in kept)), layers, order


def is_ordered_by_crossing(name: str) -> bool:
    return name in LAYERS and LAYERS[name].of_crossings and name != FORMER.name


def stored_layers(file: Source) -> Layers:
    """Reads the layers that have checksums, with their rows in the order for which those were made."""
    _, layers, order = _read_companions(file, TOO_LONG_TO_CHECK)
    if CROSSINGS.name in list_layers(file):
        layers[CROSSINGS.name] = _in_order(read_layer(file, CROSSINGS.name), order)
    return layers


def _read_quickly(file: Source, name: str) -> pd.DataFrame:
    is_long = name in TOO_LONG_TO_CHECK and is_local_file(file.path)
    numbers = read_numbers(Path(file.path), name) if is_long else None
    return read_layer(replace(file, layer=name), name) if numbers is None else numbers


def _found_again(row: Row, written_in: str, file: Source) -> Row:
    """If the results have moved with their inputs, the inputs' full paths follow."""
    if written_in and row.key.endswith(FILE) and row.value:
        path, mark, layer = row.value.partition("|layername=")
        with suppress(ValueError):
            moved = os.path.normpath(Path(file.path).absolute().parent / os.path.relpath(path, written_in))
            if is_local_file(moved):
                return row._replace(value=moved + mark + layer)
    return row


def _frame(label: str, info: RunInfo, layers: Layers, file: Source) -> Study:
    """Makes a study of all that is stored but the results."""
    decisions = decisions_in(layers[DECISIONS.name], f"{file}, decisions") if DECISIONS.name in layers else Decisions()
    register, user_fields = former_crossings_in(layers)
    return Study(label=label, info=info, decisions=decisions, register=register, user_fields=user_fields)


def _in_one_system(table: pd.DataFrame, layers: Layers, label: str) -> tuple[pd.DataFrame, Layers]:
    """That of the catchments goes first, since the fields that hold coordinates are in it."""
    mapped = [
        layer for layer in (layers.get(CATCHMENTS.name), table, *layers.values()) if isinstance(layer, gpd.GeoDataFrame)
    ]

    def moved(layer: pd.DataFrame) -> pd.DataFrame:
        is_other = isinstance(layer, gpd.GeoDataFrame) and layer.crs != mapped[0].crs
        return reprojected(layer, mapped[0].crs, label) if is_other else layer

    return moved(table), {name: moved(layer) for name, layer in layers.items()}


def in_system(study: Study, crs: CRS) -> Study:
    """Moves all the study's geometry to this coordinate system."""
    if study.crs is None or study.crs == crs:
        return replace(study, crs=crs) if study.crs else study
    return moved_study(study, crs, mover(study.crs, crs, study.label))
