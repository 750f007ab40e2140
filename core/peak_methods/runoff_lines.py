"""Lines that the calculation sheets of several methods share."""

from ..calculation import NOT_STORED, Calculation, StoredValue
from ..catalog.flows import PEAK_STEP, Floods
from ..catalog.records import or_nan
from ..catalog.runoff_options import MethodOptions
from ..runoff.travel_time import MIN_SLOPE
from ..study.study import Study


def floored(slope: float | None) -> float:
    """The travel-time formulas have no answer on level ground."""
    return MIN_SLOPE if or_nan(slope) < MIN_SLOPE else or_nan(slope)


def ia_ratio_of(study: Study) -> float:
    return study.info.number(MethodOptions.ia_ratio, PEAK_STEP, otherwise=0.2)


def know_daily_rain(sheet: Calculation, floods: Floods) -> None:
    sheet.know(P=floods.rain_24h_mm, Ia=floods.ia_mm, S=floods.retention_mm)


def show_runoff(sheet: Calculation, label: str, stored: StoredValue = NOT_STORED) -> None:
    if sheet.values["P"] > sheet.values["Ia"]:
        sheet.equation(label, "R = (P − Ia)^2 / (P − Ia + S)", "mm", stored)
    else:
        sheet.equation(label, "R = max(P − Ia, 0)^2 / (max(P − Ia, 0) + S)", "mm", stored)
