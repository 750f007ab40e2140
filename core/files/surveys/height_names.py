"""The headings and field names that mean a height."""

import re
from collections.abc import Sequence

from ... import text
from ..height_units import METRES_PER_UNIT
from ..tables.units import split_unit

HEIGHT = re.compile(
    r"(point|spot|ground|contour|ortho(metric)?)?(z|h|el|elev|elevation|height|level|alt|altitude|rl)"
    r"|contour|z(coord(inate)?|value)|h(ö|oe?)he|hoogte|h(ö|ø|o)j?y?de?|cot[ae]|quota|kot|altura|ارتفاع|標高"
)


def height_columns(headings: Sequence[str], named: Sequence[str]) -> list[int]:
    """Those that the user named. With none of them among the headings, those that mean a height."""
    keys = [text.key(name) for name in named]
    chosen = [column for column, heading in enumerate(headings) if text.key(heading) in keys]
    return chosen or [column for column, heading in enumerate(headings) if HEIGHT.fullmatch(split_unit(heading)[0])]


def is_named(heading: str, named: Sequence[str]) -> bool:
    return text.key(heading) in map(text.key, named)


def unit_in(heading: str) -> str | None:
    """`ELEV_FT` and `Height (ft)` are in feet."""
    unit = split_unit(heading)[1]
    return unit if unit in METRES_PER_UNIT else None
