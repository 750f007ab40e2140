"""The line that says what is running, stale or wrong."""

from __future__ import annotations

from qgis.PyQt import QtWidgets as w

from ...core.catalog.messages import Review
from ...processing_algorithms import tr
from .session import Session
from .set_up import SetUp
from .widgets import row, words

TINTS = {"wrong": "#f8d7da", "stale": "#ffe3b3", "current": "#dff0d8", "busy": "#dde9f5", "new": "#eeeeee"}


class Status(w.QFrame):
    def __init__(self, session: Session, set_up: SetUp) -> None:
        super().__init__()
        self._session, self._set_up, self.state = session, set_up, ""
        self.text, self._bar, self.cancel = words(), w.QProgressBar(), w.QToolButton()
        self._bar.setTextVisible(False)
        self._bar.setFixedSize(70, 10)
        self.cancel.setText(tr("Cancel"))
        self.cancel.clicked.connect(session.link.cancel)
        self.setLayout(row(self.text, self._bar, self.cancel))
        self.layout().setContentsMargins(6, 2, 4, 2)
        self.setMinimumHeight(self.cancel.sizeHint().height() + 6)
        session.link.progressed.connect(self._progress)

    def _progress(self, share: float, step: str) -> None:
        self._bar.setValue(round(100 * share))
        self._bar.setToolTip(step)

    def renew(self) -> None:
        self.state, text = self._found()
        self.text.setText(text)
        self.setStyleSheet(f"Status {{background: {TINTS[self.state]}}} QLabel {{color: black}}")
        if self.state != "busy":
            self._bar.setValue(0)
        for part in (self._bar, self.cancel):
            part.setVisible(bool(self._session.link.title))

    def _found(self) -> tuple[str, str]:
        session, overview = self._session, self._session.overview
        if session.error:
            return "wrong", session.error
        if session.link.title:
            return "busy", f"{session.link.title}…"
        if session.link.has(Review) and (session.is_behind or not overview.is_read):
            return "busy", tr("Reading the results…")
        if not overview.has_results:
            lacking = self._set_up.lacking()
            return "new", tr("Still needed: {}.").format(", ".join(lacking)) if lacking else tr(
                "Check the set-up, and press Run."
            )
        if self._set_up.is_changed:
            return "stale", tr("Out of date: the set-up has changed. Press Update.")
        if session.is_edited:
            return "stale", tr("Out of date: the layers have been edited. Press Update.")
        if overview.stale and overview.is_upgraded:
            return "stale", tr("Computed by another version of CrossDrain. Press Update to compute it again.")
        if overview.stale:
            return "stale", tr("Out of date, from the {} on. Press Update.").format(tr(overview.stale[0]))
        return "current", tr("Up to date.")
