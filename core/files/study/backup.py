"""A copy of results that hold an engineer's work, before they are replaced."""

import shutil
import sqlite3
from datetime import datetime
from functools import partial
from itertools import count
from pathlib import Path

from ...catalog import CROSSINGS, LAYERS
from ...catalog.common import RESULTS_FILE, STUDY_FILE
from ...catalog.decisions import BASELINE, DECISIONS
from ...catalog.parameters import Source
from ...catalog.report import REPORT_FILE, WORKBOOK_FILE
from ...errors import InputError
from ...feedback import Feedback
from ...study.study import Study
from ..gis.patching import undo_interrupted_write
from ..gis.vectors import list_layers
from ..staging import Staging, copy_database
from . import study_file
from .baseline import EDITABLE, read_baseline
from .digests import of_facts, of_layers
from .loading import load_study, recorded_fact, stored_layers
from .saving import foreign_tables

EARLIER_FOLDER = "earlier"
WRITTEN_BY_RUN = ":study.toml"  # the key, in run_info, of that file's digest


def check_replaceable(path: Path, is_study: bool) -> None:
    """A study's own file may hold the user's layers, since a copy of it is kept."""
    if path.suffix.lower() != ".gpkg":
        return
    try:
        foreign = foreign_tables(path)
    except sqlite3.Error:
        return  # it is kept as it is
    if foreign and not (is_study and "run_info" not in foreign and "run_info" in list_layers(Source(str(path)))):
        raise InputError(f"{path}: writing it would destroy your layers {', '.join(foreign)}. Choose another output.")


def holds_work(path: Path, is_study: bool) -> bool:
    """Tells whether anything was done to it since it was written. A study's decisions and saved options count too."""
    file, options = Source(str(path)), path.with_name(STUDY_FILE)
    if path.suffix.lower() != ".gpkg" or not path.is_file() or not path.stat().st_size:
        return is_study and options.is_file()
    try:
        if foreign_tables(path):
            return True
        names = list_layers(file)
        if BASELINE.name not in names:
            study = load_study(file, Feedback()) if CROSSINGS.name in names else Study()
            user_fields = study.user_fields
            return bool(study.decisions or len(user_fields.added.columns) or len(user_fields.of_culverts.columns))
        layers = stored_layers(file)
        baseline = read_baseline(layers[BASELINE.name], file)
        has_options = is_study and options.is_file()
        if has_options and recorded_fact(file, WRITTEN_BY_RUN) != of_facts(study_file.read_text(options)):
            return True
        return bool(baseline.changed_layers(layers)) or (is_study and len(layers.get(DECISIONS.name, ())) > 0)
    except (InputError, sqlite3.Error):  # what cannot be read may still be mended
        return True


def keep_copy(path: Path, staging: Staging) -> Path:
    """Gives the folder of the copy. That of a study is a study too."""
    name = datetime.now().strftime("%Y-%m-%d_%H%M%S")
    folders = (path.parent / EARLIER_FOLDER / (f"{name}_{number}" if number > 1 else name) for number in count(1))
    folder = next(folder for folder in folders if not folder.exists())
    others = (STUDY_FILE, REPORT_FILE, WORKBOOK_FILE) if path.name == RESULTS_FILE else ()
    for file in (path, *map(path.with_name, others)):
        if file.is_file():
            staging.write(folder / file.name, partial(_copy, file, folder))
    return folder


def _copy(file: Path, folder: Path, target: Path) -> None:
    try:
        if file.name == STUDY_FILE:
            content = study_file.read_text(file)
            target.write_text(study_file.dumps(study_file.parse(content, file), folder, content), encoding="utf-8")
            return
        if Path(f"{file}-wal").exists():
            copy_database(file, target)
            return
    except InputError:
        pass
    shutil.copyfile(file, target)


def state_of(folder: Path) -> str:
    """A digest of all that an engineer may be editing. Opening a GeoPackage changes its bytes, so it is read."""
    file, options = Source(str(folder / RESULTS_FILE)), folder / STUDY_FILE
    undo_interrupted_write(Path(file.path))
    names = list(list_layers(file)) if Path(file.path).is_file() else []
    edited = [name for name in names if name not in LAYERS or name in (*EDITABLE, DECISIONS.name)]
    return of_facts([names, edited and of_layers(file, edited), options.is_file() and study_file.read_text(options)])
