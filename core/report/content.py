"""The blocks of which a report is made. Text in them is plain, unless it is Markup."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Union

from ..calculation import Calculation
from .charts import Chart
from .maps import Map


class Link(NamedTuple):
    anchor: str
    text: str


@dataclass(frozen=True)
class Heading:
    level: int
    text: str
    anchor: str = ""
    link: Link | None = None  # beside it, on screen only


@dataclass(frozen=True)
class Paragraph:
    text: str
    style: str = ""


def note(text: str) -> Paragraph:
    return Paragraph(text, "note")


class Bullet(NamedTuple):
    text: str
    style: str = ""


@dataclass(frozen=True)
class Bullets:
    items: Sequence[Bullet]
    style: str = ""


@dataclass(frozen=True)
class Table:
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    texts: Sequence[int] = (0,)  # the columns that are not numbers
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class TextTable:
    """Its cells are words and sentences."""

    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    style: str = ""


Facts = list[tuple[str, str]]


@dataclass(frozen=True)
class FactTable:
    rows: Facts


@dataclass(frozen=True)
class TitleBlock:
    """Its facts stand two to a row."""

    rows: Facts


@dataclass(frozen=True)
class KeyFigures:
    figures: Facts


@dataclass(frozen=True)
class MapFigure:
    view: Map
    legend: Facts  # a style, and what it stands for
    remark: str = ""
    links_crossings: bool = False


@dataclass(frozen=True)
class Signatures:
    roles: tuple[str, ...] = ("Designed by", "Date", "Checked by", "Date")


@dataclass(frozen=True)
class Group:
    """With the style `two`, its blocks stand in two columns."""

    blocks: Sequence["Block"]
    style: str = ""


@dataclass(frozen=True)
class Part:
    """It starts on a new page."""

    blocks: Sequence["Block"]
    anchor: str = ""
    style: str = ""


# None stands for a block that has nothing to show.
Block = Union[  # noqa: UP007 - a list of types is easier to read
    Heading, Paragraph, Bullets, Table, TextTable, FactTable, TitleBlock, KeyFigures, MapFigure, Signatures, Group,
    Chart, Calculation, None,
]  # fmt: skip


def titled(heading: Heading, *blocks: Block) -> list[Block]:
    """Leaves the heading out if the first block has nothing to show."""
    return [heading, *blocks] if blocks and blocks[0] else []
