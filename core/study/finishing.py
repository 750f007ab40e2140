"""Making a study ready to be saved or shown."""

from dataclasses import replace

from .. import text
from ..catalog.crossings import Position
from ..catalog.culverts import SizedCulvert, Sizing
from ..catalog.decisions import APPLIED, Decision
from ..catalog.ditches import Sag
from ..catalog.options import Options
from ..catalog.shown import ShownOptions
from ..feedback import Feedback
from .crossing import Crossing
from .decisions import Decisions
from .open_streams import warn_of_open_streams
from .overrides import with_decided_names, with_drained_area
from .presentation import Presentation
from .site import Site
from .study import Study
from .units import Units


def with_settled_decisions(study: Study) -> Study:
    """Gives the crossings their names, and each decision its status and the value that it replaced."""
    study = with_decided_names(study)
    own_fields = study.info.fields_of_input

    def settled(decision: Decision) -> Decision:
        crossing = study.by_id.get(decision.crossing_id)
        for part in crossing.parts if crossing else ():
            if decision.field in part.replaced:
                decision |= Decision(computed=text.plain(part.replaced[decision.field]))
        return decision | Decision(status=study.decisions.status(decision, study.by_id, own_fields))

    return replace(study, decisions=Decisions.made_of(map(settled, study.decisions)))


def finished_study(study: Study, feedback: Feedback) -> Study:
    """Settles the decisions, and warns of those that count for nothing and of streams that have no crossing."""
    study = with_settled_decisions(study)
    for decision in study.decisions:
        if decision.status != APPLIED and not decision.status.endswith("removed"):
            feedback.warn(
                f"Crossing {decision.crossing_id}: {decision.field} = {decision.value} is {decision.status}. It is "
                "kept in the table decisions until you delete it."
            )
    warn_of_open_streams(study, feedback)
    return study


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
