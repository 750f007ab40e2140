"""Whatever an engineer does to a study, each decision stays with its crossing."""

import numpy as np
import pytest
import rasterio
import shapely
from scipy import ndimage

from random_edits import Engineer
from support import IDF, SAMPLE_STUDY, centres, write_layer, write_raster


def ridges(cell_m, seed):
    """Seven valleys fall to the south. Each survey of them has its own errors."""
    x, y = centres(cell_m, (1750, 700))
    errors = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=x.shape), 2)
    return (200 - 0.04 * np.abs(y + 60) + 0.05 * np.abs(x % 250 - 125) + errors).astype(np.float32)


@pytest.mark.parametrize("seed", range(2))
def test_on_a_row_of_valleys(tmp_path, seed):
    dems = [write_raster(tmp_path / f"dem{cell_m}.tif", ridges(cell_m, cell_m), cell_m) for cell_m in (10, 14)]
    road = write_layer(tmp_path / "road.gpkg", [shapely.LineString([(60, -480), (900, -560), (1690, -500)])])
    inputs = {"dem": dems[0], "road": road, "idf": IDF, "cn": 75, "min_area_ha": 4}
    Engineer(inputs, dems, tmp_path, seed).work_through(rounds=1)


@pytest.mark.release
@pytest.mark.parametrize("seed", range(2))
def test_on_the_sample(tmp_path, seed):
    with rasterio.open(SAMPLE_STUDY["dem"]) as file:
        profile, heights = file.profile, file.read(1)
    with rasterio.open(tmp_path / "smooth.tif", "w", **profile) as file:
        file.write(ndimage.median_filter(heights, 3), 1)
    Engineer(SAMPLE_STUDY, [SAMPLE_STUDY["dem"], tmp_path / "smooth.tif"], tmp_path, seed).work_through(rounds=3)
