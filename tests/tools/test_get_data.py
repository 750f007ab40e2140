import socket
import tomllib
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
import rasterio
from pyproj import Geod

import crossdrain
from crossdrain import InputError
from crossdrain.catalog.parameters import Source
from crossdrain.files.open_data import cache, services, web
from loopback import serving
from open_data import HALF_WIDTH, HEAD, RAIN, ROAD, height, road_at, tile, world, write_addresses
from support import IDF, ROOT

AFRICA, TENNESSEE = (-2, 30), (36, -84)


@pytest.fixture
def get(tmp_path, monkeypatch):
    """get-data against the test's own server, with nothing else within reach."""
    look_up = socket.getaddrinfo

    def loopback_only(host, *others, **more):
        assert host == "127.0.0.1"
        return look_up(host, *others, **more)

    monkeypatch.setattr(socket, "getaddrinfo", loopback_only)
    monkeypatch.setattr(web, "WAITS_S", (0, 0))
    monkeypatch.setenv("CROSSDRAIN_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "*")

    def run(server, place=AFRICA, **options):
        usual = {
            "road": road_at(*place),
            "addresses": write_addresses(tmp_path / "s.csv", server),
            "out": tmp_path / "out",
        }
        return crossdrain.run_tool("get-data", **usual | options)

    return run


def but(start, answer):
    return lambda request: answer(request) if request.path.startswith(start) else world(request)


def error_of_heights_m(result):
    with rasterio.open(result.outputs["dem"]) as dem:
        return np.abs(
            dem.read(1) - height(*(dem.transform @ np.meshgrid(*(np.arange(n) + 0.5 for n in dem.shape[::-1]))))
        )


def test_a_road_alone_gives_a_study_whose_catchment_is_whole(get, tmp_path):
    with serving(world) as server:
        result = get(server)
        assert server.sent < len(tile("fine", -2, 30))  # of two tiles
        assert {"/fine/S02E029.tif", "/fine/S02E030.tif", "/cover/S03E027.tif"} <= set(server.asked)
        assert not any(path.startswith(("/rain", "/3dep", "/coarse")) for path in server.asked)
        server.asked.clear()
        get(server, out=tmp_path / "again")
        assert server.asked == []
    assert error_of_heights_m(result).max() < 0.001
    assert any("no design rain" in warning for warning in result.warnings)
    assert all(f"By {name}" in Path(result.outputs["credits"]).read_text() for name in ("copernicus-30", "hysogs"))

    crossings = crossdrain.update(study=tmp_path / "out", idf=IDF, min_area_ha=1000, no_report=True).read()
    sides = 30 + HALF_WIDTH * np.array([-1, 1, 1, -1]), -2 + np.array([ROAD, ROAD, HEAD, HEAD])
    assert crossings.area_km2.tolist() == pytest.approx(
        [Geod(ellps="WGS84").polygon_area_perimeter(*sides)[0] / 1e6], rel=0.04
    )
    assert not {"incomplete_catchment", "cn_gaps"} & set(crossings["flags"][0].split(";"))


def test_a_divide_beyond_reach_is_named(get):
    with serving(world) as server:
        assert any("DEM's north edge" in warning for warning in get(server, reach_km=5).warnings)


def test_the_united_states_get_3dep_and_atlas_14_as_it_is_served(get):
    with serving(world) as server:
        result = get(server, TENNESSEE)
    assert {"/3dep/n37w084.tif", "/3dep/n37w085.tif", "/rain?lat=36.5000&lon=-84.0000"} <= set(server.asked)
    assert error_of_heights_m(result).max() < 0.001
    assert Path(result.outputs["idf"]).read_bytes() == RAIN
    assert tomllib.loads(Path(result.outputs["study"]).read_text())["inputs"]["idf"] == "open_data/atlas14.csv"


def test_over_the_border_copernicus_serves(get):
    with serving(but("/3dep", lambda request: request.reply(404))) as server:
        assert "By copernicus-30" in Path(get(server, TENNESSEE).outputs["credits"]).read_text()


@pytest.mark.parametrize("lacking", ["E029", "E030"])
def test_a_missing_tile_is_filled_from_the_coarser_set_without_a_seam(get, lacking):
    with serving(but(f"/fine/S02{lacking}", lambda request: request.reply(404))) as server:
        result = get(server)
    assert error_of_heights_m(result).max() < 4000 / 300  # the rise across one coarse cell
    assert any("90 m" in warning for warning in result.warnings)


def test_a_tile_that_no_set_has_is_named(get):
    with serving(but(("/fine/S02E029", "/coarse"), lambda request: request.reply(404))) as server:
        assert any("no tile north-east of -2°, 29°" in warning for warning in get(server).warnings)


def test_busy_servers_and_cut_connections_are_tried_again(get):
    tries = Counter()

    def unsteady(request):
        tries[key := (request.path, request.headers["Range"])] += 1
        return request.reply(503) if tries[key] == 1 else world(request, cut=tries[key] == 2)

    with serving(unsteady) as server:
        assert error_of_heights_m(get(server)).max() < 0.001


def cut_after_the_start(request):
    world(request, cut=not request.headers["Range"].startswith("bytes=0-"))


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (lambda request: request.reply(200, b"<html>Sign in</html>"), "no GeoTIFF"),
        (lambda request: request.reply(403), "answered 403"),
        (lambda request: request.reply(500), "answered 500"),
        (lambda request: request.send_file(b"II*\0" + b"\xff" * 999), "is damaged"),
        (lambda request: request.send_file(tile("fine", -2, 30)[:900_000]), "is damaged"),
        (cut_after_the_start, "failed or was cut"),
    ],
)
def test_a_failure_is_never_taken_for_sea_and_leaves_nothing_behind(get, tmp_path, answer, cause):
    with serving(but("/fine/S02E030", answer)) as server:
        with pytest.raises(InputError, match=f"S02E030.tif: .*{cause}"):
            get(server)
        assert not (tmp_path / "out").exists()
        server.answer = world
        assert error_of_heights_m(get(server)).max() < 0.001


def test_two_versions_of_a_tile_are_never_mixed(get):
    with serving(but("/fine", cut_after_the_start)) as server:
        with pytest.raises(InputError, match="was cut"):
            get(server, reach_km=2)
        server.answer = but("/fine/S02E030", lambda request: world(request, raised=7))
        with pytest.raises(InputError, match="has changed on the server"):
            get(server, reach_km=2)
        assert set(error_of_heights_m(get(server, reach_km=2)).round(2).ravel()) == {0, 7}


def test_a_server_that_knows_no_ranges_and_a_damaged_cache(get, tmp_path):
    def whole(request):
        del request.headers["Range"]
        world(request)

    with serving(whole) as server:
        get(server)
        for block in (tmp_path / "cache").glob("*/*/[0-9]*"):
            block.write_bytes(block.read_bytes()[:4] + bytes(block.stat().st_size - 4))
        assert error_of_heights_m(get(server)).max() < 0.001


def test_the_cache_is_kept_to_its_size(get, tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "MOST_BYTES", 1_000_000)
    with serving(world) as server:
        get(server)
    assert 0 < sum(file.stat().st_size for file in (tmp_path / "cache").glob("*/*/*")) <= 1_000_000 < server.sent


def test_the_other_data_can_fail_and_be_fetched_later_without_harm_to_the_users_work(get, tmp_path):
    options = tmp_path / "out" / "study.toml"
    with serving(but(("/soils", "/rain"), lambda request: request.reply(200, b"<Exception/>"))) as server:
        result = get(server, TENNESSEE)
        assert set(result.outputs) == {"out", "dem", "landcover", "credits", "study"}
        assert any("--soil-group" in warning for warning in result.warnings)
        options.write_text(options.read_text() + "rain_24h_mm = 120  # from the county\n")
        server.answer = world
        get(server, TENNESSEE)
        assert "# from the county" in options.read_text()
        assert set(tomllib.loads(options.read_text())["inputs"]) == {"road", "dem", "landcover", "cn_table", "soils"}
        Path(result.outputs["dem"]).write_bytes(b"my own")
        with pytest.raises(InputError, match=r"dem.tif: is not as get-data wrote it"):
            get(server, TENNESSEE)


def test_the_proxy_is_used(get, monkeypatch):
    with serving(world) as server, serving(world) as proxy:
        monkeypatch.setenv("http_proxy", proxy.url)
        monkeypatch.setenv("no_proxy", "")
        get(server)
    assert server.asked == []
    assert f"{server.url}/fine/S02E030.tif" in proxy.asked


def test_the_built_in_addresses_name_tiles_as_their_publishers_do():
    """Only the table is read."""
    known = services.read_services(Source(str(ROOT / "core" / "files" / "open_data" / "addresses.csv")))
    assert known.keys() == services.BLANKS.keys()
    assert known["copernicus-30"].tile_url(70, 18).endswith("/Copernicus_DSM_COG_10_N70_00_E018_00_DEM.tif")
    assert known["3dep"].tile_url(44, -96).endswith("/n44w096/USGS_13_n44w096.tif")
    assert known["worldcover"].tile_url(-54, 168).endswith("_v200_S54E168_Map.tif")


@pytest.mark.parametrize("row", ["3dep,file:///dem.tif", "3dep,http://127.0.0.1/{tile}", "srtm,http://127.0.0.1/"])
def test_a_wrong_table_of_addresses_is_refused(tmp_path, row):
    (tmp_path / "s.csv").write_text(f"name,address\n{row}\n")
    with pytest.raises(InputError, match="row 2"):
        services.read_services(Source(str(tmp_path / "s.csv")))


def test_the_credit_for_copernicus_is_that_for_adapted_data():
    built_in = services.read_services(Source(str(ROOT / "core" / "files" / "open_data" / "addresses.csv")))
    for size in (30, 90):
        assert f"Produced using Copernicus WorldDEM-{size}" in built_in[f"copernicus-{size}"].credit
        assert "do not incur any liability" in built_in[f"copernicus-{size}"].credit


def test_a_soil_map_without_dual_groups_is_warned_of(get):
    with serving(world) as server:
        result = get(server)
    with rasterio.open(result.outputs["soils"]) as soils:
        has_dual_groups = soils.read(1).max() > 4
    assert any("no dual groups" in warning for warning in result.warnings) != has_dual_groups
