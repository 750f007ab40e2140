"""The step that finds the time of concentration."""

from typing import Optional

from .common import CROSSINGS_OUTPUT, STEPS, HydrologyOptions, StepFiles
from .design_rain import RainSources
from .flags import Flag, Weight, flags_in
from .model import Step, Tool
from .options import choice, number
from .quantities import Quantity as Q
from .records import (
    INF,
    Field,
    FieldsByMethod,
    Number,
    StepResult,
    Text,
)

# Each method, and its name in prose.
TC_METHODS = {
    "kerby-kirpich": "Kerby–Kirpich",
    "kirpich": "Kirpich",
    "three-segment": "three-segment",
    "johnstone-cross": "Johnstone–Cross",
    "bransby-williams": "Bransby-Williams",
    "nrcs-lag": "NRCS lag",
}


class TcOptions(RainSources, HydrologyOptions):
    tc_method = choice(
        "Time of concentration",
        "Which method gives tc_min. The others are written beside it.",
        tuple(TC_METHODS),
        default="kerby-kirpich",
        advanced=True,
    )
    kerby_n = number(
        "Kerby's retardance",
        "0.02 paved, 0.1 bare, 0.2 row crops, 0.4 pasture, 0.6 to 0.8 forest. By default the land cover's, else 0.4.",
        Q.NUMBER,
        minimum=0.005,
        maximum=1,
        advanced=True,
    )
    sheet_n = number(
        "Manning's n for sheet flow",
        "TR-55 table 3-1. By default the land cover's, else 0.24 (dense grass).",
        Q.NUMBER,
        minimum=0.005,
        maximum=1,
        advanced=True,
    )
    shallow_surface = choice(
        "Surface under shallow flow",
        "For the three-segment method.",
        ("forest", "contoured-crops", "pasture", "straight-rows", "bare", "grassed-waterway", "unpaved", "paved"),
        default="unpaved",
        advanced=True,
    )
    channel_n = number(
        "Manning's n of the channels",
        "0.04 suits a small natural stream.",
        Q.NUMBER,
        default=0.04,
        minimum=0.005,
        maximum=1,
        advanced=True,
    )
    channel_radius_m = number(
        "Hydraulic radius of the channel",
        "At bankfull, for the three-segment method. By default it is estimated from the area.",
        Q.LENGTH,
        minimum=0.01,
        advanced=True,
    )
    p2_mm = number(
        "2-year, 24-hour rain",
        "For NRCS sheet flow. By default it is read from the rainfall, if that has 2 years.",
        Q.DEPTH,
        minimum=1,
        advanced=True,
    )


class ConcentrationTime(StepFiles, TcOptions):
    pass


class Timing(StepResult):
    tc_min: Number = Field(
        Q.MINUTES, "Time of concentration", "By the chosen method; at least 5 minutes", limits=(1, 1e5)
    )
    tc_method: Text = Field(Q.TEXT, "Tc method", "The method that gave it")
    by_method_min: FieldsByMethod[Optional[float]] = FieldsByMethod(
        {
            method: Field(Q.MINUTES, f"Tc, {title}", f"By the {title} method", name="tc_" + method.replace("-", "_"))
            for method, title in TC_METHODS.items()
        }
    )
    retardance: Number = Field(Q.NUMBER, "Kerby's retardance", "As used")
    kerby_m: Number = Field(
        Q.LENGTH, "Overland flow length", "From the divide to where the ground concentrates the flow"
    )
    sheet_roughness: Number = Field(Q.NUMBER, "Manning's n for sheet flow", "As used")
    t_kerby_min: Number = Field(Q.MINUTES, "Kerby time", "The overland part of Kerby–Kirpich")
    t_kirpich_min: Number = Field(Q.MINUTES, "Kirpich time", "The channel part of Kerby–Kirpich")
    t_sheet_min: Number = Field(Q.MINUTES, "Sheet flow time", "The first of the three segments")
    t_shallow_min: Number = Field(Q.MINUTES, "Shallow flow time", "The second")
    t_channel_min: Number = Field(Q.MINUTES, "Channel time", "The third")
    p2_mm: Number = Field(Q.DEPTH, "2-year, 24-hour rain", "As used for sheet flow", limits=(1, INF))


class TimingFlags:
    tc_floor = Flag(
        "Least time used",
        "The computed time was under 5 minutes, and was raised to that.",
        "None is needed.",
        Weight.NOTE,
    )
    flat_slope = Flag(
        "Level ground",
        "A slope under 0.0005 was raised to that, since the formulas have no answer on level ground.",
        "Check `tc_min` against surveyed levels.",
    )
    tc_out_of_range = Flag(
        "Time formula out of range",
        "The formula was not made for this catchment: Kirpich over 45 ha; NRCS lag over 8 km² or CN outside 50–95.",
        "Compare the other `tc_` fields.",
        Weight.NOTE,
    )
    assumed_channel = Flag(
        "Channel assumed",
        "The channel's hydraulic radius was estimated from the area, by a curve for US streams.",
        "Give `--channel-radius-m` from a surveyed section.",
        Weight.NOTE,
    )
    built_up_tc = Flag(
        "Time may be too long for a town",
        "The curve number is 85 or more, yet Kerby's retardance is that of pasture or rougher.",
        "If it is built up, the true time is shorter and the flow larger: give land cover or `--kerby-n`.",
    )
    no_tc = Flag(
        "No time of concentration",
        "A length or slope that the method needs is missing.",
        "Fill in the field, or `tc_min` itself.",
        Weight.STOP,
    )


TIMING_STEP = Step(
    "concentration-time",
    "Time of concentration",
    TcOptions,
    Timing,
    after=("catchments", "drain-road"),
    marker=Timing.tc_method,
    flags=flags_in(TimingFlags),
)

TOOL = Tool(
    "concentration-time",
    "4. Time of concentration",
    STEPS,
    "Compute each crossing's time of concentration from the lengths and slopes in its fields. Every method that has "
    "its inputs is written, side by side.",
    ConcentrationTime,
    (CROSSINGS_OUTPUT,),
)
