"""One study of a batch, and running it in whichever process it is sent to."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

import psutil

from ..errors import InputError
from ..feedback import Feedback
from ..files.problems import one_line
from ..terrain import reuse
from ..tools.dispatch import execute

RECORD_FILE = "study.json"
MOST_KEPT_BYTES = 1_000_000_000


@dataclass(frozen=True)
class Study:
    name: str
    arguments: Mapping[str, Any] = field(default_factory=dict)  # those of `run`
    problem: str | None = None  # why it cannot be run

    @property
    def folder(self) -> Path:
        return self.arguments["out"]

    @property
    def terrain(self) -> tuple[object, ...]:
        """Equal for studies that read the same DEM in the same way."""
        return tuple(self.arguments.get(name) for name in ("dem", "z_unit", "nodata", "dem_crs"))


@dataclass(frozen=True)
class Outcome:
    error: str | None = None
    warnings: tuple[str, ...] = ()
    files: tuple[str, ...] = ()  # in the study's folder
    reused: bool = False


@lru_cache(maxsize=1)
def _store(scratch: Path) -> reuse.Store:
    """Each batch has its own scratch folder, so a long-lived worker never serves a DEM that an earlier batch read."""
    return reuse.Store(min(MOST_KEPT_BYTES, psutil.virtual_memory().available // 8))


def forget() -> None:
    _store.cache_clear()


def run_study(study: Study, scratch: Path) -> Outcome:
    def check_wanted(*_: object) -> None:
        if not scratch.is_dir():  # Dask cannot stop a task that has begun on another machine
            raise InputError("The batch was stopped.")

    try:
        check_wanted()
        with reuse.keeping(_store(scratch)):
            job = execute("run", study.arguments, Feedback(check_wanted), scratch=scratch)
        files = (
            path.relative_to(study.folder).as_posix() for path in job.staging.replaced if path.parent == study.folder
        )
        return Outcome(None, tuple(job.feedback.warnings), tuple(files))
    except InputError as error:
        if isinstance(error.__context__, MemoryError):
            forget()
            return Outcome("It is too large for the free memory. Clip its DEM, or give fewer --workers.")
        return Outcome(str(error))
    except Exception as error:  # a fault in one study must not cost the others
        return Outcome(f"CrossDrain failed ({type(error).__name__}: {one_line(error)}). Please report this.")
