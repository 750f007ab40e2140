import numpy as np
import pytest

from crossdrain.catalog import concentration_time as catalog
from crossdrain.catalog.concentration_time import TC_METHODS, TimingFlags
from crossdrain.catalog.peak_methods import METHODS
from crossdrain.runoff import travel_time as times
from crossdrain.runoff.concentration import FlowPath, Surfaces, concentration_time
from support import EMAMEH, FT

LENGTH_M, SLOPE = EMAMEH.length_km * 1000, EMAMEH.slope
OVERLAND = EMAMEH.overland_length_m, EMAMEH.overland_slope
# TR-55 example 3-1.
PATH = FlowPath(1.01, 8800 * FT, 0.00585, 0.01, 75, 100 * FT, 0.01, 1400 * FT, 0.01, 7300 * FT, 0.005)
SURFACES = Surfaces(0.4, 0.24, times.SHALLOW_FLOW_K["unpaved"], 0.05, 27 / 28.2 * FT, 3.6 * 25.4)


@pytest.mark.parametrize(
    ("computed", "published"),
    [
        (times.kirpich_min(LENGTH_M, SLOPE), [1.6, 2.7, 5.57, 10.14, 60.95]),
        (times.johnstone_cross_min(LENGTH_M, SLOPE), [2.38, 3.47, 5.61, 10.64, 33.19]),
        (times.bransby_williams_min(LENGTH_M, EMAMEH.area_km2, SLOPE), [4.5, 7.26, 15.71, 22.18, 181.58]),
        (times.gupta_min(LENGTH_M, 0.8), [26.92, 32.89, 44.69, 49, 108.5]),
        (times.kerby_min(*OVERLAND, 0.05), [3.44, 3.05, 3.01, 4.01, 3.86]),
        (times.sheet_flow_min(*OVERLAND, 0.05, 29.5), [4.48, 3.65, 3.57, 5.84, 5.46]),
    ],
    ids=["kirpich", "johnstone-cross", "bransby-williams", "gupta", "kerby", "nrcs"],
)
def test_emameh_travel_times(computed, published):
    assert computed[0] == pytest.approx(published[0], rel=0.04)  # the study's inputs are rounded
    assert computed[1:] == pytest.approx(published[1:], rel=0.01)


def test_millers_equation_gives_ten_times_the_emameh_studys_times():
    """The study's are a tenth of what its own equation gives, so they confirm the exponents but not the factor."""
    studys = np.array([1.10, 1.01, 1.00, 1.22, 1.19])
    assert times.miller_min(*OVERLAND, 0.05) / studys == pytest.approx(10, rel=0.01)


def test_three_segments_of_tr55_example_3_1():
    timing = concentration_time("three-segment", PATH, SURFACES)
    assert np.array(list(timing.parts_min.values())) / 60 == pytest.approx([0.30, 0.24, 0.99], abs=0.005)
    assert timing.tc_min / 60 == pytest.approx(1.53, abs=0.005)
    assert not timing.flags


def test_kerby_kirpich_passes_hillslope_beyond_365_m_to_the_channel():
    spare_m = 1500 * FT - 365
    channel_m = 7300 * FT + spare_m
    channel_slope = (7300 * FT * 0.005 + spare_m * 0.01) / channel_m
    by_hand = 1.44 * (0.4 * 365 / 0.1) ** 0.467 + 0.0195 * channel_m**0.77 * channel_slope**-0.385
    assert concentration_time("kerby-kirpich", PATH, SURFACES).tc_min == pytest.approx(by_hand)


def test_nrcs_lag_equals_its_metric_form():
    lag_h = 1000**0.8 * (2540 - 22.86 * 75) ** 0.7 / (14104 * 75**0.7 * 0.04**0.5)
    assert times.nrcs_lag_tc_min(1000, 0.04, 75) == pytest.approx(60 * lag_h / 0.6, rel=0.002)


@pytest.mark.parametrize("method", TC_METHODS)
def test_level_ground_and_tiny_paths_give_a_flagged_finite_time(method):
    level = concentration_time(method, FlowPath(0.2, 600, 0, 0, 75, 30, 0, 170, 0, 400, 0), SURFACES)
    assert np.isfinite(level.tc_min)
    assert TimingFlags.flat_slope in level.flags
    tiny = concentration_time(method, FlowPath(0.001, 3, 0.5, 0.5, 75, 3, 0.5, 0, np.nan, 0, np.nan), SURFACES)
    assert tiny.tc_min == 5
    assert TimingFlags.tc_floor in tiny.flags


def test_the_catalog_offers_just_what_is_built():
    assert set(catalog.TC_METHODS) == set(METHODS)
    assert catalog.TcOptions.shallow_surface.choices == (*times.SHALLOW_FLOW_K,)
