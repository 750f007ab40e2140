"""Lines with heights, and their vertices set so close together that a triangulation follows them."""

from dataclasses import dataclass, field, replace

import numpy as np
import shapely

LEVEL_M = 1e-6  # the most by which the next vertex of a contour differs in height


@dataclass(frozen=True)
class Lines:
    vertices: np.ndarray = field(default_factory=lambda: np.empty((0, 3)))  # line after line
    owners: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))  # the line of each vertex

    @classmethod
    def of(cls, lines: list[np.ndarray]) -> "Lines":
        if not lines:
            return cls()
        return cls(np.concatenate(lines), np.repeat(np.arange(len(lines)), [len(line) for line in lines]))

    def joined(self, other: "Lines") -> "Lines":
        first_free = self.owners.max(initial=-1) + 1
        return Lines(np.vstack([self.vertices, other.vertices]), np.append(self.owners, other.owners + first_free))

    @classmethod
    def round_faces(cls, faces: np.ndarray) -> "Lines":
        """The outline of each triangle."""
        return cls(faces[:, [0, 1, 2, 0]].reshape(-1, 3), np.repeat(np.arange(len(faces)), 4))

    def only(self, is_kept: np.ndarray) -> "Lines":
        """With these vertices only. A line is broken where one is left out."""
        is_first = (np.diff(self.owners, prepend=-1) != 0) | ~np.roll(is_kept, 1)
        return Lines(self.vertices[is_kept], np.cumsum(is_first[is_kept]) - 1)

    @property
    def is_on_contour(self) -> np.ndarray:
        """For each vertex, whether its line is level. A line of one vertex is a point, and no contour."""
        starts, count = self.starts, self.owners.max(initial=-1) + 1
        rises = np.abs(self.vertices[starts + 1, 2] - self.vertices[starts, 2])
        has_segment = np.bincount(self.owners[starts], minlength=count) > 0
        return (has_segment & (np.bincount(self.owners[starts], rises > LEVEL_M, count) == 0))[self.owners]

    @property
    def starts(self) -> np.ndarray:
        """The first vertex of each segment. Its last is the next vertex."""
        return np.flatnonzero(self.owners[1:] == self.owners[:-1])

    @property
    def length(self) -> float:
        return float(self._lengths().sum())

    def _lengths(self) -> np.ndarray:
        return np.hypot(*(self.vertices[self.starts + 1, :2] - self.vertices[self.starts, :2]).T)

    def simplified(self, tolerance: float) -> "Lines":
        """Without the vertices that change the plan by less than this. The lines must be level."""
        if not len(self.owners):
            return self
        lines = shapely.linestrings(self.vertices, indices=self.owners)
        simple = shapely.simplify(lines, tolerance, preserve_topology=False)
        return Lines(*shapely.get_coordinates(simple, include_z=True, return_index=True))

    def densified(self, spacing: float) -> "Lines":
        """With further vertices, so that no segment is longer than this."""
        parts = np.ones(len(self.owners), np.int64)
        parts[self.starts] = np.maximum(np.ceil(self._lengths() / spacing), 1)
        before = np.repeat(np.arange(len(parts)), parts)
        after = np.minimum(before + 1, len(parts) - 1)
        shares = (np.arange(len(before)) - (np.cumsum(parts) - parts)[before]) / parts[before]
        vertices = self.vertices[before] + shares[:, None] * (self.vertices[after] - self.vertices[before])
        return replace(self, vertices=vertices, owners=self.owners[before])
