"""What is to be built in all, and where the road's water goes."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from ..catalog import gravest_first
from ..catalog.culverts import DitchBlock, SizedCulvert
from ..catalog.ditches import Ditch, Sag
from ..catalog.drainage import WAYS, BalanceEntry
from ..catalog.quantities import Quantity as Q
from ..catalog.records import Field, Record
from ..study.crossing import Crossing
from ..study.study import Study
from ..study.used_criteria import used_criteria
from .content import Table
from .formatting import MISSING, cost, formats_of
from .markup import bold
from .schedules import listed

WORKS = {
    "Concrete in end walls, wingwalls, cut-offs and drop inlets": SizedCulvert.concrete_m3,
    "Stone paving between wingwalls": SizedCulvert.paving_m2,
    "Riprap at outlets": SizedCulvert.riprap_m3,
    "Excavation for riprap, drop inlets and outfalls": SizedCulvert.excavation_m3,
}
DITCH_KINDS = {"side": "Side ditch", "median": "Median ditch", "interceptor": "Interceptor ditch", "chute": "Chute"}


def _total(records: Iterable[Record], field: Field[float | None]) -> float:
    return sum(record[field] or 0 for record in records)


def bill(study: Study) -> Table | None:
    formats = formats_of(study)
    culverts = [crossing.culvert for crossing in study.crossings if crossing.culvert.cost is not None]
    if not culverts:
        return None

    def row(item: str, records: Sequence[Record], field: Field, is_counted: bool = True) -> list[str]:
        amount = formats.of(_total(records, field), field.quantity)
        return [item, str(len(records)) if is_counted else "", f"{amount:,.0f}", formats.unit(field.quantity)]

    by_size = defaultdict(list)
    for culvert in sorted(culverts, key=lambda own: (own.structure, own.span_m, own.rise_m, own.barrels)):
        by_size[formats.size(culvert.culvert)].append(culvert)
    by_lining = defaultdict(list)
    for ditch in study.site.ditches:
        by_lining[f"{DITCH_KINDS.get(ditch.kind, 'Ditch')}: {ditch.lining or 'no lining stands'}"].append(ditch)
    rows = [row(size, own, SizedCulvert.length_m) for size, own in by_size.items()]
    rows += [row(item, culverts, field, is_counted=False) for item, field in WORKS.items()]
    if blocks := [block for crossing in study.crossings for block in crossing.sizing.blocks]:
        rows.append(row(f"Ditch blocks, costing {cost(_total(blocks, DitchBlock.cost))}", blocks, DitchBlock.fill_m3))
    rows += [row(item, by_lining[item], Ditch.length_m) for item in sorted(by_lining)]
    words = (
        f"At the criteria's prices the culverts cost {cost(_total(culverts, SizedCulvert.cost))} "
        f"{used_criteria(study).currency}, without ditches, fill or dissipators. That is for comparing sizes, and is "
        "no estimate. A length is that of the culvert, however many barrels it has."
    )
    if left_out := len(study.crossings) - len(culverts):
        words += f" {left_out} crossings have no culvert, and are left out."
    return Table(["Item", "Number", "Quantity", ""], rows, (0, 3), [words])


def pond_table(study: Study) -> Table | None:
    """Lists the crossings that have a ditch block, or whose ponds spill or are spilt into."""
    formats = formats_of(study)
    columns = {
        "Pond level": SizedCulvert.pond_elev_m,
        "Spill": SizedCulvert.spill_m3s,
        "Level in check flood": SizedCulvert.check_pond_elev_m,
        "Spill in check flood": SizedCulvert.check_spill_m3s,
    }
    takers = {crossing.culvert.spills_to_id for crossing in study.crossings}
    rows: list[tuple[Crossing, list[str]]] = []
    for crossing in study.crossings:
        culvert = crossing.culvert
        blocks = "; ".join(
            f"{study.station(crossing.position.road_id, block.chainage_m, block.station)} {block.side}, crest "
            f"{formats.value(block, DitchBlock.crest_elev_m)}, {formats.value(block, DitchBlock.height_m, True)} high"
            for block in crossing.sizing.blocks
        )
        if blocks or culvert.spills_to or crossing.id in takers:
            cells = [formats.cell(culvert, field) for field in columns.values()]
            rows.append((crossing, [*cells, culvert.spills_to or MISSING, blocks or MISSING]))
    headings = [*(formats.labelled(title, field.quantity) for title, field in columns.items()), "To", "Ditch blocks"]
    return listed(study, headings, [len(columns), len(columns) + 1], rows) if rows else None


def balance(study: Study) -> Table | None:
    formats = formats_of(study)
    total_km2 = _total(study.site.balance, BalanceEntry.area_km2)
    if not total_km2:
        return None
    rows: list[Sequence[str]] = []
    for way, words in WAYS.items():
        if area_km2 := _total((entry for entry in study.site.balance if entry.way == way), BalanceEntry.area_km2):
            rows.append([words, formats.number(area_km2, Q.AREA), f"{100 * area_km2 / total_km2:.1f}"])
    rows.append([bold("All that reaches the road"), bold(formats.number(total_km2, Q.AREA)), bold("100")])
    return Table(["Where it goes", formats.labelled("Area", Q.AREA), "%"], rows)


def ditch_table(study: Study, only_flagged: bool = False) -> Table | None:
    formats = formats_of(study)
    numbers = {"Flow": Ditch.flow_m3s, "Depth": Ditch.depth_m, "Velocity": Ditch.velocity_ms}
    rows = []
    for ditch in study.site.ditches:
        flags = "; ".join(flag.title for flag in gravest_first(ditch.flags) if not flag.routine)
        if flags or not only_flagged:
            ends = [study.station(ditch.road_id, end_m) for end_m in (ditch.start_m, ditch.end_m)]
            place = [formats.cell(ditch, Ditch.ditch_id), ditch.road_id, f"{ditch.kind} {ditch.side}", *ends]
            rows.append([*place, *(formats.cell(ditch, field) for field in numbers.values()), ditch.lining, flags])
    titles = [formats.labelled(title, field.quantity) for title, field in numbers.items()]
    return (
        Table(["No.", "Road", "Kind", "From", "To", *titles, "Lining", "Check"], rows, (1, 2, 8, 9)) if rows else None
    )


def open_stream_table(study: Study) -> Table | None:
    formats = formats_of(study)
    rows = [
        [stream.road_id or MISSING, stream.station or MISSING, formats.number(stream.area_km2, Q.AREA)]
        for stream in study.site.open_streams
    ]
    return Table(["Road", "Station", formats.labelled("Area", Q.AREA)], rows) if rows else None


def sag_table(study: Study) -> Table | None:
    formats = formats_of(study)
    rows = [
        [sag.road_id, sag.station, formats.cell(sag, Sag.area_km2), formats.cell(sag, Sag.flow_m3s)]
        for sag in study.site.sags
    ]
    headings = ["Road", "Station", formats.labelled("Area", Q.AREA), formats.labelled("Flow", Q.FLOW)]
    return Table(headings, rows) if rows else None
