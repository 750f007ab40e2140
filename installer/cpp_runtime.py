"""Microsoft's C++ runtime for a downloaded Python. The wheels of numba and richdem need it, and ship none."""

from __future__ import annotations

import os
import shutil
import sys
from pathlib import Path

from . import Feedback

LIBRARY = "msvcp140.dll"


def lend_cpp_runtime(python: Path, feedback: Feedback) -> None:
    """If Windows lacks it, QGIS's own copy is put beside this Python. That of Windows may be newer."""
    if (Path(os.environ.get("SYSTEMROOT", "C:/Windows")) / "System32" / LIBRARY).is_file():
        return
    folders = [Path(sys.executable).parent, *map(Path, filter(None, os.environ.get("PATH", "").split(os.pathsep)))]
    found = next((folder for folder in folders if os.path.isfile(folder / LIBRARY)), None)  # noqa: PTH113 - Path raises on a folder that may not be read
    if found is None:
        feedback.pushWarning(
            f"This computer has no {LIBRARY}, which the engine needs. If the sample fails, install the Microsoft "
            "Visual C++ Redistributable (x64), and try again."
        )
        return
    for library in found.glob("msvcp140*.dll"):
        shutil.copyfile(library, python.parent / library.name)
