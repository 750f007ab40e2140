"""One decision as an engineer asks for it: by a crossing's number or name, a field and a value."""

from .. import text
from ..catalog import FLAGS, gravest_first
from ..catalog.decisions import ADDED, MOVED, REMOVED, REVIEWED, SIZE_PARTS, Overrides
from ..catalog.flags import Flag, Weight
from ..catalog.messages import Change, NewDecision
from ..errors import InputError, present
from .decisions import Decisions
from .reviews import review_name
from .study import Study


def crossing_number(study: Study, wanted: str) -> int:
    """Finds a crossing by its number or its name. `#4` is always the number, for where another is named 4."""
    wanted = wanted.strip()
    names = {crossing.id: crossing.name for crossing in study.crossings}
    names |= {decision.crossing_id: decision.value for decision in study.decisions.of(Overrides.name.name)}
    named = [number for number, name in names.items() if text.plain(name).casefold() == text.plain(wanted).casefold()]
    digits = wanted.removeprefix("#")
    if digits.isdecimal() and int(digits) in study.by_id.keys() | study.decisions.numbers:
        if digits == wanted and named and named != [int(digits)]:
            raise InputError(
                f"{study.label}: {wanted} is one crossing's number, and the name of crossing {named[0]}. Give "
                f'"#{wanted}" or "#{named[0]}".'
            )
        return int(digits)
    if len(named) != 1:
        raise InputError(f"{study.label}: has {len(named) or 'no'} crossings called {wanted!r}. Give one's number.")
    return named[0]


def decisions_after(study: Study, new: NewDecision, takes_back: bool) -> Decisions:
    """Without a value, and unless it takes the decision back, it only changes the note."""
    decisions = study.decisions
    number = new.crossing
    if number is None:
        if new.field != ADDED or takes_back:
            raise InputError("--crossing is missing. Give the crossing's number or name.")
        number = max([study.register.last_number, *study.by_id, *decisions.numbers]) + 1
    name = (
        review_name(_flag_to_review(study, number, new.value, takes_back).code) if new.field == REVIEWED else new.field
    )
    earlier = decisions.get(number, name)
    if takes_back:
        if earlier is None:
            raise InputError(f"{study.label}, crossing {number}: has no decision on {name} to take back.")
        return decisions.without(number, name)
    if new.field == REVIEWED:  # it is for the values as they are now
        return decisions.with_decision("--value", number, name, "yes", new.note).with_computed(number, name, "")

    value = new.value or (earlier.value if earlier else "yes" if name == REMOVED else None)
    if value is None:
        raise InputError("--value is missing. Give it, or --take-back.")
    if name == Overrides.culvert.name:
        decisions = decisions.without(number, *SIZE_PARTS)
    is_found_crossing = name == ADDED and new.crossing is not None and earlier is None
    return decisions.with_decision("--value", number, MOVED if is_found_crossing else name, value, new.note)


def _flag_to_review(study: Study, number: int, wanted: str | None, takes_back: bool) -> Flag:
    raised_here = gravest_first(study.by_id[number].flags) if number in study.by_id else []
    open_flags = [flag for flag in (FLAGS.values() if takes_back else raised_here) if flag.code in FLAGS]
    flag = next((flag for flag in open_flags if text.key(wanted or "") in map(text.key, (flag.code, flag.title))), None)
    if flag is None:
        codes = ", ".join(flag.code for flag in raised_here if not flag.routine) or "none"
        raise InputError(f"--value: crossing {number} has no flag {wanted or ''!r}. Its flags to check are: {codes}.")
    if flag.weight is Weight.STOP and not takes_back:
        raise InputError(
            f"--value: {flag.code} means that the result must not be used, so no review can close it. {flag.remedy}"
        )
    return flag


def decisions_after_change(change: Change, study: Study) -> Decisions:
    """Makes the decisions that the panel asks for."""
    decisions = decisions_after(study, change.decide, change.decide.value is None) if change.decide else study.decisions
    for row in change.decisions:
        number = present(row.crossing)
        if row.value is None:
            decisions = decisions.without(number, row.field)
        else:
            decisions = decisions.with_decision(study.label, number, row.field, row.value, row.note)
    return decisions
