"""The workbook's sheets that no stored table holds as they are: places, checks, criteria and quantities."""

from collections import defaultdict
from math import isinf, nan

import numpy as np
from pyproj import Transformer

from ..catalog.criteria import CRITERIA
from ..catalog.culverts import SizedCulvert
from ..catalog.quantities import Quantity
from ..catalog.records import or_nan
from ..study.study import Study
from ..study.used_criteria import used_criteria
from .columns import listed
from .map_frame import map_frame
from .xlsx import SheetColumn

MEASURED = (
    *(SizedCulvert.concrete_m3, SizedCulvert.riprap_m3, SizedCulvert.paving_m2),
    *(SizedCulvert.excavation_m3, SizedCulvert.cost),
)


def coordinates(study: Study, numbers: list[int]) -> list[SheetColumn]:
    """Gives where each crosses the centre line, in the drawing's system."""
    if (frame := map_frame(study)) is None:
        return []
    x, y = np.array([frame.places.get(number, (nan, nan)) for number in numbers]).reshape(-1, 2).T
    longitude, latitude = Transformer.from_crs(frame.crs, "EPSG:4326", always_xy=True).transform(x.tolist(), y.tolist())
    return [
        SheetColumn(f"Easting ({frame.unit})", x.tolist(), 2),
        SheetColumn(f"Northing ({frame.unit})", y.tolist(), 2),
        SheetColumn("Coordinate system", [frame.title] * len(x)),
        SheetColumn("Latitude (°, WGS 84)", latitude, 5),
        SheetColumn("Longitude (°, WGS 84)", longitude, 5),
    ]


def checks(study: Study) -> list[SheetColumn]:
    units = study.presentation.units
    rows = []
    for crossing in study.crossings:
        for check in crossing.sizing.checks:
            if criterion := CRITERIA.get(check.rule):
                value = units.of(or_nan(check.value), criterion.quantity)
                limit = units.of(or_nan(check.limit), criterion.quantity)
                unit = units.unit(criterion.quantity)
                verdict = "pass" if check.passes else "FAIL"
                rows.append((crossing.id, criterion.title, value, criterion.sign, limit, unit, verdict))
    return listed(("Crossing", "Criterion", "Value", "Must be", "Limit", "Unit", "Result"), rows, 3) if rows else []


def criteria(study: Study) -> list[SheetColumn]:
    used = used_criteria(study)
    units = study.presentation.units

    def limit(title: str, value: float, quantity: Quantity) -> tuple[str, object, str]:
        return title, "none" if isinf(value) else units.of(value, quantity), units.unit(quantity)

    def spaced(name: str) -> str:
        return name.replace("-", " ")

    rows: list[tuple[str, object, str]] = [("Title", used.title, ""), ("Currency", used.currency, "")]
    rows += [(f"Design flood: {spaced(name)}", years, "years") for name, years in used.return_periods.items()]
    rows += [limit(key.title, value, key.quantity) for key, value in used.limits.items()]
    for key, price in used.costs.items():
        rows.append((f"Price: {key.title}", price / units.of(1.0, key.quantity), f"per {units.unit(key.quantity)}"))
    rows += [(f"Sizes: {spaced(name)}", " to ".join(map(units.size, ends)), "") for name, ends in used.sizes.items()]
    rows += [limit(f"Greatest fill: {spaced(name)}", fill, Quantity.LENGTH) for name, fill in used.max_fill_m.items()]
    return listed(("Criterion", "Value", "Unit"), rows, 2) if study.site.criteria else []


def quantities(study: Study) -> list[SheetColumn]:
    """Lists them by culvert, with their total."""
    units = study.presentation.units
    built = {crossing.id: crossing.culvert for crossing in study.crossings if crossing.culvert.cost is not None}
    if not built:
        return []

    def summed(title: str, quantity: Quantity, values: list[float]) -> SheetColumn:
        shown = units.of(np.array(values), quantity)
        return SheetColumn(units.labelled(title, quantity), [*shown.tolist(), float(np.nansum(shown))], 1)

    laid_m = [or_nan(culvert.barrels) * or_nan(culvert.length_m) for culvert in built.values()]
    return [
        SheetColumn("Crossing", [*built, "Total"]),
        SheetColumn("Culvert", [*(units.size(culvert.culvert) for culvert in built.values()), None]),
        summed("Length of all barrels", Quantity.LENGTH, laid_m),
        *(summed(field.label, field.quantity, [or_nan(own[field]) for own in built.values()]) for field in MEASURED),
    ]


def ditch_lengths(study: Study) -> list[SheetColumn]:
    units = study.presentation.units
    lengths_m = defaultdict[tuple[str, str], float](float)
    for ditch in study.site.ditches:
        lengths_m[ditch.kind, ditch.lining] += ditch.length_m or 0
    rows = [(*key, units.of(length_m, Quantity.LENGTH)) for key, length_m in sorted(lengths_m.items())]
    return listed(("Kind", "Lining", units.labelled("Length", Quantity.LENGTH)), rows, 2) if rows else []
