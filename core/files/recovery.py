"""Finishing or undoing what a killed run left in a folder, on this computer or another."""

import hashlib
import json
import os
import platform
import secrets
import shutil
import zlib
from collections.abc import Mapping
from pathlib import Path

import psutil

from ..catalog.common import RUN_INFO
from ..catalog.decisions import BASELINE
from .gis.patching import is_applied

PREFIX = ".crossdrain-"
OWN_PREFIX = f"{PREFIX}{zlib.crc32(platform.node().encode()):08x}-"
OLD = "old"  # the folder that holds the replaced files until all are
PATCH = "patch-"  # starts the name of a staged file that holds only the changed rows of the file named after it
PLAN = "plan.json"
LOCKED = "locked"  # this file marks the staging of a run that held the folder's lock


def write_plan(folder: Path, finals: Mapping[Path, Path]) -> None:
    """Notes which file each staged one replaces, and what it holds. A GeoPackage is known by its own tables."""
    plan = {
        staged.name: [final.name, "" if final.suffix.lower() == ".gpkg" else _digest(staged)]
        for final, staged in finals.items()
        if staged.parent == folder and final.exists()
    }
    with (folder / PLAN).open("w", encoding="utf-8") as file:
        json.dump(plan, file)
        file.flush()
        os.fsync(file.fileno())


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def recover(destination: Path, is_locked: bool) -> None:
    """`is_locked` tells that the caller has the folder's lock, so that no other run that takes it is alive."""
    for folder in destination.glob(f"{PREFIX}*"):
        if folder.is_dir() and not (folder.is_symlink() or (folder / OLD).is_symlink()):
            owner = folder.name.removeprefix(OWN_PREFIX).partition("-")[0]
            has_died_here = owner.isdigit() and not psutil.pid_exists(int(owner))
            needed_the_lock = (folder / LOCKED).exists() or (not owner.isdigit() and (folder / OLD).exists())
            if has_died_here or (is_locked and needed_the_lock):
                _put_back(folder, destination)


def _put_back(folder: Path, destination: Path) -> None:
    """If the run had not replaced all its outputs, the old ones return. None of them replaces later work."""
    try:
        plan = {
            name: (Path(final).name, digest)
            for name, (final, digest) in json.loads((folder / PLAN).read_bytes()).items()
        }
    except (OSError, ValueError, TypeError, AttributeError):
        plan = {}
    if any(_is_waiting(path, destination, plan) for path in folder.iterdir()):
        written = dict(plan.values())
        for old in (folder / OLD).glob("*"):
            final = destination / old.name
            if final.exists() and _digest(final) != written.get(old.name):
                final = final.with_name(f"{final.stem}_before_crash_{secrets.token_hex(2)}{final.suffix}")
            old.replace(final)
    shutil.rmtree(folder, ignore_errors=True)


def _is_waiting(staged: Path, destination: Path, plan: Mapping[str, tuple[str, str]]) -> bool:
    """A staged file goes when it takes its place, but one whose rows were copied into an open file stays."""
    if staged.name in (PLAN, LOCKED) or not staged.is_file():
        return False
    name = staged.name.removeprefix(PATCH) if staged.name.startswith(PATCH) else plan.get(staged.name, ("",))[0]
    if not name.lower().endswith(".gpkg"):
        return True
    return not is_applied(staged, destination / name, (BASELINE.name, RUN_INFO.name))
