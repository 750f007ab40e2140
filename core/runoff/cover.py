"""Curve numbers from land cover and hydrologic soil group."""

import re
from dataclasses import dataclass
from functools import cache

from .. import constants

GROUPS = "ABCD"
# HYSOGs250m (Ross and others 2018).
SOIL_CODES = {"1": "A", "2": "B", "3": "C", "4": "D", "11": "A/D", "12": "B/D", "13": "C/D", "14": "D/D"}
# Rasters made from SSURGO mostly go on like this, but no standard says so.
USUAL_DUAL_CODES = {"5": "A/D", "6": "B/D", "7": "C/D"}
SOIL_CODES |= USUAL_DUAL_CODES
STORING_CLASSES = ("wetland", "lake", "open water")
CurveNumbers = tuple[float | None, ...]  # for groups A to D


@dataclass(frozen=True)
class Tr55Class:
    name: str  # use, treatment and condition
    cn: CurveNumbers
    kerby_n: float
    sheet_n: float
    c_class: str


@cache
def tr55_classes() -> dict[str, Tr55Class]:
    classes = {}
    for row in constants.rows(__package__, "tr55_classes.csv"):
        name = ", ".join(filter(None, (row["use"], row["treatment"], row["condition"])))
        cn = tuple(float(row[group]) if row[group] else None for group in GROUPS)
        classes[name] = Tr55Class(name, cn, float(row["kerby_n"]), float(row["sheet_n"]), row["c_class"])
    return classes


def c_class_of(own: str, tr55_class: str) -> str:
    """A cover's row in the tables of C: the lookup's, or else its class's."""
    return own or (tr55_classes()[tr55_class].c_class if tr55_class in tr55_classes() else "")


@cache
def nearest_class(cn: CurveNumbers) -> Tr55Class | None:
    """Most lookups are rows of TR-55, so the four numbers tell the cover in any language."""
    known = [(group, value) for group, value in enumerate(cn) if value is not None]
    fitting = [each for each in tr55_classes().values() if all(each.cn[group] for group, _ in known)]

    def distance(each: Tr55Class) -> float:
        return sum(((each.cn[group] or 0) - value) ** 2 for group, value in known)

    return min(fitting, key=distance) if known else None


@dataclass(frozen=True)
class CoverClass:
    name: str
    cn: CurveNumbers
    runoff_c: float | None = None
    manning_n: float | None = None
    c_class: str = ""  # its row in the tables of Rational C
    named_class: Tr55Class | None = None
    kerby_n: float | None = None

    @property
    def tr55_class(self) -> Tr55Class | None:
        return self.named_class or nearest_class(self.cn)

    @property
    def stores_water(self) -> bool:
        """Only a class that the lookup names counts, since paving has the same curve numbers as water."""
        return self.named_class is not None and self.named_class.name in STORING_CLASSES

    def cn_on(self, group: str | None) -> float | None:
        if group is None:  # soil maps leave out paving, where the soil does not matter, and wet ground, which is D
            return self.cn[-1] if len(set(self.cn)) == 1 or self.stores_water else None
        return self.cn[GROUPS.index(group)]


def built_in_covers(scheme: str) -> dict[str, CoverClass]:
    covers = {}
    for row in constants.rows(__package__, f"cn_{scheme}.csv"):
        named = tr55_classes()[row["tr55_class"]]
        cn = tuple(float(row[group]) for group in GROUPS) if "A" in row else named.cn
        covers[row["code"]] = CoverClass(row["name"], cn, c_class=row.get("c_class", named.c_class), named_class=named)
    return covers


def soil_group(text: str, drained: bool) -> str | None:
    """A to D from a letter, a dual group or a HYSOGs code. A dual group is D unless the land is drained."""
    match = re.fullmatch(r"([ABCD])(\s*[/-]?\s*D)?", SOIL_CODES.get(text, text).strip().upper())
    if not match:
        return None
    return "D" if match[2] and not drained else match[1]
