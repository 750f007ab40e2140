"""A crossing's values, line of which can be typed over."""

from __future__ import annotations

from functools import partial

from qgis.core import QgsApplication
from qgis.PyQt import QtWidgets as w

from ...core.catalog.decisions import DECIDABLE, PLACING
from ...core.catalog.messages import Change, NewDecision, ShownDecision, ShownValue
from ...processing_algorithms import tr
from .session import Session
from .widgets import Overtyped, row


class _Row:
    def __init__(self, grid: w.QGridLayout) -> None:
        self.label, self.box, self.back, self.note = w.QLabel(), Overtyped(), w.QToolButton(), w.QLineEdit()
        self.computed, self.shown = w.QLabel(), ""
        self.decision: ShownDecision | None = None
        self.back.setIcon(QgsApplication.getThemeIcon("/mActionUndo.svg"))
        self.back.setToolTip(tr("Take the decision back"))
        self.note.setPlaceholderText(tr("Your reason, for the report"))
        self.computed.setStyleSheet("font-style: italic")
        self.computed.setWordWrap(True)
        at = grid.rowCount()
        grid.addWidget(self.label, at, 0)
        grid.addLayout(row(self.box, self.back), at, 1)
        grid.addWidget(self.computed, at + 1, 0)
        grid.addWidget(self.note, at + 1, 1)

    def fill(self, value: ShownValue | None, is_same_crossing: bool) -> None:
        decision = self.decision = value.decision if value else None
        for part in (self.label, self.box):
            part.setVisible(value is not None)
        self.back.setVisible(bool(decision))
        for part in (self.computed, self.note):
            part.setVisible(bool(value and decision and value.field != "name"))
        if value is None:
            return
        self.shown = value.text
        self.label.setText(tr(value.label))
        self.box.setReadOnly(value.field in PLACING)
        self.box.setStyleSheet("QLineEdit {font-weight: bold; background: #fff3c4; color: black}" * bool(decision))
        has_computed = decision and value.field not in PLACING
        self.computed.setText("  " + tr("computed: {}").format(decision.computed) if has_computed and decision else "")
        for box, text in ((self.box, self.shown), (self.note, decision.note if decision else "")):
            if not (is_same_crossing and box.isModified()):  # or an update would wipe what is being typed
                box.setText(text)


class Values(w.QWidget):
    def __init__(self, session: Session, fields: tuple[str, ...]) -> None:
        super().__init__()
        self._session, self._number = session, 0
        grid = w.QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(2)
        grid.setColumnStretch(1, 1)
        self.rows = {field: _Row(grid) for field in fields}
        for field, line in self.rows.items():
            line.box.editingFinished.connect(partial(self._typed, field))
            line.note.editingFinished.connect(partial(self._noted, field))
            line.back.clicked.connect(partial(self._take_back, field))

    def fill(self, number: int, values: list[ShownValue]) -> None:
        by_field = {value.field: value for value in values}
        for field, line in self.rows.items():
            line.fill(by_field.get(field), number == self._number)
        self._number = number

    def _words(self, field: str) -> str:
        return tr("{what} of crossing {number}").format(what=tr(DECIDABLE[field].label), number=self._number)

    def _typed(self, field: str) -> None:
        line = self.rows[field]
        if not line.box.isModified():
            return
        line.box.setModified(False)
        text, quantity = line.box.text().strip(), DECIDABLE[field].quantity
        if text:
            is_plain = text[-1] in "0123456789." and quantity.us[1] != 1
            unit = f" {quantity.us[0]}" * bool(is_plain and self._session.overview.is_us)
            self._session.decide(self._words(field), self._number, field, text + unit)
        elif line.decision:
            self._take_back(field)
        else:
            line.box.setText(line.shown)

    def _noted(self, field: str) -> None:
        line = self.rows[field]
        if line.note.isModified() and line.decision:
            line.note.setModified(False)
            noted = NewDecision(self._number, field, line.decision.value, line.note.text().strip())
            self._session.revise(tr("Note on {}").format(self._words(field)), Change(decisions=[noted]))

    def _take_back(self, field: str) -> None:
        self._session.decide(self._words(field), self._number, field, None)
