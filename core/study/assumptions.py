"""Every input and assumption that the results record, in words."""

import re
from typing import NamedTuple

from ..catalog import FLAGS, TOOLS
from ..catalog.parameters import INPUT_KINDS
from .run_info import HEIGHTS_IN, STREAMS_BEGIN_AT, WARNING
from .study import Study

DERIVED = {HEIGHTS_IN: "Unit of the DEM's heights", STREAMS_BEGIN_AT: "Streams begin at (ha)"}
NOT_INPUTS = ("out", "no_report", "swmm", "project", "revision", "units", "no_appendix", "warning", "reset_options")
SWITCHED = {"True": "yes", "False": "no"}


class Input(NamedTuple):
    label: str
    option: str
    value: str  # empty if it was not given
    origin: str  # given, default or derived
    steps: str  # those that had this value, if others had another
    is_file: bool = False

    @property
    def file_name(self) -> str:
        return re.split(r"[/\\]", self.value)[-1].replace("|layername=", ", layer ")


def inputs(study: Study) -> list[Input]:
    steps_by_value: dict[str, dict[str, list[str]]] = {}
    for step, key, value in study.info.current:
        if key not in NOT_INPUTS:
            steps_by_value.setdefault(key, {}).setdefault(value, []).append(step)
    parameters = {option.name: option for tool in reversed(TOOLS.values()) for option in tool.parameters}
    rows = []
    for key, by_value in steps_by_value.items():
        parameter = parameters.get(key)
        label = parameter.label if parameter else DERIVED.get(key, key)
        label = label[3].upper() + label[4:] if label.startswith("Or ") else label
        values = {value: steps for value, steps in by_value.items() if value} or {"": []}
        for value, steps in values.items():
            origin = "derived"
            if parameter:
                origin = "default" if value in (parameter.default_text, str(parameter.default)) else "given"
            shown_steps = ", ".join(steps) if len(values) > 1 else ""
            rows.append(
                Input(
                    label,
                    parameter.flag if parameter else "",
                    SWITCHED.get(value, value),
                    origin,
                    shown_steps,
                    bool(parameter and parameter.kind in INPUT_KINDS),
                )
            )
    return rows


def warnings(study: Study) -> list[str]:
    return list(dict.fromkeys(row.value for row in study.info.current if row.key == WARNING))


def general_warnings(study: Study) -> list[str]:
    """Leaves out the counts of flags, which are shown with the crossings, and may be from before an edit."""
    counts = re.compile(r"\d+ of \d+ \w+: (\w+)\. ")
    return [warning for warning in warnings(study) if not ((match := counts.match(warning)) and match[1] in FLAGS)]
