"""The one reader of XML. It expands no entity, fetches nothing, and knows elements by their local names."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, ParseError

from .. import text
from ..catalog.parameters import Source
from ..errors import InputError
from .problems import unreadable

MOST_BYTES, MOST_ELEMENTS, MOST_DEPTH = 300_000_000, 3_000_000, 100
ALWAYS_READ = ("CoordinateSystem/Feature",)  # it may hold the datum of a LandXML file's heights


@dataclass(slots=True)
class Node:
    tag: str
    attributes: dict[str, str]
    text: str = ""
    children: list["Node"] = field(default_factory=list)

    def get(self, name: str) -> str:
        return self.attributes.get(name, "").strip()

    def child(self, tag: str) -> "Node | None":
        return next((each for each in self.children if each.tag == tag), None)

    def below(self, tag: str) -> Iterator["Node"]:
        """At any depth, in the file's order."""
        for each in self.children:
            if each.tag == tag:
                yield each
            elif each.children:
                yield from each.below(tag)


class _Builder:
    def __init__(self, source: Source, skipped: Collection[str]) -> None:
        self._source, self._skipped = source, skipped
        self._open: list[tuple[Node, list[str]]] = [(Node("", {}), [])]
        self._count = self._hidden = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition("}")[2]
        if len(self._open) + self._hidden > MOST_DEPTH or self._count > MOST_ELEMENTS:
            raise InputError(
                f"{self._source}: has over {MOST_ELEMENTS:,} elements, or over {MOST_DEPTH} inside one another. "
                "Export only what is needed."
            )
        if self._hidden or (name in self._skipped and f"{self._open[-1][0].tag}/{name}" not in ALWAYS_READ):
            self._hidden += 1
            return
        self._count += 1
        node = Node(name, attributes)
        self._open[-1][0].children.append(node)
        self._open.append((node, []))

    def data(self, part: str) -> None:
        if not self._hidden:
            self._open[-1][1].append(part)

    def end(self, _: str) -> None:
        if self._hidden:
            self._hidden -= 1
        else:
            node, parts = self._open.pop()
            node.text = "".join(parts).strip()

    def close(self) -> Node:
        return self._open[0][0].children[0]


def check_size(source: Source, size: int, most: int = MOST_BYTES) -> None:
    if size > most:
        raise InputError(f"{source}: is larger than {most / 1e6:g} MB. Export only what is needed.")


def read_xml(source: Source, kind: str, skipped: Collection[str] = ()) -> Node:
    """The root. `kind` names the format for the user, and the `skipped` elements are left out with all in them."""
    try:
        check_size(source, Path(source.path).stat().st_size)
        data = Path(source.path).read_bytes()
    except OSError as error:
        raise unreadable(source, kind, error) from None
    return parse_xml(data, source, kind, skipped)


def parse_xml(data: bytes, source: Source, kind: str, skipped: Collection[str] = ()) -> Node:
    parser = DefusedXMLParser(target=_Builder(source, skipped))
    try:
        parser.feed(_decoded(data).lstrip())
        root = parser.close()
    except DefusedXmlException:
        raise InputError(f"{source}: declares XML entities, which are never read. Remove its DOCTYPE.") from None
    except (ParseError, ValueError) as error:
        raise unreadable(source, kind, error) from None
    if root.tag.lower() == "html":
        raise unreadable(source, kind)
    return root


def _decoded(data: bytes) -> str:
    """Here, as the parser knows no encoding of several bytes a letter, such as the Shift JIS of Japanese designs."""
    declared = re.match(rb"<\?xml[^>]{0,80}encoding=[\"']([\w-]+)", data)
    try:
        if declared and not declared[1].lower().startswith(b"utf"):
            return data.decode(declared[1].decode())
    except (LookupError, ValueError):
        pass
    return text.decode(data)[0]
