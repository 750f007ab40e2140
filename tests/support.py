"""Small terrains and files with known answers."""

import shutil
import warnings
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio
import shapely
from affine import Affine
from pyproj import CRS
from scipy import ndimage

from crossdrain import Result
from crossdrain.catchments.orders import Orders
from crossdrain.terrain.grid import Grid
from crossdrain.terrain.routing import frame, route

ROOT = Path(__file__).resolve().parent.parent
SAMPLE = ROOT / "sample_gis"
IDF = SAMPLE / "idf.csv"
SAMPLE_STUDY = {
    "dem": str(SAMPLE / "dem.tif"),
    "road": str(SAMPLE / "road.gpkg"),
    "landcover": str(SAMPLE / "landcover.tif"),
    "cn_table": "worldcover",
    "soils": str(SAMPLE / "soils.gpkg"),
    "idf": str(IDF),
}
# True to scale around its origin, so map metres are ground metres.
LOCAL = CRS("+proj=tmerc +lat_0=60 +lon_0=10 +k=1 +ellps=WGS84 +units=m")
FT = 0.3048

# The Emameh catchment, 37.37 km², as tabulated in its study.
EMAMEH = Orders(
    count=np.array([673, 144, 31, 5, 1]),
    length_km=np.array([0.18, 0.32, 0.81, 1.06, 11.55]),
    area_km2=np.array([0.03, 0.15, 0.74, 2.78, 37.37]),
    slope=np.array([0.33, 0.28, 0.27, 0.10, 0.11]),
    overland_length_m=np.array([95.65, 74.34, 70.91, 132.06, 122.49]),
    overland_slope=np.array([0.55, 0.55, 0.53, 0.54, 0.55]),
)


def flags_of(arguments):
    return [part for name, value in arguments.items() for part in (f"--{name.replace('_', '-')}", str(value))]


def transform(cell_m):
    """x runs east and y north from the grid's top left corner, so y is negative on the grid."""
    return Affine(cell_m, 0, 0, 0, -cell_m, 0)


def routed(heights, cell_m=10.0):
    return route(frame(np.asarray(heights)), Grid(np.shape(heights), transform(cell_m), LOCAL).framed())


def cell_of(flow, row, column):
    return (row + 1) * flow.grid.shape[1] + column + 1


def random_terrain(seed, shape=(60, 70)):
    """By turns: noise, hills, whole-metre terraces, and hills with NoData eaten in from the edge."""
    rng = np.random.default_rng(seed)
    noise = rng.normal(size=shape)
    hills = 40 * ndimage.gaussian_filter(noise, 3) + 0.1 * rng.normal(size=shape)
    heights = 100 + (noise, hills, (hills / 2).round(), hills)[seed % 4]
    if seed % 4 == 3:
        land = ndimage.binary_fill_holes(ndimage.gaussian_filter(rng.normal(size=shape), 4) > -0.05, np.ones((3, 3)))
        heights[~land] = np.nan
    return heights.astype(np.float32)


# The valley V: 1,210 m wide and 1,500 m long. Its stream runs south along x = 605, and ridges close it at 405 m to
# either side and at y = -200. The road crosses at y = -1,200, so its catchment is 810 m by 1,000 m.
AXIS_X, ROAD_Y, V_AREA_KM2 = 605.0, -1200.0, 0.81
V_ROAD = shapely.LineString([(250, ROAD_Y), (960, ROAD_Y)])


def valley_height(x, y):
    return 240 - 0.1 * np.abs(np.abs(x - AXIS_X) - 405) - 0.02 * np.abs(y + 200)


def centres(cell_m=10.0, size_m=(1210, 1500)):
    return np.meshgrid(np.arange(cell_m / 2, size_m[0], cell_m), -np.arange(cell_m / 2, size_m[1], cell_m))


def valley(cell_m=10.0):
    return valley_height(*centres(cell_m)).astype(np.float32)


def write_raster(path, values, cell_m=10.0, **profile):
    values = np.asarray(values)
    bands = values.reshape(-1, *values.shape[-2:])
    shape = {"count": len(bands), "height": bands.shape[1], "width": bands.shape[2], "dtype": values.dtype}
    profile = {"crs": LOCAL, "transform": transform(cell_m), **shape, **profile}
    # rasterio takes a metre grid at the origin for no georeferencing.
    with warnings.catch_warnings(action="ignore"), rasterio.open(path, "w", **profile) as dataset:
        dataset.write(bands)
    return path


def write_layer(path, geometry, crs=LOCAL, layer=None, **fields):
    """`geometry` is in LOCAL, and is stored in `crs`."""
    gpd.GeoDataFrame(fields, geometry=list(geometry), crs=LOCAL).to_crs(crs).to_file(path, layer=layer)
    return path


def stored_layer(file, layer="crossings"):
    """One layer of a results file, in order along the road."""
    return Result({layer: f"{file}|layername={layer}"}, ()).read(layer)


def write_text(path, content, encoding="utf-8"):
    path.write_text(content, encoding=encoding)
    return path


def constants_table(name):
    """One of the engine's tables of constants, as its file holds it."""
    return pd.read_csv(ROOT / "core" / f"{name}.csv", comment="#")


def lend_kernels(package):
    """Compiling them again takes most of a minute. numba trusts its cache while a source has the same date and size."""
    for source in (ROOT / "core").rglob("*.py"):
        copy = package / source.relative_to(ROOT / "core")
        for cached in (source.parent / "__pycache__").glob(f"{source.stem}.*.nb[ic]"):
            shutil.copystat(source, copy)
            (copy.parent / "__pycache__").mkdir(exist_ok=True)
            shutil.copy(cached, copy.parent / "__pycache__")
