"""An engineer's decisions: each is one value of one crossing, or a crossing added, moved or removed."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import isfinite
from typing import Self

import pandas as pd

from .. import text
from ..catalog.decisions import ADDED, APPLIED, DECIDABLE, MOVED, PLACING, REMOVED, Decision, Overrides
from ..catalog.quantities import Quantity, with_unit
from ..catalog.records import CROSSING_ID
from ..errors import InputError
from ..hydraulics.sizes import BRIDGE, parse_size

ALIASES = {"barrel_length_m": Overrides.length_m.name, "flow_m3s": Overrides.q_design.name}


def place_of(decision: Decision) -> tuple[float, float]:
    x, y = map(float, decision.value.split())
    return x, y


def _checked(name: str, value: object) -> str:
    """Gives the value in the form in which it is stored. Raises ValueError with the reason."""
    words = text.plain(value)
    declared = DECIDABLE.get(name)
    if name == REMOVED:
        if words.casefold() not in ("yes", "true", "1"):
            raise ValueError("is not yes. To bring the crossing back, take the decision back")
        return "yes"
    if name in (ADDED, MOVED):
        parts = words.replace(",", " ").split()
        if len(parts) != 2 or not all(isfinite(text.number(part)) for part in parts):
            raise ValueError("is no place. Write x and y, as in 749658.1 4055521.9")
        return " ".join(parts)
    if declared is Overrides.culvert:
        return size.label if (size := parse_size(words)) else BRIDGE
    if declared is None or declared.limits is None:
        return value.strip() if isinstance(value, str) else words
    low, high = declared.limits
    number = with_unit(words, declared.quantity)
    if number is None:
        number = text.number(value)
    if not low <= number <= high or (declared.quantity is Quantity.WHOLE and number % 1):
        raise ValueError(f"must be a {declared.quantity.value[0]} from {low:g} to {high:g}. Correct it, or clear it")
    return text.plain(number)


@dataclass(frozen=True)
class Decisions:
    """A decision is known by its crossing and its field. That may also be one of the user's own."""

    _made: Mapping[tuple[int, str], Decision] = field(default_factory=dict)

    @classmethod
    def made_of(cls, decisions: Iterable[Decision]) -> Self:
        return cls({(decision.crossing_id, decision.field): decision for decision in decisions})

    def __iter__(self) -> Iterator[Decision]:
        return (self._made[key] for key in sorted(self._made))

    def __len__(self) -> int:
        return len(self._made)

    def get(self, crossing_id: int, name: str) -> Decision | None:
        return self._made.get((crossing_id, name))

    def of(self, *names: str) -> list[Decision]:
        return [decision for decision in self if decision.field in names]

    def at(self, crossing_id: int) -> Mapping[str, Decision]:
        """Gives one crossing's decisions by their fields."""
        return self._by_crossing.get(crossing_id, {})

    @cached_property
    def _by_crossing(self) -> dict[int, dict[str, Decision]]:
        found: dict[int, dict[str, Decision]] = defaultdict(dict)
        for decision in self:
            found[decision.crossing_id][decision.field] = decision
        return dict(found)

    def overrides(self, crossing_id: int) -> Overrides:
        values = {
            name: float(decision.value) if DECIDABLE[name].limits else decision.value
            for name, decision in self.at(crossing_id).items()
            if name in DECIDABLE
        }
        return Overrides.from_checked(values)

    def with_decision(self, where: object, crossing_id: int, name: str, value: object, note: str | None = None) -> Self:
        """An earlier decision's note stays, unless there is a new one. `where` is for the message."""
        if name == MOVED and self.get(crossing_id, ADDED):
            name = ADDED
        try:
            stored = _checked(name, value)
        except ValueError as reason:
            raise InputError(f"{where}, crossing {crossing_id}: {name} {text.plain(value)!r} {reason}.") from None
        earlier = self.get(crossing_id, name) or Decision(crossing_id=crossing_id, field=name)
        decision = earlier | Decision(value=stored, note=earlier.note if note is None else note)
        return replace(self, _made={**self._made, (crossing_id, name): decision})

    def with_computed(self, crossing_id: int, name: str, computed: object) -> Self:
        decision = self._made[crossing_id, name] | Decision(computed=text.plain(computed))
        return replace(self, _made={**self._made, (crossing_id, name): decision})

    def without(self, crossing_id: int, *names: str) -> Self:
        gone = {(crossing_id, name) for name in names}
        return replace(self, _made={key: decision for key, decision in self._made.items() if key not in gone})

    def renumbered(self, old: int, new: int) -> Self:
        return self.made_of(made | Decision(crossing_id=new) if made.crossing_id == old else made for made in self)

    def differing_from(self, other: Self) -> list[Decision]:
        """Lists the decisions that only one of the two has, or has with another value."""
        changed = [made for key, made in self._made.items() if key not in other._made or other._made[key] != made]
        return changed + [made for key, made in other._made.items() if key not in self._made]

    def status(self, decision: Decision, present: Collection[int], own_fields: Collection[str]) -> str:
        if decision.field not in DECIDABLE and decision.field not in own_fields:
            return "not used: this field cannot be decided"
        if decision.crossing_id in present or decision.field == REMOVED:
            return APPLIED
        is_removed = self.get(decision.crossing_id, REMOVED)
        return "not used: the crossing was removed" if is_removed else "not used: the crossing is gone"

    @property
    def numbers(self) -> set[int]:
        """These crossings have decisions."""
        return {number for number, _ in self._made}

    @property
    def placed(self) -> dict[int, tuple[float, float]]:
        """These are the places where crossings were added, or to which they were moved."""
        kept = [decision for decision in self.of(ADDED, MOVED) if not self.get(decision.crossing_id, REMOVED)]
        return {decision.crossing_id: place_of(decision) for decision in kept}

    @cached_property
    def displaced(self) -> set[int]:
        """These crossings are not where they would be found."""
        return {decision.crossing_id for decision in self.of(*PLACING)}


def decisions_in(table: pd.DataFrame, where: object) -> Decisions:
    """Reads the table of decisions, which the user may have edited."""
    decisions = Decisions()
    columns = [field.name for field in (CROSSING_ID, Decision.field, Decision.value, Decision.computed, Decision.note)]
    for number, entered_name, value, computed, note in table.reindex(columns=columns).itertuples(index=False):
        if not text.plain(value):
            continue
        name = text.plain(entered_name)
        name = ALIASES.get(name.lower(), name.lower() if name.lower() in DECIDABLE else name)
        if not text.code(number).removeprefix("-").isdecimal():
            raise InputError(f"{where}: the decision {name} = {value} has no crossing_id. Give it one, or delete it.")
        decisions = decisions.with_decision(where, int(number), name, value, note if isinstance(note, str) else None)
        if decisions.get(int(number), name):
            decisions = decisions.with_computed(int(number), name, computed)
    return decisions
