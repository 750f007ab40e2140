"""From a rain gauge's file to its record: which station, column and unit, and whether the result can be rain."""

import re

import numpy as np

from ...catalog.rainfall import RainMaxima
from ...feedback import Feedback
from ...frequency.years import DAY_S
from ..gauges.annual_series import YEAR_S, one_station
from ..tables.records import Record, read_record
from ..tables.units import spelled, without_rain_unit
from . import ghcn
from .legends import is_rain_depth, legend_of, trace_code
from .rain_record import RainRecord, read_depths, regular_rain
from .stated_unit import stated_unit
from .totals import PERIOD, drop_totals_of_days

RAIN = re.compile(
    r"((daily|hourly|total)[ _])?(prcp|precip(itation)?|rain(fall)?|pluie|lluvia|niederschlag|بارش|بارندگی)"
    r"([ _](amount|depth|total|sum))?"
)
# Outside these, a wrong unit is likelier than the climate. They only raise a doubt.
WET_DAY_MM, MOST_ANNUAL_MM, FEWEST_WET_DAYS = (1.0, 35.0), 6000.0, 20


def read_gauge(options: RainMaxima, feedback: Feedback) -> RainRecord:
    source = options.record
    record = ghcn.read_archive(source) or read_record(source, options.column, feedback)
    stations = ghcn.station_column(record)
    if options.station or stations is not None:
        record = one_station(record, options.station, stations)
    column = _rain_column(record, options.column)
    feedback.progress(0.7, "Checking the record")
    record = ghcn.without_failed(record, column, feedback)
    heading = record.headings[column]
    legend = legend_of(heading, record.titles)
    values = read_depths(record, column, options.missing_values, feedback, trace_code(legend))
    drop_totals_of_days(record, values, feedback)
    unit = stated_unit(source, [heading], legend or record.titles, options.rain_unit, "--rain-unit")
    if unit is None and stations is not None and heading.casefold() == "prcp":
        unit = ghcn.unit_by_digits(values)
        feedback.warn(
            f"{source}: GHCN states no unit. By its digits it was taken as {spelled(unit)}; if not, give --rain-unit."
        )
    rain = regular_rain(record, column, values, options.date_order, unit or "mm", options.wet_only, feedback)
    _weigh(rain, f"{source}, column {heading}", unit or "mm", feedback)
    return rain


def _rain_column(record: Record, name: str | None) -> int:
    numeric = [at for at in record.number_columns() if at != record.find(PERIOD)]
    rainy = [at for at in record.columns if RAIN.fullmatch(without_rain_unit(record.headings[at]))]
    rainy = rainy or [at for at in record.columns if is_rain_depth(legend_of(record.headings[at], record.titles))]
    return (
        rainy[0]
        if name is None and len(rainy) == 1 and (len(numeric) != 1 or rainy == numeric)
        else record.choose(name)
    )


def _weigh(rain: RainRecord, label: str, unit: str, feedback: Feedback) -> None:
    """Echo the mean annual rain. The rain of a wet day varies less between climates, so it shows a wrong unit best."""
    known = np.isfinite(rain.rain_mm)
    years, total_mm = known.sum() * rain.step_s / YEAR_S, float(np.nansum(rain.rain_mm))
    is_long = years > 0.9
    amount = f"Mean annual rain: {total_mm / years:,.0f} mm" if is_long else f"It holds {total_mm:,.1f} mm"
    feedback.note(f"{label}: was read in {spelled(unit)}. {amount}.")
    if rain.step_s > DAY_S:
        return
    wet = np.flatnonzero(rain.rain_mm > 0)
    wet_days = len(np.unique((rain.start_s + wet * rain.step_s) // DAY_S))
    if wet_days < FEWEST_WET_DAYS:
        return
    is_small = total_mm / wet_days < WET_DAY_MM[0]
    if is_small or total_mm / wet_days > WET_DAY_MM[1] or (is_long and total_mm / years > MOST_ANNUAL_MM):
        likelier = ("in or cm" if is_small else "0.1mm") if unit == "mm" else "mm"
        yearly = f"{total_mm / years:,.0f} mm a year and " if is_long else ""
        feedback.warn(
            f"{label}: gives {yearly}{total_mm / wet_days:.1f} mm on a mean wet day, which is true of hardly any "
            f"place. If the values are not in {spelled(unit)}, give --rain-unit, such as {likelier}."
        )
