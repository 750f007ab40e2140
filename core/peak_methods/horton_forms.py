"""What the two unit hydrographs that come from Horton's ratios have in common."""

from typing import NamedTuple

from ..calculation import Calculation
from ..catalog.flows import PEAK_STEP
from ..catalog.records import or_nan
from ..catalog.runoff_options import Coefficients
from ..catchments.orders import HortonRatios, horton_ratios
from ..runoff import giuh
from ..runoff.basin import Basin, Choices
from ..study.crossing import Crossing
from ..study.study import Study


class HortonInputs(NamedTuple):
    ratios: HortonRatios
    length_km: float  # of the stream of the highest order
    velocity_ms: float
    in_range: bool


def horton_inputs(basin: Basin, choices: Choices) -> HortonInputs | None:
    """A catchment of order 1 has no ratios."""
    if basin.orders is None or (ratios := horton_ratios(basin.orders)) is None:
        return None
    velocity_ms = or_nan(choices.coefficients.velocity_ms)
    return HortonInputs(ratios, basin.orders.length_km[-1], velocity_ms, giuh.in_range(ratios, basin.orders))


def know_horton_inputs(sheet: Calculation, crossing: Crossing, study: Study) -> None:
    catchment = crossing.catchment
    sheet.know(
        RB=catchment.rb,
        RL=catchment.rl,
        RA=catchment.ra,
        L=catchment.orders[-1].length_km if catchment.orders else None,
        v=study.info.number(Coefficients.velocity_ms, PEAK_STEP),
    )
