"""Surveys of the North Atlantic Aquatic Connectivity Collaborative: a row for each barrel, in feet, without levels."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd

from ... import text
from .odd_rows import OddRows
from .table import Table, has_columns
from .units import FOOT_M

is_naacc = has_columns("Survey_Id", "Inlet_Structure_Type", "Inlet_Width", "Inlet_Height")
STRUCTURES = {
    "roundculvert": "round",
    "boxculvert": "box",
    "pipearchellipticalculvert": "pipe-arch",
    "openbottomarchbridgeculvert": "arch",
}
# SWMM codes for a headwall, wingwalls, a mitre and any other end. The survey does not say whether a concrete pipe has
# a groove, so it gets the square edge.
INLETS = {
    ("round", True): (1, 1, 5, 1),
    ("round", False): (4, 4, 5, 6),
    ("box", True): (10, 9, 11, 11),
    ("box", False): (27, 27, 29, 29),
    **{("pipe-arch", is_concrete): (36, 36, 37, 38) for is_concrete in (True, False)},
    **{("arch", is_concrete): (45, 45, 46, 47) for is_concrete in (True, False)},
}
SHAPES = {"round": "circle", "box": "box", "pipe-arch": "arch", "arch": "arch"}


def _numbers(table: Table, name: str, odd: OddRows) -> np.ndarray:
    """The survey writes -1 and No data for a blank, and stores 6.3 as 6.300000191."""
    values = np.full(len(table.rows), np.nan)
    if (column := table.find(name)) is not None:
        for row, cell in enumerate(table.cells(column)):
            with odd.kept(row):
                values[row] = table.number(row, column, None if text.key(cell) == "nodata" else cell)
    return np.where(values == -1, np.nan, values)


def _words(table: Table, *names: str) -> list[str]:
    column = table.find(*names)
    return [""] * len(table.rows) if column is None else list(map(text.key, table.cells(column)))


def _inlet(structure: str, material: str, end: str) -> int:
    place = 1 if "wingwall" in end else 0 if "headwall" in end else 2 if "miter" in end else 3
    return INLETS[structure, material == "concrete"][place]


def with_our_columns(table: Table, odd: OddRows) -> Table:
    """A column that already has one of our names stays, so that the user can correct or complete the survey."""
    span_m, rise_m, length_m, fill_m = (
        (_numbers(table, name, odd).round(3) * FOOT_M).round(6)
        for name in ("Inlet_Width", "Inlet_Height", "Crossing_Structure_Length", "Road_Fill_Height")
    )
    structures = [STRUCTURES.get(each, "") for each in _words(table, "Inlet_Structure_Type")]
    is_round = np.array(structures) == "round"
    span_m, rise_m, length_m = (np.where(each > 0, each, np.nan) for each in (span_m, rise_m, length_m))
    doubts = []
    if uneven := int((is_round & (abs(span_m - rise_m) > 0.001)).sum()):
        doubts.append(
            f"{uneven} round culverts differ in width and height. Each was given the smaller as its diameter."
        )
    if others := structures.count(""):
        doubts.append(f"{others} rows are bridges, fords or unmeasured crossings, and were not computed.")
    span_m[is_round] = rise_m[is_round] = np.fmin(span_m, rise_m)[is_round]
    ends = zip(structures, _words(table, "Material"), _words(table, "Inlet_Type1", "Inlet_Type"), strict=True)
    known = np.where(np.array(structures) == "", np.nan, 1)
    columns: dict[str, list] = {
        "crossing_id": table.cells(table.require("Survey_Id")),
        "shape": [SHAPES.get(each) for each in structures],
        "inlet": [_inlet(*each) if each[0] else None for each in ends],
        "span_m": (span_m * known).tolist(),
        "rise_m": (rise_m * known).tolist(),
        "length_m": (length_m * known).tolist(),
        "slope_pct": _numbers(table, "Slope_Percent", odd).round(3).tolist(),
        "crown_cover_m": fill_m.tolist(),
    }
    if (own := table.find("crossing_id")) is not None:
        pairs = set(zip(map(text.code, columns["crossing_id"]), map(text.code, table.cells(own)), strict=True))
        if len(pairs) > len(dict(pairs)):
            doubts.append("barrels of one Survey_Id differ in crossing_id, so each gets a whole flow. Give them one.")
    for name, cells in columns.items():
        if table.find(name) is None:
            table = table.with_column(name, cells)
    return replace(table, notes=(*table.notes, "was read as a NAACC survey, in feet."), doubts=(*table.doubts, *doubts))


def with_points(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    east, north = (_numbers(table, name, OddRows(table)) for name in ("GIS_Longitude", "GIS_Latitude"))
    is_placed = (abs(east) <= 180) & (abs(north) <= 90)
    if not is_placed.any() or "geometry" in frame:
        return frame
    points = gpd.points_from_xy(east, north)
    points[~is_placed] = None
    return gpd.GeoDataFrame(frame, geometry=points, crs="EPSG:4326")
