"""A new survey, with the crossings under their old numbers, and where the engineer put them."""

import json
from itertools import count

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ... import text
from ...catalog import find_field
from ...catalog.decisions import ADDED, DECIDABLE, MOVED, PLACING
from ...catalog.study import SurveyOptions
from ...errors import InputError
from ...feedback import Feedback
from ...files.gis.dem import open_dem
from ...study.open_streams import add_open_streams
from ...study.register import gaps_m, in_system, overlaid, places_of, same_streams
from ...study.results import Results
from ...study.run_info import FIELDS_OF_INPUT, option_rows
from .merging import keep_crossings, renumber, set_nesting, sort_crossings, stacked
from .surveyor import Request, survey

NOTABLE_M, NOTABLE_SHARE = 5.0, 0.1


def survey_study(
    options: SurveyOptions, isochrones: bool, given: Results | None, earlier: Results | None, feedback: Feedback
) -> Results:
    has_own_numbers = given is not None and given.has_own_numbers
    if earlier is not None and given is not None and has_own_numbers:
        _free_numbers(earlier, given.identifiers)
    placed = None if earlier is None else _placed_points(earlier, options, feedback)
    requests = [Request(given), *([] if placed is None else [Request(placed, stay=True)])]
    results, *added = survey(options, isochrones, requests, feedback)
    results.feedback = feedback
    of_input = [name for name in results.crossings if name != "geometry" and not find_field("crossings", name)]
    recorded = {key for _, key, _ in results.info}
    results.info += [row for row in option_rows("crossings", options) if row[1] not in recorded]
    results.info.append(("crossings", FIELDS_OF_INPUT, json.dumps(of_input)))
    streams = None
    if earlier is not None:
        results.decisions, results.register = earlier.decisions, earlier.register
        _number_as_before(results, has_own_numbers)
        streams = results.crossings if options.road is None else None
        _displace(results, added[0] if added else None, of_input, along_road=given is None)
        _apply_typed_inputs(results, of_input)
    add_open_streams(results, streams)
    return results


def _free_numbers(earlier: Results, taken: np.ndarray) -> None:
    """The user's points may since have taken the number of a crossing that was added."""
    highest = max([earlier.register.last_number, *taken.tolist(), *(each.crossing_id for each in earlier.decisions)])
    clashing = [each.crossing_id for each in earlier.decisions.of(ADDED) if each.crossing_id in taken]
    for new, old in enumerate(clashing, highest + 1):
        earlier.decisions.renumber(old, new)
        earlier.register.own = earlier.register.own.rename(index={old: new})
        earlier.feedback.warn(f"The crossing that you added as {old} is now {new}, as a given point has that number.")


def _placed_points(earlier: Results, options: SurveyOptions, feedback: Feedback) -> Results | None:
    """A place is in the results' coordinate system, so it is rewritten if the DEM has another."""
    decisions, known = earlier.decisions, earlier.register.places
    if not (placing := decisions.of(ADDED, MOVED)):
        return None
    crs = open_dem(options.placed_dem, options.z_unit, options.nodata, Feedback()).grid.crs
    if known is not None and known.crs != crs:
        points = gpd.GeoSeries(shapely.points([each.place for each in placing]), crs=known.crs).to_crs(crs)
        for each, point in zip(placing, points, strict=True):
            decisions.record(earlier.label, each.crossing_id, each.field, f"{point.x!r} {point.y!r}")
    if not (places := decisions.placed):
        return None
    frame = gpd.GeoDataFrame(
        {"crossing_id": pd.array(list(places))}, geometry=shapely.points([*places.values()]), crs=crs
    )
    return Results(frame, feedback, "the crossings that you added or moved")


def _number_as_before(results: Results, has_own_numbers: bool) -> None:
    register, decisions = results.register, results.decisions
    found = places_of(results.crossings, results.layers)
    known = found.iloc[:0] if register.places is None else in_system(register.places, found.crs)
    if not has_own_numbers:
        added = {each.crossing_id for each in decisions.of(ADDED)}
        same = same_streams(known[~known.index.isin(added)], found, results.layers.get("catchments"))
        used = [*known.index, *(each.crossing_id for each in decisions)] if len(known) else []
        free = (number for number in count(max(used, default=0) + 1) if number not in added)
        renumber(
            results, np.array([same[number] if number in same else next(free) for number in found.index], np.int64)
        )
        found = found.set_axis(pd.Index(results.identifiers, name="crossing_id"))
    register.places, register.streams = overlaid(found, known), set(found.index)
    typed = {each.crossing_id for each in decisions if each.field not in ("name", *PLACING)} - decisions.displaced
    both = sorted(typed.intersection(found.index, known.index))
    moved_m = gaps_m(found.geometry[both], known.geometry[both])
    for number, distance_m, now, was in zip(
        both, moved_m, found["area_km2"][both], known["area_km2"][both], strict=True
    ):
        if distance_m > NOTABLE_M or abs(now / was - 1) > NOTABLE_SHARE:
            results.feedback.warn(
                f"Crossing {number} has moved {distance_m:.0f} m, and drains {now:.3g} km² where it drained {was:.3g}. "
                "Its decisions stand: check that they still suit it, above all any typed level."
            )


def _displace(results: Results, placed: Results | None, of_input: list[str], along_road: bool) -> None:
    """Take out the crossings that were removed or moved, and put in those that were placed."""
    if not results.decisions.displaced:
        return
    found, order = results.crossings.set_index(results.identifiers), results.identifiers.tolist()
    keep_crossings(results, ~np.isin(results.identifiers, list(results.decisions.displaced)))
    if placed is not None:
        brought = [name for name in (*of_input, "name", "runoff_c") if name in found and name not in placed.crossings]
        fields = found[brought].reindex(placed.identifiers).reset_index(drop=True)
        results.crossings = stacked(
            [results.crossings, placed.crossings.drop(columns=["given_x", "given_y"]).join(fields)]
        )
        for name, layer in placed.layers.items():
            if "crossing_id" in layer:
                results.layers[name] = stacked([results.layers[name], layer])
        for number in set(placed.identifiers.tolist()) & set(order):
            point = found.geometry[number]
            results.decisions.set_computed(number, MOVED, point and f"{point.x:.10g} {point.y:.10g}")
    present = results.identifiers.tolist()
    sort_crossings(
        results,
        None if along_road else np.array([*filter(present.__contains__, order), *sorted(set(present) - set(order))]),
    )
    set_nesting(results)


def _apply_typed_inputs(results: Results, of_input: list[str]) -> None:
    """Cells that were typed over a field of the given points or the road."""
    rows = {number: row for row, number in enumerate(results.identifiers.tolist())}
    for each in results.decisions.of(*(set(of_input) - DECIDABLE.keys())):
        if (row := rows.get(each.crossing_id)) is not None:
            cells = results.crossings[each.field]
            results.decisions.set_computed(each.crossing_id, each.field, cells.iloc[row])
            values = cells.astype(object).where(cells.notna(), None).tolist()
            try:
                values[row] = text.number(each.value) if cells.dtype.kind in "iuf" else each.value
            except ValueError as reason:
                raise InputError(
                    f"Crossing {each.crossing_id}: {each.field} {each.value!r} {reason}. Correct it."
                ) from None
            results.crossings[each.field] = pd.array(values) if cells.dtype.kind in "iuf" else np.array(values, object)
