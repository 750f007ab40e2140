"""Culverts in place, and how they and the road share a flood."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import inf, isnan, nan
from typing import NamedTuple

import numpy as np

from .barrel import Barrel, flow_through, pipe_arch_span_m, section
from .channels import Rating
from .drop_inlet import head_on_lip_m, lip_length_m
from .inlets import Inlet
from .overtopping import Crest
from .roots import rising_root
from .sizes import Size

BED_N = 0.035  # of the stream bed in an embedded barrel


@dataclass(frozen=True)
class Opening:
    """One or more like barrels."""

    span_m: float
    rise_m: float
    barrels: int
    inlet: Inlet
    manning_n: float
    entrance_loss: float
    buried_m: float = 0.0  # the depth of bed over its floor

    @cached_property
    def fixed(self) -> tuple[float, ...]:
        """A `Barrel` without its length and slope."""
        span_m = pipe_arch_span_m(self.span_m, self.rise_m) if "pipe-arch" in self.inlet.family else self.span_m
        sizes = tuple(map(float, (self.inlet.shape.number, span_m, self.rise_m - self.buried_m, self.buried_m)))
        manning_n, rest = float(self.manning_n), (float(self.entrance_loss), *self.inlet.constants)
        if self.buried_m:  # Horton's mean of the bed and the walls
            barrel = Barrel._make((*sizes, manning_n, *rest, 1.0, 0.0))
            bed = section(barrel, 0.0)[2] / section(barrel, barrel.rise_m)[1]
            manning_n = (bed * BED_N**1.5 + (1 - bed) * manning_n**1.5) ** (2 / 3)
        return (*sizes, manning_n, *rest)

    @cached_property
    def wall_m(self) -> float:
        """The height over the bed at which the fill ends."""
        return float(self.rise_m - self.buried_m if self.inlet.has_headwall else 0)

    def barrel(self, length_m: float, slope: float) -> Barrel:
        return Barrel._make((*self.fixed, float(length_m), float(slope)))

    @cached_property
    def full(self) -> tuple[float, float]:
        """The open area and the perimeter of one barrel."""
        return section(self.barrel(1, 0), float(self.rise_m))[:2]

    def lip_length_m(self, drop_m: float) -> float:
        return lip_length_m(self.barrels * self.span_m, self.rise_m, drop_m)

    def over_lip_m(self, flow_m3s: float, drop_m: float) -> float:
        """Gives the depth over the invert that the lip of a drop inlet needs, or 0 if there is none."""
        if not drop_m:
            return 0.0
        return self.buried_m + drop_m + head_on_lip_m(max(flow_m3s, 0.0), self.lip_length_m(drop_m))

    def label(self, structure: str) -> str:
        return Size(structure, self.span_m, self.rise_m, self.barrels).label


class BarrelFlow(NamedTuple):
    """One culvert at one flow. Depths are above the invert."""

    flow_m3s: float  # in all its barrels
    inlet_control_m: float
    outlet_control_m: float
    critical_depth_m: float
    normal_depth_m: float
    outlet_depth_m: float
    outlet_velocity_ms: float
    lip_control_m: float = 0.0

    @property
    def at_barrel_m(self) -> float:
        """In the pit of a drop inlet, the water may stand lower than the headwater."""
        return max(self.inlet_control_m, self.outlet_control_m)

    @property
    def headwater_m(self) -> float:
        return max(self.inlet_control_m, self.outlet_control_m, self.lip_control_m)

    @property
    def control(self) -> str:
        if self.lip_control_m > self.at_barrel_m:
            return "lip"
        return "inlet" if self.inlet_control_m >= self.outlet_control_m else "outlet"


@dataclass(frozen=True)
class Culvert:
    opening: Opening
    length_m: float
    inlet_invert_m: float
    outlet_invert_m: float
    inlet_drop_m: float = 0.0  # from the lip of a drop inlet down to the inlet

    @property
    def slope(self) -> float:
        return (self.inlet_invert_m - self.outlet_invert_m) / self.length_m

    def at(self, flow_m3s: float, tailwater_elev_m: float) -> BarrelFlow:
        buried_m = self.opening.buried_m
        tailwater_m = max(float(tailwater_elev_m - self.outlet_invert_m - buried_m), 0.0)
        lying = float(self.length_m), float(self.slope), flow_m3s / self.opening.barrels
        *depths_m, velocity_ms = flow_through(self.opening.fixed, *lying, tailwater_m)
        if buried_m:
            depths_m = [depth_m + buried_m for depth_m in depths_m]
        lip_m = self.opening.over_lip_m(flow_m3s, self.inlet_drop_m)
        return BarrelFlow._make((flow_m3s, *depths_m, velocity_ms, lip_m))

    def hw_d(self, headwater_elev_m: float, flow: BarrelFlow) -> float:
        """The ratio is of the water at the barrel, so the fall into a drop inlet does not count."""
        depth_m = flow.at_barrel_m if self.inlet_drop_m else headwater_elev_m - self.inlet_invert_m
        return max(depth_m, 0) / self.opening.rise_m

    def level_m(self, flow_m3s: float, tailwater_elev_m: float) -> float:
        return self.inlet_invert_m + self.at(flow_m3s, tailwater_elev_m).headwater_m

    @property
    def usual_flow_m3s(self) -> float:
        """About what fills the inlet: where searches start."""
        return 1.6 * self.opening.barrels * self.opening.full[0] * self.opening.rise_m**0.5

    def flow_m3s(self, headwater_elev_m: float, tailwater_elev_m: float) -> float:
        return rising_root(
            lambda flow: self.level_m(flow, tailwater_elev_m) - headwater_elev_m, 0.0, self.usual_flow_m3s
        )


@dataclass(frozen=True)
class Pond:
    """The level behind the next culvert down, against the flow here in the same flood."""

    flows_m3s: list[float]
    levels_m: list[float]

    def level_m(self, flow_m3s: float) -> float:
        return float(np.interp(flow_m3s, self.flows_m3s, self.levels_m))


class Performance(NamedTuple):
    flow_m3s: float
    headwater_elev_m: float
    tailwater_elev_m: float
    road_m3s: float
    culverts: tuple[BarrelFlow, ...]


@dataclass(frozen=True)
class Waterway:
    """All that passes water at one crossing. Without a tailwater level or a channel, the outfall is free."""

    culverts: tuple[Culvert, ...]
    crest: Crest | None = None
    tailwater_elev_m: float = nan
    channel: Rating | None = None
    drop_m: float = 0.0  # from the outlet down to the stream's bed
    pond: Pond | None = None

    def tailwater_at(self, flow_m3s: float) -> float:
        if not isnan(self.tailwater_elev_m):
            return self.tailwater_elev_m
        bed_m = min(each.outlet_invert_m + each.opening.buried_m for each in self.culverts) - self.drop_m
        level_m = bed_m + (self.channel.depth_m(flow_m3s) if self.channel else 0.0)
        return max(level_m, self.pond.level_m(flow_m3s)) if self.pond else level_m

    def at(self, flow_m3s: float) -> Performance:
        """The one headwater level at which the barrels and the road together pass the flow."""
        tailwater_m = self.tailwater_at(flow_m3s)
        first, *others = self.culverts
        if others:
            return self._shared(flow_m3s, tailwater_m)
        flow = first.at(flow_m3s, tailwater_m)
        if self.crest and first.inlet_invert_m + flow.headwater_m > self.crest.lowest_m and flow_m3s > 0:
            share = rising_root(
                lambda share: (
                    share - 1 + self._over(first.level_m(share * flow_m3s, tailwater_m), tailwater_m) / flow_m3s
                ),
                0.0,
                1.0,
            )
            if share == 0:  # the road lies below the inlet
                return self._shared(flow_m3s, tailwater_m)
            flow = first.at(share * flow_m3s, tailwater_m)
        level_m = first.inlet_invert_m + flow.headwater_m
        return Performance(flow_m3s, level_m, tailwater_m, flow_m3s - flow.flow_m3s, (flow,))

    def _over(self, level_m: float, tailwater_m: float) -> float:
        return self.crest.flow_m3s(level_m, tailwater_m) if self.crest else 0.0

    def _passed(self, level_m: float, tailwater_m: float) -> float:
        return sum(culvert.flow_m3s(level_m, tailwater_m) for culvert in self.culverts) + self._over(
            level_m, tailwater_m
        )

    def _shared(self, flow_m3s: float, tailwater_m: float) -> Performance:
        sills_m = [each.inlet_invert_m + each.opening.buried_m for each in self.culverts] + [
            self.crest.lowest_m if self.crest else inf
        ]
        low_m = max(min(sills_m), tailwater_m)
        level_m = rising_root(
            lambda level: self._passed(level, tailwater_m) - flow_m3s, low_m, low_m + 1, 1e-4 * flow_m3s
        )
        flows = tuple(culvert.at(culvert.flow_m3s(level_m, tailwater_m), tailwater_m) for culvert in self.culverts)
        return Performance(flow_m3s, level_m, tailwater_m, self._over(level_m, tailwater_m), flows)

    def level_at_ratio_m(self, hw_d: float) -> float:
        """Gives the headwater level at which the first of the barrels reaches this HW/D."""
        levels_m = [culvert.inlet_invert_m + hw_d * culvert.opening.rise_m for culvert in self.culverts]
        if not any(culvert.inlet_drop_m for culvert in self.culverts):
            return min(levels_m)
        barrels = tuple(replace(culvert, inlet_drop_m=0.0) for culvert in self.culverts)
        tailwater_m = self.tailwater_at(replace(self, culverts=barrels).capacity_m3s(min(levels_m)))
        return min(
            max(level_m, culvert.level_m(barrel.flow_m3s(level_m, tailwater_m), tailwater_m))
            for culvert, barrel, level_m in zip(self.culverts, barrels, levels_m, strict=True)
        )

    def capacity_m3s(self, level_m: float) -> float:
        """What the barrels pass with the headwater at this level, and the tailwater of that flow."""
        first, *others = self.culverts
        if not others:
            return rising_root(
                lambda flow: first.level_m(flow, self.tailwater_at(flow)) - level_m, 0.0, first.usual_flow_m3s
            )
        return rising_root(
            lambda flow: flow - sum(culvert.flow_m3s(level_m, self.tailwater_at(flow)) for culvert in self.culverts),
            0.0,
            first.usual_flow_m3s,
            1e-4,
        )
