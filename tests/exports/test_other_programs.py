"""LandXML, HY-8 and HEC-HMS, and what `export` refuses."""

import shlex
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pyogrio
import pytest
from hms_commander import HmsBasin, HmsControl, HmsMet

import crossdrain
from crossdrain.cli import main
from support import AXIS_X, FT, IDF, ROAD_Y


def cards_of(path):
    cards = {}
    for line in path.read_text(encoding="utf-8").splitlines():
        if line[:1].strip() and not line.startswith("PROJ"):
            name, *values = shlex.split(line)
            cards.setdefault(name, []).extend(values)
    return cards


def floats(cells):
    return [float(each) for each in cells]


@pytest.mark.parametrize(
    ("size", "codes"),
    [(("box", 3.048, 2.4384), "213"), (("pipe", 2.4384, 2.4384), "110"), (("metal-pipe", 2.4384, 2.4384), "122"),
     (("plastic-pipe", 2.4384, 2.4384), "150")],
)  # fmt: skip
def test_hy8_gets_feet_and_its_own_codes(built, export, size, codes):
    result = built(*size, barrels=2)
    cards, culvert = cards_of(export(result, ".hy8")[0]), result.read("culverts").iloc[0]
    assert [cards[name][0] for name in ("CULVERTSHAPE", "CULVERTMATERIAL", "INLETEDGETYPE71")] == list(codes)
    assert floats(cards["BARRELDATA"][:3]) == pytest.approx([10 if size[0] == "box" else 8, 8, culvert.manning_n])
    assert (cards["NUMBEROFBARRELS"], cards["NUMCROSSINGS"]) == (["2"], ["1"])
    inverts_m = [0, culvert.inlet_invert_m, culvert.length_m, culvert.outlet_invert_m]
    assert floats(cards["INVERTDATA"]) == pytest.approx(3.28084 * np.array(inverts_m))
    assert floats(cards["DISCHARGEXYUSER_Y"][1:]) == pytest.approx(
        [35.31467 * culvert.flow_m3s, 35.31467 * culvert.check_m3s]
    )
    assert float(cards["TWRATINGCURVE"][0]) == pytest.approx(3.28084 * culvert.tailwater_elev_m)
    assert float(cards["ROADWAYSECDATA"][1]) == pytest.approx(3.28084 * culvert.crest_elev_m)


def test_hy8_gets_the_open_part_of_an_embedded_box(built, export):
    result = built("box", 4, 3.048, embedment=0.2)
    path, warnings = export(result, ".hy8")
    cards = cards_of(path)
    assert float(cards["BARRELDATA"][1]) == pytest.approx(8)
    assert float(cards["INVERTDATA"][1]) == pytest.approx(result.read("culverts").inlet_invert_m[0] / FT + 2)
    assert "embedded box at crossing 1" in warnings[0]


@pytest.mark.parametrize(("structure", "ending"), [("ellipse", ".hy8"), ("arch", ".xml")])
def test_a_shape_that_the_format_lacks_is_named_and_not_replaced(built, tmp_path, capsys, structure, ending):
    folder, out = built(structure, 4, 2.5, 2).outputs["out"], tmp_path / f"a{ending}"
    assert main(["export", "--study", folder, "--out", str(out)]) == 2
    assert "leaves out crossing 1:" in capsys.readouterr().err
    assert not out.exists()


@pytest.mark.parametrize(("unit", "name", "unit_m"), [("m", "meter", 1), ("us-ft", "USSurveyFoot", 1200 / 3937)])
def test_landxml_has_northings_first_and_one_unit(built, export, unit, name, unit_m):
    result = built("box", 4, 2.5, project='<a> & "b"')
    path, _ = export(result, ".xml", crs=f"+proj=tmerc +lat_0=60 +lon_0=10 +ellps=WGS84 +units={unit}")
    root, culvert = ElementTree.parse(path).getroot(), result.read("culverts").iloc[0]
    units = root.find("{*}Units")[0]
    assert units.get("linearUnit") == name
    assert {units.get(f"{size}Unit") for size in ("diameter", "width", "height")} == {
        "meter" if unit == "m" else "foot"
    }
    assert root.find("{*}Project").get("name") == '<a> & "b"'
    pipe = root.find(".//{*}Pipe")
    assert floats(map(pipe.find("{*}RectPipe").get, ("width", "height"))) == pytest.approx(
        [4 / unit_m, 2.5 / unit_m], abs=1e-4
    )
    start, end = (root.find(f".//{{*}}Struct[@name='{pipe.get(each)}']") for each in ("refStart", "refEnd"))
    north_m, east_m = unit_m * np.array(floats(start.find("{*}Center").text.split()))
    assert (north_m, east_m) == pytest.approx((ROAD_Y + culvert.inlet_offset_m, AXIS_X), abs=0.01)
    levels_m = [unit_m * float(each.find("{*}Invert").get("elev")) for each in (start, end)]
    assert levels_m == pytest.approx([culvert.inlet_invert_m, culvert.outlet_invert_m], abs=1e-4)


def test_hms_gets_the_catchment_and_the_depths_of_the_idf_table(valley_result, export):
    path, warnings = export(valley_result, ".hms")
    crossing, basin = valley_result.read().iloc[0], path.with_suffix(".basin")
    assert not warnings
    assert HmsBasin.get_subbasins(basin).area.tolist() == pytest.approx([crossing.drained_km2], abs=1e-6)
    losses = HmsBasin.get_loss_parameters(basin, "S1")
    assert (losses["curve_number"], losses["initial_abstraction"]) == pytest.approx((75, 16.933))
    lag_min = float(basin.read_text(encoding="utf-8").split("Lag: ")[1].split()[0])
    assert lag_min == pytest.approx(0.6 * crossing.tc_min, abs=0.001)
    assert HmsMet.get_precipitation_method(path.with_suffix(".met")) == "Frequency Based Hypothetical"
    window = HmsControl.get_time_window(path.with_suffix(".control"))
    assert (window["end_date"] - window["start_date"]).total_seconds() > 24 * 3600
    lines = path.with_suffix(".met").read_text(encoding="utf-8").splitlines()
    cards, table = (
        dict(line.strip().split(": ") for line in lines if ": " in line.strip()),
        pd.read_csv(IDF, index_col=0, comment="#"),
    )
    for minutes in (15, 60, 360, 1440):
        assert float(cards[f"Depth {minutes}"]) == pytest.approx(table.loc[minutes, "25"] * minutes / 60, rel=0.02)


def test_hms_says_that_it_cannot_keep_a_storms_shape(study, export):
    assert "not its shape" in export(study(storm="nrcs-ii"), ".hms")[1][0]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"format": "hy8"}, "End it in .hy8"),
        ({"crs": "4326"}, "no known projected"),
        ({"crs": "3857"}, "not true to scale"),
    ],
)
def test_options_that_would_give_a_wrong_file_are_refused(valley_result, export, options, words):
    with pytest.raises(crossdrain.InputError, match=words):
        export(valley_result, ".dxf", **options)


def test_an_edit_must_be_applied_first(study, export):
    result = study()
    edited = result.read("culverts").assign(culvert="5 x 3 m box")
    pyogrio.write_dataframe(edited, f"{result.outputs['out']}/crossdrain.gpkg", layer="culverts")
    with pytest.raises(crossdrain.InputError, match="Update the study"):
        export(result, ".dxf")
