"""The projected system of a drawing. CAD needs one in which a length on the map is that on the ground."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS, Transformer

from ..study.study import Study
from ..terrain.grid import metres_per_unit

SCALE_ERROR = 0.01


@dataclass(frozen=True)
class MapFrame:
    study: Study
    crs: CRS

    @property
    def unit_m(self) -> float:
        return self.crs.axis_info[0].unit_conversion_factor

    @property
    def unit(self) -> str:
        return self.crs.axis_info[0].unit_name

    @property
    def title(self) -> str:
        code = self.crs.to_epsg()
        return f"{self.crs.name}{f' (EPSG:{code})' if code else ''}; unit: {self.unit}"

    @property
    def is_true_to_scale(self) -> bool:
        places = np.array(list(self.places.values())).reshape(-1, 2)
        if not self.crs.is_projected or not np.isfinite(places).all():
            return False
        errors = (metres_per_unit(self.crs, place) / self.unit_m - 1 for place in places[:1])
        return all((np.abs(error) < SCALE_ERROR).all() for error in errors)

    @cached_property
    def to_map(self) -> Transformer:
        return Transformer.from_crs(self.study.crs, self.crs, always_xy=True)

    def on_map(self, shapes: Any) -> Any:
        """Moves one shape of the study, or an array of them, to this system."""
        return shapely.transform(shapes, lambda xy: np.column_stack(self.to_map.transform(*xy.T.tolist())))

    @cached_property
    def places(self) -> dict[int, np.ndarray]:
        points = {crossing.id: crossing.point.centroid for crossing in self.study.crossings if crossing.point}
        return dict(zip(points, shapely.get_coordinates(self.on_map(list(points.values()))), strict=True))

    @cached_property
    def barrels(self) -> dict[int, np.ndarray]:
        """For each crossing, this holds x and y by barrel and by end, with the inlet first."""
        found = {}
        for crossing in self.study.crossings:
            if lines := [barrel.geometry for barrel in crossing.sizing.barrels if barrel.geometry]:
                found[crossing.id] = np.array([shapely.get_coordinates(line)[[0, -1]] for line in self.on_map(lines)])
        return found


def map_frame(study: Study, given: CRS | None = None) -> MapFrame | None:
    """Gives None for crossings that are a plain table."""
    if study.crs is None or not study.has_points:
        return None
    frame = MapFrame(study, given or study.crs.to_2d())
    if given or frame.is_true_to_scale:
        return frame
    shapes = [crossing.point for crossing in study.crossings if crossing.point]
    shapes = shapes or [road.geometry for road in study.site.roads]
    return MapFrame(study, gpd.GeoSeries(shapes, crs=study.crs).estimate_utm_crs()) if shapes else None
