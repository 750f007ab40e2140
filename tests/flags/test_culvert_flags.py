"""The flags of sized and checked culverts, each beside a case that just escapes it."""

import pandas as pd
import pytest
import shapely

import crossdrain
from support import write_layer, write_text

SITE = {"q_design": 1.0, "return_period": 25, "bed_elev_m": 100, "bed_slope": 0.01, "crest_elev_m": 103}
SITES = {
    "usual": {},
    "road 11 m under the bed": {"crest_elev_m": 89},
    "road 9 m under the bed": {"crest_elev_m": 91},
    "bridge": {"road_way": "bridge"},
    "skew of 65": {"skew_deg": 65},
    "skew of 55": {"skew_deg": 55},
    "skew of 65 with a given barrel": {"skew_deg": 65, "barrel_skew_deg": 65},
    "bed at 9 %": {"bed_slope": 0.09, "crest_elev_m": 104},
    "bed at 15 %": {"bed_slope": 0.15, "crest_elev_m": 104},
    "inverts at 15 %": {"inlet_invert_m": 101.5, "outlet_invert_m": 98.5, "barrel_length_m": 20, "crest_elev_m": 104},
    "relief on 25 %": {"origin": "sag", "q_design": 0.3, "bed_slope": 0.25, "crest_elev_m": 100.5},
    "relief on 5 %": {"origin": "sag", "q_design": 0.3, "bed_slope": 0.05},
    "large check flood": {"q100_design": 60},
    "small check flood": {"q100_design": 1.3},
    "strict velocity": {"max_outlet_velocity_ms": 0.5},
    "given tailwater": {"tailwater_elev_m": 100.3},
}


@pytest.fixture(scope="module")
def sized(run_cases):
    return run_cases("size-culverts", SITE, SITES)


def test_a_bridge_or_a_road_over_10_m_under_the_stream_gets_no_culvert(sized, flagged):
    assert flagged(sized, "no_culvert") == {"road 11 m under the bed", "bridge"}
    assert sized.structure[["road 11 m under the bed", "bridge"]].tolist() == ["none", "bridge"]


def test_a_stream_over_60_degrees_from_square_is_flagged_and_gets_a_barrel_at_45(sized, flagged):
    assert flagged(sized, "high_skew") == {"skew of 65"}
    assert sized.barrel_skew_deg[["skew of 65", "skew of 65 with a given barrel"]].tolist() == [45, 65]


def test_a_drop_inlet_flattens_the_barrel_on_a_steep_bed(sized, flagged):
    assert flagged(sized, "drop_inlet") == {"bed at 15 %", "relief on 25 %"}
    assert sized.barrel_slope["bed at 15 %"] <= 0.1


def test_a_barrel_is_steep_where_given_inverts_allow_no_drop_inlet(sized, flagged):
    assert flagged(sized, "steep_barrel") == {"inverts at 15 %"}


def test_only_a_relief_culvert_on_a_steep_hillside_needs_a_chute(sized, flagged):
    assert flagged(sized, "outlet_chute") == {"relief on 25 %"}


def test_a_check_flood_that_passes_over_the_road_is_flagged(sized, flagged):
    assert flagged(sized, "check_overtops") == {"large check flood"}
    assert sized.check_elev_m["small check flood"] < 103 < sized.check_elev_m["large check flood"]


def test_a_velocity_limit_that_no_size_meets_asks_for_a_dissipator(sized, flagged):
    assert flagged(sized, "needs_dissipator") == {"strict velocity"}
    assert sized.failing["strict velocity"] == "max_velocity"


def test_a_culvert_is_sized_for_a_free_outfall_unless_it_has_a_tailwater(sized, flagged):
    assert flagged(sized.loc[["usual", "given tailwater"]], "free_outfall") == {"usual"}


def test_a_failed_rule_that_has_its_own_flag_is_not_flagged_twice(sized, flagged):
    failed = set(";".join(sized.failing.dropna()).split(";"))
    assert failed == {"freeboard", "cover", "slope", "check_flood", "max_velocity"}
    assert flagged(sized, "fails_criteria") == set()


def test_a_failed_rule_without_its_own_flag_is_flagged_as_failing_the_criteria(run_cases, flagged, tmp_path):
    rules = "[limits]\nmin_velocity_ms = 2\ncheck_freeboard_m = 1\n"
    rules += "[structures.pipe]\nsizes_m = [[1.2, 500]]\nbarrels = [1]\n"
    laid = SITE | {"inlet_invert_m": 100.1, "outlet_invert_m": 99.9, "barrel_length_m": 20}
    cases = {
        "usual": {},
        "trickle": {"q_design": 0.02},
        "check flood just under the road": {"q100_design": 4},
    }
    culverts = run_cases("size-culverts", laid, cases, criteria=write_text(tmp_path / "rules.toml", rules))
    assert culverts.failing.fillna("").tolist() == ["", "min_velocity", "check_flood"]
    assert flagged(culverts, "fails_criteria") == {"trickle", "check flood just under the road"}
    assert flagged(culverts, "check_overtops") == set()


def test_a_typed_structure_is_flagged_where_the_fill_or_the_ground_does_not_suit_it(flagged, tmp_path):
    """A box bears 6 m of fill, and needs ground that bears 100 kPa. An arch needs 6 m of fill."""
    cases = {
        "usual": {"culvert": "2 × 1.5 m box"},
        "8 m of fill": {"culvert": "2 × 1.5 m box", "crest_elev_m": 109.5},
        "soft ground": {"culvert": "2 × 1.5 m box", "bearing_kpa": 80},
        "shallow arch": {"culvert": "2 × 2 m arch"},
    }
    sites = pd.DataFrame([SITE | changes for changes in cases.values()])
    points = [shapely.Point(100 * number, 0) for number in range(len(cases))]
    layer = write_layer(tmp_path / "sites.gpkg", points, **sites.drop(columns="culvert"))
    first = crossdrain.run_tool("size-culverts", crossings=layer, out=tmp_path / "first.gpkg")
    first.read().assign(culvert=sites.culvert).to_file(tmp_path / "first.gpkg", layer="crossings")
    again = crossdrain.run_tool("size-culverts", crossings=tmp_path / "first.gpkg", out=tmp_path / "again.gpkg")

    culverts = again.read("culverts").set_axis(list(cases))
    assert culverts.failing.fillna("").tolist() == ["", "max_fill", "bearing", "min_fill"]
    assert flagged(culverts, "unsuited_structure") == {"8 m of fill", "soft ground", "shallow arch"}


PIPE = {
    "shape": "circle",
    "span_m": 1.2,
    "rise_m": 1.2,
    "inlet": 1,
    "manning_n": 0.012,
    "length_m": 20,
    "inlet_invert_m": 100.2,
    "outlet_invert_m": 100,
    "flow_m3s": 1.5,
    "tailwater_elev_m": 100.3,
    "crest_elev_m": 104,
}
INVENTORY = {
    "usual": {},
    "uphill": {"inlet_invert_m": 99.9},
    "level": {"inlet_invert_m": 100},
    "at 10 %": {"inlet_invert_m": 102, "flow_m3s": 0.3},
    "at 11 %": {"inlet_invert_m": 102.2, "flow_m3s": 0.3},
    "no tailwater": {"tailwater_elev_m": None},
    "no road level": {"crest_elev_m": None},
    "1.5 m pipe": {"span_m": 1.5, "rise_m": 1.5},
    "1.8 m pipe": {"span_m": 1.8, "rise_m": 1.8},
    "box": {"shape": "box", "inlet": 9},
}


@pytest.fixture(scope="module")
def checked(run_cases):
    return run_cases("check-culverts", PIPE, INVENTORY)


@pytest.mark.parametrize(
    ("flag", "cases"),
    [
        ("adverse_slope", {"uphill"}),
        ("steep_barrel", {"at 11 %"}),
        ("free_outfall", {"no tailwater"}),
        ("no_crest", {"no road level"}),
        ("apron_extrapolated", {"1.8 m pipe", "box"}),
        ("not_routed", set()),
    ],
)
def test_an_inventory_is_flagged_only_in_the_rows_concerned(checked, flagged, flag, cases):
    assert flagged(checked, flag) == cases


def test_a_crossing_without_a_hydrograph_or_a_pond_on_its_datum_is_not_routed(run_cases, flagged):
    cases = {
        "both": {"crossing_id": 1},
        "no hydrograph": {"crossing_id": 2},
        "no storage": {"crossing_id": 3},
        "storage on another datum": {"crossing_id": 4},
    }
    flood = [(number, time_h, flow_m3s) for number in (1, 3, 4) for time_h, flow_m3s in ((0, 0), (1, 1.5), (2, 0))]
    ponds = [(1, 100.2, 0), (1, 104, 9000), (2, 100.2, 0), (2, 104, 9000), (4, 0, 0), (4, 4, 9000)]
    culverts = run_cases(
        "check-culverts",
        PIPE,
        cases,
        route=True,
        hydrograph=pd.DataFrame(flood, columns=["crossing_id", "time_h", "flow_m3s"]),
        storage=pd.DataFrame(ponds, columns=["crossing_id", "elev_m", "volume_m3"]),
    )
    assert flagged(culverts, "not_routed") == {"no hydrograph", "no storage", "storage on another datum"}
    assert culverts.routed_m3s.dropna().index.tolist() == ["both"]
