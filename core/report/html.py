"""The report as one HTML file that needs no network and no script.

End tags that HTML lets us leave out are left out: they would add a megabyte to 500 sheets.
"""

import base64
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from markupsafe import escape

from ..calculation import Calculation
from .charts import BOTTOM, LEFT, TOP, Chart
from .content import (
    Block,
    Bullets,
    Facts,
    FactTable,
    Group,
    Heading,
    KeyFigures,
    MapFigure,
    Paragraph,
    Part,
    Signatures,
    Table,
    TextTable,
    TitleBlock,
    note,
)
from .formatting import Formats
from .maps import Hillshade

POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def html_page(title: str, parts: Iterable[Part], hillshade: Hillshade | None, formats: Formats) -> str:
    css = Path(__file__).with_name("report.css").read_text(encoding="utf-8")
    head = (
        "<!doctype html>\n<html lang=en>\n<meta charset=utf-8>\n"
        '<meta name=viewport content="width=device-width, initial-scale=1">\n'
        f'<meta http-equiv=Content-Security-Policy content="{POLICY}">\n'
        f"<title>{escape(title)}</title>\n<style>{css}</style>\n<body>\n"
    )
    writer = _Writer(formats, is_shaded=hillshade is not None)
    return head + (_shared_image(hillshade) if hillshade else "") + "".join(map(writer.part, parts)) + "</html>\n"


def _attribute(name: str, value: str) -> str:
    if not value:
        return ""
    return f" {name}={value}" if value.isalpha() else f' {name}="{escape(value)}"'


def _shared_image(shade: Hillshade) -> str:
    place = f'x="{shade.x:.2f}" y="{shade.y:.2f}" width="{shade.width:.2f}" height="{shade.height:.2f}"'
    source = f"data:image/jpeg;base64,{base64.b64encode(shade.jpeg).decode()}"
    return f'<svg class=defs><defs><image id=shade {place} preserveAspectRatio=none href="{source}"/></defs></svg>\n'


@dataclass(frozen=True)
class _Writer:
    formats: Formats
    is_shaded: bool

    def part(self, part: Part) -> str:
        start = f"<section{_attribute('id', part.anchor)}{_attribute('class', part.style)}>"
        return f"{start}{self.blocks(part.blocks)}</section>\n"

    def blocks(self, blocks: Iterable[Block]) -> str:
        return "".join(self.block(block) + "\n" for block in blocks if block)

    def block(self, block: Block) -> str:
        match block:
            case Heading(level, text, anchor, link):
                beside = f'<a href="#{link.anchor}">{escape(link.text)}</a>' if link else ""
                return f"<h{level}{_attribute('id', anchor)}>{escape(text)}{beside}</h{level}>"
            case Paragraph(text, style):
                return f"<p{_attribute('class', style)}>{escape(text)}</p>"
            case Bullets(items, style):
                lines = "".join(f"<li{_attribute('class', item.style)}>{escape(item.text)}" for item in items)
                return f"<ul{_attribute('class', style)}>{lines}</ul>" if items else ""
            case Table(headings, rows, texts, notes):
                return _table("n", headings, rows, texts) + self.blocks(map(note, notes))
            case TextTable(headings, rows, style):
                return _table(f"list {style}".strip(), headings, rows)
            case FactTable(rows):
                return f"<table class=facts>{''.join(f'<tr>{_fact(*fact)}' for fact in rows)}</table>"
            case TitleBlock(rows):
                pairs = zip(rows[::2], rows[1::2], strict=True)
                return f"<table class=block>{''.join(f'<tr>{_fact(*a)}{_fact(*b)}' for a, b in pairs)}</table>"
            case KeyFigures(figures):
                boxes = "".join(f"<p>{escape(label)}<b>{escape(value)}</b>" for label, value in figures)
                return f"<div class=key>{boxes}</div>"
            case Signatures(roles):
                return f"<div class=sign>{''.join(f'<p>{role}' for role in roles)}</div>"
            case Group(blocks, style):
                return f"<div{_attribute('class', style)}>{self.blocks(blocks)}</div>"
            case MapFigure():
                return self.map(block)
            case Chart():
                return _chart(block)
            case Calculation():
                return self.calculation(block)
            case None:
                return ""

    def calculation(self, sheet: Calculation) -> str:
        if not sheet.lines:
            return ""
        content = f"<caption>{escape(sheet.title)}</caption>" if sheet.title else ""
        for line in sheet.lines:
            content += f"\n<tr><th>{escape(line.label)}<td>{line.steps} = <b>{escape(line.result)}</b>"
            if (converted := self.formats.converted(line.result)) != line.result:
                content += f" ({escape(converted)})"
            if line.stored:
                content += f" <mark>The results hold {escape(line.stored)}: typed in, or out of date.</mark>"
        return f"<table class=work>{content}</table>" + (self.block(note(sheet.note)) if sheet.note else "")

    def map(self, shown: MapFigure) -> str:
        view = shown.view
        drawn = f'<use href="#shade" transform="{view.transform}"/>' if self.is_shaded else ""
        drawn += _paths(view.paths)
        for mark in view.marks:
            circle = f'<circle{_attribute("class", mark.style)} cx={mark.x} cy={mark.y} r="8"/>'
            drawn += f'<a href="#crossing-{mark.id}">{circle}</a>' if shown.links_crossings else circle
        drawn += "".join(_tag(mark.x, mark.y - 14, mark.label) for mark in view.marks if mark.label)
        length, distance = view.scale_bar
        north = view.width - 28
        drawn += f'<path class=k d="M20 {view.height - 26}v8h{length}v-8M{north} 80V40l-7 14m7-14l7 14"/>'
        drawn += _tag(20 + length // 2, view.height - 28, distance) + _tag(north, 30, "N")
        caption = f"<figcaption>{_legend(shown.legend)} {escape(shown.remark)}</figcaption>"
        return f'<figure>{caption}<svg class=map viewBox="0 0 {view.width} {view.height}">{drawn}</svg></figure>'


def _fact(label: str, value: str) -> str:
    return f"<th>{escape(label)}<td>{escape(value)}"


def _table(style: str, headings: Sequence[str], rows: Sequence[Sequence[str]], texts: Sequence[int] = ()) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        return "<tr>" + "".join(f"<{tag}{' class=t' if at in texts else ''}>{escape(c)}" for at, c in enumerate(cells))

    head = f"<thead>{line('th', headings)}<tbody>\n" if headings else ""
    body = "\n".join(line("td", row) for row in rows)
    return f"<table{_attribute('class', style)}>{head}{body}</table>"


def _legend(entries: Facts) -> str:
    return "".join(f' <i class="{style}">{escape(name)}</i>' for style, name in entries)


def _paths(paths: Iterable[tuple[str, str]]) -> str:
    return "".join(f'<path class="{style}" d="{data}"/>' for style, data in paths)


def _tag(x: int, y: int, text: str) -> str:
    return f"<text class=tag x={x} y={y}>{escape(text)}</text>"


def _chart(chart: Chart) -> str:
    y_ticks = "".join(f"<tspan x={LEFT - 8} y={y + 6}>{escape(text)}</tspan>" for y, text in chart.y_ticks)
    x_ticks = "".join(f"<tspan x={x}>{escape(text)}</tspan>" for x, text in chart.x_ticks)
    return (
        f"<figure{' class=wide' if chart.width > 700 else ''}>"
        f"<figcaption><b>{escape(chart.title)}</b>{_legend(chart.legend)}</figcaption>"
        f'<svg viewBox="0 0 {chart.width} {chart.height}"><path class=grid d="{chart.grid}"/>{_paths(chart.paths)}'
        f"<text class=l y={TOP - 20}>{escape(chart.y.label)}</text><text class=r>{y_ticks}</text>"
        f"<text y={chart.height - BOTTOM + 24}>{x_ticks}</text>"
        f"<text x=52% y={chart.height - 10}>{escape(chart.x.label)}</text>"
        f"{''.join(_tag(*label) for label in chart.labels)}</svg></figure>"
    )
