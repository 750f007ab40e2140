"""The study that the panel shows, and all that is done to it. It has no widgets."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from qgis import core as q
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal
from qgis.PyQt.QtGui import QDesktopServices

from ...core.catalog.common import RESULTS_FILE, STUDY_FILE
from ...core.catalog.messages import Change, NewDecision, Overview, Request, Review, Revise, Start, Watch, WriteReports
from ...processing_algorithms import tr
from ..report_pages import page_of
from .layers import StudyLayers
from .link import Ask, Link, Reply

WATCH_MS, REPORT_MS = 1500, 3000
A = TypeVar("A")
Step = tuple[str, Change]  # what was done, in words, and the change that takes it back


def holds_study(folder: Path) -> bool:
    return any((folder / name).is_file() for name in (STUDY_FILE, RESULTS_FILE))


class Session(QObject):
    changed = pyqtSignal()  # the state: what is running, stale or wrong
    reviewed = pyqtSignal()
    revised = pyqtSignal(object)  # the change that undoes the one that was made

    def __init__(self, project: q.QgsProject, parent: QObject) -> None:
        super().__init__(parent)
        self.project, self.link = project, Link(self)
        self.link.changed.connect(self.changed)
        self._watch, self._report = QTimer(self), QTimer(self)
        self._watch.timeout.connect(self._look)
        self._report.timeout.connect(self._write_report)
        self._report.setSingleShot(True)
        self._forget(None)

    def _forget(self, folder: Path | None) -> None:
        self.layers = StudyLayers(folder, self.project) if folder else None
        self.overview = Overview()
        self.error = ""
        self.notes: list[str] = []
        self.undone: list[Step] = []
        self.done: list[Step] = []
        self.is_behind = False  # the overview is from before the last change
        self._owes_report = True

    @property
    def folder(self) -> Path | None:
        return self.layers.folder if self.layers else None

    @property
    def is_edited(self) -> bool:
        return bool(self.overview.is_edited or (self.layers and self.layers.has_unsaved_edits()))

    def open(self, folder: Path | None, offered: list[str] | None = None) -> None:
        self._write_report()
        self._forget(folder)
        if self.layers:
            self.layers.offered.update(offered or ())
        self.reviewed.emit()
        self.review()
        self.changed.emit()

    def set_awake(self, is_awake: bool) -> None:
        """The engine runs for as long as the panel is open."""
        self.link.is_wanted = is_awake
        if is_awake:
            self._watch.start(WATCH_MS)
            self.ask(Start())
            self.review()
        else:
            self._watch.stop()
            self._write_report()
            self.link.stop_if_unwanted()

    def close(self) -> None:
        self._watch.stop()
        self._report.stop()
        self.link.close()

    def ask(self, request: Request[A], then: Callable[[A], None] = lambda _: None, title: str = "") -> None:
        """`then` gets the answer, if there is one and the study is still the same."""
        layers = self.layers

        def answered(reply: Reply) -> None:
            if self.layers is layers:
                self.error = reply.error or self.error
                if reply.succeeded:
                    then(reply.answer)

        if title:
            self.error = ""
        if self._report.isActive() and not isinstance(request, Watch):  # it would hold up the engineer's next click
            self._report.start(REPORT_MS)
        self.link.submit(Ask(request, self.folder, answered, title), replaces=True)

    def review(self) -> None:
        if self.link.is_wanted and self.folder and holds_study(self.folder):
            self.ask(Review(), self._show)

    def _show(self, overview: Overview) -> None:
        self.overview = overview
        self.is_behind = False
        if self.layers and overview.has_results:
            self.layers.show(overview)
        if self._owes_report:
            self._report.start(REPORT_MS)
        self.reviewed.emit()

    def _look(self) -> None:
        """Files may change under the study. This also starts an engine that has died."""
        if self.link.is_idle and self.overview.is_read:
            self.ask(Watch(), lambda has_changed: self.review() if has_changed else None)
        elif self.link.is_idle and not self.error:
            self.ask(Start())
        self.changed.emit()

    def revise(self, words: str, change: Change, onto: list[Step] | None = None) -> None:
        """What undoes the change goes `onto` a history: by default that of what was done."""
        layers = self.layers
        if layers is None:
            return
        self.error = layers.save_edits()
        if self.error:
            self.changed.emit()
            return

        def revised(reply: Reply) -> None:
            layers.renew()  # whatever the reply, as Cancel may have come too late
            if self.layers is not layers:
                return
            self._owes_report = self.is_behind = True
            self.error = reply.error or (tr("{} was cancelled.").format(words) if reply.is_cancelled else self.error)
            if reply.succeeded:
                undo: Change | None = reply.answer
                kept = [] if change.options else self.notes
                self.notes = list(dict.fromkeys([*kept, *reply.notes]))
                if onto is not None:
                    (self.undone if onto is self.done else self.done).pop()
                elif undo:
                    self.undone.clear()
                if undo:
                    (self.done if onto is None else onto).append((words, undo))
                self.revised.emit(undo or Change())
            self.review()

        self._report.stop()
        self.link.submit(Ask(Revise(change), layers.folder, revised, words))

    def decide(self, words: str, crossing: int | None, field: str, value: str | None, note: str | None = None) -> None:
        """Without a value, the decision is taken back."""
        self.revise(words, Change(decide=NewDecision(crossing, field, value, note)))

    def undo(self) -> None:
        if self.done and not self.link.has(Revise):
            self.revise(*self.done[-1], onto=self.undone)

    def redo(self) -> None:
        if self.undone and not self.link.has(Revise):
            self.revise(*self.undone[-1], onto=self.done)

    def open_report(self, crossing: int | None = None) -> None:
        """One that is still owed is written first."""

        def show(_: object = None) -> None:
            report = Path(self.overview.reports.get("report", ""))
            if report.is_file():
                QDesktopServices.openUrl(page_of(report, crossing))
            else:
                self.error = tr("There is no report of these results. Update the study, without “Skip the report”.")
                self.changed.emit()

        if self._lacks_reports() or self.link.has(Revise):
            self._owes_report = False
            self._report.stop()
            self.ask(WriteReports(), show, tr("Writing the report"))
        else:
            show()

    def _lacks_reports(self) -> bool:
        paths = self.overview.reports
        return any(not Path(path).is_file() for name, path in paths.items() if name != "swmm" or len(paths) == 1)

    def _write_report(self) -> None:
        self._report.stop()
        if self._owes_report and self.folder and (self._lacks_reports() or self.link.has(Revise)):
            self._owes_report = False
            error = self.error
            self.ask(WriteReports(), title=tr("Writing the report"))
            self.error = error
