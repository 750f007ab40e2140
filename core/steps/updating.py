"""Telling which stages of a study are stale, and bringing them up to date."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Self

from ..catalog import CROSSINGS
from ..catalog.crossings import CROSSING_STEP, OPEN_STREAMS
from ..catalog.decisions import DECIDABLE, Decision
from ..catalog.flows import HYDROGRAPHS
from ..catalog.model import Step
from ..catalog.parameters import Source
from ..catalog.peak_methods import asked_methods
from ..catalog.study import StepOptions, StudyOptions
from ..errors import present
from ..feedback import Feedback
from ..files.study.baseline import checksum
from ..files.study.loading import StoredResults
from ..study.decisions import Decisions
from ..study.register import has_stream
from ..study.reviews import reviewed_flag
from ..study.run_info import BASIS, DIGEST, PROGRAM, STAGE_WARNING, WARNING, WHOLE_STUDY, Row, setting_text
from ..study.study import Study
from .context import Purpose
from .graph import DRAINAGE, FLOWS, SIZING, STAGES, TERRAIN, TIMING, EarlierResults, Stage, run_steps


@dataclass(frozen=True)
class Versions:
    """These are digests of the program, and of each input by its option's name. One that cannot be read has none."""

    program: str
    inputs: Mapping[str, str]


@dataclass(frozen=True)
class OpenedStudy:
    """A study's options as they are now, with its results as they were last computed."""

    options: StudyOptions
    stored: StoredResults | None = None
    recorded: StudyOptions | None = None  # the options behind those results, if they record no basis
    renewed: frozenset[str] = frozenset()  # the options that were given just now

    @property
    def study(self) -> Study:
        return self.stored.study if self.stored else Study()

    def with_decisions(self, decisions: Decisions) -> Self:
        stored = present(self.stored)
        return replace(self, stored=replace(stored, study=replace(stored.study, decisions=decisions)))

    def stale(self, versions: Versions) -> tuple[Stage, ...]:
        """Gives the first stage that must be run, and all after it."""
        if self.stored is None:
            return STAGES
        stale = self._stale_under(self.study, versions)
        # The schedule repeats the crossings' names and flags.
        return stale or ((SIZING,) if CROSSINGS.name in self.stored.changed_layers else ())

    def earlier_results(self, versions: Versions) -> EarlierResults | None:
        if self.stored is None:
            return None
        as_computed = replace(self.study, decisions=self.stored.stored_decisions)
        fresh = STAGES[: len(STAGES) - len(self._stale_under(as_computed, versions))]
        return EarlierResults(self.study, as_computed.decisions, fresh)

    def _stale_under(self, study: Study, versions: Versions) -> tuple[Stage, ...]:
        first = next((at for at, stage in enumerate(STAGES) if self._is_stale(stage, study, versions)), len(STAGES))
        return STAGES[first:]

    def _is_stale(self, stage: Stage, study: Study, versions: Versions) -> bool:
        if not self._is_intact(stage):
            return True
        was = {row.key: row.value for row in study.info.rows if row.step == stage.steps[-1].name}
        digests = {name: versions.inputs.get(name) for name in stage.input_files(self.options)}
        if BASIS not in was and self.recorded:
            recorded = self.recorded
            if stage is TERRAIN and not all(digests.values()):  # without the DEM, catchments by earlier rules must do
                recorded = recorded.changed({StudyOptions.hydrology: self.options.hydrology})
            was[BASIS] = basis_of(stage, recorded, Study())
        if was.get(BASIS) != basis_of(stage, self.options, study):
            return True
        if any(now and was.get(name + DIGEST) not in (now, None, "") for name, now in digests.items()):
            return True
        if was.get(PROGRAM) == versions.program and all(was.get(name + DIGEST) for name in digests):
            return False
        # What cannot be vouched for is done again, unless an input is missing and nothing is known to have changed.
        return all(digests.values()) or bool(digests.keys() & self.renewed)

    def _is_intact(self, stage: Stage) -> bool:
        """Tells whether all the stage's results are there, and unedited."""
        stored = present(self.stored)
        layers = {layer.name for step in stage.steps for layer in step.layers} - {OPEN_STREAMS.name}
        if stage is FLOWS and HYDROGRAPHS.name not in stored.layers:  # it has no checksum to show that it was deleted
            return False
        return stored.study.steps_done.issuperset(stage.steps) and layers.isdisjoint(stored.changed_layers)


def basis_of(stage: Stage, options: StudyOptions, study: Study) -> str:
    """Gives a digest of all that the stage reads, but for what its files hold."""

    def described(value: object) -> object:
        if isinstance(value, Source):
            return value.label or PurePath(value.path).name, value.layer, value.crs, value.nodata
        return setting_text(value)

    values = {name: described(value) for name, value in stage.reads.with_defaults(options).values.items()}
    decided = [
        (made.crossing_id, made.field, made.value) for made in study.decisions if _first_reader(made) in stage.steps
    ]
    other: object = None
    if stage is TERRAIN:
        other = wants_isochrones(options)
    elif stage is DRAINAGE:  # a relief culvert that has any decision keeps its place
        places = study.register.places
        other = sorted(
            number for number in study.decisions.numbers if number in places and not has_stream(places[number])
        )
    elif stage is TIMING and len(study.user_fields.added.columns):  # such as zone or pond_percent
        other = checksum(study.user_fields.added.reindex(study.numbers))
    return hashlib.sha256(json.dumps([values, decided, other]).encode()).hexdigest()


def _first_reader(decision: Decision) -> Step | None:
    """A decision on a field of the given points is read with them. No step reads an edit of another result."""
    if decision.field in DECIDABLE:
        return DECIDABLE[decision.field].read_by[0]
    return None if "." in decision.field or reviewed_flag(decision) else CROSSING_STEP


def wants_isochrones(options: StudyOptions) -> bool:
    return "time_area" in asked_methods(options.methods, options.design_method)


def step_options_of(options: StudyOptions) -> StepOptions:
    return StepOptions.with_defaults(options).changed({StepOptions.isochrones: wants_isochrones(options)})


def updated_study(opened: OpenedStudy, versions: Versions, feedback: Feedback) -> Study:
    stale = opened.stale(versions)
    study = opened.study if TERRAIN in stale else _kept(opened, stale, versions, feedback)
    steps = [step for stage in stale for step in stage.steps]
    options = step_options_of(opened.options)
    study, warnings = run_steps(study, steps, options, Purpose.WHOLE_STUDY, feedback, opened.earlier_results(versions))
    rows = []
    for stage in stale:
        # These rows belong to the stage's last step, and so go when any of its steps does.
        step = stage.steps[-1].name
        rows += [Row(step, BASIS, basis_of(stage, opened.options, study)), Row(step, PROGRAM, versions.program)]
        rows += [Row(step, name + DIGEST, versions.inputs.get(name, "")) for name in stage.input_files(options)]
        rows += [Row(step, STAGE_WARNING, warning) for warning in warnings[stage]]
    return replace(study, info=study.info.added(rows), pending=())


def _kept(opened: OpenedStudy, stale: Sequence[Stage], versions: Versions, feedback: Feedback) -> Study:
    """Gives the earlier results without the stale ones, and repeats the warnings of those that stay."""
    study = opened.study
    study = replace(study, info=study.info.where(lambda row: row.key != WARNING and row.step != WHOLE_STUDY))
    for stage in stale:
        study = study.without(stage.steps[0])
    for row in study.info.rows:
        if row.key == STAGE_WARNING:
            feedback.warn(row.value)
    for stage in STAGES[: len(STAGES) - len(stale)]:
        for name, source in stage.input_files(opened.options).items():
            if name not in versions.inputs:
                feedback.warn(f"{source}: cannot be read, so the {stage.title} were kept as they were, unchecked.")
    return study
