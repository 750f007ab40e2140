"""Folders of tiles in the forms in which agencies hand them out."""

import gzip
import multiprocessing
import random
import sys
import zipfile
from contextlib import suppress

import numpy as np
import pytest
from affine import Affine
from pyproj import CRS

import crossdrain
from crossdrain import InputError
from crossdrain.catalog.parameters import Source
from crossdrain.feedback import Feedback
from crossdrain.files.gis.dem import read_dem
from crossdrain.files.gis.rasters import write_raster as write_with_unit
from crossdrain.terrain.grid import Grid
from designs import LOCAL_CRS
from support import FT, V_AREA_KM2, valley, write_raster, write_text
from surveys import plane

UTM = "EPSG:32632"


def ground(west_m, cell_m=10):
    """The heights of a tile of 100 m, with x and y at the centres of its cells."""
    x, y = np.meshgrid(np.arange(cell_m / 2, 100, cell_m) + west_m, np.arange(100 - cell_m / 2, 0, -cell_m))
    return x, y, plane(x, y).astype(np.float32)


def tile(path, west_m, cell_m=10, crs=UTM, unit="", size_m=1):
    heights = ground(west_m, cell_m)[2] / size_m
    place = Affine(cell_m, 0, west_m, 0, -cell_m, 100)
    if path.suffix == ".asc":
        return write_raster(path, heights, transform=place, crs=crs)
    write_with_unit(path, heights, Grid(heights.shape, place, CRS(crs)), np.nan, unit)
    return path


def xyz(path, west_m):
    """Column by column, from the south."""
    points = zip(*(values[::-1].T.ravel() for values in ground(west_m)), strict=True)
    return write_text(path, "".join(f"{x:.2f} {y:.2f} {z:.3f}\n" for x, y, z in points))


def zipped(path, keep=False):
    with zipfile.ZipFile(archive := path.with_suffix(".zip"), "w", zipfile.ZIP_DEFLATED) as file:
        for part in path.parent.glob(f"{path.stem}.*"):
            if part != archive:
                file.write(part, f"data/{part.name}")
                if not keep:
                    part.unlink()
    return archive


def gzipped(path):
    path.with_name(f"{path.name}.gz").write_bytes(gzip.compress(path.read_bytes()))
    path.unlink()


def read(path, crs=None, nodata=None, feedback=None):
    return read_dem(Source(str(path), crs=crs), None, nodata, feedback or Feedback()).heights[1:-1, 1:-1]


EAST_TILES = {
    "another spelling": lambda folder: tile(folder / "b.tif", 100, unit="metre"),
    "no unit": lambda folder: tile(folder / "b.tif", 100),
    "feet": lambda folder: tile(folder / "b.tif", 100, unit="ft", size_m=FT),
    "a system of heights": lambda folder: tile(folder / "b.tif", 100, crs=f"{UTM}+5773"),
    "asc with prj": lambda folder: tile(folder / "b.asc", 100),
    "zip": lambda folder: zipped(tile(folder / "b.asc", 100)),
    "zip and unpacked": lambda folder: zipped(tile(folder / "b.tif", 100), keep=True),
    "raster and xyz": lambda folder: (tile(folder / "b.tif", 100), xyz(folder / "b.xyz", 100)),
}
UNPLACED_TILES = {
    "asc": lambda folder: tile(folder / "b.asc", 100, crs=None),
    "gzipped asc": lambda folder: gzipped(tile(folder / "b.asc", 100, crs=None)),
    "xyz": lambda folder: xyz(folder / "b.xyz", 100),
    "zipped xyz": lambda folder: zipped(xyz(folder / "b.xyz", 100)),
}


@pytest.mark.parametrize("kind", EAST_TILES | UNPLACED_TILES)
def test_two_kinds_of_tile_make_one_plane(tmp_path, kind):
    tile(tmp_path / "a.tif", 0, unit="m")
    (EAST_TILES | UNPLACED_TILES)[kind](tmp_path)
    if kind in UNPLACED_TILES:
        with pytest.raises(InputError, match=r"b\..*no coordinate system.*--dem-crs"):
            read(tmp_path)
    heights = read(tmp_path, UTM if kind in UNPLACED_TILES else None)
    assert heights == pytest.approx(np.hstack([ground(0)[2], ground(100)[2]]), abs=0.001)


@pytest.mark.parametrize("cell_m", [2, 4, 5])
def test_a_coarser_tile_is_interpolated_aloud(tmp_path, cell_m):
    tile(tmp_path / "a.tif", 0)
    tile(tmp_path / "b.tif", 100, cell_m)
    heights = read(tmp_path, feedback=(feedback := Feedback()))
    errors_m = np.abs(heights - np.hstack([ground(0, cell_m)[2], ground(100, cell_m)[2]]))
    assert errors_m[3:-3, 3 : 95 // cell_m].max() < 0.001
    assert errors_m.max() < 5 * (0.03 + 0.05)  # in its outer half cell
    assert "such as a.tif, have larger cells" in feedback.warnings[0]
    with pytest.raises(InputError, match="--nodata cannot be applied"):
        read(tmp_path, nodata=0)


def test_tiles_on_two_datums_of_height_are_refused(tmp_path):
    tile(tmp_path / "a.tif", 0, crs=f"{UTM}+5773")
    tile(tmp_path / "b.tif", 100, crs=f"{UTM}+3855")
    with pytest.raises(InputError, match="another datum of heights"):
        read(tmp_path)


@pytest.mark.parametrize("decimals", [0, 2])
def test_scattered_points_are_no_grid(tmp_path, decimals):
    np.savetxt(tmp_path / "a.xyz", np.random.default_rng(0).uniform(0, 300, (900, 3)).round(decimals))
    with pytest.raises(InputError, match=r"no regular grid.*surface-dem"):
        read(tmp_path / "a.xyz", UTM)


@pytest.mark.parametrize("kind", ["xyz", "zipped xyz", "zip", "asc"])
def test_a_damaged_tile_gives_heights_or_a_refusal(tmp_path, kind):
    path, rng = (EAST_TILES | UNPLACED_TILES)[kind](tmp_path), random.Random(1)
    content = path.read_bytes()
    for number in range(40):
        at = rng.randrange(len(content))
        changed = (
            content[:at] + rng.choice([b"9", b" ", b"e9", b"\xff\xff", b"\0"]) + content[at + 1 :] * (number % 8 > 0)
        )
        (copy := tmp_path / f"{number}{path.suffix}").write_bytes(changed)
        with suppress(InputError):
            assert np.isfinite(read(copy, UTM)).any()


def test_a_study_keeps_its_dem_crs_for_the_report_and_for_later_steps(study, tmp_path):
    dem = write_raster(tmp_path / "dem.asc", valley(), crs=None)
    result = study(dem=dem, dem_crs=LOCAL_CRS, no_report=False)
    assert result.read().area_km2[0] == pytest.approx(V_AREA_KM2)
    later = [
        crossdrain.run_tool("update", study=result.outputs["out"], min_area_ha=6),
        crossdrain.run_tool("catchments", dem=dem, crossings=result.outputs["crossings"], out=tmp_path / "c.gpkg"),
        crossdrain.run_tool("report", crossings=result.outputs["crossings"], dem=dem, out=tmp_path / "r.html"),
    ]
    assert not any("dem.asc" in warning for step in (result, *later) for warning in step.warnings)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_reads_and_writes_rasters(tmp_path):
    def copy(name):
        heights = np.tile(ground(0)[2], (60, 60))
        write_with_unit(tmp_path / name, heights, Grid(heights.shape, Affine(10, 0, 0, 0, -10, 0), CRS(UTM)), np.nan)
        read(tmp_path / name)

    copy("first.tif")
    child = multiprocessing.get_context("fork").Process(target=copy, args=["second.tif"])
    child.start()
    child.join(60)
    child.kill()
    assert child.exitcode == 0
