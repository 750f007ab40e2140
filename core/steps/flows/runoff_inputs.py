"""The runoff methods that the user asked for, and their coefficients."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from math import nan

from ...catalog.catchments import Catchment
from ...catalog.decisions import Overrides
from ...catalog.flows import FlowOptions
from ...catalog.options import at_most_one, flag_of
from ...catalog.parameters import Parameter
from ...catalog.peak_methods import HYDROGRAPH_METHODS, METHODS, asked_methods
from ...catalog.runoff_options import Coefficients, FormulaOptions, PgiuhOptions
from ...errors import InputError
from ...feedback import Feedback
from ...files.gauges.calibration_table import read_calibration
from ...legacy.rules import rules_of
from ...rainfall.storms import NRCS_TYPES
from ...runoff.basin import Choices
from ...runoff.holding_times import PAIRS, Formulas
from ...study.study import Study


def _usable_methods(study: Study, options: FlowOptions, feedback: Feedback, only_hydrographs: bool) -> tuple[str, ...]:
    """Gives those asked for that have their coefficients. No coefficient is ever made up."""
    own_bands = Overrides.isochrones_km2.own_field
    usable = []
    for key, is_named in asked_methods(options.methods, options.design_method).items():
        if only_hydrographs and not METHODS[key].has_hydrograph:
            continue
        lacking = " and ".join(option.flag for option in METHODS[key].needs if options.values[option.name] is None)
        if key == "time_area" and not study.has(Catchment.isochrones) and not any(study.user_texts(own_bands)):
            lacking = f"the GeoPackage of a catchments step with --isochrones, or a field {own_bands}"
        if not lacking:
            usable.append(key)
        elif is_named:
            raise InputError(f"The method {key} needs more input. Give {lacking}, or leave the method out.")
        else:
            feedback.warn(f"The method {key} was left out. It needs {lacking}.")
    return tuple(usable)


def _warn_of_unused(options: FlowOptions, methods: Collection[str], feedback: Feedback) -> None:
    users: dict[Parameter, list[str]] = defaultdict(list)
    for key, method in METHODS.items():
        for option in (*method.needs, *method.takes):
            users[option].append(key)
    for option, keys in users.items():
        if options.values[option.name] and set(keys).isdisjoint(methods):
            feedback.warn(f"{option.flag} was not used, since {' or '.join(keys)} is not among --methods.")


def read_choices(study: Study, options: FlowOptions, feedback: Feedback, only_hydrographs: bool = False) -> Choices:
    methods = _usable_methods(study, options, feedback, only_hydrographs)
    _warn_of_unused(options, methods, feedback)
    at_most_one(runoff_coefficient=options.runoff_coefficient, c_table=options.c_table)
    at_most_one(runoff_coefficient=options.runoff_coefficient, c_class=options.c_class)
    at_most_one(critical_storm=options.critical_storm or None, storm_duration_h=options.storm_duration_h)
    rules = rules_of(options.hydrology)
    leading = (method for method in (options.design_method, *methods) if method in HYDROGRAPH_METHODS)
    choices = Choices(
        rain_type=NRCS_TYPES.get(options.storm, options.rain_type) if rules.storm_sets_rain_type else options.rain_type,
        formulas=read_formulas(options, None, feedback),
        methods=methods,
        coefficients=Coefficients.with_defaults(options),
        search_for=next(leading, None) if options.critical_storm else None,
        rules=rules,
    )
    if options.annual_rain_mm and (
        choices.c_table == "soil-slope" or not (choices.c_table or rules.c_from_cover_class)
    ):
        feedback.warn("--annual-rain-mm does not change the Rational C without --c-table rural.")
    if options.rain_type not in (FlowOptions.rain_type.default, choices.rain_type):
        feedback.warn(f"--rain-type {options.rain_type} was not used, since --storm {options.storm} sets the type.")
    return choices


def read_formulas(options: FormulaOptions, p2_mm: float | None, feedback: Feedback) -> Formulas:
    """Takes the PGIUH's formulas from a calibration, or from the options."""
    if options.calibration:
        for name, value in PgiuhOptions.part(options).values.items():
            if value is not None and value is not options.calibration:
                raise InputError(f"Give only one of {flag_of(name)}, --calibration.")
        formulas = read_calibration(options.calibration, feedback)
        return replace(formulas, p2_mm=p2_mm or formulas.p2_mm)
    channel = options.channel_time or Formulas.channel
    partners = [overland for paired, overland in PAIRS if paired == channel]
    overland = options.overland_time or partners[0]
    if overland not in partners:
        raise InputError(f"--channel-time {channel} goes only with --overland-time {channel}. Change one of them.")
    if options.gamma and overland != "gupta":
        feedback.warn("--gamma was not used, since neither travel time is gupta.")
    return Formulas(
        channel,
        overland,
        overland_n=options.overland_n or Formulas.overland_n,
        gamma=options.gamma or nan,
        p2_mm=p2_mm or nan,
        channel_n=options.channel_n,
        width_m=options.outlet_width_m or nan,
    )
