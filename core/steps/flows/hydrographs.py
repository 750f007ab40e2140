"""Storing each storm and flood."""

from collections.abc import Mapping

import numpy as np

from ...catalog.flows import FloodHydrographs, Floods, HydrographFlags, HydrographSeries
from ...catalog.peak_methods import HYDROGRAPH_METHODS, USUAL_METHODS
from ...catalog.records import or_nan
from ...errors import present
from ...runoff.floods import Flood
from ...study.crossing import Crossing
from .estimates import Estimates

SAME_PEAK_SHARE = 0.001


def hydrographs_of(crossing: Crossing, estimates: Estimates) -> FloodHydrographs:
    asked = [method for method in estimates.choices.methods if method in HYDROGRAPH_METHODS]
    peak_h: dict[str, float | None] = dict.fromkeys(asked)
    volume_m3 = None
    design = estimates.design
    if design and design.storm:
        volume_m3 = or_nan(design.calculation.storm_excess_mm) * crossing.drained_km2 * 1000
        for method, flow_m3s in design.hydrographs_m3s.items():
            peak_h[method] = float(np.argmax(flow_m3s)) * design.storm.step_min / 60 if flow_m3s.any() else None
    stored = [method for method in HYDROGRAPH_METHODS if method in asked or method in USUAL_METHODS]
    series = _series(estimates.by_period, stored)
    if series and asked and crossing.floods.is_scaled:
        series = _with_design_flood(series, "scs" if "scs" in asked else asked[0], crossing.floods)
    return FloodHydrographs(volume_m3=volume_m3, peak_h=peak_h, series=series).with_flags(
        {
            HydrographFlags.no_hydrograph: asked and not (design and design.storm),
            HydrographFlags.hydrograph_differs: _differs(crossing.floods, estimates.by_period, asked),
        }
    )


def _with_design_flood(series: HydrographSeries, method: str, floods: Floods) -> HydrographSeries:
    """The method lends its shape. Its own hydrograph stays, as its calculation sheet rests on it."""
    scaled_m3s = np.full(len(series), np.nan)
    for period, peak_m3s in floods.design_m3s.items():
        rows = series.return_period == period
        shape = series.flow_m3s[method][rows]
        if peak_m3s is not None and shape.max(initial=0) > 0:
            scaled_m3s[rows] = shape * peak_m3s / shape.max()
    return series | HydrographSeries(flow_m3s={**series.flow_m3s, "design": scaled_m3s})


def _series(by_period: Mapping[float, Flood], methods: list[str]) -> HydrographSeries | None:
    blocks = [_block(period, flood, methods) for period, flood in by_period.items() if flood.storm]
    if not blocks:
        return None
    periods, time_h, rain_mm, excess_mm, *flows_m3s = np.concatenate(blocks, axis=1)
    by_method = dict(zip(methods, flows_m3s, strict=True))
    return HydrographSeries(
        return_period=periods, time_h=time_h, rain_mm=rain_mm, excess_mm=excess_mm, flow_m3s=by_method
    )


def _block(period: float, flood: Flood, methods: list[str]) -> np.ndarray:
    """Gives one flood's period, time, rain, excess and flows as rows of one length."""
    storm = present(flood.storm)
    steps = max(map(len, flood.hydrographs_m3s.values()))
    block = np.zeros((4 + len(methods), steps))
    block[0] = period
    block[1] = np.arange(steps) * storm.step_min / 60
    block[2:4, 1 : len(storm.rain_mm) + 1] = storm.rain_mm, present(flood.excess_mm)
    for row, method in zip(block[4:], methods, strict=True):
        flow_m3s = flood.hydrographs_m3s.get(method, np.full(steps, np.nan))
        row[: len(flow_m3s)] = flow_m3s
    return block


def _differs(stored: Floods, by_period: Mapping[float, Flood], methods: list[str]) -> bool:
    return any(
        abs(or_nan(stored.peaks_m3s.get(method, {}).get(period)) - peak.flow_m3s) > SAME_PEAK_SHARE * peak.flow_m3s
        for period, flood in by_period.items()
        for method, peak in flood.peaks.items()
        if method in methods
    )
