"""One change to a study, and the change that undoes it."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import geopandas as gpd
import shapely

from ..catalog.common import RESULTS_FILE, STUDY_FILE
from ..catalog.inherited_options import REPLACES
from ..catalog.messages import Change, NewDecision, Revised
from ..catalog.parameters import Source, from_json, to_json
from ..catalog.study import StudyOptions
from ..feedback import Feedback
from ..files.addresses import require_known
from ..steps.opening import saved_options
from ..study.deciding import decisions_after_change
from ..study.decisions import Decisions
from ..tools.dispatch import execute
from ..tools.job import Job
from ..tools.reporting import write_study_reports
from ..tools.update_study import update_study
from .reviewing import ReviewedStudy


def revise(
    folder: Path, change: Change, known: ReviewedStudy | None, feedback: Feedback, on_staging: Callable[[Path], None]
) -> Revised:
    options = {name: from_json(value) for name, value in change.options.items()}
    if not any((folder / name).exists() for name in (STUDY_FILE, RESULTS_FILE)):
        execute("run", {**options, "out": folder}, feedback, on_staging)
        return Revised()
    before = saved_options(folder, Feedback())
    if change.draw or change.erase:
        options[StudyOptions.drawn_lines.name] = _drawn(known or ReviewedStudy(folder), change)
    unset = ",".join(name for name, value in options.items() if value is None)
    # The panel has said what else goes, so an option must not take others with it.
    kept = {name: before[name] for by in options for name in REPLACES.get(by, ()) if name in before}
    for name, value in kept.items():
        if isinstance(value, Source) and name not in options:  # it must not pass for one that the user gave
            require_known(value, folder)
    undone_decisions = []

    def work(job: Job) -> None:
        job.reports_follow = True
        decide = partial(decisions_after_change, change) if (folder / RESULTS_FILE).exists() else None
        stored, study = update_study(job, unset, decide, known.results if known else None)
        if stored:
            undone_decisions.extend(_back_to(stored.stored_decisions, study.decisions))

    job = execute("update", kept | options | {"study": folder}, feedback, on_staging, work=work)
    after = saved_options(folder, Feedback())
    changed = [name for name in {*before, *after} if before.get(name) != after.get(name)] if before else []
    undo = Change({name: to_json(before.get(name)) for name in changed}, decisions=undone_decisions)
    return Revised(undo if undo.options or undo.decisions else None, job.changes)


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
            for source in current.options.sources:
                require_known(source, folder)
            write_study_reports(job, current.study, folder, current.options)

    return execute("update", {"study": folder}, feedback, on_staging, work=work).outputs
