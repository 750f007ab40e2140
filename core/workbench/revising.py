"""One change to a study, and the change that undoes it."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import geopandas as gpd
import shapely

from ..catalog.common import RESULTS_FILE, STUDY_FILE
from ..catalog.inherited_options import REPLACES
from ..catalog.messages import Change, NewDecision
from ..catalog.parameters import from_json, to_json
from ..catalog.revising import Decide
from ..catalog.study import StudyOptions
from ..errors import present
from ..feedback import Feedback
from ..steps.opening import saved_options
from ..study.decisions import Decisions
from ..study.study import Study
from ..tools.decide import decisions_after
from ..tools.dispatch import execute
from ..tools.job import Job
from ..tools.reporting import write_study_reports
from ..tools.update_study import update_study
from .reviewing import ReviewedStudy


def revise(
    folder: Path, change: Change, known: ReviewedStudy | None, feedback: Feedback, on_staging: Callable[[Path], None]
) -> Change | None:
    options = {name: from_json(value) for name, value in change.options.items()}
    if not any((folder / name).exists() for name in (STUDY_FILE, RESULTS_FILE)):
        execute("run", {**options, "out": folder}, feedback, on_staging)
        return None
    before = saved_options(folder, Feedback())
    if change.draw or change.erase:
        options[StudyOptions.drawn_lines.name] = _drawn(known or ReviewedStudy(folder), change)
    unset = ",".join(name for name, value in options.items() if value is None)
    # The panel has said what else goes, so an option must not take others with it.
    kept = {name: before[name] for by in options for name in REPLACES.get(by, ()) if name in before}
    undone_decisions = []

    def work(job: Job) -> None:
        job.reports_follow = True
        decide = partial(_decisions_after, change, folder) if (folder / RESULTS_FILE).exists() else None
        stored, study = update_study(job, folder, unset, decide, known.results if known else None)
        if stored:
            undone_decisions.extend(_back_to(stored.stored_decisions, study.decisions))

    execute("update", kept | options | {"study": folder}, feedback, on_staging, work=work)
    after = saved_options(folder, Feedback())
    changed = [name for name in {*before, *after} if before.get(name) != after.get(name)] if before else []
    undo = Change({name: to_json(before.get(name)) for name in changed}, decisions=undone_decisions)
    return undo if undo.options or undo.decisions else None


def _decisions_after(change: Change, folder: Path, study: Study) -> Decisions:
    decisions = study.decisions
    if new := change.decide:
        decisions = decisions_after(Decide({"study": folder, "take_back": new.value is None, **new._asdict()}), study)
    for row in change.decisions:
        if row.value is None:
            decisions = decisions.without(present(row.crossing), row.field)
        else:
            decisions = decisions.with_decision(study.label, present(row.crossing), row.field, row.value, row.note)
    return decisions


def _drawn(reviewed: ReviewedStudy, change: Change) -> gpd.GeoDataFrame | None:
    lines = [line for line in reviewed.drawn_lines() if line != change.erase]
    if change.draw:
        lines.append(change.draw)
    if not lines:
        return None
    kinds, texts = zip(*lines, strict=True)
    drawn = gpd.GeoDataFrame({"kind": kinds}, geometry=shapely.from_wkt(texts), crs=reviewed.study.crs)
    drawn.attrs["crossdrain_label"] = "the lines drawn on the map"
    return drawn


def _back_to(before: Decisions, after: Decisions) -> list[NewDecision]:
    def rows(decisions: Decisions) -> dict[tuple[int, str], tuple[str | None, str | None]]:
        return {(made.crossing_id, made.field): (made.value, made.note) for made in decisions}

    was = rows(before)
    now = rows(after)
    return [
        NewDecision(*key, *was.get(key, (None, None))) for key in sorted({*was, *now}) if was.get(key) != now.get(key)
    ]


def write_reports(reviewed: ReviewedStudy, feedback: Feedback, on_staging: Callable[[Path], None]) -> dict[str, str]:
    """Writes those that `revise` left for later. None is written of results that are stale."""
    folder = reviewed.folder

    def work(job: Job) -> None:
        job.staging.lock(folder)
        current = reviewed if reviewed.is_current() else ReviewedStudy(folder)
        if not current.stale and not current.study.pending:
            job.staging.protect(current.options.sources)
            write_study_reports(job, current.study, folder, current.options)

    return execute("update", {"study": folder}, feedback, on_staging, work=work).outputs
