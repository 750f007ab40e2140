"""What the culverts of an inventory pass."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count

import geopandas as gpd
import pandas as pd

from ... import text
from ...catalog.common import HydrologyOptions
from ...catalog.criteria import CHECKS, USED
from ...catalog.crossings import Position, Verdict
from ...catalog.culvert_sites import Ground
from ...catalog.culverts import CULVERTS, CURVES, CulvertHydraulics, CulvertWorks, RoutedFlood, SizedCulvert, Sizing
from ...catalog.decisions import Overrides
from ...catalog.flags import Flag
from ...catalog.flows import Floods
from ...catalog.hydraulics import SIZING_STEP, CheckCulverts
from ...catalog.parameters import Source
from ...catalog.records import CROSSING_ID, Field
from ...errors import present
from ...feedback import Feedback
from ...files.tables.inventory import Inventory
from ...hydraulics.barrel import MIN_BARREL_SLOPE
from ...legacy.rules import rules_of
from ...rules import Rules
from ...study.codec import as_column, frame_of, records_in
from ...study.crossing import Crossing
from ...study.decisions import Decisions
from ...study.overrides import own_overrides
from ...study.site import Site
from ...study.study import Study
from ...study.tables import Layers, by_crossing, layer_of
from .checker import Checker, KnownSite
from .criteria import criteria_entries, criteria_of
from .designing import OF_THE_STREAM
from .ground import CulvertGround, stored_profiles
from .performance import merged
from .routing import FloodRouting

# These describe a culvert that was sized, and do not hold for another on the same stream.
OF_THE_DESIGN = frozenset(SIZING_STEP.flags) - OF_THE_STREAM


@dataclass(frozen=True)
class CheckedInventory:
    layers: Layers  # the culverts are the user's table, with the results added
    culverts: list[SizedCulvert]  # one for each row
    study: Study  # for the report: these culverts in place of the study's, at their crossings only


def check_inventory(
    inventory: Inventory, study: Study | None, options: CheckCulverts, feedback: Feedback
) -> CheckedInventory:
    numbers = _numbers(inventory, must_join=study is not None)
    _warn_of_short_inlet_names(inventory, feedback)
    if study and (strangers := set(numbers) - study.by_id.keys()):
        feedback.warn(
            f"{options.culverts}: {len(strangers)} crossings are not in {study.label}, such as {min(strangers)}."
        )
    known = study or Study()
    rules = rules_of(known.info.text(HydrologyOptions.hydrology))
    criteria = criteria_of(options, rules, feedback)
    sites = _known_sites(known, options, rules)
    rows_at: dict[int, list[int]] = defaultdict(list)
    for row, number in enumerate(numbers):
        rows_at[number].append(row)
    is_routed = bool(options.route or options.hydrograph or options.storage)
    routing = FloodRouting(options, known, len(rows_at), feedback) if is_routed else None
    checker = Checker(inventory, options, criteria, routing)

    earlier_flags = _earlier_flags(inventory.frame)
    sizings = {}
    culverts: dict[int, SizedCulvert] = {}
    for done, (number, rows) in enumerate(rows_at.items()):
        if done % 100 == 0:
            feedback.progress(0.1 + 0.8 * done / len(rows_at), "Checking the culverts")
        sizing = checker.check(rows, sites.get(number) or KnownSite(Crossing(number)))
        for row, culvert in zip(rows, sizing.culverts, strict=True):
            culverts[row] = merged(culvert, SizedCulvert(flags=earlier_flags[row]))
        own = tuple(culverts[row] for row in rows)
        sizings[number] = sizing | Sizing(
            culverts=own, flags=frozenset[Flag]().union(*(culvert.flags for culvert in own))
        )
    if len(checker.refusals) == len(rows_at):
        raise checker.refusals[0]
    if refusals := checker.refusals:
        feedback.warn(f"{refusals[0]} {len(refusals)} crossing(s) were not computed for such a reason.")
    _warn_of_missing_levels(checker, options.culverts, feedback)

    in_order = [culverts[row] for row in range(len(numbers))]
    table = _with_results(inventory.frame, numbers, in_order, is_routed, options.culverts, feedback)
    shown = _as_study(sizings, table, study, str(options.culverts)).with_site(Site(criteria=criteria_entries(criteria)))
    layers = {
        CULVERTS.name: table,
        CURVES.name: layer_of(shown, Sizing.curve),
        CHECKS.name: layer_of(shown, Sizing.checks),
    }
    return CheckedInventory(layers | {USED.name: frame_of(USED, shown.site.criteria, None)}, in_order, shown)


def _known_sites(study: Study, options: CheckCulverts, rules: Rules) -> dict[int, KnownSite]:
    study.verify(Floods.q_design, Floods.return_period, Floods.design_m3s, *Ground.fields)
    profiles = stored_profiles(study)
    overrides = own_overrides(
        study, Overrides.bed_elev_m, Overrides.bed_slope, Overrides.crest_elev_m, Overrides.tailwater_n
    )
    sites = {}
    for crossing, own in zip(study.crossings, overrides, strict=True):
        ground = CulvertGround(crossing, own, profiles.get(crossing.position.road_id), rules)
        grade = ground.grade()
        sites[crossing.id] = KnownSite(
            crossing.with_parts(Sizing(flags=crossing.sizing.flags & OF_THE_STREAM)),
            ground.bed_elev_m,
            ground.bed_slope,
            None if grade.source == "assumed" else grade,
            ground.channel(own.tailwater_n or options.tailwater_n),
        )
    return sites


def _numbers(inventory: Inventory, must_join: bool) -> list[int]:
    """Whole numbers are kept. Names, and rows without one, are numbered."""
    table = inventory.table
    column = table.require(CROSSING_ID.name) if must_join else table.find(CROSSING_ID.name)
    names = [""] * len(table.rows) if column is None else [text.code(cell) for cell in table.cells(column)]
    numbers = {name: int(name) for name in names if name.isdecimal() and len(name) < 16}
    free = count(max(numbers.values(), default=0) + 1)
    for row, name in enumerate(names):
        if name and name not in numbers:
            if must_join:
                raise table.error(row, present(column), "is not a crossing's number. Correct it.")
            numbers[name] = next(free)
    return [numbers[name] if name else next(free) for name in names]


def _is_our_table(frame: pd.DataFrame) -> bool:
    is_ours = SizedCulvert.allowed_hw_d.name in frame or Position.outlet_gap_m.name in frame
    return is_ours and SizedCulvert.flags.name in frame


def _earlier_flags(frame: pd.DataFrame) -> list[frozenset[Flag]]:
    """A schedule or a crossing table brings the flags of its catchments and flows."""
    if not _is_our_table(frame):
        return [frozenset()] * len(frame)
    return [verdict.flags - OF_THE_DESIGN for verdict in records_in(Verdict, frame)]


def _without_earlier_results(frame: pd.DataFrame) -> pd.DataFrame:
    if not _is_our_table(frame):
        return frame
    is_schedule = SizedCulvert.allowed_hw_d.name in frame
    stale = (*CulvertHydraulics.fields, *CulvertWorks.fields, *RoutedFlood.fields) if is_schedule else Sizing.fields
    return frame.drop(
        columns=[field.name for field in (*stale, SizedCulvert.reason, SizedCulvert.flags)], errors="ignore"
    )


def _with_results(
    frame: pd.DataFrame,
    numbers: list[int],
    culverts: list[SizedCulvert],
    is_routed: bool,
    source: Source,
    feedback: Feedback,
) -> pd.DataFrame:
    """Gives the user's columns, then the results. A column of the user's with a result's name becomes `in_<name>`."""
    frame = _without_earlier_results(frame)
    by_key = {text.key(name): name for name in frame.columns}
    results = {}
    # These two replace the user's columns of the same meaning, unless the user's numbers are names.
    used: dict[Field, Sequence[object]] = {
        SizedCulvert.flow_m3s: [culvert.flow_m3s for culvert in culverts],
        CROSSING_ID: numbers,
    }
    for field, values in used.items():
        own = by_key.get(text.key(field.name))
        if own is None or (field is CROSSING_ID and not all(map(_is_number_or_blank, frame[own]))):
            results[field.name] = as_column(field, values)
        else:
            frame = frame.rename(columns={own: field.name}).assign(**{field.name: as_column(field, values)})
    routed = RoutedFlood.fields if is_routed else ()
    reason = [SizedCulvert.reason] if any(culvert.reason for culvert in culverts) else []
    for field in (*CulvertHydraulics.fields, *routed, *reason, SizedCulvert.flags):
        results[field.name] = as_column(field, [culvert[field] for culvert in culverts])
    for own in filter(None, (by_key.get(text.key(name)) for name in results)):
        new_name = f"in_{own}"
        while text.key(new_name) in by_key:
            new_name = f"in_{new_name}"
        frame = frame.rename(columns={own: new_name})
        feedback.warn(f"{source}: the field {own} has the name of a result. It is now {new_name}.")
    return frame.assign(**results)


def _is_number_or_blank(cell: object) -> bool:
    return text.code(cell).isdecimal() or text.is_blank(cell)


def _as_study(sizings: Mapping[int, Sizing], table: pd.DataFrame, study: Study | None, label: str) -> Study:
    if study:
        known = [crossing for crossing in study.crossings if crossing.id in sizings]
        crossings = [*known, *(Crossing(number) for number in sizings if number not in study.by_id)]
        site = study.site.without([Site.balance, Site.ditches, Site.sags, Site.open_streams])
        study = replace(study, site=site, label=label, decisions=Decisions())
    else:
        first_rows = by_crossing(table)
        if Position.name.name not in first_rows and "in_crossing_id" in first_rows:  # the owner's own, such as C-12
            first_rows = first_rows.assign(name=first_rows["in_crossing_id"])
        crossings = [
            Crossing(number, Position(name=row.name, road_id=row.road_id, station=row.station, geometry=row.geometry))
            for number, row in zip(first_rows.index.tolist(), records_in(Position, first_rows), strict=True)
        ]
        study = Study(label=label, crs=table.crs if isinstance(table, gpd.GeoDataFrame) else None)
    return study.with_crossings(crossing.with_parts(sizings[crossing.id]) for crossing in crossings)


def _warn_of_short_inlet_names(inventory: Inventory, feedback: Feedback) -> None:
    """`headwall` alone is the name of a corrugated pipe's inlet, which a concrete pipe's owner would not guess."""
    if (column := inventory.table.find(SizedCulvert.inlet.name)) is None:
        return
    for cell, opening in zip(inventory.table.cells(column), inventory.openings, strict=True):
        if opening and text.key(cell) == text.key(opening.inlet.edge):
            feedback.warn(
                f"{inventory.table.source}: the inlet {text.plain(cell)!r} was taken as {opening.inlet.name!r}, whose "
                f"usual n is {opening.inlet.manning_n:g}. For another material, give its SWMM code."
            )


def _warn_of_missing_levels(checker: Checker, source: Source, feedback: Feedback) -> None:
    if rows := checker.on_own_datum:
        unsloped = sum(checker.inventory.rows[row].slope_pct is None for row in rows)
        slopes = f" {unsloped} have no slope_pct either, and were laid at {MIN_BARREL_SLOPE:.1%}." if unsloped else ""
        feedback.warn(
            f"{source}: {len(rows)} culverts have no inverts, so their levels are heights above the inlet.{slopes}"
        )
    if rows := checker.without_datum:
        feedback.warn(
            f"{source}: {len(rows)} culverts have no inverts to set against their crossing's other levels, and were "
            "not computed. Give an invert, or crown_cover_m in place of crest_elev_m."
        )
