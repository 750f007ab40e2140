"""Streams that reach the road and have no crossing."""

from collections.abc import Sequence
from math import nan

import numpy as np

from ..catalog.crossings import OpenStream, Position
from ..catalog.records import or_nan
from ..feedback import Feedback
from .crossing import Crossing
from .register import gaps_m
from .site import Site
from .study import Study

SERVED_WITHIN_M = 100.0
SERVED_SHARE = 0.8
MOST_NAMED = 12


def as_open_stream(crossing: Crossing) -> OpenStream:
    position = crossing.position
    return OpenStream(
        road_id=position.road_id, station=position.station, area_km2=position.area_km2, geometry=crossing.point
    )


def with_open_streams(study: Study, more: Sequence[OpenStream] = ()) -> Study:
    """Of the streams that are listed and these others, keeps those that no crossing takes. Each crossing takes one."""
    if not (study.site.open_streams or more):
        return study
    by_place: dict[bytes, OpenStream] = {}
    for stream in (*study.site.open_streams, *more):
        if stream.area_km2 is not None and stream.geometry is not None:
            by_place.setdefault(stream.geometry.wkb, stream)
    occupied = {crossing.point.wkb for crossing in study.crossings if crossing.point}
    free = [crossing for crossing in study.crossings if crossing.point and crossing.point.wkb not in by_place]
    still_open = []
    for stream in (stream for place, stream in by_place.items() if place not in occupied):
        alike = [crossing for crossing in free if _could_take(crossing.position, stream)]
        distances_m = gaps_m(study.crs, [crossing.point for crossing in alike], [stream.geometry] * len(alike))
        if (distances_m <= SERVED_WITHIN_M).any():
            free.remove(alike[np.nanargmin(distances_m)])
        else:
            still_open.append(stream)
    return study.with_site(Site(open_streams=tuple(still_open)))


def _could_take(position: Position, stream: OpenStream) -> bool:
    """A crossing on another road, or with another area, takes other water."""
    ratio = or_nan(position.area_km2) / (stream.area_km2 or nan)
    return SERVED_SHARE <= ratio <= 1 / SERVED_SHARE and position.road_id in ("", stream.road_id)


def warn_of_open_streams(study: Study, feedback: Feedback) -> None:
    streams = sorted(study.site.open_streams, key=lambda stream: -(stream.area_km2 or 0))
    if streams:
        named = "; ".join(f"{or_nan(stream.area_km2):.3g} km² at {_place(stream)}" for stream in streams[:MOST_NAMED])
        more = "; and more" if len(streams) > MOST_NAMED else ""
        feedback.warn(
            f"{len(streams)} stream(s) reach the road and have no crossing: {named}{more}. Their water is in no "
            "culvert. See the layer open_streams."
        )


def _place(stream: OpenStream) -> str:
    if stream.station:
        return f"station {stream.station} of road {stream.road_id}"
    return f"{stream.geometry.x:.8g}, {stream.geometry.y:.8g}"
