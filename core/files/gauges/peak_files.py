"""Annual peaks as agencies publish them: the USGS's RDB and WATSTORE, and the UK's AM. All become m³/s."""

import re
from dataclasses import replace

import numpy as np

from ... import text
from ...catalog.parameters import Source
from ...errors import InputError
from ...feedback import Feedback
from ..tables import dates
from ..tables.records import Record, read_record, record_of
from ..tables.sheets import Row, numbered_lines, opening
from ..tables.table import Table, has_columns, read_table
from ..tables.units import UNITS

HEADINGS = ["station", "year", "peak_va (m3/s)", "peak_cd"]
WATSTORE_PEAK = re.compile(r"3(.{15})(\d{4})([ \d]{2})[ \d]{2}(?![^ \d.])(.{0,7})(.{0,12}).*")
REJECTED = "rejected"
LEFT_OUT = {
    "3": "due to a dam's failure (code 3)",
    "O": "chance observations (code O)",
    REJECTED: "rejected by the archive",
}
LESS_THAN = "4"
GREATER_THAN = "8"
KEPT = {
    "1": "daily means (code 1), so the true peaks were higher",
    LESS_THAN: "less than stated (code 4)",
    GREATER_THAN: "greater than stated (code 8)",
    "5": "regulated or diverted to an unknown degree (code 5)",
    "6": "regulated or diverted (code 6), so they may not stand for the natural river",
    "C": "affected by urbanisation or other change (code C)",
    "A": "of an uncertain year (code A)",
}


def read_peaks(source: Source, column: str | None, feedback: Feedback) -> Record:
    """An agency's file, or else any record."""
    start = opening(source)
    if re.search(r"(?im)^\W*\[AM (Values|Details)\]", start):
        table, how = _archive(source), "the UK's annual maxima, with water years named for their start"
    elif re.search(r"(?m)^[ZHN].{15}", start) and any(map(WATSTORE_PEAK.fullmatch, start.splitlines())):
        table, how = _watstore(source), "WATSTORE"
    elif re.search(r"(?m)^[^#\n]*\bpeak_dt\b.*\bpeak_va\b", start) and (column or "peak_va").casefold() == "peak_va":
        table, how = _rdb(source, feedback), "the USGS's peaks"
    else:
        return read_record(source, column, feedback)
    if not table.rows:
        raise InputError(f"{source}: holds no peak. Download it again, or choose another station.")
    how += "" if "UK" in how else ", converted from ft³/s, with water years named for their end"
    feedback.note(f"{source}: was read as {how}. Flows are in m³/s.")
    return record_of(table)


def is_agency_record(record: Record) -> bool:
    """Tell whether the record was read from an agency's file, whose own unit may differ from the record's."""
    return record.headings == HEADINGS


def _in_m3s(table: Table) -> Table:
    flows = (table.numbers(2) * UNITS["ft3/s"].size).tolist()
    rows = [(line, [*cells[:2], flow, cells[3]]) for (line, cells), flow in zip(table.rows, flows, strict=True)]
    return replace(table, rows=rows)


def _water_year(year: str, month: str) -> int:
    """A peak whose month is unknown is filed under its water year."""
    return int(year) + (int(month.strip() or 0) >= 10)


def _rdb(source: Source, feedback: Feedback) -> Table:
    table = read_table(source, has_columns("peak_dt", "peak_va"), "the columns peak_dt and peak_va").tell(feedback)
    date, flow, site, codes = (
        table.require("peak_dt"),
        table.require("peak_va"),
        *map(table.find, ("site_no", "peak_cd")),
    )
    rows: list[Row] = []
    for row, (line, cells) in enumerate(table.rows):
        match = re.fullmatch(r"(\d{4})(?:-(0\d|1[0-2])(?:-\d\d.*)?)?", text.plain(cells[date]))
        if not match:
            raise table.error(row, date, "is not a date as the USGS writes it. Give the file as it was downloaded.")
        station, code = ("" if at is None else text.plain(cells[at]) for at in (site, codes))
        rows.append((line, [station, _water_year(match[1], match[2] or ""), cells[flow], code]))
    return _in_m3s(Table(source, HEADINGS, rows))


def _watstore(source: Source) -> Table:
    """Fixed columns; a line that starts with 3 is a peak."""
    rows: list[Row] = []
    for number, line in numbered_lines(source):
        if line.startswith("3"):
            match = WATSTORE_PEAK.fullmatch(line.ljust(24))
            if not match or "\t" in line or re.search(r"\d +\d", match[4]):
                raise InputError(f"{source}, row {number}: is not in WATSTORE's columns. Correct its spacing.")
            rows.append((number, [match[1].strip(), _water_year(match[2], match[3]), match[4], match[5].strip()]))
    return _in_m3s(Table(source, HEADINGS, rows))


def _archive(source: Source) -> Table:
    """Sections in brackets. The water year starts at 09:00 on 1 October."""
    sections: dict[str, list[tuple[int, str]]] = {}
    name = "end"
    for number, line in numbered_lines(source):
        if match := re.match(r"\W*\[(.*)\]", line):
            name = text.key(match[1])
        elif line.strip(", "):
            sections.setdefault(name, []).append((number, line))
    if name != "end":
        raise InputError(f"{source}: is cut off before its last [END]. Download it again.")
    lines = [(number, line.split(",")) for number, line in sections.get("amvalues", [])]
    if not lines:
        return Table(source, HEADINGS, [])

    def complain(row: int, problem: str) -> InputError:
        return InputError(f"{source}, row {lines[row][0]}: {lines[row][1][0]!r} {problem}")

    for row in (row for row, (_, cells) in enumerate(lines) if len(cells) < 2):
        raise complain(row, "has no flow after it. Correct the row.")
    days, clocks = dates.split_stamps([cells[0] for _, cells in lines])
    clocks_s = dates.clock_seconds(clocks, complain)
    times_s = dates.date_seconds(days, "dmy", complain)[0] + np.where(clocks_s > 0, clocks_s - 9 * 3600, 0)
    years = (times_s.astype("datetime64[s]").astype("datetime64[M]").astype(int) - 9) // 12 + 1970
    ends = [int(year) for _, line in sections.get("amrejected", []) for year in re.findall(r"\d{4}", line)]
    if len(ends) % 2:
        raise InputError(f"{source}: [AM Rejected] needs a first and a last year in each row. Correct it.")
    station = "".join(line.strip(", ") for _, line in sections.get("stationnumber", [])[:1])
    spans = list(zip(ends[::2], ends[1::2], strict=True))
    rows: list[Row] = [
        (number, [station, year, cells[1], REJECTED * any(first <= year <= last for first, last in spans)])
        for (number, cells), year in zip(lines, years.tolist(), strict=True)
    ]
    return Table(source, HEADINGS, rows)


def peak_codes(record: Record) -> list[frozenset[str]]:
    """Of each row. WATSTORE runs them together, as in 7Bm."""
    column = record.find(re.compile("peakcd"))
    if column is None:
        return [frozenset()] * len(record.lines)
    return [frozenset(re.findall(rf"{REJECTED}|B[dm]|\w", cell)) for cell in record.texts(column)]
