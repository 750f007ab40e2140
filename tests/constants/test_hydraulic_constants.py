"""Every table of the hydraulics, pinned by its source's values or by a relation that its rows must obey."""

from dataclasses import asdict
from math import inf, pi, sqrt

import numpy as np
import pytest

from crossdrain.files.criteria_file import read_criteria
from crossdrain.files.height_units import METRES_PER_UNIT
from crossdrain.files.tables import units
from crossdrain.hydraulics import outlet, sizes
from crossdrain.hydraulics.channels import Trapezoid
from crossdrain.hydraulics.ditch import Lining
from crossdrain.hydraulics.roughness import GRAIN_FORMULAS, tabled_n
from crossdrain.hydraulics.shapes import SHAPES
from support import FT
from support import constants_table as table

PSF_PA = 47.880


def numbers(text):
    return np.array([line.split() for line in text.split(";")], float)


def test_the_inlet_constants_of_hds_5():
    """The totals are of the same 47 rows in SWMM 5.2, and the losses are those of table C.2."""
    inlets = table("hydraulics/inlets").set_index("swmm_code")
    assert inlets.index.tolist() == list(range(1, 48))
    totals = inlets[["form", "K", "M", "c", "Y", "Ks"]].sum().tolist()
    assert totals == pytest.approx([62, 8.1131, 66.585, 1.73455, 34.132, -19.9], abs=1e-7)
    assert ((inlets.Ks == 0.7) == inlets.edge.str.contains("mitered")).all()
    is_metal = inlets.family.str.contains("CM|metal|ring")
    assert inlets.manning_n.tolist() == np.where(is_metal, 0.024, 0.012).tolist()
    edges = {"groove|(?<!no )bevel": 0.2, "mitered|parallel": 0.7, "projecting": 0.9, "30-75|non-offset 45": 0.4}
    losses = np.select([inlets.edge.str.contains(each) for each in edges], list(edges.values()), 0.5)
    assert inlets.entrance_loss.tolist() == losses.tolist()
    assert [inlets["shape"][shape.usual_inlet] for shape in SHAPES.values()] == list(SHAPES)


def test_the_road_weir_of_swmm():
    curves = table("hydraulics/road_weir").groupby(["curve", "surface"], sort=False)
    totals = numbers("4.9 11.88; 14.5 22.98; 0.4 6.15; 0.45 6.05; 8.37 6.75; 10.82 8.895")
    assert curves.sum().to_numpy() == pytest.approx(totals)
    for (name, _), rows in curves:
        assert rows.x.is_monotonic_increasing
        assert (-rows.value if name == "submerged" else rows.value).is_monotonic_increasing


def test_the_scour_coefficients_of_hec_14():
    scour = table("hydraulics/scour")
    sand = "2.27 0.39 0.06; 6.94 0.53 0.08; 17.10 0.47 0.10; 127.08 1.24 0.18"
    clay = "0.86 0.18 0.10; 3.55 0.17 0.07; 2.82 0.33 0.09; 0.62 0.93 0.23"
    assert scour[["alpha", "beta", "theta"]].to_numpy() == pytest.approx(numbers(f"{sand}; {clay}"))
    # A full pipe's equivalent depth is √(π/8) of its diameter, and both equations must give the same hole.
    cohesive = scour[scour.soil == "cohesive"]
    assert cohesive.alpha_e.to_numpy() == pytest.approx(
        cohesive.alpha / sqrt(pi / 8) ** np.array([1, 1, 1, 3]), rel=0.02
    )
    drops = "0 1 1 1 1; 1 1.22 1.51 0.73 1.28; 2 1.26 1.54 0.73 1.47; 4 1.34 1.66 0.73 1.55"
    slopes = "0 1 1 1 1; 2 1.03 1.28 1.17 1.30; 5 1.08 1.28 1.17 1.30; 7 1.12 1.28 1.17 1.30"
    assert table("hydraulics/scour_factors").iloc[:, 1:].to_numpy() == pytest.approx(numbers(f"{drops}; {slopes}"))


def test_the_aprons_of_hec_14_table_10_1():
    printed = numbers("1 125 4 3.5; 2 150 4 3.3; 3 250 5 2.4; 4 350 6 2.2; 5 500 7 2.0; 6 550 8 2.0")
    assert table("hydraulics/apron_classes").to_numpy() == pytest.approx(printed)


@pytest.mark.parametrize(("tailwater", "c0"), [(0.5, 1.4), (0.75, 1.4), (0.9, 2.0), (1.0, 2.4), (1.5, 2.4)])
def test_the_riprap_basin_of_hec_14(tailwater, c0):
    """Equations 10.1 and 10.2 by hand: a Froude number of 2.5 and stone of a quarter of the depth give 4.609 − C0."""
    basin = outlet.basin_of(0.3, 2.5 * sqrt(9.80665 * 1.2), 1.2, 1.2 * tailwater, 2.0)
    pool_m = 1.2 * (4.609 - c0)
    found = basin.pool_depth_m, basin.pool_length_m, basin.length_m, basin.width_m
    assert found == pytest.approx((pool_m, 10 * pool_m, 15 * pool_m, 2 + 10 * pool_m), rel=1e-3)


def test_the_range_of_the_riprap_basin_is_that_of_hy_8():
    assert (outlet.BASIN_STONE_SHARES, outlet.BASIN_FROUDE) == ((0.1, 0.7), 3)
    stones_m = outlet.BASIN_STONES_M
    assert list(stones_m[:5]) == (table("hydraulics/apron_classes").D50_mm[1:] / 1000).tolist()
    assert np.divide(stones_m[5:], stones_m[4:-1]) ** 3 == pytest.approx(
        2, rel=0.1
    )  # each larger stone is twice as heavy


def test_the_linings():
    linings = table("hydraulics/linings").set_index("lining")
    stones_m = np.array([0.15, 0.3])
    riprap = linings.loc[["riprap 150 mm", "riprap 300 mm"]]
    assert riprap.max_shear_pa.to_numpy() == pytest.approx(0.047 * (25_900 - 9810) * stones_m, rel=0.005)
    depths_m = np.array([0.3, 0.6])  # Blodgett's n, HEC-15 equation 6.1, in flow two stones deep
    blodgett = 0.319 * depths_m ** (1 / 6) / (2.25 + 5.23 * np.log10(depths_m / stones_m))
    assert riprap.manning_n.to_numpy() == pytest.approx(blodgett, rel=0.05)
    assert linings.manning_n[["bare soil", "grass", "concrete"]].tolist() == [
        tabled_n()[each][1] for each in ("bare-soil", "short-grass", "concrete-lining")
    ]
    assert linings.max_shear_pa[["bare soil", "grass"]].to_numpy() / PSF_PA == pytest.approx([0.072, 1], rel=0.02)


def test_grass_follows_hec_15():
    """Equation 4.2 in its US form; and equation 4.1 for class C, with stems of 0.2 m and a stiffness of 47."""
    grass_cn, shape = table("hydraulics/linings").grass_cn.max(), Trapezoid(1.0, 3.0)
    found = shape.flow_m3s(0.4, 0.01, 1) / Lining("grass", 0.03, 48, grass_cn).flow_m3s(shape, 0.4, 0.01)
    assert found == pytest.approx(0.213 * grass_cn * (62.4 * shape.radius_m(0.4) / FT * 0.01) ** -0.4, rel=0.005)
    assert grass_cn == pytest.approx(0.35 * 47**0.1 * 0.2**0.528, rel=0.005)


def test_mannings_n_of_chow_and_hec_22():
    """In thousandths."""
    chow = (
        "10 11 13; 21 24 30; 17 25 30; 18 22 25; 25 30 33; 33 40 45; 75 100 150; 30 40 50; 40 50 70; 25 30 35; 30 40 50"
    )
    hec_22 = "11 13 15; 28 30 40; 30 32 42; 16 16 18; 16 20 25; 25 35 45"
    found = 1000 * np.array(list(tabled_n().values()))
    assert found[18:].sum(axis=0) == pytest.approx([1448, 1872, 2417])
    assert (np.diff(found) >= 0).all()
    assert found[:18] == pytest.approx(numbers(f"{chow}; 35 50 70; {hec_22}"))


def test_cowans_terms_and_the_grain_formulas():
    low = "20 25 24 28  0 5 10 20  0 5 10  0 10 20 40  0 5 10 25 50  1000 1150 1300"
    high = "20 25 24 28  0 5 10 20  0 5 15  0 15 30 60  0 10 25 50 100  1000 1150 1300"
    assert pytest.approx(numbers(f"{low}; {high}")) == 1000 * table("hydraulics/cowan")[["low", "high"]].to_numpy().T
    # As their authors wrote them: 1/21.1 and 1/26 in metres, 0.013 in millimetres, and 1/39 in inches.
    original = {50: 1 / 21.1, 65: 0.013 * 1000 ** (1 / 6), 75: 0.0254 ** (-1 / 6) / 39, 90: 1 / 26}
    assert {finer: k for finer, (_, k) in GRAIN_FORMULAS.items()} == pytest.approx(original, rel=0.02)


def test_the_usual_structures():
    usual, inlets = table("hydraulics/structures").set_index("structure"), table("hydraulics/inlets")
    own = inlets.set_index("swmm_code").loc[usual.inlet]
    assert own["shape"].tolist() == usual["shape"].tolist()
    assert not own.edge.str.contains("groove|bevel|projecting|mitered").any()
    is_cast = usual.index.isin(["slab", "arch"])  # Chow's float finish
    assert usual.manning_n.tolist() == np.where(is_cast, 0.015, own.manning_n).tolist()
    # The guide's limits. No pipe asks anything of the ground.
    limits = usual[["min_cover_m", "min_fill_m", "max_fill_m", "min_bearing_kpa"]]
    assert limits.loc[["box", "slab", "arch"]].to_numpy() == pytest.approx(
        numbers(".6 0 6 100; .6 0 6 200; .6 6 20 300")
    )
    pipes = limits.drop(["box", "slab", "arch"])
    assert (pipes.drop(columns="max_fill_m") == [0.6, 0, 0]).all(axis=None) and pipes.max_fill_m.between(6, 15).all()
    assert pipes.max_fill_m["plastic-pipe"] < pipes.max_fill_m["pipe"] < pipes.max_fill_m["metal-pipe"]
    walls_m = usual.wall_m.to_numpy()[:, None] + np.outer(usual.wall_share, [0.6, 2.4])
    walls = dict(zip(usual.index, walls_m, strict=True))
    for name in ("pipe", "ellipse"):  # wall B of ASTM C76: an inch, and a twelfth of the diameter
        assert walls[name] == pytest.approx([0.0254 + 0.6 / 12, 0.0254 + 2.4 / 12], rel=0.04)
    assert (walls["box"] == walls["slab"]).all() and (walls["pipe"] < walls["box"]).all()
    assert (walls["box"] < walls["arch"]).all() and (walls["arch"] < 1.3 * walls["box"]).all()
    assert (walls["metal-pipe"] < walls["plastic-pipe"]).all() and (walls["plastic-pipe"] < walls["pipe"]).all()


def test_the_guides_criteria():
    guide = read_criteria("road-guide")
    assert list(guide.class_years.values()) == [50, 50, 50, 25, 25, 10, 10, 10]
    assert (guide.limits.max_hw_d, guide.limits.check_years) == (1, 100)
    # The guide sets no least cover. Ours is a pavement over a deck, and twice that over a pipe or an arch.
    covers_m = {each.structure: max(each.min_cover_m, guide.limits.min_cover_m) for each in guide.catalogue.products}
    assert covers_m == {"box": 0.3, "slab": 0.3, "pipe": 0.6, "ellipse": 0.6, "arch": 0.6}
    assert guide.limits.min_size_m == min(each.opening.rise_m for each in guide.catalogue.products)


def test_the_us_criteria_are_the_guides_in_round_us_units():
    guide, us = read_criteria("road-guide"), read_criteria("us")
    differing = {"max_hw_d": 1.2, "min_size_m": 18 * 0.0254, "min_cover_m": 2 * 0.3048}
    assert asdict(us.limits) == pytest.approx(asdict(guide.limits) | differing, rel=0.02, nan_ok=True)
    assert asdict(us.costs) == pytest.approx(asdict(guide.costs), rel=0.02)
    stricter = {"urban-minor-arterial": 50, "minor-collector": 25, "urban-collector": 25}
    assert dict(us.class_years) == dict(guide.class_years) | stricter


def single_barrels(name):
    catalogue = read_criteria(name).catalogue
    return [each for each in (*catalogue.products, *catalogue.others) if each.opening.barrels == 1]


def test_prices_lie_on_one_smooth_surface_for_each_structure():
    """The same surface in both files, as they differ only in their units."""
    products = single_barrels("road-guide") + single_barrels("us")
    for structure in sizes.STRUCTURES:
        own = [
            (each.opening.span_m, each.opening.rise_m, each.cost_per_m)
            for each in products
            if each.structure == structure
        ]
        span, rise, price = np.log(own).T
        terms = np.column_stack(
            [span**0, span, span**2, *([rise, span * rise] if structure in ("box", "slab", "arch") else [])]
        )
        assert terms @ np.linalg.lstsq(terms, price)[0] == pytest.approx(price, abs=0.06), structure
        assert structure != "ellipse" or np.exp(span - rise) == pytest.approx(1.58, abs=0.07)


def test_the_first_releases_criteria_are_the_guides_with_fewer_limits_and_sizes():
    first, guide = read_criteria("0.1"), read_criteria("road-guide")
    lifted = dict.fromkeys(("min_cover_m", "min_size_m", "max_drop_m", "max_block_m"), 0)
    lifted |= {"max_velocity_ms": inf, "max_slope": inf}
    assert asdict(first.limits) == pytest.approx(
        asdict(guide.limits) | lifted | {"check_freeboard_m": -inf}, nan_ok=True
    )
    assert {(each.size, each.cost_per_m) for each in first.catalogue.products} <= {
        (each.size, each.cost_per_m) for each in guide.catalogue.products
    }


def test_units_equal_scipys():
    from scipy import constants as si

    lengths = {"m": 1, "mm": si.milli, "cm": si.centi, "dm": si.deci, "km": si.kilo, "in": si.inch, "ft": si.foot}
    known = lengths | {"us-ft": si.survey_foot, "m3/s": 1, "ft3/s": si.foot**3, "l/s": si.liter, "m/m": 1, "%": 0.01}
    known |= {"km2": 1, "ha": si.hectare / 1e6, "m2": 1e-6, "mi2": si.mile**2 / 1e6, "acres": si.acre / 1e6}
    known |= {"m3": 1, "min": 1, "h": 60}
    for own in (sizes.METRES, METRES_PER_UNIT, {name: unit.size for name, unit in units.UNITS.items()}):
        assert own == pytest.approx({name: known[name] for name in own}, rel=1e-9)
    rain = [1, 0.1, 10, 1000 * si.inch, 10 * si.inch, si.liter * si.hour / si.hectare * 1000]
    assert list(units.RAIN_MM.values()) == pytest.approx(rain)
