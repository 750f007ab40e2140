"""The rainfall that the flow steps take."""

from .flags import Flag, Weight
from .options import (
    Options,
    choice,
    field_of,
    number,
    numbers,
    source,
    text,
)
from .parameters import Kind
from .quantities import Quantity as Q


class CurveOptions(Options):
    idf = source(
        "IDF table",
        "A column duration_min, then intensity in mm/h under each return period: 2, 10, 25 and so on. Or the file "
        "of NOAA Atlas 14, Environment Canada, BoM, HIRDS or KOSTRA, or the equations that the idf tool writes.",
        Kind.TABLE,
    )
    idf_equation = text(
        "Or an IDF equation",
        "Intensity in mm/h from t in minutes and T in years, as in 1200*T^0.2/(t+10)^0.8; or one for each return "
        "period, as in 10: 3591/(t+93); 100: 5400/(t+97).",
        advanced=True,
    )
    rain_24h_mm = text(
        "Or 24-hour depths (mm)",
        "By return period, as in 2: 55, 10: 85, 100: 130. Shorter durations follow from the NRCS rainfall type.",
        advanced=True,
    )
    idf_unit = choice(
        "Unit of the IDF table or equation",
        "Where the table states none. mm, in and cm mean that it holds depths.",
        ("mm/h", "mm", "in/h", "in", "cm/h", "cm", "l/s/ha"),
        default="mm/h",
        advanced=True,
    )
    idf_range_min = numbers(
        "Range of the IDF equation",
        "The shortest and longest duration for which it holds; by default 5,1440. Use beyond them is flagged.",
        Q.MINUTES,
        minimum=0.1,
        maximum=14400,
        advanced=True,
    )


class RainSources(CurveOptions):
    """Where the rain comes from; all that the time of concentration needs."""

    rain_zones = source(
        "Rainfall zones",
        "For an IDF table with a column zone. A catchment in several zones gets their mean by area.",
        Kind.POLYGONS,
        advanced=True,
    )
    rain_zone_field = field_of(
        "Zone name field",
        "By default zone. Without polygons, it is a field of the crossings.",
        "rain_zones",
        advanced=True,
    )


class StormOptions(Options):
    storm = choice(
        "Design storm",
        "The pattern of rain for the hydrograph methods. The NRCS types last 24 hours, and wmo-6h six.",
        (
            "alternating-block",
            "chicago",
            "yen-chow",
            "wmo-6h",
            "wmo-general",
            "nrcs-i",
            "nrcs-ia",
            "nrcs-ii",
            "nrcs-iii",
            "huff-1",
            "huff-2",
            "huff-3",
            "huff-4",
            "custom",
        ),
        default="alternating-block",
        advanced=True,
    )
    storm_duration_h = number(
        "Storm duration",
        "In a study, 24 hours for the alternating-block and Chicago storms. Otherwise 6 hours, or the time of "
        "concentration if that is longer.",
        Q.HOURS,
        minimum=0.05,
        maximum=240,
        advanced=True,
    )
    storm_peak = number(
        "Time of the storm's peak, r",
        "As a share of the duration, for the alternating-block, Chicago and Yen–Chow storms. By default 0.5.",
        Q.NUMBER,
        minimum=0.01,
        maximum=0.99,
        advanced=True,
    )
    storm_pattern = source(
        "Your own storm pattern",
        "For the custom storm: time_pct, time_min or time_h, and cumulative or rain_mm; it is scaled to the design "
        "depth. For a Huff storm: the curves that rain-maxima wrote.",
        Kind.TABLE,
        advanced=True,
    )
    climate_factor = number(
        "Climate uplift factor",
        "Multiplies the design rain: 1.2 adds 20 %. The time of concentration stays as it is.",
        Q.NUMBER,
        default=1.0,
        minimum=0.7,
        maximum=3,
        advanced=True,
    )


class RainOptions(RainSources, StormOptions):
    rain_type = choice(
        "TR-55 rainfall type",
        "II has the most intense peak; I and IA are maritime; III is for coasts with tropical storms. An NRCS design "
        "storm sets it.",
        ("I", "IA", "II", "III"),
        default="II",
        advanced=True,
    )


class RainFlags:
    outside_rain_zones = Flag(
        "Outside the zones of rain",
        "The crossing, or over a tenth of its catchment, lies in no rainfall zone. It got the rain of the zones that "
        "it touches, or of the nearest.",
        "Extend the zones.",
    )
    rain_from_24h = Flag(
        "Rain from a daily depth",
        "Rain of less than 24 hours was derived from the 24-hour depth by an NRCS rainfall type.",
        "Give a local IDF table if there is one.",
        Weight.NOTE,
    )
