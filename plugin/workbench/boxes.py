"""A box for each kind of option. Its value is None while the option is not set."""

from __future__ import annotations

import re
from functools import partial
from math import isfinite
from pathlib import Path
from typing import Any

from qgis import core as q
from qgis.PyQt import QtWidgets as w
from qgis.PyQt.QtCore import pyqtSignal

from ...core.catalog.parameters import INPUT_KINDS, Kind, Parameter
from ...core.catalog.peak_methods import METHODS
from ...core.catalog.quantities import with_unit
from ...processing_algorithms import tr
from ...processing_algorithms.inputs import MAY_BE_TILES
from ...processing_algorithms.parameters import takes_unit
from . import sources
from .widgets import Choices, row

UNSET = {"units": "si", "criteria": "road-guide"}  # what a new study takes, though they declare no default
LAST_FOLDER = "crossdrain/last_folder"


class Box(w.QWidget):
    edited = pyqtSignal()

    def __init__(self, parameter: Parameter, *parts: w.QWidget) -> None:
        super().__init__()
        self.parameter, self.is_us = parameter, False
        self.value: Any = None
        self.names = list(parameter.choices)  # to choose from; those of a field or an alignment come from the file
        self.setLayout(row(*parts))

    def set(self, value: Any) -> None:
        self.value = value
        self.draw()

    def draw(self) -> None:
        raise NotImplementedError

    def take(self, value: Any) -> None:
        """From the user."""
        if value != self.value:
            self.value = value
            self.edited.emit()


class TextBox(Box):
    """A number is held in SI, and shown in the study's units."""

    def __init__(self, parameter: Parameter) -> None:
        self.line = w.QLineEdit()
        super().__init__(parameter, self.line)
        self.line.textEdited.connect(lambda text: self.take(self._read(text.strip())))
        self.line.editingFinished.connect(self.draw)

    @property
    def _size(self) -> float:
        return self.parameter.quantity.us[1] if self.is_us and takes_unit(self.parameter) else 1.0

    def _read(self, text: str) -> Any:
        if self.parameter.kind is Kind.NUMBERS and text:
            numbers = [self._number(each) for each in re.split(r"[,;\s]+(?![A-Za-z])", text.strip(",;"))]
            return text if None in numbers else numbers
        number = self._number(text) if self.parameter.kind is Kind.NUMBER else None
        return (text or None) if number is None else number  # the engine says what is wrong with the text

    def _number(self, text: str) -> float | None:
        try:
            return round(float(text) * self._size, 12) if isfinite(float(text)) else None
        except ValueError:
            return with_unit(text, self.parameter.quantity)

    def _written(self, value: Any, figures: int = 7) -> str:
        if isinstance(value, (list, tuple)):
            return ", ".join(map(self._written, value))
        return f"{value / self._size:.{figures}g}" if isinstance(value, (int, float)) else value or ""

    def draw(self) -> None:
        self.line.setText(self._written(self.value))
        self.line.setPlaceholderText(self._written(self.parameter.default, 4))


class SwitchBox(Box):
    def __init__(self, parameter: Parameter) -> None:
        self.tick = w.QCheckBox()
        super().__init__(parameter, self.tick)
        self.tick.clicked.connect(lambda is_ticked: self.take(is_ticked or None))

    def draw(self) -> None:
        self.tick.setChecked(bool(self.value))


class ChoiceBox(Box):
    def __init__(self, parameter: Parameter) -> None:
        self.list = Choices()
        super().__init__(parameter, self.list)
        self.list.picked.connect(self.take)

    def draw(self) -> None:
        default = self.parameter.default or UNSET.get(self.parameter.name, "")
        names = dict.fromkeys([*self.names, self.value])
        self.list.fill(
            [
                (default, None),
                *((each, each) for each in names if each not in (None, default)),
            ],
            self.value,
        )


class MethodsBox(Box):
    def __init__(self, parameter: Parameter) -> None:
        self.button, menu = w.QPushButton(), w.QMenu()
        super().__init__(parameter, self.button)
        menu.setParent(self.button, menu.windowFlags())
        self.button.setMenu(menu)
        self.button.setSizePolicy(w.QSizePolicy.Policy.Ignored, w.QSizePolicy.Policy.Fixed)
        self.ticks = {name: menu.addAction(name) for name in METHODS}
        for tick in self.ticks.values():
            tick.setCheckable(True)
        menu.triggered.connect(self._ticked)

    def _ticked(self) -> None:
        self.take(",".join(name for name, tick in self.ticks.items() if tick.isChecked()) or None)
        self.draw()

    def draw(self) -> None:
        asked = (self.value or self.parameter.default).replace("-", "_").replace(" ", "").split(",")
        for name, tick in self.ticks.items():
            tick.setChecked(name in asked or "all" in asked)
        self.button.setText(", ".join(asked))


class SourceBox(Box):
    def __init__(self, parameter: Parameter, project: q.QgsProject) -> None:
        self.list, self._project, browse = Choices(), project, w.QToolButton()
        super().__init__(parameter, self.list, browse)
        browse.setText("…")
        browse.setToolTip(tr("Choose a file"))
        if parameter.name in MAY_BE_TILES:
            menu = w.QMenu(browse)
            menu.addAction(tr("A file…"), self._browse)
            menu.addAction(tr("A folder of tiles…"), partial(self._browse, is_folder=True))
            browse.setMenu(menu)
            browse.setPopupMode(w.QToolButton.ToolButtonPopupMode.InstantPopup)
        else:
            browse.clicked.connect(lambda: self._browse())
        self.list.picked.connect(self.take)

    def identity(self, value: Any) -> Any:
        return sources.identity(value, self.parameter, self._project)

    def set(self, value: Any) -> None:
        """A file that is on the map is shown as that layer. A scratch layer comes back empty, so its copy stays."""
        if isinstance(value, dict) and "path" in value:
            layers, wanted = sources.fitting_layers(self.parameter, self._project), self.identity(value)
            filled = ({"id": each.id()} for each in layers if each.providerType() != "memory" or each.featureCount())
            value = next((each for each in filled if self.identity(each) == wanted), value)
        super().set(value)

    def draw(self) -> None:
        entries: list[tuple[str, Any]] = [(UNSET.get(self.parameter.name, ""), None)]
        entries += [(tr("{} (built in)").format(each), each) for each in self.parameter.choices]
        entries += [(each.name(), {"id": each.id()}) for each in sources.fitting_layers(self.parameter, self._project)]
        is_file = isinstance(self.value, dict) and "path" in self.value
        if is_file:
            name = ": ".join(filter(None, (Path(self.value["path"]).name, self.value.get("layer"))))
            entries.append(
                (tr("A stored copy of {}").format(self.value["label"]) if self.value.get("label") else name, self.value)
            )
        self.list.fill(entries, self.value)
        self.list.setToolTip(self.value["path"] if is_file else "")

    def _browse(self, is_folder: bool = False) -> None:
        asked = self, tr(self.parameter.title), q.QgsSettings().value(LAST_FOLDER) or self._project.homePath()
        if (
            path := w.QFileDialog.getExistingDirectory(*asked)
            if is_folder
            else w.QFileDialog.getOpenFileName(*asked)[0]
        ):
            q.QgsSettings().setValue(LAST_FOLDER, str(Path(path).parent))
            self.take_file(path)

    def take_file(self, path: str) -> None:
        names = sources.layers_in(path, self.parameter)
        name, is_chosen = next(iter(names), None), True
        if len(names) > 1:
            name, is_chosen = w.QInputDialog.getItem(self, Path(path).name, tr("Layer"), names, 0, False)
        if is_chosen:
            self.take({"path": path, "layer": name})
            self.draw()


def box_for(parameter: Parameter, project: q.QgsProject) -> Box:
    if parameter.kind in INPUT_KINDS:
        return SourceBox(parameter, project)
    if parameter.kind in (Kind.CHOICE, Kind.FIELD) or parameter.name == "alignment":
        return ChoiceBox(parameter)
    if parameter.name == "methods":
        return MethodsBox(parameter)
    return SwitchBox(parameter) if parameter.kind is Kind.SWITCH else TextBox(parameter)
