"""Gauged and regional hydrology."""

from __future__ import annotations

from .common import GAUGED
from .model import Tool
from .options import (
    Options,
    choice,
    csv_out,
    field_of,
    integer,
    number,
    numbers,
    plot_out,
    source,
    switch,
    text,
)
from .parameters import Kind
from .quantities import Quantity as Q
from .rainfall import Idf, RainMaxima
from .series import DISTRIBUTIONS, FitOptions, RecordOptions


class Frequency(RecordOptions, FitOptions):
    series = source(
        "Flood series",
        "A peak for each year, a dated record, or a file of the USGS (RDB, WATSTORE) or the UK (AM). A flood from "
        "outside the gauged years has historic in a column kind.",
        Kind.TABLE,
    ).needed()
    column = RainMaxima.column.but(parent="series")
    distribution = choice(
        "Distribution",
        "best takes the first of the ranking. By default lp3, or exponential for a partial series.",
        (
            "lp3",
            "gumbel",
            "gumbel-moments",
            "lieblein",
            "gev",
            "normal",
            "lognormal",
            "lognormal3",
            "pearson3",
            "exponential",
            "best",
        ),
    )
    return_periods = Idf.return_periods.but(default=(2, 5, 10, 25, 50, 100, 200, 500), minimum=0.1)
    bulletin = choice(
        "Bulletin for lp3",
        "17c fits by expected moments (EMA). Choose it for a record with zeros, low outliers or historic floods.",
        ("17b", "17c"),
        default="17b",
    )
    intervals = source(
        "Perception thresholds and flow intervals",
        "For Bulletin 17C. A row has first_year and last_year, and the threshold above which any flood would have "
        "been recorded, or the lower and upper flow of a flood.",
        Kind.TABLE,
        advanced=True,
    )
    regional_skew = number(
        "Regional skew",
        "For lp3. By default the station's skew is used alone.",
        Q.NUMBER,
        minimum=-3,
        maximum=3,
        advanced=True,
    )
    regional_skew_mse = number(
        "Its mean square error",
        "0 takes the regional skew alone.",
        Q.NUMBER,
        default=0.302,
        minimum=0,
        maximum=10,
        advanced=True,
    )
    historic_years = integer(
        "Historic period (years)",
        "For lp3: the time, gauged years included, in which the historic floods and high outliers were the largest. "
        "By default from the first historic flood.",
        minimum=10,
        maximum=10000,
        advanced=True,
    )
    round_skew = switch("Round skews to a tenth", "As the worked examples of Bulletin 17B do.", advanced=True)
    series_type = choice(
        "Type of series",
        "A partial series holds every independent peak over a threshold.",
        ("annual", "partial"),
        default="annual",
        advanced=True,
    )
    threshold = number(
        "Threshold",
        "For a partial series: a continuous record gives one peak a year without it. For Bulletin 17C: peaks under it "
        "are low outliers, and 0 turns the test for them off.",
        Q.NUMBER,
        minimum=0,
        advanced=True,
    )
    separation_days = number(
        "Days between peaks",
        "For a dated partial series.",
        Q.NUMBER,
        default=5.0,
        minimum=0,
        maximum=365,
        advanced=True,
    )
    record_years = number(
        "Years of record",
        "For a partial series. By default the years that it spans.",
        Q.NUMBER,
        minimum=1,
        advanced=True,
    )
    neighbour_column = field_of(
        "Neighbour's column",
        "A longer record in the same table, from which the blank years are estimated.",
        "series",
        advanced=True,
    )
    extension = choice(
        "Line for the extension",
        "move1 keeps the variance; least-squares shrinks it, and with it the rare floods.",
        ("move1", "least-squares"),
        default="move1",
        advanced=True,
    )
    design_life_years = number(
        "Design life", "Adds the risk of each flood within it.", Q.YEARS, minimum=1, maximum=1000, advanced=True
    )
    station = text("Station", "If the table's column station names several.", advanced=True)
    out = csv_out("Flood quantiles", "return_period, quantile, lower and upper.").needed()
    out_ranking = csv_out("Ranking", "Every distribution's goodness of fit, parameters and quantiles.")
    out_points = csv_out("Series as fitted", "Each peak with its rank and plotting position.")
    out_statistics = csv_out("Statistics", "Moments, outlier thresholds, skews and the other working.")
    plot = plot_out("Probability plot", "The fits on probability paper, beside the histogram.")


class Regional(Options):
    method = choice(
        "Method",
        "transfer scales one gauge's floods by area. dickens, creager and fuller are area formulas.",
        ("regression", "index-flood", "transfer", "dickens", "creager", "fuller"),
        default="regression",
    )
    gauges = source(
        "Gauged catchments",
        "A row a gauge: station, area_km2, other variables, floods in m³/s as q2, q10, q25 and so on, and years of "
        "record.",
        Kind.TABLE,
    )
    variables = text(
        "Variables",
        "Columns of the gauges, named as fields of the crossings and in their units; separated by commas.",
        default="area_km2",
    )
    regional_equations = source(
        "Or published equations", "To check them and apply them to crossings.", Kind.TABLE, advanced=True
    )
    series = source(
        "Annual peaks of the gauges",
        "station, year and a peak in m³/s, if the gauges have no columns of floods.",
        Kind.TABLE,
        advanced=True,
    )
    column = Frequency.column.but(advanced=True)
    distribution = choice(
        "Distribution",
        "For those peaks. By default gumbel for the index flood, else lp3.",
        DISTRIBUTIONS,
        advanced=True,
    )
    return_periods = numbers(
        "Return periods", "By default those of the gauges, or 2,5,10,25,50,100.", Q.YEARS, minimum=1.001, maximum=10000
    )
    coefficients = numbers(
        "Coefficients of the area formula",
        "In place of gauges: one for each return period, or for fuller just one.",
        Q.NUMBER,
        minimum=1e-06,
        advanced=True,
    )
    area_range_km2 = numbers(
        "Their range of area",
        "The smallest and largest area for which those coefficients hold.",
        Q.AREA,
        minimum=0,
        advanced=True,
    )
    station = Frequency.station.but(help="The gauge to transfer from, if there are several.")
    area_exponent = number(
        "Exponent of the area ratio", "For transfer.", Q.NUMBER, default=0.8, minimum=0.1, maximum=1.5, advanced=True
    )
    crossings = source("Crossings", "To apply the equations to.", Kind.FEATURES, advanced=True)
    out = csv_out("Equations", "A row for each return period, with its range and the statistics of its fit.").needed()
    out_gauges = csv_out("Gauges", "Each gauge's floods beside the equations', and the homogeneity test.")
    out_flows = csv_out("Flows at the crossings", "A row for each crossing and return period.")


class FlowDuration(Options):
    series = source("Flow record", "Flows at equal steps, usually daily.", Kind.TABLE).needed()
    column = Frequency.column
    station = Frequency.station
    date_order = RecordOptions.date_order
    missing_values = RecordOptions.missing_values
    out = csv_out(
        "Flow-duration curve", "Each flow, with the share of time and days a year that it is equalled."
    ).needed()
    out_statistics = csv_out("Characteristic flows", "Those of 10, 91, 182, 274 and 355 days; mean, median, mode.")
    plot = plot_out("Flow-duration plot", "With the characteristic flows marked.")


class AnnualYield(Options):
    crossings = source(
        "Crossings",
        "With area_km2 and relief_m. Their fields annual_rain_mm and temperature_c, if any, come before the numbers "
        "below.",
        Kind.FEATURES,
    )
    area_km2 = number("Or one catchment's area", "In place of crossings.", Q.AREA, minimum=1e-06)
    relief_m = number("Its relief", "Highest ground less lowest, for Justin.", Q.LENGTH, minimum=0, maximum=9000)
    annual_rain_mm = number("Mean annual rain", "Over the catchment.", Q.DEPTH, minimum=1, maximum=15000)
    temperature_c = number("Mean annual temperature", "Over the catchment.", Q.TEMPERATURE, minimum=-20, maximum=35)
    justin_k = number("Justin's K", "For rain and runoff in centimetres.", Q.NUMBER, minimum=1e-06)
    gauges = source(
        "Or gauged neighbours, for K",
        "A row each: area_km2, relief_m, annual_rain_mm, temperature_c, and runoff_mm or volume_m3.",
        Kind.TABLE,
    )
    gauged_years = source("Gauged years, for the line", "A row each: annual_rain_mm, runoff_mm.", Kind.TABLE)
    out = csv_out("Annual yield", "Depth, volume and mean flow, a row for each catchment and method.").needed()


FREQUENCY = Tool(
    "frequency",
    "Flood frequency",
    GAUGED,
    "Fit a distribution to gauged floods, and give the flood of each return period with its confidence limits. "
    "Results are in the unit of the series, and in m³/s for an agency's file. lp3 follows Bulletin 17B or 17C.",
    Frequency,
)
REGIONAL = Tool(
    "regional",
    "Regional flood equations",
    GAUGED,
    "Make flood equations for ungauged crossings from gauged catchments or published coefficients. Give the result "
    "to run or peak-flows as their regional equations.",
    Regional,
)
FLOW_DURATION = Tool(
    "flow-duration",
    "Flow duration",
    GAUGED,
    "Give the flow-duration curve of a record and its characteristic flows. Results are in the unit of the record.",
    FlowDuration,
)
ANNUAL_YIELD = Tool(
    "annual-yield",
    "Annual yield",
    GAUGED,
    "Estimate mean annual runoff by Justin, Coutagne, ICAR and a line through gauged years. Each method whose inputs "
    "are given is used, for every crossing or for one catchment.",
    AnnualYield,
)

TOOLS: tuple[Tool, ...] = (FREQUENCY, REGIONAL, FLOW_DURATION, ANNUAL_YIELD)
