"""Joins an annual series, its codes and its table of intervals into what is known of each year."""

from dataclasses import replace
from math import inf, isnan

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ...frequency.flood_years import FloodYear, Origin
from .annual_series import Series, listed
from .interval_table import IntervalTable, Threshold


def flood_history(
    series: Series, table: IntervalTable, historic_years: int | None, label: str, feedback: Feedback
) -> list[FloodYear]:
    """Return the years of which something is known, in order. A series without years has its rows numbered."""
    if np.isnan(series.years).any():
        if table.thresholds or table.intervals:
            raise InputError(f"{label} has no years to match --intervals to. Add a column year.")
        if series.historic.any() and not historic_years:
            raise InputError(f"{label} has historic floods but no years. Add a column year, or give --historic-years.")
        series = replace(series, years=np.arange(1.0, len(series.years) + 1))
    if table.thresholds and historic_years:
        raise InputError("--historic-years cannot be used with thresholds in --intervals. Leave it out.")

    floods = _recorded(series, table, feedback)
    thresholds = table.thresholds or _assumed_threshold(floods, historic_years, label, feedback)
    known = _with_thresholds(floods, thresholds, label, feedback)
    unmeasured = [int(year) for year in series.years[series.historic] if year not in floods]
    if unmeasured:
        feedback.warn(
            f"{label} has historic floods without a flow in {listed(unmeasured)}. Those years were left out. "
            "If their range of flow is known, run frequency with it in --intervals."
        )
    history = [known[year] for year in sorted(known) if year not in unmeasured]
    _warn_of_low_threshold(history, label, feedback)
    return history


def _recorded(series: Series, table: IntervalTable, feedback: Feedback) -> dict[int, FloodYear]:
    """Return the floods of the series and of the table, by year."""
    origins = {
        int(year): Origin.HISTORIC if is_historic else Origin.GAUGED
        for year, is_historic in zip(series.years, series.historic, strict=True)
    }
    floods = {}
    for (year, origin), peak in zip(origins.items(), series.values.tolist(), strict=True):
        if isnan(peak):
            continue
        lower = 0.0 if year in series.less_than_years else _rounded(peak)
        upper = inf if year in series.greater_than_years else _rounded(peak)
        if lower > 0 or upper < inf:
            floods[year] = FloodYear(year, lower, upper, origin)

    if replaced := sorted({interval.year for interval in table.intervals} & set(floods)):
        feedback.note(f"The peaks of {listed(replaced)} were replaced by their rows in --intervals.")
    gauged_years = series.years[~series.historic]
    for interval in table.intervals:
        is_within = gauged_years.min() <= interval.year <= gauged_years.max()
        origin = origins.get(interval.year, Origin.GAUGED if is_within else Origin.HISTORIC)
        floods[interval.year] = FloodYear(interval.year, _rounded(interval.lower), _rounded(interval.upper), origin)
    return floods


def _assumed_threshold(
    floods: dict[int, FloodYear], historic_years: int | None, label: str, feedback: Feedback
) -> tuple[Threshold, ...]:
    """Take the smallest historic flood as the threshold of the whole historic period."""
    historic = [flood.lower for flood in floods.values() if flood.origin is Origin.HISTORIC and not flood.is_less_than]
    if not historic:
        if historic_years:
            feedback.warn(
                "--historic-years was not used: the series has no historic flood. Give the period and its threshold "
                "in --intervals."
            )
        return ()
    flow = min(historic)
    if flow <= np.median([flood.value for flood in floods.values() if flood.origin is Origin.GAUGED]):
        raise InputError(
            f"{label} has a historic flood of {flow:.4g}, which is smaller than most gauged ones and so cannot serve "
            "as the perception threshold. Run frequency with the threshold in --intervals."
        )
    span = max(floods) - min(floods) + 1
    if historic_years and historic_years < span:
        raise InputError(f"{label} needs a historic period of at least {span} years. Correct --historic-years.")
    years = range(max(floods) + 1 - (historic_years or span), max(floods) + 1)
    feedback.warn(
        f"{label} was given a historic period of {len(years)} years. Its years without a peak were taken as under "
        f"{flow:.4g}, the smallest historic flood. If you know better, run frequency with --intervals."
    )
    return (Threshold(years, flow),)


def _with_thresholds(
    floods: dict[int, FloodYear], thresholds: tuple[Threshold, ...], label: str, feedback: Feedback
) -> dict[int, FloodYear]:
    """Give each flood its threshold, and add the years in which none reached it. A later threshold overrides."""
    of_year = {year: threshold for threshold in thresholds for year in threshold.years}
    uncovered = [
        year
        for year, flood in floods.items()
        if flood.origin is Origin.HISTORIC and not flood.is_less_than and year not in of_year
    ]
    if uncovered:
        raise InputError(
            f"{label} has historic floods in {listed(uncovered)}, for which --intervals gives no threshold. "
            "Add a row for that period."
        )
    too_small = {
        year
        for year, flood in floods.items()
        if year in of_year and not flood.is_less_than and flood.upper < _rounded(of_year[year].flow)
    }
    # A gauged peak under a threshold shows that the gauge was not limited by it.
    not_of_gauge = {of_year[year] for year in too_small if floods[year].origin is Origin.GAUGED}
    unrecorded = sorted(year for year in too_small if floods[year].origin is Origin.HISTORIC)
    if unrecorded:
        feedback.warn(
            f"{label} has historic floods under their threshold in {listed(unrecorded)}. They count only as less "
            "than it."
        )

    known = dict(floods)
    for year, threshold in of_year.items():
        flow = _rounded(threshold.flow)
        if year not in floods or year in unrecorded:
            if flow > 0:
                known[year] = FloodYear(year, 0.0, flow, Origin.UNRECORDED, flow)
        elif floods[year].origin is Origin.HISTORIC or threshold not in not_of_gauge:
            known[year] = replace(floods[year], threshold=min(flow, floods[year].upper))
    return known


def _warn_of_low_threshold(history: list[FloodYear], label: str, feedback: Feedback) -> None:
    """Warn of a threshold outside the gauged years that most floods pass. It usually has the wrong unit."""
    gauged = [flood for flood in history if flood.origin is Origin.GAUGED]
    if not gauged:
        return
    median = np.median([flood.value for flood in gauged])
    outside = [flood for flood in history if not gauged[0].year <= flood.year <= gauged[-1].year]
    too_low = [flood.upper for flood in outside if flood.origin is Origin.UNRECORDED and flood.upper < median]
    if too_low:
        feedback.warn(
            f"{label} has a median of {median:.4g}, but --intervals puts {len(too_low)} other years under "
            f"{max(too_low):.4g}. Check the thresholds and their unit."
        )


def _rounded(flow: float) -> float:
    """Round a flow, so that a peak and a threshold that were equal stay so after their units are converted."""
    return float(f"{flow:.9g}")
