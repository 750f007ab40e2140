"""How a study is to be shown in a report, an export or the panel."""

from dataclasses import dataclass, field

from ..frequency.equations import Equations
from ..runoff.holding_times import Formulas
from .units import Units


@dataclass(frozen=True)
class Presentation:
    project: str = ""
    revision: str = ""
    units: Units = field(default_factory=Units)
    with_appendix: bool = True
    # The results only name these inputs. They are None if their files are no longer to be had.
    calibration: Formulas | None = None
    regional: Equations | None = None
