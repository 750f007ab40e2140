"""`flow`: rasters of flow direction and upstream area."""

from functools import partial

import numpy as np

from ..catalog.crossings import SiteOptions
from ..catalog.terrain import Flow
from ..files.gis.rasters import write_framed
from ..steps.terrain.routed_site import route_site
from .job import Job

# By direction code; then outlet, stuck and NoData.
ESRI_CODES = np.array([1, 2, 4, 8, 16, 32, 64, 128, 0, 0, 255], np.uint8)


def run(job: Job[Flow]) -> None:
    flow = route_site(SiteOptions.with_defaults(job.options), job.feedback.part(0, 0.7)).routed_throughout()
    job.feedback.progress(0.7, "Writing the rasters")
    for name, raster, convert, nodata in (
        ("flow_direction", flow.direction, lambda codes: ESRI_CODES[codes], 255),
        ("flow_area_km2", flow.area_m2, _in_km2, -1),
    ):
        writer = partial(write_framed, raster=raster, grid=flow.grid, convert=convert, nodata=nodata)
        job.write(name, job.options.out / f"{name}.tif", writer)


def _in_km2(area_m2: np.ndarray) -> np.ndarray:
    """Only NoData has no area."""
    return np.where(area_m2 > 0, (area_m2 / 1e6).astype(np.float32), np.float32(-1))
