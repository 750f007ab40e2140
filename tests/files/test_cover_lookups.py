"""Lookups that name classes of TR-55, the built-in ones, and the template."""

import numpy as np
import pandas as pd
import pytest
import shapely

import crossdrain
from crossdrain.runoff.cover import built_in_covers, tr55_classes
from support import valley, write_layer, write_raster, write_text


@pytest.fixture
def covered(study, tmp_path):
    """The valley's crossing, under one code of land cover on soil B."""

    def run(lookup, code=1, **options):
        landcover = write_raster(tmp_path / "cover.tif", np.full(valley().shape, code, np.int16))
        table = write_text(tmp_path / "lookup.csv", lookup) if "\n" in lookup else lookup
        return study(cn=None, landcover=landcover, cn_table=table, soil_group="B", **options).read().iloc[0]

    return run


@pytest.mark.parametrize(
    ("lookup", "cn"),
    [
        ('code,tr55_class\n1,"Pasture, good"\n', 61),  # TR-55, example 2-1
        ("code,class\n1,residential 1/2 acre\n", 70),  # example 2-2
        ("code,class,treatment,condition\n1,row crops,contoured,good\n", 75),
        ("code,tr55_class,A,B,C,D\n1,meadow,,64,,\n", 64),
        ("code,class,A,B,C,D\n1,my own words,50,66,70,80\n", 66),
    ],
)
def test_a_class_stands_for_four_numbers(covered, lookup, cn):
    assert covered(lookup).cn == cn


def test_a_class_without_its_condition_is_refused_with_the_choices(covered):
    with pytest.raises(crossdrain.InputError, match=r"row 2.*woods, poor; woods, fair; woods, good"):
        covered("code,tr55_class\n1,woods\n")


def test_curve_numbers_grow_from_soil_a_to_d_and_from_good_to_poor():
    classes = tr55_classes()
    assert len(classes) == 81 + 3
    for name, each in classes.items():
        assert list(filter(None, each.cn)) == sorted(filter(None, each.cn))
        if name.endswith("good"):
            poor = classes[name.replace("good", "poor")]
            assert all(better < worse for better, worse in zip(each.cn[1:], poor.cn[1:], strict=True))


@pytest.mark.parametrize(("scheme", "woods"), [("corine", 311), ("corine", 23), ("esri", 2), ("dynamic-world", 1)])
def test_the_built_in_lookups_know_their_woods_and_every_soil(covered, scheme, woods):
    crossing = covered(scheme, woods)
    assert (crossing.cn, crossing.retardance) == (60, 0.6)
    assert all(all(cover.cn) for cover in built_in_covers(scheme).values())


def test_roughness_follows_the_cover_even_if_the_lookup_has_only_numbers(covered):
    town, woods = (covered(f"code,A,B,C,D\n1,{numbers}\n") for numbers in ("77,85,90,92", "36,60,73,79"))
    # Two thirds paving at 0.02, and the rest grass at 0.4.
    assert (town.retardance, woods.retardance, woods.sheet_roughness) == (0.15, 0.6, 0.4)
    assert town.t_kerby_min / woods.t_kerby_min == pytest.approx((0.15 / 0.6) ** 0.467)
    assert covered("code,A,B,C,D,kerby_n\n1,77,85,90,92,0.3\n").retardance == 0.3
    assert covered("code,A,B,C,D\n1,77,85,90,92\n", hydrology="0.1").retardance == 0.4


def test_the_template_holds_the_maps_codes_and_serves_once_filled_in(covered, tmp_path):
    landcover = write_raster(tmp_path / "map.tif", np.array([[10, 10, 7], [10, 0, 0], [0, 0, 0]], np.uint8), nodata=0)
    paths = {"out": tmp_path / "new.csv", "out_classes": tmp_path / "classes.csv"}
    result = crossdrain.run_tool("cover-lookup", landcover=landcover, cn_table="worldcover", **paths)
    lookup = result.read("out")
    assert lookup[["code", "share_pct"]].to_numpy().tolist() == [[7, 25], [10, 75]]
    assert (pd.isna(lookup.tr55_class[0]), lookup.tr55_class[1]) == (True, "woods, fair")
    lookup.loc[0, "tr55_class"] = result.read("out_classes").query("B == 58 and A == 30").tr55_class.iloc[0]
    assert [covered(lookup.to_csv(index=False), code).cn for code in (7, 10)] == [58, 60]


def test_the_template_of_polygons_keeps_their_words_as_text(tmp_path):
    landcover = write_layer(
        tmp_path / "use.gpkg", [shapely.box(0, 0, 1, 1), shapely.box(1, 0, 4, 1)], use=["=1+1", "les"]
    )
    lookup = crossdrain.run_tool("cover-lookup", landcover=landcover, out=tmp_path / "new.csv").read("out")
    assert lookup[["code", "share_pct"]].to_numpy().tolist() == [["'=1+1", 25], ["LES", 75]]
