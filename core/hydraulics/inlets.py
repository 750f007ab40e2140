"""The inlets of HDS-5, by their SWMM codes."""

from dataclasses import dataclass
from functools import cache

from .. import constants
from .shapes import SHAPES, Shape


@dataclass(frozen=True)
class Inlet:
    swmm_code: int
    shape: Shape
    family: str
    edge: str
    constants: tuple[float, ...]  # form, K, M, c, Y, Ks
    entrance_loss: float
    manning_n: float  # of the material that the inlet was tested on

    @property
    def name(self) -> str:
        return f"{self.family}, {self.edge}"

    @property
    def has_headwall(self) -> bool:
        return "projecting" not in self.edge and "mitered" not in self.edge


@cache
def inlets() -> dict[int, Inlet]:
    found = {
        int(row["swmm_code"]): Inlet(
            int(row["swmm_code"]),
            SHAPES[row["shape"]],
            row["family"],
            row["edge"],
            tuple(float(row[name]) for name in ("form", "K", "M", "c", "Y", "Ks")),
            float(row["entrance_loss"]),
            float(row["manning_n"]),
        )
        for row in constants.rows(__package__, "inlets.csv")
    }
    for shape in SHAPES.values():
        if shape.usual_inlet not in found or found[shape.usual_inlet].shape is not shape:
            raise LookupError(f"inlets.csv lacks the usual inlet of the shape {shape.name}")
    return found
