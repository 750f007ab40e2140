"""Wetlands and lakes lower a flow, and ground on which the method is far off is flagged."""

import numpy as np
import pandas as pd
import pytest

import crossdrain
from support import IDF, centres, write_raster

X, Y = centres()
GRASS, FOREST, WATER, WETLAND = 71, 41, 11, 90  # in the NLCD


@pytest.fixture
def covered(study, tmp_path):
    def run(code, around=GRASS, **options):
        """The lowest three tenths of the valley have this cover."""
        cover = write_raster(tmp_path / f"{code}.tif", np.where(Y < -900, code, around).astype(np.int16))
        options = {"soil_group": "B"} | options
        return study(cn=None, landcover=cover, cn_table="nlcd", no_ditches=True, **options).read().iloc[0]

    return run


@pytest.mark.parametrize("code", [WETLAND, WATER])
def test_it_has_its_soils_curve_number_and_lowers_the_flow(covered, code):
    dry, wet = covered(GRASS), covered(code)
    assert (wet.wetland_percent, dry.wetland_percent) == (pytest.approx(30, abs=1), 0)
    assert wet.cn == pytest.approx(0.7 * dry.cn + 0.3 * 58, abs=0.2)  # meadow on soil B
    assert wet.q_design == pytest.approx(0.72 * max(wet.q25_scs, wet.q25_floor))  # TR-55, table 4-2
    assert wet.q_design < 0.73 * dry.q_design
    assert ("much_wetland" in wet["flags"], "much_wetland" in dry["flags"]) == (True, False)


def test_the_first_releases_hydrology_keeps_them_saturated(covered):
    dry, wet = covered(GRASS, hydrology="0.1"), covered(WETLAND, hydrology="0.1")
    assert wet.cn == pytest.approx(0.7 * dry.cn + 0.3 * 98, abs=0.3)
    assert wet.q_design == wet[f"q25_{wet.q_method}"]


def test_the_factor_follows_the_table_without_a_step(tmp_path):
    table = pd.DataFrame({"area_km2": 2, "tc_min": 50, "cn": 75, "wetland_percent": [0, 0.2, 1, 2, 3, 5, 40]})
    flows = crossdrain.run_tool("peak-flows", crossings=table, idf=IDF, out=tmp_path / "q.csv").read().q_design
    assert (flows / flows[0]).tolist() == pytest.approx([1, 0.97, 0.87, 0.81, 0.75, 0.72, 0.72])


def test_sand_and_level_ground_are_flagged(covered, tmp_path):
    assert "permeable_ground" in covered(FOREST, soil_group="A")["flags"]
    table = pd.DataFrame({"area_km2": 2, "tc_min": 50, "cn": 75, "basin_slope": [0.004, 0.02]})
    flags = crossdrain.run_tool("peak-flows", crossings=table, idf=IDF, out=tmp_path / "q.csv").read()["flags"]
    assert flags.str.contains("flat_catchment").tolist() == [True, False]
    assert not flags.str.contains("permeable_ground").any()
