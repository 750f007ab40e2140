"""The whole study: its steps in order, and the tool that runs them all."""

from . import (
    catchments,
    concentration_time,
    crossings,
    culvert_sites,
    curve_number,
    ditches,
    drainage,
    flows,
    hydraulics,
    report,
)
from .catchments import CatchmentOptions
from .common import CROSSINGS_OUTPUT, RESULTS_FILE, STUDY, HydrologyOptions
from .concentration_time import TcOptions
from .criteria import CriteriaOptions
from .crossings import CrossingOptions
from .culverts import CulvertOptions, SizingOptions
from .curve_number import CoverOptions, CurveNumberOptions
from .decisions import DECISIONS
from .design_rain import RainOptions
from .flows import DesignOptions, FlowOptions, PeriodOptions
from .model import Tool
from .options import field_of, switch
from .records import Output
from .report import ReportOptions
from .runoff_options import MethodOptions, PeakFormulaOptions, PgiuhOptions
from .terrain import Flow, LargeDemOptions

STEPS = (
    crossings.CROSSING_STEP,
    catchments.CATCHMENT_STEP,
    drainage.DRAINAGE_STEP,
    curve_number.COVER_STEP,
    concentration_time.TIMING_STEP,
    flows.PEAK_STEP,
    flows.HYDROGRAPH_STEP,
    culvert_sites.GROUND_STEP,
    ditches.DITCH_STEP,
    hydraulics.SIZING_STEP,
)


class TerrainOptions(CrossingOptions, LargeDemOptions):
    """All that is done while the DEM is in memory."""

    sheet_length_m = CatchmentOptions.sheet_length_m
    road_class_field = field_of(
        "Road class field", "Holds each road's class, or its return period in years.", "road", advanced=True
    )


class DrainageOptions(ditches.DitchOptions):
    hydrology = HydrologyOptions.hydrology
    no_ditches = switch(
        "Leave out the ditches",
        "Study only the streams: no ditch water, and no relief culverts. Much of the road may then be undrained.",
        advanced=True,
    )


class StudyFlowOptions(CriteriaOptions, FlowOptions):
    """The criteria add the return periods that the culverts need."""

    road_class = CulvertOptions.road_class


class StudyOptions(
    TerrainOptions,
    RainOptions,
    CoverOptions,
    PeriodOptions,
    TcOptions,
    DesignOptions,
    MethodOptions,
    PeakFormulaOptions,
    PgiuhOptions,
    CulvertOptions,
    ditches.DitchShapeOptions,
    ReportOptions,
):
    """The inputs and options of a study, as study.toml holds them."""

    no_ditches = DrainageOptions.no_ditches


class StepOptions(
    TerrainOptions, DrainageOptions, CurveNumberOptions, TcOptions, StudyFlowOptions, SizingOptions, CatchmentOptions
):
    """Every option that any step reads. Those that a tool does not offer have their defaults."""


class Run(StudyOptions):
    out = Flow.out


RUN = Tool(
    "run",
    "Run the whole study",
    STUDY,
    "Go from a DEM and a road to the flood and the culvert at every crossing. Give a road or known crossings; "
    "rainfall; and either land cover with a lookup and soils, or one curve number. The results are in "
    f"{RESULTS_FILE} and {report.REPORT_FILE} in the output folder. Read each crossing's flags before you use its "
    "numbers. To change the study afterwards, use update.",
    Run,
    (
        CROSSINGS_OUTPUT,
        *(output for step in STEPS for output in step.outputs),
        DECISIONS.output,
        *report.RUN_OUTPUTS,
        Output("study", "Options of the study", "file"),
    ),
)
