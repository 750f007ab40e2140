"""The columns that a user has in the results. CrossDrain carries them along, and reads a few as overrides."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import pandas as pd

from .. import text
from ..feedback import Feedback


@dataclass(frozen=True, eq=False)
class UserFields:
    """Each table is indexed by crossing. The last two also hold the crossings that are gone."""

    of_input: pd.DataFrame = field(default_factory=pd.DataFrame)  # they came with the given points or the road
    added: pd.DataFrame = field(default_factory=pd.DataFrame)  # to the layer of crossings
    of_culverts: pd.DataFrame = field(default_factory=pd.DataFrame)  # added to that layer

    @cached_property
    def names(self) -> list[str]:
        """These are the columns of `table`."""
        clashing = {name for name in self.added if text.find_column(self.of_input, name)}
        return [*self.of_input, *(f"in_{name}" if name in clashing else name for name in self.added)]

    def find(self, name: str) -> str | None:
        """Finds a column whatever the case of its name."""
        return next((own for own in self.names if own.strip().lower() == name.strip().lower()), None)

    def table(self, numbers: Sequence[int]) -> pd.DataFrame:
        """Gives the user's columns of the crossing table, with one row for each of these crossings."""
        parts = [part.reindex(numbers) for part in (self.of_input, self.added)]
        return pd.concat(parts, axis=1).set_axis(self.names, axis=1).reset_index(drop=True)

    def with_input(self, name: str, numbers: Sequence[int], cells: Any) -> Self:
        """Adds a column, or replaces the one that has this name."""
        table = self.of_input.reindex(numbers)
        table[text.find_column(table, name) or name] = cells
        return replace(self, of_input=table)

    def renamed(self, name: str, new_name: str) -> Self:
        if name in self.of_input:
            return replace(self, of_input=self.of_input.rename(columns={name: new_name}))
        return replace(self, added=self.added.rename(columns={name: new_name}))

    def without(self, name: str) -> Self:
        return replace(
            self,
            of_input=self.of_input.drop(columns=name, errors="ignore"),
            added=self.added.drop(columns=name, errors="ignore"),
        )

    def set_aside(self, name: str, label: str, feedback: Feedback) -> Self:
        """Renames a column that has the name of a result."""
        new_name = f"in_{name}"
        while self.find(new_name):
            new_name = f"in_{new_name}"
        feedback.warn(f"{label}: the field {name} has the name of a result. It is now {new_name}.")
        return self.renamed(name, new_name)


def overlaid(new: pd.DataFrame, old: pd.DataFrame) -> pd.DataFrame:
    """Gives the rows of `new`, and those of `old` that it lacks."""
    rest = old[~old.index.isin(new.index)]
    return pd.concat([new, rest.reindex(columns=new.columns)]) if len(rest) else new
