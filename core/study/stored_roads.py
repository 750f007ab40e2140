"""The layer `roads` of a results file, from which later steps get the same alignments."""

import json
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from pyproj import CRS

from ..catalog.crossings import Road
from ..catchments.alignments import Alignment, Design, join_alignments
from ..catchments.grade_line import GradeLine
from ..catchments.stationing import Equation, Stationing
from ..errors import InputError, present
from ..terrain.grid import ground_distance_m

SCALE_TOLERANCE_M = 0.0001


def road_records(roads: Sequence[Alignment], crs: CRS) -> tuple[Road, ...]:
    with_z = all(np.isfinite(road.height_m).all() for road in roads)
    return tuple(
        Road(
            road_id=road.road_id,
            start_m=road.chainage_m[0],
            end_m=road.chainage_m[-1],
            design=design_text(road, crs),
            geometry=shapely.LineString(np.column_stack([road.xy, road.height_m]) if with_z else road.xy),
        )
        for road in roads
    )


def design_text(road: Alignment, crs: CRS) -> str:
    """Writes the field `design`. Its `scale` pairs ground distances with what the chainage has gained on them."""
    if road.design is None:
        return ""
    ground_m = np.concatenate([[0], np.cumsum(ground_distance_m(crs, road.xy[:-1], road.xy[1:]))])
    gains = shapely.LineString(np.column_stack([ground_m, road.chainage_m - road.chainage_m[0] - ground_m]))
    stationing, grade = road.design.stationing, road.design.grade
    facts = {
        "foot_m": stationing.foot_m,
        "equations": stationing.equations,
        "grade": grade and grade.points.round(6).tolist(),
        "scale": shapely.get_coordinates(gains.simplify(SCALE_TOLERANCE_M, preserve_topology=False)).round(5).tolist(),
    }
    return json.dumps(facts, separators=(",", ":"))


def stored_alignments(roads: Sequence[Road], crs: CRS | None) -> list[Alignment]:
    found = []
    for row in roads:
        if not shapely.length(row.geometry) > 0:
            continue
        road = join_alignments([row.geometry], [row.road_id], [""], present(crs), row.start_m or 0.0)[0]
        try:
            found.append(_designed(road, json.loads(row.design)) if row.design else road)
        except (ValueError, TypeError, LookupError):
            raise InputError(
                f"The field design of the road {row.road_id}, in the layer roads, is damaged. Find the crossings again."
            ) from None
    return found


def _designed(road: Alignment, facts: dict) -> Alignment:
    chainage_m = road.chainage_m + np.interp(road.chainage_m - road.chainage_m[0], *np.array(facts["scale"], float).T)
    stationing = Stationing(tuple(Equation(*equation) for equation in facts["equations"]), facts["foot_m"])
    grade = GradeLine(np.array(facts["grade"], float)) if facts["grade"] else None
    heights_m = grade.levels_at(chainage_m) if grade else road.height_m
    return replace(road, chainage_m=chainage_m, height_m=heights_m, design=Design(stationing, grade))
