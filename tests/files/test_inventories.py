"""Inventories of culverts in their owners' terms."""

import csv
from pathlib import Path

import pytest
import shapely
from agency_files import NAACC

import crossdrain
from crossdrain import InputError
from crossdrain.catalog.parameters import Source
from crossdrain.feedback import Feedback
from crossdrain.files.tables.inventory import read_inventory
from support import AXIS_X, FT, ROAD_Y, write_layer

OURS = {
    "shape": "circle",
    "span_m": 3 * FT,
    "length_m": 50 * FT,
    "inlet_invert_m": 100 * FT,
    "outlet_invert_m": 99.5 * FT,
    "tailwater_elev_m": 104 * FT,
    "flow_m3s": 30 * FT**3,
}
UNLEVELLED = {name: OURS[name] for name in ("shape", "span_m", "length_m", "flow_m3s")}


@pytest.fixture
def check(tool, table):
    def run(content, **options):
        path = table(content if isinstance(content, str) else {name: [cell] for name, cell in content.items()})
        result = tool("check-culverts", culverts=path, **options)
        return result, result.read("culverts")

    return run


@pytest.mark.parametrize(
    ("headings", "columns"),
    [
        ("Diameter (in),Length (ft),Upstream invert (ft),DS_invert_ft,Tailwater elevation (ft),Discharge (cfs)", None),
        ("diameter,length,inlet invert,outlet invert,tailwater level,flow\nin,ft,ft,ft,ft,cfs", None),
        (
            "SIZE,L_FT,UP,DOWN,span_m,QD",
            "span_m=SIZE (in), length_m=L_FT, inlet_invert_m=UP ft; outlet_invert_m=DOWN:ft, "
            "tailwater_elev_m=span_m (ft), flow_m3s=QD (cfs), shape=circle",
        ),
    ],
)
def test_other_headings_and_units_give_the_headwater_of_a_drowned_pipe(check, headings, columns):
    """HDS-5: the tailwater, plus (1 + ke + 19.63 n² L / R^1.33) V²/2g."""
    velocity_ms = OURS["flow_m3s"] / (3.14159 * (1.5 * FT) ** 2)
    loss_m = (1.5 + 19.63 * 0.012**2 * 50 * FT / (0.75 * FT) ** 1.333) * velocity_ms**2 / 19.61
    _, found = check(f"{headings}\n36,50,100,99.5,104,30\n", columns=columns)
    assert found.headwater_elev_m[0] == pytest.approx(104 * FT + loss_m, abs=0.002)


@pytest.mark.parametrize("heading", ["tailwater_m", "tailwatr_elev_m", "tailwater elev"])
def test_a_heading_that_may_be_ours_is_named(check, heading):
    result, _ = check({name.replace("tailwater_elev_m", heading): cell for name, cell in OURS.items()})
    assert any(repr(heading) in warning and "tailwater_elev_m" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ("span_m=WIDE", "has no column 'WIDE'"),
        ("spam=span_m", "'spam' is unknown"),
        ("span_m=span_m (cfs)", "cannot be"),
    ],
)
def test_a_wrong_naming_is_refused(check, columns, message):
    with pytest.raises(InputError, match=message):
        check(OURS, columns=columns)


def test_a_slope_stands_for_the_inverts(check):
    _, sloped = check(UNLEVELLED | {"slope (%)": 1})
    _, levelled = check(UNLEVELLED | {"inlet_invert_m": 50, "outlet_invert_m": 50 - 0.5 * FT})
    assert sloped.headwater_elev_m[0] == pytest.approx(levelled.headwater_elev_m[0] - 50)
    assert "inverts_assumed" in sloped["flags"][0]


def test_with_no_slope_the_barrel_is_laid_flat_aloud(check):
    result, found = check(UNLEVELLED)
    assert found.barrel_slope[0] == pytest.approx(0.003)
    assert any("0.3%" in warning for warning in result.warnings)


def test_a_level_is_never_set_against_an_unknown_invert(check):
    result, found = check(UNLEVELLED | {"crest_elev_m": 2.0})
    assert found.headwater_elev_m.isna().all()
    assert any("no inverts to set against" in warning for warning in result.warnings)


def test_naacc(check, table, tmp_path):
    result = crossdrain.run_tool("check-culverts", culverts=table(NAACC), out=tmp_path / "out.gpkg")
    found = result.read("culverts")
    assert found.crossing_id.tolist() == [11, 11, 12, 13, 14]
    assert found.span_m[:3].tolist() == pytest.approx([3.048, 3.048, 0.762])
    assert found.swmm_code[:3].tolist() == [9, 9, 6]
    assert found.capacity_m3s.notna().tolist() == [True, True, True, False, False]
    assert (found.crs.to_epsg(), found.geometry[2].x) == (4326, -73.6)
    box = {"shape": "box", "span_m": 10 * FT, "rise_m": 5 * FT, "barrels": 2, "length_m": 50 * FT, "inlet": 9}
    _, typed = check(box | {"inlet_invert_m": 0, "outlet_invert_m": -0.5 * FT, "crest_elev_m": 7 * FT})
    assert found.overtop_m3s[0] == pytest.approx(typed.overtop_m3s[0])


def test_a_study_of_an_inventory_checks_that_inventory_and_not_its_own_sizes(study, tool, tmp_path):
    points = write_layer(tmp_path / "assets.gpkg", [shapely.Point(AXIS_X, ROAD_Y)], DIA=[450], LEN=[12.0])
    results = study(crossings=points).outputs["crossings"].partition("|")[0]
    found = tool("check-culverts", culverts=results, columns="diameter_m=DIA (mm), length_m=LEN").read("culverts")
    assert (found.diameter_m[0], found.length_m[0]) == (0.45, 12)
    assert "undersized" in found["flags"][0]


def test_names_stay_as_typed(tool, tmp_path):
    names, path = ["12.10", "12.1", "3E2", "a\r=1+1"], tmp_path / "in.csv"
    for some in (names[:3], names[3:]):
        with path.open("w", newline="") as file:
            csv.writer(file).writerows([["asset", *OURS], *([name, *OURS.values()] for name in some)])
        with Path(tool("check-culverts", culverts=path).outputs["culverts"]).open(newline="") as file:
            assert [row["asset"] for row in csv.DictReader(file)] == some


def test_a_default_is_named_with_the_columns_that_were_not_used(check):
    result, _ = check(OURS | {"Qty": 3, "Owner": "county"})
    (warning,) = (warning for warning in result.warnings if "has no column" in warning)
    assert "barrels (1 each)" in warning
    assert "not used: 'Qty', 'Owner'." in warning
    assert "tailwater" not in warning


def test_with_no_unused_column_a_default_is_only_noted(check):
    result, _ = check(OURS)
    assert any("barrels (1 each)" in note for note in result.notes)
    assert not any("has no column" in warning for warning in result.warnings)


@pytest.mark.parametrize("heading", ["Cells", "Number of pipes"])
def test_three_barrels_pass_three_times_the_flow(check, heading):
    _, three = check(OURS | {heading: 3, "flow_m3s": 3 * OURS["flow_m3s"]})
    assert three.headwater_elev_m[0] == pytest.approx(check(OURS)[1].headwater_elev_m[0])


SOUND = "circle,3,20,10,9.8,1,1,1\n"
HEADINGS = "shape,Diameter (ft),length_m,inlet_invert_m,outlet_invert_m,flow_m3s,barrels,inlet\n"


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("bridge,115,20,10,9.8,1,1,1", "'bridge' is not a shape"),
        ("circle,160,20,10,9.8,1,1,1", "is more than 30"),
        ("circle,unknown,20,10,9.8,1,1,1", "column Diameter (ft): 'unknown' is not a number"),
        ("circle,3,20,10,9.8,see file,1,1", "'see file' is not a number"),
        ("circle,3,20,110,9.8,1,1,1", "more than the barrel's length"),
        ("circle,3,20,10,9.8,1,1.5,1", "not a whole number"),
        ("circle,3,20,10,9.8,1,1,9", "is not an inlet of the shape circle"),
    ],
)
@pytest.mark.parametrize("ending", [".csv", ".gpkg"])
def test_one_odd_row_is_kept_with_its_reason(table, tmp_path, row, reason, ending):
    path = table(f"{HEADINGS}{SOUND}{row}\n{SOUND}")
    first, odd, last = read_inventory(Source(str(path)), None, Feedback()).reasons
    assert (first, last) == (None, None)
    assert odd.startswith("row 3")
    assert reason in odd
    result = crossdrain.run_tool("check-culverts", culverts=path, out=tmp_path / f"out{ending}")
    found = result.read("culverts")
    assert found.headwater_elev_m.notna().tolist() == [True, False, True]
    assert "not_computed" in found["flags"][1]
    assert any(reason in warning for warning in result.warnings)


@pytest.mark.parametrize("sizes", [(18, 24, 36, 48), (12, 18, 18, 24, 24, 36)])
def test_sizes_in_inches_are_refused_and_not_taken_for_odd_rows(check, sizes):
    with pytest.raises(InputError, match="unit"):
        check("diameter_m,length_m,flow_m3s\n" + "".join(f"{size},20,1\n" for size in sizes))


def test_a_row_that_cannot_be_computed_keeps_its_reason_and_the_others_are_checked(table, tmp_path):
    rows = "1,1,0.9,12,1,100,103\n1,2,0.9,12,1,100,2\n1,3,0.9,12,1,100,103\n1,3,0.9,12,2,100,103\n1,4,,12,1,100,103\n"
    heading = "slope_pct,crossing_id,diameter_m,length_m,flow_m3s,inlet_invert_m,crest_elev_m\n"
    found = crossdrain.run_tool("check-culverts", culverts=table(heading + rows), out=tmp_path / "c.gpkg").read(
        "culverts"
    )
    assert found.hw_d.notna().tolist() == [True, False, False, False, False]
    causes = ["below the inlet", "differ in flow_m3s", "differ in flow_m3s", "lacks its shape"]
    assert all(cause in reason for cause, reason in zip(causes, found.reason[1:], strict=True))
