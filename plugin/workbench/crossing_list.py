"""The crossings in a short list."""

from __future__ import annotations

from html import escape

from qgis.PyQt import QtWidgets as w
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor

from ...core.catalog.flags import Weight
from ...core.catalog.messages import CrossingRow, Overview
from ...core.catalog.quantities import Quantity
from ...processing_algorithms import tr
from .widgets import COLOURS, SIGNS

NUMBER = Qt.ItemDataRole.UserRole
SIGN, NAME, ROAD, STATION, FLOW, CULVERT = range(6)


class CrossingList(w.QTreeWidget):
    chosen = pyqtSignal(int)

    def __init__(self) -> None:
        super().__init__()
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        self.setAllColumnsShowFocus(True)
        self.header().setMinimumSectionSize(18)
        self._items: dict[int, w.QTreeWidgetItem] = {}
        self.currentItemChanged.connect(lambda item, _: item and self.chosen.emit(item.data(0, NUMBER)))

    def fill(self, overview: Overview, by_attention: bool) -> None:
        crossings = overview.crossings
        if by_attention:
            crossings = sorted(crossings, key=lambda crossing: (crossing.weight, -len(crossing.attention)))
        scrolled = self.verticalScrollBar().value()
        self.blockSignals(True)
        self.clear()
        unit = Quantity.FLOW.us[0] if overview.is_us else Quantity.FLOW.unit
        self.setHeaderLabels(["", tr("Crossing"), tr("Road"), tr("Station"), unit, tr("Culvert")])
        self._items = {crossing.id: _item(crossing) for crossing in crossings}
        for number in overview.removed:
            self._items[number] = w.QTreeWidgetItem(["", str(number), "", "", "", tr("removed")])
            self._items[number].setForeground(CULVERT, QColor("gray"))
        for number, item in self._items.items():
            item.setData(0, NUMBER, number)
        self.addTopLevelItems(list(self._items.values()))
        self.setColumnHidden(ROAD, len({crossing.road for crossing in crossings} - {""}) < 2)
        for column in range(CULVERT):
            self.resizeColumnToContents(column)
            self.setColumnWidth(column, min(self.columnWidth(column), 120))
        self.blockSignals(False)
        self.verticalScrollBar().setValue(scrolled)

    def mark(self, number: int | None) -> None:
        self.blockSignals(True)
        self.setCurrentItem(self._items.get(number or 0))
        self.blockSignals(False)
        self.viewport().update()


def _item(crossing: CrossingRow) -> w.QTreeWidgetItem:
    weight = crossing.weight
    sign = "○" if crossing.is_relief and weight == Weight.NOTE else SIGNS[weight]
    name = f"{crossing.id}{' ✎' * crossing.is_decided} {crossing.name}".strip()
    item = w.QTreeWidgetItem([sign, name, crossing.road, crossing.station, crossing.flow, crossing.culvert])
    item.setForeground(SIGN, QColor(COLOURS[weight]))
    for column in (STATION, FLOW):
        item.setTextAlignment(column, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
    tips = list(crossing.attention)
    if crossing.is_relief:
        tips.append(tr("Relief culvert"))
    if crossing.is_decided:
        tips.append(tr("Has decisions"))
    for column in range(item.columnCount()):
        item.setToolTip(column, "<br>".join(map(escape, tips)))
    return item
