"""The results as they were last written. What differs from them is the engineer's."""

import hashlib
import json
from collections import defaultdict
from dataclasses import dataclass, field

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from ... import text
from ...catalog import CROSSINGS, find_field
from ...catalog.crossings import Position
from ...catalog.culverts import CULVERTS, SizedCulvert, Sizing
from ...catalog.decisions import FORMER, BaselineRow, KnownPlace
from ...catalog.flows import HYDROGRAPHS
from ...catalog.parameters import Source
from ...catalog.records import CROSSING_ID, Layer
from ...errors import InputError
from ...legacy.baseline import as_first_computed
from ...study.codec import GEOMETRY, frame_of, records_in, with_geometry
from ...study.register import Places, places_of
from ...study.study import Study
from ...study.tables import Layers, by_crossing, crossing_table, layer_of, study_in
from ..gis.vectors import centres_of

EDITABLE = (CROSSINGS.name, CULVERTS.name)
PLACES = "places"
TOO_LONG_TO_CHECK = (HYDROGRAPHS.name,)


def checksum(layer: pd.DataFrame) -> str:
    """It is the same for a layer in memory and as it is read back."""
    digest = hashlib.sha256()
    for name in sorted(layer.columns):
        cells = layer[name]
        digest.update(name.encode(errors="replace"))
        if cells.dtype.name == "geometry":
            digest.update(shapely.get_coordinates(cells.values).tobytes())
        elif cells.dtype.kind in "iufb" or cells.isna().all():
            digest.update(np.nan_to_num(cells.to_numpy(float, na_value=np.nan) + 0.0, nan=-1e300).tobytes())
        else:
            digest.update(json.dumps(_cells(cells)).encode())
    return digest.hexdigest()


def _cells(column: pd.Series) -> list[object]:
    if column.dtype.kind in "iufb":
        return [None if value != value else value for value in column.to_numpy(float, na_value=np.nan).tolist()]
    return [cell if isinstance(cell, str) else text.plain(cell) or None for cell in column.tolist()]


@dataclass(frozen=True)
class Baseline:
    tables: dict[str, pd.DataFrame]  # the editable layers, indexed by crossing
    places: Places | None
    crs: CRS | None = None  # of the places
    checksums: dict[str, str] = field(default_factory=dict)

    def changed_layers(self, layers: Layers) -> list[str]:
        """Lists the layers that were edited or deleted."""
        return [name for name, was in self.checksums.items() if name not in layers or checksum(layers[name]) != was]


def read_baseline(table: pd.DataFrame, file: Source) -> Baseline:
    try:
        return _baseline(records_in(BaselineRow, table))
    except (ValueError, KeyError, TypeError, AttributeError, CRSError):
        raise InputError(
            f"{file}: its table baseline was changed, so your edits cannot be told from the results. Delete that table."
        ) from None


def _baseline(rows: list[BaselineRow]) -> Baseline:
    checksums = {row.layer: row.cells for row in rows if not row.field}
    columns: dict[str, dict[str, list[object]]] = defaultdict(dict)
    for row in rows:
        if row.field:
            columns[row.layer][row.field] = json.loads(row.cells)
    tables = {name: pd.DataFrame(cells) for name, cells in columns.items()}
    tables = {name: table.set_index(table.pop(CROSSING_ID.name).astype(np.int64)) for name, table in tables.items()}
    if (table := tables.pop(PLACES, None)) is None:
        return Baseline(tables, None, None, checksums)
    crs = CRS(checksums.pop(PLACES))
    x, y = table[["x", "y"]].to_numpy(float, na_value=np.nan).T
    points = np.where(np.isnan(x), None, shapely.points(x, y))
    places = records_in(KnownPlace, with_geometry(table, points, crs))
    return Baseline(tables, dict(zip(table.index.tolist(), places, strict=True)), crs, checksums)


def baseline_rows(layers: Layers, study: Study | None) -> list[BaselineRow]:
    """Layers that are not those of a study, such as a batch's crossings, get only their checksums."""
    checked = {name: layer for name, layer in layers.items() if name not in TOO_LONG_TO_CHECK}
    rows = [BaselineRow(layer=name, cells=checksum(layer)) for name, layer in checked.items()]
    if study is None:
        return rows
    tables = {name: layers[name] for name in EDITABLE if name in layers}
    if study.has_points:
        places = frame_of(FORMER, list(places_of(study.crossings).values()), study.crs, study.numbers)
        x, y = centres_of(places.geometry.values).T
        tables[PLACES] = places.assign(x=x, y=y)
        rows.append(BaselineRow(layer=PLACES, cells=places.crs.to_wkt()))
    for name, table in tables.items():
        columns = (column for column in table if column != GEOMETRY)
        rows += [BaselineRow(layer=name, field=column, cells=json.dumps(_cells(table[column]))) for column in columns]
    return rows


def inferred_baseline(table: pd.DataFrame, layers: Layers) -> Baseline:
    """Stands in for the baseline that a file of version 0.1 lacks."""
    written = table
    culverts = layers.get(CULVERTS.name)
    if culverts is not None and SizedCulvert.hw_d.name in culverts:
        # The schedule still shows which crossings there were, and where.
        schedule = by_crossing(culverts)
        written = pd.DataFrame(by_crossing(table)).reindex(schedule.index)
        written = written.fillna(schedule.filter([Position.road_id.name, Position.station.name]))
        written = written.assign(**{CROSSING_ID.name: schedule.index}).drop(columns=GEOMETRY, errors="ignore")
        if isinstance(schedule, gpd.GeoDataFrame):
            written = with_geometry(written, schedule.geometry.values, schedule.crs)
    study = as_first_computed(study_in(written, layers, Study()))
    tables = {CROSSINGS.name: _results_among(crossing_table(study), table, CROSSINGS)}
    if culverts is not None and written is not table:
        tables[CULVERTS.name] = _results_among(layer_of(study, Sizing.culverts), culverts, CULVERTS)
    return Baseline(tables, places_of(study.crossings) if study.has_points else None, study.crs)


def _results_among(computed: pd.DataFrame, stored: pd.DataFrame, layer: Layer) -> pd.DataFrame:
    results = [name for name in computed if name in stored and find_field(layer.name, name)]
    return by_crossing(pd.DataFrame(computed[results])).drop(columns=Position.name.name, errors="ignore")
