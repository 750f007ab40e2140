"""What an update has changed, in words."""

from math import isclose, isnan

from ..calculation import figure
from ..catalog.crossings import Position, Verdict
from ..catalog.culverts import SizedCulvert, Sizing
from ..catalog.flows import Floods
from ..catalog.quantities import Quantity
from ..catalog.records import Field, or_nan
from .crossing import Crossing
from .study import Study
from .units import Units

SAME_FLOW_SHARE = 0.005
OUTCOME_FIELDS: tuple[Field, ...] = (
    *(Position.name, Position.station, Position.road_id, Position.origin, Floods.q_design, Floods.q_method),
    *(Sizing.culvert, SizedCulvert.flow_m3s, SizedCulvert.failing, Verdict.flags, Verdict.flags_reviewed),
)


def changes_between(before: Study, after: Study) -> list[str]:
    """Gives one line for each crossing that came, went or differs. `before` needs only the OUTCOME_FIELDS."""
    units = after.presentation.units
    lines = []
    for crossing in after.crossings:
        if (was := before.by_id.get(crossing.id)) is None:
            size = units.size(crossing.culvert.culvert)
            words = ", ".join(filter(None, (crossing.place, _flow(crossing, units), size, _verdict(crossing))))
            lines.append(f"{_title(crossing)} is new: {words}.")
        elif differing := _differences(was, crossing, units):
            lines.append(f"{_title(crossing)}: {'; '.join(differing)}.")
    gone = [crossing for crossing in before.crossings if crossing.id not in after.by_id]
    return lines + [f"{_title(crossing)} is gone. It was at {crossing.place or 'no station'}." for crossing in gone]


def _title(crossing: Crossing) -> str:
    kind = "Relief culvert" if crossing.is_relief else "Crossing"
    return f"{kind} {crossing.id} ({crossing.name})" if crossing.name else f"{kind} {crossing.id}"


def _flow_m3s(crossing: Crossing) -> float:
    return or_nan(crossing.floods.q_design if crossing.culvert.flow_m3s is None else crossing.culvert.flow_m3s)


def _flow(crossing: Crossing, units: Units) -> str:
    flow = units.of(_flow_m3s(crossing), Quantity.FLOW)
    return "no flow" if isnan(flow) else f"{figure(flow)} {units.unit(Quantity.FLOW)}"


def _verdict(crossing: Crossing) -> str:
    if crossing.is_unusable:
        return "do not use"
    if any(culvert.failing for culvert in crossing.sizing.culverts):
        return "fails"
    return "check" if crossing.attention else "ok"


def _differences(was: Crossing, now: Crossing, units: Units) -> list[str]:
    pairs = {
        "name": (was.name or "none", now.name or "none"),
        "flow": (_flow(was, units), _flow(now, units)),
        "culvert": (units.size(was.sizing.culvert) or "none", units.size(now.sizing.culvert) or "none"),
        "verdict": (_verdict(was), _verdict(now)),
    }
    if isclose(_flow_m3s(was), _flow_m3s(now), rel_tol=SAME_FLOW_SHARE):
        del pairs["flow"]
    found = [f"{title} {old} → {new}" for title, (old, new) in pairs.items() if old != new]
    if new_flags := [flag.title for flag in now.attention if flag not in was.attention]:
        found.append(f"now to check: {', '.join(new_flags)}")
    return found
