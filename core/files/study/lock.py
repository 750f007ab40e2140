"""One run at a time in a folder.

A run adds a space to its lock every few seconds. So another computer can tell whether it is alive, without comparing
clocks. A run that was only asleep, and has lost its lock, finds that out before it replaces anything.
"""

import json
import os
import platform
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from ...errors import InputError

LOCK_FILE = ".crossdrain.lock"
TIME_TO_SIGN_S = 10.0
BEAT_S = 2.0
SILENCE_S = 20.0


class _Holder(NamedTuple):
    computer: str
    process: int
    since: float
    beats: bool = False  # the locks of earlier versions do not


class FolderLock:
    """The lock of a run that was killed is taken over."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / LOCK_FILE
        own = _Holder(platform.node(), os.getpid(), psutil.Process().create_time(), beats=True)
        self._signature = json.dumps(own._asdict()).encode()
        self._released = threading.Event()
        self._take()
        self._beating = threading.Thread(target=self._beat, daemon=True)
        self._beating.start()

    def _take(self) -> None:
        path = self._path
        other = ""
        for _ in range(3):
            with suppress(FileExistsError), path.open("xb") as file:
                file.write(self._signature)
                return
            with suppress(FileNotFoundError):
                content, holder = _signed(path)
                if holder and _is_alive(holder, path, content):
                    other = f" (process {holder.process} on {holder.computer})"
                    break
                if path.read_bytes() == content:  # another may have taken it over meanwhile
                    path.unlink()
        raise InputError(
            f"{path.parent}: another run is writing there{other}. Wait for it to end. If it has, delete {path}."
        )

    def _beat(self) -> None:
        while not self._released.wait(BEAT_S):
            with suppress(OSError), self._path.open("r+b") as file:
                if file.read().rstrip() == self._signature:
                    file.write(b" ")

    def _is_held(self) -> bool:
        with suppress(OSError):
            return self._path.read_bytes().rstrip() == self._signature
        return False

    def confirm(self) -> None:
        if not self._is_held():
            raise InputError(
                f"{self._path.parent}: another run has taken over this folder. Nothing was changed: try again."
            )

    def release(self) -> None:
        self._released.set()
        self._beating.join()
        if self._is_held():
            self._path.unlink(missing_ok=True)


def _is_alive(holder: _Holder, path: Path, content: bytes) -> bool:
    if holder.computer != platform.node():
        return not holder.beats or _changes(path, content)
    try:
        process = psutil.Process(holder.process)
        return process.status() != psutil.STATUS_ZOMBIE and abs(process.create_time() - holder.since) < 2
    except psutil.Error as error:
        return isinstance(error, psutil.AccessDenied)


def _changes(path: Path, content: bytes) -> bool:
    end = time.monotonic() + SILENCE_S
    while time.monotonic() < end:
        if path.read_bytes() != content:
            return True
        time.sleep(0.1)
    return False


def _signed(path: Path) -> tuple[bytes, _Holder | None]:
    """Gives the lock and its holder. There is none if its run was killed before it could sign."""
    end = time.monotonic() + TIME_TO_SIGN_S
    while True:
        content = path.read_bytes()
        with suppress(ValueError, KeyError, TypeError):
            found = json.loads(content)
            return content, _Holder(
                str(found["computer"]), int(found["process"]), float(found["since"]), "beats" in found
            )
        if time.monotonic() > end:
            return content, None
        time.sleep(0.05)
