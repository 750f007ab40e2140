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
from ...hydraulics.shapes import SHAPES, Shape, shape_named
from ...study.codec import records_in
from ..gis.vectors import choose_layer, list_layers, read_layer
from ..study.crossing_tables import SHAPEFILE_LETTERS
from . import naacc
from .culvert_tables import MAX_SIZE_M, check_circle, has_any, read_inlet
from .headings import declared, meaning
from .named_columns import Naming, parse_columns, with_named
from .odd_rows import OddRows
from .sheets import frame_rows, is_gis_file
from .table import Table, read_table
from .units import conversion, split_unit

LARGEST_USUAL_PIPE_M = 7.0  # where most pipes are larger, the sizes are in inches or feet
RANGES = {
    field.name: field.limits for field in InventoryRow.fields if field.limits and field is not InventoryRow.length_m
}
_LEVEL = ("elevation", "level", "elev", "el")
NAMES = {
    **dict.fromkeys(("crossing_id", "shape", "inlet", *RANGES), ()),
    "span_m": ("barrel width", "culvert width"),
    "rise_m": ("barrel height", "culvert height"),
    "diameter_m": ("diam", "dia", "pipe diameter"),
    "barrels": ("number of barrels", "no of barrels", "num barrels", "barrel count", "cells", "number of pipes"),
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
    openings: list[Opening | None]  # None where the size is missing, or the row is odd
    reasons: list[str | None]  # why a row cannot be computed, with its remedy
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


def _in_our_terms(table: Table, namings: list[Naming], odd: OddRows) -> Table:
    table = with_named(table, namings, ("shape", "inlet"))
    if naacc.is_naacc(table.headings):  # its many other columns are no near misses
        table = naacc.with_our_columns(table, odd)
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
    floods = [heading for heading in table.headings if flood_years(heading)]
    is_ours = table.find("flags") is not None  # its many results are no unused columns
    ours = [heading for heading in table.headings if is_ours and text.key(heading) in declared()]
    return table.with_defaults(_defaults(table), (*NAMES, "swmm_code", "barrel_length_m", *floods, *ours))


def _defaults(table: Table) -> dict[str, str]:
    """What stands in for each column that changes the result, unless another column gives it."""
    defaults = {"barrels": "1 each"}
    if table.find("shape") is None:
        defaults["shape"] = "circles"
    if table.find("inlet", "swmm_code") is None:
        defaults["inlet"] = "concrete, in a headwall"
    defaults["manning_n"] = "that of the inlet's material"
    if table.find("inlet_invert_m") is None or table.find("outlet_invert_m") is None:
        defaults["slope_pct"] = "the stream's in a study, else nearly level"
    defaults["embedment_m"] = "none"
    defaults["tailwater_elev_m"] = "the channel's in a study, else a free outfall"
    if table.find("crown_cover_m") is None:
        defaults["crest_elev_m"] = "the road's in a study, else no overtopping"
    return defaults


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


def _is_zero(cell: object) -> bool:
    return bool(re.fullmatch(r"0+([.,]0*)?( ?[a-z]+)?", text.plain(cell)))


def _without_zeros(table: Table, feedback: Feedback) -> Table:
    """Asset registers write 0 for a size that nobody measured."""
    columns = [at for name in (*SIZES, "length_m") if (at := table.find(name)) is not None]
    zeros = {(row, at) for at in columns for row, cell in enumerate(table.cells(at)) if _is_zero(cell)}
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
    odd = OddRows(table)
    table = _in_our_terms(table, namings, odd).tell(feedback)
    frame = _with_added(frame, table)
    if table.find("material") is not None and table.find("inlet", "swmm_code") is None:
        feedback.warn(
            f"{source}: the column of material was not used. Give inlet: 1 for concrete, 6 for corrugated metal."
        )
    table = _without_zeros(table, feedback)
    is_typed = from_study and all(each.ours != "length_m" for each in namings)
    lengths = ("barrel_length_m", "length_m") if is_typed else ("length_m", "barrel_length_m")
    shapes = _shapes(table, odd)
    values = {name: odd.numbers(table, table.find(name), *ends) for name, ends in RANGES.items()}
    values["length_m"] = odd.numbers(table, table.require(*lengths), 0.5, 5000)
    if table.find("slope_pct") is None and table.find("allowed_hw_d") is None:  # else it is an earlier result
        values["slope_pct"] = 100 * odd.numbers(table, table.find("barrel_slope"), -0.2, 1)
    if table.find("flow_m3s") is None:
        values["flow_m3s"] = odd.numbers(table, table.find("q_design"), 0)
    floods = {}
    for column, heading in enumerate(table.headings):
        if (years := flood_years(heading)) and column not in table.origins.values():
            floods[InventoryRow.floods_m3s.numbered(years)] = odd.numbers(table, column, 0)
    openings, assumed = _openings(table, shapes, odd)
    for row, opening in enumerate(openings):
        with odd.kept(row):
            _check_barrel(table, row, opening, {name: float(column[row]) for name, column in values.items()})
    odd.tell(feedback)
    reasons = odd.reasons
    for row, opening in enumerate(openings):
        if reasons[row]:
            openings[row] = None
        elif opening is None or math.isnan(values["length_m"][row]):
            lack = "its length" if opening else "its shape, span or rise"
            reasons[row] = f"row {table.rows[row][0]}: lacks {lack}. Fill that in."
    return Inventory(table, frame, openings, reasons, assumed, records_in(InventoryRow, pd.DataFrame(values | floods)))


def _shapes(table: Table, odd: OddRows) -> list[Shape | None]:
    """None where it is blank, or is no culvert's. Diameters alone are those of circles."""
    column = table.find("shape") if table.find("diameter_m") is not None else table.require("shape")
    if column is None:
        return [None] * len(table.rows)
    shapes = [shape_named(text.key(cell).removesuffix("culvert")) for cell in table.cells(column)]
    for row, cell in enumerate(table.cells(column)):
        if shapes[row] is None and not text.is_blank(cell):
            odd.add(row, table.error(row, column, f"is not a shape of culvert. Give one of {', '.join(SHAPES)}."))
    return shapes


def _openings(table: Table, shapes: list[Shape | None], odd: OddRows) -> tuple[list[Opening | None], list[bool]]:
    """Each row's opening, and whether its inlet or its roughness is assumed."""
    ranges = dict.fromkeys(SIZES, (0.05, MAX_SIZE_M))
    ranges |= {"barrels": (1, 50), "manning_n": (0.005, 0.2), "entrance_loss": (0, 2)}
    columns = {name: odd.numbers(table, table.find(name), *ends).tolist() for name, ends in ranges.items()}
    openings: list[Opening | None] = [None] * len(shapes)
    assumed = [False] * len(shapes)
    for row, shape in enumerate(shapes):
        with odd.kept(row):
            openings[row], assumed[row] = _opening(table, row, shape, {name: columns[name][row] for name in columns})
    pipes_m = [opening.span_m for opening in openings if opening and opening.span_m == opening.rise_m]
    if len(pipes_m) > 1 and np.median(pipes_m) > LARGEST_USUAL_PIPE_M:
        raise InputError(
            f"{table.source}: most of its barrels are {np.median(pipes_m):g} m wide or more, so the sizes are not in "
            "metres. State their unit in the heading, or with --columns, as in diameter_m=DIA (in)."
        )
    return openings, assumed


def _opening(table: Table, row: int, shape: Shape | None, values: dict[str, float]) -> tuple[Opening | None, bool]:
    span_m, rise_m, diameter_m = (values[name] for name in SIZES)
    if shape is None and math.isnan(span_m) and math.isnan(rise_m):
        shape = SHAPES["circle"]
    if shape and shape.is_round:
        span_m = rise_m = check_circle(table, row, span_m, rise_m)
        if abs(span_m - diameter_m) > 0.001:
            raise table.error(row, table.require("diameter_m"), f"differs from the span of {span_m:g} m. Correct one.")
        if math.isnan(span_m):
            span_m = rise_m = diameter_m
    barrels = 1.0 if math.isnan(values["barrels"]) else values["barrels"]
    if barrels % 1:
        raise table.error(row, table.require("barrels"), "is not a whole number. Correct it.")
    if shape is None or math.isnan(span_m + rise_m):
        return None, False
    given = read_inlet(table, row, shape)
    inlet = given or inlets()[shape.usual_inlet]
    manning_n = inlet.manning_n if math.isnan(values["manning_n"]) else values["manning_n"]
    loss = inlet.entrance_loss if math.isnan(values["entrance_loss"]) else values["entrance_loss"]
    is_assumed = given is None or math.isnan(values["manning_n"])
    return Opening(span_m, rise_m, int(barrels), inlet, manning_n, loss), is_assumed


def _check_barrel(table: Table, row: int, opening: Opening | None, values: dict[str, float]) -> None:
    if opening and values["embedment_m"] > 0.8 * opening.rise_m:
        raise table.error(row, table.require("embedment_m"), "fills the barrel. Correct it.")
    if abs(values["inlet_invert_m"] - values["outlet_invert_m"]) > values["length_m"]:
        raise InputError(
            f"{table.source}, row {table.rows[row][0]}: the inverts differ by more than the barrel's length. Correct "
            "them."
        )
