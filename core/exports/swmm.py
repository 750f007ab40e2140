"""The study as an input file for EPA SWMM 5.

Crossing 7 has the rain gauge G7 and subcatchment S7, which drains to the node IN7. The culvert C7 and the road R7 lead
to OUT7, and the channels CH7_1, CH7_2, … on to the next crossing down, or to the outfall END7.
"""

from collections import defaultdict
from datetime import datetime, timedelta
from math import ceil

import numpy as np
import shapely

from .. import __version__
from ..catalog.culverts import CheckOptions
from ..catalog.flows import HydrographSeries
from ..catalog.records import or_nan
from ..feedback import Feedback
from ..hydraulics.barrel import section
from ..hydraulics.culvert import Culvert, Opening
from ..hydraulics.drop_inlet import WEIR_COEFFICIENT
from ..hydraulics.shapes import SHAPES
from ..runoff.travel_time import bankfull_width_m
from ..study.barrel_section import laid_culvert, opening_of
from ..study.crossing import Crossing
from ..study.register import outlines_of
from ..study.study import Study
from ..terrain.grid import ground_distance_m
from .storms import hydrograph_ia_ratio, storms_of
from .swmm_runoff import OVERLAND_N, Subcatchment, downstream_ids, subcatchment
from .wording import NO_STORM, OTHER_PERIOD, SCALED_FLOW, Caveats, one_line

START = datetime(2000, 1, 1)
NODE_DEPTH_M, CHANNEL_DEPTH_M, CHANNEL_SIDES = 40.0, 15.0, 4.0
TAIL_M, CREST_M, LEAST_SLOPE, USUAL_N = 30.0, 30.0, 0.003, 0.04
REACH_M, MOST_REACHES, OUTLINE_POINTS = 200.0, 20, 33
POOL_M2_PER_M3S, LEAST_POOL_M2 = 10.0, 10.0
MITERED = (
    "can give a much higher headwater at {}: for a mitered inlet SWMM adds 7.0 times the barrel's slope to HW/D, and "
    "HDS-5 adds 0.7 times."
)

HEADINGS = {
    "TITLE": "",
    "OPTIONS": "",
    "RAINGAGES": "Name Format Interval SCF Source",
    "SUBCATCHMENTS": "Name Gauge Outlet Area(ha) %Imperv Width %Slope CurbLen",
    "SUBAREAS": "Name N-Imperv N-Perv S-Imperv S-Perv %Zero RouteTo",
    "INFILTRATION": "Name CurveNumber Unused DryDays",
    "JUNCTIONS": "Name Invert MaxDepth InitDepth SurDepth Aponded",
    "OUTFALLS": "Name Invert Type",
    "STORAGE": "Name Invert MaxDepth InitDepth Shape A1 A2 Area SurDepth Fevap",
    "CONDUITS": "Name From To Length Roughness InOffset OutOffset",
    "WEIRS": "Name From To Type CrestHeight Qcoeff Gated EndCon EndCoeff Surcharge RoadWidth RoadSurface",
    "XSECTIONS": "Link Shape Geom1 Geom2 Geom3 Geom4 Barrels CulvertCode",
    "LOSSES": "Link Entry Exit Average",
    "CURVES": "Name Type Depth/Rise Width/Rise",
    "TIMESERIES": "Name Time Rain(mm)",
    "REPORT": "",
    "COORDINATES": "Node X Y",
    "POLYGONS": "Subcatchment X Y",
}


class Sections(defaultdict[str, list[str]]):
    def add(self, name: str, *cells: object) -> None:
        texts = (f"{round(cell, 6):.12g}" if isinstance(cell, float) else str(cell) for cell in cells)
        self[name].append(" ".join(f"{text:<11}" for text in texts).rstrip())


def swmm_input(study: Study, feedback: Feedback) -> str:
    storms = storms_of(study)
    caveats = Caveats("The SWMM model")
    for crossing in study.crossings:
        if crossing.id not in storms:
            caveats.add(crossing, NO_STORM)
        elif crossing.sizing.culverts and opening_of(crossing.culvert) is None:
            caveats.add(crossing, "lets the stream run through {}, where no culvert was sized.")
        elif crossing.is_sized_for_another_period:
            caveats.add(crossing, OTHER_PERIOD)
        elif crossing.floods.is_scaled:
            caveats.add(crossing, SCALED_FLOW)
        if crossing.culvert.spill_m3s:
            caveats.add(crossing, "has no spill along the road at {}, so its ponds differ from the study's.")
        if crossing.id in storms and (opening := opening_of(crossing.culvert)) and "mitered" in opening.inlet.edge:
            caveats.add(crossing, MITERED)
    caveats.tell(feedback)

    shapes = {number: shape for number, shape in outlines_of(study.crossings).items() if shape}
    below = downstream_ids([storm.crossing for storm in storms.values()], shapes)
    above = defaultdict(list)
    for number, receiver in below.items():
        above[receiver].append(number)
    sections = Sections(list)
    _add_options(sections, study, [storm.series for storm in storms.values()])
    for number, storm in storms.items():
        if part := subcatchment(storm, [storms[upper] for upper in above[number]], hydrograph_ia_ratio(study)):
            _add_subcatchment(sections, number, part)
            if number in shapes:
                _add_outline(sections, number, shapes[number], [shapes.get(upper) for upper in above[number]])
        start = _add_structure(sections, study, storm.crossing)
        _add_channel(sections, study, start, storm.crossing, study.by_id[below[number]] if number in below else None)
    blocks = [
        "\n".join([f"[{name}]", *([f";;{heading}"] if heading else []), *sections[name]])
        for name, heading in HEADINGS.items()
        if sections[name]
    ]
    return "\n\n".join(blocks) + "\n"


def _place_of(crossing: Crossing) -> np.ndarray | None:
    return shapely.get_coordinates(crossing.point)[-1] if crossing.point else None


def _add_options(sections: Sections, study: Study, storms: list[HydrographSeries]) -> None:
    title = f"CrossDrain {__version__}: the {storms[0].return_period[0]:g}-year storm."
    sections["TITLE"].append(f"{title} {one_line(study.presentation.project)}".rstrip())
    end = START + timedelta(hours=np.ceil(2 * max(series.time_h[-1] for series in storms)))
    options = {
        "FLOW_UNITS": "CMS",
        "INFILTRATION": "CURVE_NUMBER",
        "FLOW_ROUTING": "DYNWAVE",
        "LINK_OFFSETS": "DEPTH",
        "MIN_SLOPE": "0.01",
        "START_DATE": f"{START:%m/%d/%Y}",
        "START_TIME": "00:00:00",
        "END_DATE": f"{end:%m/%d/%Y}",
        "END_TIME": f"{end:%H:%M:%S}",
        "REPORT_STEP": "00:01:00",
        "WET_STEP": "00:00:30",
        "DRY_STEP": "00:01:00",
        "ROUTING_STEP": "2",
        "VARIABLE_STEP": "0.75",
    }
    sections["OPTIONS"] += [f"{name:<14}{value}" for name, value in options.items()]
    sections["REPORT"] += ["INPUT YES", "SUBCATCHMENTS ALL", "NODES ALL", "LINKS ALL"]


def _clock(minutes: int) -> str:
    return f"{minutes // 60}:{minutes % 60:02d}"


def _add_subcatchment(sections: Sections, number: int, part: Subcatchment) -> None:
    name = f"S{number}"
    gauge = f"G{number}"
    sections.add("RAINGAGES", gauge, "VOLUME", _clock(part.step_min), 1, "TIMESERIES", gauge)
    sections["TIMESERIES"] += [
        f"{gauge} {_clock(step * part.step_min)} {depth:.5f}" for step, depth in enumerate(part.rain_mm.tolist())
    ]
    sections.add("SUBCATCHMENTS", name, gauge, f"IN{number}", 100 * part.area_km2, 0, part.width_m, 100 * part.slope, 0)
    sections.add("SUBAREAS", name, 0.015, OVERLAND_N, 0, part.depression_mm, 0, "OUTLET")
    sections.add("INFILTRATION", name, part.cn, 0, 7)


def _add_outline(
    sections: Sections, number: int, whole: shapely.Geometry, upstream: list[shapely.Geometry | None]
) -> None:
    """SWMM draws one ring, so it gets the largest."""
    local = shapely.difference(shapely.make_valid(whole), shapely.union_all(shapely.make_valid(upstream)))
    largest = max(shapely.get_parts(local), key=lambda part: part.area, default=None)
    if isinstance(largest, shapely.Polygon) and largest.area:
        for x, y in largest.simplify(largest.area**0.5 / 50).exterior.coords[:-1]:
            sections.add("POLYGONS", f"S{number}", x, y)


def _inverts_m(crossing: Crossing) -> tuple[float, float]:
    """In a barrel that is embedded, they are those of the bed."""
    if laid := laid_culvert(crossing.culvert):
        return laid.inlet_invert_m + laid.opening.buried_m, laid.outlet_invert_m + laid.opening.buried_m
    levels_m = (crossing.ground.dem_bed_m, crossing.catchment.outlet_elev_m)
    bed_m = next((level_m for level_m in levels_m if level_m is not None), 0.0)
    return bed_m, bed_m


def _cross_section(sections: Sections, number: int, opening: Opening) -> tuple[object, ...]:
    """Describes the part that is open."""
    barrel = opening.barrel(1, 0)
    span_m = barrel.span_m
    rise_m = barrel.rise_m
    shape = opening.inlet.shape
    if shape.is_rectangular:
        return "RECT_CLOSED", rise_m, span_m, 0, 0
    if shape.is_round and not opening.buried_m:
        return "CIRCULAR", rise_m, 0, 0, 0
    if shape is SHAPES["arch"] and not opening.buried_m:
        # SWMM's ARCH has another outline. This shape is a circular crown on walls, and refuses walls of no height.
        crown_m = min(rise_m, span_m / 2)
        radius_m = (span_m**2 / 4 + crown_m**2) / (2 * crown_m)
        return "MODBASKETHANDLE", max(rise_m, crown_m + 1e-4), span_m, radius_m, 0
    # Any other goes by its outline. SWMM's own ellipse would take its area from the rise alone.
    for index, share in enumerate(((1 - np.cos(np.linspace(0, np.pi, OUTLINE_POINTS))) / 2).tolist()):
        width_m = section(barrel, share * rise_m)[2]
        sections.add("CURVES", f"SHAPE{number}", "" if index else "SHAPE", share, width_m / rise_m)
    return "CUSTOM", rise_m, f"SHAPE{number}", 0, 0


def _add_structure(sections: Sections, study: Study, crossing: Crossing) -> str:
    """Returns the node at which the water leaves it."""
    number = crossing.id
    culvert = crossing.culvert
    inlet_m, outlet_m = _inverts_m(crossing)
    inlet = f"IN{number}"
    sections["STORAGE"].append(";" + one_line(f"Crossing {number}, {crossing.place}. {culvert.culvert}"))
    # With no surface at all the headwater oscillates. This pool is too small to lower the peak.
    pool_m2 = max(POOL_M2_PER_M3S * max(culvert.flow_m3s or 0, crossing.floods.q_design or 0), LEAST_POOL_M2)
    sections.add("STORAGE", inlet, inlet_m, NODE_DEPTH_M, 0, "FUNCTIONAL", 0, 0, round(pool_m2), 0, 0)
    _add_place(sections, inlet, _place_of(crossing))
    if (laid := laid_culvert(culvert)) is None:
        return inlet
    opening = laid.opening
    outlet = f"OUT{number}"
    sections.add("JUNCTIONS", outlet, outlet_m, NODE_DEPTH_M, 0, 0, 0)
    _add_place(sections, outlet, _place_of(crossing), _south(study, laid.length_m))
    mouth = _add_drop_inlet(sections, crossing, laid, round(pool_m2)) if laid.inlet_drop_m else inlet
    sections.add("CONDUITS", f"C{number}", mouth, outlet, laid.length_m, opening.barrel(1, 0).manning_n, 0, 0)
    outline = _cross_section(sections, number, opening)
    sections.add("XSECTIONS", f"C{number}", *outline, opening.barrels, opening.inlet.swmm_code)
    sections.add("LOSSES", f"C{number}", opening.entrance_loss, 1, 0)
    if (crest_m := or_nan(culvert.crest_elev_m) - inlet_m) > 0:
        road = culvert.road_width_m or 0.0, study.info.text(CheckOptions.road_surface).upper() or "PAVED"
        sections.add("WEIRS", f"R{number}", inlet, outlet, "ROADWAY", crest_m, 1.66, "NO", 0, 0, "NO", *road)
        sections.add("XSECTIONS", f"R{number}", "RECT_OPEN", CHANNEL_DEPTH_M, CREST_M, 0, 0)
    return outlet


def _add_drop_inlet(sections: Sections, crossing: Crossing, laid: Culvert, pool_m2: int) -> str:
    """Adds the lip and the pit, and returns the pit's node."""
    number = crossing.id
    pit = f"PIT{number}"
    sections.add("STORAGE", pit, _inverts_m(crossing)[0], NODE_DEPTH_M, 0, "FUNCTIONAL", 0, 0, pool_m2, 0, 0)
    _add_place(sections, pit, _place_of(crossing))
    lip = "TRANSVERSE", laid.inlet_drop_m, WEIR_COEFFICIENT, "NO", 0, 0, "NO"
    sections.add("WEIRS", f"LIP{number}", f"IN{number}", pit, *lip)
    length_m = laid.opening.lip_length_m(laid.inlet_drop_m)
    sections.add("XSECTIONS", f"LIP{number}", "RECT_OPEN", CHANNEL_DEPTH_M, length_m, 0, 0)
    return pit


def _south(study: Study, distance_m: float) -> np.ndarray:
    """Gives about that far on the map, so that the nodes of one crossing can be told apart."""
    return np.array([0, -distance_m / (111_000 if study.crs and study.crs.is_geographic else 1)])


def _add_place(sections: Sections, node: str, place: np.ndarray | None, offset: np.ndarray | float = 0.0) -> None:
    if place is not None:
        sections.add("COORDINATES", node, *(place + offset).tolist())


def _add_channel(sections: Sections, study: Study, start: str, crossing: Crossing, lower: Crossing | None) -> None:
    """It runs straight to the next crossing down, in reaches short enough for the solver, or else to an outfall."""
    number = crossing.id
    laid = laid_culvert(crossing.culvert)
    top_m = _inverts_m(crossing)[1]
    place = _place_of(crossing)
    length_m = TAIL_M
    way = np.zeros(2)
    if lower is None:
        end = f"END{number}"
        foot_m = top_m - TAIL_M * max(laid.slope if laid else crossing.ground.dem_slope or 0, LEAST_SLOPE)
        sections.add("OUTFALLS", end, foot_m, "NORMAL")
        _add_place(sections, end, place, _south(study, TAIL_M + (laid.length_m if laid else 0)))
    else:
        end = f"IN{lower.id}"
        foot_m = _inverts_m(lower)[0]
        if place is not None and (next_place := _place_of(lower)) is not None:
            way = next_place - place
            length_m = ground_distance_m(study.map_crs, place[None], next_place[None])[0]
        length_m = max(length_m, TAIL_M, 2 * abs(top_m - foot_m))
    count = min(ceil(length_m / REACH_M), MOST_REACHES)
    nodes = [start, *(f"N{number}_{reach}" for reach in range(1, count)), end]
    width_m = max(bankfull_width_m(crossing.drained_km2), laid.opening.barrels * laid.opening.span_m if laid else 0)
    manning_n = study.info.number(CheckOptions.tailwater_n, otherwise=USUAL_N)
    for reach in range(count):
        if reach:
            sections.add("JUNCTIONS", nodes[reach], top_m + (foot_m - top_m) * reach / count, NODE_DEPTH_M, 0, 0, 0)
            _add_place(sections, nodes[reach], place, way * reach / count)
        name = f"CH{number}_{reach + 1}"
        sections.add("CONDUITS", name, *nodes[reach : reach + 2], length_m / count, manning_n, 0, 0)
        sections.add("XSECTIONS", name, "TRAPEZOIDAL", CHANNEL_DEPTH_M, width_m, CHANNEL_SIDES, CHANNEL_SIDES, 1)
