"""Each ditch's flow, depth and lining."""

from math import isnan, nan

import numpy as np
import shapely

from ...catalog.crossings import Position, SiteOptions
from ...catalog.curve_number import Cover
from ...catalog.decisions import Overrides
from ...catalog.ditches import DITCH_STEP, Ditch, DitchFlags, DitchFlows, DitchOptions, Sag
from ...catalog.drainage import DRAINAGE_STEP, Drainage
from ...catalog.flags import raised
from ...catalog.flows import FloodFlags, Floods
from ...catalog.records import or_nan
from ...catalog.runoff_options import MethodOptions
from ...catalog.study import StepOptions
from ...catchments.alignments import Alignment
from ...catchments.network import stream_threshold_m2
from ...feedback import Feedback
from ...files.study.loading import in_system
from ...files.tables.culvert_tables import read_linings
from ...hydraulics.channels import Trapezoid
from ...hydraulics.ditch import DEEP_M, MIN_DITCH_SLOPE, Lining, line_ditch
from ...rainfall.design import DesignRain
from ...rainfall.storms import DAY_MIN
from ...runoff.losses import Losses
from ...runoff.rational import MAX_AREA_KM2
from ...study.crossing import Crossing
from ...study.overrides import own_overrides
from ...study.site import Site
from ...study.study import Study
from ..context import Context, Purpose
from ..terrain.road_levels import road_profiles
from ..terrain.roadside import with_roadside_layers
from ..terrain.routed_site import route_site
from .pieces import DitchPiece, ditch_pieces
from .rain import PAVEMENT_C, SPACING_C, DitchRain, ditch_tc_min, ditch_years
from .roadway import Roadway, least_relief_m2


def compute(study: Study, _: None, context: Context) -> Study:
    """As a single step it also adds up the ditches' peaks at each crossing, for results that count no ditch water."""
    options = context.options
    feedback = context.feedback
    is_single_step = context.purpose is Purpose.SINGLE_STEP
    if not (is_single_step or study.has(Site.balance)):
        return study
    if not study.has(Site.strips):  # as in results of version 0.1
        routed = route_site(SiteOptions.part(options), feedback.part(0, 0.6), study)
        study = in_system(study, routed.flow.grid.crs)
        study = with_roadside_layers(study, routed, stream_threshold_m2(routed.flow.grid, None), feedback)
    study = study.beginning(DITCH_STEP, DitchOptions.part(options))
    study.verify(Position.chainage_m, Floods.runoff_c, Cover.cn)
    layout = DitchLayout(study, options, study.periods if is_single_step else [], feedback)
    for piece in ditch_pieces(layout.roadway, layout.network, options.road_width_m):
        layout.add(piece)
    layout.warn(feedback)

    def with_ditch_water(crossing: Crossing) -> Crossing:
        crossing = crossing.with_parts(DitchFlows(brought_m3s=layout.brought_m3s[crossing.id]))
        if DRAINAGE_STEP in study.steps_done:
            return crossing
        return crossing.with_parts(crossing.drainage | Drainage(ditch_km2=layout.brought_m2[crossing.id] / 1e6))

    study = study.with_crossings(map(with_ditch_water, study.crossings))
    study = study.with_site(Site(ditches=tuple(layout.ditches), sags=tuple(layout.sags.values())))
    return study.finished(DITCH_STEP, feedback)


class DitchLayout:
    """Gathers the ditches one by one. A `row` is a crossing's position in the study."""

    def __init__(self, study: Study, options: StepOptions, summed_periods: list[float], feedback: Feedback) -> None:
        self.roadway = Roadway(study, road_profiles(study, options, feedback))
        places = self.roadway.places(study.crossings)
        self.network = self.roadway.network(places.values())
        self.ditches: list[Ditch] = []
        self.sags: dict[int, Sag] = {}  # by node
        self.brought_m2 = dict.fromkeys(study.numbers, 0.0)
        self.brought_m3s = {number: dict.fromkeys(summed_periods, 0.0) for number in study.numbers}
        self._study = study
        rows = {number: row for row, number in enumerate(study.numbers)}
        self._row_at = {node: rows[number] for node, number in zip(self.network.nodes, places, strict=True)}
        self._loads_m2 = self.network.loads_m2()
        self._shape = Trapezoid(options.ditch_bed_m, options.ditch_side_slope)
        self._linings = read_linings(options.linings, feedback)
        self._years = ditch_years(options, options)
        self._rains = DitchRain(study, options, {self._years, *summed_periods}, feedback)
        self._runoff_c = {period: _ground_c(study, options, rains) for period, rains in self._rains.rains.items()}

    def add(self, piece: DitchPiece) -> None:
        run = piece.run
        road = self.roadway.roads[run.road]
        node = run.stretch.leads_to
        ground_m2 = float(self._loads_m2[run.strips].sum())
        row = self._row_at[node] if piece.leads_to == "crossing" else self._rains.nearest(road.point_at(piece.foot_m))
        slope_min = (
            self.network.inflows.slope_min[max(run.strips, key=self._loads_m2.__getitem__)] if run.strips else 0.0
        )
        tc_min = ditch_tc_min(slope_min, run.stretch.length_m, run.slopes[0])
        shedding_m2 = self._shedding_m2(piece, ground_m2, row, self._years)
        flow_m3s = self._rains.flow_m3s(row, self._years, tc_min, shedding_m2)
        lined = _lined(piece, flow_m3s, self._shape, self._linings)
        doubts = {
            FloodFlags.idf_extrapolated: not self._rains.rains[self._years][row].curve.covers(tc_min),
            FloodFlags.design_out_of_range: ground_m2 > MAX_AREA_KM2 * 1e6,
        }
        ditch = lined | Ditch(
            ditch_id=len(self.ditches) + 1,
            road_id=road.road_id,
            kind=piece.kind,
            side="left" if run.is_left else "right",
            start_m=piece.top_m,
            end_m=piece.foot_m,
            length_m=piece.length_m,
            slope=piece.slopes[0],
            leads_to=piece.leads_to,
            area_km2=(ground_m2 + piece.paved_m2) / 1e6,
            runoff_c=shedding_m2 / (ground_m2 + piece.paved_m2),
            tc_min=tc_min,
            return_period=self._years,
            flow_m3s=flow_m3s,
            flags=lined.flags | raised(doubts),
            geometry=_line(road, piece.top_m, piece.foot_m),
        )
        if piece.leads_to == "crossing":
            ditch |= Ditch(crossing_id=self._study.crossings[row].id)
            if self.network.inlet_left[node] == run.is_left:
                self._add_to_crossing(piece, row, tc_min)
        elif piece.leads_to == "sag":
            ditch |= Ditch(sag_id=self._add_to_sag(node, road, ditch).sag_id)
        self.ditches.append(ditch)

    def _shedding_m2(self, piece: DitchPiece, ground_m2: float, row: int, period: float) -> float:
        """Gives C times A, of the road and the ground together."""
        return PAVEMENT_C * piece.paved_m2 + (self._runoff_c[period][row] * ground_m2 if ground_m2 else 0)

    def _add_to_crossing(self, piece: DitchPiece, row: int, tc_min: float) -> None:
        crossing = self._study.crossings[row]
        flows_m3s = self.brought_m3s[crossing.id]
        if DRAINAGE_STEP in self._study.steps_done and not flows_m3s:
            return
        outside_m2 = self._loads_m2[self.roadway.outside_own_catchment(crossing, piece.run.strips)].sum()
        self.brought_m2[crossing.id] += outside_m2 + piece.paved_m2
        for period in flows_m3s:
            flows_m3s[period] += self._rains.flow_m3s(
                row, period, tc_min, self._shedding_m2(piece, outside_m2, row, period)
            )

    def _add_to_sag(self, node: int, road: Alignment, ditch: Ditch) -> Sag:
        chainage_m = or_nan(ditch.end_m)
        sag = self.sags.get(node) or Sag(
            sag_id=len(self.sags) + 1,
            road_id=road.road_id,
            chainage_m=chainage_m,
            station=road.station_at(chainage_m),
            area_km2=0.0,
            flow_m3s=0.0,
            geometry=shapely.Point(road.point_at(chainage_m)),
        )
        area_km2 = or_nan(sag.area_km2) + or_nan(ditch.area_km2)
        self.sags[node] = sag | Sag(area_km2=area_km2, flow_m3s=or_nan(sag.flow_m3s) + or_nan(ditch.flow_m3s))
        return self.sags[node]

    def warn(self, feedback: Feedback) -> None:
        if sags := [sag for node, sag in self.sags.items() if self._loads_m2[node] >= least_relief_m2(self._study)]:
            feedback.warn(
                f"{len(sags)} low point(s) of the ditches gather water and have no culvert, the first at station "
                f"{sags[0].station} of road {sags[0].road_id}. See the layer sag_points."
            )
        if hard := sum(bool(ditch.flags & {DitchFlags.deep_ditch, DitchFlags.no_lining}) for ditch in self.ditches):
            feedback.warn(
                f"{hard} of {len(self.ditches)} ditches run over {DEEP_M:g} m deep, or have no lining that stands. "
                "Widen them with --ditch-bed-m, or add crossings. See the layer ditches."
            )


def _lined(piece: DitchPiece, flow_m3s: float, shape: Trapezoid, linings: list[Lining]) -> Ditch:
    flags = {DitchFlags.flat_ditch: piece.slopes[0] < MIN_DITCH_SLOPE, DitchFlags.no_ditch_flow: isnan(flow_m3s)}
    if not flow_m3s > 0:
        return Ditch(flags=raised(flags))
    lined = line_ditch(shape, flow_m3s, *piece.slopes, linings)
    flags |= {DitchFlags.deep_ditch: lined.depth_m > DEEP_M, DitchFlags.no_lining: not lined.is_stable}
    return Ditch(
        depth_m=lined.depth_m,
        velocity_ms=lined.velocity_ms,
        shear_pa=lined.shear_pa,
        lining=lined.lining.name,
        flags=raised(flags),
    )


def _ground_c(study: Study, options: DitchOptions, rains: list[DesignRain]) -> list[float]:
    """Gives each crossing's Rational C under its rain. One that comes from the curve number grows with the rain."""
    if options.runoff_coefficient or not study.crossings:
        return [options.runoff_coefficient or nan] * len(rains)
    ia_ratio = study.info.number(MethodOptions.ia_ratio, otherwise=0.2)

    def runoff_c(crossing: Crossing, own: Overrides, rain: DesignRain) -> float:
        value = or_nan(crossing.floods.runoff_c)
        if own.given_c is None and FloodFlags.c_from_cn in crossing.flags:
            rain_mm = float(rain.curve.depth_mm(DAY_MIN))
            derived = Losses(or_nan(crossing.cover.cn), ia_ratio).runoff_mm(rain_mm) / rain_mm
            value = float(np.fmax(derived, or_nan(crossing.floods.least_c)))
        return SPACING_C if isnan(value) and DRAINAGE_STEP in study.steps_done else value

    return list(map(runoff_c, study.crossings, own_overrides(study, Overrides.given_c), rains))


def _line(road: Alignment, top_m: float, foot_m: float) -> shapely.LineString:
    low_m, high_m = sorted((top_m, foot_m)) if top_m != foot_m else (top_m - 1, top_m + 1)
    inner_m = road.chainage_m[(road.chainage_m > low_m) & (road.chainage_m < high_m)]
    points = road.point_at(np.r_[low_m, inner_m, high_m])
    return shapely.LineString(points if top_m <= foot_m else points[::-1])
