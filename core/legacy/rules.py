"""The rules of version 0.1, which `--hydrology 0.1` selects, and how its results are recognised."""

from collections.abc import Callable, Mapping

from ..catalog.common import FIRST_RELEASE, HydrologyOptions
from ..catalog.model import Step
from ..rules import TODAY, Rules
from ..runoff.design_flow import DesignFlow, design_flows
from ..runoff.floods import Flood
from ..study.run_info import RunInfo
from .design_flow import first_design_flows

FIRST_RULES = Rules(
    burns_streams=True,
    removes_every_hump=True,
    finds_marked_sinks=False,
    finds_planned_roads=False,
    reads_tags=False,
    drains_road=False,
    roughness_from_cover=False,
    steep_ground_concentrates=False,
    reduces_rain_by_area=False,
    nested_storm_min=360.0,
    storm_sets_rain_type=False,
    has_rational_floor=False,
    wetlands_store=False,
    c_from_cover_class=False,
    tr55_holds_off_chart=False,
    usual_criteria=FIRST_RELEASE,
    crest_ends_at_dip=False,
    chooses_by_cost=False,
    cover_is_over_wall=False,
    has_riprap_basin=False,
    heeds_next_pond=False,
    joins_ponds=False,
    raised_road_keeps_sag=False,
)
FIRST_KERBY_N = "0.4"  # that version recorded its default, which today comes from the cover

DesignRule = Callable[[Mapping[float, Flood], float, str], dict[float, DesignFlow]]


def rules_of(hydrology: str) -> Rules:
    return FIRST_RULES if hydrology == FIRST_RELEASE else TODAY


def design_rule_of(hydrology: str) -> DesignRule:
    return first_design_flows if hydrology == FIRST_RELEASE else design_flows


def recorded_rules(info: RunInfo, step: Step) -> Rules:
    """Gives the rules that a step followed. Version 0.1 recorded none."""
    return rules_of(info.text(HydrologyOptions.hydrology, step) or FIRST_RELEASE)


def ran_in_first_release(info: RunInfo, step: Step) -> bool:
    """The step must be one that has the option `hydrology` today."""
    keys = info.keys_of(step)
    return bool(keys) and HydrologyOptions.hydrology.name not in keys


def reasons_to_keep_first_results(hydrology: str) -> list[str]:
    """Says why an update of results from version 0.1 keeps a copy of them."""
    reasons = ["These results are from version 0.1."]
    if hydrology != FIRST_RELEASE:
        reasons.append(
            "Its design flow could be too small, and was computed again by today's rule. To keep the old numbers, "
            f"update with --hydrology {FIRST_RELEASE}."
        )
    return reasons
