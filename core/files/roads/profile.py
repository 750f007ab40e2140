"""A grade line as a table of stations and levels, with or without vertical curves."""

import math
import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ... import text
from ...catalog.parameters import Source
from ...catchments.alignments import Series
from ...catchments.grade_line import GradeError, GradeLine, Intersection
from ...catchments.stationing import Stationing
from ...errors import InputError
from ...feedback import Feedback
from ..landxml.document import FOOT_M
from ..tables.table import Table, read_table

# Headings, without their units. Of several in one table, the first here counts.
ALONG = ("chainage", "station", "pvistation", "vpistation", "sta", "ch")
LEVEL = ("elev", "elevation", "level", "crestelev", "pvielevation", "vpielevation", "designlevel", "designelevation",
         "gradelevel", "gradeelevation", "rl", "z")  # fmt: skip
CURVE = ("curvelength", "profilecurvelength", "verticalcurvelength", "vclength", "lvc", "curve")
RADIUS = ("radius", "curveradius")
ROAD = ("roadid", "road", "roadname", "alignment", "alignmentname")
UNITS = {"": None, "km": "km"} | dict.fromkeys(("m", "metres", "meters"), "m")
UNITS |= dict.fromkeys(("ft", "feet", "usft", "ftus"), "ft")
STATION = re.compile(r"(-?)(?:[kp]?[k]|ch|sta|km)?[ .]*(-?)(\d{1,6}) ?\+ ?((\d+)(?:[.,]\d*)?)", re.IGNORECASE)
SHORTEST_M = 30.0


@dataclass(frozen=True)
class Column:
    index: int
    name: str
    unit: str | None


def _column(headings: list[str], names: tuple[str, ...]) -> Column | None:
    keys = [text.key(heading) for heading in headings]
    found = (
        Column(keys.index(name + ending), name, UNITS[ending])
        for name in names
        for ending in ("m", *UNITS)
        if name + ending in keys
    )
    return next(found, None)


@dataclass(frozen=True)
class ProfileTable:
    table: Table
    feedback: Feedback
    heights_in_feet: bool  # the DEM's are, so a table that states no unit may be too

    def _find(self, names: tuple[str, ...]) -> Column | None:
        column = _column(self.table.headings, names)
        if column:
            self.table.find(self.table.headings[column.index])  # refuses a heading that is there twice
        return column

    def require(self, names: tuple[str, ...], heading: str) -> Column:
        column = self._find(names)
        if column is None:
            headings = ", ".join(self.table.headings)
            raise InputError(f"{self.table.source}: has no column {heading}. Its columns are {headings}.")
        return column

    @cached_property
    def rows_by_road(self) -> dict[str, list[int]]:
        """Without a column for the road, all are under the empty name."""
        column, rows = self._find(ROAD), dict[str, list[int]]()
        for row, (_, cells) in enumerate(self.table.rows):
            rows.setdefault(text.code(cells[column.index]) if column else "", []).append(row)
        return rows

    def series(self, road: str, stationing: Stationing) -> Series:
        """Chainages and levels, so close together that the curves need no more."""
        rows, along = self.rows_by_road[road], self.require(ALONG, "chainage_m")
        level, curve, radius = self.require(LEVEL, "elev_m"), self._find(CURVE), self._find(RADIUS)
        self._name_unread(level, curve or radius)
        foot_m = stationing.foot_m
        # A column without a unit is in that of the design, or else in that of the others.
        usual = "ft" if "ft" in (along.unit, level.unit) or (foot_m and not along.unit) else None
        at_m = self._lengths_m(rows, along, usual, foot_m, is_along=True)
        self._check_thousands(rows, along, at_m)
        if along.name not in ("chainage", "ch") or any(
            "+" in str(self.table.rows[row][1][along.index]) for row in rows
        ):
            at_m = self._chainages_m(rows, along, at_m, stationing)
        levels_m = self._lengths_m(rows, level, usual, foot_m)
        for index in np.flatnonzero(np.isnan(levels_m)).tolist():
            raise self.table.error(rows[index], level.index, "is blank. Fill it in, or remove the row.")
        usual = usual if along.unit is None else "ft" if along.unit == "ft" else "m"
        halves_m, radii_m = (
            np.nan_to_num(self._lengths_m(rows, each, usual, foot_m)) if each else np.zeros(len(rows))
            for each in (curve, radius)
        )
        halves_m, radii_m = halves_m / 2, np.where(halves_m, 0, radii_m)
        order = np.argsort(at_m, kind="stable")
        try:
            grade = GradeLine.through(
                Intersection(at_m[at], levels_m[at], halves_m[at], halves_m[at], radii_m[at]) for at in order
            )
        except GradeError as error:
            raise self.table.error(rows[order[error.index]], along.index, str(error)) from None
        chainages_m = grade.chainages()
        return chainages_m, grade.levels_at(chainages_m)

    def _name_unread(self, level: Column, curves: Column | None) -> None:
        headings = self.table.headings
        if other := _column([each if at != level.index else "" for at, each in enumerate(headings)], LEVEL):
            self.feedback.warn(
                f"{self.table.source}: {headings[level.index]} was taken as the grade, and not "
                f"{headings[other.index]}. If that is wrong, remove the column."
            )
        if curves is None:
            read = [headings[column.index] for names in (ALONG, LEVEL, ROAD) if (column := self._find(names))]
            self.table.with_defaults({"curve_length_m": "no vertical curves"}, read).tell(self.feedback)

    def _lengths_m(
        self, rows: list[int], column: Column, usual: str | None, foot_m: float | None, is_along: bool = False
    ) -> np.ndarray:
        values, sizes_m = [], {"m": 1.0, "km": 1000.0, "ft": foot_m or FOOT_M}
        for row in rows:
            cell, unit = self.table.rows[row][1][column.index], column.unit
            if written := re.fullmatch(r"(.*\d) ?(m|ft|'|′)", text.plain(cell)):
                cell, unit = written[1], "m" if written[2] == "m" else "ft"
            if is_along and (parts := STATION.fullmatch(text.plain(cell))):
                value, unit = self._station(row, column, parts, unit or usual)
            else:
                value = self.table.number(row, column.index, cell)
            if (is_along and math.isnan(value)) or abs(value) > 1e9:
                raise self.table.error(row, column.index, "is blank, or far too large. Correct it, or remove the row.")
            if not (unit or usual or is_along or math.isnan(value)):
                self._assume_metres(column)
            values.append(value * sizes_m[unit or usual or "m"])
        return np.array(values)

    def _assume_metres(self, column: Column) -> None:
        heading = self.table.headings[column.index]
        if self.heights_in_feet:
            raise InputError(
                f"{self.table.source}: the column {heading} states no unit, and the DEM is in feet. End each heading "
                "with (ft) or (m)."
            )
        self.feedback.warn(f"{self.table.source}: {heading} was taken as metres. If not, end each heading with (ft).")

    def _station(self, row: int, column: Column, parts: re.Match[str], unit: str | None) -> tuple[float, str]:
        if len(parts[5]) != (2 if unit == "ft" else 3):
            raise self.table.error(
                row,
                column.index,
                "is not a station in hundreds of feet, as the road's are. Write it as 123+45.6, or head it (m)."
                if unit == "ft"
                else "is not a station in kilometres and metres. Write it as 12+345.6, or head the column (ft).",
            )
        value = int(parts[3]) * 10 ** len(parts[5]) + float(parts[4].replace(",", "."))
        return -value if parts[1] or parts[2] else value, "ft" if unit == "ft" else "m"

    def _check_thousands(self, rows: list[int], column: Column, at_m: np.ndarray) -> None:
        """After 500, 1.000 is no metre."""
        cells = [self.table.rows[row][1][column.index] for row in rows]
        marked = [at for at, cell in enumerate(cells) if isinstance(cell, str) and re.search(r"[.,]", cell)]
        if not marked or not all(re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text.plain(cells[at])) for at in marked):
            return
        grouped_m = at_m.copy()
        grouped_m[marked] *= 1000
        if (np.diff(grouped_m) > 0).all() and ((np.diff(at_m) < 0).any() or np.ptp(at_m) < SHORTEST_M):
            digits = re.sub(r"\D", "", text.plain(cells[marked[0]]))
            problem = f"could be {digits} or {int(digits) / 1000:g}. Write it without a mark for thousands."
            raise self.table.error(rows[marked[0]], column.index, problem)

    def _chainages_m(self, rows: list[int], column: Column, at_m: np.ndarray, stationing: Stationing) -> np.ndarray:
        """A station that the road has twice is placed by the rows round it, if they leave one place for it."""
        if not stationing.equations:
            return at_m
        places = [stationing.chainages_of(each) for each in at_m.tolist()]
        for row in (row for row, each in zip(rows, places, strict=True) if not each):
            raise self.table.error(row, column.index, "is skipped by a station equation of the road. Correct it.")
        earliest, latest = [-math.inf], [math.inf]
        for ahead, behind in zip(places, reversed(places), strict=True):
            earliest.append(min((each for each in ahead if each > earliest[-1]), default=ahead[-1]))
            latest.append(max((each for each in behind if each < latest[-1]), default=behind[0]))
        for row, first_m, last_m in zip(rows, earliest[1:], latest[:0:-1], strict=True):
            if first_m != last_m:
                problem = "is on the road twice, by a station equation. Give internal stations, as chainage_m."
                raise self.table.error(row, column.index, problem)
        return np.array(earliest[1:])


def read_profile(source: Source, feedback: Feedback, heights_in_feet: bool = False) -> ProfileTable:
    def is_header(headings: list[str]) -> bool:
        return sum(map(bool, headings)) > 1 and _column(headings, ALONG) is not None

    table = ProfileTable(
        read_table(source, is_header, "the columns chainage_m and elev_m").tell(feedback), feedback, heights_in_feet
    )
    table.require(LEVEL, "elev_m")
    return table
