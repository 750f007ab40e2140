"""A whole catchment's time of concentration."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from ..catalog.catchments import Catchment
from ..catalog.concentration_time import TimingFlags
from ..catalog.crossings import Position
from ..catalog.curve_number import Cover
from ..catalog.flags import Flag
from ..catalog.records import Field
from . import travel_time as times

MIN_TC_MIN = 5.0
DENSE_GRASS_N = 0.24  # for sheet flow, where nothing better is known
PASTURE_KERBY_N = 0.4  # likewise
KERBY_MAX_M, KERBY_MAX_SLOPE = 365.0, 0.01  # of the plots that Kerby fitted
KIRPICH_MAX_KM2 = 0.45
NRCS_LAG_MAX_KM2 = 8.0


@dataclass(frozen=True)
class FlowPath:
    """What is not known is NaN."""

    area_km2: float
    length_m: float
    slope: float
    basin_slope: float
    cn: float
    sheet_m: float
    sheet_slope: float
    shallow_m: float
    shallow_slope: float
    channel_m: float
    channel_slope: float


@dataclass(frozen=True)
class Surfaces:
    kerby_n: float
    sheet_n: float
    shallow_k: float
    channel_n: float
    channel_radius_m: float | None
    p2_mm: float | None
    concentrates: bool = True  # steep ground ends overland flow early


@dataclass
class TravelTime:
    """Minutes by segment, and what was assumed on the way."""

    parts_min: dict[str, float] = field(default_factory=dict)
    flags: set[Flag] = field(default_factory=set)

    @property
    def tc_min(self) -> float:
        total_min = sum(self.parts_min.values())
        return MIN_TC_MIN if total_min < MIN_TC_MIN else total_min

    def slope(self, slope: float, length_m: float) -> float:
        if length_m == 0:
            return 1.0  # no length, so no time on any slope
        if slope < times.MIN_SLOPE:
            self.flags.add(TimingFlags.flat_slope)
            return times.MIN_SLOPE
        return slope


def _kirpich(path: FlowPath, surfaces: Surfaces, timing: TravelTime) -> None:
    timing.parts_min["whole"] = times.kirpich_min(path.length_m, timing.slope(path.slope, path.length_m))
    if path.area_km2 > KIRPICH_MAX_KM2:
        timing.flags.add(TimingFlags.tc_out_of_range)


def _johnstone_cross(path: FlowPath, surfaces: Surfaces, timing: TravelTime) -> None:
    timing.parts_min["whole"] = times.johnstone_cross_min(path.length_m, timing.slope(path.slope, path.length_m))


def _bransby_williams(path: FlowPath, surfaces: Surfaces, timing: TravelTime) -> None:
    slope = timing.slope(path.slope, path.length_m)
    timing.parts_min["whole"] = times.bransby_williams_min(path.length_m, path.area_km2, slope)


def _nrcs_lag(path: FlowPath, surfaces: Surfaces, timing: TravelTime) -> None:
    slope = timing.slope(path.basin_slope, path.length_m)
    timing.parts_min["whole"] = times.nrcs_lag_tc_min(path.length_m, slope, path.cn)
    if path.area_km2 > NRCS_LAG_MAX_KM2 or not 50 <= path.cn <= 95:
        timing.flags.add(TimingFlags.tc_out_of_range)


def longest_overland_m(slope: float) -> float:
    """Steep ground gathers water into rills sooner. This holds L √S at that of Kerby's plots."""
    return KERBY_MAX_M * (KERBY_MAX_SLOPE / max(slope, KERBY_MAX_SLOPE)) ** 0.5


def kerby_kirpich_legs(path: FlowPath, concentrates: bool = True) -> tuple[float, float, float, float]:
    """Overland length and slope, then the channel's. Hillslope beyond the overland flow counts as channel."""

    def drop_m(length_m: float, slope: float) -> float:
        return length_m * slope if length_m else 0.0

    hillslope_m = path.sheet_m + path.shallow_m
    hillslope_drop_m = drop_m(path.sheet_m, path.sheet_slope) + drop_m(path.shallow_m, path.shallow_slope)
    overland_slope = hillslope_drop_m / hillslope_m if hillslope_m else 0.0
    overland_m = min(hillslope_m, longest_overland_m(overland_slope) if concentrates else KERBY_MAX_M)
    channel_m = path.channel_m + hillslope_m - overland_m
    channel_drop_m = drop_m(path.channel_m, path.channel_slope) + (hillslope_m - overland_m) * overland_slope
    return overland_m, overland_slope, channel_m, channel_drop_m / channel_m if channel_m else 0.0


def _kerby_kirpich(path: FlowPath, surfaces: Surfaces, timing: TravelTime) -> None:
    overland_m, overland_slope, channel_m, channel_slope = kerby_kirpich_legs(path, surfaces.concentrates)
    timing.parts_min["kerby"] = times.kerby_min(overland_m, timing.slope(overland_slope, overland_m), surfaces.kerby_n)
    timing.parts_min["kirpich"] = times.kirpich_min(channel_m, timing.slope(channel_slope, channel_m))


def _three_segment(path: FlowPath, surfaces: Surfaces, timing: TravelTime) -> None:
    radius_m = surfaces.channel_radius_m
    if radius_m is None:
        radius_m = times.bankfull_radius_m(path.area_km2)
        timing.flags.add(TimingFlags.assumed_channel)
    sheet_slope = timing.slope(path.sheet_slope, path.sheet_m)
    shallow_slope = timing.slope(path.shallow_slope, path.shallow_m)
    channel_slope = timing.slope(path.channel_slope, path.channel_m)
    p2_mm = float("nan") if surfaces.p2_mm is None else surfaces.p2_mm
    timing.parts_min["sheet"] = times.sheet_flow_min(path.sheet_m, sheet_slope, surfaces.sheet_n, p2_mm)
    timing.parts_min["shallow"] = times.shallow_flow_min(path.shallow_m, shallow_slope, surfaces.shallow_k)
    timing.parts_min["channel"] = times.manning_min(path.channel_m, channel_slope, surfaces.channel_n, radius_m)


class TcFormula(NamedTuple):
    add_parts: Callable[[FlowPath, Surfaces, TravelTime], None]
    reads: tuple[Field, ...]


_PATH = (Catchment.length_m, Catchment.slope)
_SEGMENTS = (
    *(Catchment.sheet_m, Catchment.sheet_slope),
    *(Catchment.shallow_m, Catchment.shallow_slope),
    *(Catchment.channel_m, Catchment.channel_slope),
)
TC_FORMULAS = {
    "kerby-kirpich": TcFormula(_kerby_kirpich, _SEGMENTS),
    "kirpich": TcFormula(_kirpich, _PATH),
    "three-segment": TcFormula(_three_segment, (Position.area_km2, *_SEGMENTS)),
    "johnstone-cross": TcFormula(_johnstone_cross, _PATH),
    "bransby-williams": TcFormula(_bransby_williams, (*_PATH, Position.area_km2)),
    "nrcs-lag": TcFormula(_nrcs_lag, (Catchment.length_m, Catchment.basin_slope, Cover.cn)),
}


def concentration_time(method: str, path: FlowPath, surfaces: Surfaces) -> TravelTime:
    timing = TravelTime()
    TC_FORMULAS[method].add_parts(path, surfaces, timing)
    if sum(timing.parts_min.values()) < MIN_TC_MIN:
        timing.flags.add(TimingFlags.tc_floor)
    return timing
