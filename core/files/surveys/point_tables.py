"""Points as rows of x, y and height: a surveyor's table, or a text of any length."""

import io
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ... import text
from ...catalog.parameters import Source
from ...errors import InputError
from ...feedback import Feedback
from ..packed import unpacked
from ..tables.sheets import OPENING_BYTES, ZIP
from ..tables.table import HEADER_WITHIN, read_table
from ..tables.units import split_unit
from .height_names import height_columns, unit_in

ENDINGS = (".xyz", ".csv", ".txt", ".tsv", ".pts", ".xlsx", ".gz")
EAST = re.compile(r"(point)?(x|e|east(ing)?|lon(g|gitude)?)|xcoord(inate)?|rechts(wert)?|ost(wert)?|este?")
NORTH = re.compile(r"(point)?(y|n|north(ing)?|lat(itude)?)|ycoord(inate)?|hoch(wert)?|nord(wert)?|norte")
EXPECTED = "the columns x, y and z, or easting, northing and elevation. Name another height with --height-field"
SHORT_BYTES, ROWS_AT_ONCE = 2_000_000, 500_000
SEPARATORS = {";": ";", "\t": "\t", "|": "|", ",": ",", " ": r"\s+"}


@dataclass(frozen=True)
class PointTable:
    points: Callable[[], Iterator[np.ndarray]]  # reads them anew, some at a time
    unit: str | None = None  # of the heights, if their heading states it


@dataclass(frozen=True)
class _Layout:
    """How a text is laid out, as its first lines show."""

    separator: str
    decimal: str
    first_line: int  # of the points, counted from 0
    width: int
    headings: list[str] | None
    rows: list[list[str]]


def read_points(source: Source, height_fields: Sequence[str], feedback: Feedback) -> PointTable:
    """`source.layer` names a workbook's sheet, or the text inside a zip."""
    with unpacked(source, "table of points") as file:
        start = file.read(SHORT_BYTES)
    is_short = len(start) < SHORT_BYTES and not source.path.lower().endswith(".zip")
    if start.startswith(ZIP):
        return _of_table(source, height_fields, feedback)
    content = text.decode(start[:OPENING_BYTES])[0]
    layout = _layout(content.splitlines()[: -1 if len(start) > OPENING_BYTES else None], height_fields)
    if is_short and (layout is None or layout.headings is not None):
        return _of_table(source, height_fields, feedback)
    if layout is None:
        raise InputError(f"{source}: its first lines hold no points. It needs {EXPECTED}.")
    encoding = "utf-16" if start.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig"
    if layout.headings is None:
        _check_unheaded(source, layout, feedback)
        for number, line in enumerate(content.splitlines()[: layout.first_line], 1):
            if len(re.findall(r"\d+(?:[.,]\d+)?", line)) > 1:
                feedback.warn(f"{source}: line {number}, {line[:60]!r}, is no point, and was left out.")
        return PointTable(lambda: _chunks(source, layout, encoding, [0, 1, 2], feedback))
    columns = _columns(source, layout.headings, height_fields, feedback)
    return PointTable(
        lambda: _chunks(source, layout, encoding, columns, feedback), unit_in(layout.headings[columns[2]])
    )


def _candidates(headings: Sequence[str], height_fields: Sequence[str]) -> list[list[int]]:
    """The columns that could be x, those that could be y, and those that could be the height."""
    stems = [split_unit(heading)[0] for heading in headings]
    across = [[column for column, stem in enumerate(stems) if axis.fullmatch(stem)] for axis in (EAST, NORTH)]
    return [*across, height_columns(headings, height_fields)]


def _columns(source: Source, headings: list[str], height_fields: Sequence[str], feedback: Feedback) -> list[int]:
    """The columns of x, y and the height, and that of the class if there is one."""
    candidates = _candidates(headings, height_fields)
    for found, meaning in zip(candidates, ("x", "y", "the height"), strict=True):
        if len(found) > 1:
            remedy = "Name one with --height-field." if meaning == "the height" else "Remove or rename the others."
            both = " and ".join(repr(headings[column]) for column in found)
            raise InputError(f"{source}: {both} could each be {meaning}. {remedy}")
    columns = [found[0] for found in candidates]
    feedback.note(f"{source}: x, y and the height are the columns {', '.join(headings[at] for at in columns)}.")
    classes = [column for column, heading in enumerate(headings) if text.key(heading) == "classification"]
    if classes:
        feedback.note(f"{source}: only its points of classification 2, the ground, were used.")
    return columns + classes[:1]


def _ground(values: np.ndarray, source: Source, feedback: Feedback) -> np.ndarray:
    """The rows that have a place and a height. A fourth column holds their class, as in a LAS file."""
    is_whole = np.isfinite(values[:, :3]).all(axis=1)
    if (~is_whole & ~np.isnan(values).all(axis=1)).any():
        feedback.warn(f"{source}: rows that lack a coordinate or a height were left out.")
    return values[is_whole & (values[:, 3:] == 2).all(axis=1), :3]


def _of_table(source: Source, height_fields: Sequence[str], feedback: Feedback) -> PointTable:
    table = read_table(source, lambda headings: all(_candidates(headings, height_fields)), EXPECTED).tell(feedback)
    columns = _columns(source, table.headings, height_fields, feedback)
    points = _ground(np.column_stack([table.numbers(column) for column in columns]), source, feedback)
    return PointTable(lambda: iter([points]), unit_in(table.headings[columns[2]]))


def _split(line: str, mark: str) -> list[str]:
    return [cell.strip().strip('"') for cell in (line.split() if mark == " " else line.split(mark))]


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", cell))


def _layout(lines: list[str], height_fields: Sequence[str]) -> _Layout | None:
    """The points start under the headings, or else at the first line that holds three numbers."""
    for number, line in enumerate(lines[:HEADER_WITHIN]):
        for mark in SEPARATORS:
            cells = _split(line, mark)
            is_headings = all(_candidates(cells, height_fields))
            if not is_headings and sum(map(_is_number, cells)) < 3:
                continue
            above = [cell for earlier in lines[max(number - 1, 0) : number] for cell in _split(earlier, mark)]
            if not is_headings and len(above) == len(cells) and not any(map(_is_number, above)):
                return None  # there are headings, and they may put the columns in any order
            rows = [_split(row, mark) for row in lines[number + is_headings :] if row.strip()]
            has_comma = any("," in cell and _is_number(cell) for row in rows for cell in row)
            if mark == "," and not is_headings and re.search(r"\d \d", line):  # decimal commas between spaces
                continue
            headings = cells if is_headings else None
            return _Layout(
                SEPARATORS[mark], "," if has_comma else ".", number + is_headings, len(cells), headings, rows
            )
    return None


def _check_unheaded(source: Source, layout: _Layout, feedback: Feedback) -> None:
    """Survey instruments write the point's number first, and then either the northing or the easting."""
    filled = max(sum(map(bool, row)) for row in layout.rows)
    firsts = [row[0] for row in layout.rows]
    are_numbered = len(set(firsts)) > 0.9 * len(firsts) and not any(re.search(r"[.,]", cell) for cell in firsts)
    if filled > 3 and (are_numbered or not _is_number(firsts[0])):
        raise InputError(
            f"{source}: has no headings, and its first column looks like the points' numbers, so the order of the "
            "others is not known. Add a first line such as point,northing,easting,elevation,description."
        )
    tell = feedback.warn if filled > 3 else feedback.note
    tell(f"{source}: has no headings. Its first three columns were taken as x (east), y (north) and the height.")


def _chunks(
    source: Source, layout: _Layout, encoding: str, columns: list[int], feedback: Feedback
) -> Iterator[np.ndarray]:
    with unpacked(source, "table of points") as file:
        lines = io.TextIOWrapper(file, encoding, errors="replace")
        for _ in range(layout.first_line):
            lines.readline()
        # One more column than the first line has shows a row that is split in too many places.
        names = range(layout.width + 1)
        manner = {"sep": layout.separator, "decimal": layout.decimal, "comment": "#", "skipinitialspace": True}
        try:
            for frame in pd.read_csv(lines, names=names, chunksize=ROWS_AT_ONCE, low_memory=False, **manner):
                if not isinstance(frame.index, pd.RangeIndex) or frame[layout.width].notna().any():
                    raise pd.errors.ParserError
                values = [_numbers(frame[column], layout.decimal, source) for column in columns]
                yield _ground(np.column_stack(values), source, feedback)
        except (pd.errors.ParserError, pd.errors.EmptyDataError):
            raise InputError(
                f"{source}: a row has more cells than the first, or a quotation mark that is not closed. If commas "
                "separate the columns, write numbers with a decimal point."
            ) from None


def _numbers(cells: pd.Series, decimal: str, source: Source) -> np.ndarray:
    if cells.dtype.kind in "fiu":
        return cells.to_numpy(float)
    values = pd.to_numeric(cells.astype(str).str.replace(decimal, "."), errors="coerce")
    if len(wrong := cells[values.isna() & cells.notna()]):
        raise InputError(
            f"{source}, point {wrong.index[0] + 1:,}: {str(wrong.iloc[0])[:40]!r} is not a number. Correct it, or "
            "remove the row."
        )
    return values.to_numpy(float)
