"""The dimensioned section along a barrel, and the view of its end."""

import numpy as np

from ..catalog.culverts import SizedCulvert
from ..catalog.quantities import Quantity as Q
from ..catalog.records import or_nan
from ..errors import present
from ..hydraulics.barrel import section
from ..study.barrel_section import Points, Section, opening_of, pitch_of, section_of
from .charts import BOTTOM, LEFT, RIGHT, TOP, Axis, Chart, path_data
from .formatting import Formats

WIDTH = 1400
END_PX = 250  # the end view takes the right of the chart
ABOVE_PX = 56  # for the dimensions
BELOW_PX = 74
LINE_PX = 22


def section_chart(culvert: SizedCulvert, formats: Formats, height: int = 440, width: int = WIDTH) -> Chart | None:
    """It is to true scale, unless the barrel would then be too thin to see. A narrower one has no view of the end."""
    if (cut := section_of(culvert)) is None:
        return None
    chart = _frame(cut, present(culvert.rise_m), formats, width, height)

    def draw(style: str, parts: list[Points], name: str = "") -> None:
        points = [point for part in parts if part for point in (*part, (np.nan, np.nan))]
        if points:
            chart.line(style, [x for x, _ in points], [y for _, y in points], name)

    draw("earth", [[*cut.fill, cut.outlet, cut.inlet, cut.fill[0]]] if cut.fill else [], "Fill")
    draw("stone", [cut.riprap], "Riprap")
    draw("wing", cut.wings)
    draw("barrel", [cut.barrel])
    draw("wall", cut.walls)
    draw("ground dash", [cut.ground], "Stream bed")
    draw("a", [cut.water.get("design", []), cut.water.get("tailwater", [])], "Design flood")
    draw("b dash", [cut.water.get("check", [])], "Check flood")
    _dimensions(chart, cut, culvert, formats)
    _water_levels(chart, cut, formats)
    if width == WIDTH:
        _end_view(chart, culvert, formats)
    return chart


def _frame(cut: Section, rise_m: float, formats: Formats, width: int, height: int) -> Chart:
    left_m, low_m = cut.points.min(axis=0)
    right_m, high_m = cut.points.max(axis=0)
    wide_px = width - LEFT - RIGHT
    tall_px = height - TOP - BOTTOM
    section_px = wide_px - END_PX if width == WIDTH else wide_px
    # These two are pixels to the metre.
    across = (section_px - (40 if width == WIDTH else 250)) / (right_m - left_m)
    up = (tall_px - ABOVE_PX - BELOW_PX) / (high_m - low_m)
    times = int(np.clip(min(20 / (across * rise_m) + 1, up / across), 1, 10))
    across = min(across, up / times)
    up = across * times
    middle_m = (low_m + high_m) / 2 + (ABOVE_PX - BELOW_PX) / 2 / up
    start_m = (left_m + right_m) / 2 - section_px / 2 / across
    x = formats.axis("Downstream of the centre line", Q.LENGTH, [start_m, start_m + section_px / across], 10, True)
    y = formats.axis("Level", Q.LENGTH, middle_m + np.array([-0.5, 0.5]) * tall_px / up, 5, tight=True)
    title = "Section along the barrel" + (f", heights × {times}" if times > 1 else "")
    return Chart(title, Axis(x.label, start_m, start_m + wide_px / across, x.ticks), y, width, height)


def _dimension(chart: Chart, left: float, right: float, y: float, text: str) -> None:
    chart.paths.append(("thin", f"M{left:.0f} {y - 7:.0f}v14m0-7H{right:.0f}m0-7v14"))
    chart.labels.append((round((left + right) / 2), round(y - 6), text))


def _dimensions(chart: Chart, cut: Section, culvert: SizedCulvert, formats: Formats) -> None:
    inlet_x, inlet_y = chart.pixels(*cut.inlet)
    outlet_x, outlet_y = chart.pixels(*cut.outlet)
    foot = chart.height - BOTTOM - 10
    chart.paths.append(("thin", f"M{inlet_x:.0f} {inlet_y:.0f}V{foot}M{outlet_x:.0f} {outlet_y:.0f}V{foot}"))
    length = f"{formats.number(culvert.length_m, Q.LENGTH, 1)} {formats.unit(Q.LENGTH)}"
    _dimension(chart, inlet_x, outlet_x, foot, f"{length} at {100 * or_nan(culvert.barrel_slope):.1f} %")
    chart.labels.append((round(inlet_x) - 82, foot + 4, f"Invert {formats.number(cut.inlet[1], Q.LENGTH)}"))
    chart.labels.append((round(outlet_x) + 82, foot + 4, f"Invert {formats.number(cut.outlet[1], Q.LENGTH)}"))
    if cut.fill:
        (left, top), (right, _) = chart.pixels(*np.array(cut.fill[1:3]).T)
        _dimension(chart, left, right, top - 14, f"Road level {formats.number(culvert.crest_elev_m, Q.LENGTH)}")


def _water_levels(chart: Chart, cut: Section, formats: Formats) -> None:
    lowest = np.inf
    for name, line in cut.water.items():
        label = f"{name.title()} {formats.number(line[0][1], Q.LENGTH)}"
        (start_x, y), (end_x, _) = chart.pixels(*np.array(line).T)
        if name == "tailwater":
            chart.labels.append((round(max(end_x - 70, start_x + 90)), round(y) - 7, label))
        else:
            is_crowded = name == "design" and "check" in cut.water  # it then stands under its line
            lowest = min(y + (LINE_PX - 3 if is_crowded else -7), lowest - LINE_PX)
            chart.labels.append((round(end_x) - 90, round(lowest), label))


def _end_view(chart: Chart, culvert: SizedCulvert, formats: Formats) -> None:
    opening = present(opening_of(culvert))
    barrel = opening.barrel(1, 0)
    step_m = pitch_of(culvert)
    total_m = (opening.barrels - 1) * step_m + opening.span_m
    room_px = chart.height - TOP - BOTTOM - 90
    scale = min((END_PX - 100) / total_m, min(room_px, 130) / opening.rise_m)
    left = WIDTH - END_PX + 10
    floor = TOP + 40 + (room_px + scale * opening.rise_m) / 2
    depths_m = barrel.rise_m * np.clip((1 - np.cos(np.linspace(0, np.pi, 13))) / 2, 1e-4, 1 - 1e-4)
    halves_m = np.array([section(barrel, depth_m)[2] / 2 for depth_m in depths_m.tolist()])
    outline = np.column_stack([np.r_[halves_m, -halves_m[::-1]], -np.r_[depths_m, depths_m[::-1]] - opening.buried_m])
    ends = [
        path_data(np.add(outline, (opening.span_m / 2 + at * step_m, 0)) * scale + (left, floor), closed=True)
        for at in range(opening.barrels)
    ]
    edge = WIDTH - END_PX - 14
    chart.paths.append(("blank", f"M{edge} 0H{WIDTH}V{chart.height - BOTTOM + 2}H{edge}z"))
    chart.paths.append(("barrel", "".join(ends)))
    _dimension(chart, left, left + scale * opening.span_m, floor + 34, formats.number(opening.span_m, Q.LENGTH))
    right = left + scale * total_m + 16
    top = floor - scale * opening.rise_m
    chart.paths.append(("thin", f"M{right - 7:.0f} {floor:.0f}h14m-7 0V{top:.0f}m-7 0h14"))
    chart.labels.append((round(right) + 32, round((top + floor) / 2) + 6, formats.number(opening.rise_m, Q.LENGTH)))
    chart.labels.append((round(left + scale * total_m / 2), round(top) - 16, "Opening"))
