"""The series that `frequency` fits: read, checked against the options, and extended from a neighbour."""

from dataclasses import dataclass, replace

import numpy as np

from ...catalog.gauged import Frequency
from ...errors import InputError
from ...feedback import Feedback
from ...files.gauges.annual_series import Series, annual_series, flow_unit, listed, one_station, partial_series
from ...files.gauges.flood_history import flood_history
from ...files.gauges.interval_table import IntervalTable, read_intervals
from ...files.gauges.peak_files import is_agency_record, read_peaks
from ...frequency.distributions import require_spread
from ...frequency.flood_years import FloodYear
from ...frequency.series import extend
from .fitting import explained

LP3_OPTIONS = ("regional_skew", "historic_years")
WEAK_CORRELATION = 0.8


@dataclass(frozen=True)
class Peaks:
    label: str
    name: str  # of the column
    series: Series  # with no blanks
    estimated: np.ndarray  # which values came from the neighbour
    statistics: dict[str, float]
    history: list[FloodYear]  # only for Bulletin 17C

    @property
    def gauged(self) -> np.ndarray:
        return self.series.values[~self.series.historic]

    @property
    def measured_count(self) -> int:
        return len(self.gauged) - int(self.estimated.sum())


def load_peaks(options: Frequency, feedback: Feedback) -> Peaks:
    record = one_station(read_peaks(options.series, options.column, feedback), options.station)
    column = record.choose(options.column)
    unit = flow_unit(record, column)
    if unit not in (None, "m3/s"):
        feedback.warn(f"{options.series}: is in {unit}, and so are the results. The other tools take m³/s.")
    _check_options(options)
    is_annual = options.series_type == "annual"
    is_17c = options.bulletin == "17c"
    if is_annual:
        series = annual_series(record, column, options, feedback, takes_bounds=is_17c)
    else:
        series = partial_series(record, column, options, feedback)
    label = f"{options.series}: the column {record.headings[column]}"

    values = series.values
    statistics: dict[str, float] = {}
    if options.neighbour_column:
        other = annual_series(record, record.choose(options.neighbour_column, "--neighbour-column"), options, feedback)
        values, statistics = _extended(series, other, options, label, feedback)
    known = np.isfinite(values)
    with explained(label, "Give a longer record of floods that vary."):
        require_spread(values[known & ~series.historic])

    history = []
    if is_17c:
        table = IntervalTable()
        if options.intervals:
            table = read_intervals(options.intervals, unit, is_agency_record(record), feedback)
        history = flood_history(series, table, options.historic_years, label, feedback)
    if is_annual and np.isfinite(series.years).all():
        _warn_of_gaps(series, [*series.years[known], *(flood.year for flood in history)], label, feedback)
    elif not known.all():
        feedback.warn(f"{label} has {(~known).sum()} blanks, which were left out.")
    kept = replace(series, values=values[known], years=series.years[known], historic=series.historic[known])
    return Peaks(label, record.headings[column], kept, np.isnan(series.values)[known], statistics, history)


def _check_options(options: Frequency) -> None:
    """Refuse an option that the chosen series or bulletin would ignore."""
    is_partial = options.series_type == "partial"
    if options.bulletin == "17c":
        conflicts = {
            "--series-type partial": is_partial,
            f"--distribution {options.distribution}": options.distribution not in (None, "lp3"),
            "--neighbour-column": options.neighbour_column,
            "--round-skew": options.round_skew,
        }
        for flag, is_given in conflicts.items():
            if is_given:
                raise InputError(f"--bulletin 17c cannot be used with {flag}. Leave one of them out.")
    elif options.intervals:
        raise InputError("--intervals needs --bulletin 17c. Give that, or leave it out.")
    elif options.threshold is not None and not is_partial:
        raise InputError("--threshold needs --series-type partial or --bulletin 17c. Give one, or leave it out.")
    for option in (*LP3_OPTIONS, "neighbour_column") if is_partial else ("record_years",):
        if options.values[option] is not None:
            wanted = "annual" if is_partial else "partial"
            raise InputError(f"--{option.replace('_', '-')} needs --series-type {wanted}. Give that, or leave it out.")


def _extended(
    series: Series, neighbour: Series, options: Frequency, label: str, feedback: Feedback
) -> tuple[np.ndarray, dict[str, float]]:
    """Return the values with their blanks estimated from the neighbour, and the statistics of that line."""
    values = series.values.copy()
    gauged = ~series.historic
    with explained(label, "Choose another --neighbour-column, or none."):
        extension = extend(values[gauged], neighbour.values[gauged], options.extension == "move1")
    values[gauged] = extension.values
    if extension.correlation < WEAK_CORRELATION:
        feedback.warn(f"{label} has a correlation of only {extension.correlation:.2f} with its neighbour.")
    return values, {"neighbour_correlation": extension.correlation, "common_years": extension.common_years}


def _warn_of_gaps(series: Series, known_years: list[float], label: str, feedback: Feedback) -> None:
    gauged_years = series.years[~series.historic]
    lacking = np.setdiff1d(np.arange(gauged_years.min(), gauged_years.max() + 1), known_years)
    if len(lacking):
        feedback.warn(f"{label} has no usable peak for {listed(lacking)}. The other years were taken as one record.")
