"""`compare`: two studies."""

from pathlib import Path

from ..catalog.common import RESULTS_FILE
from ..catalog.parameters import Source
from ..catalog.revising import Compare
from ..files.study.loading import in_system
from ..steps.opening import study_folder
from ..study.comparing import differences
from ..study.study import Study
from .job import Job
from .outputs import write_table


def results_file(path: Path) -> Source:
    return Source(str(path if path.suffix.lower() == ".gpkg" else study_folder(path) / RESULTS_FILE))


def _study(job: Job, path: Path) -> Study:
    file = results_file(path)
    job.staging.protect([file])
    study = job.load_study(file)
    if study.pending:
        job.feedback.warn(f"{file}: has edits that are not yet in its results. Update it first.")
    return study


def run(job: Job[Compare]) -> None:
    one = _study(job, job.options.study)
    other = _study(job, job.options.with_)
    job.summary = differences(one, in_system(other, one.crs) if one.crs else other)
    write_table(job, "out", job.summary)
    if job.options.out:
        job.outputs["differences"] = str(job.options.out)
    if job.summary.empty:
        job.feedback.warn("The two studies do not differ.")
