"""The choices and coefficients of the runoff methods."""

from .concentration_time import TcOptions
from .options import Options, choice, number, source, switch, text
from .parameters import Kind
from .quantities import Quantity as Q

C_CLASSES = (
    *("bare", "pasture", "cultivated", "forest", "centre", "suburban-business", "single-houses", "low-density"),
    *("high-density", "suburbs", "apartments", "light-industry", "heavy-industry", "parks", "playgrounds", "paving"),
    *("rail-yards", "water", "asphalt", "concrete", "brick", "drives", "roofs", "unimproved"),
    *(f"lawn-{soil}-{slope}" for soil in ("sandy", "heavy") for slope in ("flat", "average", "steep")),
)


class MethodOptions(Options):
    methods = text(
        "Runoff methods",
        "Separated by commas, from rational, tr55, mcmath, scs, pgiuh, triangular, snyder, time_area, giuh, rosso. "
        "all is every method whose coefficients you give.",
        default="rational,tr55,scs,pgiuh",
        advanced=True,
    )
    runoff_coefficient = number(
        "Rational C",
        "For all crossings. By default the field runoff_c, else --c-table, else the lookup's, else runoff over rain "
        "for 24 hours, but at least the tables' value.",
        Q.NUMBER,
        minimum=0.01,
        maximum=1,
        advanced=True,
    )
    c_table = choice(
        "Table of Rational C",
        "Take C by each cover's c_class in the lookup. rural adjusts a base value for slope, return period and annual "
        "rain; soil-slope goes by soil group and slope. Urban classes have one table under both.",
        ("rural", "soil-slope"),
        advanced=True,
    )
    c_class = choice(
        "One class for Rational C", "For all the ground, in place of the lookup's c_class.", C_CLASSES, advanced=True
    )
    annual_rain_mm = number(
        "Mean annual rain", "Adjusts the rural table's C.", Q.DEPTH, minimum=10, maximum=15000, advanced=True
    )
    frequency_factor = switch(
        "Raise your own C for rare storms",
        "Multiply a C that you gave, or the lookup's runoff_c, by 1.1, 1.2 and 1.25 at 25, 50 and 100 years.",
        advanced=True,
    )
    ia_ratio = choice(
        "Initial abstraction over S",
        "With 0.05, S is converted to match. TR-55 keeps 0.2, for which its charts were drawn.",
        ("0.2", "0.05"),
        default="0.2",
        advanced=True,
    )
    rise_time = choice(
        "SCS rise time",
        "nrcs is half a step plus 0.6 Tc. root-tc is √Tc + 0.6 Tc in hours, which gives lower peaks.",
        ("nrcs", "root-tc"),
        default="nrcs",
        advanced=True,
    )
    critical_storm = switch(
        "Search for the critical storm",
        "Try storms of 5 minutes to 24 hours, and keep the one that gives the highest hydrograph peak.",
        advanced=True,
    )
    snyder_ct = number(
        "Snyder's Ct",
        "From gauged neighbours; the value for lengths in miles.",
        Q.NUMBER,
        minimum=0.1,
        maximum=10,
        advanced=True,
    )
    snyder_cp = number(
        "Snyder's Cp", "From gauged neighbours; usually 0.4 to 0.94.", Q.NUMBER, minimum=0.3, maximum=1, advanced=True
    )
    velocity_ms = number(
        "Flood velocity",
        "In the streams at the peak, for giuh and rosso.",
        Q.VELOCITY,
        minimum=0.05,
        maximum=10,
        advanced=True,
    )


class PeakFormulaOptions(Options):
    pond_percent = number(
        "Ponds and swamps",
        "Lowers the TR-55 peak. By default the field pond_percent, else 0.",
        Q.PER_CENT,
        minimum=0,
        maximum=100,
        advanced=True,
    )
    mcmath_cover = choice(
        "Plant cover for McMath",
        "It covers all, over 80 %, over 50 %, over 20 % or less of the ground.",
        ("dense", "good", "fair", "sparse", "bare"),
        advanced=True,
    )
    mcmath_soil = choice(
        "Soil for McMath", "From open to tight.", ("sand", "light", "medium", "fine", "rock"), advanced=True
    )


class Coefficients(MethodOptions, PeakFormulaOptions):
    """What the peak methods read of the options."""


class PgiuhOptions(Options):
    channel_time = choice(
        "Channel time in the PGIUH",
        "By default kirpich. gupta and lee-yen need the same overland formula.",
        ("kirpich", "johnstone-cross", "bransby-williams", "gupta", "lee-yen"),
        advanced=True,
    )
    overland_time = choice(
        "Overland time in the PGIUH",
        "By default kerby, or the channel's formula if that is gupta or lee-yen.",
        ("kerby", "nrcs", "miller", "gupta", "lee-yen"),
        advanced=True,
    )
    gamma = number(
        "Gupta's gamma",
        "By default estimated from the sheet-flow time.",
        Q.NUMBER,
        minimum=0.001,
        maximum=10,
        advanced=True,
    )
    overland_n = number(
        "Hillslope roughness in the PGIUH",
        "For every overland formula. By default 0.05, with which the model was tested on gauged floods.",
        Q.NUMBER,
        minimum=0.005,
        maximum=1,
        advanced=True,
    )
    outlet_width_m = number(
        "Channel width at the outlet",
        "For lee-yen. By default estimated from the area.",
        Q.LENGTH,
        minimum=0.05,
        maximum=2000,
        advanced=True,
    )
    calibration = source(
        "PGIUH calibration",
        "The ranking that calibrate wrote. Its first row for the PGIUH sets the formulas and their coefficients.",
        Kind.TABLE,
        advanced=True,
    )


class FormulaOptions(PgiuhOptions):
    channel_n = TcOptions.channel_n.but(help="For lee-yen.")
