"""The tables that list all crossings: schedule, flows, pass or fail, and risk."""

from collections.abc import Sequence
from dataclasses import replace
from math import isnan
from typing import NamedTuple

from markupsafe import Markup

from ..calculation import figure, fixed
from ..catalog.concentration_time import Timing
from ..catalog.criteria import Checks, CriterionCheck
from ..catalog.crossings import Position
from ..catalog.culverts import SizedCulvert
from ..catalog.curve_number import Cover
from ..catalog.decisions import Override, Overrides
from ..catalog.drainage import Drainage
from ..catalog.flows import Floods
from ..catalog.records import Field, or_nan
from ..study.crossing import Crossing
from ..study.study import Study
from .calculations.floods import METHOD_NAMES
from .content import Table
from .formatting import MISSING, faults, formats_of
from .markup import TYPED, crossing_links, failing, footmark, joined, link, unbroken, users
from .summaries import check_notes, marked, overtopping, verdict

SHORT_METHOD_NAMES = METHOD_NAMES | {"scs": "SCS", "typed": "Typed"}
SHOWN_CRITERIA = {
    Checks.headwater: "HW/D",
    Checks.freeboard: "Free-board",
    Checks.check_flood: "In check flood",
    Checks.cover: "Cover",
    Checks.max_velocity: "Outflow",
    Checks.slope: "Slope",
}
GRADE_MARKS = {
    "assumed": ("A", "The road's level is assumed, so the true barrel may be several times as long."),
    "raised": ("R", "The road is raised above the level that was given."),
}


class Shown(NamedTuple):
    """A column of numbers."""

    title: str
    field: Field
    decided_as: Override | None = None
    decimals: int | None = None

    def heading(self, study: Study) -> str:
        return formats_of(study).labelled(self.title, self.field.quantity)

    def cell(self, study: Study, crossing: Crossing, culvert: SizedCulvert | None = None) -> Markup:
        shown = formats_of(study).cell(culvert or crossing, self.field, self.decimals)
        return marked(study, crossing, self.decided_as, shown)


def listed(study: Study, headings: list[str], texts: list[int], rows: Sequence[tuple[Crossing, list[str]]]) -> Table:
    """Adds each crossing's number, and its name, road and station where they tell it from others."""
    used = {}
    for title, field, least in (
        ("Name", Position.name, 1),
        ("Road", Position.road_id, 2),
        ("Station", Position.station, 1),
    ):
        if len({crossing[field] for crossing in study.crossings} - {""}) >= least:
            used[title] = field
    cells = [
        [crossing_links([crossing.id]), *(users(crossing[field]) for field in used.values()), *rest]
        for crossing, rest in rows
    ]
    lefts = [at for at, field in enumerate(used.values(), 1) if field is not Position.station]
    return Table(["No.", *used, *headings], cells, lefts + [1 + len(used) + at for at in texts])


def _axes(study: Study) -> list[str]:
    if study.crs is None or not study.has_points:
        return []
    unit = study.crs.axis_info[0].unit_name.replace("metre", "m")
    return ["Longitude", "Latitude"] if study.crs.is_geographic else [f"Easting ({unit})", f"Northing ({unit})"]


def _coordinates(study: Study, crossing: Crossing) -> list[str]:
    if not crossing.point:
        return [MISSING] * len(_axes(study))
    decimals = 6 if study.map_crs.is_geographic else 1
    return [fixed(axis, decimals) for axis in crossing.point.centroid.coords[0][:2]]


def schedule(study: Study) -> Table:
    columns = (
        Shown("Length", SizedCulvert.length_m, Overrides.length_m, 1),
        Shown("Inlet invert", SizedCulvert.inlet_invert_m, Overrides.inlet_invert_m),
        Shown("Outlet invert", SizedCulvert.outlet_invert_m, Overrides.outlet_invert_m),
        Shown("Road level", SizedCulvert.crest_elev_m, Overrides.crest_elev_m),
    )

    def row(crossing: Crossing, culvert: SizedCulvert) -> list[str]:
        cells = [column.cell(study, crossing, culvert) for column in columns]
        if culvert.grade_from in GRADE_MARKS:
            for at in (0, -1):  # the length rests on the road's level
                if not cells[at].endswith(TYPED):
                    cells[at] += footmark(GRADE_MARKS[culvert.grade_from][0])
        size = unbroken(formats_of(study).value(culvert, SizedCulvert.culvert))
        decided_size = marked(study, crossing, Overrides.culvert, size)
        return [*_coordinates(study, crossing), decided_size, *cells, culvert.protection or MISSING]

    axes = _axes(study)
    rows = [(crossing, row(crossing, culvert)) for crossing in study.crossings for culvert in crossing.sizing.culverts]
    headings = [*axes, "Culvert", *(column.heading(study) for column in columns), "Outlet"]
    sources = {crossing.culvert.grade_from for crossing in study.crossings}
    key = ["A pipe's size is barrels × diameter; any other is span × rise."]
    key += [footmark(mark) + f" {words}" for source, (mark, words) in GRADE_MARKS.items() if source in sources]
    if study.decisions:
        key.append(TYPED + " marks a value that was typed: see " + link("decisions", "Decisions") + ".")
    return replace(listed(study, headings, [len(axes), len(headings) - 1], rows), notes=[joined(key)])


def flow_table(study: Study) -> Table:
    is_drained = study.has(Drainage.drained_km2)
    columns = (
        Shown("Area drained", Drainage.drained_km2 if is_drained else Position.area_km2, Overrides.area_km2),
        Shown("Curve number", Cover.cn, Overrides.cn, 1),
        Shown("Tc", Timing.tc_min, Overrides.tc_min),
        Shown("Flood of", Floods.return_period, Overrides.return_period),
        Shown("Design flow", Floods.q_design, Overrides.q_design),
        Shown("Lowest method", Floods.q_low),
        Shown("Highest method", Floods.q_high),
    )
    rows = []
    for crossing in study.crossings:
        method = crossing.floods.q_method
        cells = [column.cell(study, crossing) for column in columns]
        kind = "Relief" if crossing.is_relief else "Stream"
        rows.append((crossing, [kind, *cells, SHORT_METHOD_NAMES.get(method, method)]))
    headings = ["Kind", *(column.heading(study) for column in columns), "Governs"]
    return listed(study, headings, [0, len(headings) - 1], rows)


def pass_or_fail(study: Study) -> Table | None:
    if not any(crossing.sizing.checks for crossing in study.crossings):
        return None
    formats = formats_of(study)
    columns = (
        Shown("Flood of", SizedCulvert.return_period, Overrides.return_period),
        Shown("Flow", SizedCulvert.flow_m3s),
    )
    rows = []
    for crossing in study.crossings:
        # Of several barrels, one that fails stands for all.
        checks = {check.rule: check for check in sorted(crossing.sizing.checks, key=lambda check: not check.passes)}
        cells: list[str] = [column.cell(study, crossing) for column in columns]
        for criterion in SHOWN_CRITERIA:
            check = checks.get(criterion.code, CriterionCheck())
            shown = formats.number(check.value, criterion.quantity)
            cells.append(failing(shown) if check.passes == 0 else shown)
        failed = faults(";".join(code for code, check in checks.items() if not check.passes))
        reason = failed if checks else formats.value(crossing, SizedCulvert.culvert)
        rows.append((crossing, [*cells, overtopping(crossing.culvert), joined([verdict(crossing), reason])]))
    headings = [column.heading(study) for column in columns]
    headings += [formats.labelled(title, criterion.quantity) for criterion, title in SHOWN_CRITERIA.items()]
    headings += ["Overtops at (years)", "All criteria"]
    return replace(listed(study, headings, [len(headings) - 1], rows), notes=check_notes(study, study.crossings))


def _load(crossing: Crossing) -> float:
    """Gives the flow over the capacity."""
    return or_nan(crossing.culvert.flow_m3s) / max(or_nan(crossing.culvert.capacity_m3s), 1e-9)


def by_risk(study: Study) -> list[Crossing]:
    """Lists those that the flood overtops, then the others, each by flow over capacity. The unknown come last."""
    known = [crossing for crossing in study.crossings if not isnan(_load(crossing))]
    unknown = [crossing for crossing in study.crossings if isnan(_load(crossing))]
    return sorted(known, key=lambda crossing: (not crossing.culvert.road_m3s, -_load(crossing))) + unknown


def risks(study: Study) -> Table:
    formats = formats_of(study)
    columns = (
        Shown("Flow", SizedCulvert.flow_m3s),
        Shown("Capacity", SizedCulvert.capacity_m3s),
        Shown("Over the road", SizedCulvert.road_m3s),
    )
    rows = []
    for crossing in by_risk(study):
        sizes = " + ".join(formats.value(culvert, SizedCulvert.culvert) for culvert in crossing.sizing.culverts)
        load = "over 99" if _load(crossing) > 99 else fixed(_load(crossing), 2)
        years = [figure(crossing.culvert.passes_years), overtopping(crossing.culvert)]
        cells = [column.cell(study, crossing) for column in columns]
        rows.append((crossing, [sizes, *cells, load, *years, verdict(crossing)]))
    headings = ["Culvert", *(column.heading(study) for column in columns)]
    headings += ["Flow over capacity", "Passes (years)", "Overtops at (years)", "Criteria"]
    return listed(study, headings, [0, len(headings) - 1], rows)
