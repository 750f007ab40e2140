"""Saying why a file cannot be used."""

import os
from pathlib import Path

from pyproj import CRS
from pyproj.exceptions import CRSError

from ..catalog.parameters import Source
from ..errors import InputError
from .gis.tile_names import tiles_in
from .other_kinds import other_kind

SET_A_SYSTEM = "Set one on the layer in QGIS, or in the file."


def one_line(error: BaseException) -> str:
    return " ".join(str(error.__cause__ or error).split())[:200].rstrip(".")


def is_local_file(path: str) -> bool:
    """For a name that a results file holds, which must not make this computer call on another. Tiles count as one."""
    return not path.startswith(("//", "\\\\")) and (os.path.isfile(path) or bool(tiles_in(path)))  # noqa: PTH113 - Path raises on an overlong name


def unreadable(source: Source, wanted: str, error: BaseException | None = None) -> InputError:
    path = Path(source.path)
    try:
        with path.open("rb") as file:
            start = file.read(512)
    except FileNotFoundError:
        return InputError(f"{source}: there is no such file. Check its name and folder.")
    except IsADirectoryError:
        holding = ", and holds no tiles" * (wanted == "raster")
        return InputError(f"{source}: this is a folder{holding}. Name the {wanted} inside it.")
    except OSError as failure:
        return InputError(f"{source}: cannot be opened ({failure.strerror}). Check the name and your right to read it.")
    if not start:
        return InputError(f"{source}: the file is empty. Copy or download it again.")
    if start.lstrip().lower().startswith((b"<!doctype html", b"<html")):
        return InputError(f"{source}: this is a web page, not a {wanted}. The download failed; fetch it again.")
    if named := other_kind(source, wanted):
        return named
    cause = f" ({one_line(error)})" if error else ""
    return InputError(f"{source}: cannot be read as a {wanted}{cause}. It is damaged, cut off or of another kind.")


def known_system(source: Source, declared: object) -> CRS | None:
    """The one that the user set, else the file's, if it has any."""
    try:
        crs = CRS.from_user_input(source.crs or declared) if source.crs or declared else None
    except CRSError as error:
        raise InputError(
            f"{source}: its coordinate system is not understood ({one_line(error)}). Set another."
        ) from None
    return None if crs is None or crs.name.lower().startswith("undefined") else crs  # GeoPackage's two names for none


def coordinate_system(source: Source, declared: object, remedy: str = SET_A_SYSTEM) -> CRS:
    crs = known_system(source, declared)
    if crs is None:
        raise InputError(f"{source}: has no coordinate system. {remedy}")
    return crs
