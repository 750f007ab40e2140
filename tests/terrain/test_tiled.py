"""Routing in tiles, against the whole grid."""

import shutil
import tempfile

import numpy as np
import pytest
from scipy import ndimage

from crossdrain import InputError
from crossdrain.catchments.network import extract_network
from crossdrain.files.tile_swap_file import TileSwapFile
from crossdrain.terrain.d8 import NODATA, OUTLET
from crossdrain.terrain.depressions import water_levels
from crossdrain.terrain.grid import Grid
from crossdrain.terrain.holes import bridge_holes
from crossdrain.terrain.routing import filled, frame, route
from crossdrain.terrain.tiled.flow import route_tiled
from crossdrain.terrain.tiled.raster import Tiled, Tiling
from crossdrain.terrain.tiled.voids import Voids
from support import LOCAL, random_terrain, transform


def grid_of(framed):
    return Grid(framed.shape, transform(10.0), LOCAL)


def in_tiles(framed, side, most_cells=10**9):
    tiling = Tiling(grid_of(framed), side, most_cells, TileSwapFile(10**6).keep)
    padded = np.pad(framed, (0, side), constant_values=np.nan)

    def read(tile):
        values = padded[tiling.box(tile).slices(tiling.whole)]
        return None if np.isnan(values).all() else tiling.keep(values)

    return Tiled(tiling, np.float32(np.nan), lambda tiles: list(map(read, tiles)))


def everywhere(raster):
    return raster.window(raster.tiling.whole).ravel()


@pytest.mark.parametrize("seed", range(16))
def test_tiles_of_any_size_give_the_whole_grid_cell_for_cell(seed):
    heights = frame(random_terrain(seed))
    whole = route(heights, grid_of(heights))
    flow = route_tiled(in_tiles(heights, (7, 12, 31, 61, 100)[seed % 5]))
    some = np.random.default_rng(seed).choice(np.flatnonzero(whole.area_m2), 5)
    for cell in some:  # first, while few tiles are routed
        assert flow.area_m2[cell] == pytest.approx(whole.area_m2[cell], rel=1e-12)
    np.testing.assert_array_equal(everywhere(flow.levels.water), filled(heights, whole.grid).ravel())
    np.testing.assert_array_equal(everywhere(flow.levels.water), water_levels(heights, whole.direction).ravel())
    np.testing.assert_array_equal(everywhere(flow.direction), whole.direction)
    np.testing.assert_allclose(everywhere(flow.area_m2), whole.area_m2, rtol=1e-12)

    marks = np.unique(np.append(some, np.argsort(whole.area_m2)[-200::9]))
    np.testing.assert_array_equal(flow.next_among(marks), whole.next_among(marks))
    np.testing.assert_array_equal(everywhere(flow.zones(marks)), whole.zones(marks))
    ours, theirs = (extract_network(each, 1050) for each in (flow, whole))
    assert dict(zip(ours.cells, ours.order, strict=True)) == dict(zip(theirs.cells, theirs.order, strict=True))


@pytest.mark.parametrize("seed", range(4))
def test_a_lake_too_large_to_hold_still_sends_all_its_water_through_its_outlet(seed):
    heights = random_terrain(seed).clip(max=130)
    heights[np.isnan(heights)] = 100
    heights[[0, -1]] = heights[:, [0, -1]] = 200
    heights[30, 0] = 150  # the only gap in the wall, and above all the ground within
    flow = route_tiled(in_tiles(frame(heights), 9, most_cells=900))
    direction, area_m2 = everywhere(flow.direction), everywhere(flow.area_m2)
    assert list(flow.directions.lakes.too_large) == [150]
    assert (direction != NODATA).sum() == heights.size
    assert np.flatnonzero(direction == OUTLET).tolist() == [31 * 72 + 1]
    assert area_m2[31 * 72 + 1] == pytest.approx(heights.size * 100)


def test_only_the_tiles_that_can_matter_are_read():
    """Parallel valleys run south, 50 cells apart, so one of them says all about a cell on its floor."""
    rows, columns = np.mgrid[:200, :1000]
    heights = in_tiles(frame(100 - 0.01 * rows + 0.1 * np.abs((columns + 1) % 50 - 25)), 20)
    flow = route_tiled(heights)
    assert flow.area_m2[100 * 1002 + 525] == pytest.approx(100 * 50 * 100, rel=0.03)
    assert len(heights.tiles) < 0.25 * np.prod(heights.tiling.count)


@pytest.mark.parametrize("seed", range(6))
def test_holes_that_span_tiles_are_bridged_and_bays_are_not(seed):
    rng = np.random.default_rng(seed)
    heights = random_terrain(4 * seed + 1, (90, 100))
    is_void = ndimage.binary_opening(ndimage.gaussian_filter(rng.normal(size=heights.shape), 4) > 0.04, np.ones((4, 4)))
    heights[is_void | (rng.random(heights.shape) < 0.002)] = np.nan
    whole = frame(heights)
    tiled = everywhere(Voids(in_tiles(whole.copy(), 5 + 4 * seed)).surface)
    assert len(bridge_holes(whole)) > 50
    assert np.isnan(whole[1:-1, 1:-1]).any()
    np.testing.assert_allclose(tiled, whole.ravel(), atol=1e-4)


def test_the_swap_file_gives_back_what_it_was_given_and_reuses_the_room_of_what_is_dropped():
    swap_file, rng = TileSwapFile(300_000), np.random.default_rng(0)
    arrays = [rng.random((200, 150)) for _ in range(6)]
    kept = list(map(swap_file.keep, arrays))
    kept[5].get()
    size = swap_file.size_bytes
    del kept[3:], arrays[3:]
    arrays += [rng.random((200, 150)) for _ in range(3)]
    kept += map(swap_file.keep, arrays[3:])
    assert swap_file.size_bytes == size
    for each, array in zip(kept, arrays, strict=True):
        np.testing.assert_array_equal(each.get(), array)


def test_the_swap_file_stops_before_the_disk_is_full(monkeypatch):
    monkeypatch.setattr("crossdrain.files.tile_swap_file.SPARED_BYTES", shutil.disk_usage(tempfile.gettempdir()).total)
    with pytest.raises(InputError, match=r"nearly full.*TMPDIR"):
        TileSwapFile(10**6).keep(np.zeros(10**5))
