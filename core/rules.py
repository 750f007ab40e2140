"""The rules of practice that an earlier version followed differently. `legacy` alone sets them to anything else."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Rules:
    # Terrain
    burns_streams: bool = False  # mapped streams are deep trenches, whatever the ground does
    removes_every_hump: bool = False  # and not only the fills that dam a pond
    finds_marked_sinks: bool = True
    finds_planned_roads: bool = True
    reads_tags: bool = True  # of canals, tunnels and bridges
    drains_road: bool = True
    # Floods
    roughness_from_cover: bool = True
    steep_ground_concentrates: bool = True
    reduces_rain_by_area: bool = True
    nested_storm_min: float = 1440.0
    storm_sets_rain_type: bool = True
    has_rational_floor: bool = True
    wetlands_store: bool = True  # they have their soil's curve number, and lower the flow
    c_from_cover_class: bool = True  # a cover's class in TR-55 gives its least Rational C
    tr55_holds_off_chart: bool = True
    # Culverts
    usual_criteria: str = "road-guide"
    crest_ends_at_dip: bool = True
    chooses_by_cost: bool = True  # and not by size
    cover_is_over_wall: bool = True  # and not over the inside of the crown
    has_riprap_basin: bool = True
    heeds_next_pond: bool = True
    joins_ponds: bool = True  # of neighbouring culverts, along the road
    raised_road_keeps_sag: bool = True


TODAY = Rules()
