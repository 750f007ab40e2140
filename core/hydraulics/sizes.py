"""A culvert's size as people write it. QGIS imports this for its labels, so it keeps to Python 3.9."""

from __future__ import annotations

import re
from dataclasses import dataclass

from .shapes import STRUCTURES, is_pipe, is_round

BRIDGE = "bridge or special study"

OTHER_NAMES = {
    **dict.fromkeys(("circle", "concrete-pipe", "rcp"), "pipe"),
    **dict.fromkeys(("rcb", "rcbc", "box-culvert"), "box"),
    "cmp": "metal-pipe",
    "hdpe": "plastic-pipe",
}
UNIT_MARKS = {'"': " in ", "″": " in ", "”": " in ", "'": " ft ", "′": " ft ", "’": " ft "}
AMERICAN_BOXES = ("rcb", "rcbc")  # plans give them in whole feet, and leave out the unit
METRES = {"m": 1.0, "mm": 0.001, "in": 0.0254, "ft": 0.3048}
_NUMBER = r"(\d+(?:\.\d+)?)"
_SIZE = re.compile(
    rf"(?:(\d+)-? ?cells? )?{_NUMBER}(?: ?x ?{_NUMBER})?(?: ?x ?{_NUMBER})? ?(?:(mm|m|in|ft) )? ?([a-z -]+?)"
)


def structure_named(name: str) -> str | None:
    word = re.sub(r"[ _]+", "-", name.strip().lower())
    words = (word, word.removesuffix("s"), word.removesuffix("es"), word.removesuffix("-pipe"))
    return next((OTHER_NAMES.get(each, each) for each in words if each in (*STRUCTURES, *OTHER_NAMES)), None)


@dataclass(frozen=True)
class Size:
    structure: str
    span_m: float
    rise_m: float
    barrels: int = 1

    @property
    def label(self) -> str:
        return self._written(f"{self.span_m:.6g}", f"{self.rise_m:.6g}", "m")

    @property
    def us_label(self) -> str:
        """Pipes and ellipses in inches, and the rest in feet."""
        unit, decimals = ("in", 1) if is_pipe(self.structure) else ("ft", 2)
        span, rise = (f"{round(each / METRES[unit], decimals):g}" for each in (self.span_m, self.rise_m))
        return self._written(span, rise, unit)

    def _written(self, span: str, rise: str, unit: str) -> str:
        count = f"{self.barrels} × " if is_round(self.structure) else f"{self.barrels}-cell "
        sides = span if is_round(self.structure) else f"{span} × {rise}"
        return f"{count if self.barrels > 1 else ''}{sides} {unit} {self.structure.replace('-', ' ')}"

    def is_like(self, other: Size) -> bool:
        gap_m = max(abs(self.span_m - other.span_m), abs(self.rise_m - other.rise_m))
        return (self.structure, self.barrels) == (other.structure, other.barrels) and gap_m < 0.002

    def changed(self, structure: str, span_m: float | None, rise_m: float | None, barrels: float | None) -> Size:
        """With the parts that are given. Raises ValueError with the reason."""
        kind = structure_named(structure or self.structure)
        if kind is None:
            raise ValueError(f"has the structure {structure or self.structure!r}. Give one of {', '.join(STRUCTURES)}")
        if is_round(kind):
            if span_m and rise_m and span_m != rise_m:
                raise ValueError("is a pipe whose span and rise differ. Make them equal, or the structure a box")
            span_m = rise_m = span_m or rise_m or self.span_m
        return Size(kind, span_m or self.span_m, rise_m or self.rise_m, int(barrels or self.barrels))


def _plain(label: str) -> str:
    """Rewrites the signs of plans, so that `2 @ 6' x 4' box` becomes `2 x 6 x 4 ft box`."""
    words = re.sub(r"[×*@]", "x", label.lower().replace(",", "."))
    words = " ".join(words.translate(str.maketrans(UNIT_MARKS)).split())
    return re.sub(r" ?(mm|m|in|ft) ?(x ?[\d.]+ ?\1)\b", r" \2", words)


def parse_size(label: str) -> Size | None:
    """None for a bridge. Raises ValueError with the reason."""
    words = _plain(label)
    if words in ("bridge", BRIDGE):
        return None
    if (match := _SIZE.fullmatch(words)) and (structure := structure_named(match[6])):
        cells, *typed, unit, name = match.groups()
        unit = unit or ("ft" if name in AMERICAN_BOXES and "." not in words else "m")
        numbers, wanted = [float(each) for each in typed if each], 1 if is_round(structure) else 2
        barrels = numbers.pop(0) if len(numbers) == wanted + 1 and not cells else float(cells or 1)
        sizes_m = [round(each * METRES[unit], 6) for each in numbers]
        if len(numbers) == wanted and barrels in range(1, 51) and all(0.1 <= each <= 30 for each in sizes_m):
            return Size(structure, sizes_m[0], sizes_m[-1], int(barrels))
    raise ValueError("is no size of 0.1 to 30 m. Write it as 1.2 m pipe, 2 x 36 in metal pipe or 2-cell 3 x 2 m box")


def in_us_units(label: str) -> str:
    """Any other text stays as it is."""
    try:
        size = parse_size(label)
    except ValueError:
        return label
    return size.us_label if size else label
