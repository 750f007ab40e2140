"""The rows of `run_info`, which record the options of each step."""

from collections.abc import Collection, Iterator
from functools import cache
from pathlib import Path

from .. import text
from ..catalog import STEPS, TOOLS
from ..catalog.options import Options
from ..catalog.parameters import INPUT_KINDS, Source

Row = tuple[str, str, str]  # step, key, value
FILE = ":file"  # ends the key of an input's full path
STUDY = "study"  # in place of a step, for what belongs to none
FIELDS_OF_INPUT = ":fields"
EARLIER = "earlier "  # starts the name of a step whose results were dropped, and whose options wait for its next run


def setting_text(value: object) -> str:
    return ",".join(map(text.plain, value)) if isinstance(value, tuple) else "" if value is None else text.plain(value)


def plain_file(source: Source) -> str:
    """Its full name; empty if QGIS made a copy, or reads it in a way of its own."""
    if source.label or source.crs or source.nodata:
        return ""
    return str(Source(str(Path(source.path).absolute()), source.layer))


@cache
def _options(step: str) -> frozenset[str]:
    """The first step also has those of `run` that no step has."""
    if step == "culvert-sites":
        return frozenset({"dem", "z_unit", "nodata", "dem_crs", "road_z_unit"})
    names = {each.name for each in TOOLS[step].parameters} | STEPS[step].options.parameters().keys()
    names |= {"no_ditches", "hydrology"} if step == "drain-road" else set()
    if step == "crossings":
        later = {name for other in STEPS if other != step for name in _options(other)}
        names |= {each.name for each in TOOLS["run"].parameters} - later
    return frozenset(names)


def is_option_of_another(step: str, key: str) -> bool:
    return step in STEPS and key not in _options(step) and any(key in _options(other) for other in STEPS)


def option_rows(step: str, *options: Options) -> list[Row]:
    rows = []
    for name, value in {name: value for each in options for name, value in each.values.items()}.items():
        if not is_option_of_another(step, name):
            rows.append((step, name, setting_text(value)))
            if isinstance(value, Source):
                rows.append((step, name + FILE, plain_file(value)))
    return rows


def is_first_release(info: list[Row], wanted: str) -> bool:
    """Whether version 0.1 ran this step, which is one that has the option `hydrology`."""
    keys = {key for step, key, _ in info if step.removeprefix(EARLIER) == wanted}
    return bool(keys) and "hydrology" not in keys


def input_files(info: list[Row]) -> list[Source]:
    """Version 0.1 recorded some only by the name as typed."""
    inputs = {each.name for each in TOOLS["run"].parameters if each.kind in INPUT_KINDS}
    names = [value for _, key, value in info if value and (key.endswith(FILE) or key in inputs)]
    return [Source(name.partition("|layername=")[0]) for name in names]


def set_aside(info: list[Row], step: str) -> list[Row]:
    """The rows, with the step's options marked as earlier ones and without its other rows."""
    return [
        (EARLIER + step, *row[1:]) if row[0] == step else row
        for row in info
        if row[0] != step or row[1].removesuffix(FILE) in _options(step)
    ]


def current(info: list[Row]) -> list[Row]:
    """What describes the results as they are. Some files have all options of `run` under every step."""
    return [
        (step, key, value)
        for step, key, value in info
        if not (step.startswith(EARLIER) or ":" in key or is_option_of_another(step, key))
    ]


def recorded(info: list[Row], steps: Collection[str]) -> Iterator[Row]:
    """The options of these steps in the order in which they ran, whether or not their results remain."""
    for step, key, value in info:
        if (step := step.removeprefix(EARLIER)) in steps and not is_option_of_another(step, key):
            if not key.endswith(FILE):
                yield step, key + FILE, ""  # an earlier step's file is not this value's
            yield step, key, value
