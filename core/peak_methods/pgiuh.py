"""The probabilistic geomorphological unit hydrograph. Its sheet shows the time in each state, and the lag."""

from math import isnan

import numpy as np

from ..calculation import Calculation
from ..catalog.catchments import StreamOrder
from ..catalog.flags import raised
from ..catalog.flows import PEAK_STEP, FlowOptions
from ..catalog.peak_methods import FloodCalculation, MethodFlags
from ..catalog.records import or_nan
from ..runoff.basin import Basin, Choices
from ..runoff.holding_times import Formulas, build_pgiuh, gamma_of, widths_m
from ..study.crossing import Crossing
from ..study.study import Study
from .method import HydrographMethod, UnitHydrograph
from .runoff_lines import floored

OVERLAND_EQUATIONS = {
    "kerby": "1.44 × (n × Lo / So^0.5)^0.467",
    "nrcs": "5.476 × (n × Lo)^0.8 / (P2^0.5 × So^0.4)",
    "miller": "107 × n × Lo^0.333 / (100 × So)^0.2",
    "gupta": "60 × γ × (Lo / 1000)^[1/3]",
    "lee-yen": "(n × Lo / (So^0.5 × (ie / 3600000)^[2/3]))^0.6 / 60",
}
CHANNEL_EQUATIONS = {
    "kirpich": "0.0195 × L^0.77 × S^−0.385",
    "johnstone-cross": "3.258 × (L / 1000 / S)^0.5",
    "bransby-williams": "0.0146 × L × Ai^−0.1 × S^−0.2",
    "gupta": "60 × γ × (L / 1000)^[1/3]",
    "lee-yen": "30000 × B × ((Qh + ie × Lo × L / 1800000)^0.6 − Qh^0.6) / (K^0.6 × ie × Lo)",
}


def _unit(basin: Basin, choices: Choices, step_h: float) -> UnitHydrograph | None:
    formulas = choices.formulas
    if basin.orders is None or (formulas.needs_p2 and isnan(formulas.p2_mm)):
        return None
    model = build_pgiuh(basin.orders, formulas)
    calculation = FloodCalculation(pgiuh_formulas=f"{formulas.channel};{formulas.overland}", pgiuh_lag_h=model.mean_h)
    if formulas.overland == "gupta":
        calculation |= FloodCalculation(pgiuh_gamma=gamma_of(basin.orders, formulas))
    if formulas.needs_excess:
        width_m = widths_m(basin.orders, formulas)[-1] if formulas.channel == "lee-yen" else None
        calculation |= FloodCalculation(pgiuh_excess_mm_h=formulas.excess_mm_h, pgiuh_width_m=width_m)
    flags = {
        MethodFlags.ungauged_gamma: formulas.overland == "gupta" and isnan(formulas.gamma),
        MethodFlags.assumed_width: formulas.channel == "lee-yen" and isnan(formulas.width_m),
    }
    return UnitHydrograph(model.unit(step_h), calculation, flags=raised(flags))


def _recorded_formulas(crossing: Crossing, study: Study) -> Formulas | None:
    """Gives None if a coefficient, or the table of orders, is in a file that the results do not hold."""
    info = study.info
    if info.text(FlowOptions.orders, PEAK_STEP) or not info.text(FlowOptions.methods, PEAK_STEP):
        return None
    if info.text(FlowOptions.calibration, PEAK_STEP):
        return study.presentation.calibration
    return Formulas(
        overland_n=info.number(FlowOptions.overland_n, PEAK_STEP, otherwise=Formulas.overland_n),
        channel_n=info.number(FlowOptions.channel_n, PEAK_STEP),
    )


def _show(sheet: Calculation, crossing: Crossing, study: Study) -> np.ndarray | None:
    floods = crossing.floods
    orders = crossing.catchment.orders
    formulas = _recorded_formulas(crossing, study)
    channel, _, overland = floods.pgiuh_formulas.partition(";")
    initial = np.array([order.initial_p for order in orders], float)
    if not (formulas and channel in CHANNEL_EQUATIONS and overland in OVERLAND_EQUATIONS and initial.sum() > 0):
        sheet.given("Lag", "tl", floods.pgiuh_lag_h, "h")
        sheet.note = "The coefficients or the table of orders are not stored with these results."
        return None
    initial /= initial.sum()
    sheet.know(n=formulas.overland_n, nc=formulas.channel_n, P2=crossing.timing.p2_mm or formulas.p2_mm)
    sheet.know(γ=floods.pgiuh_gamma, ie=floods.pgiuh_excess_mm_h, Bo=floods.pgiuh_width_m, Ao=orders[-1].area_km2)
    times_min = [
        _show_times(sheet, number, order, initial[number - 1], channel, overland)
        for number, order in enumerate(orders, 1)
    ]
    numbers = range(1, len(orders) + 1)
    transition = np.array([[order.p_to.get(onward) or 0.0 for onward in numbers] for order in orders])
    _show_lag(sheet, initial, transition, floods.pgiuh_lag_h)
    times_h = np.array(times_min).T / 60
    if not (times_h > 0).all():
        return None
    return _shares(
        initial, transition, times_h.ravel() / sheet.values["D"], len(study.design_hydrograph(crossing) or ())
    )


def _show_times(
    sheet: Calculation, number: int, order: StreamOrder, initial: float, channel: str, overland: str
) -> tuple[float, float]:
    """Gives the minutes on the hillslopes and in the streams of one order."""
    sheet.know(L=1000 * or_nan(order.length_km), S=floored(order.slope), Ai=order.area_km2)
    sheet.know(Lo=order.overland_length_m, So=floored(order.overland_slope))
    overland_min = sheet.equation(f"Hillslope, {overland}", f"to{number} = {OVERLAND_EQUATIONS[overland]}", "min")
    if channel == "lee-yen":
        sheet.equation("Width", "B = Bo × (Ai / Ao)^0.5", "m")
        sheet.equation("Conveyance", "K = B × S^0.5 / nc")
        sheet.know(Qh=0.0, π=initial, N=order.count)
        if number > 1:
            sheet.equation("Flow at its head", "Qh = ie × max(Ai − Ao × π / N, 0) / 3.6", "m³/s")
    return overland_min, sheet.equation(f"Stream, {channel}", f"ts{number} = {CHANNEL_EQUATIONS[channel]}", "min")


def _show_lag(sheet: Calculation, initial: np.ndarray, transition: np.ndarray, stored_h: float | None) -> None:
    top = len(initial)

    def to_outlet(order: int) -> str:
        return f"ts{order}" if order == top else f"m{order}"

    for order in range(top - 1, 0, -1):
        onward = {to: share for to, share in enumerate(transition[order - 1].tolist(), 1) if share and to > order}
        terms = "".join(f" + p{to} × {to_outlet(to)}" for to in onward)
        sheet.know(**{f"p{to}": share for to, share in onward.items()})
        sheet.equation(f"Order {order} to the outlet", f"m{order} = ts{order}{terms}", "min")
    lag = " + ".join(f"π{order} × (to{order} + {to_outlet(order)})" for order in range(1, top + 1))
    sheet.know(**{f"π{order}": share for order, share in enumerate(initial.tolist(), 1)})
    sheet.equation("Lag", f"tl = ({lag}) / 60", "h", stored_h)


def _shares(initial: np.ndarray, transition: np.ndarray, times_in_steps: np.ndarray, steps: int) -> np.ndarray:
    """Gives the share of drops that leaves in each step, from the printed times and shares alone.

    One step is 2^20 short ones. SciPy's matrix exponential would wake its threads for every sheet.
    """
    top = len(initial)
    moves = np.zeros((2 * top, 2 * top))
    moves[:top, top:] = np.eye(top)
    moves[top:, top:] = np.triu(transition, 1)
    short = (moves - np.eye(2 * top)) / times_in_steps[:, None] / 2**20
    leap = np.linalg.matrix_power(np.eye(2 * top) + short, 2**20)
    states = np.concatenate([initial, np.zeros(top)])[None, :]
    while len(states) <= max(steps, 1):
        states = np.concatenate([states, states @ leap])
        leap = leap @ leap
    return -np.diff(states.sum(axis=1)[: max(steps, 1) + 1])


METHOD = HydrographMethod(_unit, _show)
