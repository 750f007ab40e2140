"""Writing the report, the workbook and the SWMM model."""

import os
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from ..catalog.parameters import Source
from ..catalog.report import REPORT_FILE, SWMM_FILE, WORKBOOK_FILE, ReportOptions
from ..catalog.study import StudyOptions
from ..errors import InputError
from ..exports.xlsx import write_workbook
from ..feedback import Feedback
from ..files.gauges.calibration_table import read_calibration
from ..files.gauges.equation_table import read_equations
from ..files.gis.dem import open_dem
from ..files.gis.relief import Relief, read_relief
from ..files.problems import is_local_file
from ..study.findings import Findings
from ..study.results import Results
from ..study.run_info import FILE
from .job import Job

if TYPE_CHECKING:
    from ..report.maps import Atlas

T = TypeVar("T")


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


def write_study_reports(job: Job, results: Results, folder: Path, options: StudyOptions) -> None:
    paths = study_paths(folder, options)
    if job.reports_follow:  # meanwhile none must lie beside results that it does not match
        for path in paths.values():
            job.staging.remove(path)
    elif paths:
        warnings = [(job.tool.name, "warning", warning) for warning in job.feedback.warnings]
        study = Findings(results, options.values, warnings)
        if "swmm" in paths and (reason := why_no_swmm(study)):  # no reason to lose the study
            job.feedback.warn(f"{paths.pop('swmm')}: was not written. {reason}")
        inputs = {name: value for name, value in options.values.items() if isinstance(value, Source)}
        write_reports(job, study, paths, inputs, job.feedback.part(0.93, 1))
    for path in study_paths(folder, options, wanted=False).values():
        if os.path.isfile(path):  # noqa: PTH113 - Path raises on an overlong name
            job.feedback.warn(f"{path}: is from an earlier run, and may not match these results. Delete or renew it.")


def stored_inputs(results: Results) -> dict[str, Source]:
    """Those that are still files on this computer."""
    found = {}
    for name in ("dem", "calibration", "regional_equations"):
        names = [value for _, key, value in results.info if key in (name, name + FILE) and value]
        for path, _, layer in (each.partition("|layername=") for each in names):
            if is_local_file(path) and results.setting(name):
                found[name] = Source(path, layer or None)
    return found


def why_no_swmm(study: Findings) -> str:
    from ..exports.swmm_runoff import has_storm

    if any(map(has_storm, study.crossings)):
        return ""
    return "SWMM needs a crossing with an area, a curve number, a Tc and a storm, as the hydrographs step leaves it."


def write_reports(
    job: Job, study: Findings, paths: dict[str, Path], inputs: Mapping[str, Source], feedback: Feedback
) -> None:
    """The writers are imported here, so that `run --no-report` does not wait for them."""
    if name := next((each for each in ("report", "out_report") if each in paths), None):
        from ..report.document import write_report
        from ..report.maps import Atlas

        feedback.progress(0, "Writing the report")
        study.calibration = _read_again(inputs, "calibration", lambda source: read_calibration(source, Feedback()))
        study.regional = _read_again(inputs, "regional_equations", lambda source: read_equations(source, Feedback()))
        atlas = Atlas.of(study)
        with ThreadPoolExecutor(1) as pool:
            reading = pool.submit(_read_relief, study, atlas, inputs)

            def relief() -> Relief | None:
                return _checked(job, study, atlas, reading.result()) if atlas else None

            job.write(name, paths[name], lambda path: write_report(path, study, atlas, relief, feedback))
    if "workbook" in paths:
        from ..exports.workbook import workbook_sheets

        feedback.progress(0.8, "Writing the workbook")
        job.write("workbook", paths["workbook"], lambda path: write_workbook(path, workbook_sheets(study)))
    if "swmm" in paths:
        from ..exports.swmm import swmm_input

        feedback.progress(0.9, "Writing the SWMM model")
        content = swmm_input(study, feedback)
        job.write("swmm", paths["swmm"], lambda path: path.write_text(content, encoding="utf-8"))


def _read_again(inputs: Mapping[str, Source], name: str, reader: Callable[[Source], T]) -> T | None:
    """An input that the results name but do not hold, if it can still be read."""
    with suppress(InputError):
        return reader(inputs[name]) if name in inputs else None
    return None


def _read_relief(study: Findings, atlas: "Atlas | None", inputs: Mapping[str, Source]) -> Relief | None:
    z_unit, nodata = study.results.setting("heights_in") or study.results.setting("z_unit"), study.number("", "nodata")
    if atlas is None:
        return None
    crs = study.results.setting("dem_crs")
    return _read_again(
        inputs,
        "dem",
        lambda dem: read_relief(dem.in_system(crs), atlas.crs, atlas.bounds, atlas.needed, z_unit, nodata),
    )


def _checked(job: Job, study: Findings, atlas: "Atlas", relief: Relief | None) -> Relief | None:
    """Another DEM would give the road a false profile."""
    if relief and (job.tool.name not in ("report", "check-culverts") or atlas.agrees_with(relief)):
        return relief
    if job.tool.name == "report" and (given := job.options.dem):
        open_dem(given, "m", None, Feedback())  # says so if it is no DEM at all
        raise InputError(
            f"{given}: does not match the place, coordinate system or heights of {study.results.label}. "
            "Give the study's DEM."
        )
    if job.tool.name != "run" and (recorded := study.results.setting("dem")):
        job.feedback.warn(f"{recorded}: has moved or changed, so the report has no hillshade. Give it as --dem.")
    return None
