"""Everything measured on each catchment."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import pi, sqrt

import numpy as np
import shapely

from ..terrain.routing import Flow
from .delineation import AREA, COLUMN, EDGE, HEIGHT, ROW, Delineation
from .network import Network
from .orders import Orders, measure_orders
from .outlines import outlines, smoothed_perimeter_m
from .profile import Profile


@dataclass(frozen=True)
class Morphometry:
    area_m2: float
    outline: shapely.MultiPolygon
    perimeter_m: float
    path: np.ndarray  # the longest flow path's cell centres, from the divide down
    profile: Profile
    channel_head_m: float  # from the divide to where the longest path becomes a stream
    centroid_length_m: float  # from the outlet, up the longest path, to the point nearest the centroid
    basin_slope: float
    lowest_m: float
    mean_height_m: float
    highest_m: float
    orders: Orders
    has_stream: bool
    touches_edge: bool

    @property
    def relief_m(self) -> float:
        return self.highest_m - self.lowest_m

    @property
    def hypsometric_integral(self) -> float:
        """The elevation-relief ratio, which equals the integral (Pike and Wilson 1971)."""
        return (self.mean_height_m - self.lowest_m) / self.relief_m if self.relief_m > 0 else np.nan

    @property
    def gravelius(self) -> float:
        return self.perimeter_m / (2 * sqrt(pi * self.area_m2))

    @property
    def form_factor(self) -> float:
        return self.area_m2 / self.profile.length_m**2

    @property
    def elongation(self) -> float:
        return 2 * sqrt(self.area_m2 / pi) / self.profile.length_m

    @property
    def drainage_density(self) -> float:
        """km/km²."""
        return float(self.orders.count @ self.orders.length_km) / (self.area_m2 / 1e6) if self.has_stream else np.nan


def mean_overland_length_m(drainage_density_per_km: float) -> float:
    """Horton (1945)."""
    return 1000 / (2 * drainage_density_per_km)


def measure(flow: Flow, network: Network, delineation: Delineation, threshold_m2: float) -> Iterator[Morphometry]:
    """One catchment a zone, in the zones' order."""
    grid = flow.grid
    for zone, outline in enumerate(outlines(delineation.zones, delineation.below)):
        sums = delineation.sums[zone]
        cells = delineation.longest_path(zone)
        if len(cells) == 1:  # one cell's path is its own step
            cells = np.append(cells, flow.receivers(cells))
        path = grid.centres(cells)
        distance_m = np.concatenate([[0], np.cumsum(flow.step_m(cells[:-1]))])
        first_stream_cell = min(int(np.searchsorted(flow.area_m2[cells], threshold_m2)), len(cells) - 1)
        nearest_centroid = np.argmin(grid.gap_m(path, sums[[COLUMN, ROW]] / sums[AREA]))
        yield Morphometry(
            area_m2=float(sums[AREA]),
            outline=outline,
            perimeter_m=smoothed_perimeter_m(outline, grid),
            path=path,
            profile=Profile(distance_m, flow.heights[cells].astype(float)),
            channel_head_m=float(distance_m[first_stream_cell]),
            centroid_length_m=float(distance_m[-1] - distance_m[nearest_centroid]),
            basin_slope=float(delineation.slope_area_by_order_m2[zone].sum() / sums[AREA]),
            lowest_m=float(delineation.lowest_m[zone]),
            mean_height_m=float(sums[HEIGHT] / sums[AREA]),
            highest_m=float(delineation.highest_m[zone]),
            orders=measure_orders(flow, network, delineation, zone),
            has_stream=network.position(int(delineation.outlets[zone])) is not None,
            touches_edge=bool(sums[EDGE]),
        )
