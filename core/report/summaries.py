"""A crossing's summary page."""

from collections.abc import Iterable

from markupsafe import Markup, escape

from ..calculation import figure
from ..catalog import gravest_first
from ..catalog.catchments import Catchment
from ..catalog.concentration_time import Timing
from ..catalog.criteria import CRITERIA
from ..catalog.crossings import Position
from ..catalog.culverts import Alternative, SizedCulvert, Sizing
from ..catalog.curve_number import Cover
from ..catalog.decisions import APPLIED, DECIDABLE, Decision, Override, Overrides
from ..catalog.drainage import Drainage
from ..catalog.flags import Weight
from ..catalog.flows import Floods
from ..catalog.messages import CheckRow
from ..catalog.quantities import Quantity as Q
from ..catalog.records import or_nan
from ..study.crossing import Crossing
from ..study.study import Study
from ..study.used_criteria import used_criteria
from .calculations.floods import governing_sentence
from .content import (
    Block,
    Bullet,
    Bullets,
    Facts,
    FactTable,
    Group,
    Heading,
    KeyFigures,
    Link,
    MapFigure,
    Paragraph,
    Part,
    Signatures,
    Table,
    TextTable,
    note,
)
from .formatting import MISSING, Fact, Formats, cost, faults, formats_of
from .maps import Atlas, Map
from .markup import FAIL, PASS, TYPED, bold, crossing_heading, failing, highlighted, joined, link, unbroken, users
from .section_chart import section_chart

MOST_YEARS = 500  # beyond this the extension of the floods says only that it is rare
CATCHMENT_SUMMARY = (
    Fact("Stream's catchment", Position.area_km2),
    Fact("Its least and greatest", Catchment.area_low_km2, Catchment.area_high_km2, pattern="{}, {}"),
    Fact("Brought by ditches", Drainage.ditch_km2, unless_zero=True),
    Fact("Longest path; slope", Catchment.length_m, Catchment.slope, pattern="{}; {}"),
    Fact("Rain in 24 hours", Floods.rain_24h_mm),
    Fact("Methods in range give", Floods.q_low, Floods.q_high, pattern="{} to {}"),
    Fact("Flow from the greatest area", Floods.q_area_high),
    Fact("Drains to crossing", Catchment.downstream_id),
)
_C = SizedCulvert
CULVERT_SUMMARY = (
    Fact("Inlet", _C.inlet),
    Fact("Skew; control", _C.barrel_skew_deg, _C.control, pattern="{}; {}"),
    Fact("Drop inlet", _C.inlet_drop_m, pattern="{} deep", unless_zero=True),
    Fact("Outlet below the bed", _C.outlet_sunk_m, pattern="{}, with an outfall ditch", unless_zero=True),
    Fact("Chute down the fill", _C.outlet_chute_m, pattern="falls {}", unless_zero=True),
    Fact("Bed in the barrel", _C.embedment_m, pattern="{} deep", unless_zero=True),
    Fact("Wingwalls; cut-off", _C.wing_long_m, _C.wing_short_m, _C.cutoff_m, pattern="{} and {}; {}", unless_zero=True),
    Fact(
        "Riprap apron",
        *(_C.riprap_class, _C.apron_length_m, _C.apron_width_m, _C.apron_depth_m),
        pattern="class {}: {} × {}, {} thick",
    ),
    Fact(
        "Riprap basin",
        *(_C.basin_length_m, _C.basin_width_m, _C.basin_depth_m, _C.basin_d50_m),
        pattern="{} × {}, pool {} deep, stone {}",
    ),
    Fact("Capacity", _C.capacity_m3s),
    Fact("Routed through its pond", _C.routed_m3s, _C.routed_elev_m, pattern="{} at {}"),
    Fact("Level at 1.5 × the flow", _C.surcharge_elev_m),
    Fact("Road's low point", _C.spill_elev_m),
    Fact("Road as given, too low", _C.given_grade_m),
)
GRADES = {
    "field": "as typed",
    "profile": "from the profile table",
    "road-z": "from the road's grade line",
    "dem": "from the DEM",
    "assumed": "assumed: give the grade line",
    "raised": "raised, as nothing fits under the given one",
}
ROLES = {"chosen": "Chosen", "computed": "As computed", "alternative": "Alternative", "smaller": "Next smaller"}
DECISION_HEADINGS = ("Decision", "Typed", "Computed", "Note")


def summary(crossing: Crossing, study: Study, atlas: Atlas | None, is_edited: bool) -> Part:
    formats = formats_of(study)
    decided = study.decided(crossing)
    to_sheet = Link(f"working-{crossing.id}", "Working") if study.presentation.with_appendix else None
    rows = [decision_cells(made, formats) for made in decided.values() if made.field != Overrides.name.name]
    blocks: list[Block] = [
        Heading(2, crossing_heading(crossing), link=to_sheet),
        _key_figures(crossing, study),
        TextTable(DECISION_HEADINGS, rows) if rows else None,
        _attention(crossing, formats, is_edited),
    ]
    styles = ["summary"]
    if crossing.is_relief:
        styles.append("relief")
        for culvert in crossing.sizing.culverts:
            words = " ".join(f"{label}: {value}." for label, value in _culvert_facts(culvert, formats))
            blocks += [section_chart(culvert, formats, 300), note(words)]
    else:
        blocks += _stream_blocks(crossing, study, atlas)
    if len(crossing.attention) > 1 or decided:
        styles.append("full")
    return Part(blocks, f"crossing-{crossing.id}", " ".join(styles))


def _stream_blocks(crossing: Crossing, study: Study, atlas: Atlas | None) -> list[Block]:
    formats = formats_of(study)
    blocks: list[Block] = [_catchment(crossing, study, atlas.catchment(crossing) if atlas else None)]
    for culvert in crossing.sizing.culverts:
        checks = _checks(crossing, study) if culvert is crossing.sizing.culverts[-1] else None
        facts = FactTable(_culvert_facts(culvert, formats))
        blocks += [section_chart(culvert, formats, 380), Group([facts, Group([checks])], "two")]
    blocks.append(_alternatives(crossing, formats))
    if notes := [flag.title for flag in gravest_first(crossing.flags) if flag.routine]:
        blocks.append(note(link("notes", "Notes") + f": {'; '.join(notes)}."))
    return [*blocks, Signatures()]


def marked(study: Study, crossing: Crossing, override: Override | None, shown: str) -> Markup:
    """Marks a value that the engineer decided."""
    return escape(shown) + TYPED if override and override.name in study.decided(crossing) else escape(shown)


def decision_cells(decision: Decision, formats: Formats) -> list[str]:
    label = DECIDABLE[decision.field].label if decision.field in DECIDABLE else decision.field
    status = "" if decision.status == APPLIED else highlighted(f"{decision.status.capitalize()}.")
    values = [bold(users(formats.decided(decision))), users(formats.decided(decision, computed=True))]
    return [label, *values, joined([users(decision.note), status])]


def verdict(crossing: Crossing) -> str:
    if crossing.is_unusable:
        return failing("Do not use")
    if not crossing.sizing.checks:
        return MISSING
    return FAIL if crossing.fails else PASS


def _key_figures(crossing: Crossing, study: Study) -> KeyFigures:
    formats = formats_of(study)
    floods = crossing.floods
    culvert = crossing.culvert
    flow = f"{figure(floods.return_period)}-year flow" if floods.return_period else "Design flow"
    label = "Culvert"
    if crossing.is_sized_for_another_period:
        label += f", for the {figure(culvert.return_period)}-year flow of {formats.amount(culvert.flow_m3s, Q.FLOW)}"
    sizes = [formats.value(own, SizedCulvert.culvert) for own in crossing.sizing.culverts]
    figures = [
        ("Area drained", formats.amount(crossing.drained_km2, Q.AREA), Overrides.area_km2),
        ("Curve number", formats.cell(crossing, Cover.cn, 1), Overrides.cn),
        ("Time of concentration", formats.value(crossing, Timing.tc_min, rounded=True), Overrides.tc_min),
        (flow, formats.value(crossing, Floods.q_design), Overrides.q_design),
        ("Flow", formats.amount(culvert.flow_m3s if floods.q_design is None else None, Q.FLOW), None),
        (label, " + ".join(sizes) or formats.value(crossing, Sizing.culvert), Overrides.culvert),
        ("Criteria", verdict(crossing), None),
    ]
    return KeyFigures(
        [(title, marked(study, crossing, override, shown)) for title, shown, override in figures if shown != MISSING]
    )


def _attention(crossing: Crossing, formats: Formats, is_edited: bool) -> Bullets:
    items = [Bullet(bold("Edited.") + " A stored number is not what its working gives.", "stop")] if is_edited else []
    for flag in crossing.attention:
        is_stop = flag.weight is Weight.STOP
        title = bold(f"Do not use: {flag.title}." if is_stop else f"{flag.title}.")
        items.append(Bullet(title + f" {formats.prose(flag.remedy)}", "stop" if is_stop else "warn"))
    return Bullets(items, "flags")


def _catchment(crossing: Crossing, study: Study, view: Map | None) -> Group | None:
    formats = formats_of(study)
    facts = formats.facts(crossing, CATCHMENT_SUMMARY)
    if not (view or facts):
        return None
    blocks: list[Block] = [FactTable(facts)]
    if floods := {years: flow for years, flow in sorted(crossing.floods.design_m3s.items()) if flow is not None}:
        flows = [formats.labelled("Flow", Q.FLOW), *(formats.number(flow, Q.FLOW) for flow in floods.values())]
        blocks.append(Table(["Years", *map(figure, floods)], [flows]))
    if governs := governing_sentence(crossing, study):
        blocks.append(Paragraph(governs, "note governs"))
    if view is None:
        return Group([Group(blocks)], "two site")
    legend = [("basin", "Catchment"), *view.drawn(brought="By ditch", doubt="In doubt"), ("b dash", "Longest path")]
    return Group([MapFigure(view, legend), Group(blocks)], "two site")


def check_notes(study: Study, crossings: Iterable[Crossing]) -> list[str]:
    notes = []
    if share := used_criteria(study).blockage:
        notes.append(
            f"Headwater and freeboard are with {share:.0%} of the opening blocked. The check flood, the drawn levels "
            "and the capacity are for a clear barrel."
        )
    if any(crossing.culvert.grade_from == "raised" for crossing in crossings):
        notes.append("Where the road must be raised, the criteria are applied to the road as it was given.")
    return notes


def overtopping(culvert: SizedCulvert) -> str:
    years = or_nan(culvert.overtop_years)
    return f"over {MOST_YEARS}" if years > MOST_YEARS else figure(float(f"{years:.2g}"))


def _culvert_facts(culvert: SizedCulvert, formats: Formats) -> Facts:
    facts = formats.facts(culvert, CULVERT_SUMMARY, rounded=True)
    if culvert.protection == "dissipator":
        facts.append(("Outlet", "needs a dissipator, to be designed"))
    if culvert.overtop_m3s is not None:
        flow = formats.value(culvert, SizedCulvert.overtop_m3s, rounded=True)
        years = "" if culvert.overtop_years is None else f", the flood of {overtopping(culvert)} years"
        facts.append(("Road overtops at", flow + years))
    if culvert.grade_from in GRADES:
        facts.append(("Road level", GRADES[culvert.grade_from]))
    return facts


def check_rows(crossing: Crossing, formats: Formats) -> list[CheckRow]:
    rows = []
    for check in crossing.sizing.checks:
        if criterion := CRITERIA.get(check.rule):
            quantity = criterion.quantity
            value = formats.number(check.value, quantity) if criterion.sign else ""
            limit = f"{criterion.sign} {formats.number(check.limit, quantity)}" if criterion.sign else ""
            rows.append(CheckRow(formats.labelled(criterion.title, quantity), value, limit, bool(check.passes)))
    return rows


def _checks(crossing: Crossing, study: Study) -> Table | None:
    rows = [[*cells, PASS if passes else FAIL] for *cells, passes in check_rows(crossing, formats_of(study))]
    return Table(["Criterion", "Value", "Limit", ""], rows, notes=check_notes(study, [crossing])) if rows else None


def _alternatives(crossing: Crossing, formats: Formats) -> Table | None:
    numbers = {
        "HW/D": Alternative.hw_d,
        "Freeboard": Alternative.freeboard_m,
        "Outflow": Alternative.outlet_velocity_ms,
    }
    rows = [
        [
            unbroken(ROLES.get(other.role, "")),
            unbroken(formats.value(other, Alternative.culvert)),
            cost(other.cost),
            *(formats.cell(other, field) for field in numbers.values()),
            f"No: {faults(other.failing, 2)}" if faults(other.failing) else "Yes",
        ]
        for other in crossing.sizing.alternatives
    ]
    titles = [formats.labelled(title, field.quantity) for title, field in numbers.items()]
    return Table(["", "Structure", "Cost", *titles, "Meets the criteria"], rows, (0, 1, 6)) if rows else None
