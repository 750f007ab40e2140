"""A barrel must fit under the road, with its wall, and reach across it."""

import pytest

import crossdrain
from crossdrain import InputError
from crossdrain.hydraulics.sizes import parse_size
from support import write_text


def sized(tmp_path, criteria="road-guide", **fields):
    fields = {"q_design": 2, "return_period": 25, "bed_elev_m": 100, "bed_slope": 0.01} | fields
    sites = write_text(tmp_path / "sites.csv", f"{','.join(fields)}\n{','.join(map(str, fields.values()))}\n")
    result = crossdrain.run_tool(
        "size-culverts", crossings=sites, criteria=criteria, road_width_m=12, out=tmp_path / "sized.gpkg"
    )
    return result.read("culverts").iloc[0], result.read("culvert_checks").set_index("rule")


def test_cover_is_over_the_deck(tmp_path):
    one_box = "[structures.box]\nbarrels = [1]\nmin_cover_m = 0.3\nsizes_m = [[10, 3, 17000]]"
    criteria = write_text(tmp_path / "one.toml", one_box)
    culvert, checks = sized(tmp_path, criteria, crest_elev_m=103.7, inlet_invert_m=100)
    deck_m = 0.12 + 0.06 * 10
    assert checks.value["cover"] == pytest.approx(0.7 - deck_m)
    assert "cover" in culvert.failing
    assert culvert.min_grade_m == pytest.approx(103 + deck_m + 0.3)


@pytest.mark.parametrize(
    ("column", "value", "cover_m"), [("crest_elev_m", 102, 0.8 - (0.025 + 0.083 * 1.2)), ("crown_cover_m", 0.8, 0.8)]
)
def test_an_inventory_has_its_cover_over_the_wall(tmp_path, column, value, cover_m):
    headings = "structure,diameter_m,length_m,inlet_invert_m,outlet_invert_m,flow_m3s"
    rows = f"{headings},{column}\npipe,1.2,20,100,99.8,1,{value}\n"
    result = crossdrain.run_tool(
        "check-culverts", culverts=write_text(tmp_path / "old.csv", rows), out=tmp_path / "o.gpkg"
    )
    assert result.read("culvert_checks").set_index("rule").value["cover"] == pytest.approx(cover_m)


def test_a_barrel_shorter_than_the_road_is_wide_fails(tmp_path):
    short, _ = sized(tmp_path, crest_elev_m=103, barrel_length_m=9)
    assert short.failing == "length"
    assert "fails_criteria" in short["flags"]
    skewed, checks = sized(tmp_path, crest_elev_m=103, barrel_length_m=15, barrel_skew_deg=45)
    assert skewed.failing == "length"
    assert checks.limit["length"] == pytest.approx(12 * 2**0.5)
    assert not sized(tmp_path, crest_elev_m=103, barrel_length_m=15)[0].failing


@pytest.mark.parametrize(
    ("typed", "label"),
    [
        ('48" CMP', "1.2192 m metal pipe"),
        ('2 @ 36" RCP', "2 × 0.9144 m pipe"),
        ("2 @ 6x4 RCBC", "2-cell 1.8288 × 1.2192 m box"),
        ("6' x 4' box", "1.8288 × 1.2192 m box"),
        ("1.2 x 0.6 RCBC", "1.2 × 0.6 m box"),
        ("3m x 2m box culvert", "3 × 2 m box"),
    ],
)
def test_sizes_are_read_as_plans_write_them(typed, label):
    assert parse_size(typed).label == label


@pytest.mark.parametrize("typed", ["6' x 48\" box", "1200 x 600 RCBC"])
def test_a_size_whose_unit_is_in_doubt_is_refused(typed):
    with pytest.raises(ValueError, match="is no size"):
        parse_size(typed)


@pytest.mark.parametrize("content", ["", "# To do\n\n"])
def test_an_empty_criteria_file_is_named(tmp_path, content):
    with pytest.raises(InputError, match=r"own\.toml: holds no criteria"):
        sized(tmp_path, write_text(tmp_path / "own.toml", content))
