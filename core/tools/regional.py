"""`regional`: flood equations from gauges or published coefficients."""

import re
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from .. import text
from ..catalog import find_field
from ..catalog.flows import Floods
from ..catalog.gauged import Regional
from ..catalog.inventory import InventoryRow
from ..catalog.options import one_of
from ..catalog.parameters import Source
from ..errors import InputError
from ..files.gauges.equation_table import equation_rows, read_equations, warn_of_open_range
from ..files.study.loading import load_crossings
from ..frequency import regional
from ..frequency.equations import AREA, Equation, Equations
from ..steps.flows.regional_flows import regional_peaks
from .gauges.fitting import explained
from .gauges.gauge_inputs import USUAL_PERIODS, Gauges, read_gauges
from .job import Job
from .outputs import write_table

AREA_FORMULAS = ("dickens", "creager", "fuller")
GAUGES_PER_VARIABLE = 5
MORE_GAUGES = "Add gauges, or use fewer --variables."


@dataclass
class Made:
    equations: list[Equation]
    statistics: list[dict[str, object]] = field(default_factory=list)  # for each equation, if it was fitted
    by_gauge: dict[str, np.ndarray] = field(default_factory=dict)


def run(job: Job[Regional]) -> None:
    options = job.options
    given = one_of(
        gauges=options.gauges, regional_equations=options.regional_equations, coefficients=options.coefficients
    )
    if bool(options.crossings) != bool(options.out_flows) or (options.out_gauges and given != "gauges"):
        raise InputError("--crossings and --out-flows go together, and --out-gauges needs --gauges. Check them.")
    if options.regional_equations:
        made = Made(list(read_equations(options.regional_equations, job.feedback).by_period))
    else:
        made = _from_gauges(job, options.gauges) if options.gauges else _from_coefficients(job)
    equations = Equations(str(options.regional_equations or options.out), tuple(made.equations))
    warn_of_open_range(equations, job.feedback)
    table = pd.concat([pd.DataFrame(equation_rows(made.equations)), pd.DataFrame(made.statistics)], axis=1)
    write_table(job, "out", table)
    write_table(job, "out_gauges", pd.DataFrame(made.by_gauge))
    if options.crossings:
        _write_flows(job, options.crossings, equations)
    job.summary = table[[name for name in table if not name.startswith(("min_", "max_", "p_", "se_log"))]]


def _from_coefficients(job: Job[Regional]) -> Made:
    options, method = job.options, job.options.method
    if method not in AREA_FORMULAS:
        raise InputError(f"--coefficients are for an area formula. Give --method {', '.join(AREA_FORMULAS)}.")
    periods, coefficients = options.return_periods or (), options.coefficients or ()
    if method == "fuller" and len(coefficients) == 1:
        periods = tuple(sorted(set(periods or USUAL_PERIODS)))
        coefficients *= len(periods)
    if not len(coefficients) == len(periods) == len(set(periods)):
        raise InputError("--coefficients: give one for each of --return-periods, in the same order.")
    limits = options.area_range_km2 or ()
    if limits and (len(limits) != 2 or limits[0] >= limits[1]):
        raise InputError("--area-range-km2: give the smallest area and then the largest, as in 1,500.")
    pairs = sorted(zip(periods, coefficients, strict=True))
    if (np.diff([coefficient for _, coefficient in pairs]) < 0).any():
        raise InputError("--coefficients: a rarer flood has the smaller one. Check their order.")
    return Made([regional.area_formula(method, period, coefficient, *limits) for period, coefficient in pairs])


def _from_gauges(job: Job[Regional], source: Source) -> Made:
    options, method = job.options, job.options.method
    variables = list(dict.fromkeys(re.findall(r"[^,;\s]+", options.variables.casefold()))) or [AREA]
    if variables != [AREA] and method not in ("regression", "index-flood"):
        raise InputError(f"The method {method} uses the area alone. Leave out --variables.")
    for name in (name for name in variables if find_field("crossings", name) is None):
        job.feedback.warn(f"{name} is not a field that CrossDrain computes. Your crossings must have it.")
    gauges = read_gauges(source, options, variables, job.feedback)
    periods = sorted(set(options.return_periods or gauges.floods_m3s))
    for period in periods:
        if np.isnan(gauges.flood_m3s(period)).all():
            raise InputError(f"{gauges.label}: no gauge has a flood for {period:g} years. Change --return-periods.")
    make = {"regression": _regression, "index-flood": _index_flood, "transfer": _transfer}.get(method, _area_formula)
    with explained(f"{gauges.label}:", MORE_GAUGES):
        made = make(job, gauges, periods)
    if Equations("", tuple(made.equations)).falling(gauges.variables).any():
        job.feedback.warn("At some gauges the equations give a rarer flood as the smaller. Try --method index-flood.")
    made.by_gauge = {"station": np.array(gauges.names), **gauges.variables, **made.by_gauge}
    for equation in made.equations:
        made.by_gauge[InventoryRow.floods_m3s.numbered(equation.return_period)] = gauges.flood_m3s(
            equation.return_period
        )
        made.by_gauge[Floods.peaks_m3s.fields["regional"].numbered(equation.return_period)] = equation.flow_m3s(
            gauges.variables
        )
    return made


def _regress(job: Job[Regional], gauges: Gauges, period: float, used: np.ndarray) -> tuple[Equation, dict[str, object]]:
    flow_m3s = gauges.flood_m3s(period)
    used = used & np.isfinite(flow_m3s)
    fit = regional.regress(period, flow_m3s[used], {name: each[used] for name, each in gauges.variables.items()})
    if fit.gauges < GAUGES_PER_VARIABLE * len(gauges.variables):
        job.feedback.warn(f"{gauges.label}: {fit.gauges} gauges are few for the variables. {MORE_GAUGES}")
    for name in (name for name, p_value in fit.term_p.items() if p_value > 0.05):
        job.feedback.warn(f"{gauges.label}: the exponent of {name} is not significant at 5 %. See p_{name}.")
    statistics: dict[str, object] = {
        name: getattr(fit, name) for name in ("gauges", "r2", "se_log10", "se_pct", "p_value")
    }
    return fit.equation, statistics | {f"p_{name}": p_value for name, p_value in fit.term_p.items()}


def _regression(job: Job[Regional], gauges: Gauges, periods: list[float]) -> Made:
    fits = [_regress(job, gauges, period, np.ones(len(gauges.names), bool)) for period in periods]
    return Made([equation for equation, _ in fits], [statistics for _, statistics in fits])


def _index_flood(job: Job[Regional], gauges: Gauges, periods: list[float]) -> Made:
    index_m3s = gauges.flood_m3s(regional.MEAN_ANNUAL)
    ratio = gauges.flood_m3s(10) / index_m3s
    for row in np.flatnonzero(~(ratio > 1) | np.isnan(gauges.years)):
        raise InputError(
            f"{gauges.label}, {gauges.names[row]}: the homogeneity test needs q2p33, a larger q10, and the length of "
            "the record in a column years. Fill them in."
        )
    period, (low, high) = regional.regional_ten_year_period(ratio), regional.homogeneity_limits(gauges.years)
    homogeneous = (low <= period) & (period <= high)
    if not homogeneous.all():
        failed = ", ".join(np.array(gauges.names)[~homogeneous])
        job.feedback.warn(f"{gauges.label}: left out for failing the homogeneity test: {failed}.")
    index, statistics = _regress(job, gauges, regional.MEAN_ANNUAL, homogeneous)
    growth = [float(pd.Series(gauges.flood_m3s(each) / index_m3s)[homogeneous].median()) for each in periods]
    if np.isnan(growth).any():
        raise InputError(f"{gauges.label}: the homogeneous gauges lack a return period. Change --return-periods.")
    pairs = list(zip(periods, growth, strict=True))
    return Made(
        [replace(index, return_period=each, coefficient=index.coefficient * factor) for each, factor in pairs],
        [{"growth": factor} | statistics for factor in growth],
        {"test_period": period, "test_lower": low, "test_upper": high, "homogeneous": homogeneous.astype(int)},
    )


def _transfer(job: Job[Regional], gauges: Gauges, periods: list[float]) -> Made:
    station, exponent = job.options.station, job.options.area_exponent
    rows = [row for row, name in enumerate(gauges.names) if station is None or text.code(name) == text.code(station)]
    if len(rows) != 1:
        raise InputError(f"{gauges.label}: transfer takes one gauge. Give --station one of: {', '.join(gauges.names)}.")
    floods_m3s, area_km2 = {each: gauges.flood_m3s(each)[rows[0]] for each in periods}, gauges.variables[AREA][rows[0]]
    for period in (period for period in periods if np.isnan(floods_m3s[period])):
        raise InputError(f"{gauges.label}: {station} has no flood for {period:g} years. Change --return-periods.")
    return Made([regional.transfer(period, flow_m3s, area_km2, exponent) for period, flow_m3s in floods_m3s.items()])


def _area_formula(job: Job[Regional], gauges: Gauges, periods: list[float]) -> Made:
    made = Made([])
    for period in periods:
        flow_m3s = gauges.flood_m3s(period)
        known = np.isfinite(flow_m3s)
        made.equations.append(
            regional.calibrate(job.options.method, period, flow_m3s[known], gauges.variables[AREA][known])
        )
        errors = pd.Series(np.log10(flow_m3s / made.equations[-1].flow_m3s(gauges.variables)))
        made.statistics.append({"gauges": int(known.sum()), "se_log10": errors.std()})
    return made


def _write_flows(job: Job[Regional], source: Source, equations: Equations) -> None:
    study = load_crossings(source, job.feedback)
    periods = sorted(set(job.options.return_periods or (each.return_period for each in equations.by_period)))
    for period in (period for period in periods if not equations.covers(period)):
        raise InputError(f"{equations.label}: its equations do not reach {period:g} years. Change --return-periods.")
    rows = []
    for identifier, peaks in zip(study.numbers, regional_peaks(equations, study, periods, job.feedback), strict=True):
        for period in periods:
            peak = peaks.get(period)
            flag = "no_flow" if peak is None else "" if peak.in_range else "regional_out_of_range"
            rows.append((identifier, period, peak and peak.flow_m3s, flag))
    table = pd.DataFrame(rows, columns=["crossing_id", "return_period", "flow_m3s", "flags"])
    if outside := table[table["flags"] == "regional_out_of_range"]["crossing_id"].nunique():
        job.feedback.warn(f"{outside} of {len(study.crossings)} crossings lie outside the range of the equations.")
    write_table(job, "out_flows", table)
