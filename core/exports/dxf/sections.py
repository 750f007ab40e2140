"""A framed section along each culvert, at true size, with a view of its end."""

from dataclasses import replace
from math import inf

import numpy as np
from ezdxf.document import Drawing

from ...catalog.criteria import CRITERIA
from ...catalog.culverts import SizedCulvert
from ...catalog.quantities import Quantity
from ...catalog.records import or_nan
from ...errors import present
from ...hydraulics.barrel import section as wetted
from ...study.barrel_section import Points, Section, opening_of, pitch_of, section_of
from ...study.crossing import Crossing
from ...study.study import Study
from ...study.units import Units
from ..wording import title_of
from .pen import Align, Pen, measure

SCALES, US_SCALES = (50, 100, 150, 200, 250, 500, 1000, 2000, 5000), (48, 96, 120, 240, 360, 600, 1200, 2400, 6000)
# On paper, in millimetres: the frame fits A3, the section fills its top, and the end view its lower right.
WIDE, HIGH, SECTION_WIDE, SECTION_HIGH, END_WIDE, END_HIGH = 400, 270, 290, 110, 150, 55
SECTION_MIDDLE, END_FOOT, NOTES_TOP = 205 + 190j, 305 + 28j, 10 + 80j
IN_A_ROW, TEXT = 5, "SECTION-TEXT"


def draw_sections(document: Drawing, study: Study, unit_m: float, corner: complex) -> None:
    """In rows, from that corner down. Each has a named view."""
    drawn = [(crossing, section) for crossing in study.crossings if (section := section_of(crossing.culvert))]
    for first in range(0, len(drawn), IN_A_ROW):
        at, tallest = corner, 0.0
        for crossing, section in drawn[first : first + IN_A_ROW]:
            scale = _scale(max(np.ptp(section.points, axis=0) / (SECTION_WIDE, SECTION_HIGH)), study.presentation.units)
            size = complex(WIDE, HIGH) * scale / 1000 / unit_m
            pen = Pen(document, unit_m, scale, at - 1j * size.imag)
            _sheet(pen, crossing, section, study.presentation.units)
            view = {
                "center": pen.xy(size * unit_m / 2),
                "width": size.real,
                "height": size.imag,
                "direction": (0, 0, 1),
            }
            document.views.add(f"Crossing {crossing.id}", dxfattribs=view)
            at, tallest = at + 1.05 * size.real, max(tallest, size.imag)
        corner -= 1.05j * tallest


def _scale(metres_per_mm: float, units: Units) -> int:
    scales = US_SCALES if units.is_us else SCALES
    return next((each for each in scales if each >= 1000 * metres_per_mm), scales[-1])


def _complex(points: Points) -> list[complex]:
    return [complex(*point) for point in points]


def _sheet(pen: Pen, crossing: Crossing, section: Section, units: Units) -> None:
    mm, points = pen.mm, section.points
    pen.line("SECTION-FRAME", [0, WIDE * mm, complex(WIDE, HIGH) * mm, 1j * HIGH * mm], close=True)
    pen.text(TEXT, ", ".join(filter(None, (title_of(crossing), crossing.place))), (NOTES_TOP + 9j) * mm, size=1.6)
    pen.rows(TEXT, _notes(crossing, units, pen.scale), NOTES_TOP * mm)
    middle = complex(*(points.min(axis=0) + points.max(axis=0)) / 2)
    along = replace(pen, origin=pen.origin + (SECTION_MIDDLE * mm - middle) / pen.unit_m)
    _outlines(along, section)
    _levels(along, crossing.culvert, section, units)
    _dimensions(along, crossing.culvert, section, units)
    culvert = crossing.culvert
    opening = present(opening_of(culvert))
    # Its end is enlarged, or a small pipe would have no room for its dimensions.
    scale = _scale(max(opening.barrels * pitch_of(culvert) / END_WIDE, opening.rise_m / END_HIGH), units)
    end = Pen(pen.document, pen.unit_m * scale / pen.scale, scale, pen.origin + END_FOOT * mm / pen.unit_m)
    _end_view(end, culvert, units)


def _outlines(pen: Pen, section: Section) -> None:
    parts = {
        "BEYOND": section.wings,
        "GROUND": [section.ground],
        "FILL": [section.fill],
        "PROTECTION": [section.riprap],
        "WATER": list(section.water.values()),
        "WALL": section.walls,
        "BARREL": [section.barrel],
    }
    for layer, lines in parts.items():
        for line in lines:
            pen.line(f"SECTION-{layer}", _complex(line))


def _levels(pen: Pen, culvert: SizedCulvert, section: Section, units: Units) -> None:
    mm, low_m, high_m = pen.mm, section.points[:, 1].min(), section.points[:, 1].max()
    above_m = -inf
    for name in sorted(section.water.keys() - {"tailwater"}, key=lambda each: section.water[each][0][1]):
        start = complex(*section.water[name][0])
        above_m = max(start.imag, above_m + pen.row_m)  # two close levels must not overprint
        at = complex(start.real - 5 * mm, above_m)
        pen.line(TEXT, [start, at + mm])
        pen.text(TEXT, f"{name.title()} headwater {measure(units, start.imag)}", at, Align.MIDDLE_RIGHT)
    if "tailwater" in section.water:
        end = complex(*section.water["tailwater"][-1])
        pen.text(TEXT, f"Tailwater {measure(units, end.imag)}", end + 2 * mm, Align.MIDDLE_LEFT)
    for name, point, way in (("Inlet", section.inlet, 1), ("Outlet", section.outlet, -1)):
        at = complex(point[0] + way * 2 * mm, low_m - (6 if way > 0 else 11) * mm)
        pen.text(TEXT, f"{name} invert {measure(units, point[1])}", at, Align.LEFT if way > 0 else Align.RIGHT)
    if section.fill:
        pen.line("SECTION-CENTRE", [1j * (section.outlet[1] - mm), 1j * (high_m + 5 * mm)])
        pen.text(
            TEXT, f"Road level {measure(units, present(culvert.crest_elev_m))}", 1j * (high_m + 16 * mm), Align.CENTER
        )


def _dimensions(pen: Pen, culvert: SizedCulvert, section: Section, units: Units) -> None:
    mm, low_m, high_m = pen.mm, section.points[:, 1].min(), section.points[:, 1].max()
    inlet = complex(*section.inlet)
    outlet = complex(*section.outlet)
    rise = 1j * present(culvert.rise_m)
    under = 1j * (low_m - 20 * mm)
    pen.dimension(inlet, outlet, under, units)
    if section.riprap:
        pen.dimension(outlet, max(_complex(section.riprap), key=lambda each: each.real), under, units)
    floor = inlet + (outlet - inlet) * -inlet.real / present(culvert.length_m)
    if section.fill:
        left, right = _complex(section.fill[1:3])
        pen.dimension(left, right, 1j * (high_m + 8 * mm), units)
        pen.dimension(floor + rise, 1j * left.imag, floor + 7 * mm, units, is_upright=True)
    tip = floor + rise / 2 - 4 * mm
    pen.line(TEXT, [tip - 10 * mm * (outlet - inlet) / abs(outlet - inlet), tip])
    pen.arrow(TEXT, tip, outlet - inlet)


def _end_view(pen: Pen, culvert: SizedCulvert, units: Units) -> None:
    opening = present(opening_of(culvert))
    pitch_m = pitch_of(culvert)
    mm = pen.mm
    clear = replace(opening, buried_m=0).barrel(1, 0)
    span_m = opening.span_m
    rise_m = opening.rise_m
    heights_m = rise_m * (1 - np.cos(np.linspace(0, np.pi, 33))) / 2
    side = [complex(wetted(clear, each)[2] / 2, each) for each in heights_m.tolist()]
    if opening.inlet.shape.is_rectangular:
        side = [complex(span_m / 2), complex(span_m / 2, rise_m)]
    middles_m = ((np.arange(opening.barrels) - (opening.barrels - 1) / 2) * pitch_m).tolist()
    for x_m in middles_m:
        outline = [*(x_m + each for each in side), *(x_m - each.conjugate() for each in side[::-1] if each.real)]
        pen.line("SECTION-BARREL", outline, close=True)
        if opening.buried_m:
            half_m = wetted(clear, opening.buried_m)[2] / 2
            pen.line("SECTION-GROUND", [complex(x_m + way * half_m, opening.buried_m) for way in (-1, 1)])
    first, last = middles_m[0], middles_m[-1] + span_m / 2
    pen.dimension(first - span_m / 2, first + span_m / 2, -8j * mm, units)
    pen.dimension(last, complex(last, rise_m), last + 9 * mm, units, is_upright=True)
    if opening.barrels > 1:
        pen.dimension(complex(first, rise_m), complex(first + pitch_m, rise_m), 1j * (rise_m + 5 * mm), units)
    pen.text(TEXT, f"Opening, square to the barrel, 1:{pen.scale}", -17j * mm, Align.CENTER)


def _notes(crossing: Crossing, units: Units, scale: int) -> list[str]:
    culvert = crossing.culvert

    def known(words: str, value: float | None, quantity: Quantity = Quantity.LENGTH, decimals: int = 2) -> str:
        return words.format(measure(units, value, quantity, decimals)) if value else ""

    skew = "" if culvert.barrel_skew_deg is None else f", skew {culvert.barrel_skew_deg:.0f}°"
    years = f" ({culvert.return_period:g} years)" if culvert.return_period else ""
    rows = [
        f"Section along the barrel, 1:{scale} on A3. Dimensions and levels are in {units.unit(Quantity.LENGTH)}.",
        f"{units.size(culvert.culvert)}, slope {100 * or_nan(culvert.barrel_slope):.2f} %{skew}",
        f"Inlet: {culvert.inlet}" + known("; dropped {}", culvert.inlet_drop_m),
        known("Embedded {}; the inverts are those of the floor", culvert.embedment_m),
        known("Design flow {}" + years, culvert.flow_m3s, Quantity.FLOW)
        + known("; check flow {}", culvert.check_m3s, Quantity.FLOW)
        + known("; design outlet velocity {}", culvert.outlet_velocity_ms, Quantity.VELOCITY, 1),
        known(f"Riprap apron, class {culvert.riprap_class}, {{}} thick", culvert.apron_depth_m),
        known("Riprap basin, median stone {}", culvert.basin_d50_m) + known(", pool {} deep", culvert.basin_depth_m),
        "The outlet needs an energy dissipator, which is not drawn." if culvert.protection == "dissipator" else "",
        known("The outlet is {} below the bed, and needs an outfall ditch.", culvert.outlet_sunk_m),
        known("A chute must take the outflow {} down the fill. It is not drawn.", culvert.outlet_chute_m),
        "The dashed line is the stream's bed at its mean slope, and is no survey.",
    ]
    if culvert.grade_from in ("assumed", "raised"):
        rows.append(f"The road level is {culvert.grade_from}.")
    if failing := [CRITERIA[code].fault for code in culvert.failing.split(";") if code in CRITERIA]:
        rows.append(f"FAILS THE CRITERIA: {'; '.join(failing)}")
    flags = [flag.title for flag in crossing.attention]
    rows += [("" if at else "Check: ") + "; ".join(flags[at : at + 4]) for at in range(0, len(flags), 4)]
    return list(filter(None, rows))
