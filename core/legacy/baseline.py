"""What the results of version 0.1 held before they were edited.

That version stored no baseline, but its fields repeat enough of each other to show what was entered.
"""

from dataclasses import astuple, replace

import numpy as np

from ..catalog.catchments import CATCHMENT_STEP, Catchment
from ..catalog.concentration_time import TIMING_STEP, Timing
from ..catalog.crossings import Position
from ..catalog.culverts import SizedCulvert, Sizing
from ..catalog.curve_number import Cover
from ..catalog.flows import PEAK_STEP, Floods, PeriodOptions
from ..catalog.records import or_nan
from ..hydraulics.sizes import Size, parse_size
from ..study.crossing import Crossing
from ..study.overrides import computed_cn, computed_tc_min, measured_area_km2
from ..study.study import Study

SAME_WITHIN = 1e-4


def as_first_computed(study: Study) -> Study:
    """Gives the study without the edits that can be detected. Crossings that have no culvert were added by hand."""
    return study.with_crossings(_as_computed(study, crossing) for crossing in study.crossings)


def _as_computed(study: Study, crossing: Crossing) -> Crossing:
    if CATCHMENT_STEP in study.steps_done and study.has(Catchment.outline):
        crossing = replace(crossing, position=crossing.position | Position(area_km2=measured_area_km2(crossing)))
    if study.has(Cover.cn_ii):
        crossing = replace(crossing, cover=crossing.cover | Cover(cn=computed_cn(crossing)))
    if TIMING_STEP in study.steps_done:
        crossing = replace(crossing, timing=crossing.timing | Timing(tc_min=computed_tc_min(crossing)))
    if PEAK_STEP in study.steps_done:
        floods = crossing.floods
        years = study.info.number(PeriodOptions.design_return_period, otherwise=or_nan(floods.return_period))
        computed = Floods(return_period=years, runoff_c=floods.auto_runoff_c, q_design=floods.design_m3s.get(years))
        crossing = replace(crossing, floods=floods | computed)
    if crossing.sizing.culverts:
        culvert = _as_sized(crossing.culvert, crossing.sizing)
        sizing = crossing.sizing | Sizing(culvert=culvert.culvert, culverts=(culvert,))
        crossing = replace(crossing, sizing=sizing)
    return crossing


def _as_sized(culvert: SizedCulvert, sizing: Sizing) -> SizedCulvert:
    """Works the size, levels and length back from the hydraulic results beside them."""
    size = _computed_size(culvert, sizing.culvert)
    if culvert.hw_d is None or size is None:
        return culvert
    flow_m3s = or_nan(culvert.barrel_m3s) + or_nan(culvert.road_m3s)
    slope = or_nan(culvert.barrel_slope)
    inlet_m = or_nan(culvert.headwater_elev_m) - culvert.hw_d * size.rise_m
    outlet_m = inlet_m - slope * or_nan(culvert.length_m)
    tailwater_m = or_nan(culvert.tailwater_elev_m)
    if sizing.curve:
        tailwater_m = sizing.curve.tailwater_elev_m[np.argmin(abs(sizing.curve.flow_m3s - flow_m3s))]
        if culvert.tw_depth_m:
            outlet_m = tailwater_m - culvert.tw_depth_m
    length_m = (inlet_m - outlet_m) / slope if abs(slope) > 1e-6 else or_nan(culvert.length_m)
    crest_m = or_nan(culvert.fill_m) + (inlet_m + outlet_m) / 2 + size.rise_m
    return culvert | SizedCulvert(
        culvert=size.label,
        structure=size.structure,
        barrels=size.barrels,
        span_m=_unless_same(size.span_m, culvert.span_m),
        rise_m=_unless_same(size.rise_m, culvert.rise_m),
        flow_m3s=_unless_same(flow_m3s, culvert.flow_m3s),
        length_m=_unless_same(length_m, culvert.length_m),
        inlet_invert_m=_unless_same(inlet_m, culvert.inlet_invert_m),
        outlet_invert_m=_unless_same(outlet_m, culvert.outlet_invert_m),
        tailwater_elev_m=_unless_same(tailwater_m, culvert.tailwater_elev_m),
        crest_elev_m=_unless_same(crest_m, culvert.crest_elev_m),
    )


def _unless_same(inferred: float, stored: float | None) -> float | None:
    """A difference that comes only from rounding is no edit."""
    return stored if abs(inferred - or_nan(stored)) < SAME_WITHIN else inferred


def _computed_size(culvert: SizedCulvert, crossing_label: str) -> Size | None:
    """The size is written in three places, and the two that agree are taken to be unedited."""
    of_crossing = _size_or_none(crossing_label)
    if of_crossing and astuple(of_crossing) == (culvert.structure, culvert.span_m, culvert.rise_m, culvert.barrels):
        return of_crossing
    return _size_or_none(culvert.culvert) or of_crossing


def _size_or_none(label: str) -> Size | None:
    try:
        return parse_size(label)
    except ValueError:
        return None
