"""`run`: a new study."""

from ..catalog.common import RESULTS_FILE
from ..catalog.study import Run, StudyOptions
from ..steps.updating import OpenedStudy
from .job import Job
from .update_study import bring_up_to_date


def run(job: Job[Run]) -> None:
    folder = job.options.out
    job.reserve(folder / RESULTS_FILE)
    bring_up_to_date(job, OpenedStudy(StudyOptions.part(job.options)), folder)
