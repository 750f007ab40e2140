"""`peak-flows`: every method's peak, and the design flow."""

from ..catalog.flows import PEAK_STEP, PeakFlows
from .job import Job
from .single_step import load_step, run_and_save


def run(job: Job[PeakFlows]) -> None:
    run_and_save(job, PEAK_STEP, *load_step(job))
