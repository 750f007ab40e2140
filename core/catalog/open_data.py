"""The tools that make a study's inputs: from open data, and from a survey or a design's surface."""

from .common import STUDY, STUDY_FILE, TERRAIN
from .crossings import RoadOptions
from .model import Tool
from .options import Options, choice, destination, number, source, text
from .parameters import Kind
from .quantities import Quantity as Q
from .records import Output
from .terrain import HeightOptions


class GetData(RoadOptions):
    road = RoadOptions.road.but(help="Centre lines: a layer, or a LandXML, DXF, KML or GPX file.", required=True)
    terrain = choice(
        "Terrain",
        "auto takes 3DEP, at 10 m, where it covers the road, and elsewhere Copernicus, at 30 m.",
        ("auto", "3dep", "copernicus"),
        default="auto",
        advanced=True,
    )
    reach_km = number(
        "Farthest divide",
        "The DEM grows until it holds every catchment, but no farther than this beyond the road.",
        Q.DISTANCE,
        default=30.0,
        minimum=0.5,
        maximum=500,
        advanced=True,
    )
    addresses = source(
        "Table of addresses",
        "Columns name, address and credit, in place of the built-in table. What it leaves out is not fetched.",
        Kind.TABLE,
        advanced=True,
    )
    out = destination("Study folder", f"For the data and their {STUDY_FILE}.", Kind.OUT_FOLDER).needed()


class SurfaceDem(Options):
    surface = source(
        "Survey or surface",
        "Contours, breaklines or spot heights in a layer or a DXF drawing; a LAS, LAZ or XYZ file, or a folder of "
        "them; or a LandXML surface.",
        Kind.FEATURES,
    ).needed()
    surface_name = text(
        "Surface's name, or layers",
        "Which surface, layers or CAD layers to use, if the file holds several. Put commas between the names of "
        "layers; * stands for anything.",
    )
    surface_crs = text("Surface's coordinate system", "As in EPSG:32616, for a file that names none or the wrong one.")
    breaklines = source("Breaklines", "More lines with heights, such as banks, ditches and road edges.", Kind.FEATURES)
    spot_heights = source("Spot heights", "More points with heights, as a layer or a table.", Kind.FEATURES)
    height_field = text(
        "Height field",
        "By default the Z values, else the field whose name means a height. If the layers differ, put commas between "
        "the names.",
    )
    surface_z_unit = choice(
        "Unit of the survey's heights",
        "By default the unit that the file states, else that of its coordinates, else metres.",
        HeightOptions.z_unit.choices,
    )
    dem = source("DEM", "The ground to lay the surface over. Without it there is only the surface.", Kind.RASTER)
    cell_m = number(
        "Cell size",
        "By default that of the DEM, or 1 m without one; more for a very large survey.",
        Q.LENGTH,
        minimum=0.05,
    )
    z_unit = HeightOptions.z_unit
    nodata = HeightOptions.nodata
    dem_crs = HeightOptions.dem_crs
    out = destination("DEM of the surface", "Its heights are in metres.", Kind.OUT_RASTER).needed()


GET_DATA = Tool(
    "get-data",
    "Get open data for a road",
    STUDY,
    "Download terrain, land cover and soil groups for a road, and in the United States its design rain. The folder "
    "becomes a study: run update on it, with your own rainfall where none was found. This is the only tool that uses "
    "the internet, and the services learn roughly where the road is.",
    GetData,
    (
        Output("dem", "DEM", "raster"),
        Output("landcover", "Land cover", "raster"),
        Output("soils", "Soil groups", "raster"),
        Output("idf", "Design rain", "file"),
        Output("credits", "Credits", "file"),
        Output("study", "Options of the study", "file"),
    ),
)
SURFACE_DEM = Tool(
    "surface-dem",
    "DEM from a survey",
    TERRAIN,
    "Make a DEM of contours, spot heights, a point cloud or a LandXML surface. Lay it over a wider DEM where the "
    "survey or the design does not reach the divides.",
    SurfaceDem,
)
