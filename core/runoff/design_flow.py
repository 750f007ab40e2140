"""Which flow to design for. No rule here switches between methods, so none has a step or falls as the rain grows."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import isnan
from statistics import median

from ..catalog.flags import Flag, raised
from ..catalog.flows import FloodFlags
from .floods import Flood
from .rational import LEAST_TABLED_C, rational_m3s

WIDE_SPREAD = 3.0
LEAST_M3S_AT_1_KM2 = 0.1


@dataclass(frozen=True)
class DesignFlow:
    flow_m3s: float
    method: str
    low_m3s: float
    high_m3s: float
    flags: frozenset[Flag]


def design_flows(floods: Mapping[float, Flood], design_period: float, rule: str) -> dict[float, DesignFlow]:
    """By return period. `rule` is `auto`, `median`, `maximum` or a method's name."""
    peaks = floods[design_period].peaks
    if rule == "pgiuh" and rule not in peaks:  # as at a relief culvert, which has no streams
        rule = "auto"
    in_range = [
        name for name in peaks if all(each.peaks[name].in_range for each in floods.values() if name in each.peaks)
    ]
    compared = in_range or list(peaks)
    if rule == "auto":
        counted = ["regional"] if "regional" in in_range else ["scs"] if "scs" in peaks else compared
    else:
        counted = compared if rule in ("median", "maximum") else [rule]
    has_floor = rule == "maximum" or (rule == "auto" and counted != ["regional"])

    flows = {}
    for period, flood in floods.items():
        if not counted or not flood.peaks.keys() >= set(counted):
            continue
        candidates = {name: flood.peaks[name].flow_m3s for name in counted}
        if has_floor and not isnan(flood.floor_m3s):
            candidates.setdefault("rational" if "rational" in in_range else "floor", flood.floor_m3s)
        method = rule if rule in ("median", "maximum") else max(candidates, key=candidates.__getitem__)
        flow_m3s = (median if rule == "median" else max)(candidates.values())
        estimates = [flood.peaks[name].flow_m3s for name in compared if name in flood.peaks] or [flow_m3s]
        low_m3s, high_m3s = min(estimates), max(*estimates, flow_m3s if has_floor else 0.0)
        flags = {
            FloodFlags.design_out_of_range: not set(counted) <= set(in_range),
            FloodFlags.methods_disagree: high_m3s > WIDE_SPREAD * low_m3s,
        }
        flows[period] = DesignFlow(flow_m3s, method, low_m3s, high_m3s, raised(flags))
    return flows


def is_implausible(flow_m3s: float, area_km2: float, intensity_mm_h: float) -> bool:
    """Under what any tabled ground sheds of the rain at Tc, or under 0.1 A^0.75. An unknown area or rain is NaN."""
    shed_m3s = rational_m3s(0.999 * LEAST_TABLED_C, intensity_mm_h, area_km2)
    return flow_m3s <= 0 or flow_m3s < shed_m3s or flow_m3s < LEAST_M3S_AT_1_KM2 * area_km2**0.75
