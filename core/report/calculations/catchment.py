"""The calculation of the curve number and of the time of concentration."""

from math import isnan

from ... import text
from ...calculation import NOT_STORED, Calculation, figure
from ...catalog.concentration_time import TC_METHODS, TIMING_STEP, TcOptions
from ...catalog.decisions import Overrides
from ...catalog.records import or_nan
from ...legacy.rules import recorded_rules
from ...peak_methods.runoff_lines import floored
from ...runoff.concentration import DENSE_GRASS_N, KERBY_MAX_M, KERBY_MAX_SLOPE, MIN_TC_MIN
from ...runoff.losses import cn_for_moisture
from ...runoff.travel_time import MIN_SLOPE, SHALLOW_FLOW_K
from ...study.crossing import Crossing
from ...study.overrides import computed_tc_min
from ...study.study import Study


def curve_number_calculation(crossing: Crossing, study: Study) -> Calculation:
    cover = crossing.cover
    sheet = Calculation()
    pairs = [(or_nan(part.share), part.cn) for part in cover.parts if part.cn is not None]
    if not pairs:
        sheet.given("As given", "CN", cover.cn)
        return sheet
    is_converted = cover.cn_amc in ("I", "III")
    is_decided = Overrides.cn.name in study.decided(crossing)
    stored = cover.cn_ii if is_converted or is_decided else cover.cn
    covered = sum(share for share, _ in pairs)
    mean = sheet.sum_of_products("By area", "CN = Σ share CN / Σ share", pairs, "", stored, over=covered)
    if is_converted:
        tabled = float(cn_for_moisture(mean, cover.cn_amc))
        label = f"Moisture class {cover.cn_amc}"
        sheet.equation(label, "CN = tabled", "", NOT_STORED if is_decided else cover.cn, tabled=tabled)
    if is_decided:
        sheet.given("Typed", "CN", cover.cn)
    if cover.cn_missing:
        sheet.note = f"Left out of the mean: {cover.cn_missing}."
    return sheet


def concentration_calculation(crossing: Crossing, study: Study) -> Calculation:
    catchment = crossing.catchment
    timing = crossing.timing
    sheet = Calculation()

    def total(method: str, formula: str) -> None:
        stored_min = timing.by_method_min.get(method)
        formula = f"max({MIN_TC_MIN:g}, {formula})" if stored_min == MIN_TC_MIN else formula
        sheet.equation(text.capitalised(TC_METHODS[method]), f"Tc = {formula}", "min", stored_min)

    lengths_m = (catchment.sheet_m, catchment.shallow_m, catchment.channel_m)
    slopes = (catchment.sheet_slope, catchment.shallow_slope, catchment.channel_slope)
    for number, (length_m, slope) in enumerate(zip(lengths_m, slopes, strict=True), 1):
        # A segment without length has no slope, and takes no time on any.
        sheet.know(**{f"L{number}": length_m, f"S{number}": 0.0 if length_m == 0 else slope})
    if timing.by_method_min.get("kerby-kirpich") is not None:
        _kerby_kirpich(sheet, crossing, study)
        total("kerby-kirpich", "to + tk")
    if timing.by_method_min.get("three-segment") is not None:
        _three_segments(sheet, crossing, study)
        total("three-segment", "t1 + t2 + t3")
    sheet.know(L=catchment.length_m, S=floored(catchment.slope), Y=100 * floored(catchment.basin_slope))
    sheet.know(A=crossing.position.area_km2, CN=crossing.cover.cn)
    total("kirpich", "0.0195 × L^0.77 × S^−0.385")
    total("johnstone-cross", "3.258 × (L / 1000 / S)^0.5")
    total("bransby-williams", "0.0146 × L × A^−0.1 × S^−0.2")
    total("nrcs-lag", "60 × (L / 0.3048)^0.8 × (1000 / CN − 9)^0.7 / (1140 × Y^0.5)")
    if Overrides.tc_min.name in study.decided(crossing):
        sheet.given("Used: typed", "Tc", timing.tc_min, "min")
    elif title := TC_METHODS.get(timing.tc_method):
        sheet.equation(f"Used: {title}", "Tc = chosen", "min", timing.tc_min, chosen=computed_tc_min(crossing))
    else:
        sheet.given("As given", "Tc", timing.tc_min, "min")
    if any(or_nan(slope) < MIN_SLOPE for slope in (catchment.slope, catchment.basin_slope, *slopes)):
        sheet.note = f"Slopes under {figure(MIN_SLOPE)} are taken as {figure(MIN_SLOPE)}."
    return sheet


def _kerby_kirpich(sheet: Calculation, crossing: Crossing, study: Study) -> None:
    timing = crossing.timing
    sheet.know(So=0.0, Sk=0.0)
    if sheet.values["L1"] + sheet.values["L2"]:
        sheet.equation("Overland slope", "So = (L1 × S1 + L2 × S2) / (L1 + L2)")
    limit = f"{KERBY_MAX_M:g}"
    if sheet.values["So"] > KERBY_MAX_SLOPE and recorded_rules(study.info, TIMING_STEP).steep_ground_concentrates:
        limit += f" × ({KERBY_MAX_SLOPE:g} / So)^0.5"
    sheet.equation("Overland length", f"Lo = min(L1 + L2, {limit})", "m")
    retardance = study.info.number(TcOptions.kerby_n, TIMING_STEP, otherwise=or_nan(timing.retardance))
    if retardance == crossing.cover.cover_kerby:
        sheet.given("Retardance of the cover", "n", retardance)
    if sheet.equation("Channel length", "Lk = L1 + L2 + L3 − Lo", "m") > 1e-6:
        sheet.equation("Channel slope", "Sk = (L3 × S3 + (L1 + L2 − Lo) × So) / Lk")
    sheet.know(n=retardance, So=floored(sheet.values["So"]), Sk=floored(sheet.values["Sk"]))
    sheet.equation("Kerby", "to = 1.44 × (n × Lo / So^0.5)^0.467", "min", timing.t_kerby_min)
    sheet.equation("Channel", "tk = 0.0195 × Lk^0.77 × Sk^−0.385", "min", timing.t_kirpich_min)


def _three_segments(sheet: Calculation, crossing: Crossing, study: Study) -> None:
    timing = crossing.timing
    info = study.info
    sheet.know(**{name: floored(sheet.values[name]) for name in ("S1", "S2", "S3")})
    recorded_n = info.number(TcOptions.sheet_n, TIMING_STEP, otherwise=crossing.cover.cover_n or DENSE_GRASS_N)
    sheet.know(n=timing.sheet_roughness or recorded_n, P2=timing.p2_mm)
    sheet.equation("Sheet flow", "t1 = 5.476 × (n × L1)^0.8 / (P2^0.5 × S1^0.4)", "min", timing.t_sheet_min)
    sheet.know(k=SHALLOW_FLOW_K.get(info.text(TcOptions.shallow_surface, TIMING_STEP)))
    sheet.equation("Shallow flow", "t2 = L2 / (600 × k × S2^0.5)", "min", timing.t_shallow_min)
    sheet.know(R=info.number(TcOptions.channel_radius_m, TIMING_STEP), n=info.number(TcOptions.channel_n, TIMING_STEP))
    if isnan(sheet.values["R"]):
        radius = "R = 1 / (A^−0.213 / 0.3 + A^−0.352 / 1.35)"
        sheet.equation("Bankfull radius", radius, "m", A=crossing.position.area_km2)
    sheet.equation("Channel flow", "t3 = n × L3 / (60 × R^[2/3] × S3^0.5)", "min", timing.t_channel_min)
