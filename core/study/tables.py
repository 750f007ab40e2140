"""A study as the layers of a results file, and back."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from math import isclose, nan
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from .. import text
from ..catalog import CROSSINGS, LAYERS, STEPS
from ..catalog.catchments import Isochrone
from ..catalog.crossings import Position, Verdict
from ..catalog.culverts import CULVERTS, SizedCulvert
from ..catalog.decisions import DECISIONS, FORMER, KnownPlace, Overrides
from ..catalog.drainage import Drainage
from ..catalog.flags import Flag, Weight
from ..catalog.flows import PEAK_STEP, Floods
from ..catalog.model import Step
from ..catalog.quantities import Quantity
from ..catalog.records import CROSSING_ID, Columns, Field, Layer, Many, StepResult, Stored, or_nan
from ..runoff.time_area import BANDS
from .codec import (
    GEOMETRY,
    as_column,
    block_in,
    columns_of,
    frame_of,
    numbers_in,
    records_in,
    rows_by_crossing,
    texts_in,
    with_geometry,
)
from .crossing import Crossing
from .register import Register
from .site import Site, rows_in, stored_attributes
from .study import STEP_OF_FIELD, Study, result_field
from .user_fields import UserFields

Layers = dict[str, pd.DataFrame]

FIRST_FIELDS = (CROSSING_ID, Position.name, Position.road_id, Position.chainage_m, Position.station)
LEADING_CULVERT_FIELDS = (
    SizedCulvert.name,
    SizedCulvert.road_id,
    SizedCulvert.station,
    SizedCulvert.structure,
    SizedCulvert.culvert,
)
CULVERTS_PREFIX = "culverts."  # among the former crossings, it marks a field that the user added to the culverts
STEP_OF_FLAG = {flag: step for step in STEPS.values() for flag in step.flags}


def layers_of(study: Study, wanted: Collection[Layer] = tuple(LAYERS.values())) -> Layers:
    """The crossings come first, and the other layers in the catalog's order."""
    layers = {CROSSINGS.name: crossing_table(study)}
    for attribute in stored_attributes(Site):
        if attribute.layer in wanted and study.has(attribute):
            layers[attribute.layer.name] = frame_of(attribute.layer, rows_in(study.site, attribute), study.crs)
    for step in STEPS.values():
        for attribute in stored_attributes(step.record):
            is_given = any(attribute.is_given(crossing.part(step.record)) for crossing in study.crossings)
            if attribute.layer in wanted and (is_given or (step in study.steps_done and not attribute.optional)):
                layers[attribute.layer.name] = layer_of(study, attribute)
    layers[DECISIONS.name] = frame_of(DECISIONS, list(study.decisions), None)
    if (former := _former_crossings(study, CULVERTS.name in layers)) is not None:
        layers[FORMER.name] = former
    return {name: layers[name] for name in LAYERS if name in layers}


def crossing_table(study: Study) -> pd.DataFrame:
    columns = {CROSSING_ID.name: as_column(CROSSING_ID, study.numbers)}
    columns[Position.name.name] = as_column(Position.name, [crossing.name for crossing in study.crossings])
    user_table = study.user_fields.table(study.numbers)
    if PEAK_STEP in study.steps_done:  # its column then holds the values that were given too
        user_table = user_table.drop(columns=text.find_column(user_table, Floods.runoff_c.name) or [])
    user_table = user_table.drop(columns=[name for name in user_table if result_field(name) in Verdict.fields])
    columns |= {name: user_table[name] for name in user_table}
    for step in STEPS.values():
        parts = [crossing.part(step.record) for crossing in study.crossings]
        results = columns_of(step.record, parts, is_complete=step in study.steps_done)
        columns |= {name: cells for name, cells in results.items() if text.find_column(user_table, name) is None}
    columns |= columns_of(Verdict, [_verdict(crossing) for crossing in study.crossings])
    frame = pd.DataFrame(_led_by(FIRST_FIELDS, columns)).rename(columns={Position.name.name: study.name_column})
    if not study.has_points:
        return frame
    return with_geometry(frame, [crossing.point for crossing in study.crossings], study.map_crs)


def _led_by(first: Sequence[Field], columns: Mapping[str, Any]) -> dict[str, Any]:
    return {field.name: columns[field.name] for field in first if field.name in columns} | dict(columns)


def _verdict(crossing: Crossing) -> Verdict:
    serious = [flag for flag in crossing.attention if flag not in crossing.own_flags]
    weight = serious[0].weight if serious else Weight.NOTE
    return Verdict(flag_level=weight.verdict, flag_text="; ".join(flag.title for flag in serious), flags=crossing.flags)


def layer_of(study: Study, attribute: Stored) -> pd.DataFrame:
    """Gives one layer whose rows belong to crossings."""
    owned = [
        (crossing, row) for crossing in study.crossings for row in rows_in(crossing.part(attribute.owner), attribute)
    ]
    rows = [_timed(row, crossing) if isinstance(row, Isochrone) else row for crossing, row in owned]
    numbers = [crossing.id for crossing, _ in owned]
    if attribute.layer is not CULVERTS:
        return frame_of(attribute.layer, rows, study.crs, numbers)
    frame = frame_of(CULVERTS, rows, study.crs if study.has_points else None, numbers)
    frame = frame[list(_led_by((CROSSING_ID, *LEADING_CULVERT_FIELDS), dict.fromkeys(frame.columns)))]
    added = study.user_fields.of_culverts.reindex(numbers).reset_index(drop=True)
    return frame.join(added.rename(columns=lambda name: f"in_{name}" if text.find_column(frame, name) else name))


def _timed(isochrone: Isochrone, crossing: Crossing) -> Isochrone:
    """The bands divide the crossing's Tc, which a later step gives and the user may edit."""
    return isochrone | Isochrone(time_min=or_nan(crossing.timing.tc_min) * or_nan(isochrone.band) / BANDS)


def _former_crossings(study: Study, has_culverts: bool) -> pd.DataFrame | None:
    """Lists those that are no longer where they were found, or whose fields have no other layer for now."""
    user_fields = study.user_fields
    in_place = set(study.numbers) - study.decisions.displaced
    if not has_culverts:
        in_place -= set(user_fields.of_culverts.dropna(how="all").index)
    gone = {number: place for number, place in study.register.places.items() if number not in in_place}
    if not gone:
        return None
    frame = frame_of(FORMER, list(gone.values()), study.crs, list(gone))
    own = [user_fields.added, user_fields.of_culverts.add_prefix(CULVERTS_PREFIX)]
    fields = pd.concat([table.reindex(list(gone)) for table in own], axis=1).reset_index(drop=True)
    return frame.join(fields.rename(columns=lambda name: f"{name}_own" if name in frame else name))


def former_crossings_in(layers: Layers) -> tuple[Register, UserFields]:
    frame = layers.get(FORMER.name)
    if not isinstance(frame, gpd.GeoDataFrame):
        return Register(), UserFields()
    frame = by_crossing(frame)
    places = dict(zip(frame.index.tolist(), records_in(KnownPlace, frame), strict=True))
    own = pd.DataFrame(frame.drop(columns=[GEOMETRY, *(field.name for field in KnownPlace.fields)], errors="ignore"))
    of_culverts = own[[name for name in own if name.startswith(CULVERTS_PREFIX)]]
    added = own.drop(columns=of_culverts.columns)
    return Register(places), UserFields(added=added, of_culverts=of_culverts.rename(columns=_without_prefix))


def _without_prefix(name: str) -> str:
    return name.removeprefix(CULVERTS_PREFIX)


def by_crossing(frame: pd.DataFrame) -> pd.DataFrame:
    """Indexes a table by its crossings' numbers, with the first row of each."""
    frame = frame.dropna(subset=CROSSING_ID.name).drop_duplicates(CROSSING_ID.name)
    return frame.set_index(frame[CROSSING_ID.name].to_numpy(np.int64)).drop(columns=CROSSING_ID.name)


def study_in(table: pd.DataFrame, layers: Layers, frame: Study) -> Study:
    """Reads the crossing table, whose rows must be numbered, and the layers stored with it.

    `frame` holds the rest: the label, the decisions, and the fields that are known to be the user's additions.
    """
    numbers = table[CROSSING_ID.name].to_numpy(np.int64).tolist()
    steps_done = frozenset(step for step in STEPS.values() if text.find_column(table, step.marker.name))
    parts = [_parts_in(step, table, numbers, layers) for step in STEPS.values()]
    flags = [verdict.flags for verdict in records_in(Verdict, table)]
    crossings = [
        _flagged(Crossing(number).with_parts(*own), raised)
        for number, raised, *own in zip(numbers, flags, *parts, strict=True)
    ]
    mapped = [layer for layer in (table, *layers.values()) if isinstance(layer, gpd.GeoDataFrame)]
    own_names = [name for name in table if name not in frame.user_fields.added and _is_users(table[name], steps_done)]
    study = replace(
        frame,
        crossings=tuple(crossings),
        site=_site_in(layers, numbers),
        crs=mapped[0].crs if mapped else None,
        steps_done=steps_done,
        user_fields=replace(frame.user_fields, of_input=pd.DataFrame(table[own_names]).set_axis(numbers)),
        name_column=text.find_column(table, Position.name.name) or Position.name.name,
    )
    return _with_given_runoff_c(study, has_decisions=DECISIONS.name in layers)


def _is_users(cells: pd.Series, steps_done: frozenset[Step]) -> bool:
    """A column that has a result's name is the user's if that step has not run, or if it holds what is no number."""
    name = str(cells.name)
    found = result_field(name)
    if found is None:
        return name != GEOMETRY
    if found in (CROSSING_ID, Position.name, Drainage.ditch_km2):
        return False
    if STEP_OF_FIELD[found] not in steps_done:
        return True
    return found.quantity is not Quantity.TEXT and bool(numbers_in(cells)[1])


def _parts_in(step: Step, table: pd.DataFrame, numbers: list[int], layers: Layers) -> list[StepResult]:
    stored = {
        attribute.attribute: _stored_values(attribute, layers[attribute.layer.name], numbers)
        for attribute in stored_attributes(step.record)
        if attribute.layer.name in layers
    }
    return [
        part | step.record.from_checked({name: values[row] for name, values in stored.items()})
        for row, part in enumerate(records_in(step.record, table))
    ]


def _stored_values(attribute: Stored, layer: pd.DataFrame, numbers: list[int]) -> list[Any]:
    rows_of = rows_by_crossing(layer)
    record = attribute.layer.record
    if issubclass(record, Columns):
        block = block_in(record, layer)
        return [block.where(rows_of[number]) if number in rows_of else None for number in numbers]
    records = records_in(record, layer)
    positions = np.arange(len(records))
    groups = [tuple(records[row] for row in positions[rows_of.get(number, slice(0))]) for number in numbers]
    return groups if isinstance(attribute, Many) else [group[0] if group else None for group in groups]


def _flagged(crossing: Crossing, flags: frozenset[Flag]) -> Crossing:
    """Gives each flag to the part of the step that raises it."""
    by_step: dict[Step | None, set[Flag]] = defaultdict(set)
    for flag in flags:
        by_step[STEP_OF_FLAG.get(flag)].add(flag)
    parts = [crossing.part(step.record) | StepResult(flags=frozenset(own)) for step, own in by_step.items() if step]
    return replace(crossing.with_parts(*parts), own_flags=frozenset(by_step[None]))


def _site_in(layers: Layers, numbers: list[int]) -> Site:
    values: dict[str, Any] = {}
    for attribute in stored_attributes(Site):
        if (layer := layers.get(attribute.layer.name)) is None:
            continue
        if CROSSING_ID.name in layer:  # without the rows of crossings that were deleted or not selected
            layer = layer[layer[CROSSING_ID.name].isin(numbers) | layer[CROSSING_ID.name].isna()]
        record = attribute.layer.record
        is_long = issubclass(record, Columns)
        values[attribute.attribute] = block_in(record, layer) if is_long else tuple(records_in(record, layer))
    return Site.from_checked(values)


def _with_given_runoff_c(study: Study, has_decisions: bool) -> Study:
    """The flows write a Rational C that came with the crossings among their own, from which it is told apart here."""
    if PEAK_STEP not in study.steps_done or study.user_fields.find(Floods.runoff_c.name):
        return study

    def given_c(crossing: Crossing) -> float:
        floods = crossing.floods
        is_derived = isclose(or_nan(floods.runoff_c), or_nan(floods.auto_runoff_c), rel_tol=1e-9)
        is_decided = study.decisions.get(crossing.id, Overrides.runoff_c.name)
        was_decided = has_decisions and floods.c_source == "typed"
        return nan if is_derived or is_decided or was_decided else or_nan(floods.runoff_c)

    values = np.array([given_c(crossing) for crossing in study.crossings])
    if np.isnan(values).all():
        return study
    return replace(study, user_fields=study.user_fields.with_input(Floods.runoff_c.name, study.numbers, values))


def _result_column(study: Study, name: str) -> pd.Series | None:
    if (found := result_field(name)) is None:
        return None
    if found is CROSSING_ID:
        return pd.Series(study.numbers)
    step = STEP_OF_FIELD[found]
    parts = [crossing.part(step.record) for crossing in study.crossings]
    cells = columns_of(step.record, parts, is_complete=step in study.steps_done).get(name.strip().lower())
    return None if cells is None else pd.Series(cells)


def numbers_named(study: Study, name: str, limits: tuple[float, float] | None = None) -> np.ndarray | None:
    """Reads a column that a user names, as in a regional equation. Gives None if the crossing table lacks it."""
    if study.user_fields.find(name):
        return study.user_numbers(name, limits)
    cells = _result_column(study, name)
    return None if cells is None else numbers_in(cells)[0]


def texts_named(study: Study, name: str) -> list[str] | None:
    if study.user_fields.find(name):
        return study.user_texts(name)
    cells = _result_column(study, name)
    return None if cells is None else texts_in(cells)
