"""A legend above a record, which explains each column as in `RH = Hourly precipitation amount (in 0.1 mm)`."""

import re
from collections.abc import Sequence

ENTRY = re.compile(r"#? ?([\w-]{1,20}) ?[=:] ")


def legend_of(heading: str, titles: Sequence[str]) -> list[str]:
    """The lines that explain this column. Empty if there are none."""
    lines, is_own = [], False
    for title in titles:
        if entry := ENTRY.match(title):
            is_own = entry[1].casefold() == heading.casefold()
        if is_own:
            lines.append(title)
    return lines


def is_rain_depth(legend: Sequence[str]) -> bool:
    return bool(re.search(r"(precipitation|rainfall) (amount|depth)", " ".join(legend), re.IGNORECASE))


def trace_code(legend: Sequence[str]) -> float | None:
    """The value that stands for too little to measure, as in `-1 for <0.05 mm`."""
    stated = re.search(r"(-\d{1,4}) (?:for|voor|=) ?(?:<|trace)", " ".join(legend))
    return float(stated[1]) if stated else None
