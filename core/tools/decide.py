"""`decide`: one decision, and an update."""

from functools import partial

from .. import text
from ..catalog.decisions import ADDED, MOVED, REMOVED, SIZE_PARTS, Overrides
from ..catalog.revising import Decide
from ..errors import InputError
from ..study.decisions import Decisions
from ..study.study import Study
from .job import Job
from .update_study import update_study


def _number(study: Study, options: Decide) -> int:
    known = study.by_id.keys() | study.decisions.numbers
    if options.crossing is None:
        if options.field != ADDED or options.take_back:
            raise InputError("--crossing is missing. Give the crossing's number or name.")
        return max([study.register.last_number, *known]) + 1
    wanted = options.crossing.strip()
    if wanted.isdecimal() and int(wanted) in known:
        return int(wanted)
    names = {crossing.id: crossing.name for crossing in study.crossings}
    names |= {decision.crossing_id: decision.value for decision in study.decisions.of(Overrides.name.name)}
    named = [number for number, name in names.items() if text.plain(name).casefold() == text.plain(wanted).casefold()]
    if len(named) != 1:
        raise InputError(f"{study.label}: has {len(named) or 'no'} crossings called {wanted!r}. Give one's number.")
    return named[0]


def decisions_after(options: Decide, study: Study) -> Decisions:
    number = _number(study, options)
    decisions = study.decisions
    earlier = decisions.get(number, options.field)
    if options.take_back:
        if earlier is None:
            raise InputError(f"{study.label}, crossing {number}: has no decision on {options.field} to take back.")
        return decisions.without(number, options.field)
    value = options.value or (earlier.value if earlier else "yes" if options.field == REMOVED else None)
    if value is None:
        raise InputError("--value is missing. Give it, or --take-back.")
    if options.field == Overrides.culvert.name:
        decisions = decisions.without(number, *SIZE_PARTS)
    is_found_crossing = options.field == ADDED and options.crossing is not None and earlier is None
    return decisions.with_decision(
        "--value", number, MOVED if is_found_crossing else options.field, value, options.note
    )


def run(job: Job[Decide]) -> None:
    update_study(job, job.options.study, decide=partial(decisions_after, job.options))
