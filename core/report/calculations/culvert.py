"""The calculation of a culvert, after FHWA HDS-5 and HEC-14."""

from ...calculation import Calculation
from ...catalog.culverts import SizedCulvert, SizingOptions
from ...catalog.hydraulics import SIZING_STEP
from ...catalog.records import or_nan
from ...hydraulics.barrel import KU, SUBMERGED, TESTED_HW_D, UNSUBMERGED, Barrel, critical_depth, section
from ...hydraulics.culvert import Opening
from ...hydraulics.drop_inlet import WEIR_COEFFICIENT
from ...study.barrel_section import laid_culvert
from ...study.crossing import Crossing
from ...study.site import Site
from ...study.study import Study

DEPTHS = (
    *(SizedCulvert.inlet_control_m, SizedCulvert.outlet_control_m, SizedCulvert.critical_depth_m),
    *(SizedCulvert.normal_depth_m, SizedCulvert.outlet_depth_m, SizedCulvert.tw_depth_m),
)


def culvert_calculation(crossing: Crossing, study: Study) -> Calculation:
    culvert = crossing.culvert
    sheet = Calculation()
    _show_flow(sheet, crossing, study)
    laid = laid_culvert(culvert)
    if laid is None or not culvert.barrel_m3s:
        return sheet
    opening = laid.opening
    notes = ["H is HDS-5's hand method for outlet control. It holds only for a nearly full barrel, and is not used."]
    if opening.buried_m:
        culvert = _over_the_bed(culvert, opening.buried_m)
        notes.append("The barrel is embedded: Zi, D and depths are from the bed in it, and n is that of bed and walls.")
    barrel = opening.barrel(laid.length_m, laid.slope)
    sheet.know(B=opening.span_m, D=barrel.rise_m, L=laid.length_m, n=barrel.manning_n, N=opening.barrels)
    sheet.know(Zi=culvert.inlet_invert_m, Ke=opening.entrance_loss, Qr=culvert.barrel_m3s, Qroad=culvert.road_m3s)
    share = "(Q − Qroad) / N" if culvert.road_m3s else "Q / N"
    if (number := len(crossing.sizing.culverts)) > 1:
        share = "Qr / N"
        notes.append(f"This is the first of {number} culverts under one headwater. Qr is its share.")
    sheet.equation("In one barrel", f"Qb = {share}", "m³/s", or_nan(culvert.barrel_m3s) / opening.barrels)
    sheet.given("Barrel slope", "S", barrel.slope)
    if opening.inlet.shape.area_formula and not opening.buried_m:
        sheet.equation("Full area", f"A = {opening.inlet.shape.area_formula}", "m²", opening.full[0])
    else:
        sheet.given("Full area", "A", opening.full[0], "m²")
    _show_inlet_control(sheet, barrel, or_nan(culvert.inlet_control_m))
    _show_headwater(sheet, culvert, opening)
    if culvert.outlet_depth_m:
        label = f"Outlet, {culvert.outlet_depth_m:.3f} m deep"
        wet_m2 = section(barrel, culvert.outlet_depth_m)[0]
        sheet.equation(label, "V = Qb / Ao", "m/s", culvert.outlet_velocity_ms, Ao=wet_m2)
    if culvert.tw_from == "pond":
        notes.append(
            "The outlet's protection is for the flood without the next culvert's pond, and is not worked here."
        )
    else:
        _show_riprap(sheet, culvert)
        _show_basin(sheet, culvert, opening.inlet.shape.is_rectangular)
    sheet.note = " ".join(notes)
    return sheet


def _over_the_bed(culvert: SizedCulvert, buried_m: float) -> SizedCulvert:
    depths = {field.attribute: max(or_nan(culvert[field]) - buried_m, 0) for field in DEPTHS}
    return (
        culvert
        | SizedCulvert.from_checked(depths)
        | SizedCulvert(inlet_invert_m=or_nan(culvert.inlet_invert_m) + buried_m)
    )


def _show_flow(sheet: Calculation, crossing: Crossing, study: Study) -> None:
    floods = crossing.floods
    years = crossing.culvert.return_period
    stored_m3s = crossing.culvert.flow_m3s
    if years is None or study.info.is_inventory:
        sheet.given("Flow", "Q", stored_m3s, "m³/s")
        return
    stream_m3s = floods.q_design if years == floods.return_period else floods.design_m3s.get(years)
    ditch_m3s = crossing.ditch_flows.brought_m3s.get(years)
    is_added = study.info.text(SizingOptions.add_ditch_flow, SIZING_STEP) == "True" and not study.has(Site.balance)
    equation = "Q = stream + ditch" if is_added and ditch_m3s else "Q = stream"
    sheet.equation(f"{years:g}-year flow", equation, "m³/s", stored_m3s, stream=stream_m3s, ditch=ditch_m3s)


def _show_inlet_control(sheet: Calculation, barrel: Barrel, stored_m: float) -> None:
    sheet.know(K=barrel.k, M=barrel.m, c=barrel.c, Y=barrel.y, Ks=barrel.ks)
    intensity = sheet.equation("Discharge intensity", f"q = {KU} × Qb / (A × D^0.5)")
    ratio = "c × q^2 + Y + Ks × S"
    if intensity < SUBMERGED:
        # Between the two ranges, the lower one is read at its end.
        at, flow = ("q", "Qb") if intensity <= UNSUBMERGED else (f"{UNSUBMERGED}", f"{UNSUBMERGED} × Qb / q")
        depth_m = critical_depth(barrel, sheet.values["Qb"] * min(UNSUBMERGED / intensity, 1))
        ratio = f"K × {at}^M"
        sheet.know(dc=depth_m, Ac=section(barrel, depth_m)[0])
        if barrel.form == 1:
            sheet.equation("Head at critical depth", f"Hc = dc + ({flow} / Ac)^2 / 19.61", "m")
            ratio = f"Hc / D + {ratio} + Ks × S"
        if stored_m <= depth_m * 1.001 or intensity > UNSUBMERGED:
            ratio = f"max({ratio}, dc / D)"
        if intensity > UNSUBMERGED:
            sheet.equation(f"Unsubmerged, q = {UNSUBMERGED}", f"h1 = {ratio}")
            sheet.equation(f"Submerged, q = {SUBMERGED:g}", "h2 = max(c × 4^2 + Y + Ks × S, h1)")
            ratio = f"h1 + (h2 − h1) × (q − {UNSUBMERGED}) / {SUBMERGED - UNSUBMERGED}"
    elif stored_m > TESTED_HW_D * barrel.rise_m:
        ratio = f"max({ratio}, 0.5 + 2.5 × c × q^2 / (3 − Y − Ks × S))"
    sheet.equation("Inlet control", f"HWi = D × ({ratio})", "m", stored_m)


def _show_headwater(sheet: Calculation, culvert: SizedCulvert, opening: Opening) -> None:
    sheet.given("Outlet control, by profile", "HWo", culvert.outlet_control_m, "m")
    sheet.know(TW=culvert.tw_depth_m, dc=culvert.critical_depth_m, R=opening.full[0] / opening.full[1])
    full = "H = max(TW, (dc + D) / 2) + (1 + Ke + 19.63 × n^2 × L / R^1.33) × (Qb / A)^2 / 19.61 − S × L"
    sheet.equation("Compare: barrel full", full, "m")
    controls, at_barrel = "HWi, HWo", "Zh − Zi"
    if culvert.lip_control_m and (drop_m := culvert.inlet_drop_m):
        sheet.given("Length of the drop inlet's lip", "Ll", opening.lip_length_m(drop_m), "m")
        weir = f"HWl = drop + (N × Qb / ({WEIR_COEFFICIENT} × Ll))^[2/3]"
        sheet.equation("Lip control", weir, "m", culvert.lip_control_m - opening.buried_m, drop=drop_m)
        controls, at_barrel = "HWi, HWo, HWl", "max(HWi, HWo)"
    sheet.equation("Headwater level", f"Zh = Zi + max({controls})", "m", culvert.headwater_elev_m)
    ratio = f"HW/D = ({at_barrel} + e) / (D + e)" if opening.buried_m else f"HW/D = ({at_barrel}) / D"
    sheet.equation("Headwater over rise", ratio, "", culvert.hw_d, e=opening.buried_m)


def _show_riprap(sheet: Calculation, culvert: SizedCulvert) -> None:
    size = "D"
    if or_nan(culvert.normal_depth_m) < or_nan(culvert.critical_depth_m):
        sheet.equation("Rise, as supercritical", "Ds = (D + dn) / 2", "m", dn=culvert.normal_depth_m)
        size = "Ds"
    stone = f"D50 = 0.2 × {size}^2 × (Qb × D / B / (3.132 × {size}^2.5))^[4/3] / min(max(TW, 0.4 × D), D)"
    sheet.equation("Riprap", stone, "m", culvert.riprap_d50_m)
    width = "W = N × B + 2 × D + 2 × La / 3"
    sheet.equation("Apron's far width", width, "m", culvert.apron_width_m, La=culvert.apron_length_m)


def _show_basin(sheet: Calculation, culvert: SizedCulvert, is_box: bool) -> None:
    if culvert.basin_d50_m is None:
        return
    brink = "ye = yo" if is_box else "ye = (Qb / V / 2)^0.5"
    sheet.equation("Depth at the brink", brink, "m", yo=culvert.outlet_depth_m)
    sheet.equation("For the tailwater", "Co = min(max(4 × TW / ye − 1.6, 1.4), 2.4)")
    pool = "hs = max(ye × (0.86 × (d / ye)^−0.55 × V / (9.807 × ye)^0.5 − Co), 2 × d)"
    sheet.equation("Basin's pool, with stone d", pool, "m", culvert.basin_depth_m, d=culvert.basin_d50_m)
    sheet.equation("Basin's length", "Lb = max(15 × hs, 4 × N × B)", "m", culvert.basin_length_m)
    sheet.equation("Its far width", "Wb = N × B + 2 × Lb / 3", "m", culvert.basin_width_m)
