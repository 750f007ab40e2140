"""Results are declared as the attributes of a class, so that a type checker knows each one's name and type.

On the class an attribute is its declaration, and on an instance it is the value. A missing number is None, and missing
text is empty.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from math import isfinite
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Optional, TypeVar, overload

from .flags import Flag, raised
from .quantities import Quantity

if TYPE_CHECKING:
    import numpy as np  # noqa: F401 - the alias Column names it
    from typing_extensions import Self, dataclass_transform
else:

    def dataclass_transform(**_):
        return lambda cls: cls


T = TypeVar("T")
R = TypeVar("R", bound="Record")
INF = float("inf")


class Attribute(Generic[T]):
    """A value that a record holds. Unless it is a Field, no column stores it."""

    owner: type[Record]
    attribute: str

    def __init__(self, default: Any = None) -> None:
        self.default = default

    @overload
    def __get__(self, record: None, owner: type) -> Self: ...
    @overload
    def __get__(self, record: object, owner: type) -> T: ...
    def __get__(self, record: Any, owner: type) -> Any:
        return self if record is None else self.default  # a value that was given is found before this

    if TYPE_CHECKING:  # from this, a type checker learns what a record's constructor takes

        def __set__(self, record: object, value: T) -> None: ...

    def of(self, record: Record) -> T:
        return getattr(record, self.attribute)

    def is_given(self, record: Record) -> bool:
        return self.attribute in vars(record)

    def normalised(self, value: Any) -> Any:
        return value


class Field(Attribute[T]):
    """A column of a layer. `{}` in its name and label stands for a number, and its value is then a mapping by that."""

    def __init__(
        self,
        quantity: Quantity,
        label: str,
        description: str,
        *,
        name: str = "",  # if it is not the attribute's
        limits: tuple[float, float] | None = None,  # on a value that a user enters
        optional: bool = False,  # the column is left out if no record gives it
        keeps_empty: bool = False,  # empty text is stored as such, and not as NULL
    ) -> None:
        self.is_numbered = "{}" in name
        super().__init__(MappingProxyType({}) if self.is_numbered else "" if quantity is Quantity.TEXT else None)
        self.quantity = quantity
        self.label = label
        self.description = description
        self.limits = limits
        self.optional = optional
        self.keeps_empty = keeps_empty
        self._name = name

    @property
    def name(self) -> str:
        return self._name or self.attribute

    def numbered(self, number: float) -> str:
        """Gives the column's name: `q{}_scs` is `q25_scs` for 25 years, and `q2p33_scs` for 2.33."""
        return self.name.format(f"{number:g}".replace(".", "p"))

    def number_in(self, column: str) -> float | None:
        match = self._pattern.fullmatch(column)
        return float(match[1].replace("p", ".")) if match else None

    def matches(self, column: str) -> bool:
        return self._pattern.fullmatch(column) is not None if self.is_numbered else column == self.name

    def alias(self, column: str, translate: Callable[[str], str] = str) -> str:
        label = translate(self.label)
        return self.quantity.labelled(label.format(f"{self.number_in(column):g}") if self.is_numbered else label)

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        return re.compile(self.name.replace("{}", r"(\d+(?:p\d+)?)"))

    def normalised(self, value: Any) -> Any:
        if self.is_numbered:
            return {number: _finite(entry) for number, entry in value.items()}
        if self.quantity is Quantity.TEXT:
            return value
        number = _finite(value)
        return int(value) if number is not None and self.quantity is Quantity.WHOLE else number


def _finite(value: float | None) -> float | None:
    return float(value) if value is not None and isfinite(value) else None


def or_nan(value: float | None) -> float:
    """The methods take a missing number as NaN."""
    return float("nan") if value is None else value


class FieldsByMethod(Attribute[Mapping[str, T]]):
    """One field for each method. The value is a mapping by the method's key."""

    def __init__(self, fields: Mapping[str, Field[T]]) -> None:
        super().__init__(MappingProxyType({}))
        self.fields = fields

    def normalised(self, value: Mapping[str, Any]) -> Any:
        if issubclass(self.owner, Columns):
            return value
        return {method: self.fields[method].normalised(entry) for method, entry in value.items()}


class FlagsField(Field[frozenset[Flag]]):
    """Flags, stored as their codes."""

    def __init__(self, description: str) -> None:
        super().__init__(Quantity.TEXT, "Flags", description, keeps_empty=True)
        self.default = frozenset()


Number = Field[Optional[float]]
Whole = Field[Optional[int]]
Text = Field[str]
ByNumber = Field[Mapping[float, Optional[float]]]
Column = Field["np.ndarray"]
Geometry = Attribute[Any]


@dataclass_transform(kw_only_default=True)
class Record:
    """Values that cannot change. `record | other` is a copy with the values that the other was given."""

    attributes: ClassVar[dict[str, Attribute]]
    fields: ClassVar[tuple[Field, ...]]

    def __init_subclass__(cls) -> None:
        declared = {name: getattr(cls, name) for base in reversed(cls.__mro__) for name in vars(base)}
        cls.attributes = {name: copy(value) for name, value in declared.items() if isinstance(value, Attribute)}
        fields: list[Field] = []
        for name, attribute in cls.attributes.items():
            attribute.owner = cls
            attribute.attribute = name
            setattr(cls, name, attribute)
            if isinstance(attribute, Field):
                fields.append(attribute)
            elif isinstance(attribute, FieldsByMethod):
                fields += attribute.fields.values()
        cls.fields = tuple(fields)

    def __init__(self, **values: Any) -> None:
        attributes = self.attributes
        vars(self).update({name: attributes[name].normalised(value) for name, value in values.items()})

    @classmethod
    def from_checked(cls, values: Mapping[str, Any]) -> Self:
        """Makes a record of values that are normalised already."""
        record = object.__new__(cls)
        vars(record).update(values)
        return record

    def __or__(self, other: Record) -> Self:
        if not isinstance(self, type(other)):
            raise TypeError(f"{type(other).__name__} is no part of {type(self).__name__}")
        return self.from_checked({**vars(self), **vars(other)})

    def __getitem__(self, attribute: Attribute[T]) -> T:
        return attribute.of(self)

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and _are_equal(vars(self), vars(other))

    def completed(self, fields: Iterable[Attribute]) -> Self:
        """Gives a copy in which these are given too, as missing values, so that their columns are written."""
        return self.from_checked({field.attribute: field.default for field in fields} | vars(self))

    def without(self, attributes: Iterable[Attribute]) -> Self:
        names = {attribute.attribute for attribute in attributes}
        return self.from_checked({name: value for name, value in vars(self).items() if name not in names})

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in vars(self).items())})"

    if not TYPE_CHECKING:  # a type checker would take this as leave to set any name

        def __setattr__(self, name, value):
            raise AttributeError(f"{name} cannot be changed")


class Columns(Record):
    """A long table. Each field is an array, in which a missing number is NaN."""

    def __init__(self, **values: Any) -> None:
        vars(self).update(values)

    def __len__(self) -> int:
        return len(self.fields[0].of(self))

    def where(self, rows: Any) -> Self:
        """Selects rows, by a mask or by their positions."""

        def selected(column: Any) -> Any:
            return {key: cells[rows] for key, cells in column.items()} if isinstance(column, dict) else column[rows]

        return self.from_checked({name: selected(column) for name, column in vars(self).items()})

    def split_by(self, names: Iterable[str]) -> dict[str, Self]:
        """Groups the rows by a column of text."""
        rows: dict[str, list[int]] = {}
        for row, name in enumerate(names):
            rows.setdefault(name, []).append(row)
        return {name: self.where(own) for name, own in rows.items()}


def _are_equal(one: Any, other: Any) -> bool:
    """A value that is missing equals one that was never given."""
    if one is other:
        return True
    if isinstance(one, dict) or isinstance(other, dict):
        one, other = one or {}, other or {}
        return all(_are_equal(one.get(key), other.get(key)) for key in {*one, *other})
    if hasattr(one, "shape") and hasattr(other, "shape"):
        return one.shape == other.shape and bool(((one == other) | ((one != one) & (other != other))).all())
    if one is None or other is None:
        given = other if one is None else one
        return isinstance(given, (str, tuple, frozenset)) and not given
    return one == other


@dataclass(frozen=True)
class Output:
    """Something that a tool writes, under the name by which Python and the modeler receive it."""

    name: str
    label: str
    kind: str = "layer"  # layer, table, raster, file or html


CROSSING_ID: Field[int] = Field(
    Quantity.WHOLE, "Crossing", "Number of the crossing; joins every layer and table", name="crossing_id"
)


@dataclass(frozen=True, eq=False)
class Layer(Generic[R]):
    """A layer or table of a results file."""

    name: str
    label: str
    geometry: str | None
    record: type[R]
    of_crossings: bool = False  # each row belongs to one crossing, which the column crossing_id names
    more_fields: tuple[Field, ...] = ()

    @cached_property
    def fields(self) -> tuple[Field, ...]:
        return (*([CROSSING_ID] if self.of_crossings else []), *self.record.fields, *self.more_fields)

    @property
    def output(self) -> Output:
        return Output(self.name, self.label, "layer" if self.geometry else "table")


class Stored(Attribute[T]):
    """A value that is stored in a layer of its own."""

    def __init__(self, layer: Layer, default: Any = None, *, optional: bool = False) -> None:
        super().__init__(default)
        self.layer = layer
        self.optional = optional  # the layer is left out if no record gives it


class One(Stored[Optional[R]]):
    """One row of a layer, or one block of Columns."""


class Many(Stored[tuple[R, ...]]):
    """Any number of rows of a layer."""

    def __init__(self, layer: Layer[R], *, optional: bool = False) -> None:
        super().__init__(layer, (), optional=optional)


class StepResult(Record):
    """What one step finds for one crossing."""

    flags: Attribute[frozenset[Flag]] = Attribute(frozenset())
    # The values that the engineer's decisions replaced, by the decision's name.
    replaced: Attribute[Mapping[str, object]] = Attribute(MappingProxyType({}))

    def with_flags(self, conditions: Mapping[Flag, object]) -> Self:
        """Raises the flags whose conditions hold, and lowers the others that are named."""
        return self | StepResult(flags=self.flags.difference(conditions) | raised(conditions))

    def replacing(self, decision_name: str, computed: object) -> Self:
        """Notes the computed value that a decision stands in for."""
        return self | StepResult(replaced={**self.replaced, decision_name: computed})

    def is_same_result(self, other: Self) -> bool:
        """What a decision replaced is only a note for the engineer, and no input of a later step."""
        return self is other or self.without([StepResult.replaced]) == other.without([StepResult.replaced])
