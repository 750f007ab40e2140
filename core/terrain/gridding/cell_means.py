"""Thinning any number of points to one a cell."""

import numpy as np

from ..grid import Box


class CellMeans:
    """The mean place and height of the points in each cell. It takes 20 bytes a cell, and none for a point.

    The mean of points on a plane lies on that plane, so thinning adds no error on an even slope.
    """

    def __init__(self, shape: tuple[int, int], cell_m: np.ndarray) -> None:
        self.whole = Box(0, 0, *shape)
        self.cell_m = cell_m  # the width and the height of a cell
        self._counts = np.zeros(shape, np.uint32)
        self._height_sums = np.zeros(shape, np.float64)
        self._offset_sums = np.zeros((2, *shape), np.float32)  # from the centre, in cells

    @property
    def count(self) -> int:
        """The number of cells that hold a point."""
        return int(np.count_nonzero(self._counts))

    def add(self, points: np.ndarray) -> None:
        """Points that lie off the grid are left out."""
        pixels = points[:, :2] / self.cell_m
        size = np.array(self.whole.shape[::-1])
        inside = ((pixels >= 0) & (pixels <= size)).all(axis=1)
        pixels = pixels[inside]
        corners = np.minimum(pixels.astype(np.int64), size - 1)
        cells = corners[:, 1] * size[0] + corners[:, 0]
        offsets = (pixels - corners - 0.5).astype(np.float32)
        np.add.at(self._counts.ravel(), cells, np.uint32(1))
        np.add.at(self._height_sums.ravel(), cells, points[inside, 2])
        for axis in range(2):
            np.add.at(self._offset_sums[axis].ravel(), cells, offsets[:, axis])

    def points(self, box: Box) -> np.ndarray:
        """One point for each cell of the box that holds any."""
        box = box.within(self.whole)
        rows, columns = np.nonzero(self._counts[box.slices(self.whole)])
        rows += box.top
        columns += box.left
        counts = self._counts[rows, columns]
        east = columns + 0.5 + self._offset_sums[0, rows, columns] / counts
        south = rows + 0.5 + self._offset_sums[1, rows, columns] / counts
        heights_m = self._height_sums[rows, columns] / counts
        return np.column_stack([east * self.cell_m[0], south * self.cell_m[1], heights_m])
