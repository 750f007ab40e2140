"""Running a tool: the one way in for Python, the command line, QGIS and a batch."""

import importlib
import sys
import tempfile
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..catalog import TOOLS
from ..catalog.checking import checked, is_blank
from ..catalog.model import Tool
from ..catalog.parameters import INPUT_KINDS, Source
from ..errors import InputError
from ..feedback import Feedback
from ..interrupts import insistent

if TYPE_CHECKING:
    from .job import Job


def execute(
    name: str,
    arguments: Mapping[str, Any],
    feedback: Feedback,
    on_staging: Callable[[Path], None] | None = None,
    scratch: Path | None = None,
    work: "Callable[[Job], None] | None" = None,
) -> "Job":
    """`work` stands in for the tool's own function."""
    tool = TOOLS.get(name.replace("_", "-"))
    if tool is None:
        raise InputError(f"There is no tool {name!r}. The tools are {', '.join(TOOLS)}.")
    with insistent(), ExitStack() as stack:
        arguments = _as_files(tool, {name.removesuffix("_"): value for name, value in arguments.items()}, stack)
        options = tool.options(arguments)
        given = [each for each in tool.hands_on if not is_blank(arguments.get(each.name))]
        handed_on = {each.name: checked(each, arguments[each.name]) for each in given}
        sources = [value for value in (*options.values.values(), *handed_on.values()) if isinstance(value, Source)]
        feedback.progress(0, "Starting")
        from ..files import addresses
        from ..files.staging import Staging
        from .job import Job

        if tool.opens_study:
            stack.enter_context(addresses.offline())
        addresses.accept(sources)
        job = Job(tool, options, handed_on, feedback, Staging(on_staging, scratch))
        stack.callback(job.staging.close)
        try:
            job.staging.protect(sources if "study" not in options.values else [])
            job.check_outputs()
            (work or importlib.import_module(f".{tool.identifier}", __package__).run)(job)
            job.commit()
        except MemoryError:
            inputs = ", ".join(map(str, sources)) or "The study"
            raise InputError(
                f"{inputs}: too large for the free memory. Clip the inputs, or close other programs."
            ) from None
    feedback.progress(1, "Done")
    return job


def _as_files(tool: Tool, arguments: dict[str, Any], stack: ExitStack) -> dict[str, Any]:
    parameters, pandas = {each.name: each for each in tool.parameters}, sys.modules.get("pandas")
    for name, value in arguments.items():
        if name not in parameters:
            raise InputError(f"{tool.name} has no option {name!r}. Its options are {', '.join(parameters)}.")
        if pandas and isinstance(value, pandas.DataFrame) and parameters[name].kind in INPUT_KINDS:
            from ..files.study.frames import as_source

            folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="crossdrain-"))
            arguments[name] = as_source(parameters[name], value, Path(folder))
    return arguments
