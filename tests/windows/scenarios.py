"""What QGIS does with the installer and the engine. For the Windows Python: scenarios.py FUNCTION ARGUMENTS."""

import json
import os
import sqlite3
import subprocess
import sys
import threading
import time
from contextlib import closing
from pathlib import Path

USER = Path(__file__).parent
sys.path.insert(0, str(USER / "Roaming" / "python" / "plugins"))
os.environ["LOCALAPPDATA"] = str(USER / "Local")

from crossdrain.installer import Failure  # noqa: E402
from crossdrain.installer.home import Home  # noqa: E402
from crossdrain.installer.install import SAMPLE_STUDY, Sources, install  # noqa: E402
from crossdrain.installer.report import report  # noqa: E402
from crossdrain.installer.resident import Resident  # noqa: E402

HOME = Home.of_profile(USER / "Roaming")


class Log:
    def __init__(self):
        self.warnings, self.cancel = [], threading.Event()
        self.isCanceled, self.pushWarning = self.cancel.is_set, self.warnings.append
        self.setProgressText = self.pushConsoleInfo = print
        self.setProgress = lambda percent: None


def install_from(wheels):
    log = Log()
    try:
        install(HOME, Sources(wheels=Path(wheels)), log)
    except Failure as failure:
        return {"error": str(failure)}
    return {"warnings": log.warnings}


def check():
    facts, works = report(HOME, None, Log())
    return {**facts, "works": works}


def sqlite_loads_unaided():
    python = Path(sys.base_prefix, "python.exe")
    return subprocess.run([python, "-I", "-S", "-c", "import sqlite3"], capture_output=True).returncode == 0


def run(out, tool="run", log=None, **more):
    log, study = log or Log(), {"dem": SAMPLE_STUDY["dem"]} if tool == "condition-dem" else SAMPLE_STUDY
    try:
        return HOME.installed().engine.run(tool, {**study, "out": str(USER / out), **more}, log, print, log.pushWarning)
    except Failure as failure:
        return {"error": str(failure)}


def run_while_on_the_map(out, **more):
    """QGIS holds a loaded GeoPackage open through SQLite, for reading."""
    with closing(sqlite3.connect(f"{(USER / out / 'crossdrain.gpkg').as_uri()}?mode=ro", uri=True)) as held:
        before = held.execute("SELECT count(*) FROM crossings").fetchall()
        found = run(out, **more)
        return {**found, "counts": [before[0][0], held.execute("SELECT count(*) FROM crossings").fetchall()[0][0]]}


def run_while_in_excel(out, **more):
    with next((USER / out).glob("*.xlsx")).open("rb"):  # as in Excel, it can then be neither replaced nor removed
        return run(out, **more)


def decide_in_the_panel(out):
    """Several requests to one engine, while the results are on the map."""
    resident, file = Resident(), USER / out / "crossdrain.gpkg"

    def ask(name, **given):
        return resident.ask(
            HOME.installed().engine, name, {"study": str(USER / out), **given}, Log(), print, print, print
        )

    with closing(sqlite3.connect(f"{file.as_uri()}?mode=ro", uri=True)) as held:
        held.execute("SELECT count(*) FROM crossings").fetchall()
        ask("Review")
        first = resident.child
        ask("Revise", change={"decide": [2, "cn", "88"]})
        ask("WriteReports")
        ((cn,),) = held.execute("SELECT cn FROM crossings WHERE crossing_id = 2").fetchall()
    stayed = resident.child is first
    resident.close()
    return {
        "cn": cn,
        "stayed": stayed,
        "status": first.process.returncode,
        "report": file.with_name("report.html").exists(),
    }


def batch(out, log=None):
    (USER / "studies.csv").write_text("name\nfirst\nsecond\n")
    return run(out, "batch", log, studies=str(USER / "studies.csv"), workers=1)


def until(condition):
    deadline = time.monotonic() + 300
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.3)


def hidden(out):
    return [name for _, folders, _ in os.walk(USER / out) for name in folders if name.startswith(".")]


def pythons():
    listed = subprocess.run(["tasklist"], capture_output=True, text=True, errors="replace").stdout
    return listed.count("python.exe") - 1


def interrupted_batch(out, how):
    """Once a worker is in mid-study, the user cancels, or QGIS dies."""
    if how == "cancel":
        log = Log()
        qgis = threading.Thread(target=batch, args=(out, log))
        qgis.start()
    else:
        qgis = subprocess.Popen([sys.executable, __file__, "batch", json.dumps({"out": out})])
    until(lambda: len(hidden(out)) > 1)
    running, start = pythons(), time.monotonic()
    if how == "cancel":
        log.cancel.set()
        qgis.join()
    else:
        qgis.kill()
    until(lambda: not pythons())
    seconds = time.monotonic() - start
    return {"before": running, "after": pythons(), "left": hidden(out), "seconds": seconds}


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](**json.loads(sys.argv[2]))))
