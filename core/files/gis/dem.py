"""Reading a DEM as framed heights in metres."""

from collections.abc import Set
from dataclasses import dataclass

import numpy as np
import psutil
from affine import Affine
from pyproj import CRS
from rasterio.enums import MaskFlags
from rasterio.io import DatasetReader
from rasterio.windows import Window

from ...catalog.catchments import CatchmentFlags
from ...catalog.flags import Flag
from ...catalog.parameters import Source
from ...errors import InputError
from ...feedback import Feedback
from ...terrain.grid import Grid
from ..drawing_crs import parse_crs, warn_if_overruled
from ..height_units import METRES_PER_UNIT, across_unit, band_unit, upward_unit
from .dem_checks import check_relief, is_too_steep, remove_sentinels, remove_zero_seams, slopes_of, warn_of_zero_border
from .rasters import grid_of, open_raster
from .tile_checks import check_resampling, check_seams, warn_of_gaps
from .tile_folder import Mosaic, mosaic_of
from .tile_names import tiles_in

BYTES_PER_CELL = 40
DEFAULT_MEMORY = 3e9
MAX_CELLS = 2**31 - 1
CELLS_PER_READ = 4_000_000


@dataclass(frozen=True)
class Dem:
    heights: np.ndarray
    grid: Grid  # framed, north up
    z_unit: str
    flags: Set[Flag]


@dataclass(frozen=True)
class DemFile:
    """A DEM that has been checked, but not read."""

    source: Source
    grid: Grid  # framed, north up
    z_unit: str
    nodata: tuple[float, ...]
    flags: frozenset[Flag]
    is_vouched: bool  # the user named its unit
    mosaic: Mosaic | None  # of a folder of tiles

    @property
    def cells(self) -> int:
        return self.grid.shape[0] * self.grid.shape[1]

    @staticmethod
    def cells_that_fit(memory_gb: float | None) -> int:
        """In the memory allowed: by default 3 GB, or what is free if that is less."""
        room = memory_gb * 1e9 if memory_gb else min(DEFAULT_MEMORY, psutil.virtual_memory().available)
        return min(int(room / BYTES_PER_CELL), MAX_CELLS)

    def read(self, feedback: Feedback) -> Dem:
        _check_size(self.grid, self.source)
        check_ground_measure(self.grid, self.source, feedback)
        heights = np.full(self.grid.shape, np.nan, np.float32)
        self.fill(heights[1:-1, 1:-1], 0, 0)
        check_relief(*remove_sentinels(heights, self.source, METRES_PER_UNIT[self.z_unit], feedback), self.source)
        remove_zero_seams(heights, self.source, feedback)
        flags = set(self.flags)
        if not self.is_vouched and is_too_steep(slopes_of(heights, self.grid), self.source, feedback):
            flags.add(CatchmentFlags.doubtful_dem)
        if warn_of_zero_border(heights[1:-1, 1:-1], self.source, feedback):
            flags.add(CatchmentFlags.zero_border)
        return Dem(heights, self.grid, self.z_unit, frozenset(flags))

    def fill(self, out: np.ndarray, top: int, left: int) -> None:
        """With unchecked heights in metres, from this row and column of the grid without its frame."""
        with open_raster(self.source, "DEM") as dataset:
            south_up, east_left = dataset.transform.e > 0, dataset.transform.a < 0
            corner = (
                dataset.width - left - out.shape[1] if east_left else left,
                dataset.height - top - out.shape[0] if south_up else top,
            )
            upright = out[:: -1 if south_up else 1, :: -1 if east_left else 1]
            _read_metres(dataset, corner, upright, self.nodata, METRES_PER_UNIT[self.z_unit])
        if self.mosaic:
            check_seams(self.mosaic, out, top, left)


def open_dem(source: Source, z_unit: str | None, nodata: float | None, feedback: Feedback) -> DemFile:
    flags: set[Flag] = set()
    with open_raster(source, "DEM") as dataset:
        stored = grid_of(dataset, source, "Name it with --dem-crs, or set one on the layer in QGIS.")
        if source.crs and dataset.crs and (given := parse_crs(source.crs)):
            warn_if_overruled(source, parse_crs(dataset.crs.to_wkt(version="WKT2_2019")), given, feedback)
        mosaic = mosaic_of(tiles) if (tiles := tiles_in(source.path)) else None
        if mosaic:
            check_resampling(mosaic, source, nodata, feedback)
            warn_of_gaps(mosaic, dataset.transform, source, feedback)
        if dataset.count > 1:
            feedback.warn(f"{source}: has {dataset.count} bands. The first was taken as heights.")
        unit, doubt = (z_unit, "") if z_unit else _height_unit(dataset, stored.crs, source)
        if doubt:
            flags.add(CatchmentFlags.z_unit_assumed)
            feedback.warn(f"{source}: heights were taken as {unit}, {doubt}. If not, give --z-unit.")
        if not z_unit and dataset.dtypes[0] == "uint8" and (dataset.scales[0], dataset.offsets[0]) == (1, 0):
            flags.add(CatchmentFlags.doubtful_dem)
            feedback.warn(
                f"{source}: holds 8-bit values, 0 to 255, as a hillshade or another picture does. Give the heights "
                "themselves; or --z-unit, if these are heights."
            )
    empty_values = (*source.nodata, *(() if nodata is None else (nodata,)))
    return DemFile(source, _north_up(stored, source), unit, empty_values, frozenset(flags), bool(z_unit), mosaic)


def read_dem(source: Source, z_unit: str | None, nodata: float | None, feedback: Feedback) -> Dem:
    return open_dem(source, z_unit, nodata, feedback).read(feedback)


def _north_up(stored: Grid, source: Source) -> Grid:
    """So that ties between neighbours fall the same way however the file is stored."""
    transform, (rows, columns) = stored.transform, stored.shape
    if abs(transform.b) * rows > 0.01 * abs(transform.a) or abs(transform.d) * columns > 0.01 * abs(transform.e):
        raise InputError(f"{source}: its grid is rotated. Warp it to north up (Raster, Projections, Warp).")
    if min(rows, columns) < 3:
        raise InputError(f"{source}: has only {columns} × {rows} cells. Give a DEM that covers the catchments.")
    left = min(transform.c, transform.c + transform.a * columns)
    top = max(transform.f, transform.f + transform.e * rows)
    upright = Affine(abs(transform.a), 0, left, 0, -abs(transform.e), top)
    return Grid(stored.shape, upright, stored.crs.to_2d() if len(stored.crs.axis_info) > 2 else stored.crs).framed()


def _check_size(grid: Grid, source: Source) -> None:
    cells, free = grid.shape[0] * grid.shape[1], psutil.virtual_memory().available
    if cells * BYTES_PER_CELL > free or cells > MAX_CELLS:
        raise InputError(
            f"{source}: {cells / 1e6:,.0f} million cells need about {cells * BYTES_PER_CELL / 1e9:,.1f} GB of memory; "
            f"{free / 1e9:,.1f} GB is free, and the most is {MAX_CELLS / 1e6:,.0f} million cells. "
            "Clip or coarsen it. This needs the DEM whole, unlike routing and plain filling."
        )


def check_ground_measure(grid: Grid, source: Source, feedback: Feedback) -> None:
    with np.errstate(invalid="ignore", divide="ignore"):
        usable = np.isfinite(grid.cell_area_m2).all() and 0.005 < grid.cell_m < 20_000
    if not usable:
        raise InputError(f"{source}: its coordinates do not fit its coordinate system, {grid.crs.name}. Correct that.")
    change = max(np.abs(grid.steps_at(side) / grid.step_m - 1).max() for side in (1, grid.shape[1] - 1))
    if not change <= 0.005:
        feedback.warn(
            f"{source}: the scale of {grid.crs.name} changes by {change:.1%} from the DEM's middle to its side, so "
            "lengths there are off by as much. Reproject it to a local system."
        )


def _height_unit(dataset: DatasetReader, crs: CRS, source: Source) -> tuple[str, str]:
    """The unit, and why it is in doubt, if it is. Warping converts heights but can leave the band's old unit."""
    of_band, of_system, across = band_unit(dataset.units[0], source), upward_unit(crs), across_unit(crs)
    if of_system and of_band and of_system[-2:] != of_band[-2:]:
        return of_system, f"as its coordinate system says, though its band says {of_band}"
    if of_band in ("ft", "us-ft") and across == "m" and not of_system:
        if dataset.units[0] == "US survey foot":  # GDAL's own words, from a system that the DEM no longer has
            return "m", "like the coordinates, since its band's US survey foot looks left over from a warp"
        return of_band, "as its band says, though its coordinates are in metres"
    if declared := of_band or of_system:
        return declared, ""
    return (across, "like the coordinates") if across not in (None, "m") and across else ("m", "")


def _read_metres(
    dataset: DatasetReader, corner: tuple[int, int], out: np.ndarray, nodata: tuple[float, ...], metres_per_unit: float
) -> None:
    has_mask = MaskFlags.per_dataset in dataset.mask_flag_enums[0]
    empty_values = [value for value in (dataset.nodata, *nodata) if value is not None and not np.isnan(value)]
    scale, offset = dataset.scales[0] * metres_per_unit, dataset.offsets[0] * metres_per_unit
    block_rows = dataset.block_shapes[0][0]
    rows = max(CELLS_PER_READ // out.shape[1] // block_rows, 1) * block_rows
    for top in range(0, len(out), rows):
        window = Window(corner[0], corner[1] + top, out.shape[1], min(rows, len(out) - top))
        raw, strip = dataset.read(1, window=window), out[top : top + rows]
        with np.errstate(over="ignore", invalid="ignore"):
            strip[:] = raw if (scale, offset) == (1, 0) else raw.astype(float) * scale + offset
            for value in empty_values:
                strip[raw == value] = np.nan
        if has_mask:
            strip[dataset.read_masks(1, window=window) == 0] = np.nan
