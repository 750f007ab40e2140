"""Real schedulers and workers, each a process of its own on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import psutil
import pyogrio
import pytest

import crossdrain
from crossdrain.batch import dispatch
from crossdrain.batch.study import Study
from crossdrain.catalog.parameters import Source
from crossdrain.files.recovery import PREFIX
from crossdrain.tools import batch as tool
from support import SAMPLE_STUDY, flags_of, write_text

TABLE = "name,min_area_ha,design_return_period\na,5,25\nb,20,50\nc,50,10\nd,100,100\n"


def until(found):
    deadline = time.monotonic() + 300
    while not (value := found()):
        assert time.monotonic() < deadline
        time.sleep(0.005)
    return value


def busy_worker(out):
    """The process that has a study in hand, by the name of its staging folder."""
    return until(lambda: [int(each.name.split("-")[2]) for each in out.glob(f"{PREFIX}*/{PREFIX}*")])[0]


def assert_same_results(out, other):
    for file in ("batch.gpkg", *(f"{name}/crossdrain.gpkg" for name in "abcd")):
        for layer, _ in pyogrio.list_layers(other / file):
            if layer != "run_info":
                frames = (pyogrio.read_dataframe(folder / file, layer=layer) for folder in (out, other))
                pd.testing.assert_frame_equal(*frames, check_exact=True)
    assert (out / "status.csv").read_text() == (other / "status.csv").read_text()
    assert not list(out.rglob(".*"))


@pytest.fixture(scope="module")
def batch(tmp_path_factory):
    return {**SAMPLE_STUDY, "studies": write_text(tmp_path_factory.mktemp("table") / "studies.csv", TABLE)}


@pytest.fixture(scope="module")
def serial(batch, tmp_path_factory):
    return Path(crossdrain.run_tool("batch", **batch, workers=0, out=tmp_path_factory.mktemp("serial")).outputs["out"])


@pytest.fixture
def start(tmp_path):
    """Start Python with these arguments. Afterwards, nothing may have tried to leave loopback."""
    log, started = tmp_path / "sockets.log", []
    guard = {"PYTHONPATH": str(Path(__file__).with_name("loopback_only")), "SOCKET_LOG": str(log)}
    environment = {**os.environ, **guard, "DASK_TEMPORARY_DIRECTORY": str(tmp_path)}

    def python(*arguments, **options):
        started.append(subprocess.Popen([sys.executable, *arguments], env=environment, cwd=tmp_path, **options))
        return started[-1]

    yield python
    for process in started:
        process.kill()
        process.communicate()
    assert set(log.read_text().split()) == {"127.0.0.1"}


def test_two_workers_equal_the_serial_run_though_one_is_killed(batch, serial, start, tmp_path, monkeypatch):
    file = tmp_path / "scheduler.json"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", file]
    start("-m", "dask", "scheduler", "--port", "0", *local)
    workers = {each.pid: each for each in (start("-m", "dask", "worker", "--no-nanny", *local) for _ in range(2))}
    address = json.loads(until(lambda: file.exists() and "}" in (text := file.read_text()) and text))["address"]
    with dispatch.distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, 300)

    def run(out):
        return crossdrain.run_tool("batch", **batch, scheduler=address, out=tmp_path / out)

    run("whole")
    assert_same_results(tmp_path / "whole", serial)

    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(run, "killed")
        workers[busy_worker(tmp_path / "killed")].kill()
        assert sum("its worker died" in warning for warning in running.result().warnings) == 1
    assert_same_results(tmp_path / "killed", serial)

    monkeypatch.setattr(dispatch, "__version__", "99.0")
    with pytest.raises(crossdrain.InputError, match=f"has CrossDrain {crossdrain.__version__}. Install CrossDrain 99"):
        run("refused")
    assert not (tmp_path / "refused").exists()


@pytest.mark.skipif(os.name == "nt", reason="POSIX signals")
def test_a_local_batch_replaces_a_dead_worker_stops_cleanly_and_resumes(batch, serial, start, tmp_path):
    out = tmp_path / "out"
    command = ["-m", "crossdrain", "batch", *flags_of(batch), "--workers", "1", "--out", "out"]
    process = start(
        *command,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background shell passes it on ignored
    )
    pid = busy_worker(out)
    (first,) = psutil.Process(process.pid).children(recursive=True)
    assert first.pid == pid
    first.kill()
    until(lambda: list(out.glob("*/study.json")))
    (second,) = psutil.Process(process.pid).children(recursive=True)
    os.killpg(process.pid, signal.SIGINT)  # as a terminal does on Ctrl-C
    errors = process.communicate(timeout=300)[1]
    assert process.returncode == 130
    assert "its worker died" in errors
    assert "Traceback" not in errors
    assert not second.is_running()
    assert not list(out.rglob(".*"))

    result = crossdrain.run_tool("batch", **batch, workers=0, out=out)
    assert set(result.read("status").status) == {"reused", "done"}
    pd.testing.assert_frame_equal(result.read(), pyogrio.read_dataframe(serial / "batch.gpkg", layer="crossings"))


def test_an_address_without_a_scheduler_is_named(batch, tmp_path, monkeypatch):
    monkeypatch.setattr(dispatch, "CONNECT_S", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(crossdrain.InputError, match=f"no Dask scheduler answers at {address}"):
            crossdrain.run_tool("batch", **batch, scheduler=address, out=tmp_path / "out")


def test_the_number_of_workers_follows_cores_and_memory(monkeypatch):
    studies = [Study(str(index), {"dem": Source(SAMPLE_STUDY["dem"]), "memory_gb": None}) for index in range(6)]
    for cores, free_gb, expected in ((4, 100, 4), (16, 100, 6), (16, 1, 2), (16, 0.1, 1)):
        monkeypatch.setattr(tool, "core_count", lambda cores=cores: cores)
        monkeypatch.setattr(psutil, "virtual_memory", partial(SimpleNamespace, available=int(free_gb * 1e9)))
        assert tool._room_for(studies) == expected


def test_workers_keep_to_their_dem_but_never_idle():
    north, other_north, south = Study("1", {"dem": "n"}), Study("2", {"dem": "n"}), Study("3", {"dem": "s"})
    holds = {"first": north.terrain, "second": None}
    assert dispatch.choose([south, north, other_north], "first", holds) is north
    assert dispatch.choose([north, other_north, south], "second", holds) is south
    assert dispatch.choose([north], "second", holds) is north
