"""The engine as QGIS's child process.

It reads one line of JSON from standard input, {"tool": name, "arguments": {...}}, in which an input may be an object
with the fields of a Source. It answers in JSON lines: any number of {"progress", "text"}, {"warning"}, {"note"} and
{"staging"}, then {"outputs"} or {"error"}. With "ask" in place of "tool" the request is one of `catalog/messages.py`,
with a "study" among its arguments, and the engine stays for the next.
It stops when standard input closes: on Cancel, or because QGIS is gone.
"""

import json
import os
import signal
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Any

from .batch import StudiesFailed
from .catalog.messages import Request, decoded, encoded
from .catalog.parameters import from_json
from .errors import InputError
from .feedback import Feedback
from .interrupts import STOPS, until_too_late
from .lifeline import lines_while_wanted
from .process import tune_process
from .tools.dispatch import execute

if TYPE_CHECKING:
    from .workbench.server import PanelServer


def _listen(waiting: SimpleQueue[bytes]) -> None:
    for line in lines_while_wanted():
        waiting.put(line)
    if os.name == "nt":  # there, os.kill would end the process before it could tidy up
        signal.raise_signal(signal.SIGINT)
    else:
        os.kill(os.getpid(), signal.SIGTERM)


@cache
def _server() -> "PanelServer":
    from .workbench.server import PanelServer

    return PanelServer()


def _answer(request: dict[str, Any], send: Callable[..., None], on_commit: Callable[[], object]) -> int:
    """Gives the status to end with."""
    feedback = Feedback(lambda done, text: send(progress=done, text=text), lambda text: send(warning=text))
    feedback.on_note = lambda text: send(note=text)
    feedback.on_commit = on_commit

    def on_staging(folder: object) -> None:
        send(staging=str(folder))

    try:
        if "ask" in request:
            folder = Path(request["arguments"].pop("study"))
            asked = decoded(Request.by_name[request["ask"]], request["arguments"])
            send(outputs={"answer": encoded(_server().answer(folder, asked, feedback, on_staging))})
        else:
            arguments = {name: from_json(value) for name, value in request["arguments"].items()}
            send(outputs=execute(request["tool"], arguments, feedback, on_staging).outputs)
    except StudiesFailed as error:  # QGIS would load nothing after an error
        send(warning=str(error))
        send(outputs=error.outputs)
    except InputError as error:
        send(error=str(error))
        return 2
    except ImportError as error:
        send(error=str(error), broken=True)
        return 1
    return 0


def main() -> int:
    tune_process()
    channel = os.fdopen(os.dup(1), "w", encoding="ascii")
    os.dup2(2, 1)  # whatever a library prints must not pass for a message

    def send(**message: object) -> None:
        print(json.dumps(message), file=channel, flush=True)

    for number in STOPS:
        signal.signal(number, signal.default_int_handler)
    waiting = SimpleQueue[bytes]()
    try:
        threading.Thread(target=_listen, args=(waiting,), daemon=True).start()
        while True:
            try:
                request = json.loads(waiting.get(timeout=0.2))  # Windows delivers no signal during a wait
            except Empty:
                continue
            with until_too_late() as on_commit:  # QGIS must hear of a change that was made
                status = _answer(request, send, on_commit)
            if "ask" not in request:
                return status
    except KeyboardInterrupt:
        return 130
