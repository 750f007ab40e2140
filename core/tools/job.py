"""One run of one tool: its options, its feedback, and where it writes."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, TypeVar

import pandas as pd

from ..catalog import CROSSINGS, FLAGS
from ..catalog.common import RESULTS_FILE, STUDY_FILE
from ..catalog.culverts import CULVERTS
from ..catalog.flags import Flag
from ..catalog.model import Tool
from ..catalog.options import Options
from ..catalog.parameters import OUTPUT_KINDS, Kind, Source
from ..catalog.records import Layer
from ..errors import InputError
from ..feedback import Feedback
from ..files.staging import Staging
from ..files.study.backup import check_replaceable, holds_work, keep_copy
from ..files.study.loading import StoredResults, load_study
from ..files.study.saving import with_bookkeeping, write_as_csv, write_results
from ..files.study.store import stage_changes
from ..interrupts import stop_if_asked
from ..study.finishing import finished_study, presented
from ..study.run_info import WARNING, Row, RunInfo
from ..study.study import Study
from ..study.tables import Layers, layers_of
from .summaries import study_summary

Some = TypeVar("Some", bound=Options, covariant=True)


@dataclass
class Job(Generic[Some]):
    tool: Tool
    options: Some
    handed_on: Mapping[str, Any]  # the options of a study that were given with the tool's own
    feedback: Feedback
    staging: Staging
    outputs: dict[str, str] = field(default_factory=dict)
    summary: pd.DataFrame | None = None  # a short table for the terminal
    replacing: list[Path] = field(default_factory=list)  # files that may hold an engineer's work
    reports_follow: bool = False  # the caller has a study's reports written afterwards
    afterwards: list[Callable[[], None]] = field(default_factory=list)  # once the outputs are in place

    def check_outputs(self) -> None:
        """Refuse an output that cannot be written before the work is done, not after."""
        for parameter in self.options.parameters().values():
            path = self.options.values[parameter.name]
            if parameter.kind in OUTPUT_KINDS and path is not None:
                if str(path) in self.outputs.values():
                    raise InputError(f"{path}: is named for two outputs. Give each a file of its own.")
                self.outputs[parameter.name] = str(path)
                if parameter.kind is Kind.OUT_FOLDER:
                    self.staging.lock(path)
                    self.staging.folder(path)
                else:
                    self.reserve(path)

    def reserve(self, path: Path) -> None:
        self.staging.path(path)
        check_replaceable(path, self._is_study(path))
        self.replacing.append(path)

    def _is_study(self, path: Path) -> bool:
        return path.name == RESULTS_FILE and self.tool.name == "run"

    def write(self, name: str, path: Path, writer: Callable[[Path], object]) -> None:
        """`writer` gets a temporary path. The file appears at `path`, as output `name`, when the whole job is done."""
        self.staging.write(path, writer)
        self.outputs[name] = str(path)

    def commit(self) -> None:
        """The edits are looked for last, so that those made while the job ran are kept too."""
        for path in self.replacing:
            if holds_work(path, is_study := self._is_study(path)):
                copy = keep_copy(path, self.staging)
                advice = " To carry on with a study, use update and not run." if is_study else ""
                self.feedback.warn(
                    f"{path}: held work of yours, which is not in the new results. A copy is in {copy}.{advice}"
                )
        self.replacing = []
        stop_if_asked()
        if self.feedback.on_commit:
            self.feedback.on_commit()
        self.staging.commit()
        while self.afterwards:
            self.afterwards.pop()()

    def load_study(self, source: Source) -> Study:
        """Loads the crossings with their layers. The study's own inputs are then safe from the outputs."""
        study = load_study(source, self.feedback)
        options_file = Source(str(Path(source.origin or source.path).with_name(STUDY_FILE)))
        self.staging.protect([*study.info.input_files(), options_file])
        return study

    def with_warnings(self, info: RunInfo) -> RunInfo:
        return info.added(Row(self.tool.name, WARNING, warning) for warning in self.feedback.warnings)

    def save_layers(
        self, path: Path, layers: Layers, info: RunInfo, study: Study | None = None, stored: StoredResults | None = None
    ) -> None:
        """A CSV holds the first layer. `stored` are the results that are at `path` now, if this is their update."""
        self.feedback.progress(0.9, f"Writing {path.name}")
        if path.suffix.lower() == ".csv":
            name, frame = next(iter(layers.items()))
            self.write(name, path, lambda staged: write_as_csv(staged, frame))
            return
        whole = with_bookkeeping(layers, self.with_warnings(info), path.parent, study)
        if not (stored and stage_changes(self.staging, path, whole, stored)):
            self.staging.write(path, lambda staged: write_results(staged, whole, path if stored else None))
        self.outputs |= {name: f"{path}|layername={name}" for name in layers}

    def save(
        self, path: Path, study: Study, csv_layer: Layer = CROSSINGS, stored: StoredResults | None = None
    ) -> Study:
        """Gives the study as it was saved."""
        study = finished_study(study, self.feedback)
        attention = self.warn_of_flags([crossing.flags for crossing in study.crossings], "crossings")
        layers = layers_of(study)
        if path.suffix.lower() == ".csv":
            layers = {csv_layer.name: layers[csv_layer.name]}
        self.save_layers(path, layers, study.info, study, stored)
        is_sized = CULVERTS.name in layers and CULVERTS.output in self.tool.outputs
        self.summary = study_summary(presented(study, self.options), is_sized).assign(check=attention)
        return study

    def warn_of_flags(self, flags: Sequence[Collection[Flag]], things: str) -> list[str]:
        """Counts the flags that need attention, and gives the codes of those in each row."""
        attention = [sorted(flag.code for flag in own if flag.code in FLAGS and not flag.routine) for own in flags]
        for code, number in Counter(code for codes in attention for code in codes).most_common():
            self.feedback.warn(f"{number} of {len(flags)} {things}: {code}. {FLAGS[code].meaning}")
        return [" ".join(codes) for codes in attention]
