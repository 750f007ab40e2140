"""The registry of peak methods: the options, fields and flags of each. `core/peak_methods` holds their formulas."""

from __future__ import annotations

import re
from dataclasses import dataclass

from ..errors import InputError
from .flags import Flag, Weight
from .parameters import Parameter
from .quantities import Quantity as Q
from .records import (
    Field,
    Number,
    Record,
    Text,
)
from .runoff_options import Coefficients, PgiuhOptions


class FloodCalculation(Record):
    """The intermediate values of the methods, for one return period."""

    runoff_c: Number = Field(
        Q.NUMBER,
        "Rational C",
        "As used. A value that you type here is used for every return period",
        limits=(0, 1),
        optional=True,
    )
    c_source: Text = Field(
        Q.TEXT, "Source of C", "`typed`, `given`, `lookup`, `rural`, `soil-slope` or `cn`", optional=True
    )
    c_factor: Number = Field(Q.NUMBER, "Frequency factor", "Multiplies `runoff_c`, up to a product of 1", optional=True)
    least_c: Number = Field(
        Q.NUMBER, "Least C", "From the tables, by cover; 0.18 without one. Bounds a C from `cn`", optional=True
    )
    floor_tc_min: Number = Field(Q.MINUTES, "Tc of the floor", "That of 80 ha of the catchment", optional=True)
    floor_mm_h: Number = Field(Q.INTENSITY, "Intensity of the floor", "At that time", optional=True)
    intensity_mm_h: Number = Field(Q.INTENSITY, "Intensity at Tc", "Over the catchment", optional=True)
    mcmath_c: Number = Field(Q.NUMBER, "McMath's C", "The sum for cover, soil and relief", optional=True)
    retention_mm: Number = Field(Q.DEPTH, "Retention S", "From `cn`; converted if `--ia-ratio` is 0.05", optional=True)
    ia_mm: Number = Field(
        Q.DEPTH, "Initial abstraction", "For the hydrograph methods, and for C from the curve number", optional=True
    )
    rain_24h_mm: Number = Field(Q.DEPTH, "24-hour rain", "Over the catchment", optional=True)
    runoff_24h_mm: Number = Field(Q.DEPTH, "24-hour runoff", "For TR-55", optional=True)
    tr55_type: Text = Field(Q.TEXT, "Rainfall type", "For TR-55", optional=True)
    ia_over_p: Number = Field(Q.NUMBER, "Ia/P", "For TR-55", optional=True)
    unit_peak: Number = Field(Q.UNIT_PEAK, "Unit peak", "For TR-55", optional=True)
    pond_factor: Number = Field(Q.NUMBER, "Pond factor", "For TR-55", optional=True)
    storm_h: Number = Field(Q.HOURS, "Storm duration", "For the hydrograph methods", optional=True)
    storm_step_min: Number = Field(Q.MINUTES, "Storm step", "For the hydrograph methods", optional=True)
    storm_rain_mm: Number = Field(Q.DEPTH, "Storm rain", "For the hydrograph methods", optional=True)
    storm_excess_mm: Number = Field(
        Q.DEPTH, "Storm excess", "For the hydrograph methods; time–area uses C instead", optional=True
    )
    scs_rise_h: Number = Field(Q.HOURS, "SCS rise time", "Tp of the unit hydrograph", optional=True)
    scs_qp: Number = Field(Q.FLOW_PER_DEPTH, "SCS unit peak", "0.208 A / Tp", optional=True)
    pgiuh_formulas: Text = Field(
        Q.TEXT, "PGIUH formulas", "For the channel and overland times, joined by `;`", optional=True
    )
    pgiuh_lag_h: Number = Field(Q.HOURS, "PGIUH lag", "A drop's mean travel time", optional=True)
    pgiuh_gamma: Number = Field(Q.NUMBER, "Gupta's gamma", "As given, calibrated or estimated", optional=True)
    pgiuh_excess_mm_h: Number = Field(
        Q.INTENSITY, "Excess intensity", "For Lee–Yen: the storm's mean, weighted by depth", optional=True
    )
    pgiuh_width_m: Number = Field(Q.LENGTH, "Outlet width", "For Lee–Yen in the channels", optional=True)
    snyder_lag_h: Number = Field(Q.HOURS, "Snyder's lag", "Adjusted to the storm's step", optional=True)
    snyder_qp: Number = Field(Q.FLOW_PER_DEPTH, "Snyder's unit peak", "0.275 Cp A / lag", optional=True)
    snyder_w50_h: Number = Field(Q.HOURS, "Snyder's W50", "Width at half the peak", optional=True)
    snyder_w75_h: Number = Field(Q.HOURS, "Snyder's W75", "Width at three quarters of the peak", optional=True)
    snyder_base_h: Number = Field(Q.HOURS, "Snyder's base time", "That which gives unit volume", optional=True)
    giuh_qp_per_h: Number = Field(Q.PER_HOUR, "GIUH peak", "Of the triangle", optional=True)
    giuh_tp_h: Number = Field(Q.HOURS, "GIUH time to peak", "Of the triangle", optional=True)
    rosso_n: Number = Field(Q.NUMBER, "Rosso's shape", "Of the gamma density", optional=True)
    rosso_k_h: Number = Field(Q.HOURS, "Rosso's scale", "Of the gamma density", optional=True)
    arf_24h: Number = Field(Q.NUMBER, "Areal reduction, 24 hours", "The catchment's mean rain over that of a point")
    arf_tc: Number = Field(Q.NUMBER, "Areal reduction at Tc", "The same for a rain that lasts Tc")
    rain_zone: Text = Field(Q.TEXT, "Rainfall zone", "With each zone's share, if the catchment lies in several")
    climate_factor: Number = Field(Q.NUMBER, "Climate uplift factor", "By which the design rain was multiplied")


_HORTON = (
    "The order is under 3; RB is outside 2.5–5, RA outside 3–6 or RL outside 1.5–4.1; or the top stream is under 1.5 "
    "times as long as those of the order below."
)


def _out_of_range(title: str, reason: str) -> Flag:
    meaning = f"{reason} The flow is written, but left out of `q_low` and `q_high`."
    return Flag(f"{title} out of range", meaning, "None is needed.", Weight.NOTE)


class MethodFlags:
    rational_out_of_range = Flag(
        "Too large for the Rational method",
        "The catchment is over 80 ha. The Rational flow is written, but left out of `q_low` and `q_high`.",
        "None is needed.",
        Weight.NOTE,
    )
    tr55_out_of_range = Flag(
        "TR-55 out of range",
        "For some return period CN is 50 or less, Tc outside 0.1–10 h, or Ia/P outside 0.1–0.5.",
        "TR-55 was read at the edge of its chart. `q_in_range` says whether it counts for the design flow.",
        Weight.NOTE,
    )
    mcmath_out_of_range = _out_of_range("McMath", "McMath's formula gives more flow than the rain brings.")
    snyder_out_of_range = _out_of_range("Snyder", "The area is outside Snyder's 25 to 25,000 km².")
    giuh_out_of_range = _out_of_range("triangular GIUH", _HORTON)
    rosso_out_of_range = _out_of_range("Rosso", _HORTON)
    method_lacks_input = Flag(
        "A method lacks its input",
        "An optional method has no flow here: a field that it reads is empty, or order 1 gives no Horton ratios.",
        "Fill in the field, if the method matters here.",
        Weight.NOTE,
    )
    c_gaps = Flag(
        "Gaps in the Rational C",
        "The tables of C lack a class, soil group or slope for some ground. It was left out of the mean.",
        "Fill in `c_class` in the lookup, or `basin_slope`. `c_source` is `cn` if no ground had a tabled C.",
    )
    longest_storm = Flag(
        "Longest storm governs",
        "The longest storm searched gave the highest peak, as it nearly always does with nested blocks.",
        "None is needed.",
        Weight.NOTE,
    )
    ungauged_gamma = Flag(
        "Gamma estimated",
        "Gupta's gamma was estimated from the sheet-flow time.",
        "Give `--calibration` or `--gamma`, if a neighbour is gauged.",
        Weight.NOTE,
    )
    assumed_width = Flag(
        "Width assumed",
        "The channel's width for Lee–Yen was estimated from the area, by a curve for US streams.",
        "Give `--outlet-width-m`.",
        Weight.NOTE,
    )


@dataclass(frozen=True)
class PeakMethod:
    title: str
    fields: tuple[Field, ...]  # they are written whenever the method is asked for
    needs: tuple[Parameter, ...] = ()  # without these options it cannot be used
    takes: tuple[Parameter, ...] = ()  # further options that have no default
    out_of_range: Flag | None = None
    has_hydrograph: bool = False


_F = FloodCalculation
_LOSSES = (_F.retention_mm, _F.ia_mm)
_STORM = (*_LOSSES, _F.storm_h, _F.storm_step_min, _F.storm_rain_mm, _F.storm_excess_mm)
_RUNOFF_C = (*_LOSSES, _F.c_source, _F.c_factor, _F.least_c, _F.rain_24h_mm)
_C_OPTIONS = (Coefficients.runoff_coefficient, Coefficients.c_table, Coefficients.c_class)


def _hydrograph(
    title: str,
    *fields: Field,
    needs: tuple[Parameter, ...] = (),
    takes: tuple[Parameter, ...] = (),
    out_of_range: Flag | None = None,
) -> PeakMethod:
    return PeakMethod(title, (*_STORM, *fields), needs, (*takes, Coefficients.critical_storm), out_of_range, True)


METHODS = {
    "rational": PeakMethod(
        "Rational", (*_RUNOFF_C, _F.floor_tc_min, _F.floor_mm_h), (), _C_OPTIONS, MethodFlags.rational_out_of_range
    ),
    "tr55": PeakMethod(
        "TR-55",
        (*_LOSSES, _F.rain_24h_mm, _F.runoff_24h_mm, _F.tr55_type, _F.ia_over_p, _F.unit_peak, _F.pond_factor),
        takes=(Coefficients.pond_percent,),
        out_of_range=MethodFlags.tr55_out_of_range,
    ),
    "mcmath": PeakMethod(
        "McMath",
        (_F.mcmath_c,),
        needs=(Coefficients.mcmath_cover, Coefficients.mcmath_soil),
        out_of_range=MethodFlags.mcmath_out_of_range,
    ),
    "scs": _hydrograph("SCS unit hydrograph", _F.scs_rise_h, _F.scs_qp),
    "pgiuh": _hydrograph("PGIUH", _F.pgiuh_formulas, _F.pgiuh_lag_h, takes=tuple(PgiuhOptions.parameters().values())),
    "triangular": _hydrograph("triangular SCS", _F.scs_rise_h, _F.scs_qp),
    "snyder": _hydrograph(
        "Snyder",
        *(_F.snyder_lag_h, _F.snyder_qp, _F.snyder_w50_h, _F.snyder_w75_h, _F.snyder_base_h),
        needs=(Coefficients.snyder_ct, Coefficients.snyder_cp),
        out_of_range=MethodFlags.snyder_out_of_range,
    ),
    "time_area": _hydrograph("time–area", *_RUNOFF_C, takes=_C_OPTIONS),
    "giuh": _hydrograph(
        "triangular GIUH",
        *(_F.giuh_qp_per_h, _F.giuh_tp_h),
        needs=(Coefficients.velocity_ms,),
        out_of_range=MethodFlags.giuh_out_of_range,
    ),
    "rosso": _hydrograph(
        "Rosso",
        _F.rosso_n,
        _F.rosso_k_h,
        needs=(Coefficients.velocity_ms,),
        out_of_range=MethodFlags.rosso_out_of_range,
    ),
}
HYDROGRAPH_METHODS = {key: method for key, method in METHODS.items() if method.has_hydrograph}
USUAL_METHODS = ("rational", "tr55", "scs", "pgiuh")


def asked_methods(listed: str, design_method: str) -> dict[str, bool]:
    """Gives each method, and whether it was named rather than meant by `all`."""
    names = re.split(r"[,;\s]+", listed.lower().replace("-", "_").strip(" ,;"))
    for name in names:
        if name != "all" and name not in METHODS:
            raise InputError(f"--methods: {name!r} is not one of all, {', '.join(METHODS)}.")
    named = {*names, design_method}
    return {method: method in named for method in METHODS if method in named or "all" in named}
