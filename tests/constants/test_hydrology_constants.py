"""Every table of the hydrology, pinned by its source's values or by a relation that its rows must obey.

A long table is pinned by the totals of the source's columns, which one wrong cell changes, and by its order.
"""

import re

import numpy as np
import pytest
from scipy.stats import gumbel_r

from crossdrain.catalog.runoff_options import C_CLASSES
from crossdrain.frequency.duration import CHARACTERISTIC_DAYS
from crossdrain.frequency.positions import POSITIONS, plotting_position
from crossdrain.peak_methods import mcmath
from crossdrain.runoff import cover, rational, tr55
from crossdrain.runoff.losses import moisture_class
from crossdrain.runoff.travel_time import SHALLOW_FLOW_K
from support import constants_table as table

GROUPS = list("ABCD")


def rises(values, axis=0):
    steps = np.diff(np.asarray(values, float), axis=axis)
    return not (steps < 0).any()


def test_the_curve_numbers_of_tr55_table_2_2():
    classes = table("runoff/tr55_classes").set_index("use")
    conventions = ["open water", "wetland", "lake"]
    assert classes.loc[conventions, GROUPS].to_numpy().tolist() == [[100] * 4, [30, 58, 71, 78], [30, 58, 71, 78]]
    printed = classes.drop(conventions)
    parts = [[1335, 1535, 1650, 1704], [2116, 2467, 2704, 2812], [601, 889, 1054, 1136], [167, 901, 1068, 1165]]
    assert printed[GROUPS].sum().tolist() == np.sum(parts, axis=0).tolist()
    assert rises(printed[GROUPS], axis=1)
    for _, conditions in printed.groupby(["use", "treatment"], dropna=False):  # poor, fair, good
        assert rises(-conditions[GROUPS])


def test_built_up_classes_mix_paving_and_grass_by_their_impervious_share():
    classes = table("runoff/tr55_classes").set_index("use")
    built = classes[classes.index.str.match("commercial|industrial|residential")]
    share = np.array([85, 72, 65, 38, 30, 25, 20, 12])[:, None] / 100
    mixed = share * [98, 98, 98, 98, 0.02, 0.011] + (1 - share) * [39, 61, 74, 80, 0.4, 0.24]
    assert built[GROUPS].to_numpy() == pytest.approx(mixed[:, :4], abs=1)
    assert built[["kerby_n", "sheet_n"]].to_numpy() == pytest.approx(mixed[:, 4:], abs=0.0051)
    others = classes.drop(built.index)
    # Kerby's surfaces, each with those of TR-55 table 3-1 that are like it.
    alike = {0.02: {0.011}, 0.1: {0.011, 0.05}, 0.2: {0.06, 0.13, 0.15, 0.17}, 0.4: {0.24}, 0.6: {0.4}}
    assert others.groupby("kerby_n").sheet_n.agg(set).to_dict() == alike
    assert set(classes.c_class) <= set(C_CLASSES)


def test_the_unit_peaks_of_tr55_table_f_1():
    totals = table("runoff/tr55_unit_peak").groupby("type").sum()
    printed = [
        [2.55, 16.15167, -2.91616, -0.21913],
        [1.35, 9.15144, -1.14267, -0.20732],
        [2.10, 14.29680, -3.53824, -0.46041],
        [2.10, 13.95796, -2.77443, -0.74440],
    ]
    assert totals.to_numpy() == pytest.approx(np.array(printed), abs=1e-7)
    for rain_type in totals.index:
        peaks = [
            [tr55.unit_peak(tc_h, ratio, rain_type) for tc_h in (0.3, 1, 3)] for ratio in np.arange(10, 51, 5) / 100
        ]
        assert rises(-np.array(peaks)) and rises(-np.array(peaks), axis=1)


def test_the_pond_factors_of_tr55_table_4_2():
    printed = {0: 1, 0.2: 0.97, 1: 0.87, 3: 0.75, 5: 0.72}
    assert dict(zip(tr55.POND_PERCENT.tolist(), tr55.POND_FACTOR, strict=True)) == printed
    assert (tr55.TC_RANGE_H, tr55.IA_OVER_P_RANGE) == ((0.1, 10), (0.1, 0.5))


def test_antecedent_moisture_follows_the_equations_of_hawkins():
    """Hawkins, Hjelmfelt and Zevenbergen (1985) fitted them to this table, for curve numbers of 55 to 95."""
    moisture = table("runoff/antecedent_moisture")
    assert moisture.sum().tolist() == [2415, 1788, 2998]
    assert rises(moisture)
    usual = moisture[moisture.II.between(55, 95)]
    assert usual.I.to_numpy() == pytest.approx(usual.II / (2.281 - 0.01281 * usual.II), abs=2.5)
    assert usual.III.to_numpy() == pytest.approx(usual.II / (0.427 + 0.00573 * usual.II), abs=1.1)
    for growing, (dry_mm, wet_mm) in ((True, (35, 52.5)), (False, (12.5, 27.5))):
        found = [moisture_class(mm, growing) for mm in (dry_mm - 0.1, dry_mm, wet_mm, wet_mm + 0.1)]
        assert found == ["I", "II", "II", "III"]


def test_the_scs_unit_hydrograph_holds_the_volume_that_its_peak_factor_implies():
    time, flow = table("runoff/scs_unit_hydrograph").to_numpy().T
    assert (time.sum(), flow.sum()) == pytest.approx((61.5, 12.474))
    assert 645.33 / np.trapezoid(flow, time) == pytest.approx(484, rel=0.003)
    assert rises(time) and rises(flow[time <= 1]) and rises(-flow[time >= 1])


@pytest.mark.parametrize(
    ("scheme", "own"),
    [
        # Those that are no row of TR-55: the QGIS Curve Number Generator's, and crops between poor and good.
        ("nlcd", {"12": [100] * 4, "73": [74] * 4, "74": [79] * 4, "82": [70, 80, 87, 90]}),
        ("worldcover", {"40": [70, 80, 87, 90], "60": [65, 79, 87, 90], "100": [74, 77, 78, 79]}),
    ],
)
def test_a_lookups_curve_numbers_are_those_of_the_class_that_it_names(scheme, own):
    for code, each in cover.built_in_covers(scheme).items():
        assert list(each.cn) == own.get(code, list(each.named_class.cn))
        assert each.c_class in C_CLASSES


CORINE = [111, 112, *range(121, 125), 131, 132, 133, 141, 142, 211, 212, 213, 221, 222, 223, 231, *range(241, 245)]
CORINE += [311, 312, 313, *range(321, 325), *range(331, 336), 411, 412, 421, 422, 423, 511, 512, 521, 522, 523]
NLCD = [11, 12, 21, 22, 23, 24, 31, 41, 42, 43, 51, 52, 71, 72, 73, 74, 81, 82, 90, 95]


@pytest.mark.parametrize(
    ("scheme", "legend", "water", "forest", "crops", "town"),
    [
        ("nlcd", NLCD, 11, 41, 82, 24),
        ("worldcover", [*range(10, 100, 10), 95, 100], 80, 10, 40, 50),
        ("esri", [*range(1, 10), 11], 1, 2, 5, 7),
        ("dynamic-world", range(9), 0, 1, 4, 6),
        ("corine", [*CORINE, *range(1, 45)], 512, 311, 211, 111),
    ],
)
def test_a_lookup_has_its_products_legend(scheme, legend, water, forest, crops, town):
    covers = cover.built_in_covers(scheme)
    assert table(f"runoff/cn_{scheme}").code.tolist() == list(legend)
    found = [covers[str(code)] for code in (water, forest, crops, town)]
    assert [each.c_class for each in found[1:3]] == ["forest", "cultivated"]
    assert [each.stores_water for each in found] == [True, False, False, False]
    assert found[1].cn[1] < found[2].cn[1] < found[3].cn[1]


# A word of a legend, and the uses of TR-55 that it can stand for. The first that fits counts.
MEANINGS = {
    "flooded|marsh|bog|salin|tidal|wetland|mangrove": "wetland",
    "rice": "open water",
    "water|lagoon|estuar|sea": "lake",
    "snow|glacier|bare rock": "paving",
    "green|leisure|open space": "open space|woods",
    "olive|fruit|agro-forest": "orchard",
    "crops|cropland|arable|irrigated|vineyard|cultivation|farmland": "row crops|small grain|legumes",
    "tree|forest|woodland": "woods",
    "shrub|scrub|rangeland|heath|sclerophyll": "desert shrub|brush",
    "bare|barren|burnt|dunes": "fallow|natural desert",
    "grass|pasture|sedge|lichen|moss|sparse": "pasture|meadow",
    "extraction|dumps|construction": "newly graded",
    "built|urban|developed|industr|roads|ports": "residential|commercial|industrial|street",
}


@pytest.mark.parametrize("scheme", ["nlcd", "worldcover", "esri", "dynamic-world", "corine"])
def test_a_lookups_classes_mean_what_their_names_say(scheme):
    for name, tr55_class in table(f"runoff/cn_{scheme}")[["name", "tr55_class"]].to_numpy():
        uses = next(uses for words, uses in MEANINGS.items() if re.search(words, name.lower()))
        assert re.match(uses, tr55_class), name


def test_corines_raster_values_are_its_codes_in_order():
    rows = table("runoff/cn_corine")[["name", "tr55_class"]].to_numpy().tolist()
    assert rows[:44] == rows[44:]


def test_the_soil_codes_of_hysogs():
    codes = ("1", "2", "3", "4", "11", "12", "13", "14")
    assert "".join(cover.soil_group(code, drained=True) for code in codes) == "ABCDABCD"
    assert "".join(cover.soil_group(code, drained=False) for code in codes) == "ABCDDDDD"


def test_rational_c_of_the_guide_and_of_asce():
    """In hundredths. From asphalt on, HEC-22 (2024) table 4.1."""
    low = "40 35 30 18  70 50 30 40 60 25 50 50 60 10 25 70 20  70 80 70 75 75 10  5 10 15 13 18 25  100"
    high = "40 35 30 18  95 70 50 60 70 40 70 80 90 30 35 90 35  95 95 85 85 95 30  10 15 20 17 22 35  100"
    found = table("runoff/rational_c")
    assert pytest.approx(np.array([low.split(), high.split()], float)) == found[["low", "high"]].to_numpy().T * 100
    assert [rational.frequency_factor(years) for years in (10, 25, 50, 100)] == [1, 1.1, 1.2, 1.25]


def test_the_guides_adjustments_of_rural_c():
    for function in (rational.rural_c, rational.least_c_of):
        cases = (0.03, 10, 500), (0.07, 25, 700), (0.12, 100, 1000)
        assert [function("pasture", *case) for case in cases] == pytest.approx([0.35 - 0.13, 0.35, 0.35 + 0.13])


def test_rational_c_by_soil_and_slope():
    printed = {
        "pasture": [[10, 16, 22], [30, 36, 42], [40, 55, 60]],
        "forest": [[10, 25, 30], [30, 35, 50], [40, 50, 60]],
        "cultivated": [[30, 40, 52], [50, 60, 72], [60, 70, 82]],
    }
    for name, (sand, loam, clay) in printed.items():
        found = [[100 * rational.soil_slope_c(name, group, slope) for slope in (0.02, 0.07, 0.2)] for group in GROUPS]
        assert np.array(found) == pytest.approx(np.array([sand, loam, loam, clay]))


def test_the_parts_of_mcmaths_c():
    assert list(mcmath.COVER_C.values()) == list(mcmath.SOIL_C.values()) == [0.08, 0.12, 0.16, 0.22, 0.30]
    slopes = 0.0019, 0.0021, 0.0049, 0.0051, 0.019, 0.021, 0.049, 0.051
    relief = [mcmath.mcmath_c("dense", "sand", slope) - 0.16 for slope in slopes]
    assert relief == pytest.approx([0.04, 0.06, 0.06, 0.08, 0.08, 0.11, 0.11, 0.15])


def test_shallow_flow_of_hec_22_table_4_3():
    assert list(SHALLOW_FLOW_K.values()) == [0.076, 0.152, 0.213, 0.274, 0.305, 0.457, 0.491, 0.619]


def test_the_nrcs_storms():
    storms = table("rainfall/nrcs_storms").set_index("hour")
    assert storms.index.to_numpy() == pytest.approx(np.arange(241) / 10)
    assert storms.sum().tolist() == pytest.approx([129.70674, 136.20534, 121.2491, 120.5201], abs=1e-7)
    assert rises(storms) and storms.iloc[-1].tolist() == [1] * 4
    assert storms.loc[12].tolist() == pytest.approx([0.684, 0.664, 0.663, 0.500], abs=5e-4)


def test_the_mass_curves():
    curves = {name: np.array(text.split(), float) for name, text in table("rainfall/mass_curves").to_numpy()}
    assert all(rises(each) and (each[0], each[-1]) == (0, 100) for each in curves.values())
    assert curves["wmo-6h"][1:-1].tolist() == [2, 8, 15, 22, 60, 70, 78, 84, 88, 92, 96]
    assert curves["wmo-general"][1:-1].tolist() == [3, 13, 20, 60, 70, 78, 83, 90, 95]
    # Huff's Circular 173, table 3: the totals of its columns, and his definition of a quartile.
    huff = np.array([curves[f"huff-{quartile}"] for quartile in (1, 2, 3, 4)])
    assert huff.sum(axis=1).tolist() == [1502, 1216, 993, 757]
    assert np.diff(huff[:, ::5]).argmax(axis=1).tolist() == [0, 1, 2, 3]


def test_liebleins_weights_are_unbiased():
    """The expected order statistics of a standard Gumbel sample must give a mode of 0 and a scale of 1."""
    from scipy.stats import beta

    y = np.linspace(-4, 25, 5000)
    weights = table("frequency/lieblein_weights")
    assert weights["size"].unique().tolist() == [2, 3, 4, 5, 6]
    for size, rows in weights.groupby("size"):
        densities = [beta.pdf(gumbel_r.cdf(y), rank, size + 1 - rank) * gumbel_r.pdf(y) for rank in rows["rank"]]
        expected = np.trapezoid(y * densities, y)
        found = rows.a.sum(), rows.b.sum(), rows.a @ expected, rows.b @ expected
        assert found == pytest.approx((1, 0, 0, 1), abs=5e-5)


def test_plotting_positions_equal_scipys():
    from scipy.stats.mstats import plotting_positions

    alphas = {"weibull": 0, "hazen": 0.5, "beard": 0.31, "chegodayev": 0.3, "blom": 3 / 8, "tukey": 1 / 3}
    alphas["gringorten"] = 0.44
    ranks = np.arange(1, 8)
    for name in POSITIONS:
        pair = (0, 1) if name == "california" else (alphas[name],) * 2
        assert plotting_position(ranks, 7, name) == pytest.approx(plotting_positions(ranks, *pair).data)


def test_the_characteristic_flows_are_the_quartiles_and_ten_days_from_each_end():
    assert pytest.approx((10, 365 / 4, 365 / 2, 365 * 3 / 4, 355), abs=0.51) == CHARACTERISTIC_DAYS
