"""`report`: the report, the workbook and the SWMM model of any results."""

from ..catalog.culverts import Sizing, SizingOptions
from ..catalog.hydraulics import SIZE, SIZING_STEP
from ..catalog.report import Report
from ..errors import InputError
from ..feedback import Feedback
from ..steps.culverts.sizing import CULVERT_DECISIONS
from ..steps.graph import run_single_steps
from ..steps.inherited_options import with_study_options
from ..study.finishing import finished_study, presented
from .job import Job
from .reporting import stored_inputs, why_no_swmm, write_reports


def run(job: Job[Report]) -> None:
    options = job.options
    study = job.load_study(options.crossings)
    if study.pending:
        job.feedback.warn(
            f"{study.label}: has edits that are not yet in its results. Update the study before you sign."
        )
    if study.has(Sizing.culverts) and any(decision.field in CULVERT_DECISIONS for decision in study.pending):
        # Or a decided size would be printed beside the old one's headwater.
        sizing = with_study_options(SIZE, SizingOptions({}), study, job.feedback)
        study = run_single_steps(study, [SIZING_STEP], sizing, Feedback(on_warning=job.feedback.warn))
    study = presented(finished_study(study, job.feedback), options)
    if options.out_swmm and (reason := why_no_swmm(study)):
        raise InputError(f"{study.label}: {reason} Run that step, or leave out --out-swmm.")
    paths = {"report": options.out, "workbook": options.out_workbook, "swmm": options.out_swmm}
    inputs = stored_inputs(study) | ({Report.dem.name: options.dem} if options.dem else {})
    write_reports(job, study, {name: path for name, path in paths.items() if path}, inputs, job.feedback.part(0.1, 1))
