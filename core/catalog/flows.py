"""The steps that compute peak flows and hydrographs."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Optional

from .common import CROSSINGS_OUTPUT, STEPS, HydrologyOptions, StepFiles
from .design_rain import RainFlags, RainOptions, RainSources, StormOptions
from .flags import Flag, Weight, flags_in
from .model import Step, Tool
from .options import Options, choice, number, numbers, source, table_or
from .parameters import Kind
from .peak_methods import HYDROGRAPH_METHODS, METHODS, FloodCalculation, MethodFlags
from .quantities import Quantity as Q
from .records import (
    INF,
    ByNumber,
    Column,
    Columns,
    Field,
    FieldsByMethod,
    Layer,
    Number,
    One,
    Record,
    StepResult,
    Text,
    Whole,
)
from .runoff_options import FormulaOptions, MethodOptions, PeakFormulaOptions

if TYPE_CHECKING:
    import numpy as np


class PeriodOptions(Options):
    return_periods = numbers(
        "Return periods",
        "Separated by commas. The design return period is always added.",
        Q.YEARS,
        default=(10.0, 25.0, 50.0, 100.0),
        minimum=1,
        maximum=10000,
        advanced=True,
    )
    design_return_period = number(
        "Design return period", "For q_design and the working fields.", Q.YEARS, default=25.0, minimum=1, maximum=10000
    )
    areal_reduction = table_or(
        "Areal reduction of the rain",
        "Columns area_km2, duration_min and factor. By default the US Weather Bureau's curves, as Leclerc and Schaake "
        "fitted them.",
        ("leclerc-schaake", "none"),
        advanced=True,
    )


class DesignOptions(Options):
    design_method = choice(
        "Design flow",
        "auto takes a regional equation in range, else the greater of the SCS hydrograph's peak and a floor by the "
        "Rational method. median and maximum are of the methods in range.",
        ("auto", "median", "maximum", *METHODS, "regional"),
        default="auto",
        advanced=True,
    )
    regional_equations = source(
        "Regional flood equations",
        "As the regional tool writes them, or typed from a publication. Inside their range they give the design flow.",
        Kind.TABLE,
        advanced=True,
    )
    gauges = source(
        "Stream gauges",
        "Nearby gauges, to which the design flows are scaled. A row has lat, lon, and floods such as q25 or a "
        "peaks_file. Off the DEM it also needs area_km2, tc_min and cn.",
        Kind.FEATURES,
    )
    gauge_margin = number(
        "Margin over the likely flow",
        "With gauges. By default 1.65; with 20 gauges or more, that which covers four in five of them.",
        Q.NUMBER,
        minimum=1,
        maximum=10,
        advanced=True,
    )


class FlowOptions(
    RainOptions, PeriodOptions, DesignOptions, MethodOptions, PeakFormulaOptions, FormulaOptions, HydrologyOptions
):
    orders = source(
        "Table of orders",
        "For the PGIUH, with a crossing_id. By default the one stored with the crossings.",
        Kind.TABLE,
        advanced=True,
    )


class PeakFlows(StepFiles, FlowOptions):
    pass


class Hydrographs(StepFiles, RainSources, PeriodOptions, MethodOptions, StormOptions, FormulaOptions, HydrologyOptions):
    orders = FlowOptions.orders


class RainDepth(Record):
    rain_zone: Text = Field(Q.TEXT, "Rainfall zone", "NULL if there is one")
    return_period: Number = Field(Q.YEARS, "Return period", "Of the rain")
    duration_min: Number = Field(Q.MINUTES, "Duration", "Within those of the rainfall that was given")
    depth_mm: Number = Field(Q.DEPTH, "Depth", "At a point, with the climate factor")


DESIGN_RAIN = Layer("design_rain", "Design rainfall", None, RainDepth)


class GaugedFlood(Record):
    name: Text = Field(Q.TEXT, "Gauge", "As in the table of gauges")
    lat: Number = Field(Q.NUMBER, "Latitude", "In degrees")
    lon: Number = Field(Q.NUMBER, "Longitude", "In degrees")
    is_used: Whole = Field(Q.WHOLE, "Used", "1 if it is among the nearest to any crossing, or on its stream")
    distance_km: Number = Field(Q.NUMBER, "Distance in km", "To the nearest crossing")
    catchment_from: Text = Field(Q.TEXT, "Catchment from", "dem or table")
    area_km2: Number = Field(Q.AREA, "Area", "Of its catchment")
    tc_min: Number = Field(Q.MINUTES, "Time of concentration", "Of its catchment")
    cn: Number = Field(Q.NUMBER, "Curve number", "Of its catchment")
    basin_slope: Number = Field(Q.SLOPE, "Ground slope", "The mean in its catchment")
    wetland_percent: Number = Field(Q.PER_CENT, "Wetland and lakes", "Of its catchment")
    return_period: Number = Field(Q.YEARS, "Return period", "The design return period, or the nearest that it has")
    q_gauged: Number = Field(Q.FLOW, "Gauged flood", "For that return period")
    q_computed: Number = Field(Q.FLOW, "Computed flood", "By the study's method, with no climate factor")
    q_held_out: Number = Field(Q.FLOW, "Likely flood, held out", "The computed flood, scaled by the other gauges alone")


GAUGES = Layer("gauges", "Gauges", None, GaugedFlood)


def _peak_field(key: str, title: str, description: str) -> ByNumber:
    return Field(Q.FLOW, f"Q{{}}, {title}", description, name=f"q{{}}_{key}")


class Floods(StepResult, FloodCalculation):
    q_design: Number = Field(Q.FLOW, "Design flow", "For the design return period", limits=(0, INF))
    q_method: Text = Field(
        Q.TEXT, "Design method", "The method that gave it; `floor` is the Rational floor; or `typed`"
    )
    q_low: Number = Field(
        Q.FLOW, "Lowest estimate", "Of the methods in range, for the design return period. No confidence limit"
    )
    q_high: Number = Field(Q.FLOW, "Highest estimate", "Of the same")
    q_area_high: Number = Field(
        Q.FLOW, "Flow from the greatest area", "The design flow if the area were `area_high_km2`", optional=True
    )
    storage_factor: Number = Field(
        Q.NUMBER, "Storage factor", "Wetlands and lakes lower the design flow by this. NULL without them", optional=True
    )
    gauge_factor: Number = Field(Q.NUMBER, "Gauge factor", "Gauged over computed flow, at nearby gauges", optional=True)
    q_likely: Number = Field(
        Q.FLOW, "Likely flow", "The computed flow times `gauge_factor`. Half of such flows are too low", optional=True
    )
    gauge_margin: Number = Field(Q.NUMBER, "Margin", "The design flow over the likely flow", optional=True)
    q_likely_low: Number = Field(
        Q.FLOW, "Range, low end", "About nine in ten gauged floods lie in this range", optional=True
    )
    q_likely_high: Number = Field(Q.FLOW, "Range, high end", "Of the same", optional=True)
    stream_gauges: Text = Field(Q.TEXT, "Gauges on the stream", "The flow leans on these", optional=True)
    q_in_range: Text = Field(Q.TEXT, "Methods in range", "Those methods, joined by `;`")
    return_period: Number = Field(
        Q.YEARS, "Design return period", "That of `q_design` and of the working fields", limits=(1, INF)
    )
    design_m3s: ByNumber = Field(
        Q.FLOW, "Q{}, design method", "For each return period, by the same rule", name="q{}_design", limits=(0, INF)
    )
    # By method and return period. The regional equation and the Rational floor count as methods here.
    peaks_m3s: FieldsByMethod[Mapping[float, Optional[float]]] = FieldsByMethod(
        {
            **{key: _peak_field(key, method.title, f"Peak flow by {method.title}") for key, method in METHODS.items()},
            "regional": _peak_field("regional", "regional", "Peak flow by the regional equation"),
            "floor": _peak_field("floor", "Rational floor", "On at most 80 ha, raised by the root of the area beyond"),
        }
    )
    auto_runoff_c: Number = Field(
        Q.NUMBER, "Rational C, derived", "The value CrossDrain derived; shows if `runoff_c` is yours"
    )

    @property
    def is_scaled(self) -> bool:
        """The design flow is then not the peak of any method's own hydrograph."""
        return self.q_method == "typed" or self.storage_factor is not None or self.gauge_factor is not None

    def peak_m3s(self, method: str) -> Optional[float]:
        """Gives the method's peak for the design return period."""
        return self.peaks_m3s.get(method, {}).get(self.return_period or 0)


class FloodFlags:
    implausible_flow = Flag(
        "Flow far too small",
        "The design flow is zero, or far too small for the catchment's area and rain.",
        "Check the rain's unit, the curve number and the method. In dry country, find a regional equation or flood "
        "marks, and type the flow.",
        Weight.STOP,
    )
    behind_depression = Flag(
        "Partly behind a depression",
        "Over a tenth of the area drains to a depression that the design storm cannot fill. It is in the flow.",
        "If the depression will stay, and is not pumped or drained this way, mark it with `--sinks`.",
    )
    large_catchment = Flag(
        "Catchment too large",
        "The catchment is over 50 km², too large for one storm, one curve number and one unit hydrograph.",
        "Use gauged floods or a regional equation, or model its parts and route them.",
    )
    odd_gauge_factor = Flag(
        "Gauges far from the method",
        "The gauges scale the flow to under a fifth, or to over four times. A slip in their table can do that.",
        "Check each gauge's floods, their unit, its catchment and its place.",
    )
    much_wetland = Flag(
        "Much wetland or open water",
        "Over a fifth of the catchment is wetland or lake. At such gauges the computed flow was many times too high.",
        "Give `--gauges` on similar ground, or route the flood through the storage in another program.",
    )
    permeable_ground = Flag(
        "Very permeable ground",
        "Over half of the catchment is on soil A. At such gauges the computed flow was about five times too high.",
        "Give `--gauges` on similar ground, or compare with the existing culverts. Allow for frozen ground.",
    )
    flat_catchment = Flag(
        "Very flat catchment",
        "The ground slopes by under 1 %. At such gauges the computed flow was about four times too high.",
        "Give `--gauges` on similar ground, or a regional equation. Check the divides, which may not hold in a flood.",
    )
    regional_out_of_range = Flag(
        "Regional equation out of range",
        "The catchment is outside the regional equation's range, so that flow is written but not preferred.",
        "None is needed.",
        Weight.NOTE,
    )
    c_from_cn = Flag(
        "Rational C derived",
        "Rational C is the curve number's runoff over the 24-hour rain, or the tables' value if that is more.",
        "Give `--runoff-coefficient`, or `runoff_c` in the lookup, if your standard sets C.",
        Weight.NOTE,
    )
    design_out_of_range = Flag(
        "Method out of its range",
        "The design flow comes from a method outside its range.",
        "Choose another `--design-method`, or supply what the other methods lack.",
    )
    below_tr55 = Flag(
        "Flow below TR-55's",
        "Under `--hydrology 0.1`, TR-55 is out of range, and that lowers the design flow by over 5 %.",
        "Leave out that option, unless you are reproducing a study.",
    )
    methods_disagree = Flag(
        "Methods disagree",
        "`q_high` is more than three times `q_low`.",
        "Check `cn`, `runoff_c` and `tc_min`, and choose the design flow yourself.",
    )
    idf_extrapolated = Flag(
        "Rain extrapolated",
        "A duration that a method needs lies outside the IDF table, whose end was extended in log-log.",
        "Extend the table to cover 5 minutes to 24 hours.",
    )
    idf_interpolated = Flag(
        "Rain interpolated",
        "A return period lies between two of the IDF table's, and was interpolated.",
        "Add it to the table if you have it.",
        Weight.NOTE,
    )
    little_runoff = Flag(
        "Little runoff",
        "The design storm gives under 12.7 mm of runoff, where the curve-number equation is poor.",
        "Check that the Rational C suits the ground, and compare with `--amc III`.",
    )
    short_storm = Flag(
        "Storm too short",
        "The design storm lasts less than twice Tc. A longer one would give higher hydrograph peaks.",
        "Compare with a longer `--storm-duration-h`.",
    )
    no_orders = Flag(
        "No PGIUH",
        "The crossing has no table of orders, so no PGIUH.",
        "A relief culvert has no streams, and needs none. For others, use the results of the catchments step, "
        "or give `--orders`.",
        Weight.NOTE,
    )
    no_flow = Flag(
        "No design flow",
        "There is no design flow: the area, Tc or curve number is missing.",
        "See the crossing's other flags, or fill in the field.",
        Weight.STOP,
    )


PEAK_STEP = Step(
    "peak-flows",
    "Flows",
    FlowOptions,
    Floods,
    after=("curve-number", "concentration-time"),
    marker=Floods.q_method,
    layers=(DESIGN_RAIN, GAUGES),
    flags=flags_in(FloodFlags, RainFlags, MethodFlags),
)


class HydrographSeries(Columns):
    return_period: Column = Field(Q.YEARS, "Return period", "Of the storm")
    time_h: Column = Field(Q.HOURS, "Time", "From the start of the storm")
    rain_mm: Column = Field(Q.DEPTH, "Rain", "In the step that ends at this time")
    excess_mm: Column = Field(Q.DEPTH, "Excess rain", "In the step that ends at this time")
    flow_m3s: "FieldsByMethod[np.ndarray]" = FieldsByMethod(
        {
            key: Field(Q.FLOW, f"Flow, {method.title}", "At this time", name=f"{key}_m3s")
            for key, method in HYDROGRAPH_METHODS.items()
        }
        | {
            "design": Field(
                Q.FLOW,
                "Flow, scaled",
                "The hydrograph scaled to a design flow that was typed, lowered for storage or tied to gauges",
                name="design_m3s",
            )
        }
    )


HYDROGRAPHS = Layer("hydrographs", "Hydrographs", None, HydrographSeries, of_crossings=True)


class FloodHydrographs(StepResult):
    volume_m3: Number = Field(Q.VOLUME, "Flood volume", "Of the design storm")
    peak_h: FieldsByMethod[Optional[float]] = FieldsByMethod(
        {
            key: Field(
                Q.HOURS, f"Time of peak, {method.title}", "From the start of the design storm", name=f"peak_h_{key}"
            )
            for key, method in HYDROGRAPH_METHODS.items()
        }
    )
    series: One[HydrographSeries] = One(HYDROGRAPHS)


class HydrographFlags:
    hydrograph_differs = Flag(
        "Hydrograph out of date",
        "A stored hydrograph does not peak at the flow in the crossing table.",
        "Run `peak-flows` and `hydrographs` with the same settings.",
    )
    no_hydrograph = Flag(
        "No hydrograph", "The area, Tc or curve number is missing.", "See the other flags, or fill in the field."
    )


HYDROGRAPH_STEP = Step(
    "hydrographs",
    "Hydrographs",
    FlowOptions,
    FloodHydrographs,
    after=("peak-flows",),
    marker=FloodHydrographs.volume_m3,
    layers=(HYDROGRAPHS,),
    flags=flags_in(HydrographFlags),
)


TOOLS = (
    Tool(
        "peak-flows",
        "5. Peak flows",
        STEPS,
        "Compute peak flows by each method, and choose the design flow. It reads area_km2, tc_min, cn and runoff_c, "
        "which you may have edited or typed into a plain table.",
        PeakFlows,
        (CROSSINGS_OUTPUT,),
    ),
    Tool(
        "hydrographs",
        "6. Hydrographs",
        STEPS,
        "Store each crossing's design storms and flood hydrographs. With a CSV as output, it holds the hydrographs.",
        Hydrographs,
        (CROSSINGS_OUTPUT, *HYDROGRAPH_STEP.outputs),
    ),
)
