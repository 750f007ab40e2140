"""A crossing's number is a permanent key, and its name is the engineer's."""

import sqlite3
from contextlib import closing

import pandas as pd
import pytest
import shapely

import crossdrain
from crossdrain.catalog.decisions import KnownPlace
from crossdrain.files.gis.geopackage import drop_layers
from crossdrain.study.register import same_streams
from support import AXIS_X, LOCAL, ROAD_Y, V_ROAD, write_layer


def test_numbers_along_the_road_become_names_and_nothing_else_changes(sample):
    sample.decide(2, "cn", "88", note="Zoned for housing")
    before = sample.read()
    entered = range(1, len(before) + 1)
    sample.write(before.assign(crossing_id=entered))
    assert "taken as names" in sample.update(no_report=True)
    after = sample.read()
    pd.testing.assert_frame_equal(after.drop(columns="name"), before.drop(columns="name"))
    names = {old: str(new) for old, new in zip(before.crossing_id, entered, strict=True) if old != new}
    assert after.set_index("crossing_id")["name"].dropna().to_dict() == names
    assert {key: row.note for key, row in sample.decisions().items() if key[1] != "name"} == {
        (2, "cn"): "Zoned for housing"
    }


def test_a_whole_road_is_named_in_one_step_and_a_copy_is_kept(sample, sample_result):
    result = crossdrain.run_tool("name-crossings", study=sample.path)
    names = sample.read()["name"].tolist()
    assert names == [f"C-{place:02}" for place in range(1, len(names) + 1)]
    areas_km2 = sample.read().area_km2.tolist()
    (copy,) = (sample.path / "earlier").iterdir()
    assert f"unusually many. The study as it was is in {copy}" in " ".join(result.warnings)
    sample.update(merge_m=50.001, no_report=True)  # the relief culverts are laid out again
    assert sample.read().area_km2.tolist() == areas_km2 == sample_result.read().area_km2.tolist()


@pytest.mark.parametrize(("pattern", "cause"), [("{n.real}", "braces that mean nothing"), ("C", "that of another")])
def test_a_pattern_must_give_each_crossing_its_own_name(sample, pattern, cause):
    with pytest.raises(crossdrain.InputError, match=cause):
        crossdrain.run_tool("name-crossings", study=sample.path, pattern=pattern)


def test_a_name_that_is_another_crossings_number_is_never_guessed_at(sample):
    sample.decide(7, "name", "4")
    with pytest.raises(crossdrain.InputError, match='Give "#4" or "#7"'):
        sample.decide(4, "cn", "90")
    sample.decide("#4", "cn", "90")
    assert sample.row(4).cn == 90


def test_naming_a_road_keeps_a_copy_of_the_names_that_it_replaces(valley):
    valley.decide(None, "added", f"{AXIS_X} -700")
    valley.type("crossings", 1, name="Big river")
    valley.update()
    assert "Names that you gave were replaced" in " ".join(
        crossdrain.run_tool("name-crossings", study=valley.path).warnings
    )


@pytest.mark.parametrize(("core_y", "numbers"), [(190, {0: 7}), (-170, {})], ids=["same side", "other side"])
def test_a_stream_of_the_same_size_at_the_same_place_must_come_from_the_same_ground(core_y, numbers):
    known = KnownPlace(area_km2=0.056, core_x=0, core_y=170, geometry=shapely.Point(0, 0))
    found = KnownPlace(area_km2=0.056, core_x=20, core_y=core_y, geometry=shapely.Point(14, 0))
    assert same_streams({7: known}, {0: found}, {}, LOCAL) == numbers


def test_a_name_that_is_taken_back_goes_at_once(valley):
    valley.decide(1, "name", "Mill")
    valley.decide(1, "name", take_back=True)
    assert valley.read()["name"].isna().all()


def test_a_point_dragged_in_the_culverts_moves_its_crossing(valley):
    valley.type("culverts", 1, geometry=shapely.Point(AXIS_X + 12, ROAD_Y))
    valley.update()
    assert (valley.row(1).station, list(valley.decisions())) == ("0+367.0", [(1, "moved")])


def test_of_two_flows_for_one_crossing_the_unused_one_is_named(valley):
    valley.type("crossings", 1, q_design=7.0)
    valley.type("culverts", 1, flow_m3s=9.0)
    assert "q_design 7 in the crossings is used, and not flow_m3s 9" in valley.update()
    assert valley.row(1, "culverts").flow_m3s == 7


def test_a_value_that_only_rounds_the_computed_one_is_a_decision(valley):
    rounded = round(valley.row(1).q_design, 1)
    valley.type("crossings", 1, q_design=rounded)
    valley.update()
    assert (valley.row(1, "culverts").flow_m3s, list(valley.decisions())) == (rounded, [(1, "q_design")])


def test_the_stored_hydrograph_peaks_at_a_typed_flow(valley):
    valley.decide(1, "q_design", "30")
    assert valley.read("hydrographs").query("return_period == 25").design_m3s.max() == pytest.approx(30)


def test_another_road_does_not_inherit_the_old_ones_system_and_unit(valley, tmp_path):
    valley.update(road_z_unit="ft")
    valley.update(road=write_layer(tmp_path / "other.gpkg", [V_ROAD], crs="EPSG:4326"))
    assert "road_z_unit" not in (valley.path / "study.toml").read_text()


@pytest.mark.parametrize("layer", ["decisions", "crossings", "culverts", "catchments", "roadside"])
def test_a_dropped_table_loses_no_decision_and_is_made_again(valley, layer):
    valley.decide(1, "cn", "88", note="Zoned for housing")
    before = valley.read()
    drop_layers(valley.file, [layer])
    valley.update()
    pd.testing.assert_frame_equal(valley.read(), before)
    assert valley.decisions()[1, "cn"].note == "Zoned for housing"
    assert len(valley.read(layer))


def test_a_damaged_layer_of_results_is_made_again(valley):
    before = valley.read("orders")
    valley.write(before[["crossing_id"]].assign(crossing_id="x"), "orders")
    assert "orders" in valley.update()
    pd.testing.assert_frame_equal(valley.read("orders"), before)


def test_the_engineers_own_columns_keep_their_exact_values(sample):
    own = {
        "photo": ("BLOB", b"\x00\xff"),
        "seen": ("DATETIME", "2025-06-01T10:30:00.000+05:30"),
        "asset": ("INTEGER", 2**60 + 1),
    }
    with closing(sqlite3.connect(sample.file)) as database, database:
        for name in ("ST_IsEmpty", "ST_MinX", "ST_MaxX", "ST_MinY", "ST_MaxY"):  # no geometry changes
            database.create_function(name, 1, lambda _: None)
        for name, (kind, value) in own.items():
            database.execute(f"ALTER TABLE crossings ADD COLUMN {name} {kind}")
            database.execute(f"UPDATE crossings SET {name} = ? WHERE crossing_id = 2", (value,))
    for options in ({"climate_factor": 1.1}, {"min_area_ha": 6}):
        sample.update(**options, no_report=True)
        with closing(sqlite3.connect(sample.file)) as database:
            row = database.execute("SELECT photo, seen, asset FROM crossings WHERE crossing_id = 2").fetchone()
        assert row == tuple(value for _, value in own.values())
