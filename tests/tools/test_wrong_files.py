"""Any file in any input of any tool gives a result or an InputError, and never a traceback."""

import contextlib
import shutil
import sqlite3

import numpy as np
import pytest
import shapely

import crossdrain
from crossdrain.catalog import TOOLS
from crossdrain.catalog.parameters import INPUT_KINDS, Kind
from support import IDF, SAMPLE_STUDY, V_ROAD, valley, write_layer, write_raster, write_text


def cases():
    """Tools that share an input share its reader, so only the first of them is tried in every run."""
    seen = set()
    for tool in TOOLS.values():
        for parameter in () if tool.hands_on else tool.parameters:
            if parameter.kind in INPUT_KINDS:
                marks = [pytest.mark.release] if (parameter.name, parameter.kind) in seen else []
                yield pytest.param(tool, parameter, id=f"{tool.name} {parameter.flag}", marks=marks)
                if parameter.name != "crossings":
                    seen.add((parameter.name, parameter.kind))


# What an input takes the place of, and what it needs beside it.
BESIDE = {
    "landcover": {"cn": None, "cn_table": "nlcd", "soil_group": "B"},
    "cn_raster": {"cn": None},
    "cn_table": {"cn": None, "landcover": SAMPLE_STUDY["landcover"], "soil_group": "B"},
    "soils": {"cn": None, "landcover": SAMPLE_STUDY["landcover"], "cn_table": "worldcover"},
    "storm_pattern": {"storm": "custom"},
}


@pytest.fixture(scope="module")
def wrong_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wrong")
    (folder / "noise.csv").write_bytes(np.random.default_rng(0).bytes(3000))
    return [
        folder / "absent.gpkg",
        folder / "noise.csv",
        write_text(folder / "empty.gpkg", ""),
        write_text(folder / "numbers.csv", "1,2\n3,4\n"),
        write_raster(folder / "small.tif", valley()[:4, :4]),
        write_layer(folder / "line.gpkg", [V_ROAD]),
        write_layer(folder / "point.gpkg", [shapely.Point(605, -1195)], name=["a"]),
        write_layer(folder / "polygon.gpkg", [V_ROAD.buffer(900)], name=[None]),
    ]


@pytest.mark.parametrize(("tool", "parameter"), list(cases()))
def test_a_wrong_file(tool, parameter, wrong_files, valley_inputs, valley_result, tmp_path):
    known = {**valley_inputs, "no_report": True}
    if tool.name not in ("run", "crossings"):
        known["crossings"] = valley_result.outputs["crossings"]
    known |= BESIDE.get(parameter.name, {})
    arguments = {each.name: known[each.name] for each in tool.parameters if each.name in known}
    for each in tool.parameters:
        if each.required and each.name not in arguments:
            usual = {Kind.OUT_FOLDER: tmp_path, Kind.NUMBER: each.minimum or 1, Kind.NUMBERS: [60]}
            usual |= dict.fromkeys(INPUT_KINDS, IDF)
            arguments[each.name] = tmp_path / f"out{each.endings[0]}" if each.endings else usual.get(each.kind, "a")
    refused = 0
    for file in wrong_files:
        try:
            crossdrain.run_tool(tool.name, **{**arguments, parameter.name: file})
        except crossdrain.InputError:
            refused += 1
    unused = parameter.name in ("cn_table", "soils", "soil_table", "catchments", "rain_zones")  # one CN, and no zones
    unused |= (tool.name, parameter.name) == ("ditches", "dem")  # the results hold the roadside
    assert refused >= 3 or unused


def test_results_of_a_later_format_are_refused(valley_result, tmp_path):
    path = shutil.copy(valley_result.outputs["crossings"].partition("|")[0], tmp_path)
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        database.execute("UPDATE run_info SET value = '2' WHERE key = 'format_version'")
    with pytest.raises(crossdrain.InputError, match="Update CrossDrain"):
        crossdrain.run_tool("peak-flows", crossings=path, idf=IDF, out=tmp_path / "out.gpkg")
