"""Catchments as SWMM subcatchments. Each holds only the ground that no crossing upstream drains."""

from dataclasses import dataclass

import numpy as np
import shapely

from ..catalog.records import or_nan
from ..runoff import scs
from ..runoff.losses import Losses
from ..runoff.travel_time import MIN_SLOPE
from ..study.crossing import Crossing
from .storms import StormCrossing

OVERLAND_N, USUAL_SLOPE = 0.1, 0.02  # only the width's product with them matters
LEAST_KM2, LEAST_MM = 1e-6, 0.1
SWMM_CN = (10.0, 99.0)  # the engine holds a curve number within these


@dataclass(frozen=True)
class Subcatchment:
    area_km2: float
    cn: float
    slope: float
    width_m: float
    depression_mm: float
    step_min: int
    rain_mm: np.ndarray


def downstream_ids(crossings: list[Crossing], shapes: dict[int, shapely.Geometry]) -> dict[int, int]:
    """Gives the next crossing down among these. Where the stored one is gone, the catchments' outlines tell."""
    area_km2 = {crossing.id: or_nan(crossing.position.area_km2) for crossing in crossings}
    below: dict[int, int] = {}
    for crossing in crossings:
        stored = crossing.catchment.downstream_id
        if stored in area_km2:
            below[crossing.id] = stored
        elif stored is not None and crossing.id in shapes:
            inside = shapes[crossing.id].representative_point()
            larger = [other for other in area_km2 if area_km2[other] > area_km2[crossing.id] and other in shapes]
            if around := [other for other in larger if shapes[other].contains(inside)]:
                below[crossing.id] = min(around, key=area_km2.__getitem__)
    for start in list(below):  # an edit could make a ring
        seen, at = {start}, start
        while at in below:
            if below[at] in seen:
                del below[at]
            else:
                seen.add(at := below[at])
    return below


def subcatchment(storm: StormCrossing, upstream: list[StormCrossing], ia_ratio: float) -> Subcatchment | None:
    """Gives None if the crossings upstream drain it all."""
    area_km2 = storm.crossing.drained_km2 - sum(upper.crossing.drained_km2 for upper in upstream)
    if area_km2 < LEAST_KM2:
        return None
    weighted = storm.cn * storm.crossing.drained_km2 - sum(upper.cn * upper.crossing.drained_km2 for upper in upstream)
    cn = float(np.clip(weighted / area_km2, *SWMM_CN))
    # SWMM's steps are whole minutes here; the storm keeps its running total.
    time_min = 60 * storm.series.time_h
    step_min = max(int(time_min[1] - time_min[0]), 1)
    steps_min = np.arange(0, storm.duration_min + step_min - 1e-6, step_min)
    rain_mm = np.diff(np.interp(steps_min, time_min, np.cumsum(storm.series.rain_mm)))
    # SWMM's curve-number losses have no Ia. Depression storage makes up the difference for this storm.
    excess_mm = Losses(cn, ia_ratio).excess_mm(rain_mm)
    storm_mm = rain_mm.sum()
    depression_mm = max(storm_mm**2 / (storm_mm + Losses(cn).retention_mm) - excess_mm.sum(), 0.0)
    measured = storm.crossing.catchment.basin_slope
    slope = USUAL_SLOPE if measured is None else max(measured, MIN_SLOPE)
    length_m = slope**0.5 / OVERLAND_N / _drain_rate(excess_mm, step_min, storm.tc_min)
    return Subcatchment(area_km2, cn, slope, 1e6 * area_km2 / length_m, depression_mm, step_min, rain_mm)


def _drain_rate(excess_mm: np.ndarray, step_min: int, tc_min: float) -> float:
    """SWMM's plane is a reservoir, dy/dt = e - k y^(5/3) in m and s. This k gives it the SCS hydrograph's peak."""
    step_h, step_s = step_min / 60, 60.0 * step_min
    excess_m = (excess_mm if excess_mm.sum() > LEAST_MM else np.append(excess_mm, LEAST_MM)) / 1000
    wanted_ms = np.convolve(excess_m, scs.scs_unit(scs.rise_time_h(tc_min / 60, step_h), step_h)).max() / step_s

    def peak_ms(rate: float) -> float:
        depth_m = deepest_m = 0.0
        for added_m in excess_m.tolist():  # by the trapezoidal rule, with the rate of the step's middle
            share = min(rate * (depth_m + added_m / 2) ** (2 / 3) * step_s / 2, 1.0)
            depth_m = (depth_m * (1 - share) + added_m) / (1 + share)
            deepest_m = max(deepest_m, depth_m)
        return rate * deepest_m ** (5 / 3)

    low, high = 1e-7, 10.0
    for _ in range(12):
        middle = (low * high) ** 0.5
        low, high = (middle, high) if peak_ms(middle) < wanted_ms else (low, middle)
    return (low * high) ** 0.5
