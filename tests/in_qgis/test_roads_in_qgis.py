import base64
import shutil
import tomllib

import numpy as np
import pytest
import shapely

from designs import EQUATION, LOCAL_CRS, alignment, dxf, landxml, surface
from loopback import serving
from open_data import road_at, world, write_addresses
from support import ROAD_Y, write_layer, write_text
from surveys import write_cloud

pytestmark = pytest.mark.qgis


def test_design_files_reach_the_engine_as_they_are(qgis, valley_inputs, tmp_path):
    def plan(model):
        model.add_line((250, ROAD_Y), (960, ROAD_Y), dxfattribs={"layer": "CL"})
        model.add_line((250, -900), (960, -900), dxfattribs={"layer": "Fence"})

    (tiles := tmp_path / "tiles").mkdir()
    shutil.copy(valley_inputs["dem"], tiles)
    found = qgis.scenario(
        "roads.design_files",
        study=valley_inputs | {"no_report": True},
        crs=LOCAL_CRS,
        landxml=write_text(tmp_path / "road.xml", landxml(alignment(more=EQUATION))),
        drawing=write_text(tmp_path / "road.dxf", dxf(plan)),
        surface=write_text(tmp_path / "s.xml", landxml(more=surface([(5, 5, 1), (9, 5, 2), (9, 9, 3)], ["1 2 3"]))),
        tiles=tiles,
        out=tmp_path / "s.tif",
    )
    assert (found["landxml"], found["dxf"], found["dxf layer"]) == (["5+255.0"], ["0+355.0"], ["0+355.0"])
    assert found["tiles"] == found["landxml"]
    assert all("Design files (*.xml" in each for each in found["filters"])
    assert (tmp_path / "s.tif").exists()


def test_surveys_come_as_layers_and_as_files(qgis, tmp_path):
    lines = [shapely.LineString([(0, y), (100, y)]) for y in (0, 20, 30, 40)]
    points = np.array([(0, 0, 50), (100, 0, 50), (0, 100, 50), (100, 100, 50)])
    highest = qgis.scenario(
        "roads.surveys",
        contours=write_layer(tmp_path / "contours.shp", lines, ELEV=[100, 101, 999, 102]),
        spots=write_layer(tmp_path / "spots.gpkg", [shapely.Point(45, 15, 104)]),
        cloud=write_cloud(tmp_path / "cloud.laz", points),
        grid=write_text(tmp_path / "grid.xyz", "0 9 70\n9 9 70\n0 0 70\n9 0 70\n"),
        out=tmp_path,
    )
    assert highest == pytest.approx([104, 50, 70], abs=0.01)


def test_open_data_come_through_qgiss_proxy(qgis, tmp_path, monkeypatch):
    def signed_in(request):
        is_known = request.headers["Proxy-Authorization"] == f"Basic {base64.b64encode(b'zoe:p@ss').decode()}"
        return world(request) if is_known else request.reply(407)

    monkeypatch.setenv("CROSSDRAIN_CACHE", str(tmp_path / "cache"))
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    road_at(-2, 30).to_file(tmp_path / "road.shp")
    with serving(world) as server, serving(signed_in) as proxy:
        settings = {"proxyEnabled": True, "proxyType": "HttpProxy", "proxyUser": "zoe", "proxyPassword": "p@ss"}
        layers = (
            type(qgis)
            .with_plugin(tmp_path, qgis.engine)
            .scenario(  # a profile of its own, for these settings
                "roads.open_data",
                road=tmp_path / "road.shp",
                addresses=write_addresses(tmp_path / "addresses.csv", server),
                out=tmp_path / "out",
                proxy=settings | {"proxyHost": "127.0.0.1", "proxyPort": proxy.server_port},
            )
        )
    assert server.asked == []
    assert layers == ["DEM", "Land cover", "Soil groups"]
    assert tomllib.loads((tmp_path / "out" / "study.toml").read_text())["inputs"]["road"] == "../road.shp"
