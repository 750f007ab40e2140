"""What the tools of the single steps share."""

from typing import TypeVar

from ..catalog import CROSSINGS
from ..catalog.common import StepFiles
from ..catalog.model import Step
from ..catalog.records import Layer
from ..steps.graph import run_single_steps
from ..steps.inherited_options import with_study_options
from ..study.study import Study
from .job import Job

Some = TypeVar("Some", bound=StepFiles)


def load_step(job: Job[Some]) -> tuple[Study, Some]:
    """Gives the study that a step is given, and the step's options with the study's for those that were left out."""
    study = job.load_study(job.options.crossings)
    return study, with_study_options(job.tool, job.options, study, job.feedback)


def run_and_save(job: Job, step: Step, study: Study, options: StepFiles, csv_layer: Layer = CROSSINGS) -> Study:
    study = run_single_steps(study, [step], options, job.feedback.part(0, 0.9))
    return job.save(options.out, study, csv_layer)
