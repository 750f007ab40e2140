"""The Python API. `__init__.pyi` gives a type checker each tool's options."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from .catalog import TOOLS
from .feedback import Feedback
from .tools.dispatch import execute

Progress = Callable[[float, str], None]


@dataclass(frozen=True)
class Result:
    """`outputs` maps `out` and each named output to its path; a layer is `file.gpkg|layername=name`.

    `summary` is the DataFrame that the command would print, if there is one. `notes` say how the inputs were read.
    """

    outputs: Mapping[str, str]
    warnings: tuple[str, ...]
    summary: Any = field(default=None, repr=False, compare=False)
    notes: tuple[str, ...] = ()

    def read(self, name: str = "crossings") -> Any:
        """Reads an output as a pandas DataFrame, or as a GeoDataFrame if it has geometry.

        The crossings, and the rows that belong to them, come in order along the road.
        """
        import pandas as pd
        import pyogrio

        from .catalog.parameters import Source
        from .files.gis.gdal_paths import gdal_path
        from .files.study.loading import in_stored_order, is_ordered_by_crossing

        path, _, layer = self.outputs[name].partition("|layername=")
        if path.lower().endswith(".csv"):
            return pd.read_csv(path)
        frame = pyogrio.read_dataframe(gdal_path(path), layer=layer or 0)
        return in_stored_order(frame, Source(path)) if not layer or is_ordered_by_crossing(layer) else frame


def run_tool(name: str, /, *, progress: Progress | None = None, **arguments: Any) -> Result:
    """Run a tool by its command's name, with its flags as keywords: `--min-area-ha 2` is `min_area_ha=2`.

    `progress` is called with the share done and what is going on. Raises InputError for input that cannot be used.
    """
    job = execute(name, arguments, Feedback(on_progress=progress))
    return Result(job.outputs, tuple(job.feedback.warnings), job.summary, tuple(job.feedback.notes))


def _shortcut(name: str) -> Callable[..., Result]:
    """With a signature, so that a notebook completes the options."""

    def function(*, progress: Progress | None = None, **arguments: Any) -> Result:
        return run_tool(name, progress=progress, **arguments)

    keywords = [*(each.keyword for each in TOOLS[name].parameters), "progress"]
    function.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [inspect.Parameter(keyword, inspect.Parameter.KEYWORD_ONLY, default=None) for keyword in keywords]
    )
    function.__name__ = function.__qualname__ = name
    function.__doc__ = TOOLS[name].help
    return function


run, update, decide, compare = map(_shortcut, ("run", "update", "decide", "compare"))
