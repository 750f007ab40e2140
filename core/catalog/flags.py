"""A flag marks a result that an engineer should check. Each step declares its own as the attributes of a class."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum


class Weight(IntEnum):
    STOP = 0  # the number must not be used
    CHECK = 1
    NOTE = 2  # states a choice of method

    @property
    def verdict(self) -> str:
        return ("do not use", "check", "ok")[self]


@dataclass(frozen=True)
class Flag:
    title: str
    meaning: str
    remedy: str
    weight: Weight = Weight.CHECK
    code: str = ""  # the attribute's name

    def __set_name__(self, owner: type, name: str) -> None:
        object.__setattr__(self, "code", name)

    @property
    def routine(self) -> bool:
        return self.weight is Weight.NOTE


def flags_in(*classes: type) -> tuple[Flag, ...]:
    return tuple(value for cls in classes for value in vars(cls).values() if isinstance(value, Flag))


def raised(conditions: Mapping[Flag, object]) -> frozenset[Flag]:
    """Gives the flags whose conditions hold."""
    return frozenset(flag for flag, holds in conditions.items() if holds)
