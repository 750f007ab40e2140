"""`concentration-time`: every method, side by side."""

from ..catalog.concentration_time import TIMING_STEP, ConcentrationTime
from .job import Job
from .single_step import load_step, run_and_save


def run(job: Job[ConcentrationTime]) -> None:
    run_and_save(job, TIMING_STEP, *load_step(job))
