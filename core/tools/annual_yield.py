"""`annual-yield`: mean annual runoff by each method that has its inputs."""

from collections.abc import Callable
from math import isnan

import numpy as np
import pandas as pd

from ..catalog.crossings import Position
from ..catalog.gauged import AnnualYield
from ..catalog.options import at_most_one, one_of
from ..catalog.parameters import Source
from ..errors import InputError
from ..feedback import Feedback
from ..files.gauges.annual_series import YEAR_S
from ..files.study.loading import load_crossings
from ..files.tables.table import has_columns, read_table
from ..frequency import annual_yield as formulas
from ..study.crossing import Crossing
from ..study.study import Study
from ..study.tables import numbers_named
from .job import Job
from .outputs import write_table

# In the order in which the methods take them.
LIMITS = {"annual_rain_mm": (1, 15_000), "temperature_c": (-20, 35), "area_km2": (1e-9, np.inf), "relief_m": (0, 9000)}
Method = Callable[[float, float, float, float], tuple[float, bool]]  # runoff in mm, and whether it is in range


def run(job: Job[AnnualYield]) -> None:
    identifiers, inputs = _catchments(job)
    methods, notes = _methods(job, has_temperature=bool(np.isfinite(inputs[:, 1]).any()))
    rows = []
    for identifier, values in zip(identifiers, inputs.tolist(), strict=True):
        rain_mm, area_km2 = values[0], values[2]
        for name, method in methods.items():
            runoff_mm, in_range = method(*values)
            flag = (
                "no_yield"
                if isnan(runoff_mm)
                else "exceeds_rain"
                if runoff_mm > rain_mm
                else "out_of_range" * (not in_range)
            )
            runoff_mm = np.nan if flag == "exceeds_rain" else runoff_mm
            volume_m3 = runoff_mm * area_km2 * 1000
            rows.append((identifier, name, runoff_mm, volume_m3, volume_m3 / YEAR_S, flag, notes.get(name, "")))
    table = pd.DataFrame(
        rows, columns=["crossing_id", "method", "runoff_mm", "volume_m3", "mean_flow_m3s", "flags", "note"]
    )
    meanings = {
        "no_yield": "lacks an input, or has none for this temperature",
        "exceeds_rain": "gives more runoff than rain, and was left empty",
        "out_of_range": "is outside its range",
    }
    for (name, flag), group in table[table["flags"] != ""].groupby(["method", "flags"]):
        job.feedback.warn(f"For {len(group)} of {len(identifiers)} catchments, {name} {meanings[str(flag)]}.")
    job.summary = table if job.options.crossings else table.drop(columns="crossing_id")
    write_table(job, "out", job.summary)


def _catchments(job: Job[AnnualYield]) -> tuple[np.ndarray, np.ndarray]:
    options = job.options
    one_of(crossings=options.crossings, area_km2=options.area_km2)
    if options.crossings:
        one_of(crossings=options.crossings, relief_m=options.relief_m)
        study = load_crossings(options.crossings, job.feedback)
        study.require(Position.area_km2, remedy="Run the catchments step first, or add it.")
        study.verify(Position.area_km2)
    else:
        study = Study((Crossing(1),))
    columns = (numbers_named(study, name, limits) for name, limits in LIMITS.items())
    fields = np.column_stack([np.full(len(study.crossings), np.nan) if cells is None else cells for cells in columns])
    inputs = np.where(np.isnan(fields), np.array([options.values[name] for name in LIMITS], dtype=float), fields)
    if np.isnan(inputs[:, 0]).all():
        raise InputError("The mean annual rain is missing. Give --annual-rain-mm.")
    if np.nanmax(inputs[:, 0]) < 50:
        job.feedback.warn("The annual rain is under 50 mm. If it is in centimetres or inches, give millimetres.")
    return np.array(study.numbers), inputs


def _methods(job: Job[AnnualYield], has_temperature: bool) -> tuple[dict[str, Method], dict[str, str]]:
    options, notes = job.options, {}
    methods: dict[str, Method] = {}
    at_most_one(justin_k=options.justin_k, gauges=options.gauges)
    if k := _justin_k(options.gauges, job.feedback) if options.gauges else options.justin_k:
        methods["justin"], notes["justin"] = lambda *values: (formulas.justin_mm(k, *values), True), f"K {k:.4g}"
    if has_temperature:
        methods["coutagne"] = lambda p, t, *_: (formulas.coutagne_mm(p, t), formulas.coutagne_in_range(p, t))
        methods["icar"] = lambda p, t, area, _: (formulas.icar_mm(p, t, area), True)
    if options.gauged_years:
        methods["linear"], notes["linear"] = _line(options.gauged_years, job.feedback)
    if not has_temperature and list(methods) != ["linear"]:
        raise InputError("The mean annual temperature is missing. Give --temperature-c.")
    return methods, notes


def _justin_k(source: Source, feedback: Feedback) -> float:
    """The mean of the gauged catchments' K."""
    table = read_table(source, has_columns(*LIMITS), f"the columns {', '.join(LIMITS)}, and runoff_mm or volume_m3")
    table.tell(feedback)
    inputs = np.column_stack([table.numbers(table.require(name), *limits, True) for name, limits in LIMITS.items()])
    column = table.require("runoff_mm", "volume_m3")
    runoff_mm = table.numbers(column, 1e-9, required=True)
    runoff_mm /= 1 if table.find("runoff_mm") is not None else inputs[:, 2] * 1000
    for row in np.flatnonzero((runoff_mm > inputs[:, 0]) | (runoff_mm < 1e-4 * inputs[:, 0])).tolist():
        raise table.error(row, column, "is more than the rain, or next to none of it. Check the units.")
    k = float(np.mean(runoff_mm / [formulas.justin_mm(1, *values) for values in inputs.tolist()]))
    if isnan(k):
        raise InputError(f"{source}: Justin's formula needs relief, and a temperature above -17 °C. Check them.")
    return k


def _line(source: Source, feedback: Feedback) -> tuple[Method, str]:
    table = read_table(source, has_columns("annual_rain_mm", "runoff_mm"), "the columns annual_rain_mm and runoff_mm")
    table.tell(feedback)
    pairs = np.column_stack([table.numbers(table.require(name), 0, 15_000) for name in ("annual_rain_mm", "runoff_mm")])
    rain_mm, runoff_mm = pairs[np.isfinite(pairs).all(axis=1)].T
    if len(rain_mm) < 3 or np.ptp(rain_mm) == 0 or np.ptp(runoff_mm) == 0 or np.cov(rain_mm, runoff_mm)[0, 1] <= 0:
        raise InputError(f"{source}: needs at least 3 years, in which runoff grows with rain. Check the table.")
    slope, threshold_mm = formulas.fit_linear(rain_mm, runoff_mm)

    def line(rain: float, *_: float) -> tuple[float, bool]:
        return float(np.maximum(slope * (rain - threshold_mm), 0)), bool(rain_mm.min() <= rain <= rain_mm.max())

    return line, f"s {slope:.4g}; P0 {threshold_mm:.4g} mm; r2 {np.corrcoef(rain_mm, runoff_mm)[0, 1] ** 2:.3f}"
