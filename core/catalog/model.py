"""The classes in which tools and steps are declared."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from .flags import Flag
from .options import Options
from .parameters import OUTPUT_KINDS, Parameter
from .records import Field, Layer, Output, StepResult


@dataclass(frozen=True)
class Tool:
    name: str  # the command: peak-flows
    title: str
    group: str
    help: str  # its first sentence is the summary
    options: type[Options]
    outputs: tuple[Output, ...] = ()
    hands_on: tuple[Parameter, ...] = ()  # options of a study, which the tool does not read itself

    @cached_property
    def parameters(self) -> tuple[Parameter, ...]:
        """What is required comes first, and the outputs last."""
        every = (*self.options.parameters().values(), *self.hands_on)
        return tuple(sorted(every, key=lambda each: 2 if each.kind in OUTPUT_KINDS else not each.required))

    @property
    def identifier(self) -> str:
        """The algorithm's id, and the module in `tools`."""
        return self.name.replace("-", "_")

    @property
    def summary(self) -> str:
        return self.help.split(". ")[0].rstrip(".")


@dataclass(frozen=True, eq=False)
class Step:
    """What one step adds to the results. Running a step again drops all that was computed from it."""

    name: str
    title: str
    options: type[Options]
    record: type[StepResult]
    after: tuple[str, ...]  # the steps whose results it uses
    marker: Field  # a table that has this column has been through the step
    layers: tuple[Layer, ...] = ()
    flags: tuple[Flag, ...] = ()
    more_fields: tuple[Field, ...] = ()

    @cached_property
    def fields(self) -> tuple[Field, ...]:
        return (*self.record.fields, *self.more_fields)

    @property
    def outputs(self) -> tuple[Output, ...]:
        return tuple(layer.output for layer in self.layers)
