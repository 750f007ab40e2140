"""The durations and return periods of an IDF table, which may lie either way up."""

import re
from dataclasses import dataclass, replace

import numpy as np

from ... import text
from ...errors import InputError
from ...feedback import Feedback
from ..tables.sheets import Sheet
from ..tables.table import HEADER_WITHIN, Table
from ..tables.units import rain_units, without_rain_unit

MOST_PERIODS, MOST_DURATIONS = 50, 2000
FEWEST_BY_NUMBERS = 3  # of the headings that show a table without its words
DURATION_WORDS = ("dur", "dauer", "time", "min", "hour", "مدت", "زمان", "تداوم")
TIME_UNITS_MIN = {
    r"min\w*|m|dk|dak(ika)?|menit|мин\w*|分[間钟鐘]?|분|دقیقه": 1.0,
    r"h|hrs?|hours?|std|stunden?|horas?|heures?|or[ae]|saat|jam|uur|ч|час\w*|時間|小[时時]|시간|ساعت": 60.0,
    r"d|days?|d[ií]as?|jours?|tage?|gün|hari|日|天|روز": 1440.0,
}
_AMOUNT = r"(\d{1,6}(?:[.,]\d{1,9})?)"
_PERIOD_WORDS = r"t|tr|rp|ari|return[ _]?period|recurrence[ _]?interval|wiederkehr\w*|دوره[ \u200c]?بازگشت"
_CHANCE_WORDS = r"aep|(?:annual )?exceedance probability"
_YEARS = r"y|yrs?|years?|a|ans?|a[ñn]os?|anni|jahre?|jaar|y[ıi]l(?:l[ıi]k)?|tahun|лет|года?|年|년|yr/ans|ساله?"
PERIOD = re.compile(rf"(?:{_PERIOD_WORDS}|i|p|q|x)?[ _=-]*{_AMOUNT}[ _-]*(?:{_YEARS})?(?: ari)?")
PER_CENT = re.compile(rf"(?:aep)?[ _=]*{_AMOUNT} ?%[ #*]*(?:aep)?")
ONE_IN = re.compile(r"'?1(?:/| in )(\d{1,6})(?: aep)?")
PERIOD_COLUMN = re.compile(rf"(?:{_PERIOD_WORDS}|{_CHANCE_WORDS})[ _(\[]*(?:in )?(?:{_YEARS})?[)\]]?")
DURATION = re.compile(rf"(?:d|t)?[ _=]*{_AMOUNT}[ _-]*([^\W\d_]*):?")
# By which bare numbers show what they are.
USUAL_PERIODS = {1, 2, 2.33, 3, 5, 10, 20, 25, 30, 50, 100, 200, 250, 500, 1000}
USUAL_DURATIONS = {0.25, 0.5, 1, 2, 3, 5, 6, 10, 12, 15, 20, 24, 30, 45, 48, 60, 72, 90, 120, 180, 240, 360, 720, 1440}


@dataclass(frozen=True)
class Axes:
    duration_min: np.ndarray
    periods: np.ndarray
    columns: list[int]  # of the values
    is_upright: bool  # a row for each duration


def minutes_per_unit(words: str) -> float | None:
    for word in re.findall(r"[^\W\d_]+", words.casefold())[::-1]:
        for pattern, minutes in TIME_UNITS_MIN.items():
            if re.fullmatch(pattern, word):
                return minutes
    return None


def _bare(label: str) -> str:
    return without_rain_unit(label[:200])


def _is_duration_column(heading: str) -> bool:
    key = text.key(heading)
    bracketed = re.fullmatch(r"\D+[(\[]([^\W\d_]{2,}|[h分분ч])[)\]]", heading)
    has_time_unit = bool(bracketed and minutes_per_unit(bracketed[1]))
    return has_time_unit or key.startswith(DURATION_WORDS) or key in ("d", "t", "dmin", "tmin", "dh", "th")


def _is_label_column(heading: str) -> bool:
    return _is_duration_column(heading) or bool(PERIOD_COLUMN.fullmatch(heading.casefold()))


def _years(label: str) -> float | None:
    """A probability p a year is the return period 1/p of annual maxima."""
    if match := PER_CENT.fullmatch(label := _bare(label)):
        per_cent = float(match[1].replace(",", "."))
        return round(100 / per_cent, 2) if 0 < per_cent < 100 else 0.0
    match = ONE_IN.fullmatch(label) or PERIOD.fullmatch(label)
    return float(match[1].replace(",", ".")) if match else None


def _is_duration(label: str) -> bool:
    match = DURATION.fullmatch(_bare(label))
    return bool(match and (not match[2] or minutes_per_unit(match[2])))


def is_header(headings: list[str]) -> bool:
    return any(map(_is_label_column, headings)) and (
        any(_years(each) is not None for each in headings) or sum(map(_is_duration, headings)) > 1
    )


def in_our_layout(sheet: Sheet) -> Sheet:
    """With one row of headings that are understood, if the sheet holds an IDF table."""
    return _by_its_numbers(_with_corner(_with_one_header(sheet)))


def _opening(sheet: Sheet) -> list[list[str]]:
    return [[text.plain(cell) for cell in cells] for _, cells in sheet.rows[:HEADER_WITHIN]]


def _with_one_header(sheet: Sheet) -> Sheet:
    """Under the return periods there may be a row of their frequencies, and one that only names the durations."""
    rows = _opening(sheet)
    for index, texts in enumerate(rows):
        if is_header(texts) and not _is_duration_column(texts[0]):
            end, headings = index + 1, list(sheet.rows[index][1])
            for first, *others in rows[index + 1 : index + 3]:
                if _is_duration_column(first) and not any(others):
                    headings[0] = first
                elif not re.match(r"frequen|probab|häufig", first.casefold()):
                    break
                end += 1
            return replace(sheet, rows=[*sheet.rows[:index], (sheet.rows[index][0], headings), *sheet.rows[end:]])
    return sheet


def _by_its_numbers(sheet: Sheet) -> Sheet:
    """In an unknown language, the row of headings is known by its numbers and units."""
    rows = _opening(sheet)
    if any(map(is_header, rows)):
        return sheet
    for index, (corner, *others) in enumerate(rows):
        if not re.search(r"\d", corner) and (labels := _as_durations(others) or _as_periods(others)):
            line = sheet.rows[index][0]
            title: list[object] = [corner]  # it may state the unit
            headings: list[object] = [corner if _is_duration_column(corner) else "T", *labels]
            return replace(sheet, rows=[*sheet.rows[:index], (line, title), (line, headings), *sheet.rows[index + 1 :]])
    return sheet


def _as_durations(labels: list[str]) -> list[str] | None:
    """The same labels, if each is a number with a unit of time."""
    named = [_is_duration(label) and minutes_per_unit(_bare(label)) for label in labels if label]
    return labels if len(named) >= FEWEST_BY_NUMBERS and all(named) else None


def _as_periods(labels: list[str]) -> list[str] | None:
    """Without their words, if they are the same words round rising numbers that are usual as return periods."""
    matches = [re.fullmatch(rf"(\D*){_AMOUNT}(\D*)", label) for label in labels if label]
    parts = [match.groups() for match in matches if match]
    if len(parts) < max(len(matches), FEWEST_BY_NUMBERS) or len({(before, after) for before, _, after in parts}) > 1:
        return None
    years = [float(amount.replace(",", ".")) for _, amount, _ in parts]
    if years != sorted(USUAL_PERIODS.intersection(years)):
        return None
    unit = "".join(f" ({name})" for name in rain_units(labels, in_headings=True))
    return [label and re.findall(_AMOUNT, label)[0] + unit for label in labels]


def _with_corner(sheet: Sheet) -> Sheet:
    """The heading of the first column may be missing, or stand in the row above."""
    above: list[str] = []
    for index, (line, cells) in enumerate(sheet.rows[:HEADER_WITHIN]):
        texts = [text.plain(cell) for cell in cells]
        if is_header(texts):
            break
        first, *others = [at for at, each in enumerate(texts) if each] or [0]
        if (
            first
            and others
            and all(_years(texts[at]) is not None or _is_duration(texts[at]) for at in (first, *others))
        ):
            corner = [each for each in above[first - 1 : first] if _is_label_column(each)] or ["T"]
            headings = [*cells[: first - 1], corner[0], *cells[first:]]
            return replace(sheet, rows=[*sheet.rows[:index], (line, headings), *sheet.rows[index + 1 :]])
        above = texts
    return sheet


def read_axes(table: Table, feedback: Feedback) -> Axes:
    labelled = [at for at, heading in enumerate(table.headings) if _is_label_column(heading)]
    if not labelled:
        raise InputError(f"{table.source}: has no column duration_min. Add it.")
    corner = next((at for at in labelled if _is_duration_column(table.headings[at])), labelled[0])
    labels = [text.plain(cell) for cell in table.cells(corner)]
    is_upright = _is_upright(table, corner, labels, feedback)
    columns = []
    for at, heading in enumerate(table.headings):
        if _years(heading) is not None if is_upright else _is_duration(heading):
            columns.append(at)
        elif at not in labelled and text.key(heading) not in ("fid", "zone", "rainzone", "aep"):
            kind = "return period" if is_upright else "duration"
            feedback.warn(f"{table.source}: the column {heading!r} is no {kind}, and was not used.")
    headings = [table.headings[at] for at in columns]
    period_labels, duration_count = (headings, len(labels)) if is_upright else (labels, len(headings))
    if not 0 < len(period_labels) <= MOST_PERIODS or duration_count > MOST_DURATIONS:
        raise InputError(
            f"{table.source}: has {len(period_labels):,} return periods and {duration_count:,} durations. Give 1 to "
            f"{MOST_PERIODS}, and up to {MOST_DURATIONS:,}."
        )
    duration_min = _durations_down(table, corner) if is_upright else _durations_across(table, corner, headings)
    return Axes(duration_min, _periods(table, period_labels, feedback), columns, is_upright)


def _share(labels: list[str], usual: set[float], is_named: re.Pattern[str]) -> float:
    """Of the labels that are usual on an axis. Naming its unit outweighs all else."""
    numbers = [re.fullmatch(_AMOUNT, label) for label in labels]
    if any(is_named.search(label) for label in labels):
        return 10.0
    return sum(float(each[1].replace(",", ".")) in usual for each in numbers if each) / max(len(labels), 1)


def _is_upright(table: Table, corner: int, labels: list[str], feedback: Feedback) -> bool:
    """The corner may name the row beside it as well as the column under it, so the numbers have a say."""
    timed, dated = (
        re.compile(r"\d[ _-]*(m|h|d|saat|мин|ч|分|時間|小[时時]|دقیقه|ساعت|روز)"),
        re.compile(r"%|^'?1(/| in )|\d[ _-]*(y|a|j(?!am)|年|лет|سال)|^(tr|rp|ari)"),
    )
    down = [_bare(label) for label in labels[:MOST_DURATIONS]]
    across = [_bare(each) for each in table.headings if _years(each) is not None or _is_duration(each)]
    lead = _share(down, USUAL_DURATIONS, timed) + _share(across, USUAL_PERIODS, dated)
    lead -= _share(across, USUAL_DURATIONS, timed) + _share(down, USUAL_PERIODS, dated)
    heading = table.headings[corner]
    said = 0 if heading == "T" else 1 if _is_duration_column(heading) else -1
    if not said and abs(lead) < 0.2:
        raise InputError(
            f"{table.source}: its first column could hold durations or return periods. Head it duration_min or "
            "return_period."
        )
    is_upright = lead + 0.6 * said > 0
    if said != (1 if is_upright else -1) and abs(lead) < 5:
        kinds = "durations" if is_upright else "return periods"
        feedback.warn(f"{table.source}: its rows were taken as {kinds}, by their numbers. Check that they are.")
    return is_upright


def _periods(table: Table, labels: list[str], feedback: Feedback) -> np.ndarray:
    periods: list[float] = []
    for label in labels:
        if re.fullmatch(r"1[.,]000", label):
            label = "1000"
        if not (years := _years(label)) or years in periods:
            raise InputError(f"{table.source}: {label!r} is no return period, or is listed twice. Correct it.")
        periods.append(years)
    is_fraction = max(periods) < 1 and all(re.fullmatch(_AMOUNT, _bare(label)) for label in labels)
    if is_fraction or any("%" in label or ONE_IN.fullmatch(_bare(label)) for label in labels):
        feedback.note(f"{table.source}: a probability p was read as the return period 1/p: 2 % is 50 years.")
    return (1 / np.array(periods)).round(2) if is_fraction else np.array(periods)


def _durations_down(table: Table, column: int) -> np.ndarray:
    heading_unit = minutes_per_unit(re.sub(r"^(duration|d\b)", "", _bare(table.headings[column])))
    durations, all_bare = [], True
    for row, cell in enumerate(table.cells(column)):
        amount, word = re.fullmatch(r"(.*?)[ -]*([^\W\d_]*):?", text.plain(cell)[:200]).groups()  # type: ignore[union-attr]
        cell_unit = minutes_per_unit(word)
        all_bare &= cell_unit is None
        duration_min = table.number(row, column, amount if cell_unit else cell) * (cell_unit or heading_unit or 1)
        if not 0 < duration_min < 1e6:
            raise table.error(row, column, "is not a duration. Give minutes above zero.")
        if duration_min in durations:
            raise table.error(row, column, "is listed twice. Keep one row for each duration.")
        durations.append(duration_min)
    return _checked(table, durations, all_bare and heading_unit in (None, 1))


def _durations_across(table: Table, corner: int, headings: list[str]) -> np.ndarray:
    named = [each for each in (table.headings[corner], *table.titles[-1:]) if re.search("(?i)dur|dauer|مدت", each)]
    usual_unit = next(filter(None, (minutes_per_unit(_bare(each)) for each in named)), 1)
    durations, all_bare = [], usual_unit == 1
    for heading, match in ((each, DURATION.fullmatch(_bare(each))) for each in headings):
        amount, word = match.groups() if match else ("0", "")
        all_bare &= not word
        duration_min = float(amount.replace(",", ".")) * (minutes_per_unit(word) or usual_unit)
        if not duration_min or duration_min in durations or re.fullmatch(r"[1-9]\d*[.,]\d{3}", amount):
            raise InputError(f"{table.source}: the duration {heading!r} is unclear or repeated. Write it as in 24 h.")
        durations.append(duration_min)
    return _checked(table, durations, all_bare)


def _checked(table: Table, durations: list[float], may_be_hours: bool) -> np.ndarray:
    if len(durations) < 2:
        raise InputError(
            f"{table.source}: has only one duration. Give several, best from 5 minutes to 24 hours, or --rain-24h-mm."
        )
    shortest, longest = min(durations), max(durations)
    if may_be_hours and (shortest < 1 or longest <= 12 or (24 in durations and longest < 300)):
        raise InputError(
            f"{table.source}: durations of {shortest:g} to {longest:g} look like hours. Head the column duration_h, "
            "or write the unit in each cell, as in 5 min."
        )
    return np.array(durations)
