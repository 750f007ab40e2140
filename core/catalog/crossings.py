"""The step that finds crossings."""

from .common import CROSSINGS_OUTPUT, STEPS, StepFiles
from .culvert_sites import GradeOptions
from .flags import Flag, Weight, flags_in
from .model import Step, Tool
from .options import (
    Options,
    field_of,
    number,
    source,
    text,
)
from .parameters import Kind
from .quantities import Quantity as Q
from .records import (
    CROSSING_ID,
    INF,
    Attribute,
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
from .terrain import DemOptions, GuideOptions, NetworkOptions


class RoadOptions(Options):
    road = source(
        "Road",
        "Centre lines, of one alignment or a network: a layer, or a LandXML, DXF, KML or GPX file. Give this, "
        "crossings or both.",
        Kind.LINES,
    )
    alignment = text(
        "Alignment or CAD layer",
        "Which to use, if a LandXML or DXF road holds several. Put commas between names; * stands for anything. "
        "NAME/PROFILE also chooses the grade line.",
    )
    road_crs = text(
        "Road's coordinate system", "As in EPSG:32616, for a file that names none or the wrong one.", advanced=True
    )
    road_field = field_of(
        "Road name field",
        "Only features with the same name are joined into one alignment. Without it, roads are numbered by length.",
        "road",
        advanced=True,
    )
    start_chainage_m = number(
        "Start chainage", "At the start of each road. LandXML has its own.", Q.LENGTH, default=0.0, advanced=True
    )


class SiteOptions(DemOptions, RoadOptions, GuideOptions, GradeOptions):
    min_area_ha = number(
        "Smallest catchment",
        "A stream with less area than this earns no crossing.",
        Q.SMALL_AREA,
        default=5.0,
        minimum=0.0001,
    )


class SnapOptions(NetworkOptions):
    snap_m = number(
        "Snapping distance",
        "How far a given point may move to reach a stream. By default 30 m, but at least 3.75 cells.",
        Q.LENGTH,
        minimum=0,
        advanced=True,
    )


class CrossingOptions(SiteOptions, SnapOptions):
    crossings = source(
        "Known crossings",
        "Points to use in place of the crossings found along the road. They are snapped to streams and keep their "
        "fields.",
        Kind.POINTS,
    )
    merge_m = number(
        "Carriageways within",
        "A stream that passes under separate road lines within this distance gets one crossing.",
        Q.LENGTH,
        default=50.0,
        minimum=0,
        advanced=True,
    )


class Crossings(CrossingOptions):
    out = StepFiles.out


class Road(Record):
    road_id: Text = Field(Q.TEXT, "Road", "The road's name, or its number")
    start_m: Number = Field(
        Q.LENGTH, "Start chainage", "Chainage at the first vertex; it grows in the line's direction"
    )
    end_m: Number = Field(Q.LENGTH, "End chainage", "Chainage at the last vertex")
    design: Text = Field(
        Q.TEXT,
        "Design",
        "The station equations, unit and grade line of a LandXML or DXF road, as JSON for the later steps",
    )
    geometry: Geometry = Attribute()


ROADS = Layer("roads", "Roads", "LineString", Road)


class RoadReach(Record):
    road_id: Text = Field(Q.TEXT, "Road", "The road's name, or its number")
    start_m: Number = Field(Q.LENGTH, "From chainage", "Where the stream first passes the centre line")
    end_m: Number = Field(Q.LENGTH, "To chainage", "Where it last does")
    area_km2: Number = Field(Q.AREA, "Upstream area", "At the lower end of the reach")
    changes_side: Whole = Field(
        Q.WHOLE, "Changes side", "1 if the stream ends on the other side, and so has a crossing"
    )
    geometry: Geometry = Attribute()


REACHES = Layer("road_reaches", "Streams along the road", "LineString", RoadReach)


class OpenStream(Record):
    road_id: Text = Field(Q.TEXT, "Road", "The road's name, or its number", keeps_empty=True)
    station: Text = Field(
        Q.TEXT, "Station", "Where a stream large enough for a crossing meets the road, and has none", keeps_empty=True
    )
    area_km2: Number = Field(Q.AREA, "Area", "Of its catchment")
    geometry: Geometry = Attribute()


OPEN_STREAMS = Layer("open_streams", "Streams without a crossing", "Point", OpenStream)


class CutLine(Record):
    kind: Text = Field(
        Q.TEXT,
        "Kind",
        "`pond`: from a pond, under the road; `culvert`: surveyed; `fill`: a fill removed; `rebuilt`: a whole road",
    )
    depth_m: Number = Field(Q.LENGTH, "Depth", "The most by which the DEM was lowered along the line")
    geometry: Geometry = Attribute()


CUTS = Layer("cuts", "Cuts in the DEM", "LineString", CutLine)


class GuideLine(Record):
    kind: Text = Field(
        Q.TEXT, "Kind", "barrier, culvert, stream, sink, point, tunnel, bridge, or planned for a road that is not built"
    )
    geometry: Geometry = Attribute()


GUIDE_LINES = Layer("guides", "Guide lines", "LineString", GuideLine)


class Position(StepResult):
    name: Text = Field(Q.TEXT, "Name", "Your own name for the crossing, shown with its number")
    origin: Text = Field(
        Q.TEXT,
        "Origin",
        "`stream` if it was found along the road, `given`, or `sag` for a relief culvert",
        optional=True,
    )
    road_id: Text = Field(Q.TEXT, "Road", "The road's name, or its number", optional=True)
    chainage_m: Number = Field(
        Q.LENGTH, "Chainage", "Distance along the road: on the ground, or a design's internal station", optional=True
    )
    station: Text = Field(
        Q.TEXT,
        "Station",
        "As `12+345.6`. That of a design follows its equations, and is `123+45.60` in feet",
        optional=True,
    )
    skew_deg: Number = Field(
        Q.ANGLE, "Skew", "Angle between the stream and the square to the road: 0 is a square crossing", optional=True
    )
    snap_m: Number = Field(Q.LENGTH, "Moved by", "How far a given point was moved", optional=True)
    given_x: Number = Field(
        Q.NUMBER, "Given x", "Where that point was, in its own layer's coordinate system", optional=True
    )
    given_y: Number = Field(
        Q.NUMBER, "Given y", "Where that point was, in its own layer's coordinate system", optional=True
    )
    outlet_x: Number = Field(Q.NUMBER, "Outlet x", "Centre of the DEM cell at which the catchment ends")
    outlet_y: Number = Field(Q.NUMBER, "Outlet y", "Centre of the DEM cell at which the catchment ends")
    outlet_gap_m: Number = Field(
        Q.LENGTH, "Distance to outlet", "From the point to that cell; shows if the point was moved"
    )
    area_km2: Number = Field(Q.AREA, "Area", "The whole catchment", limits=(1e-9, INF))
    geometry: Geometry = Attribute()

    @property
    def is_relief(self) -> bool:
        return self.origin == "sag"


class Verdict(Record):
    """These columns sum up the flags of all steps."""

    flag_level: Text = Field(Q.TEXT, "Verdict", "`do not use`, `check` or `ok`, by the gravest flag")
    flag_text: Text = Field(Q.TEXT, "To check", "The flags that are not mere notes, in words")
    flags: FlagsField = FlagsField("Codes joined by `;`: what to check before signing")


class PositionFlags:
    along_road = Flag(
        "Stream runs along the road",
        "The stream runs along the road and weaves over its centre line; the crossing is where it last does.",
        "See the `road_reaches` layer. Place the culvert on site, and consider a channel beside the road.",
    )
    several_roads = Flag(
        "Under several roads",
        "The stream passes under more than one road line here, such as two carriageways.",
        "Allow for a longer culvert, or lower `--merge-m` to get a crossing at each line.",
        Weight.NOTE,
    )
    joined_streams = Flag(
        "Two streams in one",
        "Two streams reach the road side by side, with no ridge between. They were led into this one crossing.",
        "Check that one structure can take both.",
        Weight.NOTE,
    )
    road_fill = Flag(
        "Fill removed from the DEM",
        "The DEM shows a fill or a natural dam here, which was lowered by 0.5 m or more.",
        "The layer `cuts` shows where.",
        Weight.NOTE,
    )
    larger_stream_near = Flag(
        "Larger stream nearby",
        "The point went to the nearest stream, but one twice as large is within the snapping distance, or one 20 "
        "times as large within four times that.",
        "Check on the map that it is the right stream; if not, move the point or give `--streams`.",
    )
    no_stream_near = Flag(
        "No stream nearby",
        "No stream is within the snapping distance; the point went to the cell with the most flow.",
        "Move the point or raise `--snap-m`, unless it is a relief culvert with a very small catchment.",
    )
    off_dem = Flag(
        "Outside the DEM",
        "The point is outside the DEM's data, so it has no results.",
        "Use a DEM that covers it.",
        Weight.STOP,
    )
    off_road = Flag(
        "Away from the road",
        "The point is over 25 m from any road, as when the road has moved. Beyond 100 m it has no chainage.",
        "Check the point and the road layer.",
    )


CROSSING_STEP = Step(
    "crossings",
    "Position",
    CrossingOptions,
    Position,
    after=(),
    marker=Position.outlet_gap_m,
    layers=(ROADS, REACHES, OPEN_STREAMS, CUTS, GUIDE_LINES),
    flags=flags_in(PositionFlags),
    more_fields=(CROSSING_ID, *Verdict.fields),
)

TOOL = Tool(
    "crossings",
    "1. Find crossings",
    STEPS,
    "Find where streams cross the road, or snap known crossings to their streams. Each gets its chainage, station, "
    "skew and area.",
    Crossings,
    (CROSSINGS_OUTPUT, *CROSSING_STEP.outputs),
)
