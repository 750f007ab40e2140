"""A study as it stands: its options, its crossings, and whether they are up to date."""

from pathlib import Path

import shapely

from ..catalog import CROSSINGS
from ..catalog.common import RESULTS_FILE, STUDY_FILE
from ..catalog.culverts import Sizing
from ..catalog.decisions import REMOVED, Overrides
from ..catalog.flags import Weight
from ..catalog.flows import Floods
from ..catalog.messages import CrossingRow, DrawnLine, Overview
from ..catalog.parameters import to_json
from ..catalog.study import StudyOptions
from ..feedback import Feedback
from ..files.gis.drawn_lines import read_drawn_lines
from ..files.study.backup import state_of
from ..files.study.digests import of_facts, of_program, stamps_of
from ..report.formatting import Formats, formats_of
from ..steps.opening import open_study, read_results, study_folder
from ..study.assumptions import general_warnings
from ..study.crossing import Crossing
from ..study.finishing import presented, with_settled_decisions
from ..study.run_info import PROGRAM
from ..study.study import Study
from ..tools.reporting import study_paths
from ..tools.update_study import ReadResults, examine_inputs


class ReviewedStudy:
    def __init__(self, folder: Path) -> None:
        self.folder = study_folder(folder)
        self._heard = Feedback()
        self._files = [folder / name for name in (STUDY_FILE, RESULTS_FILE, f"{RESULTS_FILE}-wal")]
        self._stamps = stamps_of(self._files)
        self.results = ReadResults(state=state_of(folder), stored=read_results(folder, self._heard))
        opened = open_study(folder, self.results.stored, {}, None, self._heard)
        self.options = opened.options
        self.versions, contents = examine_inputs(self.options)
        for name, content in contents.items():
            source = self.options.values[name]
            files = content.files or [Path(source.path)]
            self._files += files
            self._stamps += content.stamps or stamps_of(files)
            if not content.files:
                self._heard.warn(f"{source}: cannot be read. Choose it again in the set-up.")
        self.stale = opened.stale(self.versions)
        self.study = presented(with_settled_decisions(opened.study), self.options)

    def is_current(self) -> bool:
        """Tells whether no file has been written since it was read."""
        return stamps_of(self._files) == self._stamps

    def drawn_lines(self) -> list[DrawnLine]:
        source = self.options.drawn_lines
        if source is None or self.study.crs is None or StudyOptions.drawn_lines.name not in self.versions.inputs:
            return []
        lines = read_drawn_lines(source, self.study.crs).itertuples(index=False)
        return [DrawnLine(kind, shapely.to_wkt(line, rounding_precision=-1)) for kind, line in lines]

    def overview(self) -> Overview:
        study = self.study
        formats = formats_of(study)
        layers = self.results.stored.layers if self.results.stored else {}
        defaults = {name: option.default for name, option in self.options.parameters().items()}
        return Overview(
            is_read=True,
            options={name: to_json(value) for name, value in self.options.values.items() if value != defaults[name]},
            has_results=self.results.stored is not None,
            edition=of_facts([row for row in study.info.rows if row.key.startswith(":")]),
            filled=[name for name, layer in layers.items() if len(layer) or name == CROSSINGS.name],
            stale=[stage.title for stage in self.stale],
            is_upgraded=any(row.key == PROGRAM and row.value != of_program() for row in study.info.rows),
            is_edited=bool(study.pending),
            reports={name: str(path) for name, path in study_paths(self.folder, self.options).items()},
            is_us=formats.is_us,
            crs=study.crs.to_wkt() if study.crs else "",
            crossings=[_row(study, crossing, formats) for crossing in study.crossings],
            open_streams=len(study.site.open_streams),
            removed=[decision.crossing_id for decision in study.decisions.of(REMOVED)],
            drawn=self.drawn_lines(),
            messages=list(dict.fromkeys(map(formats.prose, (*self._heard.warnings, *general_warnings(study))))),
        )


def _row(study: Study, crossing: Crossing, formats: Formats) -> CrossingRow:
    attention = crossing.attention
    return CrossingRow(
        id=crossing.id,
        name=crossing.name,
        road=crossing.position.road_id,
        station=crossing.position.station,
        flow=formats.cell(crossing, Floods.q_design),
        culvert=formats.value(crossing, Sizing.culvert),
        weight=min((flag.weight for flag in attention), default=Weight.NOTE).value,
        attention=[flag.title for flag in attention],
        is_relief=crossing.is_relief,
        is_decided=bool(study.decided(crossing).keys() - {Overrides.name.name}),
        at=list(crossing.point.centroid.coords[0][:2]) if crossing.point else None,
    )
