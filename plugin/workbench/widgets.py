"""Small widgets that the panel's pages share."""

from __future__ import annotations

from typing import Any

from qgis.PyQt import QtWidgets as w
from qgis.PyQt.QtCore import QByteArray, QRectF, Qt, QTimer, pyqtSignal
from qgis.PyQt.QtGui import QPainter
from qgis.PyQt.QtSvg import QSvgRenderer

from ...core.catalog.flags import Weight
from ...processing_algorithms.presentation.crossings import MARKERS

COLOURS = {weight.value: colour for weight, (_, colour, _) in MARKERS.items()}
SIGNS = {Weight.STOP.value: "■", Weight.CHECK.value: "▲", Weight.NOTE.value: "●"}


def row(*parts: w.QWidget) -> w.QHBoxLayout:
    layout = w.QHBoxLayout()
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(3)
    for part in parts:
        layout.addWidget(part)
    return layout


def words(is_rich: bool = False) -> w.QLabel:
    """Whoever fills a rich one escapes what goes in."""
    label = w.QLabel()
    label.setWordWrap(True)
    label.setTextFormat(Qt.TextFormat.RichText if is_rich else Qt.TextFormat.PlainText)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    label.setMinimumWidth(1)  # or a long path would widen the panel
    return label


def scrolling(*parts: w.QWidget) -> w.QScrollArea:
    page, area = w.QWidget(), w.QScrollArea()
    layout = w.QVBoxLayout(page)
    layout.setContentsMargins(6, 6, 6, 6)
    for part in parts:
        layout.addWidget(part)
    layout.addStretch()
    area.setWidget(page)
    area.setWidgetResizable(True)
    area.setFrameShape(w.QFrame.Shape.NoFrame)
    return area


class Overtyped(w.QLineEdit):
    """The click that enters it selects the value, so that typing replaces it."""

    def focusInEvent(self, event: Any) -> None:
        super().focusInEvent(event)
        if event.reason() == Qt.FocusReason.MouseFocusReason:
            QTimer.singleShot(0, self.selectAll)


class Choices(w.QComboBox):
    picked = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self._values: list[Any] = []
        self.setSizeAdjustPolicy(w.QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(8)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.activated.connect(lambda at: self.picked.emit(self._values[at]))

    @property
    def value(self) -> Any:
        return self._values[self.currentIndex()]

    def fill(self, entries: list[tuple[str, Any]], value: Any) -> None:
        self._values = [each for _, each in entries]
        self.clear()
        self.addItems([text for text, _ in entries])
        self.setCurrentIndex(self._values.index(value) if value in self._values else 0)
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 24)

    def wheelEvent(self, event: Any) -> None:
        event.ignore()  # scrolling past it must not change a study


class Picture(w.QWidget):
    """An SVG, as wide as there is room for."""

    def __init__(self) -> None:
        super().__init__()
        self.renderer = QSvgRenderer()
        policy = w.QSizePolicy(w.QSizePolicy.Policy.Expanding, w.QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)

    def show_svg(self, svg: str | None) -> None:
        self.setVisible(bool(svg))
        if svg:
            self.renderer.load(QByteArray(svg.encode()))
            self.updateGeometry()
            self.update()

    def heightForWidth(self, width: int) -> int:
        box = self.renderer.viewBoxF()
        return round(width * box.height() / box.width()) if box.width() else 0

    def paintEvent(self, event: Any) -> None:
        painter = QPainter(self)
        self.renderer.render(painter, QRectF(0, 0, self.width(), self.heightForWidth(self.width())))
        painter.end()
