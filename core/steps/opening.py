"""Opening a study's folder: its options, with any new ones, and its results, with the edits taken as decisions."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..catalog import STEPS
from ..catalog.checking import checked, is_blank
from ..catalog.common import FIRST_RELEASE, RESULTS_FILE, STUDY_FILE
from ..catalog.concentration_time import TIMING_STEP
from ..catalog.crossings import CROSSING_STEP
from ..catalog.ditches import DITCH_STEP
from ..catalog.drainage import DRAINAGE_STEP
from ..catalog.inherited_options import NEVER, REPLACES
from ..catalog.options import flag_of
from ..catalog.parameters import Source
from ..catalog.study import StudyOptions
from ..errors import InputError
from ..feedback import Feedback
from ..files.problems import is_local_file
from ..files.study import study_file
from ..files.study.loading import FOLDER, StoredResults, holds_results, load_for_update, recorded_fact
from ..legacy.rules import ran_in_first_release
from ..study.run_info import RunInfo
from .inherited_options import recorded_texts, recorded_value
from .updating import OpenedStudy


def study_folder(path: Path) -> Path:
    """Either of its two files may be named in its place."""
    folder = path.parent if path.name in (STUDY_FILE, RESULTS_FILE) else path
    if not any(os.path.isfile(folder / name) for name in (STUDY_FILE, RESULTS_FILE)):  # noqa: PTH113
        raise InputError(
            f"{path}: is no study's folder, as it has neither {STUDY_FILE} nor {RESULTS_FILE}. Give one that run wrote."
        )
    return folder


def read_results(folder: Path, feedback: Feedback) -> StoredResults | None:
    file = Source(str(folder / RESULTS_FILE))
    if not Path(file.path).is_file():
        return None
    if not holds_results(file):
        raise InputError(f"{file}: holds no CrossDrain results. Move it away, and update makes them again.")
    return load_for_update(file, feedback)


def open_study(
    folder: Path, stored: StoredResults | None, given: Mapping[str, Any], unset: str | None, feedback: Feedback
) -> OpenedStudy:
    """`stored` are the folder's results, and `given` and `unset` change its options."""
    has_options_file = (folder / STUDY_FILE).is_file()
    recorded = {}
    if stored and not (stored.checksums and has_options_file):
        recorded = _recorded(stored.study.info, folder, Feedback() if has_options_file else feedback)
    saved = saved_options(folder, feedback) if has_options_file else recorded
    parameters = StudyOptions.parameters()
    new = {name: checked(parameters[name], value) for name, value in given.items() if not is_blank(value)}
    opened = OpenedStudy(StudyOptions(_merged(saved, new, unset, feedback)), stored, renewed=frozenset(new))
    if not recorded.get(StudyOptions.dem.name):
        return opened
    if ran_in_first_release(opened.study.info, TIMING_STEP):
        recorded[StudyOptions.hydrology.name] = FIRST_RELEASE
    return replace(opened, recorded=StudyOptions(recorded))


def saved_options(folder: Path, feedback: Feedback) -> dict[str, Any]:
    """Gives those of study.toml, if there is one."""
    file = folder / STUDY_FILE
    stored = study_file.parse(study_file.read_text(file), file) if file.is_file() else {}
    return stored | _left_behind(stored, file, feedback)


def _left_behind(stored: Mapping[str, Any], file: Path, feedback: Feedback) -> dict[str, Source]:
    """A study that was copied or moved without its inputs finds them from where it was."""
    missing = [name for name, value in stored.items() if isinstance(value, Source) and not os.path.lexists(value.path)]
    results = Source(str(file.with_name(RESULTS_FILE)))
    if not (missing and Path(results.path).is_file() and holds_results(results)):
        return {}
    if not (was := recorded_fact(results, FOLDER)):
        return {}
    before = study_file.parse(study_file.read_text(file), Path(was) / STUDY_FILE)
    found = {name: before[name] for name in missing if os.path.lexists(before[name].path)}
    if found:
        feedback.warn(f"The study has moved, so these were found from {was}: {', '.join(map(str, found.values()))}.")
    return found


def _merged(stored: Mapping[str, Any], new: Mapping[str, Any], unset: str | None, feedback: Feedback) -> dict[str, Any]:
    dropped = [name.lstrip("-").replace("-", "_").lower() for name in re.split(r"[,;\s]+", unset or "") if name]
    if unknown := set(dropped) - StudyOptions.parameters().keys():
        raise InputError(
            f"--unset: {min(unknown)} is no option of a study. Name those of run, as in climate_factor,profile."
        )
    replaced = []
    for by in (name for name, value in new.items() if _comparable(value) != _comparable(stored.get(name))):
        gone = [name for name in REPLACES.get(by, ()) if stored.get(name) is not None and name not in new]
        dropped += gone
        replaced += [flag_of(name) for name in gone if by not in REPLACES.get(name, ())]
    if replaced:
        feedback.warn(
            f"Unset, as what it described has changed: {', '.join(dict.fromkeys(replaced))}. Give it if it holds."
        )
    return {name: value for name, value in stored.items() if name not in dropped} | dict(new)


def _comparable(value: object) -> object:
    return (os.path.realpath(value.path), value.layer) if isinstance(value, Source) else value


def _recorded(info: RunInfo, folder: Path, feedback: Feedback) -> dict[str, Any]:
    """Gives the options of results that have no study.toml."""
    texts = recorded_texts(info, STEPS.keys() - {DITCH_STEP.name, DRAINAGE_STEP.name})
    texts |= {row.key: row.value for row in info.current if row.key in NEVER and row.value}
    texts[StudyOptions.crossings.name] = info.text(StudyOptions.crossings, CROSSING_STEP)
    values = {}
    for name, parameter in StudyOptions.parameters().items():
        if texts.get(name):
            found = recorded_value(parameter, texts) or _looked_for(name, texts[name], folder, feedback)
            if (sound := checked(parameter, found)) != parameter.default:
                values[name] = sound
    return values


def _looked_for(name: str, entered: str, folder: Path, feedback: Feedback) -> Source:
    """Looks for an input that was recorded only as it was entered, in a folder that is not known."""
    path, _, layer = entered.partition("|layername=")
    for base in () if Path(path).is_absolute() else (folder.absolute().parent, Path.cwd(), folder.absolute()):
        if is_local_file(found := str(base / path)):
            feedback.warn(f"{flag_of(name)} {entered} was taken to be {found}. If it is not, give it again.")
            return Source(found, layer or None)
    return Source(path, layer or None)
