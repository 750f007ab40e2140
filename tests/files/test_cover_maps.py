"""Land cover and soils over the valley V, whose catchment is x 200 to 1,010 and y -200 to -1,200."""

import numpy as np
import pytest
import shapely
from affine import Affine
from pyproj import Transformer
from shapely import box

from crossdrain import InputError
from support import LOCAL, V_ROAD, centres, write_layer, write_raster, write_text

X, Y = centres()
UPPER, LOWER, ALL = box(0, -700, 1210, 0), box(0, -1500, 1210, -700), box(0, -1500, 1210, 0)
LOOKUP = "code,name,A,B,C,D,runoff_c\n1,wood,30,55,70,77,0.2\n2,crop,67,78,85,89,0.5\nOP,arable,67,78,85,89,0.5\n"


@pytest.fixture
def weigh(study, tmp_path):
    cover = write_raster(tmp_path / "cover.tif", np.where(Y > -700, 1, 2).astype(np.uint8))
    inputs = {"cn": None, "landcover": cover, "cn_table": write_text(tmp_path / "lookup.csv", LOOKUP)}
    return lambda **changes: next(study(**{**inputs, **changes}).read().itertuples())


def test_cover_on_one_soil_and_the_lookups_runoff_coefficient(weigh):
    crossing = weigh(soil_group="b")
    assert (crossing.cn, crossing.runoff_c) == pytest.approx(((55 + 78) / 2, 0.35))
    assert "c_from_cn" not in crossing.flags


@pytest.mark.parametrize(("scheme", "codes", "cn"), [("worldcover", (10, 50), (73 + 94) / 2), ("nlcd", (41, 82), 80)])
def test_built_in_lookups(weigh, tmp_path, scheme, codes, cn):
    cover = write_raster(tmp_path / "codes.tif", np.where(Y > -700, *codes).astype(np.uint8))
    assert weigh(landcover=cover, cn_table=scheme, soil_group="C").cn == pytest.approx(cn)


def test_road_soils_and_cover_each_in_another_system(weigh, tmp_path):
    to_degrees = Transformer.from_crs(LOCAL, 4326, always_xy=True)
    (left, right), (top, bottom) = to_degrees.transform([0, 1210], [0, -1500])
    grid = Affine((right - left) / 121, 0, left, 0, (bottom - top) / 150, top)
    crossing = weigh(
        landcover=write_raster(
            tmp_path / "ll.tif", np.where(Y > -700, 1, 2).astype(np.uint8), crs=4326, transform=grid
        ),
        soils=write_layer(
            tmp_path / "soils.shp", [box(0, -1500, 605, 0), box(605, -1500, 1210, 0)], 32632, hsg=["A", "C"]
        ),
        road=write_layer(tmp_path / "road.geojson", [V_ROAD], 3857),
    )
    assert (crossing.cn, crossing.area_km2) == pytest.approx(((30 + 70 + 67 + 85) / 4, 0.81), rel=1e-3)


@pytest.mark.parametrize(("drained", "upper"), [(False, 77), (True, 30)])
def test_dual_and_untidy_soil_groups(weigh, tmp_path, drained, upper):
    polygons = write_layer(tmp_path / "soils.gpkg", [UPPER, LOWER], hsg=["A/D", " c"], note=["x", "y"])
    raster = write_raster(tmp_path / "soils.tif", np.where(Y > -700, 11, 3).astype(np.uint8))
    assert weigh(soils=polygons, soil_field="HSG", drained=drained).cn == pytest.approx((upper + 85) / 2, rel=1e-3)
    assert weigh(soils=raster, drained=drained).cn == pytest.approx((upper + 85) / 2)


def test_a_soil_raster_with_a_code_to_group_table(weigh, tmp_path):
    raster = write_raster(tmp_path / "soils.tif", np.where(Y > -700, 106, 1).astype(np.int16))
    table = write_text(tmp_path / "groups.csv", "SOIL_ID,SNAM,HYDGRP\n106,LVh,B\n1,ACh,D\n")
    assert weigh(soils=raster, soil_table=table).cn == pytest.approx((55 + 89) / 2)


def test_gaps_are_left_out_and_named(weigh, tmp_path):
    cover = np.select([Y > -400, Y > -500], [0, 9], 2).astype(np.uint8)
    soils = write_layer(tmp_path / "soils.gpkg", [box(0, -1100, 1210, 0), box(0, -1500, 1210, -1100)], hsg=["B", None])
    crossing = weigh(landcover=write_raster(tmp_path / "gaps.tif", cover, nodata=0), soils=soils)
    assert (crossing.cn, crossing.cn_coverage) == pytest.approx((78, 0.6))
    assert set(crossing.cn_missing.split("; ")) == {"no land cover", "cover 9", "no soil"}
    assert "cn_gaps" in crossing.flags


def test_a_map_that_misses_a_fifth_without_declaring_nodata(weigh, tmp_path):
    cover = write_raster(tmp_path / "short.tif", np.full((100, 121), 2, np.uint8))
    crossing = weigh(landcover=cover, soil_group="B")
    assert (crossing.cn, crossing.cn_coverage, crossing.cn_missing) == (
        pytest.approx(78),
        pytest.approx(0.8),
        "no land cover",
    )


def test_bow_ties_and_overlaps_count_once_and_codes_may_be_text(weigh, tmp_path):
    bow_tie = shapely.Polygon([(200, -200), (1010, -1200), (1010, -200), (200, -1200)])
    cover = write_layer(tmp_path / "use.gpkg", [bow_tie, ALL, bow_tie], use=["op ", "1", "OP"])
    crossing = weigh(landcover=cover, soil_group="B")
    assert (crossing.cn, crossing.cn_coverage) == pytest.approx(((55 + 78) / 2, 1), rel=1e-3)


def test_a_curve_number_raster_ignores_impossible_values(study, tmp_path):
    values = np.select([Y > -400, Y > -800], [0, 60.25], 80.5).astype(np.float32)
    (crossing,) = study(cn=None, cn_raster=write_raster(tmp_path / "cn.tif", values)).read().itertuples()
    assert (crossing.cn, crossing.cn_missing) == (pytest.approx(70.375), "value 0")


def test_a_lookup_that_matches_nothing_is_an_error(weigh):
    with pytest.raises(InputError, match=r"cover.tif: gives no catchment a curve number \(cover \d; cover \d\)"):
        weigh(cn_table="nlcd", soil_group="B")


def test_soils_that_name_no_group_are_refused_though_paving_needs_none(study, tmp_path):
    cover = write_raster(tmp_path / "cover.tif", np.where(Y > -300, 70, 40).astype(np.uint8))
    soils = write_layer(tmp_path / "soils.gpkg", [ALL], texture=["loam"])
    with pytest.raises(InputError, match=r"soils.gpkg: gives no catchment a soil group A to D \(soil LOAM\)"):
        study(cn=None, landcover=cover, cn_table="worldcover", soils=soils)


def test_soil_codes_5_to_7_are_dual_groups_aloud(study, tmp_path):
    cover = write_raster(tmp_path / "cover.tif", np.ones(X.shape, np.uint8))
    soils = write_raster(tmp_path / "soils.tif", np.where(Y > -700, 2, 7).astype(np.uint8))
    inputs = {"cn": None, "landcover": cover, "cn_table": write_text(tmp_path / "lookup.csv", LOOKUP), "soils": soils}
    result = study(**inputs)
    assert result.read().cn[0] == pytest.approx((55 + 77) / 2)
    assert any("5, 6 and 7 as A/D, B/D and C/D" in warning for warning in result.warnings)
    assert study(**inputs, drained=True).read().cn[0] == pytest.approx((55 + 70) / 2)


def test_a_map_unit_has_the_group_that_its_components_give_most(weigh, tmp_path):
    """In the first unit two components of B outweigh one of A. In the second, water does not count and D wins a tie."""
    components = "comppct_r,hydgrp,mukey\n40,A,71\n30,B,71\n30,B,71\n50,,72\n25,D,72\n25,A,72\n"
    keys = write_raster(tmp_path / "keys.tif", np.where(Y > -700, 71, 72).astype(np.uint32))
    crossing = weigh(soils=keys, soil_table=write_text(tmp_path / "component.csv", components))
    assert crossing.cn == pytest.approx((55 + 89) / 2)
