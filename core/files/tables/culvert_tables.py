"""The small tables of the hydraulic tools: catalogue, linings, hydrographs and storage."""

import math
from dataclasses import replace
from importlib.resources import files
from typing import Any

import numpy as np

from ... import text
from ...catalog.criteria import OF_STRUCTURES
from ...catalog.parameters import Source
from ...catchments.alignments import Series
from ...errors import InputError
from ...feedback import Feedback
from ...hydraulics.catalogue import Catalogue, usual_product
from ...hydraulics.ditch import Lining
from ...hydraulics.inlets import Inlet, inlets
from ...hydraulics.shapes import STRUCTURES, Shape, is_round
from ...hydraulics.sizes import Size, structure_named
from .table import HeaderTest, Table, has_columns, read_table

HYDRAULICS = inlets.__module__.rpartition(".")[0]
MAX_SIZE_M = 30.0
FOR_ALL_CROSSINGS = {"crossing_id": "all rows are one series"}
CATALOGUE_NAMES = {"span_m": ("diameter", "width"), "rise_m": ("height",), "barrels": ("cells",), "cost_per_m": ()} | {
    key.name: () for key in OF_STRUCTURES
}


def _built_in(name: str) -> Source:
    return Source(str(files(HYDRAULICS).joinpath(name)))


def has_any(*names: str) -> HeaderTest:
    keys = set(map(text.key, names))
    return lambda headings: len(headings) > 1 and not keys.isdisjoint(map(text.key, headings))


def optional_numbers(table: Table, name: str, low: float = -np.inf, high: float = np.inf) -> np.ndarray:
    column = table.find(name)
    return np.full(len(table.rows), np.nan) if column is None else table.numbers(column, low, high)


def read_barrels(table: Table) -> list[int]:
    """One, where it is blank."""
    barrels = np.nan_to_num(optional_numbers(table, "barrels", 1, 50), nan=1)
    for row in np.flatnonzero(barrels % 1).tolist():
        raise table.error(row, table.require("barrels"), "is not a whole number. Correct it.")
    return barrels.astype(int).tolist()


def read_inlet(table: Table, row: int, shape: Shape) -> Inlet | None:
    """By its SWMM code, its full name, or the part after the comma if that is enough. None where it is blank."""
    column = table.find("inlet", "swmm_code")
    if column is None or text.is_blank(cell := table.rows[row][1][column]):
        return None
    try:
        return named_inlet(cell, shape)
    except ValueError as reason:
        raise table.error(row, column, str(reason)) from None


def named_inlet(cell: object, shape: Shape) -> Inlet:
    """Raises ValueError with the reason and the remedy."""
    fitting = [inlet for inlet in inlets().values() if inlet.shape is shape]
    named = [
        inlet
        for inlet in fitting
        if text.code(cell) == str(inlet.swmm_code) or text.key(cell) in (text.key(inlet.name), text.key(inlet.edge))
    ]
    if len(named) != 1:
        codes = f"{fitting[0].swmm_code} to {fitting[-1].swmm_code}"
        problem = "could be several inlets" if named else f"is not an inlet of the shape {shape.name}"
        raise ValueError(f"{problem}. Give a SWMM code from {codes}, or a name such as {fitting[0].name!r}.")
    return named[0]


def check_circle(table: Table, row: int, span_m: float, rise_m: float) -> float:
    """The diameter, from either column."""
    if abs(span_m - rise_m) > 0.001:
        raise table.error(row, table.require("rise_m"), f"differs from the circle's span of {span_m:g} m. Correct one.")
    return rise_m if math.isnan(span_m) else span_m


def read_catalogue(source: Source, prices: Catalogue, feedback: Feedback) -> Catalogue:
    """A size without a price gets one from `prices`."""
    table = read_table(
        source, has_columns("span_m"), "the columns structure, span_m, rise_m and barrels", CATALOGUE_NAMES
    )
    defaults = {"barrels": "1 each", "cost_per_m": "the usual prices", "manning_n": "that of the structure"}
    table.with_defaults(defaults, (*CATALOGUE_NAMES, "structure", "shape", "inlet", "swmm_code")).tell(feedback)
    kinds = table.require("structure", "shape")
    spans = table.numbers(table.require("span_m"), 0.1, MAX_SIZE_M, required=True).tolist()
    rises, barrels = optional_numbers(table, "rise_m", 0.1, MAX_SIZE_M).tolist(), read_barrels(table)
    ranges = {key.name: (key.low, key.high) for key in OF_STRUCTURES} | {"cost_per_m": (1e-6, 1e12)}
    columns = {name: optional_numbers(table, name, *ends).tolist() for name, ends in ranges.items()}
    products = []
    for row, cell in enumerate(table.cells(kinds)):
        if (structure := structure_named(text.plain(cell))) is None:
            raise table.error(row, kinds, f"is not a kind of structure. Give one of {', '.join(STRUCTURES)}.")
        rise_m = check_circle(table, row, spans[row], rises[row]) if is_round(structure) else rises[row]
        if math.isnan(rise_m):
            raise table.error(row, table.require("rise_m"), "is blank. Fill it in, or remove the row.")
        product = usual_product(Size(structure, spans[row], rise_m, barrels[row]))
        values: dict[str, Any] = {name: column[row] for name, column in columns.items() if not math.isnan(column[row])}
        inlet, manning_n = (
            read_inlet(table, row, product.opening.inlet.shape) or product.opening.inlet,
            product.opening.manning_n,
        )
        manning_n = values.pop(
            "manning_n", manning_n if inlet == product.opening.inlet else max(manning_n, inlet.manning_n)
        )
        opening = replace(
            product.opening,
            inlet=inlet,
            manning_n=manning_n,
            entrance_loss=values.pop("entrance_loss", inlet.entrance_loss),
        )
        products.append(replace(product, opening=opening, **values))
    own = Catalogue(products) if any(each.cost_per_m > 0 for each in products) else prices
    return Catalogue(
        [own.priced(each) for each in products], () if own is not prices else (*prices.products, *prices.others)
    )


def read_linings(source: Source | None, feedback: Feedback) -> list[Lining]:
    """A blank shear is no limit."""
    expected = "the columns lining, manning_n and max_shear_pa"
    table = read_table(source or _built_in("linings.csv"), has_columns("lining", "manning_n", "max_shear_pa"), expected)
    defaults = {"grass_cn": "n does not change with the depth"}
    table.with_defaults(defaults, ("lining", "manning_n", "max_shear_pa")).tell(feedback)
    roughness = table.numbers(table.require("manning_n"), 0.005, 0.5, required=True)
    shears = np.nan_to_num(table.numbers(table.require("max_shear_pa"), 0), nan=np.inf)
    names, grass = map(text.plain, table.cells(table.require("lining"))), optional_numbers(table, "grass_cn", 0.01, 2)
    return list(map(Lining, names, roughness.tolist(), shears.tolist(), grass.tolist()))


def series_by(table: Table, key: str, x: np.ndarray, y: np.ndarray, column: int) -> dict[str, Series]:
    """The points of each `key`, in order of x. Without that column they are all under the empty key."""
    owner = table.find(key)
    keys = np.array([""] * len(x) if owner is None else [text.code(cell) for cell in table.cells(owner)])
    found = {}
    for name in dict.fromkeys(keys.tolist()):
        rows = np.flatnonzero(keys == name)
        rows = rows[np.argsort(x[rows], kind="stable")]
        for row in rows[1:][(np.diff(x[rows]) == 0) & (np.diff(y[rows]) != 0)].tolist():
            raise table.error(row, column, f"is there twice. Remove one, or tell them apart by a column {key}.")
        rows = rows[np.append(True, np.diff(x[rows]) > 0)]
        if len(rows) < 2:
            raise table.error(int(rows[0]), column, f"is the only row of its {key}. Give at least two.")
        found[name] = x[rows], y[rows]
    return found


def read_hydrographs(source: Source, feedback: Feedback) -> dict[str, Series]:
    names = {"time_h": (), "flow_m3s": ("discharge", "q"), "crossing_id": ()}
    table = read_table(source, has_columns("time_h", "flow_m3s"), "the columns time_h and flow_m3s", names)
    table.with_defaults(FOR_ALL_CROSSINGS, names).tell(feedback)
    times, flows = (table.numbers(table.require(name), 0, required=True) for name in ("time_h", "flow_m3s"))
    return series_by(table, "crossing_id", times, flows, table.require("time_h"))


def read_storage(source: Source, feedback: Feedback) -> dict[str, Series]:
    names = {"elev_m": ("elevation", "level"), "volume_m3": ("storage",), "crossing_id": ()}
    table = read_table(source, has_columns("elev_m", "volume_m3"), "the columns elev_m and volume_m3", names)
    table.with_defaults(FOR_ALL_CROSSINGS, names).tell(feedback)
    levels = table.numbers(table.require("elev_m"), required=True)
    volumes = table.numbers(table.require("volume_m3"), 0, required=True)
    found = series_by(table, "crossing_id", levels, volumes, table.require("elev_m"))
    if any((np.diff(held) < 0).any() for _, held in found.values()):
        raise InputError(f"{source}: the volume falls as the level rises. Give the whole volume held at each level.")
    return found
