import numpy as np
import pytest

from crossdrain import InputError
from crossdrain.catalog.parameters import Source
from crossdrain.catchments.stationing import Equation, Stationing
from crossdrain.files.roads.profile import read_profile
from designs import EQUATION, LOCAL_CRS, alignment, landxml
from support import FT, write_text

PLAIN, IN_FEET = Stationing(), Stationing(foot_m=FT)
BACK = Stationing((Equation(600, 400),))


@pytest.fixture
def series(tmp_path, feedback):
    def read(content, stationing=PLAIN, road="", dem_in_feet=False):
        source = Source(str(write_text(tmp_path / "grade.csv", content.replace("|", "\n"))))
        return np.array(read_profile(source, feedback, dem_in_feet).series(road, stationing))

    return read


@pytest.mark.parametrize(
    ("content", "stationing", "unit_m"),
    [
        ("chainage_m,elev_m|1200,52|-20,50", PLAIN, 1),
        ("Station,Elevation|-0+020,50|1+200.00,52", PLAIN, 1),
        ("station;elev_m|-K0+020;50,0|K1+200,0;52,0", PLAIN, 1),
        ("Chainage (km),Level (m)|-0.02,50|1.2,52", PLAIN, 1),
        ("PVI Station,PVI Elevation|-0+020.00m,50.000m|1+200.00m,52.000m", IN_FEET, 1),
        ("Station,Elevation (ft)|-0+20,50|12+00.00,52", PLAIN, FT),
        ("Station,Elevation|-0+20.00',50.00'|12+00.00',52.00'", PLAIN, FT),
        ("Station,Elevation|-0+20,50|12+00,52", IN_FEET, FT),
    ],
)
def test_headings_stations_and_units(series, content, stationing, unit_m):
    assert series(content, stationing) == pytest.approx(np.array([[-20, 1200], [50, 52]]) * unit_m)


@pytest.mark.parametrize(("heading", "value"), [("curve_length_m", 200), ("Radius", 5000)])
def test_a_crest_curve_lies_under_its_intersection(series, heading, value):
    found = series(f"chainage_m,elev_m,{heading}|0,100,|500,110,{value}|1000,100,0")
    assert np.interp([400, 450, 500], *found) == pytest.approx([108, 108.75, 109], abs=0.001)


def test_a_column_for_the_road_is_read_and_a_doubtful_one_is_named(series, feedback):
    assert series("road,chainage_m,elev_m,K|a,0,1,|a,9,2,|b,5,3,|b,7,4,", road="B").tolist() == [[5, 7], [3, 4]]
    assert "not used: 'K'" in feedback.warnings[0]


def test_a_second_column_of_levels_is_named(series, feedback):
    series("chainage_m,Elevation (m),Design level (m)|0,1,2|9,1,2")
    assert "and not Design level (m)" in feedback.warnings[0]


def test_a_table_that_misses_a_crossing_is_named(study, tmp_path):
    result = study(profile=write_text(tmp_path / "grade.csv", "chainage_m,elev_m\n1000,186\n2000,188\n"))
    assert any("no level to 1 of 1 crossings" in warning for warning in result.warnings)


def test_a_repeated_station_is_placed_by_its_neighbours(series):
    assert series("station,elev_m|0,1|550,2|450,3|900,4", BACK)[0].tolist() == [0, 550, 650, 1100]


@pytest.mark.parametrize(
    ("content", "more", "cause"),
    [
        ("chainage_m;elev_m|0;334|500;336|1.000;338", {}, "could be 1000 or 1"),
        ("chainage_m;elev_m|0;334|1.000;338|2.000;339", {}, "could be 1000 or 1"),
        ("station,elev_m|0+00,1|12+00,2", {}, "not a station in kilometres"),
        ("station,elevation|0,1|100,2", {"dem_in_feet": True}, "states no unit"),
        ("station,elev_m|0,1|500,2|900,3", {"stationing": BACK}, "on the road twice"),
        ("station,elev_m|0,1|700,2", {"stationing": Stationing((Equation(600, 900),))}, "skipped"),
        ("chainage_m,elev_m,lvc|0,1,50|100,2,", {}, "no grade on one side"),
        ("chainage_m,elev_m|0,1|0,2|9,3", {}, "there twice"),
    ],
)
def test_what_could_be_misread_is_refused(series, content, more, cause):
    with pytest.raises(InputError, match=f"grade.csv.*{cause}"):
        series(content, **more)


def test_a_table_follows_the_designs_stations(study, tmp_path):
    road = write_text(tmp_path / "road.xml", landxml(alignment(more=EQUATION)))
    table = write_text(tmp_path / "grade.csv", "station,elev_m\n5+155,186\n5+355,188\n")
    assert study(road=road, road_crs=LOCAL_CRS, profile=table).read("culverts").crest_elev_m[0] == pytest.approx(187)
