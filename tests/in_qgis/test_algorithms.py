import json
import math
import shutil

import pandas as pd
import pyogrio
import pytest
import rasterio
from agency_files import DESIGN_RAIN, RDB

import crossdrain
from crossdrain.catalog import TOOLS
from crossdrain.cli import main
from support import IDF, ROOT, SAMPLE_STUDY, flags_of, stored_layer, write_raster, write_text

pytestmark = pytest.mark.qgis
QUICK_STUDY = SAMPLE_STUDY | {"no_report": True}
QGIS_PROCESS = shutil.which("qgis_process.bin") or "qgis_process"  # Debian 12's wrapper fails on its own flag


@pytest.fixture(scope="module")
def command_line(tmp_path_factory):
    folder = tmp_path_factory.mktemp("command_line")
    assert main(["run", *flags_of(SAMPLE_STUDY), "--out", str(folder), "--quiet", "--no-report"]) == 0
    return pyogrio.read_dataframe(folder / "crossdrain.gpkg", layer="crossings")


@pytest.fixture(scope="module")
def without_ditches(tmp_path_factory):
    return crossdrain.run(**QUICK_STUDY, no_ditches=True, out=tmp_path_factory.mktemp("without_ditches")).read()


def test_every_tool_is_an_algorithm_with_help_and_the_plugin_unloads(qgis):
    found = qgis.scenario("algorithms.describe")
    assert set(found["algorithms"]) == {
        "install_engine",
        "check_engine",
        "write_back",
        "New road",
        "Culvert inventory",
        *(tool.identifier for tool in TOOLS.values()),
    }
    for tool in TOOLS.values():
        assert all(found["algorithms"][tool.identifier][each.name.upper()] for each in tool.parameters)
    assert found["libraries"] == []
    assert found["unloaded"]


def test_run_gives_the_command_lines_numbers(qgis, command_line):
    found = qgis.scenario("algorithms.run", study=QUICK_STUDY)
    assert found["q_design"] == pytest.approx(command_line.q_design.tolist(), rel=1e-9)
    assert "Routing the flow" in found["texts"]
    assert found["progress"] == 100


def test_an_agencys_file_reaches_the_engine_untouched(qgis, tmp_path):
    rain, peaks = write_text(tmp_path / "atlas.csv", DESIGN_RAIN["atlas"]), write_text(tmp_path / "peak", RDB)
    notes = qgis.scenario("algorithms.agency_files", rain=rain, peaks=peaks, folder=tmp_path)
    assert any("100-year rain is 50.8 mm in 1 h" in note for note in notes)
    assert pd.read_csv(tmp_path / "points.csv").value.max() == pytest.approx(9000 * 0.3048**3)


def test_bulletin_17c_gives_the_same_floods_as_in_python(qgis, tmp_path):
    peaks = write_text(tmp_path / "peak", RDB)
    intervals = write_text(tmp_path / "intervals.csv", "first_year,last_year,threshold (cfs)\n1900,2000,8000\n")
    qgis.scenario("algorithms.bulletin_17c", peaks=peaks, intervals=intervals, folder=tmp_path)
    expected = crossdrain.run_tool(
        "frequency", series=peaks, bulletin="17c", intervals=intervals, out=tmp_path / "a.csv"
    )
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "floods.csv"), expected.read("out"))


def test_a_model_of_the_steps_gives_the_command_lines_numbers(qgis, command_line, tmp_path):
    found = qgis.scenario("algorithms.model_of_steps", study=SAMPLE_STUDY, folder=tmp_path)
    for name in ("q_design", "q25_pgiuh"):
        values = [math.nan if value is None else value for value in found[name]]  # a relief culvert has no streams
        assert values == pytest.approx(command_line[name].tolist(), rel=1e-9, nan_ok=True)


def test_the_steps_dialogs_keep_the_studys_options(qgis, study):
    first = study(
        design_return_period=50, climate_factor=1.2, road_width_m=14, runoff_coefficient=0.5, frequency_factor=True
    )
    found = qgis.scenario("algorithms.steps_as_their_dialogs_open", crossings=first.outputs["crossings"])
    for name, values in found.items():
        assert values == pytest.approx(first.read("culverts")[name].tolist())


def test_a_released_model_still_runs(qgis, without_ditches, tmp_path):
    """It has no step that drains the road."""
    path = ROOT / "tests" / "released" / "new_road.model3"
    found = qgis.scenario("algorithms.stored_model", path=path, study=SAMPLE_STUDY, folder=tmp_path)
    assert found == without_ditches.culvert.tolist()


def test_qgis_process_gives_the_command_lines_numbers(qgis, command_line, tmp_path):
    parameters = [f"{name.upper()}={value}" for name, value in QUICK_STUDY.items()]
    printed = qgis.call(
        QGIS_PROCESS, "--json", "run", "crossdrain:run", "--", *parameters, f"OUT={tmp_path}", "TC_METHOD=kerby-kirpich"
    )
    assert json.loads(printed[printed.index("{") :])["results"]["OUT"] == str(tmp_path)
    found = pyogrio.read_dataframe(tmp_path / "crossdrain.gpkg", layer="crossings")
    assert found.q_design.tolist() == pytest.approx(command_line.q_design.tolist(), rel=1e-9)


def test_qgis_process_writes_criteria_and_takes_them_and_measures_in_feet(qgis, valley_inputs, study, tmp_path):
    criteria = tmp_path / "mine.toml"
    qgis.call(QGIS_PROCESS, "run", "crossdrain:write_criteria", "--", "BASED_ON=us", f"OUT={criteria}")
    given = valley_inputs | {"criteria": criteria, "road_width_m": "50 ft", "no_report": True, "out": tmp_path / "out"}
    qgis.call(QGIS_PROCESS, "run", "crossdrain:run", "--", *(f"{name.upper()}={each}" for name, each in given.items()))
    found = pyogrio.read_dataframe(tmp_path / "out" / "crossdrain.gpkg", layer="culverts")
    assert set(found.road_width_m) == {15.24}
    expected, usual = (study(criteria=name, road_width_m=15.24).read().culvert.tolist() for name in ("us", None))
    assert found.culvert.tolist() == expected != usual


def test_a_model_hands_on_criteria_and_takes_plain_numbers_and_units(qgis, sample_result, tmp_path):
    crossings = sample_result.outputs["crossings"]
    bad_unit, no_file = qgis.scenario("algorithms.model_with_criteria", crossings=crossings, folder=tmp_path)
    same = {"criteria": "us", "road_width_m": 12.5, "freeboard_m": 0.4572, "out": tmp_path / "expected.gpkg"}
    expected = crossdrain.run_tool("size-culverts", crossings=crossings, **same)
    for name in ("culverts", "culvert_checks"):
        pd.testing.assert_frame_equal(stored_layer(tmp_path / "sized.gpkg", name), expected.read(name))
    assert "“Road width (m)”: '3 cfs' is not a number" in bad_unit
    assert "gone.toml" in no_file


def test_layers_that_exist_only_in_qgis(qgis, command_line, sample_result, tmp_path):
    with rasterio.open(SAMPLE_STUDY["dem"]) as dem:
        unlabelled = write_raster(tmp_path / "dem.tif", dem.read(1), transform=dem.transform, crs=None)
    crossings = shutil.copy(sample_result.outputs["crossings"].partition("|")[0], tmp_path) + "|layername=crossings"
    found = qgis.scenario(
        "algorithms.layers_of_every_kind",
        study=SAMPLE_STUDY,
        crossings=crossings,
        unlabelled_dem=unlabelled,
        folder=tmp_path,
    )
    streams, by_number = command_line[command_line.origin == "stream"], command_line.set_index("crossing_id")
    assert found["memory"] == found["crs_set"] == pytest.approx(streams.area_km2.tolist())
    assert "has no coordinate system" in found["no_crs"]
    assert found["selected"] == pytest.approx(by_number.q25_pgiuh[[2, 3]].tolist())
    assert found["filtered"] == pytest.approx([by_number.area_km2[4]])
    # Leclerc and Schaake's areal reduction for one hour, beyond the first 80 ha.
    reduction = 1 - math.exp(-1.1) + math.exp(-1.1 - 0.00386 * (command_line.drained_km2[0] - 0.8))
    assert found["edited"] == pytest.approx(reduction * pd.read_csv(IDF, index_col=0)["25"][60])
    assert found["built_in"] == pytest.approx(command_line.cn.tolist())


@pytest.mark.parametrize("how", ["cancel", "kill"])
def test_an_interrupted_run_leaves_earlier_results_and_no_process(qgis, sample_result, tmp_path, how):
    shutil.copytree(sample_result.outputs["out"], tmp_path / "out")
    before = {path.name: path.read_bytes() for path in (tmp_path / "out").iterdir()}
    found = qgis.scenario(
        "algorithms.interrupted", study={**SAMPLE_STUDY, "min_area_ha": 99}, folder=tmp_path / "out", how=how
    )
    assert found["children"] == []
    assert found["error"] is None if how == "cancel" else "The engine stopped" in found["error"]
    assert {path.name: path.read_bytes() for path in (tmp_path / "out").iterdir()} == before


def test_results_that_are_open_in_qgis_can_be_replaced(qgis, without_ditches, tmp_path):
    found = qgis.scenario("algorithms.rerun_while_open", study=QUICK_STUDY, folder=tmp_path)
    assert found == pytest.approx(without_ditches.cn[without_ditches.area_km2 > 1].tolist(), abs=0.3)


def test_without_an_engine_every_algorithm_says_how_to_get_one(qgis_without_engine):
    errors = qgis_without_engine.scenario("algorithms.without_engine", study=SAMPLE_STUDY)
    assert set(errors) == {"bare", "absent", *(tool.identifier for tool in TOOLS.values())}
    assert all("Install engine" in error for error in errors.values())


@pytest.mark.release
def test_install_engine_makes_one_that_works_and_a_failed_install_keeps_it(qgis_without_engine, command_line, tmp_path):
    found = qgis_without_engine.scenario("algorithms.install", study=QUICK_STUDY, empty_folder=tmp_path)
    assert found["python"].startswith(str(qgis_without_engine.home))
    assert "has no wheel of affine" in found["failure"]
    assert found["engines"] == 1
    assert found["check"]["WORKS"]
    for fact in ("Installed engine: up to date", "Not as pinned: none", "no wheel of affine", "QGIS: "):
        assert fact in found["check"]["REPORT"]
    assert found["q_design"] == pytest.approx(command_line.q_design.tolist(), rel=1e-9)
    shutil.rmtree(qgis_without_engine.home)  # a gigabyte
