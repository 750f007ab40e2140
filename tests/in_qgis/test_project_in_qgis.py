import re
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest
from make_translation_source import strings

import crossdrain
from support import SAMPLE, SAMPLE_STUDY, stored_layer

pytestmark = pytest.mark.qgis
QUICK_STUDY = SAMPLE_STUDY | {"no_report": True}


def test_the_desktop_gets_a_menu_a_button_and_an_offer_and_loses_them_on_unload(qgis_without_engine):
    found = qgis_without_engine.on_the_desktop()
    assert [len(found["loaded"][key]) for key in ("menu", "buttons", "offers")] == [1, 1, 1]
    assert found["sample"] == [True] * 5
    assert found["unloaded"] == {"menu": [], "buttons": [], "offers": [], "panels": 0, "provider": False}


def test_with_an_engine_the_sample_lasts_and_opens_the_panel_filled_in(qgis):
    found = qgis.on_the_desktop()
    assert (found["loaded"]["offers"], found["unloaded"]["panels"]) == ([], 0)
    assert (found["sample"], Path(found["sample_in"]).is_relative_to(qgis.home / "profiles")) == ([True] * 5, True)
    assert found["filled"] == ["cn_table", "dem", "idf", "landcover", "road", "soil_field", "soils"]
    assert found["status"] == "Check the set-up, and press Run."
    assert found["typed"] == {"ROAD_WIDTH_M": "36 ft", "CRITERIA": "mine.toml", "CRITERIA_BUILT_IN": "us"}
    assert found["html"] == []
    assert {"watershed", "drainage", "SCS", "rational"} <= set(found["tags"])
    for name, address in found["help"].items():
        leading = Path(url2pathname(urlparse(address).path)).read_text()
        page, anchor = re.search(r'url=file://([^#"]+)#([^"]+)', leading).groups()
        assert f'id="{anchor}"' in Path(page).read_text(), name


def test_results_load_grouped_and_styled(qgis, sample_result, tmp_path):
    found, crossings = (
        qgis.scenario("project.styled_results", study=SAMPLE_STUDY, folder=tmp_path),
        sample_result.read(),
    )
    shown = ("Crossings", "Barrels", "Ditches", "Longest flow paths", "Streams", "Ground in doubt",
             "Ground drained by ditches", "Catchments", "Pass or fail", "Criteria as used")  # fmt: skip
    assert not {"Ground that drains to the road", "Flow paths to the road", "Levels along the road"} & {
        *found["layers"]
    }
    order = [found["layers"].index(name) for name in shown]
    assert order == sorted(order)
    assert found["in_project"] == len(found["layers"]) == len(set(found["layers"]))
    assert (found["count"], found["q10_scs"]) == (
        len(crossings),
        pytest.approx(crossings.sort_values("crossing_id").q10_scs.tolist()),
    )
    assert found["orders"] == sorted(sample_result.read("streams").strahler.unique())
    assert found["alias"] == "Q25, SCS unit hydrograph (m³/s)"
    assert found["tabs"][:3] == ["Summary", "Position", "Catchment"]
    for label, level in (("Do not use", "do not use"), ("Check", "check"), ("OK", "ok")):
        rows = crossings[crossings.flag_level == level]
        assert found["legend"][label] == rows.crossing_id[rows.origin != "sag"].tolist()
        assert found["legend"][f"Relief culvert: {label}"] == rows.crossing_id[rows.origin == "sag"].tolist()
    second = crossings.set_index("crossing_id").loc[2]
    assert found["label"] == f"{second.station} · {second.q_design:.3g} m³/s\n{second.culvert}"
    tables = {
        "Pass or fail": "culvert_checks",
        "Alternatives": "alternatives",
        "Where the water crosses": "water_balance",
    }
    assert found["related"] == {tab: sum(sample_result.read(name).crossing_id == 2) for tab, name in tables.items()}
    assert found["tabs"][-3:] == sorted(tables)
    assert set(sample_result.read("ditches").kind) <= set(found["ditches"])
    assert "#1f6fb2" in found["colours"]
    assert found["actions"] == ["Open calculation sheet"]
    assert f"{tmp_path.as_uri()}/report.html#crossing-2" in found["leads_to"]
    assert 'id="crossing-2"' in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_labels_and_the_tip_in_us_units_and_markers_from_codes_alone(qgis, tmp_path):
    rows = [
        (1, "<b>A & B", "0+304.8", 304.83, 28.3168, "2 × 0.9144 m pipe", "debris_risk;incomplete_catchment"),
        (
            2,
            None,
            "3+048.0 (2)",
            500.0,
            0.0283168,
            "2-cell 3.048 × 1.524 m box",
            "ditch_area_cut_off",
        ),  # past an equation
        (3, None, "123+45.60", 3762.9, 0.0, "bridge or special study", "relief_culvert"),  # a design in feet
        (4, None, "-0+003.0", -3.048, None, None, None),
        (5, None, None, None, None, None, None),
    ]
    table = pd.DataFrame(rows, columns=["crossing_id", "name", "station", "chainage_m", "q_design", "culvert", "flags"])
    path = tmp_path / "points.gpkg"
    gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(range(0, 5000, 1000), range(0, 5000, 1000)), crs=32616).to_file(
        path, layer="crossings"
    )
    pyogrio.write_dataframe(pd.DataFrame({"key": ["units"], "value": ["us"]}), path, layer="run_info")
    found = qgis.scenario("project.styled_points", points=f"{path}|layername=crossings")
    assert found["labels"] == [
        "<b>A & B\n10+00.10 · 1000 ft³/s\n2 × 36 in pipe",
        "100+00.00 (2) · 1 ft³/s\n2-cell 10 × 5 ft box",
        "123+45.60 · 0 ft³/s\nbridge or special study",
        "-0+10.00",
        "5",
    ]
    assert found["tip"] == "<b>&lt;b>A &amp; B<br>10+00.10</b><br>2 × 36 in pipe<br>1000 ft³/s"
    assert found["legend"] == {"Do not use": [1], "Check": [2], "OK": [3, 4, 5]}
    assert found["colours"] == ["#1f6fb2", "#b2182b", "#e68a00"]


def test_the_map_tip_gives_the_verdict_and_the_flags_in_words(qgis, tmp_path):
    fields = {"crossing_id": [4], "flag_level": ["do not use"], "flag_text": ["Catchment cut off; Debris"]}
    gpd.GeoDataFrame(fields, geometry=gpd.points_from_xy([0], [0]), crs=32616).to_file(tmp_path / "points.gpkg")
    found = qgis.scenario("project.styled_points", points=tmp_path / "points.gpkg")
    assert found["tip"] == "<b>4</b><br><b>DO NOT USE</b><br>Catchment cut off<br>Debris"
    assert found["legend"]["Do not use"] == [4]


def test_edits_in_the_project_become_decisions_and_the_layers_follow(qgis, sample_result, tmp_path):
    found = qgis.scenario("project.revised_study", study=QUICK_STUDY, folder=tmp_path / "study")
    assert all("has edits that are not saved" in found[key] for key in ("unsaved_update", "unsaved_run"))
    assert found["numbers"] == sorted(number for number in sample_result.read().crossing_id if number != 7)
    assert found["typed"] == [88, "4 × 2.5 m box"]
    assert found["labels"][0].startswith("Mill Creek")
    assert found["labels"][1].endswith("ft³/s\n13.12 × 8.2 ft box")
    assert found["related"] == [True] * 3
    assert (found["style"], found["new_layers"], found["decisions"]) == ("nullSymbol", 2, 4)
    other = sample_result.outputs["out"]
    fields = qgis.scenario("project.compared", study=tmp_path / "study", other=other, out=tmp_path / "changes.csv")
    assert {"cn", "q_design", "culvert", "crossing"} <= set(fields)


@pytest.mark.parametrize("name", ["mine.gpkg", "mine.shp"])
def test_results_go_into_the_users_layer_as_one_edit(qgis, sample_result, tmp_path, name):
    chosen = sample_result.read().query("origin == 'stream'").iloc[[5, 1, 3]]
    points = chosen[["geometry"]].assign(slope="steep").to_crs(4326)
    points.to_file(tmp_path / name)
    found = qgis.scenario("project.write_back", study=QUICK_STUDY, points=tmp_path / name, folder=tmp_path / "out")
    assert found["q_design"] == found["expected"]
    assert found["area_km2"] == pytest.approx(chosen.area_km2.tolist(), rel=0.01)  # the ditches bring these three more
    assert found["slope"] == found["slope_again"] == ["steep"] * 3
    assert all(0 < slope < 1 for slope in found["cd_slope"])
    assert (found["edits"], found["undone"], found["saved"]) == (1, True, True)
    assert all(later > 1.2 * first for first, later in zip(found["q_design"], found["again"], strict=True))
    assert not any(found["stale"])


def test_crossings_found_on_the_road_become_new_points_once(qgis, sample_result):
    found = qgis.scenario("project.write_found_crossings", results=sample_result.outputs["crossings"])
    assert sorted(found) == pytest.approx(sorted(sample_result.read().q_design))


def test_the_bundled_models_give_what_run_gives(qgis, sample_result, tmp_path):
    survey = {"shape": "circle", "span_m": 1.8, "length_m": 15.0, "inlet": "1"}
    sample_result.read().query("origin == 'stream'")[["geometry"]].iloc[:3].assign(**survey).to_file(
        tmp_path / "inventory.gpkg"
    )
    qgis.scenario("project.bundled_models", study=SAMPLE_STUDY, inventory=tmp_path / "inventory.gpkg", folder=tmp_path)
    for name in ("culverts", "water_balance"):
        chained = stored_layer(tmp_path / "New road.gpkg", name)
        pd.testing.assert_frame_equal(chained, sample_result.read(name), check_like=True)
    found = pyogrio.read_dataframe(tmp_path / "Culvert inventory.gpkg", layer="culverts")
    study = crossdrain.run(**QUICK_STUDY, crossings=tmp_path / "inventory.gpkg", out=tmp_path / "study")
    checked = crossdrain.run_tool("check-culverts", culverts=study.outputs["crossings"], out=tmp_path / "checked.gpkg")
    assert checked.read("culverts").length_m.tolist() == [15] * 3
    assert found.hw_d.tolist() == pytest.approx(checked.read("culverts").hw_d.tolist())


def test_the_sample_project_runs_as_it_opens(qgis, tmp_path):
    result = crossdrain.run(**SAMPLE_STUDY | {"road": SAMPLE / "road.xml"}, no_report=True, out=tmp_path)
    assert qgis.scenario("panel.the_sample") == pytest.approx(
        result.read().sort_values("crossing_id").q_design.tolist()
    )


def test_every_string_is_translatable_and_in_the_translators_file(qgis):
    found = qgis.scenario("project.translated_strings")
    assert found["untranslated"] == []
    assert len(found["asked"]) > 300
    assert set(found["asked"]) <= set(strings())
