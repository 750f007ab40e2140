"""The one list of stages. A run, an update, a single step and a clicked point are all slices of it."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from ..catalog.catchments import CATCHMENT_STEP
from ..catalog.concentration_time import TIMING_STEP, TcOptions
from ..catalog.crossings import CROSSING_STEP
from ..catalog.culvert_sites import GROUND_STEP
from ..catalog.culverts import SizingOptions
from ..catalog.curve_number import COVER_STEP, CoverOptions
from ..catalog.ditches import DITCH_STEP, DitchOptions
from ..catalog.drainage import DRAINAGE_STEP
from ..catalog.flows import HYDROGRAPH_STEP, PEAK_STEP
from ..catalog.hydraulics import SIZING_STEP
from ..catalog.model import Step
from ..catalog.options import Options
from ..catalog.parameters import Source
from ..catalog.study import DrainageOptions, StepOptions, StudyFlowOptions, TerrainOptions
from ..feedback import Feedback
from ..study.crossing import Crossing
from ..study.decisions import Decisions
from ..study.study import Study
from . import concentration_time, curve_number
from .context import Context, Purpose
from .culverts import sizing
from .ditches import draining
from .ditches import flows as ditch_flows
from .flows import stage as floods
from .inherited_options import FOLLOWING, followed
from .terrain import stage as terrain
from .terrain.routed_site import RoutedSite

Inputs = TypeVar("Inputs")


def _nothing(context: Context) -> None:
    return None


@dataclass(frozen=True, eq=False)
class Stage(Generic[Inputs]):
    """These steps are run together. Each stage rests on all before it."""

    title: str
    steps: tuple[Step, ...]
    reads: type[Options]
    read: Callable[[Context], Inputs]  # what is quick to read, so that a mistake in it does not wait for the routing
    compute: Callable[[Study, Inputs, Context], Study]
    effort: float  # its share of a whole run's time

    def input_files(self, options: Options) -> dict[str, Source]:
        values = self.reads.with_defaults(options).values
        return {name: value for name, value in values.items() if isinstance(value, Source)}


TERRAIN = Stage(
    "catchments", (CROSSING_STEP, CATCHMENT_STEP, GROUND_STEP), TerrainOptions, terrain.read, terrain.compute, 0.55
)
DRAINAGE = Stage("drained areas", (DRAINAGE_STEP,), DrainageOptions, _nothing, draining.compute, 0.05)
COVER = Stage("curve numbers", (COVER_STEP,), CoverOptions, curve_number.read, curve_number.compute, 0.1)
TIMING = Stage(
    "times of concentration", (TIMING_STEP,), TcOptions, concentration_time.read, concentration_time.compute, 0.01
)
FLOWS = Stage("flows", (PEAK_STEP, HYDROGRAPH_STEP), StudyFlowOptions, floods.read, floods.compute, 0.14)
DITCH_FLOWS = Stage("ditches", (DITCH_STEP,), DitchOptions, _nothing, ditch_flows.compute, 0.01)
SIZING = Stage("culverts", (SIZING_STEP,), SizingOptions, sizing.read, sizing.compute, 0.05)
STAGES: tuple[Stage[Any], ...] = (TERRAIN, DRAINAGE, COVER, TIMING, FLOWS, DITCH_FLOWS, SIZING)


@dataclass(frozen=True)
class EarlierResults:
    """Results that differ from those being computed only by the engineer's decisions."""

    study: Study
    decisions: Decisions  # with which they were computed
    stages: Collection[Stage]  # nothing else has changed for these

    def reusable(self, stage: Stage, study: Study) -> dict[int, Crossing]:
        """Finds the crossings whose decisions, and whose results before this stage, are as they were."""
        if stage not in self.stages:
            return {}
        records = [step.record for before in STAGES[: STAGES.index(stage)] for step in before.steps]

        def values(decisions: Decisions, number: int) -> dict[str, str]:
            return {name: decision.value for name, decision in decisions.at(number).items()}

        def is_unchanged(now: Crossing, was: Crossing) -> bool:
            is_decided_alike = values(study.decisions, now.id) == values(self.decisions, now.id)
            return is_decided_alike and all(now.part(record).is_same_result(was.part(record)) for record in records)

        pairs = ((crossing, self.study.by_id.get(crossing.id)) for crossing in study.crossings)
        return {now.id: was for now, was in pairs if was and is_unchanged(now, was)}


class Computed(NamedTuple):
    study: Study
    warnings: Mapping[Stage, list[str]]


def run_steps(
    study: Study,
    steps: Iterable[Step],
    options: StepOptions,
    purpose: Purpose,
    feedback: Feedback,
    earlier: EarlierResults | None = None,
    routed: RoutedSite | None = None,
) -> Computed:
    """Runs these steps in the graph's order. Whatever rested on their earlier results is dropped."""
    wanted = frozenset(steps)
    stages = [stage for stage in STAGES if wanted.intersection(stage.steps)]
    marks = np.cumsum([0, *(stage.effort for stage in stages)])

    def measure(points: Study) -> Study:
        steps = (CATCHMENT_STEP, COVER_STEP, TIMING_STEP)
        return run_steps(points, steps, options, Purpose.POINT, Feedback(), routed=routed).study

    with ExitStack() as open_files:
        shares = [feedback.part(start / marks[-1], end / marks[-1]) for start, end in pairwise(marks.tolist())]
        contexts = [Context(options, wanted, purpose, share, open_files, measure, routed=routed) for share in shares]
        inputs = [stage.read(context) for stage, context in zip(stages, contexts, strict=True)]
        for stage, read, context in zip(stages, inputs, contexts, strict=True):
            reusable = earlier.reusable(stage, study) if earlier else {}
            study = stage.compute(study, read, replace(context, reusable=reusable))
    return Computed(study, {stage: context.feedback.warnings for stage, context in zip(stages, contexts, strict=True)})


def run_single_steps(study: Study, steps: Sequence[Step], options: Options, feedback: Feedback) -> Study:
    """`options` are a tool's. Some steps also follow what the study's ground and flows were made with."""
    step_options = StepOptions.with_defaults(options)
    if FOLLOWING.issuperset(steps):
        step_options = followed(step_options, options, study.info)
    return run_steps(study, steps, step_options, Purpose.SINGLE_STEP, feedback).study
