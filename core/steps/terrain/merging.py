"""Rearranging the crossings of a study: their numbers, their order, and which drains to which."""

from collections.abc import Mapping
from dataclasses import replace
from math import inf

import numpy as np
import shapely

from ... import text
from ...catalog.catchments import Catchment, Outline
from ...study.crossing import Crossing
from ...study.study import Study


def without_relief_culverts(study: Study) -> Study:
    return study.with_crossings(crossing for crossing in study.crossings if not crossing.is_relief)


def draining_to(crossing: Crossing, downstream_id: int | None, local_area_km2: float | None) -> Crossing:
    """The catchment's outline repeats these two values."""
    catchment = crossing.catchment | Catchment(downstream_id=downstream_id, local_area_km2=local_area_km2)
    if catchment.outline:
        outline = catchment.outline | Outline(downstream_id=downstream_id, local_area_km2=local_area_km2)
        catchment |= Catchment(outline=outline)
    return crossing.with_parts(catchment)


def renumbered(study: Study, new_numbers: Mapping[int, int]) -> Study:
    """Every value that names a crossing follows."""

    def renamed(crossing: Crossing) -> Crossing:
        below = crossing.catchment.downstream_id
        if below is not None:
            crossing = draining_to(crossing, new_numbers.get(below), crossing.catchment.local_area_km2)
        return replace(crossing, id=new_numbers[crossing.id])

    of_input = study.user_fields.of_input.reindex(study.numbers).rename(new_numbers)
    crossings = tuple(map(renamed, study.crossings))
    return replace(study, crossings=crossings, user_fields=replace(study.user_fields, of_input=of_input))


def with_inputs_of(study: Study, other: Study) -> Study:
    """For the crossings that came from the other study, takes the fields that they had there."""
    fields = study.user_fields
    for name, cells in other.user_fields.of_input.items():
        column = text.find_column(fields.of_input, name) or name
        own = fields.of_input.reindex(index=study.numbers, columns=[column])[column].astype(object)
        fields = fields.with_input(column, study.numbers, own.mask(own.index.isin(other.numbers), cells))
    return replace(study, user_fields=fields)


def along_the_roads(study: Study) -> Study:
    """Sorts the crossings by road and chainage. Those that are on no road come last."""
    ranks = {road.road_id: rank for rank, road in enumerate(study.site.roads)}

    def place(crossing: Crossing) -> tuple[float, float]:
        chainage_m = crossing.position.chainage_m
        return ranks.get(crossing.position.road_id, inf), inf if chainage_m is None else chainage_m

    return study.with_crossings(sorted(study.crossings, key=place))


def with_nesting(study: Study) -> Study:
    """A crossing drains to the smallest other catchment that holds its outlet."""
    catchments = [crossing.catchment for crossing in study.crossings]
    outlines = [catchment.outline and catchment.outline.geometry for catchment in catchments]
    paths = [catchment.longest_path and catchment.longest_path.geometry for catchment in catchments]
    outlets = shapely.get_point(np.array(paths, object), -1)  # whichever DEM they were found on
    areas_km2 = np.array([crossing.position.area_km2 for crossing in study.crossings], float)
    # Points that share a cell drain to each other in the order of the table.
    ranks = [(round(area_km2, 9), row) for row, area_km2 in enumerate(areas_km2.tolist())]
    below: dict[int, int] = {}
    for inner, outer in shapely.STRtree(outlines).query(outlets, "intersects").T.tolist():
        if ranks[outer] > ranks[inner] and (inner not in below or ranks[outer] < ranks[below[inner]]):
            below[inner] = outer
    upstream_km2 = np.zeros(len(areas_km2))
    for inner in sorted(below):
        upstream_km2[below[inner]] += areas_km2[inner]
    local_km2 = np.maximum(areas_km2 - upstream_km2, 0)
    return study.with_crossings(
        draining_to(crossing, study.crossings[below[row]].id if row in below else None, local_km2[row])
        for row, crossing in enumerate(study.crossings)
    )
