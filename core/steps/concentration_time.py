"""The time of concentration: every method side by side, and the chosen one as `tc_min`."""

from collections.abc import Mapping, Sequence
from math import isnan

from ..catalog.concentration_time import TIMING_STEP, TcOptions, Timing, TimingFlags
from ..catalog.curve_number import Cover
from ..catalog.flows import PEAK_STEP
from ..catalog.records import or_nan
from ..errors import InputError
from ..feedback import Feedback
from ..legacy.rules import rules_of
from ..runoff.concentration import (
    DENSE_GRASS_N,
    PASTURE_KERBY_N,
    TC_FORMULAS,
    FlowPath,
    Surfaces,
    concentration_time,
    kerby_kirpich_legs,
)
from ..runoff.travel_time import SHALLOW_FLOW_K
from ..study.crossing import Crossing
from ..study.overrides import with_decided_curve_numbers, with_decided_times
from ..study.study import Study
from .context import Context, Purpose
from .flows.rain_inputs import RainInputs, read_rain
from .inherited_options import recorded_options

BUILT_UP_CN = 85
RESTING_ON_COVER = ("nrcs-lag", "three-segment")


def read(context: Context) -> RainInputs | None:
    """If the flows follow, they speak for the rainfall."""
    feedback = Feedback() if PEAK_STEP in context.wanted else context.feedback
    return read_rain(context.options, feedback, [context.options.design_return_period])


def compute(study: Study, rain: RainInputs | None, context: Context) -> Study:
    options = TcOptions.part(context.options)
    if context.purpose is Purpose.WHOLE_STUDY:
        study = with_decided_curve_numbers(study)
    if options.p2_mm or rain is None:
        rains_mm = [options.p2_mm] * len(study.crossings)
    else:
        rains_mm = [rain.p2_mm(placement) for placement in rain.placements(study)]
    return _with_times(study, rains_mm, options, context.reusable, context.feedback)


def with_times_renewed(study: Study, feedback: Feedback) -> Study:
    """After a new curve number, computes the times again by their recorded options, or drops those that are stale."""
    if TIMING_STEP in study.steps_done and (options := recorded_options(TcOptions, study.info, TIMING_STEP)):
        return _with_times(study, [crossing.timing.p2_mm for crossing in study.crossings], options, {}, feedback)
    if any(crossing.timing.tc_method in RESTING_ON_COVER for crossing in study.crossings):
        return study.without(TIMING_STEP)

    def without_lag(timing: Timing) -> Timing:
        return timing | Timing(
            by_method_min={key: time for key, time in timing.by_method_min.items() if key != "nrcs-lag"}
        )

    return study.with_parts(without_lag(crossing.timing) for crossing in study.crossings)


def _with_times(
    study: Study,
    rains_mm: Sequence[float | None],
    options: TcOptions,
    reusable: Mapping[int, Crossing],
    feedback: Feedback,
) -> Study:
    chosen = options.tc_method
    study.require(*TC_FORMULAS[chosen].reads, remedy=f"The {chosen} method needs it. Run the earlier steps, or add it.")
    if chosen == "three-segment" and None in rains_mm:
        raise InputError(
            "The three-segment method needs the 2-year, 24-hour rain. Give --p2-mm, or an IDF that has it."
        )
    read_fields = dict.fromkeys(field for formula in TC_FORMULAS.values() for field in formula.reads)
    study.verify(*read_fields, Cover.cover_n, Cover.cover_sheet, Cover.cover_kerby)
    study = study.beginning(TIMING_STEP, options).with_parts(
        reusable[crossing.id].timing if crossing.id in reusable else timing_of(crossing, p2_mm, options)
        for crossing, p2_mm in zip(study.crossings, rains_mm, strict=True)
    )
    return with_decided_times(study).finished(TIMING_STEP, feedback)


def timing_of(crossing: Crossing, p2_mm: float | None, options: TcOptions) -> Timing:
    """`p2_mm` is the 2-year, 24-hour rain."""
    rules = rules_of(options.hydrology)
    cover = crossing.cover
    cover_kerby = cover.cover_kerby if rules.roughness_from_cover else None
    cover_sheet = cover.cover_sheet if rules.roughness_from_cover else None
    path = _flow_path(crossing)
    surfaces = Surfaces(
        kerby_n=options.kerby_n or cover_kerby or PASTURE_KERBY_N,
        sheet_n=options.sheet_n or cover.cover_n or cover_sheet or DENSE_GRASS_N,
        shallow_k=SHALLOW_FLOW_K[options.shallow_surface],
        channel_n=options.channel_n,
        channel_radius_m=options.channel_radius_m,
        p2_mm=p2_mm,
        concentrates=rules.steep_ground_concentrates,
    )
    times = {method: concentration_time(method, path, surfaces) for method in TC_FORMULAS}
    chosen = times[options.tc_method]
    two_parts = times["kerby-kirpich"].parts_min
    three_parts = times["three-segment"].parts_min
    is_rough = options.kerby_n >= PASTURE_KERBY_N if options.kerby_n else cover_kerby is None
    is_built_up = or_nan(cover.cn_ii if Cover.cn_ii.is_given(cover) else cover.cn) >= BUILT_UP_CN
    return Timing(
        tc_min=chosen.tc_min,
        tc_method=options.tc_method,
        by_method_min={method: time.tc_min for method, time in times.items()},
        retardance=surfaces.kerby_n,
        kerby_m=kerby_kirpich_legs(path, surfaces.concentrates)[0],
        sheet_roughness=surfaces.sheet_n,
        t_kerby_min=two_parts["kerby"],
        t_kirpich_min=two_parts["kirpich"],
        t_sheet_min=three_parts["sheet"],
        t_shallow_min=three_parts["shallow"],
        t_channel_min=three_parts["channel"],
        p2_mm=p2_mm,
        flags=frozenset() if isnan(chosen.tc_min) else frozenset(chosen.flags),
    ).with_flags({TimingFlags.built_up_tc: options.tc_method == "kerby-kirpich" and is_rough and is_built_up})


def _flow_path(crossing: Crossing) -> FlowPath:
    catchment = crossing.catchment
    return FlowPath(
        area_km2=or_nan(crossing.position.area_km2),
        length_m=or_nan(catchment.length_m),
        slope=or_nan(catchment.slope),
        basin_slope=or_nan(catchment.basin_slope),
        cn=or_nan(crossing.cover.cn),
        sheet_m=or_nan(catchment.sheet_m),
        sheet_slope=or_nan(catchment.sheet_slope),
        shallow_m=or_nan(catchment.shallow_m),
        shallow_slope=or_nan(catchment.shallow_slope),
        channel_m=or_nan(catchment.channel_m),
        channel_slope=or_nan(catchment.channel_slope),
    )
