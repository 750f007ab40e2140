"""`pgiuh`: one catchment's unit hydrograph from its table of orders."""

from dataclasses import replace
from math import isnan

import numpy as np
import pandas as pd

from ..catalog.runoff_options import FormulaOptions
from ..catalog.unit_hydrographs import UnitHydrograph
from ..catchments.orders import Orders, horton_ratios
from ..errors import InputError
from ..files.tables.lookups import read_one_catchment
from ..runoff import giuh
from ..runoff.holding_times import Formulas, build_pgiuh, gamma_of, widths_m
from ..runoff.pgiuh import Pgiuh
from ..steps.flows.runoff_inputs import read_formulas
from .job import Job
from .outputs import write_hydrograph_plot, write_table

STEPS_PER_LAG, MAX_STEPS_PER_LAG = 100, 50_000


def run(job: Job[UnitHydrograph]) -> None:
    options = job.options
    orders = read_one_catchment(options.orders, options.crossing_id, job.feedback)
    model: Pgiuh | giuh.Triangle | giuh.Gamma
    if options.method == "pgiuh":
        formulas = _formulas(job, orders)
        model = build_pgiuh(orders, formulas)
        chosen: dict[str, object] = {"channel_time": formulas.channel, "overland_time": formulas.overland}
        chosen |= {"gamma": formulas.gamma} if formulas.overland == "gupta" else {"overland_n": formulas.overland_n}
        write_table(job, "probabilities", _probabilities(model, orders, formulas))
        if options.paths:
            write_table(job, "paths", _paths(model))
        title = f"PGIUH: {formulas.channel} with {formulas.overland}"
    else:
        model = _short_form(job, orders)
        chosen, title = {"method": options.method}, f"{options.method}, {options.velocity_ms:g} m/s"

    step_h = options.step_h or 10 ** np.floor(np.log10(model.mean_h / STEPS_PER_LAG))
    if model.mean_h / step_h > MAX_STEPS_PER_LAG:
        raise InputError(f"--step-h: {step_h:g} is too short for a lag of {model.mean_h:.3g} h. Give a longer one.")
    iuh_per_h = model.iuh_per_h(step_h)
    time_h = step_h * np.arange(len(iuh_per_h))
    if abs((volume := iuh_per_h.sum() * step_h) - 1) > 0.02:
        job.feedback.warn(f"Sampled every {step_h:g} h, the curve holds {volume:.0%} of its volume. Lower --step-h.")
    write_table(job, "out", pd.DataFrame({"time_h": time_h, "iuh_per_h": iuh_per_h}))
    write_hydrograph_plot(job, lambda plots, path: plots.plot_iuh(path, time_h, iuh_per_h, title))
    shape = {"peak_per_h": iuh_per_h.max(), "peak_h": time_h[np.argmax(iuh_per_h)], "mean_h": model.mean_h}
    job.summary = pd.DataFrame([chosen | shape])


def _formulas(job: Job[UnitHydrograph], orders: Orders) -> Formulas:
    options, formulas = (
        job.options,
        read_formulas(FormulaOptions.with_defaults(job.options), job.options.p2_mm, job.feedback),
    )
    if formulas.needs_p2 and isnan(formulas.p2_mm):
        remedy = "--gamma, or --p2-mm to estimate it" if formulas.overland == "gupta" else "--p2-mm"
        raise InputError(f"The overland time {formulas.overland} needs more input. Give {remedy}.")
    if formulas.needs_excess:
        if options.excess_mm_h is None:
            raise InputError("Lee and Yen's times depend on the storm. Give --excess-mm-h.")
        formulas = replace(formulas, excess_mm_h=options.excess_mm_h)
    if formulas.channel == "lee-yen" and isnan(formulas.width_m):
        width_m = widths_m(orders, formulas)[-1]
        job.feedback.warn(f"The outlet was taken as {width_m:.3g} m wide, from its area. Give --outlet-width-m.")
    if formulas.overland == "gupta" and isnan(formulas.gamma):
        formulas = replace(formulas, gamma=gamma_of(orders, formulas))
        job.feedback.warn(
            f"Gamma was estimated as {formulas.gamma:.2f} from the sheet-flow time. Calibrate if you can."
        )
    if options.velocity_ms:
        job.feedback.warn("--velocity-ms was not used, since --method is pgiuh.")
    return formulas


def _short_form(job: Job[UnitHydrograph], orders: Orders) -> giuh.Triangle | giuh.Gamma:
    options, ratios = job.options, horton_ratios(orders)
    if options.velocity_ms is None:
        raise InputError(f"The method {options.method} needs more input. Give --velocity-ms.")
    if options.probabilities or options.paths:
        raise InputError(f"The method {options.method} has no probabilities. Leave out --probabilities and --paths.")
    if ratios is None:
        raise InputError(f"{options.orders}: has one order, so no Horton ratios. Use --method pgiuh.")
    if not giuh.in_range(ratios, orders):
        job.feedback.warn(
            f"{options.orders}: order {orders.top} with RB {ratios.bifurcation:.2f}, RA {ratios.area:.2f} and RL "
            f"{ratios.length:.2f}, and a top stream of {orders.length_km[-1]:.3g} km, is outside the range of "
            f"{options.method}. Compare with --method pgiuh."
        )
    return giuh.FORMS[options.method](ratios, orders.length_km[-1], options.velocity_ms)


def _probabilities(model: Pgiuh, orders: Orders, formulas: Formulas) -> pd.DataFrame:
    table = {"order": np.arange(1, orders.top + 1), "initial_p": model.initial}
    table |= {f"p_to_{order}": model.transition[:, order - 1] for order in range(2, orders.top + 1)}
    table |= {"overland_min": 60 * model.overland_h, "channel_min": 60 * model.channel_h}
    return pd.DataFrame(table | ({"width_m": widths_m(orders, formulas)} if formulas.channel == "lee-yen" else {}))


def _paths(model: Pgiuh) -> pd.DataFrame:
    rows = [
        (
            " > ".join([f"o{path[0]}", *(f"c{order}" for order in path)]),
            probability,
            model.overland_h[path[0] - 1] + model.channel_h[np.array(path) - 1].sum(),
        )
        for path, probability in model.paths()
    ]
    return pd.DataFrame(rows, columns=["path", "probability", "mean_h"])
