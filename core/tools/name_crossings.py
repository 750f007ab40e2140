"""`name-crossings`: a name for every crossing, in order along each road."""

import re
from collections import Counter
from functools import partial

from ..catalog.crossings import Position
from ..catalog.decisions import PLACING, Overrides
from ..catalog.revising import NameCrossings
from ..catalog.shown import ShownOptions
from ..errors import InputError
from ..steps.terrain.merging import along_the_roads
from ..study.decisions import Decisions
from ..study.finishing import presented
from ..study.study import Study
from .job import Job
from .update_study import update_study

# A slot is {n}, {n:02}, {station} or {road}. Other braces are refused, so that a pattern is never code.
SLOT = re.compile(r"\{(?:(station|road)|n(?::(0?\d)d?)?)\}")


def run(job: Job[NameCrossings]) -> None:
    pattern = job.options.pattern
    if re.search(r"[{}]", SLOT.sub("", pattern)):
        raise InputError(
            f"--pattern: {pattern!r} has braces that mean nothing. Use {{n}}, {{n:02}}, {{station}} or {{road}}."
        )
    update_study(job, decide=partial(_named, pattern))


def _named(pattern: str, study: Study) -> Decisions:
    if any(decision.field in PLACING for decision in study.pending):
        raise InputError(
            f"{study.label}: has crossings that were added, moved or deleted since its last update. Update it first."
        )
    decisions = study.decisions
    counts = Counter[str]()
    names: dict[str, int] = {}
    for crossing in along_the_roads(presented(study, ShownOptions({}))).crossings:
        series = crossing.position.road_id if "{road}" in pattern else ""
        counts[series] += 1
        name = _filled(pattern, counts[series], crossing.position)
        if names.setdefault(name, crossing.id) != crossing.id or not name:
            raise InputError(
                f"--pattern: {pattern!r} gives crossing {crossing.id} the name {name!r}, which is empty or is that of "
                "another. Put {n} in it."
            )
        decisions = decisions.with_decision("--pattern", crossing.id, Overrides.name.name, name)
    return decisions


def _filled(pattern: str, place: int, position: Position) -> str:
    words = {"station": position.station, "road": position.road_id}
    return SLOT.sub(lambda slot: words[slot[1]] if slot[1] else str(place).zfill(int(slot[2] or 0)), pattern).strip()
