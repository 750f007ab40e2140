"""The criteria of a study, with the options that override them, and their record."""

import re
from dataclasses import asdict, replace

from ... import text
from ...catalog.criteria import CriteriaEntry
from ...catalog.culverts import CheckOptions, CulvertOptions
from ...catalog.decisions import Override, Overrides
from ...catalog.options import Options
from ...errors import InputError
from ...feedback import Feedback
from ...files.criteria_file import read_criteria
from ...files.tables.culvert_tables import read_catalogue
from ...hydraulics.catalogue import Catalogue
from ...hydraulics.criteria import Criteria, Limits
from ...hydraulics.shapes import STRUCTURES
from ...rules import Rules
from ...study.study import Study


def criteria_of(options: CheckOptions, rules: Rules, feedback: Feedback) -> Criteria:
    """An inventory's options lack the freeboard and the catalogue, which then come from the criteria."""
    sizing = CulvertOptions.with_defaults(options)
    criteria = read_criteria(sizing.criteria or rules.usual_criteria)
    catalogue = (
        read_catalogue(sizing.catalogue, criteria.catalogue, feedback) if sizing.catalogue else criteria.catalogue
    )
    if share := criteria.limits.embedment:
        catalogue = Catalogue([product.embedded(share) for product in catalogue.products], catalogue.others)
    return replace(criteria, limits=limits_with(criteria.limits, overrides_in(sizing)), catalogue=catalogue)


def overrides_in(options: Options) -> Overrides:
    """Gives the options that a crossing's own fields can override. Those that have no value are not given."""
    own_fields = (field for field in Overrides.fields if isinstance(field, Override))
    values = {field.attribute: options.values.get(field.own_field) for field in own_fields}
    return Overrides.from_checked({name: value for name, value in values.items() if value is not None})


def limits_with(limits: Limits, overrides: Overrides) -> Limits:
    return replace(
        limits,
        max_hw_d=overrides.max_hw_d or limits.max_hw_d,
        freeboard_m=limits.freeboard_m if overrides.freeboard_m is None else overrides.freeboard_m,
        max_velocity_ms=overrides.max_outlet_velocity_ms or limits.max_velocity_ms,
    )


def class_years(study: Study, road_class: str | None, criteria: Criteria, feedback: Feedback) -> list[float | None]:
    """Gives the return period of each crossing's road class, or None where it has no class."""
    known = {text.key(name): years for name, years in criteria.class_years.items()}

    def years_of(number: int, name: str) -> float | None:
        if text.key(name) in known:
            return known[text.key(name)]
        if text.is_blank(name):
            return known.get(text.key(road_class or "other"))
        if not re.fullmatch(r"[1-9]\d{0,3}(\.\d+)?", name):
            raise InputError(
                f"{study.label}, crossing {number}: road_class {name!r} is not known. Give a return period in years "
                f"or one of {', '.join(criteria.class_years)}, or add it to the criteria."
            )
        if float(name) < 10:
            feedback.warn(f"{study.label}: a road_class under 10 was taken as a return period in years, not as a code.")
        return float(name)

    return list(map(years_of, study.numbers, study.user_texts(Overrides.road_class.own_field)))


def criteria_entries(criteria: Criteria) -> tuple[CriteriaEntry, ...]:
    rows = [("title", "", criteria.title), ("currency", "", criteria.currency)]
    parts = {"return_periods": criteria.class_years, "limits": asdict(criteria.limits), "costs": asdict(criteria.costs)}
    rows += [(part, key, f"{value:.10g}") for part, values in parts.items() for key, value in values.items()]
    for structure in STRUCTURES:
        products = [product for product in criteria.catalogue.products if product.structure == structure]
        if products:
            products.sort(key=lambda product: product.size_m2)
            rows.append(("structures", structure, f"{products[0].size.label};{products[-1].size.label}"))
            rows.append(("max_fill_m", structure, f"{max(product.max_fill_m for product in products):g}"))
    return tuple(CriteriaEntry(part=part, key=key, value=value) for part, key, value in rows)
