"""An edit writes only the rows that changed, all of them or none."""

import sqlite3
import subprocess
import sys
from contextlib import closing

import pandas as pd
import pyogrio
import pytest

from crossdrain import InputError
from crossdrain.files.gis import patching

# It changes the curve number and an option, and dies when the given function has been called that often.
KILLED = """
import os, sys, itertools, crossdrain
from crossdrain.files.gis import patching
from crossdrain.files import staging
study, name, calls = sys.argv[1:]
owner = patching if name == "_note_change" else staging.shutil
real, count = getattr(owner, name), itertools.count(1)
setattr(owner, name, lambda *a, **k: os._exit(9) if next(count) == int(calls) else real(*a, **k))
crossdrain.update(study=study, cn=88)
"""


def state(folder):
    return folder.row(1).cn, folder.row(1, "culverts").flow_m3s, (folder.path / "study.toml").read_text()


def feature_ids(folder, layer):
    return pyogrio.read_dataframe(folder.file, layer=layer, fid_as_index=True).crossing_id


def test_a_decision_rewrites_only_its_crossings_rows_in_the_open_file(sample):
    before = feature_ids(sample, "hydrographs")
    identity = sample.file.stat().st_ino
    with closing(sqlite3.connect(sample.file)) as viewer:
        viewer.execute("PRAGMA journal_mode = WAL")  # as QGIS opens it
        sample.decide(2, "cn", "88")
        assert viewer.execute("SELECT cn FROM crossings WHERE fid = 2").fetchall() == [(88,)]
        assert viewer.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        counts = [
            viewer.execute(f"SELECT count(*) FROM {name}").fetchall() for name in ("barrels", "rtree_barrels_geom")
        ]
    after = feature_ids(sample, "hydrographs")
    assert (sample.file.stat().st_ino, counts[0]) == (identity, counts[1])
    pd.testing.assert_series_equal(after[after != 2], before[before != 2])
    assert set(after[after == 2].index).isdisjoint(before.index)


def test_feature_ids_are_the_crossings_numbers_and_python_reads_them_along_the_road(sample_result, sample):
    sample.decide(3, "removed")
    for layer in ("crossings", "culverts", "catchments", "flow_paths"):
        numbers = feature_ids(sample, layer)
        assert numbers.index.tolist() == numbers.tolist()
        assert 3 not in numbers.index
    assert sample_result.read().chainage_m.is_monotonic_increasing
    assert not sample_result.read().crossing_id.is_monotonic_increasing


def test_a_full_disk_in_the_middle_of_the_rows_changes_nothing(valley, monkeypatch):
    before = state(valley)
    note_change = patching._note_change

    def fill_up(database, name):
        if name == "culverts":
            database.execute("PRAGMA max_page_count = 1")
            database.execute("CREATE TABLE filler AS SELECT zeroblob(10000000)")
        note_change(database, name)

    monkeypatch.setattr(patching, "_note_change", fill_up)
    with pytest.raises(InputError, match=r"disk is full.*Nothing was changed"):
        valley.update(cn=88)
    assert state(valley) == before


def test_a_file_that_another_program_is_writing_is_left_alone(valley):
    before = state(valley)
    with closing(sqlite3.connect(valley.file, isolation_level=None)) as editor:
        editor.executescript("PRAGMA journal_mode = WAL; BEGIN IMMEDIATE")
        with pytest.raises(InputError, match="another program is editing it"):
            valley.update(cn=88)
    assert state(valley) == before


@pytest.mark.parametrize(("name", "calls", "cn"), [("_note_change", 4, 75), ("rmtree", 1, 88)], ids=["during", "after"])
def test_after_a_kill_the_next_update_finds_the_old_study_or_the_new(valley, name, calls, cn):
    assert subprocess.run([sys.executable, "-c", KILLED, valley.path, name, str(calls)]).returncode == 9
    valley.update()
    assert (valley.row(1).cn, valley.decisions()) == (cn, {})
    assert f"cn = {cn}" in state(valley)[2]
