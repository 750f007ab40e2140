"""Maps as lines and marks. They are in ground metres, so that latitude and longitude keep their shape."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from operator import attrgetter
from typing import NamedTuple

import numpy as np
import shapely
from pyproj import CRS
from rasterio.io import MemoryFile

from ..calculation import figure
from ..catalog.catchments import CatchmentFlags
from ..catalog.quantities import FOOT
from ..catalog.records import Record
from ..files.gis.relief import Bounds, Relief
from ..study.codec import GEOMETRY
from ..study.crossing import Crossing
from ..study.study import Study
from ..terrain.grid import metres_per_unit
from .charts import path_data, round_step

MARGIN = 1.12
LEAST_SPAN_M = 200.0
OVERVIEW_SIZE = (1400, 1000)
SHEET_SIZE = (700, 560)
OVERVIEW_STREAMS = 900
SHEET_STREAMS = 40
LABEL_LETTERS = 24


class Mark(NamedTuple):
    x: int
    y: int
    id: int
    style: str
    label: str


class Hillshade(NamedTuple):
    """All maps share this image. Its place is in ground metres."""

    x: float
    y: float
    width: float
    height: float
    jpeg: bytes


@dataclass
class Map:
    width: int
    height: int
    origin_m: np.ndarray  # of the top left corner; y runs south
    scale: float  # pixels to the metre
    in_feet: bool = False
    paths: list[tuple[str, str]] = field(default_factory=list)  # style, data
    marks: list[Mark] = field(default_factory=list)

    @classmethod
    def around(cls, bounds_m: np.ndarray, size: tuple[int, int], in_feet: bool = False) -> "Map":
        scale = float(np.min(size / np.maximum(MARGIN * (bounds_m[2:] - bounds_m[:2]), LEAST_SPAN_M)))
        return cls(*size, (bounds_m[:2] + bounds_m[2:] - np.array(size) / scale) / 2, scale, in_feet)

    @property
    def bounds_m(self) -> np.ndarray:
        return np.concatenate([self.origin_m, self.origin_m + np.array([self.width, self.height]) / self.scale])

    @property
    def transform(self) -> str:
        """From ground metres to this map, for the shared hillshade."""
        x, y = -self.origin_m * self.scale
        return f"matrix({self.scale:.7g} 0 0 {self.scale:.7g} {x:.1f} {y:.1f})"

    @property
    def scale_bar(self) -> tuple[int, str]:
        if self.in_feet:
            feet = round_step(self.width / 10 / self.scale / FOOT)
            return round(feet * FOOT * self.scale), f"{feet:,.0f} ft"
        length_m = round_step(self.width / 10 / self.scale)
        return round(length_m * self.scale), f"{figure(length_m / 1000)} km" if length_m >= 1000 else f"{length_m:g} m"

    def drawn(self, **names: str) -> list[tuple[str, str]]:
        """Gives the legend's entries for those of these styles that are on the map."""
        styles = {style for style, _ in self.paths}
        return [(style, name) for style, name in names.items() if style in styles]

    def draw(self, style: str, shapes: np.ndarray, closed: bool = False) -> None:
        parts = shapely.get_parts(shapely.simplify(shapes, 2 / self.scale, preserve_topology=False))
        points, owner = shapely.get_coordinates(shapely.get_rings(parts) if closed else parts, return_index=True)
        if len(points):
            starts = np.flatnonzero(owner[1:] != owner[:-1]) + 1
            self.paths.append((style, path_data((points - self.origin_m) * self.scale, starts.tolist(), closed)))


def _shapes(records: Iterable[Record | None]) -> np.ndarray:
    """Gives the geometries of those that have one."""
    return np.array([shape for record in records if record and (shape := vars(record).get(GEOMETRY))], object)


def atlas_of(study: Study) -> "Atlas | None":
    """Gives None if there is nothing to draw."""
    roads = _shapes(study.site.roads)
    if study.site.streams:  # a road may run far beyond the DEM
        roads = shapely.intersection(roads, shapely.box(*shapely.total_bounds(study.site.streams.geometry)))
    records = [
        record
        for crossing in study.crossings
        for record in (crossing.position, crossing.catchment.outline, crossing.drainage.ditch_catchment)
    ]
    shapes = np.concatenate([roads[~shapely.is_empty(roads)], _shapes([*records, *study.site.open_streams])])
    return Atlas(study, study.crs, shapely.total_bounds(shapes)) if study.crs and len(shapes) else None


class Atlas:
    """It draws the study's geometry in metres east and south of its middle."""

    def __init__(self, study: Study, crs: CRS, extent: np.ndarray) -> None:
        self.study = study
        self.crs = crs
        self.centre = (extent[:2] + extent[2:]) / 2
        self.metres = metres_per_unit(crs, self.centre) * (1, -1)
        streams = study.site.streams
        self.streams = shapely.STRtree(shapely.transform(streams.geometry, self.to_m) if streams else [])
        self.stream_km2 = streams.area_km2 if streams else np.empty(0)
        self.roads = shapely.STRtree(self._in_m(study.site.roads))
        self.extent_m = np.sort(self.to_m(extent.reshape(2, 2)), axis=0).ravel()
        span_x, span_y = np.maximum(self.extent_m[2:] - self.extent_m[:2], LEAST_SPAN_M)
        self.size = (OVERVIEW_SIZE[0], int(np.clip(OVERVIEW_SIZE[0] * span_y / span_x, 500, OVERVIEW_SIZE[1])))
        # In the study's own coordinates: what the sheets and profiles show, and a box round all that any map shows.
        shown = self._in_m(crossing.catchment.outline or crossing.position for crossing in study.crossings)
        frames = [self._frame(Map.around(box, SHEET_SIZE)) for box in shapely.bounds(shown)]
        self.needed = np.array([*frames, *_shapes(study.site.roads)], object)
        overview = self._frame(Map.around(self.extent_m, self.size))
        self.bounds: Bounds = tuple(shapely.total_bounds([*self.needed, overview]))

    def to_m(self, coordinates: np.ndarray) -> np.ndarray:
        return (coordinates - self.centre) * self.metres

    def _in_m(self, records: Iterable[Record | None]) -> np.ndarray:
        return shapely.transform(_shapes(records), self.to_m)

    def _frame(self, view: Map) -> shapely.Polygon:
        return shapely.box(*(view.bounds_m.reshape(2, 2) / self.metres + self.centre).ravel())

    def agrees_with(self, relief: Relief) -> bool:
        """Tells whether the stored flow paths lie on this ground, as far as so coarse a copy can show."""
        paths = _shapes(crossing.catchment.longest_path for crossing in self.study.crossings)
        points = shapely.get_coordinates(paths, include_z=True)
        if not np.isfinite(points[:, 2]).any():
            return bool(np.isfinite(relief.heights).any())
        gaps_m = np.nan_to_num(np.abs(relief.at(points[:, :2]) - points[:, 2]), nan=np.inf)
        return bool(np.median(gaps_m) < 2 + 0.25 * relief.grid.cell_m)

    def profile(self, crossing: Crossing) -> tuple[np.ndarray, np.ndarray] | None:
        """Gives distances and heights down the longest flow path."""
        points = shapely.get_coordinates(_shapes([crossing.catchment.longest_path]), include_z=True)
        if not len(points) or np.isnan(points).any():
            return None
        steps_m = np.hypot(*np.diff(self.to_m(points[:, :2]), axis=0).T)
        return np.concatenate([[0], np.cumsum(steps_m)]), points[:, 2]

    def _draw_lines(self, view: Map, most_streams: int, catchment: shapely.Geometry | None = None) -> None:
        frame = shapely.box(*view.bounds_m)
        rows = self.streams.query(frame) if catchment is None else self.streams.query(catchment, "intersects")
        largest = rows[np.argsort(-self.stream_km2[rows], kind="stable")[:most_streams]]
        view.draw("stream", shapely.clip_by_rect(self.streams.geometries[largest], *view.bounds_m))
        view.draw("road", shapely.clip_by_rect(self.roads.geometries[self.roads.query(frame)], *view.bounds_m))

    def _mark(self, view: Map, crossing: Crossing) -> None:
        if not crossing.point:
            return
        place_m = self.to_m(shapely.get_coordinates(crossing.point)[0])
        x, y = np.rint((place_m - view.origin_m) * view.scale).astype(int).tolist()
        label = f"{crossing.id} {crossing.name[:LABEL_LETTERS]}".strip()
        near = (mark for mark in view.marks if mark.label and abs(y - mark.y) < 22)
        is_crowded = any(abs(x - mark.x) < 20 + 6 * len(mark.label + label) for mark in near)
        style = "bad" if crossing.is_unusable else "warn" if crossing.attention else ""
        view.marks.append(Mark(x, y, crossing.id, style, "" if is_crowded and not crossing.name else label))

    def overview(self) -> Map:
        crossings = self.study.crossings
        view = Map.around(self.extent_m, self.size, self.study.presentation.units.is_us)
        view.draw("brought", self._in_m(crossing.drainage.ditch_catchment for crossing in crossings), closed=True)
        view.draw("basins", self._in_m(crossing.catchment.outline for crossing in crossings), closed=True)
        unstable = [crossing.catchment for crossing in crossings if CatchmentFlags.unstable_area in crossing.flags]
        view.draw("doubt", self._in_m(part for own in unstable for part in own.doubtful_ground), closed=True)
        self._draw_lines(view, OVERVIEW_STREAMS)
        for x, y in (shapely.get_coordinates(self._in_m(self.study.site.open_streams)) - view.origin_m) * view.scale:
            view.paths.append(("open", f"M{x - 9:.0f} {y - 9:.0f}l18 18m0-18l-18 18"))
        for crossing in sorted(crossings, key=attrgetter("is_relief")):  # streams get their labels first
            self._mark(view, crossing)
        return view

    def catchment(self, crossing: Crossing) -> Map | None:
        outline = self._in_m([crossing.catchment.outline])
        if not len(outline):
            return None
        brought = self._in_m([crossing.drainage.ditch_catchment])
        view = Map.around(shapely.total_bounds([*outline, *brought]), SHEET_SIZE, self.study.presentation.units.is_us)
        view.draw("brought", brought, closed=True)
        view.draw("doubt", self._in_m(crossing.catchment.doubtful_ground), closed=True)
        view.draw("basin", outline, closed=True)
        self._draw_lines(view, SHEET_STREAMS, outline[0])
        view.draw("b dash", self._in_m([crossing.catchment.longest_path]))
        self._mark(view, crossing)
        return view

    def hillshade(self, relief: Relief) -> Hillshade:
        rows, columns = relief.heights.shape
        (left, top), (right, bottom) = self.to_m(relief.grid.to_map(np.array([[0, 0], [columns, rows]])))
        south, east = np.gradient(
            relief.heights, np.float32((bottom - top) / rows), np.float32((right - left) / columns)
        )
        steepness = np.hypot(south, east)
        known = steepness[::5, ::5][np.isfinite(steepness[::5, ::5])]
        # Gentle country is exaggerated until it shows.
        gain = np.float32(np.clip(0.5 / max(np.percentile(known, 90), 1e-6), 1, 30) if len(known) else 1)
        light = (0.707 + 0.5 * gain * (east + south)) / np.sqrt(1 + (gain * steepness) ** 2)  # from the north-west
        grey = np.nan_to_num(125 + 130 * np.clip(light, 0, 1), nan=255).astype(np.uint8)
        with warnings.catch_warnings(action="ignore"), MemoryFile(ext=".jpg") as memory:
            with memory.open(driver="JPEG", width=columns, height=rows, count=1, dtype="uint8", quality=60) as image:
                image.write(grey, 1)
            return Hillshade(left, top, right - left, bottom - top, memory.read())
