"""TR-55's graphical method. It always takes Ia as 0.2 S, for which its charts were drawn."""

from math import isnan

from ..calculation import Calculation
from ..catalog.design_rain import RainOptions
from ..catalog.flows import PEAK_STEP
from ..catalog.peak_methods import FloodCalculation, MethodFlags
from ..rainfall.storms import DAY_MIN
from ..runoff import tr55
from ..runoff.basin import Basin, Choices
from ..runoff.floods import Peak
from ..runoff.losses import Losses
from ..study.crossing import Crossing
from ..study.study import Study
from .method import Event, PeakFormula, RecordedRain
from .runoff_lines import ia_ratio_of, know_daily_rain, show_runoff


def _peak(event: Event) -> Peak:
    basin = event.basin
    rain_type = event.choices.rain_type
    day_mm = event.depth_mm(event.rain, DAY_MIN)
    tc_h = basin.tc_min / 60
    losses = Losses(basin.cn)
    ia_over_p = losses.initial_abstraction_mm / day_mm
    event.record(
        FloodCalculation(
            rain_24h_mm=day_mm,
            runoff_24h_mm=float(losses.runoff_mm(day_mm)),
            ia_over_p=ia_over_p,
            tr55_type=rain_type,
            unit_peak=tr55.unit_peak(tc_h, ia_over_p, rain_type),
            pond_factor=tr55.pond_factor(basin.pond_percent) if basin.pond_percent else 1.0,
        )
    )
    on_chart = tr55.IA_OVER_P_RANGE[0] <= ia_over_p <= tr55.IA_OVER_P_RANGE[1]
    if not on_chart:
        event.flood.flags.add(MethodFlags.tr55_out_of_range)
    # TR-55 directs that the chart's edge be used, so more rain does not take the method out of its range.
    in_range = tr55.in_range(basin.cn, tc_h) and (on_chart or event.choices.rules.tr55_holds_off_chart)
    return Peak(tr55.tr55_m3s(basin.area_km2, basin.cn, tc_h, day_mm, rain_type, basin.pond_percent), in_range)


def _recorded_peak_m3s(basin: Basin, choices: Choices, rain: RecordedRain) -> float:
    tc_h = basin.tc_min / 60
    return tr55.tr55_m3s(basin.area_km2, basin.cn, tc_h, rain.day_mm, choices.rain_type, basin.pond_percent)


def _show(sheet: Calculation, crossing: Crossing, study: Study, stored_m3s: float) -> None:
    floods = crossing.floods
    know_daily_rain(sheet, floods)
    if ia_ratio_of(study) != 0.2:
        sheet.equation("Retention, for TR-55", "S = 25400 / CN − 254", "mm", CN=crossing.cover.cn)
        sheet.equation("Initial abstraction", "Ia = 0.2 × S", "mm")
    show_runoff(sheet, "Runoff in 24 hours", floods.runoff_24h_mm)
    ratio = sheet.equation("Ratio", "r = Ia / P", "", floods.ia_over_p)
    sheet.know(qu=floods.unit_peak, Fp=floods.pond_factor)
    rain_type = floods.tr55_type or study.info.text(RainOptions.rain_type, PEAK_STEP)
    if tr55.chart_rows(rain_type) and not isnan(ratio):
        _show_unit_peak(sheet, rain_type, ratio, floods.unit_peak)
    sheet.equation("Peak", "Q = qu × A × R × Fp", "m³/s", stored_m3s)


def _show_unit_peak(sheet: Calculation, rain_type: str, ratio: float, stored: float | None) -> None:
    sheet.equation("Tc, within the chart", "T = min(max(Tc / 60, 0.1), 10)", "h")
    rows = tr55.chart_rows(rain_type)
    below = [row for row in rows if row["ia_over_p"] <= ratio][-1:]
    above = [row for row in rows if row["ia_over_p"] > ratio][:1]
    for number, row in enumerate(below + above, 1):
        label = f"Type {rain_type}, r = {row['ia_over_p']:g}"
        sheet.equation(label, f"q{number} = 10^[c0 + c1 × log(T) + c2 × log(T) × log(T)]", "csm/in", **row)
        sheet.values[f"r{number}"] = row["ia_over_p"]
    read = "(q1 + (q2 − q1) × (r − r1) / (r2 − r1))" if below and above else "q1"
    sheet.equation("Unit peak", f"qu = {tr55.CSM_PER_INCH:.4g} × {read}", "m³/s/km²/mm", stored)


METHOD = PeakFormula(_peak, _recorded_peak_m3s, _show, needs_cn=True)
