"""The heights of triangles at the centres of cells."""

import numpy as np

from ..grid import Box
from ..kernels import kernel

NO_TRIANGLE = -1
TOLERANCE = 1e-6  # of a cell, so that rounding leaves no centre between two triangles


def paint(points: np.ndarray, triangles: np.ndarray, heights: np.ndarray, box: Box, cell_m: np.ndarray) -> np.ndarray:
    """Fill in the NaN among `heights`, which are those of the box. Returns the triangle that gave each its height."""
    columns = points[:, 0] / cell_m[0] - box.left - 0.5
    rows = points[:, 1] / cell_m[1] - box.top - 0.5
    owners = np.full(box.shape, NO_TRIANGLE, np.int32)
    _scan(columns, rows, np.ascontiguousarray(points[:, 2]), triangles.astype(np.int32), heights, owners)
    return owners


@kernel
def _scan(
    x: np.ndarray, y: np.ndarray, z: np.ndarray, triangles: np.ndarray, heights: np.ndarray, owners: np.ndarray
) -> None:
    """Row by row within each triangle, since those between contours are long and thin."""
    for index in range(len(triangles)):
        a, b, c = triangles[index, 0], triangles[index, 1], triangles[index, 2]
        twice_area = (x[b] - x[a]) * (y[c] - y[a]) - (x[c] - x[a]) * (y[b] - y[a])
        if abs(twice_area) < 1e-12:
            continue
        slope_x = ((z[b] - z[a]) * (y[c] - y[a]) - (z[c] - z[a]) * (y[b] - y[a])) / twice_area
        slope_y = ((z[c] - z[a]) * (x[b] - x[a]) - (z[b] - z[a]) * (x[c] - x[a])) / twice_area
        lowest, highest = min(z[a], z[b], z[c]), max(z[a], z[b], z[c])
        top, bottom = min(y[a], y[b], y[c]), max(y[a], y[b], y[c])
        first_row = max(int(np.ceil(top - TOLERANCE)), 0)
        last_row = min(int(np.floor(bottom + TOLERANCE)), heights.shape[0] - 1)
        for row in range(first_row, last_row + 1):
            level = min(max(row, top), bottom)
            left, right = np.inf, -np.inf
            for side in range(3):
                start, end = triangles[index, side], triangles[index, (side + 1) % 3]
                if y[start] != y[end] and min(y[start], y[end]) <= level <= max(y[start], y[end]):
                    crossing = x[start] + (x[end] - x[start]) * (level - y[start]) / (y[end] - y[start])
                    left, right = min(left, crossing), max(right, crossing)
            first_column = max(int(np.ceil(left - TOLERANCE)), 0)
            last_column = min(int(np.floor(right + TOLERANCE)), heights.shape[1] - 1)
            for column in range(first_column, last_column + 1):
                if np.isnan(heights[row, column]):
                    height = z[a] + slope_x * (column - x[a]) + slope_y * (row - y[a])
                    heights[row, column] = min(max(height, lowest), highest)
                    owners[row, column] = index
