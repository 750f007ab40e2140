"""The panel's line to its engine: one request at a time, off QGIS's own thread."""

from __future__ import annotations

import tempfile
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qgis import core as q
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...core.catalog.messages import Request, encoded
from ...installer import BrokenEngine, Failure
from ...installer.engine import Engine
from ...installer.resident import Resident
from ...processing_algorithms.engine import how_to_get_engine, require_engine, with_labels

CLOSING_S = 6


@dataclass
class Reply:
    answer: Any = None
    error: str = ""
    is_cancelled: bool = False
    notes: list[str] = field(default_factory=list)  # the warnings are stored with the results

    @property
    def succeeded(self) -> bool:
        return not (self.error or self.is_cancelled)


@dataclass
class Ask:
    request: Request | None  # None stops the engine
    study: Path | None
    then: Callable[[Reply], None]
    title: str = ""  # without one it runs unseen, and Cancel leaves it waiting
    feedback: q.QgsProcessingFeedback = field(default_factory=q.QgsProcessingFeedback)


def _with_layers_copied(data: Any, folder: Path) -> Any:
    """An option may be a function, which copies a layer into the folder that it is given."""
    if isinstance(data, dict):
        return {name: _with_layers_copied(value, folder) for name, value in data.items()}
    return data(folder) if callable(data) else data


class Link(QObject):
    progressed = pyqtSignal(float, str)
    changed = pyqtSignal()
    _ended = pyqtSignal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.resident = Resident()
        self.is_wanted = False  # or the engine ends once its work is done
        self._asks: list[Ask] = []  # the first is being answered, while there is a thread
        self._thread: threading.Thread | None = None
        self._ended.connect(self._finish)

    @property
    def is_idle(self) -> bool:
        return not self._asks

    @property
    def title(self) -> str:
        return next((ask.title for ask in self._asks if ask.title), "")

    def has(self, kind: type[Request]) -> bool:
        return any(isinstance(ask.request, kind) for ask in self._asks)

    def submit(self, ask: Ask, replaces: bool = False) -> None:
        """With `replaces`, those of its kind that are still waiting are dropped."""
        running = self._asks[:1] if self._thread else []
        waiting = self._asks[len(running) :]
        if replaces:
            waiting = [other for other in waiting if type(other.request) is not type(ask.request)]
        self._asks = [*running, *waiting, ask]
        self._start()

    def cancel(self) -> None:
        for ask in self._asks:
            if ask.title:
                ask.feedback.cancel()

    def close(self) -> None:
        """Ends the engine, without an answer to what was asked."""
        for ask in self._asks:
            ask.feedback.cancel()
        self._asks = []
        if self._thread is not None:
            self._thread.join(CLOSING_S)
        self.resident.close()

    def _start(self) -> None:
        if self._thread is None and self._asks:
            try:
                engine: Engine | str = require_engine()
            except q.QgsProcessingException as error:
                engine = str(error)
            self._thread = threading.Thread(target=self._work, args=(self._asks[0], engine), daemon=True)
            self._thread.start()
        self.changed.emit()

    def _work(self, ask: Ask, engine: Engine | str) -> None:
        reply = Reply()
        try:
            outputs = {}
            if ask.request is None:
                self.resident.close()
            elif isinstance(engine, str):
                reply.error = engine
            elif not ask.feedback.isCanceled() and (outputs := self._ask(ask, engine, reply.notes)):
                reply.answer = ask.request.answer_in(outputs["answer"])
            reply.is_cancelled = ask.feedback.isCanceled() and not outputs
        except BrokenEngine as failure:
            reply.error = f"{failure} {how_to_get_engine()}"
        except (Failure, q.QgsProcessingException, OSError, RuntimeError) as failure:  # the last: a layer was removed
            reply.error = with_labels(str(failure), "run")
        finally:
            if self._asks:  # once closed, Qt may delete this object at any moment
                self._ended.emit(reply)

    def _ask(self, ask: Ask, engine: Engine, notes: list[str]) -> dict[str, Any]:
        def on_progress(share: float, text: str) -> None:
            if ask.title and self._asks:
                self.progressed.emit(share, text)

        with tempfile.TemporaryDirectory(prefix="crossdrain-") as folder:
            arguments = {"study": str(ask.study or ""), **_with_layers_copied(encoded(ask.request), Path(folder))}
            name = type(ask.request).__name__
            return self.resident.ask(engine, name, arguments, ask.feedback, on_progress, lambda _: None, notes.append)

    def _finish(self, reply: Reply) -> None:
        self._thread = None
        if not self._asks:  # it was closed
            return
        ask = self._asks.pop(0)
        try:
            ask.then(reply)
        finally:
            self._start()
            if ask.request is not None:
                self.stop_if_unwanted()

    def stop_if_unwanted(self) -> None:
        if self.is_idle and not self.is_wanted:
            self.submit(Ask(None, None, lambda _: None))
