"""`curve-number`: weight it over each catchment."""

from ..catalog.curve_number import COVER_STEP, CurveNumber
from .job import Job
from .single_step import load_step, run_and_save


def run(job: Job[CurveNumber]) -> None:
    run_and_save(job, COVER_STEP, *load_step(job))
