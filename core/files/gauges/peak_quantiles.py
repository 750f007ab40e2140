"""Turns a gauge's file of annual peaks into its floods, for tools that need no more of it than that."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...catalog.parameters import Source
from ...catalog.series import RecordOptions
from ...errors import InputError
from ...feedback import Feedback
from ...frequency import bulletin17c
from ...frequency.distributions import CannotFit
from ...frequency.flood_years import Origin
from ..tables.units import conversion
from .annual_series import annual_series, flow_unit, one_station
from .flood_history import flood_history
from .interval_table import IntervalTable
from .peak_files import read_peaks


@dataclass(frozen=True)
class PeakQuantiles:
    floods_m3s: dict[float, float]  # by return period; 0 where the stream flows less often than that
    gauged_years: int


def read_peak_quantiles(
    source: Source, return_periods: Sequence[float], feedback: Feedback, station: str | None = None
) -> PeakQuantiles:
    """Fit the peaks as `frequency --bulletin 17c` does by default, with the station's own skew.

    The return periods are in years, and over 1. Peaks whose file states no unit are taken as m³/s.
    """
    record = one_station(read_peaks(source, None, feedback), station)
    column = record.choose(None)
    label = f"{source}: station {station}" if station else f"{source}: the column {record.headings[column]}"
    unit = flow_unit(record, column)
    if unit is None:
        feedback.note(f"{source}: states no unit, so its peaks were taken as m³/s.")

    series = annual_series(record, column, RecordOptions({}), feedback, takes_bounds=True)
    floods = flood_history(series, IntervalTable(), None, label, feedback)
    try:
        fit = bulletin17c.analyse(floods, bulletin17c.Options()).fit
    except CannotFit as reason:
        raise InputError(f"{label} {reason}. Give this gauge's flood quantiles instead, or leave it out.") from None
    if max(flood.lower for flood in floods) > fit.upper_bound:
        feedback.warn(f"{label} has a flood above the upper bound of its fitted curve. Check it with frequency.")

    to_m3s = conversion(unit, "m3/s") or 1.0
    floods_m3s = {period: float(fit.quantile(1 / period)) * to_m3s for period in return_periods}
    return PeakQuantiles(floods_m3s, sum(flood.origin is Origin.GAUGED for flood in floods))
