"""The appendix: the inputs, and each crossing's calculation sheet."""

from collections.abc import Sequence
from typing import NamedTuple

from ..calculation import Calculation, figure
from ..catalog.catchments import Catchment, StreamOrder
from ..catalog.crossings import Position
from ..catalog.culverts import SizedCulvert
from ..catalog.curve_number import CoverPart
from ..catalog.drainage import Drainage
from ..catalog.quantities import Quantity as Q
from ..catalog.records import Field, or_nan
from ..runoff.rational import MAX_AREA_KM2
from ..study.assumptions import inputs
from ..study.crossing import Crossing
from ..study.study import Study
from .calculations.catchment import concentration_calculation, curve_number_calculation
from .calculations.culvert import culvert_calculation
from .calculations.floods import METHOD_NAMES, flood_calculations
from .content import Block, Bullet, Bullets, FactTable, Group, Heading, Link, Paragraph, Part, Table, TextTable, titled
from .formatting import MISSING, Fact, formats_of
from .maps import Atlas
from .markup import crossing_heading, joined, users
from .road_tables import ditch_table
from .sheet_charts import flood_charts, horton_chart, performance_chart, profile_chart

CATCHMENT_FACTS = (
    Fact("Area A", Position.area_km2),
    Fact("With what ditches bring", Drainage.drained_km2),
    Fact("Not drained upstream", Catchment.local_area_km2),
    Fact("Drains to crossing", Catchment.downstream_id),
    Fact("Longest path L", Catchment.length_m),
    Fact("Its slope S; 10–85", Catchment.slope, Catchment.slope_1085, pattern="{}; {}"),
    Fact("1 Sheet flow L1, S1", Catchment.sheet_m, Catchment.sheet_slope, pattern="{}, {}"),
    Fact("2 Shallow flow L2, S2", Catchment.shallow_m, Catchment.shallow_slope, pattern="{}, {}"),
    Fact("3 Channel L3, S3", Catchment.channel_m, Catchment.channel_slope, pattern="{}, {}"),
    Fact("Mean ground slope", Catchment.basin_slope),
    Fact("Levels", Catchment.elev_min_m, Catchment.elev_max_m, pattern="{} to {}"),
    Fact("Strahler order", Catchment.strahler),
    Fact("RB, RL, RA", Catchment.rb, Catchment.rl, Catchment.ra, pattern="{}, {}, {}"),
    Fact("Drainage density", Catchment.drainage_density),
    Fact("Stream's skew", Position.skew_deg),
)
_C = SizedCulvert
CULVERT_FACTS = (
    Fact("Inlet", _C.inlet),
    Fact("Length L; skew", _C.length_m, _C.barrel_skew_deg, pattern="{}; {}"),
    Fact("Inverts Zi, Zo", _C.inlet_invert_m, _C.outlet_invert_m, pattern="{}, {}"),
    Fact("Tailwater depth TW", _C.tw_depth_m),
    Fact("Depths dc, dn", _C.critical_depth_m, _C.normal_depth_m, pattern="{}, {}"),
    Fact("Control; allowed HW/D", _C.control, _C.allowed_hw_d, pattern="{}; {}"),
    Fact("Capacity", _C.capacity_m3s),
    Fact("Grade", _C.crest_elev_m, _C.grade_from, pattern="{} ({})"),
    Fact("Lowest grade", _C.min_grade_m),
    Fact("Check flood's headwater", _C.check_elev_m),
    Fact("Over the road then", _C.check_road_m3s),
    Fact("Routed peak", _C.routed_m3s, _C.routed_elev_m, pattern="{} at {}"),
    Fact("Scour, if unprotected", _C.scour_depth_m, _C.scour_length_m, pattern="{} deep, {} long"),
    Fact("Apron", _C.riprap_class, _C.apron_length_m, _C.apron_depth_m, pattern="class {}, {} long, {} thick"),
)
ORDER_COLUMNS: dict[str, Field] = {
    "Order": StreamOrder.order,
    "N": StreamOrder.count,
    "L (km)": StreamOrder.length_km,
    "A (km²)": StreamOrder.area_km2,
    "S": StreamOrder.slope,
    "Lo (m)": StreamOrder.overland_length_m,
    "So": StreamOrder.overland_slope,
    "π": StreamOrder.initial_p,
}
IN_SI = "The inputs above and the equations are in SI units, as computed. Each result is repeated in US units."
HOW_TO_READ = (
    "Each line gives an equation, the numbers put in, and the result. Numbers have four figures, so a calculator can "
    "differ in the last. Slopes are m/m, the ground slope Y is in %, and log is to base 10.",
    "Under the time of concentration, lengths are in m, A in km², and the 2-year, 24-hour rain P2 in mm. Segments 1, 2 "
    "and 3 of the longest path are sheet flow, shallow flow and channel.",
    "A hydrograph's peak is Σ e U. Each e is one step's excess in mm: the runoff equation on the storm's running "
    "total, less that of the step before. U is the unit hydrograph in m³/s per mm, as many steps after it as the peak "
    "is. The line's label gives the peak's step and the steps that are listed; “rest” is the sum for the others.",
    "In the table of orders, N counts the streams, L, A and S are the streams' means, and Lo and So those of their "
    "hillslopes. π is the share of the catchment that drains straight to an order, and p the share of its streams that "
    "end in another. The PGIUH is the distribution of a drop's time through those states.",
    "Culverts follow FHWA HDS-5 (2012), and riprap FHWA HEC-14 (2006). B is the span, D the rise and N the number of "
    "barrels; dc and dn are critical and normal depth; Ac and Ao are the wet areas at critical depth and at the "
    "outlet. K, M, c, Y and Ks are the inlet's constants, and Ke its loss.",
)


def appendix(study: Study) -> Part:
    rows = [
        [given.label, joined([users(given.value), given.steps and f"({given.steps})"]), given.origin]
        for given in inputs(study)
        if given.value
    ]
    listed = TextTable(["Input", "Value", "Origin"], rows, "inputs")
    blocks: list[Block] = [
        Heading(1, "Appendix: the working"),
        Heading(2, "Every input and assumption", "inputs"),
        listed if rows else Paragraph("These results do not record their inputs."),
        *titled(Heading(2, "Ditches"), ditch_table(study)),
    ]
    if study.crossings:
        advice = (IN_SI, *HOW_TO_READ) if study.presentation.units.is_us else HOW_TO_READ
        blocks += [Heading(2, "Reading the working"), Bullets([Bullet(words) for words in advice])]
    return Part(blocks, "appendix")


class Calculations(NamedTuple):
    curve_number: Calculation
    concentration: Calculation
    floods: list[Calculation]
    culvert: Calculation

    @property
    def differ(self) -> bool:
        """Tells whether a stored number is not what its line gives."""
        sheets = (self.curve_number, self.concentration, *self.floods, self.culvert)
        return any(line.stored for sheet in sheets for line in sheet.lines)


def calculations_of(crossing: Crossing, study: Study) -> Calculations:
    return Calculations(
        curve_number_calculation(crossing, study),
        concentration_calculation(crossing, study),
        flood_calculations(crossing, study),
        culvert_calculation(crossing, study),
    )


def calculation_sheet(crossing: Crossing, study: Study, atlas: Atlas | None, calculations: Calculations) -> Part:
    formats = formats_of(study)
    to_summary = Link(f"crossing-{crossing.id}", "Summary")
    blocks: list[Block] = [Heading(2, "Working: " + crossing_heading(crossing), link=to_summary)]
    if facts := formats.facts(crossing, CATCHMENT_FACTS):
        profile = profile_chart(crossing, atlas.profile(crossing) if atlas else None, formats)
        blocks += [Heading(3, "Catchment"), Group([FactTable(facts), Group([profile, horton_chart(crossing)])], "two")]
    blocks.append(_order_table(crossing.catchment.orders))
    if calculations.curve_number.lines or crossing.cover.parts:
        blocks += [Heading(3, "Curve number"), _cover_table(crossing.cover.parts), calculations.curve_number]
    if calculations.concentration.lines:
        blocks += [Heading(3, "Time of concentration"), calculations.concentration]
    charts = flood_charts(crossing, study)
    if calculations.floods or charts:
        years = crossing.floods.return_period
        title = f"Flows at crossing {crossing.id}" + (f", for {figure(years)} years" if years else "")
        blocks += [Heading(3, title), *calculations.floods, _peak_table(crossing, study), Group(charts, "two")]
    if calculations.culvert.lines:
        title = f"Culvert at crossing {crossing.id}: {formats.value(crossing, SizedCulvert.culvert)}"
        beside = [performance_chart(crossing, formats), FactTable(formats.facts(crossing, CULVERT_FACTS))]
        blocks.append(Group([Heading(3, title), Group(beside, "two"), calculations.culvert], "whole"))
    return Part(blocks, f"working-{crossing.id}")


def _order_table(orders: Sequence[StreamOrder]) -> Table | None:
    higher = range(2, len(orders) + 1)
    rows = [
        [*(figure(order[field]) for field in ORDER_COLUMNS.values()), *(figure(order.p_to.get(to)) for to in higher)]
        for order in orders
    ]
    return Table([*ORDER_COLUMNS, *(f"p to {to}" for to in higher)], rows, ()) if rows else None


def _cover_table(parts: Sequence[CoverPart]) -> Table | None:
    rows = []
    for part in parts:
        names = [f"{part.cover} {part.cover_name}".strip() or "None", part.tr55_class, part.soil_group]
        rows.append([*(name or MISSING for name in names), *map(figure, (part.area_km2, part.share, part.cn))])
    return Table(["Cover", "Taken as", "Soil", "Area (km²)", "Share", "CN"], rows) if rows else None


def _peak_table(crossing: Crossing, study: Study) -> Table | None:
    formats = formats_of(study)
    floods = crossing.floods
    in_range = [*floods.q_in_range.split(";"), "floor"]
    by_title = {
        title if method in in_range else f"{title} (out of range)": floods.peaks_m3s.get(method, {})
        for method, title in METHOD_NAMES.items()
        if method != "floor" or crossing.drained_km2 > MAX_AREA_KM2
    }
    rows = [
        [title, *(figure(formats.of(or_nan(flows.get(years)), Q.FLOW)) for years in study.periods)]
        for title, flows in (by_title | {"Design flow": floods.design_m3s}).items()
        if any(flow is not None for flow in flows.values())
    ]
    headings = [formats.labelled("Peak flow", Q.FLOW), *(f"{figure(years)} years" for years in study.periods)]
    return Table(headings, rows) if rows else None
