"""The shapes in the model space of a DXF drawing, with blocks opened and curves made of short chords."""

import logging
import re
from collections.abc import Iterable
from math import atan, radians
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..catalog.parameters import Source
from ..catchments.plan_curves import arc_points, curve_points
from ..errors import InputError
from .problems import unreadable
from .xml_tree import check_size

MOST_BYTES, MOST_VERTICES, MOST_PARTS, MOST_DEPTH = 200_000_000, 10_000_000, 500_000, 20
PROJECTED_GRID = 2  # GEODATA's code for a drawing whose coordinates are those of its coordinate system


class Shape(NamedTuple):
    layer: str
    points: np.ndarray  # x, y and z
    is_3d: bool = True  # its heights are its own, vertex by vertex
    is_face: bool = False


def load_shapes(source: Source, exploder: "Exploder") -> tuple[list[Shape], list[str]]:
    """The shapes that `exploder` finds, and the coordinate system that the drawing names, if any."""
    from ezdxf.filemanagement import readfile  # slow to import, and seldom needed

    logging.getLogger("ezdxf").setLevel(logging.CRITICAL)
    try:
        check_size(source, Path(source.path).stat().st_size, MOST_BYTES)
        model = readfile(source.path).modelspace()
        with np.errstate(all="ignore"):
            shapes = exploder.shapes(model, 0)
        place = model.get_geodata()
    except (InputError, MemoryError):
        raise
    except Exception as error:  # ezdxf meets a damaged drawing with errors of many kinds
        raise unreadable(source, "DXF drawing", error) from None
    if not all((np.abs(shape.points) < 1e11).all() for shape in shapes):
        raise InputError(f"{source}: has coordinates that no map has. Audit the drawing, and save it again.")
    # Not ezdxf's get_crs, whose parser would expand entities.
    definition = place.coordinate_system_definition if place and place.dxf.coordinate_type == PROJECTED_GRID else ""
    return shapes, re.findall(r'<Alias id="(\d+)" type="CoordinateSystem"', definition)[:1]


class Exploder:
    """It finds lines. Blocks are opened within limits: a few that hold one another can stand for billions of lines."""

    subject = "the centre line"

    def __init__(self, source: Source) -> None:
        self._source, self._vertices, self._parts = source, 0, 0
        self._blocks: dict[str, list[Shape]] = {}

    def count(self, vertices: int, depth: int) -> None:
        self._vertices, self._parts = self._vertices + vertices, self._parts + 1
        if self._vertices > MOST_VERTICES or self._parts > MOST_PARTS or depth > MOST_DEPTH:
            raise InputError(
                f"{self._source}: has too many lines, or blocks inside blocks. Save {self.subject} in a drawing of "
                "its own."
            )

    def shapes(self, entities: Iterable[Any], depth: int) -> list[Shape]:
        found: list[Shape] = []
        for entity in entities:
            if entity.dxftype() == "INSERT":
                found += self.inserted(entity, depth + 1)
                continue
            for shape in self.shapes_of(entity):
                self.count(len(shape.points), depth)
                found.append(shape)
        return found

    def shapes_of(self, entity: Any) -> list[Shape]:
        line = self._line(entity)
        return [] if line is None or len(line[0]) < 2 else [Shape(entity.dxf.layer, *line)]

    def block(self, insert: Any, depth: int) -> list[Shape]:
        """The shapes of the block that is inserted, in its own coordinates."""
        if insert.dxf.name not in self._blocks:
            self.count(0, depth)
            self._blocks[insert.dxf.name] = self.shapes(insert.block() or (), depth)
        return self._blocks[insert.dxf.name]

    def inserted(self, insert: Any, depth: int) -> list[Shape]:
        self.count(insert.mcount, depth)
        block, found = self.block(insert, depth), []
        for copy in insert.multi_insert() if insert.mcount > 1 else [insert]:
            self.count(0, depth)
            matrix = np.array(list(copy.matrix44().rows()))
            for shape in block:
                self.count(len(shape.points), depth)
                # What a block has on layer 0 takes the layer that the block is put on.
                layer = insert.dxf.layer if shape.layer == "0" else shape.layer
                found.append(shape._replace(layer=layer, points=shape.points @ matrix[:3, :3] + matrix[3, :3]))
        return found

    def _line(self, entity: Any) -> tuple[np.ndarray, bool] | None:
        kind, facts = entity.dxftype(), entity.dxf
        if kind == "LINE":
            return np.array([facts.start.xyz, facts.end.xyz]), True
        if kind == "LWPOLYLINE":
            return _on_map(entity, self._bulged(entity.get_points("xyb"), entity.closed), facts.elevation), False
        if kind == "POLYLINE" and (entity.is_2d_polyline or entity.is_3d_polyline):
            vertices = [
                vertex.dxf for vertex in entity.vertices if not vertex.dxf.flags & vertex.SPLINE_FRAME_CONTROL_POINT
            ]
            if entity.is_3d_polyline:
                return np.array([vertex.location.xyz for vertex in vertices + vertices[: entity.is_closed]]), True
            xy = self._bulged(
                [(vertex.location.x, vertex.location.y, vertex.bulge) for vertex in vertices], entity.is_closed
            )
            return _on_map(entity, xy, facts.elevation.z), False
        if kind == "ARC" and facts.radius > 0 and (sweep := radians((facts.end_angle - facts.start_angle) % 360)):
            angle, bend = radians(facts.start_angle), 1 / facts.radius
            start = np.array(facts.center.xyz[:2]) + facts.radius * np.array([np.cos(angle), np.sin(angle)])
            xy = curve_points(start, angle + np.pi / 2, sweep * facts.radius, bend, bend)
            return _on_map(entity, xy, facts.center.z), False
        if kind == "SPLINE" and (entity.control_point_count() or entity.fit_point_count()):
            curve = entity.construction_tool()
            self.count(100 * curve.count, 0)
            return np.array([point.xyz for point in curve.approximate(100 * curve.count)]), True
        return None

    def _bulged(self, vertices: list[tuple[float, float, float]], is_closed: bool) -> np.ndarray:
        """A bulge is the tangent of a quarter of the arc's angle."""
        rows = np.array([*vertices, *vertices[:is_closed]], float).reshape(-1, 3)
        if not rows[:, 2].any():
            return rows[:, :2]
        parts = [rows[:1, :2]]
        for at in range(len(rows) - 1):
            parts.append(arc_points(rows[at, :2], rows[at + 1, :2], 4 * atan(rows[at, 2]))[1:])
            self.count(len(parts[-1]), 0)
        return np.concatenate(parts)


def _on_map(entity: Any, xy: np.ndarray, elevation: float) -> np.ndarray:
    """Flat entities lie in a plane of their own, which is upside down once they have been mirrored."""
    plane = entity.ocs()
    return np.column_stack([xy, np.full(len(xy), elevation)]) @ np.array([plane.ux.xyz, plane.uy.xyz, plane.uz.xyz])
