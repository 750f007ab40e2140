"""The catchments and design storms as a metric project for HEC-HMS 4.13.

As in the study, each crossing is one subbasin that holds all its ground, and none flows into another. A hyetograph
would need a binary DSS file, so each gets a frequency storm with the depths that are nested in its own design storm.
"""

from collections.abc import Mapping
from datetime import timedelta
from math import ceil, isnan

import numpy as np

from ..catalog.design_rain import StormOptions
from ..catalog.flows import HYDROGRAPH_STEP, HydrographSeries
from ..catalog.records import or_nan
from ..feedback import Feedback
from ..runoff.losses import Losses
from ..study.study import Study
from .map_frame import map_frame
from .storms import StormCrossing, hydrograph_ia_ratio, storms_of
from .swmm import START
from .wording import NO_STORM, OTHER_PERIOD, SCALED_FLOW, Caveats, one_line

VERSION, BASIN, STORM, CONTROL = "4.13", "Crossings", "Design storm", "Design"
METHOD = "Frequency Based Hypothetical"
DURATIONS_MIN = (5, 10, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 4320, 5760, 10080, 14400)
PEAKS_PER_CENT = (25, 33, 50, 67, 75)
NESTED_STORMS = ("alternating-block", "chicago")


def _block(kind: str, name: str, *parts: Mapping[str, object]) -> str:
    lines = [f"     {key}: {value}" for part in parts for key, value in part.items()]
    return "\r\n".join([f"{kind}: {name}", *lines, "End:", "", ""])


def hms_files(study: Study, name: str, feedback: Feedback) -> dict[str, str]:
    """Gives the files' contents by their endings. Each must be saved under `name`."""
    storms = list(storms_of(study).values())
    longest_min = max(storm.duration_min for storm in storms)
    total_min = next((minutes for minutes in DURATIONS_MIN[4:] if minutes > 0.99 * longest_min), DURATIONS_MIN[-1])
    _tell_caveats(study, total_min, feedback)
    name = one_line(name)
    years = storms[0].series.return_period[0]
    about = {"Description": one_line(study.presentation.project), "Version": VERSION, "Filepath Separator": "\\"}
    project = _block("Project", name, about, {"DSS File Name": f"{name}.dss"})
    project += _block("Precipitation", STORM, {"Filename": f"{name}.met", "Description": f"{years:g} years"})
    project += _block("Basin", BASIN, {"Filename": f"{name}.basin"})
    project += _block("Control", CONTROL, {"FileName": f"{name}.control"})
    end = START + timedelta(hours=ceil(max(total_min / 60 + storm.tc_min / 15 for storm in storms)))
    times = {"Start Date": START, "End Date": end}
    dates = {key: f"{when.day} January {when.year}" for key, when in times.items()}  # not %B, which follows the locale
    clock = {"Start Time": "00:00", "End Time": f"{end:%H:%M}", "Time Interval": 1}
    run = {"Log File": f"{name}.log", "DSS File": f"{name}.dss", "Basin": BASIN, "Precip": STORM, "Control": CONTROL}
    return {
        ".hms": project,
        ".basin": _basin(study, storms),
        ".met": _meteorology(storms, total_min),
        ".control": _block("Control", CONTROL, {"Version": VERSION}, dates, clock),
        ".run": _block("Run", f"{years:g} years", run),
    }


def _tell_caveats(study: Study, total_min: int, feedback: Feedback) -> None:
    caveats = Caveats("The HEC-HMS project")
    storms = storms_of(study)
    is_nested = study.info.text(StormOptions.storm, HYDROGRAPH_STEP) in NESTED_STORMS
    for crossing in study.crossings:
        if crossing.id not in storms:
            caveats.add(crossing, NO_STORM)
            continue
        if not is_nested or abs(storms[crossing.id].duration_min / total_min - 1) > 0.01:
            caveats.add(
                crossing, "has the depths of the design storm at {}, but not its shape, so the peaks will differ."
            )
        if crossing.is_sized_for_another_period:
            caveats.add(crossing, OTHER_PERIOD)
        if crossing.floods.is_scaled:
            caveats.add(crossing, SCALED_FLOW)
    caveats.tell(feedback)


def _basin(study: Study, storms: list[StormCrossing]) -> str:
    frame = map_frame(study)
    places = frame.places if frame else {}
    content = _block("Basin", BASIN, {"Version": VERSION, "Unit System": "Metric"})
    for index, (crossing, _, cn, tc_min) in enumerate(storms):
        x, y = places.get(crossing.id, (100.0 * index, 0.0))
        losses = Losses(cn, hydrograph_ia_ratio(study))
        # This holds whichever rule gave the time to peak.
        lag_min = 60 * or_nan(crossing.floods.scs_rise_h) - or_nan(crossing.floods.storm_step_min) / 2
        cards = {
            "Description": one_line(", ".join(filter(None, (crossing.name, crossing.place)))),
            "Canvas X": f"{x:.2f}",
            "Canvas Y": f"{y:.2f}",
            "Area": f"{crossing.drained_km2:.6f}",
            "Canopy": "None",
            "Surface": "None",
            "LossRate": "SCS",
            "Percent Impervious Area": 0,
            "Curve Number": f"{25400 / (254 + losses.retention_mm):.3f}",  # S depends on the ratio of Ia
            "Initial Abstraction": f"{losses.initial_abstraction_mm:.3f}",
            "Transform": "SCS",
            "Lag": f"{0.6 * tc_min if isnan(lag_min) else lag_min:.3f}",
            "Unitgraph Type": "STANDARD",
            "Baseflow": "None",
        }
        content += _block("Subbasin", f"S{crossing.id}", cards)
    return content


def _depths(series: HydrographSeries, total_min: int) -> dict[str, str]:
    """Gives the most rain that falls in each duration."""
    time_min = 60 * series.time_h
    total_mm = np.cumsum(series.rain_mm)
    depths = {}
    for minutes in DURATIONS_MIN:
        starts_min = np.concatenate([time_min, time_min - minutes])
        fallen_mm = np.interp(starts_min + minutes, time_min, total_mm) - np.interp(starts_min, time_min, total_mm)
        depths[f"Depth {minutes}"] = f"{fallen_mm.max():.3f}" if minutes <= total_min else ""
    return depths


def _meteorology(storms: list[StormCrossing], total_min: int) -> str:
    first = storms[0]
    peak = 100 * 60 * first.series.time_h[np.argmax(first.series.rain_mm)] / first.duration_min
    methods = {"Precipitation Method": METHOD, "Snowmelt Method": "None", "Use Basin Model": BASIN}
    content = _block("Meteorology", STORM, {"Version": VERSION, "Unit System": "Metric"}, methods)
    cards = {
        "Storm Type": "Hydro-35/TP-40/TP-49",
        "Single Hypothetical Storm Size": "Yes",
        "Uniform Depth Duration Curve": "No",
        "User Specified Storm Area": "Yes",
        "Storm Size": 0,
        "Re-sort Storm Symmetrically": "No",
        "Total Duration": total_min,
        "Time Interval": 5,
        "Percent of Duration Before Peak Rainfall": min(PEAKS_PER_CENT, key=lambda share: abs(share - peak)),
        "Depth-Area Reduction Method": "No Reduction",  # each subbasin's depths are already reduced for its area
    }
    content += _block("Precip Method Parameters", METHOD, cards)
    for storm in storms:
        content += _block("Subbasin", f"S{storm.crossing.id}", _depths(storm.series, total_min))
    return content
