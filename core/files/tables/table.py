"""The one reader of tables: CSV and xlsx as people save and type them, and tables in GIS files."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from ... import text
from ...catalog.parameters import Source
from ...errors import InputError
from ...feedback import Feedback
from ..other_kinds import other_kind
from .headings import Names, is_amount, meaning, resembles
from .sheets import MOST_CELLS, Row, Sheet, readings, too_large
from .units import conversion, is_unit, named_unit, split_unit, with_unit

HeaderTest = Callable[[list[str]], bool]
Recast = Callable[[Sheet], Sheet]  # rewrites an agency's layout as a plain table, and leaves any other as it is
HEADER_WITHIN = 40  # rows, not counting comments
MOST_UNUSED = 60  # columns that a message lists


@dataclass(frozen=True)
class Table:
    source: Source
    headings: list[str]
    rows: list[Row]
    guessed_encoding: str | None = None
    titles: tuple[str, ...] = ()  # the lines above the headings, and the notes under the rows
    notes: tuple[str, ...] = ()  # on how it was read
    doubts: tuple[str, ...] = ()
    origins: Mapping[int, int | None] = field(default_factory=dict)  # of each added column: the file's own

    @cached_property
    def _decimal_mark(self) -> str | None:
        return text.decimal_mark(cell for _, cells in self.rows for cell in cells)

    def find(self, *names: str) -> int | None:
        """The column with the first of these names that the table has."""
        keys = [text.key(heading) for heading in self.headings]
        for name in map(text.key, names):
            if keys.count(name) > 1:
                raise InputError(f"{self.source}: has two columns {self.headings[keys.index(name)]!r}. Remove one.")
            if name in keys:
                return keys.index(name)
        return None

    def require(self, *names: str) -> int:
        column = self.find(*names)
        if column is None:
            own = ", ".join(each for at, each in enumerate(self.headings) if at not in self.origins)
            raise InputError(f"{self.source}: has no column {names[0]}. Its columns are {own}.")
        return column

    def cells(self, column: int) -> list[object]:
        return [cells[column] for _, cells in self.rows]

    def error(self, row: int, column: int, problem: str) -> InputError:
        line, cells = self.rows[row]
        column = column if (origin := self.origins.get(column)) is None else origin
        return InputError(f"{self.source}, row {line}, column {self.headings[column]}: {cells[column]!r} {problem}")

    def number(self, row: int, column: int, value: object) -> float:
        """`value` is that cell, or a part of it. It may end in a unit, if the heading has one of its kind."""
        try:
            return text.number(value, self._decimal_mark)
        except ValueError as reason:
            if match := re.fullmatch(r"(.*?\d) ?([^\d .,].*)", text.plain(value)[:100]):
                factor = conversion(named_unit(match[2]), split_unit(self.headings[column])[1])
                if factor:
                    return factor * self.number(row, column, match[1])
            raise self.error(row, column, f"{reason}. Write a plain number, such as 1440 or 2.5.") from None

    def numbers(self, column: int, low: float = -np.inf, high: float = np.inf, required: bool = False) -> np.ndarray:
        """NaN for blanks, unless they are refused."""
        values = np.array([self.number(row, column, cell) for row, cell in enumerate(self.cells(column))])
        for row in np.flatnonzero(np.isnan(values) & required | (values < low) | (values > high)).tolist():
            if np.isnan(values[row]):
                raise self.error(row, column, "is blank. Fill it in, or remove the row.")
            self.bounded(row, column, values[row], low, high)
        return values

    def bounded(self, row: int, column: int, value: float, low: float, high: float) -> float:
        """`value` is that cell's, and is refused outside the bounds."""
        if value < low or value > high:
            limit = f"less than {low:g}" if value < low else f"more than {high:g}"
            raise self.error(row, column, f"is {limit}, which cannot be right. Correct it.")
        return value

    def with_column(self, name: str, cells: Sequence[object], origin: int | None = None) -> "Table":
        """A column that had this name becomes `in_<name>`."""
        headings = [f"in_{each}" if text.key(each) == text.key(name) else each for each in self.headings]
        rows = [(line, [*own, cell]) for (line, own), cell in zip(self.rows, cells, strict=True)]
        return replace(self, headings=[*headings, name], rows=rows, origins={**self.origins, len(headings): origin})

    def with_copy(self, name: str, column: int, factor: float | None) -> "Table":
        """The column again under our name; with a factor, as numbers in our unit."""
        cells = self.cells(column)
        for row, cell in enumerate(cells if factor is not None else ()):
            with suppress(InputError):  # what is no number stays, and is named when the copy is read
                cells[row] = round(self.number(row, column, cell) * (factor or 1), 10)
        note = (
            f"the column {self.headings[column]!r} was read as {name}{', and converted' * (factor not in (None, 1))}."
        )
        return replace(self.with_column(name, cells, column), notes=(*self.notes, note))

    def understood(self, names: Names) -> "Table":
        """With our heading for each column that clearly means it, and a doubt about each that only may."""
        table, doubts = self, []
        unused = {at: each for at, each in enumerate(self.headings) if at not in self.origins.values()}
        meant = {at: meaning(heading, names) for at, heading in unused.items()}
        for name in names:
            own = self.find(name)
            others = {at: found[1] for at, found in meant.items() if found and found[0] == name and at != own}
            if own is not None:
                doubts += [f"the column {unused[at]!r} was not used, since there is {name}." for at in others]
            elif len(others) > 1:
                both = " and ".join(repr(unused[at]) for at in others)
                raise InputError(f"{self.source}: {both} could each be {name}. Give the right one that heading.")
            elif others:
                table = table.with_copy(name, *others.popitem())
        absent = [name for name in names if table.find(name) is None]
        for heading in (unused[at] for at, found in meant.items() if not found):
            if near := [name for name in absent if resembles(heading, name, names)]:
                doubts.append(f"the column {heading!r} was not used. If it is {' or '.join(near)}, head it so.")
        return replace(table, doubts=(*table.doubts, *doubts))

    def with_defaults(self, defaults: Mapping[str, str], read: Iterable[str]) -> "Table":
        """Say what stands in for each missing column of `defaults`. `read` are the other columns that count.

        No list of synonyms is complete, so this is a doubt wherever a column went unused.
        """
        missing = [f"{name} ({default})" for name, default in defaults.items() if self.find(name) is None]
        if not missing:
            return self
        used = {"fid", *map(text.key, (*defaults, *read))}
        unused = [
            repr(heading)
            for column, heading in enumerate(self.headings)
            if text.key(heading) not in used and column not in self.origins and column not in self.origins.values()
        ]
        said = f"has no column {', '.join(missing)}."
        if not unused:
            return replace(self, notes=(*self.notes, said))
        more = f" and {len(unused) - MOST_UNUSED} more" if unused[MOST_UNUSED:] else ""
        doubt = (
            f"{said} These columns were not used: {', '.join(unused[:MOST_UNUSED])}{more}. If one of them is a "
            "missing one, give it that heading."
        )
        return replace(self, doubts=(*self.doubts, doubt))

    def tell(self, feedback: Feedback) -> "Table":
        """Pass on what was chosen in reading it."""
        for note in self.notes:
            feedback.note(f"{self.source}: {note}")
        for doubt in self.doubts:
            feedback.warn(f"{self.source}: {doubt}")
        foreign = [cell for _, cells in self.rows for cell in cells if isinstance(cell, str) and not cell.isascii()]
        if foreign and self.guessed_encoding:
            feedback.warn(
                f"{self.source}: was read as {self.guessed_encoding}. If its text looks wrong, save it as UTF-8."
            )
        if slashed := next((cell for cell in reversed(foreign) if text.has_decimal_slash(cell)), None):
            feedback.warn(
                f"{self.source}: numbers such as {slashed} were read as {text.number(slashed):g}. If their decimals "
                "were typed first, write them with a point."
            )
        return self

    def frame(self) -> pd.DataFrame:
        """Every column, as numbers where they are amounts or lose nothing by it, else as the text that was typed."""
        columns: dict[str, object] = {}
        for column, heading in enumerate(self.headings):
            self.find(heading)
            cells = self.cells(column)
            try:
                values = self.numbers(column)
            except InputError:
                values = None
            if values is None or _are_codes(heading, cells, values):
                texts = [None if text.plain(cell) == "" else str(cell).strip() for cell in cells]
                columns[heading] = pd.Series([re.sub(r"^'(?=[=+@-])", "", cell) if cell else None for cell in texts])
            else:
                whole = np.isfinite(values).all() and (values == values.round()).all() and (abs(values) < 1e15).all()
                columns[heading] = pd.array(values.astype(np.int64), "Int64") if whole else values
        return pd.DataFrame(columns)


def _are_codes(heading: str, cells: list[object], values: np.ndarray) -> bool:
    typed = [
        (text.plain(cell), value) for cell, value in zip(cells, values.tolist(), strict=True) if isinstance(cell, str)
    ]
    if any(re.match(r"0\d|\d{16}", cell) for cell, _ in typed):
        return True
    return not is_amount(heading) and any(cell.replace(",", ".") != text.plain(value) for cell, value in typed)


def has_columns(*names: str) -> HeaderTest:
    return lambda headings: {text.key(name) for name in names} <= {text.key(heading) for heading in headings}


def read_table(
    source: Source, is_header: HeaderTest, expected: str, names: Names | None = None, recast: Recast | None = None
) -> Table:
    """The table under the first row that passes `is_header`; `expected` describes such a row for the user.

    Headings that mean one of `names` count as it. The caller should `tell` the user what was chosen.
    """

    def fits(headings: list[str]) -> bool:
        meant = [found[0] for each in headings if (found := meaning(each, names))] if names else []
        return is_header(headings) or (sum(map(bool, headings)) > 1 and bool(meant) and is_header(headings + meant))

    fitting, start = [], [""]
    for sheet in map(recast or (lambda same: same), readings(source)):
        start = max(start, [text.plain(cell) for _, cells in sheet.rows[:1] for cell in cells], key=_is_split)
        index = next((at for at, cells in _first_rows(sheet) if fits(cells)), None)
        if index is not None:
            fitting.append((sheet, index))
            if sheet.name is None:
                break
    if not fitting:
        shown = ", ".join(start)[:80]
        problem = f"{source}: no row has the headings needed (it starts {shown!r}). It needs {expected}."
        raise other_kind(source, "table") or InputError(problem)
    table = _chosen(source, fitting)
    return table.understood(names) if names else table


def _is_split(cells: list[str]) -> tuple[bool, bool]:
    return any(cells), len(cells) > 1


def _headings(cells: list[object]) -> list[str]:
    """A column in scientific format has its heading, 100, as 1E+02."""
    texts = map(text.plain, cells)
    return [text.plain(float(each)) if re.fullmatch(r"\d(\.\d+)?[eE]\+\d\d", each) else each for each in texts]


def _first_rows(sheet: Sheet) -> Iterator[tuple[int, list[str]]]:
    """Those that may be the headings, alone and with a row of units under them."""
    left = HEADER_WITHIN
    for index, (_, cells) in enumerate(sheet.rows[: 50 * HEADER_WITHIN]):
        yield index, (texts := _headings(cells))
        units = [text.plain(cell) for _, below in sheet.rows[index + 1 : index + 2] for cell in below]
        if len(units) == len(texts) and all(map(is_unit, units)):
            yield index, [each and with_unit(each, unit) for each, unit in zip(texts, units, strict=True)]
        if not (left := left - (not texts[0].startswith("#"))):
            return


def _chosen(source: Source, fitting: list[tuple[Sheet, int]]) -> Table:
    """Never just the first sheet that fits."""
    fitting = [(sheet, index) for sheet, index in fitting if sheet.rows[index + 1 :]] or fitting[:1]
    visible = [each for each in fitting if not each[0].hidden]
    if len(visible) != 1:
        names = ", ".join(str(sheet.name) for sheet, _ in visible or fitting)
        problem = f"the sheets {names} all fit" if visible else f"only hidden sheets fit ({names})"
        raise InputError(f"{source}: {problem}. Name one: {source.path}|layername=NAME.")
    sheet, index = visible[0]
    table = _tidied(source, sheet, index)
    if hidden := [repr(each.name) for each, _ in fitting if each.hidden]:
        doubt = f"the sheet {sheet.name!r} was read, and not the hidden {', '.join(hidden)}."
        return replace(table, doubts=(doubt, *table.doubts))
    return replace(table, notes=(f"the sheet {sheet.name!r} was read.",)) if sheet.name else table


def _tidied(source: Source, sheet: Sheet, index: int) -> Table:
    """Without comments, repeated headings, closing notes and unnamed columns; a row of units joins the headings."""
    headings = _headings(sheet.rows[index][1])
    named = [column for column, heading in enumerate(headings) if heading]
    if len(named) * len(sheet.rows) > MOST_CELLS:
        raise too_large(source, f"{MOST_CELLS:,} cells")
    kept: list[Row] = []
    unnamed = [column for column in range(named[0], named[-1]) if not headings[column]]
    lost: set[int] = set()
    for line, cells in sheet.rows[index + 1 :]:
        texts = [text.plain(cell) for cell in cells]
        is_comment = re.match(r"#+(\s|$)|```", texts[0]) or (texts[0].startswith("#") and not any(texts[1:]))
        if is_comment or texts == headings:
            continue
        if any(texts[named[-1] + 1 :]):
            raise InputError(
                f"{source}, row {line}: has more cells than there are headings. Name every column, and if commas "
                "separate the columns, write numbers with a decimal point."
            )
        lost.update(column + 1 for column in unnamed if any(texts[column : column + 1]))
        kept.append((line, [cells[column] if column < len(cells) else None for column in named]))
    headings = [headings[column] for column in named]

    if kept and all(map(is_unit, units := [text.plain(cell) for cell in kept[0][1]])):
        headings = list(map(with_unit, headings, units))
        del kept[0]
    around = sheet.rows[:index]
    while len(headings) > 1 and kept and _is_note(kept[-1][1]):
        around.append(kept.pop())
    if not kept:
        raise InputError(f"{source}: has headings but no rows. Fill in the table.")
    table = Table(source, headings, kept, sheet.guessed_encoding, tuple(line_of(cells) for _, cells in around))
    doubts = [f"column {column} has values but no heading, and was not used." for column in sorted(lost)]
    if _ends_in_total(table):
        doubts.append(f"row {kept[-1][0]} is the total of the others, and was left out.")
        table = replace(table, rows=kept[:-1])
    return replace(table, doubts=tuple(doubts))


def _ends_in_total(table: Table) -> bool:
    if len(table.rows) < 3 or text.key(table.rows[-1][1][0]) not in ("total", "totals", "sum", "grandtotal"):
        return False
    for column in range(1, len(table.headings)):
        with suppress(InputError):
            *parts, total = table.numbers(column)
            if total and np.isclose(np.nansum(parts), total, rtol=1e-3):
                return True
    return False


def line_of(cells: Sequence[object]) -> str:
    """A row's words, whatever split them."""
    return " ".join(filter(None, map(text.plain, cells)))


def _is_note(cells: list[object]) -> bool:
    first, *others = (text.plain(cell) for cell in cells)
    return not any(others) and " " in first and first[0].isalpha()


def write_csv(path: Path, frame: pd.DataFrame) -> None:
    """UTF-8, with a byte-order mark only where a spreadsheet needs one to see that."""
    frame = pd.DataFrame(frame).drop(columns="geometry", errors="ignore")
    frame.columns = [text.spreadsheet_safe(str(name)) for name in frame.columns]
    for name in frame.columns:
        if frame[name].dtype.kind == "O":
            frame[name] = frame[name].map(lambda cell: text.spreadsheet_safe(cell) if isinstance(cell, str) else cell)
    content = frame.to_csv(index=False, float_format="%.12g", lineterminator="\n")
    if "\r" in content:  # the csv module may leave it unquoted, and it would start a new row
        content = frame.to_csv(index=False, float_format="%.12g", lineterminator="\n", quoting=csv.QUOTE_ALL)
    path.write_text(content, encoding="utf-8" if content.isascii() else "utf-8-sig", newline="")
