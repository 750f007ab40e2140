"""The step that leads the hillsides' water along the road to its culverts."""

from .common import CROSSINGS_OUTPUT, STEPS, StepFiles
from .ditches import DITCH_AREA, DitchOptions
from .flags import Flag, Weight, flags_in
from .model import Step, Tool
from .quantities import Quantity as Q
from .records import (
    CROSSING_ID,
    Attribute,
    Column,
    Columns,
    Field,
    Geometry,
    Layer,
    Number,
    One,
    Record,
    StepResult,
    Text,
    Whole,
)


class Strips(Columns):
    road_id: Column = Field(Q.TEXT, "Road", "The road's name, or its number")
    chainage_m: Column = Field(Q.LENGTH, "Chainage", "Along the road")
    side: Column = Field(Q.TEXT, "Side", "left or right, looking the way the chainage grows")
    kind: Column = Field(
        Q.TEXT,
        "Kind",
        "`slope`: reaches 25 m of road; `stream`: earns a crossing; `passing`: a stream that has its crossing "
        "elsewhere",
    )
    area_km2: Column = Field(Q.AREA, "Area", "Whose water meets no road before this")
    upstream_km2: Column = Field(Q.AREA, "Upstream area", "At the cell where most of it arrives")
    length_m: Column = Field(Q.LENGTH, "Longest flow path", "From the strip's top to the road")
    channel_m: Column = Field(Q.LENGTH, "Channel length", "The part of that path which is a stream")
    cut_off: Column = Field(Q.WHOLE, "Cut off", "1 if it reaches the DEM's edge")
    has_hole: Column = Field(Q.WHOLE, "Has a hole", "1 if some of it is NoData that was bridged")
    entry_x: Column = Field(Q.NUMBER, "Entry x", "Of that cell")
    entry_y: Column = Field(Q.NUMBER, "Entry y", "Of that cell")
    exit_x: Column = Field(Q.NUMBER, "Exit x", "Of the next one, across the road")
    exit_y: Column = Field(Q.NUMBER, "Exit y", "Of the next one, across the road")
    geometry: Geometry = Attribute()


ROADSIDE = Layer("roadside", "Ground that drains to the road", "MultiPolygon", Strips)


class RoadLevels(Columns):
    road_id: Column = Field(Q.TEXT, "Road", "The road's name, or its number")
    chainage_m: Column = Field(Q.LENGTH, "Chainage", "Along the road")
    x: Column = Field(Q.NUMBER, "x", "On the centre line")
    y: Column = Field(Q.NUMBER, "y", "On the centre line")
    ground_elev_m: Column = Field(Q.LENGTH, "Ground", "Without the road's fill")
    dem_elev_m: Column = Field(Q.LENGTH, "DEM", "With any fill")
    road_z_m: Column = Field(Q.LENGTH, "Road's Z", "NULL if the road has none")
    cross_slope: Column = Field(Q.SLOPE, "Cross slope", "Of the ground; positive if it falls from left to right")
    road_class: Column = Field(Q.TEXT, "Road class", "From `--road-class-field`", keeps_empty=True)


LEVELS = Layer("road_levels", "Levels along the road", None, RoadLevels)


class StripPaths(Columns):
    """Each is the longest flow path of the strip in the same row."""

    length_m: Column = Strips.length_m
    geometry: Geometry = Attribute()


ROADSIDE_PATHS = Layer("roadside_paths", "Flow paths to the road", "LineString Z", StripPaths)

WAYS = {
    "stream": "Crosses in its own stream",
    "ditch": "Led by a ditch to the inlet",
    "outlet": "Led by a ditch to the outlet, and need not cross",
    "end": "Led by a ditch off the end of the road, or of the DEM",
    "sag": "Gathers at a low point that has no culvert",
    "open": "In a stream that has no crossing",
    "beside": "In a stream that runs beside the road",
    "passes": "Passes over a tunnel, under a bridge, or from a median",
}


class BalanceEntry(Record):
    crossing_id: Whole = Field(Q.WHOLE, CROSSING_ID.label, CROSSING_ID.description)
    way: Text = Field(Q.TEXT, "Way", "; ".join(f"`{way}`: {words.lower()}" for way, words in WAYS.items()))
    area_km2: Number = Field(
        Q.AREA, "Area", "Counted where its water first meets a road, so the rows add up to all of it"
    )


BALANCE = Layer("water_balance", "Where the water crosses", None, BalanceEntry)


class DitchCatchment(Record):
    ditch_km2: Number = DITCH_AREA
    geometry: Geometry = Attribute()


BROUGHT = Layer("ditch_catchments", "Ground drained by ditches", "MultiPolygon", DitchCatchment, of_crossings=True)


class DrainRoad(StepFiles, DitchOptions):
    pass


class Drainage(StepResult):
    ditch_km2: Number = DITCH_AREA
    drained_km2: Number = Field(Q.AREA, "Drained area", "The area and what the ditches bring. The flows are for this")
    road_way: Text = Field(
        Q.TEXT, "Tunnel or bridge", "From the road's tags, if it has any. It then gets no culvert", optional=True
    )
    ditch_catchment: One[DitchCatchment] = One(BROUGHT, optional=True)


class DrainageFlags:
    ditch_area_cut_off = Flag(
        "Ditch's ground cut off",
        "Over a fifth of the drained area comes by ditch from slopes that reach the DEM's edge, and may be larger.",
        "Use a DEM that reaches beyond the divide.",
    )
    relief_culvert = Flag(
        "Relief culvert",
        "There is no stream here. The culvert drains a low point of the ditch, or relieves a ditch that is full.",
        "Move it to suit the ground. Its outflow needs a way down the slope.",
        Weight.NOTE,
    )


DRAINAGE_STEP = Step(
    "drain-road",
    "Catchment",
    DitchOptions,
    Drainage,
    after=("catchments",),
    marker=Drainage.drained_km2,
    layers=(BROUGHT, BALANCE),
    flags=flags_in(DrainageFlags),
)
TOOL = Tool(
    "drain-road",
    "2b. Drain the road",
    STEPS,
    "Add the ground that the ditches bring to each crossing, and place relief culverts. It takes the results of the "
    "catchments step, from a study that had a road, and the rainfall.",
    DrainRoad,
    (CROSSINGS_OUTPUT, *DRAINAGE_STEP.outputs),
)
