"""What SQLite needs in order to change the rows of a GeoPackage's layer."""

import sqlite3
from functools import lru_cache, partial
from math import isnan

import shapely

ENVELOPE_BYTES = (0, 32, 48, 48, 64)  # in a geometry's header, by the code in its flags


def add_index_functions(database: sqlite3.Connection) -> None:
    """The triggers that keep a GeoPackage's spatial index call these."""

    @lru_cache(maxsize=1)
    def bounds(blob: bytes) -> tuple[float, ...]:
        start = 8 + ENVELOPE_BYTES[(blob[3] >> 1) & 7]
        return shapely.from_wkb(blob[start:]).bounds

    def side(index: int, blob: bytes | None) -> float | None:
        return None if blob is None else bounds(blob)[index]

    database.create_function("ST_IsEmpty", 1, lambda blob: None if blob is None else isnan(bounds(blob)[0]))
    for index, name in enumerate(("ST_MinX", "ST_MinY", "ST_MaxX", "ST_MaxY")):
        database.create_function(name, 1, partial(side, index))
