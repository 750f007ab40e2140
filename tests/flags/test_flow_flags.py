"""The flags of the time of concentration, the peak flows and the hydrographs."""

import pandas as pd
import pytest

from support import IDF

FLOW_PATH = {
    "area_km2": 0.4,
    "cn": 75,
    "length_m": 1000,
    "slope": 0.02,
    "basin_slope": 0.05,
    "sheet_m": 30,
    "sheet_slope": 0.02,
    "shallow_m": 170,
    "shallow_slope": 0.02,
    "channel_m": 800,
    "channel_slope": 0.02,
}
FLOW_PATHS = {
    "usual": {},
    "50 ha": {"area_km2": 0.5},
    "9 km2": {"area_km2": 9},
    "CN 45": {"cn": 45},
    "CN 84": {"cn": 84},
    "CN 85": {"cn": 85},
    "CN 96": {"cn": 96},
    "no channel slope": {"channel_slope": None},
    "level": {"slope": 0.0001},
    "50 m long": {"length_m": 50},
}


@pytest.fixture(scope="module")
def timed(run_cases):
    return lambda **options: run_cases("concentration-time", FLOW_PATH, FLOW_PATHS, **options)


@pytest.fixture(scope="module")
def by_default(timed):
    return timed()


@pytest.fixture(scope="module")
def by_kirpich(timed):
    return timed(tc_method="kirpich")


def test_a_missing_slope_leaves_no_time_if_the_method_needs_it(by_default, by_kirpich, flagged):
    assert flagged(by_default, "no_tc") == {"no channel slope"}
    assert by_default.index[by_default.tc_min.isna()].tolist() == ["no channel slope"]
    assert flagged(by_kirpich, "no_tc") == set()


def test_built_up_ground_is_flagged_until_it_is_given_a_smooth_surface(by_default, timed, flagged):
    assert flagged(by_default, "built_up_tc") == {"CN 85", "CN 96"}
    assert flagged(timed(kerby_n=0.02), "built_up_tc") == set()


def test_kirpich_is_out_of_range_over_45_ha(by_kirpich, by_default, flagged):
    assert flagged(by_kirpich, "tc_out_of_range") == {"50 ha", "9 km2"}
    assert flagged(by_default, "tc_out_of_range") == set()


def test_the_nrcs_lag_is_out_of_range_over_8_km2_or_outside_cn_50_to_95(timed, flagged):
    assert flagged(timed(tc_method="nrcs-lag"), "tc_out_of_range") == {"9 km2", "CN 45", "CN 96"}


def test_a_level_slope_and_a_time_under_5_minutes_are_raised(by_kirpich, flagged):
    assert flagged(by_kirpich, "flat_slope") == {"level"}
    assert by_kirpich.tc_min["level"] == pytest.approx(0.0195 * 1000**0.77 * 0.0005**-0.385)
    assert flagged(by_kirpich, "tc_floor") == {"50 m long"}
    assert by_kirpich.tc_min["50 m long"] == 5


def test_the_channel_is_assumed_until_its_hydraulic_radius_is_given(timed, flagged):
    method = {"tc_method": "three-segment", "p2_mm": 80}
    assert "usual" in flagged(timed(**method), "assumed_channel")
    assert flagged(timed(**method, channel_radius_m=0.4), "assumed_channel") == set()


RAIN = {"idf": IDF, "return_periods": [25]}  # 127.7 mm in 24 hours
BASIN = {
    "area_km2": 0.5,
    "cn": 75,
    "tc_min": 30,
    "slope": 0.005,
    "basin_slope": 0.03,
    "length_m": 1000,
    "centroid_length_m": 500,
}
BASINS = {
    "usual": {},
    "CN 40": {"cn": 40},  # Ia/P is 0.60, and the runoff 6 mm
    "CN 48": {"cn": 48},  # Ia/P is 0.43, and the runoff 15 mm
    "CN 52": {"cn": 52},
    "CN 90": {"cn": 90},  # Ia/P is 0.04
    "Tc of 5 min": {"tc_min": 5},
    "Tc of 11 h": {"tc_min": 660},
    "Tc of 13 h": {"tc_min": 780},
    "C of 0.1": {"runoff_c": 0.1},
    "60 km2": {"area_km2": 60},
    "no Tc": {"tc_min": None},
}


@pytest.fixture(scope="module")
def peaks(run_cases):
    return run_cases("peak-flows", BASIN, BASINS, **RAIN, storm_duration_h=24)


def test_tr55_is_out_of_range_by_curve_number_time_or_initial_abstraction(peaks, flagged):
    expected = {"CN 40", "CN 48", "CN 90", "Tc of 5 min", "Tc of 11 h", "Tc of 13 h"}
    assert flagged(peaks, "tr55_out_of_range") == expected


def test_under_half_an_inch_of_runoff_is_flagged(peaks, flagged):
    assert flagged(peaks, "little_runoff") == {"CN 40"}


def test_a_storm_shorter_than_twice_the_time_of_concentration_is_flagged(peaks, flagged):
    assert flagged(peaks, "short_storm") == {"Tc of 13 h"}


def test_methods_disagree_when_one_gives_over_three_times_another(peaks, flagged):
    disagreeing = flagged(peaks, "methods_disagree")
    assert "C of 0.1" in disagreeing
    assert "usual" not in disagreeing
    assert disagreeing == set(peaks.index[peaks.q_high > 3 * peaks.q_low])


def test_a_catchment_over_50_km2_is_flagged(peaks, flagged):
    assert flagged(peaks, "large_catchment") == {"60 km2"}


def test_a_design_method_that_is_out_of_its_range_is_flagged(run_cases, flagged):
    cases = {"79 ha": {"area_km2": 0.79}, "81 ha": {"area_km2": 0.81}}
    crossings = run_cases("peak-flows", BASIN, cases, **RAIN, design_method="rational")
    assert flagged(crossings, "design_out_of_range") == {"81 ha"}


@pytest.mark.parametrize(
    ("flag", "options"),
    [
        ("rain_from_24h", {"rain_24h_mm": "25=128"}),
        ("longest_storm", {"idf": IDF, "critical_storm": True}),
    ],
)
def test_an_option_leaves_its_note_on_the_crossing(run_cases, peaks, flagged, flag, options):
    crossings = run_cases("peak-flows", BASIN, {"usual": {}}, return_periods=[25], **options)
    assert flagged(crossings, flag) == {"usual"}
    assert flagged(peaks, flag) == set()


def test_the_rural_table_of_c_has_a_gap_where_the_slope_is_not_known(run_cases, flagged):
    cases = {"usual": {}, "no slope": {"basin_slope": None}}
    crossings = run_cases("peak-flows", BASIN, cases, **RAIN, c_table="rural", c_class="pasture")
    assert flagged(crossings, "c_gaps") == {"no slope"}


def test_a_crossing_that_lacks_an_input_has_no_hydrograph(run_cases, flagged):
    cases = {"usual": {}, "no area": {"area_km2": None}, "no Tc": {"tc_min": None}, "no CN": {"cn": None}}
    crossings = run_cases("hydrographs", BASIN, cases, **RAIN)
    assert flagged(crossings, "no_hydrograph") == {"no area", "no Tc", "no CN"}


def test_mcmath_is_out_of_range_where_it_sheds_more_than_the_rain(run_cases, flagged):
    """With C = 0.71, the flow over the rain is 3.6 × 0.091 × 0.71 × (1000 S / A)^0.2: 1 where 1000 S / A is 1,470."""
    cases = {"1,250": {"area_km2": 0.04, "slope": 0.05}, "1,750": {"area_km2": 0.04, "slope": 0.07}}
    crossings = run_cases("peak-flows", BASIN, cases, **RAIN, methods="mcmath", mcmath_cover="bare", mcmath_soil="rock")
    assert flagged(crossings, "mcmath_out_of_range") == {"1,750"}


def test_snyder_needs_its_lengths_and_at_least_25_km2(run_cases, flagged):
    cases = {
        "24 km2": {"area_km2": 24},
        "26 km2": {"area_km2": 26},
        "no length to the centroid": {"area_km2": 26, "centroid_length_m": None},
    }
    crossings = run_cases("peak-flows", BASIN, cases, **RAIN, methods="scs,snyder", snyder_ct=1.5, snyder_cp=0.6)
    assert flagged(crossings, "snyder_out_of_range") == {"24 km2"}
    assert flagged(crossings, "method_lacks_input") == {"no length to the centroid"}


def network(top=3, rb=4, ra=4.5, rl=2):
    """Return the rows of a table of orders that follows Horton's laws exactly."""
    slopes = {"slope": 0.02, "overland_length_m": 80, "overland_slope": 0.05}
    return [
        {
            "order": order,
            "count": rb ** (top - order),
            "length_km": 0.6 / rl ** (top - order),
            "area_km2": 0.5 / ra ** (top - order),
            **slopes,
        }
        for order in range(1, top + 1)
    ]


NETWORKS = {
    "regular": network(),
    "first order": network(top=1),
    "second order": network(top=2),
    "RB of 2": network(rb=2),
    "RA of 7": network(ra=7),
    "RL of 4.5": network(rl=4.5),
    "short top stream": [*network(rl=3)[:2], network(rl=3)[2] | {"length_km": 0.25}],
    "no table": [],
}


@pytest.fixture(scope="module")
def with_orders(run_cases):
    cases = {name: {"crossing_id": number} for number, name in enumerate(NETWORKS, 1)}
    orders = pd.DataFrame([cases[name] | row for name, rows in NETWORKS.items() for row in rows])
    return lambda **options: run_cases("peak-flows", BASIN, cases, **RAIN, orders=orders, **options)


@pytest.fixture(scope="module")
def by_network(with_orders):
    return with_orders(methods="scs,pgiuh,giuh,rosso", velocity_ms=1.5)


def test_a_crossing_without_orders_has_no_pgiuh(by_network, flagged):
    assert flagged(by_network, "no_orders") == {"no table"}
    assert by_network.index[by_network.q25_pgiuh.isna()].tolist() == ["no table"]


@pytest.mark.parametrize("flag", ["giuh_out_of_range", "rosso_out_of_range"])
def test_the_short_forms_of_the_giuh_need_a_regular_network_of_three_orders(by_network, flagged, flag):
    assert flagged(by_network, flag) == {"second order", "RB of 2", "RA of 7", "RL of 4.5", "short top stream"}


def test_the_short_forms_of_the_giuh_lack_their_input_without_horton_ratios(by_network, flagged):
    assert flagged(by_network, "method_lacks_input") == {"first order", "no table"}


@pytest.mark.parametrize(
    ("flag", "formula", "measured"),
    [("assumed_width", "lee-yen", {"outlet_width_m": 3}), ("ungauged_gamma", "gupta", {"gamma": 0.4})],
)
def test_a_parameter_of_the_pgiuh_is_flagged_until_it_is_given(with_orders, flagged, flag, formula, measured):
    method = {"methods": "pgiuh", "channel_time": formula}
    assert flagged(with_orders(**method), flag) == set(NETWORKS) - {"no table"}
    assert flagged(with_orders(**method, **measured), flag) == set()
