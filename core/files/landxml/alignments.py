"""Alignments, with their stations and grade lines. Chainage is the design's internal station."""

from dataclasses import replace

import numpy as np
from pyproj import CRS

from ...catalog.parameters import Source
from ...catchments.alignments import Alignment, Design, position_at
from ...catchments.grade_line import GradeError, GradeLine, Intersection
from ...catchments.stationing import Equation, Stationing
from ...errors import InputError
from ...feedback import Feedback
from ..choosing import chosen, listed
from ..xml_tree import Node
from .document import Document, is_foot, open_document
from .plan import MISFIT_M, MOST_VERTICES, PlanReader

MOST_EQUATIONS, MOST_INTERSECTIONS = 1000, 10_000


def read_designs(
    source: Source, wanted: str | None, remedy: str, feedback: Feedback, needs_grade: bool = True
) -> tuple[list[Alignment], CRS]:
    """In the design's own coordinate system. `remedy` says how to name that.

    Unless it `needs_grade`, a faulty grade line is left out.
    """
    document = open_document(source, ("Surfaces",))
    reader, roads = PlanReader(document), list[Alignment]()
    for name, node, profile in _choose(document, wanted):
        roads.append(_alignment(reader, name, node, profile, feedback, needs_grade))
        if sum(len(road.xy) for road in roads) > MOST_VERTICES:
            raise InputError(f"{source}: its alignments are too long together. Choose fewer with --alignment.")
    crs, factor = document.placing(remedy, feedback)
    return [replace(road, xy=road.xy * factor) for road in roads], crs


def alignment_names(source: Source) -> list[str]:
    """Each with its grade lines, where it has several."""
    names = []
    for name, node in _by_name(list(open_document(source, ("Surfaces",)).root.below("Alignment"))).items():
        profiles = _by_name(list(node.below("ProfAlign")))
        names += [f"{name}/{each}" for each in profiles] if len(profiles) > 1 else [name]
    return names


def _by_name(nodes: list[Node]) -> dict[str, Node]:
    found: dict[str, Node] = {}
    for number, node in enumerate(nodes, 1):
        name = node.get("name") or str(number)
        found[f"{name} ({number})" if name in found else name] = node
    return found


def _choose(document: Document, wanted: str | None) -> list[tuple[str, Node, Node | None]]:
    source, alignments = document.source, _by_name(list(document.root.below("Alignment")))
    if not alignments:
        raise InputError(f"{source}: holds no alignment. Export the centre line with it. A surface goes in --dem.")
    if wanted is None and len(alignments) > 1:
        if not any(next(node.below("Start"), None) for node in alignments.values()):
            PlanReader(document).read(*next(iter(alignments.items()))[::-1])  # choosing would not help: say why
        raise InputError(f"{source}: holds the alignments {listed(alignments)}. Name one or more with --alignment.")
    profiles = {name: _by_name(list(node.below("ProfAlign"))) for name, node in alignments.items()}
    pairs = {f"{name}/{each}": (name, node) for name in alignments for each, node in profiles[name].items()}
    names = chosen(wanted or "*", list(alignments), source, "alignment", list(pairs))
    named = dict(pairs[name] for name in names if name not in alignments)
    found = []
    for name in dict.fromkeys(each if each in alignments else pairs[each][0] for each in names):
        if name not in named and len(profiles[name]) > 1:
            raise InputError(
                f"{source}: the alignment {name} has the grade lines {listed(profiles[name])}. Name the road's own, "
                f'as in --alignment "{name}/{next(iter(profiles[name]))}".'
            )
        found.append((name, alignments[name], named.get(name) or next(iter(profiles[name].values()), None)))
    return found


def _alignment(
    reader: PlanReader, name: str, node: Node, profile: Node | None, feedback: Feedback, needs_grade: bool
) -> Alignment:
    document, place = reader.document, f"the alignment {name}"
    along_m, xy = reader.read(node, name)
    stated_m = document.length_m(node, "length", place)
    if stated_m and abs(stated_m - along_m[-1]) > MISFIT_M:
        feedback.warn(
            f"{document.source}: {place} states a length of {stated_m:,.3f} m, but its elements sum to "
            f"{along_m[-1]:,.3f} m. The elements were used. Check that none is missing."
        )
    plan_m = along_m + (document.length_m(node, "staStart", place) or 0)
    try:
        grade = _grade(document, profile, name) if profile and profile.children else None
    except InputError as error:
        if needs_grade:
            raise InputError(f"{error} To use only its plan, give --profile or --road-z-unit ignore.") from None
        feedback.warn(f"{error} That grade line was not used.")
        grade = None
    chainage_m = np.union1d(plan_m, np.clip(grade.chainages(), plan_m[0], plan_m[-1]) if grade else [])
    chainage_m = chainage_m[np.append(np.diff(chainage_m) > 1e-4, True)]
    heights_m = grade.levels_at(chainage_m) if grade else np.full(len(chainage_m), np.nan)
    bare_m = np.diff(chainage_m)[np.isnan(np.diff(heights_m))].sum()
    if grade and bare_m > 1:
        feedback.warn(f"{document.source}: {bare_m:,.0f} m of {place} lie beyond its grade line, and have no level.")
    design = Design(_stationing(document, node, place, plan_m[0]), grade)
    classes = np.full(len(chainage_m), "", object)
    return Alignment(name, position_at(plan_m, xy, chainage_m), chainage_m, heights_m, classes, design=design)


def _stationing(document: Document, alignment: Node, place: str, start_m: float) -> Stationing:
    nodes, place = list(alignment.below("StaEquation")), f"a station equation of {place}"
    if len(nodes) > MOST_EQUATIONS:
        raise document.error(place, f"is one of over {MOST_EQUATIONS:,}", "Export the road in parts.")
    stationing = Stationing((), document.unit_m if is_foot(document.unit_m) else None)
    for node in sorted(nodes, key=lambda each: document.length_m(each, "staInternal", place) or 0):
        at_m, back_m = (document.length_m(node, name, place) for name in ("staInternal", "staBack"))
        if back_m is not None:
            last = stationing.equations[-1] if stationing.equations else Equation(0, 0)
            implied_m = last.chainage_m + last.direction * (back_m - last.ahead_m)
            # Some programs count the internal station from the alignment's start.
            if at_m is not None and min(abs(at_m - implied_m), abs(at_m + start_m - implied_m)) > MISFIT_M:
                raise document.error(place, "has a back station that does not fit its internal station")
            at_m = implied_m
        if at_m is None or (stationing.equations and at_m < stationing.equations[-1].chainage_m):
            raise document.error(place, "has no place after the one before it")
        direction = -1 if node.get("staIncrement") == "decreasing" else 1
        equation = Equation(at_m, document.required_m(node, "staAhead", place), direction)
        stationing = replace(stationing, equations=(*stationing.equations, equation))
    return stationing


def _grade(document: Document, profile: Node, name: str) -> GradeLine:
    def place(index: int) -> str:
        return f"point {index + 1} of the grade line of {name}"

    if len(profile.children) > MOST_INTERSECTIONS:
        raise document.error(f"the grade line of {name}", f"has over {MOST_INTERSECTIONS:,} points", "Thin them.")
    try:
        return GradeLine.through(_intersection(document, node, place(at)) for at, node in enumerate(profile.children))
    except GradeError as error:
        raise InputError(f"{document.source}: {place(error.index)} {error}") from None


def _intersection(document: Document, node: Node, place: str) -> Intersection:
    values = document.numbers(node.text, place)
    if len(values) != 2 or node.tag not in ("PVI", "ParaCurve", "UnsymParaCurve", "CircCurve"):
        raise document.error(place, f"({node.tag}) is no station and level")
    at = values[0] * document.unit_m, values[1] * document.height_unit_m + document.height_shift_m
    if node.tag == "PVI":
        return Intersection(*at)
    if node.tag == "UnsymParaCurve":
        return Intersection(*at, *(document.required_m(node, name, place) for name in ("lengthIn", "lengthOut")))
    if node.tag == "CircCurve" and (radius_m := document.length_m(node, "radius", place)):
        return Intersection(*at, radius_m=radius_m)
    half_m = document.required_m(node, "length", place) / 2
    return Intersection(*at, half_m, half_m)
