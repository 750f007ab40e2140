"""`batch`: many studies, each as `run` would do it."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import pandas as pd
import psutil

from ..batch import StudiesFailed
from ..batch.merging import merge_crossings
from ..batch.naming import distinct, folder_names
from ..batch.resuming import Ledger
from ..batch.splitting import studies_by_field
from ..batch.study import MOST_KEPT_BYTES, Outcome, Study, forget, run_study
from ..batch.table import studies_in_table
from ..catalog import CROSSINGS
from ..catalog.batch import MERGED_FILE, STATUS_FILE, STUDY_OPTIONS, Batch
from ..catalog.common import RESULTS_FILE
from ..catalog.options import at_most_one, one_of
from ..catalog.parameters import Source
from ..errors import InputError
from ..files.gis.dem import BYTES_PER_CELL, DemFile
from ..files.gis.rasters import open_raster
from ..files.gis.vectors import read_layer
from ..files.study.loading import in_stored_order
from ..files.tables.table import write_csv
from ..study.run_info import RunInfo
from ..terrain.kernels import core_count
from .job import Job

IDLE_WORKER_BYTES = 400_000_000


def run(job: Job[Batch]) -> None:
    options, feedback = job.options, job.feedback
    at_most_one(workers=options.workers, scheduler=options.scheduler)
    for name in (MERGED_FILE, STATUS_FILE):
        job.reserve(options.out / name)
    scratch = job.staging.folder(options.out).absolute()
    studies = _list_studies(job, scratch)
    ledger = Ledger()
    outcomes: dict[str, Outcome] = {}

    def report(study: Study, outcome: Outcome) -> None:
        if outcome.error:
            if (study.folder / RESULTS_FILE).is_file():
                outcome = replace(outcome, error=f"{outcome.error} Its folder holds the results of an earlier run.")
            feedback.warn(f"{study.name} failed: {outcome.error}")
        elif not outcome.reused and not ledger.record(study, outcome):
            feedback.warn(f"{study.name}: an input changed while the batch ran. Run it again to bring it up to date.")
        outcomes[study.name] = outcome
        feedback.progress(0.05 + 0.9 * len(outcomes) / len(studies), f"Finished {len(outcomes)} of {len(studies)}")

    feedback.progress(0.05, "Checking the inputs")
    for study in studies:
        try:
            known = Outcome(study.problem) if study.problem else ledger.earlier(study)
        except InputError as error:
            known = Outcome(str(error))
        if known:
            report(study, known)
    if waiting := [study for study in studies if study.name not in outcomes]:
        feedback.progress(0.05 + 0.9 * len(outcomes) / len(studies), f"Running {len(waiting)} of {len(studies)}")
        _run_all(job, waiting, scratch, report)
    _save(job, studies, outcomes)


def _list_studies(job: Job[Batch], scratch: Path) -> list[Study]:
    options = job.options
    defaults = {each.name: _absolute(job.handed_on.get(each.name, each.default)) for each in STUDY_OPTIONS}
    one_of(studies=options.studies, split_field=options.split_field)
    if options.studies:
        studies = studies_in_table(options.studies, defaults, job.feedback)
    else:
        studies = studies_by_field(str(options.split_field), defaults, scratch, job.feedback.part(0, 0.05))
    own = {(options.out / name).resolve() for name in (MERGED_FILE, STATUS_FILE)}
    for source in {value for study in studies for value in study.arguments.values() if isinstance(value, Source)}:
        with suppress(OSError, ValueError):
            if Path(source.path).resolve() in own:
                raise InputError(
                    f"{source}: this input would be overwritten. Copy it, or choose another output folder."
                )
    names = distinct([study.name for study in studies])
    for study, name in zip(studies, names, strict=True):
        if name != study.name:
            job.feedback.warn(f"Two studies are named {study.name}. The later one is now {name}.")
    return [
        replace(study, name=name, arguments={**study.arguments, "out": options.out.absolute() / folder})
        for study, name, folder in zip(studies, names, folder_names(names), strict=True)
    ]


def _absolute(value: object) -> object:
    """A worker has a current folder of its own."""
    if not isinstance(value, Source):
        return value
    with suppress(OSError):
        if Path(value.path).exists():
            value = replace(value, path=str(Path(value.path).absolute()))
    return replace(value, nodata=tuple(value.nodata))  # QGIS sends a list


def _run_all(job: Job[Batch], studies: list[Study], scratch: Path, report: Callable[[Study, Outcome], None]) -> None:
    options = job.options
    if options.workers != 0:
        from ..batch.dispatch import run_on_dask

        count = min(options.workers or len(studies), len(studies))
        where = options.scheduler.strip() if options.scheduler else count if options.workers else _room_for(studies)
        run_on_dask(studies, where, scratch, report, job.feedback.warn)
        return
    terrains = [study.terrain for study in studies]
    try:
        for study in sorted(studies, key=lambda each: terrains.index(each.terrain)):
            report(study, run_study(study, scratch))
    finally:
        forget()


def _room_for(studies: list[Study]) -> int:
    """How many workers this computer can bear if each has the largest DEM, or window of one."""
    cells = 0
    for dem, memory_gb in {(study.arguments["dem"], study.arguments["memory_gb"]) for study in studies}:
        with suppress(InputError), open_raster(dem, "DEM") as dataset:  # its own study will say what is wrong
            cells = max(cells, min(dataset.width * dataset.height, DemFile.cells_that_fit(memory_gb)))
    study_bytes = cells * BYTES_PER_CELL
    each_bytes = IDLE_WORKER_BYTES + study_bytes + min(study_bytes, MOST_KEPT_BYTES)
    return max(min(core_count(), len(studies), psutil.virtual_memory().available // each_bytes), 1)


def _save(job: Job[Batch], studies: list[Study], outcomes: dict[str, Outcome]) -> None:
    job.feedback.progress(0.95, "Merging the crossings")
    layers: dict[str, gpd.GeoDataFrame] = {}
    rows = []
    for study in studies:
        outcome = outcomes[study.name]
        row: dict[str, object] = {"study": study.name, "status": "failed", "message": outcome.error}
        if not outcome.error:
            file = Source(str(study.folder / RESULTS_FILE))
            layer = layers[study.name] = in_stored_order(read_layer(file, CROSSINGS.name), file)
            row["status"], row["message"] = "reused" if outcome.reused else "done", " ".join(outcome.warnings)
            row |= {"crossings": len(layer), "crs": layer.crs.to_string(), "folder": study.folder.name}
        rows.append(row)
    columns = ["study", "status", "crossings", "folder", "crs", "message"]
    status = pd.DataFrame(rows, columns=columns).astype({"crossings": "Int64"})
    merged_path, status_path = job.options.out / MERGED_FILE, job.options.out / STATUS_FILE
    merged = merge_crossings(layers, job.feedback)
    if warned := sum(bool(outcome.warnings) for outcome in outcomes.values()):
        job.feedback.warn(f"{warned} of {len(studies)} studies have warnings. Read them in {status_path}.")
    job.save_layers(merged_path, {CROSSINGS.name: merged}, RunInfo())
    job.write("status", status_path, lambda path: write_csv(path, status))
    job.summary = status[columns[:4]]
    if len(layers) < len(studies):
        job.commit()  # an error would otherwise discard them
        if not layers:
            raise InputError(f"No study succeeded. {status_path} says why; mend that and run the batch again.")
        failure = StudiesFailed(
            f"{len(studies) - len(layers)} of {len(studies)} studies failed; the others are in {merged_path}. "
            f"{status_path} says why; mend that and run the batch again."
        )
        failure.outputs = job.outputs
        raise failure
