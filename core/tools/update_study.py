"""What `run`, `update` and `decide` share: bringing a study up to date, and writing its folder."""

import json
import shutil
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from ..catalog import LAYERS, STEPS
from ..catalog.common import FIRST_RELEASE, RESULTS_FILE, STUDY_FILE, WAITING_FILE
from ..catalog.decisions import ADDED, BASELINE, Overrides
from ..catalog.messages import Change, decoded
from ..catalog.parameters import Kind, Source
from ..catalog.report import ReportOptions
from ..catalog.revising import ChangingStudy
from ..catalog.study import StudyOptions
from ..errors import InputError
from ..feedback import Feedback
from ..files.gauges.gauge_list import peak_files_of
from ..files.study import study_file
from ..files.study.backup import WRITTEN_BY_RUN, keep_copy, state_of
from ..files.study.baseline import EDITABLE
from ..files.study.digests import Content, examine, joined, of_facts, of_program
from ..files.study.loading import StoredResults
from ..files.study.routing_cache import RoutingCache
from ..legacy.rules import reasons_to_keep_first_results
from ..steps.opening import open_study, read_results, study_folder
from ..steps.updating import OpenedStudy, Versions, updated_study
from ..study.assumptions import warnings
from ..study.changes import changes_between
from ..study.deciding import decisions_after_change
from ..study.decisions import Decisions, decisions_in
from ..study.finishing import presented
from ..study.run_info import PROGRAM, WHOLE_STUDY, Row, option_rows
from ..study.site import Site
from ..study.study import Study
from ..terrain.reuse import beside
from .job import Job
from .reporting import reserve_reports, write_study_reports

STORED_INPUTS = "stored_inputs"
MANY_DECISIONS = 12  # more in one update are more likely a slip in a table than as many judgements


def examine_inputs(options: StudyOptions) -> tuple[Versions, dict[str, Content]]:
    contents = {
        name: examine(value, options.parameters()[name].kind)
        for name, value in options.values.items()
        if isinstance(value, Source)
    }
    if options.gauges:
        named = [examine(file, Kind.TABLE) for file in peak_files_of(options.gauges)]
        contents[StudyOptions.gauges.name] = joined(contents[StudyOptions.gauges.name], named)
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
    job: Job[ChangingStudy],
    unset: str | None = None,
    decide: Callable[[Study], Decisions] | None = None,
    known: ReadResults | None = None,
) -> Updated:
    """`known` spares reading the results again, if nothing has been edited since."""
    folder = study_folder(job.options.study)
    file = folder / RESULTS_FILE
    options_file = folder / STUDY_FILE
    job.outputs["out"] = str(folder)
    job.staging.lock(folder)
    job.staging.path(file)
    job.staging.path(options_file)
    state = state_of(folder)
    stored = known.stored if known and known.state == state else read_results(folder, job.feedback)
    if stored:
        job.feedback.heard_before = frozenset(warnings(stored.study))
    opened = open_study(folder, stored, job.handed_on, unset, job.feedback, job.options.allow_remote)
    if stored and (folder / WAITING_FILE).is_file():
        opened = opened.with_decisions(_with_waiting_decisions(opened.study, folder, job.feedback))
        job.staging.remove(folder / WAITING_FILE)
    job.staging.protect(source for source in opened.options.sources if not _is_own_layer(source, file))
    if decide:
        if stored is None:
            raise InputError(f"{folder}: has no results yet. Update it first.")
        opened = opened.with_decisions(decide(opened.study))
    if reasons := _what_goes(opened, stored.study.decisions if stored else Decisions()):
        job.feedback.warn(f"{' '.join(reasons)} The study as it was is in {keep_copy(file, job.staging)}.")
    study = bring_up_to_date(job, opened, folder, study_file.read_text(options_file) if options_file.is_file() else "")
    if state_of(folder) != state:
        raise InputError(f"{folder}: was edited while it was being updated. Nothing was changed: update it again.")
    if stored:
        job.changes = _changes(stored.baseline.outcome(), presented(study, opened.options), job.feedback)
    return Updated(stored, study)


def _with_waiting_decisions(study: Study, folder: Path, feedback: Feedback) -> Decisions:
    """The panel leaves them in a file if QGIS is closed before they are applied."""
    try:
        changes = decoded(list[Change], json.loads((folder / WAITING_FILE).read_bytes()))
    except (OSError, ValueError, TypeError, KeyError, AttributeError):
        raise InputError(f"{folder / WAITING_FILE}: is damaged. Delete it, and make those decisions again.") from None
    for change in changes:
        new = change.decide
        if new and new.crossing is None and any(made.value == new.value for made in study.decisions.of(ADDED)):
            continue  # it was applied just as QGIS closed
        try:
            study = replace(study, decisions=decisions_after_change(change, study))
        except InputError as error:
            feedback.warn(f"A decision made just before QGIS closed was not applied. {error}")
    return study.decisions


def _changes(before: Study, after: Study, feedback: Feedback) -> list[str]:
    lines = changes_between(before, after) or ["No crossing, flow, size or verdict has changed."]
    if standing := len(feedback.heard_before.intersection(feedback.warnings)):
        lines.append(f"{standing} earlier warning(s) still hold. The report and the panel list them.")
    return lines


def _is_own_layer(source: Source, file: Path) -> bool:
    """A layer of the user's own inside the results file may be an input, since an update keeps it."""
    return source.layer not in (None, *LAYERS) and Path(source.path).resolve() == file.resolve()


def _what_goes(opened: OpenedStudy, earlier: Decisions) -> list[str]:
    """Says what an update cannot carry along."""
    if opened.stored is None:
        return []
    computed = {layer.name for step in STEPS.values() for layer in step.layers} - set(EDITABLE)
    reasons = list(opened.stored.losses)
    written = opened.stored.baseline.decisions
    was = opened.stored.stored_decisions if written is None else decisions_in(written, BASELINE.name)
    keys = {key for key, _ in was.values.items() ^ opened.study.decisions.values.items()}
    if len(keys) > MANY_DECISIONS:
        reasons.append(f"This update makes, changes or takes back {len(keys)} decisions, which is unusually many.")
    old_names = earlier.of(Overrides.name.name)
    if len(keys) > 1 and any(
        now.value != was.value for was in old_names if (now := opened.study.decisions.get(was.crossing_id, was.field))
    ):
        reasons.append("Names that you gave were replaced.")
    if any(row.key == PROGRAM and row.value != of_program() for row in opened.study.info.rows):
        reasons.append("These results were computed by another version of CrossDrain.")
    if edited := [name for name in opened.stored.changed_layers if name in computed and name in opened.stored.layers]:
        reasons.append(f"Edits to {', '.join(edited)} are no decisions, so those layers were made again.")
    if opened.study.has(Site.ditches) and not opened.study.has(Site.balance):
        reasons.append("The ditches were laid out again, as part of the study.")
    if opened.recorded and opened.recorded.hydrology == FIRST_RELEASE:
        reasons += reasons_to_keep_first_results(opened.options.hydrology)
    return reasons
