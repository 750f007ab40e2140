"""All that the panel shows of one crossing."""

import re

import shapely

from ..calculation import figure
from ..catalog import find_field, gravest_first
from ..catalog.crossings import Verdict
from ..catalog.culverts import CULVERTS, Alternative
from ..catalog.decisions import DECIDABLE, PLACING, SIZE_PARTS, Decision, Override, Overrides
from ..catalog.drainage import Drainage
from ..catalog.flags import Flag
from ..catalog.messages import CrossingDetails, Hydrology, OtherSize, ShownDecision, ShownFlag, ShownValue
from ..catalog.quantities import Quantity as Q
from ..catalog.records import CROSSING_ID
from ..report.calculations.floods import governing_sentence
from ..report.formatting import Fact, Formats, cost, faults, formats_of
from ..report.section_chart import section_chart
from ..report.sheet_charts import flood_charts
from ..report.summaries import CATCHMENT_SUMMARY, check_rows
from ..study.crossing import Crossing
from ..study.study import Study, result_field
from .drawing import as_svg

ROLE_NOTES = {"chosen": "in use", "computed": "as computed"}


def crossing_details(study: Study, number: int) -> CrossingDetails | None:
    """Gives None if the crossing is gone."""
    if (crossing := study.by_id.get(number)) is None:
        return None
    formats = formats_of(study)
    decided = study.decided(crossing)
    section = section_chart(crossing.culvert, formats, 330, 760)
    brought = formats.value(crossing, Drainage.ditch_km2)
    shown = [name for name in DECIDABLE if name not in SIZE_PARTS and (name not in PLACING or name in decided)]
    return CrossingDetails(
        id=number,
        title=f"{'Relief culvert' if crossing.is_relief else 'Crossing'} {number}",
        place=", ".join(filter(None, (crossing.name, crossing.place))),
        hydrology=hydrology_of(study, crossing),
        values=[_value(DECIDABLE[name], crossing, decided.get(name), formats) for name in shown],
        ditches=f"The flow includes {brought} more, which the ditches bring." if crossing.drainage.ditch_km2 else "",
        section=as_svg(section) if section else None,
        checks=check_rows(crossing, formats),
        alternatives=list({other.culvert: _size(other, formats) for other in crossing.sizing.alternatives}.values()),
    )


def hydrology_of(study: Study, crossing: Crossing) -> Hydrology:
    formats = formats_of(study)
    floods = sorted(crossing.floods.design_m3s.items())
    facts = [(f"{figure(years)}-year flow", formats.amount(flow, Q.FLOW)) for years, flow in floods if flow]
    outlines = (crossing.catchment.outline, crossing.drainage.ditch_catchment)
    return Hydrology(
        flags=[_flag(flag, crossing, formats) for flag in gravest_first(crossing.flags)],
        governs=governing_sentence(crossing, study),
        facts=[*facts, *formats.facts(crossing, CATCHMENT_SUMMARY)],
        floods=[as_svg(chart) for chart in reversed(flood_charts(crossing, study))],
        outlines=[shapely.to_wkb(outline.geometry, hex=True) for outline in outlines if outline and outline.geometry],
    )


def _flag(flag: Flag, crossing: Crossing, formats: Formats) -> ShownFlag:
    """Adds the values of the fields that the flag speaks of, as the panel shows few."""
    wanted = []
    for name in dict.fromkeys(re.findall(r"`(\w+)`", flag.meaning + flag.remedy)):
        field = result_field(name) or find_field(CULVERTS.name, name)
        if field and field.name == name and field not in (CROSSING_ID, *Verdict.fields) and hasattr(field, "owner"):
            wanted.append(Fact(field.label, field))
    values = "; ".join(f"{label}: {value}" for label, value in formats.facts(crossing, wanted))
    meaning = formats.prose(flag.meaning) + (f" ({values})" if values else "")
    return ShownFlag(flag.weight.value, flag.title, meaning, formats.prose(flag.remedy))


def _size(other: Alternative, formats: Formats) -> OtherSize:
    cells = [formats.value(other, Alternative.culvert), cost(other.cost), formats.cell(other, Alternative.hw_d)]
    words = (ROLE_NOTES.get(other.role), f"✗ {faults(other.failing)}" if faults(other.failing) else "✓")
    return OtherSize(other.culvert, other.role, cells, ", ".join(filter(None, words)))


def _value(declared: Override, crossing: Crossing, decision: Decision | None, formats: Formats) -> ShownValue:
    value = crossing[declared.shown_as[0]] if declared.shown_as else None
    if decision and declared.name in PLACING:
        text = formats.decided(decision)
    elif isinstance(value, str):
        text = formats.size(value) if declared is Overrides.culvert else value
    elif value is None:
        text = ""
    elif decision:
        text = f"{formats.of(value, declared.quantity):.6g}"
    elif declared.quantity is Q.LENGTH:
        text = f"{formats.of(value, Q.LENGTH):.2f}"
    else:
        text = figure(formats.of(value, declared.quantity))
    made = ShownDecision(decision.value, formats.decided(decision, computed=True), decision.note) if decision else None
    return ShownValue(declared.name, formats.labelled(declared.label, declared.quantity), text, made)
