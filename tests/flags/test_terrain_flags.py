"""The flags of catchments, curve numbers and ditches, on the valley and variants of it."""

import shutil

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import crossdrain
from support import AXIS_X, IDF, ROAD_Y, centres, valley, write_layer, write_raster

OUTLET = shapely.Point(AXIS_X, ROAD_Y)
# Both ends bend up the valley, so that the side slopes drain to the road's right ditches.
BENT_ROAD = shapely.LineString([(250, ROAD_Y + 100), OUTLET, (960, ROAD_Y + 100)])


@pytest.fixture(scope="module")
def delineate(tmp_path_factory):
    """Run the catchments step on these heights, for named points."""

    def run(heights, points, **options):
        folder = tmp_path_factory.mktemp("catchments")
        dem = write_raster(folder / "dem.tif", heights)
        crossings = write_layer(folder / "points.gpkg", points.values(), name=list(points))
        return crossdrain.run_tool("catchments", dem=dem, crossings=crossings, out=folder / "out.gpkg", **options)

    return run


def by_name(result):
    return result.read().set_index("name")


@pytest.fixture(scope="module")
def catchments(delineate):
    """The side slopes drain in strips one cell wide, which gather less than the 1.5 ha at which a stream begins."""
    points = {"stream": OUTLET, "under the ridge": shapely.Point(255, -705), "low slope": shapely.Point(505, -905)}
    return delineate(valley(), points)


def test_a_point_on_a_hillside_has_no_stream_near_it_or_in_its_catchment(catchments, flagged):
    assert flagged(by_name(catchments), "no_stream_near") == {"under the ridge", "low slope"}
    assert flagged(by_name(catchments), "below_stream_threshold") == {"under the ridge", "low slope"}


def test_a_catchment_of_under_25_cells_is_flagged(catchments, flagged):
    crossings = by_name(catchments)
    cells = crossings.area_km2 * 1e6 / 10**2
    assert cells["under the ridge"] < 25 < cells["low slope"]
    assert flagged(crossings, "few_cells") == {"under the ridge"}


def test_horton_ratios_from_two_orders_are_flagged(delineate, catchments, flagged):
    """If a stream begins at 0.3 ha, each strip of the side slopes is one, and the valley's stream is of order 2."""
    two_orders = delineate(valley(), {"stream": OUTLET}, stream_threshold_ha=0.3)
    assert two_orders.read("orders").order.tolist() == [1, 2]
    assert flagged(by_name(two_orders), "horton_two_orders") == {"stream"}
    assert flagged(by_name(catchments), "horton_two_orders") == set()


@pytest.mark.parametrize("heights", [valley().astype(np.uint8), 30 * valley()], ids=["8-bit", "steeper than land"])
def test_a_dem_that_may_not_hold_metres_is_doubtful_until_its_unit_is_given(delineate, flagged, heights):
    assert flagged(by_name(delineate(heights, {"stream": OUTLET})), "doubtful_dem") == {"stream"}
    assert flagged(by_name(delineate(heights, {"stream": OUTLET}, z_unit="m")), "doubtful_dem") == set()


def test_an_undeclared_border_of_zeros_is_flagged(delineate, catchments, flagged):
    bordered = np.pad(valley()[5:-5, 5:-5], 5)
    assert flagged(by_name(delineate(bordered, {"stream": OUTLET})), "zero_border") == {"stream"}
    assert flagged(by_name(catchments), "zero_border") == set()


def test_a_catchment_outside_the_map_of_curve_numbers_has_none(catchments, flagged, tmp_path):
    x, _ = centres()
    east_only = write_raster(tmp_path / "cn.tif", np.where(x > 350, 70, 0).astype(np.uint8), nodata=0)
    result = crossdrain.run_tool(
        "curve-number", crossings=catchments.outputs["crossings"], cn_raster=east_only, out=tmp_path / "cn.gpkg"
    )
    crossings = by_name(result)
    assert flagged(crossings, "no_cn") == {"under the ridge"}
    assert crossings.cn.dropna().to_dict() == pytest.approx({"stream": 70, "low slope": 70})


@pytest.fixture(scope="module")
def road(tmp_path_factory):
    """Return the paths of the DEM, and of the results of the first two steps for the bent road."""
    folder = tmp_path_factory.mktemp("road")
    dem = write_raster(folder / "dem.tif", valley())
    line = write_layer(folder / "road.gpkg", [BENT_ROAD])
    crossdrain.run_tool("crossings", dem=dem, road=line, out=folder / "crossings.gpkg")
    crossdrain.run_tool("catchments", dem=dem, crossings=folder / "crossings.gpkg", out=folder / "catchments.gpkg")
    return {"dem": dem, "crossings": folder / "crossings.gpkg", "catchments": folder / "catchments.gpkg"}


def test_an_area_that_differs_from_that_of_the_crossings_step_is_flagged(road, flagged, tmp_path):
    _, y = centres()
    shorter = write_raster(tmp_path / "dem.tif", np.where(y > -400, np.nan, valley()))
    changed = crossdrain.run_tool("catchments", dem=shorter, crossings=road["crossings"], out=tmp_path / "other.gpkg")
    same = crossdrain.run_tool("catchments", dem=road["dem"], crossings=road["crossings"], out=tmp_path / "same.gpkg")
    assert flagged(changed.read(), "area_changed") == {0}
    assert flagged(same.read(), "area_changed") == set()


@pytest.fixture(scope="module")
def ditches(road, tmp_path_factory):
    def run(crossings=road["catchments"], **options):
        out = tmp_path_factory.mktemp("ditches") / "out.gpkg"
        result = crossdrain.run_tool("ditches", dem=road["dem"], crossings=crossings, idf=IDF, out=out, **options)
        return result.read("ditches")

    return run


@pytest.fixture(scope="module")
def usual_ditches(ditches):
    return ditches(runoff_coefficient=0.5)


def test_a_ditch_with_over_60_cm_of_water_is_flagged(ditches, usual_ditches, flagged):
    slots = ditches(runoff_coefficient=0.5, ditch_bed_m=0, ditch_side_slope=0.1)
    deep = set(slots.index[slots.depth_m > 0.6])
    assert deep
    assert flagged(slots, "deep_ditch") == deep
    assert flagged(usual_ditches, "deep_ditch") == set()


def test_a_ditch_is_flagged_if_no_lining_stands_its_shear(ditches, usual_ditches, flagged):
    soil_only = pd.DataFrame({"lining": ["bare soil"], "manning_n": [0.02], "max_shear_pa": [3.5]})
    unlined = ditches(runoff_coefficient=0.5, linings=soil_only)
    assert unlined.shear_pa.min() > 3.5
    assert flagged(unlined, "no_lining") == set(unlined.index)
    assert flagged(usual_ditches, "no_lining") == set()


def test_a_ditch_has_no_flow_where_the_ground_has_no_runoff_coefficient(
    road, ditches, usual_ditches, flagged, tmp_path
):
    edited = shutil.copy(road["catchments"], tmp_path / "edited.gpkg")
    gpd.read_file(edited, layer="crossings").assign(runoff_c=np.nan).to_file(edited, layer="crossings")
    found = ditches(edited)
    taking_ground = set(found.index[found.side == "right"])
    assert taking_ground
    assert flagged(found, "no_ditch_flow") == taking_ground
    assert set(found.index[found.flow_m3s.isna()]) == taking_ground  # the others take only the road's water
    assert flagged(usual_ditches, "no_ditch_flow") == set()


def test_a_ditch_that_falls_under_3_in_1000_is_flagged(ditches, flagged):
    """The road lies in a cutting, so its side ditches follow the grade: 0.2 % down to the stream, then 0.4 % up."""
    half_m = BENT_ROAD.length / 2
    levels_m = [179 + 0.002 * half_m, 179, 179 + 0.004 * half_m]
    profile = pd.DataFrame({"chainage_m": [0, half_m, 2 * half_m], "elev_m": levels_m})
    sides = ditches(runoff_coefficient=0.5, profile=profile).query("kind == 'side'")
    before_the_stream = set(sides.index[sides.start_m < half_m])
    assert (len(before_the_stream), len(sides)) == (2, 4)
    assert flagged(sides, "flat_ditch") == before_the_stream


@pytest.mark.parametrize(("ridge_y", "is_cut_off"), [(-1050, False), (0, True)], ids=["ridge", "no ridge"])
def test_a_hillside_drains_to_relief_culverts_whose_area_may_be_cut_off(study, flagged, tmp_path, ridge_y, is_cut_off):
    """Without a ridge above the road, the hillside rises to the edge of the DEM."""
    x, y = centres()
    dem = write_raster(tmp_path / "hill.tif", 400 - 0.1 * np.abs(y - ridge_y) + 0.01 * np.abs(x - AXIS_X))
    crossings = study(dem=dem, min_area_ha=5, return_periods=[25]).read()
    assert len(crossings)
    assert flagged(crossings, "relief_culvert") == set(crossings.index)
    assert flagged(crossings, "ditch_area_cut_off") == (set(crossings.index) if is_cut_off else set())
