"""The step that lays out side ditches."""

from .common import CROSSINGS_OUTPUT, HYDRAULICS, StepFiles
from .crossings import Road
from .culvert_sites import GradeOptions
from .culverts import CheckOptions
from .design_rain import RainSources, StormOptions
from .flags import Flag, Weight, flags_in
from .model import Step, Tool
from .options import Options, number, source
from .parameters import Kind
from .quantities import Quantity as Q
from .records import (
    INF,
    Attribute,
    ByNumber,
    Field,
    FlagsField,
    Geometry,
    Layer,
    Number,
    Record,
    StepResult,
    Text,
    Whole,
)
from .runoff_options import MethodOptions
from .terrain import DemOptions


class DitchShapeOptions(Options):
    ditch_return_period = number(
        "Return period of the ditches",
        "For their depth and lining. If the rainfall lacks the default, its nearest.",
        Q.YEARS,
        default=10.0,
        minimum=1,
        maximum=10000,
        advanced=True,
    )
    ditch_bed_m = number(
        "Bed width of the ditch", "0 for a V.", Q.LENGTH, default=0.5, minimum=0, maximum=20, advanced=True
    )
    ditch_side_slope = number(
        "Side slope of the ditch",
        "Horizontal to one vertical.",
        Q.NUMBER,
        default=2.0,
        minimum=0.1,
        maximum=10,
        advanced=True,
    )
    linings = source(
        "Linings",
        "Columns lining, manning_n and max_shear_pa, in order of preference; grass_cn for grass. By default bare "
        "soil, grass, two sizes "
        "of riprap, and concrete.",
        Kind.TABLE,
        advanced=True,
    )


class DitchOptions(RainSources, GradeOptions, DitchShapeOptions):
    climate_factor = StormOptions.climate_factor
    road_width_m = CheckOptions.road_width_m
    runoff_coefficient = MethodOptions.runoff_coefficient.but(help="Of the ground. By default the nearest crossing's.")


class Ditches(StepFiles, DemOptions, DitchOptions):
    pass


class Ditch(Record):
    ditch_id: Whole = Field(Q.WHOLE, "Ditch", "Its number. The line lies on the centre line and is drawn downhill")
    road_id: Text = Road.road_id
    kind: Text = Field(Q.TEXT, "Kind", "side, median, interceptor (above a cutting) or chute")
    side: Text = Field(Q.TEXT, "Side", "left or right, looking the way the chainage grows")
    start_m: Number = Field(Q.LENGTH, "From chainage", "At its top")
    end_m: Number = Field(Q.LENGTH, "To chainage", "At its foot")
    length_m: Number = Field(Q.LENGTH, "Length", "Along the road")
    slope: Number = Field(Q.SLOPE, "Slope", "End to end")
    leads_to: Text = Field(Q.TEXT, "Leads to", "crossing, stream, sag, ditch, or the end of the road or the DEM")
    crossing_id: Whole = Field(Q.WHOLE, "Receiving crossing", "NULL unless it leads to one")
    sag_id: Whole = Field(Q.WHOLE, "Sag point", "Joins `ditches` and `sag_points`")
    area_km2: Number = Field(Q.AREA, "Area", "The ground that drains to it, and its part of the road")
    runoff_c: Number = Field(Q.NUMBER, "Rational C", "Weighted over the ground and the road")
    tc_min: Number = Field(
        Q.MINUTES, "Time of concentration", "By Kirpich, down the slope and the ditch; at least 5 minutes"
    )
    return_period: Number = Field(Q.YEARS, "Return period", "Of the flow")
    flow_m3s: Number = Field(Q.FLOW, "Flow", "At its foot, by the Rational method")
    depth_m: Number = Field(Q.LENGTH, "Flow depth", "Normal depth on its mean slope, without freeboard")
    velocity_ms: Number = Field(Q.VELOCITY, "Velocity", "At that depth")
    shear_pa: Number = Field(Q.SHEAR, "Shear", "On the bed of its steepest 50 m")
    lining: Text = Field(Q.TEXT, "Lining", "The first that stands 1.2 times that shear")
    flags: FlagsField = FlagsField("Codes joined by `;`")
    geometry: Geometry = Attribute()


DITCHES = Layer("ditches", "Ditches", "LineString", Ditch)


class Sag(Record):
    sag_id: Whole = Field(Q.WHOLE, "Sag point", "Joins `ditches` and `sag_points`")
    road_id: Text = Road.road_id
    chainage_m: Number = Field(Q.LENGTH, "Chainage", "Of a low point that has no crossing")
    station: Text = Field(Q.TEXT, "Station", "The chainage as `12+345.6`")
    area_km2: Number = Field(Q.AREA, "Area", "Of the ditches that lead to it, on both sides")
    flow_m3s: Number = Field(Q.FLOW, "Flow", "The sum of their peaks")
    geometry: Geometry = Attribute()


SAGS = Layer("sag_points", "Low points without a culvert", "Point", Sag)


DITCH_AREA: Number = Field(
    Q.AREA, "Area brought by ditches", "From outside the crossing's own catchment", name="ditch_km2", limits=(0, INF)
)


class DitchFlows(StepResult):
    brought_m3s: ByNumber = Field(
        Q.FLOW,
        "Q{} brought by ditches",
        "The sum of their peaks. Only the tool `ditches` writes it",
        name="q{}_ditch",
        limits=(0, INF),
    )


class DitchFlags:
    flat_ditch = Flag(
        "Flat ditch",
        "The ditch falls less than 0.3 %, and was computed at that.",
        "Grade it deeper to its foot.",
        Weight.NOTE,
    )
    deep_ditch = Flag(
        "Deep ditch", "The water in the ditch is over 0.6 m deep.", "Add relief culverts, or widen the ditch."
    )
    no_lining = Flag("No lining stands", "No lining in the table stands the shear.", "Add a stronger one, or drops.")
    no_ditch_flow = Flag(
        "No flow for the ditch",
        "There is no runoff coefficient for the ditch's ground, so it has no flow.",
        "Give `--runoff-coefficient`.",
        Weight.STOP,
    )


DITCH_STEP = Step(
    "ditches",
    "Ditch water",
    DitchOptions,
    DitchFlows,
    after=("peak-flows",),
    marker=DITCH_AREA,
    layers=(DITCHES, SAGS),
    flags=flags_in(DitchFlags),
)
TOOL = Tool(
    "ditches",
    "Side ditches",
    HYDRAULICS,
    "Divide the road into ditches, each with its area, flow, depth and lining, as run does. It takes the results of "
    "the steps for a study that had a road. With a CSV as output, it holds the ditches.",
    Ditches,
    (CROSSINGS_OUTPUT, *DITCH_STEP.outputs),
)
