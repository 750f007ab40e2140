"""The lines of a calculation sheet: an equation, the numbers put in, and the result.

What is printed is also what is computed, and it is compared with the stored result. So a sheet never shows an equation
beside a number that it does not give, whatever was edited.
"""

import ast
import math
import operator
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from types import EllipsisType
from typing import NamedTuple

from markupsafe import Markup, escape

from .catalog.records import or_nan

TOLERANCE = 0.002
NOT_STORED = ...  # the results have no field for this value; None means that the field is empty
StoredValue = float | EllipsisType | None
_OPERATORS: dict[type, Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
}
_FUNCTIONS: dict[str, Callable[..., float]] = {"max": max, "min": min, "log": math.log10}
_SYMBOL = re.compile(r"\b(?!(?:max|min|log)\()[^\W\d]\w*")
_POWER = re.compile(r"\^(?:(−?[\d.]*\d|\{\d+\}|\w+)|\[([^\]]*)\])")
Formula = Callable[[Mapping[str, float]], float]


@lru_cache(maxsize=1024)
def figure(value: float | None) -> str:
    """Writes four significant figures, and never an exponent."""
    value = or_nan(value)
    shown = f"{value:.4g}"
    if "e" in shown:
        shown = f"{value:.0f}" if abs(value) > 1 else f"{value:.8f}".rstrip("0").rstrip(".")
    return "–" if shown == "nan" else shown.replace("-", "−")


def fixed(value: float, decimals: int) -> str:
    return "–" if value != value else f"{value:.{decimals}f}".replace("-", "−")


def _shown(symbol: str, value: float) -> str:
    """Symbols that start with Z are levels, and keep their millimetres."""
    return fixed(value, 3) if symbol[0] == "Z" else figure(value)


def _calculation(node: ast.expr) -> Formula:
    match node:
        case ast.Constant(value=int(number) | float(number)):
            return lambda _: number
        case ast.Name(id=name):
            return operator.itemgetter(name)
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            inner = _calculation(operand)
            return lambda values: -inner(values)
        case ast.BinOp(left=left, op=op, right=right):
            first, apply, second = _calculation(left), _OPERATORS[type(op)], _calculation(right)
            return lambda values: apply(first(values), second(values))
        case ast.Call(func=ast.Name(id=name), args=arguments):
            function, parts = _FUNCTIONS[name], [_calculation(each) for each in arguments]
            return lambda values: function(*(part(values) for part in parts))
    raise ValueError(f"{ast.unparse(node)} is not arithmetic")


@lru_cache(maxsize=1024)
def _parsed(formula: str) -> tuple[Formula, tuple[str, ...], str, str]:
    """The calculation, its symbols, its text in symbols, and that with a slot for each symbol's number."""
    python = formula.translate(str.maketrans({"×": "*", "−": "-", "^": "**", "[": "(", "]": ")"}))
    symbols = tuple(dict.fromkeys(_SYMBOL.findall(formula)))
    slots = _SYMBOL.sub(lambda match: f"{{{symbols.index(match[0])}}}", formula)
    in_symbols, in_numbers = (
        _POWER.sub(r"⟨\1\2⟩", each)
        for each in (formula.replace(" × ", " "), slots.replace(" × ", "×").replace(" / ", "/"))
    )
    return _calculation(ast.parse(python, mode="eval").body), symbols, in_symbols, in_numbers


def _html(steps: str) -> Markup:
    return escape(steps).replace("⟨", Markup("<sup>")).replace("⟩", Markup("</sup>"))


class Line(NamedTuple):
    label: str
    steps: Markup  # from the symbol to the last equals sign
    result: str
    stored: str = ""  # what the results hold, if that is something else


@dataclass
class Calculation:
    """The lines of one method. A symbol keeps its value for the lines below it, and is NaN if it is not known."""

    title: str = ""
    values: dict[str, float] = field(default_factory=dict)
    lines: list[Line] = field(default_factory=list)
    note: str = ""

    def know(self, **values: float | None) -> None:
        """Gives symbols their values, without printing a line."""
        self.values |= {symbol: or_nan(value) for symbol, value in values.items()}

    def given(self, label: str, symbol: str, value: float | None, unit: str = "") -> None:
        value = self.values[symbol] = or_nan(value)
        if not math.isnan(value):
            self.lines.append(Line(label, escape(symbol), f"{_shown(symbol, value)} {unit}".strip()))

    def equation(
        self, label: str, equation: str, unit: str = "", stored: StoredValue = NOT_STORED, /, **values: float | None
    ) -> float:
        """`equation` is as printed, with × − / ^, and square brackets round a long exponent.

        The lines below use `stored` if there is one, as the study did.
        """
        symbol, _, formula = equation.partition(" = ")
        calculate, symbols, in_symbols, in_numbers = _parsed(formula)
        self.know(**values)
        numbers = [self.values.get(each, math.nan) for each in symbols]
        try:
            result = math.nan if math.isnan(sum(numbers)) else float(calculate(self.values))
        except (ArithmeticError, ValueError):
            result = math.nan
        shown = [f"({text})" if text[0] == "−" else text for text in map(_shown, symbols, numbers)]
        steps = in_symbols if symbols == (formula,) else f"{in_symbols} = {in_numbers.format(*shown)}"
        return self._add(label, symbol, steps, result, unit, stored)

    def sum_of_products(
        self,
        label: str,
        equation: str,
        pairs: Iterable[tuple[float, float]],
        unit: str = "",
        stored: StoredValue = NOT_STORED,
        *,
        over: float = 1.0,
        rest: float = 0.0,
    ) -> float:
        """Adds the line (Σ a b + rest) / over."""
        pairs = list(pairs)
        symbol, _, formula = equation.partition(" = ")
        terms = " + ".join([f"{figure(a)}×{figure(b)}" for a, b in pairs] + [figure(rest)] * bool(rest)) or "0"
        terms = terms if abs(over - 1) < 1e-6 else f"({terms}) / {figure(over)}"
        result = (sum(a * b for a, b in pairs) + rest) / over if over else math.nan
        return self._add(label, symbol, f"{formula} = {terms}", result, unit, stored)

    def _add(self, label: str, symbol: str, steps: str, result: float, unit: str, stored: StoredValue) -> float:
        value = result if isinstance(stored, EllipsisType) else or_nan(stored)
        if math.isnan(result + value):
            self.given(label, symbol, value, unit)
            return value
        self.values[symbol] = value
        agrees = abs(result - value) <= (0.002 if symbol[0] == "Z" else TOLERANCE * abs(value) + 1e-6)
        held = f"{_shown(symbol, value)} {unit}".strip()
        results = (held, "") if agrees else (f"{_shown(symbol, result)} {unit}".strip(), held)
        self.lines.append(Line(label, _html(f"{symbol} = {steps}"), *results))
        return value
