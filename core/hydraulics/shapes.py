"""The registry of barrel shapes and of the structures that have them. QGIS imports this, so it keeps to Python 3.9.

A new shape also needs its section in `barrel.py`, its inlets in `inlets.csv` and its structure in `structures.csv`.
"""

from __future__ import annotations

from dataclasses import dataclass

# The kernels in barrel.py know a shape by its number.
CIRCLE, BOX, ARCH, ELLIPSE = 0.0, 1.0, 2.0, 3.0


@dataclass(frozen=True)
class Shape:
    name: str
    number: float
    usual_inlet: int  # its SWMM code
    structures: tuple[str, ...]  # the first is meant where an inventory names only the shape
    other_names: tuple[str, ...] = ()  # in inventories
    area_formula: str = ""  # of span B and rise D, for the calculation sheet
    is_round: bool = False  # one diameter gives its size
    is_rectangular: bool = False
    is_pipe: bool = False  # its barrels are laid apart, and are sized in inches in the US


SHAPES = {
    shape.name: shape
    for shape in (
        Shape(
            "circle",
            CIRCLE,
            usual_inlet=1,
            structures=("pipe", "metal-pipe", "plastic-pipe"),
            other_names=("circular", "round", "pipe"),
            area_formula="0.7854 × D^2",
            is_round=True,
            is_pipe=True,
        ),
        Shape(
            "ellipse",
            ELLIPSE,
            usual_inlet=30,
            structures=("ellipse",),
            other_names=("elliptical", "oval"),
            area_formula="0.7854 × B × D",
            is_pipe=True,
        ),
        Shape(
            "box",
            BOX,
            usual_inlet=9,
            structures=("box", "slab"),
            other_names=("rectangle", "rectangular", "slab", "concretebox", "woodbox"),
            area_formula="B × D",
            is_rectangular=True,
        ),
        Shape("arch", ARCH, usual_inlet=45, structures=("arch",), other_names=("pipearch",)),
    )
}
STRUCTURES = {structure: shape for shape in SHAPES.values() for structure in shape.structures}


def shape_named(word: str) -> Shape | None:
    return next((shape for shape in SHAPES.values() if word in (shape.name, *shape.other_names)), None)


def is_round(structure: str) -> bool:
    return structure in STRUCTURES and STRUCTURES[structure].is_round


def is_pipe(structure: str) -> bool:
    return structure in STRUCTURES and STRUCTURES[structure].is_pipe
