"""Barrels for which SWMM has no shape of its own, as its engine measures them."""

import math

import numpy as np
import pytest
from swmm.toolkit import solver


def simulated(path):
    solver.swmm_run(str(path), str(path.with_suffix(".rpt")), str(path.with_suffix(".out")))
    text = path.with_suffix(".rpt").read_text(encoding="utf-8")
    assert "ERROR" not in text
    return text


def row_of(text, title, name):
    return next(line.split() for line in text.split(title)[1].splitlines() if line.split()[:1] == [name])


@pytest.mark.parametrize(
    ("size", "embedment", "area_m2"),
    [
        (("ellipse", 4, 2), 0, math.pi * 2 * 1),
        (("pipe", 3, 3), 0.25, 1.5**2 * (2 * math.pi / 3 + math.sqrt(3) / 4)),  # less a segment of 120°
        (("box", 4, 3), 0.2, 4 * 2.4),
    ],
)
def test_the_open_area_and_the_headwater_are_the_studys(built, export, size, embedment, area_m2):
    result = built(*size, barrels=2, embedment=embedment)
    text, culvert = simulated(export(result, ".inp")[0]), result.read("culverts").iloc[0]
    assert float(row_of(text, "Cross Section Summary", "C1")[3]) == pytest.approx(area_m2, rel=0.005)
    bed_m = culvert.inlet_invert_m + embedment * size[2]
    assert float(row_of(text, "Node Summary", "IN1")[2]) == pytest.approx(bed_m, abs=0.006)
    curve, flow_m3s = result.read("culvert_curves"), float(row_of(text, "Link Flow Summary", "C1")[2])
    ours_m = np.interp(flow_m3s, curve.flow_m3s, curve.headwater_elev_m) - bed_m
    assert float(row_of(text, "Node Depth Summary", "IN1")[3]) == pytest.approx(ours_m, rel=0.15)


def test_a_crossing_without_a_culvert_is_named(built, export):
    assert "run through crossing 1," in export(built("pipe", 0.3, 0.3), ".inp")[1][0]


@pytest.mark.parametrize(("inlet", "is_named"), [(5, True), (6, False)])
def test_swmms_own_slope_term_for_a_mitered_inlet_is_named(built, export, inlet, is_named):
    warnings = export(built("metal-pipe", 3, 3, barrels=2, inlet=inlet), ".inp")[1]
    assert any("mitered inlet" in warning for warning in warnings) == is_named
