"""DEMs routed in tiles, and strips of DEM with a regional one."""

import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from affine import Affine
from scipy import ndimage

import crossdrain
from crossdrain import InputError, run_tool
from crossdrain.files.gis import dem_tiles
from crossdrain.files.gis.dem import DemFile
from crossdrain.terrain.tiled.raster import Tiled
from support import AXIS_X, IDF, ROAD_Y, V_AREA_KM2, centres, valley, valley_height, write_layer, write_raster

SMALL_GB = 0.012  # 300,000 cells of the million
LAYERS = ("crossings", "catchments", "flow_paths", "orders", "culverts", "hydrographs", "storage", "site_sections")
LAYERS += ("doubtful_ground", "roadside", "roadside_paths", "road_levels", "ditches", "road_reaches")


@pytest.fixture(scope="module")
def corridor(tmp_path_factory):
    """Rough hills on a slope, with a diagonal road on a fill and a second road further up."""
    folder, rng = tmp_path_factory.mktemp("corridor"), np.random.default_rng(3)
    x, y = centres(20, (20_000, 20_000))
    waves = 60 * np.abs((x + y + 1500) / 4000 % 1 - 0.5) * 4
    heights = 300 + waves + 300 * ndimage.gaussian_filter(rng.normal(size=x.shape), 7) + 0.1 * rng.normal(size=x.shape)
    heights += 3 * ((np.abs(x + y) < 20) & (x < 9000))
    roads = [
        shapely.LineString([(1000, -1000), (19_000, -19_000)]),
        shapely.LineString([(3300, -3000), (12_300, -12_000)]),
    ]
    return {
        "dem": write_raster(folder / "dem.tif", heights.astype(np.float32), 20),
        "road": write_layer(folder / "road.gpkg", roads),
    }


@pytest.fixture
def windows(monkeypatch):
    """The size of each window of a DEM in tiles."""
    window, sizes = Tiled.window, []

    def counted(self, box):
        sizes.append(box.cells)
        return window(self, box)

    monkeypatch.setattr(Tiled, "window", counted)
    return sizes


@pytest.fixture
def in_tiles(monkeypatch):
    """From this call on, every DEM is routed in tiles of one size, with room for any catchment."""

    def use(side):
        monkeypatch.setattr(DemFile, "cells", 2**40)
        monkeypatch.setattr(dem_tiles, "DISK_BYTES_PER_CELL", 0)
        monkeypatch.setattr(dem_tiles, "tile_side", lambda _: side)

    return use


def assert_same(tiled, whole, names):
    for name in names:
        ours, theirs = tiled.read(name), whole.read(name)
        columns = [column for column in theirs.columns if column != "geometry"]
        assert set(ours.columns) == set(theirs.columns)
        pd.testing.assert_frame_equal(pd.DataFrame(ours[columns]), pd.DataFrame(theirs[columns]), obj=name, atol=1e-6)
        if "geometry" in ours:
            shapes = (each.geometry.normalize().values for each in (ours, theirs))
            assert shapely.equals_exact(*shapes, 1e-4)[ours.geometry.notna()].all(), name


@pytest.fixture(scope="module")
def whole(corridor, tmp_path_factory):
    return crossdrain.run(**corridor, idf=IDF, cn=75, no_report=True, out=tmp_path_factory.mktemp("whole"))


def test_a_study_in_tiles_equals_that_of_the_whole_grid_within_its_memory(study, corridor, whole, windows):
    tiled = study(**corridor, memory_gb=0.018)
    assert 0 < max(windows) < 450_000
    assert not any("--memory-gb" in warning for warning in tiled.warnings)
    assert len(whole.read()) > 40
    assert whole.read().downstream_id.count() > 5
    assert_same(tiled, whole, LAYERS)


def hard_ground(folder, seed):
    """Hills with closed basins, level lakes, holes and a ragged edge, under a road on a fill."""
    rng = np.random.default_rng(seed)
    x, y = centres(5, (1100, 900))

    def smooth(cells):
        field = ndimage.gaussian_filter(rng.normal(size=x.shape), cells)
        return field / field.std()

    heights = 100 + 0.01 * y + 4 * smooth(12) + 0.5 * smooth(3) + 0.03 * rng.normal(size=x.shape)
    heights = np.maximum(heights, np.quantile(heights, 0.08))
    road = shapely.LineString([(30, -rng.uniform(200, 700)), (500, -rng.uniform(300, 600)), (1070, -450)])
    heights += (2 - 0.5 * (shapely.distance(shapely.points(x, y), road) - 5).clip(0)).clip(0)
    heights[ndimage.binary_opening(smooth(5) > 1.9, np.ones((4, 4))) | (x - y + 40 * smooth(8) < 250)] = np.nan
    stream = shapely.LineString([(rng.uniform(300, 900), -100), (600, -400), (rng.uniform(300, 900), -850)])
    more = (
        {},
        {"streams": write_layer(folder / "streams.gpkg", [stream])},
        {"road_fills": "rebuild", "methods": "time_area,rational"},
    )
    return {
        "dem": write_raster(folder / "dem.tif", heights.astype(np.float32), 5),
        "road": write_layer(folder / "road.gpkg", [road]),
        "min_area_ha": 0.3,
        **more[seed % 3],
    }


@pytest.mark.parametrize(("seed", "side"), [(0, 19), (1, 32), (2, 45), (3, 64), (4, 101), (5, 256)])
def test_closed_basins_lakes_and_nodata_give_the_same_study_at_any_tile_size(study, tmp_path, in_tiles, seed, side):
    inputs = hard_ground(tmp_path, seed)
    whole = study(**inputs)
    in_tiles(side)
    assert len(whole.read().query("origin == 'stream'")) >= 3
    assert_same(study(**inputs), whole, (*LAYERS, *["isochrones"] * ("methods" in inputs)))


def test_the_other_tools_work_in_tiles_too(tmp_path, in_tiles):
    inputs, made = hard_ground(tmp_path, 0), []
    for name in ("whole", "tiled"):
        out, dem = tmp_path / name, inputs["dem"]
        run_tool("flow", dem=dem, out=out)
        run_tool("condition-dem", dem=dem, out=out / "filled.tif")
        streams = run_tool("streams", dem=dem, stream_threshold_ha=0.21, out=out / "streams.gpkg")
        run_tool("crossings", **inputs, out=out / "crossings.gpkg")
        made.append((streams, run_tool("catchments", dem=dem, crossings=out / "crossings.gpkg", out=out / "c.gpkg")))
        in_tiles(37)
    for name in ("flow_direction.tif", "flow_area_km2.tif", "filled.tif"):
        with rasterio.open(tmp_path / "whole" / name) as theirs, rasterio.open(tmp_path / "tiled" / name) as ours:
            assert ours.profile == theirs.profile
            np.testing.assert_allclose(ours.read(), theirs.read(), rtol=1e-6)
    assert_same(made[1][0], made[0][0], ["streams"])
    assert_same(made[1][1], made[0][1], ["crossings", "catchments"])


def test_given_points_keep_their_order_and_fields_in_tiles(study, corridor, whole, tmp_path):
    points = [*whole.read().query("origin == 'stream'").geometry[::-7], shapely.Point(-500, 0), None]
    given = {
        **corridor,
        "no_ditches": True,
        "crossings": write_layer(tmp_path / "p.gpkg", points, slope=np.arange(len(points))),
    }
    tiled, whole = study(**given, memory_gb=SMALL_GB).read(), study(**given).read()
    names = ["crossing_id", "in_slope", "area_km2", "slope", "q_design", "downstream_id"]
    pd.testing.assert_frame_equal(tiled[names], whole[names], rtol=1e-4)
    assert ["off_dem" in flags for flags in tiled["flags"]] == ["off_dem" in flags for flags in whole["flags"]]


def test_a_catchment_too_large_for_the_memory_has_its_whole_area_and_is_flagged(study, tmp_path, windows):
    result = study(dem=write_raster(tmp_path / "dem.tif", valley(2.0), 2.0), memory_gb=0.005)
    crossing = largest(result)
    assert max(windows) < 500_000
    assert (crossing.area_km2, crossing.local_area_km2) == pytest.approx((V_AREA_KM2, V_AREA_KM2), rel=0.01)
    assert "incomplete_catchment" in crossing["flags"]
    assert any("Raise --memory-gb" in warning for warning in result.warnings)


def test_the_undrawn_part_of_such_a_catchment_is_not_counted_again_as_ditch_water(study, tmp_path):
    dem = write_raster(tmp_path / "fine.tif", valley(2.0), 2.0)
    roads = write_layer(
        tmp_path / "four.gpkg", [shapely.LineString([(250, y), (960, y)]) for y in (-1195, -900, -600, -300)]
    )
    crossing = largest(study(dem=dem, road=roads, memory_gb=0.005))
    assert "incomplete_catchment" in crossing["flags"]
    assert crossing.drained_km2 == pytest.approx(crossing.area_km2, rel=0.005)


def test_a_lake_that_spans_many_tiles_still_reaches_its_crossing(study, tmp_path):
    x, y = centres(10, (12_000, 9000))
    heights = 100 + 0.01 * y + 0.05 * np.abs(x - AXIS_X).clip(max=300)
    heights[(np.abs(y + 900) < 50) & (x > 700) & (x < 9000)] = 89  # a long pit, whose only way out is our valley
    heights[(np.abs(y + 900) >= 50) & (x > 900)] += 30
    dem = write_raster(tmp_path / "dem.tif", heights.astype(np.float32))
    road = write_layer(tmp_path / "road.gpkg", [shapely.LineString([(500, ROAD_Y), (700, ROAD_Y)])])
    whole, tiled = (study(dem=dem, road=road, memory_gb=gb).read().area_km2.max() for gb in (1, 0.04))
    assert tiled == pytest.approx(whole, rel=1e-4)
    assert whole > 5


def side_valley(folder, fall_m, closed):
    """Beyond our divide a valley runs east for 11 km. If closed, its only way out is back over the divide."""
    x, y = centres(10, (12_000, 9000))
    heights = 200 + 0.01 * y + 0.05 * np.abs(x - AXIS_X).clip(max=300)
    floor = (np.abs(y + 900) < 50) & (x > 900) & (x < (11_000 if closed else 12_000))
    heights[~floor & (x > 900)] += 30
    heights[floor] = 205 - fall_m * np.minimum(x[floor] - 900, 200) / 200 - 1e-4 * x[floor]
    return {
        "dem": write_raster(folder / "dem.tif", heights.astype(np.float32)),
        "road": write_layer(folder / "road.gpkg", [shapely.LineString([(500, ROAD_Y), (700, ROAD_Y)])]),
    }


def largest(result):
    return result.read().nlargest(1, "area_km2").iloc[0]


@pytest.mark.parametrize("fall_m", [2, 60], ids=["shallow", "deeper than the road"])
def test_a_closed_depression_far_from_the_road_is_counted(study, tmp_path, fall_m):
    inputs = side_valley(tmp_path, fall_m, closed=True)
    whole, tiled, cramped = (largest(study(**inputs, memory_gb=gb)) for gb in (1, 0.042, 0.008))
    assert whole.area_km2 > 5
    assert tiled.area_km2 == pytest.approx(whole.area_km2, rel=1e-4)
    assert cramped.area_km2 == pytest.approx(whole.area_km2, rel=1e-4)
    assert "incomplete_catchment" in cramped["flags"]


def test_an_open_valley_beyond_the_divide_needs_no_more_memory(study, tmp_path):
    inputs = side_valley(tmp_path, 2, closed=False)
    whole, cramped = (study(**inputs, memory_gb=gb) for gb in (1, 0.008))
    assert largest(cramped).area_km2 == pytest.approx(largest(whole).area_km2, rel=1e-4)
    assert not any("--memory-gb" in warning for warning in cramped.warnings)


@pytest.mark.parametrize(
    ("memory_gb", "rise_m", "flagged"),
    [(1, 1, False), (1, 2, True), (0.014, 1, False), (0.014, 2, True), (0.005, 1, True)],
    ids=["shallow", "deep", "shallow in tiles", "deep in tiles", "too large to hold"],
)
def test_a_crossing_deep_behind_a_far_dam_is_flagged(study, tmp_path, memory_gb, rise_m, flagged):
    x, y = centres(10, (1210, 30_000))
    heights = 100 + 0.001 * y + 0.1 * np.abs(x - AXIS_X) + 0.01 * (y - ROAD_Y).clip(min=0)
    heights[y < -29_000] = np.maximum(heights[y < -29_000], 100 + 0.001 * ROAD_Y + rise_m)
    crossing = largest(study(dem=write_raster(tmp_path / "dem.tif", heights.astype(np.float32)), memory_gb=memory_gb))
    assert ("closed_depression" in crossing["flags"]) == flagged


def valley_tiles(folder):
    """Tiles that overlap by a cell, with the NoData of each in the overlap."""
    folder.mkdir()
    for row, column in [(0, 0), (0, 60), (70, 0), (70, 60)]:
        heights = valley()[row : row + 81, column : column + 62].copy()
        heights[: 1 if row else 0] = -9999 - column
        place = Affine(10, 0, 10 * column, 0, -10, -10 * row)
        write_raster(folder / f"a&b {row}_{column}.tif", heights, transform=place, nodata=-9999 - column)
    return folder


def nine_tiles(folder, change):
    folder.mkdir()
    for row, column in np.ndindex(3, 3):
        heights = change(row, column, valley()[50 * row : 50 * row + 50, 40 * column : 40 * column + 41])
        if heights is not None:
            place = Affine(10, 0, 400 * column, 0, -10, -500 * row)
            write_raster(folder / f"{row}{column}.tif", heights, transform=place)
    return folder


@pytest.mark.parametrize("missing", [(1, 1), (0, 1)])
def test_a_missing_tile_is_warned_of(study, tmp_path, missing):
    folder = nine_tiles(tmp_path / "tiles", lambda *tile: None if tile[:2] == missing else tile[2])
    assert any("missing at 1 place(s), such as 605" in warning for warning in study(dem=folder).warnings)


@pytest.mark.parametrize("side", [None, 64])
@pytest.mark.parametrize("odd", [(0, 0), (1, 1), (2, 2)])
def test_a_tile_in_feet_is_refused(study, tmp_path, in_tiles, odd, side):
    folder = nine_tiles(tmp_path / "tiles", lambda *tile: tile[2] / (0.3048 if tile[:2] == odd else 1))
    if side:
        in_tiles(side)
    with pytest.raises(InputError, match=f"{odd[0]}{odd[1]}.tif.*another unit or datum"):
        run_tool("flow", dem=folder, out=tmp_path / "out")


def test_a_tile_that_is_cut_off_is_named(study, tmp_path):
    tile = nine_tiles(tmp_path / "tiles", lambda *tile: tile[2]) / "11.tif"
    tile.write_bytes(tile.read_bytes()[:-3000])
    with pytest.raises(InputError, match=r"11\.tif"):
        study(dem=tile.parent)


def test_a_folder_of_tiles_is_a_dem_and_is_left_as_it_was(study, tmp_path, valley_result):
    folder = valley_tiles(tmp_path / "tiles")
    (folder / "readme.txt").write_text("From the survey.")
    before = {each: each.read_bytes() for each in folder.iterdir()}
    result = study(dem=folder, no_report=False, out=tmp_path / "study")
    assert_same(result, valley_result, ("crossings", "catchments"))
    assert not any("bridged" in warning for warning in result.warnings)
    assert {each: each.read_bytes() for each in folder.iterdir()} == before
    with pytest.raises(InputError, match="also an input"):
        run_tool("condition-dem", dem=folder, out=folder / "a&b 0_0.tif")

    (folder / "a&b 0_0.tif").unlink()
    assert largest(run_tool("update", study=tmp_path / "study")).area_km2 < 0.9 * V_AREA_KM2


@pytest.mark.parametrize(
    ("odd", "cause"),
    [
        ({"transform": Affine(200, 0, 2000, 0, -200, 0)}, "--regional-dem"),
        ({"transform": Affine(10, 0, 2004, 0, -10, 0)}, "0.40 of a cell off"),
        ({"transform": Affine(10, 0, 2000, 0, -10, 0), "crs": "EPSG:32632"}, "another coordinate system"),
        ({"transform": Affine(10, 0, 100, 0, -10, -100)}, "covers the same ground"),
    ],
)
def test_a_tile_that_does_not_belong_is_named(study, tmp_path, odd, cause):
    folder = valley_tiles(tmp_path / "tiles")
    write_raster(folder / "odd.tif", valley()[:20, :20], **odd)
    with pytest.raises(InputError, match=f"odd.tif: .*{cause}"):
        study(dem=folder)


@pytest.mark.parametrize(("half_width_m", "placed_by_m"), [(150, 2), (40, 10)], ids=["cut off", "missed"])
@pytest.mark.parametrize("given", [False, True], ids=["road", "point"])
def test_a_regional_dem_supplies_what_leaves_the_strip(
    study, valley_inputs, tmp_path, half_width_m, placed_by_m, given
):
    x, y = np.meshgrid(np.arange(1, 1210, 2), ROAD_Y + half_width_m - np.arange(1, 2 * half_width_m, 2))
    strip = write_raster(
        tmp_path / "strip.tif", valley_height(x, y), transform=Affine(2, 0, 0, 0, -2, ROAD_Y + half_width_m)
    )
    points = {"crossings": write_layer(tmp_path / "p.gpkg", [shapely.Point(AXIS_X, ROAD_Y + 1)])} if given else {}
    result = study(dem=strip, regional_dem=valley_inputs["dem"], **points)
    (crossing,) = result.read().itertuples()
    assert (crossing.area_km2, crossing.length_m) == pytest.approx((V_AREA_KM2, 1390))
    assert crossing.dem_cell_m == pytest.approx(2 if given else placed_by_m)
    assert "regional_dem" in crossing.flags
    assert "incomplete_catchment" not in crossing.flags
    assert result.read("catchments").area.tolist() == pytest.approx([V_AREA_KM2 * 1e6])
    assert result.read("orders").area_km2.tolist() == pytest.approx([V_AREA_KM2])
    assert crossing.q25_pgiuh > 0
    assert crossing.culvert


def test_a_catchment_that_closes_stays_on_the_fine_dem(study, tmp_path, valley_result):
    result = study(regional_dem=write_raster(tmp_path / "coarse.tif", valley(30.0), 30.0))
    assert_same(result, valley_result, ("crossings", "catchments"))
