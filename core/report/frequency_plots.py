"""Probability paper, the histogram and the flow-duration curve."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from scipy import stats

from ..frequency.distributions import Fit
from ..frequency.goodness import sturges_classes
from ..frequency.positions import plotting_position, reduced_variate
from .figures import COLOURS, figure

PERIOD_TICKS = np.array([0.2, 0.5, 1, 1.01, 1.25, 2, 5, 10, 25, 100, 500, 2000, 10_000])
MARKERS = {"gauged": "o", "historic": "^", "low outlier": "x", "estimated": "s", "greater than": "2"}


def _log_axis(axes: Axes) -> None:
    axes.set_yscale("log")
    axes.yaxis.set(major_locator=LogLocator(subs=(1, 2, 5)), minor_formatter=NullFormatter())
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))


def _across(exceedance: np.ndarray, logs: bool) -> np.ndarray:
    """Normal paper for the distributions of logarithms, else Gumbel paper."""
    inside = np.where(exceedance < 1, exceedance, np.nan)
    return stats.norm.isf(inside) if logs else reduced_variate(inside)


def _paper(axes: Axes, rarest: float, logs: bool, per_year: float = 1.0) -> np.ndarray:
    """Label the axis, and give the exceedance probabilities at which to draw a curve."""
    ticks = PERIOD_TICKS[(PERIOD_TICKS * per_year > 1.005) & (PERIOD_TICKS * per_year * rarest <= 1.001)]
    ticks = ticks if per_year == 1 else ticks[~np.isin(ticks, (1.01, 1.25))]
    axes.set_xticks(_across(1 / (ticks * per_year), logs), [f"{each:g}" for each in ticks])
    axes.set_xlabel("Return period (years)")
    return stats.norm.sf(np.linspace(-2.33, stats.norm.isf(rarest), 80))


def _draw_points(axes: Axes, points: pd.DataFrame, logs: bool) -> None:
    """Mark each peak by its kind, and draw a bar for a flood that is known as an interval."""
    points = points.assign(across=_across(points["exceedance"].to_numpy(), logs)).dropna(subset="across")
    for kind, marker in MARKERS.items():
        rows = points[points["kind"] == kind]
        size = 9 if kind == "greater than" else 3.5
        if len(rows):
            axes.plot(rows["across"], rows["value"], marker, color="black", markersize=size, label=kind)
    if "lower" in points:
        rows = points[points["lower"] < points["upper"]]
        if len(rows):
            axes.vlines(rows["across"], rows["lower"], rows["upper"], color="black", linewidth=0.8, label="interval")


def plot_frequency(
    path: Path,
    fits: Sequence[Fit],
    points: pd.DataFrame,
    values: np.ndarray,
    *,
    rarest: float,
    per_year: float,
    confidence: float,
    name: str,
) -> None:
    """The first fit is the chosen one. `points` is the table of the peaks, with their plotting positions."""
    with figure(path, 10, 4.8) as drawing:
        paper, histogram = drawing.subplots(1, 2, width_ratios=(2, 1))
        chosen, logs = fits[0], fits[0].family.logs
        exceedance = _paper(paper, min(rarest, points["exceedance"].min()), logs, per_year)
        across, limits = _across(exceedance, logs), chosen.limits(exceedance, confidence)
        paper.fill_between(across, *limits, alpha=0.15, linewidth=0, color=COLOURS[0], label=f"{confidence:.0%} limits")
        edges = np.histogram_bin_edges(values, sturges_classes(len(values)))
        histogram.hist(values, edges.tolist(), color="#cccccc", edgecolor="white")
        fine = np.linspace(max(edges[0], 1e-9), edges[-1], 200)
        for fit, colour in zip(fits, COLOURS, strict=False):
            style = {"color": colour, "linewidth": 2 if fit is chosen else 0.8}
            paper.plot(across, fit.quantile(exceedance), label=fit.name, **style)
            density = -np.diff(fit.exceedance(fine)) / np.diff(fine)
            histogram.plot((fine[1:] + fine[:-1]) / 2, density * len(values) * (edges[1] - edges[0]), **style)
        _draw_points(paper, points, logs)
        if logs:
            _log_axis(paper)
        paper.set(ylabel=name, ylim=(values[values > 0].min() / 2 if logs else 0, None))
        paper.legend()
        histogram.locator_params("x", nbins=4)
        histogram.set(xlabel=name, ylabel="Count", ylim=(0, 1.4 * np.histogram(values, edges)[0].max()))


def plot_maxima(path: Path, fitted: Mapping[str, tuple[Fit, np.ndarray]], rarest: float, position: str) -> None:
    """Each duration's annual maxima and fit, on Gumbel paper."""
    with figure(path) as drawing:
        axes = drawing.subplots()
        exceedance = _paper(axes, min(rarest, 0.01), logs=False)
        for at, (label, (fit, depth_mm)) in enumerate(reversed(list(fitted.items()))):
            style = "-" if at < len(COLOURS) else "--"
            (line,) = axes.plot(_across(exceedance, False), fit.quantile(exceedance), style, linewidth=1, label=label)
            observed = plotting_position(np.arange(len(depth_mm), 0, -1), len(depth_mm), position)
            axes.plot(_across(observed, False), np.sort(depth_mm), ".", color=line.get_color())
        axes.set(ylabel="Depth (mm)", ylim=(0, None))
        drawing.legend(loc="outside right upper")


def plot_duration(path: Path, share: np.ndarray, flows: np.ndarray, marks: Mapping[int, float], name: str) -> None:
    """`marks` are flows by the days a year on which they are equalled."""
    with figure(path) as drawing:
        axes = drawing.subplots()
        axes.plot(100 * share, flows)
        if flows[-1] > 0:
            _log_axis(axes)
        for days, flow in marks.items():
            axes.plot(days / 3.65, flow, "o", color=COLOURS[1], markersize=4)
            side, offset = ("right", (-5, -10 if flow else 12)) if days > 340 else ("left", (3, 5))
            axes.annotate(f"{days} d: {flow:.4g}", (days / 3.65, flow), offset, textcoords="offset points", ha=side)
        axes.set(xlabel="Time equalled or exceeded (%)", ylabel=name, xlim=(0, 100), title="Flow duration")
