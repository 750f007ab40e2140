"""Writing the report, the workbook and the SWMM model."""

import os
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from ..catalog.parameters import Parameter, Source
from ..catalog.report import REPORT_FILE, SWMM_FILE, WORKBOOK_FILE, ReportOptions
from ..catalog.study import StudyOptions
from ..errors import InputError
from ..exports.xlsx import write_workbook
from ..feedback import Feedback
from ..files.addresses import require_known
from ..files.gauges.calibration_table import read_calibration
from ..files.gauges.equation_table import read_equations
from ..files.gis.dem import open_dem
from ..files.gis.relief import Relief, read_relief
from ..files.problems import is_local_file
from ..study.finishing import presented
from ..study.run_info import FILE, HEIGHTS_IN
from ..study.study import Study
from .job import Job

if TYPE_CHECKING:
    from ..report.maps import Atlas

T = TypeVar("T")
# The results only name these inputs.
READ_AGAIN = (StudyOptions.dem, StudyOptions.calibration, StudyOptions.regional_equations)


def study_paths(folder: Path, options: ReportOptions, wanted: bool = True) -> dict[str, Path]:
    files = {
        "report": (REPORT_FILE, not options.no_report),
        "workbook": (WORKBOOK_FILE, not options.no_report),
        "swmm": (SWMM_FILE, options.swmm),
    }
    return {name: folder / file for name, (file, asked) in files.items() if asked == wanted}


def reserve_reports(job: Job, folder: Path, options: ReportOptions) -> None:
    for path in study_paths(folder, options).values():
        job.staging.path(path)


def write_study_reports(job: Job, study: Study, folder: Path, options: StudyOptions) -> None:
    paths = study_paths(folder, options)
    if job.reports_follow:  # meanwhile none must lie beside results that it does not match
        for path in paths.values():
            job.staging.remove(path)
    elif paths:
        study = presented(replace(study, info=job.with_warnings(study.info)), options)
        if "swmm" in paths and (reason := why_no_swmm(study)):  # no reason to lose the study
            job.feedback.warn(f"{paths.pop('swmm')}: was not written. {reason}")
        files = {name: value for name, value in options.values.items() if isinstance(value, Source)}
        write_reports(job, study, paths, files, job.feedback.part(0.93, 1))
    for path in study_paths(folder, options, wanted=False).values():
        if os.path.isfile(path):  # noqa: PTH113 - Path raises on an overlong name
            job.feedback.warn(f"{path}: is from an earlier run, and may not match these results. Delete or renew it.")


def stored_inputs(study: Study) -> dict[str, Source]:
    """Gives the inputs that a report reads again, if they are still files on this computer."""
    found = {}
    for option in filter(study.info.text, READ_AGAIN):
        for row in study.info.rows:
            path, _, layer = row.value.partition("|layername=")
            if row.key in (option.name, option.name + FILE) and path and is_local_file(path):
                with suppress(InputError):
                    require_known(source := Source(path, layer or None))
                    found[option.name] = source
    return found


def why_no_swmm(study: Study) -> str:
    from ..exports.storms import storms_of

    if storms_of(study):
        return ""
    return "SWMM needs a crossing with an area, a curve number, a Tc and a storm, as the hydrographs step leaves it."


def write_reports(
    job: Job, study: Study, paths: dict[str, Path], files: Mapping[str, Source], feedback: Feedback
) -> None:
    """The writers are imported here, so that `run --no-report` does not wait for them."""
    for name in paths.keys() & {"report", "out_report"}:
        feedback.progress(0, "Writing the report")
        job.write(name, paths[name], lambda path: _write_report(job, study, path, files, feedback))
    if "workbook" in paths:
        from ..exports.workbook import workbook_sheets

        feedback.progress(0.8, "Writing the workbook")
        job.write("workbook", paths["workbook"], lambda path: write_workbook(path, workbook_sheets(study)))
    if "swmm" in paths:
        from ..exports.swmm import swmm_input

        feedback.progress(0.9, "Writing the SWMM model")
        content = swmm_input(study, feedback)
        job.write("swmm", paths["swmm"], lambda path: path.write_text(content, encoding="utf-8"))


def _write_report(job: Job, study: Study, path: Path, files: Mapping[str, Source], feedback: Feedback) -> None:
    from ..report.document import write_report
    from ..report.maps import atlas_of

    presentation = replace(
        study.presentation,
        calibration=_read_again(files, StudyOptions.calibration, lambda file: read_calibration(file, Feedback())),
        regional=_read_again(files, StudyOptions.regional_equations, lambda file: read_equations(file, Feedback())),
    )
    study = replace(study, presentation=presentation)
    if (atlas := atlas_of(study)) is None:
        write_report(path, study, None, lambda: None, feedback)
        return
    with ThreadPoolExecutor(1) as pool:
        reading = pool.submit(_read_again, files, StudyOptions.dem, partial(_read_relief, atlas))
        write_report(path, study, atlas, lambda: _checked(job, atlas, reading.result()), feedback)


def _read_again(files: Mapping[str, Source], option: Parameter, reader: Callable[[Source], T]) -> T | None:
    with suppress(InputError):
        return reader(files[option.name]) if option.name in files else None  # the caller has vouched for its addresses
    return None


def _read_relief(atlas: "Atlas", dem: Source) -> Relief | None:
    info = atlas.study.info
    z_unit = info.fact(HEIGHTS_IN) or info.text(StudyOptions.z_unit) or None
    dem = dem.in_system(info.text(StudyOptions.dem_crs))
    return read_relief(dem, atlas.crs, atlas.bounds, atlas.needed, z_unit, info.number(StudyOptions.nodata))


def _checked(job: Job, atlas: "Atlas", relief: Relief | None) -> Relief | None:
    """Another DEM would give the road a false profile."""
    if relief and (job.tool.name not in ("report", "check-culverts") or atlas.agrees_with(relief)):
        return relief
    if job.tool.name == "report" and (given := job.options.dem):
        open_dem(given, "m", None, Feedback())  # says so if it is no DEM at all
        raise InputError(
            f"{given}: does not match the place, coordinate system or heights of {atlas.study.label}. "
            "Give the study's DEM."
        )
    if job.tool.name != "run" and (recorded := atlas.study.info.text(StudyOptions.dem)):
        job.feedback.warn(f"{recorded}: has moved or changed, so the report has no hillshade. Give it as --dem.")
    return None
