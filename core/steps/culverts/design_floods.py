"""Which flood each culvert is sized for."""

from dataclasses import dataclass
from math import isnan, nan

from ...catalog.culverts import SizingOptions
from ...catalog.ditches import DitchFlows
from ...catalog.flows import Floods
from ...catalog.records import or_nan
from ...errors import InputError
from ...feedback import Feedback
from ...hydraulics.criteria import Criteria
from ...study.crossing import Crossing
from ...study.site import Site
from ...study.study import Study
from .criteria import class_years


@dataclass(frozen=True)
class DesignFloods:
    years: float  # NaN if the flow has no return period
    flow_m3s: float
    by_period: dict[float, float]  # those that are known


def design_floods(study: Study, options: SizingOptions, criteria: Criteria, feedback: Feedback) -> list[DesignFloods]:
    study.require(Floods.q_design, remedy="Run the peak-flows step first, or add it.")
    study.verify(Floods.q_design, Floods.return_period, Floods.design_m3s, DitchFlows.brought_m3s)
    adds_ditches = _adds_ditch_flow(study, options, feedback)
    periods = {*study.periods, *(crossing.floods.return_period for crossing in study.crossings)}
    found = []
    other_periods = set()
    for crossing, by_class in zip(
        study.crossings, class_years(study, options.road_class, criteria, feedback), strict=True
    ):
        decided = study.decisions.overrides(crossing.id)
        own_years = crossing.floods.return_period
        years = decided.return_period or (by_class if decided.q_design is None else None) or own_years
        if years and years not in periods:
            raise InputError(
                f"{study.label}: has no {years:g}-year flow, which a culvert needs. Run peak-flows with that among "
                "the --return-periods."
            )
        if years and own_years and years != own_years and not decided.return_period:
            other_periods.add(years)
        found.append(_floods_at(crossing, years, adds_ditches))
    if other_periods:
        feedback.warn(
            f"The road class sizes culverts for {', '.join(f'{years:g}' for years in sorted(other_periods))} years, "
            "but "
            "q_design and the report's working are for the design return period. Give that as --design-return-period "
            "to match."
        )
    return found


def _adds_ditch_flow(study: Study, options: SizingOptions, feedback: Feedback) -> bool:
    if not options.add_ditch_flow:
        return False
    if study.has(Site.balance):
        feedback.warn("--add-ditch-flow adds nothing, since the ditches' water is in the design flows already.")
        return False
    if not any(crossing.ditch_flows.brought_m3s for crossing in study.crossings):
        raise InputError(f"{study.label}: has no flows from ditches, which --add-ditch-flow needs. Run ditches first.")
    return True


def _floods_at(crossing: Crossing, years: float | None, adds_ditches: bool) -> DesignFloods:
    floods = crossing.floods
    flows_m3s = {period: or_nan(flow_m3s) for period, flow_m3s in floods.design_m3s.items()}
    if floods.return_period:
        flows_m3s[floods.return_period] = or_nan(floods.q_design)  # which may have been edited
    if adds_ditches:
        brought_m3s = crossing.ditch_flows.brought_m3s
        flows_m3s = {period: flow_m3s + or_nan(brought_m3s.get(period)) for period, flow_m3s in flows_m3s.items()}
    known = {period: flow_m3s for period, flow_m3s in flows_m3s.items() if not isnan(flow_m3s)}
    return DesignFloods(or_nan(years), known.get(years, nan) if years else or_nan(floods.q_design), known)
