"""`frequency`: flood quantiles with their limits, and the ranking of the distributions."""

from dataclasses import asdict, replace

import numpy as np
import pandas as pd

from ..catalog.gauged import Frequency
from ..catalog.inventory import InventoryRow
from ..errors import InputError
from ..files.gauges.annual_series import listed
from ..frequency.bulletin17b import FEWEST_YEARS
from ..frequency.distributions import FAMILIES, CannotFit, Fit
from ..frequency.estimators import moments
from ..frequency.goodness import Goodness, goodness, ranking
from ..frequency.low_outliers import count_low_outliers
from ..frequency.positions import risk
from .gauges.curves import Curve, curve_by_17b, curve_by_17c, plain_curve
from .gauges.fitting import explained, warn_if_short
from .gauges.peaks import Peaks, load_peaks
from .job import Job
from .outputs import write_if_asked, write_table


def run(job: Job[Frequency]) -> None:
    options = job.options
    peaks = load_peaks(options, job.feedback)
    partial = options.series_type == "partial"
    periods = np.array(sorted(set(options.return_periods)), dtype=float)
    exceedance = 1 / (periods * peaks.series.per_year)
    if exceedance[0] >= 1:
        raise InputError(f"--return-periods: this series gives only those over {1 / peaks.series.per_year:.3g} years.")
    warn_if_short(str(options.series), peaks.measured_count / peaks.series.per_year, job.feedback)

    curves, failures = _fit_all(job, peaks)
    # Estimated years do not narrow the limits.
    fits = {
        name: replace(curve.fit, count=min(curve.fit.count, peaks.measured_count)) for name, curve in curves.items()
    }
    scores = {name: goodness(fit, peaks.gauged, options.plotting_position) for name, fit in fits.items()}
    ranked = [list(fits)[at] for at in ranking(list(scores.values()))]
    name = options.distribution or ("exponential" if partial else "lp3")
    if name == "best":
        name = ranked[0]
    if name in failures:
        remedy = "Choose another --distribution"
        if name == "lp3" and not partial and ("low outliers" in failures[name] or peaks.series.historic.any()):
            remedy = "Give --bulletin 17c, or choose another --distribution"
        raise InputError(f"{peaks.label} {failures[name]}. {remedy}.")
    chosen = curves[name]
    for warning in chosen.warnings:
        job.feedback.warn(warning)
    if not partial and options.bulletin == "17b":
        _point_to_17c(job, peaks, chosen)
    if scores[name].ks_p < 0.05 and not chosen.is_censored:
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
    rows = [_ranking_row(rank, fits[other], scores[other], periods, exceedance) for rank, other in enumerate(ranked, 1)]
    rows += [{"distribution": other, "note": f"not fitted: the series {why}"} for other, why in failures.items()]
    write_table(job, "out_ranking", pd.DataFrame(rows))
    write_table(job, "out_statistics", _statistics(peaks, chosen))
    points = chosen.points.assign(return_period=1 / (chosen.points["exceedance"] * peaks.series.per_year))
    write_table(job, "out_points", points)
    if options.plot:
        shown = [name] if options.bulletin == "17c" else dict.fromkeys([name, *ranked[:3]])
        _plot(job, peaks, [fits[other] for other in shown], points, exceedance[-1])
    job.summary = table.assign(distribution=name)


def _fit_all(job: Job[Frequency], peaks: Peaks) -> tuple[dict[str, Curve], dict[str, str]]:
    """Return the curve of each distribution, and the reason for each that cannot be fitted."""
    options = job.options
    curves = {}
    failures = {}
    for name in FAMILIES:
        try:
            if name != "lp3" or options.series_type == "partial":
                curves[name] = plain_curve(name, peaks, options)
            elif options.bulletin == "17b":
                curves[name] = curve_by_17b(peaks, options, job.feedback)
            else:
                with explained(peaks.label, "Check its peaks and thresholds, or fit it without --bulletin 17c."):
                    curves[name] = curve_by_17c(peaks, options)
        except CannotFit as reason:
            failures[name] = str(reason)
    return curves, failures


def _point_to_17c(job: Job[Frequency], peaks: Peaks, chosen: Curve) -> None:
    """Name what Bulletin 17C would treat differently. Its test finds low outliers that mask one another in 17B's."""
    series = peaks.series
    values = peaks.gauged
    if len(values) < FEWEST_YEARS:
        return
    zeros = int((values == 0).sum())
    features = {
        "zeros": zeros > 0,
        "low outliers": (chosen.points["kind"] == "low outlier").any() or count_low_outliers(values) > zeros,
        "historic floods": series.historic.any(),
        "peaks that are only bounds": series.less_than_years or series.greater_than_years,
    }
    if found := [feature for feature, is_present in features.items() if is_present]:
        job.feedback.warn(
            f"{peaks.label} has {' and '.join(found)}. Bulletin 17C is made for such records: compare with lp3 and "
            "--bulletin 17c."
        )


def _ranking_row(
    rank: int, fit: Fit, score: Goodness, periods: np.ndarray, exceedance: np.ndarray
) -> dict[str, object]:
    floods = {
        InventoryRow.floods_m3s.numbered(period): flood
        for period, flood in zip(periods, fit.quantile(exceedance), strict=True)
    }
    note = "; ".join(f"{name} {value:.6g}" for name, value in _parameters(fit).items())
    return {"rank": rank, "distribution": fit.name, **asdict(score), **floods, "note": note}


def _parameters(fitted: Fit) -> dict[str, float]:
    return dict(zip(fitted.family.parameter_names, fitted.parameters, strict=True))


def _statistics(peaks: Peaks, chosen: Curve) -> pd.DataFrame:
    values, names = peaks.gauged, ("mean", "sd", "skew")
    found = {"count": len(values), "zeros": (values == 0).sum(), "peaks_per_year": peaks.series.per_year}
    found |= dict(zip(names, moments(values), strict=True)) | peaks.statistics
    if chosen.fit.family.logs:
        found |= dict(zip((f"{name}_log10" for name in names), moments(np.log10(values[values > 0])), strict=True))
    found |= chosen.statistics
    found |= {f"fitted_{name}": value for name, value in _parameters(chosen.fit).items()}
    return pd.DataFrame({"statistic": list(found), "value": np.array(list(found.values()), dtype=float)})


def _plot(job: Job[Frequency], peaks: Peaks, fits: list[Fit], points: pd.DataFrame, rarest: float) -> None:
    from ..report.frequency_plots import plot_frequency

    per_year, confidence = peaks.series.per_year, job.options.confidence_pct / 100
    write_if_asked(
        job,
        "plot",
        lambda path: plot_frequency(
            path, fits, points, peaks.gauged, rarest=rarest, per_year=per_year, confidence=confidence, name=peaks.name
        ),
    )
