"""A study from someone else makes no request, and writes nothing outside its folder."""

import re
from pathlib import Path

import pytest
import rasterio.shutil

import crossdrain
from crossdrain import InputError
from crossdrain.catalog.messages import Review
from crossdrain.feedback import Feedback
from crossdrain.files import addresses
from crossdrain.workbench.server import PanelServer
from loopback import serving
from support import write_text


@pytest.fixture
def server(valley_inputs, monkeypatch, tmp_path):
    """It serves the valley's DEM, to a user who has given no address yet."""
    monkeypatch.setattr(addresses, "_list_file", lambda: tmp_path / "known.txt")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    dem = Path(valley_inputs["dem"]).read_bytes()
    with serving(lambda request: request.send_file(dem) if request.path == "/dem.tif" else request.reply(404)) as found:
        yield found


def name_as(folder, option, value):
    options = folder.path / "study.toml"
    options.write_text(re.sub(rf"(?m)^{option} = .*", f'{option} = "{value}"', options.read_text()))


def vrt_of(dem, source, path):
    rasterio.shutil.copy(dem, path, driver="VRT")
    element = f'<SourceFilename relativeToVRT="0">{source}</SourceFilename>'
    return write_text(path, re.sub(r"<SourceFilename.*</SourceFilename>", element, path.read_text()))


@pytest.mark.parametrize("option", ["dem", "road", "idf"])
@pytest.mark.parametrize("prefix", ["", "/vsicurl/"])
def test_an_address_in_the_options_is_refused_by_name(valley, server, option, prefix):
    name_as(valley, option, f"{prefix}{server.url}/dem.tif")
    with pytest.raises(InputError, match=rf"{server.server_port}/dem\.tif.*--allow-remote"):
        valley.update()
    with pytest.raises(InputError, match="--allow-remote"):
        PanelServer().answer(valley.path, Review(), Feedback(), lambda _: None)
    assert server.asked == []


def test_an_address_inside_a_vrt_is_followed_only_once_it_is_allowed(valley, valley_inputs, server):
    inner = vrt_of(valley_inputs["dem"], f"/vsicurl/{server.url}/dem.tif", valley.path / "inner.vrt")
    vrt_of(valley_inputs["dem"], inner, valley.path / "outer.vrt")
    name_as(valley, "dem", "outer.vrt")
    area_km2 = valley.row(1).area_km2
    with pytest.raises(InputError, match=r"outer\.vrt.*--allow-remote"):
        valley.update()
    assert server.asked == []
    valley.update(allow_remote=True)
    assert "/dem.tif" in server.asked
    valley.update(min_area_ha=6)
    assert valley.row(1).area_km2 == area_km2


def test_an_address_that_this_user_gave_is_followed_later_too(study, valley_inputs, server, tmp_path):
    dem = vrt_of(valley_inputs["dem"], f"/vsicurl/{server.url}/dem.tif", tmp_path / "dem.vrt")
    first = study(dem=dem)
    assert crossdrain.update(study=first.outputs["out"], min_area_ha=6).read().area_km2[0] == first.read().area_km2[0]


@pytest.mark.parametrize(
    "name", ["crossdrain.gpkg", "study.toml", "report.html", "earlier", ".routing", "crossdrain.gpkg-wal"]
)
def test_nothing_is_written_through_a_link(valley, tmp_path, name):
    (outside := tmp_path / "outside").mkdir()
    link = valley.path / name
    if link.exists():
        link.rename(outside / name)
    elif "gpkg" not in name:
        (outside / name).mkdir()
    if name == "earlier":  # an edit that is no decision asks for a copy
        valley.write(valley.read("orders").assign(length_km=1.0), "orders")
    link.symlink_to(outside / name)

    def contents():
        return {path: path.read_bytes() for path in outside.rglob("*") if path.is_file()}

    before = contents()
    if name == ".routing":  # it only saves time, so it is left out
        valley.update(min_area_ha=6, road_fills="keep")
    else:
        with pytest.raises(InputError, match=rf"{re.escape(name)}: is a link"):
            valley.update(cn=80)
    assert contents() == before
