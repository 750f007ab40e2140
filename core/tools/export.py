"""`export`: a study for other programs."""

from pathlib import Path

from ..catalog.exporting import ENDINGS, Export
from ..errors import InputError
from ..exports.hms import hms_files
from ..exports.hy8 import hy8_project
from ..exports.landxml import pipe_network
from ..exports.map_frame import MapFrame, map_frame
from ..exports.storms import storms_of
from ..exports.swmm import swmm_input
from ..files.drawing_crs import parse_crs
from ..study.finishing import finished_study, presented
from ..study.study import Study
from .compare import results_file
from .job import Job


def run(job: Job[Export]) -> None:
    out = job.options.out
    feedback = job.feedback
    ending = out.suffix.lower()
    if (asked := job.options.format) and ENDINGS[asked] != ending:
        raise InputError(f"{out}: is no name for the format {asked}. End it in {ENDINGS[asked]}.")
    if job.options.crs and ending not in (".dxf", ".xml"):
        feedback.warn("--crs is not used: only DXF and LandXML take it.")
    study = _study(job)
    if ending in (".hms", ".inp") and not storms_of(study):
        raise InputError(
            f"{study.label}: has no crossing with an area, a curve number, a Tc and a storm. "
            "Run the hydrographs step first."
        )
    feedback.progress(0.3, f"Writing {out.name}")
    if ending == ".dxf":
        from ..exports.dxf import drawing  # ezdxf is slow to import

        job.write("out", out, drawing(study, _frame(job, study), feedback).saveas)
    elif ending == ".xml":
        _write(job, out, pipe_network(study, _frame(job, study), feedback))
    elif ending == ".hy8":
        _write(job, out, hy8_project(study, feedback))
    elif ending == ".inp":
        _write(job, out, swmm_input(study, feedback))
    else:
        files = hms_files(study, out.stem, feedback)
        _write(job, out, files.pop(ending))
        for suffix, content in files.items():
            _write(job, out.with_suffix(suffix), content, suffix[1:])


def _study(job: Job[Export]) -> Study:
    file = results_file(job.options.study)
    job.staging.protect([file])
    study = job.load_study(file)
    if study.pending:  # a decided size would be drawn with the old one's length and levels
        raise InputError(f"{file}: has edits that are not yet in its results. Update the study, and export it then.")
    return presented(finished_study(study, job.feedback), job.options)


def _frame(job: Job[Export], study: Study) -> MapFrame:
    name = job.options.crs
    given = parse_crs(name) if name else None
    if name and not (given and given.is_projected):
        raise InputError(f"--crs: {name!r} is no known projected system. Write it as in EPSG:32616.")
    frame = map_frame(study, given)
    if frame is None:
        raise InputError(f"{study.label}: its crossings have no places on a map. Export a study's GeoPackage.")
    if given and not frame.is_true_to_scale:
        raise InputError(
            f"--crs: {given.name} is not true to scale at {study.label}. Give a system made for that place."
        )
    is_own = given or frame.crs == study.crs
    (job.feedback.note if is_own else job.feedback.warn)(
        f"{job.options.out}: is in {frame.title}." + ("" if is_own else " The study's own system is not true to scale.")
    )
    return frame


def _write(job: Job[Export], path: Path, content: str, name: str = "out") -> None:
    job.write(name, path, lambda staged: staged.write_text(content, encoding="utf-8", newline=""))
