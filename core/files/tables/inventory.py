"""Reading an inventory of culverts."""

import math
import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ... import text
from ...catalog.culverts import CULVERTS
from ...catalog.inventory import InventoryRow
from ...catalog.parameters import Source
from ...errors import InputError
from ...feedback import Feedback
from ...hydraulics.culvert import Opening
from ...hydraulics.inlets import inlets
from ...hydraulics.shapes import SHAPES, shape_named
from ...study.codec import records_in
from ..gis.vectors import choose_layer, list_layers, read_layer
from ..study.crossing_tables import SHAPEFILE_LETTERS
from . import naacc
from .culvert_tables import MAX_SIZE_M, check_circle, has_any, optional_numbers, read_barrels, read_inlet
from .headings import meaning
from .named_columns import Naming, parse_columns, with_named
from .sheets import frame_rows, is_gis_file
from .table import Table, read_table
from .units import conversion, split_unit

RANGES = {
    field.name: field.limits for field in InventoryRow.fields if field.limits and field is not InventoryRow.length_m
}
_LEVEL = ("elevation", "level", "elev", "el")
NAMES = {
    **dict.fromkeys(("crossing_id", "shape", "inlet", *RANGES), ()),
    "span_m": ("barrel width", "culvert width"),
    "rise_m": ("barrel height", "culvert height"),
    "diameter_m": ("diam", "dia", "pipe diameter"),
    "barrels": ("number of barrels", "no of barrels", "num barrels", "barrel count"),
    "length_m": ("len", "culvert length"),
    "manning_n": ("manning's n", "manning"),
    "entrance_loss": ("ke", "entrance loss coefficient"),
    "flow_m3s": ("discharge", "design flow", "q"),
    "slope_pct": ("barrel slope", "culvert slope", "gradient"),
    "inlet_invert_m": ("upstream invert", "us invert", *(f"inlet invert {word}" for word in _LEVEL)),
    "outlet_invert_m": ("downstream invert", "ds invert", *(f"outlet invert {word}" for word in _LEVEL)),
    "tailwater_elev_m": tuple(f"{thing} {word}" for thing in ("tailwater", "tw") for word in _LEVEL),
    "crest_elev_m": tuple(f"{thing} {word}" for thing in ("crest", "road", "road crest") for word in _LEVEL),
}
SIZES = ("span_m", "rise_m", "diameter_m")
EXPECTED = (
    "the columns shape, span_m, rise_m, length_m, inlet_invert_m, outlet_invert_m and flow_m3s. For other headings or "
    "units give --columns, as in diameter_m=DIA (mm), length_m=LEN (ft)"
)
FLOOD = re.compile(r"q(\d+(?:p\d+)?)(?:design|m3s)?")


def flood_years(heading: str) -> float | None:
    """25 for `q25`, `Q25 (m3/s)` and `q25_design`."""
    match = FLOOD.fullmatch(text.key(re.sub(r"(?<=\d)[.,](?=\d)", "p", heading)))
    return float(match[1].replace("p", ".")) if match else None


@dataclass(frozen=True)
class Inventory:
    table: Table
    frame: pd.DataFrame  # the same rows, as they are to be written again
    openings: list[Opening | None]  # None where the size is missing
    assumed: list[bool]  # the inlet or the roughness
    rows: list[InventoryRow]


def _read(source: Source, namings: list[Naming]) -> tuple[Table, pd.DataFrame]:
    """Both with the file's own columns."""
    is_named = has_any(*SIZES, *(name for each in namings for name in (each.theirs, each.parts[0])))

    def is_header(headings: list[str]) -> bool:
        meant = [found[0] for each in headings if (found := meaning(each, NAMES))]
        return naacc.is_naacc(headings) or (len(headings) > 1 and is_named(headings + meant))

    if not is_gis_file(source):
        table = read_table(source, is_header, EXPECTED)
        return table, naacc.with_points(table, table.frame()) if naacc.is_naacc(table.headings) else table.frame()
    frame = None
    if source.layer is None and {"crossings", "run_info"} <= set(layers := list_layers(source)):
        # A study of an inventory has it in its crossings; any other study has only the schedule.
        frame = read_layer(source, "crossings")
        if not is_header(list(frame.columns)) and "culverts" in layers:
            frame = None
    if frame is None:
        frame = read_layer(source, choose_layer(source, "points", "culverts"))
    if frame.empty:
        raise InputError(f"{source}: has no culverts. Check the layer, and any filter or selection on it.")
    if max(map(len, frame.columns), default=0) <= SHAPEFILE_LETTERS:
        names = (*(field.name for field in CULVERTS.fields), *RANGES)
        frame = frame.rename(columns={name[:SHAPEFILE_LETTERS]: name for name in names})
    (_, headings), *rows = frame_rows(frame)
    return Table(source, list(map(str, headings)), rows), frame


def _in_our_terms(table: Table, namings: list[Naming]) -> Table:
    table = with_named(table, namings, ("shape", "inlet"))
    if naacc.is_naacc(table.headings):  # its many other columns are no near misses
        table = naacc.with_our_columns(table)
        return replace(table.understood(NAMES), doubts=table.doubts)
    for column, (stem, unit) in enumerate(map(split_unit, table.headings)):
        factor = conversion(unit, "m3/s")
        if factor not in (None, 1) and flood_years(stem) and column not in table.origins.values():
            name = "q" + re.sub(r"[.,]", "p", re.findall(r"\d+(?:[.,p]\d+)?", table.headings[column])[0])
            table = table if table.find(name) is not None else table.with_copy(name, column, factor)
    table = table.understood(NAMES)
    if table.find(*SIZES) is None:
        own = ", ".join(each for at, each in enumerate(table.headings) if at not in table.origins)
        raise InputError(f"{table.source}: has no sizes among its columns {own}. It needs {EXPECTED}.")
    return table


def _with_added(frame: pd.DataFrame, table: Table) -> pd.DataFrame:
    """What was understood is written beside the user's own columns."""
    if not table.origins:
        return frame
    own = [name for name in frame.columns if name != "geometry"]
    renamed = {old: new for old, new in zip(own, table.headings, strict=False) if old != new}
    rows = [(line, [cells[at] for at in table.origins]) for line, cells in table.rows]
    added = Table(table.source, [table.headings[at] for at in table.origins], rows).frame()
    for name in table.headings:
        table.find(name)  # refuses a name that is now there twice
    return frame.rename(columns=renamed).assign(**{name: added[name].set_axis(frame.index) for name in added})


def _without_zeros(table: Table, feedback: Feedback) -> Table:
    """Asset registers write 0 for a size that nobody measured."""
    columns = [at for name in (*SIZES, "length_m") if (at := table.find(name)) is not None]
    zeros = {(row, at) for at in columns for row in np.flatnonzero(table.numbers(at) == 0).tolist()}
    if not zeros:
        return table
    row, at = min(zeros)
    feedback.warn(
        f"{table.source}: {len(zeros)} sizes of 0 were taken as blank, such as {table.headings[at]} in row "
        f"{table.rows[row][0]}."
    )
    rows = [
        (line, [None if (row, at) in zeros else cell for at, cell in enumerate(cells)])
        for row, (line, cells) in enumerate(table.rows)
    ]
    return replace(table, rows=rows)


def read_inventory(source: Source, columns: str | None, feedback: Feedback) -> Inventory:
    namings = parse_columns(columns, NAMES)
    table, frame = _read(source, namings)
    # In a study's crossings length_m is the longest flow path, and the inventory's own has been moved aside.
    if from_study := table.find("slope_1085") is not None and table.find("path_length_m") is None:
        moved = {"length_m": "path_length_m", "in_length_m": "length_m"}
        frame = frame.rename(columns=moved)
        table = replace(table, headings=[moved.get(each, each) for each in table.headings])
    table = _in_our_terms(table, namings).tell(feedback)
    frame = _with_added(frame, table)
    if table.find("material") is not None and table.find("inlet", "swmm_code") is None:
        feedback.warn(
            f"{source}: the column of material was not used. Give inlet: 1 for concrete, 6 for corrugated metal."
        )
    table = _without_zeros(table, feedback)
    is_typed = from_study and all(each.ours != "length_m" for each in namings)
    lengths = ("barrel_length_m", "length_m") if is_typed else ("length_m", "barrel_length_m")
    values = {name: optional_numbers(table, name, *ends) for name, ends in RANGES.items()}
    values["length_m"] = table.numbers(table.require(*lengths), 0.5, 5000)
    if table.find("slope_pct") is None and table.find("allowed_hw_d") is None:  # else it is an earlier result
        values["slope_pct"] = 100 * optional_numbers(table, "barrel_slope", -0.2, 1)
    if table.find("flow_m3s") is None:
        values["flow_m3s"] = optional_numbers(table, "q_design", 0)
    floods = {}
    for column, heading in enumerate(table.headings):
        if (years := flood_years(heading)) and column not in table.origins.values():
            floods[InventoryRow.floods_m3s.numbered(years)] = table.numbers(column, 0)
    openings, assumed = zip(*_openings(table), strict=True)
    return Inventory(
        table, frame, list(openings), list(assumed), records_in(InventoryRow, pd.DataFrame(values | floods))
    )


def _openings(table: Table) -> list[tuple[Opening | None, bool]]:
    # Diameters alone are those of circles.
    shapes = table.find("shape") if table.find("diameter_m") is not None else table.require("shape")
    spans, rises, diameters = (optional_numbers(table, name, 0.05, MAX_SIZE_M).tolist() for name in SIZES)
    roughness, losses = optional_numbers(table, "manning_n", 0.005, 0.2), optional_numbers(table, "entrance_loss", 0, 2)
    barrels = read_barrels(table)
    found: list[tuple[Opening | None, bool]] = []
    for row, cell in enumerate([None] * len(table.rows) if shapes is None else table.cells(shapes)):
        shape, span_m, rise_m = shape_named(text.key(cell).removesuffix("culvert")), spans[row], rises[row]
        if shapes is not None and shape is None and not text.is_blank(cell):
            raise table.error(row, shapes, f"is not a shape. Give one of {', '.join(SHAPES)}.")
        if shape is None and math.isnan(span_m) and math.isnan(rise_m):
            shape = SHAPES["circle"]
        if shape and shape.is_round:
            span_m = rise_m = check_circle(table, row, span_m, rise_m)
            if abs(span_m - diameters[row]) > 0.001:
                raise table.error(
                    row, table.require("diameter_m"), f"differs from the span of {span_m:g} m. Correct one."
                )
            if math.isnan(span_m):
                span_m = rise_m = diameters[row]
        if shape is None or math.isnan(span_m + rise_m):
            found.append((None, False))
            continue
        given = read_inlet(table, row, shape)
        inlet = given or inlets()[shape.usual_inlet]
        opening = Opening(span_m, rise_m, barrels[row], inlet, inlet.manning_n, inlet.entrance_loss)
        own = {"manning_n": float(roughness[row]), "entrance_loss": float(losses[row])}
        opening = replace(opening, **{name: value for name, value in own.items() if not math.isnan(value)})  # type: ignore[arg-type]
        found.append((opening, given is None or math.isnan(roughness[row])))
    return found
