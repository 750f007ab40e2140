"""`catchments`: delineate and measure."""

from ..catalog.catchments import CATCHMENT_STEP, Catchments
from .job import Job
from .single_step import load_step, run_and_save


def run(job: Job[Catchments]) -> None:
    run_and_save(job, CATCHMENT_STEP, *load_step(job))
