"""The study: its crossings with their results, the whole road's results, and the engineer's decisions."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import inf
from typing import Self

import numpy as np
import pandas as pd
from pyproj import CRS

from .. import text
from ..catalog import CROSSINGS, STEPS, find_field
from ..catalog.crossings import CROSSING_STEP, Position
from ..catalog.decisions import APPLIED, Decision
from ..catalog.drainage import RoadLevels
from ..catalog.flows import HYDROGRAPH_STEP, Floods, HydrographSeries, PeriodOptions
from ..catalog.model import Step
from ..catalog.options import Options
from ..catalog.records import Attribute, Field, StepResult, or_nan
from ..catchments.alignments import Alignment
from ..errors import InputError, present
from ..feedback import Feedback
from .codec import columns_of, numbers_in, records_in
from .crossing import Crossing
from .decisions import Decisions
from .presentation import Presentation
from .register import Register
from .run_info import Row, RunInfo
from .site import Site, stored_attributes
from .stored_roads import stored_alignments
from .user_fields import UserFields

STEP_OF_FIELD = {field: step for step in STEPS.values() for field in step.fields}
STEP_OF_RECORD: dict[type, Step] = {step.record: step for step in STEPS.values()}


def result_field(column: str) -> Field | None:
    """Finds the result that a column of the crossing table is named for, whatever its case."""
    return find_field(CROSSINGS.name, column.strip().lower())


def resting_on(step: Step) -> list[Step]:
    """Lists the step and all that use its results, in order."""
    steps = [step]
    for later in STEPS.values():
        if any(earlier.name in later.after for earlier in steps):
            steps.append(later)
    return steps


@dataclass(frozen=True, eq=False)
class Study:
    """A column of the user's may have the name of a result, as in a table that was typed for one step.

    Its values then stand in the crossings' records too, until the step that gives that result sets the column aside.
    """

    crossings: tuple[Crossing, ...] = ()  # in order along the roads, or in the order in which they were given
    site: Site = field(default_factory=Site)
    crs: CRS | None = None  # of all its geometry
    label: str = "the crossings"  # for messages
    steps_done: frozenset[Step] = frozenset()
    info: RunInfo = field(default_factory=RunInfo)
    decisions: Decisions = field(default_factory=Decisions)
    pending: tuple[Decision, ...] = ()  # made or taken back since the results were computed
    register: Register = field(default_factory=Register)
    user_fields: UserFields = field(default_factory=UserFields)
    name_column: str = Position.name.name  # as the user spells it
    has_own_numbers: bool = False  # the user numbered the crossings
    presentation: Presentation = field(default_factory=Presentation)

    @cached_property
    def by_id(self) -> dict[int, Crossing]:
        return {crossing.id: crossing for crossing in self.crossings}

    @property
    def numbers(self) -> list[int]:
        return [crossing.id for crossing in self.crossings]

    @property
    def has_points(self) -> bool:
        """A table that was typed, or saved as CSV, has none."""
        return self.crs is not None and (not self.crossings or self.has(Position.geometry))

    @property
    def map_crs(self) -> CRS:
        """This is `crs`, for code that has made sure that the study has geometry."""
        return present(self.crs)

    @cached_property
    def roads(self) -> dict[str, Alignment]:
        return {road.road_id: road for road in stored_alignments(self.site.roads, self.crs)}

    @cached_property
    def levels_by_road(self) -> dict[str, RoadLevels]:
        levels = self.site.levels
        return levels.split_by(levels.road_id) if levels else {}

    @cached_property
    def periods(self) -> list[float]:
        """These return periods have design flows."""
        return sorted({years for crossing in self.crossings for years in crossing.floods.design_m3s})

    def has(self, attribute: Attribute) -> bool:
        """Tells whether the results have this column or layer, although it may be empty."""
        if attribute.owner is Site:
            return attribute.is_given(self.site)
        is_done = STEP_OF_RECORD[attribute.owner] in self.steps_done
        if is_done and (not self.crossings or (isinstance(attribute, Field) and not attribute.optional)):
            return True
        return any(attribute.is_given(crossing.part(attribute.owner)) for crossing in self.crossings)

    def require(self, *fields: Field, remedy: str) -> None:
        missing = [field.name for field in fields if not (self.has(field) or self.user_fields.find(field.name))]
        if missing:
            raise InputError(f"{self.label}: has no field {', '.join(missing)}. {remedy}")

    def verify(self, *fields: Field) -> None:
        """Refuses a value that a user has entered in one of these fields, if it is no number or is out of range."""
        for checked in fields:
            for column in self.user_fields.names:
                if checked.matches(column.strip().lower()):
                    self.user_numbers(column, checked.limits)
            for crossing in self.crossings if checked.limits else ():
                value = crossing[checked]
                if checked.is_numbered:
                    for number, entry in value.items():
                        self._check_range(crossing.id, checked.numbered(number), entry, checked.limits)
                else:
                    self._check_range(crossing.id, checked.name, value, checked.limits)

    def _check_range(self, number: int, name: str, value: float | None, limits: tuple[float, float] | None) -> None:
        if value is not None and limits and (value < limits[0] or value > limits[1]):
            low, high = limits
            allowed = f"from {low:g} to {high:g}" if high < inf else f"at least {low:g}"
            raise InputError(f"{self.label}, crossing {number}: {name} is {value:g}. It must be {allowed}, or NULL.")

    def user_numbers(self, name: str, limits: tuple[float, float] | None = None) -> np.ndarray:
        """Reads a column of the user's. It is NaN where it is NULL, or if there is no such column."""
        column = self.user_fields.find(name)
        if column is None:
            return np.full(len(self.crossings), np.nan)
        cells = self._user_table[column]
        values, reasons = numbers_in(cells)
        for row, crossing in enumerate(self.crossings):
            if row in reasons:
                raise InputError(
                    f"{self.label}, crossing {crossing.id}: {name} {cells[row]!r} {reasons[row]}. Correct it."
                )
            self._check_range(crossing.id, name, values[row], limits)
        return values

    def user_texts(self, name: str) -> list[str]:
        column = self.user_fields.find(name)
        return [""] * len(self.crossings) if column is None else [text.plain(cell) for cell in self._user_table[column]]

    @cached_property
    def _user_table(self) -> pd.DataFrame:
        return self.user_fields.table(self.numbers)

    def decided(self, crossing: Crossing) -> dict[str, Decision]:
        """Gives the decisions that are applied at the crossing, by their fields."""
        return {name: made for name, made in self.decisions.at(crossing.id).items() if made.status == APPLIED}

    def station(self, road_id: str, chainage_m: float | None, stored: str = "") -> str:
        """Writes a station in the units to show."""
        return self.presentation.units.station(self.roads.get(road_id), or_nan(chainage_m), stored)

    def design_hydrograph(self, crossing: Crossing) -> HydrographSeries | None:
        """Gives the crossing's storm and hydrographs for its design return period."""
        series = crossing.hydrographs.series
        years = crossing.floods.return_period or self.info.number(PeriodOptions.design_return_period, HYDROGRAPH_STEP)
        return series.where(series.return_period == years) if series else None

    def with_crossings(self, crossings: Iterable[Crossing]) -> Self:
        return replace(self, crossings=tuple(crossings))

    def with_parts(self, parts: Iterable[StepResult]) -> Self:
        """Takes one new part for each crossing."""
        pairs = zip(self.crossings, parts, strict=True)
        return self.with_crossings(crossing.with_parts(part) for crossing, part in pairs)

    def with_site(self, layers: Site) -> Self:
        """Adds or replaces the layers that are given."""
        return replace(self, site=self.site | layers)

    def noting(self, step: Step, key: str, value: str) -> Self:
        return replace(self, info=self.info.added([Row(step.name, key, value)]))

    def without(self, step: Step) -> Self:
        """Drops the results of the step, and of every step that rests on it."""
        steps = resting_on(step)
        layers = {layer for dropped in steps for layer in dropped.layers}
        empty = [dropped.record() for dropped in steps]

        def cleared(crossing: Crossing) -> Crossing:
            place = [Position(name=crossing.name, geometry=crossing.point)] if step is CROSSING_STEP else []
            return crossing.with_parts(*empty, *place)

        return replace(
            self,
            crossings=tuple(map(cleared, self.crossings)),
            site=self.site.without(attribute for attribute in stored_attributes(Site) if attribute.layer in layers),
            steps_done=self.steps_done.difference(steps),
            info=self.info.set_aside(steps),
        ).with_user_values()

    def beginning(self, step: Step, *options: Options) -> Self:
        """Drops what rests on the step's earlier results, and records its options."""
        study = self.without(step)
        return replace(study, info=study.info.with_options(step, *options))

    def finished(self, step: Step, feedback: Feedback) -> Self:
        """Sets aside each column of the user's that has the name of a result which the step has just given."""
        user_fields = self.user_fields
        parts = [crossing.part(step.record) for crossing in self.crossings]
        if any(STEP_OF_FIELD.get(result_field(name)) is step for name in user_fields.names):  # type: ignore[arg-type]
            written = {*columns_of(step.record, parts), *(field.name for field in step.more_fields)}
            written.discard(Floods.runoff_c.name)  # the flows keep a C that came with the crossings
            for name in user_fields.names:
                if name.strip().lower() in written:
                    user_fields = user_fields.set_aside(name, self.label, feedback)
        return replace(self, user_fields=user_fields, steps_done=self.steps_done | {step}).with_user_values()

    def with_user_values(self) -> Self:
        """Fills in the results that are not given from the user's columns of the same names."""
        steps = {STEP_OF_FIELD[found] for name in self.user_fields.names if (found := result_field(name))}
        study = self
        for step in steps:
            entered = records_in(step.record, self._user_table)
            pairs = zip(entered, study.crossings, strict=True)
            study = study.with_parts(values | crossing.part(step.record) for values, crossing in pairs)
        return study
