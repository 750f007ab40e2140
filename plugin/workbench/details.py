"""One crossing, or one clicked point: its flags, values, sizes and flood."""

from __future__ import annotations

from html import escape
from typing import Any

from qgis.PyQt import QtWidgets as w
from qgis.PyQt.QtCore import Qt

from ...core.catalog.decisions import ADDED, DECIDABLE, MOVED, REMOVED, SIZE_PARTS, Overrides
from ...core.catalog.flags import Weight
from ...core.catalog.messages import CrossingDetails, OtherSize, PointDetails, ShownFlag
from ...processing_algorithms import tr
from .session import Session
from .values import Values
from .widgets import COLOURS, SIGNS, Picture, row, scrolling, words

MAIN = ("culvert", "q_design", "return_period", "area_km2", "cn", "tc_min", "name", ADDED, MOVED)
OTHERS = tuple(name for name in DECIDABLE if name not in (*MAIN, *SIZE_PARTS, REMOVED))
SUMMARY, SIZES, FLOOD, MORE = range(4)


def _table(rows: list[Any]) -> str:
    cells = "".join(f"<tr><td>{escape(label)}</td><td>&nbsp;&nbsp;{escape(value)}</td></tr>" for label, value in rows)
    return f"<table>{cells}</table>"


def _flags(flags: list[ShownFlag]) -> str:
    return "".join(
        f'<p style="margin:3px 0"><span style="color:{COLOURS[weight]}">{SIGNS[weight]}</span> '
        f"<b>{tr('Do not use: ') * (weight == Weight.STOP)}{escape(title)}.</b> {escape(meaning)} "
        f"<i>{escape(remedy)}</i></p>"
        for weight, title, meaning, remedy in flags
    )


class Details(w.QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.shown: CrossingDetails | PointDetails | int | None = None  # a number is that of a removed crossing
        self.heading, self.action, self.tabs = words(True), w.QToolButton(), w.QTabWidget()
        self.attention, self._notes, self.facts, self._checks, self._flows = (words(True) for _ in range(5))
        self.values, self.others = Values(session, MAIN), Values(session, OTHERS)
        self.section, self.floods, self._sizes = Picture(), [Picture(), Picture()], w.QWidget()
        self._sizes.setLayout(w.QGridLayout())
        self._sizes.layout().setContentsMargins(0, 0, 0, 0)
        self._sizes.layout().setVerticalSpacing(2)
        self.use: list[w.QToolButton] = []
        self.tabs.addTab(scrolling(self.values, self.facts, self.attention, self._notes), tr("Summary"))
        self.tabs.addTab(scrolling(self._sizes, self.section, self._checks), tr("Sizes and section"))
        self.tabs.addTab(scrolling(self.floods[0], self._flows, self.floods[1]), tr("Flood"))
        self.tabs.addTab(scrolling(self.others), tr("Levels"))
        self.action.clicked.connect(self._act)
        layout = w.QVBoxLayout(self)
        layout.setContentsMargins(0, 4, 0, 0)
        layout.addLayout(row(self.heading, self.action))
        layout.addWidget(self.tabs, 1)
        layout.addStretch()
        self.show_nothing()

    def show_nothing(self) -> None:
        self._head(None, tr("Choose a crossing in the list or on the map."), "")

    def show_removed(self, number: int) -> None:
        self._head(number, tr("You removed crossing {}.").format(number), tr("Bring it back"))

    def show_point(self, point: PointDetails) -> None:
        self._head(point, f"<b>{tr('The clicked point')}</b>", tr("Add a crossing here"))
        left_out = tr("This is the stream alone, without ditch water or a check of how sure its area is.")
        self.facts.setText(f"{_table(point.key_facts)}<p>{escape(left_out)}</p>")

    def show_crossing(self, crossing: CrossingDetails) -> None:
        self._head(crossing, f"<b>{escape(crossing.title)}</b> {escape(crossing.place)}", tr("Its page in the report"))
        self.values.fill(crossing.id, crossing.values)
        self.others.fill(crossing.id, crossing.values)
        self.facts.setText(escape(crossing.ditches))
        self.section.show_svg(crossing.section)
        rows = []
        for check in crossing.checks:
            sign, verdict = ("✓", "") if check.passes else ("✗", tr("  FAILS"))
            rows.append((f"{sign} {check.title}", f"{check.value} {check.limit}{verdict}"))
        self._checks.setText(_table(rows))
        self._list_sizes(crossing)

    def _head(self, shown: CrossingDetails | PointDetails | int | None, heading: str, action: str) -> None:
        self.shown = shown
        self.heading.setText(heading)
        self.action.setText(action)
        self.action.setVisible(bool(action))
        self.tabs.setVisible(isinstance(shown, (CrossingDetails, PointDetails)))
        if not isinstance(shown, (CrossingDetails, PointDetails)):
            return
        is_crossing = isinstance(shown, CrossingDetails)
        hydrology = shown.hydrology
        self.values.setVisible(is_crossing)
        self.facts.setVisible(isinstance(shown, PointDetails) or bool(shown.ditches))
        if not is_crossing and self.tabs.currentIndex() in (SIZES, MORE):
            self.tabs.setCurrentIndex(SUMMARY)
        for tab in (SIZES, MORE):
            self.tabs.setTabEnabled(tab, is_crossing)
        serious = [flag for flag in hydrology.flags if flag.weight != Weight.NOTE]
        self.attention.setText(_flags(serious) or tr("Nothing is flagged to check."))
        self._notes.setText(_flags(hydrology.flags[len(serious) :]))
        if serious:
            titles = escape("; ".join(flag.title for flag in serious))
            weight = serious[0].weight
            verdict = tr("Do not use") if weight == Weight.STOP else tr("Check")
            self.heading.setText(
                f'{heading}<br><span style="color:{COLOURS[weight]}">{SIGNS[weight]}</span> {verdict}: {titles}'
            )
        self._flows.setText(f"<p>{escape(hydrology.governs)}</p>{_table(hydrology.facts)}")
        for at, picture in enumerate(self.floods):
            picture.show_svg(hydrology.floods[at] if hydrology.floods else None)

    def _list_sizes(self, crossing: CrossingDetails) -> None:
        alternatives = crossing.alternatives
        grid = self._sizes.layout()
        self.use = []
        while item := grid.takeAt(0):
            item.widget().hide()
            item.widget().deleteLater()
        headings = [tr("Size"), tr("Cost"), "HW/D", ""] if alternatives else [tr("There is no other size.")]
        rows = [headings, *([*other.cells, other.verdict] for other in alternatives)]
        for at, cells in enumerate(rows):
            for column, text in enumerate(cells):
                label = words()
                label.setText(text)
                label.setWordWrap(column == 3)
                label.setMinimumWidth(int(column == 3))
                label.setStyleSheet("" if at else "font-style: italic")
                grid.addWidget(
                    label, at, column, Qt.AlignmentFlag.AlignRight if column in (1, 2) else Qt.AlignmentFlag(0)
                )
        grid.setColumnStretch(3, 1)
        for at, other in enumerate(alternatives, 1):
            if other.role != "chosen":
                button = w.QToolButton()
                button.setText(tr("Use"))
                button.clicked.connect(lambda _, other=other: self._use(crossing.id, other))
                grid.addWidget(button, at, 4)
                self.use.append(button)

    def _use(self, number: int, other: OtherSize) -> None:
        size = None if other.role == "computed" else other.size
        self._session.decide(tr("Culvert of crossing {}").format(number), number, Overrides.culvert.name, size)

    def _act(self) -> None:
        shown = self.shown
        if isinstance(shown, CrossingDetails):
            self._session.open_report(shown.id)
        elif isinstance(shown, PointDetails):
            self._session.decide(tr("Adding a crossing"), None, ADDED, "{!r} {!r}".format(*shown.at))
        else:
            self._session.decide(tr("Bringing back crossing {}").format(shown), shown, REMOVED, None)
