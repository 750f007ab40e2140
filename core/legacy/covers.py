"""The built-in lookups as version 0.1 had them, with wetlands and lakes taken as saturated."""

from collections.abc import Mapping
from dataclasses import replace

from ..runoff.cover import CoverClass

FIRST_CURVE_NUMBERS = {"worldcover": {"80": 100, "90": 80, "95": 98}, "nlcd": {"11": 100, "90": 98, "95": 98}}


def first_covers(covers: Mapping[str, CoverClass], lookup: object) -> dict[str, CoverClass]:
    numbers = FIRST_CURVE_NUMBERS.get(lookup, {}) if isinstance(lookup, str) else {}
    return {**covers} | {code: replace(covers[code], cn=(cn,) * 4, c_class="water") for code, cn in numbers.items()}
