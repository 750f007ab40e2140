"""Telling whether an input is as it was.

Inputs are known by what they hold, not by name or date: QGIS hands over a fresh copy of a memory layer at every run,
a GeoPackage's bytes change when it is merely opened, and a study may have been copied to another computer.
"""

import hashlib
import json
import uuid
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import geopandas as gpd
import shapely

from ...catalog.parameters import Kind, Source
from ...errors import InputError
from ..gis.parts import raster_facts
from ..gis.rasters import is_raster
from ..gis.vectors import list_layers, read_layer
from ..roads.centre_lines import is_design_file
from ..tables.sheets import is_gis_file

MOST_HASHED_BYTES = 500_000_000
Stamps = list[tuple[int, int] | None]


@dataclass(frozen=True)
class Content:
    digest: str
    files: list[Path]  # none if it could not be read
    stamps: Stamps  # of the files, before they were read


@cache
def of_program() -> str:
    package = Path(__file__).parents[2]
    return _of_files(sorted(path for ending in ("py", "csv", "toml") for path in package.rglob(f"*.{ending}")))


def examine(source: Source, kind: Kind) -> Content:
    path = Path(source.path)
    try:
        if kind in (Kind.LINES, Kind.RASTER) and is_design_file(source):
            files = [path, path.with_suffix(".prj")]
            stamps = stamps_of(files)
            return Content(_of_files([path, *filter(Path.exists, files[1:])]), files, stamps)
        if kind is Kind.RASTER or (kind is Kind.MAP and is_raster(source)):
            return _of_raster(source)
        files = [
            path,
            Path(f"{path}-wal"),
            *(path.with_suffix(end) for end in (".dbf", ".prj") if path.suffix == ".shp"),
        ]
        stamps = stamps_of(files)
        is_text = kind in (Kind.TABLE, Kind.POINTS, Kind.FEATURES) and not is_gis_file(source)
        return Content(_of_files([path]) if is_text else of_layers(source), files, stamps)
    except (InputError, OSError, ValueError):  # what cannot be examined is never taken as unchanged
        return Content(uuid.uuid4().hex, [], [])


def joined(content: Content, named: list[Content]) -> Content:
    """Gives the content of a table together with that of the files which it names."""
    parts = [content, *named]
    if not named or not content.files:
        return content
    files = [file for part in parts for file in part.files]
    return Content(of_facts([part.digest for part in parts]), files, [stamp for part in parts for stamp in part.stamps])


def _of_raster(source: Source) -> Content:
    facts, names = raster_facts(source, set())
    # QGIS writes statistics and pyramids beside a raster. What matters in those files is among the facts.
    files = [Path(name) for name in dict.fromkeys(names) if not name.endswith((".aux.xml", ".ovr"))]
    files += [log for file in files if (log := Path(f"{file}-wal")).exists() and log.stat().st_size]
    stamps, states = stamps_of(files), [file.stat() for file in files]
    if not files:
        raise OSError("it is in no file")
    if sum(state.st_size for state in states) <= MOST_HASHED_BYTES:
        return Content(of_facts([facts, _of_files(files)]), files, stamps)
    return Content(of_facts([facts, files, stamps, [state.st_ctime_ns for state in states]]), files, stamps)


def of_layers(source: Source, names: Iterable[str] = ()) -> str:
    digest = hashlib.sha256()
    for name in names or ([source.layer] if source.layer else list_layers(source)):
        frame = read_layer(source, name)
        digest.update(ascii((name, len(frame), list(frame.columns))).encode())
        for column in frame.columns:
            if column == "geometry" and isinstance(frame, gpd.GeoDataFrame):
                digest.update(frame.crs.to_wkt().encode())
                for shape in shapely.to_wkb(frame.geometry.values):
                    digest.update(shape or b"none")
            else:
                digest.update(ascii(frame[column].tolist()).encode())
    return digest.hexdigest()


def _of_files(paths: Iterable[Path]) -> str:
    digests = []
    for path in paths:
        with path.open("rb") as file:
            digests.append(hashlib.file_digest(file, "sha256").hexdigest())
    return of_facts(digests)


def of_facts(facts: object) -> str:
    return hashlib.sha256(json.dumps(facts, default=str).encode()).hexdigest()


def stamps_of(files: list[Path]) -> Stamps:
    """An empty file counts as none: QGIS makes an empty log beside a GeoPackage that it opens."""
    states = [file.stat() if file.exists() else None for file in files]
    return [(state.st_size, state.st_mtime_ns) if state and state.st_size else None for state in states]
