"""The barrel, the road and the outlet against HY-8, HDS-5, HEC-14 and HEC-22, and their invariants."""

from dataclasses import replace
from math import pi

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from crossdrain.feedback import Feedback
from crossdrain.files.criteria_file import read_criteria
from crossdrain.files.tables.culvert_tables import read_linings
from crossdrain.hydraulics import outlet
from crossdrain.hydraulics.channels import Trapezoid, section_rating
from crossdrain.hydraulics.culvert import Culvert, Opening, Waterway
from crossdrain.hydraulics.design import Demand, fitted
from crossdrain.hydraulics.ditch import Lining, bed_shear_pa, line_ditch
from crossdrain.hydraulics.inlets import inlets
from crossdrain.hydraulics.layout import Setting
from crossdrain.hydraulics.overtopping import Crest
from crossdrain.hydraulics.ponding import route_flood
from crossdrain.hydraulics.sizing import WORTH, choose, is_absurd
from support import FT


def opening(code, span_m, rise_m, manning_n=0.012, loss=None, barrels=1):
    inlet = inlets()[code]
    return Opening(span_m, rise_m, barrels, inlet, manning_n, inlet.entrance_loss if loss is None else loss)


def guideline(code, span_ft, rise_ft, manning_n):
    """HDS-5 design guideline 1.3 for pipes and 1.4 for boxes."""
    flow_cfs, length_ft, slope, tailwater_ft = (200, 200, 0.01, 3.5) if code < 9 else (300, 250, 0.02, 4.0)
    culvert = Culvert(
        opening(code, span_ft * FT, rise_ft * FT, manning_n), length_ft * FT, 0.0, -slope * length_ft * FT
    )
    return culvert.at(flow_cfs * FT**3, culvert.outlet_invert_m + tailwater_ft * FT)


@pytest.mark.parametrize(
    ("code", "span_ft", "rise_ft", "manning_n", "inlet_ft", "design_ft", "critical_ft", "velocity_fts"),
    [
        (2, 4.5, 4.5, 0.012, 7.97, 7.97, 4.1, 15.3),
        (2, 5, 5, 0.012, 6.8, 6.8, 4.1, 15.6),
        (7, 6, 6, 0.024, 5.76, 5.76, 3.8, 9.0),
        (7, 5, 5, 0.024, 1.40 * 5, 8.9, 4.1, 11.9),
        (10, 6, 5, 0.012, 7.9, 7.9, 4.2, 21.1),
        (10, 5, 5, 0.012, 9.6, 9.6, 4.8, 20.8),
        (15, 5, 5, 0.012, 8.55, 8.55, 4.8, 20.8),
    ],
)
def test_the_hds5_design_guidelines(code, span_ft, rise_ft, manning_n, inlet_ft, design_ft, critical_ft, velocity_fts):
    working = guideline(code, span_ft, rise_ft, manning_n)
    full = working.normal_depth_m == rise_ft * FT
    assert working.inlet_control_m / FT == pytest.approx(inlet_ft, rel=0.035 if full else 0.02)
    assert working.headwater_m / FT == pytest.approx(design_ft, rel=0.06 if full else 0.025)
    assert working.critical_depth_m / FT == pytest.approx(critical_ft, abs=0.1)
    if full:
        assert (working.control, working.outlet_velocity_ms / FT) == ("outlet", pytest.approx(velocity_fts, rel=0.02))
    else:  # the manual takes the velocity at normal depth, which the profile only approaches
        angle = 2 * np.arccos(1 - 2 * working.normal_depth_m / FT / rise_ft)
        area_ft2 = rise_ft**2 * (angle - np.sin(angle)) / 8 if code < 9 else span_ft * working.normal_depth_m / FT
        assert working.flow_m3s / FT**3 / area_ft2 == pytest.approx(velocity_fts, rel=0.025)


@pytest.mark.parametrize(("flow_m3s", "level_m"), [(0.1, 12.02), (1, 12.10), (10, 12.46), (20, 12.73)])
def test_the_road_alone_as_in_hy8(flow_m3s, level_m):
    crest = Crest(((12.0, 20.0),), coefficient=1.6)
    assert crest.flow_m3s(level_m - 0.005, 9.7) < flow_m3s < crest.flow_m3s(level_m + 0.005, 9.7)


def test_the_weir_chart_and_submergence():
    paved, gravel = Crest(((0.0, 1.0),)), Crest(((0.0, 1.0),), surface="gravel")
    assert paved.flow_m3s(0.7 * FT, -1) == pytest.approx(0.552 * 3.03 * (0.7 * FT) ** 1.5)
    assert gravel.flow_m3s(FT, -1) == pytest.approx(0.552 * 2.8 * FT**1.5)
    assert paved.flow_m3s(1, 0.9) == pytest.approx(0.92 * paved.flow_m3s(1, -1))
    assert paved.flow_m3s(1, 1) == 0


def test_the_area_of_an_arch():
    assert opening(45, 4, 2).full == pytest.approx((2 * pi, 4 + 2 * pi))
    assert opening(45, 4, 3).full == pytest.approx((4 + 2 * pi, 6 + 2 * pi))
    assert opening(45, 3**0.5, 0.5).full[0] == pytest.approx(pi / 3 - 3**0.5 / 4)  # a third of the unit circle
    assert opening(36, 1.8, 1.2).full[0] == pytest.approx(pi / 4 * 1.8 * 1.2)


def test_the_drawdown_in_a_box_equals_an_integration():
    flow, span, manning_n, slope, start = 4.0, 2.0, 0.02, 0.001, 0.9

    def rise_upstream(_, depth):
        friction = (manning_n * flow) ** 2 * (span + 2 * depth) ** (4 / 3) / (span * depth) ** (10 / 3)
        return (friction - slope) / (1 - flow**2 / (9.80665 * span**2 * depth**3))

    depth = solve_ivp(rise_upstream, (0, 80), [start], rtol=1e-8).y[0, -1]
    working = Culvert(opening(9, span, 2.0, manning_n), 80, 0.08, 0).at(flow, start)
    assert working.outlet_control_m == pytest.approx(depth + 1.4 * (flow / span / depth) ** 2 / 19.6133, abs=0.002)


def random_channel(rng, slope):
    offsets = np.linspace(-30, 30, 25)
    return section_rating(offsets, np.abs(offsets) * rng.uniform(0.02, 0.6), slope, 0.04)


@pytest.mark.parametrize("seed", range(4))
def test_headwater_rises_with_flow_and_the_flow_is_conserved(seed):
    rng = np.random.default_rng(seed)
    for code in inlets():
        rise_m = rng.uniform(0.5, 3)
        span_m = rise_m if code < 9 else rise_m * rng.uniform(0.8, 2.5)
        slope, length_m = (
            rng.choice([-0.002, 0, 10 ** rng.uniform(-3, -0.7), rng.uniform(0.002, 0.02)]),
            rng.uniform(8, 90),
        )
        barrel = opening(code, span_m, rise_m, rng.choice([0.012, 0.024]), barrels=int(rng.integers(1, 4)))
        culvert = Culvert(barrel, length_m, 0.0, -slope * length_m)
        crest = Crest(((rise_m * rng.uniform(1.3, 5), 20.0),))
        tailwater = (np.nan, None), (rise_m * rng.uniform(-0.5, 1.2), None), (np.nan, random_channel(rng, abs(slope)))
        waterway = Waterway((culvert,), crest, *tailwater[rng.integers(3)])
        points = [waterway.at(flow) for flow in np.linspace(0.02, 4, 80) * culvert.usual_flow_m3s]
        assert (np.diff([point.headwater_elev_m for point in points]) > 0).all(), (code, culvert)
        for point in points[::8]:
            assert point.headwater_elev_m > point.tailwater_elev_m
            over_m3s = crest.flow_m3s(point.headwater_elev_m, point.tailwater_elev_m)
            assert point.culverts[0].flow_m3s + over_m3s == pytest.approx(point.flow_m3s, rel=1e-3)


@pytest.mark.parametrize("name", ["road-guide", "us"])
def test_the_chosen_structure_passes_every_criterion_and_no_cheaper_one_does(name):
    rng, criteria, chosen = np.random.default_rng(1), read_criteria(name), []
    for _ in range(60):
        slope, fixed = 10 ** rng.uniform(-3, -0.8), rng.random() < 0.5
        grade_m = rng.uniform(1.5, 16) if fixed else np.nan
        setting = Setting(0.0, slope, 10.0, 2.0, rng.uniform(0, 45), grade_m, fixed, channel=random_channel(rng, slope))
        flow_m3s, blockage = 10 ** rng.uniform(-1, 2.2), rng.choice([0, 0.25])
        limits = replace(
            criteria.limits, max_hw_d=rng.uniform(0.8, 1.5), max_velocity_ms=rng.uniform(4, 8), blockage=blockage
        )
        demand = Demand(flow_m3s, 1.4 * flow_m3s, limits, criteria, rng.choice([np.nan, 120, 250, 400]))
        choice = choose(criteria.catalogue, setting, demand)
        every = [fitted(each, setting, demand) for each in criteria.catalogue.smallest_first(demand.bearing_kpa)]
        every = [each for each in every if not is_absurd(each)]
        cheapest = min((each.works.cost for each in every if not each.failing), default=np.inf)
        if choice is None or choice.design.raised or choice.design.failing:
            assert cheapest == np.inf or cheapest > WORTH * min(each.works.cost for each in every if each.is_sound)
            continue
        design = choice.design
        chosen.append(design.product.structure)
        assert design.works.cost == pytest.approx(cheapest)
        assert all(not each.failing and each.works.cost >= cheapest for each in choice.alternatives)
        culvert, rise_m = design.culvert, design.product.opening.rise_m
        waterway = Waterway((culvert,), channel=setting.channel)
        flow = culvert.at(flow_m3s / (1 - blockage), waterway.tailwater_at(flow_m3s))
        assert flow.at_barrel_m <= limits.max_hw_d * rise_m + 1e-6
        assert flow.headwater_m > culvert.inlet_drop_m
        lowest_m = max(
            culvert.inlet_invert_m + flow.headwater_m + limits.freeboard_m,
            culvert.inlet_invert_m + rise_m + design.product.wall_m + limits.min_cover_m,
            waterway.at(1.4 * flow_m3s).headwater_elev_m + limits.check_freeboard_m,
        )
        assert design.grade_elev_m >= lowest_m - 1e-6
        assert waterway.at(flow_m3s).culverts[0].outlet_velocity_ms <= limits.max_velocity_ms + 1e-6
        assert culvert.slope <= limits.max_slope + 1e-9
        assert not demand.bearing_kpa < {"box": 100, "slab": 200, "arch": 300}.get(design.product.structure, 0)
    assert len(chosen) > 35
    assert len(set(chosen)) > 2


def test_a_barely_steep_corrugated_pipe_is_under_inlet_control():
    """As HY-8 finds on steep barrels."""
    working = Culvert(opening(4, 1.2, 1.2, 0.019), 30, 0.3, 0).at(1.0, -1)
    assert (working.control, working.headwater_m) == ("inlet", pytest.approx(0.76, abs=0.01))


def test_ellipses_and_embedded_barrels_have_their_areas():
    assert opening(30, 2, 1).full == pytest.approx((pi / 2, 4.8442), rel=2e-3)
    assert replace(opening(1, 2, 2), buried_m=1).full == pytest.approx((pi / 2, pi + 2), rel=2e-3)
    assert replace(opening(9, 3, 2), buried_m=0.5).full == pytest.approx((4.5, 9))


def test_the_barrel_reaches_from_toe_to_toe_or_between_headwalls():
    level = Setting(100.0, 0.0, 10.0, 2.0, skew_deg=30)
    assert level.lay(opening(3, 1, 1), 104).culvert.length_m == pytest.approx(
        (10 + 2 * 2 * 4) / np.cos(pi / 6), rel=1e-3
    )
    assert level.lay(opening(1, 1, 1), 104).culvert.length_m == pytest.approx(
        (10 + 2 * 2 * 3) / np.cos(pi / 6), rel=1e-3
    )
    steep = Setting(100.0, 0.1, 10.0, 2.0).lay(opening(3, 1, 1), 104).culvert
    assert (steep.inlet_invert_m, steep.outlet_invert_m) == pytest.approx((100 + 1.3 / 1.2, 100 - 1.3 / 0.8))


def test_the_hec14_scour_examples():
    sand = outlet.cohesionless_scour(0.764, 0.457 / 4, 1.87, 0.02, 2)
    assert sand[:3] == pytest.approx((1.14, 8.82, 7.06), rel=0.01)
    shear_pa = outlet.critical_shear_pa(23_970, 12)
    assert shear_pa == pytest.approx(39.9, abs=0.05)
    clay = outlet.cohesive_scour(1.133, 3.88, 0.61, shear_pa, 0)
    assert clay[:3] == pytest.approx((1.2, 5.02, 9.81), rel=0.01)
    # The coefficients for other shapes are the circle's, restated for its equivalent depth.
    assert outlet.cohesive_scour(1.133, 3.88, None, shear_pa, 0) == pytest.approx(clay, rel=0.02)


def test_the_hec14_apron_examples():
    d50_m = outlet.riprap_d50_m(2.33, 1.5, 0.5)
    apron = outlet.apron(d50_m, 1.5, 1.5)
    assert (d50_m, apron.riprap_class, apron.length_m, apron.depth_m, apron.width_m) == pytest.approx(
        (0.13, 2, 6, 0.5, 8.5), abs=0.006
    )
    d50_m = outlet.riprap_d50_m(85 * FT**3, 5 * FT, 1.6 * FT)
    apron = outlet.apron(d50_m, 5 * FT, 5 * FT)
    assert np.array([d50_m, apron.length_m, apron.width_m]) / FT == pytest.approx((0.43, 20, 28.3), rel=0.005)
    assert outlet.apron(0.56, 1, 1) is None


def test_the_ditch_of_hec22_example_6_2():
    depth_m = Lining("grass", 0.03, 48).depth_m(Trapezoid(3 * FT, 3), 27 * FT**3, 0.01)
    assert (depth_m / FT, bed_shear_pa(depth_m, 0.01)) == pytest.approx((1.1, 33), rel=0.01)
    shape = Trapezoid(0.5, 2)
    names = [
        line_ditch(shape, 0.2, slope, slope, read_linings(None, Feedback())).lining.name
        for slope in (0.004, 0.03, 0.07, 0.3)
    ]
    assert names == ["grass", "riprap 150 mm", "riprap 300 mm", "concrete"]
    assert not line_ditch(shape, 0.2, 0.1, 0.1, [Lining("sand", 0.02, 1)]).is_stable


def test_grass_is_rougher_under_a_gentle_flow():
    """HEC-15 equation 4.2 for class C, solved by hand."""
    grass = next(each for each in read_linings(None, Feedback()) if each.name == "grass")
    assert grass.depth_m(Trapezoid(0.5, 2), 0.1, 0.005) == pytest.approx(0.328, abs=0.003)


def test_the_rating_of_a_v_channel():
    offsets = np.linspace(-50, 50, 25)
    rating = section_rating(offsets, 7 + np.abs(offsets) / 10, 0.02, 0.04)
    flow_m3s = 6.4 * (6.4 / (1.6 * 101**0.5)) ** (2 / 3) * 0.02**0.5 / 0.04
    assert (rating.depth_m(flow_m3s), rating.velocity_ms(flow_m3s)) == pytest.approx((0.8, flow_m3s / 6.4))


def test_routing_equals_an_integration_of_the_pond():
    waterway = Waterway((Culvert(opening(1, 1.2, 1.2), 30, 10.0, 9.7),))
    time_h, inflow_m3s = np.array([0, 1, 3.0]), np.array([0, 6, 0.0])

    def filling(seconds, level):
        return (np.interp(seconds / 3600, time_h, inflow_m3s) - waterway.capacity_m3s(level[0])) / 8000

    highest_m = solve_ivp(filling, (0, 10_800), [10.0], max_step=100).y.max()
    routed_m3s = route_flood(waterway, time_h, inflow_m3s, np.array([10, 11.0]), np.array([0, 8000.0]))
    assert routed_m3s == pytest.approx(waterway.capacity_m3s(highest_m), rel=0.003)
    assert route_flood(waterway, time_h, inflow_m3s, np.array([10, 11.0]), np.zeros(2)) == pytest.approx(6, rel=0.002)
