"""A coarse copy of part of a DEM, for pictures. Its memory does not grow with the DEM."""

from dataclasses import dataclass
from itertools import product
from math import ceil, isnan

import numpy as np
import rasterio
import shapely
from affine import Affine
from pyproj import CRS, Transformer
from rasterio.io import DatasetReader
from rasterio.windows import Window

from ...catalog.parameters import Source
from ...terrain.grid import Grid
from ..height_units import METRES_PER_UNIT
from .dem_checks import HIGHEST_LAND_M, LOWEST_LAND_M
from .rasters import grid_of, open_raster

MAX_CELLS, MAX_SIDE = 2_000_000, 8000
QUICK_CELLS = 64_000_000
CELLS_ACROSS_A_READ = 2048  # so that the tiles stay in the cache while they are sampled
CACHE_BYTES = 64 * 2**20

Bounds = tuple[float, float, float, float]


@dataclass(frozen=True)
class Relief:
    heights: np.ndarray  # metres; NaN where there is no ground
    grid: Grid  # north up

    def at(self, coordinates: np.ndarray) -> np.ndarray:
        """The height at each map coordinate, between the four cells round it."""
        # Not by scipy.ndimage, which takes longer to import than the report takes to draw.
        pixels, size = self.grid.to_pixels(coordinates), np.array(self.heights.shape[::-1])
        inside = ((pixels >= 0) & (pixels <= size)).all(axis=1)
        between = np.clip(np.nan_to_num(pixels) - 0.5, 0, size - 1)
        (left, top), (right, bottom) = np.floor(between).astype(int).T, np.ceil(between).astype(int).T
        east, south = (between % 1).T
        upper, lower = (self.heights[row, left] * (1 - east) + self.heights[row, right] * east for row in (top, bottom))
        heights = upper * (1 - south) + lower * south
        return np.where(inside, heights, np.nan)


def read_relief(
    source: Source, crs: CRS, bounds: Bounds, needed: np.ndarray, z_unit: str | None, nodata: float
) -> Relief | None:
    """Every n-th cell within `bounds`. None if the DEM lies elsewhere, or is in another coordinate system.

    Where that would be slow, only the ground round the `needed` shapes is read.
    """
    with open_raster(source, "DEM") as dataset, rasterio.Env(GDAL_CACHEMAX=CACHE_BYTES):
        grid = grid_of(dataset, source)
        if not _same_place(grid.crs, crs, bounds):
            return None
        corners = np.sort(grid.to_pixels(np.reshape(bounds, (2, 2))), axis=0)
        left, top = np.clip(np.floor(corners[0]), 0, grid.shape[::-1]).astype(int).tolist()
        right, bottom = np.clip(np.ceil(corners[1]), 0, grid.shape[::-1]).astype(int).tolist()
        width, height = right - left, bottom - top
        step = max(ceil((width * height / MAX_CELLS) ** 0.5), ceil(max(width, height) / MAX_SIDE), 1)
        if min(width, height) < 2 * step:
            return None
        raw = _every_nth(dataset, Window(left, top, width, height), step, grid, needed)
        raw[np.isin(raw, [value for value in (*source.nodata, nodata) if not isnan(value)])] = np.nan
        heights = (raw * dataset.scales[0] + dataset.offsets[0]) * METRES_PER_UNIT.get(z_unit or "m", 1.0)
    heights[~((heights > LOWEST_LAND_M) & (heights < HIGHEST_LAND_M)) | (raw == -999)] = np.nan
    ends = grid.to_map(np.array([(left, top), (left + raw.shape[1] * step, top + raw.shape[0] * step)]))
    across, down = grid.transform.a, grid.transform.e
    upright = Affine(abs(across) * step, 0, ends[:, 0].min(), 0, -abs(down) * step, ends[:, 1].max())
    heights = heights[:: 1 if down < 0 else -1, :: 1 if across > 0 else -1]
    return Relief(np.ascontiguousarray(heights, np.float32), Grid(heights.shape, upright, crs))


def _same_place(one: CRS, other: CRS, bounds: Bounds) -> bool:
    """A GeoPackage may spell the DEM's system differently, so the test is whether coordinates move."""
    if one == other or one.geodetic_crs is None or other.geodetic_crs is None:
        return True
    moved = Transformer.from_crs(other, one, always_xy=True).transform(*bounds[:2])
    return bool(np.allclose(moved, bounds[:2], rtol=0, atol=1e-3 * (bounds[2] - bounds[0])))


def _every_nth(dataset: DatasetReader, whole: Window, step: int, grid: Grid, needed: np.ndarray) -> np.ndarray:
    """GDAL takes them from the file's overviews if it has some. If not, it must unpack every tile that it samples."""
    values = np.full((whole.height // step, whole.width // step), np.nan)
    is_slow = whole.width * whole.height > QUICK_CELLS and not dataset.overviews(1)
    tree, rows = shapely.STRtree(needed), max(CELLS_ACROSS_A_READ // step, 1)
    columns = values.shape[1] if dataset.block_shapes[0][1] == dataset.width else rows
    for row, column in product(range(0, values.shape[0], rows), range(0, values.shape[1], columns)):
        part = values[row : row + rows, column : column + columns]
        corner, size = np.array([whole.col_off + column * step, whole.row_off + row * step]), np.flip(part.shape) * step
        box = shapely.box(*grid.to_map(np.array([corner, corner + size])).ravel())
        if is_slow and not len(tree.query(box, "intersects")):
            continue
        part[:] = raw = dataset.read(1, window=Window(*corner, *size), out_shape=part.shape)
        if dataset.nodata is not None:
            with np.errstate(over="ignore"):
                part[raw == dataset.nodata] = np.nan
    return values
