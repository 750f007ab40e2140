"""Laying a barrel on the stream bed under a fill."""

from dataclasses import dataclass
from functools import cached_property
from math import cos, isnan, nan, radians
from typing import NamedTuple

from .barrel import MIN_BARREL_SLOPE, Floats, lay, reach_m
from .channels import Rating
from .culvert import Culvert, Opening, Pond, Waterway
from .overtopping import Crest

CROSS_DRAIN_SLOPE = 0.02
DITCH_OFFSET_M = 1.5  # from the road's edge
DITCH_DEPTH_M = 0.6  # below the road, where the ground is no lower


class Laid(NamedTuple):
    culvert: Culvert
    inlet_offset_m: float  # along the barrel, from the centre line
    sunk_m: float  # of its outlet, which then needs a ditch to reach daylight
    perched_m: float = 0.0  # from its outlet down to the fill's toe, which then needs a chute

    @property
    def drop_m(self) -> float:
        return self.culvert.inlet_drop_m


@dataclass(frozen=True)
class Setting:
    """The stream and the road at one crossing. A level or length that is NaN is worked out."""

    bed_elev_m: float  # under the centre line
    bed_slope: float
    road_width_m: float
    side_slope: float  # horizontal to one vertical
    skew_deg: float = 0.0
    grade_elev_m: float = nan
    grade_is_fixed: bool = False  # if not, it is only the least that the road will have
    sag_m: float = 0.0  # how far below the grade here the water first spills over the road
    length_m: float = nan
    inlet_invert_m: float = nan
    outlet_invert_m: float = nan
    tailwater_elev_m: float = nan
    channel: Rating | None = None
    outlet_drop_m: float = 0.0
    pond: Pond | None = None
    is_relief: bool = False  # it drains a ditch, and has no stream to follow
    max_headwater_elev_m: float = nan  # as the engineer allows, for a house or a boundary
    held_elev_m: float = nan  # the highest design flood that can be kept at this crossing
    held_check_elev_m: float = nan

    @property
    def slope(self) -> float:
        return max(self.bed_slope, MIN_BARREL_SLOPE)

    @property
    def has_inverts(self) -> bool:
        return not (isnan(self.inlet_invert_m) and isnan(self.outlet_invert_m))

    def may_perch(self, max_slope: float) -> bool:
        return self.is_relief and self.slope > max_slope and not self.has_inverts and isnan(self.length_m)

    def waterway(self, culvert: Culvert, crest: Crest | None = None) -> Waterway:
        return Waterway((culvert,), crest, self.tailwater_elev_m, self.channel, self.outlet_drop_m, self.pond)

    @cached_property
    def road(self) -> Floats:
        """As the kernels take it."""
        return float(self.road_width_m), float(self.side_slope), cos(radians(self.skew_deg))

    @cached_property
    def stream(self) -> Floats:
        return tuple(
            map(float, (self.bed_elev_m, self.slope, self.length_m, self.inlet_invert_m, self.outlet_invert_m))
        )

    def flood(self, flow_m3s: float) -> Floats:
        """The flow, a given tailwater level, the depth in the channel and the level of the next pond."""
        if (known := self._floods.get(flow_m3s)) is None:
            depth_m = self.channel.depth_m(flow_m3s) if self.channel and not isnan(flow_m3s) else 0.0
            pond_m = self.pond.level_m(flow_m3s) if self.pond else nan
            known = self._floods[flow_m3s] = tuple(map(float, (flow_m3s, self.tailwater_elev_m, depth_m, pond_m)))
        return known

    @cached_property
    def _floods(self) -> dict[float, Floats]:
        return {}

    def _reach_m(self, height_m: float, fall: float) -> float:
        return reach_m(self.road, float(height_m), float(fall))

    def lay(self, opening: Opening, grade_elev_m: float, drop_m: float = 0.0) -> Laid:
        """The fill ends at a headwall's top, or else at the bed. With a drop inlet the barrel is flatter, or sunk."""
        length_m, inlet_m, outlet_m, up_m, sunk_m = lay(
            self.road, self.stream, opening.wall_m, float(opening.buried_m), float(grade_elev_m), float(drop_m)
        )
        return Laid(Culvert(opening, length_m, inlet_m, outlet_m, drop_m), up_m, sunk_m)

    def lay_from_ditch(self, opening: Opening, grade_elev_m: float, depth_m: float) -> Laid:
        """On a steep hillside: from the ditch, `depth_m` under the grade, gently across until it comes to daylight."""
        half_m, fall = self.road_width_m / 2, min(CROSS_DRAIN_SLOPE, self.slope / 2)
        up_m = max(half_m + DITCH_OFFSET_M, self._reach_m(grade_elev_m - self.bed_elev_m, -self.slope))
        ditch_m = min(self.bed_elev_m + self.slope * up_m, grade_elev_m - DITCH_DEPTH_M)
        inlet_m = min(ditch_m, grade_elev_m - depth_m)
        middle_m, wall_m = inlet_m - fall * up_m, opening.rise_m if opening.inlet.has_headwall else 0
        out_of_ground_m = (self.bed_elev_m - middle_m) / (self.slope - fall)
        down_m = max(self._reach_m(grade_elev_m - middle_m - wall_m, fall), out_of_ground_m)
        outlet_m, toe_m = (
            middle_m - fall * down_m,
            max(self._reach_m(grade_elev_m - self.bed_elev_m, self.slope), down_m),
        )
        perched_m = round(outlet_m - self.bed_elev_m + self.slope * toe_m, 6)
        return Laid(Culvert(opening, up_m + down_m, inlet_m, outlet_m, ditch_m - inlet_m), up_m, 0.0, perched_m)
