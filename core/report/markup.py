"""Marks within a line of the report. Each escapes the text that it is given."""

from collections.abc import Iterable

from markupsafe import Markup, escape

from ..study.crossing import Crossing

PASS = Markup("<b class=pass>Pass</b>")
FAIL = Markup("<b class=fail>Fail</b>")
TYPED = Markup("<sup class=typed>T</sup>")


def joined(parts: Iterable[str], between: str = " ") -> Markup:
    return escape(between).join(part for part in parts if part)


def bold(text: str) -> Markup:
    return Markup("<b>{}</b>").format(text)


def failing(text: str) -> Markup:
    return Markup("<b class=fail>{}</b>").format(text)


def highlighted(text: str) -> Markup:
    return Markup("<mark>{}</mark>").format(text)


def footmark(letter: str) -> Markup:
    return Markup("<sup class=fail>{}</sup>").format(letter)


def unbroken(text: str) -> Markup:
    return Markup("<span class=w>{}</span>").format(text)


def users(text: str) -> Markup:
    """A user's own text may run from right to left."""
    return Markup("<bdi>{}</bdi>").format(text)


def link(anchor: str, text: object) -> Markup:
    return Markup('<a href="#{}">{}</a>').format(anchor, text)


def crossing_links(numbers: Iterable[int]) -> Markup:
    return joined((link(f"crossing-{number}", number) for number in numbers), ", ")


def crossing_heading(crossing: Crossing) -> Markup:
    title = escape(f"{'Relief culvert' if crossing.is_relief else 'Crossing'} {crossing.id}")
    if crossing.name:
        title += ": " + users(crossing.name)
    return title + Markup(" <small>{}</small>").format(users(crossing.place))
