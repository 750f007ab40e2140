"""`condition-dem`: a filled or breached DEM."""

from functools import partial

import numpy as np

from ..catalog.terrain import ConditionDem
from ..files.gis.rasters import write_framed
from ..steps.terrain.routed_site import terrain_of
from ..steps.terrain.whole_terrain import whole_terrain
from ..terrain.conditioning import condition
from ..terrain.tiled.levels import Levels
from ..terrain.tiled.raster import Tiled
from .job import Job

NODATA = -9999.0


def run(job: Job[ConditionDem]) -> None:
    options, feedback = job.options, job.feedback
    terrain = terrain_of(options, feedback) if options.method == "fill" else whole_terrain(options, feedback)
    terrain.read_all()
    feedback.progress(0.2, "Removing depressions")
    heights = terrain.dem.heights
    heights = Levels(heights, []).water.as_array() if isinstance(heights, Tiled) else condition(heights, options.method)
    feedback.progress(0.8, "Writing the DEM")
    with_nodata = partial(np.nan_to_num, nan=NODATA)
    job.write(
        "out", options.out, lambda path: write_framed(path, heights, terrain.dem.grid, with_nodata, NODATA, "metre")
    )
