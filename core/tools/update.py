"""`update`: a study, with its edits and any new options."""

from ..catalog.revising import Update
from .job import Job
from .update_study import update_study


def run(job: Job[Update]) -> None:
    update_study(job, job.options.study, job.options.unset)
