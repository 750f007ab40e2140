"""After a crash at any point of writing, a folder holds all its old outputs or all its new ones."""

import itertools
import json
import platform
import shutil
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import pytest

from crossdrain import InputError
from crossdrain.files import recovery
from crossdrain.files.gis.patching import Patch
from crossdrain.files.staging import Staging
from crossdrain.files.study import lock

TEXTS = ("study.toml", "report.html")
TABLES = ("baseline", "run_info")


def write(path, version):
    if path.suffix != ".gpkg":
        path.write_text(version)
        return
    path.unlink(missing_ok=True)
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("CREATE TABLE gpkg_geometry_columns (table_name, column_name, geometry_type_name, srs_id, z)")
        database.execute("CREATE TABLE gpkg_contents (table_name, last_change, min_x, min_y, max_x, max_y)")
        for table in TABLES:
            database.execute(f"CREATE TABLE {table} (fid INTEGER PRIMARY KEY, version)")
            database.execute(f"INSERT INTO {table} VALUES (1, ?)", (version,))


def versions(folder):
    with closing(sqlite3.connect(f"file:{folder / 'results.gpkg'}?mode=rw", uri=True)) as database:
        stored = {database.execute(f"SELECT version FROM {table}").fetchone()[0] for table in TABLES}
    return stored | {(folder / name).read_text() for name in TEXTS}


def crashes(tmp_path, way):
    """Copies of the folder as it is between any two lines of a commit, which is how a crash there would leave it."""
    (folder := tmp_path / "study").mkdir()
    for name in (*TEXTS, "results.gpkg"):
        write(folder / name, "old")
    staging = Staging()
    staging.lock(folder)
    for name in TEXTS:
        write(staging.path(folder / name), "new")
    if way == "rows":
        assert staging.patch(folder / "results.gpkg", Patch("", dict.fromkeys(TABLES)), lambda path: write(path, "new"))
    else:
        write(staging.path(folder / "results.gpkg"), "new")
    copies = {}
    numbers = itertools.count()

    def copy_each_state(frame, *_):
        if Path(frame.f_code.co_filename).name not in ("staging.py", "recovery.py", "patching.py"):
            return None
        state = frozenset((path, path.stat().st_mtime_ns) for path in folder.rglob("*"))
        if state not in copies:
            copies[state] = shutil.copytree(folder, tmp_path / str(next(numbers)))
        return copy_each_state

    sys.settrace(copy_each_state)
    try:
        staging.commit()
    finally:
        sys.settrace(None)
        staging.close()
    return list(copies.values())


@pytest.fixture
def on_another_computer(monkeypatch):
    def take_over(folder):
        with monkeypatch.context() as there:
            there.setattr(platform, "node", lambda: "another")
            there.setattr(recovery, "OWN_PREFIX", f"{recovery.PREFIX}00000000-")
            there.setattr(lock, "SILENCE_S", 0.01)
            staging = Staging()
            staging.lock(folder)
            staging.close()

    return take_over


@pytest.mark.parametrize("way", ["file", "rows"])
def test_another_computer_recovers_from_a_crash_at_each_point(tmp_path, on_another_computer, way):
    found = []
    for folder in crashes(tmp_path, way):
        on_another_computer(folder)
        assert not list(folder.glob(".*"))
        (version,) = versions(folder)
        found.append(version)
    assert len(found) > 6
    assert found == sorted(found, reverse=True)
    assert set(found) == {"old", "new"}


@pytest.mark.parametrize("way", ["file", "rows"])
def test_recovery_never_replaces_later_work(tmp_path, on_another_computer, way):
    for folder in crashes(tmp_path, way):
        for name in (*TEXTS, "results.gpkg"):
            write(folder / name, "later")
        on_another_computer(folder)
        assert versions(folder) == {"later"}


def test_a_run_that_is_alive_on_another_computer_keeps_its_lock(tmp_path, monkeypatch):
    monkeypatch.setattr(lock, "BEAT_S", 0.01)
    held = lock.FolderLock(tmp_path)
    monkeypatch.setattr(platform, "node", lambda: "another")
    with pytest.raises(InputError, match="another run is writing there"):
        lock.FolderLock(tmp_path)
    held.release()


def test_a_run_that_has_lost_its_lock_replaces_nothing(tmp_path):
    staging = Staging()
    staging.lock(tmp_path)
    write(staging.path(tmp_path / "study.toml"), "new")
    (tmp_path / lock.LOCK_FILE).write_text(json.dumps({"computer": "another", "process": 1, "since": 0}))
    with pytest.raises(InputError, match="another run has taken over"):
        staging.commit()
    staging.close()
    assert [path.name for path in tmp_path.iterdir()] == [lock.LOCK_FILE]
