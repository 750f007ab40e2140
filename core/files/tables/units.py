"""The units that headings and titles state."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from ... import text

FOOT_M = 0.3048


class Unit(NamedTuple):
    dimension: str
    size: float  # in metres, minutes and their like
    spelling: str


UNITS = {
    "m3/s": Unit("flow", 1, r"m\^?3 ?[/_ ]? ?s(?:ec)?(?:-1)?|cms|cumecs?|متر ?مکعب (?:بر|در) ثانیه"),
    "ft3/s": Unit("flow", FOOT_M**3, r"ft\^?3 ?[/_ ]? ?s(?:ec)?|cfs|cusecs?"),
    "l/s": Unit("flow", 1e-3, r"l ?[/_] ?s(?:ec)?|lps"),
    "m/m": Unit("slope", 1, r"m/m|ft/ft"),
    "%": Unit("slope", 0.01, r"%|pct|per ?cent"),
    "km2": Unit("area", 1, r"km\^?2|sq[ _.]*km"),
    "ha": Unit("area", 0.01, r"ha|hectares?"),
    "m2": Unit("area", 1e-6, r"m\^?2"),
    "mi2": Unit("area", 2.589988110336, r"mi\^?2|sq[ _.]*mi"),
    "acres": Unit("area", 0.0040468564224, r"ac|acres?"),
    "m3": Unit("volume", 1, r"m\^?3"),
    "km": Unit("length", 1000, r"km"),
    "m": Unit("length", 1, r"m|met(?:er|re)s?"),
    "cm": Unit("length", 0.01, r"cm|centimet(?:er|re)s?|سانتی[ \u200c]?متر"),
    "mm": Unit("length", 0.001, r"mm|millimet(?:er|re)s?|میلی[ \u200c]?متر"),
    "ft": Unit("length", FOOT_M, r"ft|feet|foot"),
    "in": Unit("length", 0.0254, r"in|inch(?:es)?"),
    "min": Unit("time", 1, r"mins?|minutes?"),
    "h": Unit("time", 60, r"h|hrs?|hours?"),
}
RAIN_MM = {"mm": 1.0, "0.1mm": 0.1, "cm": 10.0, "in": 25.4, "0.01in": 0.254, "l/s/ha": 0.36}

_ANY = "|".join(unit.spelling for unit in UNITS.values())
_ENDING = re.compile(rf"(.*?)(?:[ _,(\[]+(?:in )?|(?=%))({_ANY})\.? ?[\])]?")
_HOURLY = r"(?: ?(?:/|_|per|بر|در) ?| )(?:h|hrs?|hours?|ساعت)(?: ?\^?-1)?|h(?:r|-1)?"
_RAIN = re.compile(
    r"(?<![^\W_])(?:(?P<yield>l ?[/_] ?\(?s(?:ec)? ?[*·⋅/.x×_ ] ?ha)"
    r"|(?P<part>(?:0[.,]1|1/10|tenths?|tiende|دهم|0[.,]01|1/100|hundredths?)(?: of)?(?: an?)?[ _]?)?"
    rf"(?P<length>{'|'.join(UNITS[name].spelling for name in ('mm', 'cm', 'in'))})(?P<hourly>{_HOURLY})?)(?![^\W_])"
)
_NO_MEASURE = re.compile(r"|-+|no\.?|nr\.?|#|count|text|yrs?|years?|yr/ans|\d+[sdn]")  # the last: RDB's widths
_NOT_RAIN = re.compile(r"snow|evap|level|stage|height|elev|altit|resol|precis|accura|\btip|trace|nearest|from $")
_OTHER = re.compile(r"days?|k?pa|deg|°c?|m/s|ft/s|n/m2")


def named_unit(words: str) -> str | None:
    """The unit that this is the whole name of."""
    words = text.plain(words).casefold().strip("()[] ")
    return next((name for name, unit in UNITS.items() if re.fullmatch(unit.spelling, words)), None)


def split_unit(heading: str) -> tuple[str, str | None]:
    """`Span (ft)` and `span_ft` are the key `span` in `ft`."""
    match = _ENDING.fullmatch(text.plain(heading).casefold()[:200])
    return (text.key(match[1]), named_unit(match[2])) if match else (text.key(heading), None)


def conversion(unit: str | None, wanted: str | None) -> float | None:
    """None unless both measure the same thing."""
    if unit is None or wanted is None or UNITS[unit].dimension != UNITS[wanted].dimension:
        return None
    return UNITS[unit].size / UNITS[wanted].size


def is_unit(cell: str) -> bool:
    """Whether it can stand in a row of units."""
    words = cell.casefold().strip("[] ")
    words = words[1:-1] if words.startswith("(") and words.endswith(")") else words
    return bool(named_unit(words) or _RAIN.fullmatch(words.rstrip(")")) or _OTHER.fullmatch(words)) or _is_void(cell)


def _is_void(cell: str) -> bool:
    return bool(_NO_MEASURE.fullmatch(cell.casefold().strip("()[] ")))


def with_unit(heading: str, cell: str) -> str:
    """The heading with the cell under it in a row of units, unless that adds nothing."""
    own, unit = split_unit(heading)[1], named_unit(cell)
    is_repeated = own == unit if unit else text.key(heading).endswith(text.key(cell))
    return heading if _is_void(cell) or is_repeated else f"{heading} {cell}"


def rain_units(texts: Iterable[str], in_headings: bool = False) -> set[str]:
    """Those that the texts state: keys of RAIN_MM, which end in /h for an intensity."""
    found = set()
    for words in (text.plain(each).casefold()[:500] for each in texts):
        for match in _RAIN.finditer(words):
            if not _is_stated(match, words[: match.start()], words[match.end() :], in_headings):
                continue
            part = "" if not match["part"] else "0.01" if re.search("01|100|hun", match["part"]) else "0.1"
            unit = "l/s/ha" if match["yield"] else f"{part}{named_unit(match['length'])}"
            if unit in RAIN_MM:
                found.add(unit + "/h" * bool(match["hourly"]))
    return found


def _is_stated(match: re.Match[str], before: str, after: str, in_heading: bool) -> bool:
    """Not the word in, the months of dd/mm/yy, an amount such as 650 mm, or the unit of something else."""
    is_set_off = re.match(r" ?[\])]", after) or (in_heading and not after.strip(" ."))
    if match["length"] == "in" and not (is_set_off or match["part"] or re.match(r" ?(/|_|per)", match["hourly"] or "")):
        return False
    if re.match(r"[-/.:]?(dd|yy|ss)", after) or re.search(r"(dd|yy|hh)[-/.:]$", before):
        return False
    if in_heading:
        return True
    is_amount = re.search(r"\d ?$", before) or (match["part"] and not re.search(r"([(\[]|\bin|units?\W*) ?$", before))
    return not is_amount and not _NOT_RAIN.search(re.split(r"[,;]|rain|precip", before)[-1])


def without_rain_unit(heading: str) -> str:
    return re.sub(r"[ _,(\[]*\0[ )\].]*", " ", _RAIN.sub(_cut, heading.casefold())).strip()


def _cut(match: re.Match[str]) -> str:
    return match[0] if match[0] == "in" and re.match(r" \w", match.string[match.end() :]) else "\0"


def spelled(unit: str) -> str:
    return "inches" if unit == "in" else unit


def is_intensity(unit: str) -> bool:
    return unit.endswith(("/h", "/ha"))


def millimetres(unit: str) -> float:
    """Millimetres, or mm/h, in one of it."""
    return RAIN_MM[unit.removesuffix("/h")]
