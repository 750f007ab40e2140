"""The design flow as version 0.1 chose it, kept so that a submitted study can be reproduced.

It switches between methods at the edges of their ranges, so its flow can fall as the rain grows.
"""

from collections.abc import Mapping
from dataclasses import replace
from statistics import median

from ..catalog.flags import raised
from ..catalog.flows import FloodFlags
from ..runoff.design_flow import WIDE_SPREAD, DesignFlow
from ..runoff.floods import Flood, Peak

PREFERENCE = ("regional", "rational", "tr55", "scs")
MATERIAL_DROP = 0.05


def first_design_flows(floods: Mapping[float, Flood], design_period: float, rule: str) -> dict[float, DesignFlow]:
    peaks = floods[design_period].peaks
    if (design := _choose(peaks, rule)) is None:
        return {}
    flows = {period: flow for period, flood in floods.items() if (flow := _choose(flood.peaks, design.method))}
    if _lowered_by_losing_tr55(peaks, rule):
        design = replace(design, flags=design.flags | {FloodFlags.below_tr55})
    return flows | {design_period: design}


def _choose(peaks: Mapping[str, Peak], rule: str) -> DesignFlow | None:
    """`rule` is a method's name, `median`, `maximum`, or `auto` for the first in range of PREFERENCE."""
    applying = {name: peak.flow_m3s for name, peak in peaks.items() if peak.in_range}
    candidates = applying or {name: peak.flow_m3s for name, peak in peaks.items()}
    if not candidates:
        return None
    if rule == "auto":
        rule = next((name for name in PREFERENCE if name in candidates), "maximum")
    if rule in ("median", "maximum"):
        flow_m3s, in_range = (median if rule == "median" else max)(candidates.values()), bool(applying)
    elif rule in peaks:
        flow_m3s, in_range = peaks[rule].flow_m3s, peaks[rule].in_range
    else:
        return None
    low_m3s, high_m3s = min(candidates.values()), max(candidates.values())
    flags = raised(
        {FloodFlags.design_out_of_range: not in_range, FloodFlags.methods_disagree: high_m3s > WIDE_SPREAD * low_m3s}
    )
    return DesignFlow(flow_m3s, rule, low_m3s, high_m3s, flags)


def _lowered_by_losing_tr55(peaks: Mapping[str, Peak], rule: str) -> bool:
    """Whether the design flow would be materially higher if TR-55, read at the edge of its chart, still counted.

    TR-55 rests on 24 hours of rain and the hydrographs on 6, so leaving its range is a step down.
    """
    if "tr55" not in peaks or peaks["tr55"].in_range:
        return False
    chosen = _choose(peaks, rule)
    with_tr55 = _choose({**peaks, "tr55": Peak(peaks["tr55"].flow_m3s)}, rule)
    return bool(chosen and with_tr55 and chosen.flow_m3s < (1 - MATERIAL_DROP) * with_tr55.flow_m3s)
