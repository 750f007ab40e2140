"""Numbers and names as a reviewer reads them: in the study's units, and in words."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, lru_cache
from math import isnan

import numpy as np

from ..calculation import figure, fixed
from ..catalog import FLAGS, LAYERS, TOOLS
from ..catalog.criteria import CRITERIA
from ..catalog.culverts import Sizing
from ..catalog.decisions import ADDED, DECIDABLE, MOVED, Decision, Overrides
from ..catalog.quantities import Quantity as Q
from ..catalog.records import Field, Record, or_nan
from ..study.crossing import Crossing
from ..study.study import Study
from ..study.units import Units
from .charts import Axis

MISSING = "–"
LEVEL_ENDINGS = ("elev_m", "invert_m", "grade_m", "elev_min_m", "elev_max_m")
CONVERTED = (
    *(Q.FLOW_PER_DEPTH, Q.UNIT_PEAK, Q.FLOW, Q.VELOCITY, Q.INTENSITY),
    *(Q.AREA, Q.SMALL_AREA, Q.SURFACE, Q.VOLUME, Q.DEPTH, Q.LENGTH),
)
BY_UNIT = {quantity.unit: quantity for quantity in CONVERTED}
AMOUNT = re.compile(rf"(?<![\w.,])(−?\d[\d,]*(?:\.\d+)?) ({'|'.join(BY_UNIT)})(?![\w/])")
# In SI and in US units.
DECIMALS = {
    **dict.fromkeys((Q.ANGLE, Q.WHOLE, Q.YEARS, Q.SURFACE, Q.PRESSURE), (0, 0)),
    **dict.fromkeys((Q.VELOCITY, Q.VOLUME, Q.MINUTES), (1, 1)),
    Q.LENGTH: (2, 2),
    Q.FLOW: (2, 1),
    Q.AREA: (3, 1),
    Q.DEPTH: (1, 2),
    Q.SLOPE: (3, 3),
}


class Fact:
    """It puts the values of fields into a pattern, and is left out if any of them is missing."""

    def __init__(self, label: str, *fields: Field, pattern: str = "{}", unless_zero: bool = False) -> None:
        self.label = label
        self.fields = fields
        self.pattern = pattern
        self.unless_zero = unless_zero


@cache
def _titles() -> dict[str, str]:
    tools = {name: tool.title.lstrip("0123456789. ") for name, tool in TOOLS.items()}
    layers = {name: layer.label for name, layer in LAYERS.items()}
    fields = {field.name: field.label for layer in reversed(LAYERS.values()) for field in layer.fields}
    parameters = [option for tool in reversed(TOOLS.values()) for option in tool.parameters]
    return tools | layers | fields | {option.flag: option.label.removeprefix("Or ") for option in parameters}


@lru_cache(maxsize=512)
def in_words(text: str) -> str:
    """Names options, fields and layers by the titles that the dialogs and the workbook give them."""

    def with_titles(match: re.Match[str]) -> str:
        words = (match[1] or match[0]).split()
        return " ".join(f"“{_titles()[word]}”" if word in _titles() else word for word in words)

    code, _, rest = text.partition(": ")
    text = f"{FLAGS[code].title}: {rest}" if code in FLAGS else text
    return re.sub(r"`([^`]*)`|(?<= )--[a-z][a-z0-9-]*[a-z0-9]", with_titles, text)


def cost(value: float | None) -> str:
    """Gives three figures, which is more than the prices know."""
    return MISSING if value is None else f"{float(f'{value:.3g}'):,.0f}"


def faults(failing: str, most: int | None = None) -> str:
    """Puts the codes of the criteria that are not met into words."""
    return ", ".join(dict.fromkeys(CRITERIA[code].fault for code in failing.split(";")[:most] if code in CRITERIA))


def formats_of(study: Study) -> "Formats":
    return Formats(study.presentation.units.is_us)


@dataclass(frozen=True)
class Formats(Units):
    def number(self, value: float | None, quantity: Q, decimals: int | None = None) -> str:
        """Writes a number for a column, without its unit."""
        usual = DECIMALS.get(quantity, (2, 2))[self.is_us]
        return fixed(self.of(or_nan(value), quantity), usual if decimals is None else decimals)

    def cell(self, record: Record | Crossing, field: Field, decimals: int | None = None) -> str:
        return self.number(record[field], field.quantity, decimals)

    def amount(self, value: float | None, quantity: Q, is_level: bool = False) -> str:
        if value is None or isnan(value):
            return MISSING
        if quantity is Q.ANGLE:
            return f"{fixed(value, 0)}°"
        shown = fixed(self.of(value, quantity), 2) if is_level else figure(self.of(value, quantity))
        return shown if quantity is Q.SLOPE else f"{shown} {self.unit(quantity)}".strip()

    def value(self, record: Record | Crossing, field: Field, rounded: bool = False) -> str:
        """Writes a field's value with its unit."""
        value = record[field]
        quantity = field.quantity
        if isinstance(value, str):
            return (self.size(value) if field.name == Sizing.culvert.name else value) or MISSING
        if rounded and value is not None and quantity in DECIMALS and quantity not in (Q.ANGLE, Q.SLOPE, Q.AREA):
            return f"{self.number(value, quantity)} {self.unit(quantity)}".strip()
        return self.amount(value, quantity, field.name.endswith(LEVEL_ENDINGS))

    def facts(self, record: Record | Crossing, wanted: Iterable[Fact], rounded: bool = False) -> list[tuple[str, str]]:
        rows = []
        for fact in wanted:
            values = [self.value(record, field, rounded) for field in fact.fields]
            if MISSING not in values and (record[fact.fields[0]] or not fact.unless_zero):
                rows.append((fact.label, fact.pattern.format(*values)))
        return rows

    def decided(self, decision: Decision, computed: bool = False) -> str:
        """Writes the decided value, or the one that it replaced. An entered number keeps its digits."""
        value = decision.computed if computed else decision.value
        declared = DECIDABLE.get(decision.field)
        with suppress(ValueError):
            if declared and declared.limits:
                if not computed and self.unit(declared.quantity) == declared.quantity.unit:
                    return f"{value} {declared.quantity.unit}".strip()
                return self.amount(float(value), declared.quantity, declared.name.endswith(LEVEL_ENDINGS))
            if decision.field in (ADDED, MOVED):
                return ", ".join(f"{float(axis):.8g}" for axis in value.split()) or MISSING
        return (self.size(value) if declared is Overrides.culvert else value) or MISSING

    def converted(self, text: str) -> str:
        """Gives our own prose with its amounts in the units to show."""

        def convert(match: re.Match[str]) -> str:
            value = float(match[1].replace(",", "").replace("−", "-"))
            return self.amount(value, BY_UNIT[match[2]], match[2] == "m" and abs(value) > 30)

        return AMOUNT.sub(convert, text) if self.is_us else text

    def prose(self, text: str) -> str:
        return self.converted(in_words(text))

    def axis(
        self, title: str, quantity: Q, values: np.ndarray | Sequence[float], count: int = 5, tight: bool = False
    ) -> Axis:
        """Makes an axis for values that are in SI."""
        shown = Axis.around(self.labelled(title, quantity), self.of(np.asarray(values, float), quantity), count, tight)
        return shown.scaled(1 / self.of(1.0, quantity))
