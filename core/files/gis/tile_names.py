"""Which files of a folder are the tiles of a DEM."""

import zipfile
from pathlib import Path, PurePosixPath

ENDINGS = (".tif", ".tiff", ".asc", ".img", ".hgt", ".bil", ".flt", ".dem", ".dt1", ".dt2", ".xyz")
GZIPPED = (".asc.gz", ".hgt.gz", ".xyz.gz")
XYZ = (".xyz", ".xyz.gz")


def _is_tile(name: str) -> bool:
    """Hidden files are other programs' notes."""
    return name.lower().endswith(ENDINGS + GZIPPED) and not PurePosixPath(name).name.startswith(".")


def members_of(archive: Path) -> list[str] | None:
    """The tiles in a zip. None if it is damaged."""
    try:
        with zipfile.ZipFile(archive) as file:
            return sorted(name for name in file.namelist() if _is_tile(name) and not name.lower().endswith(".gz"))
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return None


def is_zip(path: Path) -> bool:
    return path.suffix.lower() == ".zip" and not path.name.startswith(".")


def tiles_in(name: str) -> list[Path]:
    """The files of a folder that are tiles or hold some. A zip of tiles, or an XYZ grid, is such a file by itself."""
    path = Path(name)
    try:
        if path.is_file():
            return [path] if name.lower().endswith(XYZ) or (is_zip(path) and members_of(path)) else []
        files = list(path.iterdir()) if name else []
    except (OSError, ValueError):
        return []
    return sorted(file for file in files if _is_tile(file.name) or (is_zip(file) and members_of(file) != []))
