import numpy as np
import pytest

from crossdrain.catalog.flows import FloodFlags
from crossdrain.legacy.design_flow import first_design_flows
from crossdrain.peak_methods.design_flood import estimate_flood
from crossdrain.rainfall.design import DesignRain
from crossdrain.rainfall.idf import IdfCurve
from crossdrain.runoff import tr55
from crossdrain.runoff.basin import Basin, Choices
from crossdrain.runoff.composite import cover_parts, weighted
from crossdrain.runoff.cover import CoverClass
from crossdrain.runoff.floods import Flood, Peak
from crossdrain.runoff.hydrograph import convolve_m3s
from crossdrain.runoff.losses import Losses, cn_for_moisture, moisture_class, phi_index_mm
from crossdrain.runoff.rational import rational_m3s
from crossdrain.runoff.scs import rise_time_h, scs_unit
from support import EMAMEH, FT

DURATIONS = np.array([5, 15, 60, 360, 1440.0])
CURVE = IdfCurve(DURATIONS, 1900 / (DURATIONS + 11) ** 0.81)


def test_runoff_depth():
    assert Losses(78).runoff_mm(50.8) == pytest.approx(12.3, abs=0.05)
    assert Losses(78).runoff_mm(10) == 0
    assert Losses(100).runoff_mm(np.array([0, 10])) == pytest.approx([0, 10])


def test_excess_follows_the_running_total():
    excess = Losses(80).excess_mm(np.array([15, 25, 20, 10, 8, 6, 4, 2]))
    assert excess.cumsum() == pytest.approx([0.1, 8.2, 20.2, 27.2, 33.1, 37.7, 40.9, 42.4], abs=0.05)


@pytest.mark.parametrize(("cn", "inches"), [(70, 2.81), (75, 3.28), (77, 3.48), (74, 3.19)])
def test_tr55_examples_2_1_to_2_4(cn, inches):
    assert Losses(cn).runoff_mm(6 * 25.4) / 25.4 == pytest.approx(inches, abs=0.006)


def test_weighting_of_tr55_example_2_1():
    pasture = {"1": CoverClass("pasture", (39, 61, 74, 80))}
    assert weighted(cover_parts({("1", "B"): 0.3, ("1", "C"): 0.7}, pasture, None, False), "cn") == pytest.approx(70.1)


def test_antecedent_moisture():
    assert [cn_for_moisture(70, each) for each in ("I", "II", "III")] == [51, 70, 85]
    assert [moisture_class(mm, True) for mm in (34, 35, 52.5, 53)] == ["I", "II", "II", "III"]
    assert [moisture_class(mm, False) for mm in (12, 20, 28)] == ["I", "II", "III"]


@pytest.mark.parametrize("seed", range(5))
def test_the_phi_index_leaves_the_runoff(seed):
    rain = np.random.default_rng(seed).exponential(5, 20)
    assert np.maximum(rain - phi_index_mm(rain, 0.3 * rain.sum()), 0).sum() == pytest.approx(0.3 * rain.sum())


def test_rational():
    assert rational_m3s(0.16, 15, 2.5) == pytest.approx(1.67, abs=0.005)
    assert rational_m3s(1.2, 36, 1) == pytest.approx(10)


def test_tr55_example_4_1():
    assert tr55.tr55_m3s(0.39 * 1.609344**2, 75, 1.53, 6 * 25.4, "II") / FT**3 == pytest.approx(344, abs=0.5)


def test_the_scs_unit_hydrograph_peaks_as_its_formula_says():
    tc_h = 1.5
    step_h = 0.2 * 0.6 * tc_h / 0.9  # a fifth of the rise time
    rise_h = rise_time_h(tc_h, step_h)
    flow = convolve_m3s(np.array([10.0]), scs_unit(rise_h, step_h), step_h * 60, 4.0)
    assert flow.max() == pytest.approx(0.208 * 4 * 10 / rise_h, rel=0.005)
    assert np.argmax(flow) == 5


@pytest.mark.parametrize("tc_h", [0.5, 1.53, 4])
def test_the_unit_hydrograph_under_a_type_ii_storm_gives_about_tr55s_peak(tc_h):
    """TR-55's charts were drawn from just such hydrographs."""
    flood = estimate_flood(Basin(1, tc_h * 60, 75, np.nan, None), DesignRain(25, CURVE, "nrcs-ii"), Choices())
    assert flood.peaks["scs"].flow_m3s == pytest.approx(flood.peaks["tr55"].flow_m3s, rel=0.12)


@pytest.mark.parametrize("seed", range(20))
def test_every_hydrograph_holds_its_excess_rain(seed):
    rng = np.random.default_rng(seed)
    basin = Basin(10 ** rng.uniform(-2, 2), 5 * 10 ** rng.uniform(0, 2.5), rng.uniform(55, 100), np.nan, EMAMEH)
    flood = estimate_flood(basin, DesignRain(25, CURVE, ("alternating-block", "nrcs-iii")[seed % 2]), Choices())
    expected_m3 = Losses(basin.cn).runoff_mm(CURVE.depth_mm(flood.storm.duration_min)) * basin.area_km2 * 1000
    assert flood.storm.step_min <= 0.133 * basin.tc_min
    assert {"scs", "pgiuh"} <= set(flood.hydrographs_m3s)
    for flow in flood.hydrographs_m3s.values():
        assert np.trapezoid(flow, dx=flood.storm.step_min * 60) == pytest.approx(expected_m3, rel=0.005)
        assert flow.min() >= 0


@pytest.mark.parametrize(
    ("out_of_range", "rule", "expected"),
    [
        ((), "auto", (1, "rational", 1, 2.5)),
        (("rational",), "auto", (2, "tr55", 1.5, 2.5)),
        (("rational", "tr55"), "auto", (2.5, "scs", 1.5, 2.5)),
        (("rational",), "median", (2, "median", 1.5, 2.5)),
        ((), "maximum", (2.5, "maximum", 1, 2.5)),
        (("rational",), "rational", (1, "rational", 1.5, 2.5)),
    ],
)
def test_the_design_flow_of_the_first_release(out_of_range, rule, expected):
    flows = {"rational": 1, "tr55": 2, "scs": 2.5, "pgiuh": 1.5}
    flood = Flood({name: Peak(flow, name not in out_of_range) for name, flow in flows.items()})
    design = first_design_flows({25: flood}, 25, rule)[25]
    assert (design.flow_m3s, design.method, design.low_m3s, design.high_m3s) == expected
    assert design.flags == ({FloodFlags.design_out_of_range} if rule in out_of_range else set())
