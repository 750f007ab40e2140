import numpy as np
import pytest
import rasterio
from pyproj import CRS

import crossdrain
from crossdrain import InputError
from crossdrain.catalog.crossings import ROADS
from crossdrain.files import xml_tree
from crossdrain.study.codec import records_in
from crossdrain.study.stored_roads import stored_alignments
from designs import CURVES, EQUATION, FEET, LINE, LOCAL_CRS, SAG, alignment, landxml, profile, surface
from support import FT, SAMPLE, V_AREA_KM2, valley_height, write_raster, write_text

MM = {"abs": 0.001}


def test_lines_clothoids_and_arcs_are_followed_to_a_millimetre(roads):
    (road,) = roads(landxml(alignment(CURVES, start=-50)))
    assert road.chainage_m[[0, -1]] == pytest.approx([-50, 178.5398], **MM)
    assert road.point_at(50) == pytest.approx([49.9219, 2.0810], **MM)  # by the same series, with t = 0.125
    on_arc = road.point_at(np.linspace(100, 178.5, 777))
    assert np.hypot(*(on_arc - (121.50005, -27.50773)).T) == pytest.approx(50, **MM)
    assert np.isnan(road.height_m).all()


def test_a_roundabout_and_points_by_reference(roads):
    circle = '<Curve rot="ccw" length="94.2478"><Start pntRef="a"/><Center>0 0</Center><End pntRef="a"/></Curve>'
    (road,) = roads(landxml(alignment(circle, start=0), more='<CgPoints><CgPoint name="a">0 15</CgPoint></CgPoints>'))
    assert road.point_at(15 * np.pi / 2) == pytest.approx([0, 15], **MM)


@pytest.mark.parametrize(
    ("curve", "levels"),
    [
        ('<ParaCurve length="200">', {1255: 187, 1305: 186.25, 1355: 186, 1600: 189.9}),
        # L1 L2 A / (2 (L1 + L2)) over the intersection, and a quarter of that half way along each side.
        ('<UnsymParaCurve lengthIn="100" lengthOut="300">', {1305: 186.375, 1355: 186.5, 1505: 188.375}),
        # R (sec a - 1), whichever sign the radius has.
        ('<CircCurve length="199.97" radius="-5000">', {1355: 185 + 5000 * (np.hypot(1, 0.02) - 1)}),
    ],
)
def test_vertical_curves(roads, curve, levels):
    middle = f"{curve}1355 185</{curve[1:].split()[0]}>"
    (road,) = roads(landxml(alignment(more=profile("<PVI>1000 192.1</PVI>", middle, "<PVI>1710 192.1</PVI>"))))
    assert road.level_at(np.array(list(levels), float)) == pytest.approx(list(levels.values()), **MM)


@pytest.mark.parametrize(
    ("equation", "stations"),
    [
        (EQUATION, ["1+050.0", "5+050.0", "5+600.0"]),
        ('<x:StaEquation xmlns:x="urn:x" staInternal="1100" staAhead="5000"/>', ["1+050.0", "5+050.0", "5+600.0"]),
        (EQUATION.replace('staInternal="1100"', 'staInternal="100"'), ["1+050.0", "5+050.0", "5+600.0"]),
        (EQUATION.replace("/>", ' staIncrement="decreasing"/>'), ["1+050.0", "4+950.0", "4+400.0"]),
        (EQUATION.replace("5000", "1000"), ["1+050.0 R1", "1+050.0 R2", "1+600.0"]),
    ],
)
def test_station_equations(roads, equation, stations):
    (road,) = roads(landxml(alignment(more=equation)))
    assert [road.station_at(at) for at in (1050, 1150, 1700)] == stations


def test_a_design_in_feet_keeps_its_stations_and_is_held_in_metres(roads, feedback):
    (road,) = roads(landxml(alignment(more=EQUATION + SAG), units=FEET))
    assert road.point_at(1355 * FT) == pytest.approx([605 * FT, -1200 * FT])
    assert (road.station_at(1355 * FT), road.station_m_at(1355 * FT)) == ("52+55.00", pytest.approx(5255 * FT))
    assert road.level_at(np.array([1355 * FT])) == pytest.approx([186 * FT], **MM)
    assert "international feet" in feedback.warnings[0]


def test_a_foot_is_the_foot_of_the_coordinate_system(roads):
    line = "<Line><Start>1000000 2400000</Start><End>1000000 2400500</End></Line>"
    (road,) = roads(landxml(alignment(line), units=FEET, epsg=6510), crs="EPSG:6510", road_crs=None)
    assert road.xy[0] == pytest.approx([2_400_000, 1_000_000], **MM)


def test_choosing_alignments_and_grade_lines(roads):
    level = profile("<PVI>1000 200</PVI><PVI>1710 200</PVI>", name="old")
    content = landxml(alignment(more=SAG + level), alignment(name="Ramp 1"), alignment(name="Ramp 2"))
    assert [road.road_id for road in roads(content, alignment="ramp*")] == ["Ramp 1", "Ramp 2"]
    main, _ = roads(content, alignment="Main/old, Ramp 2")
    assert main.height_m == pytest.approx(200)
    for wanted, cause in {None: "Main, Ramp 1, Ramp 2", "Main": "grade lines grade, old", "x": "no alignment"}.items():
        with pytest.raises(InputError, match=cause):
            roads(content, alignment=wanted)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (landxml(alignment('<Curve rot="cw" radius="9"><PI>0 0</PI></Curve>')), "has no Start point"),
        (landxml(alignment(CURVES.replace('rot="ccw"', 'rot="cw"'))), "misses its own end point by 32.74"),
        (landxml(alignment(CURVES.replace('rot="cw"', 'rot="ccw"'))), "its points give 235.6"),
        (landxml(alignment(LINE + LINE)), "starts 710.000 m from the end"),
        (landxml(alignment(more=SAG.replace('"200"', '"900"'))), "too near the point before"),
        (landxml(alignment(more=EQUATION.replace('Back="1100', 'Back="1300'))), "back station"),
        (landxml(alignment(), units=""), "no unit of length"),
        (landxml(alignment())[:-30], "cut off"),
        (landxml(), "holds no alignment"),
        (landxml(more="<a>" * 200 + "</a>" * 200), "inside one another"),
    ],
    ids=lambda value: value[:25],
)
def test_a_faulty_design_is_refused_with_its_cause(roads, content, cause):
    with pytest.raises(InputError, match=f"road.xml: .*{cause}"):
        roads(content)


def test_what_is_doubtful_is_said(roads, feedback):
    short = alignment(more=SAG.replace("1710 192.1", "1500 187.9")).replace("staStart", 'length="800" staStart')
    roads(landxml(short, epsg=32632), start_chainage_m=5)
    for words in ("--start-chainage-m was not used", "sum to 710.000", "210 m of the alignment", "UTM zone 32N"):
        assert sum(words in warning for warning in feedback.warnings) == 1


def test_the_coordinate_system_is_asked_for_or_taken_from_a_prj(roads, tmp_path):
    with pytest.raises(InputError, match=r"--road-crs; the DEM's is EPSG:32632"):
        roads(landxml(alignment()), crs="EPSG:32632", road_crs=None)
    write_text(tmp_path / "road.prj", CRS(32632).to_wkt("WKT1_ESRI"))
    assert roads(landxml(alignment()), crs="EPSG:32632", road_crs=None)[0].xy[0] == pytest.approx([250, -1200])


@pytest.mark.parametrize(("encoding", "name"), [("utf-16", "Süd"), ("iso-8859-1", "Süd"), ("shift_jis", "本線")])
def test_encodings(roads, encoding, name):
    content = landxml(alignment(name=name)).replace("?>", f' encoding="{encoding}"?>')
    assert roads(content.encode(encoding))[0].road_id == name


def test_the_limit_on_elements(roads, monkeypatch):
    monkeypatch.setattr(xml_tree, "MOST_ELEMENTS", 5)
    with pytest.raises(InputError, match="over 5 elements"):
        roads(landxml(alignment()))


def test_stations_and_grade_last_through_the_steps_and_an_update(study, valley_inputs, tmp_path):
    road = write_text(tmp_path / "road.xml", landxml(alignment(more=EQUATION + SAG)))
    first = study(road=road, road_crs=LOCAL_CRS)
    (crossing,), (culvert,) = first.read().itertuples(), first.read("culverts").itertuples()
    assert (crossing.road_id, crossing.station, crossing.chainage_m) == ("Main", "5+255.0", pytest.approx(1355))
    assert (culvert.grade_from, culvert.crest_elev_m) == ("road-z", pytest.approx(186, **MM))

    given = {"crossings": first.outputs["crossings"], "dem": valley_inputs["dem"]}
    again = crossdrain.run_tool("catchments", **given, out=tmp_path / "again.gpkg")
    assert again.read().station.tolist() == ["5+255.0"]
    sized = crossdrain.run_tool("size-culverts", **given, out=tmp_path / "sized.gpkg")
    assert sized.read("culverts").crest_elev_m[0] == pytest.approx(186, **MM)

    steps = []
    crossdrain.update(study=first.outputs["out"], climate_factor=1.1, progress=lambda _, text: steps.append(text))
    assert "Routing the flow" not in steps
    write_text(road, road.read_text().replace('"5000"', '"7000"'))
    assert crossdrain.update(study=first.outputs["out"]).read().station.tolist() == ["7+255.0"]


def test_a_sag_found_by_a_later_step_has_the_designs_station(study, valley_inputs, tmp_path):
    grade = profile("<PVI>1000 210</PVI><PVI>1150 190</PVI><PVI>1250 194</PVI><PVI>1355 182</PVI><PVI>1710 210</PVI>")
    first = study(
        road=write_text(tmp_path / "road.xml", landxml(alignment(more=EQUATION + grade))),
        road_crs=LOCAL_CRS,
        no_ditches=True,
    )
    given = {"crossings": first.outputs["crossings"], "dem": valley_inputs["dem"]}
    (sag,) = crossdrain.run_tool("ditches", **given, out=tmp_path / "d.gpkg").read("sag_points").itertuples()
    assert (sag.station[:2], float(sag.station[2:])) == ("5+", pytest.approx(50, abs=3))


def test_a_grade_on_another_datum_is_flagged_and_never_taken_for_feet(study, tmp_path):
    grade = profile(f"<PVI>1000 {192 / FT}</PVI><PVI>1710 {193 / FT}</PVI>")
    result = study(road=write_text(tmp_path / "road.xml", landxml(alignment(more=grade))), road_crs=LOCAL_CRS)
    assert "road_z_ignored" in result.read()["flags"][0]


def test_stored_chainage_stays_that_of_the_grid_where_its_scale_is_not_one(study, tmp_path):
    """Web Mercator doubles every length at 60° north."""
    line = "<Line><Start>8397340 1113695</Start><End>8397340 1115115</End></Line>"
    grade = profile("<PVI>1000 190</PVI><PVI>2000 195</PVI>")
    result = study(road=write_text(tmp_path / "road.xml", landxml(alignment(line, grade), epsg=3857)))
    roads = result.read("roads")
    (road,) = stored_alignments(records_in(ROADS.record, roads), roads.crs)
    assert road.chainage_m == pytest.approx([1000, 2000, 2420], **MM)
    assert road.height_m == pytest.approx([190, 195, np.nan], nan_ok=True, **MM)


def test_the_sample_design_gives_every_culvert_its_grade(tmp_path):
    files = {"dem": SAMPLE / "dem.tif", "road": SAMPLE / "road.xml", "idf": SAMPLE / "idf.csv"}
    result = crossdrain.run(**files, cn=70, no_report=True, out=tmp_path)
    assert set(result.read("culverts").grade_from) == {"road-z"}
    assert result.read().chainage_m.between(10_000, 16_700).all()


PLANE = [(x, y, 100 + 0.1 * x + 0.2 * y) for x, y in ((0, 0), (20, 0), (20, -10), (0, -10), (40, -5))]


def heights(result):
    with rasterio.open(result.outputs["out"]) as dataset:
        return dataset.read(1), dataset.res


@pytest.mark.filterwarnings("ignore:The given matrix")  # rasterio doubts unit cells at the origin
def test_a_surface_becomes_a_dem_without_its_hidden_faces(tmp_path):
    path = write_text(tmp_path / "s.xml", landxml(more=surface(PLANE, ["1 2 3", "1 3 4", "-2 5 3"]), units=FEET))
    with pytest.raises(InputError, match="--surface-crs"):
        crossdrain.run_tool("surface-dem", surface=path, out=tmp_path / "s.tif")
    result = crossdrain.run_tool("surface-dem", surface=path, surface_crs="2222", cell_m=FT, out=tmp_path / "s.tif")
    x, y = np.meshgrid(np.arange(20) + 0.5, -np.arange(10) - 0.5)
    assert heights(result)[0] == pytest.approx((100 + 0.1 * x + 0.2 * y) * FT, abs=1e-4)


def test_a_surface_is_laid_over_a_dem_and_a_step_is_named(tmp_path):
    two = surface(PLANE, ["1 2 3 4"], "Design") + surface(PLANE, ["1 2 3"])
    given = {"surface": write_text(tmp_path / "s.xml", landxml(more=two)), "surface_crs": LOCAL_CRS}
    given |= {"dem": write_raster(tmp_path / "dem.tif", 90 + np.tile(np.arange(5.0) / 100, (5, 1))), "cell_m": 2}
    with pytest.raises(InputError, match=r"Design, Ground. Name one with --surface-name"):
        crossdrain.run_tool("surface-dem", **given, out=tmp_path / "both.tif")
    result = crossdrain.run_tool("surface-dem", **given, surface_name="Design", out=tmp_path / "both.tif")
    values, cell = heights(result)
    assert (cell, values[0, 0], values[12, 12]) == ((2, 2), pytest.approx(99.9), pytest.approx(90.02))
    assert "10.0 m above the DEM" in result.warnings[0]


def test_a_surface_serves_as_the_dem(study, tmp_path):
    points = [(x, y, valley_height(x, y)) for y in (-150, -200, -1300) for x in (150, 200, 605, 1010, 1060)]
    faces = [f"{at} {at + 1} {at + 6} {at + 5}" for at in (1, 2, 3, 4, 6, 7, 8, 9)]
    write_text(tmp_path / "ground.prj", LOCAL_CRS)
    result = study(dem=write_text(tmp_path / "ground.xml", landxml(more=surface(points, faces))))
    assert result.read().area_km2.sum() == pytest.approx(V_AREA_KM2, rel=0.01)
