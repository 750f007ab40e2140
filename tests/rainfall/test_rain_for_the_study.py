import numpy as np
import pandas as pd
import pytest
import shapely

from crossdrain import InputError
from crossdrain.catalog import TOOLS, design_rain
from crossdrain.feedback import Feedback
from crossdrain.files.study.loading import load_study
from crossdrain.steps.flows.rain_inputs import flood_rain
from support import AXIS_X, IDF, write_layer

TABLE = pd.read_csv(IDF)
DAY_25_MM = 24 * TABLE["25"].iloc[-1]
CROSSINGS = "area_km2,tc_min,cn,zone\n0.5,30,75,dry\n0.5,60,75,WET\n"


@pytest.fixture
def zoned_idf(table):
    wet = TABLE.assign(**{period: 2 * TABLE[period] for period in TABLE.columns[1:]})
    return table(pd.concat([TABLE.assign(zone="dry"), wet.assign(zone="wet")]))


def design_rains(**arguments):
    settings = TOOLS["peak-flows"].options(arguments | {"out": "unused.csv"})
    return flood_rain(settings, Feedback()).design_rains(load_study(settings.crossings, Feedback()), 25)


@pytest.mark.parametrize("equation", ["1200*T^0.2/(t+10)^0.8", "i = 1200 T^0.2 (t + 10)^-0.8"])
def test_an_equation_in_place_of_a_table(tool, table, equation):
    flows = tool("peak-flows", crossings=table(CROSSINGS), idf_equation=equation, idf_range_min="5,120").read("out")
    assert flows.intensity_mm_h.tolist() == pytest.approx(1200 * 25**0.2 / np.array([40, 70]) ** 0.8, rel=1e-5)
    assert "idf_extrapolated" in flows["flags"][0]


def test_an_equation_of_one_return_period_cannot_stand_for_all(tool, table):
    with pytest.raises(InputError, match="needs T"):
        tool("peak-flows", crossings=table(CROSSINGS), idf_equation="3591/(t+93.21)")


def test_24_hour_depths_alone(tool, table):
    arguments = {"crossings": table(CROSSINGS), "rain_24h_mm": "10: 85, 25: 100, 100: 130"}
    flows = tool("peak-flows", **arguments).read("out")
    assert flows.rain_24h_mm[0] == pytest.approx(100)
    assert flows.intensity_mm_h.tolist() == pytest.approx([76, 45.4], abs=0.2)  # type II's heaviest half hour and hour
    assert design_rains(**arguments)[0].flags == {"rain_from_24h"}
    assert design_rains(**arguments, rain_type="IA")[0].curve.depth_mm(60) < 20


def test_the_uplift_scales_the_rain_and_leaves_tc(study):
    plain, raised = (study(tc_method="three-segment", climate_factor=factor).read().iloc[0] for factor in (1, 1.2))
    assert raised.tc_min == plain.tc_min
    for name in ("intensity_mm_h", "rain_24h_mm", "storm_rain_mm"):
        assert raised[name] == pytest.approx(1.2 * plain[name])


@pytest.mark.parametrize("storm", sorted(set(design_rain.StormOptions.parameters()["storm"].choices) - {"custom"}))
def test_hydrographs_take_every_storm(tool, table, storm):
    rows = tool("hydrographs", crossings=table(CROSSINGS), idf=IDF, storm=storm, return_periods=[25]).read("out")
    minutes = 1440 if storm.startswith(("nrcs", "alternating", "chicago")) else 360
    depth_mm = TABLE.set_index("duration_min")["25"][minutes] * minutes / 60
    assert rows.groupby("crossing_id").rain_mm.sum().tolist() == pytest.approx([depth_mm] * 2, rel=1e-3)


def test_zones_named_in_the_crossing_table(tool, table, zoned_idf):
    flows = tool("peak-flows", crossings=table(CROSSINGS), idf=zoned_idf).read("out")
    assert flows.rain_24h_mm.tolist() == pytest.approx([DAY_25_MM, 2 * DAY_25_MM])
    with pytest.raises(InputError, match="the zone 'damp' is not among"):
        tool("peak-flows", crossings=table(CROSSINGS.replace("WET", "damp")), idf=zoned_idf)


def test_a_catchment_in_two_zones_gets_their_mean_by_area(study, zoned_idf, tmp_path):
    halves = [shapely.box(-9000, -9000, AXIS_X, 9000), shapely.box(AXIS_X, -9000, 9000, 9000)]
    zones = write_layer(tmp_path / "zones.gpkg", halves, crs="EPSG:4326", zone=["dry", "wet"])
    (crossing,) = study(idf=zoned_idf, rain_zones=zones).read().itertuples()
    assert crossing.rain_24h_mm == pytest.approx(1.5 * DAY_25_MM, rel=0.01)
    assert crossing.p2_mm == pytest.approx(1.5 * 24 * TABLE["2"].iloc[-1], rel=0.01)


def test_a_crossing_outside_all_zones_takes_the_nearest_and_is_flagged(zoned_idf, tmp_path):
    zones = write_layer(tmp_path / "z.gpkg", [shapely.box(0, 0, 9, 9), shapely.box(9, 0, 19, 9)], name=["dry", "wet"])
    crossings = write_layer(tmp_path / "c.gpkg", shapely.points([(5, 5), (30, 5)]), area_km2=[1, 1])
    inside, outside = design_rains(crossings=crossings, idf=zoned_idf, rain_zones=zones)
    assert (inside.working["rain_zone"], inside.flags) == ("dry", set())
    assert (outside.working["rain_zone"], outside.flags) == ("wet", {"outside_rain_zones"})
    assert outside.flags <= {flag.code for flag in design_rain.FLAGS}
    assert set(outside.working) <= {field.name for field in design_rain.FIELDS}
