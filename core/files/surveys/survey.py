"""The parts of a survey together: in one coordinate system, and without heights that cannot be the ground's."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import reduce
from math import isclose

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from ...errors import InputError
from ...feedback import Feedback
from ...terrain.gridding.lines import Lines
from ..gis.dem_checks import HIGHEST_LAND_M, LOWEST_LAND_M
from ..problems import one_line
from .part import NAME_THE_CRS, Part

CLEAR_OF_ZERO_M = 10.0  # where all other ground is higher than this, 0 is a height that was never set
MOST_CODES = 3  # such as -9999, for no height
BEYOND_AREA_DEG = 3.0
LARGEST = 1e9  # no map has a larger coordinate


@dataclass(frozen=True)
class Survey:
    crs: CRS
    lines: Lines
    faces: np.ndarray
    low: np.ndarray  # the least x, y and height
    high: np.ndarray
    count: int  # of the points
    parts: list[Part]
    zero_is_unset: bool

    def points(self) -> Iterator[np.ndarray]:
        """Reads them anew, some at a time."""
        for part in self.parts:
            for points in part.points():
                yield _moved(points[_is_ground(points[:, 2], self.zero_is_unset)], part, self.crs)


def map_crs(parts: list[Part]) -> CRS:
    """That of the first part. In place of latitude and longitude it is the zone of UTM."""
    part = parts[0]
    if not part.crs.is_geographic:
        return part.crs
    some = next((points for points in _all_points(part) if len(points)), np.zeros((1, 3)))
    longitude, latitude = np.median(_moved(some, part, CRS("EPSG:4326"))[:, :2], axis=0)
    return CRS.from_epsg((32601 if latitude >= 0 else 32701) + int((longitude + 180) // 6) % 60)


def survey_of(parts: list[Part], crs: CRS, feedback: Feedback) -> Survey:
    """This reads all the points once, for their extent."""
    extents = [_extent(part, crs, feedback) for part in parts]
    low = np.min([extent.low for extent in extents], axis=0)
    high = np.max([extent.high for extent in extents], axis=0)
    if not np.isfinite(low).all():
        advice = "".join(warning for warning in feedback.warnings[-1:] if "classed as ground" in warning)
        raise InputError(advice or f"{parts[0].source}: holds no heights of the ground. Check its fields and Z values.")
    _check_units(parts, extents, feedback)
    zero_is_unset = bool(low[2] > CLEAR_OF_ZERO_M)
    for part, extent in zip(parts, extents, strict=True):
        if extent.zeros and zero_is_unset:
            feedback.warn(
                f"{part.source}: {extent.zeros:,} points or vertices at a height of 0 were left out, as the other "
                f"ground starts at {low[2]:,.1f} m."
            )
        elif extent.zeros:
            low, high = np.minimum(low, extent.zero_low), np.maximum(high, extent.zero_high)
    lines, faces = [], []
    for part in parts:
        kept = part.lines.only(_is_ground(part.lines.vertices[:, 2], zero_is_unset))
        lines.append(replace(kept, vertices=_moved(kept.vertices, part, crs)))
        corners = part.faces[_is_ground(part.faces[..., 2], zero_is_unset).all(axis=1)]
        faces.append(_moved(corners.reshape(-1, 3), part, crs).reshape(-1, 3, 3))
    count = sum(extent.count for extent in extents)
    return Survey(crs, reduce(Lines.joined, lines), np.vstack(faces), low, high, count, parts, zero_is_unset)


class _Extent:
    """That of the points at a height of 0 is kept apart, until it is known whether they are ground."""

    def __init__(self) -> None:
        self.low, self.high = np.full(3, np.inf), np.full(3, -np.inf)
        self.zero_low, self.zero_high = self.low, self.high
        self.count = self.zeros = 0

    def add(self, points: np.ndarray) -> None:
        is_zero = points[:, 2] == 0
        self.zeros += int(is_zero.sum())
        self.low, self.high = _widened(self.low, self.high, points[~is_zero])
        self.zero_low, self.zero_high = _widened(self.zero_low, self.zero_high, points[is_zero])


def _check_units(parts: list[Part], extents: list[_Extent], feedback: Feedback) -> None:
    """A file that states no unit is likely to share that of the others, and would then make a cliff."""
    measured = [(part, extent) for part, extent in zip(parts, extents, strict=True) if np.isfinite(extent.low[2])]
    stated = [(part, extent) for part, extent in measured if not part.unit.is_assumed]
    for part, extent in measured:
        unlike = [other for other, _ in stated if not isclose(other.unit.metres, part.unit.metres, rel_tol=0.01)]
        if not (part.unit.is_assumed and unlike):
            continue
        doubt = (
            f"{part.source}: states no unit for its heights. They were taken as {part.unit.name}, but those of "
            f"{unlike[0].source} are in {unlike[0].unit.name}"
        )
        remedy = "If all have one unit, give it as --surface-z-unit."
        if not any(extent.low[2] <= other.high[2] and other.low[2] <= extent.high[2] for _, other in stated):
            raise InputError(f"{doubt}, and the two do not meet. {remedy} If not, state this file's unit in it.")
        feedback.warn(f"{doubt}. {remedy}")


def _widened(low: np.ndarray, high: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    least = [axis.min(initial=np.inf) for axis in points.T]
    most = [axis.max(initial=-np.inf) for axis in points.T]
    return np.minimum(low, least), np.maximum(high, most)


def _all_points(part: Part) -> Iterator[np.ndarray]:
    yield part.lines.vertices
    yield part.faces.reshape(-1, 3)
    yield from part.points()


def _extent(part: Part, crs: CRS, feedback: Feedback) -> _Extent:
    extent, codes, unknown = _Extent(), set[float](), 0
    for points in _all_points(part):
        feedback.progress(0.05, f"Reading {part.source}")
        heights_m = points[:, 2]
        is_land = _is_ground(heights_m, zero_is_unset=False)
        unknown += int((~is_land).sum())
        codes.update(np.unique(heights_m[~is_land & ~np.isnan(heights_m)])[: MOST_CODES + 1].tolist())
        if len(codes) > MOST_CODES:
            raise InputError(
                f"{part.source}: has heights such as {max(codes, key=abs):.6g} m, which no land has. Give "
                "--surface-z-unit if they are not in metres, and check which column or field holds them."
            )
        extent.add(_moved(points[is_land], part, crs))
        extent.count += len(points)
    extent.count -= len(part.lines.vertices) + 3 * len(part.faces)
    if unknown:
        such = f", or one that no land has, such as {min(codes):.6g} m" if codes else ""
        feedback.warn(f"{part.source}: {unknown:,} points or vertices were left out. They have no height{such}.")
    if np.isfinite(extent.low).all():
        _warn_if_elsewhere(part, (extent.low + extent.high)[:2] / 2, crs, feedback)
    return extent


def _is_ground(heights_m: np.ndarray, zero_is_unset: bool) -> np.ndarray:
    is_land = (heights_m > LOWEST_LAND_M) & (heights_m < HIGHEST_LAND_M)
    return is_land & (heights_m != 0) if zero_is_unset else is_land


def _moved(points: np.ndarray, part: Part, crs: CRS) -> np.ndarray:
    if len(points) and part.crs != crs:
        try:
            # One more point, since pyproj takes an array of one element for a scalar.
            x, y = Transformer.from_crs(part.crs, crs, always_xy=True).transform(*np.vstack([points, points[:1]]).T[:2])
        except ProjError as error:
            raise InputError(
                f"{part.source}: cannot be moved from {part.crs.name} to {crs.name} ({one_line(error)}). Give both "
                "one system."
            ) from None
        points = np.column_stack([x[:-1], y[:-1], points[:, 2]])
    if not (np.abs(points[:, :2]) < LARGEST).all():
        raise InputError(f"{part.source}: its coordinates do not fit {part.crs.name}. {NAME_THE_CRS}")
    return points


def _warn_if_elsewhere(part: Part, middle: np.ndarray, crs: CRS, feedback: Feedback) -> None:
    """This shows a northing that was taken for an easting, and most wrong zones and units."""
    if (area := part.crs.area_of_use) is None:
        return
    longitude, latitude = Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform(*middle)
    width = (area.east - area.west) % 360 or 360
    is_near = np.isfinite(longitude) and (longitude - area.west + BEYOND_AREA_DEG) % 360 <= width + 2 * BEYOND_AREA_DEG
    if not (is_near and area.south - BEYOND_AREA_DEG <= latitude <= area.north + BEYOND_AREA_DEG):
        feedback.warn(
            f"{part.source}: lies outside the area for which {part.crs.name} is meant. Check that system, and that "
            "the easting comes before the northing."
        )
