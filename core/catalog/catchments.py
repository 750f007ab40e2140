"""The step that delineates and measures catchments."""

from .common import CROSSINGS_OUTPUT, STEPS, StepFiles
from .crossings import RoadOptions, SnapOptions
from .drainage import LEVELS, ROADSIDE, ROADSIDE_PATHS
from .flags import Flag, Weight, flags_in
from .model import Step, Tool
from .options import number, switch
from .parameters import Kind
from .quantities import Quantity as Q
from .records import (
    INF,
    Attribute,
    ByNumber,
    Field,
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
from .terrain import STREAMS, DemOptions, GuideOptions


class CatchmentOptions(SnapOptions):
    sheet_length_m = number(
        "Length of sheet flow",
        "The top of the longest flow path that counts as sheet flow.",
        Q.LENGTH,
        default=30.0,
        minimum=1,
        maximum=90,
        advanced=True,
    )
    isochrones = switch(
        "Isochrones", "Write bands of equal travel time, which the time–area method needs.", advanced=True
    )


class Catchments(DemOptions, StepFiles, CatchmentOptions, GuideOptions):
    crossings = StepFiles.crossings.but(kind=Kind.POINTS)
    road = RoadOptions.road.but(
        help="By default the road stored with the crossings, as are the lines below.", advanced=True
    )


class Outline(Record):
    """Its area is the measured one, whatever the engineer has entered for the crossing."""

    area_km2: Number = Field(Q.AREA, "Area", "The whole catchment")
    local_area_km2: Number = Field(Q.AREA, "Local area", "The part not drained by a crossing upstream")
    downstream_id: Whole = Field(Q.WHOLE, "Next crossing down", "The crossing that this one drains to")
    geometry: Geometry = Attribute()


CATCHMENTS = Layer("catchments", "Catchments", "MultiPolygon", Outline, of_crossings=True)


class LongestPath(Record):
    length_m: Number = Field(Q.LENGTH, "Longest flow path", "From the divide to the outlet, between cell centres")
    slope: Number = Field(Q.SLOPE, "Slope", "Of the longest flow path, end to end")
    geometry: Geometry = Attribute()


FLOW_PATHS = Layer("flow_paths", "Longest flow paths", "LineString Z", LongestPath, of_crossings=True)


class StreamOrder(Record):
    order: Whole = Field(Q.WHOLE, "Order", "Strahler order")
    count: Whole = Field(Q.WHOLE, "Streams", "Number of streams of this order")
    length_km: Number = Field(Q.DISTANCE, "Mean length", "Of those streams")
    area_km2: Number = Field(Q.AREA, "Mean area", "The whole area above a stream's end")
    slope: Number = Field(Q.SLOPE, "Mean slope", "Of those streams, each end to end")
    overland_length_m: Number = Field(Q.LENGTH, "Overland length", "π A / (2 N L), at most the longest flow path")
    overland_slope: Number = Field(
        Q.SLOPE, "Overland slope", "Mean slope of the ground that drains straight to the order"
    )
    initial_p: Number = Field(Q.NUMBER, "Initial probability", "π: the share of the catchment that is that ground")
    p_to: ByNumber = Field(
        Q.NUMBER,
        "Share ending in order {}",
        "Transition probability: share of streams ending in an order",
        name="p_to_{}",
    )


ORDERS = Layer("orders", "Stream orders", None, StreamOrder, of_crossings=True)


class Isochrone(Record):
    band: Whole = Field(Q.WHOLE, "Band", "1 at the outlet to 10 at the divide: tenths of the longest travel time")
    area_km2: Number = Field(Q.AREA, "Area", "Of the band")
    time_min: Number = Field(
        Q.MINUTES, "Travel time", "From the band's far edge, scaled to `tc_min`; NULL until that is known"
    )
    geometry: Geometry = Attribute()


ISOCHRONES = Layer("isochrones", "Isochrones", "MultiPolygon", Isochrone, of_crossings=True)


class DoubtfulGround(Record):
    change: Text = Field(Q.TEXT, "Change", "`gain` if it could drain to the crossing, `loss` if it might not")
    area_km2: Number = Field(Q.AREA, "Area", "Drawn where it is over a twentieth of the catchment")
    geometry: Geometry = Attribute()


DOUBTFUL = Layer("doubtful_ground", "Ground in doubt", "MultiPolygon", DoubtfulGround, of_crossings=True)


class Catchment(StepResult):
    local_area_km2: Number = Outline.local_area_km2
    downstream_id: Whole = Outline.downstream_id
    area_low_km2: Number = Field(Q.AREA, "Least area", "Without all the ground that the DEM's error could lead away")
    area_high_km2: Number = Field(Q.AREA, "Greatest area", "With all the ground that it could lead here")
    sink_km2: Number = Field(
        Q.AREA, "Area behind depressions", "That are 2 m deep and hold 50 mm of runoff. It is in the area"
    )
    sink_mm: Number = Field(Q.DEPTH, "Runoff that fills them", "The least of those depressions")
    length_m: Number = Field(
        Q.LENGTH, "Longest flow path", "From the divide to the outlet, between cell centres", limits=(0, INF)
    )
    slope: Number = Field(Q.SLOPE, "Slope", "Of the longest flow path, end to end", limits=(0, INF))
    slope_1085: Number = Field(Q.SLOPE, "10–85 slope", "Between 10 % and 85 % of that path, measured from the outlet")
    slope_equal_area: Number = Field(
        Q.SLOPE, "Equal-area slope", "Of the line with the same area under it as the profile"
    )
    basin_slope: Number = Field(Q.SLOPE, "Mean ground slope", "Over the catchment, by Horn's method", limits=(0, INF))
    centroid_length_m: Number = Field(
        Q.LENGTH, "Length to centroid", "Up the longest path to the point nearest the centroid", limits=(0, INF)
    )
    relief_m: Number = Field(Q.LENGTH, "Relief", "Highest ground less lowest")
    outlet_elev_m: Number = Field(Q.LENGTH, "Outlet elevation", "Ground at the outlet cell")
    elev_min_m: Number = Field(Q.LENGTH, "Lowest elevation", "In the catchment")
    elev_mean_m: Number = Field(Q.LENGTH, "Mean elevation", "Weighted by area")
    elev_max_m: Number = Field(Q.LENGTH, "Highest elevation", "In the catchment")
    hypsometric: Number = Field(Q.NUMBER, "Hypsometric integral", "(mean − lowest) / relief")
    perimeter_m: Number = Field(Q.LENGTH, "Perimeter", "Smoothed to remove the staircase of the cells")
    gravelius: Number = Field(Q.NUMBER, "Gravelius coefficient", "Perimeter over that of a circle of the same area")
    form_factor: Number = Field(Q.NUMBER, "Form factor", "Area over the square of the longest flow path")
    elongation: Number = Field(
        Q.NUMBER, "Elongation ratio", "Diameter of a circle of the same area over the longest path"
    )
    strahler: Whole = Field(Q.WHOLE, "Strahler order", "At the outlet")
    rb: Number = Field(Q.NUMBER, "Bifurcation ratio", "Horton's RB; NULL at order 1")
    rl: Number = Field(Q.NUMBER, "Length ratio", "Horton's RL; NULL at order 1")
    ra: Number = Field(Q.NUMBER, "Area ratio", "Horton's RA; NULL at order 1")
    drainage_density: Number = Field(Q.DENSITY, "Drainage density", "Stream length over area")
    overland_m: Number = Field(Q.LENGTH, "Mean overland length", "1 / (2 × drainage density)")
    sheet_m: Number = Field(Q.LENGTH, "Sheet flow length", "The top of the longest path", limits=(0, INF))
    sheet_slope: Number = Field(Q.SLOPE, "Sheet flow slope", "End to end", limits=(0, INF))
    shallow_m: Number = Field(Q.LENGTH, "Shallow flow length", "From there to where the stream begins", limits=(0, INF))
    shallow_slope: Number = Field(Q.SLOPE, "Shallow flow slope", "End to end", limits=(0, INF))
    channel_m: Number = Field(Q.LENGTH, "Channel length", "From there to the outlet", limits=(0, INF))
    channel_slope: Number = Field(Q.SLOPE, "Channel slope", "End to end", limits=(0, INF))
    outline: One[Outline] = One(CATCHMENTS)
    longest_path: One[LongestPath] = One(FLOW_PATHS)
    orders: Many[StreamOrder] = Many(ORDERS)
    isochrones: Many[Isochrone] = Many(ISOCHRONES, optional=True)
    doubtful_ground: Many[DoubtfulGround] = Many(DOUBTFUL)


class CatchmentFlags:
    incomplete_catchment = Flag(
        "Catchment cut off",
        "The catchment reaches the edge of the DEM's data, or of the part that fits in memory. At the edge, "
        "its area and flows may be far too small. For want of memory, its area is whole but its flows may be far "
        "off.",
        "Use a DEM that reaches beyond the divide, raise `--memory-gb`, or give `--regional-dem`.",
        Weight.STOP,
    )
    doubtful_dem = Flag(
        "Doubtful DEM",
        "The DEM may be a picture, or its heights in another unit, so slopes and flows may be far wrong.",
        "See the warning. Give the heights themselves, or `--z-unit`.",
        Weight.STOP,
    )
    unstable_area = Flag(
        "Area uncertain",
        "The area changes by over a tenth with the ground taken to lie under the road, or a few decimetres at a "
        "divide could change it by half.",
        "Look at the ground in doubt on site, or allow for the flow from the greatest area.",
    )
    changed_by_streams = Flag(
        "Map and DEM disagree",
        "The mapped streams change the area by over a quarter from what the DEM alone gives.",
        "Check on the map which of the two is right.",
    )
    shared_outlet = Flag(
        "Shares a stream with another point",
        "Several points went to the same cell of one stream, and each is given the whole catchment.",
        "If they are barrels of one culvert, keep one point. Otherwise move each to its own stream, or use a "
        "finer DEM.",
    )
    closed_depression = Flag(
        "In a pond or basin",
        "Downstream, the DEM rises 1.5 m or more above the crossing: an embankment, a dam or the rim of a basin. "
        "The flow across the pond behind it is a guess, so the area may be wrong.",
        "If a culvert drains that pond, give its road as `--barriers`. Otherwise check the catchment on the map. "
        "Either way, the pond may raise the tailwater.",
    )
    regional_dem = Flag(
        "From the regional DEM",
        "The catchment leaves the DEM, and was measured on the regional one. `dem_cell_m` shows which placed it.",
        "Check on the map that the catchment is this stream's.",
    )
    dem_hole = Flag(
        "Hole in the DEM",
        "NoData inside the catchment was bridged by interpolation.",
        "Check the divide and the stream near the hole.",
    )
    zero_border = Flag(
        "DEM has a border of zeros",
        "The DEM has a border of zeros that is not declared NoData, so a cut-off catchment may go unnoticed.",
        "Give `--nodata 0`, unless the zeros are the sea.",
    )
    z_unit_assumed = Flag(
        "Unit of heights assumed",
        "The DEM does not say clearly whether its heights are in feet or metres. The warning says which was taken.",
        "Give `--z-unit`.",
    )
    area_changed = Flag(
        "Area changed between steps",
        "The area differs from the one found by the crossings step, so the terrain was not the same.",
        "Use the same DEM. If the crossings have left their GeoPackage, run the crossings step on them first, "
        "with the same lines and options.",
        Weight.STOP,
    )
    few_cells = Flag(
        "Few cells",
        "The catchment has fewer than 25 cells, too few to fix its shape and slopes.",
        "Use a finer DEM.",
        Weight.NOTE,
    )
    below_stream_threshold = Flag(
        "Too small for a stream",
        "The catchment is too small to hold a stream. Its outlet cell stands for one in the PGIUH.",
        "Lower `--stream-threshold-ha` if the PGIUH matters here.",
        Weight.NOTE,
    )
    horton_two_orders = Flag(
        "Only two orders",
        "The Horton ratios rest on only two orders.",
        "Treat `rb`, `rl` and `ra` as rough. The PGIUH does not use them.",
        Weight.NOTE,
    )


CATCHMENT_STEP = Step(
    "catchments",
    "Catchment",
    CatchmentOptions,
    Catchment,
    after=("crossings",),
    marker=Catchment.hypsometric,
    layers=(CATCHMENTS, STREAMS, FLOW_PATHS, ORDERS, ISOCHRONES, DOUBTFUL, ROADSIDE, ROADSIDE_PATHS, LEVELS),
    flags=flags_in(CatchmentFlags),
)

TOOL = Tool(
    "catchments",
    "2. Delineate catchments",
    STEPS,
    "Delineate each crossing's catchment and measure its paths, slopes, shape, stream orders and Horton ratios. "
    "Points that did not come from the crossings step, or were moved since, are snapped first.",
    Catchments,
    (CROSSINGS_OUTPUT, *CATCHMENT_STEP.outputs),
)
