"""Contours, breaklines, spot heights and faces in a DXF drawing, by CAD layer."""

from collections import Counter
from typing import Any

import numpy as np

from ...catalog.parameters import Source
from ...errors import InputError
from ...terrain.gridding.lines import Lines
from ..choosing import chosen, listed
from ..dxf_shapes import Exploder, Shape, load_shapes
from .part import Part, Reading


def read_drawing(source: Source, reading: Reading, chooser: str) -> Part:
    """`source.layer` names the CAD layers, and `chooser` is the option that does."""
    shapes, declared = load_shapes(source, _GroundExploder(source))
    # Frames, grids and other flat drawing lie at 0.
    counts = Counter(shape.layer for shape in shapes if shape.points[:, 2].any())
    if not counts:
        raise InputError(
            f"{source}: has no lines, points or faces with a height in its model space. Heights that are only written "
            "as text are not read. Extract the contours as polylines, or export the surface as LandXML."
        )
    wanted = None if source.layer == "entities" else source.layer  # GDAL's name for the whole drawing
    if wanted is None and len(counts) > 1:
        raise InputError(
            f"{source}: has heights on the CAD layers {listed(f'{name} ({n})' for name, n in counts.most_common())}. "
            f"Name those of the ground with {chooser}, without roofs, wires and pipes; * takes all."
        )
    layers = chosen(wanted or "*", list(counts), source, "CAD layer with heights named")
    reading.feedback.note(f"{source}: the CAD layers {listed(layers)} were read.")
    crs, unit = reading.placing(source, declared)
    lines: list[np.ndarray] = []
    faces, points = [np.empty((0, 3))], [np.empty((0, 3))]
    for shape in shapes:
        if shape.layer in layers:
            kind = faces if shape.is_face else points if len(shape.points) == 1 else lines
            kind.append(shape.points * unit.factors)
    return Part(source, crs, Lines.of(lines), np.vstack(faces).reshape(-1, 3, 3), lambda: [np.vstack(points)], unit)


class _GroundExploder(Exploder):
    """It also finds points and faces."""

    subject = "the ground"

    def shapes_of(self, entity: Any) -> list[Shape]:
        kind, layer = entity.dxftype(), entity.dxf.layer if entity.is_supported_dxf_attrib("layer") else "0"
        if kind == "POINT":
            return [Shape(layer, np.array([entity.dxf.location.xyz]))]
        if kind == "3DFACE":
            return _triangles(layer, entity)
        if kind == "POLYLINE" and (entity.is_poly_face_mesh or entity.is_polygon_mesh):
            return [triangle for face in entity.virtual_entities() for triangle in _triangles(layer, face)]
        return super().shapes_of(entity)

    def inserted(self, insert: Any, depth: int) -> list[Shape]:
        """A flat block that is put at a height is the symbol of a surveyed point."""
        place = np.array([insert.ocs().to_wcs(insert.dxf.insert).xyz])
        if place[0, 2] and not any(shape.points[:, 2].any() for shape in self.block(insert, depth)):
            self.count(1, depth)
            return [Shape(insert.dxf.layer, place)]
        return super().inserted(insert, depth)


def _triangles(layer: str, face: Any) -> list[Shape]:
    corners = np.array([corner.xyz for corner in face.wcs_vertices()])
    return [Shape(layer, corners[[0, at, at + 1]], is_face=True) for at in range(1, len(corners) - 1)]
