"""Filling in a lookup: curve numbers for the land cover's codes, or groups for the soils'."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.PyQt import QtWidgets as w
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QBrush, QColor

from ...core.catalog.messages import Codes, ListCodes, SaveLookup
from ...processing_algorithms import tr
from .session import Session
from .widgets import Choices, words

GROUPS = ("A", "B", "C", "D")
LACKING = "#55e68a00"
CHOICE, FIRST_NUMBER = 2, 3  # columns


def fill_in_lookup(
    session: Session, name: str, given: dict[str, Any], parent: w.QWidget, then: Callable[[str], None]
) -> None:
    """`then` gets the path of the new lookup."""

    def show(codes: Codes) -> None:
        dialog = LookupDialog(codes.rows, codes.classes, parent)
        dialog.accepted.connect(lambda: save(dialog.rows))
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def save(rows: list[dict[str, Any]]) -> None:
        session.ask(SaveLookup(name, rows), then, tr("Saving the lookup"))

    session.ask(ListCodes(given), show, tr("Reading the map's codes"))


class LookupDialog(w.QDialog):
    def __init__(self, rows: list[dict[str, Any]], classes: dict[str, list[Any]] | None, parent: w.QWidget) -> None:
        """Without `classes`, the rows are of soils."""
        super().__init__(parent)
        self.rows, self._classes = rows, classes
        self._shown = sorted((each for each in rows if each["share_pct"]), key=self._is_filled) or rows
        self.setWindowTitle(tr("Curve numbers") if classes else tr("Soil groups"))
        headings = [tr("Code"), tr("Share of the map"), *([tr("TR-55 class"), *GROUPS] if classes else [tr("Group")])]
        self.table, self._count, advice = w.QTableWidget(len(self._shown), len(headings)), words(), words()
        advice.setText(
            tr(
                "Choose a class for each code, or type its curve numbers on soils A to D. A class also sets the "
                "roughness."
            )
            if classes
            else tr("Choose each soil's hydrologic group: from A, deep sand, to D, clay or a high water table.")
        )
        self.table.setHorizontalHeaderLabels(headings)
        self.table.verticalHeader().hide()
        names = list(classes or (*GROUPS, "A/D", "B/D", "C/D"))
        for at, row in enumerate(self._shown):
            label = " ".join(filter(None, (row["code"], row.get("name"))))
            for column, text in enumerate((label, f"{row['share_pct']:.1f} %")):
                self.table.setItem(at, column, w.QTableWidgetItem(text))
                self.table.item(at, column).setFlags(Qt.ItemFlag.ItemIsEnabled)
            choices, chosen = Choices(), row.get("tr55_class" if classes else "group")
            choices.fill(
                [("", None), *((each, each) for each in dict.fromkeys(filter(None, [*names, chosen])))], chosen
            )
            choices.picked.connect(partial(self._pick, at))
            self.table.setCellWidget(at, CHOICE, choices)
            self._draw(at)
        self.table.resizeColumnsToContents()
        for column in range(FIRST_NUMBER, len(headings)):
            self.table.setColumnWidth(column, 48)
        self.table.horizontalHeader().setSectionResizeMode(CHOICE, w.QHeaderView.ResizeMode.Stretch)
        self.table.itemChanged.connect(self._type)
        kinds = w.QDialogButtonBox.StandardButton
        buttons = w.QDialogButtonBox(kinds.Ok | kinds.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout = w.QVBoxLayout(self)
        for part in (advice, self.table, self._count, buttons):
            layout.addWidget(part)
        self.resize(760 if classes else 480, 440)

    def _is_filled(self, row: dict[str, Any]) -> bool:
        return bool(row.get("tr55_class") or row.get("group") or all(row.get(each) for each in GROUPS))

    def _pick(self, at: int, name: str | None) -> None:
        row = self._shown[at]
        # The numbers and the roughness were those of the class before.
        cleared = (*GROUPS, "c_class", "runoff_c", "manning_n", "kerby_n")
        row.update({**dict.fromkeys(cleared), "tr55_class": name} if self._classes else {"group": name})
        self._draw(at)

    def _type(self, item: w.QTableWidgetItem) -> None:
        try:
            number = float(item.text().replace(",", "."))
        except ValueError:
            number = 0
        self._shown[item.row()][GROUPS[item.column() - FIRST_NUMBER]] = number if 1 <= number <= 100 else None
        self._draw(item.row())

    def _draw(self, at: int) -> None:
        row = self._shown[at]
        self.table.blockSignals(True)
        if self._classes:
            tabled = self._classes.get(row.get("tr55_class") or "", [None] * len(GROUPS))
            for column, (group, usual) in enumerate(zip(GROUPS, tabled), FIRST_NUMBER):
                if self.table.item(at, column) is None:
                    self.table.setItem(at, column, w.QTableWidgetItem())
                self.table.item(at, column).setText(f"{number:g}" if (number := row.get(group) or usual) else "")
        self.table.item(at, 0).setBackground(QBrush() if self._is_filled(row) else QBrush(QColor(LACKING)))
        self.table.blockSignals(False)
        lacking = [each["share_pct"] for each in self._shown if not self._is_filled(each)]
        text = (
            tr("Still to fill in: {count}, on {share:.1f} % of the map.") if lacking else tr("Every code is filled in.")
        )
        self._count.setText(text.format(count=len(lacking), share=sum(lacking)))
