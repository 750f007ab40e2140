"""`drain-road`: ditch water and relief culverts."""

from ..catalog.drainage import DRAINAGE_STEP, DrainRoad
from ..errors import InputError
from ..study.site import Site
from .job import Job
from .single_step import load_step, run_and_save


def run(job: Job[DrainRoad]) -> None:
    study, options = load_step(job)
    if not study.has(Site.strips):
        raise InputError(
            f"{study.label}: has no layer roadside. Run the catchments step on crossings that have a road."
        )
    run_and_save(job, DRAINAGE_STEP, study, options)
