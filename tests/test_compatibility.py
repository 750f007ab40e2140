"""What a release offered keeps working."""

import shutil

import pandas as pd
import pytest

import crossdrain
from crossdrain import text
from crossdrain.batch.table import OPTIONS
from crossdrain.catalog import FLAGS, LAYERS, TOOLS
from support import IDF, ROOT, V_AREA_KM2, stored_layer

RELEASED = ROOT / "tests" / "released"


def public_names():
    names = {f"python {name}" for name in crossdrain.__all__} | {f"flag {code}" for code in FLAGS}
    names |= {f"field {layer.name} {field.name}" for layer in LAYERS.values() for field in layer.fields}
    for tool in TOOLS.values():
        names |= {f"output {tool.name} {output.name}" for output in tool.outputs}
        names |= {f"option {tool.name} {each.flag}" for each in tool.parameters}
        names |= {f"choice {tool.name} {each.flag} {choice}" for each in tool.parameters for choice in each.choices}
    return names


def test_no_public_name_is_lost_and_each_new_one_is_listed():
    released = set((RELEASED / "names.txt").read_text(encoding="utf-8").splitlines())
    assert released - public_names() == set(), "these were released, and must stay"
    assert public_names() - released == set(), "add these to tests/released/names.txt"


def test_a_results_file_of_format_1_opens_whole(tmp_path):
    """The valley V, as version 0.1.0 wrote it."""
    stored = RELEASED / "format_1.gpkg"
    again = crossdrain.run_tool("hydrographs", crossings=stored, idf=IDF, out=tmp_path / "again.gpkg")
    assert {"catchments", "streams", "flow_paths", "orders", "cn_breakdown", "roads", "culverts"} <= set(again.outputs)
    assert again.read().area_km2[0] == pytest.approx(V_AREA_KM2)
    crossdrain.run_tool("report", crossings=stored, out=tmp_path / "report.html")
    assert "0+355.0" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_table_of_studies_may_keep_its_headings():
    """They may be the options' labels, so a label that changes must still be read."""
    released = dict(line.split(" ", 1) for line in (RELEASED / "labels.txt").read_text(encoding="utf-8").splitlines())
    assert {name: OPTIONS[text.key(label)].name for name, label in released.items()} == {
        name: name for name in released
    }


def test_a_study_of_format_1_is_updated_with_its_decisions(valley_inputs, tmp_path):
    """The valley V with four decisions and a field of the user's, as version 0.2.0 first wrote it."""
    folder = shutil.copytree(RELEASED / "study_format_1", tmp_path / "study")
    for name in ("dem", "road", "idf"):
        shutil.copy(valley_inputs[name], tmp_path)
    stored = stored_layer(folder / "crossdrain.gpkg")
    result = crossdrain.update(study=folder)
    kept = ["crossing_id", "name", "inspector", "cn", "area_km2", "q_design"]
    pd.testing.assert_frame_equal(result.read()[kept], stored[kept])
    assert result.read().set_index("crossing_id").culvert[1] == "3 × 2 m box"
    notes = {(row.crossing_id, row.field): row.note for row in result.read("decisions").itertuples()}
    assert notes == {(1, "cn"): "", (1, "name"): "", (1, "culvert"): "As built", (2, "added"): ""}
    assert len(list(folder.glob("earlier/*/crossdrain.gpkg"))) == 1
