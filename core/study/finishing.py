"""Making a study ready to be saved or shown."""

from contextlib import suppress
from dataclasses import replace
from math import isclose

from .. import text
from ..catalog.crossings import Position
from ..catalog.culverts import SizedCulvert, Sizing
from ..catalog.decisions import APPLIED, Decision, Overrides
from ..catalog.ditches import Sag
from ..catalog.options import Options
from ..catalog.shown import ShownOptions
from ..errors import present
from ..feedback import Feedback
from .crossing import Crossing
from .decisions import Decisions
from .open_streams import warn_of_open_streams
from .overrides import with_decided_names, with_drained_area
from .presentation import Presentation
from .reviews import CHANGED_SHARE, NOT_RAISED, REOPENED, reviewed_flag, settled_review
from .site import Site
from .study import Study
from .units import Units


def with_settled_decisions(study: Study) -> Study:
    """Gives the crossings their names, and each decision its status and the value that it replaced."""
    study = with_decided_names(study)
    own_fields = study.info.fields_of_input

    def settled(decision: Decision) -> Decision:
        crossing = study.by_id.get(decision.crossing_id)
        if crossing and (flag := reviewed_flag(decision)):
            return settled_review(decision, flag, crossing)
        for part in crossing.parts if crossing else ():
            if decision.field in part.replaced:
                decision |= Decision(computed=text.plain(part.replaced[decision.field]))
        return decision | Decision(status=study.decisions.status(decision, study.by_id, own_fields))

    study = replace(study, decisions=Decisions.made_of(map(settled, study.decisions)))

    def with_reviews(crossing: Crossing) -> Crossing:
        reviewed = frozenset(filter(None, map(reviewed_flag, study.decided(crossing).values())))
        return crossing if reviewed == crossing.reviewed else replace(crossing, reviewed=reviewed)

    return study.with_crossings(map(with_reviews, study.crossings))


def finished_study(study: Study, feedback: Feedback) -> Study:
    """Settles the decisions, and warns of those that count for nothing and of streams that have no crossing."""
    before = study.decisions
    study = with_settled_decisions(study)
    for decision in study.decisions.of(Overrides.q_design.name):
        _warn_if_flood_differs(present(before.get(decision.crossing_id, decision.field)), decision, feedback)
    for decision in study.decisions:
        if decision.status == REOPENED:
            feedback.warn(
                f"Crossing {decision.crossing_id}: the flag “{present(reviewed_flag(decision)).title}” is open again, "
                f"as the values have changed since you reviewed it ({decision.computed})."
            )
        elif decision.status.endswith("gone"):
            feedback.warn(
                f"Crossing {decision.crossing_id}: {decision.field} = {decision.value} is {decision.status}, or can "
                "no longer be told from another. The decision waits in the table decisions. To apply it to another "
                "crossing, change its crossing_id there."
            )
        elif decision.status not in (APPLIED, NOT_RAISED) and not decision.status.endswith("removed"):
            feedback.warn(
                f"Crossing {decision.crossing_id}: {decision.field} = {decision.value} is {decision.status}. It is "
                "kept in the table decisions until you delete it."
            )
    warn_of_open_streams(study, feedback)
    return study


def _warn_if_flood_differs(was: Decision, now: Decision, feedback: Feedback) -> None:
    """A typed flow stands when the rain or the return period changes, although it was chosen for the old ones."""
    with suppress(ValueError):
        if not isclose(float(was.computed), float(now.computed), rel_tol=CHANGED_SHARE):
            feedback.warn(
                f"Crossing {now.crossing_id}: your flow of {now.value} m³/s still stands as the design flow, but the "
                f"computed one has gone from {float(was.computed):.3g} to {float(now.computed):.3g} m³/s. Check that "
                "yours suits the present return period, rain and catchment."
            )


def units_of(study: Study, shown: ShownOptions) -> Units:
    return Units((shown.units or study.info.text(ShownOptions.units)) == "us")


def presented(study: Study, options: Options) -> Study:
    """Prepares a study for its readers. The project, revision and units that the options lack are the study's."""
    shown = ShownOptions.with_defaults(options)
    units = units_of(study, shown)
    presentation = Presentation(
        project=shown.project or study.info.text(ShownOptions.project),
        revision=shown.revision or study.info.text(ShownOptions.revision),
        units=units,
        with_appendix=not shown.no_appendix,
    )

    study = replace(study, presentation=presentation)

    def readable(crossing: Crossing) -> Crossing:
        position = crossing.position
        sizing = crossing.sizing
        if station := study.station(position.road_id, position.chainage_m, position.station):
            position |= Position(station=station)
            if units.is_us and sizing.culverts:
                sizing |= Sizing(culverts=tuple(culvert | SizedCulvert(station=station) for culvert in sizing.culverts))
        return with_drained_area(crossing.with_parts(position, sizing))

    study = study.with_crossings(map(readable, study.crossings))
    sags = [sag | Sag(station=study.station(sag.road_id, sag.chainage_m, sag.station)) for sag in study.site.sags]
    return study.with_site(Site(sags=tuple(sags))) if sags else study
