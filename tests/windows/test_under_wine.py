import shutil
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pyogrio
import pytest
import rasterio

import crossdrain
from support import SAMPLE_STUDY


def assert_as_on_linux(path, result, layers=("crossings", "culverts", "catchments")):
    for layer in layers:
        found = pyogrio.read_dataframe(path, layer=layer, read_geometry=False)
        on_linux = pyogrio.read_dataframe(
            Path(result.outputs["out"], "crossdrain.gpkg"), layer=layer, read_geometry=False
        )
        pd.testing.assert_frame_equal(found, on_linux, rtol=1e-6)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def first_run(windows):
    assert "error" not in windows.scenario("run", out="Étude آبرو")
    return windows.path("Étude آبرو")


def test_the_engine_works_though_its_python_alone_finds_no_sqlite(windows):
    assert not windows.scenario("sqlite_loads_unaided")
    found = windows.scenario("check")
    assert (found["works"], found["Installed engine"], found["Not as pinned"]) == (True, "up to date", "none")
    assert found["Engine in use"] == r"C:\OSGeo4W\apps\Python312\python.exe"
    assert not windows.path("Roaming/crossdrain").exists()


def test_the_sample_gives_linuxs_numbers(first_run, sample_result):
    assert_as_on_linux(first_run / "crossdrain.gpkg", sample_result)


def test_a_second_run_replaces_results_that_are_on_the_map(windows, first_run, sample_result, tmp_path):
    shutil.copytree(first_run, windows.path("map"))
    found = windows.scenario("run_while_on_the_map", out="map", min_area_ha=100)
    assert "error" not in found, found["error"]
    linux = crossdrain.run(**SAMPLE_STUDY, min_area_ha=100, out=tmp_path)
    assert found["counts"] == [len(sample_result.read()), len(linux.read())]
    assert_as_on_linux(windows.path("map/crossdrain.gpkg"), linux)


def test_the_panels_engine_stays_and_ends_when_asked(windows, first_run):
    shutil.copytree(first_run, windows.path("panel"))
    found = windows.scenario("decide_in_the_panel", out="panel")
    assert found == {"cn": 88, "stayed": True, "status": 130, "report": True}


def test_a_workbook_open_in_excel_is_named_and_no_output_changes(windows, first_run):
    shutil.copytree(first_run, windows.path("excel"))
    assert ".xlsx" in windows.scenario("run_while_in_excel", out="excel", min_area_ha=100)["error"]
    after, before = contents(windows.path("excel")), contents(first_run)
    assert [name for name in after | before if after.get(name) != before.get(name)] == []


def test_richdem_gives_linuxs_dem(windows, tmp_path):
    assert "error" not in windows.scenario("run", tool="condition-dem", out="filled.tif")
    linux = crossdrain.run_tool("condition-dem", dem=SAMPLE_STUDY["dem"], out=tmp_path / "filled.tif")
    with rasterio.open(windows.path("filled.tif")) as found, rasterio.open(linux.outputs["out"]) as expected:
        assert (found.read() == expected.read()).all()


def test_a_batch_on_a_worker_gives_linuxs_numbers(windows, sample_result):
    found = windows.scenario("batch", out="batch")
    assert "error" not in found, found["error"]
    assert_as_on_linux(windows.path("batch/second/crossdrain.gpkg"), sample_result)


@pytest.mark.parametrize("how", ["cancel", "crash"])
def test_an_interrupted_batch_leaves_no_process_and_no_staging_folder(windows, how):
    found = windows.scenario("interrupted_batch", out=how, how=how)
    assert found.pop("before") >= 2
    assert found.pop("seconds") < 20
    assert found == {"after": 0, "left": []}


def test_a_failed_install_names_the_missing_wheel_and_leaves_the_engine(windows):
    assert "has no wheel of affine" in windows.scenario("install_from", wheels=r"C:\windows\temp")["error"]
    assert windows.scenario("check")["works"]
    assert len(list(windows.path("Local").glob("CrossDrain/*/engine-*"))) == 1


def test_an_upgrade_that_moves_qgis_is_noticed_and_repaired_without_wheels(windows):
    upgraded, drive = replace(windows, qgis="QGIS 3.44.9"), windows.wine.drive_c
    pointer = next(windows.path("Local").glob("CrossDrain/*/engine.json"))
    before = pointer.read_bytes()
    (drive / windows.qgis).rename(drive / upgraded.qgis)
    try:
        assert "Python 3.12 is gone" in upgraded.scenario("check")["Installed engine"]
        assert upgraded.scenario("install_from", wheels=r"C:\windows\temp") == {"warnings": []}
        assert upgraded.scenario("check")["works"]
    finally:
        (drive / upgraded.qgis).rename(drive / windows.qgis)
        pointer.write_bytes(before)
