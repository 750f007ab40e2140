"""What the panel in QGIS asks of its engine, and what it gets back. Both processes import these classes."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from functools import cache
from typing import Any, ClassVar, Generic, NamedTuple, Optional, TypeVar, Union, get_args, get_origin, get_type_hints

A = TypeVar("A")
Facts = list[tuple[str, str]]


def encoded(message: Any) -> Any:
    """Gives a message as the lists and dictionaries of JSON."""
    if is_dataclass(message):
        return {part.name: encoded(getattr(message, part.name)) for part in fields(message)}
    if isinstance(message, Mapping):
        return {key: encoded(value) for key, value in message.items()}
    return [encoded(item) for item in message] if isinstance(message, (list, tuple)) else message


_types_of = cache(get_type_hints)


def decoded(kind: Any, data: Any) -> Any:
    """Makes a message of this class or type from what `encoded` gave."""
    if data is None:
        return None
    if get_origin(kind) is Union:
        return decoded(get_args(kind)[0], data)
    if get_origin(kind) is list:
        return [decoded(get_args(kind)[0], item) for item in data]
    if isinstance(kind, type) and is_dataclass(kind):
        return kind(**{name: decoded(_types_of(kind)[name], value) for name, value in data.items()})
    return kind(*data) if hasattr(kind, "_fields") else data


@dataclass(frozen=True)
class Nothing:
    """This answers a request that only has work done."""


@dataclass(frozen=True)
class CrossingRow:
    id: int
    name: str
    road: str
    station: str
    flow: str
    culvert: str
    weight: int  # of its gravest flag
    attention: list[str]
    is_relief: bool
    is_decided: bool
    at: Optional[list[float]]


class DrawnLine(NamedTuple):
    kind: str
    wkt: str


@dataclass(frozen=True)
class Overview:
    is_read: bool = False  # the panel starts with an empty one
    options: dict[str, Any] = field(default_factory=dict)  # those that are not defaults
    has_results: bool = False
    edition: str = ""  # it changes whenever the results do
    filled: list[str] = field(default_factory=list)  # the layers that have rows
    stale: list[str] = field(default_factory=list)  # the titles of those stages
    is_upgraded: bool = False
    is_edited: bool = False
    reports: dict[str, str] = field(default_factory=dict)  # their paths, whether or not they are written yet
    is_us: bool = False
    crs: str = ""
    crossings: list[CrossingRow] = field(default_factory=list)
    open_streams: int = 0
    removed: list[int] = field(default_factory=list)
    drawn: list[DrawnLine] = field(default_factory=list)
    messages: list[str] = field(default_factory=list)


class ShownFlag(NamedTuple):
    weight: int
    title: str
    meaning: str
    remedy: str


@dataclass(frozen=True)
class Hydrology:
    flags: list[ShownFlag]
    governs: str
    facts: Facts
    floods: list[str]  # charts, as SVG
    outlines: list[str]  # as well-known binary, in hexadecimal


@dataclass(frozen=True)
class ShownDecision:
    value: str
    computed: str
    note: str


@dataclass(frozen=True)
class ShownValue:
    field: str
    label: str
    text: str
    decision: Optional[ShownDecision]


class CheckRow(NamedTuple):
    title: str
    value: str
    limit: str
    passes: bool


@dataclass(frozen=True)
class OtherSize:
    size: str
    role: str
    cells: list[str]
    verdict: str


@dataclass(frozen=True)
class CrossingDetails:
    id: int
    title: str
    place: str
    hydrology: Hydrology
    values: list[ShownValue]
    ditches: str
    section: Optional[str]  # as SVG
    checks: list[CheckRow]
    alternatives: list[OtherSize]


@dataclass(frozen=True)
class PointDetails:
    hydrology: Hydrology
    key_facts: Facts
    at: list[float]


@dataclass(frozen=True)
class Codes:
    rows: list[dict[str, Any]]  # with the columns of the lookup's file
    classes: Optional[dict[str, list[Any]]] = None  # of TR-55, with their curve numbers; soils have none


class Request(Generic[A]):
    """A subclass names the class of its answer."""

    by_name: ClassVar[dict[str, type["Request"]]] = {}

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        Request.by_name[cls.__name__] = cls

    def answer_in(self, data: Any) -> A:
        return decoded(get_args(vars(type(self))["__orig_bases__"][0])[0], data)


@dataclass(frozen=True)
class Start(Request[Nothing]):
    """This only has the engine started."""


@dataclass(frozen=True)
class Review(Request[Overview]):
    """This reads the study, unless the engine has it as it stands."""


@dataclass(frozen=True)
class Watch(Request[bool]):
    """This asks whether a file has changed since the last review."""


@dataclass(frozen=True)
class ShowCrossing(Request[Optional[CrossingDetails]]):
    crossing: int


@dataclass(frozen=True)
class ReadGround(Request[Nothing]):
    """This routes the DEM, so that a click on the map is answered quickly."""


@dataclass(frozen=True)
class Probe(Request[PointDetails]):
    x: float  # in the results' coordinate system
    y: float


@dataclass(frozen=True)
class WriteReports(Request[dict[str, str]]):
    """This writes the reports that a change left for later, and gives their paths."""


@dataclass(frozen=True)
class ListAlignments(Request[list[str]]):
    options: dict[str, Any]


@dataclass(frozen=True)
class ListCodes(Request[Codes]):
    options: dict[str, Any]


@dataclass(frozen=True)
class SaveLookup(Request[str]):
    name: str
    rows: list[dict[str, Any]]


class NewDecision(NamedTuple):
    crossing: Optional[int]  # None adds one
    field: str
    value: Optional[str]  # None takes the decision back
    note: Optional[str] = None


@dataclass(frozen=True)
class Change:
    options: dict[str, Any] = field(default_factory=dict)  # None unsets one
    decide: Optional[NewDecision] = None  # as the tool `decide` makes it
    decisions: list[NewDecision] = field(default_factory=list)  # these rows are set exactly
    draw: Optional[DrawnLine] = None
    erase: Optional[DrawnLine] = None


@dataclass(frozen=True)
class Revise(Request[Optional[Change]]):
    """This makes a change and updates the study. It is answered with the change that undoes it."""

    change: Change
