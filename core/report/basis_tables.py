"""What the design rests on: its criteria and its rain."""

from collections.abc import Sequence
from math import inf, isinf

from ..calculation import figure
from ..catalog.culverts import CulvertOptions
from ..catalog.design_rain import StormOptions
from ..catalog.flows import PEAK_STEP, RainDepth
from ..catalog.quantities import Quantity as Q
from ..catalog.records import or_nan
from ..study.study import Study
from ..study.used_criteria import UsedCriteria, used_criteria
from .content import Block, Facts, FactTable, Group, Heading, Table, note
from .formatting import Formats, formats_of
from .markup import users


def criteria_blocks(study: Study) -> list[Block]:
    used = used_criteria(study)
    if not used.title:
        return []
    formats = formats_of(study)
    limits = [
        (key.title, "No limit" if isinf(limit) else formats.amount(limit, key.quantity))
        for key, limit in used.limits.items()
        if limit or key.name.endswith("freeboard_m")
    ]
    road_class = study.info.text(CulvertOptions.road_class)
    catalogue = [("Road class", road_class.replace("-", " "))] if road_class else []
    words = "Hydraulics follow FHWA HDS-5, and outlet protection FHWA HEC-14. Structures are not designed for strength."
    if not study.info.is_inventory:
        catalogue += _catalogue(used, formats)
        chosen = "Each culvert is the cheapest of these structures that meets the criteria, unless its size was typed."
        words = f"{chosen} {words}"
    return [Heading(2, "Design criteria"), Group([FactTable(limits), FactTable(catalogue)], "two"), note(words)]


def _catalogue(used: UsedCriteria, formats: Formats) -> Facts:
    facts = []
    for structure, ends in used.sizes.items():
        name = structure.replace("-", " ")
        sizes = " to ".join(dict.fromkeys(formats.size(size).removesuffix(f" {name}") for size in ends))
        if not isinf(fill_m := used.max_fill_m.get(structure, inf)):
            sizes += f"; fill to {formats.amount(fill_m, Q.LENGTH)}"
        facts.append(("Concrete pipe" if structure == "pipe" else name.capitalize(), sizes))
    for key, price in used.costs.items():
        shown = figure(price / formats.of(1.0, key.quantity))
        facts.append((key.title, f"{shown} {used.currency} per {formats.unit(key.quantity)}"))
    return facts


def rain_blocks(study: Study) -> list[Block]:
    depths = study.site.design_rain
    blocks: list[Block] = []
    for zone in dict.fromkeys(depth.rain_zone for depth in depths):
        if zone:
            blocks.append(Heading(3, "Zone " + users(zone)))
        blocks.append(_rain_table([depth for depth in depths if depth.rain_zone == zone], formats_of(study)))
    factor = study.info.number(StormOptions.climate_factor, PEAK_STEP, otherwise=1)
    words = "At a point." if factor == 1 else f"At a point, with a climate factor of {figure(factor)}."
    return [Heading(2, "Design rainfall"), *blocks, note(words)] if blocks else []


def _rain_table(depths: Sequence[RainDepth], formats: Formats) -> Table:
    depth_mm = {(or_nan(row.return_period), or_nan(row.duration_min)): row.depth_mm for row in depths}
    durations = sorted({minutes for _, minutes in depth_mm})
    headings = [f"{minutes / 60:g} h" if minutes >= 60 else f"{minutes:g} min" for minutes in durations]
    rows = [
        [f"{years:g} years", *(formats.number(depth_mm.get((years, minutes)), Q.DEPTH) for minutes in durations)]
        for years in dict.fromkeys(years for years, _ in depth_mm)
    ]
    return Table([formats.labelled("Depth", Q.DEPTH), *headings], rows)
