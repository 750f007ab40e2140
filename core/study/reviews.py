"""Flags that an engineer has marked as reviewed. A review holds for as long as the values behind the flag do."""

from .. import text
from ..catalog import FLAGS, STEPS
from ..catalog.catchments import CATCHMENT_STEP, Catchment
from ..catalog.concentration_time import TIMING_STEP, Timing
from ..catalog.crossings import CROSSING_STEP, Position
from ..catalog.culverts import SizedCulvert
from ..catalog.curve_number import COVER_STEP, Cover
from ..catalog.decisions import APPLIED, REVIEWED, Decision
from ..catalog.drainage import DRAINAGE_STEP, Drainage
from ..catalog.flags import Flag, Weight
from ..catalog.flows import PEAK_STEP, Floods
from ..catalog.hydraulics import SIZING_STEP
from ..catalog.model import Step
from ..catalog.records import Field
from .crossing import Crossing

CHANGED_SHARE = 0.1
NOT_RAISED = "not used: the flag is not raised"
REOPENED = "not used: the values behind the flag have changed"
# The values behind a step's flags are its own, and those of the steps before it.
MAIN_VALUES: dict[Step, tuple[Field, ...]] = {
    CROSSING_STEP: (Position.area_km2, Position.skew_deg),
    CATCHMENT_STEP: (Catchment.area_low_km2, Catchment.area_high_km2),
    DRAINAGE_STEP: (Drainage.drained_km2,),
    COVER_STEP: (Cover.cn, Cover.cn_coverage),
    TIMING_STEP: (Timing.tc_min,),
    PEAK_STEP: (Floods.q_design,),
    SIZING_STEP: (
        SizedCulvert.culvert,
        SizedCulvert.flow_m3s,
        SizedCulvert.hw_d,
        SizedCulvert.outlet_velocity_ms,
        SizedCulvert.length_m,
        SizedCulvert.failing,
    ),
}


def review_name(code: str) -> str:
    return f"{REVIEWED}:{code}"


def reviewed_flag(decision: Decision) -> Flag | None:
    kind, _, code = decision.field.partition(":")
    return FLAGS.get(code) if kind == REVIEWED else None


def _values_behind(flag: Flag, crossing: Crossing) -> dict[str, str]:
    steps = list(STEPS.values())
    last = next(at for at, step in enumerate(steps) if flag in step.flags)
    values = {field.name: crossing[field] for step in steps[: last + 1] for field in MAIN_VALUES.get(step, ())}
    return {name: f"{value:.4g}" if isinstance(value, float) else text.plain(value) for name, value in values.items()}


def settled_review(review: Decision, flag: Flag, crossing: Crossing) -> Decision:
    """A new review notes the values, in its column `computed`. Later ones are held against them."""
    if flag not in crossing.flags:
        return review | Decision(status=NOT_RAISED)
    if flag.weight is Weight.STOP:
        return review | Decision(status="not used: a result that must not be used cannot be reviewed")
    now = _values_behind(flag, crossing)
    noted = review.computed or ", ".join(f"{name} = {value}" for name, value in now.items() if value)
    was = dict(part.partition(" = ")[::2] for part in noted.split(", "))
    holds = all(_is_alike(name, value, was.get(name, "")) for name, value in now.items())
    return review | Decision(computed=noted, status=APPLIED if holds else REOPENED)


def _is_alike(name: str, now: str, was: str) -> bool:
    try:
        slack = 5 if name == Position.skew_deg.name else CHANGED_SHARE * abs(float(was))
        return abs(float(now) - float(was)) <= slack
    except ValueError:
        return now == was
