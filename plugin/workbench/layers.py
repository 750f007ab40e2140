"""A study's layers in the project. They are added once, and then renewed in place."""

from __future__ import annotations

from pathlib import Path

from qgis import core as q

from ...core.catalog import LAYERS
from ...core.catalog.common import RESULTS_FILE
from ...core.catalog.messages import Overview
from ...core.catalog.report import REPORT_FILE
from ...processing_algorithms import tr
from ...processing_algorithms.presentation.loading import SHOWN, dress, put_in_group
from ...processing_algorithms.study_layers import layers_of, renew


def _name(layer: q.QgsVectorLayer) -> str:
    return layer.source().partition("|layername=")[2].partition("|")[0]


class StudyLayers:
    def __init__(self, folder: Path, project: q.QgsProject) -> None:
        self.folder, self._project = folder, project
        self.offered: set[str] = set()  # one that the user has removed does not come back
        self._edition = ""  # of the results that the layers show; empty if they have just been opened

    def loaded(self) -> list[q.QgsVectorLayer]:
        return layers_of(str(self.folder), self._project)

    def find(self, name: str) -> q.QgsVectorLayer | None:
        return next((layer for layer in self.loaded() if _name(layer) == name), None)

    def has_unsaved_edits(self) -> bool:
        layers = self._project.mapLayers().values()
        is_any = any(isinstance(layer, q.QgsVectorLayer) and layer.isModified() for layer in layers)
        return is_any and any(layer.isModified() for layer in self.loaded())

    def save_edits(self) -> str:
        """The engine reads the file. Gives the reason if a layer cannot be saved."""
        for layer in self.loaded():
            if layer.isEditable() and not layer.commitChanges():
                message = tr("The edits to {name} cannot be saved: {reason}")
                return message.format(name=layer.name(), reason=" ".join(layer.commitErrors()))
        return ""

    def renew(self) -> None:
        self._edition = ""
        for layer in self.loaded():
            renew(layer)

    def show(self, overview: Overview) -> None:
        loaded = self.loaded()
        if self._edition not in ("", overview.edition):  # another program has updated the study
            if any(layer.isEditable() for layer in loaded):
                return
            self.renew()
        if self._edition:
            return
        self._edition, report = overview.edition, str(self.folder / REPORT_FILE)
        self.offered.update(map(_name, loaded))
        for rank, name in enumerate(SHOWN):
            own = [layer for layer in loaded if _name(layer) == name]
            if name in overview.filled and name not in self.offered:
                self.offered.add(name)
                source = f"{self.folder / RESULTS_FILE}|layername={name}"
                own = [self._project.addMapLayer(q.QgsVectorLayer(source, tr(LAYERS[name].label), "ogr"), False)]
                put_in_group(own[0], f"CrossDrain: {self.folder.name}", rank, self._project.layerTreeRoot())
            for layer in own:
                dress(layer, name, rank, report, self._project)
