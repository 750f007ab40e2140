"""Studies from one road layer, one for each value of a field."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np

from .. import text
from ..catalog.crossings import RoadOptions
from ..catalog.parameters import Source
from ..errors import InputError
from ..feedback import Feedback
from ..files.gis.geopackage import write_layer
from ..files.gis.rasters import grid_of, open_raster
from ..files.gis.vectors import read_features, reprojected, require_column
from ..files.roads.centre_lines import alignments_of, read_lines
from ..files.staging import unwritable
from .study import Study

UNNAMED = "unnamed"


def studies_by_field(field: str, defaults: Mapping[str, Any], scratch: Path, feedback: Feedback) -> list[Study]:
    road, dem = defaults["road"], defaults["dem"]
    if road is None or dem is None:
        raise InputError("--split-field needs --road and --dem. Give both.")
    if defaults["crossings"] is not None:
        raise InputError("--crossings cannot be split with the road. Leave it out, or list the parts in --studies.")
    dem = dem.in_system(defaults["dem_crs"])
    with open_raster(dem, "DEM") as dataset:
        grid = grid_of(dataset, dem)
    crs = grid.crs.to_2d() if len(grid.crs.axis_info) > 2 else grid.crs
    choice = RoadOptions({name: defaults[name] for name in ("alignment", "road_crs")})
    features = reprojected(read_lines(road, choice, crs, feedback), crs, road)
    field = require_column(features, field, road, "--split-field")
    road_field = require_column(features, defaults["road_field"] or field, road, "--road-field")
    parts = dict(iter(features.groupby(np.array([text.plain(value) for value in features[field]]))))
    # The very lines that a part's own study follows, so that a fill is found alike as a road and as a barrier.
    lines = {value: [each.line for each in alignments_of(part, road, road_field)] for value, part in parts.items()}
    given = [] if defaults["barriers"] is None else list(read_features(defaults["barriers"], "lines", crs).geometry)

    studies = []
    for index, (value, part) in enumerate(parts.items()):
        feedback.progress(index / len(parts), "Splitting the road")
        name = value or UNNAMED
        arguments = {**defaults, "road_field": road_field, "alignment": None, "road_crs": None}
        arguments["road"] = _saved(part, scratch / f"road{index}.gpkg", f"{road} ({field} = {name})")
        if others := [line for other in parts if other != value for line in lines[other]] + given:
            barriers = gpd.GeoDataFrame({"line": range(len(others))}, geometry=others, crs=crs)
            label = f"the other roads of {road}" + (f" and {defaults['barriers']}" if given else "")
            arguments["barriers"] = _saved(barriers, scratch / f"barriers{index}.gpkg", label)
        studies.append(Study(name, arguments))
    return studies


def _saved(lines: gpd.GeoDataFrame, path: Path, label: str) -> Source:
    try:
        write_layer(path, "lines", lines, "LineString Z" if lines.has_z.any() else "LineString")
    except OSError as error:
        raise unwritable(path, error) from None
    return Source(str(path), label=label)
