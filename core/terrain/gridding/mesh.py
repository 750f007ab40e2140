"""A triangulation of points. Side k of a triangle lies opposite its corner k."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import Delaunay, QhullError

SIDE_STARTS, SIDE_ENDS = [1, 2, 0], [2, 0, 1]
OUTSIDE = -1


@dataclass(frozen=True)
class Mesh:
    points: np.ndarray
    triangles: np.ndarray  # the three points of each
    neighbours: np.ndarray  # the triangle across each side, or OUTSIDE

    @classmethod
    def of(cls, points: np.ndarray) -> "Mesh":
        """The Delaunay triangulation. It is empty if the points lie on one line."""
        if len(points) >= 3:
            try:
                delaunay = Delaunay(points[:, :2] - points[:, :2].mean(axis=0))
            except QhullError as error:
                if "memory" in str(error).partition("\n")[0]:
                    raise MemoryError from error
            else:
                return cls(points, delaunay.simplices, delaunay.neighbors)
        return cls(points, np.empty((0, 3), np.int32), np.empty((0, 3), np.int32))

    @cached_property
    def sides_m(self) -> np.ndarray:
        east, south = self.points[self.triangles, 0], self.points[self.triangles, 1]
        return np.hypot(east[:, SIDE_ENDS] - east[:, SIDE_STARTS], south[:, SIDE_ENDS] - south[:, SIDE_STARTS])

    @property
    def areas_m2(self) -> np.ndarray:
        first, second, third = (self.points[corner, :2] for corner in self.triangles.T)
        one, other = second - first, third - first
        return np.abs(one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]) / 2

    def far_corners(self, triangles: np.ndarray, sides: np.ndarray) -> np.ndarray:
        """For each side, the point of the neighbour across it that is not on it. There must be a neighbour."""
        side_ends = self.triangles[triangles].sum(axis=1) - self.triangles[triangles, sides]
        return self.triangles[self.neighbours[triangles, sides]].sum(axis=1) - side_ends

    def trimmed(self, longest_m: float) -> "Mesh":
        """Without the triangles that can be reached from outside across long sides only, as in the bend of a strip."""
        count = len(self.triangles)
        triangles, sides = np.nonzero(self.sides_m > longest_m)
        across = self.neighbours[triangles, sides]
        across[across == OUTSIDE] = count
        links = coo_array((np.ones(len(across), bool), (triangles, across)), shape=(count + 1, count + 1))
        groups = connected_components(links, directed=False)[1]
        kept = groups[:count] != groups[count]
        numbers = np.append(np.where(kept, np.cumsum(kept) - 1, OUTSIDE), OUTSIDE).astype(np.int32)
        return Mesh(self.points, self.triangles[kept], numbers[self.neighbours[kept]])
