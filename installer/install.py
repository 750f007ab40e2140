"""Building an engine, proving it on the sample, and only then switching to it."""

from __future__ import annotations

import errno
import shutil
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from . import PLUGIN_FOLDER, Cancelled, Failure, Feedback
from .child import run_child
from .cpp_runtime import lend_cpp_runtime
from .engine import Engine
from .home import Home, Installed
from .libraries import install_libraries
from .pythons import Python, examine, find
from .standalone import release_for
from .systems import System, this_system

NEEDED_GB = 1.5  # the engine, and the wheels while they are unpacked
SAMPLE = PLUGIN_FOLDER / "sample_gis"
SAMPLE_STUDY = {
    "dem": str(SAMPLE / "dem.tif"),
    "road": str(SAMPLE / "road.gpkg"),
    "landcover": str(SAMPLE / "landcover.tif"),
    "cn_table": "worldcover",
    "soils": str(SAMPLE / "soils.gpkg"),
    "idf": str(SAMPLE / "idf.csv"),
}


@dataclass(frozen=True)
class Sources:
    """Where the Python and the libraries come from."""

    wheels: Path | None = None  # with this, nothing is downloaded
    python: Path | None = None
    standalone: bool = False  # even if a Python on this computer would do
    download: Callable[[str], bytes] | None = None
    proxy: Mapping[str, str] = field(default_factory=dict, repr=False)  # as variables, for pip


def install(home: Home, sources: Sources, feedback: Feedback, keep: str = "") -> Installed:
    """Raises Failure or Cancelled, and then nothing has changed. The Python `keep` is never removed."""
    before = home.installed()
    try:
        new = _install(home, before, sources, feedback)
    except Failure as failure:
        with suppress(OSError):
            home.last_failure.write_text(f"{time.strftime('%Y-%m-%d %H:%M')}: {failure}", encoding="utf-8")
        raise
    home.tidy(before, keep)
    return new


def _install(home: Home, before: Installed | None, sources: Sources, feedback: Feedback) -> Installed:
    system, folder, new = this_system(), None, None
    if sources.wheels and not sources.wheels.is_dir():
        raise Failure(f"{sources.wheels} is not a folder. Choose the folder that holds the wheels.")
    try:
        folder = home.new_folder()
        scratch = folder / "tmp"
        scratch.mkdir()
        base = _base_python(system, sources, folder, feedback)
        feedback.pushConsoleInfo(f"Using Python {base.version} at {base.path}")
        made = _rejoin(before, base, folder, feedback) or _build(system, base, sources, folder, feedback)
        shutil.rmtree(scratch, ignore_errors=True)
        home.switch_to(made)
        new = made
    except OSError as error:
        remedy = "Free some disk space" if error.errno == errno.ENOSPC else "Check that you may write there"
        raise Failure(f"{home.folder} cannot be written ({error.strerror}). {remedy}, and try again.") from None
    finally:
        if folder and not (new and new.folder == folder):
            shutil.rmtree(folder, ignore_errors=True)
    return new


def _base_python(system: System, sources: Sources, folder: Path, feedback: Feedback) -> Python:
    feedback.setProgressText("Looking for a Python")
    if sources.python:
        try:
            return examine(sources.python, system, feedback)
        except Failure as failure:
            raise Failure(f"{failure} Name another Python, or none.") from None
    release = release_for(system)
    if sources.wheels and (sources.wheels / release.file_name).is_file():
        content = (sources.wheels / release.file_name).read_bytes()
    elif not sources.standalone and (found := find(system, feedback)):
        return found
    elif sources.download and not sources.wheels:
        feedback.setProgressText("Downloading Python")
        content = sources.download(release.url)
    else:
        raise Failure(f"The engine needs a Python. Name one, or put this file beside the wheels: {release.url}")
    python = release.unpack(content, folder, feedback)
    if system.name == "windows":
        lend_cpp_runtime(python, feedback)
    return examine(python, system, feedback)


def _rejoin(before: Installed | None, base: Python, folder: Path, feedback: Feedback) -> Installed | None:
    """An upgrade of QGIS on Windows mostly just moves its Python. The libraries then still serve."""
    if not before or not before.engine.libraries or before.python.exists() or base.path.is_relative_to(folder):
        return None
    if before.version != base.version or before.outdated():
        return None
    moved = replace(before, python=base.path)
    with suppress(Failure):
        _prove(moved.engine, folder, feedback)
        return moved
    return None


def _build(system: System, base: Python, sources: Sources, folder: Path, feedback: Feedback) -> Installed:
    free_gb = shutil.disk_usage(folder).free / 1e9
    if free_gb < NEEDED_GB:
        raise Failure(f"Installing needs {NEEDED_GB} GB in {folder.parent}, which has {free_gb:.1f}. Free some space.")
    feedback.setProgressText("Installing the libraries")
    if system.name == "windows":  # a venv would put a program in the user's folder, where many companies allow none
        (folder / "libraries").mkdir()
        new = Installed(folder, base.path, base.version)
    else:
        command = [str(base.path), "-I", "-m", "venv", "--without-pip", str(folder)]
        ended = run_child(command, feedback, feedback.pushConsoleInfo)
        if ended.status:
            raise Failure(f"{base.path} could not make an environment: {ended.cause}. Try another Python.")
        new = Installed(folder, folder / "bin" / "python", base.version)
    install_libraries(new.engine, base, sources.wheels, sources.proxy, folder / "tmp", feedback)
    _prove(new.engine, folder, feedback)
    return new


def _prove(engine: Engine, folder: Path, feedback: Feedback) -> None:
    def on_progress(share: float, _: str) -> None:
        feedback.setProgress(67 + 33 * share)

    feedback.setProgressText("Compiling, by running the sample")
    study = {**SAMPLE_STUDY, "out": str(folder / "tmp" / "sample")}
    try:
        outputs = engine.run("run", study, feedback, on_progress, on_warning=lambda _: None)
    except Failure as failure:
        remedy = "Try “Download a Python”, and report this with the text from Check the engine."
        raise Failure(f"The libraries were installed, but the sample failed. {failure} {remedy}") from None
    if not outputs:
        raise Cancelled
