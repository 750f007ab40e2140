"""A new terrain analysis, with the crossings under their old numbers, and where the engineer put them."""

import json
from dataclasses import replace
from itertools import count

import pandas as pd
import shapely

from ... import text
from ...catalog.crossings import CROSSING_STEP, Position
from ...catalog.decisions import ADDED, DECIDABLE, MOVED
from ...catalog.study import StepOptions, TerrainOptions
from ...errors import InputError
from ...feedback import Feedback
from ...files.gis.dem import open_dem
from ...files.gis.vectors import mover
from ...legacy.rules import rules_of
from ...study.crossing import Crossing
from ...study.decisions import place_of
from ...study.open_streams import as_open_stream, with_open_streams
from ...study.register import Register, outlines_of, places_of, same_streams, warn_of_move
from ...study.reprojecting import moved_places
from ...study.run_info import FIELDS_OF_INPUT, option_rows
from ...study.site import Site
from ...study.study import STEP_OF_FIELD, Study, result_field
from ...study.user_fields import UserFields
from .analysis import Request, analyse_terrain
from .merging import along_the_roads, moved_relief, renumbered, with_inputs_of, with_nesting
from .moved_crossings import with_its_stream


def analysed_again(earlier: Study, given: Study | None, options: StepOptions, feedback: Feedback) -> Study:
    """Of the earlier study only the engineer's part is kept: the decisions, the numbers and the added fields."""
    has_own_numbers = given is not None and given.has_own_numbers
    if given and has_own_numbers:
        earlier = _with_numbers_freed(earlier, given.numbers, feedback)
    requests = [Request(given)]
    if earlier.register.places or earlier.decisions.of(ADDED, MOVED):
        earlier = _in_system_of_dem(earlier, options)
    if earlier.decisions.placed:
        requests.append(Request(_placed_points(earlier), stays=True))
    study, *placed = analyse_terrain(options, requests, feedback)

    of_input = [name for name in study.user_fields.of_input if not result_field(name)]
    recorded = {row.key for row in study.info.rows}
    rows = [row for row in option_rows(CROSSING_STEP.name, TerrainOptions.part(options)) if row.key not in recorded]
    study = replace(study, info=study.info.added(rows), decisions=earlier.decisions, register=earlier.register)
    study = study.noting(CROSSING_STEP, FIELDS_OF_INPUT, json.dumps(of_input))

    study = _numbered_as_before(study, has_own_numbers, feedback)
    # Without a road, the streams are known only by the given points.
    is_unlisted = options.road is None and study.decisions.displaced
    streams = [as_open_stream(crossing) for crossing in study.crossings] if is_unlisted else []
    added = placed[0] if placed else Study()
    if given is None and rules_of(options.hydrology).drains_road and not options.no_ditches:
        # A relief culvert that was moved along the road stays one, and is placed with the ditches.
        relief = moved_relief(study)
        added = added.with_crossings(own for own in added.crossings if own.id not in relief or not own.position.road_id)
    study = _displaced(study, added, given is None, feedback)
    study = _with_added_fields(_with_decided_inputs(study, of_input), earlier.user_fields, feedback)
    return with_open_streams(study, streams)


def _with_numbers_freed(earlier: Study, taken: list[int], feedback: Feedback) -> Study:
    """The user's points may since have taken the number of a crossing that was added."""
    decisions = earlier.decisions
    highest = max([earlier.register.last_number, *taken, *decisions.numbers])
    clashing = [decision.crossing_id for decision in decisions.of(ADDED) if decision.crossing_id in taken]
    new_numbers = {old: new for new, old in enumerate(clashing, highest + 1)}
    for old, new in new_numbers.items():
        decisions = decisions.renumbered(old, new)
        feedback.warn(f"The crossing that you added as {old} is now {new}, as a given point has that number.")
    fields = earlier.user_fields
    fields = replace(fields, added=fields.added.rename(new_numbers), of_culverts=fields.of_culverts.rename(new_numbers))
    return replace(earlier, decisions=decisions, user_fields=fields)


def _in_system_of_dem(earlier: Study, options: StepOptions) -> Study:
    """Places are in the results' coordinate system, so they are rewritten if the DEM has another."""
    crs = open_dem(options.placed_dem, options.z_unit, options.nodata, Feedback()).grid.crs
    if earlier.crs is None or earlier.crs == crs:
        return replace(earlier, crs=crs)
    move = mover(earlier.crs, crs, earlier.label)
    decisions = earlier.decisions
    for decision in decisions.of(ADDED, MOVED):
        (point,) = move(shapely.points([place_of(decision)]))
        decisions = decisions.with_decision(
            earlier.label, decision.crossing_id, decision.field, f"{point.x!r} {point.y!r}"
        )
    register = Register(moved_places(earlier.register.places, move))
    return Study(crs=crs, decisions=decisions, register=register, user_fields=earlier.user_fields)


def _placed_points(earlier: Study) -> Study:
    places = earlier.decisions.placed.items()
    crossings = tuple(Crossing(number, Position(geometry=shapely.Point(place))) for number, place in places)
    return Study(crossings, crs=earlier.crs, label="the crossings that you added or moved")


def _numbered_as_before(study: Study, has_own_numbers: bool, feedback: Feedback) -> Study:
    known = study.register.places
    decisions = study.decisions
    found = places_of(study.crossings)
    if not has_own_numbers:
        added = {decision.crossing_id for decision in decisions.of(ADDED)}
        streams = {number: place for number, place in known.items() if number not in added}
        same = same_streams(streams, found, outlines_of(study.crossings), study.crs)
        highest = max([*known, *decisions.numbers]) if known else 0
        free = (number for number in count(highest + 1) if number not in added)
        new_numbers = {number: same[number] if number in same else next(free) for number in found}
        study = renumbered(study, new_numbers)
        found = {new_numbers[number]: place for number, place in found.items()}
    for number in sorted(decisions.with_values.intersection(found, known)):
        warn_of_move(number, known[number], found[number], study.crs, feedback)
    return replace(study, register=replace(study.register.with_places(found), streams=frozenset(found)))


def _displaced(study: Study, placed: Study, is_along_road: bool, feedback: Feedback) -> Study:
    """Takes out the crossings that were removed or moved, and puts in those that were placed."""
    displaced = study.decisions.displaced
    if not displaced:
        return study
    crossings = {crossing.id: crossing for crossing in study.crossings if crossing.id not in displaced}
    for crossing in placed.crossings:
        position = crossing.position.without([Position.given_x, Position.given_y])
        if found := study.by_id.get(crossing.id):
            was_at = found.point and f"{found.point.x:.10g} {found.point.y:.10g}"
            position = (position | Position(name=found.name)).replacing(MOVED, was_at)
        crossing = crossing.with_parts(position)
        crossings[crossing.id] = with_its_stream(crossing, found, study, feedback) if found else crossing
    taken = [study.by_id[number].point for number, crossing in crossings.items() if crossing.position.led_by]
    if taken:
        streams = tuple(stream for stream in study.site.open_streams if stream.geometry not in taken)
        study = study.with_site(Site(open_streams=streams))
    order = [
        *(number for number in study.numbers if number in crossings),
        *sorted(crossings.keys() - study.by_id.keys()),
    ]
    study = with_inputs_of(study.with_crossings(crossings[number] for number in order), placed).with_user_values()
    return with_nesting(along_the_roads(study) if is_along_road else study)


def _with_decided_inputs(study: Study, of_input: list[str]) -> Study:
    """Applies the values that were entered over a field of the given points or the road."""
    for decision in study.decisions.of(*(set(of_input) - DECIDABLE.keys())):
        if decision.crossing_id not in study.by_id:
            continue
        cells = study.user_fields.of_input[decision.field].reindex(study.numbers)
        is_number = cells.dtype.kind in "iuf"
        values = cells.astype(object).where(cells.notna(), None)
        decisions = study.decisions.with_computed(decision.crossing_id, decision.field, values[decision.crossing_id])
        try:
            values[decision.crossing_id] = text.number(decision.value) if is_number else decision.value
        except ValueError as reason:
            raise InputError(
                f"Crossing {decision.crossing_id}: {decision.field} {decision.value!r} {reason}. Correct it."
            ) from None
        column = pd.array(values.tolist()) if is_number else values
        fields = study.user_fields.with_input(decision.field, study.numbers, column)
        study = replace(study, decisions=decisions, user_fields=fields)
    return study


def _with_added_fields(study: Study, earlier: UserFields, feedback: Feedback) -> Study:
    fields = replace(study.user_fields, added=earlier.added, of_culverts=earlier.of_culverts)
    for name in earlier.added:
        found = result_field(name)
        if found and STEP_OF_FIELD[found] in study.steps_done and study.has(found):
            fields = fields.set_aside(name, study.label, feedback)
    return replace(study, user_fields=fields).with_user_values()
