"""Catching the mistakes in design rain that would give a plausible wrong flood."""

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ...rainfall.idf import IdfTable, beyond_world_record
from ...rainfall.storms import DAY_MIN
from ..tables.units import is_intensity, millimetres
from .stated_unit import other_kind

# Few places have a 100-year rain outside these, in mm. They only raise a doubt.
USUAL_MM = {60.0: (10.0, 200.0), DAY_MIN: (20.0, 1800.0)}
SHAPE_MIN = np.array([5.0, 60.0, DAY_MIN])
USUAL_STEEPNESS = (1.25, 7.2)  # the intensity of 5 minutes over that of an hour


def to_mm_h(values: np.ndarray, duration_min: np.ndarray, unit: str) -> np.ndarray:
    """`values` are [duration, return period]."""
    return values * millimetres(unit) * (1 if is_intensity(unit) else 60 / duration_min[:, None])


def _landmarks(idf: IdfTable) -> tuple[float, dict[float, float]]:
    """The return period nearest to 100 years, and its depths in an hour and a day where the table holds them."""
    years = float(np.clip(100, idf.return_periods[0], idf.return_periods[-1]))
    curve = idf.curve(years)
    if curve is None or len(idf.duration_min) < 2:
        return years, {}
    return years, {minutes: float(curve.depth_mm(minutes)) for minutes in USUAL_MM if curve.covers(minutes)}


def _oddity(idf: IdfTable, factor: float = 1.0) -> tuple[float, float, bool] | None:
    """The duration and depth that are out of the ordinary, and whether too small."""
    years, depths_mm = _landmarks(idf)
    if not depths_mm and len(idf.duration_min) > 1 and (curve := idf.curve(years)):
        depths_mm = {60.0: float(curve.depth_mm(60))}
    for minutes, depth_mm in depths_mm.items():
        least, most = USUAL_MM[minutes]
        if not least * (1 if years >= 50 else 0.7) <= depth_mm * factor <= most:
            return minutes, depth_mm, depth_mm < least
    return None


def _likelier_units(idf: IdfTable, unit: str) -> list[str]:
    """Those in which the same numbers would be ordinary rain."""
    units = ("mm/h", "in/h", "cm/h", "l/s/ha") if is_intensity(unit) else ("mm", "in", "cm")
    return [each for each in units if not _oddity(idf, millimetres(each) / millimetres(unit))]


def check_time_unit(in_minutes: IdfTable, in_hours: IdfTable, source: object, unit: str, feedback: Feedback) -> None:
    """Both come from one equation, with its t taken in either unit, at the durations of `SHAPE_MIN`."""
    if not (in_hours.intensity_mm_h > 0).all() or not (in_minutes.intensity_mm_h > 0).all():
        return
    steepness, in_hours_steepness = (
        idf.intensity_mm_h[0, -1] / idf.intensity_mm_h[1, -1] for idf in (in_minutes, in_hours)
    )
    if not USUAL_STEEPNESS[0] < in_hours_steepness < USUAL_STEEPNESS[1]:
        return
    advice = "If its t is in hours, write t/60 in place of t."
    if steepness > USUAL_STEEPNESS[1] and _likelier_units(in_hours, unit):
        raise InputError(
            f"{source}: puts {steepness / 12:.0%} of an hour's rain in its first 5 minutes, which no storm does. "
            f"{advice}"
        )
    if _oddity(in_minutes) and not _oddity(in_hours):
        feedback.warn(f"{source}: gives ordinary rain only with t in hours, and t is read in minutes. {advice}")


def _remedy(units: list[str], flag: str) -> str:
    return f"give {flag} {' or '.join(units)}" if units else f"check the decimal marks and {flag}"


def check_shape(idf: IdfTable, source: object, unit: str, feedback: Feedback) -> None:
    intensity, durations, periods = idf.intensity_mm_h, idf.duration_min, idf.return_periods
    depth = intensity * durations[:, None] / 60
    values = (intensity if is_intensity(unit) else depth) / millimetres(unit)
    if (values[-1] > values[0]).all() if is_intensity(unit) else (values[-1] < values[0]).all():
        other = other_kind(unit)
        fitting = _likelier_units(IdfTable(durations, periods, to_mm_h(values, durations, other)), other)
        trend = (
            "grow with duration, so they are depths"
            if is_intensity(unit)
            else "fall with duration, so they are intensities"
        )
        advice = other if other in fitting or not fitting else " or ".join(fitting)
        raise InputError(f"{source}: the values {trend}. Give --idf-unit {advice}, or state that unit in the table.")
    # The margins allow for rounding.
    for row, column in np.argwhere((intensity[1:] > intensity[:-1] * 1.02) | (depth[1:] < depth[:-1] * 0.93)):
        raise InputError(
            f"{source}: from {durations[row]:g} to {durations[row + 1]:g} minutes the {periods[column]:g}-year rain "
            "gains intensity or loses depth, which rain cannot. Check those two values."
        )
    for row, column in np.argwhere(intensity[:, 1:] < intensity[:, :-1]):
        raise InputError(
            f"{source}: at {durations[row]:g} minutes the {periods[column + 1]:g}-year rain is less than the "
            f"{periods[column]:g}-year rain. Check the values and headings; write a probability as in 2%."
        )
    for row, column in np.argwhere(beyond_world_record(depth, durations[:, None])):
        raise InputError(
            f"{source}: {depth[row, column]:,.0f} mm in {durations[row]:g} minutes is beyond the world record. Check "
            "the decimal marks, the unit of the durations and --idf-unit."
        )
    doubt_size(idf, source, unit, "--idf-unit", feedback)


def doubt_size(idf: IdfTable, source: object, unit: str, flag: str, feedback: Feedback) -> None:
    if odd := _oddity(idf):
        minutes, depth_mm, is_small = odd
        feedback.warn(
            f"{source}: the {_landmarks(idf)[0]:g}-year rain is {'only ' * is_small}{depth_mm:,.1f} mm in "
            f"{'an hour' if minutes == 60 else 'a day'}, which is true of hardly any place. If the values are not in "
            f"{unit}, {_remedy(_likelier_units(idf, unit), flag)}."
        )


def echo(idf: IdfTable, source: object, feedback: Feedback) -> None:
    years, depths_mm = _landmarks(idf)
    if depths := [f"{depth_mm:.1f} mm in {minutes / 60:g} h" for minutes, depth_mm in depths_mm.items()]:
        feedback.note(f"{source}: the {years:g}-year rain is {' and '.join(depths)}.")
