"""The design flow is safe: it grows with all that makes a flood grow, has no step, and is never nothing."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyogrio
import pytest

import crossdrain
from crossdrain.peak_methods.design_flood import estimate_flood
from crossdrain.rainfall.areal import leclerc_schaake
from crossdrain.rainfall.design import DesignRain
from crossdrain.rainfall.idf import IdfCurve
from crossdrain.runoff.basin import Basin, Choices
from crossdrain.runoff.concentration import longest_overland_m
from crossdrain.runoff.design_flow import design_flows
from crossdrain.runoff.rational import CoverShare
from support import EMAMEH, IDF, ROOT, SAMPLE_STUDY, write_text

MINUTES = np.array([5, 10, 15, 30, 60, 120, 180, 360, 720, 1440.0])
SEEDS = range(40)
# 27 mm in a day at 25 years, as at Yazd, and 11 mm of it in an hour.
ARID = "15*T^0.2/((t+10)/25)^0.78"


def random_case(seed):
    """From 12 to 500 mm in a day, and from drizzle to cloudbursts."""
    rng = np.random.default_rng(seed)
    area_km2 = 10 ** rng.uniform(-2, 2.7)
    return {
        "day_mm": 12 * 42 ** (seed % 10 / 9),
        "decay": rng.uniform(0.45, 0.9),
        "lag_min": rng.uniform(0, 25),
        "growth": rng.uniform(0.1, 0.3),
        "years": rng.choice([2, 10, 25, 100]),
        "cn": rng.uniform(35, 98),
        "area_km2": area_km2,
        "tc_min": max(rng.uniform(10, 60) * area_km2**0.4, 5),
        "slope": rng.uniform(0.005, 0.4),
        "c_class": rng.choice(["", "forest", "pasture", "bare", "high-density"]),
    }


def design_m3s(case, rule="auto"):
    shape = MINUTES / (MINUTES + case["lag_min"]) ** case["decay"]
    depth_mm = case["day_mm"] * (case["years"] / 25) ** case["growth"] * shape / shape[-1]
    curve = IdfCurve(MINUTES, depth_mm * 60 / MINUTES)
    rain = DesignRain(case["years"], curve, nested_min=1440, reduction=leclerc_schaake)
    basin = Basin(case["area_km2"], case["tc_min"], case["cn"], np.nan, EMAMEH, basin_slope=case["slope"])
    basin = replace(basin, covers=(CoverShare(case["c_class"], "B", 1),))
    options = Choices(methods=("rational", "scs")) if rule == "auto" else Choices()
    return design_flows({0: estimate_flood(basin, rain, options)}, 0, rule)[0].flow_m3s


SWEEPS = {
    "cn": np.linspace(30, 100, 36),
    "area_km2": np.geomspace(0.01, 1000, 61),
    "day_mm": np.geomspace(8, 700, 40),
    "years": np.geomspace(1.5, 500, 40),
}


@pytest.mark.parametrize("name", SWEEPS)
def test_the_flow_never_falls_and_has_no_step(name):
    for seed in SEEDS:
        case, values = random_case(seed), SWEEPS[name]
        flows = np.array([design_m3s(case | {name: value}) for value in values])
        assert flows[0] > 0
        assert (np.diff(flows) >= -1e-9 * flows[1:]).all(), seed
        # A step keeps its size as its interval is halved, and a slope does not.
        steepest = int(np.argmax(np.diff(np.log(flows), 2) ** 2))
        low, high = values[steepest], values[steepest + 2]
        low_m3s, high_m3s = flows[steepest], flows[steepest + 2]
        for _ in range(14):
            middle_m3s = design_m3s(case | {name: (middle := (low + high) / 2)})
            if middle_m3s / low_m3s > high_m3s / middle_m3s:
                high, high_m3s = middle, middle_m3s
            else:
                low, low_m3s = middle, middle_m3s
        assert high_m3s / low_m3s < 1.001, seed


@pytest.mark.parametrize(
    ("name", "edge"), [("area_km2", 0.8), ("cn", 50), ("years", 20), ("years", 50), ("slope", 0.05)]
)
def test_the_edges_of_the_methods_and_tables_make_no_step(name, edge):
    for seed in SEEDS:
        below, above = (design_m3s(random_case(seed) | {name: edge * share}) for share in (0.99999, 1.00001))
        assert above == pytest.approx(below, rel=1e-3)


def test_the_flow_grows_down_a_stream_where_tc_grows_too():
    for seed in SEEDS:
        case = random_case(seed)
        areas_km2 = np.geomspace(0.05, 50, 25)
        flows = np.array([design_m3s(case | {"area_km2": each, "tc_min": 25 * each**0.4}) for each in areas_km2])
        assert (np.diff(flows) > 0).all(), seed


@pytest.mark.parametrize("rule", ["median", "maximum"])
def test_the_median_and_the_maximum_never_fall_with_return_period(rule):
    for seed in SEEDS:
        flows = np.array([design_m3s(random_case(seed) | {"years": years}, rule) for years in SWEEPS["years"][::2]])
        assert (np.diff(flows) >= -1e-9 * flows[1:]).all(), seed


@pytest.fixture
def flows(tmp_path):
    def run(rows, **options):
        pd.DataFrame(rows, columns=["area_km2", "tc_min", "cn"]).to_csv(tmp_path / "in.csv", index=False)
        rain = {} if "idf_equation" in options else {"idf": IDF}
        return crossdrain.run_tool(
            "peak-flows", crossings=tmp_path / "in.csv", **rain | options, out=tmp_path / "o.csv"
        ).read()

    return run


@pytest.mark.parametrize("methods", [None, "rational"])
def test_dry_country_gets_the_rational_flow_of_the_least_tabled_c(flows, methods):
    (crossing,) = flows([(0.5, 15, 60)], idf_equation=ARID, methods=methods, annual_rain_mm=600).itertuples()
    assert (crossing.q_method, crossing.q_design) == ("rational", pytest.approx(0.18 * 15 * 25**0.2 * 0.5 / 3.6, 1e-4))
    assert "implausible_flow" not in crossing.flags


@pytest.mark.parametrize("options", [{"idf_equation": ARID, "annual_rain_mm": 60}, {"idf_equation": f"0.8*{ARID}"}])
def test_where_no_forest_could_grow_an_unknown_cover_is_rangeland(flows, options):
    assert flows([(0.5, 15, 60)], **options).runoff_c[0] == pytest.approx(0.35)


def test_a_larger_dry_catchment_gets_the_flow_of_80_ha_times_the_root_of_its_area(flows):
    options = {"idf_equation": ARID, "runoff_coefficient": 0.4, "areal_reduction": "none"}
    (crossing,) = flows([(12.8, 60, 60)], **options).itertuples()
    assert (crossing.q_method, crossing.q_design) == ("floor", pytest.approx(4 * 0.4 * 15 * 25**0.2 * 0.8 / 3.6, 1e-4))


def test_a_large_dry_catchment_sheds_at_least_a_tenth_of_its_rain(flows):
    options = {"idf_equation": ARID, "runoff_coefficient": 0.1, "areal_reduction": "none"}
    (crossing,) = flows([(40, 190, 60)], **options).itertuples()
    assert crossing.q_design == pytest.approx(0.1 * 15 * 25**0.2 / 8**0.78 * 40 / 3.6, 1e-4)


def test_areal_reduction_does_not_starve_a_larger_catchment():
    """With rain just over Ia, the SCS peak alone falls as the area grows."""
    case = random_case(0) | {"day_mm": 12, "decay": 0.58, "lag_min": 25, "years": 10, "growth": 0.12, "cn": 84}
    flows = [design_m3s(case | {"area_km2": each, "tc_min": 76}) for each in (200, 300, 400, 600)]
    assert flows == sorted(flows)


def test_the_dry_sample_gets_culverts_for_real_flows(tmp_path):
    result = crossdrain.run(**SAMPLE_STUDY | {"idf": None}, idf_equation=ARID, out=tmp_path)
    largest = result.read().sort_values("area_km2").iloc[-1]
    assert 2 < largest.q_design < 5
    assert "Rational flow from 80 ha of the catchment, raised for its area, governs" in (
        tmp_path / "report.html"
    ).read_text("utf-8")
    assert not [warning for warning in result.warnings if "stored number" in warning or "implausible" in warning]


def test_no_culvert_is_sized_for_no_flow(study):
    (crossing,) = study(idf=None, idf_equation=ARID, cn=55, design_method="scs").read().itertuples()
    assert (crossing.q_design, crossing.flags.split(";")[0]) == (0, "implausible_flow")
    assert pd.isna(crossing.culvert)


def test_a_flow_far_too_small_for_its_area_gets_the_gravest_flag(flows, tmp_path):
    assert flows([(6, 60, 68)], idf_equation=ARID, design_method="scs")["flags"][0].startswith("implausible_flow")
    typed = write_text(tmp_path / "typed.csv", "area_km2,q_design\n4,0.1\n4,6\n")
    sized = crossdrain.run_tool("size-culverts", crossings=typed, out=tmp_path / "sized.csv").read("culverts")
    assert sized["flags"].str.startswith("implausible_flow").tolist() == [True, False]


def test_the_flow_follows_the_short_rain_beyond_80_ha(flows):
    bursts, drizzle = (
        flows([(0.81, 40, 78)], idf_equation=f"3.75*(T/25)^0.2*(1440/t)^{power}").q_design[0] for power in (0.87, 0.53)
    )
    assert bursts > 2 * drizzle


def test_the_maximum_keeps_its_methods_at_every_return_period(flows):
    (crossing,) = flows([(5, 120, 77)], design_method="maximum").itertuples()
    assert crossing.q100_design == max(crossing.q100_tr55, crossing.q100_scs) > crossing.q50_design


def test_an_nrcs_storm_sets_the_type_of_tr55(flows):
    by_storm, named = (flows([(2, 60, 75)], **each) for each in ({"storm": "nrcs-ia"}, {"rain_type": "IA"}))
    assert by_storm.q25_tr55[0] == named.q25_tr55[0]


def test_a_large_catchment_gets_less_than_point_rain_and_a_flag(flows, tmp_path):
    point_mm = 24 * pd.read_csv(IDF)["25"].iloc[-1]
    large, small = flows([(400, 600, 75), (0.5, 20, 75)]).itertuples()
    # The Weather Bureau's chart gives 0.93 for 24 hours on 150 square miles.
    assert (large.storm_rain_mm / point_mm, small.storm_rain_mm) == (
        pytest.approx(0.93, abs=0.005),
        pytest.approx(point_mm),
    )
    assert ("large_catchment" in large.flags, "large_catchment" in small.flags) == (True, False)
    assert flows([(400, 600, 75)], areal_reduction="none").storm_rain_mm[0] == pytest.approx(point_mm)
    own = write_text(tmp_path / "arf.csv", "area_km2,duration_min,factor\n800,60,0.5\n800,1440,0.8\n")
    assert flows([(400, 600, 75)], areal_reduction=own).storm_rain_mm[0] == pytest.approx(0.9 * point_mm)
    with pytest.raises(crossdrain.InputError, match="falls with the duration"):
        flows([(400, 600, 75)], areal_reduction=write_text(own, own.read_text().replace("0.5", "0.9")))


def test_overland_flow_is_shorter_on_steep_ground(sample_result):
    assert [longest_overland_m(slope) for slope in (0, 0.01, 0.25)] == pytest.approx([365, 365, 73])
    crossings = sample_result.read().query("origin == 'stream'")
    assert (crossings.tc_min / crossings.tc_three_segment).between(0.6, 1.4).all()


def test_the_first_releases_hydrology_gives_its_stored_numbers(study):
    stored = pyogrio.read_dataframe(ROOT / "tests" / "released" / "format_1.gpkg", layer="crossings")
    again = study(hydrology="0.1").read()
    names = stored.columns.drop(["geometry", "flags"])
    pd.testing.assert_frame_equal(again[names], stored[names], rtol=1e-6)
