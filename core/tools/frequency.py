"""`frequency`: flood quantiles with their limits, and the ranking of the distributions."""

from dataclasses import asdict, dataclass, replace

import numpy as np
import pandas as pd

from ..catalog.gauged import Frequency
from ..catalog.inventory import InventoryRow
from ..errors import InputError
from ..files.gauges.annual_series import Series, annual_series, flow_unit, listed, one_station, partial_series
from ..files.gauges.peak_files import read_peaks
from ..frequency import bulletin17b
from ..frequency.distributions import FAMILIES, CannotFit, Fit, fit, require_spread
from ..frequency.estimators import moments
from ..frequency.goodness import goodness, ranking
from ..frequency.positions import plotting_position, risk
from ..frequency.series import extend
from .gauges.fitting import explained, warn_if_short
from .job import Job
from .outputs import write_if_asked, write_table

LP3_OPTIONS = ("regional_skew", "historic_years")
WEAK_CORRELATION = 0.8


@dataclass(frozen=True)
class Peaks:
    label: str
    name: str  # of the column
    series: Series  # with no blanks
    estimated: np.ndarray  # which values came from the neighbour
    statistics: dict[str, float]

    @property
    def gauged(self) -> np.ndarray:
        return self.series.values[~self.series.historic]

    @property
    def measured_count(self) -> int:
        return len(self.gauged) - int(self.estimated.sum())


def run(job: Job[Frequency]) -> None:
    options, peaks = job.options, _read_peaks(job)
    partial, values = options.series_type == "partial", peaks.gauged
    periods = np.array(sorted(set(options.return_periods)), dtype=float)
    with explained(peaks.label, "Give a longer record of floods that vary."):
        require_spread(values)
    exceedance = 1 / (periods * peaks.series.per_year)
    if exceedance[0] >= 1:
        raise InputError(f"--return-periods: this series gives only those over {1 / peaks.series.per_year:.3g} years.")
    warn_if_short(str(options.series), peaks.measured_count / peaks.series.per_year, job.feedback)

    fits, failures, analysis = _fit_all(job, peaks)
    scores = {name: goodness(each, values, options.plotting_position) for name, each in fits.items()}
    ranked = [list(fits)[at] for at in ranking(list(scores.values()))]
    name = (
        ranked[0] if options.distribution == "best" else options.distribution or ("exponential" if partial else "lp3")
    )
    if name in failures:
        raise InputError(f"{peaks.label} {failures[name]}. Choose another --distribution.")
    analysis = analysis if name == "lp3" else None
    _warn(job, peaks, fits[name], analysis)
    if scores[name].ks_p < 0.05:
        job.feedback.warn(f"{name} fails the Kolmogorov–Smirnov test at 5 %. The best fit is {ranked[0]}.")

    lower, upper = fits[name].limits(exceedance, options.confidence_pct / 100)
    table = pd.DataFrame({"quantile": fits[name].quantile(exceedance), "lower": np.maximum(lower, 0), "upper": upper})
    if (negative := table["quantile"] < 0).any():
        job.feedback.warn(f"{name} is negative at {listed(periods[negative])} years, which were left empty.")
        table[negative] = np.nan
    table.insert(0, "return_period", periods)
    if options.design_life_years:
        table["risk"] = risk(periods, options.design_life_years, partial)
    write_table(job, "out", table)
    rows = [
        {"rank": rank, "distribution": each, **asdict(scores[each])}
        | {
            InventoryRow.floods_m3s.numbered(period): value
            for period, value in zip(periods, fits[each].quantile(exceedance), strict=True)
        }
        | {"note": "; ".join(f"{key} {value:.6g}" for key, value in _parameters(fits[each]).items())}
        for rank, each in enumerate(ranked, 1)
    ]
    rows += [{"distribution": each, "note": f"not fitted: the series {why}"} for each, why in failures.items()]
    write_table(job, "out_ranking", pd.DataFrame(rows))
    write_table(job, "out_statistics", _statistics(peaks, fits[name], analysis))
    points = _points(peaks, analysis, options.plotting_position)
    write_table(job, "out_points", points)
    if options.plot:
        shown = [fits[each] for each in dict.fromkeys([name, *ranked[:3]])]
        _plot(job, peaks, shown, points, exceedance[-1])
    job.summary = table.assign(distribution=name)


def _read_peaks(job: Job[Frequency]) -> Peaks:
    options, feedback = job.options, job.feedback
    record = one_station(read_peaks(options.series, options.column, feedback), options.station)
    column, partial = record.choose(options.column), options.series_type == "partial"
    if (unit := flow_unit(record, column)) not in (None, "m3/s"):
        feedback.warn(f"{options.series}: is in {unit}, and so are the results. The other tools take m³/s.")
    for option in (*LP3_OPTIONS, "neighbour_column") if partial else ("threshold", "record_years"):
        if options.values[option] is not None:
            wanted = "annual" if partial else "partial"
            raise InputError(f"--{option.replace('_', '-')} needs --series-type {wanted}. Give that, or leave it out.")
    series = (partial_series if partial else annual_series)(record, column, options, feedback)
    label, values, statistics = f"{options.series}: the column {record.headings[column]}", series.values.copy(), {}
    if options.neighbour_column:
        other = annual_series(record, record.choose(options.neighbour_column, "--neighbour-column"), options, feedback)
        gauged = ~series.historic
        with explained(label, "Choose another --neighbour-column, or none."):
            extension = extend(values[gauged], other.values[gauged], options.extension == "move1")
        values[gauged] = extension.values
        statistics = {"neighbour_correlation": extension.correlation, "common_years": extension.common_years}
        if extension.correlation < WEAK_CORRELATION:
            feedback.warn(f"{label} has a correlation of only {extension.correlation:.2f} with its neighbour.")
    known = np.isfinite(values)
    years = series.years[~series.historic]
    if not partial and len(years) and np.isfinite(years).all():
        lacking = np.setdiff1d(np.arange(years.min(), years.max() + 1), series.years[known])
        if len(lacking):
            feedback.warn(
                f"{label} has no usable peak for {listed(lacking)}. The other years were taken as one record."
            )
    elif not known.all():
        feedback.warn(f"{label} has {(~known).sum()} blanks, which were left out.")
    kept = replace(series, values=values[known], years=series.years[known], historic=series.historic[known])
    return Peaks(label, record.headings[column], kept, np.isnan(series.values)[known], statistics)


def _fit_all(job: Job[Frequency], peaks: Peaks) -> tuple[dict[str, Fit], dict[str, str], bulletin17b.Analysis | None]:
    fits, failures, analysis = {}, {}, None
    for name in FAMILIES:
        try:
            if name == "lp3" and job.options.series_type == "annual":
                analysis = bulletin17b.analyse(peaks.gauged, _lp3_options(job, peaks))
                found = analysis.fit
            else:
                found = fit(name, peaks.gauged)
            # Estimated years do not narrow the limits.
            fits[name] = replace(found, count=min(found.count, peaks.measured_count))
        except CannotFit as reason:
            failures[name] = str(reason)
    return fits, failures, analysis


def _lp3_options(job: Job[Frequency], peaks: Peaks) -> bulletin17b.Options:
    options, series = job.options, peaks.series
    historic, years = series.values[series.historic], options.historic_years
    span = int(np.ptp(series.years)) + 1 if np.isfinite(series.years).all() else None
    if len(historic) and not years:
        years = span
        job.feedback.warn(f"The historic period was taken as {span} years. If it is longer, give --historic-years.")
    if (len(historic) and not years) or (years and years < len(series.values)) or (historic <= 0).any():
        raise InputError(
            f"{peaks.label} needs historic floods above zero, and a period of at least {len(series.values)} years. "
            "Check them and --historic-years."
        )
    return bulletin17b.Options(
        options.regional_skew, options.regional_skew_mse, tuple(historic), years, options.round_skew
    )


def _warn(job: Job[Frequency], peaks: Peaks, chosen: Fit, analysis: bulletin17b.Analysis | None) -> None:
    values, warn = peaks.gauged, job.feedback.warn
    if zeros := int((values == 0).sum()):
        how = "counted as years without a flood" if chosen.family.logs else f"{chosen.name} took as ordinary values"
        warn(f"{peaks.label} has {zeros} zeros, which {'were ' * chosen.family.logs}{how}.")
    if analysis is None:
        if peaks.series.historic.any() or any(job.options.values[option] is not None for option in LP3_OPTIONS):
            warn(f"Only lp3 uses historic floods and a regional skew; {chosen.name} ignored them.")
        return
    if len(low := values[(values > 0) & (values < analysis.low_threshold)]):
        warn(f"{peaks.label} has low outliers under {analysis.low_threshold:.4g}, counted like zeros: {listed(low)}.")
    if len(high := values[values > analysis.high_threshold]) and not analysis.historic_count:
        warn(f"{peaks.label} has high outliers, which were kept: {listed(high)}. Give --historic-years if it is known.")
    if job.options.round_skew and abs(analysis.weighted_skew - chosen.parameters[0]) > 0.04:
        warn(
            f"The skew of {analysis.weighted_skew:.3f} lies almost midway between tenths. Compare without --round-skew."
        )
    if job.options.historic_years and not analysis.historic_count:
        warn("--historic-years was not used: the series has neither a historic flood nor a high outlier.")


def _parameters(fitted: Fit) -> dict[str, float]:
    return dict(zip(fitted.family.parameter_names, fitted.parameters, strict=True))


def _statistics(peaks: Peaks, chosen: Fit, analysis: bulletin17b.Analysis | None) -> pd.DataFrame:
    values, names = peaks.gauged, ("mean", "sd", "skew")
    found = {"count": len(values), "zeros": (values == 0).sum(), "peaks_per_year": peaks.series.per_year}
    found |= dict(zip(names, moments(values), strict=True)) | peaks.statistics
    if chosen.family.logs:
        found |= dict(zip((f"{name}_log10" for name in names), moments(np.log10(values[values > 0])), strict=True))
    if analysis:
        found |= {"low_threshold": analysis.low_threshold, "high_threshold": analysis.high_threshold}
        found |= {"historic_floods": analysis.historic_count, "gauged_year_weight": analysis.weight}
        found |= dict(zip((f"adjusted_{name}_log10" for name in names), analysis.adjusted, strict=True))
        found |= {"station_skew": analysis.station_skew, "weighted_skew": analysis.weighted_skew}
    found |= {f"fitted_{name}": value for name, value in _parameters(chosen).items()}
    return pd.DataFrame({"statistic": list(found), "value": np.array(list(found.values()), dtype=float)})


def _points(peaks: Peaks, analysis: bulletin17b.Analysis | None, position: str) -> pd.DataFrame:
    series = peaks.series
    kinds = np.select([series.historic, peaks.estimated], ["historic", "estimated"], "gauged").astype(object)
    if analysis:
        kinds[(series.values > 0) & (series.values < analysis.low_threshold)] = "low outlier"
    points = pd.DataFrame({"year": series.years, "value": series.values, "kind": kinds})
    points = (points if analysis else points[~series.historic]).sort_values("value", ascending=False, kind="stable")
    count, (historic, weight) = len(points), (analysis.historic_count, analysis.weight) if analysis else (0, 1.0)
    points["rank"] = bulletin17b.historic_ranks(count, historic, weight)
    points["exceedance"] = plotting_position(points["rank"], historic + weight * (count - historic), position)
    return points.assign(return_period=1 / (points["exceedance"] * series.per_year))


def _plot(job: Job[Frequency], peaks: Peaks, fits: list[Fit], points: pd.DataFrame, rarest: float) -> None:
    from ..report.frequency_plots import plot_frequency

    kinds = {kind: points[points["kind"] == kind] for kind in ("gauged", "historic", "low outlier", "estimated")}
    marks = {
        kind: (rows["exceedance"].to_numpy(), rows["value"].to_numpy()) for kind, rows in kinds.items() if len(rows)
    }
    per_year, confidence = peaks.series.per_year, job.options.confidence_pct / 100
    write_if_asked(
        job,
        "plot",
        lambda path: plot_frequency(
            path, fits, marks, peaks.gauged, rarest=rarest, per_year=per_year, confidence=confidence, name=peaks.name
        ),
    )
