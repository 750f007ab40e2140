"""One catchment's flood by every method that was asked for, for one return period."""

from collections.abc import Mapping
from dataclasses import replace
from math import isnan, nan

import numpy as np

from ..catalog.flags import raised
from ..catalog.flows import FloodFlags
from ..catalog.peak_methods import FloodCalculation, MethodFlags
from ..rainfall.design import DesignRain
from ..rainfall.storms import DAY_MIN, Storm
from ..runoff.basin import Basin, Choices
from ..runoff.floods import Flood, Peak
from ..runoff.hydrograph import convolve_m3s
from .method import Event, PeakFormula
from .rational import rational_c
from .registry import HYDROGRAPH_MODELS, PEAK_FORMULAS, unit_hydrograph

LITTLE_RUNOFF_MM = 12.7  # TR-55: the runoff equation is poor below half an inch
SEARCHED_MIN = (5, 10, 15, 20, 30, 45, 60, 90, 120, 180, 240, 360, 540, 720, 1080, 1440)
LUMPED_MAX_KM2 = 50.0


def estimate_flood(basin: Basin, point_rain: DesignRain, choices: Choices) -> Flood:
    event = Event(basin, point_rain, choices, Flood(flags=set(point_rain.flags)))
    _record_rain(event)
    formulas = {key: PEAK_FORMULAS[key] for key in choices.methods if key in PEAK_FORMULAS}
    _add_peaks(event, {key: formula for key, formula in formulas.items() if not formula.needs_cn})
    models = {key: HYDROGRAPH_MODELS[key] for key in choices.methods if key in HYDROGRAPH_MODELS}
    runoff_c = rational_c(event) if any(model.uses_runoff_c for model in models.values()) else nan
    if not isnan(basin.cn):
        losses = choices.losses(basin.cn)
        event.record(FloodCalculation(retention_mm=losses.retention_mm, ia_mm=losses.initial_abstraction_mm))
        _add_peaks(event, {key: formula for key, formula in formulas.items() if formula.needs_cn})

    routed = [key for key, model in models.items() if not isnan(runoff_c if model.uses_runoff_c else basin.cn)]
    if routed:
        storm = event.rain.storm(basin.tc_min)
        if choices.search_for in routed:
            storm = _critical_storm(event, str(choices.search_for), runoff_c)
        elif storm.duration_min < 2 * basin.tc_min:
            event.flood.flags.add(FloodFlags.short_storm)
        _add_hydrographs(event, routed, storm, runoff_c)
        event.record(FloodCalculation(storm_rain_mm=event.depth_mm(event.rain, storm.duration_min)))
    return event.flood


def _record_rain(event: Event) -> None:
    curve = event.rain.curve
    basin = event.basin
    event.record(
        FloodCalculation(
            rain_zone=event.rain.zone,
            climate_factor=event.rain.climate_factor,
            arf_24h=float(curve.share(np.array(DAY_MIN))) if curve.share else 1.0,
            arf_tc=float(curve.share(np.array(basin.tc_min))) if curve.share else 1.0,
            intensity_mm_h=float(curve.intensity_mm_h(basin.tc_min)),
        )
    )
    event.flood.flags |= raised(
        {FloodFlags.large_catchment: basin.area_km2 > LUMPED_MAX_KM2, FloodFlags.idf_interpolated: curve.interpolated}
    )


def _add_peaks(event: Event, formulas: Mapping[str, PeakFormula]) -> None:
    for key, formula in formulas.items():
        if peak := formula.peak(event):
            event.flood.peaks[key] = peak


def _critical_storm(event: Event, method: str, runoff_c: float) -> Storm:
    """Of the usual storm and those that the rainfall covers, finds the shortest that gives the highest peak."""
    rain = event.rain
    tc_min = event.basin.tc_min
    durations_min = [minutes for minutes in SEARCHED_MIN if minutes >= tc_min / 4 and rain.curve.covers(minutes)]
    storms = [rain.storm(tc_min)]
    storms += [replace(rain, duration_min=float(minutes)).storm(tc_min) for minutes in durations_min]
    storms.sort(key=lambda storm: storm.duration_min)

    def peak_m3s(storm: Storm) -> float:
        trial = replace(event, flood=Flood())
        _add_hydrographs(trial, [method], storm, runoff_c)
        return trial.flood.peaks[method].flow_m3s if trial.flood.peaks else 0.0

    critical = max(storms, key=peak_m3s)
    if np.isclose(critical.duration_min, storms[-1].duration_min):
        event.flood.flags.add(MethodFlags.longest_storm)
        if critical.duration_min < 2 * tc_min:
            event.flood.flags.add(FloodFlags.short_storm)
    return critical


def _add_hydrographs(event: Event, methods: list[str], storm: Storm, runoff_c: float) -> None:
    basin = event.basin
    flood = event.flood
    excess_mm = event.choices.losses(basin.cn).excess_mm(storm.rain_mm)
    total_mm = float(excess_mm.sum())
    event.record(
        FloodCalculation(storm_h=storm.duration_min / 60, storm_step_min=storm.step_min, storm_excess_mm=total_mm)
    )
    if total_mm < LITTLE_RUNOFF_MM:
        flood.flags.add(FloodFlags.little_runoff)
    for method in methods:
        if unit := unit_hydrograph(method, basin, event.choices, excess_mm, storm.step_min / 60):
            runoff_mm = runoff_c * storm.rain_mm if HYDROGRAPH_MODELS[method].uses_runoff_c else excess_mm
            flow_m3s = convolve_m3s(runoff_mm, unit.shares, storm.step_min, basin.area_km2)
            flood.hydrographs_m3s[method] = flow_m3s
            flood.peaks[method] = Peak(float(flow_m3s.max()), unit.in_range)
            flood.flags |= unit.flags
            event.record(unit.calculation)
    if flood.hydrographs_m3s:
        flood.storm = storm
        flood.excess_mm = excess_mm
