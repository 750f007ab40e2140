"""The unit of heights, as a raster's band or a coordinate system states it."""

import re

from pyproj import CRS
from pyproj.exceptions import CRSError

from ..errors import InputError

METRES_PER_UNIT = {"m": 1.0, "ft": 0.3048, "us-ft": 1200 / 3937, "dm": 0.1, "cm": 0.01, "mm": 0.001}


def _unit_of_length(metres: float) -> str | None:
    return next((unit for unit, size in METRES_PER_UNIT.items() if abs(metres / size - 1) < 5e-7), None)


def upward_unit(crs: CRS | str) -> str | None:
    """The unit of the system's heights. None if it has no heights, or is not understood."""
    try:
        axes = CRS.from_user_input(crs).axis_info
    except CRSError:
        return None
    return next((_unit_of_length(axis.unit_conversion_factor) for axis in axes if axis.direction == "up"), None)


def across_unit(crs: CRS) -> str | None:
    """The unit of the system's coordinates, if they are lengths."""
    return None if crs.is_geographic else _unit_of_length(crs.axis_info[0].unit_conversion_factor)


def band_unit(spelt: str | None, source: object) -> str | None:
    """The unit that a raster's band names, however it is spelt."""
    text = (spelt or "").strip().lower()
    if any(word in text for word in ("ft", "foot", "feet")):
        return "us-ft" if "us" in text or "survey" in text else "ft"
    match = re.fullmatch(r"(|c|d|m|k|centi|deci|milli|kilo)(?:m|metres?|meters?)", text)
    if match is None and not re.search("metre|meter", text):
        return None
    if match is None or match[1][:1] == "k":
        raise InputError(f"{source}: its heights are in {text}. Convert them to metres, or give --z-unit.")
    return f"{match[1][:1]}m"
