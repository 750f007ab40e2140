"""A file as rows of cells, before anything is known of its headings."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from ... import text
from ...catalog.parameters import Source
from ...errors import InputError
from ..gis.vectors import choose_layer, read_layer
from ..other_kinds import other_kind
from ..packed import unpacked
from ..problems import unreadable

Row = tuple[int, list[object]]  # its line in the file, and its cells
GIS_SUFFIXES = (".gpkg", ".shp", ".dbf", ".geojson", ".json", ".sqlite", ".ods", ".xls", ".fgb", ".gdb", ".tab", ".kml")
DELIMITERS = ("\t", ";", "؛", ",", "|", " ")
ZIP = b"PK\x03\x04"
TABLE_MB, RECORD_MB, WORKBOOK_MB = 100, 1000, 300  # unpacked
MOST_COLUMNS, MOST_CELLS = 1000, 20_000_000
OPENING_BYTES = 65_536


@dataclass(frozen=True)
class Sheet:
    """A sheet of a workbook, or a text under one delimiter. It has no blank rows."""

    rows: list[Row]
    guessed_encoding: str | None = None
    name: str | None = None  # in a workbook of several
    hidden: bool = False


def is_gis_file(source: Source) -> bool:
    return Path(source.path).suffix.lower() in GIS_SUFFIXES


def too_large(source: Source, limit: str) -> InputError:
    return InputError(f"{source}: has over {limit}, the most that is read. Keep only the rows and columns needed.")


def _start(source: Source, count: int) -> bytes:
    parts = []
    with unpacked(replace(source, layer=None), "table") as file:
        while count > 0 and (part := file.read(min(count, 1 << 24))):  # one read would reserve all of count
            parts.append(part)
            count -= len(part)
    return b"".join(parts)


def read_bytes(source: Source, most_mb: int = TABLE_MB) -> bytes:
    data = _start(source, most_mb * 10**6 + 1)
    if len(data) > most_mb * 10**6:
        raise too_large(source, f"{most_mb:,} MB")
    return data


def opening(source: Source) -> str:
    """The start of a text file, by which an agency's layout is known. Empty for any other file."""
    data = b"" if is_gis_file(source) else _start(source, OPENING_BYTES)
    return "" if data.startswith(ZIP) else "\n".join(text.decode(data)[0].splitlines())


def numbered_lines(source: Source) -> Iterator[tuple[int, str]]:
    lines = io.StringIO(text.decode(read_bytes(source))[0], newline=None)
    return ((number, line.rstrip()) for number, line in enumerate(lines, 1))


def readings(source: Source) -> Iterator[Sheet]:
    """Each way to take the file: its sheets, or its text under each delimiter."""
    if is_gis_file(source):
        yield Sheet(_filled(source, frame_rows(read_layer(source, choose_layer(source, None)))))
        return
    data = read_bytes(source)
    if data.startswith(ZIP):
        yield from _workbook(source, data)
        return
    content, encoding = text.decode(data)
    if not content.strip() or "\0" in content or content.lstrip().lower().startswith(("<!doctype", "<html")):
        raise unreadable(source, "table")
    failure: InputError | None = None
    is_read = False
    for delimiter in (each for each in DELIMITERS if each in content or each == ","):
        lines = io.StringIO(content, newline="")
        reader = csv.reader(
            map(str.strip, lines) if delimiter == " " else lines, delimiter=delimiter, skipinitialspace=True
        )
        try:
            rows = _filled(source, ((reader.line_num, list(cells)) for cells in reader))
        except csv.Error as error:  # another delimiter may still be the right one
            failure = failure or unreadable(source, "table", error)
        else:
            is_read = True
            yield Sheet(rows, encoding)
    if failure and not is_read:
        raise failure


def frame_rows(frame: pd.DataFrame) -> list[Row]:
    """The headings are row 0."""
    plain = pd.DataFrame(frame).drop(columns="geometry", errors="ignore")
    cells = plain.astype(object).where(plain.notna(), None).to_numpy().tolist()
    return [(0, list(plain.columns)), *enumerate(cells, 1)]


def _filled(source: Source, rows: Iterable[Row]) -> list[Row]:
    kept, count = [], 0
    for line, cells in rows:
        if any(map(text.plain, cells[MOST_COLUMNS:])):
            raise too_large(source, f"{MOST_COLUMNS:,} columns")
        if any(map(text.plain, cells := cells[:MOST_COLUMNS])):
            kept.append((line, cells))
            if (count := count + len(cells)) > MOST_CELLS:
                raise too_large(source, f"{MOST_CELLS:,} cells")
    return kept


def _workbook(source: Source, data: bytes) -> list[Sheet]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if not any(name.startswith("xl/") for name in archive.namelist()):
                problem = f"{source}: is a zip archive, not a table. Unpack it, and give the table inside."
                raise other_kind(source, "table") or InputError(problem)
            if sum(member.file_size for member in archive.infolist()) > WORKBOOK_MB * 10**6:
                raise too_large(source, f"{WORKBOOK_MB} MB unpacked")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            if source.layer and source.layer not in book.sheetnames:
                raise InputError(f"{source}: there is no such sheet. The file has {', '.join(book.sheetnames)}.")
            chosen = [book[source.layer]] if source.layer else book.worksheets
            sheets = []
            for sheet in chosen:
                sheet.reset_dimensions()  # some programs store a wrong size
                rows = _filled(source, _trimmed(sheet.iter_rows(max_col=MOST_COLUMNS + 1, values_only=True)))
                name = sheet.title if len(book.sheetnames) > 1 and not source.layer else None
                sheets.append(Sheet(rows, None, name, bool(name) and sheet.sheet_state != "visible"))
            return sheets
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl meets damage with errors of every kind
        raise unreadable(source, "workbook", error) from None


def _trimmed(rows: Iterable[tuple[object, ...]]) -> Iterator[Row]:
    """Formatting can stretch a sheet to a million rows, of which all that are missing arrive as one object."""
    blank = None
    for line, cells in enumerate(rows, 1):
        if cells is blank or not (filled := len(cells) - cells.count(None)):
            blank = cells
            continue
        end = filled
        while end - cells[:end].count(None) < filled:
            end += 1
        yield line, list(cells[:end])
