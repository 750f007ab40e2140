"""The files that an input is made of."""

from contextlib import suppress
from pathlib import Path

from ...catalog.parameters import Source
from ...errors import InputError
from ..problems import is_local_file
from .rasters import is_raster, open_raster
from .tile_folder import mosaic_of
from .tile_names import tiles_in

RASTER_ENDINGS = (".tif", ".tiff", ".gpkg")  # of the outputs that a mosaic could hold


def raster_facts(source: Source, seen: set[str]) -> tuple[list[object], list[str]]:
    """How its values are to be taken, and its files, through mosaics of mosaics."""
    with open_raster(source, "raster of values") as dataset:
        facts = [dataset.crs and dataset.crs.to_wkt(), tuple(dataset.transform), dataset.nodatavals]
        facts += [dataset.scales, dataset.offsets, dataset.units]
        names = list(dataset.files)
    if tiles := tiles_in(source.path):
        return [*facts, mosaic_of(tiles).description], list(map(str, tiles))
    seen.update(names[:1])
    for name in names[1:]:
        if name.lower().endswith(".vrt") and name not in seen:
            inner_facts, inner_names = raster_facts(Source(name), seen)
            facts.append(inner_facts)
            names += inner_names
    return facts, names


def files_of(source: Source, ending: str) -> list[Path]:
    """At least all those with this ending."""
    names = [name for name in (source.path, source.origin) if name]
    path = Path(source.path)
    if ending.lower() in RASTER_ENDINGS and path.suffix.lower() not in (".csv", ".gpkg") and is_local_file(source.path):
        with suppress(InputError):
            names += raster_facts(source, set())[1] if is_raster(source) else []
    return [Path(name) for name in names]
