"""The calculation of the rain, of each method's peak, and of the choice among them."""

from math import nan, sqrt
from statistics import median

import numpy as np

from ... import text
from ...calculation import NOT_STORED, Calculation, figure
from ...catalog.design_rain import StormOptions
from ...catalog.flows import PEAK_STEP, DesignOptions, Floods
from ...catalog.peak_methods import METHODS
from ...catalog.quantities import Quantity as Q
from ...catalog.records import or_nan
from ...legacy.rules import recorded_rules
from ...peak_methods.registry import HYDROGRAPH_MODELS, PEAK_FORMULAS
from ...peak_methods.runoff_lines import ia_ratio_of, show_runoff
from ...runoff.rational import MAX_AREA_KM2, rational_m3s
from ...study.crossing import Crossing
from ...study.study import Study
from ..formatting import Formats, formats_of
from .regional import show_regional

METHOD_NAMES = {key: text.capitalised(method.title) for key, method in METHODS.items()}
METHOD_NAMES |= {"regional": "Regional equation", "floor": "Rational floor"}
MAX_TERMS = 30
SHOWN_SHARE = 0.99  # of a hydrograph's peak, term by term


def flood_calculations(crossing: Crossing, study: Study) -> list[Calculation]:
    floods = crossing.floods
    sheets = [_rain(crossing, study)]
    shows = {method: formula.show for method, formula in PEAK_FORMULAS.items()} | {"regional": show_regional}
    for method, show in shows.items():
        if (stored_m3s := floods.peak_m3s(method)) is not None:
            sheets.append(_method_sheet(method, crossing))
            show(sheets[-1], crossing, study, stored_m3s)
    sheets.append(_storm(crossing, study))
    for method in HYDROGRAPH_MODELS:
        if (stored_m3s := floods.peak_m3s(method)) is not None:
            sheets.append(_hydrograph(method, crossing, study, stored_m3s))
    return [sheet for sheet in (*sheets, _design_flow(floods)) if sheet.lines]


def _method_sheet(method: str, crossing: Crossing) -> Calculation:
    floods = crossing.floods
    sheet = Calculation(METHOD_NAMES[method])
    sheet.know(A=crossing.drained_km2, Tc=crossing.timing.tc_min, i=floods.intensity_mm_h)
    sheet.know(D=or_nan(floods.storm_step_min) / 60)
    return sheet


def _rain(crossing: Crossing, study: Study) -> Calculation:
    floods = crossing.floods
    sheet = Calculation("Rain and losses")
    sheet.given(f"Intensity for {figure(crossing.timing.tc_min)} min", "i", floods.intensity_mm_h, "mm/h")
    sheet.given("Rain in 24 hours", "P", floods.rain_24h_mm, "mm")
    ratio = ia_ratio_of(study)
    retention = "25400 / CN − 254" if ratio == 0.2 else "25.4 × 1.33 × (1000 / CN − 10)^1.15"
    sheet.equation("Retention", f"S = {retention}", "mm", floods.retention_mm, CN=crossing.cover.cn)
    sheet.equation("Initial abstraction", f"Ia = {ratio:g} × S", "mm", floods.ia_mm)
    sheet.note = "Rain is read from the IDF curve"
    if floods.rain_zone:
        sheet.note += f" of zone {floods.rain_zone}"
    if floods.climate_factor not in (None, 1):
        sheet.note += f", times a climate factor of {figure(floods.climate_factor)}"
    sheet.note += "."
    if or_nan(floods.arf_tc) < 1:
        sheet.note += (
            f" It is reduced for the area, to {figure(floods.arf_tc)} of a point's at Tc and {figure(floods.arf_24h)} "
            "in 24 hours."
        )
    return sheet


def _storm(crossing: Crossing, study: Study) -> Calculation:
    floods = crossing.floods
    sheet = Calculation("Design storm")
    sheet.know(S=floods.retention_mm, Ia=floods.ia_mm, A=crossing.drained_km2)
    sheet.given(f"Rain in {figure(floods.storm_h)} h", "P", floods.storm_rain_mm, "mm")
    sheet.given("Step", "D", or_nan(floods.storm_step_min) / 60, "h")
    show_runoff(sheet, "Excess", floods.storm_excess_mm)
    sheet.equation("Volume", "V = 1000 × R × A", "m³", crossing.hydrographs.volume_m3)
    if pattern := study.info.text(StormOptions.storm, PEAK_STEP):
        sheet.note = f"The pattern is {pattern}."
    return sheet


def _hydrograph(method: str, crossing: Crossing, study: Study, stored_m3s: float) -> Calculation:
    model = HYDROGRAPH_MODELS[method]
    sheet = _method_sheet(method, crossing)
    step_h = sheet.values["D"]
    shares = model.show(sheet, crossing, study) if step_h > 0 else None
    series = study.design_hydrograph(crossing)
    if shares is not None and series is not None and len(series) > 1:
        excess_mm = sheet.values.get("C", nan) * series.rain_mm if model.uses_runoff_c else series.excess_mm
        if not np.isnan(excess_mm).any():
            _show_convolution(sheet, excess_mm[1:], shares * crossing.drained_km2 / (3.6 * step_h), stored_m3s)
            return sheet
    sheet.given("Peak", "Q", stored_m3s, "m³/s")
    return sheet


def _show_convolution(sheet: Calculation, excess_mm: np.ndarray, unit_m3s: np.ndarray, stored_m3s: float) -> None:
    """Shows the run of steps that gives most of the peak term by term, and the others as one sum."""
    peak = int(np.argmax(np.convolve(excess_mm, unit_m3s)))
    steps = np.arange(max(peak - len(unit_m3s) + 1, 0), min(peak + 1, len(excess_mm)))
    excess_mm = excess_mm[steps]
    unit_m3s = unit_m3s[peak - steps]
    terms = excess_mm * unit_m3s
    total = np.concatenate([[0], np.cumsum(terms)])
    needed = int(np.searchsorted(np.cumsum(np.sort(terms)[::-1]), SHOWN_SHARE * total[-1])) + 1
    length = min(needed, MAX_TERMS, len(terms))
    first = int(np.argmax(total[length:] - total[: len(total) - length]))
    shown = slice(first, first + length)
    rest = float(terms[:first].sum() + terms[shown.stop :].sum())
    label = f"Peak (step {peak + 1}; e {steps[first] + 1}–{steps[shown][-1] + 1})"
    pairs = zip(excess_mm[shown].tolist(), unit_m3s[shown].tolist(), strict=True)
    sheet.sum_of_products(label, "Q = Σ e U + rest" if rest else "Q = Σ e U", pairs, "m³/s", stored_m3s, rest=rest)


def _design_flow(floods: Floods) -> Calculation:
    sheet = Calculation("Design flow")
    method = floods.q_method
    if method == "typed":
        sheet.given("Typed", "Q", floods.q_design, "m³/s")
        sheet.note = "The design flows of the other return periods are raised or lowered in proportion."
        return sheet
    chosen_m3s = floods.peak_m3s(method)
    compared = floods.q_in_range.split(";") if floods.q_in_range else floods.peaks_m3s.keys() - {"floor"}
    flows_m3s = [flow for other in compared if (flow := floods.peak_m3s(other)) is not None]
    if method == "median" and flows_m3s:
        chosen_m3s = median(flows_m3s)
    elif method == "maximum" and flows_m3s:
        chosen_m3s = max(*flows_m3s, floods.peak_m3s("floor") or 0)
    label = METHOD_NAMES.get(method, f"The {method} in range" if method else "As given")
    if not floods.is_scaled:
        sheet.equation(label, "Q = chosen", "m³/s", floods.q_design, chosen=chosen_m3s)
        return sheet
    sheet.given(label, "Q", chosen_m3s, "m³/s")
    if floods.storage_factor is not None:
        stored_m3s = floods.q_design if floods.gauge_factor is None else NOT_STORED
        sheet.equation("With wetlands and lakes", "Q = Fs × Q", "m³/s", stored_m3s, Fs=floods.storage_factor)
    if floods.gauge_factor is not None:
        sheet.equation("Likely, by the gauges", "Q = Fg × Q", "m³/s", floods.q_likely, Fg=floods.gauge_factor)
        sheet.equation("With the margin", "Q = M × Q", "m³/s", floods.q_design, M=floods.gauge_margin)
    return sheet


def governing_sentence(crossing: Crossing, study: Study) -> str:
    """Says which method gives the design flow, why, and how its flow was adjusted."""
    floods = crossing.floods
    sentences = [_governing_method(crossing, study)]
    if floods.q_method != "typed" and floods.storage_factor is not None:
        sentences.append(f"Wetlands and lakes lower it by a factor of {floods.storage_factor:.2f}.")
    if floods.q_method != "typed" and floods.gauge_factor is not None:
        gauges = "The gauges on this stream and nearby" if floods.stream_gauges else "The nearby gauges"
        sentences.append(
            f"{gauges} scale it by {floods.gauge_factor:.2f}, and the margin is {floods.gauge_margin:.2f}."
        )
    return " ".join(sentences)


def _governing_method(crossing: Crossing, study: Study) -> str:
    method = crossing.floods.q_method
    rule = study.info.text(DesignOptions.design_method, PEAK_STEP)
    name = METHOD_NAMES.get(method, method)
    if not method:
        return ""
    if method == "typed":
        return "The typed flow governs, because the engineer decided so."
    if method in ("median", "maximum"):
        return f"The {method} of the methods in range governs, because the study asks for it."
    if rule not in ("auto", "") and (rule != "pgiuh" or method == rule):
        return f"{name} governs, because the study asks for that method."
    if method == "regional":
        return "The regional equation governs, because it rests on gauged floods and the catchment is in its range."
    if not recorded_rules(study.info, PEAK_STEP).has_rational_floor:
        return f"{name} governs, as the first in range of Rational, TR-55 and SCS: the rule of version 0.1."
    return _greater_of_two(crossing, formats_of(study)) or (
        f"{name} governs, because the SCS and Rational flows were not both computed, and no other is preferred."
    )


def _greater_of_two(crossing: Crossing, formats: Formats) -> str:
    floods = crossing.floods
    scs_m3s = floods.peak_m3s("scs")
    floor_m3s = floods.peak_m3s("floor")
    if scs_m3s is None or floor_m3s is None:
        return ""
    floor = "the Rational flow"
    if crossing.drained_km2 > MAX_AREA_KM2:
        part_m3s = rational_m3s(
            or_nan(floods.runoff_c) * or_nan(floods.c_factor),
            or_nan(floods.floor_mm_h),
            sqrt(MAX_AREA_KM2 * crossing.drained_km2),
        )
        if floor_m3s <= 1.001 * part_m3s:
            floor += f" from {formats.amount(100 * MAX_AREA_KM2, Q.SMALL_AREA)} of the catchment, raised for its area,"
        else:
            floor += " with the least C of any ground"
    hydrograph = f"the SCS hydrograph's peak under the {figure(floods.storm_h)}-hour storm"
    (lesser_m3s, lesser), (greater_m3s, greater) = sorted([(floor_m3s, floor), (scs_m3s, hydrograph)])
    return (
        f"{text.capitalised(greater)} governs, because at {formats.amount(greater_m3s, Q.FLOW)} it is greater than "
        f"{lesser.rstrip(',')}, {formats.amount(lesser_m3s, Q.FLOW)}."
    )
