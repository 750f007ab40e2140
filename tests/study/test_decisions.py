"""An engineer's decisions last, and give the numbers of a fresh run."""

import shutil

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import rasterio.shutil
import shapely
from rasterio.vrt import WarpedVRT

import crossdrain
from crossdrain.files.gis.geopackage import drop_layers
from support import AXIS_X, IDF, ROAD_Y, ROOT, SAMPLE_STUDY, V_AREA_KM2, write_layer


def shifted_road(north_m, east_m=0):
    road = gpd.read_file(SAMPLE_STUDY["road"])
    local = road.to_crs(road.estimate_utm_crs())
    return local.set_geometry(local.translate(east_m, north_m))


def test_every_decision_stands_through_a_new_alignment_and_two_updates(sample, folder_at, tmp_path):
    before = sample.read().set_index("crossing_id")
    sample.type("crossings", 2, cn=88, inspector="Ada")
    sample.type("culverts", 5, span_m=4.0, rise_m=2.5)
    sample.write(sample.read().query("crossing_id != 7"))
    shifted_road(20).to_file(tmp_path / "road.gpkg")
    warnings = ""
    for options in ({"road": tmp_path / "road.gpkg"}, {}):
        warnings += sample.update(**options)
        crossings = sample.read().set_index("crossing_id")
        *streams, new = crossings.query("origin == 'stream'").index  # the new line meets one more stream
        assert streams == before.query("origin == 'stream'").index.drop(7).tolist()
        assert new not in before.index
        assert crossings.loc[streams].distance(before.loc[streams]).between(5, 100).all()
        assert (crossings.cn[2], crossings.inspector[2], crossings.culvert[5]) == (88, "Ada", "4 × 2.5 m box")
        assert set(sample.decisions()) == {(2, "cn"), (5, "culvert"), (7, "removed")}
        assert f"station {sample.read('open_streams').station.item()}" in warnings
    assert float(sample.decisions()[2, "cn"].computed) == pytest.approx(crossings.cn_ii[2])

    fresh = folder_at(tmp_path / "fresh")
    crossdrain.run(**SAMPLE_STUDY | {"road": tmp_path / "road.gpkg"}, no_report=True, out=fresh.path)
    fresh.write(sample.read("decisions"), "decisions")
    for layer in ("crossings", "baseline"):  # nothing is left to reuse
        drop_layers(fresh.file, [layer])
    fresh.update()
    for layer in ("crossings", "culverts"):  # a fresh run numbers the newer crossings afresh
        ours, theirs = (
            each.read(layer).drop(columns=["crossing_id", "downstream_id"], errors="ignore") for each in (sample, fresh)
        )
        pd.testing.assert_frame_equal(ours[theirs.columns], theirs, check_dtype=False, rtol=1e-9)
    ours, theirs = (
        pd.Index(rows.crossing_id).get_indexer(rows.downstream_id) for rows in (sample.read(), fresh.read())
    )
    assert ours.tolist() == theirs.tolist()
    assert "Streams without a crossing" in sample.report()


TYPED = [
    ("crossings", "area_km2", 1.5),
    ("crossings", "cn", 90.0),
    ("crossings", "tc_min", 12.0),
    ("crossings", "runoff_c", 0.95),
    ("crossings", "q_design", 30.0),
    ("crossings", "return_period", 50.0),
    ("culverts", "flow_m3s", 30.0),
    ("culverts", "culvert", "2 × 1.8 m pipe"),
    ("culverts", "length_m", 60.0),
    ("culverts", "inlet_invert_m", 181.0),
    ("culverts", "outlet_invert_m", 178.5),
    ("culverts", "crest_elev_m", 185.0),
    ("culverts", "tailwater_elev_m", 182.0),
    ("culverts", "manning_n", 0.05),
]


@pytest.mark.parametrize(("layer", "field", "value"), TYPED)
def test_a_typed_value_is_used_marked_and_taken_back_by_clearing_it(valley, layer, field, value):
    before, culvert = valley.read(), valley.read("culverts")
    computed = valley.row(1, layer)[field]
    valley.type(layer, 1, **{field: value})
    assert "stored number" not in valley.update()
    assert valley.row(1, layer)[field] == value
    hydraulics = ["headwater_elev_m", "outlet_velocity_ms", "fill_m"]
    assert not np.allclose(valley.read("culverts")[hydraulics], culvert[hydraulics])
    (decision,) = valley.decisions().values()
    assert (
        decision.computed == computed if isinstance(value, str) else float(decision.computed) == pytest.approx(computed)
    )
    assert "<th>Decision<th>Typed<th>Computed<th>Note" in valley.report()

    valley.type(layer, 1, **{field: None})
    valley.update(no_report=True)
    assert not valley.decisions()
    pd.testing.assert_frame_equal(valley.read()[before.columns], before)
    pd.testing.assert_frame_equal(valley.read("culverts"), culvert)


def test_typed_values_give_the_flows_of_a_plain_table(valley, tmp_path):
    valley.type("crossings", 1, area_km2=1.5, cn=90, tc_min=12, return_period=50)
    valley.update()
    table = pd.DataFrame({"area_km2": [1.5], "cn": [90], "tc_min": [12]})
    plain = crossdrain.run_tool("peak-flows", crossings=table, idf=IDF, design_return_period=50, out=tmp_path / "q.csv")
    assert valley.row(1, "culverts").flow_m3s == pytest.approx(plain.read().q_design[0])


def test_a_typed_flow_takes_the_check_flood_with_it(valley):
    before = valley.row(1)
    valley.decide(1, "q_design", 3 * before.q_design)
    assert valley.row(1, "culverts").check_m3s == pytest.approx(3 * before.q100_design)


def test_a_typed_size_that_is_too_small_is_checked_as_an_inventory_would_be(valley, tmp_path):
    grade_m = valley.row(1, "culverts").crest_elev_m
    valley.decide(1, "culvert", "900 mm pipe", note="<b>As built</b>")
    culvert = valley.row(1, "culverts")
    assert (culvert.culvert, culvert.crest_elev_m) == ("0.9 m pipe", grade_m)
    assert {"undersized", "overtops"} <= set(culvert["flags"].split(";"))
    checked = crossdrain.run_tool(
        "check-culverts", culverts=f"{valley.file}|layername=culverts", out=tmp_path / "c.gpkg"
    )
    assert culvert.hw_d == pytest.approx(checked.read("culverts").hw_d[0], rel=1e-3)
    assert "&lt;b&gt;As built" in valley.report()


def test_the_report_never_prints_a_typed_size_beside_the_old_headwater(valley, tmp_path):
    valley.type("culverts", 1, span_m=1.0, rise_m=1.0)
    result = crossdrain.run_tool(
        "report", crossings=valley.file, out=tmp_path / "r.html", out_workbook=tmp_path / "r.xlsx"
    )
    printed = pd.read_excel(tmp_path / "r.xlsx", "Schedule").iloc[0]
    valley.update()
    assert (printed.Culvert, printed["HW/D"]) == ("1 × 1 m box", pytest.approx(valley.row(1, "culverts").hw_d))
    assert printed["HW/D"] > 2
    assert "Update the study" in " ".join(result.warnings)


def test_a_decision_outlives_the_single_steps(valley, tmp_path):
    valley.type("crossings", 1, cn=90, return_period=50)
    valley.type("culverts", 1, culvert="3 x 3 m box", owner="county")
    result, options = valley.file, {"curve-number": {"cn": 60}}
    for step in ("curve-number", "peak-flows", "hydrographs", "size-culverts"):
        done = crossdrain.run_tool(step, crossings=result, **options.get(step, {}), out=tmp_path / f"{step}.gpkg")
        result = done.outputs["out"]
    valley.update()
    culvert = done.read("culverts").iloc[0]
    assert (culvert.culvert, culvert.return_period, culvert.owner) == ("3 × 3 m box", 50, "county")
    assert culvert.hw_d == pytest.approx(valley.row(1, "culverts").hw_d)


@pytest.mark.parametrize(
    ("layer", "cells", "message"),
    [
        ("crossings", {"cn": 700}, "crossing 1: cn '700' must be a number from 1 to 100"),
        ("culverts", {"culvert": "big one"}, "Write it as 1.2 m pipe"),
        ("culverts", {"structure": "tunnel"}, "Give one of pipe, metal"),
        ("culverts", {"inlet": "odd"}, "is not an inlet"),
        ("culverts", {"inlet_invert_m": 200.0, "outlet_invert_m": 100.0, "length_m": 10.0}, "differ by more"),
    ],
)
def test_a_bad_value_is_named_and_left_for_the_engineer_to_mend(valley, layer, cells, message):
    valley.type(layer, 1, **cells)
    before = valley.file.read_bytes()
    with pytest.raises(crossdrain.InputError, match=message):
        valley.update()
    assert valley.file.read_bytes() == before


def test_a_value_typed_over_a_mere_result_is_kept_but_not_used(valley):
    hw_d = valley.row(1, "culverts").hw_d
    valley.type("culverts", 1, hw_d=0.1)
    assert "culverts.hw_d = 0.1 is not used" in valley.update()
    assert (valley.row(1, "culverts").hw_d, list(valley.decisions())) == (hw_d, [(1, "culverts.hw_d")])


def test_a_decision_whose_crossing_is_gone_is_reported_and_returns_with_it(sample):
    smallest = sample.read().query("origin == 'stream'").sort_values("area_km2").crossing_id.iloc[0]
    sample.type("crossings", smallest, cn=91, name="Mill race", built=1950)
    sample.type("culverts", smallest, owner="county")
    warnings = sample.update(min_area_ha=30, no_ditches=True, no_report=True)
    assert f"Crossing {smallest}: cn = 91 is not used: the crossing is gone" in warnings
    sample.update(unset="min_area_ha")
    back = sample.row(smallest)
    assert (back.cn, back["name"], back.built, sample.row(smallest, "culverts").owner) == (
        91,
        "Mill race",
        1950,
        "county",
    )


def test_numbers_last_when_crossings_appear_and_the_dem_has_another_system(sample, tmp_path):
    before = sample.read().set_index("crossing_id").query("origin == 'stream'")
    sample.decide(3, "moved", "{} {}".format(*(np.array(before.geometry[3].coords[0]) + 5)))
    with rasterio.open(SAMPLE_STUDY["dem"]) as dem, WarpedVRT(dem, crs=4326, resampling=1, nodata=-9999) as warped:
        rasterio.shutil.copy(warped, tmp_path / "dem.tif", driver="GTiff")
    sample.update(dem=tmp_path / "dem.tif", min_area_ha=2, no_report=True)
    after = sample.read().set_index("crossing_id").to_crs(before.crs)
    assert (after.origin != "sag").sum() > len(before)
    assert after.loc[before.index].distance(before).max() < 100
    assert after.geometry[3].distance(before.geometry[3]) == pytest.approx(50**0.5, abs=0.01)


def test_a_relief_culvert_with_a_decision_stays_when_the_rain_and_the_road_change(sample):
    relief = sample.read().query("origin == 'sag'").iloc[-1]
    sample.type("culverts", relief.crossing_id, culvert="1.5 m pipe")
    sample.update(climate_factor=1.6, road=shifted_road(60), no_report=True)
    assert sample.row(relief.crossing_id).culvert == "1.5 m pipe"
    assert sample.row(relief.crossing_id).geometry.distance(relief.geometry) <= 60


def test_a_moved_relief_culvert_does_not_come_back_at_its_old_place(sample):
    before = sample.read()
    relief = before.query("origin == 'sag'").iloc[0]
    said = sample.decide(int(relief.crossing_id), "moved", f"{relief.geometry.x + 48} {relief.geometry.y + 36}")
    assert "1 low point(s) of the ditches gather water" in said
    for _ in range(2):
        assert sorted(sample.read().crossing_id) == sorted(before.crossing_id)
        sample.update(min_area_ha=5.01, no_report=True)


def test_a_placed_point_that_the_road_has_left_is_flagged(valley):
    valley.decide(1, "moved", f"{AXIS_X} {ROAD_Y + 70}")
    assert "off_road" in valley.row(1)["flags"]


def test_a_crossing_is_added_moved_and_removed_on_the_map(valley):
    crossings = valley.read()
    pasted = crossings.set_geometry([shapely.Point(AXIS_X, -700)], crs=crossings.crs).assign(name="Upper")
    valley.write(pd.concat([pasted, crossings]))
    valley.update()
    upper, lower = valley.row(2), valley.row(1)
    assert (upper["name"], upper.origin, upper.downstream_id, lower.origin) == ("Upper", "given", 1, "stream")
    assert (upper.area_km2, lower.local_area_km2) == pytest.approx((V_AREA_KM2 / 2, V_AREA_KM2 / 2), rel=0.03)
    assert all(each in valley.report() for each in (">2 Upper</text>", "<bdi>Upper</bdi><td", "Crossing 2: <bdi>Upper"))

    valley.type("crossings", 1, geometry=shapely.Point(AXIS_X + 12, ROAD_Y))
    assert "no crossing" not in valley.update()
    assert (valley.row(1).station, valley.row(1).area_km2) == ("0+367.0", pytest.approx(V_AREA_KM2, rel=0.02))
    assert "0.81 km² at station 0+355.0" in valley.decide(1, "moved", f"{AXIS_X + 250} {ROAD_Y}")

    valley.decide("upper", "removed")
    valley.decide(1, "moved", take_back=True)
    assert valley.read().station.tolist() == ["0+355.0"]
    valley.decide(None, "added", f"{AXIS_X} -500")
    assert valley.read().crossing_id.tolist() == [1, 3]


def test_removing_the_only_crossing_leaves_a_study_that_can_have_it_back(valley):
    valley.write(valley.read().iloc[:0])
    assert "have no crossing" in valley.update()
    valley.decide(1, "removed", take_back=True)
    assert (valley.read().crossing_id.tolist(), len(valley.read("open_streams"))) == ([1], 0)


def test_a_stream_left_out_of_the_given_points_is_named(sample, tmp_path):
    largest = sample.read().sort_values("area_km2").iloc[-1]
    sample.write(sample.read().query("crossing_id != @largest.crossing_id"))
    for road in (SAMPLE_STUDY["road"], None):
        result = crossdrain.run(
            **SAMPLE_STUDY | {"road": road}, crossings=sample.file, no_report=True, out=tmp_path / "b"
        )
        assert f"1 stream(s) reach the road and have no crossing: {largest.area_km2:.3g} km²" in " ".join(
            result.warnings
        )


def test_given_points_keep_their_names_and_what_is_typed_over_their_fields(study, folder_at, tmp_path):
    points = write_layer(tmp_path / "p.gpkg", [shapely.Point(AXIS_X, ROAD_Y)], crossing_id=["C-12"], owner=["county"])
    folder = folder_at(study(crossings=points, no_report=False).outputs["out"])
    assert "Crossing 1: <bdi>C-12" in folder.report()
    folder.type("crossings", 1, owner="state", cn=80)
    write_layer(
        points, shapely.points([(AXIS_X, -600), (AXIS_X, ROAD_Y)]), crossing_id=["C-11", "C-12"], owner=["town"] * 2
    )
    folder.update()
    assert folder.read()[["crossing_id", "name", "owner", "cn"]].to_numpy().tolist() == [
        [2, "C-11", "town", 75],
        [1, "C-12", "state", 80],
    ]


def test_decisions_hold_in_tiles_as_on_the_whole_grid(sample, folder_at, tmp_path):
    point = sample.row(4).geometry
    sample.decide(7, "removed")
    sample.decide(4, "moved", f"{point.x + 8} {point.y}")
    whole = sample.read()
    sample.update(memory_gb=0.012, no_report=True)
    assert sample.read().crossing_id.tolist() == whole.crossing_id.tolist()
    assert sample.read().q_design.tolist() == pytest.approx(whole.q_design.tolist(), rel=0.01)
    assert len(sample.read("open_streams")) == 1


def test_a_file_of_the_first_release_is_updated_with_what_was_typed_in_it(valley_inputs, folder_at, tmp_path):
    folder = folder_at(tmp_path)
    shutil.copy(ROOT / "tests" / "released" / "format_1.gpkg", folder.file)
    stored, inputs = folder.read(), {name: valley_inputs[name] for name in ("dem", "road", "idf")}
    assert "version 0.1" in folder.update(**inputs, hydrology="0.1")
    names = stored.columns.drop(["geometry", "flags"])
    pd.testing.assert_frame_equal(folder.read()[names], stored[names], rtol=1e-6)
    assert not folder.decisions()

    (tmp_path / "study.toml").unlink()
    shutil.copy(ROOT / "tests" / "released" / "format_1.gpkg", folder.file)
    inlet_m = folder.row(1, "culverts").inlet_invert_m + 0.25
    folder.type("crossings", 1, cn=82, name="Old mill", survey="2019")
    folder.type("culverts", 1, inlet_invert_m=inlet_m, span_m=4.5)
    warnings = folder.update(idf=IDF)  # its DEM and road are not at hand
    assert "today's rule" in warnings
    assert "the catchments were kept" in warnings
    assert {field for _, field in folder.decisions()} == {"cn", "name", "inlet_invert_m", "culvert"}
    culvert = folder.row(1, "culverts")
    assert (folder.row(1).survey, culvert.span_m, culvert.inlet_invert_m) == ("2019", 4.5, pytest.approx(inlet_m))
    assert len(list(tmp_path.glob("earlier/*/crossdrain.gpkg"))) == 2
