"""A catchment's curve number, weighted by area from its parts."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from math import nan
from typing import Literal

from .cover import CoverClass, soil_group


@dataclass(frozen=True)
class Part:
    """One cover on one soil. A part without a curve number says why in `gap`."""

    cover: str
    name: str
    group: str | None
    share: float
    cn: float | None
    runoff_c: float | None = None
    manning_n: float | None = None
    gap: str = ""
    c_class: str = ""
    tr55_class: str = ""
    kerby_n: float | None = None
    sheet_n: float | None = None  # `manning_n`, or else the class's
    stores_water: bool = False


Quantities = Literal["cn", "runoff_c", "manning_n", "kerby_n", "sheet_n"]


def weighted(parts: list[Part], quantity: Quantities) -> float:
    """Gives the mean over the parts that have a value: a gap is left out, never counted as 0."""
    known = [(part.share, value) for part in parts if (value := getattr(part, quantity)) is not None]
    return sum(share * value for share, value in known) / sum(share for share, _ in known) if known else nan


def coverage(parts: list[Part], quantity: Quantities = "cn") -> float:
    return min(sum(part.share for part in parts if getattr(part, quantity) is not None), 1.0)


def cover_parts(
    shares: Mapping[tuple[str, ...], float],
    covers: Mapping[str, CoverClass],
    soils: Mapping[str, str] | None,
    drained: bool,
) -> list[Part]:
    """`shares` is by cover code and soil code; `soils` turns soil codes into groups, if they are not groups already."""
    merged: dict[tuple[str, str | None, str], float] = defaultdict(float)
    for (code, soil), share in shares.items():
        group = soil_group(soil if soils is None else soils.get(soil, ""), drained)
        merged[code, group, "" if group else soil] += share
    parts = []
    for (code, group, soil), share in merged.items():
        cover = covers.get(code)
        if cover is None:
            parts.append(Part(code, "", group, share, None, gap=f"cover {code}" if code else "no land cover"))
            continue
        cn = cover.cn_on(group)
        gap = f"cover {code} on {group}" if group else f"soil {soil}" if soil else "no soil"
        values = cn, cover.runoff_c, cover.manning_n
        part = Part(
            code, cover.name, group, share, *values, "" if cn else gap, cover.c_class, stores_water=cover.stores_water
        )
        if kind := cover.tr55_class:
            kerby_n, sheet_n = cover.kerby_n or kind.kerby_n, cover.manning_n or kind.sheet_n
            part = replace(part, tr55_class=kind.name, kerby_n=kerby_n, sheet_n=sheet_n)
        parts.append(part)
    return sorted(parts, key=lambda part: -part.share)


def raster_parts(shares: Mapping[tuple[str, ...], float]) -> list[Part]:
    """From a raster of curve numbers: one part for each whole number."""
    share_of: dict[str, float] = defaultdict(float)
    sum_of: dict[str, float] = defaultdict(float)
    for (code,), share in shares.items():
        if code and 1 <= float(code) <= 100:
            value, code = float(code), str(round(float(code)))
            sum_of[code] += share * value
        share_of[code] += share
    parts = [
        Part(code, "", None, share, sum_of[code] / share)
        if code in sum_of
        else Part(code, "", None, share, None, gap=f"value {code}" if code else "no data")
        for code, share in share_of.items()
    ]
    return sorted(parts, key=lambda part: -part.share)
