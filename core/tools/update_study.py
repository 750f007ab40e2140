"""What `run`, `update` and `decide` share: bringing a study up to date, and writing its folder."""

import shutil
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from ..catalog import LAYERS, STEPS
from ..catalog.common import FIRST_RELEASE, RESULTS_FILE, STUDY_FILE
from ..catalog.parameters import Source
from ..catalog.report import ReportOptions
from ..catalog.study import StudyOptions
from ..errors import InputError
from ..files.study import study_file
from ..files.study.backup import WRITTEN_BY_RUN, keep_copy, state_of
from ..files.study.baseline import EDITABLE
from ..files.study.digests import Content, examine, of_facts, of_program
from ..files.study.loading import StoredResults
from ..files.study.routing_cache import RoutingCache
from ..legacy.rules import reasons_to_keep_first_results
from ..steps.opening import open_study, read_results, study_folder
from ..steps.updating import OpenedStudy, Versions, updated_study
from ..study.decisions import Decisions
from ..study.run_info import WHOLE_STUDY, Row, option_rows
from ..study.site import Site
from ..study.study import Study
from ..terrain.reuse import beside
from .job import Job
from .reporting import reserve_reports, write_study_reports

STORED_INPUTS = "stored_inputs"


def examine_inputs(options: StudyOptions) -> tuple[Versions, dict[str, Content]]:
    contents = {
        name: examine(value, options.parameters()[name].kind)
        for name, value in options.values.items()
        if isinstance(value, Source)
    }
    return Versions(
        of_program(), {name: content.digest for name, content in contents.items() if content.files}
    ), contents


def bring_up_to_date(job: Job, opened: OpenedStudy, folder: Path, earlier_text: str = "") -> Study:
    options = opened.options
    reserve_reports(job, folder, options)
    versions, _ = examine_inputs(options)
    with beside(cache := RoutingCache(folder)):
        study = updated_study(opened, versions, job.feedback.part(0, 0.9))
    job.afterwards.append(cache.save)

    values = {name: _lasting(job, name, value, folder, versions) for name, value in options.values.items()}
    content = study_file.dumps(values, folder, earlier_text)
    if content != earlier_text:
        job.staging.write(folder / STUDY_FILE, lambda path: path.write_text(content, encoding="utf-8", newline=""))
    job.outputs["study"] = str(folder / STUDY_FILE)
    rows = option_rows(WHOLE_STUDY, ReportOptions.part(options))
    if opened.stored is None:
        rows.append(Row(WHOLE_STUDY, WRITTEN_BY_RUN, of_facts(content)))
    study = job.save(folder / RESULTS_FILE, replace(study, info=study.info.added(rows)), stored=opened.stored)
    write_study_reports(job, study, folder, options)
    return study


def _lasting(job: Job, name: str, value: Any, folder: Path, versions: Versions) -> Any:
    """A DataFrame, or a layer that exists only in QGIS, is stored with the study."""
    if not isinstance(value, Source) or not value.label or name not in versions.inputs:
        return value
    if value.original:
        return Source.parse(value.original)
    path = Path(value.path)
    if path.resolve().is_relative_to((folder / STORED_INPUTS).resolve()):
        return value
    stored = folder / STORED_INPUTS / f"{name}-{versions.inputs[name][:12]}{path.suffix}"
    if not stored.exists():
        job.staging.write(stored, partial(shutil.copyfile, path))
    return replace(value, path=str(stored), origin=None)


class ReadResults(NamedTuple):
    """A folder's results, with a digest of what was editable there when they were read."""

    stored: StoredResults | None
    state: str


class Updated(NamedTuple):
    before: StoredResults | None
    after: Study


def update_study(
    job: Job,
    path: Path,
    unset: str | None = None,
    decide: Callable[[Study], Decisions] | None = None,
    known: ReadResults | None = None,
) -> Updated:
    """`known` spares reading the results again, if nothing has been edited since."""
    folder = study_folder(path)
    file = folder / RESULTS_FILE
    options_file = folder / STUDY_FILE
    job.outputs["out"] = str(folder)
    job.staging.lock(folder)
    job.staging.path(file)
    state = state_of(folder)
    stored = known.stored if known and known.state == state else read_results(folder, job.feedback)
    opened = open_study(folder, stored, job.handed_on, unset, job.feedback)
    job.staging.protect(source for source in opened.options.sources if not _is_own_layer(source, file))
    if decide:
        if stored is None:
            raise InputError(f"{folder}: has no results yet. Update it first.")
        opened = opened.with_decisions(decide(stored.study))
    if reasons := _what_goes(opened):
        job.feedback.warn(f"{' '.join(reasons)} The study as it was is in {keep_copy(file, job.staging)}.")
    study = bring_up_to_date(job, opened, folder, study_file.read_text(options_file) if options_file.is_file() else "")
    if state_of(folder) != state:
        raise InputError(f"{folder}: was edited while it was being updated. Nothing was changed: update it again.")
    return Updated(stored, study)


def _is_own_layer(source: Source, file: Path) -> bool:
    """A layer of the user's own inside the results file may be an input, since an update keeps it."""
    return source.layer not in (None, *LAYERS) and Path(source.path).resolve() == file.resolve()


def _what_goes(opened: OpenedStudy) -> list[str]:
    """Says what an update cannot carry along."""
    if opened.stored is None:
        return []
    computed = {layer.name for step in STEPS.values() for layer in step.layers} - set(EDITABLE)
    reasons = []
    if edited := [name for name in opened.stored.changed_layers if name in computed and name in opened.stored.layers]:
        reasons.append(f"Edits to {', '.join(edited)} are no decisions, so those layers were made again.")
    if opened.study.has(Site.ditches) and not opened.study.has(Site.balance):
        reasons.append("The ditches were laid out again, as part of the study.")
    if opened.recorded and opened.recorded.hydrology == FIRST_RELEASE:
        reasons += reasons_to_keep_first_results(opened.options.hydrology)
    return reasons
