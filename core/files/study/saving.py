"""Writing results: a GeoPackage with every layer, or one table as CSV."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ... import __version__, text
from ...catalog import CROSSINGS, LAYERS
from ...catalog.catchments import CATCHMENTS, FLOW_PATHS
from ...catalog.common import FORMAT_KEY, FORMAT_VERSION, RUN_INFO, InfoRow
from ...catalog.culverts import CULVERTS
from ...catalog.decisions import BASELINE
from ...catalog.drainage import BROUGHT
from ...catalog.records import CROSSING_ID
from ...study.codec import frame_of
from ...study.run_info import WHOLE_STUDY, Row, RunInfo
from ...study.study import Study
from ...study.tables import Layers
from ..gis.geopackage import drop_layers, list_tables, write_layer
from ..staging import copy_database
from ..tables.table import write_csv
from .baseline import baseline_rows
from .loading import FOLDER, ORDER


def foreign_tables(path: Path) -> list[str]:
    """Lists what a GeoPackage holds beside CrossDrain's results. Raises sqlite3.Error if it is no GeoPackage."""
    tables = list_tables(path) if path.is_file() and path.stat().st_size else []
    return [name for name in tables if name not in LAYERS or RUN_INFO.name not in tables]


def with_bookkeeping(layers: Layers, info: RunInfo, folder: Path, study: Study | None = None) -> Layers:
    """Adds the baseline and the run information. `folder` is where the file will be."""
    rows = [Row("", FORMAT_KEY, str(FORMAT_VERSION)), Row("", "crossdrain_version", __version__), *info.rows]
    rows.append(Row(WHOLE_STUDY, FOLDER, str(folder.absolute())))
    if study is not None:
        rows.append(Row(WHOLE_STUDY, ORDER, ",".join(map(str, study.numbers))))
    run_info = [InfoRow(step=row.step, key=row.key, value=row.value) for row in rows]
    return layers | {
        BASELINE.name: frame_of(BASELINE, baseline_rows(layers, study), None),
        RUN_INFO.name: frame_of(RUN_INFO, run_info, None),
    }


def has_row_for_each_crossing(name: str) -> bool:
    """In such a layer a feature's id is its crossing's number, so a selection in QGIS outlasts an update."""
    return name in (CROSSINGS.name, CULVERTS.name, CATCHMENTS.name, FLOW_PATHS.name, BROUGHT.name)


def write_results(path: Path, layers: Layers, keeping: Path | None = None) -> None:
    """QGIS opens the first layer when it is given just the file. The user's layers in the file `keeping` come along."""
    if keeping and foreign_tables(keeping):
        copy_database(keeping, path)
        drop_layers(path, list(LAYERS))
    is_study = RUN_INFO.name in layers and (layers[RUN_INFO.name][InfoRow.key.name] == ORDER).any()
    for name, frame in layers.items():
        feature_ids = _feature_ids(frame) if is_study and has_row_for_each_crossing(name) else None
        write_layer(path, name, frame, _geometry_type(name, frame), feature_ids)


def _feature_ids(frame: pd.DataFrame) -> np.ndarray | None:
    """A GeoPackage needs them to be unique and above zero."""
    numbers = frame[CROSSING_ID.name].to_numpy(np.int64)
    return numbers if frame[CROSSING_ID.name].is_unique and (numbers > 0).all() else None


def _geometry_type(name: str, frame: pd.DataFrame) -> str | None:
    if not isinstance(frame, gpd.GeoDataFrame):
        return None
    kinds = set(frame.geom_type.dropna())
    if not kinds:
        return (LAYERS[name].geometry if name in LAYERS else None) or "Unknown"
    if len(kinds) > 1:
        return "Unknown"
    return f"{kinds.pop()} Z" if frame.has_z.any() else kinds.pop()


def write_as_csv(path: Path, frame: pd.DataFrame) -> None:
    """Points become the columns x and y, and other shapes a column of well-known text."""
    if isinstance(frame, gpd.GeoDataFrame) and not (text.find_column(frame, "x") or text.find_column(frame, "y")):
        if set(frame.geom_type.dropna()) == {"Point"}:
            frame = frame.assign(x=frame.geometry.x, y=frame.geometry.y)
        else:
            frame = frame.assign(wkt=shapely.to_wkt(frame.geometry.values, rounding_precision=8))
    write_csv(path, frame)
