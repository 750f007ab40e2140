"""A folder of tiles as one raster. The mosaic is only described, in memory: nothing is written in the folder."""

import re
import warnings
import zipfile
from dataclasses import dataclass, replace
from functools import lru_cache
from html import escape
from itertools import compress
from pathlib import Path, PurePosixPath

import numpy as np
import rasterio
import shapely
from affine import Affine
from pyproj import CRS
from rasterio.enums import MaskFlags
from rasterio.errors import NotGeoreferencedWarning, RasterioError

from ...catalog.parameters import Source
from ...errors import InputError
from ..height_units import METRES_PER_UNIT, band_unit, upward_unit
from ..packed import unpacked
from ..problems import unreadable
from .tile_names import XYZ, is_zip, members_of
from .xyz_grids import grid_file

OFF_GRID_CELLS = 0.01
MOST_TIMES_COARSER = 10.5
Stamp = tuple[Path, int, int]


@dataclass(frozen=True)
class _Tile:
    path: Path  # inside a zip, the zip's path and then its own
    address: str  # for GDAL
    shape: tuple[int, int]
    transform: Affine
    crs: CRS | None
    dtype: str
    nodata: float | None
    has_mask: bool
    scale: float
    offset: float
    unit_text: str

    @property
    def unit(self) -> str | None:
        return band_unit(self.unit_text, self.path) or (upward_unit(self.crs) if self.crs else None)


@dataclass(frozen=True)
class Mosaic:
    vrt: str
    paths: list[Path]
    addresses: list[str]
    boxes: np.ndarray  # of each: its first column and row, and those after its last
    coarser: list[Path]  # the tiles that are resampled to the finest cells
    rescaled: list[Path]  # those whose values are converted to metres
    unplaced: list[Path]  # those that lack the coordinate system of the others

    @property
    def cells(self) -> int:
        return int((self.boxes[:, 2:] - self.boxes[:, :2]).prod(axis=1).sum())

    @property
    def description(self) -> str:
        """Each tile's place and NoData, which may be set in a file beside it. It is the same in any folder."""
        return re.sub(r"<SourceFilename>.*?</SourceFilename>", "", self.vrt)


def mosaic_of(tiles: list[Path]) -> Mosaic:
    states = [(path.absolute(), path.stat()) for path in tiles]
    return _described(tuple((path, state.st_size, state.st_mtime_ns) for path, state in states))


@lru_cache(maxsize=2)
def _described(stamps: tuple[Stamp, ...]) -> Mosaic:
    tiles = [_examined(source) for source in _sources([path for path, *_ in stamps])]
    crs = _common_crs(tiles)
    finest = min(tiles, key=lambda tile: -tile.transform.a * tile.transform.e)
    size = np.array([finest.transform.a, finest.transform.e])
    corners = np.array([(tile.transform.c, tile.transform.f) for tile in tiles])
    spans = np.array([np.multiply(tile.shape[::-1], (tile.transform.a, tile.transform.e)) for tile in tiles]) / size
    is_coarser = np.abs(spans - [tile.shape[::-1] for tile in tiles]).max(axis=1) > OFF_GRID_CELLS
    exact = (corners - (finest.transform.c, finest.transform.f)) / size
    for tile, start, span, coarser in zip(tiles, exact, spans, is_coarser, strict=True):
        _check_on_grid(tile, finest, start, span, coarser)
    exact[~is_coarser], spans[~is_coarser] = exact[~is_coarser].round(), spans[~is_coarser].round()
    first = exact.round().min(axis=0)
    places = np.hstack([exact - first, spans]).round(6)
    boxes = np.hstack([places[:, :2], places[:, :2] + places[:, 2:]]).round().astype(int)
    _check_overlaps(tiles, shapely.box(*boxes.T))

    columns, rows = boxes[:, 2:].max(axis=0)
    (left, top), (across, down) = (finest.transform @ tuple(first.tolist())), size.tolist()
    meaning, conversions = _common_meaning(tiles)
    is_wide = any(not np.can_cast(tile.dtype, np.float32) for tile in tiles)
    vrt = (
        f'<VRTDataset rasterXSize="{columns}" rasterYSize="{rows}"><SRS>{escape(crs.to_wkt()) if crs else ""}</SRS>'
        f"<GeoTransform>{left!r},{across!r},0,{top!r},0,{down!r}</GeoTransform>"
        f'<VRTRasterBand dataType="{"Float64" if is_wide else "Float32"}" band="1"><NoDataValue>nan</NoDataValue>'
        f"{meaning}{''.join(map(_placed, tiles, places.tolist(), is_coarser, conversions))}</VRTRasterBand>"
        "</VRTDataset>"
    )
    paths = [tile.path for tile in tiles]
    return Mosaic(
        vrt,
        paths,
        [tile.address for tile in tiles],
        boxes,
        coarser=list(compress(paths, is_coarser)),
        rescaled=list(compress(paths, conversions)),
        unplaced=[tile.path for tile in tiles if crs and not tile.crs],
    )


def _sources(files: list[Path]) -> list[Source]:
    """Each tile once. One may be there both packed and unpacked, or both as a raster and as XYZ."""
    loose = {file.name for file in files}
    sources = []
    for file in files:
        if is_zip(file):
            members = members_of(file)
            if members is None:
                raise unreadable(Source(str(file)), "zip of tiles")
            only_packed = [name for name in members if PurePosixPath(name).name not in loose]
            sources += [Source(str(file), name, label=str(file / name)) for name in only_packed]
        elif not (file.suffix == ".gz" and file.stem in loose):
            sources.append(Source(str(file)))
    rasters = {Path(str(source)).stem for source in sources if not _is_xyz(source)}
    return [source for source in sources if not (_is_xyz(source) and Path(str(source)).stem in rasters)]


def _is_xyz(source: Source) -> bool:
    return str(source).lower().endswith(XYZ)


def _address(source: Source) -> str:
    if _is_xyz(source):
        return str(grid_file(source))
    if not source.path.lower().endswith((".zip", ".gz")):
        return source.path
    _check_packing(source)
    return f"/vsizip/{{{source.path}}}/{source.layer}" if source.layer else f"/vsigzip/{source.path}"


def _check_packing(source: Source) -> None:
    """GDAL can hang on a damaged archive, or read false heights from it. Python checks the sums at a file's end."""
    names = [source.layer]
    if source.layer:  # with the files beside it, such as its .prj
        with zipfile.ZipFile(source.path) as archive:
            stem = source.layer.rpartition(".")[0]
            names = [name for name in archive.namelist() if name.startswith(f"{stem}.")]
    for name in names:
        with unpacked(replace(source, layer=name), "packed tile") as file:
            while file.read(1 << 24):
                pass


@lru_cache(maxsize=8)
def _system(wkt: str) -> CRS:
    return CRS.from_wkt(wkt)


def _examined(source: Source) -> _Tile:
    path, address = Path(str(source)), _address(source)
    try:
        with warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning), rasterio.open(address) as file:
            crs = _system(file.crs.to_wkt(version="WKT2_2019")) if file.crs else None
            has_mask = MaskFlags.per_dataset in file.mask_flag_enums[0]
            meaning = (file.scales[0], file.offsets[0], file.units[0] or "")
            tile = _Tile(
                path, address, file.shape, file.transform, crs, file.dtypes[0], file.nodata, has_mask, *meaning
            )
    except (RasterioError, OSError, IndexError, UnicodeError) as error:
        raise unreadable(source, "raster", error) from None
    if tile.dtype == "uint8":
        raise InputError(f"{path}: holds 8-bit values, as a picture does. Keep only tiles of heights in its folder.")
    if tile.transform.b or tile.transform.d or not tile.transform.a > 0 > tile.transform.e:
        raise InputError(
            f"{path}: has no position on the map, or is not north up. Warp it, or take it out of its folder."
        )
    return tile


def _common_crs(tiles: list[_Tile]) -> CRS | None:
    """One tile may name the system of its heights where the others do not, but no two may name different ones."""
    systems = {tile.crs.srs: (tile.crs, tile) for tile in reversed(tiles) if tile.crs}
    if not systems:
        return None
    fullest, model = max(reversed(systems.values()), key=lambda pair: len(pair[0].axis_info))
    for crs, tile in systems.values():
        if not _are_equal(crs.to_2d(), fullest.to_2d()):
            raise _unlike(tile, model, "another coordinate system than that")
        if crs.is_compound and fullest.is_compound and crs.sub_crs_list[1].datum != fullest.sub_crs_list[1].datum:
            raise _unlike(tile, model, "another datum of heights than that")
    return fullest.to_2d() if len({tile.unit for tile in tiles} - {None}) > 1 else fullest


def _are_equal(one: CRS, other: CRS) -> bool:
    """A .prj file spells a system in its own way."""
    return one.equals(other, ignore_axis_order=True) or (one.to_epsg() or 0) == other.to_epsg()


def _check_on_grid(tile: _Tile, finest: _Tile, start: np.ndarray, span: np.ndarray, is_coarser: bool) -> None:
    """`start` and `span` are in the finest tile's cells."""
    if not (span / tile.shape[::-1]).max() <= MOST_TIMES_COARSER:
        raise InputError(
            f"{tile.path}: its cells are over {MOST_TIMES_COARSER:.0f} times as wide as those of {finest.path.name}. "
            "Move the coarse tiles to a folder of their own, and give that as --regional-dem."
        )
    if not np.abs(start).max() < 1e9:
        raise _unlike(tile, finest, "coordinates that are far from those")
    if not is_coarser and (error := np.abs(start - start.round()).max()) > OFF_GRID_CELLS:
        raise _unlike(tile, finest, f"cells that lie {error:.2f} of a cell off those")


def _common_meaning(tiles: list[_Tile]) -> tuple[str, list[str]]:
    """The XML of the mosaic's scale, offset and unit, and that which converts each tile's values to those."""
    named = {tile.unit: tile for tile in tiles if tile.unit}
    if len(named) > 1 and (unnamed := next((tile for tile in tiles if not tile.unit), None)):
        raise InputError(
            f"{unnamed.path}: states no unit of heights, and the other tiles are in {' and '.join(sorted(named))}. "
            "Convert them to one unit, or take it out of the folder."
        )
    unit_text = "m" if len(named) > 1 else next((tile.unit_text for tile in tiles if tile.unit and tile.unit_text), "")
    unit = f"<UnitType>{escape(unit_text)}</UnitType>"
    if len(named) <= 1 and len({(tile.scale, tile.offset) for tile in tiles}) == 1:
        return f"<Scale>{tiles[0].scale!r}</Scale><Offset>{tiles[0].offset!r}</Offset>{unit}", [""] * len(tiles)
    conversions = []
    for tile in tiles:
        factor = METRES_PER_UNIT[tile.unit or "m"] if len(named) > 1 else 1
        scale, offset = tile.scale * factor, tile.offset * factor
        xml = f"<ScaleRatio>{scale!r}</ScaleRatio><ScaleOffset>{offset!r}</ScaleOffset>"
        conversions.append("" if (scale, offset) == (1, 0) else xml)
    return unit, conversions


def _unlike(tile: _Tile, first: _Tile, what: str) -> InputError:
    return InputError(
        f"{tile.path}: has {what} of {first.path.name}, so they make no one DEM. Take it out of the folder, or warp "
        "the tiles to one grid (Raster, Projections, Warp)."
    )


def _check_overlaps(tiles: list[_Tile], boxes: np.ndarray) -> None:
    """A margin is usual. A second layer, such as a surface model or a result, would silently replace the ground."""
    one, other = shapely.STRtree(boxes).query(boxes)
    shared = shapely.area(shapely.intersection(boxes[one], boxes[other]))
    for at in np.flatnonzero((one != other) & (shared > 0.9 * shapely.area(boxes[one]))):
        raise InputError(
            f"{tiles[one[at]].path}: covers the same ground as {tiles[other[at]].path.name}. Keep only the tiles of "
            "one DEM in their folder."
        )


def _placed(tile: _Tile, place: list[float], is_coarser: bool, conversion: str) -> str:
    """A coarser tile is interpolated, since copies of its cells would make terraces."""
    nodata = np.nan if tile.nodata is None else tile.nodata
    empty = "<UseMaskBand>true</UseMaskBand>" if tile.has_mask else f"<NODATA>{nodata!r}</NODATA>"
    left, top, width, height = place
    resampling = ' resampling="bilinear"' if is_coarser else ""
    return (
        f"<ComplexSource{resampling}><SourceFilename>{escape(tile.address)}</SourceFilename><SourceBand>1</SourceBand>"
        f'<SrcRect xOff="0" yOff="0" xSize="{tile.shape[1]}" ySize="{tile.shape[0]}"/>'
        f'<DstRect xOff="{left!r}" yOff="{top!r}" xSize="{width!r}" ySize="{height!r}"/>'
        f"{conversion}{empty}</ComplexSource>"
    )
