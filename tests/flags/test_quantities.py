"""End works, quantities and cost, against a take-off by hand.

The outline is CrossDrain's own. Walls are 0.3 m thick. A headwall stands 0.3 m above the barrel and 0.3 m to either
side of it. A wingwall is a triangle that flares at 30° to the toe of the fill, and its footing adds half again.
"""

from math import cos, pi, radians, sqrt, tan

import pytest

from support import write_text

PRICES = "[costs]\nconcrete_m3 = 700\nriprap_m3 = 110\npaving_m2 = 30\nexcavation_m3 = 17\n"
BARREL_PRICE = 450
SITE = {"return_period": 25, "bed_elev_m": 100, "bed_slope": 0.01, "crest_elev_m": 104, "barrel_length_m": 20}
COS_30, TAN_30 = cos(radians(30)), tan(radians(30))


@pytest.fixture(scope="module")
def size_as(run_cases, tmp_path_factory):
    """Size the cases from criteria that offer just one culvert."""

    def run(kind, size_m, cases, barrels=1, more="", **options):
        rules = f"{PRICES}[structures.{kind}]\nbarrels = [{barrels}]\nsizes_m = [{[*size_m, BARREL_PRICE]}]\n{more}"
        criteria = write_text(tmp_path_factory.mktemp("criteria") / "rules.toml", rules)
        return run_cases("size-culverts", SITE, cases, criteria=criteria, **options)

    return run


def end_works_m3(outside_m, height_m, waterway_m2, toe_m, outlet_cutoff_m=0.9):
    """Return the concrete at both ends of a square culvert, whose wingwalls reach `toe_m` beyond its headwalls."""
    headwall_m2 = (outside_m + 2 * 0.3) * height_m - waterway_m2
    wingwall_m2 = 1.5 * (toe_m / COS_30) * height_m / 2
    cutoff_walls_m2 = (outside_m + 2 * toe_m * TAN_30) * (0.9 + outlet_cutoff_m)
    return 0.3 * (2 * headwall_m2 + 4 * wingwall_m2 + cutoff_walls_m2)


def paving_m2(outside_m, toe_m):
    """Return the area of the two trapezoids between the wingwalls."""
    return 2 * (outside_m + toe_m * TAN_30) * toe_m


def cost(concrete_m3, riprap_m3, paved_m2, excavation_m3, barrels=1):
    return barrels * 20 * BARREL_PRICE + 700 * concrete_m3 + 110 * riprap_m3 + 30 * paved_m2 + 17 * excavation_m3


# A 1.2 m concrete pipe has a wall of 25 mm plus 8.3 % of its diameter. The fill falls 1.2 m in 2.4 m.
PIPE_WALL_M = 0.025 + 0.083 * 1.2
PIPE_OUTSIDE_M = 1.2 + 2 * PIPE_WALL_M
PIPE_ENDS_M3 = end_works_m3(PIPE_OUTSIDE_M, 1.2 + PIPE_WALL_M + 0.3, pi * 0.6**2, toe_m=2.4)
# A trickle needs the least apron of HEC-14's table 10.1: 4 rises long, and 3.5 stones of 125 mm thick.
# It is 3 diameters wide at the pipe, and widens by two thirds of its length.
TRICKLE = {"q_design": 0.2}
APRON_M3 = (3.6 + (3.6 + 2 / 3 * 4.8)) / 2 * 4.8 * 3.5 * 0.125


@pytest.fixture(scope="module")
def pipes(size_as):
    cases = {
        "square": {},
        "fill at 1 in 3": {"side_slope": 3},
        "skew of 20": {"skew_deg": 20},
        "skew of 40": {"skew_deg": 40},
        "steep bed": {"bed_slope": 0.15},
        "low road": {"bed_slope": 0.02, "crest_elev_m": 101.3},
        "hillside": {"origin": "sag", "bed_slope": 0.25, "crest_elev_m": 100.5, "barrel_length_m": None},
    }
    return size_as("pipe", [1.2], {name: TRICKLE | changes for name, changes in cases.items()})


def test_the_quantities_and_cost_of_a_pipe_with_an_apron(pipes):
    paved_m2 = paving_m2(PIPE_OUTSIDE_M, toe_m=2.4)
    expected = {
        "cutoff_m": 0.9,
        "paving_m2": paved_m2,
        "concrete_m3": PIPE_ENDS_M3,
        "riprap_m3": APRON_M3,
        "excavation_m3": APRON_M3,
        "inlet_drop_m": 0,
        "outlet_sunk_m": 0,
        "outlet_chute_m": 0,
        "cost": cost(PIPE_ENDS_M3, APRON_M3, paved_m2, APRON_M3),
    }
    assert pipes.loc["square", list(expected)].to_dict() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("case", "long_m", "short_m"),
    [
        ("square", 2.4 / COS_30, 2.4 / COS_30),
        ("fill at 1 in 3", 3.6 / COS_30, 3.6 / COS_30),
        ("skew of 20", 2.4 / cos(radians(20)) / COS_30, 2.4 / cos(radians(20)) / COS_30),
        ("skew of 40", 2.4 / cos(radians(40 + 30)), 2.4 / cos(radians(40 - 30))),
    ],
)
def test_wingwalls_reach_the_toe_of_the_fill_and_differ_beyond_30_degrees_of_skew(pipes, case, long_m, short_m):
    assert pipes.loc[case, ["wing_long_m", "wing_short_m"]].tolist() == pytest.approx([long_m, short_m])


def drop_inlet_m3(drop_m):
    """Return the concrete and the excavation. The chamber is as wide as the pipe, and 2 rises plus its drop long."""
    length_m = 2.4 + drop_m
    floor_m2 = PIPE_OUTSIDE_M * length_m
    walls_m2 = 2 * (PIPE_OUTSIDE_M + length_m) * (drop_m + 0.3)
    trench_m3 = PIPE_OUTSIDE_M * 20 * drop_m / 2  # a wedge along the barrel
    return 0.3 * (floor_m2 + walls_m2), floor_m2 * drop_m + trench_m3


def test_a_drop_inlet_adds_its_chamber_and_a_trench_for_the_barrel(pipes):
    """Flattening 20 m of barrel from 15 % to under 10 % takes just over 1 m, and drops come in steps of 0.1 m."""
    chamber_m3, dug_m3 = drop_inlet_m3(1.1)
    expected = {
        "inlet_drop_m": 1.1,
        "outlet_sunk_m": 0,
        "concrete_m3": PIPE_ENDS_M3 + chamber_m3,
        "excavation_m3": APRON_M3 + dug_m3,
        "cost": cost(PIPE_ENDS_M3 + chamber_m3, APRON_M3, paving_m2(PIPE_OUTSIDE_M, 2.4), APRON_M3 + dug_m3),
    }
    assert pipes.loc["steep bed", list(expected)].to_dict() == pytest.approx(expected)


def test_an_outlet_below_the_bed_adds_a_ditch_to_daylight(pipes):
    """The inlet's bed is at 100.2 m, so the pipe, its wall and 0.6 m of cover need a drop of just over 0.8 m.

    The barrel and the ditch fall 0.3 %, and the bed 2 %. The ditch is taken as a wedge with the mean width of its
    deepest section, whose sides are at 1 in 1.
    """
    sunk_m = 0.9 - (0.02 - 0.003) * 20
    ditch_length_m = sunk_m / (0.02 - 0.003)
    ditch_m3 = (PIPE_OUTSIDE_M + sunk_m) * sunk_m * ditch_length_m / 2
    _, dug_m3 = drop_inlet_m3(0.9)
    expected = {"inlet_drop_m": 0.9, "outlet_sunk_m": sunk_m, "excavation_m3": APRON_M3 + dug_m3 + ditch_m3}
    assert pipes.loc["low road", list(expected)].to_dict() == pytest.approx(expected)


def test_a_chute_falls_from_the_outlet_to_the_toe_of_the_fill(pipes):
    """The fill falls at 1 in 2 from 100.5 m, 5 m off the centre line. It meets the hillside at 97 m, 12 m off."""
    culvert = pipes.loc["hillside"]
    fall_m = culvert.outlet_invert_m - 97
    assert culvert.outlet_chute_m == pytest.approx(fall_m)

    chute_m3 = 0.2 * (PIPE_OUTSIDE_M + 2 * 1.2) * fall_m * sqrt(1 + 2**2)  # a floor and two walls, 0.2 m thick
    sump_m3, _ = drop_inlet_m3(culvert.inlet_drop_m)
    assert culvert.concrete_m3 == pytest.approx(PIPE_ENDS_M3 + sump_m3 + chute_m3)


def test_the_quantities_and_cost_of_a_box_with_a_riprap_basin(size_as):
    """At 5.5 m/s the basin has stone of 0.5 m and a pool of 1 m. It is 15 m long, and widens from 3 m to 13 m.

    Its riprap is 2.5 stones thick, and is dug in by half the pool's depth on average. The box's walls are 0.3 m thick.
    """
    drowned = {"q_design": 49.5, "tailwater_elev_m": 103.2, "crest_elev_m": 108}
    culvert = size_as("box", [3, 3], {"drowned": drowned}, max_hw_d=2.5).loc["drowned"]
    basin_m2 = (3 + 13) / 2 * 15
    riprap_m3 = basin_m2 * 1.25
    excavation_m3 = riprap_m3 + basin_m2 * 1 / 2
    concrete_m3 = end_works_m3(3.6, 3.6, 3 * 3, toe_m=6, outlet_cutoff_m=1 + 1.25)
    expected = {
        "cutoff_m": 1 + 1.25,
        "paving_m2": paving_m2(3.6, toe_m=6),
        "concrete_m3": concrete_m3,
        "riprap_m3": riprap_m3,
        "excavation_m3": excavation_m3,
        "cost": cost(concrete_m3, riprap_m3, paving_m2(3.6, toe_m=6), excavation_m3),
    }
    assert culvert[list(expected)].to_dict() == pytest.approx(expected)


def test_two_cells_share_a_wall_and_a_debris_wall_and_each_is_paid_for(size_as):
    """At 4.5 m/s the apron is of class 5, whose riprap is 1 m thick. The cut-off wall goes as deep."""
    drowned = {"q_design": 81, "bed_slope": 0.003, "tailwater_elev_m": 103.2, "crest_elev_m": 108}
    culvert = size_as("box", [3, 3], {"drowned": drowned}, barrels=2, max_hw_d=2.5).loc["drowned"]
    outside_m = 2 * 3 + 3 * 0.3
    debris_wall_m3 = 0.3 * 6 * 3 / 2
    concrete_m3 = end_works_m3(outside_m, 3.6, 2 * 3 * 3, toe_m=6, outlet_cutoff_m=1) + debris_wall_m3
    assert [culvert.cutoff_m, culvert.concrete_m3] == pytest.approx([1, concrete_m3])
    assert culvert.cost == pytest.approx(
        cost(concrete_m3, culvert.riprap_m3, paving_m2(outside_m, toe_m=6), culvert.excavation_m3, barrels=2)
    )


def test_a_projecting_pipe_has_cut_off_walls_but_no_wingwalls_or_paving(size_as):
    culvert = size_as("pipe", [1.2], {"projecting": TRICKLE}, more="inlet = 3").loc["projecting"]
    expected = {"wing_long_m": 0, "wing_short_m": 0, "paving_m2": 0, "concrete_m3": 2 * 0.3 * PIPE_OUTSIDE_M * 0.9}
    assert culvert[list(expected)].to_dict() == pytest.approx(expected)
