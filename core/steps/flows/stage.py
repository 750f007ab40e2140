"""The stage that computes the floods. The peak flows and the hydrographs come from the same estimates."""

from collections.abc import Iterable
from dataclasses import replace
from math import isnan
from typing import NamedTuple

import numpy as np

from ...catalog.common import FIRST_RELEASE
from ...catalog.curve_number import Cover
from ...catalog.decisions import Overrides
from ...catalog.drainage import DRAINAGE_STEP
from ...catalog.flows import HYDROGRAPH_STEP, PEAK_STEP, FlowOptions
from ...catalog.records import or_nan
from ...errors import InputError, present
from ...feedback import Feedback
from ...files.gauges.gauge_list import read_gauges
from ...hydraulics.criteria import Criteria
from ...legacy.rules import ran_in_first_release
from ...runoff.basin import Basin, Choices
from ...study.overrides import own_overrides, with_decided_times, with_drained_area
from ...study.site import Site
from ...study.study import Study
from ..context import Context, Purpose
from ..culverts.criteria import class_years, criteria_of
from .basins import read_basins
from .estimates import RainedCatchment, estimate_floods
from .gauges import tied_to_gauges
from .hydrographs import hydrographs_of
from .peaks import floods_of
from .rain_inputs import RainInputs, flood_rain, return_periods
from .regional_flows import read_regional, regional_peaks
from .runoff_inputs import read_choices


def read(context: Context) -> Criteria | None:
    """In a whole study, the criteria add the return periods that the culverts need."""
    if context.purpose is not Purpose.WHOLE_STUDY:
        return None
    # These are read again once the return periods are known.
    flood_rain(context.options, context.feedback)
    read_regional(context.options, context.feedback)
    if context.options.gauges:
        read_gauges(context.options.gauges, context.feedback)
    return criteria_of(context.options, context.rules, Feedback())


def compute(study: Study, criteria: Criteria | None, context: Context) -> Study:
    feedback = context.feedback
    options = FlowOptions.part(context.options)
    wants_peaks = PEAK_STEP in context.wanted
    wants_hydrographs = HYDROGRAPH_STEP in context.wanted
    if criteria:
        study = with_decided_times(study)
        options = _with_culvert_periods(
            options, class_years(study, context.options.road_class, criteria, feedback), criteria
        )
    if context.purpose is Purpose.SINGLE_STEP:
        options = _for_single_step(study, options, wants_peaks, feedback)
    decided = [study.decisions.overrides(number) for number in study.numbers]
    options = _with_periods(options, [overrides.return_period for overrides in decided])
    inputs = _read_inputs(study, options, wants_peaks, feedback)
    tied = None
    if wants_peaks and options.gauges:
        tied = tied_to_gauges(study, options, inputs.rain, inputs.choices, return_periods(options), context)
    elif options.gauge_margin and wants_peaks:
        feedback.warn("--gauge-margin was not used, since there are no --gauges.")

    if wants_peaks:
        study = _without_overruled_c(study, options, feedback).beginning(PEAK_STEP, options)
    if wants_hydrographs:
        study = study.beginning(HYDROGRAPH_STEP, options)
    given = own_overrides(study, Overrides.given_c)
    has_ranges = any(crossing.catchment.area_high_km2 is not None for crossing in study.crossings)
    crossings = []
    for row, crossing in enumerate(study.crossings):
        if row % 50 == 0:
            feedback.progress(row / len(study.crossings), "Computing the floods")
        earlier = context.reusable.get(crossing.id)
        if earlier and list(earlier.floods.design_m3s) == return_periods(options):
            crossings.append(crossing.with_parts(earlier.floods, earlier.hydrographs))
            continue
        estimates = estimate_floods(inputs.catchments[row], decided[row], options, inputs.choices)
        if wants_peaks:
            gauged = tied.by_crossing.get(crossing.id) if tied else None
            floods = floods_of(crossing, estimates, given[row] | decided[row], options, has_ranges, gauged)
            crossing = with_drained_area(crossing.with_parts(floods))
        if wants_hydrographs:
            crossing = crossing.with_parts(hydrographs_of(crossing, estimates))
        crossings.append(crossing)

    study = study.with_crossings(crossings)
    if wants_peaks:
        study = study.with_site(Site(design_rain=inputs.rain.depths(return_periods(options))))
        if tied:
            study = study.with_site(Site(gauges=tied.gauges))
        study = study.finished(PEAK_STEP, feedback)
    return study.finished(HYDROGRAPH_STEP, feedback) if wants_hydrographs else study


class _Inputs(NamedTuple):
    rain: RainInputs
    choices: Choices
    catchments: list[RainedCatchment]


def _read_inputs(study: Study, options: FlowOptions, wants_peaks: bool, feedback: Feedback) -> _Inputs:
    periods = return_periods(options)
    rain = flood_rain(options, feedback)
    choices = read_choices(study, options, feedback, only_hydrographs=not wants_peaks)
    placements = rain.placements(study)
    rains = {period: rain.design_rains(placements, period) for period in periods}
    if choices.search_for and placements and rains[periods[0]][0].fixed_duration_min:
        raise InputError(f"The storm {options.storm} has a fixed duration. Leave out --critical-storm.")
    if not wants_peaks and "time_area" not in choices.methods:
        study.require(Cover.cn, remedy="Run the curve-number step first, or add it.")
    basins = [
        replace(basin, p2_mm=or_nan(rain.p2_mm(placement))) if isnan(basin.p2_mm) else basin
        for basin, placement in zip(read_basins(study, options, choices, feedback), placements, strict=True)
    ]
    require_two_year_rain(basins, choices)
    equations = read_regional(options, feedback) if wants_peaks else None
    regional = regional_peaks(equations, study, periods, feedback) if equations else [{}] * len(basins)
    catchments = [
        RainedCatchment(basin, {period: rains[period][row] for period in periods}, regional[row])
        for row, basin in enumerate(basins)
    ]
    return _Inputs(rain, choices, catchments)


def require_two_year_rain(basins: list[Basin], choices: Choices) -> None:
    formulas = choices.formulas
    is_needed = "pgiuh" in choices.methods and formulas.needs_p2 and isnan(formulas.p2_mm)
    if is_needed and basins and all(isnan(basin.p2_mm) for basin in basins):
        raise InputError(
            f"The PGIUH's overland time {formulas.overland} needs the 2-year, 24-hour rain. Give an IDF that has it, "
            "or --p2-mm to run or concentration-time."
        )


def _for_single_step(study: Study, options: FlowOptions, wants_peaks: bool, feedback: Feedback) -> FlowOptions:
    if wants_peaks and study.has(Site.strips) and DRAINAGE_STEP not in study.steps_done:
        feedback.warn("These flows leave out the water that the ditches bring. Run drain-road before this step.")
    is_unstated = FlowOptions.hydrology.name not in options.given
    if not wants_peaks and is_unstated and ran_in_first_release(study.info, PEAK_STEP):
        return options.changed({FlowOptions.hydrology: FIRST_RELEASE})  # to match the stored peaks
    return options


def _without_overruled_c(study: Study, options: FlowOptions, feedback: Feedback) -> Study:
    """A Rational C that is given for all crossings sets their own values aside."""
    name = Overrides.given_c.own_field
    if FlowOptions.runoff_coefficient.name not in options.given or np.isnan(study.user_numbers(name)).all():
        return study
    column = present(study.user_fields.find(name))
    return replace(study, user_fields=study.user_fields.set_aside(column, study.label, feedback))


def _with_periods(options: FlowOptions, periods: Iterable[float | None]) -> FlowOptions:
    extra = {period for period in periods if period} - set(return_periods(options))
    return (
        options.changed({FlowOptions.return_periods: sorted({*options.return_periods, *extra})}) if extra else options
    )


def _with_culvert_periods(options: FlowOptions, by_class: list[float | None], criteria: Criteria) -> FlowOptions:
    """Adds each road class's return period, and the check flood's if the rainfall has it."""
    options = _with_periods(options, by_class)
    with_check = _with_periods(options, [criteria.limits.check_years])
    try:
        if with_check is not options:
            flood_rain(with_check, Feedback())
    except InputError:
        return options  # the culverts are flagged no_check_flow
    return with_check
