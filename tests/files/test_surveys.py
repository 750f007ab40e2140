"""Surveys in each kind of file give the ground that they were taken from."""

import gzip
import random
import re
from contextlib import suppress

import geopandas as gpd
import laspy
import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import CRS, Transformer

from crossdrain import InputError
from crossdrain.files.surveys import point_clouds, point_tables
from designs import LOCAL_CRS, dxf
from support import FT, LOCAL, V_AREA_KM2, centres, valley, valley_height, write_layer, write_raster, write_text
from surveys import Gridded, contours, plane, scattered, write_cloud

POINTS = scattered()
X, Y = np.meshgrid(np.arange(101.0), np.arange(101.0))
LINES, LEVELS = contours(X, Y, plane(X, Y), 0.5)
UTM = CRS("EPSG:32632")


def rows(template, points=POINTS):
    return "".join(template.format(x=x, y=y, z=z, n=n) + "\n" for n, (x, y, z) in enumerate(points.round(4), 1))


def inner_error_m(made):
    return np.abs(made.heights - plane(made.x, made.y))[15:-15, 15:-15].max()


@pytest.mark.parametrize("kind", ["contours", "cloud"])
def test_the_valley_keeps_its_catchment(study, tmp_path, kind):
    x, y = centres()
    if kind == "contours":
        lines, levels = contours(x, y, valley_height(x, y), 2)
        survey = write_layer(tmp_path / "contours.shp", lines, ELEV=levels)
    else:
        survey = write_cloud(tmp_path / "ground.laz", np.column_stack([x.ravel(), y.ravel(), valley().ravel()]))
    with pytest.raises(InputError, match=f"crossdrain surface-dem --surface .*{survey.name}"):
        study(dem=survey)
    assert study(dem=Gridded(survey, cell_m=10).path).read().area_km2.max() == pytest.approx(V_AREA_KM2, rel=0.03)


@pytest.mark.parametrize(
    ("lines", "fields", "options"),
    [
        (LINES, {"Elevation": LEVELS, "id": range(len(LINES))}, {}),
        (shapely.force_3d(LINES, LEVELS), {}, {}),
        (shapely.force_3d(LINES, 0), {"COTA": [f"{level}".replace(".", ",") for level in LEVELS]}, {}),
        (LINES, {"ELEV_FT": np.divide(LEVELS, FT)}, {}),
        (shapely.force_3d(LINES, np.divide(LEVELS, FT)), {"ELEV_FT": np.divide(LEVELS, FT)}, {}),
        (shapely.force_3d(LINES, LEVELS), {"ELEV_M": LEVELS}, {}),
        (LINES, {"w": np.divide(LEVELS, FT), "z": 1}, {"height_field": "W", "surface_z_unit": "ft"}),
    ],
)
def test_contours_in_a_layer(tmp_path, lines, fields, options):
    made = Gridded(write_layer(tmp_path / "contours.gpkg", lines, **fields), **options)
    assert inner_error_m(made) < 0.002
    assert not made.warnings


@pytest.mark.parametrize(
    ("fields", "message"),
    [({"w": LEVELS}, "--height-field one of: w"), ({"z": LEVELS, "level": 1}, "z and level could each be")],
)
def test_a_height_field_is_never_guessed(tmp_path, fields, message):
    with pytest.raises(InputError, match=message):
        Gridded(write_layer(tmp_path / "contours.gpkg", LINES, **fields))


def test_a_file_with_no_unit_beside_one_in_feet_makes_no_cliff(tmp_path):
    in_feet = write_layer(tmp_path / "contours.gpkg", LINES, ELEV_FT=np.divide(LEVELS, FT))
    spots = write_text(tmp_path / "spots.csv", "x,y,z\n" + rows("{x},{y},{z}", POINTS / [1, 1, FT]))
    with pytest.raises(InputError, match=r"spots\.csv: states no unit .*contours\.gpkg are in ft"):
        Gridded(in_feet, spot_heights=spots)
    assert inner_error_m(Gridded(in_feet, spot_heights=spots, surface_z_unit="ft")) < 0.01

    write_text(spots, "x,y,z\n" + rows("{x},{y},{z}"))
    made = Gridded(in_feet, spot_heights=spots)
    assert inner_error_m(made) < 0.01
    assert "spots.csv: states no unit" in made.warnings


def test_an_archive_among_the_tiles_is_named(tmp_path):
    (tmp_path / "tiles").mkdir()
    write_cloud(tmp_path / "tiles" / "west.las", POINTS)
    write_text(tmp_path / "tiles" / "east.zip", "")
    assert "Unpack any tiles in east.zip" in Gridded(tmp_path / "tiles").warnings


def test_several_layers_must_be_named_and_may_differ_in_their_system(tmp_path):
    path = write_layer(tmp_path / "survey.gpkg", LINES, layer="contours", ELEV=LEVELS)
    write_layer(path, [shapely.Point(50.5, 50.5, 104.3)], "EPSG:4326", layer="spots")
    with pytest.raises(InputError, match=r"contours, spots. Name those of the ground with --surface-name"):
        Gridded(path)
    assert Gridded(path, surface_name="contours, sp*").at(50.5, 50.5) == pytest.approx(104.3, abs=0.01)


def test_breaklines_and_spot_heights_join_the_survey(tmp_path):
    made = Gridded(
        write_cloud(tmp_path / "ground.las", scattered(count=20)),
        breaklines=write_layer(tmp_path / "ditch.shp", [shapely.LineString([(0, 20.5, 99), (100, 20.5, 101)])]),
        spot_heights=write_text(tmp_path / "spots.csv", "N,E,RL\n70.5,30.5,105\n"),
    )
    assert (made.at(49.5, 20.5), made.at(30.5, 70.5)) == pytest.approx((99.99, 105), abs=0.01)


@pytest.mark.parametrize("unset", [0, -9999, None])
def test_a_contour_without_a_height_is_left_out_aloud(tmp_path, unset):
    made = Gridded(write_layer(tmp_path / "contours.gpkg", LINES, ELEV=[*LEVELS[:7], unset, *LEVELS[8:]]))
    assert inner_error_m(made) < 0.002
    assert "left out" in made.warnings


def test_a_contour_at_sea_level_is_kept(tmp_path):
    made = Gridded(write_layer(tmp_path / "contours.gpkg", LINES, ELEV=np.subtract(LEVELS, LEVELS[2])))
    assert made.at(5.5, 20.5) == pytest.approx(plane(5.5, 20.5) - LEVELS[2], abs=0.002)


def test_a_mistyped_contour_is_named(tmp_path):
    made = Gridded(write_layer(tmp_path / "contours.gpkg", LINES, ELEV=[*LEVELS[:7], 130.5, *LEVELS[8:]]))
    assert "do not fit those round them, such as 130.50 m" in made.warnings


def test_a_survey_in_degrees_is_gridded_in_utm(tmp_path):
    made = Gridded(write_layer(tmp_path / "spots.gpkg", shapely.points(POINTS), "EPSG:4326"))
    assert made.crs.to_epsg() == 32632
    assert made.error_m(lambda x, y: plane(*Transformer.from_crs(UTM, LOCAL, always_xy=True).transform(x, y))) < 0.002
    assert "--surface-z-unit" in made.warnings


def test_a_survey_is_laid_over_a_dem_that_names_no_system(tmp_path):
    dem = write_raster(tmp_path / "dem.tif", valley(), crs=None)
    points = scattered(lambda x, y: valley_height(x + 300, y - 500) + 0.4) + np.array((300, -500, 0))
    made = Gridded(write_cloud(tmp_path / "ground.laz", points), dem=dem, dem_crs=LOCAL_CRS)
    expected = np.where((abs(made.x - 350) < 50) & (abs(made.y + 450) < 50), 0.4, 0)
    assert made.heights - valley() == pytest.approx(expected, abs=0.005)


def drawing(model):
    for line, level in zip(LINES, LEVELS, strict=True):
        model.add_lwpolyline(line.simplify(0.001).coords, dxfattribs={"elevation": level, "layer": "CONT"})
    model.doc.blocks.new("cross").add_line((-3, 0), (3, 0))
    model.add_blockref("cross", (30.5, 30.5, 102.6), dxfattribs={"layer": "SPOT"})
    model.add_point((60.5, 60.5, 105), dxfattribs={"layer": "SPOT"})
    model.add_polyline3d([(0, 50, 120), (100, 50, 121)], dxfattribs={"layer": "WIRE"})
    model.add_lwpolyline([(-9, -9), (200, -9), (200, 200)], dxfattribs={"layer": "FRAME"})


def test_a_drawing_by_its_cad_layers(tmp_path):
    path = write_text(tmp_path / "survey.dxf", dxf(drawing))
    with pytest.raises(InputError, match=r"CONT \(\d+\), SPOT \(2\), WIRE \(1\). Name those"):
        Gridded(path, surface_crs=LOCAL_CRS)
    made = Gridded(path, surface_crs=LOCAL_CRS, surface_name="CONT,SPOT")
    found = [made.at(*place) for place in ((30.5, 30.5), (60.5, 60.5), (20.5, 50.5))]
    assert found == pytest.approx([102.6, 105, plane(20.5, 50.5)], abs=0.002)


@pytest.mark.parametrize("as_mesh", [False, True])
def test_the_faces_of_a_drawing_are_kept_as_they_are(tmp_path, as_mesh):
    def draw(model):
        corners = POINTS[[0, 1, 3, 2]].tolist()
        return model.add_polyface().append_face(corners) if as_mesh else model.add_3dface(corners)

    made = Gridded(write_text(tmp_path / "tin.dxf", dxf(draw)), surface_crs=LOCAL_CRS)
    assert made.heights == pytest.approx(plane(made.x, made.y), abs=1e-4)


TEXTS = {
    "plain": rows("{x} {y} {z}"),
    "aligned": rows("  {x:12.2f}  {y:12.2f}\t{z:9.4f}\r"),
    "commas": "# survey of 2020\n" + rows("{x},{y},{z}"),
    "decimal commas": rows("{x};{y};{z}").replace(".", ","),
    "decimal commas and spaces": rows("{x} {y} {z}").replace(".", ","),
    "northing first": "Job 12\nPoint,Northing,Easting,Elevation,Code\n" + rows("{n},{y},{x},{z},GND"),
    "feet": "X\tY\tZ (ft)\n" + rows("{x}\t{y}\t{z}", POINTS / (1, 1, FT)),
    "classes": "X,Y,Z,Classification\n" + rows("{x},{y},{z},2\n{y},{x},150,5"),
    "count first": f"{len(POINTS)}\n" + rows("{x} {y} {z} 12"),
}


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize("is_long", [False, True])
def test_points_as_text(tmp_path, monkeypatch, name, is_long):
    if is_long:
        monkeypatch.setattr(point_tables, "SHORT_BYTES", 2000)
        monkeypatch.setattr(point_tables, "ROWS_AT_ONCE", 150)
    assert Gridded(write_text(tmp_path / "points.xyz", TEXTS[name]), surface_crs=LOCAL_CRS).error_m() < 0.001


def test_points_packed_in_utf_16_and_in_a_workbook(tmp_path):
    (tmp_path / "points.xyz.gz").write_bytes(gzip.compress(TEXTS["plain"].encode("utf-16")))
    pd.DataFrame(POINTS, columns=list("xyz")).to_excel(tmp_path / "points.xlsx", index=False)
    for name in ("points.xyz.gz", "points.xlsx"):
        assert Gridded(tmp_path / name, surface_crs=LOCAL_CRS).error_m() < 0.001


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (rows("{n},{y},{x},{z},GND"), "the order of the others is not known"),
        ("north_coordinate,east_coordinate,top\n" + rows("{y},{x},{z}"), "no row has the headings"),
        (TEXTS["plain"] + "1 2 abc\n", "point 405: 'abc' is not a number"),
        (rows("{x},{y},{z}") + "1,5,2,5,100,5\n", "more cells than the first"),
        (rows("{x} {y} {z}", POINTS * (1, 1, 100)), "--surface-z-unit"),
        ("0 0 100\n10 10 101\n20 20 102\n", "one line"),
    ],
    ids=range(6),
)
def test_a_text_that_could_be_misread_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=f"points.txt.*{message}"):
        Gridded(write_text(tmp_path / "points.txt", content), surface_crs=LOCAL_CRS)


def test_a_northing_in_front_is_warned_of(tmp_path):
    swapped = rows("{y} {x} {z}", POINTS + np.array((500_000, 5_500_000, 0)))
    assert "easting comes before" in Gridded(write_text(tmp_path / "p.xyz", swapped), surface_crs="32632").warnings


@pytest.mark.parametrize(("name", "point_format"), [("a.las", 1), ("a.laz", 3), ("a.las", 6), ("a.LAZ", 8)])
def test_only_the_ground_of_a_cloud_counts(tmp_path, monkeypatch, name, point_format):
    def withhold_the_last(cloud):
        cloud.withheld = np.arange(len(cloud.x)) == len(cloud.x) - 1

    monkeypatch.setattr(point_clouds, "BYTES_AT_ONCE", 5000)
    points = np.vstack([POINTS, POINTS + np.array((0, 0, 15)), (50, 50, 60)])
    classes = [2] * len(POINTS) + [5] * len(POINTS) + [2]
    made = Gridded(write_cloud(tmp_path / name, points, classes, UTM, point_format, withhold_the_last))
    assert made.error_m() < 0.001
    assert "404 of its 809 points are ground" in made.notes


def test_a_cloud_states_the_unit_of_its_heights(tmp_path):
    def add_unit_key(cloud):
        (directory,) = cloud.header.vlrs.get("GeoKeyDirectoryVlr")
        directory.geo_keys.append(laspy.vlrs.known.GeoKeyEntryStruct(4099, 0, 1, 9002))
        directory.geo_keys_header.number_of_keys += 1

    in_feet = POINTS / (1, 1, FT)
    assert Gridded(write_cloud(tmp_path / "keys.las", in_feet, 2, UTM, 1, add_unit_key)).error_m() < 0.001
    assert Gridded(write_cloud(tmp_path / "wkt.las", in_feet, 2, CRS("EPSG:32632+8228"))).error_m() < 0.001


def test_a_folder_of_clouds(tmp_path):
    (folder := tmp_path / "tiles").mkdir()
    write_cloud(folder / "west.laz", POINTS[POINTS[:, 0] < 50])
    write_cloud(folder / "east.las", POINTS[POINTS[:, 0] >= 50])
    made = Gridded(folder)
    assert made.heights.shape == (100, 100)
    assert made.error_m() < 0.001


def test_a_cloud_without_ground_or_without_its_end_is_refused(tmp_path):
    with pytest.raises(InputError, match="none of its 404 points is classed as ground"):
        Gridded(write_cloud(tmp_path / "raw.las", POINTS, classes=1))
    for name in ("cut.las", "cut.laz"):
        path = write_cloud(tmp_path / name, POINTS)
        path.write_bytes(path.read_bytes()[:-600])
        with pytest.raises(InputError, match=f"{name}.*cut off"):
            Gridded(path)


def damaged(content, rng, is_text):
    if is_text:
        words = re.split(rb"(-?\d+\.?\d*)", content)
        odd = [b"", b"0", b"-1", b"1e9", b"1e308", b"nan", b"inf", b"x", b"1 2", b'"', b"9" * 400, b"\0", b"\xff"]
        words[rng.randrange(1, len(words), 2)] = rng.choice(odd)
        return b"".join(words)
    at = rng.randrange(len(content) if rng.random() < 0.5 else min(400, len(content)))
    rest = b"" if rng.random() < 0.1 else content[at + 4 :]
    return content[:at] + rng.choice([rng.randbytes(4), b"\xff" * 4, bytes(4)]) + rest


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", ["a.las", "a.laz", "old.laz", "a.xyz", "a.csv", "a.dxf", "a.geojson", "a.shp"])
def test_a_damaged_survey_gives_heights_or_a_refusal(tmp_path, name, rounds=20):
    path, few, head = tmp_path / name, scattered(count=12), b""
    if ".la" in name:
        write_cloud(path, few, crs=UTM, point_format=1 if name == "old.laz" else 6)
    elif name == "a.dxf":
        head, mark, entities = dxf(drawing).encode().partition(b"ENTITIES")
        path.write_bytes(mark + entities.partition(b"ENDSEC")[0] + b"ENDSEC\n  0\nEOF\n")
    elif name in ("a.xyz", "a.csv"):
        write_text(path, rows("{x} {y} {z}", few) if name == "a.xyz" else "x,y,z\n" + rows("{x},{y},{z}", few))
    else:
        gpd.GeoDataFrame({"ELEV": LEVELS}, geometry=shapely.simplify(LINES, 0.01), crs=UTM).to_file(path)
    content, rng, read = path.read_bytes(), random.Random(1), 0
    for _ in range(rounds):
        path.write_bytes(head + damaged(content, rng, name.endswith(("xyz", "csv", "dxf", "json"))))
        with suppress(InputError):
            names = "*" if name == "a.dxf" else None
            heights = Gridded(path, surface_crs="32632", cell_m=5, surface_name=names).heights
            assert -500 < np.nanmin(heights) <= np.nanmax(heights) < 9000
            read += 1
    assert 0 < read < rounds
