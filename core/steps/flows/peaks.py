"""Every method's peak for every return period, and the design flow."""

from collections.abc import Mapping
from dataclasses import replace
from math import isnan, nan
from typing import NamedTuple

from ...catalog.decisions import Overrides
from ...catalog.flags import Flag, raised
from ...catalog.flows import FloodFlags, Floods, FlowOptions
from ...catalog.peak_methods import METHODS, USUAL_METHODS, MethodFlags
from ...catalog.records import or_nan
from ...errors import present
from ...frequency.gauge_scaling import Factors
from ...legacy.rules import design_rule_of
from ...peak_methods.design_flood import estimate_flood
from ...runoff.design_flow import is_implausible
from ...runoff.floods import Flood
from ...runoff.tr55 import storage_factor
from ...study.crossing import Crossing
from .estimates import Estimates
from .rain_inputs import return_periods

HELD_SHARE = 0.1
USUAL_GAUGE_FACTORS = (0.2, 4.0)
WET_PERCENT = 20.0
PERMEABLE_SHARE = 0.5  # of the catchment on soil A
PERMEABLE_CN = 50.0  # stands for that where there is no soil map
FLAT_SLOPE = 0.01
OUT_OF_RANGE = {key: method.out_of_range for key, method in METHODS.items()} | {
    "regional": FloodFlags.regional_out_of_range
}


class GaugeFactors(NamedTuple):
    by_period: Mapping[float, Factors]
    spread: float
    on_stream: str  # the names of the gauges on the crossing's own stream


def floods_of(
    crossing: Crossing,
    estimates: Estimates,
    overrides: Overrides,
    options: FlowOptions,
    has_ranges: bool,
    gauged: GaugeFactors | None,
) -> Floods:
    """`has_ranges` tells whether the study knows how large its areas could be."""
    floods = _peaks(estimates, options) | computed_flows(estimates, options)
    floods |= Floods(flags=floods.flags | _method_flags(estimates, floods))
    rests_on_rain = floods.q_design is not None and floods.q_method != "regional"
    if gauged and rests_on_rain:
        floods = _tied(floods, gauged, crossing.is_relief)
    is_gauged = gauged is not None and bool(gauged.on_stream)
    if rests_on_rain and not is_gauged and overrides.q_design is None and estimates.choices.rules.wetlands_store:
        floods = floods.with_flags(_doubtful_ground(crossing))
    floods = floods.replacing(Overrides.return_period.name, options.design_return_period)
    own_c = overrides.runoff_c or overrides.given_c
    floods |= Floods(auto_runoff_c=floods.runoff_c) if own_c is None else Floods(runoff_c=own_c)
    if overrides.runoff_c and estimates.design:
        floods = floods.replacing(Overrides.runoff_c.name, estimates.undecided_c)
    if overrides.q_design is not None:
        floods = _scaled(floods, overrides.q_design)
    if has_ranges:
        floods |= Floods(q_area_high=or_nan(floods.q_design) * _growth(crossing, estimates, options))
    catchment = crossing.catchment
    is_held = or_nan(catchment.sink_mm) > or_nan(floods.storm_excess_mm)
    is_large = or_nan(catchment.sink_km2) > HELD_SHARE * crossing.drained_km2
    floods = floods.with_flags({FloodFlags.behind_depression: is_held and is_large})
    return judged_for_plausibility(floods, or_nan(floods.q_design), crossing.drained_km2)


def judged_for_plausibility(floods: Floods, flow_m3s: float, drained_km2: float) -> Floods:
    """Gauged floods may be a smaller share of the rain than any table has."""
    is_gauged = floods.q_method == "regional" or floods.gauge_factor is not None
    rain_mm_h = nan if is_gauged else or_nan(floods.intensity_mm_h) * (floods.storage_factor or 1)
    return floods.with_flags({FloodFlags.implausible_flow: is_implausible(flow_m3s, drained_km2, rain_mm_h)})


def _peaks(estimates: Estimates, options: FlowOptions) -> Floods:
    """Gives the fields of every method that was asked for, although it may have no flow here."""
    methods = estimates.choices.methods
    periods = return_periods(options)
    floods = [estimates.by_period.get(period, Flood()) for period in periods]

    def flows_m3s(method: str) -> dict[float, float | None]:
        peaks = (flood.peaks.get(method) for flood in floods)
        return {period: peak.flow_m3s if peak else None for period, peak in zip(periods, peaks, strict=True)}

    peaks_m3s = {method: flows_m3s(method) for method in methods}
    if options.regional_equations:
        peaks_m3s["regional"] = flows_m3s("regional")
    if "rational" in methods and estimates.choices.rules.has_rational_floor:
        peaks_m3s["floor"] = {period: flood.floor_m3s for period, flood in zip(periods, floods, strict=True)}
    design = estimates.design or Flood()
    in_range = ";".join(method for method, peak in design.peaks.items() if peak.in_range)
    fields = [
        Floods.runoff_c,
        Floods.intensity_mm_h,
        *(field for method in methods for field in METHODS[method].fields),
    ]
    record = Floods(return_period=estimates.years, peaks_m3s=peaks_m3s, q_in_range=in_range)
    return (record | design.calculation).completed(fields)


def computed_flows(estimates: Estimates, options: FlowOptions) -> Floods:
    """Gives the design flows by the study's method, before any gauge or decision."""
    rule = design_rule_of(options.hydrology)
    flows = rule(estimates.by_period, estimates.years, options.design_method) if estimates.design else {}
    design = flows.get(estimates.years)
    factor = _storage_factor(estimates, design.method) if design else 1.0
    periods = sorted(estimates.by_period or return_periods(options))
    by_period = {period: factor * flows[period].flow_m3s if period in flows else None for period in periods}
    if design is None:
        return Floods(design_m3s=by_period, flags=frozenset({FloodFlags.no_flow}))
    floods = Floods(
        design_m3s=by_period,
        q_design=factor * design.flow_m3s,
        q_method=design.method,
        q_low=design.low_m3s,
        q_high=design.high_m3s,
        flags=design.flags,
    )
    return floods if factor == 1 else floods | Floods(storage_factor=factor)


def _storage_factor(estimates: Estimates, method: str) -> float:
    """A regional equation allows for storage by itself, and so does TR-55 if it was given the ponds."""
    basin = estimates.basin
    has_own = method == "regional" or (basin.pond_percent and method in ("tr55", "median", "maximum"))
    return storage_factor(basin.wetland_percent) if estimates.choices.rules.wetlands_store and not has_own else 1.0


def _tied(floods: Floods, gauged: GaugeFactors, is_relief: bool) -> Floods:
    """A relief culvert takes what the ditches bring, and those are not scaled. So its design flow is never lowered."""
    by_years = {
        years: factors._replace(design=max(factors.design, 1.0)) if is_relief else factors
        for years, factors in gauged.by_period.items()
    }
    by_period = {years: or_nan(flow) * by_years[years].design for years, flow in floods.design_m3s.items()}
    years = present(floods.return_period)
    factors = by_years[years]
    likely_m3s = present(floods.q_design) * factors.likely
    low, high = USUAL_GAUGE_FACTORS
    floods = floods.with_flags({FloodFlags.odd_gauge_factor: not low <= factors.likely <= high})
    return floods | Floods(
        design_m3s=by_period,
        q_design=by_period[years],
        gauge_factor=factors.likely,
        gauge_margin=factors.design / factors.likely,
        q_likely=likely_m3s,
        q_likely_low=likely_m3s / gauged.spread,
        q_likely_high=max(likely_m3s * gauged.spread, by_period[years]),
        stream_gauges=gauged.on_stream,
    )


def _doubtful_ground(crossing: Crossing) -> dict[Flag, bool]:
    """On such ground, gauges have shown the computed flow to be several times too high."""
    if crossing.is_relief:
        return {}
    cover = crossing.cover
    on_soil = [part for part in cover.parts if part.soil_group]
    on_sand = sum(or_nan(part.share) for part in on_soil if part.soil_group == "A")
    return {
        FloodFlags.much_wetland: or_nan(cover.wetland_percent) > WET_PERCENT,
        FloodFlags.permeable_ground: on_sand > PERMEABLE_SHARE if on_soil else or_nan(cover.cn) < PERMEABLE_CN,
        FloodFlags.flat_catchment: or_nan(crossing.catchment.basin_slope) < FLAT_SLOPE,
    }


def _method_flags(estimates: Estimates, floods: Floods) -> set[Flag]:
    design = estimates.design
    if design is None:
        return set()
    flags = set(design.flags)
    for flood in estimates.by_period.values():
        # Frequent storms often shed little; that matters only if one of them is the design storm.
        flags |= flood.flags - {FloodFlags.little_runoff}
        flags |= {flag for method, peak in flood.peaks.items() if not peak.in_range and (flag := OUT_OF_RANGE[method])}
    if floods.q_method == "regional":
        flags.discard(FloodFlags.large_catchment)
    lacking = set(estimates.choices.methods) - design.peaks.keys()
    return flags | raised(
        {
            FloodFlags.no_orders: "pgiuh" in lacking and not isnan(estimates.basin.cn),
            MethodFlags.method_lacks_input: lacking.difference(USUAL_METHODS),
        }
    )


def _scaled(floods: Floods, decided_m3s: float) -> Floods:
    """A decided flow takes the other return periods with it, or the check flood could be the smaller."""
    computed_m3s = floods.q_design
    by_period = {
        period: or_nan(flow_m3s) * decided_m3s / computed_m3s if computed_m3s else None
        for period, flow_m3s in floods.design_m3s.items()
    }
    by_period[present(floods.return_period)] = decided_m3s
    floods |= Floods(design_m3s=by_period, q_design=decided_m3s, q_method="typed")
    floods = floods.with_flags({FloodFlags.no_flow: False, FloodFlags.design_out_of_range: False})
    return floods.replacing(Overrides.q_design.name, computed_m3s)


def _growth(crossing: Crossing, estimates: Estimates, options: FlowOptions) -> float:
    """Gives the design flow from the greatest area over that from the measured one. Any other flow grows alike."""
    more_km2 = or_nan(crossing.catchment.area_high_km2) - or_nan(crossing.position.area_km2)
    own = estimates.design
    if own is None or not more_km2 > 0:
        return 1.0
    own = replace(own, peaks={method: peak for method, peak in own.peaks.items() if method != "regional"})
    basin = replace(estimates.basin, area_km2=estimates.basin.area_km2 + more_km2)
    larger = estimate_flood(basin, estimates.rain, estimates.choices)
    years = estimates.years
    method = "auto" if options.design_method == "regional" else options.design_method
    rule = design_rule_of(options.hydrology)
    before = rule({years: own}, years, method).get(years)
    after = rule({years: larger}, years, method).get(years)
    return max(after.flow_m3s / before.flow_m3s, 1.0) if before and after and before.flow_m3s else nan
