"""Every tool, parameter, output field and flag, declared once.

Processing parameters, command-line flags, help and the reference pages are all made from these. QGIS imports this
package, so it keeps to the standard library of Python 3.9.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache

from . import (
    batch,
    catchments,
    concentration_time,
    crossings,
    curve_number,
    drainage,
    exporting,
    flows,
    gauged,
    hydraulics,
    inherited_options,
    open_data,
    rainfall,
    report,
    revising,
    study,
    terrain,
    unit_hydrographs,
)
from .common import RUN_INFO
from .decisions import BASELINE, DECISIONS, FORMER
from .flags import Flag
from .model import Step, Tool
from .records import Field, Layer

TOOLS: dict[str, Tool] = {
    tool.name: inherited_options.declared(tool)
    for tool in (
        study.RUN,
        *revising.TOOLS,
        exporting.TOOL,
        batch.TOOL,
        open_data.GET_DATA,
        crossings.TOOL,
        catchments.TOOL,
        drainage.TOOL,
        curve_number.TOOL,
        concentration_time.TOOL,
        *flows.TOOLS,
        hydraulics.SIZE,
        report.TOOL,
        curve_number.LOOKUP,
        *terrain.TOOLS,
        open_data.SURFACE_DEM,
        *rainfall.TOOLS,
        *unit_hydrographs.TOOLS,
        *gauged.TOOLS,
        *hydraulics.TOOLS,
    )
}
STEPS: dict[str, Step] = {step.name: step for step in study.STEPS}
FLAGS: dict[str, Flag] = {flag.code: flag for step in study.STEPS for flag in step.flags}
_LATER_FIELDS = (*(field for step in study.STEPS[1:] for field in step.fields), *crossings.Verdict.fields)
CROSSINGS = Layer("crossings", "Crossings", "Point", crossings.Position, of_crossings=True, more_fields=_LATER_FIELDS)
LAYERS: dict[str, Layer] = {
    layer.name: layer
    for layer in (
        CROSSINGS,
        *(layer for step in study.STEPS for layer in step.layers),
        DECISIONS,
        FORMER,
        BASELINE,
        RUN_INFO,
    )
}


@lru_cache(maxsize=4096)
def find_field(layer: str, name: str) -> Field | None:
    """The declaration of a field, or None if it is the user's own."""
    return next((field for field in LAYERS[layer].fields if field.matches(name)), None)


_FLAG_RANKS = {flag: (flag.weight, position) for position, flag in enumerate(FLAGS.values())}


def flag_named(code: str) -> Flag:
    """A code that a user has added stays with its crossing, as a flag of its own."""
    return FLAGS.get(code) or Flag(code, "This is not one of CrossDrain's flags.", "Ask whoever added it.", code=code)


def gravest_first(flags: Iterable[Flag]) -> list[Flag]:
    return sorted(flags, key=lambda flag: (_FLAG_RANKS.get(flag, (-1, 0)), flag.code))
