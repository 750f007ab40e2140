"""Outputs are written under temporary names, and replace the old ones all together or not at all."""

import os
import platform
import secrets
import shutil
import sqlite3
import zlib
from collections.abc import Callable, Iterable
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import psutil

from ..catalog.common import RUN_INFO
from ..catalog.decisions import BASELINE
from ..catalog.parameters import Source
from ..errors import InputError
from ..interrupts import uninterrupted
from .gis.parts import files_of
from .gis.patching import Patch, is_applied
from .problems import one_line
from .study.lock import lock

PREFIX = f".crossdrain-{zlib.crc32(platform.node().encode()):08x}-"
OLD = "old"  # the folder that holds the replaced files until all are
PATCH = "patch-"  # starts the name of a staged file that holds only the changed rows of the file named after it


def unwritable(path: Path, error: BaseException) -> InputError:
    cause = getattr(error, "strerror", None) or one_line(error)
    return InputError(
        f"{path}: cannot be written ({cause}). Close it in other programs, free some disk space, or choose another "
        "place. Nothing was changed."
    )


class Staging:
    """With `scratch`, all is staged inside that folder, so that removing it tidies up after a killed process."""

    def __init__(self, on_folder: Callable[[Path], None] | None = None, scratch: Path | None = None) -> None:
        self._on_folder, self._scratch = on_folder, scratch
        self._inputs: set[Source] = set()
        self._folders: dict[Path, Path] = {}
        self._made: list[Path] = []
        self._locks: dict[Path, Path] = {}
        self._staged: dict[Path, Path] = {}
        self._patches: dict[Path, tuple[Patch, Path]] = {}
        self._outdated: list[Path] = []
        self._wanted: list[Path] = []
        self.replaced: list[Path] = []

    def protect(self, inputs: Iterable[Source]) -> None:
        """No output may replace these, nor any file that they are made of."""
        self._inputs.update(inputs)
        self._refuse_inputs(self._staged)

    def _refuse_inputs(self, finals: Iterable[Path]) -> None:
        for final in filter(os.path.isfile, finals):
            for source in self._inputs:
                if any(_same_file(final, path) for path in files_of(source, final.suffix)):
                    part = "" if _same_file(final, Path(source.path)) else f" (part of {source})"
                    raise InputError(
                        f"{final}: this is also an input{part}, which must not change. Choose another output."
                    )

    def _make(self, folder: Path) -> None:
        self._made += [each for each in (folder, *folder.parents) if not each.exists()]
        folder.mkdir(parents=True, exist_ok=True)

    def lock(self, folder: Path) -> None:
        """Until `close`, no other run may write there. With `scratch`, that starts at `commit`."""
        if self._scratch:
            self._wanted.append(folder)
        else:
            self._lock(folder)

    @uninterrupted()
    def _lock(self, folder: Path) -> None:
        try:
            self._make(folder)
            self._locks[folder] = self._locks.get(folder) or lock(folder)
        except OSError as error:
            raise unwritable(folder, error) from None

    @uninterrupted()
    def folder(self, destination: Path) -> Path:
        """A hidden folder inside `destination`, since a rename is atomic only within one file system."""
        destination = self._scratch or next((each for each in self._locks if each in destination.parents), destination)
        if destination not in self._folders:
            # Not mkdtemp: on Windows its files stay the owner's alone, even on a shared drive.
            folder = destination / f"{PREFIX}{os.getpid()}-{secrets.token_hex(4)}"
            try:
                if not self._scratch:
                    self._make(destination)
                    _recover_abandoned(destination)
                folder.mkdir()
            except OSError as error:
                raise unwritable(destination, error) from None
            self._folders[destination] = folder
            if self._on_folder:
                self._on_folder(folder)
        return self._folders[destination]

    def path(self, final: Path) -> Path:
        """Where to write what will become `final`."""
        if final not in self._staged:
            folder = self.folder(final.parent)
            if os.path.isdir(final):  # noqa: PTH112 - Path raises on an overlong name
                raise InputError(f"{final}: this is a folder. Give the name of a file to write.")
            self._refuse_inputs([final])
            if os.path.isfile(final) and final.suffix.lower() != ".gpkg":  # noqa: PTH113
                try:
                    final.open("r+b").close()  # fails on Windows while Excel has it, and so spares the work
                except OSError as error:
                    raise unwritable(final, error) from None
            self._staged[final] = folder / f"{len(self._staged)}{final.suffix.lower()}"
        return self._staged[final]

    def write(self, final: Path, writer: Callable[[Path], object]) -> None:
        try:
            writer(self.path(final))
        except (OSError, sqlite3.Error) as error:
            raise unwritable(final, error) from None

    def patch(self, final: Path, patch: Patch, writer: Callable[[Path], object]) -> bool:
        """Stages new rows for a GeoPackage that stays in place. Gives False, and stages nothing, if they do not fit."""
        staged = self.path(final).with_name(PATCH + final.name)
        try:
            writer(staged)
            if not patch.fits(staged, final):
                staged.unlink()
                return False
        except (OSError, sqlite3.Error) as error:
            raise unwritable(final, error) from None
        self._patches[final] = patch, staged
        return True

    def remove(self, final: Path) -> None:
        """It goes when the others are replaced."""
        self.path(final)
        self._outdated.append(final)

    @uninterrupted()
    def commit(self) -> None:
        """A GeoPackage comes last: one that QGIS holds open is rewritten in place, in one transaction."""
        for folder in self._wanted:
            self._lock(folder)
        written = [final for final, staged in self._staged.items() if staged.exists()]
        with ExitStack() as undo:
            try:
                for final in filter(Path.exists, self._outdated):
                    _set_aside(self._staged[final], final, undo)
                for final in sorted(written, key=lambda path: path.suffix.lower() == ".gpkg" and path.exists()):
                    self._make(final.parent)
                    _replace(self._staged[final], final, undo)
                for final, (patch, staged) in self._patches.items():
                    patch.apply(staged, final)
            except (OSError, sqlite3.Error) as error:
                raise unwritable(final, error) from None
            undo.pop_all()
        self.replaced += [*written, *self._patches]
        for folder in self._folders.values():
            shutil.rmtree(folder / OLD, ignore_errors=True)

    @uninterrupted()
    def close(self) -> None:
        for folder in self._folders.values():
            if not any((folder / OLD).glob("*")):  # or a file could not be put back, and waits for the next run
                shutil.rmtree(folder, ignore_errors=True)
        for path in self._locks.values():
            path.unlink(missing_ok=True)
        for folder in sorted(self._made, reverse=True):
            with suppress(OSError):
                folder.rmdir()


def _same_file(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except (OSError, ValueError):
        return False


def copy_database(source: Path, target: Path) -> None:
    """Through SQLite, which knows of edits that are still in the log, and of other programs that have the file open."""

    def give_up_if_busy(status: int, *_: int) -> None:
        if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
            raise sqlite3.OperationalError("another program is editing it")

    with closing(sqlite3.connect(source)) as one, closing(sqlite3.connect(target)) as other:
        one.backup(other, progress=give_up_if_busy)


def _set_aside(staged: Path, final: Path, undo: ExitStack) -> None:
    old = staged.with_name(OLD) / final.name
    old.parent.mkdir(exist_ok=True)
    final.replace(old)
    undo.callback(old.replace, final)


def _replace(staged: Path, final: Path, undo: ExitStack) -> None:
    is_database = final.suffix.lower() == ".gpkg"
    if is_database and final.exists() and Path(f"{final}-wal").exists():
        copy_database(staged, final)  # after a rename, QGIS's log would be applied to the new file
        return
    with staged.open("r+b") as file:  # or a power cut could leave the new name on half a file
        os.fsync(file.fileno())
    if final.exists():
        try:
            _set_aside(staged, final, undo)
        except PermissionError:
            if not is_database:
                raise
            copy_database(staged, final)  # Windows renames no file that is open
            return
    else:
        undo.callback(final.unlink, missing_ok=True)
    staged.replace(final)
    for leftover in ("-wal", "-shm", "-journal", ".aux.xml"):  # these describe the file that was replaced
        with suppress(OSError):
            Path(f"{final}{leftover}").unlink()


def _is_waiting(staged: Path, destination: Path) -> bool:
    """A staged file goes when it takes its place, but a patch stays after it has been applied."""
    if staged.name.startswith(PATCH):
        return not is_applied(staged, destination / staged.name.removeprefix(PATCH), (BASELINE.name, RUN_INFO.name))
    return staged.is_file()


def _recover_abandoned(destination: Path) -> None:
    """What a killed run on this computer left. If it had not yet replaced all its outputs, the old ones go back."""
    for folder in destination.glob(f"{PREFIX}*"):
        owner = folder.name.removeprefix(PREFIX).partition("-")[0]
        if owner.isdigit() and not psutil.pid_exists(int(owner)):
            was_cut_short = any(_is_waiting(path, destination) for path in folder.iterdir())
            for old in (folder / OLD).glob("*"):
                if was_cut_short:
                    old.replace(destination / old.name)
            shutil.rmtree(folder, ignore_errors=True)
