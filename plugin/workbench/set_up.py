"""The page on which a study's inputs and options are chosen."""

from __future__ import annotations

from functools import partial
from html import escape
from typing import Any

from qgis import core as q
from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt import QtWidgets as w
from qgis.PyQt.QtCore import QTimer, pyqtSignal

from ...core.catalog.messages import ListAlignments
from ...core.catalog.parameters import Kind
from ...core.catalog.study import StudyOptions
from ...processing_algorithms import tr
from ...processing_algorithms.engine import with_labels
from ...processing_algorithms.parameters import takes_unit
from . import sources
from .boxes import SourceBox, box_for
from .groups import DESCRIBING, ESSENTIAL, FURTHER, RULES, WAYS, ruled_out
from .guessing import guess_field
from .lookups import fill_in_lookup
from .session import Session
from .widgets import Choices, scrolling

LOOKUPS = {"cn_table": ("landcover", "landcover_field"), "soil_table": ("soils", "soil_field")}


def _way(key: str, values: dict[str, Any]) -> str:
    ways = list(WAYS[key][1])
    return next((way for way in ways if values.get(way) is not None), ways[0])


class SetUp(w.QWidget):
    changed, edited, layers_changed = pyqtSignal(), pyqtSignal(), pyqtSignal()  # edited: by the user

    def __init__(self, session: Session, heading: w.QWidget) -> None:
        super().__init__()
        self._session, self._project = session, session.project
        self.boxes = {name: box_for(each, self._project) for name, each in StudyOptions.parameters().items()}
        self.ways = {key: Choices() for key in WAYS}
        self.fill_in = {name: w.QToolButton() for name in LOOKUPS}
        self.stored: dict[str, Any] = {}  # the study's own options
        self._touched: set[str] = set()  # inputs whose layer was edited since the study copied it
        self._followed: set[str] = set()
        self._labels: dict[str, w.QLabel] = {}
        self._kinds: dict[str, str] = {}
        self._groups = {names: self._group(title, names) for title, names in {**ESSENTIAL, **FURTHER}.items()}
        self.setLayout(w.QVBoxLayout())
        self.layout().setContentsMargins(0, 0, 0, 0)
        self.layout().addWidget(scrolling(heading, *self._groups.values()))
        for name, box in self.boxes.items():
            box.draw()
            box.edited.connect(partial(self._edited, name))
            box.setToolTip(f"<p>{escape(with_labels(tr(box.parameter.help), 'run'))}</p>")
        for choices in self.ways.values():
            choices.picked.connect(lambda _: self._edited(""))
        for name, button in self.fill_in.items():
            button.setText(tr("Fill in…"))
            button.setToolTip(tr("List the codes in the map, and say what each one is"))
            button.clicked.connect(partial(self._fill_in, name))
            self.boxes[name].layout().addWidget(button)
        self._soon = QTimer(self)
        self._soon.setSingleShot(True)
        self._soon.timeout.connect(self._follow_layers)
        self._project.layersAdded.connect(self._layers_changed)
        self._project.layersRemoved.connect(self._layers_changed)
        self.reset({}, {})

    def _group(self, title: str, names: str) -> w.QWidget:
        group = w.QGroupBox(tr(title)) if title in ESSENTIAL else QgsCollapsibleGroupBoxBasic(tr(title))
        form = w.QGridLayout(group)
        form.setColumnMinimumWidth(0, 130)
        form.setColumnStretch(1, 1)
        form.setVerticalSpacing(3)
        for at, name in enumerate(names.split()):
            label = self._labels[name] = w.QLabel(tr(WAYS[name][0]) if name in WAYS else "")
            label.setWordWrap(True)
            label.setFixedWidth(label.fontMetrics().averageCharWidth() * 21)
            form.addWidget(label, at, 0)
            form.addWidget(self._editor(name), at, 1)
        if title in FURTHER:
            group.setCollapsed(True)
            group.collapsedStateChanged.connect(lambda _: self._arrange())
        return group

    def _editor(self, name: str) -> w.QWidget:
        return self.ways[name] if name in WAYS else self.boxes[name]

    def reset(self, stored: dict[str, Any], draft: dict[str, Any]) -> None:
        """`draft` is what has been chosen since the study was last updated."""
        self.stored, values = stored, {**stored, **draft}
        for name, box in self.boxes.items():
            if box.value != values.get(name):  # so one that is being typed in is left alone
                box.set(values.get(name))
        for key, (_, ways) in WAYS.items():
            entries = [(tr(title), way) for way, (title, _) in ways.items()]
            self.ways[key].fill(entries, draft.get(key) or _way(key, stored or values))
        for name in DESCRIBING:
            self._describe(name)
        self._arrange()

    def draft(self, whole: bool = False) -> dict[str, Any]:
        """What differs from the study, or with `whole` everything."""
        values = {name: box.value for name, box in self.boxes.items() if whole or self._differs(name, box.value)}
        return values | {
            key: each.value for key, each in self.ways.items() if whole or each.value != _way(key, self.stored)
        }

    def changes(self) -> dict[str, Any]:
        """For the engine. A layer that exists only in QGIS is always copied anew."""
        values = self._values()
        sent = {
            name: sources.for_engine(value, self.boxes[name].parameter, self._project) for name, value in values.items()
        }
        self._touched.clear()
        return {name: value for name, value in sent.items() if callable(value) or self._differs(name, values[name])}

    @property
    def is_changed(self) -> bool:
        return bool(self._touched) or any(self._differs(name, value) for name, value in self._values().items())

    def lacking(self) -> list[str]:
        """The titles of the essential inputs that are not given."""
        values = self._values()
        needed = ["dem", *["road"] * (values["crossings"] is None), self.ways["rain"].value, self.ways["cover"].value]
        if self.ways["cover"].value == "landcover":
            needed += ["cn_table", self.ways["soil"].value]
            needed += [
                field for source, field in LOOKUPS.values() if self._kinds[source] == "vector" and values[source]
            ]
        return [self._title(name) for name in needed if values[name] is None]

    def _state(self) -> dict[str, Any]:
        values = {name: box.parameter.default if box.value is None else box.value for name, box in self.boxes.items()}
        ways, alignments = {key: each.value for key, each in self.ways.items()}, self.boxes["alignment"].names
        return {**values, **ways, "kinds": self._kinds, "alignments": len(alignments)}

    def _values(self) -> dict[str, Any]:
        unused = ruled_out(self._state())
        return {name: None if name in unused else box.value for name, box in self.boxes.items()}

    def _differs(self, name: str, value: Any) -> bool:
        box, stored = self.boxes[name], self.stored.get(name)
        if isinstance(box, SourceBox):
            return bool(box.identity(value) != box.identity(stored))
        default = list(box.parameter.default) if isinstance(box.parameter.default, tuple) else box.parameter.default
        return bool((default if value is None else value) != (default if stored is None else stored))

    def _title(self, name: str) -> str:
        parameter = self.boxes[name].parameter
        title = tr(parameter.title.removeprefix("Or an ").removeprefix("Or "))
        return parameter.quantity.labelled(title, self.boxes[name].is_us and takes_unit(parameter))

    def _edited(self, name: str) -> None:
        if name in DESCRIBING:
            for other in DESCRIBING[name].split():
                self.boxes[other].set(None)
            self._describe(name)
        self.edited.emit()
        self._arrange()

    def _describe(self, name: str) -> None:
        """Offer the fields or the alignments of this input."""
        box = self.boxes[name]
        self._kinds[name], layer = sources.as_layer(box.value, box.parameter, self._project)
        for other in self.boxes.values():
            if other.parameter.kind is Kind.FIELD and other.parameter.parent == name:
                other.names = [each for each in layer.fields().names() if each != "fid"] if layer else []
                is_new = self._differs(name, box.value)
                other.set(other.value or (guess_field(other.parameter.name, other.names) if is_new else None))
        if self._kinds[name] == "design":
            road = sources.for_engine(box.value, box.parameter, self._project)
            if self._session.link.is_wanted:
                self._session.ask(ListAlignments({"road": road}), self._offer_alignments)

    def _offer_alignments(self, found: list[str]) -> None:
        box = self.boxes["alignment"]
        if box.names != (names := [*found, "*"] if len(found) > 1 else found):
            box.names = names
            box.draw()
            self._arrange()

    def _arrange(self) -> None:
        state = self._state()
        unused, is_us = ruled_out(state), state["units"] == "us"
        shown = {name for name in self._labels if name not in unused}
        shown -= {name for name, rule in RULES.items() if self.boxes[name].value is None and not rule(state)}
        for name, box in self.boxes.items():
            if box.is_us != is_us:
                box.is_us = is_us
                box.draw()
            self._labels[name].setText(self._title(name))
            self._follow(sources.layer_of(box.value, self._project))
        for names, group in self._groups.items():
            group.setVisible(not shown.isdisjoint(names.split()))
            if isinstance(group, QgsCollapsibleGroupBoxBasic):
                count = sum(self.boxes[name].value is not None for name in shown.intersection(names.split()))
                title = tr(next(title for title in FURTHER if FURTHER[title] == names))
                group.setTitle(tr("{title} ({count} set)").format(title=title, count=count) if count else title)
                shown -= set(names.split() * group.isCollapsed())
        for name, label in self._labels.items():
            label.setVisible(name in shown)
            self._editor(name).setVisible(name in shown)
        for name, (source, _) in LOOKUPS.items():
            self.fill_in[name].setEnabled(self.boxes[source].value is not None)
        self.changed.emit()

    def _follow(self, layer: q.QgsMapLayer | None) -> None:
        if isinstance(layer, q.QgsVectorLayer) and layer.id() not in self._followed:
            self._followed.add(layer.id())
            layer.layerModified.connect(self._layer_edited)
            layer.subsetStringChanged.connect(self._layer_edited)

    def _layer_edited(self) -> None:
        self._touched.update(name for name, box in self.boxes.items() if box.value == {"id": self.sender().id()})
        self.changed.emit()

    def _layers_changed(self) -> None:
        self._soon.start(0)  # once they are in the layer tree

    def _follow_layers(self) -> None:
        """Removing a layer from the map does not remove it from the study."""
        self._followed &= self._project.mapLayers().keys()
        for name, box in self.boxes.items():
            if isinstance(box, SourceBox):
                is_gone = (
                    isinstance(box.value, dict) and "id" in box.value and not sources.layer_of(box.value, self._project)
                )
                box.set(self.stored.get(name) if is_gone else box.value)
        self._arrange()
        self.layers_changed.emit()

    def _fill_in(self, name: str) -> None:
        def take(path: str) -> None:
            self.boxes[name].take({"path": path})
            self.boxes[name].draw()

        boxes = (self.boxes[each] for each in (name, *LOOKUPS[name]))
        given = {box.parameter.name: sources.for_engine(box.value, box.parameter, self._project) for box in boxes}
        fill_in_lookup(self._session, name, given, self, take)
