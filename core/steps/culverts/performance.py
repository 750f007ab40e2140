"""The results that sizing and checking have in common."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import takewhile
from math import exp, isinf, isnan, log, nan
from operator import or_

import numpy as np

from ...catalog.criteria import CriterionCheck
from ...catalog.culvert_flags import CulvertFlags
from ...catalog.culverts import PerformanceCurve, SizedCulvert
from ...catalog.decisions import Overrides
from ...catalog.flags import Flag, raised
from ...catalog.records import or_nan
from ...errors import InputError, present
from ...hydraulics import outlet
from ...hydraulics.barrel import TESTED_HW_D
from ...hydraulics.checks import Check
from ...hydraulics.criteria import Limits
from ...hydraulics.culvert import BarrelFlow, Culvert, Opening, Performance, Waterway
from ...rules import Rules
from .ground import OTHER_DATUM_M

STEEP = 0.1  # the steepest barrel, where the criteria set no limit
SURCHARGE = 1.5
MOST_YEARS = 1000.0
CAPACITY_TOLERANCE = 1e-4
CURVE_SHARES = (0, 0.05, 0.15, 0.3, 0.45, 0.6, 0.75, 0.9, 1.1, 1.25)


@dataclass(frozen=True)
class Soil:
    """The bed below the outlet is clay if it has a plasticity index and a strength."""

    gradation: float
    plasticity_index: float
    strength_kpa: float
    drop_m: float


def soil_of(overrides: Overrides, label: object) -> Soil:
    if (overrides.plasticity_index is None) != (overrides.shear_strength_kpa is None):
        raise InputError(f"{label}: scour in clay needs both plasticity_index and shear_strength_kpa. Give the other.")
    return Soil(
        gradation=present(overrides.soil_gradation),
        plasticity_index=or_nan(overrides.plasticity_index),
        strength_kpa=or_nan(overrides.shear_strength_kpa),
        drop_m=overrides.outlet_drop_m or 0.0,
    )


def merged(*parts: SizedCulvert) -> SizedCulvert:
    """Joins the parts of one culvert's record, with all their flags."""
    flags = frozenset[Flag]().union(*(part.flags for part in parts))
    return reduce(or_, parts) | SizedCulvert(flags=flags)


def described(culvert: Culvert, structure: str, limits: Limits) -> SizedCulvert:
    opening = culvert.opening
    steepest = STEEP if isinf(limits.max_slope) else limits.max_slope
    flags = {CulvertFlags.steep_barrel: culvert.slope > steepest + 1e-9, CulvertFlags.adverse_slope: culvert.slope < 0}
    return SizedCulvert(
        culvert=opening.label(structure),
        structure=structure,
        shape=opening.inlet.shape.name,
        span_m=opening.span_m,
        rise_m=opening.rise_m,
        barrels=opening.barrels,
        length_m=culvert.length_m,
        inlet_invert_m=culvert.inlet_invert_m,
        outlet_invert_m=culvert.outlet_invert_m,
        manning_n=opening.manning_n,
        inlet=opening.inlet.name,
        entrance_loss=opening.entrance_loss,
        embedment_m=opening.buried_m,
        swmm_code=opening.inlet.swmm_code,
        barrel_slope=culvert.slope,
        flags=raised(flags),
    )


def capacities(waterway: Waterway, allowed_hw_d: float, floods: Mapping[float, float], flow_m3s: float) -> SizedCulvert:
    """Finds what the crossing can pass, and how much margin it has."""
    level_m = waterway.level_at_ratio_m(allowed_hw_d)
    record = SizedCulvert(allowed_hw_d=allowed_hw_d)
    if waterway.crest:
        spill_m = waterway.crest.lowest_m
        overtop_m3s = waterway.capacity_m3s(spill_m)
        record |= SizedCulvert(
            overtop_m3s=overtop_m3s, spill_elev_m=spill_m, overtop_years=years_of(overtop_m3s, floods)
        )
        level_m = min(level_m, spill_m)
    if flow_m3s > 0:
        record |= SizedCulvert(surcharge_elev_m=waterway.at(SURCHARGE * flow_m3s).headwater_elev_m)
    capacity_m3s = waterway.capacity_m3s(level_m)
    most_m3s = capacity_m3s * (1 + CAPACITY_TOLERANCE)
    passed = takewhile(lambda years: not floods[years] > most_m3s, sorted(floods))
    flags = raised({CulvertFlags.undersized: flow_m3s > most_m3s})
    return record | SizedCulvert(capacity_m3s=capacity_m3s, passes_years=max(passed, default=None), flags=flags)


def years_of(flow_m3s: float, floods: Mapping[float, float]) -> float:
    """The flow is taken as straight in the logarithm of the years, between the known floods and beyond them."""
    known = sorted({flow: years for years, flow in sorted(floods.items(), reverse=True)}.items())
    if len(known) < 2:
        return nan
    upper = min(max(bisect_left(known, (flow_m3s, 0)), 1), len(known) - 1)
    (low_m3s, low_years), (high_m3s, high_years) = known[upper - 1 : upper + 1]
    power = log(low_years) + log(high_years / low_years) * (flow_m3s - low_m3s) / (high_m3s - low_m3s)
    return min(exp(min(max(power, 0), 10)), MOST_YEARS)


def performed(
    waterway: Waterway, index: int, performance: Performance, soil: Soil, limits: Limits, rules: Rules
) -> SizedCulvert:
    """Gives the results of one of the crossing's culverts. Its outlet is protected for a flood with no pond below."""
    culvert = waterway.culverts[index]
    flow = performance.culverts[index]
    hw_d = culvert.hw_d(performance.headwater_elev_m, flow)
    bed_m = culvert.outlet_invert_m - waterway.drop_m
    flags = {
        CulvertFlags.high_headwater: hw_d > TESTED_HW_D,
        CulvertFlags.levels_differ: performance.tailwater_elev_m < bed_m - OTHER_DATUM_M,
        CulvertFlags.overtops: performance.road_m3s > 0,
        CulvertFlags.needs_dissipator: flow.outlet_velocity_ms > limits.max_velocity_ms + 1e-9,
    }
    record = SizedCulvert(
        barrel_m3s=flow.flow_m3s,
        road_m3s=performance.road_m3s,
        headwater_elev_m=performance.headwater_elev_m,
        hw_d=hw_d,
        inlet_control_m=flow.inlet_control_m,
        outlet_control_m=flow.outlet_control_m,
        lip_control_m=flow.lip_control_m or None,
        critical_depth_m=flow.critical_depth_m,
        normal_depth_m=flow.normal_depth_m,
        outlet_depth_m=flow.outlet_depth_m,
        outlet_velocity_ms=flow.outlet_velocity_ms,
        tw_depth_m=max(performance.tailwater_elev_m - culvert.outlet_invert_m, 0),
        flags=raised(flags),
    )
    if not flow.flow_m3s > 0:
        return record
    free = replace(waterway, pond=None).at(performance.flow_m3s) if waterway.pond else performance
    tailwater_m = max(free.tailwater_elev_m - culvert.outlet_invert_m, 0)
    scour = _scour(culvert, free.culverts[index], soil)
    protection = _protection(culvert.opening, free.culverts[index], tailwater_m, rules)
    return merged(record, SizedCulvert(control=flow.control), scour, protection)


def _scour(culvert: Culvert, flow: BarrelFlow, soil: Soil) -> SizedCulvert:
    opening = culvert.opening
    flow_m3s = flow.flow_m3s / opening.barrels
    drop_d = soil.drop_m / opening.rise_m
    if isnan(soil.plasticity_index):
        radius_m = opening.full[0] / opening.full[1]
        hole = outlet.cohesionless_scour(flow_m3s, radius_m, soil.gradation, culvert.slope, drop_d)
    else:
        shear_pa = outlet.critical_shear_pa(1000 * soil.strength_kpa, soil.plasticity_index)
        diameter_m = opening.rise_m if opening.inlet.shape.is_round else None
        hole = outlet.cohesive_scour(flow_m3s, flow.outlet_velocity_ms, diameter_m, shear_pa, culvert.slope, drop_d)
    return SizedCulvert(
        scour_depth_m=hole.depth, scour_width_m=hole.width, scour_length_m=hole.length, scour_volume_m3=hole.volume
    )


def _protection(opening: Opening, flow: BarrelFlow, tailwater_m: float, rules: Rules) -> SizedCulvert:
    d50_m, guard = outlet.protection(opening, flow, tailwater_m, rules.has_riprap_basin)
    if guard is None:
        return SizedCulvert(
            riprap_d50_m=d50_m, protection="dissipator", flags=frozenset({CulvertFlags.needs_dissipator})
        )
    if isinstance(guard, outlet.RiprapBasin):
        return SizedCulvert(
            riprap_d50_m=d50_m,
            protection="basin",
            basin_d50_m=guard.stone_m,
            basin_depth_m=guard.pool_depth_m,
            basin_pool_m=guard.pool_length_m,
            basin_length_m=guard.length_m,
            basin_width_m=guard.width_m,
        )
    is_tested = opening.inlet.shape.is_round and opening.rise_m <= outlet.APRON_MAX_RISE_M
    return SizedCulvert(
        riprap_d50_m=d50_m,
        protection="apron",
        riprap_class=guard.riprap_class,
        apron_length_m=guard.length_m,
        apron_width_m=guard.width_m,
        apron_depth_m=guard.depth_m,
        flags=raised({CulvertFlags.apron_extrapolated: not is_tested}),
    )


def failing_codes(checks: Iterable[Check]) -> str:
    return ";".join(check.criterion.code for check in checks if not check.passes)


def judged(culvert: SizedCulvert, checks: Sequence[Check]) -> SizedCulvert:
    """Records the criteria that it fails. A failure that no other flag names raises `fails_criteria`."""
    is_unnamed = any(culvert.flags.isdisjoint(check.criterion.flags) for check in checks if not check.passes)
    flags = raised({CulvertFlags.fails_criteria: is_unnamed})
    return merged(culvert, SizedCulvert(failing=failing_codes(checks), flags=flags))


def check_records(checks: Iterable[Check]) -> tuple[CriterionCheck, ...]:
    return tuple(
        CriterionCheck(rule=check.criterion.code, value=check.value, limit=check.limit, passes=check.passes)
        for check in checks
    )


def performance_curve(waterway: Waterway, marked_m3s: Iterable[float]) -> PerformanceCurve:
    """The curve passes through the marked flows, and goes a quarter beyond them."""
    marked = [flow_m3s for flow_m3s in marked_m3s if flow_m3s > 0]
    top_m3s = max(marked, default=waterway.culverts[0].usual_flow_m3s)
    points = [waterway.at(flow_m3s) for flow_m3s in sorted({*marked, *(share * top_m3s for share in CURVE_SHARES)})]
    is_single = len(waterway.culverts) == 1
    return PerformanceCurve(
        flow_m3s=np.array([point.flow_m3s for point in points]),
        headwater_elev_m=np.array([point.headwater_elev_m for point in points]),
        tailwater_elev_m=np.array([point.tailwater_elev_m for point in points]),
        inlet_control_m=np.array([point.culverts[0].inlet_control_m if is_single else nan for point in points]),
        outlet_control_m=np.array([point.culverts[0].outlet_control_m if is_single else nan for point in points]),
        road_m3s=np.array([point.road_m3s for point in points]),
        outlet_velocity_ms=np.array([max(flow.outlet_velocity_ms for flow in point.culverts) for point in points]),
    )
