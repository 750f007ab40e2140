"""The regional equations as one more method of the peak-flow step."""

from collections.abc import Sequence

import numpy as np

from ...catalog.crossings import Position
from ...catalog.flows import FlowOptions
from ...errors import InputError
from ...feedback import Feedback
from ...files.gauges.equation_table import read_equations
from ...frequency.equations import AREA, Equations
from ...runoff.floods import Peak
from ...study.study import Study
from ...study.tables import numbers_named
from .rain_inputs import return_periods


def read_regional(options: FlowOptions, feedback: Feedback) -> Equations | None:
    """Gives None if no equations were given."""
    if options.regional_equations is None:
        if options.design_method == "regional":
            raise InputError("--design-method regional needs --regional-equations. Give them.")
        return None
    equations = read_equations(options.regional_equations, feedback)
    held = ", ".join(f"{equation.return_period:g}" for equation in equations.by_period)
    lacking = [period for period in return_periods(options) if not equations.covers(period)]
    if options.design_return_period in lacking:
        raise InputError(
            f"{equations.label}: has equations for {held} years, and the design return period of "
            f"{options.design_return_period:g} lies outside them. Add one, or change --design-return-period."
        )
    tabled = {equation.return_period for equation in equations.by_period}
    for period in (period for period in return_periods(options) if period not in tabled):
        outcome = "There is no regional flow for it" if period in lacking else "It was interpolated"
        feedback.warn(f"{equations.label}: has no equation for {period:g} years. {outcome}.")
    if options.climate_factor != 1:
        feedback.warn("--climate-factor scales the rain, and so not the regional flows. Use their flow_factor.")
    return equations


def regional_peaks(
    equations: Equations, study: Study, periods: Sequence[float], feedback: Feedback
) -> list[dict[float, Peak]]:
    """Gives each crossing's peaks by return period. There is none where a variable or an equation is lacking."""
    fields = {name: values for name in equations.fields if (values := numbers_named(study, name)) is not None}
    if missing := [name for name in equations.fields if name not in fields]:
        raise InputError(
            f"{study.label}: has no field {', '.join(missing)}. {equations.label} uses it. Run the step that gives it, "
            "or add it."
        )
    if AREA in fields:
        study.verify(Position.area_km2)
        fields[AREA] = np.array([crossing.drained_km2 for crossing in study.crossings])
    falling = equations.falling(fields)
    peaks: list[dict[float, Peak]] = [{} for _ in study.crossings]
    for period in filter(equations.covers, periods):
        flow_m3s, in_range = equations.estimate(period, fields)
        for row in np.flatnonzero(np.isfinite(flow_m3s)).tolist():
            peaks[row][period] = Peak(float(flow_m3s[row]), bool(in_range[row] and not falling[row]))
    if falling.any():
        feedback.warn(
            f"{equations.label}: at {falling.sum()} crossings a rarer flood is the smaller. They count as out of range."
        )
    if any(map(equations.covers, periods)) and (empty := sum(not by_period for by_period in peaks)):
        feedback.warn(
            f"{equations.label}: {empty} crossings have no regional flow, as {' or '.join(equations.fields)} is "
            "missing or not above zero."
        )
    return peaks
