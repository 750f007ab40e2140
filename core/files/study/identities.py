"""Telling which crossing each row of an edited layer is. The number that stands in the row does not decide that."""

from collections import defaultdict
from math import isnan
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...catalog import CROSSINGS
from ...catalog.crossings import Position
from ...catalog.culverts import CULVERTS, SizedCulvert
from ...catalog.records import CROSSING_ID, Field
from ...study.codec import numbers_in
from ...study.register import Places, gaps_m

UNMOVED_M = 0.02
# No decision is entered in these columns, and together they differ from one crossing to the next.
TELLING_FIELDS: dict[str, tuple[Field, ...]] = {
    CROSSINGS.name: (Position.outlet_x, Position.outlet_y, Position.given_x, Position.given_y, Position.chainage_m),
    CULVERTS.name: (
        SizedCulvert.bed_elev_m,
        SizedCulvert.headwater_elev_m,
        SizedCulvert.capacity_m3s,
        SizedCulvert.cost,
    ),
}


class _Match(NamedTuple):
    """A row that may be a crossing. The best match sorts first."""

    minus_shared_values: int
    has_moved: bool
    has_other_number: bool
    distance_m: float
    row: int
    number: int


def identities(layer: str, frame: gpd.GeoDataFrame, written: pd.DataFrame, places: Places) -> list[int | None]:
    """Gives None for a row that is new, or a copy of another. `written` is the layer as it was, by crossing."""
    names = [field.name for field in TELLING_FIELDS[layer] if field.name in frame and field.name in written]
    written_values = dict(zip(written.index.tolist(), _values(written, names), strict=True))
    by_values = defaultdict(list)
    for number, values in written_values.items():
        by_values[values].append(number)
    numbers = [number for number in places if number in written_values]
    tree = shapely.STRtree([places[number].geometry for number in numbers])
    points = list(frame.geometry.values)
    entered = entered_numbers(frame)

    pairs = []
    for row, values in enumerate(_values(frame, names)):
        candidates = set(by_values.get(values, ()))
        if not candidates and points[row]:
            candidates = {numbers[at] for at in tree.query_nearest(points[row]).tolist()}
        if entered[row] in written_values:
            candidates.add(entered[row])
        pairs += [(row, number, values) for number in candidates if number in places]
    distances_m = gaps_m(frame.crs, [points[row] for row, *_ in pairs], [places[pair[1]].geometry for pair in pairs])

    ranked = []
    for (row, number, values), distance_m in zip(pairs, np.nan_to_num(distances_m, nan=np.inf).tolist(), strict=True):
        shared = sum(now is not None and now == was for now, was in zip(values, written_values[number], strict=True))
        is_same = values == written_values[number] and (shared or number == entered[row])
        is_partly_edited = shared and number == entered[row]
        if is_same or is_partly_edited or distance_m < UNMOVED_M:
            ranked.append(_Match(-shared, distance_m > UNMOVED_M, number != entered[row], distance_m, row, number))
    found: list[int | None] = [None] * len(frame)
    taken = set()
    for *_, row, number in sorted(ranked):
        if found[row] is None and number not in taken:
            found[row] = number
            taken.add(number)
    return found


def entered_numbers(frame: pd.DataFrame) -> list[int | None]:
    cells = numbers_in(frame.reindex(columns=[CROSSING_ID.name])[CROSSING_ID.name])[0].tolist()
    return [int(cell) if cell.is_integer() else None for cell in cells]


def _values(frame: pd.DataFrame, names: list[str]) -> list[tuple[float | None, ...]]:
    """They are rounded, since another program may have saved the layer with fewer digits."""
    columns = np.array([numbers_in(frame[name])[0] for name in names]).reshape(len(names), len(frame))
    return [tuple(None if isnan(value) else value for value in row) for row in columns.T.round(6).tolist()]
