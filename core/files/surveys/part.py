"""What one file or layer of a survey holds, and the unit of its heights."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np
from pyproj import CRS

from ...catalog.parameters import Source
from ...errors import InputError
from ...feedback import Feedback
from ...terrain.gridding.lines import Lines
from ..drawing_crs import drawing_crs
from ..height_units import METRES_PER_UNIT, across_unit, upward_unit

NAME_THE_CRS = "Name the one that it was drawn in with --surface-crs."


@dataclass(frozen=True)
class HeightUnit:
    name: str = "m"
    is_assumed: bool = False  # neither the file nor the user states it

    @property
    def metres(self) -> float:
        return METRES_PER_UNIT[self.name]

    @property
    def factors(self) -> np.ndarray:
        """They are for x, y and z, and bring the heights to metres."""
        return np.array([1, 1, self.metres])


@dataclass(frozen=True)
class Part:
    """Each point or vertex is a row of x and y on the map, and the height in metres."""

    source: Source
    crs: CRS
    lines: Lines = field(default_factory=Lines)
    faces: np.ndarray = field(default_factory=lambda: np.empty((0, 3, 3)))  # by triangle and corner
    points: Callable[[], Iterable[np.ndarray]] = tuple  # reads them anew, some at a time
    unit: HeightUnit = field(default_factory=HeightUnit)  # in the file


@dataclass(frozen=True)
class Reading:
    """What the user said of the survey's files."""

    feedback: Feedback
    height_fields: tuple[str, ...] = ()
    z_unit: str | None = None
    usual_crs: CRS | None = None  # for a file that names none

    def placing(self, source: Source, declared: list[str], stated_unit: str | None = None) -> tuple[CRS, HeightUnit]:
        """Gives the file's coordinate system, and the unit of its heights."""
        crs = drawing_crs(source, declared, NAME_THE_CRS, self.feedback, self.usual_crs)
        if not (crs.is_projected or crs.is_geographic or crs.is_engineering):
            raise InputError(f"{source}: {crs.name} is not the coordinate system of a map. {NAME_THE_CRS}")
        of_system = next(filter(None, map(upward_unit, [source.crs or "", *declared])), None)
        if unit := self.z_unit or stated_unit or of_system:
            return crs, HeightUnit(unit)
        unit = across_unit(crs) or "m"
        if unit != "m" or crs.is_geographic:
            self.feedback.warn(
                f"{source}: states no unit for its heights, which were taken as {unit}. If they are not, give "
                "--surface-z-unit."
            )
        return crs, HeightUnit(unit, is_assumed=True)
