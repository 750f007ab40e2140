"""The charts of a calculation sheet. Each is None where its data are absent."""

from itertools import cycle
from math import ceil, floor, nan

import numpy as np

from ..catalog.peak_methods import HYDROGRAPH_METHODS
from ..catalog.quantities import Quantity as Q
from ..catalog.records import or_nan
from ..study.crossing import Crossing
from ..study.study import Study
from .calculations.floods import METHOD_NAMES
from .charts import Axis, Chart
from .formatting import Formats, formats_of

TAIL = 0.02  # a hydrograph is drawn until it has fallen to this share of the peak


def profile_chart(crossing: Crossing, profile: tuple[np.ndarray, np.ndarray] | None, formats: Formats) -> Chart | None:
    if profile is None:
        return None
    distance_m, height_m = profile
    x = formats.axis("Distance from the divide", Q.LENGTH, distance_m, tight=True)
    chart = Chart("Flow path", x, formats.axis("Level", Q.LENGTH, height_m))
    chart.line("a", distance_m, height_m, "Ground")
    ends_m = np.array([0.15, 0.9]) * distance_m[-1]
    chart.line("b dash", ends_m, np.interp(ends_m, distance_m, height_m), "10–85 slope")
    breaks_m = np.cumsum([or_nan(crossing.catchment.sheet_m), or_nan(crossing.catchment.shallow_m)])
    chart.dots("k", breaks_m, np.interp(breaks_m, distance_m, height_m), "Segment ends")
    return chart


def horton_chart(crossing: Crossing) -> Chart | None:
    orders = crossing.catchment.orders
    values = np.array([(order.count, order.length_km, order.area_km2) for order in orders], float).T
    if len(orders) < 2 or not (values > 0).all():
        return None
    order = np.arange(1, len(orders) + 1)
    logs = np.log10(values)
    centred = order - order.mean()
    fitted = logs.mean(axis=1)[:, None] + (logs @ centred / (centred @ centred))[:, None] * centred
    low, high = floor(min(logs.min(), fitted.min())), ceil(max(logs.max(), fitted.max()) + 0.01)
    x = Axis("Strahler order", 0.7, len(orders) + 0.3, [(number, str(number)) for number in order.tolist()])
    y = Axis("Log scale", low, high, [(power, f"{10.0**power:g}") for power in range(low, high + 1)])
    chart = Chart("Horton plot", x, y)
    for style, name, measured, line in zip("abc", ("Streams", "Length (km)", "Area (km²)"), logs, fitted, strict=True):
        chart.line(style, order[[0, -1]], line[[0, -1]], name)
        chart.dots(style, order, measured)
    return chart


def flood_charts(crossing: Crossing, study: Study) -> list[Chart]:
    formats = formats_of(study)
    series = study.design_hydrograph(crossing)
    if series is None or len(series) < 2 or not (step_h := series.time_h[1] - series.time_h[0]) > 0:
        return []
    flows = {method: flow for method, flow in series.flow_m3s.items() if np.isfinite(flow).all()}
    if not flows:
        return []
    highest = np.max(list(flows.values()), axis=0)
    end = max(np.flatnonzero((highest > TAIL * highest.max()) | (series.rain_mm > 0)).tolist(), default=0) + 2
    time_h = series.time_h[:end]
    x = Axis.around("Time (h)", time_h, 7, tight=True)
    storm = Chart("Design storm", x, formats.axis("Intensity", Q.INTENSITY, [0, series.rain_mm.max() / step_h]))
    for style, name, depth_mm in (("rain", "Rain", series.rain_mm), ("excess", "Excess", series.excess_mm)):
        storm.line(style, np.repeat(time_h, 2), np.r_[0, np.repeat(depth_mm[1:end] / step_h, 2), 0], name)
    floods = Chart("Hydrographs", x, formats.axis("Flow", Q.FLOW, [0, highest.max()]))
    for style, method in zip(cycle("abcdefk"), HYDROGRAPH_METHODS):
        if method in flows:
            floods.line(style, time_h, flows[method][:end], METHOD_NAMES[method].removesuffix(" unit hydrograph"))
    if "design" in flows:
        floods.line("k dash", time_h, flows["design"][:end], "Design flood")
    return [storm, floods]


def performance_chart(crossing: Crossing, formats: Formats) -> Chart | None:
    curve = crossing.sizing.curve
    culvert = crossing.culvert
    if curve is None or len(curve) < 2:
        return None
    flow_m3s = curve.flow_m3s
    invert_m = or_nan(culvert.inlet_invert_m)
    allowed_m = invert_m + or_nan(culvert.allowed_hw_d) * or_nan(culvert.rise_m)
    grade_m = or_nan(culvert.crest_elev_m)
    if grade_m - invert_m >= 3 * (curve.headwater_elev_m.max() - invert_m):  # a high fill would flatten the curve
        grade_m = nan
    y = formats.axis("Level", Q.LENGTH, [*curve.headwater_elev_m.tolist(), invert_m, allowed_m, grade_m])
    chart = Chart("Performance curve", formats.axis("Flow", Q.FLOW, flow_m3s, tight=True), y, height=440)
    chart.line("b dash", flow_m3s, invert_m + curve.inlet_control_m, "Inlet control")
    chart.line("c dash", flow_m3s, invert_m + curve.outlet_control_m, "Outlet control")
    chart.line("a", flow_m3s, curve.headwater_elev_m, "Headwater")
    allowed = "Allowed in the pit" if culvert.inlet_drop_m else "Allowed"
    chart.line("d dash", flow_m3s[[0, -1]], [allowed_m] * 2, allowed)
    chart.line("k", flow_m3s[[0, -1]], [grade_m] * 2, "Road")
    chart.dots("k", [culvert.flow_m3s], [culvert.headwater_elev_m], labels=["Design"])
    if culvert.check_m3s != culvert.flow_m3s:
        chart.dots("k", [culvert.check_m3s], [culvert.check_elev_m], labels=["Check"])
    return chart
