"""The DEM, and the tools that work on it alone."""

from .common import TERRAIN, HydrologyOptions
from .model import Tool
from .options import (
    Options,
    choice,
    destination,
    number,
    source,
    text,
)
from .parameters import Kind, Source
from .quantities import Quantity as Q
from .records import Attribute, Column, Columns, Field, Geometry, Layer, Output


class HeightOptions(Options):
    z_unit = choice(
        "Unit of the DEM's heights",
        "By default the unit that the file declares, else feet in a coordinate system in feet, else metres.",
        ("m", "ft", "us-ft", "dm", "cm", "mm"),
        advanced=True,
    )
    nodata = number(
        "Extra NoData value",
        "A value that means no data although the DEM does not say so, such as a border of 0.",
        Q.NUMBER,
        advanced=True,
    )
    dem_crs = text(
        "DEM's coordinate system", "As in EPSG:32616, for a DEM that names none or the wrong one.", advanced=True
    )


class DemOptions(HeightOptions):
    dem = source(
        "DEM",
        "Ground heights, in any coordinate system: a raster, or a folder of tiles. Needs no filling.",
        Kind.RASTER,
    ).needed()

    @property
    def placed_dem(self) -> Source:
        """The DEM, in the coordinate system that `dem_crs` names."""
        return self.dem.in_system(self.dem_crs)


class LargeDemOptions(Options):
    regional_dem = source(
        "Regional DEM",
        "A coarser, wider DEM. It supplies the catchments that leave the first, as from a strip of lidar.",
        Kind.RASTER,
        advanced=True,
    )
    memory_gb = number(
        "Memory for the DEM",
        "A DEM that needs more, at 40 bytes a cell, is routed in tiles. By default 3.",
        Q.MEMORY,
        minimum=0.005,
        advanced=True,
    )


class GuideOptions(HydrologyOptions):
    streams = source(
        "Mapped streams",
        "Flow follows these lines where the ground allows, and through fills. Gaps of up to 100 m are bridged.",
        Kind.LINES,
        advanced=True,
    )
    culvert_lines = source(
        "Surveyed culverts",
        "Lines from inlet to outlet, drawn either way. A channel is cut along each.",
        Kind.LINES,
        advanced=True,
    )
    drawn_lines = source(
        "Drawn culverts and streams",
        "Lines whose field kind is culvert or stream, as the panel in QGIS draws them. They join the two inputs above.",
        Kind.LINES,
        advanced=True,
    )
    barriers = source(
        "Other roads and railways",
        "Water passes under these as under the road, but they get no crossings.",
        Kind.LINES,
        advanced=True,
    )
    sinks = source(
        "Real sinks",
        "A point in each quarry or sinkhole that never overflows. Its water leaves the study.",
        Kind.POINTS,
        advanced=True,
    )
    road_fills = choice(
        "Road fills in the DEM",
        "By default remove, but keep for a road whose grade line shows that it is not yet built. remove cuts through "
        "where water ponds and restores the ground under the fill. cut only cuts, "
        "so water that runs along the fill joins the next crossing. keep leaves the DEM as it is. rebuild replaces "
        "all the ground under a built road, cuttings too, so that its earthworks do not change the catchments.",
        ("remove", "cut", "keep", "rebuild"),
        advanced=True,
    )


class NetworkOptions(Options):
    stream_threshold_ha = number(
        "Area at which a stream begins",
        "Sets the Strahler network. By default 1.5 ha, but at least 25 cells.",
        Q.SMALL_AREA,
        minimum=0.0001,
        advanced=True,
    )


class ConditionDem(DemOptions):
    method = choice(
        "Method",
        "fill leaves level lakes; fill-epsilon tilts them just enough to drain; breach cuts a way out, and fills only "
        "pits of one cell.",
        ("fill", "fill-epsilon", "breach"),
        default="fill",
    )
    out = destination("Conditioned DEM", "Heights in metres.", Kind.OUT_RASTER).needed()


class Flow(DemOptions, GuideOptions):
    out = destination("Output folder", "Made if it does not exist.", Kind.OUT_FOLDER).needed()


class Streams(DemOptions, NetworkOptions, GuideOptions):
    out = destination("Streams", "One line a stream.", Kind.OUT_LAYERS).needed()


class StreamLines(Columns):
    strahler: Column = Field(Q.WHOLE, "Strahler order", "Order of the stream")
    length_m: Column = Field(Q.LENGTH, "Length", "From where the order begins to where it ends")
    area_km2: Column = Field(Q.AREA, "Upstream area", "At the stream's lower end")
    slope: Column = Field(Q.SLOPE, "Slope", "End to end")
    geometry: Geometry = Attribute()


STREAMS = Layer("streams", "Streams", "LineString", StreamLines)


TOOLS = (
    Tool(
        "condition-dem",
        "Fill or breach a DEM",
        TERRAIN,
        "Write a DEM without depressions, for use in other programs. CrossDrain's own tools need no such step.",
        ConditionDem,
    ),
    Tool(
        "flow",
        "Flow direction and area",
        TERRAIN,
        "Write D8 flow directions and the area that drains through each cell. flow_direction.tif has 1 for east, "
        "2 south-east, 4 south and so on to 128, and 0 where flow leaves the DEM. flow_area_km2.tif includes each "
        "cell's own area.",
        Flow,
        (Output("flow_direction", "Flow direction", "raster"), Output("flow_area_km2", "Upstream area", "raster")),
    ),
    Tool(
        "streams",
        "Stream network",
        TERRAIN,
        "Write the DEM's streams with their Strahler orders. Each line is one whole stream, drawn downstream.",
        Streams,
        (STREAMS.output,),
    ),
)
