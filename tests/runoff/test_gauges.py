"""Design flows are scaled by what the study's own method gives at nearby gauges."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely
from agency_files import RDB
from pyproj import Transformer

import crossdrain
from crossdrain import InputError
from crossdrain.frequency.gauge_scaling import OnStream, Ratios, Scaling, weights_by_distance
from support import AXIS_X, IDF, LOCAL, ROAD_Y, write_layer, write_text

CATCHMENT = {"area_km2": 4.0, "tc_min": 70.0, "cn": 72.0}
PERIODS = (10, 25, 50, 100)


@pytest.fixture
def flows(tmp_path):
    def run(gauges=None, crossings=None, **options):
        crossings = pd.DataFrame(crossings or [CATCHMENT | {"lat": 60.0, "lon": 10.0}])
        gauges = pd.DataFrame(gauges) if isinstance(gauges, list) else gauges
        options = {"idf": IDF, "methods": "rational,scs"} | options
        return crossdrain.run_tool("peak-flows", crossings=crossings, gauges=gauges, **options, out=tmp_path / "o.gpkg")

    return run


@pytest.fixture
def gauge(flows):
    """A gauge to the north, whose floods are this many times the computed ones."""
    computed = flows().read().iloc[0]

    def make(ratio, km=10):
        floods = {f"q{years}_gauged": ratio * computed[f"q{years}_design"] for years in PERIODS}
        return {"name": f"At {km} km", "lat": 60 + km / 111.4, "lon": 10.0, **CATCHMENT, **floods}

    make.computed_m3s = computed.q_design
    return make


def test_the_factor_is_the_geometric_mean_of_the_nearest_five(flows, gauge):
    near = [gauge(ratio, km) for ratio, km in [(0.25, 5), (0.5, 6), (1, 7), (0.5, 8), (0.5, 9)]]
    result = flows([*near, gauge(30, 80)])
    (crossing,) = result.read().itertuples()
    assert (crossing.gauge_factor, crossing.gauge_margin) == pytest.approx((0.5, 1.65), rel=1e-4)
    assert crossing.q_likely == pytest.approx(0.5 * gauge.computed_m3s, rel=1e-4)
    assert crossing.q_design == crossing.q25_design == pytest.approx(1.65 * crossing.q_likely)
    assert (crossing.q_likely_low, crossing.q_likely_high) == pytest.approx(
        (crossing.q_likely / 3, crossing.q_likely * 3)
    )
    listed = result.read("gauges")
    assert listed.is_used.tolist() == [1, 1, 1, 1, 1, 0]
    assert listed.q_held_out.iloc[-1] == pytest.approx(0.5 * gauge.computed_m3s)


def test_the_users_margin_and_a_climate_factor_both_raise_the_flow(flows, gauge):
    raised = flows(climate_factor=1.3).read().q_design[0]
    (crossing,) = flows([gauge(0.5)], gauge_margin=2, climate_factor=1.3).read().itertuples()
    assert crossing.q_design == pytest.approx(raised)


def test_with_many_gauges_the_margin_leaves_a_fifth_of_them_too_low(flows, gauge):
    rng = np.random.default_rng(0)
    result = flows([gauge(ratio, km) for km, ratio in enumerate(rng.lognormal(-0.5, 0.8, 40), 2)])
    listed = result.read("gauges")
    assert (listed.q_held_out * result.read().gauge_margin[0] < listed.q_gauged).mean() == pytest.approx(0.2)


def test_at_a_gauge_the_flow_is_the_gauges_own(flows, gauge):
    (crossing,) = flows([gauge(0.4, 0), gauge(2, 5)]).read().itertuples()
    assert (crossing.q_design, crossing.stream_gauges) == (pytest.approx(0.4 * gauge.computed_m3s), "At 0 km")


def test_floods_may_be_in_cubic_feet_and_at_other_return_periods(flows, gauge):
    row = {name: cell for name, cell in gauge(1).items() if not name.startswith("q")}
    result = flows([row | {"Q10 (cfs)": 100 / 0.3048**3, "Q100 (cfs)": 1000 / 0.3048**3}], design_return_period=50)
    assert result.read("gauges").q_gauged[0] == pytest.approx(500)


def test_an_agencys_file_is_fitted_and_a_change_in_it_is_noticed(study, tool_frequency, tmp_path):
    peaks = write_text(tmp_path / "peaks.rdb", RDB)
    listed = write_text(tmp_path / "gauges.csv", "lat,lon,area_km2,tc_min,cn,peaks_file\n60.2,10,30,200,75,peaks.rdb\n")
    result = study(gauges=listed)
    assert result.read("gauges").q_gauged[0] == pytest.approx(tool_frequency(peaks))
    write_text(peaks, "year,peak_m3s\n" + "".join(f"{1990 + at},{20 + 3 * at}\n" for at in range(20)))
    updated = crossdrain.update(study=result.outputs["out"])
    assert updated.read("gauges").q_gauged[0] == pytest.approx(tool_frequency(peaks))


@pytest.fixture
def tool_frequency(tmp_path):
    def flood_m3s(series):
        options = {"bulletin": "17c", "return_periods": [25], "out": tmp_path / "floods.csv"}
        return crossdrain.run_tool("frequency", series=series, **options).read("out")["quantile"][0]

    return flood_m3s


def test_a_gauge_on_the_dem_is_measured_and_its_stream_leans_on_it(study, tmp_path):
    upstream = write_layer(tmp_path / "g.gpkg", [shapely.Point(AXIS_X, ROAD_Y + 100)], name=["<Mill>"], q25=[2.0])
    result = study(gauges=upstream, no_report=False)
    (measured,) = result.read("gauges").itertuples()
    assert (measured.catchment_from, measured.area_km2, measured.cn) == ("dem", pytest.approx(0.73, rel=0.03), 75)
    (crossing,) = result.read().itertuples()
    assert (crossing.stream_gauges, crossing.q_design) == ("<Mill>", pytest.approx(2.0 * 0.81 / 0.73, rel=0.08))
    assert result.read("culverts").flow_m3s[0] == crossing.q_design
    assert result.read("hydrographs").query("return_period == 25").design_m3s.max() == pytest.approx(crossing.q_design)
    report = (tmp_path / "out0" / "report.html").read_text("utf-8")
    assert ("&lt;Mill&gt;" in report, "not calibrated" in report, "stored number" in report) == (True, False, False)

    again = crossdrain.run_tool("peak-flows", crossings=result.outputs["crossings"], out=tmp_path / "again.gpkg")
    assert again.read().q_design[0] == pytest.approx(crossing.q_design)


def test_a_point_that_misses_its_stream_leaves_the_catchment_to_the_table(study):
    lon, lat = Transformer.from_crs(LOCAL, 4326, always_xy=True).transform(AXIS_X + 300, -600)
    result = study(gauges=pd.DataFrame([{"lat": lat, "lon": lon, **CATCHMENT, "q25": 5}]))
    assert result.read("gauges").catchment_from.tolist() == ["table"]
    assert "Check that its point is on its stream" in " ".join(result.warnings)


def test_without_gauges_the_report_says_so_and_claims_no_range(valley_result):
    report = Path(valley_result.outputs["report"]).read_text("utf-8")
    assert "These flows are not calibrated to any stream gauge." in report
    assert "q_likely_low" not in valley_result.read()


@pytest.mark.parametrize(
    ("changed", "cause"),
    [
        ({"lon": -100.0}, "km from a crossing"),
        ({"tc_min": None}, r"no gauge can be used: At 10 km \(no tc_min\)"),
        ({"tc_min": 1.2}, "too short for the area"),
        ({"q100_gauged": 0.1}, "a rarer flood is the smaller"),
        ({"q500 (buckets)": 9}, "is not understood"),
        ({"lat": 600.0}, "more than 90"),
    ],
)
def test_a_faulty_table_is_refused_with_its_cause(flows, gauge, changed, cause):
    with pytest.raises(InputError, match=cause):
        flows([gauge(1) | changed])


def test_an_unlikely_gauge_is_named_and_its_crossings_are_flagged(flows, gauge):
    result = flows([gauge(35)])
    assert "unusual multiple of the computed one at At 10 km (35)" in " ".join(result.warnings)
    assert "odd_gauge_factor" in result.read()["flags"][0]


def test_a_gauge_on_the_wrong_side_of_the_equator_does_not_count(flows, gauge):
    result = flows([gauge(0.9), gauge(0.3, 20) | {"lat": -60.0}])
    assert (result.read().gauge_factor[0], "too far away" in " ".join(result.warnings)) == (pytest.approx(0.9), True)


def test_gauges_never_lower_a_relief_culverts_flow(sample_result, gauge, tmp_path):
    here = sample_result.read().to_crs(4326).geometry[0]
    gauges = pd.DataFrame([gauge(0.25) | {"lat": here.y + 0.2, "lon": here.x}])
    tied = crossdrain.run_tool(
        "peak-flows", crossings=sample_result.outputs["crossings"], gauges=gauges, out=tmp_path / "q.gpkg"
    ).read()
    shares = tied.q_design / sample_result.read().q_design
    assert shares[tied.origin == "sag"].to_numpy() == pytest.approx(1)
    assert shares[tied.origin == "stream"].to_numpy() == pytest.approx(0.25 * 1.65)


def random_scaling(seed):
    """Gauges along a line, which disagree wildly with the method and with each other."""
    rng = np.random.default_rng(seed)
    at_km = rng.uniform(0, 100, rng.integers(1, 30))
    ratios = [Ratios.smoothed(dict(zip((2, 10, 25, 100), rng.lognormal(-0.7, 1, 4), strict=True))) for _ in at_km]
    return Scaling(ratios, np.abs(at_km[:, None] - at_km)), at_km


@pytest.mark.parametrize("seed", range(10))
def test_a_scaled_flow_never_falls_with_area_or_return_period(seed):
    """Even one that grows as slowly as any computed flow does."""
    scaling, at_km = random_scaling(seed)
    weights = weights_by_distance(np.abs(at_km - 50))

    def design(area_km2, years):
        on_stream = [OnStream(0, area_km2 / 3)] if seed % 2 else []
        factors = scaling.factors(weights, on_stream, area_km2, years)
        assert factors.design >= factors.likely * (1 - 1e-12)
        return factors.design * area_km2**0.4 * years**0.06

    flows = np.array(
        [[design(km2, years) for km2 in np.geomspace(0.001, 100, 40)] for years in np.geomspace(1.5, 900, 30)]
    )
    assert (np.diff(flows, axis=0) > 0).all()
    assert (np.diff(flows, axis=1) > 0).all()


@pytest.mark.parametrize("seed", range(5))
def test_the_factor_does_not_jump_along_a_road(seed):
    scaling, at_km = random_scaling(seed)
    factors = [scaling.regional(weights_by_distance(np.abs(at_km - km)), 25) for km in np.arange(20, 80, 0.02)]
    assert np.abs(np.diff(factors)).max() < 0.02


def test_the_whole_step_keeps_flows_rising_with_gauges(flows, gauge):
    rng = np.random.default_rng(1)
    flat = gauge(1) | {f"q{years}_gauged": 3 + years / 1000 for years in PERIODS}
    for name, values in {"cn": np.linspace(35, 98, 20), "area_km2": np.geomspace(0.01, 200, 20)}.items():
        crossings = [CATCHMENT | {"lat": 60.0, "lon": 10.0, name: value} for value in values]
        found = flows([flat, gauge(rng.uniform(0.2, 2), 20)], crossings).read()
        by_period = found[[f"q{years}_design" for years in PERIODS]].to_numpy()
        assert (np.diff(by_period, axis=0) >= -1e-9).all()
        assert (np.diff(by_period, axis=1) > 0).all()
