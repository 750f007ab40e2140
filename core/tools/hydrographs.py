"""`hydrographs`: store each storm and flood."""

from ..catalog.flows import HYDROGRAPH_STEP, HYDROGRAPHS, Hydrographs
from .job import Job
from .single_step import load_step, run_and_save


def run(job: Job[Hydrographs]) -> None:
    run_and_save(job, HYDROGRAPH_STEP, *load_step(job), csv_layer=HYDROGRAPHS)
