"""Whether a stream's water follows its crossing, when the engineer has moved that along the road."""

import numpy as np

from ...catalog.crossings import Position, PositionFlags
from ...catalog.culvert_sites import Ground
from ...catalog.records import or_nan
from ...catchments.roadside import DIP_M
from ...feedback import Feedback
from ...study.crossing import Crossing
from ...study.register import outlines_of
from ...study.study import Study

FARTHEST_LED_M = 1000.0
DEEPEST_DIVERSION_M = 2.0  # below the ground, anywhere on the way
SAME_STREAM_SHARE = 0.8


def with_its_stream(placed: Crossing, found: Crossing, study: Study, feedback: Feedback) -> Crossing:
    """`placed` was measured at its new point, and `found` is the same crossing where its stream meets the road."""
    stream_m = found.position.chainage_m
    new_m = placed.position.chainage_m
    levels = study.levels_by_road.get(found.position.road_id)
    if levels is None or stream_m is None or new_m is None or placed.position.road_id != found.position.road_id:
        return placed
    if _is_on_same_stream(placed, found):
        return placed.with_parts(placed.position | Position(stream_chainage_m=stream_m, led_by="stream"))
    if any(_is_on_same_stream(placed, other) for other in study.crossings):
        return placed  # it was moved to another stream

    ground_m = np.interp(np.linspace(stream_m, new_m, 200), levels.chainage_m, levels.ground_elev_m)
    rise_m = ground_m - ground_m[0]
    if abs(new_m - stream_m) > FARTHEST_LED_M or rise_m[-1] > DIP_M or rise_m.max() > DEEPEST_DIVERSION_M:
        feedback.warn(
            f"Crossing {placed.id} was moved {abs(new_m - stream_m):.0f} m from its stream, and the ground rises by up "
            f"to {rise_m.max():.1f} m on the way. No ditch or diversion can lead the stream there, so the crossing "
            f"takes only the water that reaches it. The stream at station {found.position.station} has no culvert."
        )
        return placed
    way = "ditch" if rise_m.max() <= DIP_M else "diversion"
    position = placed.position | Position(
        stream_chainage_m=stream_m, led_by=way, area_km2=found.position.area_km2, skew_deg=0
    )
    position = position.with_flags(
        {
            PositionFlags.stream_diverted: True,
            PositionFlags.no_stream_near: False,
            PositionFlags.larger_stream_near: False,
        }
    )
    bed_m = min(or_nan(placed.ground.dem_bed_m), or_nan(found.ground.dem_bed_m))
    return placed.with_parts(position, found.catchment, placed.ground | Ground(dem_bed_m=bed_m))


def _is_on_same_stream(placed: Crossing, found: Crossing) -> bool:
    """Their catchments are then nearly the same ground."""
    one, other = (outlines_of([crossing]).get(crossing.id) for crossing in (placed, found))
    if not (one and other and SAME_STREAM_SHARE <= one.area / other.area <= 1 / SAME_STREAM_SHARE):
        return False
    return one.intersection(other).area >= SAME_STREAM_SHARE * max(one.area, other.area)
