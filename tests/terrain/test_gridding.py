"""The ground between contours, breaklines and points."""

import numpy as np
import pytest
import shapely
from scipy import ndimage
from scipy.interpolate import LinearNDInterpolator

from crossdrain.terrain.gridding import surface
from crossdrain.terrain.gridding.cell_means import CellMeans
from crossdrain.terrain.gridding.lines import Lines
from surveys import contours, plane, scattered

X, Y = np.meshgrid(np.arange(100) + 0.5, np.arange(100) + 0.5)
NO_POINTS = np.empty((0, 3))


def gridded(points=NO_POINTS, lines=()):
    means = CellMeans(X.shape, np.ones(2))
    means.add(points)
    return surface.surface_of(means, Lines.of(list(lines)), lambda _: None)


def traced(heights, interval_m):
    lines, levels = contours(X, Y, heights, interval_m)
    return [shapely.get_coordinates(line, include_z=True) for line in shapely.force_3d(lines, levels)]


def cells_that_do_not_drain(heights):
    around = np.ones((3, 3), bool)
    around[1, 1] = False
    lowest = ndimage.minimum_filter(np.nan_to_num(heights, nan=-1e9), footprint=around, mode="constant", cval=-1e9)
    return int((heights <= lowest).sum())


@pytest.mark.parametrize("count", [50, 50_000])
def test_points_on_a_plane_give_that_plane(count):
    assert gridded(scattered(count=count)).heights[1:-1, 1:-1] == pytest.approx(plane(X, Y)[1:-1, 1:-1], abs=1e-4)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("in_tiles", [False, True])
def test_the_heights_are_those_of_scipys_triangulation_also_round_a_lake(seed, in_tiles, monkeypatch):
    if in_tiles:
        monkeypatch.setattr(surface, "TILED_FROM", 0)
        monkeypatch.setattr(surface, "TILE_CELLS", 23)
    points = scattered(lambda x, y: 100 + np.sin(x / 7) * np.cos(y / 9), 6000, seed=seed)
    points = points[np.hypot(points[:, 0] - 45, points[:, 1] - 55) > 30]
    points = points[np.unique(np.minimum(points[:, :2], 99).astype(int), axis=0, return_index=True)[1]]
    found = gridded(points)
    inner = np.s_[5:-5, 5:-5]
    assert found.heights[inner] == pytest.approx(
        LinearNDInterpolator(points[:, :2], points[:, 2])(X, Y)[inner], abs=1e-3
    )
    assert 0.1 < found.bridged_m2 / (np.pi * 30**2) < 1


@pytest.mark.parametrize("seed", range(8))
def test_a_winding_valley_drains_and_has_no_terraces(seed):
    random = np.random.default_rng(seed)
    floor = 50 + random.uniform(0, 12) * np.sin(Y / random.uniform(12, 30) + seed)
    ground = 100 + random.uniform(0.02, 0.06) * Y + random.uniform(0.1, 0.3) * np.hypot(X - floor, 3)
    heights = gridded(lines=traced(ground, 1)).heights
    assert cells_that_do_not_drain(heights[5:-5, 5:-5]) == 0
    assert np.nanmax(np.abs(heights - ground)[5:-5, 5:-5]) < 1


def test_the_floor_of_a_v_has_its_even_grade():
    ground = 100 + 0.05 * Y + 0.2 * np.abs(X - 50.5)
    assert gridded(lines=traced(ground, 1)).heights[25:75, 50] == pytest.approx(ground[25:75, 50], abs=0.1)


@pytest.mark.parametrize("sign", [1, -1], ids=["summit", "hollow"])
def test_the_innermost_contour_holds_a_summit_or_a_hollow(sign):
    ground = 100 - sign * (0.1 + 0.1 * np.hypot(X - 50, Y - 50))
    assert 0 < sign * (gridded(lines=traced(ground, 1)).heights[50, 50] - (100 - sign)) <= 0.5


def test_a_spur_that_leaves_the_data_gets_no_trench():
    ground = 100 + 0.012 * X - 0.2 * np.hypot(Y - 50, 8)
    cut = np.ma.masked_where(70 + 0.5 * np.abs(Y - 50) < X, ground)
    assert np.nanmax(np.abs(gridded(lines=traced(cut, 1)).heights - ground)[40:60, :65]) < 1


def test_a_breakline_keeps_a_ditch_between_far_points():
    ditch = np.array([(0, 50.5, 99.0), (100, 50.5, 98.0)])
    banks = [ditch + np.array((0, side, 1)) for side in (-2, 2)]
    heights = gridded(scattered(lambda x, y: 100 - 0.01 * x, 0), [ditch, *banks]).heights
    assert heights[50] == pytest.approx(99 - 0.01 * X[50], abs=0.01)
    assert heights[40] == pytest.approx(100 - 0.01 * X[40], abs=0.01)


def test_no_ground_is_made_up_in_the_bend_of_a_strip():
    points = scattered(count=8000)
    heights = gridded(points[points[:, :2].min(axis=1) < 10]).heights
    assert np.isnan(heights[45, 45])
    assert np.isfinite(heights[5, 20:80]).all()


def test_a_mistyped_contour_or_point_is_found():
    lines = traced(plane(X, Y), 0.5)
    assert not len(gridded(lines=lines).blunders)
    lines[7][:, 2] += 10
    assert gridded(lines=lines).blunders[:, 2].tolist() == [lines[7][0, 2]]
    points = np.vstack([scattered(), (50.2, 50.3, 140)])
    assert gridded(points).blunders == pytest.approx(points[-1:], abs=1e-4)
