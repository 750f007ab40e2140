"""Writing tables as an .xlsx workbook.

The XML is written directly, since openpyxl needs seconds for the tables of 500 crossings. Text is always an inline
string, so none of it can become a formula.
"""

import re
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from math import isfinite
from pathlib import Path

MAX_LETTERS = 32_767
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_HEAD = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN, _RELATIONS = f"{_SCHEMAS}/spreadsheetml/2006/main", f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
# Style 1 is for headings, and 2 to 7 show 0 to 5 decimals.
_STYLES = (
    f'<styleSheet xmlns="{_MAIN}"><numFmts count="6">'
    + "".join(f'<numFmt numFmtId="{164 + places}" formatCode="{0:.{places}f}"/>' for places in range(6))
    + '</numFmts><fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>'
    '<font><b/><sz val="11"/><name val="Calibri"/></font></fonts><fills count="2">'
    '<fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>'
    '<borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs><cellXfs count="8"><xf/>'
    '<xf fontId="1" applyFont="1" applyAlignment="1"><alignment vertical="top" wrapText="1"/></xf>'
    + "".join(f'<xf numFmtId="{164 + places}" applyNumberFormat="1"/>' for places in range(6))
    + '</cellXfs><cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
)


@dataclass(frozen=True)
class SheetColumn:
    heading: str
    cells: Sequence[object]  # None and NaN are left empty
    decimals: int | None = None  # shown; the cell keeps them all


def write_workbook(path: Path, sheets: dict[str, list[SheetColumn]]) -> None:
    numbers = range(1, len(sheets) + 1)
    parts = {f"worksheets/sheet{number}.xml": "worksheet" for number in numbers} | {"styles.xml": "styles"}
    types = "".join(
        f'<Override PartName="/xl/{part}" ContentType="{_TYPE}.{kind}+xml"/>'
        for part, kind in (parts | {"workbook.xml": "sheet.main"}).items()
    )
    tabs = "".join(
        f'<sheet name="{escape(name)}" sheetId="{number}" r:id="rId{number}"/>' for number, name in enumerate(sheets, 1)
    )
    files = {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types"><Default Extension="rels" '
        f'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>{types}</Types>',
        "_rels/.rels": _relations({"xl/workbook.xml": "officeDocument"}),
        "xl/workbook.xml": f'<workbook xmlns="{_MAIN}" xmlns:r="{_RELATIONS}"><sheets>{tabs}</sheets></workbook>',
        "xl/_rels/workbook.xml.rels": _relations(parts),
        "xl/styles.xml": _STYLES,
    }
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in files.items():
            archive.writestr(name, _HEAD + content)
        for number, columns in enumerate(sheets.values(), 1):
            archive.writestr(f"xl/worksheets/sheet{number}.xml", _HEAD + _sheet(columns))


def _relations(targets: dict[str, str]) -> str:
    items = "".join(
        f'<Relationship Id="rId{number}" Type="{_RELATIONS}/{kind}" Target="{target}"/>'
        for number, (target, kind) in enumerate(targets.items(), 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{items}</Relationships>'


def _letters(index: int) -> str:
    return (_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def _text(place: str, value: object, style: int = 0) -> str:
    content = escape(_NOT_XML.sub(" ", str(value))[:MAX_LETTERS], quote=False)
    return f'<c r="{place}" s="{style}" t="inlineStr"><is><t xml:space="preserve">{content}</t></is></c>'


def _cells(letters: str, column: SheetColumn) -> list[str]:
    style = 0 if column.decimals is None else 2 + column.decimals
    cells = [_text(f"{letters}1", column.heading, 1)]
    for row, value in enumerate(column.cells, 2):
        if isinstance(value, float) or type(value) is int:
            cells.append(f'<c r="{letters}{row}" s="{style}"><v>{value:.15g}</v></c>' if isfinite(value) else "")
        else:
            cells.append("" if value is None or value == "" else _text(f"{letters}{row}", value))
    return cells


def _sheet(columns: list[SheetColumn]) -> str:
    widths = ""
    for number, column in enumerate(columns, 1):
        longest = max((len(cell) for cell in column.cells[:200] if isinstance(cell, str)), default=0)
        widths += f'<col min="{number}" max="{number}" width="{min(max(longest + 2, 14), 70)}" customWidth="1"/>'
    by_row = zip(*(_cells(_letters(index), column) for index, column in enumerate(columns)), strict=True)
    rows = "".join(f'<row r="{number}">{"".join(cells)}</row>' for number, cells in enumerate(by_row, 1))
    return (
        f'<worksheet xmlns="{_MAIN}"><sheetViews><sheetView workbookViewId="0"><pane xSplit="1" ySplit="1" '
        f'topLeftCell="B2" activePane="bottomRight" state="frozen"/></sheetView></sheetViews><cols>{widths}</cols>'
        f"<sheetData>{rows}</sheetData></worksheet>"
    )
