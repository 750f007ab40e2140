"""One crossing's floods by every method, for every return period."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from math import isnan
from typing import NamedTuple

from ...catalog.decisions import Overrides
from ...catalog.flows import FlowOptions
from ...peak_methods.design_flood import estimate_flood
from ...rainfall.design import DesignRain
from ...runoff.basin import Basin, Choices
from ...runoff.floods import Flood, Peak


class RainedCatchment(NamedTuple):
    basin: Basin
    rains: Mapping[float, DesignRain]  # by return period
    regional: Mapping[float, Peak]


@dataclass(frozen=True)
class Estimates:
    by_period: dict[float, Flood]  # it is empty for a crossing that lacks its area or its Tc
    years: float  # the design return period
    basin: Basin
    rain: DesignRain  # of that period
    choices: Choices
    undecided_c: float | None = None  # the Rational C that a decision replaced

    @property
    def design(self) -> Flood | None:
        return self.by_period.get(self.years)


def estimate_floods(
    catchment: RainedCatchment, decided: Overrides, options: FlowOptions, choices: Choices
) -> Estimates:
    basin = catchment.basin
    years = decided.return_period or options.design_return_period
    rain = catchment.rains[years]
    if isnan(basin.area_km2 + basin.tc_min):
        return Estimates({}, years, basin, rain, choices)
    undecided_c = None
    if decided.runoff_c:
        undecided_c = estimate_flood(basin, rain, replace(choices, methods=("rational",))).calculation.runoff_c
        basin = replace(basin, runoff_c=decided.runoff_c, c_source="typed")
    by_period = {period: estimate_flood(basin, own, choices) for period, own in catchment.rains.items()}
    for period, peak in catchment.regional.items():
        by_period[period].peaks["regional"] = peak
    return Estimates(by_period, years, basin, rain, choices, undecided_c)
