"""The first stage: all that is done while the DEM is in memory."""

from ...catalog.catchments import CATCHMENT_STEP
from ...catalog.crossings import CROSSING_STEP, SiteOptions
from ...study.open_streams import with_open_streams
from ...study.overrides import with_decided_areas
from ...study.study import Study
from ..context import Context, Purpose
from .analysis import Request, analyse_terrain
from .catchments import measured_catchments, with_catchments
from .crossings import given_crossings, located_crossings
from .culvert_ground import with_culvert_ground
from .merging import without_relief_culverts
from .placing import analysed_again
from .routed_site import route_site


def read(context: Context) -> Study | None:
    """Gives the known crossings, or None if they are to be found along the road."""
    return given_crossings(context.options, context.feedback) if CROSSING_STEP in context.wanted else None


def compute(study: Study, given: Study | None, context: Context) -> Study:
    options = context.options
    feedback = context.feedback
    if context.purpose is Purpose.WHOLE_STUDY:
        return analysed_again(study, given, options, feedback)
    if context.purpose is Purpose.POINT:
        if context.routed and not options.isochrones:
            return measured_catchments(study, context.routed, options, feedback).study
        return analyse_terrain(options, [Request(study, stays=True)], feedback)[0]

    known = [study] if CROSSING_STEP not in context.wanted else [given] if given else []
    rest = feedback.part(0.6, 1)
    if CATCHMENT_STEP in context.wanted and any(crossing.is_relief for crossing in study.crossings):
        feedback.warn("The relief culverts were dropped with the old catchments. Run drain-road again.")
        known = [study := without_relief_culverts(study)]
    routed = route_site(SiteOptions.part(options), feedback.part(0, 0.6), *known)
    if CROSSING_STEP in context.wanted:
        return with_open_streams(located_crossings(routed, given, options, rest))
    if CATCHMENT_STEP in context.wanted:
        return with_decided_areas(with_catchments(study, routed, options, rest))
    return with_culvert_ground(study, routed, options, rest)
