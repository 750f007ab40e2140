"""The table of perception thresholds and flow intervals, for Bulletin 17C."""

from dataclasses import dataclass
from math import inf, isnan

import numpy as np

from ...catalog.parameters import Source
from ...errors import InputError
from ...feedback import Feedback
from ..tables.table import Table, has_columns, read_table
from ..tables.units import conversion, split_unit

FLOW_COLUMNS = ("threshold", "lower", "upper")
EARLIEST_YEAR = -20_000
LATEST_YEAR = 9999
ENDLESS_FLOW = 1e15  # PeakFQ writes 1e20 for infinity, which stays above this in any unit


@dataclass(frozen=True)
class Threshold:
    """In these years, any flood of at least this flow would have been recorded."""

    years: range
    flow: float


@dataclass(frozen=True)
class FlowInterval:
    """The largest flood of this year lay between these flows."""

    year: int
    lower: float
    upper: float


@dataclass(frozen=True)
class IntervalTable:
    """The rows are in the order of the file, and their flows in the unit of the series."""

    thresholds: tuple[Threshold, ...] = ()
    intervals: tuple[FlowInterval, ...] = ()


def read_intervals(source: Source, series_unit: str | None, needs_unit: bool, feedback: Feedback) -> IntervalTable:
    """Read the table. With `needs_unit`, its headings must state their unit, because the series was converted."""
    expected = "the columns first_year and last_year, with threshold or with lower and upper"
    table = read_table(source, has_columns("first_year"), expected).tell(feedback)
    flows = _flows(table, series_unit, needs_unit)
    if np.isnan(flows["upper"]).all() and not np.isnan(flows["lower"]).all():
        feedback.note(f"{source}: has no upper flows, so its floods were taken as greater than lower.")
    thresholds = []
    intervals: dict[int, FlowInterval] = {}
    for row, years in enumerate(_periods(table)):
        threshold, lower, upper = (float(flows[name][row]) for name in FLOW_COLUMNS)
        where = f"{source}, row {table.rows[row][0]}"
        has_interval = not (isnan(lower) and isnan(upper))
        if isnan(threshold) and not has_interval:
            raise InputError(f"{where}: has no flow. Give one in the column threshold, lower or upper.")
        if not isnan(threshold):
            # A threshold that no flood can reach says as little about a year without a peak as one of zero.
            thresholds.append(Threshold(years, threshold if threshold < ENDLESS_FLOW else 0.0))
        if has_interval:
            lower = 0.0 if isnan(lower) else lower
            upper = inf if isnan(upper) or upper >= ENDLESS_FLOW else upper
            if lower > upper:
                raise InputError(f"{where}: lower is above upper. Swap them.")
            if lower == 0 and upper == inf:
                raise InputError(f"{where}: a lower flow of 0 alone says nothing. Give upper, or remove the row.")
            if repeated := intervals.keys() & years:
                raise InputError(f"{where}: {min(repeated)} already has a flow in an earlier row. Keep one of them.")
            intervals |= {year: FlowInterval(year, lower, upper) for year in years}
    return IntervalTable(tuple(thresholds), tuple(intervals.values()))


def _periods(table: Table) -> list[range]:
    """Return the years of each row. Without a last year, a row is for its first year alone."""
    first = _years(table, table.require("first_year"), required=True)
    last = first
    if (column := table.find("last_year")) is not None:
        last = _years(table, column, required=False)
        last = np.where(np.isnan(last), first, last)
        if (last < first).any():
            raise table.error(int(np.argmax(last < first)), column, "is before the first year. Swap them.")
    return [range(int(start), int(end) + 1) for start, end in zip(first, last, strict=True)]


def _years(table: Table, column: int, required: bool) -> np.ndarray:
    years = table.numbers(column, EARLIEST_YEAR, LATEST_YEAR, required)
    is_fraction = years % 1 > 0
    if is_fraction.any():
        raise table.error(int(np.argmax(is_fraction)), column, "is not a whole year. Correct it.")
    return years


def _flows(table: Table, series_unit: str | None, needs_unit: bool) -> dict[str, np.ndarray]:
    """Return the flows of each column in the unit of the series, with NaN where there are none."""
    columns: dict[str, int] = {}
    for column, heading in enumerate(table.headings):
        name = split_unit(heading)[0]
        if name in columns:
            raise InputError(f"{table.source}: has two columns {name}. Remove one.")
        if name in FLOW_COLUMNS:
            columns[name] = column
        elif name.startswith(FLOW_COLUMNS):
            raise InputError(
                f"{table.source}: the heading {heading!r} is not understood. Write it as threshold, lower or upper, "
                "with a unit such as (cfs) if needed."
            )
    flows = {name: np.full(len(table.rows), np.nan) for name in FLOW_COLUMNS}
    for name, column in columns.items():
        unit = split_unit(table.headings[column])[1]
        if (unit or needs_unit) and not conversion(unit, "m3/s"):
            raise InputError(
                f"{table.source}: the column {table.headings[column]} does not state a unit of flow. "
                f"Head it {name} (cfs) or {name} (m3/s)."
            )
        if unit and not series_unit:
            raise InputError(
                f"{table.source}: the column {name} is in {unit}, but the series states no unit. "
                "State the unit in the headings of both, or of neither."
            )
        flows[name] = table.numbers(column, low=0) * (conversion(unit, series_unit) or 1)
    return flows
