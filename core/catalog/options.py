"""Options are declared as the attributes of a class, so that a type checker knows each one's name and type."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NoReturn, overload

from ..errors import InputError
from .checking import checked, is_blank
from .parameters import Kind, Parameter, Source
from .quantities import Quantity

if TYPE_CHECKING:
    from typing_extensions import Self


class Options:
    """Checked values that cannot change: a Source for an input, a Path for an output, None for what was not given."""

    values: Mapping[str, Any]
    given: frozenset[str]  # by the user

    def __init__(self, arguments: Mapping[str, Any]) -> None:
        values = {name: checked(each, arguments.get(name)) for name, each in self.parameters().items()}
        self._fill(values, frozenset(name for name in values if not is_blank(arguments.get(name))))

    def _fill(self, values: Mapping[str, Any], given: frozenset[str]) -> Self:
        own = {name: values.get(name, each.default) for name, each in self.parameters().items()}
        self.__dict__.update(values=MappingProxyType(own), given=given & own.keys())
        return self

    def __setattr__(self, name: str, value: NoReturn) -> None:
        raise AttributeError(f"{name} cannot be changed")

    @classmethod
    @cache
    def parameters(cls) -> dict[str, Parameter]:
        """Those of the bases from left to right, then its own."""
        found: dict[str, Parameter] = {}
        for base in filter(lambda each: issubclass(each, Options), cls.__bases__):
            found = {**found, **base.parameters(), **found}  # type: ignore[attr-defined]
        return found | {each.name: each for each in vars(cls).values() if isinstance(each, Parameter)}

    @classmethod
    def part(cls, options: Self) -> Self:
        """Narrows the options of a subclass to just these."""
        return cls.with_defaults(options)

    @classmethod
    def with_defaults(cls, options: Options) -> Self:
        """Takes the values that any other options have, and the defaults for the rest."""
        return object.__new__(cls)._fill(options.values, options.given)

    def changed(self, values: Mapping[Parameter[Any], object]) -> Self:
        """Gives a copy with these values, which do not count as given."""
        new = {option.name: checked(self.parameters()[option.name], value) for option, value in values.items()}
        return object.__new__(type(self))._fill({**self.values, **new}, self.given)

    @property
    def sources(self) -> list[Source]:
        return [value for value in self.values.values() if isinstance(value, Source)]


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def at_most_one(**alternatives: object) -> str | None:
    """The name of the one that has a value."""
    given = [name for name, value in alternatives.items() if value is not None]
    if len(given) > 1:
        raise InputError(f"Give only one of {', '.join(map(flag_of, given))}.")
    return given[0] if given else None


def one_of(**alternatives: object) -> str:
    given = at_most_one(**alternatives)
    if given is None:
        raise InputError(f"Give one of {', '.join(map(flag_of, alternatives))}.")
    return given


@overload
def number(title: str, help: str, quantity: Quantity, *, default: float, **more: Any) -> Parameter[float]: ...
@overload
def number(
    title: str, help: str, quantity: Quantity, *, default: None = None, **more: Any
) -> Parameter[float | None]: ...
def number(title: str, help: str, quantity: Quantity, *, default: Any = None, **more: Any) -> Parameter[Any]:
    return Parameter(Kind.NUMBER, title, help, quantity, default=default, **more)


@overload
def numbers(
    title: str, help: str, quantity: Quantity, *, default: tuple[float, ...], **more: Any
) -> Parameter[tuple[float, ...]]: ...
@overload
def numbers(
    title: str, help: str, quantity: Quantity, *, default: None = None, **more: Any
) -> Parameter[tuple[float, ...] | None]: ...
def numbers(title: str, help: str, quantity: Quantity, *, default: Any = None, **more: Any) -> Parameter[Any]:
    return Parameter(Kind.NUMBERS, title, help, quantity, default=default, **more)


@overload
def integer(title: str, help: str, *, default: int, **more: Any) -> Parameter[int]: ...
@overload
def integer(title: str, help: str, *, default: None = None, **more: Any) -> Parameter[int | None]: ...
def integer(title: str, help: str, *, default: Any = None, **more: Any) -> Parameter[Any]:
    return Parameter(Kind.INTEGER, title, help, Quantity.WHOLE, default=default, **more)


@overload
def choice(title: str, help: str, choices: tuple[str, ...], *, default: str, **more: Any) -> Parameter[str]: ...
@overload
def choice(
    title: str, help: str, choices: tuple[str, ...], *, default: None = None, **more: Any
) -> Parameter[str | None]: ...
def choice(title: str, help: str, choices: tuple[str, ...], *, default: Any = None, **more: Any) -> Parameter[Any]:
    return Parameter(Kind.CHOICE, title, help, choices=choices, default=default, **more)


@overload
def text(title: str, help: str, *, default: str, **more: Any) -> Parameter[str]: ...
@overload
def text(title: str, help: str, *, default: None = None, **more: Any) -> Parameter[str | None]: ...
def text(title: str, help: str, *, default: Any = None, **more: Any) -> Parameter[Any]:
    return Parameter(Kind.TEXT, title, help, default=default, **more)


def switch(title: str, help: str, **more: Any) -> Parameter[bool]:
    return Parameter(Kind.SWITCH, title, help, default=False, **more)


def field_of(title: str, help: str, parent: str, **more: Any) -> Parameter[str | None]:
    return Parameter(Kind.FIELD, title, help, parent=parent, **more)


def source(title: str, help: str, kind: Kind, **more: Any) -> Parameter[Source | None]:
    return Parameter(kind, title, help, **more)


def table_or(title: str, help: str, built_in: tuple[str, ...], **more: Any) -> Parameter[Source | str | None]:
    return Parameter(Kind.TABLE, title, help, choices=built_in, **more)


def study_folder(title: str, help: str) -> Parameter[Path]:
    return Parameter(Kind.STUDY, title, help, required=True)


def destination(title: str, help: str, kind: Kind, **more: Any) -> Parameter[Path | None]:
    return Parameter(kind, title, help, **more)


def csv_out(title: str, help: str, **more: Any) -> Parameter[Path | None]:
    return destination(title, help, Kind.OUT_FILE, suffixes=(".csv",), **more)


def plot_out(title: str, help: str) -> Parameter[Path | None]:
    return destination(title, help, Kind.OUT_FILE, suffixes=(".png", ".svg", ".pdf"))
