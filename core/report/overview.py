"""The pages about the whole road: its basis, its schedules, and what needs attention."""

from collections.abc import Sequence

from ..catalog import gravest_first
from ..catalog.crossings import Position
from ..catalog.decisions import APPLIED
from ..catalog.flags import Weight
from ..files.gis.relief import Relief
from ..study.assumptions import general_warnings
from ..study.reviews import reviewed_flag
from ..study.study import Study
from .basis_tables import criteria_blocks, rain_blocks
from .content import Block, Bullet, Bullets, Group, Heading, Paragraph, Part, TextTable, note, titled
from .formatting import formats_of, in_words
from .gauge_tables import gauge_blocks
from .markup import bold, crossing_links, failing, highlighted, users
from .road_profiles import road_charts
from .road_tables import balance, bill, ditch_table, open_stream_table, pond_table, sag_table
from .schedules import flow_table, pass_or_fail, risks, schedule
from .summaries import DECISION_HEADINGS, decision_cells

FLOWS_KEY = "Tc is the time of concentration. The lowest and highest method show only how the methods differ."
RISK_ORDER = (
    "Those that the flood overtops come first, then the others, each by flow over capacity. What a failure would cost "
    "is not weighed."
)
CHECKS_KEY = (
    "HW/D is the headwater's depth over the barrel's rise. Freeboard is from the water up to the lowest point of the "
    "road, along the pond and wherever that spills. The years at which the road overtops are extended from the design "
    "floods, for the culvert alone."
)
PONDS_KEY = "All crossings have their floods at the same time. The design depends on these blocks being built."


def overview(study: Study, relief: Relief | None, differing: Sequence[int]) -> Part:
    is_sized = any(crossing.sizing.culverts for crossing in study.crossings)
    blocks: list[Block] = []
    if study.info.is_inventory and is_sized:
        blocks += [Heading(2, "Culverts in order of risk", "risk"), risks(study), note(RISK_ORDER)]
    blocks += [*criteria_blocks(study), *rain_blocks(study)]
    if profiles := road_charts(study, relief):
        blocks += [Heading(2, "Long profile"), Group(profiles, "two")]
    if is_sized:
        blocks += [Heading(2, "Culvert schedule", "schedule"), schedule(study)]
    if study.crossings and (study.has(Position.area_km2) or not study.info.is_inventory):
        blocks += [Heading(2, "Catchments and flows"), flow_table(study), note(FLOWS_KEY), *gauge_blocks(study)]
    blocks += titled(Heading(2, "Pass or fail", "checks"), pass_or_fail(study), note(CHECKS_KEY))
    blocks += titled(Heading(2, "Ponds and ditch blocks", "ponds"), pond_table(study), note(PONDS_KEY))
    halves = (
        titled(Heading(2, "Quantities", "quantities"), bill(study)),
        titled(Heading(2, "Balance of areas", "balance"), balance(study)),
    )
    blocks.append(Group([Group(half) for half in halves if half], "two bill"))
    if decisions := [made for made in study.decisions if not reviewed_flag(made)]:
        rows = [[str(made.crossing_id), *decision_cells(made, formats_of(study))] for made in decisions]
        blocks += [Heading(2, "Decisions", "decisions"), TextTable(["Crossing", *DECISION_HEADINGS], rows)]
    blocks += [Heading(2, "What needs attention", "attention"), *_attention(study, differing)]
    blocks += titled(Heading(3, "Flags that were reviewed", "reviewed"), _reviews(study))
    blocks += titled(Heading(3, "Notes on method", "notes"), _flag_table(study, routine=True))
    return Part(blocks, style="tables")


def _attention(study: Study, differing: Sequence[int]) -> list[Block]:
    blocks: list[Block] = []
    if differing:
        words = highlighted("A stored number is not what its working gives") + " at crossing "
        cause = ". It was typed in, or a later step was not run again after an edit."
        blocks.append(Paragraph(words + crossing_links(differing) + cause))
    blocks.append(_flag_table(study, routine=False))
    if streams := open_stream_table(study):
        lost = highlighted("These streams reach the road, and their water is in no culvert.")
        blocks += [Heading(3, "Streams without a crossing", "open"), Paragraph(lost), streams]
    blocks += titled(Heading(3, "Sags that need a relief culvert"), sag_table(study))
    blocks += titled(Heading(3, "Ditches to check"), ditch_table(study, only_flagged=True))
    if warned := general_warnings(study):
        blocks.append(Bullets([Bullet(in_words(warning)) for warning in warned]))
    return blocks if any(blocks) else [Paragraph("Nothing was flagged.")]


def _reviews(study: Study) -> TextTable | None:
    rows = [
        [crossing_links([made.crossing_id]), bold(flag.title), formats_of(study).prose(flag.meaning), users(made.note)]
        for made in study.decisions
        if made.status == APPLIED and (flag := reviewed_flag(made))
    ]
    return TextTable(["Crossing", "Matter", "Meaning", "Note"], rows) if rows else None


def _flag_table(study: Study, routine: bool) -> TextTable | None:
    formats = formats_of(study)
    rows = []
    for flag in gravest_first({flag for crossing in study.crossings for flag in crossing.flags - crossing.reviewed}):
        if flag.routine == routine:
            numbers = [crossing.id for crossing in study.crossings if flag in crossing.flags - crossing.reviewed]
            where = "All" if len(numbers) == len(study.crossings) > 3 else crossing_links(numbers)
            title = failing(f"Do not use: {flag.title}") if flag.weight is Weight.STOP else bold(flag.title)
            remedy = [] if routine else [formats.prose(flag.remedy)]
            rows.append([title, formats.prose(flag.meaning), *remedy, where])
    return TextTable([] if routine else ["Matter", "Meaning", "Remedy", "Crossings"], rows) if rows else None
