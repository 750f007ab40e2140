"""Series with one value a year, or peaks over a threshold, from a list of floods or a dated record."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ... import text
from ...catalog.gauged import Frequency
from ...catalog.series import RecordOptions
from ...errors import InputError
from ...feedback import Feedback
from ...frequency.series import independent_peaks
from ...frequency.years import DAY_S, year_starts
from ..rain.rain_record import SENTINELS, blank_out, once_each, usual_step_s
from ..tables.records import YEAR, Record
from ..tables.units import conversion, named_unit, split_unit
from .peak_files import GREATER_THAN, KEPT, LEFT_OUT, LESS_THAN, peak_codes

STATION = re.compile(r"(station|site|gauge|gage)(id|no|name)?|ایستگاه")
KIND = re.compile("kind")
YEAR_S = 365.25 * DAY_S
LONGEST_STEP_S = 31 * DAY_S


@dataclass(frozen=True)
class Series:
    """In time order. A blank year is NaN."""

    values: np.ndarray
    years: np.ndarray  # NaN if the table has none
    historic: np.ndarray  # which values are from outside the gauged years
    per_year: float = 1.0
    less_than_years: frozenset[float] = frozenset()  # whose value is only an upper bound
    greater_than_years: frozenset[float] = frozenset()


def listed(numbers: Sequence[float] | np.ndarray) -> str:
    return ", ".join(f"{each:g}" for each in numbers[:8]) + (
        f" and {len(numbers) - 8} more" if len(numbers) > 8 else ""
    )


def one_station(record: Record, name: str | None, column: int | None = None) -> Record:
    column = record.find(STATION) if column is None else column
    cells = [] if column is None else record.columns[column].cells
    codes = [text.code(cell) for cell in cells]
    names = {code: text.plain(cell) for code, cell in zip(codes, cells, strict=True) if code}
    if name is None and len(names) < 2:
        return record
    if column is None or name is None or text.code(name) not in names:
        choice = f"Give --station one of: {', '.join(list(names.values())[:20])}" if names else "Add a column station"
        raise InputError(f"{record.source}: has {f'no station {name!r}' if name else 'several stations'}. {choice}.")
    return record.only((np.array(codes) == text.code(name))[record.columns[column].codes])


def flow_unit(record: Record, column: int) -> str | None:
    """The one that the heading states, or else a title."""
    if conversion(own := split_unit(record.headings[column])[1], "m3/s"):
        return own
    words = re.sub(r"(?i)from \S+", "", " ".join(record.titles)).split()  # as in "converted from cfs"
    units = {unit for word in words if conversion(unit := named_unit(word.strip(".,;:")), "m3/s")}
    return units.pop() if len(units) == 1 else None


def read_flows(record: Record, column: int, missing: Sequence[float] | None, feedback: Feedback) -> np.ndarray:
    values = record.numbers(column)
    values[np.isin(values, missing or ())] = np.nan
    coded = np.isin(values, SENTINELS)
    blank_out(record, column, values, values < 0, feedback)
    for row in np.flatnonzero(coded & (values > 2 * values[~coded & (values >= 0)].max(initial=0)))[:1]:
        feedback.warn(
            f"{record.source}, row {record.lines[row]}: {values[row]:g} was taken as a flow. If it is a code for a "
            "gap, give it as --missing-values."
        )
    return values


def year_numbers(record: Record, feedback: Feedback) -> np.ndarray | None:
    """From a column of years, in which 1990-91 counts as 1990. None if there is no such column."""
    column = record.find(YEAR)
    if column is None:
        return None
    matches = [
        re.fullmatch(r"'?(\d{1,4})(?:[.,]0*| ?[-–/] ?\d{1,4})?", re.sub(r"^(\d)[ ,.'](?=\d{3}$)", r"\1", cell))
        for cell in record.texts(column)
    ]
    for row in (row for row, match in enumerate(matches) if not match):
        raise InputError(
            f"{record.source}, row {record.lines[row]}: {record.texts(column)[row]!r} is not a year. Correct it, or "
            "remove the row."
        )
    years = np.array([float(match[1]) for match in matches if match])
    distinct = np.unique(years)
    if len(distinct) > 1 and distinct[-1] < 100 and np.diff(distinct).max() > 100 - np.ptp(distinct):
        # Two-digit years that run through the end of a century: 00 follows 99.
        years += np.where(years <= distinct[np.argmax(np.diff(distinct))], 2000, 1900)
        feedback.warn(f"{record.source}: its two-digit years were read as {years.min():g} to {years.max():g}.")
    return years


def year_order(record: Record, years: np.ndarray, remedy: str = "Keep one row for each year.") -> np.ndarray:
    order = np.argsort(years, kind="stable")
    for at in np.flatnonzero(np.diff(years[order]) == 0):
        rows = " and ".join(map(str, record.lines[order[at : at + 2]]))
        raise InputError(f"{record.source}: the year {years[order[at]]:g} is in rows {rows}. {remedy}")
    return order


def trusted_years(maxima: np.ndarray, completeness: np.ndarray, least: float) -> np.ndarray:
    """A year with gaps may have missed its maximum, but to drop one that caught a large event would also bias low."""
    whole = (completeness >= least) & np.isfinite(maxima)
    return whole | (maxima > np.median(maxima[whole])) if whole.any() else whole


def annual_series(
    record: Record, column: int, options: RecordOptions, feedback: Feedback, takes_bounds: bool = False
) -> Series:
    """`takes_bounds` says that the caller treats a peak coded as less or greater than stated as a bound."""
    record = _by_codes(record, takes_bounds, feedback)
    values = read_flows(record, column, options.missing_values, feedback)
    years, historic = year_numbers(record, feedback), _historic(record)
    if record.stamps and (years is None or len(np.unique(years)) < len(years) / 11):
        times_s, solar = record.times_s(options.date_order)
        rows = once_each(record, times_s, values, feedback)
        names, edges_s = year_starts(times_s.min(), times_s.max(), options.year_start_month, solar)
        year_of = np.searchsorted(edges_s, times_s, side="right") - 1
        if step_s := _continuous_step_s(times_s[rows]):
            rows = rows[np.isfinite(values[rows])]
            maxima = np.full(len(names), np.nan)
            np.fmax.at(maxima, year_of[rows], values[rows])
            completeness = np.bincount(year_of[rows], minlength=len(names)) * step_s / np.diff(edges_s)
            least = options.min_completeness
            trusted = trusted_years(maxima, completeness, least)
            if step_s >= DAY_S:
                feedback.warn(
                    f"{record.source}: its steps are a day or longer, so true peaks are higher than its maxima."
                )
            return Series(np.where(trusted, maxima, np.nan), names.astype(float), np.zeros(len(names), bool))
        years = names[year_of].astype(float)
    if years is None:
        if len(values) > 4 and values[-1] > 0 and np.isclose(values[-1], np.nansum(values[:-1]), rtol=1e-3):
            raise InputError(f"{record.source}, row {record.lines[-1]}: is the total of the rows above. Remove it.")
        return Series(values, np.full(len(values), np.nan), historic)
    remedy = "Keep one peak a year, or give --series-type partial"
    order = year_order(record, years, remedy + (" or --year-start-month." if record.stamps else "."))
    coded = list(zip(years.tolist(), peak_codes(record), strict=True))
    return Series(
        values[order],
        years[order],
        historic[order],
        less_than_years=frozenset(year for year, codes in coded if LESS_THAN in codes),
        greater_than_years=frozenset(year for year, codes in coded if GREATER_THAN in codes),
    )


def partial_series(record: Record, column: int, options: Frequency, feedback: Feedback) -> Series:
    values, years = read_flows(record, column, options.missing_values, feedback), year_numbers(record, feedback)
    if _historic(record).any():
        raise InputError(f"{record.source}: has historic floods, which only an annual series can use. Remove them.")
    rows, step_s, span_years = np.flatnonzero(np.isfinite(values)), 0, 0.0
    if record.stamps:
        times_s, solar = record.times_s(options.date_order)
        rows = once_each(record, times_s, values, feedback)
        step_s, rows = _continuous_step_s(times_s[rows]), rows[np.isfinite(values[rows])]
        span_years = len(rows) * step_s / YEAR_S
        rows = rows[independent_peaks(times_s[rows] / DAY_S, values[rows], options.separation_days, bool(step_s))]
        names, edges_s = year_starts(times_s.min(), times_s.max(), options.year_start_month, solar)
        years = names[np.searchsorted(edges_s, times_s, side="right") - 1].astype(float)
    if not span_years and not options.record_years:
        if years is None:
            raise InputError(f"{record.source}: has no years or dates to show its length. Give --record-years.")
        span_years = np.ptp(years) + 1
        feedback.warn(f"{record.source}: was taken to cover {span_years:g} years. If not, give --record-years.")
    record_years = options.record_years or span_years
    if options.threshold is not None:
        rows = rows[values[rows] > options.threshold]
    elif step_s:
        rows = rows[np.sort(np.argsort(-values[rows], kind="stable")[: round(record_years)])]
    years = np.full(len(values), np.nan) if years is None else years
    return Series(values[rows], years[rows], np.zeros(len(rows), bool), len(rows) / record_years)


def _continuous_step_s(times_s: np.ndarray) -> int:
    """0 for a list of floods."""
    if len(times_s) < 24:
        return 0
    step_s, gaps_s = usual_step_s(times_s), np.diff(times_s)
    return step_s if step_s <= LONGEST_STEP_S and (np.abs(gaps_s - step_s) <= 0.1 * step_s).mean() > 0.5 else 0


def _by_codes(record: Record, takes_bounds: bool, feedback: Feedback) -> Record:
    """Without the peaks that their agency's codes rule out, and with a word on those that they qualify."""
    codes = peak_codes(record)
    years = year_numbers(record, feedback) if any(codes) else None
    if years is None:
        return record
    for code, meaning in (LEFT_OUT | KEPT).items():
        if len(marked := years[[code in each for each in codes]]):
            fate = "left out" if code in LEFT_OUT else "used as they stand"
            if takes_bounds and code in (LESS_THAN, GREATER_THAN):
                fate = "used as bounds"
            feedback.warn(f"{record.source}: the peaks of {listed(marked)} are {meaning}. They were {fate}.")
    kept = np.array([each.isdisjoint(LEFT_OUT) for each in codes])
    if not kept.any():
        raise InputError(f"{record.source}: its codes rule out every peak. Choose another station.")
    return record.only(kept)


def _historic(record: Record) -> np.ndarray:
    column = record.find(KIND)
    if column is None:
        return np.array(["7" in codes for codes in peak_codes(record)])
    return np.array([cell.casefold().startswith("hist") for cell in record.texts(column)])
