"""Rows that cannot be computed, each kept with its reason, so that one does not refuse a whole table."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from .table import Table

MOST_ODD_SHARE = 0.25  # of a column's values; with more, its unit or its meaning is wrong
MOST_NAMED = 5


class OddRows:
    def __init__(self, table: Table) -> None:
        self._source = table.source
        self._errors: list[InputError | None] = [None] * len(table.rows)

    @property
    def reasons(self) -> list[str | None]:
        """For each row, its first fault and the remedy. None for a sound row."""
        return [str(error).removeprefix(f"{self._source}, ") if error else None for error in self._errors]

    def add(self, row: int, error: InputError) -> None:
        self._errors[row] = self._errors[row] or error

    @contextmanager
    def kept(self, row: int) -> Iterator[None]:
        """A refusal in this block becomes the row's reason."""
        try:
            yield
        except InputError as error:
            self.add(row, error)

    def numbers(self, table: Table, column: int | None, low: float = -np.inf, high: float = np.inf) -> np.ndarray:
        """NaN for a missing column, for blanks, and for the cells that make their rows odd."""
        values, errors, count = np.full(len(table.rows), np.nan), {}, 0
        if column is None:
            return values
        for row, cell in enumerate(table.cells(column)):
            try:
                values[row] = table.bounded(row, column, table.number(row, column, cell), low, high)
            except InputError as error:
                errors[row] = error
            count += self._errors[row] is None and (row in errors or not np.isnan(values[row]))
        new = [error for row, error in errors.items() if self._errors[row] is None]
        if len(new) > max(MOST_ODD_SHARE * count, 1):
            raise InputError(f"{new[0]} {len(new):,} of the column's {count:,} values are refused, so check its unit.")
        for row, failure in errors.items():
            self.add(row, failure)
        return values

    def tell(self, feedback: Feedback) -> None:
        """A table with no sound row is refused."""
        if all(self._errors):
            raise next(filter(None, self._errors))
        if reasons := list(filter(None, self.reasons)):
            such = ", such as" if reasons[MOST_NAMED:] else ""
            feedback.warn(
                f"{self._source}: {len(reasons):,} of its {len(self._errors):,} rows cannot be computed{such}: "
                f"{' '.join(reason[0].upper() + reason[1:] for reason in reasons[:MOST_NAMED])}"
            )
