"""The coordinate system of a design file, which often names none."""

from pathlib import Path

from pyproj import CRS
from pyproj.exceptions import CRSError

from .. import text
from ..catalog.parameters import Source
from ..errors import InputError
from ..feedback import Feedback


def parse_crs(name: str) -> CRS | None:
    """Its horizontal part. A bare number is an EPSG code."""
    try:
        crs = CRS.from_user_input(f"EPSG:{name}" if name.strip().isdigit() else name.strip())
        crs = crs.to_2d() if len(crs.axis_info) > 2 else crs
    except (CRSError, ValueError):
        return None
    return crs if len(crs.axis_info) == 2 else None


def warn_if_overruled(source: Source, own: CRS | None, given: CRS, feedback: Feedback) -> None:
    if own is not None and not own.equals(given, ignore_axis_order=True):
        feedback.warn(f"{source}: names the coordinate system {own.name}, but was read in {given.name}, as given.")


def drawing_crs(source: Source, declared: list[str], remedy: str, feedback: Feedback, usual: CRS | None = None) -> CRS:
    """The user's, else the first understood that the file `declared`, else that of a .prj beside it, else `usual`."""
    beside = Path(source.path).with_suffix(".prj")
    names = [*declared, text.decode(beside.read_bytes())[0] if beside.is_file() else ""]
    own = next(filter(None, map(parse_crs, filter(None, names))), None)
    if source.crs:
        given = parse_crs(source.crs)
        if given is None:
            raise InputError(f"{source}: {source.crs!r} is no known coordinate system. Write it as in EPSG:32616.")
        warn_if_overruled(source, own, given, feedback)
        return given
    if usual is not None and not any(names):
        feedback.warn(f"{source}: names no coordinate system, and was read in {usual.name}, like the surface.")
        return usual
    if own is None:
        problem = "its coordinate system is not understood" if any(names) else "names no coordinate system"
        raise InputError(f"{source}: {problem}. {remedy}")
    if not any(map(parse_crs, filter(None, declared))):  # that file may belong to a shapefile of the same name
        feedback.warn(f"{source}: was read in {own.name}, as {beside.name} says.")
    return own
