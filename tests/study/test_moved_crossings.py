"""After a move, there is one account of where the water goes."""

import numpy as np
import pytest
import shapely

from support import AXIS_X, ROAD_Y, V_AREA_KM2, centres, write_raster


def balance_km2(folder, number):
    return folder.read("water_balance").query("crossing_id == @number").area_km2.sum()


@pytest.fixture
def plain(study, folder_at, tmp_path):
    """A stream in a groove 1 m deep, on ground that falls to the south and a little to the east."""
    x, y = centres()
    groove = np.clip(1 - np.abs(x - AXIS_X) / 30, 0, None)
    funnel = 0.03 * np.abs(x - AXIS_X) * np.clip((y + 1100) / 300, 0, 1)
    heights = 200 - 0.03 * np.abs(y + 200) - 0.004 * x - groove + funnel
    return folder_at(study(dem=write_raster(tmp_path / "plain.tif", heights), min_area_ha=20).outputs["out"])


def test_a_stream_follows_its_crossing_where_a_diversion_can_be_dug(plain):
    before = plain.row(1)
    assert "no crossing" not in plain.decide(1, "moved", f"{AXIS_X + 300} {ROAD_Y}")
    after = plain.row(1)
    assert (after.led_by, after.stream_chainage_m, after.area_km2) == ("diversion", before.chainage_m, before.area_km2)
    assert "stream_diverted" in after["flags"]
    assert balance_km2(plain, 1) == pytest.approx(after.drained_km2, rel=0.01)
    assert "open" not in set(plain.read("water_balance").way)


def test_a_stream_does_not_follow_its_crossing_uphill(valley):
    said = valley.decide(1, "moved", f"{AXIS_X + 100} {ROAD_Y}")
    assert "No ditch or diversion can lead the stream there" in said
    assert valley.row(1).area_km2 < 0.1 * V_AREA_KM2
    assert valley.read("water_balance").query("way == 'open'").area_km2.sum() == pytest.approx(V_AREA_KM2, rel=0.05)


def test_a_relief_culvert_moved_beside_a_stream_takes_only_the_ditchs_water(sample):
    before = sample.read()
    relief = before.query("origin == 'sag'").iloc[0]
    streams = before.query("origin == 'stream'")
    stream = streams.loc[streams.distance(relief.geometry).idxmin()]
    place = shapely.LineString([stream.geometry, relief.geometry]).interpolate(90)
    sample.decide(int(relief.crossing_id), "moved", f"{place.x} {place.y}")
    moved = sample.row(relief.crossing_id)
    assert (moved.origin, sample.row(stream.crossing_id).area_km2) == ("sag", stream.area_km2)
    assert not moved.area_km2 > 0.2 * stream.area_km2
    assert set(sample.read("water_balance").crossing_id.dropna()) == set(sample.read().crossing_id)


def test_ground_that_is_in_two_flows_is_flagged(valley):
    valley.decide(None, "added", f"{AXIS_X + 25} {ROAD_Y}")
    valley.decide(None, "added", f"{AXIS_X + 25} {ROAD_Y}")
    assert any("counted_twice" in flags for flags in valley.read()["flags"])


def test_a_relief_culvert_with_a_typed_level_is_named_when_the_road_shifts(sample, tmp_path):
    relief = sample.read().query("origin == 'sag'").iloc[-1]
    number = int(relief.crossing_id)
    sample.type("culverts", number, inlet_invert_m=sample.row(number, "culverts").inlet_invert_m + 0.1)
    roads = sample.read("roads")
    shifted = tmp_path / "road.gpkg"
    roads[["geometry"]].set_geometry(roads.force_2d().translate(0, 60)).to_file(shifted)
    assert f"Crossing {number} has moved" in sample.update(road=shifted, no_report=True)
