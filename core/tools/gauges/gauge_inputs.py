"""The gauged catchments of a region, with their floods as given or as fitted to their annual peaks."""

import re
from dataclasses import dataclass

import numpy as np

from ... import text
from ...catalog.gauged import Regional
from ...catalog.parameters import Source
from ...catalog.series import RecordOptions
from ...errors import InputError
from ...feedback import Feedback
from ...files.gauges.annual_series import STATION, annual_series, flow_unit, one_station
from ...files.gauges.peak_files import read_peaks
from ...files.tables.table import Table, has_columns, read_table
from ...files.tables.units import conversion
from ...frequency.positions import reduced_variate
from ...frequency.regional import MEAN_ANNUAL
from .fitting import fit_series

USUAL_PERIODS = (2.0, 5.0, 10.0, 25.0, 50.0, 100.0)
FLOOD = re.compile(r"q[ _]?(\d+(?:[p.,]\d+)?)[ _]*(?:y|yrs?|years?)?[ _]*[\[(]?(?:m3[/_]?s)?[\])]?")


@dataclass(frozen=True)
class Gauges:
    label: str
    names: list[str]
    variables: dict[str, np.ndarray]
    floods_m3s: dict[float, np.ndarray]  # by return period, ascending; NaN where unknown
    years: np.ndarray  # of record; NaN where unknown

    def flood_m3s(self, return_period: float) -> np.ndarray:
        """Between a gauge's own return periods, along a straight line on Gumbel paper."""
        if return_period in self.floods_m3s:
            return self.floods_m3s[return_period]
        periods = np.array(list(self.floods_m3s))
        if not periods[0] < return_period < periods[-1]:
            raise InputError(f"{self.label}: its floods do not reach {return_period:g} years. Add a column for them.")
        at, variates = reduced_variate(1 / return_period), reduced_variate(1 / periods)
        return np.array([np.interp(at, variates, row) for row in np.column_stack(list(self.floods_m3s.values()))])


def read_gauges(source: Source, options: Regional, variables: list[str], feedback: Feedback) -> Gauges:
    table = read_table(source, has_columns(variables[0]), f"a column for each variable: {', '.join(variables)}")
    table.tell(feedback)
    station = next((at for at, heading in enumerate(table.headings) if STATION.fullmatch(text.key(heading))), None)
    station = table.find("name") if station is None else station
    names = [f"row {line}" if station is None else text.plain(cells[station]) for line, cells in table.rows]
    for name in (name for name in names if name and names.count(name) > 1):
        raise InputError(f"{source}: lists the station {name} twice. Keep one row for it.")
    for name in (name for name in names if text.key(name) in ("total", "sum", "mean", "average", "median")):
        raise InputError(f"{source}: the row {name} is not a gauge. Remove it.")
    values = {name: table.numbers(table.require(name), 1e-12, required=True) for name in variables}
    if options.series:
        if station is None:
            raise InputError(f"{source}: has no column station, to join it to --series. Add it.")
        return Gauges(str(source), names, values, *_fitted_floods(options.series, options, names, feedback))
    length = table.find("years", "record_years")
    years = np.full(len(names), np.nan) if length is None else table.numbers(length, 1, 1000)
    return Gauges(str(source), names, values, _tabled_floods(table), years)


def _tabled_floods(table: Table) -> dict[float, np.ndarray]:
    columns: dict[float, int] = {}
    for column, heading in enumerate(table.headings):
        if match := FLOOD.fullmatch(heading.casefold()):
            period = float(re.sub("[p,]", ".", match[1]))
            if period <= 1 or period in columns:
                raise InputError(f"{table.source}: {heading!r} is listed twice, or is not over 1 year. Correct it.")
            columns[period] = column
    if not columns:
        raise InputError(
            f"{table.source}: has no floods in m³/s, headed q2, q10 and so on. Add them, or give --series."
        )
    periods = sorted(columns)
    floods_m3s = np.column_stack([table.numbers(columns[period], 1e-12) for period in periods])
    for row, at in np.argwhere(floods_m3s < np.fmax.accumulate(floods_m3s, axis=1)).tolist():
        raise table.error(row, columns[periods[at]], "is less than a more frequent flood. Correct it.")
    return dict(zip(periods, floods_m3s.T, strict=True))


def _fitted_floods(
    source: Source, options: Regional, names: list[str], feedback: Feedback
) -> tuple[dict[float, np.ndarray], np.ndarray]:
    record, is_index = read_peaks(source, options.column, feedback), options.method == "index-flood"
    column = record.choose(options.column)
    to_m3s = conversion(unit := flow_unit(record, column), "m3/s") or 1.0
    if to_m3s != 1:
        feedback.warn(f"{source}: states the unit {unit}, and was converted to m³/s.")
    periods = sorted({*(options.return_periods or USUAL_PERIODS), *((MEAN_ANNUAL, 10.0) if is_index else ())})
    distribution, floods_m3s, years = options.distribution or ("gumbel" if is_index else "lp3"), [], []
    for name in names:
        series = annual_series(one_station(record, name), column, RecordOptions.with_defaults(options), feedback)
        if series.historic.any():
            feedback.warn(f"{options.series}: the historic floods of {name} were left out. frequency can use them.")
        peaks = to_m3s * series.values[np.isfinite(series.values) & ~series.historic]
        fit = fit_series(distribution, peaks, f"{options.series}: the station {name}")
        floods_m3s.append(fit.quantile(1 / np.array(periods)))
        years.append(len(peaks))
    floods = np.array(floods_m3s)
    return dict(zip(periods, np.where(floods > 0, floods, np.nan).T, strict=True)), np.array(years, dtype=float)
