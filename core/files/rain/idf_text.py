"""Rainfall given as equations or as 24-hour depths, turned into IDF tables."""

import re
from collections.abc import Sequence

import numpy as np

from ... import text
from ...errors import InputError
from ...feedback import Feedback
from ...rainfall.formula import GRID_MIN, Formula, tabulate
from ...rainfall.idf import IdfTable, beyond_world_record
from ...rainfall.storms import DAY_MIN
from ..tables.table import Table
from .idf_checks import SHAPE_MIN, check_shape, check_time_unit, to_mm_h

USUAL_RANGE_MIN = (5.0, DAY_MIN)
PERIOD = r"(?:T ?=? ?)?(\d+(?:\.\d+)?) ?(?:y|yrs?|years?)? ?[:=]"


def daily_idf(typed: str, periods: Sequence[float]) -> IdfTable:
    """A table with the one duration of 24 hours. `periods` are those wanted, for a depth that names none."""
    plain, number = text.plain(typed), r"(\d+(?:\.\d+)?)"
    if re.fullmatch(number, plain) and len(periods) == 1:
        plain = f"{periods[0]:g}:{plain}"
    pair = rf"{PERIOD} ?{number}(?: ?mm)?"
    pairs = sorted((float(period), float(depth)) for period, depth in re.findall(pair, plain))
    if not re.fullmatch(rf"{pair}(?:[,; ]+{pair})*[,; ]*", plain) or not np.all(pairs):
        raise InputError(
            f"--rain-24h-mm: {typed!r} does not give each depth its return period, as in 10: 85, 100: 130."
        )
    years, depth_mm = np.array(pairs).T
    if (np.diff(years) == 0).any() or (np.diff(depth_mm) < 0).any():
        raise InputError("--rain-24h-mm: a return period is repeated, or a rarer rain is the smaller. Correct it.")
    if depth_mm[-1] < 12 or beyond_world_record(depth_mm, DAY_MIN).any():
        raise InputError(f"--rain-24h-mm: {depth_mm[-1]:g} mm cannot be a day's design rain. Give millimetres.")
    return IdfTable(np.array([DAY_MIN]), years, depth_mm[None, :] / 24)


def typed_idf(
    typed: str, periods: Sequence[float], valid_min: Sequence[float] | None, unit: str, feedback: Feedback
) -> IdfTable:
    label, formulas = "--idf-equation", {}
    parts = [
        part.strip() for part in text.plain(typed.replace("²", "^2").replace("\n", ";")).split(";") if part.strip()
    ]
    for part in parts:
        named = re.match(PERIOD, part)
        formula = _formula(label, part[named.end() :] if named else part)
        if named and 0 < float(named[1]) not in formulas:
            formulas[float(named[1])] = formula
        elif not named and len(parts) == 1 and ("T" in formula.names or len(periods) == 1):
            formulas = dict.fromkeys({*periods, 2.0} if "T" in formula.names else periods, formula)  # 2 is for Tc
        else:
            raise InputError(f"{label}: {part!r} needs T, or a return period of its own, as in 10: 3591/(t+93).")
    if valid_min is None:
        feedback.warn(f"{label} was taken to hold from 5 minutes to 24 hours. If it does not, give --idf-range-min.")
    return _tabulated(label, formulas, valid_min or USUAL_RANGE_MIN, unit, feedback)


def fitted_idf(table: Table, unit: str, feedback: Feedback) -> IdfTable:
    """From a table of equations; if it is ranked, from the best."""
    rank = table.find("rank")
    ranks = np.zeros(len(table.rows)) if rank is None else np.nan_to_num(table.numbers(rank), nan=np.inf)
    rows = np.flatnonzero(ranks == ranks.min())
    periods = table.numbers(table.require("return_period"), 0.01, required=True)[rows]
    if len(set(periods)) < len(periods):
        raise InputError(f"{table.source}: has two equations for one return period. Keep one, or rank them.")
    cells = table.cells(table.require("formula"))
    formulas = {
        float(period): _formula(f"{table.source}, row {table.rows[row][0]}", text.plain(cells[row]))
        for period, row in zip(periods, rows, strict=True)
    }
    ends = [table.numbers(table.require(name), 0.1, 86_400, True)[rows] for name in ("shortest_min", "longest_min")]
    return _tabulated(str(table.source), formulas, (ends[0].max(), min(ends[1].min(), GRID_MIN[-1])), unit, feedback)


def _formula(label: str, typed: str) -> Formula:
    try:
        return Formula(typed)
    except ValueError as reason:
        raise InputError(f"{label}: {typed.strip()!r} {reason}. Write it as in 1200*T^0.2/(t+10)^0.8.") from None


def _tabulated(
    label: str, formulas: dict[float, Formula], valid_min: Sequence[float], unit: str, feedback: Feedback
) -> IdfTable:
    if not formulas or len(valid_min) != 2 or valid_min[0] >= valid_min[1]:
        raise InputError(f"{label}: needs an equation, and a range from the shortest duration to the longest.")
    periods, valid = np.array(sorted(formulas)), (float(valid_min[0]), float(valid_min[1]))

    def intensity_mm_h(duration_min: np.ndarray) -> np.ndarray:
        return to_mm_h(np.column_stack([formulas[each](duration_min, each) for each in periods]), duration_min, unit)

    with np.errstate(all="ignore"):
        in_hours = np.column_stack([formulas[period](SHAPE_MIN / 60, period) for period in periods])
        readings = [intensity_mm_h(SHAPE_MIN), to_mm_h(in_hours, SHAPE_MIN, unit)]
    check_time_unit(
        IdfTable(SHAPE_MIN, periods, readings[0]), IdfTable(SHAPE_MIN, periods, readings[1]), label, unit, feedback
    )
    checked_min = np.geomspace(*valid, 12).round(1)
    if not (intensity_mm_h(np.geomspace(*valid, 500)) > 0).all():
        raise InputError(f"{label}: gives no rain somewhere from {valid[0]:g} to {valid[1]:g} minutes. Check it.")
    check_shape(IdfTable(checked_min, periods, intensity_mm_h(checked_min)), label, unit, feedback)
    first, depth_mm = tabulate(intensity_mm_h(GRID_MIN) * GRID_MIN[:, None] / 60, GRID_MIN, valid)
    return IdfTable(GRID_MIN[first:], periods, depth_mm * 60 / GRID_MIN[first:, None], valid)
