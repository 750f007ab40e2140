"""Giving a slope to the level triangles between contours.

Where a contour bends round a valley or a spur, or closes round a summit, a triangle can have all three corners on it.
Such triangles make a terrace. A side that cuts across a terrace is a chord, and the middles of the chords trace the
valley's floor or the spur's crest. That axis gets an even grade, from the next contour to the head of the bend, and
the triangles are split along it.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, dijkstra

from ..kernels import kernel
from .mesh import OUTSIDE, SIDE_ENDS, SIDE_STARTS, Mesh

NO_CHORD = -1
SHORTEST_M = 1e-6  # a link of no length would count as no link
STRAIGHT_ON = 0.5  # the cosine of the largest turn by which a contour is carried across a gap


@dataclass(frozen=True)
class Chords:
    of_side: np.ndarray  # by triangle and side: its chord, or NO_CHORD
    middles: np.ndarray  # points, at the height of the contour
    lengths_m: np.ndarray
    links: np.ndarray  # pairs of chords that are sides of one level triangle


@dataclass(frozen=True)
class Terraces:
    """Groups of chords that are linked, with the mean slope of the ground outside their contours."""

    of_chord: np.ndarray
    steps_m: np.ndarray  # by which each lies above the next points outside it; negative below them
    runs_m: np.ndarray  # to those points


@dataclass(frozen=True)
class Anchors:
    """Known heights from which the axes are graded."""

    chords: np.ndarray  # the chord next to each
    distances_m: np.ndarray  # from the middle of that chord
    rises_m: np.ndarray  # above the terrace; negative below it


def without_terraces(mesh: Mesh, on_contour: np.ndarray, segments: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Points and triangles. `segments` are the pairs of the mesh's points that follow each other on a contour."""
    is_level = on_contour[mesh.triangles].all(axis=1) & (np.ptp(mesh.points[mesh.triangles, 2], axis=1) == 0)
    chords = _chords(mesh, is_level, segments)
    if not len(chords.middles):
        return mesh.points, mesh.triangles
    terraces = _terraces(mesh, is_level, chords)
    mouths = _mouths(mesh, is_level, on_contour, chords, terraces)
    tops = _tops(mesh, chords, terraces, mouths)
    middles = chords.middles.copy()
    middles[:, 2] += _axis_rises_m(chords, _together(mouths, tops))
    return np.vstack([mesh.points, middles]), _split(mesh, chords)


def _keys(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """One number for each pair of points, in either order."""
    return np.minimum(one, other).astype(np.int64) << 32 | np.maximum(one, other)


def _chords(mesh: Mesh, is_level: np.ndarray, segments: np.ndarray) -> Chords:
    side_keys = _keys(mesh.triangles[:, SIDE_STARTS], mesh.triangles[:, SIDE_ENDS])
    keys = np.setdiff1d(side_keys[is_level], _keys(*segments.T))
    ends = np.column_stack([keys >> 32, keys & 0xFFFFFFFF])
    is_chord = ~_closes_a_gap(ends, mesh.points, segments)
    keys, ends = keys[is_chord], ends[is_chord]
    of_side = np.searchsorted(keys, side_keys)
    of_side[np.append(keys, -1)[of_side] != side_keys] = NO_CHORD
    links = np.column_stack([of_side[is_level][:, SIDE_STARTS].ravel(), of_side[is_level][:, SIDE_ENDS].ravel()])
    start, end = mesh.points[ends[:, 0]], mesh.points[ends[:, 1]]
    return Chords(of_side, (start + end) / 2, _apart_m(start, end), links[(links != NO_CHORD).all(axis=1)])


def _apart_m(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return np.maximum(np.hypot(*(one - other)[:, :2].T), SHORTEST_M)


def _closes_a_gap(pairs: np.ndarray, points: np.ndarray, segments: np.ndarray) -> np.ndarray:
    """Whether each pair joins two loose ends that face each other, as where a contour is broken for its label."""
    is_loose = np.bincount(segments.ravel(), minlength=len(points)) == 1
    previous = np.zeros(len(points), np.int64)
    previous[segments] = segments[:, ::-1]
    closes = is_loose[pairs].all(axis=1)
    for own, other in (pairs.T, pairs.T[::-1]):
        end, before, beyond = points[own], points[previous[own]], points[other]
        along = ((end - before) * (beyond - end))[:, :2].sum(axis=1)
        closes &= along > STRAIGHT_ON * _apart_m(end, before) * _apart_m(beyond, end)
    return closes


def _terraces(mesh: Mesh, is_level: np.ndarray, chords: Chords) -> Terraces:
    size = len(chords.middles)
    links = coo_array((np.ones(len(chords.links), bool), tuple(chords.links.T)), shape=(size, size))
    count, of_chord = connected_components(links, directed=False)

    any_chord = chords.of_side.max(axis=1)
    is_shore = (chords.of_side == NO_CHORD) & (mesh.neighbours != OUTSIDE)
    triangles, sides = np.nonzero((is_level & (any_chord != NO_CHORD))[:, None] & is_shore)
    shore = mesh.points[mesh.triangles[triangles, (sides + 1) % 3]]
    outside = mesh.points[mesh.far_corners(triangles, sides)]
    slopes = shore[:, 2] != outside[:, 2]
    terrace = of_chord[any_chord[triangles]][slopes]
    samples = np.maximum(np.bincount(terrace, minlength=count), 1)
    steps_m = np.bincount(terrace, (shore - outside)[slopes, 2], count) / samples
    runs_m = np.bincount(terrace, _apart_m(shore, outside)[slopes], count) / samples
    return Terraces(of_chord, steps_m, runs_m)


def _mouths(mesh: Mesh, is_level: np.ndarray, on_contour: np.ndarray, chords: Chords, terraces: Terraces) -> Anchors:
    """The points of another height that lie just across a chord, most often on the next contour.

    The ground that rises to a contour goes on rising inside it. So a lower contour is no mouth of a spur: it is seen
    only round the loose end of the spur's own contour, at the edge of the data. The same holds for a valley.
    """
    triangles, sides = np.nonzero(is_level[:, None] & (chords.of_side != NO_CHORD) & (mesh.neighbours != OUTSIDE))
    chord, corners = chords.of_side[triangles, sides], mesh.far_corners(triangles, sides)
    beyond = mesh.points[corners]
    rises_m = beyond[:, 2] - chords.middles[chord, 2]
    is_behind = on_contour[corners] & (rises_m * terraces.steps_m[terraces.of_chord[chord]] < 0)
    is_mouth = (rises_m != 0) & ~is_behind
    return Anchors(chord[is_mouth], _apart_m(beyond, chords.middles[chord])[is_mouth], rises_m[is_mouth])


def _tops(mesh: Mesh, chords: Chords, terraces: Terraces, mouths: Anchors) -> Anchors:
    """One anchor for each terrace with no mouth: a summit, a hollow, or a valley or spur that leaves the data.

    The slope outside the contour goes on inside it, dying away, and for at most half the step to the next contour.
    """
    is_open = np.zeros(len(chords.middles), bool)
    is_open[chords.of_side[(mesh.neighbours == OUTSIDE) & (chords.of_side != NO_CHORD)]] = True
    order = np.lexsort((-chords.lengths_m, ~is_open, terraces.of_chord))
    widest = order[np.unique(terraces.of_chord[order], return_index=True)[1]]
    share = np.minimum(chords.lengths_m[widest] / 4 / np.maximum(terraces.runs_m, SHORTEST_M), 0.5)
    wanted = (terraces.steps_m != 0) & ~np.isin(np.arange(len(widest)), terraces.of_chord[mouths.chords])
    return Anchors(widest[wanted], np.full(wanted.sum(), SHORTEST_M), (terraces.steps_m * share)[wanted])


def _together(one: Anchors, other: Anchors) -> Anchors:
    return Anchors(
        np.append(one.chords, other.chords),
        np.append(one.distances_m, other.distances_m),
        np.append(one.rises_m, other.rises_m),
    )


def _axis_rises_m(chords: Chords, anchors: Anchors) -> np.ndarray:
    """The height of each chord's middle above its contour. Each is graded from the anchor nearest along the axis."""
    size = len(chords.middles)
    if not len(anchors.chords):
        return np.zeros(size)
    roots = size + np.arange(len(anchors.chords))
    link_m = _apart_m(chords.middles[chords.links[:, 0]], chords.middles[chords.links[:, 1]])
    pairs = np.vstack([chords.links, np.column_stack([roots, anchors.chords])]).astype(np.int32)
    graph = coo_array((np.append(link_m, anchors.distances_m), tuple(pairs.T)), shape=(roots[-1] + 1,) * 2)
    along_m, parents, sources = dijkstra(graph.tocsr(), False, roots, return_predecessors=True, min_only=True)
    rises_m = np.append(np.zeros(size), anchors.rises_m)
    anchor_m = np.where(sources >= 0, rises_m[np.maximum(sources, 0)], 0)

    # An axis ends on its contour. But where it meets that of an anchor with another height, it runs on to that.
    end_along_m = along_m + np.append(chords.lengths_m / 2, np.zeros(len(roots)))
    end_rises_m = np.zeros(len(rises_m))
    for own, other in (chords.links.T, chords.links.T[::-1]):
        meets = anchor_m[own] != anchor_m[other]
        end_along_m[own[meets]] = (along_m[own] + link_m + along_m[other])[meets]
        end_rises_m[own[meets]] = anchor_m[other[meets]]
    reached = np.flatnonzero(parents >= 0)
    grades = np.full(len(rises_m), np.inf)
    grades[reached] = ((anchor_m - end_rises_m) * np.sign(anchor_m))[reached] / end_along_m[reached]
    _grade(reached[np.argsort(along_m[reached])], parents, along_m, grades, end_along_m, end_rises_m, rises_m)
    return rises_m[:size]


@kernel
def _grade(
    outward: np.ndarray,
    parents: np.ndarray,
    along_m: np.ndarray,
    grades: np.ndarray,
    end_along_m: np.ndarray,
    end_rises_m: np.ndarray,
    rises_m: np.ndarray,
) -> None:
    """The branch with the gentlest grade is the main one, and the others start from it."""
    ends = np.arange(len(parents))
    for node in outward[::-1]:
        if grades[ends[node]] < grades[ends[parents[node]]]:
            ends[parents[node]] = ends[node]
    for node in outward:
        parent, end = parents[node], ends[node]
        share = (along_m[node] - along_m[parent]) / (end_along_m[end] - along_m[parent])
        rises_m[node] = rises_m[parent] + share * (end_rises_m[end] - rises_m[parent])


def _split(mesh: Mesh, chords: Chords) -> np.ndarray:
    """Each triangle is cut at the middles of its chords, so that the axis is made of sides."""
    is_cut = chords.of_side != NO_CHORD
    cuts = is_cut.sum(axis=1)
    # Each is turned so that the side which is unlike the other two lies opposite its first corner.
    first = np.where(cuts == 2, is_cut.argmin(axis=1), is_cut.argmax(axis=1))
    turned = (first[:, None] + np.arange(3)) % 3
    a, b, c = np.take_along_axis(mesh.triangles, turned, axis=1).T
    bc, ca, ab = np.take_along_axis(chords.of_side, turned, axis=1).T + len(mesh.points)
    parts = (
        [(a, b, c)],
        [(a, b, bc), (a, bc, c)],
        [(a, ab, ca), (ab, b, c), (ab, c, ca)],
        [(a, ab, ca), (b, bc, ab), (c, ca, bc), (ab, bc, ca)],
    )
    return np.vstack([np.column_stack(part)[cuts == count] for count in range(4) for part in parts[count]])
