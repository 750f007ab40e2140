"""The parts of a survey, from whichever kinds of file hold them."""

from dataclasses import replace
from pathlib import Path

from ...catalog.open_data import SurfaceDem
from ...catalog.parameters import Source
from ...errors import InputError
from ...feedback import Feedback
from ..choosing import listed
from ..landxml.document import is_landxml
from ..landxml.surfaces import read_surface
from . import point_clouds, point_tables
from .drawings import read_drawing
from .layers import read_layers
from .part import NAME_THE_CRS, Part, Reading

TILE_ENDINGS = (*point_clouds.ENDINGS, ".xyz", ".xyz.gz")
ARCHIVE_ENDINGS = (".zip", ".7z", ".rar", ".tar", ".tgz", ".gz")


def read_parts(options: SurfaceDem, feedback: Feedback) -> list[Part]:
    """The first part's coordinate system is that of the survey."""
    fields = tuple(filter(None, map(str.strip, (options.height_field or "").split(","))))
    reading = Reading(feedback, fields, options.surface_z_unit)
    surface = options.surface.in_system(options.surface_crs)
    parts = _parts(replace(surface, layer=options.surface_name or surface.layer), reading, "--surface-name")
    for source in filter(None, (options.breaklines, options.spot_heights)):
        parts += _parts(source, replace(reading, usual_crs=parts[0].crs), f"{source.path}|layername=NAME")
    return parts


def _parts(source: Source, reading: Reading, chooser: str) -> list[Part]:
    path = Path(source.path)
    ending = path.suffix.lower()
    if path.is_dir() and ending != ".gdb":
        return [part for tile in _tiles(source, reading.feedback) for part in _parts(tile, reading, chooser)]
    if is_landxml(source):
        triangles = read_surface(source, NAME_THE_CRS, reading.feedback, chooser)
        if reading.z_unit:
            reading.feedback.warn(f"{source}: states its own units, so --surface-z-unit was not used for it.")
        return [Part(source, triangles.crs, faces=triangles.corners)]
    if ending == ".dxf":
        return [read_drawing(source, reading, chooser)]
    if ending in point_clouds.ENDINGS:
        return [point_clouds.read_cloud(source, reading)]
    if ending in point_tables.ENDINGS:
        table = point_tables.read_points(source, reading.height_fields, reading.feedback)
        crs, unit = reading.placing(source, [], table.unit)
        return [Part(source, crs, points=lambda: (points * unit.factors for points in table.points()), unit=unit)]
    return read_layers(source, reading, chooser)


def _tiles(folder: Source, feedback: Feedback) -> list[Source]:
    """Hidden files are other programs' notes."""
    files = sorted(file for file in Path(folder.path).iterdir() if not file.name.startswith("."))
    tiles = [file for file in files if file.name.lower().endswith(TILE_ENDINGS)]
    if archives := [file.name for file in files if file.suffix.lower() in ARCHIVE_ENDINGS and file not in tiles]:
        feedback.warn(f"{folder}: archives are not read here. Unpack any tiles in {listed(archives)}.")
    if not tiles:
        raise InputError(f"{folder}: this is a folder, and holds no LAS, LAZ or XYZ files. Name the file inside it.")
    return [Source(str(tile), crs=folder.crs) for tile in tiles]
