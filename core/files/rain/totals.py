"""Rows of a gauge's record that hold more than the rain of their own step."""

import re

import numpy as np

from ...feedback import Feedback
from ...frequency.years import DAY_S
from ..tables.records import Record

# The heading of the number of days that a reading covers, as in the files of Australia's Bureau of Meteorology.
PERIOD = re.compile(r"(?!.*return)(period|accum).*days?|(no|number|num)?(of)?days(of)?accum.*|dapr")
FEWEST_RESTARTS, RESTARTS_AT_ONE_TIME, STEADY_SHARE = 5, 0.95, 0.3
FEWEST_GAPS, AFTER_GAP_TIMES_USUAL = 50, 1.8


def drop_totals_of_days(record: Record, values: np.ndarray, feedback: Feedback) -> None:
    """A total of several days becomes a gap in `values`, since it is not known on which day that rain fell."""
    column = record.find(PERIOD)
    if column is None:
        return
    rows = np.flatnonzero((record.numbers(column) > 1) & (values > 0))
    if len(rows):
        largest = rows[np.argmax(values[rows])]
        feedback.warn(
            f"{record.source}: {len(rows):,} readings are totals of several days, by the column "
            f"{record.headings[column]!r}, and were taken as gaps. The largest is {values[largest]:g}, in row "
            f"{record.lines[largest]}. A year's maximum may be hidden in one."
        )
        values[rows] = np.nan


def warn_of_unmarked_totals(rain_mm: np.ndarray, label: str, feedback: Feedback) -> None:
    """A gauge that was not read for some days holds their rain at the next reading. `rain_mm` has NaN for gaps."""
    after_gap = rain_mm[1:][np.isnan(rain_mm[:-1]) & ~np.isnan(rain_mm[1:])]
    usual_mm = np.nanmean(rain_mm)
    if len(after_gap) >= FEWEST_GAPS and after_gap.mean() > AFTER_GAP_TIMES_USUAL * usual_mm:
        feedback.warn(
            f"{label}: a reading after a gap holds {after_gap.mean() / usual_mm:.1f} times the usual rain. If such "
            "readings are totals of the whole gap, they raise the maxima: leave them blank."
        )


def without_daily_sums(
    values: np.ndarray, steps: np.ndarray, step_s: int, label: str, feedback: Feedback
) -> np.ndarray:
    """Each step's own rain, if the values are a sum that starts again at one time of day. Else the same values.

    Such a sum falls at no other time, and stays as it is between showers.
    """
    if step_s > DAY_S // 4 or DAY_S % step_s:
        return values
    phases = steps % (DAY_S // step_s)
    changes = np.diff(values, prepend=np.nan)
    changes[np.diff(steps, prepend=-2) != 1] = np.nan
    falls = np.bincount(phases[changes < 0], minlength=1)
    if falls.max() < max(FEWEST_RESTARTS, RESTARTS_AT_ONE_TIME * falls.sum()):
        return values
    is_first = phases == falls.argmax()
    is_wet = ~is_first & (values > 0) & ~np.isnan(changes)
    if not (changes[is_wet] == 0).sum() > STEADY_SHARE * is_wet.sum():
        return values
    feedback.warn(f"{label}: is a running total that starts again each day. Each step's rain was taken as its rise.")
    return np.where(is_first, values, np.where(changes < 0, np.nan, changes.round(9)))
