"""One crossing, with the result of every step."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self, TypeVar

import shapely

from ..catalog import STEPS, gravest_first
from ..catalog.catchments import Catchment
from ..catalog.concentration_time import Timing
from ..catalog.crossings import Position
from ..catalog.culvert_sites import Ground
from ..catalog.culverts import SizedCulvert, Sizing
from ..catalog.curve_number import Cover
from ..catalog.ditches import DitchFlows
from ..catalog.drainage import Drainage
from ..catalog.flags import Flag, Weight
from ..catalog.flows import FloodHydrographs, Floods
from ..catalog.records import Attribute, Record, StepResult, or_nan

T = TypeVar("T")
_NO_CULVERT = SizedCulvert()


@dataclass(frozen=True)
class Crossing:
    """A step that has not run has left its part empty."""

    id: int
    position: Position = field(default_factory=Position)
    catchment: Catchment = field(default_factory=Catchment)
    drainage: Drainage = field(default_factory=Drainage)
    cover: Cover = field(default_factory=Cover)
    timing: Timing = field(default_factory=Timing)
    floods: Floods = field(default_factory=Floods)
    hydrographs: FloodHydrographs = field(default_factory=FloodHydrographs)
    ground: Ground = field(default_factory=Ground)
    ditch_flows: DitchFlows = field(default_factory=DitchFlows)
    sizing: Sizing = field(default_factory=Sizing)
    own_flags: frozenset[Flag] = frozenset()  # codes that the user added

    def __getitem__(self, attribute: Attribute[T]) -> T:
        """Gives the value of a declared field, from whichever part holds it."""
        return attribute.of(self.culvert if attribute.owner is SizedCulvert else self.part(attribute.owner))

    def part(self, record: type[Record]) -> StepResult:
        return getattr(self, _PART_NAMES[record])

    @property
    def parts(self) -> list[StepResult]:
        return [getattr(self, name) for name in _PART_NAMES.values()]

    def with_parts(self, *parts: StepResult) -> Self:
        changes: dict[str, Any] = {_PART_NAMES[type(part)]: part for part in parts}
        return replace(self, **changes)

    @cached_property
    def flags(self) -> frozenset[Flag]:
        return self.own_flags.union(*(part.flags for part in self.parts))

    @property
    def attention(self) -> list[Flag]:
        """These are the flags that are not mere notes, the gravest first."""
        return [flag for flag in gravest_first(self.flags) if not flag.routine]

    @property
    def is_unusable(self) -> bool:
        return any(flag.weight is Weight.STOP for flag in self.flags)

    @property
    def fails(self) -> bool:
        return any(check.passes == 0 for check in self.sizing.checks)

    @property
    def name(self) -> str:
        return self.position.name

    @property
    def point(self) -> shapely.Geometry | None:
        return self.position.geometry

    @property
    def is_relief(self) -> bool:
        return self.position.is_relief

    @property
    def culvert(self) -> SizedCulvert:
        """This is the first, if an inventory has several here. It is empty if none was sized."""
        return self.sizing.culverts[0] if self.sizing.culverts else _NO_CULVERT

    @property
    def drained_km2(self) -> float:
        """The flows are for this area, which follows an edit of `area_km2`. It is NaN if that is missing."""
        brought_km2 = self.drainage.ditch_km2 if Drainage.drained_km2.is_given(self.drainage) else None
        return or_nan(self.position.area_km2) + (brought_km2 or 0)

    @property
    def place(self) -> str:
        """Names the road and the station, for a heading."""
        road = self.position.road_id
        station = self.position.station
        words = (f"road {road}" if road.isdecimal() else road, station and f"station {station}")
        return ", ".join(filter(None, words))

    @property
    def is_sized_for_another_period(self) -> bool:
        """The road's class may ask for another return period than the calculation sheets show."""
        return abs(or_nan(self.culvert.return_period) - or_nan(self.floods.return_period)) > 0


_PART_NAMES: dict[type, str] = {
    record: name
    for name, record in Crossing.__annotations__.items()
    if record in {step.record for step in STEPS.values()}
}
