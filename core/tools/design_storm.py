"""`design-storm`: one hyetograph."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..catalog.design_rain import RainFlags, RainOptions
from ..catalog.options import one_of
from ..catalog.rainfall import DesignStorm
from ..errors import InputError
from ..files.rain.rain_zones import Placement, known_zone
from ..rainfall.design import NESTED_PATTERNS, DesignRain
from ..rainfall.idf import IdfCurve
from ..steps.flows.rain_inputs import read_own_shape, require_rain, storm_of
from .job import Job
from .outputs import write_if_asked, write_table

DEFAULT_STEP_MIN = 5.0


def _design_rain(job: Job[DesignStorm]) -> DesignRain:
    options = job.options
    one_of(
        idf=options.idf, idf_equation=options.idf_equation, rain_24h_mm=options.rain_24h_mm, depth_mm=options.depth_mm
    )
    if options.depth_mm:
        if options.storm in NESTED_PATTERNS:
            raise InputError(f"The storm {options.storm} needs an IDF, not one depth. Give --idf or another --storm.")
        ends_min = np.array([1e-3, 1e6])  # the same depth at every duration
        curve = IdfCurve(ends_min, options.depth_mm * options.climate_factor * 60 / ends_min)
        return storm_of(options, options.return_period, curve, read_own_shape(options, job.feedback))
    rain = require_rain(RainOptions.with_defaults(options), job.feedback, [options.return_period], "--return-period")
    rain = replace(rain, own_shape=read_own_shape(options, job.feedback))
    names = list(rain.tables)
    zone = (
        names[0] if len(names) == 1 and not options.rain_zone else known_zone(options.rain_zone, names, "--rain-zone")
    )
    return rain.design_rain(Placement(((zone, 1.0),)), options.return_period)


def run(job: Job[DesignStorm]) -> None:
    options, rain = job.options, _design_rain(job)
    duration_min = rain.storm_min(options.tc_min or 0)
    if options.tc_min and not options.step_min:
        storm = rain.storm(options.tc_min)
    else:
        storm = rain.storm_in_steps(duration_min, min(options.step_min or DEFAULT_STEP_MIN, duration_min))
    if storm.duration_min > duration_min + 1e-6:
        job.feedback.warn(
            f"Steps of {storm.step_min:g} minutes do not divide {duration_min:g}. One is only partly wet."
        )
    for minutes in (duration_min, storm.step_min) if rain.pattern in NESTED_PATTERNS else (duration_min,):
        if not rain.curve.covers(minutes):
            job.feedback.warn(f"A duration of {minutes:.4g} minutes lies outside the IDF's range. It was extrapolated.")
    if RainFlags.rain_from_24h in rain.flags and rain.fixed_duration_min != 1440:
        job.feedback.warn(f"Rain of less than 24 hours was derived by the NRCS rainfall type {options.rain_type}.")

    table = pd.DataFrame(
        {
            "time_min": np.arange(1, len(storm.rain_mm) + 1) * storm.step_min,
            "rain_mm": storm.rain_mm,
            "intensity_mm_h": storm.rain_mm * 60 / storm.step_min,
            "cumulative_mm": np.cumsum(storm.rain_mm),
        }
    )
    write_table(job, "out", table)
    if options.plot:
        from ..report.rain_plots import plot_hyetograph

        period = "" if options.depth_mm else f"{options.return_period:g}-year "
        title = f"{period}{rain.pattern} storm: {storm.rain_mm.sum():.1f} mm in {duration_min / 60:.3g} h"
        write_if_asked(job, "plot", lambda path: plot_hyetograph(path, storm, title))
    peak = table.iloc[int(np.argmax(storm.rain_mm))]
    summary = {"storm": rain.pattern, "duration_min": duration_min, "depth_mm": storm.rain_mm.sum()}
    job.summary = pd.DataFrame([summary | {"peak_mm_h": peak.intensity_mm_h, "peak_step_ends_min": peak.time_min}])
