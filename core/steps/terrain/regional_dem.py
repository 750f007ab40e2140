"""Catchments that leave a narrow strip of fine DEM, taken from a coarser one."""

from dataclasses import replace
from math import inf

import numpy as np
import shapely

from ...catalog.catchments import CatchmentFlags
from ...catalog.crossings import Position
from ...catalog.records import or_nan
from ...catalog.terrain import StreamLines
from ...errors import present
from ...files.study.loading import in_system
from ...study.crossing import Crossing
from ...study.register import gaps_m, outlines_of
from ...study.site import Site
from ...study.study import Study
from .merging import along_the_roads, renumbered, with_inputs_of, with_nesting

MATCH_M = 60.0
MATCH_CELLS = 3.0
SAME_STREAM_SHARE = 1 / 3


def with_regional_catchments(fine: Study, regional: Study, are_same_points: bool) -> Study:
    """A cut-off crossing keeps its place and its culvert's ground, and gets the regional catchment of its stream."""
    regional = in_system(replace(regional, label="the regional DEM"), present(fine.crs))
    regional = regional.with_parts(
        crossing.catchment.with_flags({CatchmentFlags.regional_dem: True}) for crossing in regional.crossings
    )
    if are_same_points:
        pairs = list(zip(fine.crossings, regional.crossings, strict=True))
        missed: list[Crossing] = []
    else:
        pairs, missed = _matched(fine, regional)
    lenders = {own.id: other for own, other in pairs if _is_cut_off(own) and _area_km2(other) > _area_km2(own)}

    def completed(crossing: Crossing) -> Crossing:
        if (lender := lenders.get(crossing.id)) is None:
            return crossing
        return crossing.with_parts(crossing.position | Position(area_km2=lender.position.area_km2), lender.catchment)

    own = [crossing for crossing in fine.crossings if crossing.id not in lenders]
    streams = _streams_once([(fine, own), (regional, [*lenders.values(), *missed])])
    study = fine.with_crossings(map(completed, fine.crossings)).with_site(Site(streams=streams))
    if missed:
        first_free = max(fine.numbers, default=0) + 1
        added = renumbered(regional.with_crossings(missed), {new.id: first_free + at for at, new in enumerate(missed)})
        study = along_the_roads(with_inputs_of(study.with_crossings([*study.crossings, *added.crossings]), added))
        study = renumbered(study, {number: rank for rank, number in enumerate(study.numbers, 1)})
    return with_nesting(study)


def _is_cut_off(crossing: Crossing) -> bool:
    return CatchmentFlags.incomplete_catchment in crossing.flags


def _area_km2(crossing: Crossing) -> float:
    return or_nan(crossing.position.area_km2)


def _matched(fine: Study, regional: Study) -> tuple[list[tuple[Crossing, Crossing]], list[Crossing]]:
    """Pairs the crossings of one stream. Also gives the regional crossings that the fine DEM missed."""
    free = list(fine.crossings)
    whole = shapely.union_all(list(outlines_of(own for own in free if not _is_cut_off(own)).values()))
    pairs = []
    missed = []
    for other in sorted(regional.crossings, key=_area_km2, reverse=True):
        reach_m = max(MATCH_M, MATCH_CELLS * or_nan(other.ground.dem_cell_m))
        distances_m = gaps_m(fine.crs, [own.point for own in free], [other.point] * len(free))
        near = [
            own
            for own, distance_m in zip(free, distances_m, strict=True)
            if distance_m <= reach_m and (_is_cut_off(own) or _area_km2(own) >= SAME_STREAM_SHARE * _area_km2(other))
        ]
        if near:
            partner = max(near, key=_area_km2)
            free.remove(partner)
            pairs.append((partner, other))
            continue
        # Within a strip, even a river may gather less than the smallest catchment.
        outline = present(other.catchment.outline).geometry
        if shapely.intersection(outline, whole).area < outline.area / 2:
            missed.append(other)
    return pairs, missed


def _streams_once(parts: list[tuple[Study, list[Crossing]]]) -> StreamLines:
    """Keeps the streams inside catchments, where the orders are sure. Each comes from the DEM of the largest."""
    outlines = [
        (or_nan(outline.area_km2), part, outline.geometry)
        for part, (_, crossings) in enumerate(parts)
        for crossing in crossings
        if (outline := crossing.catchment.outline)
    ]
    tree = shapely.STRtree([shape for _, _, shape in outlines])
    blocks = []
    for part, (study, _) in enumerate(parts):
        streams = present(study.site.streams)
        largest: dict[int, tuple[float, int]] = {}
        for stream, around in tree.query(shapely.get_point(streams.geometry, 0), "intersects").T.tolist():
            largest[stream] = max(largest.get(stream, (-inf, -1)), outlines[around][:2])
        kept = sorted(stream for stream, (_, owner) in largest.items() if owner == part)
        blocks.append(vars(streams.where(np.array(kept, np.int64))))
    return StreamLines.from_checked({name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]})
