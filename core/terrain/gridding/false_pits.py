"""Opening the pits that a grid has and its triangles have not.

The floor of a valley or a ditch seldom passes through the centres of cells, so a cell near it can be lower than all
round it. The way down from there is followed on the triangles, and the cells on it are lowered just enough to drain.
A real hollow has no way down, and stays.
"""

import numpy as np
from scipy import ndimage

from ..kernels import kernel
from .mesh import SIDE_ENDS
from .painting import NO_TRIANGLE

FALL_M = 0.001  # from one lowered cell to the next
NO_POINT = -1


def open_false_pits(
    points: np.ndarray, triangles: np.ndarray, heights: np.ndarray, owners: np.ndarray, cell_m: np.ndarray
) -> None:
    """`heights` are changed in place. `owners` names the triangle of each cell."""
    around = np.ones((3, 3), bool)
    around[1, 1] = False
    # Water leaves at the edge of the data, so a cell there is no pit.
    lowest = ndimage.minimum_filter(np.nan_to_num(heights, nan=-np.inf), footprint=around, mode="constant", cval=-1e9)
    rows, columns = np.nonzero((heights <= lowest) & (owners != NO_TRIANGLE))
    corners = triangles[owners[rows, columns]]
    starts = corners[np.arange(len(corners)), points[corners, 2].argmin(axis=1)].astype(np.int64)
    pixels = np.column_stack([points[:, :2] / cell_m, points[:, 2]])
    downhill = _downhill(points, triangles)
    for pit in np.argsort(-heights[rows, columns]):
        _drain(heights, rows[pit], columns[pit], starts[pit], pixels, downhill)


def _downhill(points: np.ndarray, triangles: np.ndarray) -> np.ndarray:
    """For each point, the one at the other end of its steepest side down."""
    one, other = triangles.ravel(), triangles[:, SIDE_ENDS].ravel()
    falls_m = points[one, 2] - points[other, 2]
    upper, lower = np.where(falls_m > 0, one, other), np.where(falls_m > 0, other, one)
    runs_m = np.hypot(points[one, 0] - points[other, 0], points[one, 1] - points[other, 1])
    slopes = np.abs(falls_m) / np.maximum(runs_m, 1e-9)
    steepest = np.zeros(len(points))
    np.maximum.at(steepest, upper, slopes)
    is_steepest = (slopes > 0) & (slopes == steepest[upper])
    downhill = np.full(len(points), NO_POINT, np.int64)
    downhill[upper[is_steepest]] = lower[is_steepest]
    return downhill


@kernel
def _drain(heights: np.ndarray, row: int, column: int, point: int, pixels: np.ndarray, downhill: np.ndarray) -> None:
    """From the pit to `point` and on downhill, until a cell is lower or the data end."""
    level = heights[row, column]
    if not pixels[point, 2] < level:
        return
    x, y = column + 0.5, row + 0.5
    pit_m = level
    while point != NO_POINT:
        across, down = pixels[point, 0] - x, pixels[point, 1] - y
        steps = int(2 * np.hypot(across, down)) + 1
        for step in range(1, steps + 1):
            row, column = int(np.floor(y + down * step / steps)), int(np.floor(x + across * step / steps))
            if not (0 <= row < heights.shape[0] and 0 <= column < heights.shape[1]):
                return
            if not heights[row, column] >= level:
                return
            if heights[row, column] > pit_m or (heights[row, column] == pit_m and level < pit_m):
                fall_m = min(FALL_M, (level - pixels[point, 2]) / steps)
                level = min(np.float32(level - fall_m), np.nextafter(level, np.float32(-np.inf)))
                heights[row, column] = level
        x, y = pixels[point, 0], pixels[point, 1]
        point = downhill[point]
