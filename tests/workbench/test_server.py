"""What the panel asks of its engine, without QGIS."""

import json
import shutil
import sqlite3
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely

import crossdrain
from crossdrain import InputError
from crossdrain.catalog.messages import (
    Change,
    DrawnLine,
    ListAlignments,
    ListCodes,
    NewDecision,
    Probe,
    Review,
    Revise,
    SaveLookup,
    ShowCrossing,
    Watch,
    WriteReports,
    decoded,
    encoded,
)
from crossdrain.feedback import Feedback
from crossdrain.workbench.server import PanelServer
from support import AXIS_X, ROAD_Y, SAMPLE, SAMPLE_STUDY, V_AREA_KM2, valley, write_layer, write_raster, write_text


@pytest.fixture
def folder(valley_inputs, valley_result, tmp_path):
    return shutil.copytree(valley_result.outputs["out"], tmp_path / "study")


@pytest.fixture
def ask(folder):
    server = PanelServer()

    def sent(message):
        return json.loads(json.dumps(encoded(message), default=str, allow_nan=False))

    def answer(request):
        received = decoded(type(request), sent(request))
        return request.answer_in(sent(server.answer(folder, received, Feedback(), lambda _: None)))

    return answer


def read(folder, layer="crossings"):
    return pyogrio.read_dataframe(folder / "crossdrain.gpkg", layer=layer)


def decision(field, value, crossing=1):
    return Change(decide=NewDecision(crossing, field, value))


def test_each_change_equals_a_fresh_engines_and_is_undone_exactly(ask, folder, tmp_path):
    first, undos = read(folder), []
    changes = [
        decision("cn", "88"),
        Change({"road_width_m": "40 ft", "criteria": "us"}),
        decision("culvert", "3 x 2 m box"),
        decision("added", f"{AXIS_X} -700", None),
        Change({"criteria": None}),
    ]
    for change in changes:
        undos.append(ask(Revise(change)))
    # Without results of its own to keep, a copy computes everything again.
    copy = shutil.copytree(folder, tmp_path / "copy")
    fresh = crossdrain.run_tool("update", study=copy, merge_m=50.001, no_report=True)
    for layer in ("culverts", "alternatives"):
        pd.testing.assert_frame_equal(read(folder, layer), read(copy, layer))
    assert fresh.read().query("crossing_id == 1")[["cn", "culvert"]].values.tolist() == [[88, "3 × 2 m box"]]
    for undo in reversed(undos):
        redo = ask(Revise(undo))
    pd.testing.assert_frame_equal(read(folder), first)
    assert (redo.decisions, read(folder, "decisions").empty) == ([(1, "cn", "88", "")], True)


def test_no_report_lies_beside_results_that_it_does_not_match(ask, folder):
    ask(Revise(decision("name", "Mill <Creek>")))
    assert not any((folder / name).exists() for name in ("report.html", "crossdrain.xlsx"))
    options = (folder / "study.toml").read_text()
    write_text(folder / "study.toml", options.replace("cn = 75", "cn = 80"))
    assert ask(Review()).stale[0] == "curve numbers"
    assert "report" not in ask(WriteReports())
    write_text(folder / "study.toml", options)
    assert ask(Watch())
    ask(WriteReports())
    assert "Mill &lt;Creek&gt;" in (folder / "report.html").read_text()
    assert (ask(Review()).stale, ask(Watch())) == ([], False)


def test_a_refused_change_changes_nothing(ask, folder):
    with pytest.raises(InputError, match="cn '180' must be a number from 1 to 100"):
        ask(Revise(decision("cn", "180")))
    assert (folder / "report.html").is_file()
    assert read(folder, "decisions").empty


def test_a_clicked_point_gets_the_flow_that_a_crossing_there_would(ask, folder, study, tmp_path):
    found = ask(Probe(x=AXIS_X + 8, y=-700))
    point = write_layer(tmp_path / "point.gpkg", [shapely.Point(*found.at)])
    (alone,) = study(crossings=point, no_ditches=True).read().itertuples()
    assert alone.area_km2 == pytest.approx(V_AREA_KM2 / 2, rel=0.03)
    facts = dict(found.key_facts)
    assert (facts["Area"], facts["Design flow"]) == (
        f"{alone.area_km2:.4g} km²",
        f"{alone.q_design:.4g} m³/s in 25 years",
    )
    assert shapely.from_wkb(found.hydrology.outlines[0]).area == pytest.approx(alone.area_km2 * 1e6, rel=1e-3)
    with pytest.raises(InputError, match="outside the data"):
        ask(Probe(x=-5000, y=0))


def test_a_clicked_point_follows_a_new_dem(ask, tmp_path):
    before = ask(Probe(x=AXIS_X, y=-700)).key_facts
    ask(Revise(Change({"dem": write_raster(tmp_path / "steep.tif", 2 * valley())})))
    after = ask(Probe(x=AXIS_X, y=-700)).key_facts
    assert after[0] == before[0]
    assert float(after[2][1].split()[0]) < float(before[2][1].split()[0])


def test_a_drawn_stream_leads_the_water_and_can_be_erased(ask, folder):
    """Down the side of the valley, where it catches the ground above it."""
    line = f"LINESTRING (305 -300, 305 {ROAD_Y - 100:g})"
    ask(Revise(Change(draw=DrawnLine("stream", line))))
    review = ask(Review())
    assert (review.drawn, review.stale) == ([("stream", line)], [])
    streams = read(folder).query("origin == 'stream'")
    assert streams.geometry.x.tolist() == pytest.approx([305, AXIS_X], abs=10)
    assert streams.area_km2.iloc[0] == pytest.approx(0.105 * 0.9, rel=0.15)
    ask(Revise(Change(erase=review.drawn[0])))
    assert read(folder).area_km2.tolist() == pytest.approx([V_AREA_KM2], rel=0.03)


def test_drawn_lines_must_say_their_kind(study, tmp_path):
    lines = [shapely.LineString([(305, -300), (305, -900)])]
    with pytest.raises(InputError, match=r"lines\.gpkg: a line has the kind 'ditch'\. Write culvert or stream"):
        study(drawn_lines=write_layer(tmp_path / "lines.gpkg", lines, kind=["ditch"]))


def test_a_sheet_has_the_stored_numbers_in_the_studys_units(ask, folder):
    ask(Revise(Change({"units": "us"})))
    sheet, (crossing,) = ask(ShowCrossing(1)), read(folder).itertuples()
    values = {each.label: each.text for each in sheet.values}
    assert float(values["Design flow (ft³/s)"]) == pytest.approx(crossing.q_design * 35.3147, rel=1e-3)
    assert float(values["Area (ac)"]) == pytest.approx(crossing.area_km2 * 247.105, rel=1e-3)
    assert [each.size for each in sheet.alternatives if each.role == "chosen"] == [crossing.culvert]
    assert all(
        len(ElementTree.fromstring(svg).findall(".//{*}path")) > 3 for svg in (sheet.section, *sheet.hydrology.floods)
    )
    assert ask(ShowCrossing(99)) is None


def test_a_filled_in_lookup_keeps_the_built_in_numbers(ask, sample_result):
    rows = ask(ListCodes({name: SAMPLE_STUDY[name] for name in ("landcover", "cn_table")})).rows
    assert sum(row["share_pct"] for row in rows) == pytest.approx(100, abs=0.01)
    lookup = ask(SaveLookup("cn_table", rows))
    soils = ask(SaveLookup("soil_table", ask(ListCodes({"soils": SAMPLE_STUDY["soils"]})).rows))
    given = {name: SAMPLE_STUDY[name] for name in ("landcover", "soils")}
    again = crossdrain.run_tool(
        "curve-number",
        crossings=sample_result.outputs["crossings"],
        cn_table=lookup,
        soil_table=soils,
        **given,
        out=f"{lookup}.csv",
    )
    np.testing.assert_allclose(again.read().cn, sample_result.read().cn)


def test_a_designs_alignments_are_listed(ask):
    assert ask(ListAlignments({"road": SAMPLE / "road.xml"})) == ["Invented road"]


def test_a_cell_saved_as_the_form_rounds_it_is_no_decision(folder):
    before = read(folder)
    with sqlite3.connect(folder / "crossdrain.gpkg") as database:
        for function in ("ST_IsEmpty", "ST_MinX", "ST_MaxX", "ST_MinY", "ST_MaxY"):
            database.create_function(function, 1, lambda _: 0)
        database.execute("UPDATE crossings SET q_design = round(q_design, 2), tc_min = round(tc_min, 1), cn = 75.1")
    database.close()
    after = crossdrain.run_tool("update", study=folder)
    assert after.read("decisions")[["field", "value"]].values.tolist() == [["cn", "75.1"]]
    assert after.read().q_design[0] > before.q_design[0]
