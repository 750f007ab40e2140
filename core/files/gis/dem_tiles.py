"""Reading a DEM that is too large to hold, a few tiles at a time, with the checks that a whole one gets."""

from itertools import groupby
from math import isqrt

import numpy as np

from ...catalog.catchments import CatchmentFlags
from ...errors import InputError
from ...feedback import Feedback
from ...terrain.grid import Box
from ...terrain.holes import WIDEST_SEAM, bridge_seams
from ...terrain.tiled.raster import Kept, Tile, Tiled, Tiling
from ..height_units import METRES_PER_UNIT
from ..tile_swap_file import TileSwapFile, room_bytes
from .dem import BYTES_PER_CELL, DemFile, check_ground_measure
from .dem_checks import check_relief, is_too_steep, remove_sentinels, remove_zero_seams, slopes_of, warn_of_zero_border

LARGEST_TILE, TILES_ACROSS_A_WINDOW = 1024, 6
WINDOW_SHARE, MAPPED_SHARE = 0.7, 0.06  # of the memory
DISK_BYTES_PER_CELL = 14  # heights, water levels, directions and areas
TILES_IN_A_READ = 8  # side by side, as a file may be stored in rows
MARGIN = 6 * WIDEST_SEAM  # enough to tell a seam from a notch


def tile_side(most_cells: int) -> int:
    return min(LARGEST_TILE, isqrt(most_cells) // TILES_ACROSS_A_WINDOW)


class DemTiles:
    """`flags` and `seams` grow as tiles are read."""

    def __init__(self, dem: DemFile, most_cells: int, feedback: Feedback) -> None:
        check_ground_measure(dem.grid, dem.source, feedback)
        self._dem, self._feedback, self._is_judged = dem, feedback, dem.is_vouched
        self.flags = set(dem.flags)
        self.seams: dict[Tile, np.ndarray] = {}  # the cells that were bridged
        swap_file = TileSwapFile(int(MAPPED_SHARE * most_cells * BYTES_PER_CELL))
        self._tiling = Tiling(dem.grid, tile_side(most_cells), int(WINDOW_SHARE * most_cells), swap_file.keep)
        self._range_m = np.array([np.nan, np.nan])
        self.heights = Tiled(self._tiling, np.float32(np.nan), self._read)

    def read_all(self) -> None:
        cells, room = (self._dem.mosaic or self._dem).cells, room_bytes()
        if cells * DISK_BYTES_PER_CELL > room:
            raise InputError(
                f"{self._dem.source}: {cells / 1e6:,.0f} million cells need about "
                f"{cells * DISK_BYTES_PER_CELL / 1e9:,.1f} GB of temporary disk space, and {room / 1e9:,.1f} GB is "
                "free. Clip or coarsen it, or name a folder on a larger disk in the environment variable TMPDIR."
            )
        self.heights.prepare(self._tiling.under(self._tiling.whole))
        check_relief(self._range_m[0], self._range_m[1], self._dem.source)

    def _read(self, tiles: list[Tile]) -> list[Kept | None]:
        runs = groupby(enumerate(tiles), lambda each: (each[1][0], each[1][1] // TILES_IN_A_READ, each[1][1] - each[0]))
        rows = [[tile for _, tile in run] for _, run in runs]
        read = self._tiling.within_memory(self._read_run, rows, [len(each) * self._tiling.side**2 for each in rows])
        for _, _, (lowest_m, highest_m), warnings in read:
            self._range_m = np.array([np.fmin(self._range_m[0], lowest_m), np.fmax(self._range_m[1], highest_m)])
            for warning in warnings:  # from this thread, where the caller expects them
                self._feedback.warn(warning)
        if not self._is_judged and len(slopes := np.concatenate([each[1] for each in read])) > 1000:
            self._is_judged = True
            self.flags |= (
                {CatchmentFlags.doubtful_dem} if is_too_steep(slopes, self._dem.source, self._feedback) else set()
            )
        return [kept for each in read for kept in each[0]]

    def _read_run(self, tiles: list[Tile]) -> tuple[list[Kept | None], np.ndarray, tuple[float, float], list[str]]:
        dem, tiling, heard = self._dem, self._tiling, Feedback()
        box = tiling.box(tiles[0]).union(tiling.box(tiles[-1])).widened(MARGIN)
        heights, inside = np.full(box.shape, np.nan, np.float32), box.within(tiling.whole.widened(-1))
        dem.fill(heights[inside.slices(box)], inside.top - 1, inside.left - 1)
        range_m = remove_sentinels(heights, dem.source, METRES_PER_UNIT[dem.z_unit], heard)
        if np.isnan(range_m[0]):
            return [None] * len(tiles), np.empty(0), range_m, heard.warnings
        remove_zero_seams(heights, dem.source, heard)
        if warn_of_zero_border(heights[inside.slices(box)], dem.source, heard):
            self.flags.add(CatchmentFlags.zero_border)
        slopes = np.empty(0) if self._is_judged else slopes_of(heights, dem.grid)
        empty, kept = np.isnan(heights), []
        seams = bridge_seams(heights, empty) if empty[inside.slices(box)].any() else np.empty(0, np.int64)
        for tile in tiles:
            own = tiling.box(tile)
            in_box = Box(own.top - box.top, own.left - box.left, own.bottom - box.top, own.right - box.left)
            if len(cells := np.unique(seams[in_box.holds(seams, box.shape[1])])):
                self.seams[tile] = box.whole(cells, tiling.whole.right)
            kept.append(None if empty[own.slices(box)].all() else tiling.keep(heights[own.slices(box)]))
        return kept, slopes, range_m, heard.warnings
