"""Sizing and checking culverts: options, results and flags."""

from __future__ import annotations

from .criteria import CHECKS, ROAD_CLASSES, CriteriaOptions, CriterionCheck
from .crossings import Position, Road
from .culvert_sites import GradeOptions
from .options import (
    choice,
    number,
    source,
    switch,
)
from .parameters import Kind
from .quantities import Quantity as Q
from .records import (
    Attribute,
    Column,
    Columns,
    Field,
    FlagsField,
    Geometry,
    Layer,
    Many,
    Number,
    One,
    Record,
    StepResult,
    Text,
    Whole,
)


class CheckOptions(CriteriaOptions):
    road_width_m = number(
        "Road width", "At the top of the fill, with shoulders.", Q.LENGTH, default=10.0, minimum=1, maximum=200
    )
    max_hw_d = number(
        "Allowed headwater (HW/D)",
        "Depth over the inlet invert, in rises. By default the criteria's.",
        Q.NUMBER,
        minimum=0.3,
        maximum=10,
        advanced=True,
    )
    max_outlet_velocity_ms = number(
        "Allowed outlet velocity", "By default the criteria's.", Q.VELOCITY, minimum=0.5, maximum=30, advanced=True
    )
    tailwater_n = number(
        "Manning's n below the outlet",
        "Of the stream, for the tailwater.",
        Q.NUMBER,
        default=0.04,
        minimum=0.008,
        maximum=0.5,
        advanced=True,
    )
    road_surface = choice(
        "Road surface", "For flow over the road.", ("paved", "gravel"), default="paved", advanced=True
    )
    soil_gradation = number(
        "Gradation of a sandy bed",
        "√(D84/D16), for scour: sand 1.87, gravel 2.1.",
        Q.NUMBER,
        default=1.87,
        minimum=1,
        maximum=20,
        advanced=True,
    )
    plasticity_index = number(
        "Plasticity of a clay bed",
        "With its strength, selects cohesive scour.",
        Q.NUMBER,
        minimum=5,
        maximum=16,
        advanced=True,
    )
    shear_strength_kpa = number(
        "Strength of a clay bed", "Saturated shear strength.", Q.PRESSURE, minimum=0.1, maximum=1000, advanced=True
    )


class CulvertOptions(CheckOptions, GradeOptions):
    road_class = choice(
        "Road class",
        "Sets the culverts' return period, by the criteria. Without it they are sized for the design return period.",
        ROAD_CLASSES,
    )
    catalogue = source(
        "Catalogue of sizes",
        "In place of the criteria's sizes: columns structure, span_m, rise_m, barrels and, if you like, cost_per_m.",
        Kind.TABLE,
        advanced=True,
    )
    side_slope = number(
        "Side slope of the fill",
        "Horizontal to one vertical.",
        Q.NUMBER,
        default=2.0,
        minimum=0,
        maximum=10,
        advanced=True,
    )
    freeboard_m = number(
        "Freeboard",
        "From the design headwater up to the grade. By default the criteria's.",
        Q.LENGTH,
        minimum=0,
        maximum=5,
        advanced=True,
    )
    bearing_kpa = number(
        "Bearing capacity",
        "A box needs 100, a slab 200 and an arch 300.",
        Q.PRESSURE,
        minimum=1,
        maximum=100000.0,
        advanced=True,
    )


class SizingOptions(CulvertOptions):
    add_ditch_flow = switch(
        "Add the ditches' flow",
        "For results without drain-road: add the peaks that the tool ditches found to the stream's.",
    )


class CulvertDescription(Record):
    """A schedule has these columns, so that it can be edited and checked as an inventory."""

    name: Text = Position.name
    road_id: Text = Road.road_id
    station: Text = Field(Q.TEXT, "Station", "As in the crossings")
    structure: Text = Field(
        Q.TEXT,
        "Structure",
        "pipe (of concrete), metal-pipe, plastic-pipe, ellipse, box, slab or arch; bridge if nothing fits; none over "
        "a tunnel",
    )
    shape: Text = Field(Q.TEXT, "Shape", "circle, ellipse, box or arch")
    span_m: Number = Field(Q.LENGTH, "Span", "Inside one barrel")
    rise_m: Number = Field(Q.LENGTH, "Rise", "Inside one barrel")
    barrels: Whole = Field(Q.WHOLE, "Barrels", "Side by side")
    length_m: Number = Field(Q.LENGTH, "Length", "Along the barrel")
    inlet_invert_m: Number = Field(Q.LENGTH, "Inlet invert", "Level of the floor")
    outlet_invert_m: Number = Field(Q.LENGTH, "Outlet invert", "Level of the floor")
    manning_n: Number = Field(Q.NUMBER, "Manning's n", "Of the barrel")
    inlet: Text = Field(Q.TEXT, "Inlet", "Its name in HDS-5")
    entrance_loss: Number = Field(Q.NUMBER, "Entrance loss", "Ke")
    embedment_m: Number = Field(Q.LENGTH, "Embedment", "Depth of stream bed over the floor")
    return_period: Number = Field(Q.YEARS, "Return period", "Of the flow")
    flow_m3s: Number = Field(Q.FLOW, "Flow", "At the whole crossing, with any ditch flow that was added")
    tailwater_elev_m: Number = Field(Q.LENGTH, "Tailwater level", "At that flow")
    crest_elev_m: Number = Field(Q.LENGTH, "Grade level", "Of the road over the culvert: given, measured or assumed")
    road_width_m: Number = Field(Q.LENGTH, "Road width", "At the top of the fill")


class CulvertHydraulics(Record):
    """These results are the same for a culvert that is sized and for one that is only checked."""

    culvert: Text = Field(
        Q.TEXT,
        "Culvert",
        "Barrels × diameter for a pipe (`2 × 1.2 m pipe`), else span × rise (`3 × 2 m box`, `2-cell 3 × 2 m box`)",
    )
    headwater_elev_m: Number = Field(Q.LENGTH, "Headwater level", "The energy level above the inlet")
    hw_d: Number = Field(Q.NUMBER, "HW/D", "Headwater depth over rise; at a drop inlet, the depth in its pit")
    allowed_hw_d: Number = Field(
        Q.NUMBER, "Allowed HW/D", "As applied: less where there is debris, and more in the next culvert's pond"
    )
    control: Text = Field(Q.TEXT, "Control", "inlet, outlet, or the lip of a drop inlet")
    outlet_velocity_ms: Number = Field(Q.VELOCITY, "Outlet velocity", "From the water-surface profile")
    swmm_code: Whole = Field(Q.WHOLE, "SWMM inlet code", "The culvert code of EPA SWMM")
    barrel_slope: Number = Field(Q.SLOPE, "Barrel slope", "From invert to invert")
    barrel_m3s: Number = Field(Q.FLOW, "Flow in the barrels", "All of this row's together")
    road_m3s: Number = Field(Q.FLOW, "Flow over the road", "The part of the flow that the barrels do not take")
    inlet_control_m: Number = Field(Q.LENGTH, "Headwater, inlet control", "Depth over the inlet invert")
    outlet_control_m: Number = Field(Q.LENGTH, "Headwater, outlet control", "Depth over the inlet invert")
    lip_control_m: Number = Field(
        Q.LENGTH, "Headwater, lip control", "Depth over the inlet invert; NULL unless there is a drop inlet"
    )
    critical_depth_m: Number = Field(Q.LENGTH, "Critical depth", "In the barrel")
    normal_depth_m: Number = Field(Q.LENGTH, "Normal depth", "In the barrel; the rise if there is none")
    tw_depth_m: Number = Field(Q.LENGTH, "Tailwater depth", "Over the outlet invert")
    outlet_depth_m: Number = Field(Q.LENGTH, "Outlet depth", "In the barrel's end")
    capacity_m3s: Number = Field(
        Q.FLOW, "Capacity", "Of the crossing at the allowed headwater, or at the road if lower"
    )
    overtop_m3s: Number = Field(Q.FLOW, "Overtopping flow", "At which water begins to pass over the road")
    spill_elev_m: Number = Field(Q.LENGTH, "Road's low point", "The level of the pond then")
    passes_years: Number = Field(Q.YEARS, "Largest flood passed", "Of the return periods whose flows are known")
    overtop_years: Number = Field(
        Q.YEARS, "Road overtops at", "From the known floods, extended in log years; from 1 to 1,000"
    )
    surcharge_elev_m: Number = Field(
        Q.LENGTH, "Headwater at 1.5 times the flow", "Its level, with any flow over the road"
    )
    scour_depth_m: Number = Field(Q.LENGTH, "Scour depth", "Without protection, after 30 minutes")
    scour_width_m: Number = Field(Q.LENGTH, "Scour width", "For one barrel")
    scour_length_m: Number = Field(Q.LENGTH, "Scour length", "The hole is deepest at 0.4 of it")
    scour_volume_m3: Number = Field(Q.VOLUME, "Scour volume", "For one barrel")
    riprap_d50_m: Number = Field(Q.LENGTH, "Riprap D50", "The median stone that is needed")
    riprap_class: Whole = Field(Q.WHOLE, "Riprap class", "1 to 6 of HEC-14; NULL unless there is an apron")
    apron_length_m: Number = Field(Q.LENGTH, "Apron length", "From the outlet")
    apron_width_m: Number = Field(Q.LENGTH, "Apron width", "At its far end")
    apron_depth_m: Number = Field(Q.LENGTH, "Apron thickness", "Of the riprap")
    protection: Text = Field(Q.TEXT, "Outlet protection", "apron, basin, or dissipator if riprap will not do")
    basin_d50_m: Number = Field(Q.LENGTH, "Basin's stone", "The median")
    basin_depth_m: Number = Field(Q.LENGTH, "Basin's pool depth", "Below the outlet")
    basin_pool_m: Number = Field(Q.LENGTH, "Basin's pool length", "From the outlet")
    basin_length_m: Number = Field(Q.LENGTH, "Basin length", "With the apron beyond the pool")
    basin_width_m: Number = Field(Q.LENGTH, "Basin width", "At its far end")
    failing: Text = Field(Q.TEXT, "Criteria not met", "Rules of `culvert_checks`, joined by `;`")


class CulvertWorks(Record):
    """These results belong to a culvert that was laid out and priced."""

    grade_from: Text = Field(
        Q.TEXT, "Grade from", "field, profile, road-z, dem, assumed, or raised if that was too low"
    )
    given_grade_m: Number = Field(
        Q.LENGTH, "Grade as given", "Where that was too low, and `crest_elev_m` is a raised one"
    )
    min_grade_m: Number = Field(Q.LENGTH, "Lowest grade level", "Cover over the barrel at the inlet, and freeboard")
    fill_m: Number = Field(Q.LENGTH, "Fill", "From the crown to the grade, at mid-length")
    barrel_skew_deg: Number = Field(Q.ANGLE, "Barrel skew", "From the square to the road")
    min_bearing_kpa: Number = Field(Q.PRESSURE, "Bearing needed", "By this kind of structure")
    check_m3s: Number = Field(Q.FLOW, "Check flow", "The check flood: by default that of 100 years")
    check_elev_m: Number = Field(Q.LENGTH, "Check headwater level", "In the check flood")
    check_road_m3s: Number = Field(Q.FLOW, "Check flow over the road", "In the check flood")
    check_grade_m: Number = Field(
        Q.LENGTH, "Lowest dry grade level", "The lowest that also keeps the check flood off the road"
    )
    pond_elev_m: Number = Field(Q.LENGTH, "Pond level", "In the design flood, with any spills in and out")
    spill_m3s: Number = Field(Q.FLOW, "Spill", "What leaves along the road in the design flood")
    check_pond_elev_m: Number = Field(Q.LENGTH, "Check pond level", "In the check flood, with any spills in and out")
    check_spill_m3s: Number = Field(Q.FLOW, "Check spill", "What leaves along the road in the check flood")
    spills_to_id: Whole = Field(Q.WHOLE, "Spills to crossing", "In the design flood, or else in the check flood")
    spills_to: Text = Field(Q.TEXT, "Spills to", "Every crossing that it spills to, or past the road's end")
    afflux_m: Number = Field(Q.LENGTH, "Afflux", "The headwater over the same flood's level at the inlet with no road")
    max_headwater_elev_m: Number = Field(
        Q.LENGTH, "Highest allowed headwater", "Type a level here, as for a house or a boundary"
    )
    tw_from: Text = Field(Q.TEXT, "Tailwater from", "given, channel, pond (of the next culvert down) or free")
    bed_elev_m: Number = Field(Q.LENGTH, "Stream bed", "Under the centre line, as used")
    bed_slope: Number = Field(Q.SLOPE, "Bed slope", "As used")
    side_slope: Number = Field(Q.NUMBER, "Side slope of the fill", "Horizontal to one vertical")
    inlet_offset_m: Number = Field(Q.LENGTH, "Inlet offset", "Along the barrel, from the centre line")
    inlet_drop_m: Number = Field(Q.LENGTH, "Drop inlet's depth", "Of the inlet below the bed; 0 if it is on it")
    outlet_sunk_m: Number = Field(Q.LENGTH, "Outlet below the bed", "It then needs an outfall ditch")
    outlet_chute_m: Number = Field(Q.LENGTH, "Chute's fall", "From an outlet on the fill down to its toe")
    wing_long_m: Number = Field(Q.LENGTH, "Longer wingwall", "At each end, at 30° to the barrel")
    wing_short_m: Number = Field(Q.LENGTH, "Shorter wingwall", "The same as the longer, up to 30° of skew")
    cutoff_m: Number = Field(Q.LENGTH, "Cut-off depth", "At the outlet; 0.9 m at the inlet")
    paving_m2: Number = Field(Q.SURFACE, "Stone paving", "Between the wingwalls, at both ends")
    concrete_m3: Number = Field(
        Q.VOLUME, "Concrete", "In end walls, wingwalls, cut-off walls, and any drop inlet or chute"
    )
    riprap_m3: Number = Field(Q.VOLUME, "Riprap", "In the apron or basin")
    excavation_m3: Number = Field(Q.VOLUME, "Excavation", "For the riprap, any drop inlet and any outfall ditch")
    cost: Number = Field(Q.NUMBER, "Cost", "At the criteria's prices; for comparing sizes")


class RoutedFlood(Record):
    routed_m3s: Number = Field(
        Q.FLOW, "Routed peak", "The outflow after ponding, from `check-culverts --route`", optional=True
    )
    routed_elev_m: Number = Field(Q.LENGTH, "Routed headwater level", "At that outflow", optional=True)


class SizedCulvert(RoutedFlood, CulvertWorks, CulvertHydraulics, CulvertDescription):
    """Where no culvert could be sized, only the flows and the reason are given."""

    reason: Text = Field(Q.TEXT, "Why not computed", "For a row of an inventory, with the remedy", optional=True)
    flags: FlagsField = FlagsField("Those of the culvert and of its crossing")
    geometry: Geometry = Attribute()


CULVERTS = Layer("culverts", "Culverts", "Point", SizedCulvert, of_crossings=True)


class PerformanceCurve(Columns):
    flow_m3s: Column = Field(Q.FLOW, "Flow", "At the whole crossing")
    headwater_elev_m: Column = Field(Q.LENGTH, "Headwater level", "The energy level above the inlet")
    tailwater_elev_m: Column = Field(Q.LENGTH, "Tailwater level", "At that flow")
    inlet_control_m: Column = Field(Q.LENGTH, "Headwater, inlet control", "Depth over the inlet invert")
    outlet_control_m: Column = Field(Q.LENGTH, "Headwater, outlet control", "Depth over the inlet invert")
    road_m3s: Column = Field(Q.FLOW, "Flow over the road", "The part of the flow that the barrels do not take")
    outlet_velocity_ms: Column = Field(Q.VELOCITY, "Outlet velocity", "From the water-surface profile")


CURVES = Layer("culvert_curves", "Performance curves", None, PerformanceCurve, of_crossings=True)


class Alternative(Record):
    role: Text = Field(
        Q.TEXT, "Role", "chosen; computed, if another was typed; alternative; or smaller, for the next cheaper size"
    )
    culvert: Text = SizedCulvert.culvert
    cost: Number = SizedCulvert.cost
    length_m: Number = Field(Q.LENGTH, "Length", "Along the barrel")
    hw_d: Number = Field(Q.NUMBER, "HW/D", "With any blockage")
    freeboard_m: Number = Field(Q.LENGTH, "Freeboard", "From that headwater up to the road")
    outlet_velocity_ms: Number = SizedCulvert.outlet_velocity_ms
    failing: Text = Field(Q.TEXT, "Criteria not met", "Rules of `culvert_checks`, joined by `;`")


ALTERNATIVES = Layer("alternatives", "Alternatives", None, Alternative, of_crossings=True)


class BarrelLine(Record):
    barrel: Whole = Field(Q.WHOLE, "Barrel", "From 1. Each line runs from inlet to outlet, at the level of its invert")
    culvert: Text = SizedCulvert.culvert
    span_m: Number = SizedCulvert.span_m
    rise_m: Number = SizedCulvert.rise_m
    length_m: Number = SizedCulvert.length_m
    inlet_invert_m: Number = SizedCulvert.inlet_invert_m
    outlet_invert_m: Number = SizedCulvert.outlet_invert_m
    geometry: Geometry = Attribute()


BARRELS = Layer("barrels", "Barrels", "LineString Z", BarrelLine, of_crossings=True)


class DitchBlock(Record):
    chainage_m: Number = Field(Q.LENGTH, "Chainage", "Along the road")
    station: Text = Field(Q.TEXT, "Station", "Of the block")
    side: Text = Field(Q.TEXT, "Side", "left or right, looking the way the chainage grows")
    crest_elev_m: Number = Field(Q.LENGTH, "Crest level", "Over the design headwater, and no higher than the road")
    height_m: Number = Field(Q.LENGTH, "Height", "Over the ditch")
    length_m: Number = Field(Q.LENGTH, "Length", "From the fill to ground as high as its crest")
    fill_m3: Number = Field(Q.VOLUME, "Fill", "With a top 1 m wide, and slopes of 2 to 1")
    cost: Number = Field(Q.NUMBER, "Cost", "Its fill at the price of excavation, and its paving")
    geometry: Geometry = Attribute()


DITCH_BLOCKS = Layer("ditch_blocks", "Ditch blocks", "Point", DitchBlock, of_crossings=True)


class GradeLines(Columns):
    road_id: Column = Field(Q.TEXT, "Road", "The road's name, or its number")
    chainage_m: Column = Field(Q.LENGTH, "Chainage", "Close enough together to follow the curves")
    grade_elev_m: Column = Field(Q.LENGTH, "Grade level", "Of the road")


GRADE_LINES = Layer("grade_lines", "Grade lines from the profile table", None, GradeLines)


class Sizing(StepResult):
    culvert: Text = SizedCulvert.culvert
    min_grade_m: Number = SizedCulvert.min_grade_m
    culverts: Many[SizedCulvert] = Many(CULVERTS)  # an inventory may have several at one crossing
    curve: One[PerformanceCurve] = One(CURVES)
    barrels: Many[BarrelLine] = Many(BARRELS, optional=True)
    blocks: Many[DitchBlock] = Many(DITCH_BLOCKS, optional=True)
    alternatives: Many[Alternative] = Many(ALTERNATIVES)
    checks: Many[CriterionCheck] = Many(CHECKS)
