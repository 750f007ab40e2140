"""The lip of a drop inlet is a weir, and the headwater is never below it."""

import numpy as np
import pytest

import crossdrain
from support import write_text

INVENTORY = (
    "shape,span_m,rise_m,length_m,inlet_invert_m,outlet_invert_m,inlet_drop_m,crest_elev_m,flow_m3s\n"
    "box,2,2,20,97,96.8,3,{crest},6\n"
)


def checked(tmp_path, crest):
    table = write_text(tmp_path / "culverts.csv", INVENTORY.format(crest=crest))
    return crossdrain.run_tool("check-culverts", culverts=table, out=tmp_path / "out.gpkg").read("culverts").iloc[0]


def test_the_lip_sets_the_headwater_of_a_deep_pit(tmp_path):
    culvert = checked(tmp_path, crest=102)
    # The lip is at 100 m. It is as long as the span of 2 m and the pit of 7 m together.
    assert culvert.headwater_elev_m == pytest.approx(100 + (6 / (1.7 * 9)) ** (2 / 3))
    assert culvert.control == "lip"
    assert culvert.hw_d == pytest.approx(max(culvert.inlet_control_m, culvert.outlet_control_m) / 2)
    assert culvert.hw_d < 1
    assert culvert.capacity_m3s > 6
    assert not culvert.failing


def test_a_road_just_over_the_lip_is_flooded_though_the_barrel_is_not_full(tmp_path):
    culvert = checked(tmp_path, crest=100.3)
    assert culvert.overtop_m3s == pytest.approx(1.7 * 9 * 0.3**1.5, rel=1e-3)
    assert culvert.road_m3s > 0
    assert "freeboard" in culvert.failing


def test_no_headwater_is_below_its_lip_and_the_inventory_check_agrees(tmp_path):
    random = np.random.default_rng(5)
    rows = [
        f"{random.uniform(0.2, 12):.2f},25,100,{random.uniform(0.01, 0.25):.3f},{100 + random.uniform(1, 5):.2f}\n"
        for _ in range(40)
    ]
    sites = write_text(
        tmp_path / "sites.csv", "q_design,return_period,bed_elev_m,bed_slope,crest_elev_m\n" + "".join(rows)
    )
    sized = crossdrain.run_tool("size-culverts", crossings=sites, out=tmp_path / "sized.gpkg").read("culverts")
    is_dropped = sized.inlet_drop_m > 0
    dropped = sized[is_dropped]
    assert (dropped.control == "lip").sum() >= 3
    assert (dropped.headwater_elev_m > dropped.inlet_invert_m + dropped.inlet_drop_m).all()
    assert (dropped.crest_elev_m - dropped.headwater_elev_m >= 0.3 - 1e-6).all()
    assert (dropped.capacity_m3s >= 0.999 * dropped.flow_m3s).all()

    schedule = f"{tmp_path / 'sized.gpkg'}|layername=culverts"
    again = crossdrain.run_tool("check-culverts", culverts=schedule, out=tmp_path / "again.gpkg").read("culverts")
    assert again.headwater_elev_m[is_dropped].tolist() == pytest.approx(dropped.headwater_elev_m.tolist(), abs=1e-3)
