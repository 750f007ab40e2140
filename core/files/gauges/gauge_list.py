"""The table of stream gauges that a study's flows are tied to."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from math import inf, sqrt
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from ... import text
from ...catalog.parameters import Source
from ...errors import InputError
from ...feedback import Feedback
from ..addresses import require_known
from ..gis.vectors import choose_layer, read_layer, reprojected
from ..tables.sheets import frame_rows, is_gis_file
from ..tables.table import Table, read_table
from ..tables.units import conversion, split_unit

DEGREES = "EPSG:4326"
FITTED_YEARS = (2.0, 5.0, 10.0, 25.0, 50.0, 100.0, 200.0, 500.0)
PEAKS = "peaks_file"
FASTEST_MS = 5.0  # no flood crosses a square of its catchment's area faster
# The columns that describe a catchment, with their limits.
RANGES = {
    "area_km2": (1e-4, 1e5),
    "tc_min": (1, 1e5),
    "cn": (1, 100),
    "length_m": (1, 1e7),
    "slope": (1e-6, 2),
    "basin_slope": (0, 5),
    "centroid_length_m": (1, 1e7),
    "wetland_percent": (0, 100),
    "runoff_c": (0.01, 1),
}
NAMES = dict.fromkeys(RANGES, ()) | {
    "area_km2": ("drainage area", "catchment area"),
    "cn": ("curve number",),
    "name": ("gauge", "gage", "station name"),
    "lat": ("latitude",),
    "lon": ("longitude", "long"),
    "zone": ("rain zone",),
    PEAKS: ("peaks", "annual peaks"),
}
FLOOD = re.compile(r"q[ _]?(\d+(?:[._]\d+)?)(?:[ _]?gau?ged)?")
EXPECTED = (
    "a row for each gauge, with lat and lon, and with its floods as q10, q25 and so on. For annual peaks or an "
    f"agency's file, name that file in a column {PEAKS}"
)


@dataclass(frozen=True)
class ListedGauge:
    name: str
    place: shapely.Point | None  # longitude and latitude
    zone: str
    catchment: Mapping[str, float]  # those of RANGES that are filled in
    floods_m3s: Mapping[float, float]  # by return period


def _flood_years(heading: str) -> float | None:
    match = FLOOD.fullmatch(re.sub(r"\s*[(\[].*|[ _](m3s|cfs|cumecs)$", "", heading.strip().casefold()))
    return float(match[1].replace("_", ".")) if match else None


def _is_header(headings: list[str]) -> bool:
    return any(
        _flood_years(heading) or text.key(heading) in map(text.key, (PEAKS, *NAMES[PEAKS])) for heading in headings
    )


def _table_and_points(source: Source) -> tuple[Table, list[shapely.Point | None] | None]:
    if not is_gis_file(source):
        return read_table(source, _is_header, EXPECTED, NAMES), None
    frame = read_layer(source, choose_layer(source, "points"))
    (_, headings), *rows = frame_rows(frame)
    if not _is_header(list(map(str, headings))):
        raise InputError(f"{source}: has no floods. It needs {EXPECTED}.")
    table = Table(source, list(map(str, headings)), rows).understood(NAMES)
    if not isinstance(frame, gpd.GeoDataFrame):
        return table, None
    shapes = reprojected(frame, CRS(DEGREES), source).geometry.values
    return table, [shape.centroid if shape else None for shape in shapes]


def read_gauges(source: Source, feedback: Feedback) -> list[ListedGauge]:
    table, points = _table_and_points(source)
    if not table.rows:
        raise InputError(f"{source}: has no gauges. It needs {EXPECTED}.")
    read = (*NAMES, "station", *filter(_flood_years, table.headings))
    table.with_defaults({"wetland_percent": "none, unless it is measured"}, read).tell(feedback)
    values = {
        name: table.numbers(at, *limits) for name, limits in RANGES.items() if (at := table.find(name)) is not None
    }
    floods = _tabled_floods(table)
    peak_files = _peak_files(table)
    stations = _texts(table, "station")
    places = points or _places(table)
    zones = _texts(table, "zone")
    gauges = []
    for row, name in enumerate(_texts(table, "name")):
        line = table.rows[row][0]
        floods_m3s = {years: float(flows[row]) for years, flows in sorted(floods.items()) if flows[row] > 0}
        if (np.diff(list(floods_m3s.values())) < 0).any():
            raise InputError(f"{source}, row {line}: a rarer flood is the smaller. Correct them.")
        if (peaks := peak_files[row]) and not floods_m3s:
            floods_m3s = _fitted_floods(peaks, stations[row], source, feedback)
        catchment = {field: float(column[row]) for field, column in values.items() if not np.isnan(column[row])}
        if 1000 * sqrt(catchment.get("area_km2", 0)) > FASTEST_MS * 60 * catchment.get("tc_min", inf):
            raise table.error(row, table.require("tc_min"), "is too short for the area. Give it in minutes.")
        gauges.append(
            ListedGauge(name or stations[row] or f"row {line}", places[row], zones[row], catchment, floods_m3s)
        )
    return gauges


def _texts(table: Table, name: str) -> list[str]:
    column = table.find(name)
    return [""] * len(table.rows) if column is None else [text.plain(cell) for cell in table.cells(column)]


def _places(table: Table) -> list[shapely.Point | None]:
    if table.find("lat") is None and table.find("lon") is None:
        return [None] * len(table.rows)
    latitudes = table.numbers(table.require("lat"), -90, 90, required=True)
    longitudes = table.numbers(table.require("lon"), -180, 360, required=True)
    return list(shapely.points(longitudes, latitudes))


def _tabled_floods(table: Table) -> dict[float, np.ndarray]:
    """They are in m³/s unless the heading names another unit."""
    floods = {}
    for column, heading in enumerate(table.headings):
        if years := _flood_years(heading):
            unit = split_unit(heading)[1]
            factor = conversion(unit, "m3/s") if unit or re.search(r"[(\[]", heading) else 1
            if not factor or years in floods or years <= 1:
                raise InputError(
                    f"{table.source}: the column {heading!r} is not understood, or repeats another. Head a flood as "
                    "q25 or q25 (cfs), with a return period of over 1 year."
                )
            floods[years] = table.numbers(column, 0) * factor
    return floods


def _peak_files(table: Table) -> list[Source | None]:
    """A relative path starts at the table's folder."""
    folder = Path(table.source.original or table.source.path).parent
    return [Source(str(folder / name.replace("\\", "/"))) if name else None for name in _texts(table, PEAKS)]


def peak_files_of(source: Source) -> list[Source]:
    """Lists the files that the table names, since the flows rest on them too."""
    files = []
    with suppress(InputError):
        files = list(filter(None, _peak_files(_table_and_points(source)[0])))
    for file in files:
        require_known(file, Path(source.path))
    return files


def _fitted_floods(peaks: Source, station: str, listing: Source, feedback: Feedback) -> dict[float, float]:
    from .peak_quantiles import read_peak_quantiles  # scipy.stats is slow to import

    require_known(peaks, Path(listing.path))
    fitted = read_peak_quantiles(peaks, FITTED_YEARS, feedback, station or None)
    feedback.note(f"{peaks}: its {fitted.gauged_years} gauged years were fitted by Bulletin 17C.")
    return {years: flow_m3s for years, flow_m3s in fitted.floods_m3s.items() if flow_m3s > 0}
