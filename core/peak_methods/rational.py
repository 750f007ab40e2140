"""The Rational method, its coefficient, and the floor that it puts under the design flow."""

from collections import defaultdict
from math import isnan, nan, sqrt

from ..calculation import Calculation
from ..catalog.curve_number import CoverPart
from ..catalog.flows import PEAK_STEP, FloodFlags
from ..catalog.peak_methods import FloodCalculation, MethodFlags
from ..catalog.records import or_nan
from ..catalog.runoff_options import MethodOptions
from ..legacy.rules import recorded_rules
from ..rainfall.storms import DAY_MIN
from ..runoff import rational
from ..runoff.basin import Basin, Choices
from ..runoff.cover import c_class_of
from ..runoff.floods import Peak
from ..study.crossing import Crossing
from ..study.study import Study
from .method import Event, PeakFormula, RecordedRain
from .runoff_lines import know_daily_rain, show_runoff

NEARLY_ALL = 0.999
C_SOURCES = {"typed": "Typed", "given": "As given", "lookup": "From the lookup, by area"}


def rational_c(event: Event) -> float:
    """Takes the basin's own number, else that of the tables, else that of the curve number."""
    basin = event.basin
    choices = event.choices
    years = event.point_rain.return_period
    annual_rain_mm = or_nan(choices.coefficients.annual_rain_mm)
    runoff_c = basin.runoff_c
    source = basin.c_source
    factor = 1.0
    if not isnan(runoff_c) and choices.coefficients.frequency_factor:
        factor = rational.frequency_factor(years)
    if isnan(runoff_c) and choices.c_table:
        source = choices.c_table
        runoff_c, covered = rational.tabled_c(basin.covers, source, basin.basin_slope, years, annual_rain_mm)
        if covered < NEARLY_ALL:
            event.flood.flags.add(MethodFlags.c_gaps)
    if isnan(runoff_c):
        if isnan(basin.cn):
            return nan
        source = "cn"
        day_mm = event.depth_mm(event.point_rain, DAY_MIN)
        runoff_c = float(choices.losses(basin.cn).runoff_mm(day_mm)) / day_mm
        event.record(FloodCalculation(rain_24h_mm=day_mm * or_nan(event.flood.calculation.arf_24h)))
        event.flood.flags.add(FloodFlags.c_from_cn)
        if choices.rules.c_from_cover_class:
            least_c = rational.least_c(basin.covers, basin.basin_slope, years, annual_rain_mm, basin.p2_mm)
            runoff_c = max(runoff_c, least_c)
            event.record(FloodCalculation(least_c=least_c))
    event.record(FloodCalculation(runoff_c=runoff_c, c_source=source, c_factor=factor))
    return min(runoff_c * factor, 1.0)


def _peak(event: Event) -> Peak | None:
    runoff_c = rational_c(event)
    if isnan(runoff_c):
        return None
    area_km2 = event.basin.area_km2
    if event.choices.rules.has_rational_floor:
        _add_floor(event, runoff_c)
    return Peak(rational.rational_m3s(runoff_c, event.intensity_mm_h(), area_km2), area_km2 <= rational.MAX_AREA_KM2)


def _add_floor(event: Event, runoff_c: float) -> None:
    basin = event.basin
    part_km2 = min(basin.area_km2, rational.MAX_AREA_KM2)
    part_min = rational.part_tc_min(basin.tc_min, basin.area_km2)
    part_mm_h = event.depth_mm(event.point_rain.over(part_km2), part_min) * 60 / part_min
    whole_c = min(runoff_c, rational.LEAST_TABLED_C)
    whole_m3s = rational.rational_m3s(whole_c, or_nan(event.flood.calculation.intensity_mm_h), basin.area_km2)
    part_m3s = rational.rational_m3s(runoff_c, part_mm_h, part_km2)
    event.flood.floor_m3s = max(part_m3s * sqrt(basin.area_km2 / part_km2), whole_m3s)
    event.record(FloodCalculation(floor_tc_min=part_min, floor_mm_h=part_mm_h))


def _recorded_peak_m3s(basin: Basin, choices: Choices, rain: RecordedRain) -> float:
    return rational.rational_m3s(basin.runoff_c, rain.intensity_mm_h, basin.area_km2)


def _show(sheet: Calculation, crossing: Crossing, study: Study, stored_m3s: float) -> None:
    floods = crossing.floods
    show_runoff_c(sheet, crossing, study)
    sheet.equation("Peak", "Q = C × i × A / 3.6", "m³/s", stored_m3s)
    if sheet.values["A"] > rational.MAX_AREA_KM2:
        sheet.equation("Tc of 80 ha", "Tf = max(Tc × (0.8 / A)^0.5, min(Tc, 5))", "min", floods.floor_tc_min)
        sheet.given("Intensity for that time", "j", floods.floor_mm_h, "mm/h")
        sheet.equation(
            "Floor", "Qf = max(C × j × (0.8 × A)^0.5, min(C, 0.1) × i × A) / 3.6", "m³/s", floods.peak_m3s("floor")
        )


def show_runoff_c(sheet: Calculation, crossing: Crossing, study: Study) -> None:
    floods = crossing.floods
    source = floods.c_source
    if source == "cn":
        _show_c_from_cn(sheet, crossing, study)
    elif source in ("rural", "soil-slope") and (pairs := _tabled_c(crossing, study, source)):
        covered = sum(share for share, _ in pairs)
        label = f"From the {source} table"
        sheet.sum_of_products(label, "C = Σ share C / Σ share", pairs, "", floods.runoff_c, over=covered)
    else:
        sheet.given(C_SOURCES.get(source, "Coefficient"), "C", floods.runoff_c)
    if or_nan(floods.c_factor) > 1:
        sheet.equation("For a rare storm", "C = min(f × C, 1)", f=floods.c_factor)


def _show_c_from_cn(sheet: Calculation, crossing: Crossing, study: Study) -> None:
    floods = crossing.floods
    know_daily_rain(sheet, floods)
    if or_nan(floods.arf_24h) < 1:
        sheet.equation("Rain at a point", "P = P / ARF", "mm", ARF=floods.arf_24h)
    show_runoff(sheet, "Runoff in 24 hours")
    if floods.least_c is None:
        sheet.equation("From the curve number", "C = R / P", "", floods.runoff_c)
        return
    shares = defaultdict[float, float](float)
    for part in crossing.cover.parts:
        if c_class := c_class_of(part.c_class, part.tr55_class):
            shares[rational.least_c_of(c_class, *_conditions(crossing, study))] += or_nan(part.share)
    if shares:
        pairs = [(share, least_c) for least_c, share in shares.items()]
        covered = sum(shares.values())
        sheet.sum_of_products("From the tables", "Ct = Σ share C / Σ share", pairs, "", floods.least_c, over=covered)
    else:
        sheet.given("Least of the tables", "Ct", floods.least_c)
    sheet.equation("From the curve number", "C = max(R / P, Ct)", "", floods.runoff_c)


def _conditions(crossing: Crossing, study: Study) -> tuple[float, float, float]:
    """The tables go by slope, return period and annual rain."""
    annual_rain_mm = study.info.number(MethodOptions.annual_rain_mm, PEAK_STEP)
    return or_nan(crossing.catchment.basin_slope), or_nan(crossing.floods.return_period), annual_rain_mm


def _tabled_c(crossing: Crossing, study: Study, table: str) -> list[tuple[float, float]]:
    by_class = recorded_rules(study.info, PEAK_STEP).c_from_cover_class
    one_class = study.info.text(MethodOptions.c_class, PEAK_STEP)
    pairs = []
    for part in crossing.cover.parts or [CoverPart(share=1.0)]:
        c_class = one_class or c_class_of(part.c_class, part.tr55_class if by_class else "")
        whole = rational.CoverShare(c_class, part.soil_group, 1)
        runoff_c, _ = rational.tabled_c((whole,), table, *_conditions(crossing, study))
        if not isnan(runoff_c):
            pairs.append((or_nan(part.share), runoff_c))
    return pairs


METHOD = PeakFormula(_peak, _recorded_peak_m3s, _show)
