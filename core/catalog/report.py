"""The report, the workbook and the SWMM model."""

from .common import STEPS, StepFiles
from .hydraulics import SizeCulverts
from .model import Tool
from .options import Options, destination, switch
from .parameters import Kind
from .records import Output
from .shown import ShownOptions

REPORT_FILE, WORKBOOK_FILE, SWMM_FILE = "report.html", "crossdrain.xlsx", "crossdrain.inp"

REPORT = Output("report", "Report", "html")


RUN_OUTPUTS = (REPORT, Output("workbook", "Workbook", "file"), Output("swmm", "SWMM model", "file"))


class ReportOptions(ShownOptions):
    no_report = switch("Skip the report", "Write neither report.html nor crossdrain.xlsx.", advanced=True)
    swmm = switch(
        "Write a SWMM model",
        "The catchments, design storms and culverts as crossdrain.inp, for EPA SWMM 5.",
        advanced=True,
    )


class Report(Options):
    crossings = StepFiles.crossings
    dem = SizeCulverts.dem.but(
        help="For the hillshade and the road's profile. By default the study's own, if it is still where it was."
    )
    project = ReportOptions.project.but(advanced=False)
    revision = ReportOptions.revision.but(advanced=False)
    units = ReportOptions.units
    no_appendix = ReportOptions.no_appendix.but(advanced=False)
    out = destination("Report", "Opens in any browser.", Kind.OUT_FILE, suffixes=(".html", ".htm")).needed()
    out_workbook = destination("Workbook", "The schedule and the tables.", Kind.OUT_FILE, suffixes=(".xlsx",))
    out_swmm = destination("SWMM model", "An input file for EPA SWMM 5.", Kind.OUT_FILE, suffixes=(".inp",))


TOOL = Tool(
    "report",
    "8. Write the report",
    STEPS,
    "Write the report, with a summary page and the working for each crossing, from the results of any step. It is "
    "one HTML file "
    "that prints on A4. The tables can also go to a workbook, and the catchments, storms and culverts to EPA SWMM.",
    Report,
    (REPORT,),
)
