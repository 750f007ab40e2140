"""A triangulated surface, and its heights on a grid."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from affine import Affine
from pyproj import CRS

from .grid import Box, Grid
from .gridding.painting import paint

USUAL_CELLS, LONGEST_SIDE = 25_000_000, 100_000


@dataclass(frozen=True)
class Triangles:
    corners: np.ndarray  # by triangle and corner: x and y on the map, and the height in metres
    crs: CRS

    @cached_property
    def _normals(self) -> np.ndarray:
        return np.cross(self.corners[:, 1] - self.corners[:, 0], self.corners[:, 2] - self.corners[:, 0])

    @property
    def areas(self) -> np.ndarray:
        return np.abs(self._normals[:, 2]) / 2

    def grid(self) -> Grid:
        return grid_round(self.corners.min(axis=(0, 1)), self.corners.max(axis=(0, 1)), self.crs)

    def heights_on(self, grid: Grid) -> np.ndarray:
        """At the centre of each cell; NaN where there is no triangle."""
        heights_m = np.full(grid.shape, np.nan, np.float32)
        corners = self.corners.reshape(-1, 3)
        points = np.column_stack([grid.to_pixels(corners[:, :2]), corners[:, 2]])
        paint(points, np.arange(len(points)).reshape(-1, 3), heights_m, Box(0, 0, *grid.shape), np.ones(2))
        return heights_m


def grid_round(low: np.ndarray, high: np.ndarray, crs: CRS, cell_m: float | None = None, least_m: float = 1) -> Grid:
    """By default the cells are as few whole metres as keep the grid to a usual size, and at least `least_m`."""
    unit_m = crs.axis_info[0].unit_conversion_factor
    size_m = (high - low)[:2] * unit_m
    cell = (cell_m or np.ceil(max(np.sqrt(size_m.prod() / USUAL_CELLS), size_m.max() / LONGEST_SIDE, least_m))) / unit_m
    low, high = np.floor(low[:2] / cell), np.ceil(high[:2] / cell)
    columns, rows = (max(int(size), 1) for size in high - low)
    return Grid((rows, columns), Affine(cell, 0, low[0] * cell, 0, -cell, high[1] * cell), crs)
