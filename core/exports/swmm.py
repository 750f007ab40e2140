"""The study as an input file for EPA SWMM 5.

Crossing 7 has the rain gauge G7 and subcatchment S7, which drains to the node IN7. The culvert C7 and the road R7 lead
to OUT7, and the channels CH7_1, CH7_2, … on to the next crossing down, or to the outfall END7.
"""

from collections import defaultdict
from datetime import datetime, timedelta
from math import ceil, isnan

import geopandas as gpd
import numpy as np
import shapely

from .. import __version__
from ..feedback import Feedback
from ..hydraulics.barrel import section
from ..hydraulics.culvert import Opening
from ..runoff.travel_time import bankfull_width_m
from ..study.findings import Crossing, Findings, opening_of
from ..terrain.grid import ground_distance_m
from .swmm_runoff import OVERLAND_N, Subcatchment, downstream_ids, has_storm, outlines, subcatchment
from .wording import NO_STORM, OTHER_PERIOD, Caveats, one_line

START = datetime(2000, 1, 1)
NODE_DEPTH_M, CHANNEL_DEPTH_M, CHANNEL_SIDES = 40.0, 15.0, 4.0
TAIL_M, CREST_M, LEAST_SLOPE, USUAL_N = 30.0, 30.0, 0.003, 0.04
REACH_M, MOST_REACHES, OUTLINE_POINTS = 200.0, 20, 33
POOL_M2_PER_M3S, LEAST_POOL_M2 = 10.0, 10.0
MITERED = (
    "can give a much higher headwater at {}: for a mitered inlet SWMM adds 7.0 times the barrel's slope to HW/D, and "
    "HDS-5 adds 0.7 times."
)
Places = dict[int, np.ndarray]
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


def swmm_input(study: Findings, feedback: Feedback) -> str:
    crossings = {each.id: each for each in study.crossings if has_storm(each)}
    caveats = Caveats("The SWMM model")
    for each in study.crossings:
        if each.id not in crossings:
            caveats.add(each, NO_STORM)
        elif each.culvert and opening_of(each.culvert) is None:
            caveats.add(each, "lets the stream run through {}, where no culvert was sized.")
        elif each.is_sized_for_another_period:
            caveats.add(each, OTHER_PERIOD)
        if each.id in crossings and (opening := opening_of(each.culvert)) and "mitered" in opening.inlet.edge:
            caveats.add(each, MITERED)
    caveats.tell(feedback)
    shapes, places = outlines(study), _places(study)
    below = downstream_ids(list(crossings.values()), shapes)
    above = defaultdict(list)
    for identifier, receiver in below.items():
        above[receiver].append(crossings[identifier])

    sections = Sections(list)
    _add_options(sections, study, list(crossings.values()))
    for identifier, crossing in crossings.items():
        if part := subcatchment(crossing, above[identifier], study.number("hydrographs", "ia_ratio", 0.2)):
            _add_subcatchment(sections, identifier, part)
            if identifier in shapes:
                _add_outline(
                    sections, identifier, shapes[identifier], [shapes.get(each.id) for each in above[identifier]]
                )
        start = _add_structure(sections, study, crossing, places.get(identifier))
        lower = crossings[below[identifier]] if identifier in below else None
        _add_channel(sections, study, start, crossing, lower, places)
    blocks = [
        "\n".join([f"[{name}]", *[f";;{heading}"] * bool(heading), *sections[name]])
        for name, heading in HEADINGS.items()
        if sections[name]
    ]
    return "\n\n".join(blocks) + "\n"


def _places(study: Findings) -> Places:
    table = study.results.crossings
    if not isinstance(table, gpd.GeoDataFrame) or table.crs is None:
        return {}
    points, rows = shapely.get_coordinates(table.geometry, return_index=True)
    return dict(zip(study.results.identifiers[rows].tolist(), points, strict=True))


def _add_options(sections: Sections, study: Findings, crossings: list[Crossing]) -> None:
    years = crossings[0].flood["return_period"][0]
    sections["TITLE"] += [f"CrossDrain {__version__}: the {years:g}-year storm. {one_line(study.project)}".rstrip()]
    end = START + timedelta(hours=np.ceil(2 * max(each.flood["time_h"][-1] for each in crossings)))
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
    name, gauge = f"S{number}", f"G{number}"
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
    """Of the bed, in a barrel that is embedded."""
    culvert = crossing.culvert
    if opening := opening_of(culvert):
        return culvert["inlet_invert_m"] + opening.buried_m, culvert["outlet_invert_m"] + opening.buried_m
    levels_m = [crossing.fields[name] for name in ("dem_bed_m", "outlet_elev_m")]
    bed_m = next((level for level in levels_m if not isnan(level)), 0.0)
    return bed_m, bed_m


def _cross_section(sections: Sections, number: int, opening: Opening) -> tuple[object, ...]:
    """The part that is open."""
    barrel = opening.barrel(1, 0)
    span_m, rise_m = barrel.span_m, barrel.rise_m
    if opening.inlet.shape == "box":
        return "RECT_CLOSED", rise_m, span_m, 0, 0
    if opening.buried_m or opening.inlet.shape == "ellipse":  # SWMM's own ellipse takes its area from the rise alone
        for index, share in enumerate(((1 - np.cos(np.linspace(0, np.pi, OUTLINE_POINTS))) / 2).tolist()):
            width_m = section(barrel, share * rise_m)[2]
            sections.add("CURVES", f"SHAPE{number}", "" if index else "SHAPE", share, width_m / rise_m)
        return "CUSTOM", rise_m, f"SHAPE{number}", 0, 0
    if opening.inlet.shape == "circle":
        return "CIRCULAR", rise_m, 0, 0, 0
    # SWMM's ARCH has another outline. This shape is a circular crown on walls, and refuses walls of no height.
    crown_m = min(rise_m, span_m / 2)
    radius_m = (span_m**2 / 4 + crown_m**2) / (2 * crown_m)
    return "MODBASKETHANDLE", max(rise_m, crown_m + 1e-4), span_m, radius_m, 0


def _add_structure(sections: Sections, study: Findings, crossing: Crossing, place: np.ndarray | None) -> str:
    """Returns the node at which the water leaves it."""
    number, culvert, opening = crossing.id, crossing.culvert, opening_of(crossing.culvert)
    (inlet_m, outlet_m), inlet, outlet = _inverts_m(crossing), f"IN{number}", f"OUT{number}"
    sections["STORAGE"].append(";" + one_line(f"Crossing {number}, {crossing.place}. {culvert.text('culvert')}"))
    # With no surface at all the headwater oscillates. This pool is too small to lower the peak.
    pool_m2 = float(np.fmax(POOL_M2_PER_M3S * np.fmax(culvert["flow_m3s"], crossing.fields["q_design"]), LEAST_POOL_M2))
    sections.add("STORAGE", inlet, inlet_m, NODE_DEPTH_M, 0, "FUNCTIONAL", 0, 0, round(pool_m2), 0, 0)
    _add_place(sections, inlet, place)
    if opening is None:
        return inlet
    sections.add("JUNCTIONS", outlet, outlet_m, NODE_DEPTH_M, 0, 0, 0)
    _add_place(sections, outlet, place, _south(study, culvert["length_m"]))
    sections.add("CONDUITS", f"C{number}", inlet, outlet, culvert["length_m"], opening.barrel(1, 0).manning_n, 0, 0)
    sections.add(
        "XSECTIONS", f"C{number}", *_cross_section(sections, number, opening), opening.barrels, opening.inlet.swmm_code
    )
    sections.add("LOSSES", f"C{number}", opening.entrance_loss, 1, 0)
    if (crest_m := culvert["crest_elev_m"] - inlet_m) > 0:
        road = float(np.nan_to_num(culvert["road_width_m"])), study.setting("", "road_surface").upper() or "PAVED"
        sections.add("WEIRS", f"R{number}", inlet, outlet, "ROADWAY", crest_m, 1.66, "NO", 0, 0, "NO", *road)
        sections.add("XSECTIONS", f"R{number}", "RECT_OPEN", CHANNEL_DEPTH_M, CREST_M, 0, 0)
    return outlet


def _south(study: Findings, distance_m: float) -> np.ndarray:
    """About that far on the map, so that the nodes of one crossing can be told apart."""
    crs = getattr(study.results.crossings, "crs", None)
    return np.array([0, -distance_m / (111_000 if crs and crs.is_geographic else 1)])


def _add_place(sections: Sections, node: str, place: np.ndarray | None, offset: np.ndarray | float = 0.0) -> None:
    if place is not None:
        sections.add("COORDINATES", node, *(place + offset).tolist())


def _add_channel(
    sections: Sections, study: Findings, start: str, crossing: Crossing, lower: Crossing | None, places: Places
) -> None:
    """Straight to the next crossing down, in reaches short enough for the solver; else a short way to an outfall."""
    number, opening, top_m = crossing.id, opening_of(crossing.culvert), _inverts_m(crossing)[1]
    place, length_m, way = places.get(number), TAIL_M, np.zeros(2)
    if lower is None:
        slope = np.fmax(crossing.culvert["barrel_slope"] if opening else crossing.fields["dem_slope"], LEAST_SLOPE)
        end, foot_m = f"END{number}", top_m - TAIL_M * slope
        sections.add("OUTFALLS", end, foot_m, "NORMAL")
        _add_place(sections, end, place, _south(study, TAIL_M + (crossing.culvert["length_m"] if opening else 0)))
    else:
        end, foot_m = f"IN{lower.id}", _inverts_m(lower)[0]
        if place is not None and lower.id in places:
            way = places[lower.id] - place
            length_m = ground_distance_m(study.results.crossings.crs, place[None], (place + way)[None])[0]
        length_m = max(length_m, TAIL_M, 2 * abs(top_m - foot_m))
    count = min(ceil(length_m / REACH_M), MOST_REACHES)
    nodes = [start, *(f"N{number}_{reach}" for reach in range(1, count)), end]
    width_m = max(bankfull_width_m(crossing.fields["drained_km2"]), opening.barrels * opening.span_m if opening else 0)
    for reach in range(count):
        if reach:
            sections.add("JUNCTIONS", nodes[reach], top_m + (foot_m - top_m) * reach / count, NODE_DEPTH_M, 0, 0, 0)
            _add_place(sections, nodes[reach], place, way * reach / count)
        name, manning_n = f"CH{number}_{reach + 1}", study.number("", "tailwater_n", USUAL_N)
        sections.add("CONDUITS", name, *nodes[reach : reach + 2], length_m / count, manning_n, 0, 0)
        sections.add("XSECTIONS", name, "TRAPEZOIDAL", CHANNEL_DEPTH_M, width_m, CHANNEL_SIDES, CHANNEL_SIDES, 1)
