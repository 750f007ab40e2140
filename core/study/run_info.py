"""The rows of `run_info`, which record the options of each step and what vouches for its results."""

import json
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property
from math import nan
from pathlib import Path
from typing import NamedTuple, Self

from .. import text
from ..catalog import STEPS, TOOLS
from ..catalog.crossings import CROSSING_STEP
from ..catalog.culvert_sites import GROUND_STEP, GradeOptions
from ..catalog.drainage import DRAINAGE_STEP
from ..catalog.hydraulics import CHECK
from ..catalog.model import Step
from ..catalog.options import Options
from ..catalog.parameters import INPUT_KINDS, Parameter, Source
from ..catalog.study import RUN, DrainageOptions
from ..catalog.terrain import DemOptions

FILE = ":file"  # ends the key of an input's full path
WHOLE_STUDY = "study"  # in place of a step, for what belongs to none
EARLIER = "earlier "  # starts the name of a step whose results were dropped, and whose options wait for its next run
# Keys that are no options.
FIELDS_OF_INPUT = ":fields"
HEIGHTS_IN = "heights_in"
STREAMS_BEGIN_AT = "streams_begin_at_ha"
WARNING = "warning"
STAGE_WARNING = ":warning"  # it holds for as long as the stage's results do
BASIS = ":basis"
PROGRAM = ":program"
DIGEST = ":digest"  # ends the key of an input's digest


class Row(NamedTuple):
    step: str
    key: str
    value: str


def setting_text(value: object) -> str:
    return ",".join(map(text.plain, value)) if isinstance(value, tuple) else text.plain(value)


def plain_file(source: Source) -> str:
    """Gives its full name. That is empty if QGIS made a copy, or reads it in a way of its own."""
    if source.label or source.crs or source.nodata:
        return ""
    return str(Source(str(Path(source.path).absolute()), source.layer))


@cache
def _options(step: str) -> frozenset[str]:
    """The first step also has those options of `run` that no step has."""
    if step == GROUND_STEP.name:
        return frozenset({*DemOptions.parameters(), GradeOptions.road_z_unit.name})
    names = {parameter.name for parameter in TOOLS[step].parameters} | STEPS[step].options.parameters().keys()
    if step == DRAINAGE_STEP.name:
        names |= DrainageOptions.parameters().keys()
    if step == CROSSING_STEP.name:
        later = {name for other in STEPS if other != step for name in _options(other)}
        names |= {parameter.name for parameter in RUN.parameters} - later
    return frozenset(names)


def _is_option_of_another(step: str, key: str) -> bool:
    return step in STEPS and key not in _options(step) and any(key in _options(other) for other in STEPS)


def option_rows(step: str, *options: Options) -> list[Row]:
    rows = []
    for name, value in {name: value for part in options for name, value in part.values.items()}.items():
        if not _is_option_of_another(step, name):
            rows.append(Row(step, name, setting_text(value)))
            if isinstance(value, Source):
                rows.append(Row(step, name + FILE, plain_file(value)))
    return rows


@dataclass(frozen=True)
class RunInfo:
    rows: tuple[Row, ...] = ()

    def added(self, rows: Iterable[Row]) -> Self:
        return replace(self, rows=(*self.rows, *rows))

    def where(self, is_kept: Callable[[Row], bool]) -> Self:
        return replace(self, rows=tuple(filter(is_kept, self.rows)))

    def with_options(self, step: Step, *options: Options) -> Self:
        return self.where(lambda row: row.step != EARLIER + step.name).added(option_rows(step.name, *options))

    def set_aside(self, steps: Iterable[Step]) -> Self:
        """Marks the options of these steps as earlier ones, and drops their other rows."""
        names = {step.name for step in steps}
        kept = self.where(lambda row: row.step not in names or row.key.removesuffix(FILE) in _options(row.step))
        rows = (row._replace(step=EARLIER + row.step) if row.step in names else row for row in kept.rows)
        return replace(self, rows=tuple(rows))

    @cached_property
    def current(self) -> list[Row]:
        """These rows describe the results as they are. Some files have all options of `run` under every step."""
        return [
            row
            for row in self.rows
            if not (row.step.startswith(EARLIER) or ":" in row.key or _is_option_of_another(row.step, row.key))
        ]

    @cached_property
    def _settings(self) -> dict[tuple[str | None, str], str]:
        return {(step, row.key): row.value for row in self.current if row.value for step in (row.step, None)}

    def text(self, option: Parameter, step: Step | None = None) -> str:
        """Gives the option's value in this step, or else in the latest that had one. It is empty if there is none."""
        return self._settings.get((step.name if step else None, option.name), "")

    def number(self, option: Parameter, step: Step | None = None, otherwise: float = nan) -> float:
        try:
            return float(self.text(option, step))
        except ValueError:
            return otherwise

    def fact(self, key: str) -> str:
        """Gives the value of a key that is no option."""
        return next((row.value for row in self.rows if row.key == key), "")

    @property
    def fields_of_input(self) -> list[str]:
        """These fields of the user's came with the given points or the road."""
        return json.loads(self.fact(FIELDS_OF_INPUT) or "[]")

    @property
    def is_inventory(self) -> bool:
        return any(row.step == CHECK.name for row in self.rows)

    def keys_of(self, step: Step) -> set[str]:
        return {row.key for row in self.rows if row.step.removeprefix(EARLIER) == step.name}

    def input_files(self) -> list[Source]:
        """Version 0.1 recorded some only by the name that was typed."""
        inputs = {parameter.name for parameter in RUN.parameters if parameter.kind in INPUT_KINDS}
        names = [row.value for row in self.rows if row.value and (row.key.endswith(FILE) or row.key in inputs)]
        return [Source(name.partition("|layername=")[0]) for name in names]

    def recorded(self, steps: Collection[str]) -> Iterator[Row]:
        """Yields the options of these steps in the order in which they ran, whether or not their results remain."""
        for row in self.rows:
            step = row.step.removeprefix(EARLIER)
            if step in steps and not _is_option_of_another(step, row.key):
                if not row.key.endswith(FILE):
                    yield Row(step, row.key + FILE, "")  # an earlier step's file is not this value's
                yield row._replace(step=step)
