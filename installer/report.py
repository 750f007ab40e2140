"""What a bug report needs to know of the engine."""

from __future__ import annotations

import platform
import shutil
import sys
from contextlib import suppress

from . import Failure, Feedback
from .engine import Engine
from .home import Home
from .lock import differing

NEEDED = (
    *("ssl", "sqlite3", "numpy", "scipy.ndimage", "numba", "pandas", "rasterio", "pyproj", "shapely", "pyogrio"),
    *("geopandas", "matplotlib", "markupsafe", "openpyxl", "psutil", "distributed"),
)
FOR_ONE_TOOL = ("richdem", "laspy", "lazrs")  # a study runs without them


def report(home: Home, chosen: Engine | None, feedback: Feedback) -> tuple[dict[str, str], bool]:
    """The facts by their headings, and whether the engine works."""
    installed = home.installed()
    facts = {
        "System": f"{platform.platform()}, {platform.machine()}",
        "QGIS's Python": f"{platform.python_version()} in {sys.base_prefix}",
        "Engines' folder": str(home.folder),
        "Installed engine": (installed.fault() or installed.outdated() or "up to date") if installed else "none",
    }
    with suppress(OSError):
        facts["Free disk"] = f"{shutil.disk_usage(home.folder).free / 1e9:.1f} GB"
        facts["Last install"] = home.last_failure.read_text(encoding="utf-8")
    engine = chosen or (installed.engine if installed else None)
    if engine is None:
        return facts, False
    facts["Engine in use"] = f"{engine.python}" + (", named by the user" if chosen else "")
    try:
        found = engine.probe(feedback, *NEEDED, *FOR_ONE_TOOL)
    except Failure as failure:
        return {**facts, "Fault": str(failure)}, False
    facts["Engine's Python"] = f"{found['version']} for {found['platform']}"
    facts["Engine's GDAL and PROJ"] = f"{found['gdal']}, {found['proj']}"
    facts["Libraries"] = ", ".join(f"{name} {version}" for name, version in sorted(found["libraries"].items()))
    facts["Not as pinned"] = ", ".join(differing(found["libraries"])) or "none"
    facts |= {f"Cannot load {module}": cause for module, cause in found["faults"].items()}
    return facts, not set(NEEDED) & set(found["faults"])
