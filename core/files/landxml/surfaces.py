"""A LandXML surface as triangles, and as a raster."""

import atexit
import shutil
import tempfile
from functools import lru_cache
from pathlib import Path

import numpy as np

from ...catalog.parameters import Source
from ...errors import InputError
from ...feedback import Feedback
from ...terrain.triangles import Triangles
from ..choosing import chosen, listed
from ..xml_tree import Node
from .document import Document, open_document

AS_DEM = "Put a .prj file of the same name beside it, or make a DEM of it with the tool surface-dem."


def read_surface(source: Source, remedy: str, feedback: Feedback, chooser: str = "") -> Triangles:
    """Its visible faces. `remedy` says how to name its coordinate system, and `chooser` the surface."""
    document = open_document(source, ("Alignments", "CgPoints"))
    surfaces = list(document.root.below("Surface"))
    names = [each.get("name") or str(number) for number, each in enumerate(surfaces, 1)]
    if not surfaces:
        raise InputError(f"{source}: holds no surface. Export the ground with its points and faces, or give a raster.")
    picked = chosen(source.layer or "*", names, source, "surface")
    if sum(each in picked for each in names) > 1:
        chooser = chooser or f"{source.path}|layername=NAME"
        raise InputError(f"{source}: holds the surfaces {listed(names)}. Name one with {chooser}.")
    corners = _corners(document, surfaces[names.index(picked[0])], f"the surface {picked[0]}")
    crs, factor = document.placing(remedy, feedback)
    triangles = Triangles(corners * (factor, factor, 1), crs)
    if not triangles.areas.sum() * crs.axis_info[0].unit_conversion_factor ** 2 > 1:
        raise document.error(f"the surface {picked[0]}", "has no area")
    return triangles


def _corners(document: Document, surface: Node, place: str) -> np.ndarray:
    rows, points = {}, list[list[float]]()
    for node in surface.below("P"):
        values = document.numbers(node.text, place)
        if len(values) != 3 or node.get("id") in rows:
            raise document.error(f"point {node.get('id')} of {place}", "is there twice, or has not three coordinates")
        rows[node.get("id")] = len(points)
        points.append(values)
    faces = []
    for node in surface.below("F"):
        if node.get("i") not in ("1", "true"):  # hidden faces fill the hull and the holes
            face = [rows.get(word, -1) for word in node.text.split()]
            if len(face) not in (3, 4) or -1 in face:
                raise document.error(f"the face {node.text[:40]!r} of {place}", "has corners that are no points of it")
            faces += [face] if len(face) == 3 else [face[:3], [face[0], *face[2:]]]
    if not faces:
        raise document.error(place, "has no visible faces", "Export it with both points and faces.")
    points_m = np.array(points)[:, [1, 0, 2]] * (document.unit_m, document.unit_m, document.height_unit_m)
    points_m[:, 2] += document.height_shift_m
    return points_m[faces]


def raster_of(source: Source) -> Path:
    """A temporary GeoTIFF, made once for as long as the file stays as it is."""
    files = [each for each in (Path(source.path), Path(source.path).with_suffix(".prj")) if each.exists()]
    return _raster(source, tuple((each.resolve(), each.stat().st_size, each.stat().st_mtime_ns) for each in files))


@lru_cache(maxsize=8)
def _raster(source: Source, _stamps: object) -> Path:
    from ..gis.rasters import write_raster  # which imports this

    triangles = read_surface(source, AS_DEM, Feedback())
    grid = triangles.grid()
    folder = Path(tempfile.mkdtemp(prefix="crossdrain-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    write_raster(folder / "surface.tif", triangles.heights_on(grid), grid, np.nan, "m")
    return folder / "surface.tif"
