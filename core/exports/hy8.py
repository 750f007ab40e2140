"""The culverts as a project for FHWA's HY-8 8.0. Its cards hold feet and ft³/s, whatever units it shows."""

from datetime import date
from typing import NamedTuple

from ..catalog.culverts import CheckOptions, SizedCulvert
from ..catalog.quantities import FOOT
from ..catalog.records import or_nan
from ..errors import InputError, present
from ..feedback import Feedback
from ..hydraulics.culvert import Opening
from ..study.barrel_section import opening_of
from ..study.crossing import Crossing
from ..study.study import Study
from .swmm import CREST_M
from .wording import NO_CULVERT, Caveats, one_line, title_of

CIRCLE, BOX = 1, 2
CONCRETE, STEEL, SMOOTH_HDPE = 1, 2, 5
LISTED_FLOWS, CONSTANT_TAILWATER, TAILWATER_ROWS = 1, 6, 12
DAY_ZERO = date(1899, 12, 30)


class Kind(NamedTuple):
    shape: int
    material: int
    edge: int  # its place in HY-8's list for that shape and material


# By the inlet's SWMM code.
KINDS = {
    **{code: Kind(CIRCLE, CONCRETE, edge) for code, edge in {1: 0, 2: 2, 3: 1}.items()},
    **{code: Kind(CIRCLE, STEEL, edge) for code, edge in {4: 2, 5: 1, 6: 0, 7: 3, 8: 4}.items()},
    **{code: Kind(BOX, CONCRETE, edge) for code, edge in {9: 3, 10: 4, 11: 5, 12: 7, 13: 6, 15: 2, 16: 1}.items()},
}
PLASTIC_KINDS = {code: Kind(CIRCLE, SMOOTH_HDPE, edge) for code, edge in {1: 0, 5: 4, 6: 3, 7: 1, 8: 2}.items()}


class Cards(list[str]):
    def add(self, name: str, *values: object) -> None:
        cells = (f"{value:<10.6f}" if isinstance(value, float) else str(value) for value in values)
        self.append(f"{name:<20} {' '.join(cells)}" if values else name)


def _quoted(text: str) -> str:
    return '"' + one_line(text).replace('"', "'") + '"'


def hy8_project(study: Study, feedback: Feedback) -> str:
    body = Cards()
    caveats = Caveats("The HY-8 project")
    count = 0
    for crossing in study.crossings:
        culvert = crossing.culvert
        opening = opening_of(culvert)
        if opening is None or not culvert.flow_m3s:
            caveats.add(crossing, NO_CULVERT)
        elif not (opening.inlet.shape.is_round or opening.inlet.shape.is_rectangular):
            caveats.add(crossing, "leaves out {}: choose ellipses and arches from HY-8's own lists of sizes.")
        elif opening.buried_m and not opening.inlet.shape.is_rectangular:
            caveats.add(crossing, "leaves out {}: enter an embedded pipe in HY-8, which has other inlets for it.")
        elif (kind := _kind(culvert, opening)) is None:
            caveats.add(crossing, f"leaves out {{}}: HY-8 has no inlet {opening.inlet.name}.")
        elif culvert.crest_elev_m is None or culvert.road_width_m is None:
            caveats.add(crossing, "leaves out {}, where the road has no level or width.")
        else:
            count += 1
            _add_crossing(body, study, crossing, opening, kind)
            for words in _differences(crossing, opening):
                caveats.add(crossing, words)
    caveats.tell(feedback)
    if not count:
        raise InputError(f"{study.label}: has no culvert that HY-8 can take. Size pipes or boxes first.")
    head = Cards(["HY8PROJECTFILE80", ""])
    head.add("UNITS", 0 if study.presentation.units.is_us else 1)
    head.add("WSPOPTION", 2)
    head.add("EXITLOSSOPTION", 0)
    head.add("PROJTITLE", one_line(study.presentation.project))
    head.add("PROJDESIGNER", "")
    head.add("STARTPROJNOTES", "")
    head.add("ENDPROJNOTES")
    head.add("PROJDATE", float((date.today() - DAY_ZERO).days))
    head.add("NUMCROSSINGS", count)
    return "\r\n".join([*head, *body, "ENDPROJECTFILE"])


def _kind(culvert: SizedCulvert, opening: Opening) -> Kind | None:
    code = opening.inlet.swmm_code
    return (PLASTIC_KINDS.get(code) if culvert.structure == "plastic-pipe" else None) or KINDS.get(code)


def _differences(crossing: Crossing, opening: Opening) -> list[str]:
    """Says why HY-8 will not find the study's headwater."""
    culvert = crossing.culvert
    is_drowned = False
    if curve := crossing.sizing.curve:
        at_check = curve.where(abs(curve.flow_m3s - or_nan(culvert.check_m3s)) < 1e-6)
        is_higher = at_check.tailwater_elev_m > or_nan(culvert.tailwater_elev_m) + 0.01
        is_drowned = bool((is_higher & (at_check.outlet_control_m > at_check.inlet_control_m)).any())
    found = {
        "has only the open part of the embedded box at {}, with the mean roughness of bed and walls.": opening.buried_m,
        "cannot hold the entrance loss given at {}: HY-8 takes that of the inlet.": (
            opening.entrance_loss != opening.inlet.entrance_loss
        ),
        f"has a level crest {CREST_M:g} m long at {{}}, where water passes over the road. Enter the road's profile.": (
            culvert.road_m3s or culvert.check_road_m3s
        ),
        "has no drop inlet, whose lip sets the headwater at {}.": culvert.control == "lip",
        "keeps the design tailwater in the check flood, whose headwater may so be too low at {}.": is_drowned,
    }
    return [words for words, holds in found.items() if holds]


def _flows(culvert: SizedCulvert) -> list[tuple[float, str]]:
    """HY-8 needs two or more, in rising order."""
    design_m3s = present(culvert.flow_m3s)
    years = culvert.return_period
    flows = [(design_m3s / 2, "Half of design"), (design_m3s, f"Design, {years:g} year" if years else "Design")]
    if culvert.check_m3s and all(abs(culvert.check_m3s - flow_m3s) > 1e-6 for flow_m3s, _ in flows):
        flows.append((culvert.check_m3s, "Check"))
    return sorted(flows)


def _add_crossing(cards: Cards, study: Study, crossing: Crossing, opening: Opening, kind: Kind) -> None:
    culvert = crossing.culvert
    name = _quoted(title_of(crossing))
    flows = _flows(culvert)
    crest_ft = present(culvert.crest_elev_m) / FOOT
    cards.add("STARTCROSSING", name)
    cards.add("STARTCROSSNOTES", _quoted(crossing.place))
    cards.add("DISCHARGERANGE", 0.0, 0.0, 0.0)
    cards.add("DISCHARGEMETHOD", LISTED_FLOWS)
    cards.add("DISCHARGEXYUSER", len(flows))
    for flow_m3s, label in flows:
        cards.add("DISCHARGEXYUSER_Y", flow_m3s / FOOT**3)
        cards.add("DISCHARGEXYUSER_NAME", _quoted(label))
    bed_m = present(culvert.outlet_invert_m) + opening.buried_m
    tailwater_m = max(bed_m, or_nan(culvert.tailwater_elev_m))
    cards.add("TAILWATERTYPE", CONSTANT_TAILWATER)
    cards.add("CHANNELGEOMETRY", 0.0, 0.0, 0.0, 0.0, bed_m / FOOT)
    cards.add("NUMRATINGCURVE", TAILWATER_ROWS)
    for row in range(TAILWATER_ROWS):
        cards.add("" if row else "TWRATINGCURVE", tailwater_m / FOOT, 0.0, 0.0, 0.0)
    cards.add("ROADWAYSHAPE", 1)
    cards.add("ROADWIDTH", present(culvert.road_width_m) / FOOT)
    cards.add("WEIRCOEFF", 0.0)
    cards.add("SURFACE", 2 if study.info.text(CheckOptions.road_surface) == "gravel" else 1)
    cards.add("NUMSTATIONS", 2)
    cards.add("ROADWAYSECDATA", 0.0, crest_ft)
    cards.add("ROADWAYPOINT", CREST_M / FOOT, crest_ft)
    cards.add("NUMCULVERTS", 1)
    _add_culvert(
        cards, culvert, opening, kind, _quoted(study.presentation.units.size(culvert.culvert).replace("×", "x"))
    )
    cards.add("ENDCROSSING", name)


def _add_culvert(cards: Cards, culvert: SizedCulvert, opening: Opening, kind: Kind, name: str) -> None:
    barrel = opening.barrel(1, 0)
    inlet_ft = (present(culvert.inlet_invert_m) + opening.buried_m) / FOOT
    outlet_ft = (present(culvert.outlet_invert_m) + opening.buried_m) / FOOT
    cards.add("STARTCULVERT", name)
    cards.add("CULVERTSHAPE", kind.shape)
    cards.add("CULVERTMATERIAL", kind.material)
    cards.add("BROKENCULVERT", 0)
    cards.add("INLETTYPE", 1)
    cards.add("INLETEDGETYPE", 0)  # of older versions, but still needed
    cards.add("INLETEDGETYPE71", kind.edge)
    cards.add("IMPINLETEDGETYPE", 1)
    cards.add("BARRELDATA", barrel.span_m / FOOT, barrel.rise_m / FOOT, barrel.manning_n, barrel.manning_n)
    cards.add("EMBEDDEPTH", 0.0)
    cards.add("BARRELGEOMETRY", 0.0, 0.0, 0.0, 0.0, opening.full[0] / FOOT**2)
    cards.add("EMBANKMENTTYPE", 2)  # given by its inverts
    cards.add("NUMBEROFBARRELS", opening.barrels)
    cards.add("INVERTDATA", 0.0, inlet_ft, present(culvert.length_m) / FOOT, outlet_ft)
    cards.add("STARTCULVNOTES", '""')
    cards.add("ENDCULVNOTES")
    cards.add("ROADCULVSTATION", 0.0)
    cards.add("BARRELSPACING", 0.0)
    cards.add("ENDCULVERT", name)
