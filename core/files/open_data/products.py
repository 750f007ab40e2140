"""Land cover, soil groups and design rain for a box."""

import warnings

import numpy as np
from affine import Affine
from pyproj import CRS
from rasterio.errors import RasterioError
from rasterio.io import MemoryFile

from ...terrain.grid import Grid
from .cache import Cache
from .remote import MOVED
from .services import Service
from .tiles import Box, Tiles, covering
from .web import Unavailable, Web

MOST_COVER_CELLS = 200_000_000
SOIL_CELL_DEG, SOIL_GROUPS = 1 / 480, (1, 2, 3, 4, 11, 12, 13, 14)
# Roughly: the 48 states, Alaska, Hawaii, and Puerto Rico with the Virgin Islands. The services tell the rest.
UNITED_STATES = (Box(-125, 24, -66, 49.5), Box(-180, 51, -129, 72), Box(-161, 18, -154, 23), Box(-68, 17, -64, 19))
NO_ATLAS_14 = (
    "Atlas 14 may not cover this place: it lacks Oregon and Washington. NOAA is also replacing it with Atlas 15."
)
NO_DUAL_GROUPS = (
    "The soil map has no dual groups, such as B/D, and this service is reported to leave them out. Ground with a high "
    "water table may then get too low a curve number. Check wet ground against a soil survey."
)
SOILS_BY_HAND = "The whole map HYSOGs250m can be downloaded from https://doi.org/10.3334/ORNLDAAC/1566."


def may_be_in_united_states(longitude: float, latitude: float) -> bool:
    return any(box.west <= longitude <= box.east and box.south <= latitude <= box.north for box in UNITED_STATES)


def fetch_cover(tiles: Tiles, box: Box) -> tuple[np.ndarray, Grid]:
    """0 is no data."""
    grid = tiles.grid(box)
    if grid is None:
        raise Unavailable(tiles.services[0].address, "has no tile here", "If the data have moved, give --addresses.")
    step = int(np.ceil(np.sqrt(grid.shape[0] * grid.shape[1] / MOST_COVER_CELLS)))
    grid = covering(box, grid.transform @ Affine.scale(step), grid.crs)
    return tiles.read(grid, np.zeros(grid.shape, np.uint8), 0), grid


def fetch_soils(service: Service, box: Box, web: Web, cache: Cache) -> tuple[np.ndarray, Grid]:
    """HYSOGs250m's codes; 0 is no data."""
    asked = covering(box, Affine(SOIL_CELL_DEG, 0, -180, 0, -SOIL_CELL_DEG, 90), CRS("EPSG:4326"))
    edges = {name: f"{value:.8f}" for name, value in Box.of(asked)._asdict().items()}
    url = service.url(**edges, width=asked.shape[1], height=asked.shape[0])
    data = _whole(url, web, cache)
    try:
        with warnings.catch_warnings(action="ignore"), MemoryFile(data) as file, file.open(driver="GTiff") as dataset:
            grid = Grid(dataset.shape, dataset.transform, asked.crs)
            if dataset.count != 1 or not np.allclose(Box.of(grid), Box.of(asked), rtol=0, atol=2 * SOIL_CELL_DEG):
                raise Unavailable(url, "the answer is no map of the place that was asked for", MOVED)
            codes = dataset.read(1, masked=True).filled(0)
    except (RasterioError, ValueError):
        raise Unavailable(url, "the answer is no GeoTIFF, but perhaps an error page", MOVED) from None
    codes[codes == 255] = 0
    if not codes.any() or not np.isin(codes, (0, *SOIL_GROUPS)).all():
        raise Unavailable(url, "the answer holds no soil groups, or other values too", "Find a soil map elsewhere.")
    cache.put(url, "whole", data)
    return codes.astype(np.uint8), grid


def fetch_rain(service: Service, longitude: float, latitude: float, web: Web, cache: Cache) -> bytes:
    """Atlas 14's table, as it is served."""
    url = service.url(latitude=f"{latitude:.4f}", longitude=f"{longitude:.4f}")
    data = _whole(url, web, cache)
    if b"precipitation frequency estimates" not in data[:200].lower() or b"24-hr:" not in data:
        raise Unavailable(url, "the answer is no table of rain", NO_ATLAS_14)
    cache.put(url, "whole", data)
    return data


def _whole(url: str, web: Web, cache: Cache) -> bytes:
    if kept := cache.get(url, "whole"):
        return kept
    answer = web.get(url)
    if answer is None or not answer.body:
        raise Unavailable(url, "the server has nothing there", "If the data have moved, give --addresses.")
    return answer.body
