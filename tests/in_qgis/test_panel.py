"""The panel, from an empty project to one that is opened again elsewhere."""

import shutil
import time

import numpy as np
import psutil
import pytest

from support import AXIS_X, IDF, ROAD_Y, V_AREA_KM2, V_ROAD, centres, valley, write_layer, write_raster

pytestmark = pytest.mark.qgis


def test_a_days_work_is_there_when_the_project_is_moved_and_reopened(qgis, tmp_path):
    (folder := tmp_path / "job").mkdir()
    write_raster(folder / "dem.tif", valley())
    write_raster(folder / "land_use.tif", np.where(centres()[1] > -700, 1, 2).astype(np.uint8))
    write_layer(folder / "road.gpkg", [V_ROAD], route=["A1"])
    write_layer(folder / "streams.gpkg", [V_ROAD])
    found = qgis.scenario("panel.a_days_work", folder=folder, idf=shutil.copy(IDF, folder))

    assert found["all_placed"]
    assert (found["guessed"], found["fields"]) == (["dem", "road", "land_use", ""], ["route"])
    assert found["needed"] == "Still needed: IDF table, Curve-number lookup, Soils."
    assert found["shown"] == [True, False, False, False]
    state, ((cn, flow),) = found["run"]
    assert (state, cn) == ("current", pytest.approx((55 + 85) / 2, abs=0.5))  # TR-55 has 55 for good woods on B
    assert found["columns"][:5] == ["crossing_id", "name", "station", "flag_level", "culvert"]
    assert len(found["columns"]) == 12
    assert (found["lit_km2"], found["zoomed"]) == (pytest.approx(V_AREA_KM2, rel=0.03), True)

    assert found["refused"][0] == "wrong"
    assert "from 1 to 100" in found["refused"][1]
    state, ((cn, typed_flow),) = found["typed"]
    assert (state, cn, typed_flow > flow) == ("current", 88, True)
    assert (found["used"], found["Undo"], found["Redo"]) == (True, False, True)
    assert float(found["probed"][1].split()[0]) == pytest.approx(V_AREA_KM2 / 2, rel=0.04)
    assert found["moved"] == [
        [pytest.approx(450, abs=2), ROAD_Y],
        [pytest.approx(AXIS_X, abs=0.01), pytest.approx(ROAD_Y)],
    ]
    assert found["removed"] == [[2], [[1]]]

    assert found["stale"] == "stale"
    assert found["cancelled"] == [[[25]], "Updating the study was cancelled."]
    status, rows = found["updated"]
    assert (status.startswith("Up to date. Crossing 1: flow "), rows) == (True, [[50, 88]])
    assert found["kept"] == [True, "nullSymbol", "Mine"]
    assert found["engine_ended"]
    assert "Zoned for housing" in (folder / "job_drainage" / "report.html").read_text()

    moved = folder.rename(tmp_path / "elsewhere")
    again = qgis.scenario("panel.reopened", project=moved / "job.qgz")
    assert (again["folder"], again["layers"]) == (str(moved / "job_drainage"), found["layers"])
    assert (again["state"], again["set_up"]) == ("stale", ["dem", "50", "12"])
    assert again["decision"] == ["88", "Zoned for housing"]
    for _ in range(300):  # that QGIS has ended without a word to its engine
        if not psutil.pid_exists(again["engine"]) or psutil.Process(again["engine"]).status() == psutil.STATUS_ZOMBIE:
            break
        time.sleep(0.1)
    else:
        pytest.fail("the engine outlived QGIS")
