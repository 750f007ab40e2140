"""The structures that may be built."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from math import inf, isnan, nan

from .. import constants
from .culvert import Opening
from .inlets import inlets
from .shapes import STRUCTURES, is_pipe
from .sizes import Size

EXTRA_BARREL = 0.25  # what each further barrel adds to a size, for its walls and its risk of blocking
COST_EXPONENT = 0.75  # a barrel's price against its area, for a size that has none
LIMITS = ("min_cover_m", "min_fill_m", "max_fill_m", "min_bearing_kpa")


@dataclass(frozen=True)
class Product:
    structure: str
    opening: Opening
    min_cover_m: float
    min_fill_m: float
    max_fill_m: float
    min_bearing_kpa: float
    cost_per_m: float = nan  # of one barrel

    @cached_property
    def size(self) -> Size:
        return Size(self.structure, self.opening.span_m, self.opening.rise_m, self.opening.barrels)

    @cached_property
    def area_m2(self) -> float:
        """Of one barrel, when it is clear."""
        return replace(self.opening, buried_m=0).full[0]

    @cached_property
    def size_m2(self) -> float:
        barrels = self.opening.barrels
        return barrels * self.area_m2 * (1 + EXTRA_BARREL * (barrels - 1))

    @cached_property
    def wall_m(self) -> float:
        return wall_m(self.structure, self.opening.span_m)

    @cached_property
    def width_m(self) -> float:
        """Over the outside of all its barrels."""
        return (
            (self.opening.barrels - 1) * spacing_m(self.structure, self.opening.span_m)
            + self.opening.span_m
            + 2 * self.wall_m
        )

    def embedded(self, share: float) -> "Product":
        return replace(self, opening=replace(self.opening, buried_m=share * self.opening.rise_m)) if share else self


@cache
def _usual_rows() -> dict[str, dict[str, str]]:
    rows = {row["structure"]: row for row in constants.rows(__package__, "structures.csv")}
    if unpaired := rows.keys() ^ STRUCTURES.keys():
        raise LookupError(f"{', '.join(sorted(unpaired))} must be both in structures.csv and in shapes.py")
    return rows


def usual(structure: str) -> dict[str, str]:
    return _usual_rows()[structure]


def wall_m(structure: str, span_m: float) -> float:
    row = usual(structure)
    return float(row["wall_m"]) + float(row["wall_share"]) * span_m


def spacing_m(structure: str, span_m: float) -> float:
    """From the middle of one barrel to the next. Cells share a wall, and pipes leave room to compact the fill."""
    wall = wall_m(structure, span_m)
    return span_m + (2 * wall + min(max(span_m / 2, 0.3), 0.9) if is_pipe(structure) else wall)


def usual_product(size: Size) -> Product:
    row = usual(size.structure)
    inlet = inlets()[int(row["inlet"])]
    opening = Opening(size.span_m, size.rise_m, size.barrels, inlet, float(row["manning_n"]), inlet.entrance_loss)
    return Product(size.structure, opening, *(float(row[name]) for name in LIMITS))


@dataclass(frozen=True)
class Catalogue:
    products: Sequence[Product]  # those on offer
    others: Sequence[Product] = ()  # which can still be typed, and lend their prices

    @cached_property
    def _on_known_ground(self) -> list[Product]:
        """Of equal sizes, the one that makes most use of the ground comes first."""
        return sorted(self.products, key=lambda each: (round(each.size_m2, 6), -each.min_bearing_kpa))

    @cached_property
    def _on_unknown_ground(self) -> list[Product]:
        """Without those that differ from another only by asking more of the ground, as a slab does from a box."""

        def kind(each: Product) -> tuple[object, ...]:
            opening = each.opening
            return opening.span_m, opening.rise_m, opening.barrels, opening.inlet, each.min_fill_m, each.max_fill_m

        least_kpa = {kind(each): each.min_bearing_kpa for each in self._on_known_ground}
        return [each for each in self._on_known_ground if each.min_bearing_kpa == least_kpa[kind(each)]]

    @cached_property
    def unlimited(self) -> "Catalogue":
        """The same sizes, if they could stand any fill on any ground."""
        return Catalogue([without_limits(each) for each in self.products])

    @cached_property
    def least_max_fill_m(self) -> float:
        return min(each.max_fill_m for each in self.products)

    def product_of(self, size: Size) -> Product:
        """The listed one, or else one that is made as its kind of structure usually is."""
        listed = (each for each in (*self.products, *self.others) if each.size.is_like(size))
        return next(listed, None) or self.priced(usual_product(size))

    def priced(self, product: Product) -> Product:
        """If it has no price, it takes one from the size of its kind that is nearest in area."""
        priced = [each for each in (*self.products, *self.others) if not isnan(each.cost_per_m)]
        alike = [each for each in priced if each.structure == product.structure] or priced
        if not isnan(product.cost_per_m) or not alike:
            return product
        nearest = min(alike, key=lambda each: max(each.area_m2 / product.area_m2, product.area_m2 / each.area_m2))
        return replace(product, cost_per_m=nearest.cost_per_m * (product.area_m2 / nearest.area_m2) ** COST_EXPONENT)

    def smallest_first(self, bearing_kpa: float) -> list[Product]:
        return self._on_unknown_ground if isnan(bearing_kpa) else self._on_known_ground


def without_limits(product: Product) -> Product:
    return replace(product, min_fill_m=0, max_fill_m=inf, min_bearing_kpa=0)
