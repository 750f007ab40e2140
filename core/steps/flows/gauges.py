"""Tying the design flows to gauges: the study's own method is run at each, and compared with its floods."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from math import exp, isnan, log

import geopandas as gpd
import numpy as np
import shapely
from pyproj import Geod

from ...catalog.decisions import Overrides
from ...catalog.flows import FlowOptions, GaugedFlood
from ...catalog.peak_methods import METHODS
from ...catalog.records import or_nan
from ...errors import InputError, present
from ...feedback import Feedback
from ...files.gauges.gauge_list import DEGREES, FITTED_YEARS, ListedGauge, read_gauges
from ...files.rain.rain_zones import Placement, known_zone
from ...frequency.gauge_scaling import OnStream, Ratios, Scaling, weights_by_distance
from ...runoff.basin import Basin, Choices
from ...study.crossing import Crossing
from ...study.register import outlines_of
from ...study.study import Study
from ..context import Context
from .basins import basins_of
from .estimates import RainedCatchment, estimate_floods
from .gauge_catchments import ON_DEM, gauge_study
from .peaks import USUAL_GAUGE_FACTORS, GaugeFactors, computed_flows
from .rain_inputs import RainInputs, flood_rain

FAR_KM = 100.0
TOO_FAR_KM = 1000.0
SAME_PLACE_KM = 0.2
SAME_PLACE_RATIO = 1.5  # of the areas of a gauge and a crossing that stand together
NESTED_SHARE = 0.8  # of the smaller catchment that lies in the larger
COUNTED_WEIGHT = 0.02
MOST_NAMED = 5


@dataclass(frozen=True)
class ComparedGauge:
    crossing: Crossing
    floods_m3s: dict[float, float]  # as gauged, by return period
    computed_m3s: dict[float, float]
    ratios: Ratios


@dataclass(frozen=True)
class TiedFlows:
    by_crossing: dict[int, GaugeFactors]
    gauges: tuple[GaugedFlood, ...]


def tied_to_gauges(
    study: Study, options: FlowOptions, rain: RainInputs, choices: Choices, periods: Sequence[float], context: Context
) -> TiedFlows:
    feedback = context.feedback
    listed = read_gauges(present(options.gauges), feedback)
    gauges = _compared(listed, gauge_study(listed, study.site.gauges, context), options, rain, choices, feedback)
    places, outlines = _in_degrees(study)
    gauges = _within_reach(gauges, places, options, feedback)
    _warn_of_odd_ratios(gauges, options, feedback)
    gauge_places = _places_of(gauges)
    scaling = Scaling([gauge.ratios for gauge in gauges], _apart_km(gauge_places, gauge_places), options.gauge_margin)
    distances_km = _apart_km(places, gauge_places)
    if not all([*places, *gauge_places]) and len(gauges) > 1:
        feedback.warn(f"{options.gauges}: a gauge or a crossing has no lat and lon, so all gauges count alike there.")

    by_crossing = {}
    counted: set[int] = set()
    for crossing, place, outline, own_km in zip(study.crossings, places, outlines, distances_km, strict=True):
        if not crossing.drained_km2 > 0:
            continue
        weights = weights_by_distance(own_km)
        on_stream = [
            OnStream(at, crossing.drained_km2 / gauge.crossing.drained_km2)
            for at, gauge in enumerate(gauges)
            if place and gauge.crossing.point and _share_a_stream(crossing, outline, gauge.crossing, own_km[at])
        ]
        counted.update(np.flatnonzero(weights > min(COUNTED_WEIGHT, 0.5 * weights.max())).tolist())
        counted.update(near.gauge for near in on_stream)
        by_crossing[crossing.id] = GaugeFactors(
            {years: scaling.factors(weights, on_stream, crossing.drained_km2, years) for years in periods},
            scaling.spread,
            "; ".join(gauges[near.gauge].crossing.name for near in on_stream),
        )
    nearest_km = distances_km.min(axis=0, initial=np.inf)
    if far := [
        f"{gauges[at].crossing.name} ({nearest_km[at]:.0f} km)" for at in sorted(counted) if nearest_km[at] > FAR_KM
    ]:
        feedback.warn(
            f"{options.gauges}: far gauges count in the flows: {_some(far)}. Check that their climate and ground are "
            "like those of the road."
        )
    years = options.design_return_period
    rows = (
        _row(gauge, years, scaling.held_out(at, years))
        | GaugedFlood(is_used=int(at in counted), distance_km=nearest_km[at] if gauge.crossing.point else None)
        for at, gauge in enumerate(gauges)
    )
    return TiedFlows(by_crossing, tuple(rows))


def _compared(
    listed: Sequence[ListedGauge],
    study: Study,
    options: FlowOptions,
    rain: RainInputs,
    choices: Choices,
    feedback: Feedback,
) -> list[ComparedGauge]:
    """The gauges saw the rain of the past, so theirs has no climate factor. Otherwise it would cancel."""
    past = options.changed({FlowOptions.climate_factor: 1.0})
    if options.design_method == "regional":
        past = past.changed({FlowOptions.design_method: "auto"})
    rain = replace(rain, options=past)
    if options.idf_equation:  # it was worked out only for the study's return periods
        with suppress(InputError):
            rain = flood_rain(past.changed({FlowOptions.return_periods: FITTED_YEARS}), Feedback())
    gauges = []
    left_out = []
    for gauge, crossing, basin in zip(listed, study.crossings, basins_of(study, past, choices), strict=True):
        placement = _placement(gauge, study.with_crossings([crossing]), rain)
        if isnan(basin.p2_mm):
            basin = replace(basin, p2_mm=or_nan(rain.p2_mm(placement)))
        if compared := _one_compared(gauge, crossing, basin, placement, rain, past, choices):
            gauges.append(compared)
        else:
            left_out.append(f"{gauge.name} ({_lack(gauge, basin, options)})")
    such = _some(left_out)
    remedy = "Fill in the table, or give a DEM and maps that cover the whole catchment."
    if not gauges:
        raise InputError(f"{options.gauges}: no gauge can be used: {such}. {remedy}")
    if left_out:
        feedback.warn(f"{options.gauges}: {len(left_out)} gauge(s) were left out: {such}. {remedy}")
    return gauges


def _placement(gauge: ListedGauge, alone: Study, rain: RainInputs) -> Placement:
    names = list(rain.tables)
    if len(names) == 1:
        return Placement(((names[0], 1.0),))
    if gauge.zone:
        return Placement(((known_zone(gauge.zone, names, f"{alone.label}, {gauge.name}"), 1.0),))
    if rain.zones is not None and gauge.place:
        with suppress(InputError):
            return rain.placements(alone)[0]
    raise InputError(f"{alone.label}: {gauge.name} lies in no zone of the rainfall. Name one in a column zone.")


def _one_compared(
    gauge: ListedGauge,
    crossing: Crossing,
    basin: Basin,
    placement: Placement,
    rain: RainInputs,
    options: FlowOptions,
    choices: Choices,
) -> ComparedGauge | None:
    """Compares at return periods that do not depend on those which the study asks for."""
    gauged = gauge.floods_m3s
    tabled = [] if options.idf_equation else list(rain.tables[placement.shares[0][0]].return_periods)
    periods = [
        years
        for years in sorted({*FITTED_YEARS, *gauged, *map(float, tabled)})
        if gauged and min(gauged) <= years <= max(gauged) and rain.covers(placement, years)
    ]
    if not periods:
        return None
    catchment = RainedCatchment(basin, {years: rain.design_rain(placement, years) for years in periods}, {})
    estimates = estimate_floods(catchment, Overrides(return_period=periods[-1]), options, choices)
    flows = computed_flows(estimates, options)
    is_other_method = options.design_method in METHODS and flows.q_method != options.design_method
    computed = {years: flow_m3s for years, flow_m3s in flows.design_m3s.items() if flow_m3s}
    if not computed or is_other_method:
        return None
    floods_m3s = {years: _between(gauged, years) for years in computed}
    ratios = Ratios.smoothed({years: floods_m3s[years] / computed[years] for years in computed})
    return ComparedGauge(crossing, floods_m3s, computed, ratios)


def _between(floods_m3s: Mapping[float, float], years: float) -> float:
    """Interpolates in the logarithms of the flow and of the return period."""
    return exp(np.interp(log(years), np.log(list(floods_m3s)), np.log(list(floods_m3s.values()))))


def _lack(gauge: ListedGauge, basin: Basin, options: FlowOptions) -> str:
    values = {"area_km2": basin.area_km2, "tc_min": basin.tc_min, "cn": basin.cn}
    if missing := [name for name, value in values.items() if isnan(value)]:
        return f"no {', '.join(missing)}"
    if options.design_method in METHODS and gauge.floods_m3s:
        return f"no flow by {options.design_method}, or no flood within the rainfall's return periods"
    return "no flood within the rainfall's return periods"


def _row(gauge: ComparedGauge, design_years: float, held_out: float) -> GaugedFlood:
    """Gives the comparison for the design return period, or for the nearest that the gauge has."""
    crossing = gauge.crossing
    years = min(max(design_years, min(gauge.computed_m3s)), max(gauge.computed_m3s))
    computed_m3s = _between(gauge.computed_m3s, years)
    return GaugedFlood(
        name=crossing.name,
        lon=crossing.point.x if crossing.point else None,
        lat=crossing.point.y if crossing.point else None,
        catchment_from=ON_DEM if crossing.position.origin == ON_DEM else "table",
        area_km2=crossing.drained_km2,
        tc_min=crossing.timing.tc_min,
        cn=crossing.cover.cn,
        basin_slope=crossing.catchment.basin_slope,
        wetland_percent=crossing.cover.wetland_percent,
        return_period=years,
        q_gauged=_between(gauge.floods_m3s, years),
        q_computed=computed_m3s,
        q_held_out=computed_m3s * exp(held_out),
    )


def _in_degrees(study: Study) -> tuple[np.ndarray, np.ndarray]:
    """Gives the crossings' points and outlines. A typed table may have the columns lat and lon."""
    nowhere = np.full(len(study.crossings), None, object)
    if not study.has_points:
        longitudes = study.user_numbers("lon", (-180, 360))
        latitudes = study.user_numbers("lat", (-90, 90))
        points = np.asarray(shapely.points(longitudes, latitudes))
        points[np.isnan(longitudes + latitudes)] = None
        return points, nowhere
    if study.map_crs.is_engineering:
        return nowhere, nowhere
    outlines = outlines_of(study.crossings)
    shapes = [crossing.point for crossing in study.crossings] + [outlines.get(number) for number in study.numbers]
    moved = np.asarray(gpd.GeoSeries(shapes, crs=study.crs).to_crs(DEGREES).values)
    return moved[: len(nowhere)], moved[len(nowhere) :]


def _apart_km(places: np.ndarray, gauges: np.ndarray) -> np.ndarray:
    """Has a row for each place. If a place or any gauge is unknown, all gauges are equally near it."""
    one, other = (shapely.bounds(points).reshape(-1, 4)[:, :2] for points in (places, gauges))
    ends = np.broadcast_arrays(one[:, :1], one[:, 1:], other[:, 0], other[:, 1])
    # pyproj takes an array of one element for a scalar.
    lon, lat, gauge_lon, gauge_lat = (np.append(end, [0.0, 0.0]) for end in ends)
    metres = Geod(ellps="WGS84").inv(lon, lat, gauge_lon, gauge_lat)[2][:-2]
    distances_km = np.reshape(metres, ends[0].shape) / 1000
    return np.where(np.isnan(distances_km).any(axis=1, keepdims=True), 0.0, distances_km)


def _places_of(gauges: Sequence[ComparedGauge]) -> np.ndarray:
    return np.array([gauge.crossing.point for gauge in gauges], object)


def _some(names: list[str]) -> str:
    return ", ".join(names[:MOST_NAMED]) + (" and others" if names[MOST_NAMED:] else "")


def _within_reach(
    gauges: list[ComparedGauge], places: np.ndarray, options: FlowOptions, feedback: Feedback
) -> list[ComparedGauge]:
    if not len(places):
        return gauges
    nearest_km = _apart_km(places, _places_of(gauges)).min(axis=0)
    pairs = list(zip(gauges, nearest_km.tolist(), strict=True))
    if far := [f"{gauge.crossing.name} ({km:,.0f} km from a crossing)" for gauge, km in pairs if km > TOO_FAR_KM]:
        problem = (
            f"{options.gauges}: these gauges are too far away to be used: {_some(far)}. Check lat and lon, and that "
            "south and west are negative."
        )
        if len(far) == len(gauges):
            raise InputError(problem)
        feedback.warn(problem)
    return [gauge for gauge, km in pairs if km <= TOO_FAR_KM]


def _warn_of_odd_ratios(gauges: Sequence[ComparedGauge], options: FlowOptions, feedback: Feedback) -> None:
    low, high = USUAL_GAUGE_FACTORS
    ratios = [(gauge.crossing.name, exp(gauge.ratios.at(options.design_return_period))) for gauge in gauges]
    if odd := [f"{name} ({ratio:.2g})" for name, ratio in ratios if not low <= ratio <= high]:
        feedback.warn(
            f"{options.gauges}: the gauged flood is an unusual multiple of the computed one at {_some(odd)}. Check "
            "each one's floods, their unit, its catchment and its place."
        )


def _share_a_stream(crossing: Crossing, outline: shapely.Geometry | None, gauge: Crossing, apart_km: float) -> bool:
    """One catchment must lie in the other. Without their outlines, the two must stand together."""
    if crossing.is_relief:
        return False
    ratio = crossing.drained_km2 / gauge.drained_km2
    if outline and (gauged := gauge.catchment.outline):
        common = shapely.make_valid(outline).intersection(shapely.make_valid(gauged.geometry))
        return bool(common.area > NESTED_SHARE * min(outline.area, gauged.geometry.area))
    is_together = apart_km < SAME_PLACE_KM and abs(log(ratio)) < log(SAME_PLACE_RATIO)
    return is_together or bool(outline and ratio > 1 and outline.contains(gauge.point))
