"""Stored tables as a reader sees them: headed in words, in the units to show, and without codes."""

from collections.abc import Mapping, Sequence

import pandas as pd

from ..catalog import FLAGS, find_field
from ..catalog.criteria import CRITERIA
from ..catalog.culverts import SizedCulvert, Sizing
from ..catalog.drainage import WAYS, BalanceEntry
from ..catalog.quantities import Quantity
from ..catalog.records import Field, Layer
from ..study.codec import GEOMETRY, numbers_in
from ..study.study import Study
from ..study.units import Units
from .xlsx import SheetColumn

DECIMALS = {
    **{"m": 2, "km": 3, "km²": 4, "m/m": 4, "min": 1, "mm": 2, "mm/h": 1, "m³/s": 3, "m/s": 2, "°": 0, "m³": 0},
    **{"ft": 2, "mi": 3, "ac": 2, "ft/ft": 4, "in": 3, "in/h": 2, "ft³/s": 1, "ft/s": 2, "yd³": 0, "": 3},
    **{"m²": 0, "ft²": 0},
}
_FAULTS = {code: criterion.fault for code, criterion in CRITERIA.items()}
WORDS: dict[str, Mapping[str, str]] = {
    SizedCulvert.flags.name: {code: flag.title for code, flag in FLAGS.items()},
    SizedCulvert.failing.name: _FAULTS,
    BalanceEntry.way.name: WAYS,
}


def listed(headings: Sequence[str], rows: Sequence[Sequence[object]], decimals: int | None = None) -> list[SheetColumn]:
    """Only a column that holds fractions gets the decimals."""
    columns = [[row[index] for row in rows] for index in range(len(headings))]
    return [
        SheetColumn(heading, cells, decimals if any(isinstance(cell, float) for cell in cells) else None)
        for heading, cells in zip(headings, columns, strict=True)
    ]


def readable_columns(study: Study, layer: Layer, table: pd.DataFrame) -> list[SheetColumn]:
    """Takes a stored table, or some of its columns."""
    return [
        _column(study.presentation.units, find_field(layer.name, name), name, cells)
        for name, cells in table.items()
        if name != GEOMETRY
    ]


def _column(units: Units, field: Field | None, name: str, cells: pd.Series) -> SheetColumn:
    if field and units.unit(field.quantity) != field.quantity.unit:
        cells = pd.Series(units.of(numbers_in(cells)[0], field.quantity))
    values = cells.astype(object).where(cells.notna(), None).tolist()
    if field is None:
        return SheetColumn(name, values)
    if name in WORDS:
        values = [cell and "; ".join(WORDS[name].get(code, code) for code in str(cell).split(";")) for cell in values]
    elif name == Sizing.culvert.name:
        values = [cell and units.size(str(cell)) for cell in values]
    title = field.alias(name).removesuffix(f" ({field.quantity.unit})")
    decimals = None if field.quantity is Quantity.WHOLE else DECIMALS.get(units.unit(field.quantity))
    return SheetColumn(units.labelled(title, field.quantity), values, decimals)
