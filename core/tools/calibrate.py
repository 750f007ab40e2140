"""`calibrate`: rank the PGIUH's formulas and the SCS unit hydrograph against gauged floods."""

from dataclasses import asdict, replace
from math import isnan, nan

import numpy as np
import pandas as pd

from ..catalog import CROSSINGS
from ..catalog.concentration_time import Timing
from ..catalog.records import or_nan
from ..catalog.runoff_options import FormulaOptions
from ..catalog.unit_hydrographs import Calibrate, GaugeOptions
from ..errors import InputError
from ..feedback import Feedback
from ..files.gauges.calibration_table import calibration_row
from ..files.gauges.floods import read_floods
from ..files.study.loading import holds_results, load_crossings
from ..files.tables.lookups import read_one_catchment
from ..runoff.calibration import GAMMAS, Calibration, Observed, Trial, calibrate, mean_ranks
from ..runoff.holding_times import Formulas
from ..runoff.scs import LAG_OVER_TC
from ..steps.flows.runoff_inputs import read_formulas
from .gauges.direct_runoff import direct_runoff, too_much_runoff
from .job import Job
from .outputs import write_hydrograph_plot, write_table

FEW_EVENTS, FEW_STEPS, POOR_NSE, LOW_PEAK_PERCENT, BIAS_PERCENT = 3, 4, 0.5, -20, 10
CHOICE = ["rank", "method", "channel_time", "overland_time", "gamma", "lag_h"]
PEAKS = ["misfit_percent", "bias_percent", "largest_percent", "held_out_percent"]
SHOWN = 8


def run(job: Job[Calibrate]) -> None:
    options = job.options
    orders = read_one_catchment(options.orders, options.crossing_id, job.feedback)
    area_km2 = float(orders.area_km2[-1])
    events = _observed(GaugeOptions.with_defaults(options), area_km2, job.feedback)
    if options.p2_mm is None:
        job.feedback.warn("Without --p2-mm the overland time nrcs was left out.")
    job.feedback.progress(0.2, "Simulating the events")
    formulas = read_formulas(FormulaOptions.with_defaults(options), options.p2_mm, job.feedback)
    found = calibrate(orders, formulas, events, _study_tc_min(options))
    trials, largest = found.ranked, int(np.argmax([event.direct_m3s.max() for event in events]))
    _warn_of_errors(job.feedback, events, found, largest)
    _warn_of_coefficients(job.feedback, trials)

    rows, by_event = [], []
    for rank, (trial, mean_rank) in enumerate(zip(trials, mean_ranks([t.overall for t in trials]), strict=True), 1):
        errors = trial.errors_percent
        peaks = trial.misfit_percent, np.median(errors), errors[largest], np.median(trial.held_out_percent)
        row = {"rank": rank, **_choice(trial, area_km2), **dict(zip(PEAKS, peaks, strict=True))}
        row |= {"mean_rank": mean_rank, **asdict(trial.overall)}
        rows.append(row | {"phi_mm_h": np.mean([event.phi_mm_h for event in events])})
        for at, (event, scores) in enumerate(zip(events, trial.scores, strict=True)):
            held_out = {"held_out_percent": trial.held_out_percent[at]}
            held_out["recalibrated_percent"] = found.recalibrated_percent[at] if rank == 1 else nan
            by_event.append({name: row[name] for name in CHOICE} | _facts(event) | asdict(scores) | held_out)
    ranking = pd.DataFrame(rows)
    write_table(job, "out", ranking)
    write_table(job, "scores", pd.DataFrame(by_event))
    write_table(job, "simulated", pd.concat(map(_series, events, trials[0].simulated_m3s)))
    write_hydrograph_plot(job, lambda plots, path: plots.plot_calibration(path, events, list(map(_labelled, trials))))
    job.summary = ranking[[*CHOICE, *PEAKS, "nse"]].round(dict.fromkeys(PEAKS, 0)).head(SHOWN)


def _study_tc_min(options: Calibrate) -> float:
    """NaN for a plain table of orders."""
    study = replace(options.orders, path=options.orders.origin or options.orders.path, layer=None, origin=None)
    if not holds_results(study):
        return nan
    results = load_crossings(replace(study, layer=CROSSINGS.name), Feedback())
    results.verify(Timing.tc_min)
    own = [crossing for crossing in results.crossings if options.crossing_id in (None, crossing.id)]
    return or_nan(own[0].timing.tc_min) if len(own) == 1 else nan


def _observed(options: GaugeOptions, area_km2: float, feedback: Feedback) -> list[Observed]:
    source, observed, faults = options.events, [], []
    for event in read_floods(options, area_km2, feedback):
        flood = direct_runoff(event, options, area_km2, feedback)
        if flood is None:
            faults.append(f"event {event.name} does not both rise and fall")
        elif fault := too_much_runoff(flood, area_km2):
            faults.append(fault)
        else:
            observed.append(flood)
            if np.count_nonzero(flood.direct_m3s > 0.1 * flood.direct_m3s.max()) < FEW_STEPS:
                feedback.warn(f"{source}: event {event.name} passes in too few steps to tell the formulas apart.")
    if not observed:
        raise InputError(
            f"{source}: no event can be used ({faults[0]}). Check the area and the units of rain and flow. If the rain "
            "gauge catches too little, give --rain-factor."
        )
    for fault in faults:
        feedback.warn(f"{source}: {fault}, and was left out.")
    return observed


def _warn_of_errors(feedback: Feedback, events: list[Observed], found: Calibration, largest: int) -> None:
    best, held_out, warn = found.ranked[0], found.recalibrated_percent, feedback.warn
    if len(events) < FEW_EVENTS:
        warn(f"The ranking rests on fewer than {FEW_EVENTS} events. Add more, above all large ones.")
    if is_tested := len(events) > 1:
        feedback.note(
            f"Calibrated without each flood in turn, its peak is off by {held_out.min():+.0f} to {held_out.max():+.0f} "
            f"%, with a median of {np.median(held_out):+.0f} %. The volume of runoff was given: a design's is not."
        )
    else:
        warn("One flood cannot be held out, so a fitted gamma or lag matches its peak whether it is right or not.")
    if best.overall.nse < POOR_NSE:
        warn(
            f"The best choice fits the hydrographs' shapes poorly (NSE {best.overall.nse:.2f}). Use it for peaks only, "
            "and check that rain and flow keep one clock."
        )
    errors, manner = (held_out, "With each flood held out, the") if is_tested else (best.errors_percent, "The")
    if abs(bias := float(np.median(errors))) > BIAS_PERCENT:
        advice = "low. Allow for that in design" if bias < 0 else "high"
        warn(f"{manner} calibration is biased: its median peak is {abs(bias):.0f} % {advice}.")
    if (error := best.errors_percent[largest]) < LOW_PEAK_PERCENT:
        warn(
            f"The best choice puts the largest flood, event {events[largest].name}, {-error:.0f} % low. For design, "
            "calibrate on the large events alone."
        )


def _warn_of_coefficients(feedback: Feedback, ranked: list[Trial]) -> None:
    """Of the two rows that a study may take."""
    best, pgiuh = ranked[0], next(trial for trial in ranked if not trial.is_scs)
    if best.is_scs and best.fitted:
        feedback.warn(
            f"SCS with a lag of {best.lag_h:g} h ranks first. To use it, type {60 * best.lag_h / LAG_OVER_TC:.3g} into "
            "this crossing's tc_min. --calibration takes the first row of the PGIUH."
        )
    if best.is_scs and best.at_bound:
        feedback.warn("The fitted lag stopped at a bound, so it is no best fit. Check the record's step and units.")
    gamma = pgiuh.formulas.gamma
    if pgiuh.at_bound:
        feedback.warn(
            f"The fitted gamma stopped at its bound of {gamma:g}, so it is no best fit: these floods are "
            f"{'slower' if gamma > GAMMAS[-1] else 'faster'} than the formulas can be. Use it on no other catchment."
        )
    elif pgiuh.fitted and not GAMMAS[0] <= gamma <= GAMMAS[-1]:
        feedback.warn(
            f"The fitted gamma of {gamma:g} is outside the usual {GAMMAS[0]} to {GAMMAS[-1]}. Before you "
            "use it on other catchments, see whether a row without a gamma fits nearly as well."
        )


def _choice(trial: Trial, area_km2: float) -> dict[str, object]:
    row = calibration_row(trial.formulas, area_km2)
    if trial.is_scs:
        row = dict.fromkeys(row) | {"area_km2": area_km2}
    marks = {"gamma_fitted": trial.fitted and not trial.is_scs, "lag_fitted": trial.fitted and trial.is_scs}
    marks["at_bound"] = trial.at_bound
    row |= {"lag_h": trial.lag_h, "tc_min": 60 * trial.lag_h / LAG_OVER_TC}
    return {"method": "scs" if trial.is_scs else "pgiuh", **row} | {k: "yes" if v else None for k, v in marks.items()}


def _labelled(trial: Trial) -> Trial:
    """The plot names a trial by its two formulas."""
    return trial if isnan(trial.lag_h) else replace(trial, formulas=Formulas("SCS", f"a lag of {trial.lag_h:.3g} h"))


def _facts(event: Observed) -> dict[str, object]:
    depths = {"rain_mm": event.rain_mm.sum(), "runoff_mm": event.excess_mm.sum()}
    return {"event": event.name, **depths, "phi_mm_h": event.phi_mm_h, "observed_peak_m3s": event.direct_m3s.max()}


def _series(event: Observed, simulated_m3s: np.ndarray) -> pd.DataFrame:
    rain = {"event": event.name, "time_h": event.time_h, "rain_mm": event.rain_mm, "excess_mm": event.excess_mm}
    return pd.DataFrame(rain | {"observed_m3s": event.direct_m3s, "simulated_m3s": simulated_m3s})
