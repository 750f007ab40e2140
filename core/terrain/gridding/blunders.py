"""Heights that do not fit those round them, as when one was mistyped."""

import numpy as np

from .mesh import SIDE_ENDS, Mesh

SPIKE_M, SPIKE_SLOPE = 5.0, 0.3  # a point stands over or under all its neighbours by both
SKIPPING_INTERVALS, SKIPPING_SHARE = 1.5, 0.75
FEWEST_LEVELS = 5
NO_CONTOUR = -1


def blunders(mesh: Mesh, contours: np.ndarray) -> np.ndarray:
    """One point of each doubtful contour, and each doubtful point. `contours` gives each point's, or NO_CONTOUR."""
    starts, ends = mesh.triangles.ravel(), mesh.triangles[:, SIDE_ENDS].ravel()
    own, other = np.append(starts, ends), np.append(ends, starts)
    rises_m = mesh.points[own, 2] - mesh.points[other, 2]
    runs_m = np.hypot(mesh.points[own, 0] - mesh.points[other, 0], mesh.points[own, 1] - mesh.points[other, 1])
    count = len(mesh.points)
    steep = np.sign(rises_m) * (np.abs(rises_m) > np.maximum(SPIKE_M, SPIKE_SLOPE * runs_m))
    sides = np.bincount(own, minlength=count)
    is_spike = (sides >= 8) & (np.abs(np.bincount(own, steep, count)) == sides)

    between = (contours[own] != NO_CONTOUR) & (contours[other] != NO_CONTOUR) & (contours[own] != contours[other])
    skipping = _skipping(contours[own[between]], rises_m[between], mesh.points[contours != NO_CONTOUR, 2])
    on_skipping = np.flatnonzero(np.isin(contours, skipping))
    firsts = on_skipping[np.unique(contours[on_skipping], return_index=True)[1]]
    return mesh.points[np.append(firsts, np.flatnonzero(is_spike))]


def _skipping(contours: np.ndarray, rises_m: np.ndarray, levels_m: np.ndarray) -> np.ndarray:
    """The contours whose neighbours are mostly more than one interval away. There is a row for each link to one."""
    levels_m = np.unique(levels_m.round(3))
    if len(levels_m) < FEWEST_LEVELS:
        return np.empty(0, np.int64)
    interval_m = np.quantile(np.diff(levels_m), 0.75, method="lower")
    skips = np.bincount(contours, np.abs(rises_m) > SKIPPING_INTERVALS * interval_m)
    return np.flatnonzero(skips > SKIPPING_SHARE * np.bincount(contours))
