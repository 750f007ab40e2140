"""The ground that a small error of the DEM would move into or out of each catchment.

Every pair of cells across a divide is a saddle. A stream whose water stands within the error of a saddle's level could
leave by it, and takes all its catchment along.
"""

from dataclasses import dataclass

import numpy as np

from ..terrain.d8 import OUTLET, STUCK, offsets
from ..terrain.grid import Box
from ..terrain.kernels import in_strips, kernel
from ..terrain.routing import Flow, Piece

ERROR_M, ERROR_PER_CELL = 0.15, 0.003  # between cells near each other, which is far less than the error of level
BACKS_UP_M, BACKS_UP_CELLS = 60.0, 4
SAME_PLACE_M, SAME_PLACE_CELLS = 50.0, 2.5
LEAST_SHARE = 0.02


@dataclass(frozen=True)
class Doubt:
    """For one catchment, the cells whose whole upstream ground could be lost to it, and gained."""

    lost: np.ndarray
    gained: np.ndarray


def doubts(flow: Flow, outlets: np.ndarray, lower: np.ndarray, water_m: np.ndarray) -> list[Doubt]:
    """For each outlet. `lower` is the index of the next one down, or -1. `water_m` is the filled DEM."""
    zones, areas_m2 = flow.zones(outlets), flow.area_m2[outlets]
    spills = _spills(flow, zones, water_m, np.append(np.inf, LEAST_SHARE * areas_m2))
    spills = spills[np.unique(spills[:, 0] * (len(outlets) + 1) + zones[spills[:, 1]], return_index=True)[1]]
    spills = spills[~_come_back(flow, np.append(0, outlets)[zones[spills]], spills)]

    nodes = np.union1d(spills[:, 0], outlets)
    below = dict(zip(nodes.tolist(), np.append(nodes, 0)[flow.next_among(nodes)].tolist(), strict=True))
    holders = [{zone} for zone in range(len(outlets))] + [set[int]()]  # the last is for ground outside
    for zone in np.argsort(-areas_m2).tolist():
        holders[zone] |= holders[lower[zone]]
    lost, gained = ([set[int]() for _ in outlets] for _ in range(2))
    for cell, source, target in zip(spills[:, 0].tolist(), *(zones[spills].T - 1).tolist(), strict=True):
        for zone in holders[source] - holders[target]:
            lost[zone].add(cell)
        for zone in holders[target] - holders[source]:
            gained[zone].add(cell)

    def chain(cell: int) -> list[int]:
        cells = []
        while cell := below[cell]:
            cells.append(cell)
        return cells

    def lowest(cells: set[int]) -> np.ndarray:
        return np.array(sorted(cell for cell in cells if cells.isdisjoint(chain(cell))), np.int64)

    return [
        Doubt(lowest(out), lowest(into - set(chain(cell))))
        for out, into, cell in zip(lost, gained, outlets.tolist(), strict=True)
    ]


def _spills(flow: Flow, zones: np.ndarray, water_m: np.ndarray, least_m2: np.ndarray) -> np.ndarray:
    """Rows of the lowest cell that could spill, and the cell beyond the divide that it would spill into."""
    grid = flow.grid
    error_m, steps = ERROR_M + ERROR_PER_CELL * grid.cell_m, max(round(BACKS_UP_M / grid.cell_m), BACKS_UP_CELLS)

    def saddles(box: Box, zones: np.ndarray, water_m: np.ndarray, direction: np.ndarray) -> tuple[np.ndarray, ...]:
        columns = box.shape[1]
        pairs = np.concatenate(in_strips(_saddles, box.shape, columns, zones, water_m, direction, offsets(columns)))
        levels_m = water_m[pairs].max(axis=1).astype(float) - error_m
        return box.whole(pairs, grid.shape[1]), levels_m, least_m2[zones[pairs]].min(axis=1)

    found = flow.scan(saddles, zones, water_m, flow.direction)
    pairs, levels_m, needed_m2 = (np.concatenate(each) for each in zip(*found, strict=True))
    del found
    left, could_spill = np.full(len(pairs), steps, np.int32), np.zeros(len(pairs), bool)

    def back_up(piece: Piece, cells: np.ndarray) -> np.ndarray:
        here = (piece.of(zones), piece.of(water_m), piece.flow.direction, piece.flow.offset, piece.flow.area_m2)
        return _back_up(cells, piece.served, levels_m, needed_m2, left, could_spill, *here)

    lowest = flow.walk(pairs[:, 0], back_up, zones, water_m)[could_spill]
    pairs = pairs[could_spill]
    return np.column_stack([lowest, pairs[:, 1]])[np.argsort(pairs[:, 0], kind="stable")]


def _come_back(flow: Flow, outlets: np.ndarray, spills: np.ndarray) -> np.ndarray:
    """Water that passes right by the crossing either way only moves the place where it meets the road."""
    grid, (one, other) = flow.grid, outlets.T
    near = max(SAME_PLACE_M / grid.cell_m, SAME_PLACE_CELLS)
    are_neighbours = (one > 0) & (other > 0) & (np.hypot(*(grid.centres(one) - grid.centres(other)).T) <= near)
    asked = np.tile(~are_neighbours, 2) & (np.append(one, other) > 0)
    starts, places = np.append(spills[:, 1], spills[:, 0])[asked], grid.centres(np.append(one, other)[asked])
    farthest, passes = np.full(len(starts), np.inf), np.zeros(len(starts), bool)

    def follow(piece: Piece, cells: np.ndarray) -> np.ndarray:
        way = (piece.flow.direction, piece.flow.offset, piece.box.shape[1])
        return _passes_near(cells, piece.served, places[piece.served] - piece.corner, farthest, passes, *way, near)

    flow.walk(starts, follow)
    asked[asked] = passes
    return asked.reshape(2, -1).any(axis=0)


@kernel
def _passes_near(
    cells: np.ndarray,
    rows: np.ndarray,
    places: np.ndarray,
    farthest: np.ndarray,
    passes: np.ndarray,
    direction: np.ndarray,
    offset: np.ndarray,
    columns: int,
    near: float,
) -> np.ndarray:
    for index, row in enumerate(rows):
        cell = cells[index]
        while True:
            gap = np.hypot(cell // columns + 0.5 - places[index, 1], cell % columns + 0.5 - places[index, 0])
            farthest[row] = min(farthest[row], gap + 4 * near)
            passes[row] = gap <= near
            if gap <= near or gap > farthest[row] or direction[cell] >= OUTLET:
                break
            cell += offset[direction[cell]]
        cells[index] = cell
    return cells


@kernel
def _saddles(
    first: int,
    end: int,
    columns: int,
    zones: np.ndarray,
    water_m: np.ndarray,
    direction: np.ndarray,
    offset: np.ndarray,
) -> np.ndarray:
    """Rows of a cell, and one beside it across a divide."""
    found = [0][:0]
    for row in range(first, end):
        for start in range(row * columns + 1, (row + 1) * columns - 1):
            zone = zones[start]
            for beyond in (start - 1, start + 1, start - columns, start + columns):
                if zones[np.uint64(beyond)] == zone or not water_m[start] + water_m[beyond] < np.inf:
                    continue
                if start + offset[direction[start]] != beyond and beyond + offset[direction[beyond]] != start:
                    found.append(start)
                    found.append(beyond)
    return np.array(found).reshape(-1, 2)


@kernel
def _back_up(
    cells: np.ndarray,
    rows: np.ndarray,
    levels_m: np.ndarray,
    needed_m2: np.ndarray,
    left: np.ndarray,
    could_spill: np.ndarray,
    zones: np.ndarray,
    water_m: np.ndarray,
    direction: np.ndarray,
    offset: np.ndarray,
    area_m2: np.ndarray,
) -> np.ndarray:
    """Go down from each saddle for as long as the water stands at its level, and at most `left` more steps."""
    for index, row in enumerate(rows):
        cell, level_m = cells[index], levels_m[row]
        zone = zones[cell]
        while left[row] > 0 and direction[cell] < OUTLET:
            onward = cell + offset[direction[cell]]
            if zones[onward] != zone or water_m[onward] < level_m:
                break
            left[row] -= water_m[onward] < water_m[cell]  # a lake is crossed however long it is
            cell = onward
        if direction[cell] != STUCK and left[row] >= 0:
            last, left[row] = cell, -1
            for way in range(8):  # the stream may stand as high beside it, and be joined only lower down
                beside = last + offset[way]
                if zones[beside] == zone and level_m <= water_m[beside] and area_m2[beside] > area_m2[cell]:
                    cell = beside
            could_spill[row] = water_m[cell] >= level_m and area_m2[cell] >= needed_m2[row]
        cells[index] = cell
    return cells
