"""`crossings`: find them along the road, or snap the user's."""

from ..catalog.crossings import CROSSING_STEP, Crossings
from ..steps.graph import run_single_steps
from ..study.study import Study
from .job import Job


def run(job: Job[Crossings]) -> None:
    study = run_single_steps(Study(), [CROSSING_STEP], job.options, job.feedback.part(0, 0.9))
    job.save(job.options.out, study)
