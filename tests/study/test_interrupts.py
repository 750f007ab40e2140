"""Ctrl-C and Cancel, wherever they arrive."""

import itertools
import json
import os
import signal
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing
from pathlib import Path

import pytest

import crossdrain
from crossdrain import cli
from crossdrain.catalog.messages import Change, Revise
from crossdrain.feedback import Feedback
from crossdrain.files.staging import Staging
from crossdrain.files.study import lock
from crossdrain.workbench.server import PanelServer


@pytest.fixture(autouse=True)
def as_in_a_terminal():
    """A background shell passes Ctrl-C on ignored."""
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, handler) is signal.default_int_handler


def write_database(path, word):
    with closing(sqlite3.connect(path)) as database:
        database.executescript(f"CREATE TABLE kept (word); INSERT INTO kept VALUES ('{word}')")


def replace_outputs(staging, folder):
    staging.lock(folder)
    staging.write(folder / "study.toml", lambda path: path.write_text("new"))
    staging.write(folder / "crossdrain.gpkg", lambda path: write_database(path, "new"))
    staging.remove(folder / "report.html")
    staging.commit()


def interrupt_at(line, work):
    """At that line of those run in the staging and the lock. False if there are fewer."""
    count = itertools.count()

    def trace(frame, event, _):
        if Path(frame.f_code.co_filename).name not in ("staging.py", "lock.py"):
            return None
        if event == "line" and next(count) == line:
            signal.raise_signal(signal.SIGINT)
        return trace

    tracer = sys.gettrace()
    sys.settrace(trace)
    try:
        work()
    except KeyboardInterrupt:
        return True
    finally:
        sys.settrace(tracer)
    assert next(count) <= line, "the interrupt was swallowed"
    return False


@pytest.mark.parametrize("journal", ["DELETE", "WAL"], ids=["renamed", "open in QGIS"])
def test_an_interrupt_at_any_line_leaves_the_old_outputs_or_the_new_and_no_lock(tmp_path, journal):
    outcomes = set()

    def work():
        try:
            replace_outputs(staging, folder)
        finally:
            staging.close()

    for line in itertools.count():
        (folder := tmp_path / str(line)).mkdir()
        for name in ("study.toml", "report.html"):
            (folder / name).write_text("old")
        write_database(results := folder / "crossdrain.gpkg", "old")
        with closing(sqlite3.connect(results)) as viewer:
            viewer.executescript(f"PRAGMA journal_mode = {journal}; SELECT * FROM kept")
            staging = Staging()
            was_interrupted = interrupt_at(line, work)
        with closing(sqlite3.connect(results)) as database:
            (word,) = database.execute("SELECT word FROM kept").fetchone()
        others = " ".join(sorted({path.name for path in folder.iterdir()} - {"study.toml", "crossdrain.gpkg"}))
        outcomes.add((word, (folder / "study.toml").read_text(), others))
        if not was_interrupted:
            break
    assert outcomes == {("old", "old", "report.html"), ("new", "new", "")}


def test_the_lock_of_a_run_that_was_killed_before_it_signed_is_taken_over(tmp_path, monkeypatch):
    monkeypatch.setattr(lock, "TIME_TO_SIGN_S", 0.1)
    (tmp_path / lock.LOCK_FILE).touch()
    held = lock.FolderLock(tmp_path)
    assert json.loads((tmp_path / lock.LOCK_FILE).read_text())["process"] == os.getpid()
    held.release()


def test_the_lock_of_a_run_that_is_slow_to_sign_is_respected(tmp_path, monkeypatch):
    monkeypatch.setattr(lock, "TIME_TO_SIGN_S", 600)
    (path := tmp_path / lock.LOCK_FILE).touch()
    threading.Timer(0.2, path.write_text, ['{"computer": "office", "process": 7, "since": 0}']).start()
    with pytest.raises(crossdrain.InputError, match="process 7 on office"):
        lock.FolderLock(tmp_path)


def test_a_change_in_the_panel_that_is_cancelled_at_the_last_moment_keeps_the_report(valley):
    def cancel():
        raise KeyboardInterrupt

    before = valley.report()
    with pytest.raises(KeyboardInterrupt):
        PanelServer().answer(valley.path, Revise(Change({"cn": 80})), Feedback(on_commit=cancel), lambda _: None)
    assert (valley.report(), valley.row(1).cn) == (before, 75)


def test_a_cancel_that_comes_while_the_outputs_are_replaced_is_answered_with_the_change(valley, tmp_path):
    (script := tmp_path / "late.py").write_text("""
import os, signal
from crossdrain.engine import main
replace = os.replace
def cancel_and_replace(old, new):
    if str(new).endswith("study.toml"):
        signal.raise_signal(signal.SIGTERM)
    replace(old, new)
os.replace = cancel_and_replace
raise SystemExit(main())
""")
    request = {"ask": "Revise", "arguments": {"study": str(valley.path), "change": {"options": {"cn": 80}}}}
    with subprocess.Popen([sys.executable, script], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as engine:
        print(json.dumps(request), file=engine.stdin, flush=True)
        *_, answer = map(json.loads, engine.stdout)
    undo = answer["outputs"]["answer"]["undo"]
    assert (engine.returncode, undo["options"], valley.row(1).cn) == (130, {"cn": 75}, 80)


def test_the_command_line_does_not_say_stopped_of_results_that_it_has_replaced(valley, monkeypatch, capsys):
    replace = os.replace
    monkeypatch.setattr(os, "replace", lambda old, new: (signal.raise_signal(signal.SIGINT), replace(old, new)))
    status = cli.main(["update", "--study", str(valley.path), "--cn", "80"])
    assert (status, "stopped" in capsys.readouterr().err, valley.row(1).cn) == (0, False, 80)


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
def test_an_interrupt_that_lands_in_a_destructor_stops_that_run_and_not_the_next(valley):
    class Unlucky:
        def __del__(self):
            signal.raise_signal(signal.SIGINT)

    def progress(share, text):
        if text == "Sizing the culverts":
            Unlucky()

    with pytest.raises(KeyboardInterrupt):
        valley.update(cn=80, progress=progress)
    assert valley.row(1).cn == 75
    valley.update(cn=80)
    assert valley.row(1).cn == 80
