"""The flood curves of `frequency`: a plain fit, or log-Pearson III by Bulletin 17B or 17C, with what each reports."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ...catalog.gauged import Frequency
from ...errors import InputError
from ...feedback import Feedback
from ...files.gauges.annual_series import listed
from ...frequency import bulletin17b, bulletin17c
from ...frequency.distributions import Fit, fit
from ...frequency.ema import LEAST_SKEW
from ...frequency.flood_years import FloodYear, Origin
from ...frequency.positions import censored_positions, plotting_position
from .peaks import LP3_OPTIONS, Peaks


@dataclass(frozen=True)
class Curve:
    fit: Fit
    points: pd.DataFrame  # the peaks from the largest down, with their plotting positions
    statistics: dict[str, float] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)  # to be given only if this curve is the chosen one
    is_censored: bool = False  # some gauged peaks count only as intervals, so a test against their values misleads


def plain_curve(name: str, peaks: Peaks, options: Frequency) -> Curve:
    """Fit a distribution to the gauged peaks as they stand."""
    found = fit(name, peaks.gauged)
    warnings = _zero_warnings(peaks, found)
    if peaks.series.historic.any() or any(options.values[option] is not None for option in LP3_OPTIONS):
        warnings.append(f"Only lp3 uses historic floods and a regional skew; {name} ignored them.")
    points = _listed_peaks(peaks).query("kind != 'historic'")
    return Curve(found, _ranked(points, 0, 1.0, options), warnings=warnings)


def curve_by_17b(peaks: Peaks, options: Frequency, feedback: Feedback) -> Curve:
    """Fit log-Pearson III by Bulletin 17B."""
    values = peaks.gauged
    analysis = bulletin17b.analyse(values, _options_of_17b(peaks, options, feedback))
    low = values[(values > 0) & (values < analysis.low_threshold)]
    high = values[values > analysis.high_threshold]

    warnings = _zero_warnings(peaks, analysis.fit)
    if len(low):
        warnings.append(
            f"{peaks.label} has low outliers under {analysis.low_threshold:.4g}, counted like zeros: {listed(low)}."
        )
    if len(high) and not analysis.historic_count:
        warnings.append(
            f"{peaks.label} has high outliers, which were kept: {listed(high)}. Give --historic-years if it is known."
        )
    if options.round_skew and abs(analysis.weighted_skew - analysis.fit.parameters[0]) > 0.04:
        warnings.append(
            f"The skew of {analysis.weighted_skew:.3f} lies almost midway between tenths. Compare without --round-skew."
        )
    if options.historic_years and not analysis.historic_count:
        warnings.append("--historic-years was not used: the series has neither a historic flood nor a high outlier.")

    points = _listed_peaks(peaks)
    points.loc[(points["value"] > 0) & (points["value"] < analysis.low_threshold), "kind"] = "low outlier"
    mean, deviation, skew = analysis.adjusted
    statistics = {
        "low_threshold": analysis.low_threshold,
        "high_threshold": analysis.high_threshold,
        "historic_floods": analysis.historic_count,
        "gauged_year_weight": analysis.weight,
        "adjusted_mean_log10": mean,
        "adjusted_sd_log10": deviation,
        "adjusted_skew_log10": skew,
        "station_skew": analysis.station_skew,
        "weighted_skew": analysis.weighted_skew,
    }
    points = _ranked(points, analysis.historic_count, analysis.weight, options)
    return Curve(analysis.fit, points, statistics, warnings)


def curve_by_17c(peaks: Peaks, options: Frequency) -> Curve:
    """Fit log-Pearson III by Bulletin 17C."""
    floods = peaks.history
    analysis = bulletin17c.analyse(
        floods, bulletin17c.Options(options.regional_skew, options.regional_skew_mse, options.threshold)
    )
    threshold = analysis.low_threshold
    recorded = [flood for flood in floods if flood.origin is not Origin.UNRECORDED]
    low = sorted(flood.upper for flood in recorded if flood.upper < threshold)
    zeros = low.count(0)
    skew = analysis.fit.parameters[0]

    warnings = []
    if low:
        warnings.append(
            f"{peaks.label} has zeros or low outliers in {len(low)} years, which count only as less than "
            f"{threshold:.4g}. The curve does not describe smaller floods. --threshold sets another limit."
        )
    if min(skew, analysis.station.skew) <= LEAST_SKEW:
        which = "station skew" if skew > LEAST_SKEW else "skew"
        warnings.append(f"The {which} was held at {LEAST_SKEW}, the least that is allowed. Check the plot.")
    largest = max(flood.lower for flood in floods)
    if largest > analysis.fit.upper_bound:
        warnings.append(
            f"{peaks.label} has a flood of {largest:.4g}, which is above the upper bound of the fitted curve. Rare "
            "floods are too low. Give --regional-skew, or a higher --threshold."
        )
    statistics = {
        "low_threshold": threshold,
        "low_outliers": len(low) - zeros,
        "historic_floods": sum(flood.origin is Origin.HISTORIC for flood in floods),
        "years_used": len(floods),
        "adjusted_mean_log10": analysis.station.mean,
        "adjusted_sd_log10": analysis.station.deviation,
        "adjusted_skew_log10": analysis.station.skew,
        "station_skew": analysis.station.skew,
        "station_skew_mse": analysis.station_skew_mse,
        "weighted_skew": skew,
    }
    points = _points_of_17c(floods, threshold, options)
    if np.isnan(peaks.series.years).any():
        points["year"] = np.nan
    is_censored = bool(low) or any(flood.origin is Origin.GAUGED and not flood.is_exact for flood in floods)
    return Curve(analysis.fit, points, statistics, warnings, is_censored)


def _options_of_17b(peaks: Peaks, options: Frequency, feedback: Feedback) -> bulletin17b.Options:
    series = peaks.series
    historic = series.values[series.historic]
    years = options.historic_years
    span = int(np.ptp(series.years)) + 1 if np.isfinite(series.years).all() else None
    if len(historic) and not years:
        years = span
        feedback.warn(f"The historic period was taken as {span} years. If it is longer, give --historic-years.")
    if (len(historic) and not years) or (years and years < len(series.values)) or (historic <= 0).any():
        raise InputError(
            f"{peaks.label} needs historic floods above zero, and a period of at least {len(series.values)} years. "
            "Check them and --historic-years."
        )
    return bulletin17b.Options(
        options.regional_skew, options.regional_skew_mse, tuple(historic), years, options.round_skew
    )


def _zero_warnings(peaks: Peaks, chosen: Fit) -> list[str]:
    zeros = int((peaks.gauged == 0).sum())
    if not zeros:
        return []
    how = "were counted as years without a flood" if chosen.family.logs else f"{chosen.name} took as ordinary values"
    return [f"{peaks.label} has {zeros} zeros, which {how}."]


def _listed_peaks(peaks: Peaks) -> pd.DataFrame:
    series = peaks.series
    kinds = np.select([series.historic, peaks.estimated], ["historic", "estimated"], "gauged").astype(object)
    return pd.DataFrame({"year": series.years, "value": series.values, "kind": kinds})


def _ranked(points: pd.DataFrame, historic_count: int, weight: float, options: Frequency) -> pd.DataFrame:
    """Add the ranks and plotting positions of Bulletin 17B, in which each other year has this weight."""
    ranks = bulletin17b.historic_ranks(len(points), historic_count, weight)
    years = historic_count + weight * (len(points) - historic_count)
    points = points.sort_values("value", ascending=False, kind="stable")
    return points.assign(rank=ranks, exceedance=plotting_position(ranks, years, options.plotting_position))


def _points_of_17c(floods: list[FloodYear], low_threshold: float, options: Frequency) -> pd.DataFrame:
    """List the recorded floods. Those known only to be less than a bound come last, and have no rank."""
    ranked = sorted((flood for flood in floods if not flood.is_less_than), key=lambda flood: -flood.value)
    bounded = [flood for flood in floods if flood.is_less_than]
    rows = ranked + [flood for flood in bounded if flood.origin is not Origin.UNRECORDED]
    positions = censored_positions(
        np.array([flood.value for flood in ranked]),
        np.array([flood.upper for flood in bounded]),
        options.plotting_position,
    )
    return pd.DataFrame(
        {
            "year": [flood.year for flood in rows],
            "value": [flood.value for flood in rows],
            "kind": [_kind(flood, low_threshold) for flood in rows],
            "rank": pd.Series(range(1, len(ranked) + 1)),
            "exceedance": pd.Series(positions).reindex(range(len(rows))),
            "lower": [flood.lower for flood in rows],
            "upper": [np.nan if flood.is_greater_than else flood.upper for flood in rows],
        }
    )


def _kind(flood: FloodYear, low_threshold: float) -> str:
    if flood.is_less_than:
        return "less than"
    if flood.is_greater_than:
        return "greater than"
    if 0 < flood.upper < low_threshold:
        return "low outlier"
    return flood.origin.value
