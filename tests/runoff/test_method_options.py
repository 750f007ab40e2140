"""The optional methods as a user reaches them, on the valley V and the sample."""

import numpy as np
import pandas as pd
import pytest
import shapely

import crossdrain
from crossdrain import InputError
from crossdrain.catalog import find_field
from crossdrain.catalog.peak_methods import METHODS
from support import AXIS_X, IDF, ROAD_Y, SAMPLE_STUDY, write_text

SHARED = {"methods": "all", "snyder_ct": 1.2, "snyder_cp": 0.6, "velocity_ms": 1.5, "c_table": "soil-slope"}
SHARED |= {"channel_time": "lee-yen", "ia_ratio": 0.05, "return_periods": [100]}
PEAKS = {"mcmath_cover": "good", "mcmath_soil": "fine", "pond_percent": 1}


@pytest.fixture(scope="module")
def everything(tmp_path_factory):
    return crossdrain.run(**SAMPLE_STUDY, **SHARED, **PEAKS, out=tmp_path_factory.mktemp("all"))


@pytest.fixture
def flows(tmp_path):
    def compute(rows, **options):
        table = write_text(tmp_path / "in.csv", rows)
        return crossdrain.run_tool("peak-flows", crossings=table, idf=IDF, out=tmp_path / "out.csv", **options).read()

    return compute


def test_the_default_run_holds_only_the_four_methods(valley_result):
    names = [name for name in valley_result.read() if name.startswith(("q25_", "snyder", "rosso", "giuh", "mcmath"))]
    assert names == ["q25_design", "q25_rational", "q25_tr55", "q25_scs", "q25_pgiuh", "q25_floor"]
    assert list(valley_result.read("hydrographs"))[-3:] == ["excess_mm", "scs_m3s", "pgiuh_m3s"]
    assert "isochrones" not in valley_result.outputs


def test_no_coefficient_is_made_up(study):
    result = study(methods="all")
    assert result.read().q_in_range[0] == "tr55;scs;pgiuh;triangular;time_area"
    assert sum("was left out" in warning for warning in result.warnings) == 4
    with pytest.raises(InputError, match="Give --snyder-cp"):
        study(design_method="snyder", snyder_ct=2)


def test_the_working_gives_each_peak_again(everything):
    table = everything.read().query("origin == 'stream'")
    area, intensity = table.drained_km2, table.intensity_mm_h
    assert all(table[f"q25_{method}"].notna().any() for method in METHODS)
    assert all(find_field("crossings", name) for name in table.columns.drop("geometry"))
    assert len({name[:10] for name in table}) == table.shape[1]
    again = {
        "q25_rational": table.runoff_c * table.c_factor * intensity * area / 3.6,
        "q25_tr55": table.unit_peak * area * table.runoff_24h_mm * 0.87,
        "q25_mcmath": 0.091 * table.mcmath_c * intensity * (1000 * table.slope) ** 0.2 * area**0.8,
        "ia_mm": 0.05 * table.retention_mm,
        "storm_excess_mm": (table.storm_rain_mm - table.ia_mm) ** 2 / (table.storm_rain_mm + 0.95 * table.retention_mm),
        "scs_qp": 0.208 * area / (table.storm_step_min / 120 + 0.6 * table.tc_min / 60),
        "snyder_qp": 0.275 * 0.6 * area / table.snyder_lag_h,
    }
    for name, values in again.items():
        np.testing.assert_allclose(table[name], values, err_msg=name)


def test_the_steps_equal_run_with_every_method(everything, tmp_path):
    study = SAMPLE_STUDY
    steps = {
        "crossings": {"dem": study["dem"], "road": study["road"]},
        "catchments": {"dem": study["dem"], "isochrones": True},
        "drain-road": {"idf": IDF},
        "curve-number": {name: study[name] for name in ("landcover", "cn_table", "soils")},
        "concentration-time": {"idf": IDF},
        "peak-flows": {"idf": IDF, **SHARED, **PEAKS},
        "hydrographs": {"idf": IDF, **SHARED},
        "size-culverts": {"dem": study["dem"]},
    }
    earlier = {}
    for name, arguments in steps.items():
        result = crossdrain.run_tool(name, **earlier, **arguments, out=tmp_path / f"{name}.gpkg")
        earlier = {"crossings": result.outputs["out"]}
    for name in ("crossings", "isochrones", "hydrographs"):
        whole = everything.read(name).drop(columns="flags", errors="ignore")
        pd.testing.assert_frame_equal(result.read(name)[whole.columns], whole, rtol=1e-9)


def test_isochrones_tile_each_catchment(everything):
    bands, catchments = everything.read("isochrones"), everything.read("catchments").set_index("crossing_id")
    assert bands.is_valid.all()
    for identifier, own in bands.groupby("crossing_id"):
        assert own.area_km2.sum() == pytest.approx(catchments.area_km2[identifier])
        assert own.union_all().symmetric_difference(catchments.geometry[identifier]).area < 1
    np.testing.assert_allclose(
        bands.groupby("crossing_id").time_min.max(), everything.read().query("origin == 'stream'").tc_min
    )


def test_the_valleys_isochrones_by_hand(study):
    """Water runs straight down the sides at 10 %, then down the stream at 2 %."""
    bands = study(methods="time-area", design_method="time-area").read("isochrones")
    area_km2 = 0.0081 * np.arange(1, 100)
    width_m, depth_m = 2.70 * area_km2**0.352, 0.30 * area_km2**0.213
    stream_ms = (width_m * depth_m / (width_m + 2 * depth_m)) ** (2 / 3) * 0.02**0.5 / 0.04
    stream_s = np.append(np.cumsum((10 / np.maximum(stream_ms, 4.91 * 0.02**0.5))[::-1])[::-1], 0)
    time_s = stream_s[:, None] + np.abs(np.arange(-400, 401, 10)) / (4.91 * 0.1**0.5)
    by_hand = np.histogram(time_s, 10)[0].cumsum() / time_s.size
    assert bands.area_km2.cumsum().to_numpy() / 0.81 == pytest.approx(by_hand, abs=0.03)
    assert bands.geometry[0].contains(shapely.Point(AXIS_X, ROAD_Y + 20))


def test_a_road_without_crossings_takes_every_option(study):
    result = study(min_area_ha=500, no_ditches=True, **SHARED, **PEAKS, c_class="forest", critical_storm=True)
    assert result.read("isochrones").empty


def test_a_higher_cn_that_lowers_the_first_releases_flow_is_flagged(flows):
    table = flows("area_km2,tc_min,cn\n3,70,79.5\n3,70,80.5\n", hydrology="0.1")
    assert table.q_method.tolist() == ["tr55", "scs"]
    assert table.q_design[1] < table.q_design[0]
    assert ["below_tr55" in flags for flags in table["flags"]] == [False, True]


def test_c_from_a_class_from_a_number_and_ponds_from_a_field(flows):
    rows = "area_km2,tc_min,cn,basin_slope,runoff_c,pond_percent\n0.5,30,75,0.12,,\n0.5,30,75,0.12,0.9,3\n"
    table = flows(rows, c_class="pasture", annual_rain_mm=400, frequency_factor=True)
    intensity = pd.read_csv(IDF, index_col=0).loc[30]
    assert table.c_source.tolist() == ["rural", "given"]
    assert table.q25_rational.tolist() == pytest.approx(np.array([0.37, 0.99]) * intensity["25"] * 0.5 / 3.6)
    assert table.q100_rational.tolist() == pytest.approx(np.array([0.42, 1]) * intensity["100"] * 0.5 / 3.6)
    assert table.q25_tr55[1] / table.q25_tr55[0] == pytest.approx(0.75)


def test_the_rise_time_and_the_search_reach_the_flows(flows):
    table = flows("area_km2,tc_min,cn\n3,60,70\n", rise_time="root-tc", critical_storm=True)
    assert (table.scs_rise_h[0], table.storm_h[0]) == pytest.approx((1.6, 24))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"methods": "scs,clark"}, "'clark' is not one of"),
        ({"methods": "time_area"}, "--isochrones"),
        ({"c_table": "rural"}, "needs each cover's class"),
        ({"c_table": "soil-slope", "c_class": "forest"}, "needs soil groups"),
        ({"channel_time": "gupta", "overland_time": "kerby"}, "goes only with"),
        ({"critical_storm": True, "storm": "nrcs-ii"}, "fixed duration"),
        ({"critical_storm": True, "storm_duration_h": 3}, "only one of"),
    ],
)
def test_options_that_cannot_work_are_refused(flows, options, message):
    with pytest.raises(InputError, match=message):
        flows("area_km2,tc_min,cn\n3,60,70\n", **options)
