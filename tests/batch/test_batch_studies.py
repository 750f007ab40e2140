"""Listing, resuming and merging studies, and the reuse of routing; all without Dask."""

import os
import random
import shutil
import unicodedata

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio.shutil
import shapely

import crossdrain
from crossdrain.batch.merging import merge_crossings
from crossdrain.batch.naming import distinct, folder_names
from crossdrain.batch.table import studies_in_table
from crossdrain.catalog.parameters import Source
from crossdrain.cli import main
from crossdrain.feedback import Feedback
from crossdrain.files.gis.dem import read_dem
from crossdrain.steps.terrain import whole_terrain
from crossdrain.terrain import reuse, routing
from crossdrain.terrain.road_conditioning import Guides, route_under_roads
from crossdrain.tools import run as run_module
from support import (
    AXIS_X,
    LOCAL,
    ROAD_Y,
    V_AREA_KM2,
    V_ROAD,
    centres,
    flags_of,
    routed,
    valley,
    write_layer,
    write_raster,
    write_text,
)

UPPER_Y = -700.0
UPPER_ROAD = shapely.LineString([(250, UPPER_Y), (960, UPPER_Y)])


@pytest.fixture
def batch(valley_inputs, tmp_path):
    """Run a table over the valley's study."""

    def run(table=None, **changes):
        studies = table and write_text(tmp_path / "studies.csv", table)
        arguments = {**valley_inputs, "studies": studies, "workers": 0, "out": tmp_path / "out", **changes}
        return crossdrain.run_tool("batch", **arguments)

    return run


@pytest.fixture
def calls(monkeypatch):
    """The real reads of a DEM, and the real routings."""
    made = []
    for module, name in ((routing, "route"), (whole_terrain, "read_dem")):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *given, real=real, name=name: made.append(name) or real(*given))
    return made


def statuses(result):
    return result.read("status").status.tolist()


def with_fills(*rows_y):
    y = centres()[1]
    return valley() + sum(np.clip(4 - np.abs(y - each) / 5, 0, 3) for each in rows_y).astype(np.float32)


def test_studies_on_one_dem_route_once_and_equal_single_runs(batch, study, calls, tmp_path):
    heights = valley()
    heights[5, 5] = -9999  # draws a warning, and leaves a hole
    dem, upper = write_raster(tmp_path / "dem.tif", heights), write_layer(tmp_path / "upper.gpkg", [UPPER_ROAD])
    result = batch("Name,CN,--road\nlower,,\nwet,90,\nupper,,upper.gpkg\n", dem=dem)
    # Each road's fills are also handled in another way, for the range of the areas.
    assert calls == ["read_dem", "route", "route", "route"]
    merged = result.read()
    assert merged.area_km2.tolist() == pytest.approx([V_AREA_KM2, V_AREA_KM2, V_AREA_KM2 / 2], rel=0.03)
    assert result.read("status").message.str.contains("-9999 cannot be a height").all()
    for name, changes in {"lower": {}, "wet": {"cn": 90}, "upper": {"road": upper}}.items():
        alone = study(dem=dem, **changes).read()
        part = merged[merged.study == name].reset_index(drop=True)[alone.columns]
        pd.testing.assert_frame_equal(part.astype(alone.dtypes).fillna(np.nan), alone.fillna(np.nan), check_exact=True)
    assert calls[4:] == ["read_dem", "route", "route"] * 3  # nothing is kept outside a batch


def test_a_regional_dem_does_not_push_out_the_main_one(batch, calls, tmp_path):
    batch("cn\n70\n80\n", regional_dem=write_raster(tmp_path / "coarse.tif", valley(20.0), 20.0))
    assert calls.count("route") == 4  # for each DEM, its fills handled in two ways


def test_a_routing_serves_only_the_same_cuts(batch, study, calls, tmp_path):
    dem = write_raster(tmp_path / "dem.tif", with_fills(ROAD_Y))
    merged = batch("road_fills,cn\nremove,70\nkeep,70\nremove,80\nkeep,80\n", dem=dem).read()
    assert calls == ["read_dem", *["route"] * 4]  # kept, removed, rebuilt and cut
    for name, fills in (("study 3", "remove"), ("study 4", "keep")):
        alone = study(dem=dem, road_fills=fills, cn=80).read()
        pd.testing.assert_frame_equal(merged[merged.study == name].reset_index(drop=True)[alone.columns], alone)


@pytest.mark.parametrize("limit_bytes", [0, 100_000, 300_000, 10**9])
def test_what_is_kept_stays_within_its_limit_and_cannot_be_spoilt(valley_inputs, limit_bytes):
    store = reuse.Store(limit_bytes)
    with reuse.keeping(store):
        for change in (0, 0, 1, 2, 3, 4, 4):
            dem = reuse.read_once(read_dem, Source(str(valley_inputs["dem"])), None, None, feedback=Feedback())
            assert np.array_equal(dem.heights[1:-1, 1:-1], valley())
            dem.heights[50, 50] -= change
            flow = reuse.route(dem.heights, dem.grid)
            assert np.array_equal(flow.area_m2, routing.route(dem.heights, dem.grid).area_m2)
            flow.area_m2[:] = dem.heights[:] = 0
            assert store.size_bytes <= limit_bytes
            assert len(store.routings) <= reuse.MOST_ROUTINGS


def test_the_parts_of_a_split_road_see_one_terrain(batch, study, calls, tmp_path):
    dem = write_raster(tmp_path / "dem.tif", with_fills(ROAD_Y, UPPER_Y))
    halves = [shapely.LineString([(end, UPPER_Y), (AXIS_X + 3, UPPER_Y)]) for end in (250, 960)]
    road = write_layer(tmp_path / "roads.gpkg", [V_ROAD, *halves], Route=["A/1", None, None])
    result = batch(dem=dem, road=road, split_field="route")
    assert calls == ["read_dem", *["route"] * 3]  # removed, rebuilt and cut
    merged = result.read()
    assert merged.study.tolist() == ["unnamed", "A/1"]
    assert merged.area_km2.tolist() == pytest.approx([V_AREA_KM2 / 2, V_AREA_KM2], rel=0.03)
    assert sorted(merged.q_design) == sorted(study(dem=dem, road=road, road_field="route").read().q_design)
    assert statuses(batch(dem=dem, road=road, split_field="route")) == ["reused"] * 2


@pytest.mark.parametrize("seed", range(3))
def test_the_order_of_the_lines_does_not_change_the_terrain(seed):
    rng = np.random.default_rng(seed)
    flow = routed(100 + 2 * rng.normal(size=(60, 60)))
    surface, none = flow.heights.reshape(flow.grid.shape), np.array([], object)
    lines = shapely.linestrings(rng.uniform(2, 58, (6, 2, 2)))
    one, other = (
        route_under_roads(surface, flow.grid, Guides(each, none, none, none), "cut") for each in (lines, lines[::-1])
    )
    assert one.cuts
    assert np.array_equal(one.flow.heights, other.flow.heights, equal_nan=True)


def test_failing_studies_do_not_stop_the_rest(valley_inputs, tmp_path, capsys, monkeypatch):
    real = run_module.run
    monkeypatch.setattr(run_module, "run", lambda job: 1 / 0 if job.options.cn == 66 else real(job))
    table = write_text(tmp_path / "t.csv", "name,cn,dem\nword,#N/A,\nlost,,no.tif\nhigh,101,\nfault,66,\ngood,,\n")
    command = ["batch", *flags_of(valley_inputs), "--studies", str(table), "--workers", "0", "--out", str(tmp_path)]
    assert main(command) == 2
    assert "crossdrain: 4 of 5 studies failed" in capsys.readouterr().err
    status = pd.read_csv(tmp_path / "status.csv")
    assert status.status.tolist() == ["failed"] * 4 + ["done"]
    for message, cause in zip(status.message, ("row 2, column cn", "no such file", "too large", "Zero"), strict=False):
        assert cause in message
    assert gpd.read_file(tmp_path / "batch.gpkg", layer="crossings").study.tolist() == ["good"]

    write_text(table, "name,dem\ngood,no.tif\n")
    assert main(command) == 2
    assert gpd.read_file(tmp_path / "batch.gpkg", layer="crossings").empty
    assert "results of an earlier run" in pd.read_csv(tmp_path / "status.csv").message[0]


def test_a_rerun_redoes_just_what_changed(batch, tmp_path):
    tile, road = write_raster(tmp_path / "tile.tif", valley()), write_layer(tmp_path / "road.shp", [V_ROAD])
    rasterio.shutil.copy(tile, tmp_path / "mosaic.vrt", driver="VRT")
    table = "name,cn,dem,road\na,70,,\nb,,mosaic.vrt,\nc,,,road.shp\n"
    assert statuses(batch(table)) == ["done"] * 3
    assert statuses(batch(table, min_area_ha="5")) == ["reused"] * 3

    table, before = table.replace("70", "71"), tile.stat()
    assert statuses(batch(table)) == ["done", "reused", "reused"]
    write_raster(tile, valley() * 2)
    os.utime(tile, ns=(before.st_atime_ns, before.st_mtime_ns))  # the same size and date
    assert statuses(batch(table)) == ["reused", "done", "reused"]
    write_layer(road, [UPPER_ROAD])
    assert statuses(batch(table)) == ["reused", "reused", "done"]

    shutil.copy(tmp_path / "out/c/crossdrain.gpkg", tmp_path / "out/a")
    write_text(tmp_path / "out/b/study.json", '{"cut off')
    assert statuses(batch(table)) == ["done", "done", "reused"]


def test_a_fresh_copy_of_a_layer_is_known_by_what_it_holds(batch, tmp_path):
    for index, (line, expected) in enumerate([(V_ROAD, "done"), (V_ROAD, "reused"), (UPPER_ROAD, "done")]):
        copy = Source(str(write_layer(tmp_path / f"{index}.gpkg", [line], layer="road")), label="scratch layer")
        assert statuses(batch("name\na\n", road=copy)) == [expected]


def test_results_of_an_input_that_changed_meanwhile_are_not_reused(batch, tmp_path):
    road = write_layer(tmp_path / "road.gpkg", [V_ROAD])

    def move_road(_, text):
        if text.startswith("Running"):
            write_layer(road, [UPPER_ROAD])

    assert "an input changed" in " ".join(batch("name\na\n", road=road, progress=move_road).warnings)
    write_layer(road, [V_ROAD])
    assert statuses(batch("name\na\n", road=road)) == ["done"]


def test_cells_are_read_as_they_are_meant(tmp_path):
    content = (
        "Study name;MIN_AREA_HA;--return-periods;Land cover;cn table;cn;#client\n"
        "a;1.250;10,25;maps\\کاربری۱.tif;NLCD;none;x\nb;;2,33 10;;;;\nc;;;;;n/a;\nLast study;;;;;;\n"
    )
    feedback = Feedback()
    first, second, third = studies_in_table(Source(str(write_text(tmp_path / "t.csv", content))), {"cn": 75}, feedback)
    cover = Source(str(tmp_path / "maps" / "کاربری۱.tif"))
    expected = {"min_area_ha": 1.25, "return_periods": "10,25", "landcover": cover, "cn_table": "NLCD", "cn": None}
    assert first.arguments == expected
    assert "two ways" in second.problem
    assert third.arguments == {"cn": 75}
    assert "'Last study' was taken for a note" in feedback.warnings[0]


@pytest.mark.parametrize(
    ("table", "changes", "message"),
    [
        ("name,min_area\na,2\n", {}, "Rename it min_area_ha"),
        ("name,out\na,b\n", {}, "'out' is no option"),
        ("cn,One curve number\n70,80\n", {}, "two columns"),
        ("name,idf\na,out/status.csv\n", {}, "would be overwritten"),
        ("name\na\n", {"workers": None, "scheduler": "my cluster"}, "is no address"),
        (None, {}, "Give one of --studies, --split-field"),
        (None, {"split_field": "none"}, "has no field"),
        (None, {"split_field": "x", "crossings": "points.gpkg"}, "cannot be split"),
        ("name\na\n", {"scheduler": "tcp://127.0.0.1:1"}, "only one of --workers, --scheduler"),
    ],
)
def test_a_batch_that_makes_no_sense_is_refused_whole(batch, tmp_path, table, changes, message):
    with pytest.raises(crossdrain.InputError, match=message):
        batch(table, **changes)
    assert not (tmp_path / "out").exists()


def test_folders_are_safe_and_never_collide():
    rng = random.Random(0)
    parts = ["a", "A", ".", "..", "/", "\\", " ", ":", "é", "e\u0301", "ß", "SS", "con", "NUL", "\0", " (2)", "ج" * 200]
    names = distinct(["batch.gpkg", *("".join(rng.choices(parts, k=rng.randint(1, 3))) for _ in range(2000))])
    folders = folder_names(names)
    assert len({unicodedata.normalize("NFD", folder.casefold()) for folder in folders}) == len(names) == 2001
    for folder in folders:
        assert not set(folder) & set("./\\:\0") and folder == folder.strip() and 0 < len(folder.encode()) < 255
        assert folder.lower() not in ("con", "nul")
    assert folder_names(names[::-1]) == folders[::-1]
    assert folder_names(["Route 7", "جاده"]) == ["Route 7", "جاده"]


def test_merging_unlike_studies():
    point = gpd.GeoSeries([shapely.Point(0, 0)], crs=LOCAL)  # at 10° E, 60° N
    site_grid = 'LOCAL_CS["site",UNIT["metre",1]]'
    whole = pd.array([7], "Int64")
    layers = {
        "a": gpd.GeoDataFrame({"Owner": whole, "size": whole, "Study": "mine", "flags": ""}, geometry=point),
        "b": gpd.GeoDataFrame({"OWNER": ["x"], "size": 0.5, "count": whole}, geometry=point.to_crs(32632)),
        "c": gpd.GeoDataFrame({"size": [None]}, geometry=list(point), crs=site_grid),
    }
    feedback = Feedback()
    merged = merge_crossings(layers, feedback)
    assert shapely.get_coordinates(merged.geometry.values).ravel() == pytest.approx([10, 60, 10, 60])
    assert "c: site has no place on the globe" in feedback.warnings[0]
    table = merged.drop(columns="geometry").astype(object)
    assert table.where(table.notna(), None).to_dict("list") == {
        "study": ["a", "b", "c"],
        "Owner": ["7", "x", None],
        "size": [7, 0.5, None],
        "in_study": ["mine", None, None],
        "count": [None, 7, None],
        "flags": ["", None, None],
    }
