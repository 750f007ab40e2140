"""`simulate`: the flood methods on recorded rain, beside the measured flow."""

from dataclasses import replace
from math import isnan, nan

import numpy as np
import pandas as pd

from ..catalog.curve_number import Cover
from ..catalog.flows import PEAK_STEP, Floods, FlowOptions
from ..catalog.inherited_options import REPLACES
from ..catalog.peak_methods import HYDROGRAPH_METHODS
from ..catalog.records import or_nan
from ..catalog.unit_hydrographs import GaugeOptions, Simulate
from ..errors import InputError, present
from ..files.gauges.floods import read_floods
from ..peak_methods import observed_storm as storm
from ..rainfall.events import separate
from ..runoff.baseflow import Event, even_step_h
from ..runoff.basin import Basin, Choices
from ..runoff.calibration import Observed
from ..steps.flows.basins import read_basins
from ..steps.flows.runoff_inputs import read_choices
from ..steps.flows.stage import require_two_year_rain
from ..steps.inherited_options import recorded_texts, recorded_value
from ..study.study import Study
from .gauges.direct_runoff import direct_runoff, runoff_mm, too_much_runoff
from .job import Job
from .outputs import write_table

# What a study sets that has a meaning for a recorded storm.
FROM_STUDY = (
    *("methods", "ia_ratio", "rise_time", "rain_type", "storm", "pond_percent", "orders", "hydrology", "channel_n"),
    *("snyder_ct", "snyder_cp", "velocity_ms", "mcmath_cover", "mcmath_soil", "calibration", *REPLACES["calibration"]),
)
DRYING_H, LEAST_STORM_MM = 24, 5.0
NEEDS = {"rational": "runoff_c", "time_area": "runoff_c and isochrones", "pgiuh": "cn and a table of orders"}


def run(job: Job[Simulate]) -> None:
    gauge = GaugeOptions.with_defaults(job.options)
    feedback = job.feedback
    basin, choices = _catchment(job)
    rows, series = [], []
    for event in read_floods(gauge, basin.area_km2, feedback, needs_flow=False):
        if not present(event.rain_mm).any():
            feedback.warn(f"{gauge.events}: event {event.name} has no rain, and was left out.")
            continue
        flood = None if np.isnan(event.flow_m3s).any() else direct_runoff(event, gauge, basin.area_km2, feedback)
        if flood and (fault := too_much_runoff(flood, basin.area_km2)):
            feedback.warn(f"{gauge.events}: {fault}. Check the area and the units, or give --rain-factor.")
        if 60 * even_step_h(event.time_h) > basin.tc_min:
            feedback.warn(
                f"{gauge.events}: its step is longer than Tc, which hides bursts and makes the peaks too low."
            )
        if len(separate(present(event.rain_mm), 60 * even_step_h(event.time_h), DRYING_H, LEAST_STORM_MM)) > 1:
            feedback.warn(
                f"{gauge.events}: event {event.name} holds storms over {DRYING_H} hours apart. The ground does not dry "
                "between them here, so the later peaks are too high. Name each storm in a column event."
            )
        peaks, hydrographs = _simulated(event, flood, basin, choices)
        rows += peaks
        series.append(hydrographs)
    if not rows:
        raise InputError(f"{gauge.events}: holds no rain. Give each step's rain in a column rain_mm.")
    table = pd.DataFrame(rows)
    for method in table.method[table.peak_m3s.isna()].unique():
        feedback.warn(
            f"{job.options.crossings}: {method} gave no flow. It needs {NEEDS.get(method, 'cn and more fields')}."
        )
    if table.peak_m3s.isna().all():
        raise InputError(f"{job.options.crossings}: lacks what the methods need. Give --cn or --runoff-coefficient.")
    write_table(job, "out", table)
    write_table(job, "simulated", pd.concat(series))
    job.summary = table.drop(columns=["peak_h", "matched_peak_m3s"]).dropna(axis=1, how="all")


def _flow_options(job: Job[Simulate], study: Study) -> FlowOptions:
    """Takes the study's options, but for those that are given here."""
    options = job.options
    stored = recorded_texts(study.info, [PEAK_STEP.name])
    values = {name: options.values[name] for name in options.given & FlowOptions.parameters().keys()}
    replaced = {name for given in values for name in (given, *REPLACES.get(given, ()))}
    for name in (name for name in FROM_STUDY if stored.get(name) and name not in replaced):
        values[name] = recorded_value(FlowOptions.parameters()[name], stored)
        if values[name] is None:
            raise InputError(f"{options.crossings}: its study used {stored[name]}, which is gone. Put that file back.")
    return FlowOptions({}).changed({FlowOptions.parameters()[name]: value for name, value in values.items()})


def _catchment(job: Job[Simulate]) -> tuple[Basin, Choices]:
    options = job.options
    study = job.load_study(options.crossings)
    numbers = study.numbers
    if options.crossing_id not in numbers and (options.crossing_id is not None or len(numbers) != 1):
        listed = ", ".join(map(str, numbers[:20])) + (" and more" if len(numbers) > 20 else "")
        raise InputError(
            f"{options.crossings}: holds the crossings {listed or 'none'}. Give --crossing-id one of them."
        )
    row = 0 if options.crossing_id is None else numbers.index(options.crossing_id)
    flow_options = _flow_options(job, study)
    if options.cn:
        study = study.with_parts(crossing.cover | Cover(cn=options.cn) for crossing in study.crossings)
    choices = read_choices(study, flow_options, job.feedback)
    basins = read_basins(study, flow_options, choices, job.feedback)
    require_two_year_rain(basins, choices)
    study.verify(Floods.runoff_c)
    basin = basins[row]
    if isnan(basin.area_km2 + basin.tc_min):
        raise InputError(f"{options.crossings}: crossing {numbers[row]} lacks area_km2 or tc_min. Fill it in.")
    return replace(basin, runoff_c=options.runoff_coefficient or or_nan(study.crossings[row].floods.runoff_c)), choices


def _simulated(
    event: Event, flood: Observed | None, basin: Basin, choices: Choices
) -> tuple[list[dict[str, object]], pd.DataFrame]:
    rain_mm, step_h = present(event.rain_mm), even_step_h(event.time_h)
    parts = storm.parts_of_step(basin, step_h)
    observed_m3s = flood.direct_m3s.max() if flood else nan
    columns = {"rain_mm": rain_mm} | ({"observed_m3s": flood.direct_m3s} if flood else {})
    rows = []
    for method in choices.methods:
        peak_m3s = peak_h = depth_mm = matched_m3s = nan
        if method in HYDROGRAPH_METHODS:
            excess_mm = storm.runoff_mm(method, basin, choices, storm.divided(rain_mm, parts))
            if (flow_m3s := storm.routed_m3s(method, basin, choices, excess_mm, step_h / parts)) is not None:
                peak_m3s, depth_mm, columns[f"{method}_m3s"] = flow_m3s.max(), excess_mm.sum(), flow_m3s[parts::parts]
                peak_h = event.time_h[0] + (np.argmax(flow_m3s) / parts - 1) * step_h if peak_m3s else nan
            if flood:
                matched = storm.routed_m3s(
                    method, basin, choices, storm.divided(flood.excess_mm, parts), step_h / parts
                )
                matched_m3s = nan if matched is None else matched.max()
        else:
            peak_m3s = storm.formula_peak_m3s(method, basin, choices, rain_mm, step_h)
        row = {"event": event.name, "method": method, "rain_mm": rain_mm.sum(), "runoff_mm": depth_mm}
        row |= {"peak_m3s": peak_m3s, "peak_h": peak_h}
        row |= {"observed_runoff_mm": runoff_mm(flood, basin.area_km2) if flood else nan}
        row |= {"observed_peak_m3s": observed_m3s, "peak_error_percent": 100 * (peak_m3s / observed_m3s - 1)}
        row |= {"matched_peak_m3s": matched_m3s, "matched_error_percent": 100 * (matched_m3s / observed_m3s - 1)}
        rows.append(row)
    table = pd.DataFrame({name: pd.Series(values) for name, values in columns.items()})
    table = table.fillna({name: 0.0 for name in columns if name != "observed_m3s"})
    table.insert(0, "time_h", event.time_h[0] + step_h * np.arange(len(table)))
    table.insert(0, "event", event.name)
    return rows, table
