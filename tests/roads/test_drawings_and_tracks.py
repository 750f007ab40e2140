import io
import zipfile

import numpy as np
import pytest
import shapely

from crossdrain import InputError
from crossdrain.files import dxf_shapes as reader
from designs import dxf, gpx, kml
from support import ROAD_Y, write_layer

EQUATOR_M = 6378137 * np.radians(0.01)
QUARTER = [(0, 0, np.tan(np.pi / 8)), (100, 100, 0)]  # anticlockwise round (0, 100)


def zipped(content):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("doc.kml", content)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("draw", "centre"),
    [
        (lambda model: model.add_lwpolyline(QUARTER, "xyb"), (0, 100)),
        (lambda model: model.add_polyline2d(QUARTER, "xyb"), (0, 100)),
        (lambda model: model.add_arc((0, 100), 100, 270, 0), (0, 100)),
        (lambda model: model.add_arc((30, 100), 100, 270, 0, dxfattribs={"extrusion": (0, 0, -1)}), (-30, 100)),
    ],
)
def test_arcs_keep_their_length_and_place(roads, draw, centre):
    (road,) = roads(dxf(draw), "road.dxf")
    assert road.chainage_m[-1] == pytest.approx(50 * np.pi, abs=0.001)
    assert np.hypot(*(road.point_at(np.linspace(0, 157, 99)) - centre).T) == pytest.approx(100, abs=0.001)


def plan(model):
    model.add_polyline3d([(500_000, 0, 5), (500_600, 0, 6)], dxfattribs={"layer": "CL west"})
    model.doc.blocks.new("east").add_line((0, 0, 6), (0, -200, 8))
    model.add_blockref("east", (500_600, 0), dxfattribs={"layer": "CL east", "rotation": 90, "yscale": 2})
    model.add_line((0, 0), (9000, 0), dxfattribs={"layer": "Frame"})
    place = model.new_geodata()
    place.dxf.coordinate_type = 2
    place.coordinate_system_definition = '<Alias id="32632" type="CoordinateSystem">'


def test_cad_layers_blocks_and_the_drawings_own_coordinate_system(roads):
    given = {"name": "road.dxf", "crs": "EPSG:32632", "road_crs": None}
    with pytest.raises(InputError, match=r"--alignment.* Frame \(9000\), CL west \(600\), CL east \(400\)"):
        roads(dxf(plan), **given)
    (road,) = roads(dxf(plan), **given, alignment="CL*")
    assert road.chainage_m == pytest.approx([0, 600, 1000])  # on the grid: the ground is 0.4 m longer
    assert road.height_m == pytest.approx([5, 6, 8])


@pytest.mark.parametrize(
    "draw",
    [
        lambda model: model.add_lwpolyline(QUARTER, "xyb", dxfattribs={"elevation": 17}),
        lambda model: model.add_line((0, 0, 17), (100, 0, 17)),
    ],
)
def test_one_elevation_is_no_grade_line(roads, feedback, draw):
    assert np.isnan(roads(dxf(draw), "road.dxf")[0].height_m).all()
    assert "no grade line" in feedback.warnings[0]


def test_nor_is_it_in_a_layer_unless_the_user_says_so(study, tmp_path):
    road = write_layer(tmp_path / "road.gpkg", [shapely.LineString([(x, ROAD_Y, 190) for x in (250, 500, 960)])])
    assert study(road=road).read("culverts").grade_from[0] != "road-z"
    assert study(road=road, road_z_unit="m").read("culverts").crest_elev_m[0] == 190


def test_blocks_that_multiply_or_hold_themselves_are_refused(roads, monkeypatch):
    def nested(model, last):
        for depth in range(12):
            block = model.doc.blocks.new(f"b{depth}")
            for _ in range(10):
                block.add_blockref(f"b{depth + 1}" if depth < 11 else last, (0, 0))
        model.doc.blocks.new("line").add_line((0, 0), (1, 0))
        model.add_blockref("b0", (0, 0))

    monkeypatch.setattr(reader, "MOST_PARTS", 5000)
    for last in ("line", "b0"):
        with pytest.raises(InputError, match="too many lines, or blocks inside blocks"):
            roads(dxf(lambda model, last=last: nested(model, last)), "road.dxf")


@pytest.mark.parametrize(
    ("name", "content", "heights"),
    [
        ("road.kml", kml("absolute"), [31, 35]),
        ("road.kmz", zipped(kml("absolute")), [31, 35]),
        ("road.kml", kml("clampToGround"), None),
        ("road.kml", kml("relativeToGround"), None),
        ("road.kmz", zipped(kml()), None),
        ("road.gpx", gpx("rte"), None),
        ("road.gpx", gpx("trk"), None),
    ],
    ids=range(7),
)
def test_only_absolute_altitudes_are_levels(roads, name, content, heights):
    (road,) = roads(content, name, "EPSG:4326", road_crs=None)
    assert road.chainage_m[-1] == pytest.approx(EQUATOR_M)
    assert road.height_m == pytest.approx(heights or [np.nan] * 2, nan_ok=True)


def test_a_layer_that_was_clamped_kml_has_no_levels(roads, tmp_path):
    layer = write_layer(tmp_path / "a.gpkg", [shapely.LineString([(0, 0, 3), (9, 0, 4)])], altitudeMode=[None])
    assert np.isnan(roads(layer.read_bytes(), "road.gpkg")[0].height_m).all()


def test_a_layer_whose_coordinate_system_is_overruled_is_named(roads, feedback, tmp_path):
    layer = write_layer(tmp_path / "a.gpkg", [shapely.LineString([(0, 0), (9, 0)])], crs=32632)
    roads(layer.read_bytes(), "road.gpkg", "EPSG:23032", road_crs="23032")
    assert "was read in ED50" in feedback.warnings[0]


@pytest.mark.parametrize("name", ["road.kml", "road.gpx"])
def test_a_garbled_coordinate_is_not_taken_for_zero(roads, name):
    with pytest.raises(InputError, match="is no longitude and latitude"):
        roads((kml() if "kml" in name else gpx("trk")).replace("10.01", "l0.01"), name, "EPSG:4326")
