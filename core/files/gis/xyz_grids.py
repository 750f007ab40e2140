"""An XYZ text whose points lie on a grid, as a raster. GDAL reads one only if its lines are in order."""

import atexit
import shutil
import tempfile
from pathlib import Path

import numpy as np
import rasterio
from affine import Affine

from ... import text
from ...catalog.parameters import Source
from ...errors import InputError
from ...feedback import Feedback
from ..drawing_crs import parse_crs
from ..other_kinds import to_a_dem
from ..surveys.point_tables import read_points

MOST_POINTS = 30_000_000
MOST_CELLS_PER_POINT, SMALL_GRID_CELLS = 10, 4_000_000  # a tile on a border may be almost empty
OFF_GRID_CELLS = 0.05  # allows for rounded coordinates


def grid_file(source: Source) -> Path:
    """A temporary GeoTIFF. Its coordinate system is that of a .prj beside the text, if there is one."""
    table, chunks = read_points(source, (), Feedback()), [np.empty((0, 3))]
    for chunk in table.points():
        chunks.append(chunk)
        if sum(map(len, chunks)) > MOST_POINTS:
            raise _no_grid(source, f"has over {MOST_POINTS:,} points, the most that is read as a tile")
    points = np.vstack(chunks)
    (columns, width), (rows, height) = _steps(points[:, 0], source), _steps(-points[:, 1], source)
    shape = int(rows.max()) + 1, int(columns.max()) + 1
    is_sparse = shape[0] * shape[1] > MOST_CELLS_PER_POINT * len(points)
    if is_sparse and (shape[0] * shape[1] > SMALL_GRID_CELLS or not _touch(rows, columns)):
        raise _no_grid(source)
    heights = np.full(shape, np.nan, np.float32)
    with np.errstate(over="ignore"):
        heights[rows, columns] = points[:, 2]
        if (heights[rows, columns] != points[:, 2].astype(np.float32)).any():
            raise _no_grid(source, "has several heights at one place")

    beside = Path(source.path).with_suffix(".prj")
    crs = parse_crs(text.decode(beside.read_bytes())[0]) if beside.is_file() else None
    place = Affine(width, 0, points[:, 0].min() - width / 2, 0, -height, points[:, 1].max() + height / 2)
    folder = Path(tempfile.mkdtemp(prefix="crossdrain-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    layout = {"height": shape[0], "width": shape[1], "count": 1, "dtype": "float32", "nodata": np.nan}
    with rasterio.open(folder / "grid.tif", "w", crs=crs and crs.to_wkt(), transform=place, **layout) as file:
        file.write(heights, 1)
        file.set_band_unit(1, table.unit or "")
    return folder / "grid.tif"


def _no_grid(source: Source, problem: str = "its points lie on no regular grid") -> InputError:
    return InputError(f"{source}: {problem}. {to_a_dem(source)}")


def _steps(coordinates: np.ndarray, source: Source) -> tuple[np.ndarray, float]:
    """The column or row of each point, and the size of a cell."""
    lines = np.unique(coordinates)
    if len(lines) < 2 or not np.abs(lines).max() < 1e9:
        raise _no_grid(source)
    gaps = np.diff(lines)
    count = np.round(gaps / np.quantile(gaps, 0.25, method="lower")).sum()
    size = (lines[-1] - lines[0]) / count
    exact = (coordinates - lines[0]) / size
    if count > MOST_POINTS or np.abs(exact - exact.round()).max() > OFF_GRID_CELLS:
        raise _no_grid(source)
    return exact.round().astype(np.int64), float(size)


def _touch(rows: np.ndarray, columns: np.ndarray) -> bool:
    """Whether most points have a neighbour in the next cell, as scattered ones in whole metres have not."""
    cells = rows * (columns.max() + 2) + columns
    return bool(np.isin(cells + 1, cells).mean() > 0.5)
