"""The `crossdrain` command."""

import argparse
import os
import signal
import sys
import textwrap
from collections.abc import Callable, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Any, NoReturn, TextIO

from . import __version__
from .catalog import TOOLS
from .catalog.inherited_options import is_carried
from .catalog.parameters import INPUT_KINDS, Kind, Parameter
from .errors import InputError
from .feedback import Feedback
from .interrupts import until_too_late
from .process import tune_process
from .tools.dispatch import execute

if TYPE_CHECKING:
    from .tools.job import Job

BAD_INPUT, INTERRUPTED = 2, 130
SUMMARY_ROWS = 40
EXAMPLE = """Example:
  crossdrain run --dem dem.tif --road road.gpkg --idf idf.csv --cn 75 --out study
  crossdrain decide --study study --crossing 3 --field culvert --value "2 x 1.2 m pipe"
  crossdrain update --study study --design-return-period 50

For a command's options: crossdrain COMMAND --help"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"crossdrain: {message}. See {self.prog} --help.\n")


def build_parser() -> argparse.ArgumentParser:
    # No abbreviations: a script that used one would break when a later flag began the same way.
    parser = _Parser(
        prog="crossdrain",
        usage="crossdrain COMMAND [options]",
        description="Road drainage from a DEM and a road.",
        epilog=_overview(),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"crossdrain {__version__}")
    commands = parser.add_subparsers(
        dest="command", metavar="COMMAND", required=True, prog="crossdrain", help=argparse.SUPPRESS
    )
    for tool in TOOLS.values():
        needed = [f"{each.flag} {_metavar(each)}" for each in tool.parameters if each.required]
        usage = " ".join(["crossdrain", tool.name, *needed, "[options]"])
        command = commands.add_parser(tool.name, usage=usage, description=tool.help, allow_abbrev=False)
        advanced = command.add_argument_group("advanced options")
        for parameter in tool.parameters:
            # What is left out of an update is as in the study, not the default.
            parameter = (
                parameter.but(default=None) if parameter in tool.hands_on and is_carried(tool, parameter) else parameter
            )
            switch: dict[str, Any] = {"action": "store_true", "default": None}
            options = switch if parameter.kind is Kind.SWITCH else {"metavar": _metavar(parameter)}
            (advanced if parameter.advanced else command).add_argument(
                parameter.flag,
                required=parameter.required,
                help=parameter.full_help.replace("%", "%%"),
                **options,
            )
        command.add_argument("--quiet", action="store_true", help="Print only warnings and errors.")
    return parser


def _overview() -> str:
    blocks = []
    for group, tools in groupby(TOOLS.values(), lambda tool: tool.group):
        lines = (textwrap.fill(f"  {tool.name:<20}{tool.summary}", 100, subsequent_indent=" " * 22) for tool in tools)
        blocks.append("\n".join([f"{group}:", *lines]))
    return "\n\n".join([*blocks, EXAMPLE])


def _metavar(parameter: Parameter) -> str:
    if parameter.kind in INPUT_KINDS or parameter.endings:
        return "FILE"
    names = {
        Kind.OUT_FOLDER: "DIR",
        Kind.STUDY: "DIR",
        Kind.NUMBER: "N",
        Kind.INTEGER: "N",
        Kind.NUMBERS: "N,N",
        Kind.TEXT: "TEXT",
    }
    return names.get(parameter.kind, "NAME")


def _printable(text: str) -> str:
    """Text from a user's file must not steer the terminal."""
    return "".join(letter if letter.isprintable() or letter == "\u200c" else " " for letter in text)


def _say(text: str, stream: TextIO) -> None:
    """A reader that has gone, as `head` does, must not cost the results."""
    try:
        print(text, file=stream, flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _execute(command: str, arguments: dict[str, object], quiet: bool, on_commit: Callable[[], object]) -> "Job":
    if quiet or not sys.stderr.isatty():
        feedback = Feedback(
            on_warning=lambda text: _say(f"warning: {_printable(text)}", sys.stderr), on_commit=on_commit
        )
        feedback.on_note = None if quiet else lambda text: _say(_printable(text), sys.stderr)
        return execute(command, arguments, feedback)
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    console = Console(stderr=True, markup=False, highlight=False, emoji=False)
    columns = BarColumn(), TaskProgressColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False, redirect_stderr=False) as bar:
        task = bar.add_task("", total=1)
        feedback = Feedback(
            lambda done, text: bar.update(task, completed=done, description=text),
            lambda text: console.print(f"warning: {_printable(text)}", style="yellow"),
            on_note=lambda text: console.print(_printable(text)),
            on_commit=on_commit,
        )
        return execute(command, arguments, feedback)


def _report(job: "Job") -> None:
    if job.summary is not None and len(job.summary):
        shown = job.summary.head(SUMMARY_ROWS if job.outputs else None).astype(object)
        cells = shown.where(shown.notna(), "").map(
            lambda cell: _short(cell) if isinstance(cell, float) else _printable(str(cell))
        )
        _say("\n".join(line.rstrip() for line in cells.to_string(index=False).splitlines()), sys.stdout)
        if len(job.summary) > len(shown):
            _say(f"... and {len(job.summary) - len(shown)} more", sys.stdout)
    files = dict.fromkeys(path.partition("|layername=")[0] for path in job.outputs.values())
    for path in files:
        if not any(other != path and other.startswith(path) for other in files):  # a folder that holds the others
            _say(f"Wrote {path}", sys.stdout)


def _short(number: float) -> str:
    return f"{number:.0f}" if abs(number) >= 1000 else f"{number:.4g}"


def main(argv: Sequence[str] | None = None) -> int:
    arguments = vars(build_parser().parse_args(argv))
    command, quiet = arguments.pop("command"), arguments.pop("quiet")
    if argv is None:  # the process is ours
        tune_process()
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        sys.stdout.reconfigure(errors="replace")  # type: ignore[union-attr]
    job = None
    try:
        with until_too_late() as on_commit:
            job = _execute(command, arguments, quiet, on_commit)
    except InputError as error:
        _say(f"crossdrain: {_printable(str(error))}", sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        if job is None:  # or it came too late, and the new results are in place
            _say("crossdrain: stopped. Earlier results are as they were.", sys.stderr)
            return INTERRUPTED
    if job and not quiet:
        _report(job)
    return 0
