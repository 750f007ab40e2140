"""Scour, aprons and riprap basins, against the examples and equations of FHWA HEC-14 (2006).

Most barrels here have a drowned outlet and run full, so that their velocity is the flow over their area.
"""

from math import pi, radians, sqrt, tan

import pytest

G = 9.80665
SCOUR = ["scour_depth_m", "scour_width_m", "scour_length_m", "scour_volume_m3"]
APRON = ["apron_length_m", "apron_width_m", "apron_depth_m"]
BASIN = ["basin_d50_m", "basin_depth_m", "basin_pool_m", "basin_length_m", "basin_width_m"]
DURATION = 30 / 316

LEVEL_BARREL = {"barrels": 1, "manning_n": 0.012, "length_m": 20, "inlet_invert_m": 100, "outlet_invert_m": 100}
CLAY = {"plasticity_index": 12, "shear_strength_kpa": 23.97}


def pipe(diameter_m, flow_m3s, **others):
    return {"shape": "circle", "inlet": 1, "span_m": diameter_m, "rise_m": diameter_m, "flow_m3s": flow_m3s, **others}


def box(span_m, rise_m, flow_m3s, **others):
    return {"shape": "box", "inlet": 9, "span_m": span_m, "rise_m": rise_m, "flow_m3s": flow_m3s, **others}


def long_box(depth_m, velocity_ms):
    """Return a box 2 m wide that is laid for this uniform flow by Manning's equation, and long enough to reach it."""
    radius_m = 2 * depth_m / (2 + 2 * depth_m)
    slope = (0.012 * velocity_ms / radius_m ** (2 / 3)) ** 2
    return box(2, 2, 2 * depth_m * velocity_ms, length_m=1000, inlet_invert_m=100 + 1000 * slope)


CULVERTS = {
    "sand example": pipe(0.457, 0.764, inlet_invert_m=100.4, outlet_drop_m=0.914),
    "clay example": pipe(0.61, 1.133, **CLAY),
    "box on gravel": box(2, 1, 4, soil_gradation=2.1),
    "box on clay": box(2, 1, 6, tailwater_elev_m=101.2, **CLAY),
    "apron example": pipe(1.5, 2.33, tailwater_elev_m=100.5),
    "two pipes": pipe(1.5, 4.66, tailwater_elev_m=100.5, barrels=2),
    "drowned pipe": pipe(1, 4, tailwater_elev_m=101.5),
    "steep pipe": pipe(1, pi / 8 * 0.25 ** (2 / 3) * sqrt(0.02) / 0.012, inlet_invert_m=100.4),  # half full
    "fast box": long_box(1.0, 7.0),
    "drowned box": box(3, 3, 49.5, tailwater_elev_m=103.2),
    "two drowned boxes": box(3, 3, 99, tailwater_elev_m=103.2, barrels=2),
    "fast drowned pipe": pipe(1.6, 6.5 * pi * 0.8**2, tailwater_elev_m=101.8),
    "violent box": long_box(0.5, 7.0),
}


@pytest.fixture(scope="module")
def culverts(run_cases):
    return run_cases("check-culverts", LEVEL_BARREL, CULVERTS, max_outlet_velocity_ms=8)


def values(culverts, case, fields):
    return culverts.loc[case, fields].tolist()


def test_scour_in_sand_is_that_of_the_example_on_page_5_4(culverts):
    """The volume is by equation 5.1, with Cs = 1.30 for a slope of 2 % and Ch = 1.47 for a drop of two diameters."""
    radius_m = 0.457 / 4
    intensity = 0.764 / (sqrt(G) * radius_m**2.5)
    volume_m3 = 1.30 * 1.47 * 127.08 / 1.87 ** (1 / 3) * intensity**1.24 * DURATION**0.18 * radius_m**3
    assert values(culverts, "sand example", SCOUR) == pytest.approx([1.14, 8.82, 7.06, volume_m3], rel=0.01)


def test_scour_in_clay_is_that_of_the_example_on_page_5_8(culverts):
    """The volume is by equation 5.2, with the example's 3.88 m/s and critical shear of 39.9 Pa."""
    volume_m3 = 0.62 * (1000 * 3.88**2 / 39.9) ** 0.93 * DURATION**0.23 * 0.61**3
    assert values(culverts, "clay example", SCOUR) == pytest.approx([1.2, 5.02, 9.81, volume_m3], rel=0.01)


def test_scour_in_gravel_below_a_box_follows_equation_5_1(culverts):
    radius_m = 2 / 6
    intensity = 4 / (sqrt(G) * radius_m**2.5)
    grading = 2.1 ** (1 / 3)
    expected = [
        2.27 / grading * intensity**0.39 * DURATION**0.06 * radius_m,
        6.94 / grading * intensity**0.53 * DURATION**0.08 * radius_m,
        17.10 / grading * intensity**0.47 * DURATION**0.10 * radius_m,
        127.08 / grading * intensity**1.24 * DURATION**0.18 * radius_m**3,
    ]
    assert values(culverts, "box on gravel", SCOUR) == pytest.approx(expected, rel=1e-3)


def test_scour_in_clay_below_a_box_follows_equation_5_3(culverts):
    """The velocity is 3 m/s, and the equivalent depth √(A/2) is 1 m."""
    critical_shear_pa = 0.001 * (23_970 + 8630) * tan(radians(30 + 1.73 * 12))
    shear_number = 1000 * 3**2 / critical_shear_pa
    expected = [
        1.37 * shear_number**0.18 * DURATION**0.10,
        5.63 * shear_number**0.17 * DURATION**0.07,
        4.48 * shear_number**0.33 * DURATION**0.09,
        2.48 * shear_number**0.93 * DURATION**0.23,
    ]
    assert values(culverts, "box on clay", SCOUR) == pytest.approx(expected, rel=1e-3)


def test_scour_and_stone_are_those_of_one_barrel(culverts):
    fields = [*SCOUR, "riprap_d50_m"]
    assert values(culverts, "two pipes", fields) == pytest.approx(values(culverts, "apron example", fields))


def test_the_apron_is_that_of_the_example_on_page_10_18(culverts):
    assert values(culverts, "apron example", ["protection", "riprap_class"]) == ["apron", 2]
    assert values(culverts, "apron example", ["riprap_d50_m", *APRON]) == pytest.approx([0.13, 6, 8.5, 0.5], rel=0.011)
    assert culverts.loc["apron example", BASIN].isna().all()


def test_a_tailwater_above_the_crown_counts_as_one_diameter(culverts):
    """Equation 10.4 gives 0.28 m. Table 10.1 has class 4 for that: stone of 0.35 m, 6 rises long, 2.2 stones thick."""
    d50_m = 0.2 * (4 / sqrt(G)) ** (4 / 3)
    expected = [d50_m, 4, 6, 3 + 2 / 3 * 6, 2.2 * 0.35]
    assert values(culverts, "drowned pipe", ["riprap_d50_m", "riprap_class", *APRON]) == pytest.approx(
        expected, rel=1e-3
    )


def test_supercritical_flow_sizes_the_stone_on_the_mean_of_rise_and_normal_depth(culverts):
    diameter_m = (1 + 0.5) / 2  # equation 10.5
    intensity = CULVERTS["steep pipe"]["flow_m3s"] / (sqrt(G) * diameter_m**2.5)
    d50_m = 0.2 * diameter_m * intensity ** (4 / 3) * diameter_m / 0.4
    assert culverts.riprap_d50_m["steep pipe"] == pytest.approx(d50_m, rel=1e-3)


def pool_depth_m(stone_m, depth_m, velocity_ms, c0):
    """Return the depth of a riprap basin's pool by equation 10.1. C0 is 1.4 in low tailwater, and 2.4 in high."""
    froude = velocity_ms / sqrt(G * depth_m)
    return depth_m * (0.86 * (stone_m / depth_m) ** -0.55 * froude - c0)


def test_an_outflow_over_6_ms_gets_the_shortest_riprap_basin(culverts):
    """Stone of 0.55 m gives a pool of 1.27 m. That of 0.7 m would need two stones' depth, which is more."""
    pool_m = pool_depth_m(0.55, 1.0, 7.0, c0=1.4)
    expected = [0.55, pool_m, 10 * pool_m, 15 * pool_m, 2 + 2 * 15 * pool_m / 3]
    assert culverts.protection["fast box"] == "basin"
    assert values(culverts, "fast box", BASIN) == pytest.approx(expected, rel=0.005)
    assert culverts.loc["fast box", ["riprap_class", *APRON]].isna().all()


def test_a_basin_replaces_an_apron_that_needs_stone_over_550_mm_and_is_two_stones_deep(culverts):
    assert culverts.riprap_d50_m["drowned box"] == pytest.approx(0.2 * 3 * (5.5 / sqrt(G * 3)) ** (4 / 3), rel=1e-3)
    assert pool_depth_m(0.5, 3, 5.5, c0=2.4) < 2 * 0.5 < pool_depth_m(0.35, 3, 5.5, c0=2.4)
    assert values(culverts, "drowned box", BASIN) == pytest.approx([0.5, 1, 10, 15, 3 + 2 * 15 / 3])


def test_a_basin_below_a_wide_culvert_is_four_spans_long_and_takes_the_smallest_stone(culverts):
    expected = [0.35, pool_depth_m(0.35, 3, 5.5, c0=2.4), 3 * 6, 4 * 6, 6 + 2 * 24 / 3]
    assert values(culverts, "two drowned boxes", BASIN) == pytest.approx(expected, rel=1e-3)


def test_a_basin_below_a_pipe_is_sized_on_the_equivalent_depth(culverts):
    depth_m = sqrt(pi * 0.8**2 / 2)
    pool_m = pool_depth_m(0.35, depth_m, 6.5, c0=2.4)
    expected = [0.35, pool_m, 10 * pool_m, 15 * pool_m, 1.6 + 2 * 15 * pool_m / 3]
    assert values(culverts, "fast drowned pipe", BASIN) == pytest.approx(expected, rel=1e-3)


def test_an_outflow_with_a_froude_number_over_3_is_too_violent_for_riprap(culverts, flagged):
    """Both long boxes flow at 7 m/s, within the limit given here. Their Froude numbers are 2.2 and 3.2."""
    assert flagged(culverts, "needs_dissipator") == {"violent box"}
    assert culverts.protection["violent box"] == "dissipator"
    assert culverts.loc["violent box", [*APRON, *BASIN]].isna().all()
