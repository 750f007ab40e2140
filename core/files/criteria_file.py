"""An agency's criteria, as TOML. What a file leaves out comes from the built-in set that it is based on."""

import tomllib
from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from .. import legacy
from ..catalog.common import FIRST_RELEASE
from ..catalog.criteria import BUILT_IN, COSTS, LIMITS, OF_STRUCTURES, Key
from ..catalog.parameters import Source
from ..catalog.quantities import Quantity, size_of
from ..errors import InputError
from ..hydraulics.catalogue import Catalogue, Product, usual_product
from ..hydraulics.criteria import Costs, Criteria, Limits
from ..hydraulics.shapes import STRUCTURES, is_round
from ..hydraulics.sizes import Size
from ..legacy.rules import FIRST_RULES
from ..rules import TODAY
from .problems import one_line
from .study.study_file import read_text
from .tables.culvert_tables import HYDRAULICS, named_inlet

PARTS = ("title", "currency", "based_on", "first_release", "return_periods", "limits", "costs", "structures")
MOST_SIZES = 2000


def built_in_text(name: str) -> str:
    package = legacy if name == FIRST_RELEASE else HYDRAULICS
    return files(package).joinpath(f"criteria_{name}.toml").read_text(encoding="utf-8")


def read_criteria(source: Source | str | None) -> Criteria:
    if isinstance(source, Source):
        content = read_text(Path(source.path))
        if all(line.lstrip().startswith("#") for line in content.splitlines() if line.strip()):
            raise InputError(f"{source}: holds no criteria. Start from the file that write-criteria writes.")
        return _Reader(str(source)).criteria(content, "road-guide")
    return _built_in(source or "road-guide")


@cache
def _built_in(name: str) -> Criteria:
    return _Reader(name).criteria(built_in_text(name), None)


class _Reader:
    def __init__(self, label: str) -> None:
        self.label = label

    def error(self, place: str, problem: str) -> InputError:
        return InputError(f"{self.label}: {place} {problem}.")

    def unknown(self, place: str, name: str, known: Sequence[str]) -> InputError:
        near = get_close_matches(name, known, 1, 0.6)
        return self.error(
            f"{place}{name}",
            f"is not known. {f'Write {near[0]} if that is meant' if near else 'Give one of ' + ', '.join(known)}",
        )

    def section(self, document: dict[str, Any], name: str) -> dict[str, Any]:
        if not isinstance(found := document.get(name, {}), dict):
            raise self.error(name, f"must be a section. Write it as [{name}]")
        return found

    def number(self, place: str, value: object, low: float, high: float, size: float = 1.0) -> float:
        if (
            isinstance(value, bool)
            or not isinstance(value, (int, float))
            or not low - 1e-9 <= value * size <= high + 1e-9
        ):
            raise self.error(place, f"is {value!r}. Give a number from {low / size:.4g} to {high / size:.4g}")
        return round(value * size, 9)

    def values(
        self, place: str, entries: dict[str, Any], keys: Sequence[Key], are_prices: bool = False
    ) -> dict[str, float]:
        found = {}
        for name, value in entries.items():
            stem, _, unit = name.rpartition("_")
            key = next(
                (
                    each
                    for each in keys
                    if name == each.name or (stem == each.stem != each.name and size_of(unit, each.quantity))
                ),
                None,
            )
            if key is None:
                raise self.unknown(place, name, [each.name for each in keys])
            if key.name in found:
                raise self.error(f"{place}{key.stem}", "is there twice, in two units. Keep one")
            size = 1.0 if name == key.name else size_of(unit, key.quantity) or 1.0
            if value == "none" and key.lifted is not None:
                found[key.name] = key.lifted
            else:
                found[key.name] = self.number(
                    f"{place}{name}", value, key.low, key.high, 1 / size if are_prices else size
                )
        return found

    def criteria(self, content: str, usual_base: str | None) -> Criteria:
        try:
            document = tomllib.loads(content)
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise self.error(
                "is", f"not valid TOML ({one_line(error)}). Start from the file that write-criteria writes"
            ) from None
        for name in document.keys() - set(PARTS):
            if any(name.startswith(each.stem) for each in LIMITS):
                raise self.error(name, "belongs under the heading [limits]. Move it there")
            raise self.unknown("", name, PARTS)
        if (based_on := document.get("based_on", usual_base)) not in (*BUILT_IN, FIRST_RELEASE, None):
            raise self.unknown("based_on ", str(based_on), BUILT_IN)
        base = _built_in(based_on) if based_on else None
        years = {
            name: self.number(f"return_periods.{name}", value, 1, 10000)
            for name, value in self.section(document, "return_periods").items()
        }
        limits = self.values("limits.", self.section(document, "limits"), LIMITS)
        costs = self.values("costs.", self.section(document, "costs"), COSTS, are_prices=True)
        return Criteria(
            str(document.get("title", Path(self.label).stem)),
            str(document.get("currency", base.currency if base else "")),
            {**(base.class_years if base else {}), **years},
            replace(base.limits, **limits) if base else Limits(**limits),
            replace(base.costs, **costs) if base else Costs(**costs),
            self.catalogue(
                self.section(document, "structures"),
                base.catalogue if base and self.inherits(document) else Catalogue(()),
            ),
            FIRST_RULES if document.get("first_release") is True else TODAY,
        )

    def inherits(self, document: dict[str, Any]) -> bool:
        """A file that lists sizes and names no base has just those, so that deleting a kind removes it."""
        kinds = self.section(document, "structures")
        return "based_on" in document or not any(
            name.startswith("sizes") for kind in kinds for name in self.section(kinds, kind)
        )

    def catalogue(self, kinds: dict[str, Any], base: Catalogue) -> Catalogue:
        for kind in kinds.keys() - set(STRUCTURES):
            raise self.unknown("structures.", kind, list(STRUCTURES))
        offered, others = list[Product](), list[Product]()
        for kind in STRUCTURES:
            entries = dict(self.section(kinds, kind))
            inherited = [each for each in (*base.products, *base.others) if each.structure == kind]
            is_offered = entries.pop("offered", kind in kinds or any(each.structure == kind for each in base.products))
            if not isinstance(is_offered, bool):
                raise self.error(f"structures.{kind}.offered", "must be true or false")
            (offered if is_offered else others).extend(
                self.products(kind, entries, inherited) if kind in kinds else inherited
            )
        if not 0 < len(offered) <= MOST_SIZES:
            raise self.error("offers", f"{len(offered)} structures. Give from 1 to {MOST_SIZES}")
        return Catalogue(offered, others)

    def products(self, kind: str, entries: dict[str, Any], inherited: list[Product]) -> list[Product]:
        place = f"structures.{kind}."
        counts = entries.pop("barrels", sorted({each.opening.barrels for each in inherited}) or [1])
        counts = [
            int(self.number(f"{place}barrels", each, 1, 50))
            for each in (counts if isinstance(counts, list) else [counts])
        ]
        singles = list({(each.opening.span_m, each.opening.rise_m): each for each in inherited}.values())
        if name := next((each for each in entries if each.startswith("sizes")), None):
            singles = self.sizes(kind, name, entries.pop(name))
        if not singles:
            raise self.error(place[:-1], "has no sizes. Add sizes_m, sizes_in or sizes_ft")
        changes: dict[str, Any] = {}
        if "inlet" in entries:
            try:
                inlet = named_inlet(entries.pop("inlet"), STRUCTURES[kind])
            except ValueError as reason:
                raise InputError(f"{self.label}: {place}inlet {reason}") from None
            changes = {"inlet": inlet, "entrance_loss": inlet.entrance_loss}
        values: dict[str, Any] = self.values(place, entries, OF_STRUCTURES)
        changes |= {name: values.pop(name) for name in ("manning_n", "entrance_loss") if name in values}
        return [
            replace(each, opening=replace(each.opening, barrels=count, **changes), **values)
            for count in counts
            for each in singles
        ]

    def sizes(self, kind: str, name: str, rows: object) -> list[Product]:
        place, unit = f"structures.{kind}.{name}", name.removeprefix("sizes_")
        size, width = size_of(unit, Quantity.LENGTH), 2 if is_round(kind) else 3
        if size is None:
            raise self.unknown(f"structures.{kind}.", name, ("sizes_m", "sizes_mm", "sizes_in", "sizes_ft"))
        if not isinstance(rows, list) or not all(isinstance(row, list) and len(row) == width for row in rows):
            raise self.error(place, f"must be a list of [{'diameter' if is_round(kind) else 'span, rise'}, price]")
        per_m, products = 1.0 if unit in ("m", "mm") else Quantity.LENGTH.us[1], []
        for *sides, price in rows:
            sides_m = [self.number(place, each, 0.1, 30, size) for each in sides]
            cost_per_m = self.number(f"a price in {place}", price, 1e-6, 1e12, 1 / per_m)
            products.append(replace(usual_product(Size(kind, sides_m[0], sides_m[-1])), cost_per_m=cost_per_m))
        return products
