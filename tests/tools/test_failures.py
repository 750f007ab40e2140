"""Bad input gets one line, and failure loses nothing."""

import os
import resource
import shutil
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
import shapely
from affine import Affine

import crossdrain
from crossdrain.cli import main
from support import IDF, LOCAL, SAMPLE_STUDY, V_ROAD, flags_of, valley, write_layer, write_raster, write_text


def cut_off(path):
    path.write_bytes(path.read_bytes()[:30_000])
    return path


def unlabelled(path):
    path.with_suffix(".prj").unlink()
    return path


def huge(path):
    return write_text(
        path,
        f'<VRTDataset rasterXSize="400000" rasterYSize="400000"><SRS>{LOCAL.srs}</SRS>'
        '<GeoTransform>0,1,0,0,0,-1</GeoTransform><VRTRasterBand dataType="Float32" band="1"/></VRTDataset>',
    )


BAD_FILES = [
    ("dem", lambda at: write_raster(at / "x.tif", valley(), crs=None), "has no coordinate system"),
    ("dem", lambda at: cut_off(write_raster(at / "x.tif", valley())), "damaged, cut off"),
    ("dem", lambda at: write_text(at / "x.tif", "<html><body>403</body></html>"), "web page"),
    ("dem", lambda at: write_text(at / "x.tif", ""), "empty"),
    ("dem", lambda at: at, "folder"),
    ("dem", lambda at: write_raster(at / "x.tif", np.ones((3, 9, 9), np.uint8)), "colour image"),
    ("dem", lambda at: write_raster(at / "x.tif", valley(), crs=4326), "do not fit its coordinate system"),
    ("dem", lambda at: write_raster(at / "x.tif", valley() * np.nan), "every cell is NoData"),
    ("dem", lambda at: write_raster(at / "x.tif", valley() * 0), "nothing flows"),
    ("dem", lambda at: write_raster(at / "x.tif", valley() * 100), "no land does"),
    ("dem", lambda at: write_raster(at / "x.tif", valley()[:1]), "only 121 × 1 cells"),
    ("dem", lambda at: write_raster(at / "x.tif", valley(), transform=Affine(9, 4, 0, 4, -9, 0)), "rotated"),
    ("dem", lambda at: write_layer(at / "x.gpkg", [V_ROAD]), "this is a vector layer, and not a raster"),
    ("road", lambda at: unlabelled(write_layer(at / "x.shp", [V_ROAD])), "has no coordinate system"),
    ("road", lambda at: write_layer(at / "x.gpkg", [V_ROAD.offset_curve(9000)]), "lies outside"),
    ("road", lambda at: write_layer(at / "x.gpkg", [V_ROAD.buffer(5)]), "has no lines"),
    ("road", lambda at: write_layer(at / "x.gpkg", [shapely.LineString([(1, -1), (1, -1)])]), "no length"),
    ("road", lambda at: cut_off(write_layer(at / "x.gpkg", [V_ROAD])), "damaged"),
    ("road", lambda at: write_raster(at / "x.tif", valley()), "TIFF raster, which is not read as a vector layer"),
    ("road", lambda at: f"{write_layer(at / 'x.gpkg', [V_ROAD])}|layername=no", "no such layer"),
    ("road", lambda at: f"{write_layer(at / 'x.gpkg', [V_ROAD])}|subset=1", "only |layername="),
    ("road", lambda at: write_text(at / "x.csv", "a,b\n1,2\n"), "has no geometry"),
    ("crossings", lambda at: write_layer(at / "x.gpkg", [shapely.Point(9e3, 9e3)]), "every point lies outside"),
    ("crossings", lambda at: write_layer(at / "x.gpkg", [V_ROAD.buffer(5)]), "one point for each crossing"),
    ("crossings", lambda at: write_layer(at / "x.gpkg", [V_ROAD.centroid] * 2, crossing_id=[4, 4]), "used twice"),
    ("crossings", lambda at: write_text(at / "x.csv", "area_km2,cn\n1,70\n"), "has no geometry"),
    ("idf", lambda at: write_raster(at / "x.tif", valley()), "TIFF raster, which is not read as a table"),
    ("idf", lambda at: write_text(at / "x.xlsx", "PK\x03\x04 and no more"), "cannot be read as a workbook"),
    ("out", lambda at: write_text(at / "x.txt", "mine"), "cannot be written"),
    ("out", lambda at: write_text(at / "x.txt", "mine") / "inside", "cannot be written"),
    ("out", lambda at: write_layer(at / "crossdrain.gpkg", [V_ROAD], layer="survey").parent, "destroy your layers"),
]


@pytest.mark.parametrize(("name", "make", "cause"), BAD_FILES, ids=[f"{name}: {cause}" for name, _, cause in BAD_FILES])
def test_a_bad_file_is_named_with_its_cause(valley_inputs, tmp_path, capsys, name, make, cause):
    path = make(tmp_path)
    assert main(["run", *flags_of({**valley_inputs, "out": tmp_path / "out", name: path})]) == 2
    (line,) = (each for each in capsys.readouterr().err.splitlines() if not each.startswith(str(IDF)))
    assert str(path) in line
    assert cause in line
    assert not (tmp_path / "out").exists()


def test_a_grid_too_large_is_refused_with_what_it_needs(tmp_path):
    with pytest.raises(crossdrain.InputError, match=r"160,002 million cells need about [\d,.]+ GB"):
        crossdrain.run_tool("flow", dem=huge(tmp_path / "x.vrt"), out=tmp_path)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"cn": 120}, "--cn: 120 is too large"),
        ({"cn": "nan"}, "not a number"),
        ({"cn": None}, "Give one of --landcover, --cn, --cn-raster"),
        ({"cn_raster": "x.tif"}, "only one of"),
        ({"road": None}, "Give --road, --crossings or both"),
        ({"road_field": "nom"}, "has no field 'nom'"),
        ({"return_periods": "10,x"}, "'x' is not a number"),
        ({"tc_method": "guess"}, "not one of kerby-kirpich"),
        ({"colour": "red"}, "no option 'colour'"),
        ({"dem": 7}, "takes the name of a file"),
    ],
)
def test_a_bad_option_is_named(study, changes, message):
    with pytest.raises(crossdrain.InputError, match=message):
        study(**changes)


def test_an_input_is_never_overwritten(valley_result):
    file = valley_result.outputs["crossings"].partition("|")[0]
    with pytest.raises(crossdrain.InputError, match="also an input"):
        crossdrain.run_tool("curve-number", crossings=file, cn=60, out=file)


def test_a_step_names_the_field_that_it_lacks_or_cannot_use(tmp_path):
    for content, message in (
        ("area_km2,cn\n1,70\n", "has no field tc_min"),
        ("area_km2,cn,tc_min\n1,700,30\n", "cn is 700"),
    ):
        table = write_text(tmp_path / "t.csv", content)
        with pytest.raises(crossdrain.InputError, match=message):
            crossdrain.run_tool("peak-flows", crossings=table, idf=SAMPLE_STUDY["idf"], out=tmp_path / "o.csv")


@pytest.fixture
def earlier(sample_result, tmp_path):
    """A folder of results, and a check that it is as it was."""
    folder = shutil.copytree(sample_result.outputs["out"], tmp_path / "out")

    def contents():
        return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}

    before = contents()
    return folder, lambda: contents() == before


def command(tool, folder, **arguments):
    return [sys.executable, "-m", "crossdrain", tool, *flags_of(arguments), "--out", str(folder), "--quiet"]


@pytest.mark.parametrize(("tool", "limit"), [("run", 50_000), ("run", 400_000), ("flow", 100_000)])
def test_a_full_disk_leaves_earlier_results_whole(earlier, tool, limit):
    folder, unchanged = earlier
    done = subprocess.run(
        command(tool, folder, **(SAMPLE_STUDY if tool == "run" else {"dem": SAMPLE_STUDY["dem"]})),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
        env={**os.environ, "PYTHONDONTWRITEBYTECODE": "1"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 2, done.stderr
    assert "cannot be written" in done.stderr.splitlines()[-1]
    assert unchanged()


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_stopped_run_leaves_earlier_results_whole(earlier, sent):
    folder, unchanged = earlier
    process = subprocess.Popen(
        command("run", folder, **SAMPLE_STUDY, min_area_ha=1),
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background shell passes it on ignored
        stderr=subprocess.PIPE,
        text=True,
    )
    while not list(folder.glob(".crossdrain-*/*")) and process.poll() is None:  # until it is writing
        time.sleep(0.002)
    process.send_signal(sent)
    assert "Traceback" not in process.communicate()[1]
    if sent == signal.SIGKILL:  # it could not tidy up, so the next run there does
        with pytest.raises(crossdrain.InputError):
            crossdrain.run_tool("flow", dem="missing.tif", out=folder)
    assert unchanged()


def test_a_reader_that_has_gone_costs_no_results(tmp_path):
    arguments = command("run", tmp_path, **SAMPLE_STUDY)[:-1]  # not quiet
    process = subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    process.stdout.close()
    assert process.wait() == 0
    assert (tmp_path / "report.html").is_file()


def test_points_in_a_plain_table_are_refused_with_the_remedy(study, tmp_path):
    with pytest.raises(crossdrain.InputError, match=r"points.csv: has no geometry.*Add Delimited Text Layer"):
        study(crossings=write_text(tmp_path / "points.csv", "x,y,name\n605,-1200,A\n"))
