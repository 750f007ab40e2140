"""Hydraulics tools."""

from . import criteria, culvert_flags, culvert_sites, culverts, ditches, roughness
from .common import CROSSINGS_OUTPUT, HYDRAULICS, STEPS, StepFiles
from .culverts import CheckOptions, SizingOptions
from .flags import flags_in
from .model import Step, Tool
from .options import csv_out, destination, source, switch, text
from .parameters import Kind
from .records import Output
from .shown import ShownOptions
from .terrain import HeightOptions


class SizeCulverts(StepFiles, SizingOptions, HeightOptions):
    dem = source("DEM", "To measure the ground. The results of run need none.", Kind.RASTER)


class CheckCulverts(CheckOptions, ShownOptions):
    culverts = source(
        "Culverts",
        "Points or a table with shape, span_m, rise_m, barrels, length_m, inlet_invert_m, outlet_invert_m, manning_n, "
        "inlet and flow_m3s; optionally entrance_loss, tailwater_elev_m and crest_elev_m. slope_pct may stand for the "
        "inverts. A NAACC survey is read as it comes.",
        Kind.FEATURES,
    ).needed()
    columns = text(
        "Columns of the inventory",
        "Where it has its own headings or units: ours=yours, as in diameter_m=DIA (mm), length_m=LEN (ft). A value in "
        "place of a heading holds for all rows, as in inlet=6.",
    )
    crossings = source(
        "Crossings",
        "A study's results, joined by crossing_id, for the flows and ground that the inventory lacks. By default "
        "those in the inventory's own GeoPackage.",
        Kind.FEATURES,
    )
    route = switch("Route the flood", "Through the storage behind the fill.")
    hydrograph = source(
        "Hydrograph",
        "Columns time_h and flow_m3s, and crossing_id if there are several. By default the study's.",
        Kind.TABLE,
        advanced=True,
    )
    storage = source(
        "Storage",
        "Columns elev_m and volume_m3, and crossing_id if there are several. By default the study's.",
        Kind.TABLE,
        advanced=True,
    )
    reset_options = StepFiles.reset_options
    out = destination(
        "Culverts with results", "A GeoPackage also holds the performance curves.", Kind.OUT_LAYERS
    ).needed()
    out_report = destination("Report", "With the culverts in order of risk.", Kind.OUT_FILE, suffixes=(".html", ".htm"))
    curves = csv_out("Performance curves", "As a table.", advanced=True)


SIZING_STEP = Step(
    "size-culverts",
    "Culvert",
    SizingOptions,
    culverts.Sizing,
    after=("peak-flows", "culvert-sites"),
    marker=culverts.Sizing.min_grade_m,
    layers=(
        culverts.CULVERTS,
        culverts.CURVES,
        culverts.BARRELS,
        culverts.DITCH_BLOCKS,
        culverts.ALTERNATIVES,
        criteria.CHECKS,
        criteria.USED,
        culverts.GRADE_LINES,
    ),
    flags=flags_in(culvert_flags.CulvertFlags),
)

SIZE = Tool(
    "size-culverts",
    "7. Size culverts",
    STEPS,
    "Choose the cheapest culvert that meets the criteria at each crossing, and protect its outlet. It reads q_design "
    "and the ground measured by run, or measures it on a DEM. A field on a crossing that has an option's name, or is "
    "crest_elev_m, bed_elev_m, bed_slope, inlet_invert_m, outlet_invert_m, barrel_length_m, barrel_skew_deg or "
    "tailwater_elev_m, overrides it there. With a CSV as output, it holds the schedule.",
    SizeCulverts,
    (CROSSINGS_OUTPUT, *SIZING_STEP.outputs, *culvert_sites.GROUND_STEP.outputs),
)

CHECK = Tool(
    "check-culverts",
    "Check existing culverts",
    HYDRAULICS,
    "Compute the headwater, capacity and largest flood passed of each culvert in an inventory. Rows with one "
    "crossing_id share its flow. Columns such as q10 and q100, or q10_design, give the floods by return period.",
    CheckCulverts,
    (Output("culverts", "Culverts"), culverts.CURVES.output),
)

TOOLS = (criteria.TOOL, CHECK, ditches.TOOL, roughness.TOOL)
