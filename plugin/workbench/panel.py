"""The dock, its buttons, and what a project remembers of it."""

from __future__ import annotations

import json
from html import escape
from pathlib import Path
from typing import Any

from qgis import core as q
from qgis.gui import QgsDockWidget, QgsFileWidget, QgsMapCanvas
from qgis.PyQt import QtWidgets as w
from qgis.PyQt.QtCore import QSize, Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices, QKeySequence

from ...core.catalog.messages import Change, Review, Revise
from ...processing_algorithms import tr
from ...processing_algorithms.engine import with_labels
from ...processing_algorithms.manual import manual_address
from ..open_studies import study_parameters
from .crossings_page import CrossingsPage
from .guessing import guess_folder, guess_inputs
from .session import Session, holds_study
from .set_up import SetUp
from .status import Status
from .widgets import row, scrolling, words

ENTRY = "crossdrain", "panel"
SET_UP, CROSSINGS, MESSAGES = range(3)


def remembered(project: q.QgsProject) -> dict[str, Any]:
    try:
        state = json.loads(project.readEntry(*ENTRY)[0])
    except ValueError:
        return {}
    return state if isinstance(state, dict) and {"folder", "draft", "offered"} <= state.keys() else {}


class Panel(QgsDockWidget):
    def __init__(self, canvas: QgsMapCanvas, project: q.QgsProject, parent: w.QWidget | None = None) -> None:
        super().__init__("CrossDrain", parent)
        self.setObjectName("CrossDrainPanel")
        self._project, self.session = project, Session(project, self)
        self._draft: dict[str, Any] | None = None  # from the project, until the study has been read
        self._guessed: set[str] = set()  # of `study`, `inputs` and `folder`: what the user has not yet chosen
        self._wanted_tab: int | None = None
        self.folder = QgsFileWidget()
        self.folder.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        self.folder.setToolTip(tr("Where the study is kept. Choosing a folder that holds a study opens it."))
        self.folder.lineEdit().editingFinished.connect(self._choose_folder)
        self.folder.fileChanged.connect(lambda _: None if self.folder.lineEdit().hasFocus() else self._choose_folder())
        heading = w.QWidget()
        heading.setLayout(row(w.QLabel(tr("Study folder")), self.folder))
        self.set_up, self.crossings = SetUp(self.session, heading), CrossingsPage(self.session, canvas)
        self.status, self.tabs, self.messages = Status(self.session, self.set_up), w.QTabWidget(), words(True)
        self.tabs.addTab(self.set_up, tr("Set up"))
        self.tabs.addTab(self.crossings, tr("Crossings"))
        self.tabs.addTab(scrolling(self.messages), tr("Messages"))
        page = w.QWidget()
        layout = w.QVBoxLayout(page)
        layout.setContentsMargins(2, 0, 2, 2)
        layout.setSpacing(2)
        for part in (self._tool_bar(), self.status, self.tabs):
            layout.addWidget(part, int(part is self.tabs))
        self.setWidget(page)
        self.session.changed.connect(self._renew)
        self.session.reviewed.connect(self._reviewed)
        self.session.revised.connect(lambda: project.setDirty(True))
        self.set_up.changed.connect(self._renew)
        self.set_up.edited.connect(lambda: self._guessed.intersection_update(["folder"]))
        self.set_up.layers_changed.connect(self._guess)
        self.toggleViewAction().toggled.connect(self._set_awake)
        project.writeProject.connect(self._remember)
        project.readProject.connect(self.recall)
        project.cleared.connect(self.recall)
        project.homePathChanged.connect(self._guess)
        self.recall()

    def _tool_bar(self) -> w.QToolBar:
        bar = w.QToolBar()
        bar.setIconSize(QSize(18, 18))

        def add(icon: str, text: str, act: Any, has_text: bool = False) -> Any:
            action = bar.addAction(q.QgsApplication.getThemeIcon(icon), text)
            action.triggered.connect(lambda: act())
            if has_text:
                bar.widgetForAction(action).setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            return action

        self.update_action = add("/mActionRefresh.svg", tr("Update"), self.update_study, True)
        self.undo = add("/mActionUndo.svg", tr("Undo"), self.session.undo)
        self.redo = add("/mActionRedo.svg", tr("Redo"), self.session.redo)
        for action, keys in ((self.undo, QKeySequence.StandardKey.Undo), (self.redo, QKeySequence.StandardKey.Redo)):
            action.setShortcut(QKeySequence(keys))
            action.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
            self.addAction(action)
        self.report = add("/mActionFilePrint.svg", tr("Report"), self.session.open_report, True)
        gap = w.QWidget()
        gap.setSizePolicy(w.QSizePolicy.Policy.Expanding, w.QSizePolicy.Policy.Preferred)
        bar.addWidget(gap)
        add("/mActionFileNew.svg", tr("Begin another study"), self.new_study)
        add("/mActionFileOpen.svg", tr("Open a study…"), self._browse)
        add("/mActionHelpContents.svg", tr("Help"), lambda: QDesktopServices.openUrl(QUrl(manual_address("tutorial"))))
        return bar

    def sizeHint(self) -> QSize:
        return QSize(self.fontMetrics().averageCharWidth() * 66, 800)

    def shut(self) -> None:
        """Ends the engine and lets go of the project. The panel cannot be used again."""
        self.crossings.rest()
        self.session.close()
        for signal, slot in (
            (self.toggleViewAction().toggled, self._set_awake),
            (self._project.writeProject, self._remember),
            (self._project.readProject, self.recall),
            (self._project.cleared, self.recall),
            (self._project.homePathChanged, self._guess),
        ):
            signal.disconnect(slot)

    def _set_awake(self, is_open: bool) -> None:
        self.session.set_awake(is_open)
        if is_open:
            self._guess()
        else:
            self.crossings.rest()

    def new_study(self) -> None:
        self._begin({"inputs", "folder"})

    def _begin(self, guessed: set[str]) -> None:
        self.open_study(guess_folder(self._project))
        self._guessed = guessed
        self._guess()

    def open_study(self, folder: Path, draft: dict[str, Any] | None = None, offered: list[str] | None = None) -> None:
        self._draft, self._guessed, self.crossings.number = draft or {}, set(), None
        self._wanted_tab = CROSSINGS
        self.session.open(folder, offered)
        self._show_folder()

    def _guess(self) -> None:
        """What the user has not chosen follows the project. Results that are on the map are taken for the study."""
        if not self.session.link.is_wanted:
            return
        if "study" in self._guessed and (found := study_parameters(None, self._project)):
            self.open_study(Path(found["STUDY"]))
        if "inputs" in self._guessed:
            self.set_up.reset({}, guess_inputs(self._project))
        if "folder" in self._guessed and self.session.folder != (folder := guess_folder(self._project)):
            self._move_to(folder)

    def _show_folder(self) -> None:
        self.folder.blockSignals(True)
        self.folder.setFilePath(str(self.session.folder))
        self.folder.blockSignals(False)

    def _browse(self) -> None:
        if name := w.QFileDialog.getExistingDirectory(self, tr("A study's folder"), self._project.homePath()):
            if holds_study(Path(name)):
                self.open_study(Path(name))
            else:
                self.session.error = tr("{} holds no study. Choose a folder with study.toml in it.").format(name)
                self._renew()

    def _choose_folder(self) -> None:
        typed = self.folder.filePath().strip()
        folder = Path(self._project.homePath() or Path.home()) / Path(typed).expanduser()
        if typed and folder != self.session.folder:
            self._guessed -= {"study", "folder"}
            if holds_study(folder):
                self.open_study(folder)
            else:
                self._move_to(folder)
        self._show_folder()

    def _move_to(self, folder: Path) -> None:
        """A new study, with the set-up that is shown."""
        self._draft = self.set_up.draft(whole=True)
        self.session.open(folder)
        self._show_folder()

    def update_study(self) -> None:
        if lacking := self.set_up.lacking():
            self.session.error = tr("Still needed: {}.").format(", ".join(lacking))
            self.tabs.setCurrentIndex(SET_UP)
            self._renew()
            return
        has_results = self.session.overview.has_results
        self._guessed.clear()
        self._wanted_tab = None if has_results else CROSSINGS
        title = tr("Updating the study") if has_results else tr("Running the study")
        self.session.revise(title, Change(self.set_up.changes()))

    def _reviewed(self) -> None:
        overview = self.session.overview
        draft = self.set_up.draft() if self._draft is None else self._draft
        is_unread = not overview.is_read and self.session.folder is not None and holds_study(self.session.folder)
        self._draft = draft if is_unread else None
        self.set_up.reset(overview.options, draft)
        self.set_up.setEnabled(not is_unread)
        self.tabs.setTabEnabled(CROSSINGS, bool(overview.has_results))
        if not overview.has_results:
            self.tabs.setCurrentIndex(SET_UP)
        elif self._wanted_tab is not None:
            self.tabs.setCurrentIndex(self._wanted_tab)
            self._wanted_tab = None
        messages = overview.messages
        notes = [with_labels(each, "run") for each in self.session.notes]
        self.tabs.setTabText(MESSAGES, tr("Messages") + f" ({len(messages)})" * bool(messages))
        parts = [*(f"<p>▲ {escape(each)}</p>" for each in messages), *(f"<p>{escape(each)}</p>" for each in notes)]
        self.messages.setText("".join(parts) or tr("There are none."))

    def _renew(self) -> None:
        session, is_free = self.session, not self.session.link.has(Revise)
        has_results = bool(session.overview.has_results)
        self.status.renew()
        self.update_action.setText(tr("Update") if has_results else tr("Run"))
        self.update_action.setEnabled(is_free and not (session.is_behind and session.link.has(Review)))
        self.report.setEnabled(has_results)
        for action, title, steps in ((self.undo, tr("Undo"), session.done), (self.redo, tr("Redo"), session.undone)):
            action.setEnabled(is_free and bool(steps))
            action.setToolTip(f"{title}: {steps[-1][0]}" if steps else title)

    def _remember(self) -> None:
        layers = self.session.layers
        if layers is None or "study" in self._guessed:
            return
        state = {
            "folder": self._project.writePath(layers.folder.as_posix()),
            "draft": self.set_up.draft() if self._draft is None else self._draft,
            "offered": sorted(layers.offered),
            "crossing": self.crossings.number,
            "order": self.crossings.order.currentIndex(),
            "tab": self.tabs.currentIndex(),
            "is_open": self.session.link.is_wanted,
        }
        self._project.writeEntry(*ENTRY, json.dumps(state))

    def recall(self) -> None:
        """Show the study that the project was saved with."""
        if not (state := remembered(self._project)):
            self._begin({"study", "inputs", "folder"})
            return
        self.open_study(Path(self._project.readPath(state["folder"])), state["draft"], state["offered"])
        self.crossings.number, self._wanted_tab = state.get("crossing"), state.get("tab")
        self.crossings.order.setCurrentIndex(state.get("order", 0))
        if state["offered"] and self.session.folder and not holds_study(self.session.folder):
            self.session.error = tr("The study is no longer in {}. Open it where it is now.").format(
                self.session.folder
            )
