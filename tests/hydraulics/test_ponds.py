"""Neighbouring ponds are solved together, and a culvert passes only if the road stays dry along its pond."""

from math import inf
from pathlib import Path

import numpy as np
import pytest
import shapely
from scipy import ndimage

import crossdrain
from crossdrain.hydraulics.spills import Basin, Saddle, balanced
from support import centres, write_layer, write_raster, write_text

X, Y = centres(10, (1200, 900))
ROAD = shapely.LineString([(100, -700), (1100, -700)])
NO_ROAD = np.array([inf]), np.array([1.0])


def orifice(invert_m, size):
    return lambda flow_m3s: invert_m + (flow_m3s / size) ** 2


def test_a_free_spill_is_that_of_a_broad_crested_weir():
    """With 0.5 m over a crest 4 m long, 1.7 L H^1.5 is 2.404 m³/s. The barrel then passes 3."""
    basin = Basin(5.404, lambda flow_m3s: 10 + 0.75 * flow_m3s, *NO_ROAD)
    levels_m, spills_m3s = balanced([basin], [Saddle(0, None, 11.75, 4, 0)])
    assert (levels_m[0], spills_m3s[0]) == pytest.approx((12.25, 2.404), abs=0.001)


def test_two_ponds_over_a_low_saddle_stand_at_one_level():
    basins = [Basin(flow_m3s, lambda passed_m3s: 10 + passed_m3s, *NO_ROAD) for flow_m3s in (5, 1)]
    levels_m, spills_m3s = balanced(basins, [Saddle(0, 1, 10.2, 30, 10)])
    assert (*levels_m, *spills_m3s) == pytest.approx((13, 13, 2), abs=0.01)


@pytest.mark.parametrize("seed", range(30))
def test_each_ponds_flows_balance(seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(2, 8)
    inverts_m, sizes, flows_m3s = rng.uniform(0, 2, count), rng.uniform(1, 6, count), rng.uniform(0.5, 12, count)
    basins = [
        Basin(flow_m3s, orifice(invert_m, size), np.array([rng.uniform(3, 5)]), np.array([20.0]))
        for invert_m, size, flow_m3s in zip(inverts_m, sizes, flows_m3s, strict=True)
    ]
    saddles = [Saddle(at, at + 1, rng.uniform(2, 3.5), 1, rng.uniform(2, 20)) for at in range(count - 1)]
    levels_m, spills_m3s = balanced(basins, saddles)
    for at, (basin, level_m) in enumerate(zip(basins, levels_m, strict=True)):
        gained_m3s = ([0, *spills_m3s][at]) - [*spills_m3s, 0][at]
        passed_m3s = sizes[at] * (level_m - inverts_m[at]) ** 0.5 + basin.over_road_m3s(level_m)
        assert passed_m3s == pytest.approx(basin.flow_m3s + gained_m3s, rel=0.01)
    for saddle, spill_m3s in zip(saddles, spills_m3s, strict=True):
        one_m, other_m = levels_m[saddle.one], levels_m[saddle.other]
        slack_m = 0.005  # a drowned weir's flow changes steeply with the levels
        assert (
            saddle.flow_m3s(one_m - slack_m, other_m) - 0.01
            <= spill_m3s
            <= saddle.flow_m3s(one_m + slack_m, other_m) + 0.01
        )


@pytest.fixture
def two_valleys(study, tmp_path):
    """Streams meet the road at chainages 250 and 750, at 100 and 99 m. The ridge between them is at 100.6 m."""

    def run(criteria="", **options):
        along = np.interp(X, (0, 350, 600, 850, 1200), (108, 100, 100.6, 99, 108))
        upstream = np.interp(X, (0, 350, 600, 850, 1200), (1, 0, 1, 0, 1)) * np.clip(Y + 680, 0, None) * 0.03
        dem = write_raster(tmp_path / "dem.tif", along + 0.05 * (200 - np.abs(Y + 100) + 400) + upstream)
        grade = write_text(
            tmp_path / "grade.csv", "chainage_m,elev_m\n0,106\n250,104\n600,101.2\n750,101.2\n1000,106\n"
        )
        rules = write_text(tmp_path / "rules.toml", f"[limits]\n{criteria}")
        road = write_layer(tmp_path / "road.gpkg", [ROAD])
        return study(dem=dem, road=road, profile=grade, criteria=rules, no_ditches=True, **options)

    return run


def typed(result, crossing, field, value):
    return crossdrain.decide(study=result.outputs["out"], crossing=crossing, field=field, value=value)


def test_a_block_keeps_the_flood_at_its_crossing_and_is_priced(two_valleys):
    result = two_valleys('check_freeboard_m = "none"', no_report=False)
    upper = result.read("culverts").iloc[0]
    block = result.read("ditch_blocks").query("crossing_id == 1").iloc[0]
    assert (upper.failing, upper.spill_m3s, upper.pond_elev_m) == (None, 0, pytest.approx(upper.headwater_elev_m))
    assert 250 < block.chainage_m < 750
    assert (block.crest_elev_m >= upper.headwater_elev_m, 0 < block.height_m <= 1.5, block.cost > 0) == (True,) * 3
    assert (block.side, block.geometry.y > -700) == ("left", True)
    assert "ditch_block" in upper["flags"]
    assert "Ponds and ditch blocks" in Path(result.outputs["report"]).read_text("utf-8")


def test_a_culvert_whose_pond_floods_the_road_at_the_next_crossing_fails(two_valleys):
    result = typed(two_valleys("max_block_m = 0\nmax_hw_d = 5\n"), 2, "culvert", "1.2 m pipe")
    upper, lower = typed(result, 1, "culvert", "1.2 m pipe").read("culverts").itertuples()
    assert (upper.spills_to_id, upper.spill_m3s > 0, upper.pond_elev_m < upper.headwater_elev_m) == (2, True, True)
    assert lower.pond_elev_m > lower.headwater_elev_m
    assert "freeboard" in upper.failing
    assert {"pond_spills", "low_road_in_pond"} <= set(upper.flags.split(";"))


def test_the_highest_allowed_headwater_is_kept_or_the_culvert_fails(study):
    result = study()
    before = result.read("culverts").iloc[0]
    limit_m = round(before.headwater_elev_m - 0.3, 2)
    lowered = typed(result, 1, "max_headwater_elev_m", limit_m).read("culverts").iloc[0]
    assert (lowered.headwater_elev_m <= limit_m, lowered.failing) == (True, None)
    assert 0 < lowered.afflux_m < before.afflux_m
    assert "headwater_level" in typed(result, 1, "culvert", before.culvert).read("culverts").failing[0]


@pytest.mark.parametrize("seed", range(6))
def test_no_passing_culvert_has_water_over_the_road_anywhere_along_its_pond(study, tmp_path, seed):
    """The water is let run along the stored ground from each inlet, until the ground or a block stops it."""
    rng = np.random.default_rng(seed)
    hills = ndimage.gaussian_filter(rng.normal(size=X.shape), 6)
    dem = write_raster(tmp_path / "dem.tif", 100 + 0.03 * (Y + 700) + 1.2 * hills / hills.std())
    points = "".join(f"{at},{102.3 + rng.uniform(-1, 1):.2f}\n" for at in range(0, 1001, 200))
    grade = write_text(tmp_path / "grade.csv", f"chainage_m,elev_m\n{points}")
    result = study(dem=dem, road=write_layer(tmp_path / "road.gpkg", [ROAD]), profile=grade, min_area_ha=2)
    levels, line = result.read("road_levels"), result.read("grade_lines")
    along_m = levels.chainage_m.to_numpy()
    road_m = np.interp(along_m, line.chainage_m, line.grade_elev_m)
    barrier_m = np.minimum(levels.ground_elev_m + 5 * levels.cross_slope.abs(), road_m - 0.6).to_numpy(copy=True)
    for block in result.read("ditch_blocks").itertuples() if "ditch_blocks" in result.outputs else ():
        barrier_m[np.abs(along_m - block.chainage_m).argmin()] = block.crest_elev_m
    crossings = result.read().set_index("crossing_id")
    passing = result.read("culverts").query("failing.isna() and spill_m3s == 0")
    assert len(passing)
    for culvert in passing.itertuples():
        at = np.abs(along_m - crossings.chainage_m[culvert.crossing_id]).argmin()
        is_wet = barrier_m < culvert.pond_elev_m - 0.02
        is_wet[at] = True
        ponds, _ = ndimage.label(is_wet)
        assert road_m[ponds == ponds[at]].min() > culvert.pond_elev_m, culvert.crossing_id
