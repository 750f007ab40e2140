"""The user's lookups: curve numbers by cover, soil groups by code, and stream orders."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches
from typing import TypeVar

import numpy as np
import pandas as pd

from ... import text
from ...catalog.parameters import Source
from ...catchments.orders import Orders
from ...errors import InputError
from ...feedback import Feedback
from ...runoff.cover import GROUPS, CoverClass, Tr55Class, built_in_covers, soil_group, tr55_classes
from ...runoff.rational import c_classes
from .sheets import Sheet
from .table import Table, has_columns, read_table

Value = TypeVar("Value")
GROUP_HEADINGS = ("group", "soil_group", "hsg", "hydgrp", "hydrologic_group", "hydgrpdcd")
CLASS_HEADINGS = ("tr55_class", "class")
COVER_NAMES = {
    "code": ("lucode", "lu code", "land use code", "landcover code", "gridcode", "class code"),
    "name": ("description",),
    **{group: tuple(f"{word} {group}" for word in ("cn", "hsg", "soil", "group", "cn hsg")) for group in GROUPS},
    "tr55_class": (),
    "runoff_c": ("runoff coefficient", "rational c"),
    "manning_n": ("manning's n", "manning"),
    "kerby_n": ("kerby's n", "retardance"),
    "c_class": (),
}
SSURGO_FIELDS, SSURGO_GROUP, SSURGO_KEY = 40, 17, 39  # of the table muaggatt, which comes without headings
ORDER_COLUMNS = ("count", "length_km", "area_km2", "slope", "overland_length_m", "overland_slope")


def _by_code(table: Table, column: int, values: Sequence[Value]) -> dict[str, Value]:
    lookup: dict[str, Value] = {}
    for row, (cell, value) in enumerate(zip(table.cells(column), values, strict=True)):
        code = text.code(cell)
        if not code:
            raise table.error(row, column, "is blank. Give every row a code.")
        if lookup.setdefault(code, value) != value:
            raise table.error(row, column, "is listed twice with different values. Keep one row for each code.")
    return lookup


def read_covers(source: Source | str, feedback: Feedback) -> dict[str, CoverClass]:
    """A file, or the name of a built-in lookup."""
    if isinstance(source, str):
        return built_in_covers(source)
    layouts = [has_columns("code", *GROUPS), *(has_columns("code", heading) for heading in CLASS_HEADINGS)]
    expected = (
        "the columns code, and A, B, C and D or tr55_class. For a map's legend, which has no curve numbers, name a "
        "built-in lookup such as corine, or start from cover-lookup"
    )
    table = read_table(source, lambda row: any(fits(row) for fits in layouts), expected, COVER_NAMES)
    defaults = dict.fromkeys(("runoff_c", "manning_n", "kerby_n"), "by the class of TR-55")
    table.with_defaults(defaults, (*COVER_NAMES, *CLASS_HEADINGS, "treatment", "condition", "share_pct")).tell(feedback)

    def optional(name: str, low: float, high: float) -> list[float | None]:
        column = table.find(name)
        values = np.full(len(table.rows), np.nan) if column is None else table.numbers(column, low, high)
        return [None if np.isnan(value) else float(value) for value in values]

    typed = list(zip(*(optional(group, 1, 100) for group in GROUPS), strict=True))
    classes = _tr55_classes(table, [any(each) for each in typed])
    by_group = [
        tuple(own or tabled for own, tabled in zip(cn, named.cn, strict=True)) if named else cn
        for cn, named in zip(typed, classes, strict=True)
    ]
    coefficients = optional("runoff_c", 0.01, 1), optional("manning_n", 0.005, 1)
    columns = _texts(table, "name"), by_group, *coefficients, _c_classes(table), classes, optional("kerby_n", 0.005, 1)
    return _by_code(table, table.require("code"), [CoverClass(*row) for row in zip(*columns, strict=True)])


def _as_typed(cell: object) -> str:
    return " ".join(cell.split()) if isinstance(cell, str) else text.plain(cell)


def _texts(table: Table, name: str) -> list[str]:
    column = table.find(name)
    return [""] * len(table.rows) if column is None else [_as_typed(cell) for cell in table.cells(column)]


def _tr55_classes(table: Table, has_numbers: list[bool]) -> list[Tr55Class | None]:
    column = table.find(*CLASS_HEADINGS)
    if column is None:
        return [None] * len(table.rows)
    known = {text.key(name): each for name, each in tr55_classes().items()}
    is_label = table.find(CLASS_HEADINGS[0]) is None  # a column `class` may hold the user's own words
    found: list[Tr55Class | None] = []
    details = zip(table.cells(column), _texts(table, "treatment"), _texts(table, "condition"), strict=True)
    for row, (cell, *more) in enumerate(details):
        key = "" if text.is_blank(cell) else "".join(map(text.key, (cell, *more)))
        if key and key not in known and not (is_label and has_numbers[row]):
            near = [name for name in known if name.startswith(key)][:6] or get_close_matches(key, known, 3, 0.5)
            names = "; ".join(known[name].name for name in near) or "woods, fair"
            raise table.error(row, column, f"is no class of TR-55. Write its whole name, such as: {names}.")
        found.append(known.get(key))
    return found


def _c_classes(table: Table) -> list[str]:
    column = table.find("c_class")
    if column is None:
        return [""] * len(table.rows)
    known = {text.key(name): name for name in c_classes()}
    for row, cell in enumerate(table.cells(column)):
        if not text.is_blank(cell) and text.key(cell) not in known:
            raise table.error(row, column, f"is no class of the tables of C. Write one of {', '.join(c_classes())}.")
    return [known.get(text.key(cell), "") for cell in table.cells(column)]


def _with_ssurgo_headings(sheet: Sheet) -> Sheet:
    if not sheet.rows or len(first := sheet.rows[0][1]) != SSURGO_FIELDS or not text.code(first[-1]).isdecimal():
        return sheet
    # A row of another length gets no key, and is refused for that.
    rows = [(line, cells if len(cells) == SSURGO_FIELDS else ["?"] * SSURGO_KEY + [""]) for line, cells in sheet.rows]
    pairs = [(line, [cells[SSURGO_KEY], cells[SSURGO_GROUP]]) for line, cells in rows]
    return replace(sheet, rows=[(0, ["mukey", "hydgrpdcd"]), *pairs])


def read_soil_table(source: Source, feedback: Feedback) -> dict[str, str]:
    """The code is in the column `code`, in SSURGO's `mukey`, or else in the first."""
    table = read_table(
        source,
        lambda headings: len(headings) > 1 and any(has_columns(name)(headings) for name in GROUP_HEADINGS),
        "the columns code and group, or to be SSURGO's muaggatt.txt",
        recast=_with_ssurgo_headings,
    ).tell(feedback)
    group = table.require(*GROUP_HEADINGS)
    shares = table.find("comppct_r", "comppct")
    is_ssurgo = shares is not None or group == table.find("hydgrpdcd")
    code = table.find("code", "value", *(["mukey"] if is_ssurgo else []))
    if code is None and shares is not None:
        code = table.require("mukey")
    if code is None:
        code = next((at for at, name in enumerate(table.headings) if at != group and text.key(name) != "fid"), group)
    feedback.note(f"{source}: gives the soil group by {table.headings[code]}.")
    groups = ["" if text.is_blank(cell) else text.code(cell) for cell in table.cells(group)]
    for row, value in enumerate(groups):
        if value and soil_group(value, drained=False) is None:
            raise table.error(row, group, "is no soil group. Write A, B, C, D, a dual group such as A/D, or nothing.")
    if shares is not None:
        feedback.note(f"{source}: each map unit has the group that covers most of it, by {table.headings[shares]}.")
        groups = _dominant(list(map(text.code, table.cells(code))), groups, table.numbers(shares, 0, 100))
    return _by_code(table, code, groups)


def _dominant(units: list[str], groups: list[str], shares: np.ndarray) -> list[str]:
    """For each component, the group whose components cover most of its map unit. A tie goes to the more runoff."""
    totals: dict[str, Counter[str]] = defaultdict(Counter)
    for unit, group, share in zip(units, groups, np.nan_to_num(shares), strict=True):
        totals[unit][group] += share

    def dominant(total: Counter[str]) -> str:
        """Water and rock have no group, and do not outweigh the soil beside them."""
        return max(total, key=lambda group: (bool(group), total[group], soil_group(group, drained=False), group))

    return [dominant(totals[unit]) for unit in units]


def read_orders(source: Source, feedback: Feedback) -> pd.DataFrame:
    if source.layer is None and source.path.lower().endswith(".gpkg"):
        from ..gis.vectors import choose_layer

        source = Source(source.path, choose_layer(source, None, "orders"), label=source.label)
    table = read_table(source, has_columns("order", "count"), f"the columns order, {', '.join(ORDER_COLUMNS)}")
    table.tell(feedback)
    frame = pd.DataFrame({"order": table.numbers(table.require("order"), 1, 20, required=True)})
    for name in ORDER_COLUMNS:
        limits = (0.0, 10.0) if "slope" in name else (1.0 if name == "count" else 1e-9, np.inf)
        frame[name] = table.numbers(table.require(name), *limits, required=True)
    for name in ("crossing_id", "initial_p", *(f"p_to_{order}" for order in range(2, 21))):
        if (column := table.find(name)) is not None:
            frame[name] = table.numbers(column, *(() if name == "crossing_id" else (0, 1)))
    return frame


def read_one_catchment(source: Source, crossing_id: int | None, feedback: Feedback) -> Orders:
    catchments = orders_by_crossing(read_orders(source, feedback), source)
    if crossing_id is None and len(catchments) > 1:
        raise InputError(f"{source}: holds the orders of {len(catchments)} crossings. Choose one with --crossing-id.")
    if not catchments or (crossing_id is not None and crossing_id not in catchments):
        raise InputError(f"{source}: has no rows for that crossing. Check --crossing-id and the column crossing_id.")
    return catchments[next(iter(catchments)) if crossing_id is None else crossing_id]


def orders_by_crossing(frame: pd.DataFrame, source: object) -> dict[int, Orders]:
    """A table without `crossing_id` is one catchment's, and is listed under 0."""
    columns = {
        name: frame[name].to_numpy(float, na_value=np.nan) for name in frame.columns if frame[name].dtype.kind != "O"
    }
    identifiers = columns.get("crossing_id", np.zeros(len(frame)))
    result = {}
    for identifier, rows in pd.Series(identifiers).groupby(identifiers).indices.items():
        rows = rows[np.argsort(columns["order"][rows])]
        where = f"{source}, crossing {identifier:g}" if identifier else source
        result[int(identifier)] = _orders({name: values[rows] for name, values in columns.items()}, where)
    return result


def _orders(columns: dict[str, np.ndarray], where: object) -> Orders:
    top, count = len(columns["order"]), columns["count"]
    if not np.array_equal(columns["order"], np.arange(1, top + 1)):
        raise InputError(f"{where}: the orders are not 1 to {top}, each once. Give one row for every order.")
    if count[-1] != 1 or (count[:-1] < 2 * count[1:]).any():
        raise InputError(
            f"{where}: these counts make no Strahler network. The top order has one stream, and each other at least "
            "twice as many as the next. Count whole streams, not links."
        )
    initial = columns.get("initial_p")
    if initial is not None and not abs(initial.sum() - 1) < 0.02:
        raise InputError(f"{where}: initial_p does not add up to 1. Correct it, or remove the column.")
    transition = None
    if any(name.startswith("p_to_") for name in columns):
        onward = [columns.get(f"p_to_{order}", np.zeros(top)) for order in range(1, top + 1)]
        transition = np.triu(np.nan_to_num(np.column_stack(onward)), 1)
        totals = transition[:-1].sum(axis=1, keepdims=True)
        if (abs(totals - 1) > 0.02).any():
            raise InputError(f"{where}: a row's p_to_ shares do not add up to 1. Correct them, or remove the columns.")
        transition[:-1] /= totals
    count, length_km, area_km2, slope, overland_m, overland_slope = (columns[name] for name in ORDER_COLUMNS)
    return Orders(count, length_km, area_km2, slope, overland_m, overland_slope, initial, transition)
