"""Opening, sampling and writing rasters."""

import os
import warnings
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import product
from pathlib import Path

import numpy as np
import rasterio
from rasterio.enums import ColorInterp
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.io import DatasetReader, MemoryFile
from rasterio.vrt import WarpedVRT
from rasterio.windows import Window

from ...catalog.parameters import Source
from ...errors import InputError
from ...feedback import Feedback
from ...terrain.grid import Box, Grid
from ...terrain.tiled.raster import Tiled
from ..landxml.document import is_landxml
from ..landxml.surfaces import raster_of
from ..other_kinds import to_a_dem
from ..problems import SET_A_SYSTEM, coordinate_system, one_line, unreadable
from ..surveys import point_tables
from .tile_folder import Mosaic, mosaic_of
from .tile_names import XYZ, tiles_in
from .vectors import list_layers

BLOCK_CACHE_MB = 64  # GDAL's default would keep a second copy of the whole DEM
WRITTEN_SIDE = 1024  # whole blocks of the file
FIRST_PROCESS = os.getpid()


def _gdal_threads() -> str:
    """A forked process inherits GDAL's pool of threads without the threads, and would wait for them for ever."""
    return "ALL_CPUS" if os.getpid() == FIRST_PROCESS else "1"


def _open(source: Source) -> DatasetReader:
    if is_landxml(source):
        return rasterio.open(raster_of(source))
    if tiles := tiles_in(source.path):
        return rasterio.open(mosaic_of(tiles).vrt)
    name = f'GPKG:"{source.path}":{source.layer}' if source.layer else source.path
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", NotGeoreferencedWarning)
        return rasterio.open(Path(name).absolute() if Path(name).exists() else name)


def is_raster(source: Source) -> bool:
    if source.path.lower().endswith(XYZ):
        return False
    try:
        with _open(source) as dataset:
            return dataset.count > 0 and dataset.driver != "XYZ"
    except (RasterioError, OSError):
        return False


@contextmanager
def open_raster(source: Source, role: str) -> Iterator[DatasetReader]:
    """A failure to read, at any point in the block, names the file."""
    try:
        with rasterio.Env(GDAL_CACHEMAX=BLOCK_CACHE_MB, GDAL_NUM_THREADS=_gdal_threads()), _open(source) as dataset:
            if dataset.count == 0:
                raise InputError(f"{source}: holds several rasters. Name one, as in {source.path}|layername=NAME.")
            if dataset.count >= 3 and (ColorInterp.red in dataset.colorinterp or dataset.dtypes[0] == "uint8"):
                raise InputError(f"{source}: this is a colour image, not a {role}. Give the one-band raster of values.")
            yield dataset
    except (RasterioError, OSError) as error:
        if tiles := tiles_in(source.path):
            _read_every_tile(mosaic_of(tiles))  # GDAL does not say which failed
        elif role == "DEM" and (survey := _kind_of_survey(source)):
            raise InputError(f"{source}: this is {survey}, and not a raster. {to_a_dem(source)}") from None
        raise unreadable(source, "raster", error) from None


def _read_every_tile(mosaic: Mosaic) -> None:
    for path, address in zip(mosaic.paths, mosaic.addresses, strict=True):
        try:
            with rasterio.open(address) as tile:
                tile.read(1)
        except (RasterioError, OSError) as error:
            file = path if path.exists() else next(filter(Path.is_file, path.parents))
            raise unreadable(Source(str(file), label=str(path)), "raster", error) from None


def _kind_of_survey(source: Source) -> str | None:
    """What a file is, if a DEM might be made of it."""
    path = Path(source.path)
    if path.is_dir() and any(file.suffix.lower() in (".las", ".laz") for file in path.iterdir()):
        return "a folder of point clouds"
    if path.suffix.lower() == ".dxf" and path.is_file():
        return "a drawing"
    with suppress(InputError):
        if path.suffix.lower() in point_tables.ENDINGS:
            point_tables.read_points(source, (), Feedback())
            return "a table of points"
        if any(list_layers(source).values()):
            return "a vector layer"
    return None


def grid_of(dataset: DatasetReader, source: Source, remedy: str = SET_A_SYSTEM) -> Grid:
    """`remedy` says how to name a coordinate system."""
    crs = coordinate_system(source, dataset.crs.to_wkt(version="WKT2_2019") if dataset.crs else None, remedy)
    if not source.crs and (tiles := tiles_in(source.path)) and (unplaced := mosaic_of(tiles).unplaced):
        raise InputError(f"{unplaced[0]}: has no coordinate system, and the other tiles are in {crs.name}. {remedy}")
    if dataset.transform.is_identity:
        raise InputError(f"{source}: has no position on the map. Georeference it first.")
    return Grid(dataset.shape, dataset.transform, crs)


def sample(dataset: DatasetReader, source: Source, grid: Grid) -> np.ndarray:
    """The value under each cell centre of `grid`; NaN where there is none."""
    with WarpedVRT(
        dataset,
        src_crs=grid_of(dataset, source).crs.to_wkt(),
        crs=grid.crs.to_wkt(),
        transform=grid.transform,
        height=grid.shape[0],
        width=grid.shape[1],
        dtype="float64",
        nodata=np.nan,
        tolerance=0.01,
    ) as warped:
        values = warped.read(1)
    values[np.isin(values, source.nodata)] = np.nan
    return values * dataset.scales[0] + dataset.offsets[0]


def _profile(grid: Grid, dtype: np.dtype, nodata: float) -> dict[str, object]:
    return {
        "driver": "GTiff",
        "height": grid.shape[0],
        "width": grid.shape[1],
        "count": 1,
        "dtype": dtype,
        "crs": grid.crs.to_wkt(),
        "transform": grid.transform,
        "nodata": nodata,
        "tiled": True,
        "compress": "deflate",
        "zlevel": 1,
        "bigtiff": "if_safer",
        "num_threads": _gdal_threads(),
    }


def write_raster(path: Path, values: np.ndarray, grid: Grid, nodata: float, unit: str = "") -> None:
    # Through memory, because GDAL can close a file on a full disk without a word.
    with MemoryFile() as memory:
        with memory.open(**_profile(grid, values.dtype, nodata)) as dataset:
            dataset.write(values, 1)
            dataset.set_band_unit(1, unit)
        path.write_bytes(memory.getbuffer())


def write_framed(
    path: Path,
    raster: np.ndarray,
    grid: Grid,
    convert: Callable[[np.ndarray], np.ndarray],
    nodata: float,
    unit: str = "",
) -> None:
    """A raster of a framed grid, whole or in tiles, without its frame. `convert` gives the values to write."""
    if not isinstance(raster, Tiled):
        write_raster(path, convert(raster.reshape(grid.shape)[1:-1, 1:-1]), grid.unframed(), nodata, unit)
        return
    tiling, inner = raster.tiling, raster.tiling.whole.widened(-1)
    raster.prepare(tiling.under(inner))
    profile, sums = _profile(grid.unframed(), convert(np.full(1, raster.empty)).dtype, nodata), {}
    try:
        with rasterio.Env(GDAL_CACHEMAX=BLOCK_CACHE_MB):
            with rasterio.open(path, "w", sparse_ok=True, **profile) as dataset:
                dataset.set_band_unit(1, unit)
                for top, left in product(range(1, inner.bottom, WRITTEN_SIDE), range(1, inner.right, WRITTEN_SIDE)):
                    box = Box(top, left, top + WRITTEN_SIDE, left + WRITTEN_SIDE).within(inner)
                    if raster.with_ground(tiling.under(box)):
                        values, window = convert(raster.window(box)), (left - 1, top - 1, *box.shape[::-1])
                        dataset.write(values, 1, window=Window(*window))
                        sums[window] = zlib.crc32(values.data)
            with rasterio.open(path) as dataset:  # since GDAL can close a file on a full disk without a word
                if any(zlib.crc32(dataset.read(1, window=Window(*each)).data) != sums[each] for each in sums):
                    raise OSError("it was not written whole")
    except RasterioError as error:
        raise OSError(one_line(error)) from None
