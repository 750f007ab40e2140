"""The tables of C, McMath, Snyder, the triangle, time–area, and the search over durations."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

from crossdrain.catalog import TOOLS
from crossdrain.catalog.flows import FloodFlags
from crossdrain.catalog.peak_methods import HYDROGRAPH_METHODS, MethodFlags
from crossdrain.catalog.runoff_options import Coefficients
from crossdrain.legacy.design_flow import first_design_flows
from crossdrain.peak_methods import mcmath
from crossdrain.peak_methods.design_flood import estimate_flood
from crossdrain.peak_methods.registry import HYDROGRAPH_MODELS
from crossdrain.rainfall.design import DesignRain
from crossdrain.rainfall.idf import IdfCurve
from crossdrain.rainfall.storms import Storm
from crossdrain.runoff import rational, scs, tr55
from crossdrain.runoff.basin import Basin, Choices
from crossdrain.runoff.floods import Flood, Peak
from crossdrain.runoff.holding_times import OVERLAND, PAIRS, Formulas
from crossdrain.runoff.hydrograph import convolve_m3s
from crossdrain.runoff.losses import Losses
from crossdrain.runoff.rational import CoverShare
from crossdrain.runoff.snyder import Snyder
from crossdrain.runoff.time_area import time_area_unit
from support import EMAMEH, FT

MINUTES = np.array([5, 1440.0])
RAIN = DesignRain(25, IdfCurve(MINUTES, 600 * MINUTES**-0.65))


@pytest.mark.parametrize(
    ("c_class", "slope", "years", "annual_mm", "expected"),
    [
        ("bare", 0.05, 20, 600, 0.40),
        ("pasture", 0.10, 50, 900, 0.35),
        ("cultivated", 0.049, 25, np.nan, 0.25),
        ("cultivated", 0.11, 100, 1000, 0.43),
        ("forest", 0.02, 10, 500, 0.05),
    ],
)
def test_rural_c_and_its_adjustments(c_class, slope, years, annual_mm, expected):
    assert rational.rural_c(c_class, slope, years, annual_mm) == pytest.approx(expected)


def test_urban_c_grows_with_the_return_period_up_to_1():
    assert [rational.urban_c("single-houses", years) for years in (5, 10, 25, 50, 100, 500)] == pytest.approx(
        [0.4, 0.4, 0.44, 0.48, 0.5, 0.5]
    )
    assert rational.urban_c("centre", 100) == 1


def test_c_by_cover_soil_and_slope():
    cases = (("pasture", "A", 0.02), ("forest", "B", 0.07), ("cultivated", "D", 0.2), ("bare", "C", 0.02))
    assert [rational.soil_slope_c(*case) for case in cases] == [0.10, 0.35, 0.82, 0.50]


def test_a_mixed_catchment_gets_one_correction_on_each_part_and_leaves_out_gaps():
    covers = CoverShare("pasture", "B", 0.4), CoverShare("apartments", "B", 0.4), CoverShare("", "B", 0.2)
    assert rational.tabled_c(covers, "rural", 0.07, 100, np.nan) == pytest.approx(((0.40 + 0.6 * 1.25) / 2, 0.8))
    flood = estimate_flood(
        Basin(0.5, 30, 75, np.nan, None, covers=covers, basin_slope=0.07),
        replace(RAIN, return_period=100),
        Choices(coefficients=Coefficients({"frequency_factor": True, "c_table": "rural"})),
    )
    assert flood.peaks["rational"].flow_m3s == pytest.approx(0.575 * 600 * 30**-0.65 * 0.5 / 3.6)
    assert MethodFlags.c_gaps in flood.flags


def test_mcmath_equals_its_form_in_feet_and_acres():
    acres, in_h, ft_per_1000_ft = 500, 2, 12
    cfs = 0.4 * in_h * acres * (ft_per_1000_ft / acres) ** 0.2
    ours = mcmath.mcmath_m3s(0.4, 25.4 * in_h, 0.012, acres * 43_560 * FT**2 / 1e6)
    assert ours == pytest.approx(cfs * FT**3, rel=0.007)
    assert mcmath.mcmath_c("dense", "sand", 0.001) == pytest.approx(0.20)
    assert mcmath.mcmath_c("fair", "fine", 0.03) == pytest.approx(0.49)
    assert mcmath.mcmath_c("bare", "rock", 0.2) == pytest.approx(0.75)


def test_the_pond_factor_is_the_nearest_of_tr55_table_4_2():
    assert [tr55.pond_factor(each) for each in (0, 0.2, 0.9, 3, 5, 20)] == [1, 0.97, 0.87, 0.75, 0.72, 0.72]


def test_a_twentieth_of_s_as_initial_abstraction():
    """Hawkins and others (2002) also give the conversion as a curve number."""
    converted_cn = 100 / (1.879 * (100 / 70 - 1) ** 1.15 + 1)
    losses = Losses(70, 0.05)
    assert losses.retention_mm == pytest.approx(25400 / converted_cn - 254, rel=1e-3)
    assert losses.runoff_mm(15) > 0 == Losses(70).runoff_mm(15)


def test_snyder_hds2_example_6_9():
    model = Snyder(133.6, 65, 1.32, 0.63, step_h=3)
    assert (model.standard_lag_h, model.lag_h) == pytest.approx((15.0, 15.1), abs=0.05)
    assert (model.unit_peak * 2266, model.w50_h, model.w75_h) == pytest.approx((26, 22, 12.2), rel=0.006)
    fine = replace(model, step_h=0.05)
    flow = convolve_m3s(np.ones(1), fine.unit(), 3, 2266)
    assert flow.max() == pytest.approx(fine.unit_peak * 2266, rel=0.003)
    assert 0.05 * np.count_nonzero(flow >= flow.max() / 2) == pytest.approx(fine.w50_h, rel=0.01)


def test_the_scs_triangle_and_the_other_rise_time():
    flow = convolve_m3s(np.array([10.0]), scs.triangular_unit(1.5, 0.1), 6, 4.0)
    assert flow.max() == pytest.approx(0.208 * 4 * 10 / 1.5, rel=0.002)
    assert (np.argmax(flow), np.flatnonzero(flow > 1e-9)[-1] + 1) == (15, 40)
    assert scs.root_rise_time_h(4) == pytest.approx(4.4)


def test_the_time_area_example():
    unit = time_area_unit(np.array([10, 15, 12, 20, 13.0]), tc_h=5, step_h=1)
    flow = convolve_m3s(0.6 * np.array([45, 35, 22, 15, 9, 7, 6, 5]), unit, 60, 70)
    assert flow[1:9] == pytest.approx([75, 171, 214, 300, 311, 214, 143, 100], abs=0.7)


def test_time_area_under_steady_rain_reaches_the_rational_flow():
    unit = time_area_unit(np.random.default_rng(1).random(10), tc_h=1.03, step_h=0.1)
    assert convolve_m3s(np.full(20, 0.5 * 3.6), unit, 6, 2).max() == pytest.approx(rational.rational_m3s(0.5, 36, 2))


@pytest.mark.parametrize("seed", range(17))
def test_every_method_holds_its_runoff(seed):
    rng = np.random.default_rng(seed)
    basin = Basin(37.37, rng.uniform(20, 400), rng.uniform(40, 100), 0.4, EMAMEH, p2_mm=30, band_km2=rng.random(10))
    options = Choices(
        formulas=Formulas(*PAIRS[seed]),
        methods=tuple(HYDROGRAPH_MODELS),
        coefficients=Coefficients(
            {
                "ia_ratio": ("0.2", "0.05")[seed % 2],
                "snyder_ct": rng.uniform(0.4, 8),
                "snyder_cp": rng.uniform(0.3, 1),
                "velocity_ms": rng.uniform(0.3, 5),
            }
        ),
    )
    flood = estimate_flood(replace(basin, length_m=13_000, centroid_length_m=6000), RAIN, options)
    rain_mm = RAIN.curve.depth_mm(flood.storm.duration_min)
    assert set(flood.hydrographs_m3s) == set(HYDROGRAPH_METHODS)
    for method, flow in flood.hydrographs_m3s.items():
        depth_mm = 0.4 * rain_mm if method == "time_area" else options.losses(basin.cn).runoff_mm(rain_mm)
        assert flow.sum() * flood.storm.step_min * 60 == pytest.approx(depth_mm * 37_370)
        assert flow.min() >= 0


def test_lee_yen_without_excess_gives_no_flow():
    flood = estimate_flood(Basin(37.37, 90, 10, 0.4, EMAMEH), RAIN, Choices(formulas=Formulas("lee-yen", "lee-yen")))
    assert flood.peaks["pgiuh"].flow_m3s == 0


@dataclass(frozen=True)
class SteadyRain(DesignRain):
    def storm(self, tc_min):
        duration_min = self.duration_min or 360
        return Storm(1.0, np.full(int(duration_min), float(self.curve.intensity_mm_h(duration_min)) / 60))


def test_under_steady_rain_the_critical_storm_lasts_tc():
    """The premise of the Rational method."""
    basin = Basin(0.5, 45, np.nan, 0.5, None, band_km2=np.ones(10))
    options = Choices(methods=("rational", "time_area"), search_for="time_area")
    flood = estimate_flood(basin, SteadyRain(25, RAIN.curve), options)
    assert flood.calculation.storm_h == 0.75
    assert flood.peaks["time_area"].flow_m3s == pytest.approx(flood.peaks["rational"].flow_m3s)
    assert MethodFlags.longest_storm not in flood.flags


def test_with_nested_blocks_the_critical_storm_is_the_longest():
    basin = Basin(2, 60, 70, np.nan, None)
    flood = estimate_flood(basin, RAIN, Choices(search_for="scs"))
    assert flood.peaks["scs"].flow_m3s > estimate_flood(basin, RAIN, Choices()).peaks["scs"].flow_m3s
    assert (flood.calculation.storm_h, MethodFlags.longest_storm in flood.flags) == (pytest.approx(24), True)


@pytest.mark.parametrize(
    ("rational_applies", "scs_m3s", "rule", "expected"),
    [
        (False, 9, "auto", True),
        (False, 9.8, "auto", False),
        (True, 9, "auto", False),
        (False, 9, "maximum", True),
        (False, 9, "scs", False),
        (False, 9, "tr55", False),
    ],
)
def test_when_losing_tr55_lowers_the_design_flow(rational_applies, scs_m3s, rule, expected):
    peaks = {"rational": Peak(8, rational_applies), "tr55": Peak(10, False), "scs": Peak(scs_m3s)}
    assert (FloodFlags.below_tr55 in first_design_flows({25: Flood(peaks)}, 25, rule)[25].flags) is expected


def test_the_catalog_offers_just_the_classes_and_formulas_that_are_built():
    choices = {each.name: set(each.choices) for each in TOOLS["run"].parameters}
    assert choices["c_class"] == set(rational.c_classes())
    assert (choices["mcmath_cover"], choices["mcmath_soil"]) == (set(mcmath.COVER_C), set(mcmath.SOIL_C))
    assert (choices["channel_time"], choices["overland_time"]) == ({pair[0] for pair in PAIRS}, set(OVERLAND))
