"""Write the reference pages into FOLDER, from the catalog."""

import sys
from collections.abc import Iterable
from itertools import groupby
from pathlib import Path

from crossdrain.catalog import LAYERS, STEPS, TOOLS
from crossdrain.catalog.flags import Flag
from crossdrain.catalog.model import Tool
from crossdrain.catalog.parameters import Parameter
from crossdrain.catalog.quantities import Quantity
from crossdrain.catalog.records import Field

NOTICE = "<!-- Made from core/catalog by `make docs`. -->"


def table(headings: tuple[str, ...], rows: Iterable[Iterable[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines)


def page(*blocks: str) -> str:
    return "\n\n".join((NOTICE, *blocks)) + "\n"


def parameter_row(parameter: Parameter) -> list[str]:
    kind = parameter.kind.value
    if parameter.minimum is not None:
        kind += f" from {parameter.minimum:g}" + ("" if parameter.maximum is None else f" to {parameter.maximum:g}")
    return [f"`{parameter.flag}`", kind + (", required" if parameter.required else ""), parameter.full_help]


def tool_section(tool: Tool) -> str:
    blocks = [f"### {tool.name}", f"**{tool.title}** (`crossdrain:{tool.identifier}`). {tool.help}"]
    parameters = tool.parameters
    if tool.hands_on:
        parameters = tuple(each for each in parameters if each not in tool.hands_on)
        blocks.append("It takes every option of [`run`](#run), and these:")
    blocks.append(table(("Option", "Takes", "Meaning"), map(parameter_row, parameters)))
    if tool.outputs:
        blocks.append("Outputs: " + ", ".join(f"`{output.name}`" for output in tool.outputs) + ".")
    return "\n\n".join(blocks)


def tools_page() -> str:
    blocks = [
        "# Tools",
        "Each tool is a command and a Processing algorithm. The flag `--min-area-ha` is the parameter `MIN_AREA_HA` in "
        "QGIS and the keyword `min_area_ha` in Python. The output `crossings` is `OUT_CROSSINGS` in the modeler.",
        "Two algorithms are [only in QGIS](qgis.md): `crossdrain:install_engine` and `crossdrain:write_back`.",
        table(("Tool", "Job"), ([f"[`{name}`](#{name})", tool.summary] for name, tool in TOOLS.items())),
    ]
    for group, tools in groupby(TOOLS.values(), lambda tool: tool.group):
        blocks += [f"## {group}", *map(tool_section, tools)]
    return page(*blocks)


def field_table(fields: Iterable[Field]) -> str:
    units = {Quantity.WHOLE: "integer", Quantity.TEXT: "text"}
    rows = (
        [
            f"`{each.name.format('N')}`",
            units.get(each.quantity, each.quantity.unit),
            f"{each.label.format('N')}. {each.description}",
        ]
        for each in fields
    )
    return table(("Field", "Unit", "Meaning"), rows)


def fields_page() -> str:
    blocks = [
        "# Results",
        "A results file is a GeoPackage in the DEM's coordinate system. A value that cannot be had is NULL, and "
        "`flags` says why. `N` in a name stands for a number: `qN_scs` is `q25_scs` for 25 years and `q2p33_scs` for "
        "2.33. Your own fields are kept; one that has the name of a result gets the prefix `in_`.",
        "## crossings",
    ]
    for step in STEPS.values():
        made_by = f"`{step.name}`" if step.name in TOOLS else "`run`, or `size-culverts --dem`"
        blocks += [f"### {step.title} ({made_by})", field_table(step.fields)]
    for name, layer in LAYERS.items():
        if name != "crossings":
            blocks += [f"## {name}", f"{layer.label}: {layer.geometry or 'a table'}.", field_table(layer.fields)]
    return page(*blocks)


def flag_table(flags: Iterable[Flag]) -> str:
    return table(("Flag", "Meaning", "What to do"), ([f"`{flag.code}`", flag.meaning, flag.remedy] for flag in flags))


def flags_page() -> str:
    flags = [flag for step in STEPS.values() for flag in step.flags]
    return page(
        "# Flags",
        "A result that is outside its method's range, or rests on an assumption, is still written, and its crossing "
        "gets a code in `flags`. The codes stay with the crossing through the later steps.",
        "## Check before you sign",
        "These come first in `flags`, and are counted in the run's warnings.",
        flag_table(flag for flag in flags if not flag.routine),
        "## Notes on method",
        "These say how a number was reached. Most crossings have some.",
        flag_table(flag for flag in flags if flag.routine),
    )


def pages() -> dict[str, str]:
    return {"tools.md": tools_page(), "results.md": fields_page(), "flags.md": flags_page()}


if __name__ == "__main__":
    for name, content in pages().items():
        (Path(sys.argv[1]) / name).write_text(content, encoding="utf-8")
