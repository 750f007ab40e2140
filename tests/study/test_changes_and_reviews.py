"""An update says what it changed, and a review holds while the values do."""

import pytest

import crossdrain
from crossdrain.cli import main
from support import AXIS_X


def test_an_update_names_the_flow_the_size_and_the_verdict_that_changed(valley):
    before = valley.row(1)
    (line, *_) = crossdrain.decide(study=valley.path, crossing=1, field="culvert", value="600 mm pipe").changes
    assert line.startswith(f"Crossing 1: culvert {before.culvert} → 0.6 m pipe; verdict ")
    assert "→ fails" in line
    (line, *_) = crossdrain.decide(study=valley.path, crossing=1, field="q_design", value="30").changes
    assert f"flow {before.q_design:.4g} m³/s → 30 m³/s" in line


def test_the_command_line_names_crossings_that_come_and_go(valley, capsys):
    main(["decide", "--study", str(valley.path), "--field", "added", "--value", f"{AXIS_X} -700"])
    assert "Crossing 2 is new" in capsys.readouterr().out
    main(["decide", "--study", str(valley.path), "--field", "removed", "--crossing", "2"])
    assert "Crossing 2 is gone" in capsys.readouterr().out


def test_a_warning_that_has_not_changed_is_not_repeated(valley):
    assert "have no crossing" in valley.decide(1, "removed")
    again = crossdrain.update(study=valley.path)
    assert (again.warnings, again.changes[0]) == ((), "No crossing, flow, size or verdict has changed.")
    assert "have no crossing" in " ".join(again.earlier_warnings)


def test_a_typed_flow_is_named_when_the_flood_that_it_stood_for_changes(valley):
    valley.decide(1, "q_design", "17")
    assert "still stands" not in valley.update(climate_factor=1.02)
    assert "your flow of 17 m³/s still stands" in valley.update(design_return_period=100)


def test_a_reviewed_flag_is_listed_apart_and_opens_again_when_its_values_change(valley):
    valley.decide(1, "culvert", "900 mm pipe")
    valley.decide(1, "reviewed", "overtops", note="A ford is <accepted>")
    assert valley.row(1).flags_reviewed == "overtops"
    assert "overtops" in valley.row(1)["flags"]
    assert "A ford is &lt;accepted&gt;" in valley.report()

    assert "open again" not in valley.update(climate_factor=1.01)
    assert valley.row(1).flags_reviewed == "overtops"
    assert "is open again" in valley.update(climate_factor=1.5)
    assert "flags_reviewed" not in valley.row(1).dropna()
    assert valley.decisions()[1, "reviewed:overtops"].note == "A ford is <accepted>"


def test_only_a_flag_that_is_raised_can_be_reviewed(valley):
    with pytest.raises(crossdrain.InputError, match="crossing 1 has no flag 'off_road'"):
        valley.decide(1, "reviewed", "off_road")
