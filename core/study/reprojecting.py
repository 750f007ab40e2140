"""Moving a study's geometry to another coordinate system."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import shapely
from pyproj import CRS

from ..catalog.decisions import KnownPlace
from ..catalog.records import Columns, Many, Record
from .codec import GEOMETRY
from .register import Places
from .site import rows_in, stored_attributes
from .study import Study

R = TypeVar("R", bound=Record)
Move = Callable[[np.ndarray], np.ndarray]  # from an array of shapes to one in the new system


def moved_study(study: Study, crs: CRS, move: Move) -> Study:
    """Fields that hold coordinates, such as `outlet_x`, stay as they are."""
    crossings = (crossing.with_parts(*(_moved(part, move) for part in crossing.parts)) for crossing in study.crossings)
    register = replace(study.register, places=moved_places(study.register.places, move))
    return replace(study, crossings=tuple(crossings), site=_moved(study.site, move), register=register, crs=crs)


def moved_places(places: Places, move: Move) -> Places:
    def moved(place: KnownPlace) -> KnownPlace:
        if place.core_x is not None:
            (core,) = move(np.array([shapely.Point(place.core_x, place.core_y)]))
            place |= KnownPlace(core_x=core.x, core_y=core.y)
        return _moved(place, move)

    return {number: moved(place) for number, place in places.items()}


def _moved(record: R, move: Move) -> R:
    changes: dict[str, Any] = {}
    if (shapes := vars(record).get(GEOMETRY)) is not None:
        changes[GEOMETRY] = move(shapes) if isinstance(record, Columns) else move(np.array([shapes], object))[0]
    for attribute in stored_attributes(type(record)):
        if attribute.layer.geometry and (rows := [_moved(row, move) for row in rows_in(record, attribute)]):
            changes[attribute.attribute] = tuple(rows) if isinstance(attribute, Many) else rows[0]
    return record | record.from_checked(changes)
