"""Reading an IDF table."""

import re
from dataclasses import replace
from itertools import compress

import numpy as np

from ... import text
from ...catalog.design_rain import CurveOptions
from ...catalog.parameters import Source
from ...feedback import Feedback
from ...rainfall.idf import IdfTable
from ..tables.table import Table, has_columns, read_table
from ..tables.units import is_intensity, rain_units, spelled
from . import idf_axes
from .agencies import NAMED, design_rain
from .idf_checks import check_shape, to_mm_h
from .stated_unit import other_kind, stated_unit

EXPECTED = "a column duration_min, then one column for each return period, headed 2, 10, 25 and so on"


def _is_header(headings: list[str]) -> bool:
    return idf_axes.is_header(headings) or has_columns("return_period", "formula")(headings)


def read_zone_tables(source: Source, feedback: Feedback) -> dict[str, Table]:
    """The rows of each zone, under its name. A table without zones is one zone, with an empty name."""
    table = read_table(
        source, _is_header, EXPECTED, recast=lambda sheet: idf_axes.in_our_layout(design_rain(source, sheet))
    )
    table.tell(feedback)
    column = table.find("zone", "rain_zone")
    if column is None:
        return {"": table}
    names: dict[str, str] = {}
    for row, cell in enumerate(table.cells(column)):
        if not text.plain(cell):
            raise table.error(row, column, "is blank. Name the zone in every row.")
        names.setdefault(text.code(cell), text.plain(cell))
    return {
        name: replace(
            table,
            source=replace(source, label=f"{source}, zone {name}"),
            rows=[row for row in table.rows if text.code(row[1][column]) == code],
        )
        for code, name in names.items()
    }


def _without_blanks(table: Table, feedback: Feedback) -> Table:
    """Without the durations and return periods that have no value at all."""
    filled = np.array([[not text.is_blank(cell) for cell in cells] for _, cells in table.rows])
    is_value = np.array([bool(re.search(r"\d", heading)) for heading in table.headings])
    rows = np.asarray(filled[:, is_value].any(axis=1))
    columns = filled.any(axis=0) | ~is_value
    if not rows.any() or (rows.all() and columns.all()):
        return table
    blank = [f"column {heading}" for heading in compress(table.headings, ~columns)]
    blank += [f"row {line}" for line, _ in compress(table.rows, ~rows)]
    feedback.warn(f"{table.source}: has no values in {', '.join(blank)}. They were left out.")
    kept = [(line, list(compress(cells, columns))) for line, cells in compress(table.rows, rows)]
    return replace(table, headings=list(compress(table.headings, columns)), rows=kept)


def tabled_idf(table: Table, option: str, feedback: Feedback) -> IdfTable:
    """`option` is --idf-unit. Dialogs and stored studies hold its default, so that cannot contradict a file."""
    table = _without_blanks(table, feedback)
    axes = idf_axes.read_axes(table, feedback)
    given = None if option == CurveOptions.idf_unit.default else option
    unit = stated_unit(table.source, table.headings, table.titles, given, "--idf-unit") or option
    values = np.column_stack([table.numbers(column, 1e-6, 1e6, required=True) for column in axes.columns])
    by_duration, by_period = np.argsort(axes.duration_min), np.argsort(axes.periods)
    values = (values if axes.is_upright else values.T)[np.ix_(by_duration, by_period)]
    duration_min = axes.duration_min[by_duration]
    is_titled = given is None and not is_intensity(unit) and not rain_units(table.headings, in_headings=True)
    if is_titled and (values[-1] < values[0]).all():  # a title says mm of intensities too
        unit = other_kind(unit)
    idf = IdfTable(duration_min, axes.periods[by_period], to_mm_h(values, duration_min, unit))
    check_shape(idf, table.source, unit, feedback)
    layout = "".join(f"as {title.removeprefix(NAMED)}, " for title in table.titles if title.startswith(NAMED))
    feedback.note(f"{table.source}: was read {layout}in {spelled(unit)}.")
    return idf
