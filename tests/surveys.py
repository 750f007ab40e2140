"""Small surveys, made of ground whose heights are known."""

import contourpy
import laspy
import numpy as np
import rasterio
import shapely

import crossdrain
from support import LOCAL


def plane(x, y):
    return 100 + 0.03 * x + 0.05 * y


def scattered(height=plane, count=400, side_m=100, seed=0):
    """Random points on a square, with its corners. Their places are whole centimetres."""
    corners = side_m * np.array([(0, 0), (1, 0), (0, 1), (1, 1)])
    xy = np.vstack([corners, np.random.default_rng(seed).uniform(0, side_m, (count, 2)).round(2)])
    return np.column_stack([xy, height(*xy.T)])


def contours(x, y, heights, interval_m):
    """The lines, as matplotlib's own library traces them, and the level of each."""
    tracer = contourpy.contour_generator(x, y, heights)
    levels = np.arange(np.ceil(heights.min() / interval_m), heights.max() / interval_m) * interval_m
    found = [(shapely.LineString(line), level) for level in levels for line in tracer.lines(level) if len(line) > 1]
    return [line for line, _ in found], [level for _, level in found]


def write_cloud(path, points, classes=2, crs=LOCAL, point_format=6, change=lambda cloud: None):
    header = laspy.LasHeader(point_format=point_format, version="1.4" if point_format > 5 else "1.2")
    header.scales, header.offsets = [0.001] * 3, points.min(axis=0).round()
    if crs:
        header.add_crs(crs)
    cloud = laspy.LasData(header)
    cloud.x, cloud.y, cloud.z = points.T
    cloud.classification = np.broadcast_to(classes, len(points)).astype(np.uint8)
    change(cloud)
    cloud.write(path)
    return path


class Gridded:
    """What surface-dem makes of a survey: its heights, and x and y at the centres of its cells."""

    def __init__(self, surface, **options):
        self.path = surface.parent / "gridded.tif"
        result = crossdrain.run_tool("surface-dem", surface=surface, out=self.path, **options)
        self.warnings, self.notes = " ".join(result.warnings), " ".join(result.notes)
        with rasterio.open(self.path) as file:
            self.heights, self.crs = file.read(1), file.crs
            rows, columns = np.indices(file.shape) + 0.5
            self.x, self.y = file.transform @ (columns, rows)

    def error_m(self, height=plane):
        return np.nanmax(np.abs(self.heights - height(self.x, self.y)))

    def at(self, x, y):
        return self.heights.ravel()[np.hypot(self.x - x, self.y - y).argmin()]
