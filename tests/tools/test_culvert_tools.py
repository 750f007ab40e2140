"""Sizing, checking, ditches and roughness, as a user runs them."""

import shutil

import numpy as np
import pandas as pd
import pytest
import shapely

import crossdrain
from crossdrain.catalog import roughness
from crossdrain.errors import InputError
from crossdrain.hydraulics.roughness import cowan_n, tabled_n
from support import AXIS_X, FT, IDF, ROAD_Y, ROOT, centres, valley, valley_height, write_layer, write_raster, write_text

BED_M = float(valley_height(AXIS_X, ROAD_Y))
PIPE = "shape,span_m,length_m,inlet_invert_m,outlet_invert_m,manning_n,inlet"


@pytest.fixture
def check(tmp_path):
    def run(content, **options):
        table = write_text(tmp_path / "in.csv", content)
        return crossdrain.run_tool("check-culverts", culverts=table, out=tmp_path / "out.csv", **options).read(
            "culverts"
        )

    return run


def only(result):
    (culvert,) = result.read("culverts").itertuples()
    return culvert


def point(tmp_path, **fields):
    return write_layer(
        tmp_path / "p.gpkg", [shapely.Point(AXIS_X, ROAD_Y)], **{name: [fields[name]] for name in fields}
    )


def road_at(tmp_path, *levels):
    line = shapely.LineString([(x, ROAD_Y, z) for x, z in zip(np.linspace(505, 705, len(levels)), levels, strict=True)])
    return write_layer(tmp_path / "z.gpkg", [line])


def test_single_barrels_as_in_hy8(check):
    found = check((ROOT / "tests" / "hydraulics" / "hy8_cases.csv").read_text())
    assert len(found) == 15
    allowed_m = np.maximum(0.03, 0.05 * (found.hy8_headwater_elev_m - found.inlet_invert_m))
    assert ((found.headwater_elev_m - found.hy8_headwater_elev_m).abs() <= allowed_m).all()
    np.testing.assert_allclose(found.outlet_velocity_ms, found.hy8_outlet_velocity_ms, rtol=0.015)
    assert found.case[found.control == "outlet"].tolist() == [8, 10, 13, 14, 20]
    assert found.case[found["flags"].str.contains("high_headwater")].tolist() == [15]


def test_overtopping_as_in_hy8(check):
    rows = "".join(f"circle,1.2,30,10,9.7,0.012,1,{flow},12,20,1.6\n" for flow in (3.45, 4, 8))
    found = check(f"{PIPE},flow_m3s,crest_elev_m,crest_length_m,weir_coefficient\n{rows}")
    np.testing.assert_allclose(found.headwater_elev_m, [12, 12.06, 12.26], atol=0.01)
    np.testing.assert_allclose(found[["barrel_m3s", "road_m3s"]], [[3.45, 0], [3.53, 0.47], [3.8, 4.2]], atol=0.02)
    assert found.overtop_m3s[0] == pytest.approx(3.45, abs=0.02)
    assert "overtops" in found["flags"][2]


def test_unlike_barrels_share_a_crossing_as_in_hy8(check):
    rows = (
        f"circle,1,40,100,99,0.013,1,,1,K{flow},{flow}\nbox,1.2,30,101,99.5,0.015,9,0.8,2,K{flow},\n"
        for flow in (0.5, 1, 2, 3, 5, 8)
    )
    found = check(f"{PIPE},rise_m,barrels,crossing_id,flow_m3s\n{''.join(rows)}")
    pipes, boxes = found[::2], found[1::2]
    np.testing.assert_allclose(pipes.headwater_elev_m, [100.55, 100.85, 101.21, 101.41, 101.77, 102.41], atol=0.03)
    np.testing.assert_allclose(boxes.barrel_m3s, [0, 0, 0.4, 1.11, 2.7, 5.12], atol=0.02)
    np.testing.assert_allclose(pipes.outlet_velocity_ms, [3.31, 3.9, 4.33, 4.49, 4.7, 4.95], rtol=0.015)
    np.testing.assert_allclose(boxes.outlet_velocity_ms, [0, 0, 2.37, 3.44, 4.44, 5.22], rtol=0.015)


def test_capacity_the_largest_flood_passed_and_the_users_text(check):
    found = check(
        f"{PIPE},q2,Q10 (m3/s),q25_design,name,control\n"
        "pipe,1.2,30,10,9.7,0.012,Square edge in headwall,1,1.9,2.1,=1+1,mine\n"
        "pipe,,30,10,9.7,0.012,1,1,2,3,<script>,\npipe,0.3,30,10,9.7,,,1,2,3,c,\n"
    )
    assert found.capacity_m3s[0] == pytest.approx(1.98, abs=0.02)  # HY-8 has a depth of 1.21 m at 2 m³/s
    np.testing.assert_array_equal(found.passes_years, [10, np.nan, np.nan])
    assert (found.name.tolist(), found.in_control[0]) == (["'=1+1", "<script>", "c"], "mine")
    assert found["flags"][1] == "not_computed"
    assert "barrel_assumed" in found["flags"][2]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("egg,1,30,10,9,0.012,1,1,", "not a shape"),
        ("circle,1200,30,10,9,0.012,1,1,", "more than 30"),
        ("circle,1,30,10,9,0.012,9,1,", "code from 1 to 8"),
        ("circle,1,30,110,9,0.012,1,1,", "more than the barrel's length"),
        ("circle,1,30,10,9,0.012,1,1,3", "level, not a height"),
    ],
)
def test_a_bad_inventory_is_named(check, row, message):
    with pytest.raises(InputError, match=message):
        check(f"{PIPE},flow_m3s,crest_elev_m\n{row}\n")


def test_routing_through_given_tables(check, tmp_path):
    hydrograph = write_text(tmp_path / "h.csv", "time_h,flow_m3s\n0,0\n0.01,6\n0.02,0\n1,0\n")
    storage = write_text(tmp_path / "s.csv", "elev_m,volume_m3\n10,0\n12,2000\n")
    found = check(f"{PIPE},flow_m3s\ncircle,1.2,30,10,9.7,0.012,1,6\n", hydrograph=hydrograph, storage=storage)
    assert found.routed_elev_m[0] == pytest.approx(10.216, abs=0.004)  # a pulse of 216 m³ on 1,000 m²


def test_the_valleys_ground_and_culvert_by_hand(valley_result):
    (crossing,), culvert = valley_result.read().itertuples(), only(valley_result)
    assert (crossing.dem_bed_m, crossing.dem_slope, crossing.approach_slope) == pytest.approx(
        (BED_M, 0.02, 0.02), abs=1e-4
    )
    assert (culvert.flow_m3s, culvert.check_m3s, culvert.culvert) == (
        crossing.q_design,
        crossing.q100_design,
        crossing.culvert,
    )
    depth_m = culvert.tw_depth_m  # in a V with sides of 10 %
    assert 10 * depth_m**2 * (depth_m / 2.01) ** (2 / 3) * 0.02**0.5 / 0.04 == pytest.approx(
        culvert.flow_m3s, rel=0.005
    )
    assert culvert.length_m == pytest.approx(10 + 4 * (culvert.crest_elev_m - BED_M - culvert.rise_m), rel=0.003)
    assert culvert.min_grade_m == pytest.approx(culvert.inlet_invert_m + culvert.rise_m + 0.6)
    assert (culvert.grade_from, culvert.check_road_m3s) == ("assumed", 0)
    storage = valley_result.read("storage").iloc[-1]
    assert storage.volume_m3 == pytest.approx(10 * (storage.elev_m - BED_M) ** 3 / (3 * 0.02), rel=0.03)
    curve = valley_result.read("culvert_curves").set_index("flow_m3s")
    assert curve.headwater_elev_m[culvert.flow_m3s] == culvert.headwater_elev_m


def test_the_schedule_can_be_checked_and_routed(valley_result, tmp_path):
    sized = only(valley_result)
    checked = only(
        crossdrain.run_tool(
            "check-culverts", culverts=valley_result.outputs["culverts"], route=True, out=tmp_path / "c.gpkg"
        )
    )
    assert (checked.headwater_elev_m, checked.passes_years) == pytest.approx(
        (sized.headwater_elev_m, sized.passes_years)
    )
    assert 0.8 * sized.flow_m3s < checked.routed_m3s < sized.flow_m3s


def test_an_inventory_goes_through_a_study(study, tmp_path):
    result = study(crossings=point(tmp_path, shape="circle", span_m=0.9, length_m=20.0))
    found = only(
        crossdrain.run_tool(
            "check-culverts", culverts=result.outputs["out"] + "/crossdrain.gpkg", out=tmp_path / "c.gpkg"
        )
    )
    assert (found.culvert, found.flow_m3s) == ("0.9 m pipe", result.read().q_design[0])
    assert found.headwater_elev_m - 0.9 * found.hw_d == pytest.approx(BED_M + 0.2, abs=0.001)  # 20 m, not the flow path
    assert "undersized" in found.flags


@pytest.mark.parametrize(
    ("level", "source"), [(BED_M + 4, "road-z"), ((BED_M + 4) / FT, "road-z"), (0, "assumed"), (BED_M + 90, "assumed")]
)
def test_the_grade_from_z_values(study, tmp_path, level, source):
    culvert = only(study(road=road_at(tmp_path, level, level)))
    assert culvert.grade_from == source
    assert (culvert.crest_elev_m == pytest.approx(BED_M + 4)) == (source == "road-z")
    assert ("road_z_ignored" in culvert.flags) == (level == BED_M + 90)


def test_the_grade_from_a_fill_in_a_fine_dem(study, tmp_path):
    heights, (_, y) = valley(5.0), centres(5.0)
    fill = np.abs(y - ROAD_Y) < 5
    heights[fill] = np.maximum(heights[fill], BED_M + 4)
    heights[fill & (np.abs(centres(5.0)[0] - AXIS_X) < 5)] -= 0.05
    culvert = only(study(dem=write_raster(tmp_path / "fill.tif", heights, 5.0)))
    assert (culvert.grade_from, culvert.crest_elev_m) == ("dem", pytest.approx(BED_M + 4, abs=0.06))
    assert (culvert.inlet_invert_m + culvert.outlet_invert_m) / 2 == pytest.approx(BED_M, abs=0.5)


@pytest.mark.parametrize(
    ("fill_m", "bearing_kpa", "structure", "flag"),
    [
        (5, 150, "box", ""),
        (5, 250, "slab", ""),
        (14, 400, "arch", ""),
        (23.5, 400, "arch", "sized_by_fill"),
        (26, 400, "bridge", "nothing_fits"),  # only an arch far too large for its flow would carry this fill
        (14, 150, "bridge", "nothing_fits"),
        (1, 150, "box", "grade_too_low"),
    ],
)
def test_the_type_follows_fill_and_ground(valley_result, tmp_path, fill_m, bearing_kpa, structure, flag):
    profile = write_text(
        tmp_path / "p.csv", f"station;elev_m\n0+000;{BED_M + fill_m}\n0+710,0;{BED_M + fill_m}\n".replace(".", ",")
    )
    catalogue = write_text(
        tmp_path / "c.csv", "structure,span_m,rise_m\nbox,4,3\nslab,4,3\narch,2.5,2.5\narch,4,4\narch,8,8\n"
    )
    options = {"profile": profile, "catalogue": catalogue, "bearing_kpa": bearing_kpa, "out": tmp_path / "s.gpkg"}
    culvert = only(crossdrain.run_tool("size-culverts", crossings=valley_result.outputs["crossings"], **options))
    assert culvert.structure == structure
    assert {"nothing_fits", "grade_too_low", "sized_by_fill"} & set(culvert.flags.split(";")) == {flag} - {""}


def test_fields_override_the_ground(study, tmp_path):
    own = {"inlet_invert_m": 50.5, "outlet_invert_m": 50.0, "tailwater_elev_m": 52.0, "crest_elev_m": 55.0}
    culvert = only(study(crossings=point(tmp_path, **own, barrel_length_m=40, debris="yes", road_class="Local")))
    assert {name: getattr(culvert, name) for name in own} == own
    assert (culvert.length_m, culvert.allowed_hw_d, culvert.return_period) == (40, 0.8, 10)
    assert {"levels_differ", "debris_risk", "silting_risk"} <= set(culvert.flags.split(";"))


def test_run_adds_the_road_class_and_the_check_flood(study, tmp_path):
    line = shapely.LineString([(250, ROAD_Y), (960, ROAD_Y)])
    road = write_layer(tmp_path / "r.gpkg", [line], kind=["rural principal arterial"], name=["=1+1"])
    result = study(road=road, road_class_field="kind", road_field="name", return_periods=[10])
    (crossing,), culvert = result.read().itertuples(), only(result)
    assert (culvert.flow_m3s, culvert.check_m3s, culvert.road_id) == (crossing.q50_design, crossing.q100_design, "=1+1")
    crossdrain.run_tool("size-culverts", crossings=result.outputs["crossings"], out=tmp_path / "s.csv")
    assert pd.read_csv(tmp_path / "s.csv").road_id[0] == "'=1+1"

    pd.read_csv(IDF).drop(columns="100").to_csv(tmp_path / "idf.csv", index=False)
    short = only(study(idf=tmp_path / "idf.csv", return_periods=[10]))
    assert "no_check_flow" in short.flags
    assert pd.isna(short.check_m3s)


def test_a_cut_catchment_is_flagged_on_the_culvert(study, tmp_path):
    heights = valley()
    heights[:50] = np.nan
    result = study(dem=write_raster(tmp_path / "cut.tif", heights))
    checked = crossdrain.run_tool("check-culverts", culverts=result.outputs["culverts"], out=tmp_path / "c.gpkg")
    assert "incomplete_catchment" in only(result).flags
    assert "incomplete_catchment" in only(checked).flags


def test_a_fan_is_flagged(study, valley_result, tmp_path):
    x, y = centres()
    radius_m = np.hypot(x - AXIS_X, y + 1000)
    heights = np.where(y > -1000, valley() + 0.15 * (y + 1000), valley_height(AXIS_X, -1000) - 0.04 * radius_m)
    culverts = study(dem=write_raster(tmp_path / "fan.tif", heights.astype(np.float32))).read("culverts")
    assert "alluvial_fan" in culverts["flags"][culverts.flow_m3s.idxmax()]
    assert "alluvial_fan" not in only(valley_result).flags


def test_a_plain_table_is_sized(tmp_path):
    table = write_text(tmp_path / "t.csv", "crossing_id,q_design\n1,1.9\n2,2.1\n3,\n4,900\n5,0\n")
    pipes = write_text(tmp_path / "pipes.csv", "structure,span_m\npipe,1.05\npipe,1.2\npipe,1.35\npipe,1.5\n")
    found = crossdrain.run_tool("size-culverts", crossings=table, catalogue=pipes, out=tmp_path / "o.csv").read(
        "culverts"
    )
    # At 1 %, HY-8 fills the inlet of a 1.2 m pipe at just under 2 m³/s.
    assert found.culvert.fillna("").tolist() == [
        "1.2 m pipe",
        "1.35 m pipe",
        "",
        "bridge or special study",
        "",
    ]


def test_ditches_on_a_hillside_by_hand(study, tmp_path):
    """A plane that falls south, under a road that falls to a sag and rises to its other end."""
    _, y = centres()
    dem = write_raster(tmp_path / "plane.tif", (BED_M + 0.05 * (y - ROAD_Y)).astype(np.float32))
    result = study(dem=dem, road=road_at(tmp_path, BED_M, BED_M - 2, BED_M), no_ditches=True)
    options = {"dem": dem, "idf": IDF, "runoff_coefficient": 0.4, "out": tmp_path / "d.gpkg"}
    found = crossdrain.run_tool("ditches", crossings=result.outputs["crossings"], **options)
    ditches, (sag,) = found.read("ditches").query("kind == 'side'"), found.read("sag_points").itertuples()
    assert (sag.chainage_m, set(ditches.leads_to), len(ditches)) == (pytest.approx(100, abs=2.5), {"sag"}, 4)
    assert sag.area_km2 == pytest.approx(200 * (1200 + 10) / 1e6, rel=0.01)
    # Kirpich down the slope and along the ditch; the road's own side has the least time of 5 minutes.
    tc_min = 0.0195 * (1200**0.77 * 0.05**-0.385 + 100**0.77 * 0.02**-0.385)
    assert ditches.tc_min[ditches.side == "left"].tolist() == pytest.approx([tc_min] * 2, rel=0.02)
    rain = np.log(np.loadtxt(IDF, delimiter=",", skiprows=1))
    shed_m3s = np.exp(np.interp(np.log(tc_min), rain[:, 0], rain[:, 3])) * (0.4 * 0.24 + 0.9 * 0.001) / 3.6
    assert sag.flow_m3s == pytest.approx(shed_m3s + 172.13 * 0.9 * 0.001 / 3.6, rel=0.02)
    assert ditches.area_km2[ditches.side == "right"].sum() == pytest.approx(0.001, rel=1e-3)
    np.testing.assert_allclose(ditches.slope, 0.02, rtol=0.06)


def test_ditch_water_can_be_added_to_results_that_were_not_drained(valley_inputs, tmp_path):
    old = shutil.copy(ROOT / "tests" / "released" / "format_1.gpkg", tmp_path)
    options = {"dem": valley_inputs["dem"], "idf": IDF, "out": tmp_path / "d.gpkg"}
    found = crossdrain.run_tool("ditches", crossings=old, **options)
    (crossing,), ditches = found.read().itertuples(), found.read("ditches")
    assert (ditches.crossing_id.tolist(), found.read("sag_points").empty) == ([1] * 4, True)
    assert crossing.ditch_km2 == pytest.approx(710 * 5 / 1e6)  # the sides drain to the stream, so only the road does
    assert crossing.q25_ditch == pytest.approx(0.9 * 204.86 * crossing.ditch_km2 / 3.6)
    assert only(found).flow_m3s == crossing.q_design
    sized = crossdrain.run_tool("size-culverts", crossings=options["out"], add_ditch_flow=True, out=tmp_path / "s.gpkg")
    assert only(sized).flow_m3s == pytest.approx(crossing.q_design + crossing.q25_ditch)
    assert "culverts" not in crossdrain.run_tool("ditches", crossings=tmp_path / "s.gpkg", **options).outputs


def test_roughness(tmp_path):
    cowan = {"bed": "earth", "irregularity": "minor", "vegetation": "medium", "meander": "appreciable"}
    sizes = {"d50_mm": 64, "d90_mm": 1000, "velocity_ratio": 1.5, "depth_m": FT}
    result = crossdrain.run_tool("roughness", channel="winding-stream", **cowan, **sizes, out=tmp_path / "n.csv")
    found = result.read("out").set_index("method")
    assert found.loc["cowan"].tolist() == pytest.approx([0.0425 * 1.15, 0.035 * 1.15, 0.05 * 1.15], abs=1e-5)
    assert found.n.drop("cowan").tolist() == pytest.approx([0.04, 0.047 * 0.4**0.5, 0.038, 0.5 / 6.78 / 2.45], abs=1e-5)
    assert tuple(tabled_n()) == roughness.CHANNELS
    for name in ("irregularity", "section_change", "obstruction", "vegetation", "meander"):
        degrees = next(each.choices for each in roughness.TOOL.parameters if each.name == name)
        values = [cowan_n({"bed": "earth", name: degree})[1] for degree in degrees]
        assert (np.diff(values) > 0).all()


@pytest.mark.parametrize(("inlet", "warned"), [("headwall", True), ("4", False)])
def test_an_inlet_named_without_its_material_is_spelt_out(tmp_path, inlet, warned):
    table = write_text(tmp_path / "in.csv", f"{PIPE},flow_m3s\ncircle,1.2,20,100,99.8,,{inlet},2\n")
    result = crossdrain.run_tool("check-culverts", culverts=table, out=tmp_path / "out.csv")
    assert any("'circular CMP, headwall', whose usual n is 0.024" in each for each in result.warnings) == warned
