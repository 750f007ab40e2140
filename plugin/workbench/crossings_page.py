"""The page on which crossings are reviewed and decided: map tools, the list, and the one that is chosen."""

from __future__ import annotations

from functools import partial

from qgis import core as q
from qgis.gui import QgsMapCanvas, QgsMapTool
from qgis.PyQt import QtWidgets as w
from qgis.PyQt.QtCore import Qt

from ...core.catalog.decisions import ADDED, MOVED, REMOVED
from ...core.catalog.messages import Change, CrossingDetails, DrawnLine, PointDetails, Probe, ReadGround, ShowCrossing
from ...processing_algorithms import tr
from .crossing_list import NUMBER, CrossingList
from .details import Details
from .map_tools import ClickTool, LineTool, MoveTool
from .marks import DRAWN, LIT, Marks
from .session import Session
from .widgets import Choices, row, words

# Each tool's label, and what it asks for.
TOOLS = {
    "pick": ("Pick", "Click a crossing to see it."),
    "probe": ("Any point", "Click anywhere to see that point's catchment and flow."),
    "add": ("Add", "Click where the new crossing goes."),
    "move": ("Move", "Click where the chosen crossing goes, or drag any crossing."),
    "remove": ("Remove", "Click a crossing, or a line that you drew."),
    "culvert": ("Culvert", "Click both ends of an existing culvert. Water will pass along it."),
    "stream": ("Stream", "Click along a stream, and end with a right click. Water will follow it."),
}


class CrossingsPage(w.QWidget):
    def __init__(self, session: Session, canvas: QgsMapCanvas) -> None:
        super().__init__()
        self._session, self._canvas, self.marks = session, canvas, Marks(canvas, session)
        self.number: int | None = None  # of the chosen crossing
        self._sheets: dict[int, CrossingDetails] = {}
        self._selected_in: str | None = None
        self.list, self.details, self.order, self._hint = CrossingList(), Details(session), Choices(), words()
        self.tools: dict[str, QgsMapTool] = {
            "pick": ClickTool(canvas, self._pick),
            "probe": ClickTool(canvas, self._probe),
            "add": ClickTool(canvas, self._add),
            "move": MoveTool(canvas, self.marks.crossing_at, self._move, LIT),
            "remove": ClickTool(canvas, self._remove),
            "culvert": LineTool(canvas, partial(self._draw, "culvert"), DRAWN["culvert"], most=2),
            "stream": LineTool(canvas, partial(self._draw, "stream"), DRAWN["stream"]),
        }
        self.buttons = {name: w.QToolButton() for name in TOOLS}
        for name, button in self.buttons.items():
            button.setText(tr(TOOLS[name][0]))
            button.setToolTip(tr(TOOLS[name][1]))
            button.setCheckable(True)
            button.setSizePolicy(w.QSizePolicy.Policy.Expanding, w.QSizePolicy.Policy.Fixed)
            button.clicked.connect(partial(self._toggle, name))
        self.order.fill([(tr("By station"), False), (tr("By need of attention"), True)], False)
        self.order.setMinimumContentsLength(14)
        self.order.picked.connect(lambda _: self._list())
        self.list.chosen.connect(partial(self.choose, zoom=True))
        splitter = w.QSplitter(Qt.Orientation.Vertical)
        splitter.addWidget(self.list)
        splitter.addWidget(self.details)
        splitter.setChildrenCollapsible(False)
        splitter.setSizes([2000, 4200])
        layout, line = w.QVBoxLayout(self), row(self._hint, self.order)
        line.setStretch(0, 1)
        layout.setContentsMargins(4, 4, 4, 4)
        layout.setSpacing(3)
        layout.addLayout(row(*self.buttons.values()))
        layout.addLayout(line)
        layout.addWidget(splitter, 1)
        canvas.mapToolSet.connect(self._show_tool)
        canvas.destinationCrsChanged.connect(self._redraw)
        session.reviewed.connect(self._renew)
        session.revised.connect(self._follow_added)

    def rest(self) -> None:
        """Leave the map as it was."""
        for tool in self.tools.values():
            self._canvas.unsetMapTool(tool)
        self.marks.clear()

    def choose(self, number: int | None, zoom: bool = False) -> None:
        self.number = number
        overview = self._session.overview
        self.list.mark(number)
        crossing = next((row for row in overview.crossings if row.id == number), None)
        if number is None or crossing is None:
            self.marks.light([], None)
            if number in overview.removed and number is not None:
                self.details.show_removed(number)
            else:
                self.details.show_nothing()
            return

        def show(sheet: CrossingDetails | None) -> None:
            if sheet and number == self.number:
                self._sheets[number] = sheet
                self.details.setEnabled(True)
                self.details.show_crossing(sheet)
                self.marks.light(sheet.hydrology.outlines, crossing.at)
                if zoom:
                    self.marks.zoom()

        if number in self._sheets:
            show(self._sheets[number])
        else:
            # Until it comes, nothing must be typed into the boxes of the one before.
            self.details.setEnabled(isinstance(self.details.shown, CrossingDetails) and self.details.shown.id == number)
            self._session.ask(ShowCrossing(number), show)

    def _renew(self) -> None:
        self._sheets.clear()
        self.marks.renew()
        self._list()
        if self.details.shown is None and self.number is None and (first := self.list.topLevelItem(0)):
            self.number = first.data(0, NUMBER)
        if (
            self.number is not None
            or not isinstance(self.details.shown, PointDetails)
            or not self._session.overview.is_read
        ):
            self.details.setEnabled(True)
            self.choose(self.number)
        layer = self._session.layers and self._session.layers.find("crossings")
        if layer and layer.id() != self._selected_in:
            self._selected_in = layer.id()
            layer.selectionChanged.connect(self._follow_selection)

    def _redraw(self) -> None:
        if self._session.link.is_wanted:
            self.marks.draw()

    def _list(self) -> None:
        self.list.fill(self._session.overview, self.order.value)
        self.list.mark(self.number)
        self._show_tool()

    def _follow_selection(self) -> None:
        layer = self.sender()
        if layer.id() == self._selected_in and layer.selectedFeatureCount() == 1 and self._session.link.is_wanted:
            self.choose(layer.selectedFeatures()[0]["crossing_id"] or None)

    def _follow_added(self, undo: Change) -> None:
        for decision in undo.decisions:
            if decision.field == ADDED and decision.value is None:
                self.number = decision.crossing

    def _toggle(self, name: str) -> None:
        if self._canvas.mapTool() is self.tools[name]:
            self._canvas.unsetMapTool(self.tools[name])
        else:
            self._canvas.setMapTool(self.tools[name])
            if name == "probe":
                self._session.ask(ReadGround(), title=tr("Reading the ground"))
        self._show_tool()

    def _show_tool(self) -> None:
        active = next((name for name, tool in self.tools.items() if tool is self._canvas.mapTool()), None)
        for name, button in self.buttons.items():
            button.setChecked(name == active)
        weights = [row.weight for row in self._session.overview.crossings]
        counts = tr("{all} in all: {stop} not to use, {check} to check.").format(
            all=len(weights), stop=weights.count(0), check=weights.count(1)
        )
        if undrained := self._session.overview.open_streams:
            counts += " " + tr("Streams without a crossing: {}.").format(undrained)
        self._hint.setText(counts if active in (None, "pick") else tr(TOOLS[active or ""][1]))

    def _used(self) -> None:
        """A second click must not change the study by accident."""
        self._canvas.setMapTool(self.tools["pick"])

    def _pick(self, point: q.QgsPointXY) -> None:
        if (number := self.marks.crossing_at(point)) is not None:
            self.choose(number)

    def _probe(self, point: q.QgsPointXY) -> None:
        def show(sheet: PointDetails) -> None:
            self.number = None
            self.list.mark(None)
            self.details.setEnabled(True)
            self.details.show_point(sheet)
            self.marks.light(sheet.hydrology.outlines, sheet.at)

        place = self.marks.place(point)
        self._session.ask(Probe(place.x(), place.y()), show, tr("Finding the catchment"))

    def _written(self, point: q.QgsPointXY) -> str:
        place = self.marks.place_on_road(point)
        return f"{place.x():.11g} {place.y():.11g}"

    def _add(self, point: q.QgsPointXY) -> None:
        self._session.decide(tr("Adding a crossing"), None, ADDED, self._written(point))
        self._used()

    def _move(self, number: int | None, point: q.QgsPointXY) -> None:
        number = self.number if number is None else number
        if number is None:
            self._pick(point)
            return
        self.choose(number)
        self._session.decide(tr("Moving crossing {}").format(number), number, MOVED, self._written(point))
        self._used()

    def _remove(self, point: q.QgsPointXY) -> None:
        if (number := self.marks.crossing_at(point)) is not None:
            self.number = number
            self._session.decide(tr("Removing crossing {}").format(number), number, REMOVED, "yes")
        elif (at := self.marks.line_at(point)) is not None:
            self._session.revise(tr("Removing a drawn line"), Change(erase=self._session.overview.drawn[at]))
        else:
            return
        self._used()

    def _draw(self, kind: str, points: list[q.QgsPointXY]) -> None:
        line = q.QgsGeometry.fromPolylineXY([self.marks.place(each) for each in points]).asWkt()
        words = tr("Drawing a culvert") if kind == "culvert" else tr("Drawing a stream")
        self._session.revise(words, Change(draw=DrawnLine(kind, line)))
        self._used()
