"""A rain gauge's record at regular steps. What cannot be rain is named, and never summed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ...frequency.years import DAY_S
from ...rainfall.idf import beyond_world_record
from ..tables.records import Record
from ..tables.units import is_intensity, millimetres
from .totals import warn_of_unmarked_totals, without_daily_sums

RAIN_WORDS = {"t": 0.0, "tr": 0.0, "trace": 0.0, "m": np.nan}
SENTINELS = (999, 999.9, 999.99, 8888, 9999, 9999.9, 9999.99, 32767, 65535, 99999, 99999.9, 999999)
DOUBTFUL = (99, 99.9, 99.99, 99.999)
MOST_STEPS = 60_000_000
STEP_CHANGE_ROWS = 48


@dataclass(frozen=True)
class RainRecord:
    start_s: int
    step_s: int
    rain_mm: np.ndarray  # NaN for a gap
    solar: bool


def blank_out(record: Record, column: int, values: np.ndarray, bad: np.ndarray, feedback: Feedback) -> None:
    """Make gaps of the values that cannot be measurements, and say which they were."""
    if bad.any():
        distinct, first, counts = np.unique(values[bad], return_index=True, return_counts=True)
        named = [
            f"{value:g} ({f'{count:,} times, first ' if count > 1 else ''}in row {line})"
            for value, line, count in zip(distinct[:5], record.lines[bad][first], counts, strict=False)
        ]
        feedback.warn(
            f"{record.source}, column {record.headings[column]}: {', '.join(named)}{' and more' * (len(distinct) > 5)} "
            "cannot have been measured, or look like codes. They were taken as gaps."
        )
        values[bad] = np.nan


def read_depths(
    record: Record, column: int, missing: Sequence[float] | None, feedback: Feedback, trace: float | None = None
) -> np.ndarray:
    """In the table's own unit, with gaps for negative values and codes. The code `trace` counts as no rain."""
    values = record.numbers(column, RAIN_WORDS)
    values[values == trace] = 0
    values[np.isin(values, missing or ())] = np.nan
    plain = (values >= 0) & ~np.isin(values, SENTINELS + DOUBTFUL)
    bad, usual = values < 0, values[plain].max(initial=0)
    for code in np.unique(values[~plain & (values > 0)]):  # 999 mm can be a year's rain, but then others come near it
        bad |= (values == code) & (code > 1.5 * usual or (code > usual and (values == code).sum() > 2))
    blank_out(record, column, values, bad, feedback)
    return values


def once_each(record: Record, times_s: np.ndarray, values: np.ndarray, feedback: Feedback) -> np.ndarray:
    """The rows in time order. Of those that share a time, the one with the largest value."""
    if (np.diff(times_s) > 0).all():
        return np.arange(len(times_s))
    order = np.lexsort((-np.nan_to_num(values, nan=-1), times_s))
    again = np.flatnonzero(np.diff(times_s[order]) == 0)
    if len(again):
        differ = again[values[order[again]] > values[order[again + 1]]]
        one, other = sorted(order[(differ if len(differ) else again)[0] + np.arange(2)])
        example = f"{record.stamp(one)} in rows {record.lines[one]} and {record.lines[other]}"
        if len(differ) > 0.01 * (values > 0).sum():
            raise InputError(
                f"{record.source}: lists {len(differ):,} of its times twice with different values, such as {example}. "
                "Keep one gauge, and one row for each time."
            )
        choice = ", with the larger value" if len(differ) else ""
        feedback.warn(
            f"{record.source}: repeats {len(again):,} of its times, such as {example}. Each counts once{choice}."
        )
    return np.delete(order, again + 1)


def usual_step_s(times_s: np.ndarray) -> int:
    """The commonest interval; the shortest of equally common ones."""
    steps_s, counts = np.unique(np.diff(times_s), return_counts=True)
    return int(steps_s[np.argmax(counts)])


def regular_rain(
    record: Record, column: int, values: np.ndarray, order: str | None, unit: str, wet_only: bool, feedback: Feedback
) -> RainRecord:
    source, heading = record.source, record.headings[column]
    times_s, solar = record.times_s(order)
    rows = once_each(record, times_s, values, feedback)
    if len(rows) < 2 or np.isnan(values).all():
        raise InputError(f"{source}: has fewer than two times with a depth. Give a whole record.")
    step_s, steps = _steps(record, rows, times_s[rows], wet_only)
    label = f"{source}, column {heading}"
    if not wet_only:
        values[rows] = without_daily_sums(values[rows], steps, step_s, label, feedback)
    to_mm = millimetres(unit) * (step_s / 3600 if is_intensity(unit) else 1)
    blank_out(record, column, values, beyond_world_record(values * to_mm, step_s / 60), feedback)
    depths_mm = values[rows] * to_mm
    known_mm = depths_mm[np.isfinite(depths_mm)]
    changes = np.diff(known_mm)
    if (changes > 0).sum() > max(20, 10 * (changes < 0).sum()):
        raise InputError(f"{source}: the column {heading!r} is a running total. Give the depth of each step.")
    rain_mm = np.bincount(steps, depths_mm)  # tips within one minute add up
    if not wet_only:
        rain_mm[np.bincount(steps) == 0] = np.nan
        if len(steps) < len(rain_mm) / 2 and (known_mm > 0).all():
            raise InputError(f"{source}: has rows only for times with rain. If the others were dry, give --wet-only.")
        warn_of_unmarked_totals(rain_mm, label, feedback)
    return RainRecord(int(times_s[rows[0]]), step_s, rain_mm, solar)


def _steps(record: Record, rows: np.ndarray, times_s: np.ndarray, wet_only: bool) -> tuple[int, np.ndarray]:
    """The step, and each row's place in the regular record."""
    step_s = max(int(np.gcd.reduce(np.diff(times_s))), 60) if wet_only else usual_step_s(times_s)
    if step_s == DAY_S and (np.diff(times_s // DAY_S) > 0).all():  # the hour of reading may change
        times_s = times_s // DAY_S * DAY_S
    steps, off_step = np.divmod(times_s - times_s[0], step_s)
    if steps[-1] > MOST_STEPS:
        raise InputError(
            f"{record.source}: from {record.stamp(rows[0])} to {record.stamp(rows[-1])} is too long for steps of "
            f"{step_s / 60:g} minutes. Check those two dates, or split the record."
        )
    if not wet_only:
        # A stretch of hourly rows in a 5-minute record would pass an hour's rain off as that of 5 minutes.
        gaps = np.diff(steps)
        starts = np.flatnonzero(np.diff(gaps, prepend=-1))
        coarser = starts[(np.diff(starts, append=len(gaps)) >= STEP_CHANGE_ROWS) & (gaps[starts] > 1)]
        for at in (*np.flatnonzero(off_step)[:1], *coarser[:1] + 1):
            raise InputError(
                f"{record.source}, row {record.lines[rows[at]]}: {record.stamp(rows[at])} breaks the record's step of "
                f"{step_s / 60:g} minutes. Give one step throughout, or --wet-only for a log of the wet times."
            )
    return step_s, steps
