"""Taking over a study's options, so that running one step again changes only what the user changed."""

from collections.abc import Collection, Mapping
from typing import Any, TypeVar

from ..catalog.catchments import CATCHMENT_STEP
from ..catalog.common import StepFiles
from ..catalog.concentration_time import TIMING_STEP, TcOptions
from ..catalog.culvert_sites import GROUND_STEP
from ..catalog.ditches import DITCH_STEP
from ..catalog.flows import HYDROGRAPH_STEP
from ..catalog.hydraulics import SIZING_STEP
from ..catalog.inherited_options import FOLLOWED, OWN_ONLY, REPLACES, SOURCES, is_carried
from ..catalog.model import Step, Tool
from ..catalog.options import Options
from ..catalog.parameters import INPUT_KINDS, Parameter, Source
from ..catalog.study import StepOptions
from ..feedback import Feedback
from ..files.problems import is_local_file
from ..legacy.rules import FIRST_KERBY_N, ran_in_first_release
from ..study.run_info import FILE, RunInfo, plain_file, setting_text
from ..study.study import Study

Some = TypeVar("Some", bound=Options)
# These steps follow what the ground and the flows were made with, even where their tools have no such option.
FOLLOWING = frozenset({CATCHMENT_STEP, GROUND_STEP, HYDROGRAPH_STEP, DITCH_STEP, SIZING_STEP})


def recorded_texts(info: RunInfo, steps: Collection[str], tool: str = "") -> dict[str, str]:
    """Gives the latest value of each option of these steps."""
    texts = {row.key: row.value for row in info.recorded(steps) if row.step == tool or (tool, row.key) not in OWN_ONLY}
    if ran_in_first_release(info, TIMING_STEP) and texts.get(TcOptions.kerby_n.name) == FIRST_KERBY_N:
        del texts[TcOptions.kerby_n.name]
    return texts


def with_study_options(tool: Tool, options: Some, study: Study, feedback: Feedback) -> Some:
    """Every value that is taken over and is not the default is named in a warning."""
    if options.values.get(StepFiles.reset_options.name):
        return options
    stored = recorded_texts(study.info, SOURCES[tool.name], tool.name)
    changed = [name for name in sorted(options.given) if not _is_same(options.values[name], name, stored)]
    taken: dict[Parameter[Any], object] = {}
    named = []
    replaced = []
    for name, parameter in options.parameters().items():
        recorded = stored.get(name, "")
        if (
            name in options.given
            or not is_carried(tool, parameter)
            or recorded in ("", setting_text(parameter.default))
        ):
            continue
        shown = parameter.flag if recorded == "True" else f"{parameter.flag} {recorded}"
        if by := next((other for other in changed if name in REPLACES.get(other, ())), None):
            if by not in REPLACES.get(name, ()):  # one alternative for another needs no word
                replaced.append(shown)
        elif (value := recorded_value(parameter, stored)) is None:
            feedback.warn(f"The study had {shown}, which cannot be found. This run is without it: give it again.")
        else:
            taken[parameter] = value
            named.append(shown)
    if named:
        feedback.warn(f"Taken over from the study: {', '.join(named)}. Give --reset-options for the defaults.")
    if replaced:
        feedback.warn(f"Not taken over, as what it described has changed: {', '.join(replaced)}. Give it if it holds.")
    return options.changed(taken)


def recorded_options(wanted: type[Some], info: RunInfo, step: Step) -> Some | None:
    """Gives those of the step's last run, or None if the results do not record them."""
    stored = recorded_texts(info, [step.name])
    values = {parameter: recorded_value(parameter, stored) for parameter in wanted.parameters().values()}
    return wanted({}).changed(values) if stored else None


def followed(options: StepOptions, of_tool: Options, info: RunInfo) -> StepOptions:
    """Takes what the ground and the flows were made with, where the tool has no value for it."""
    parameters = [options.parameters()[name] for name in FOLLOWED if of_tool.values.get(name) is None]
    return options.changed({parameter: info.text(parameter) for parameter in parameters})


def _is_same(value: object, name: str, stored: Mapping[str, str]) -> bool:
    if isinstance(value, Source) and (file := stored.get(name + FILE)):
        return plain_file(value) == file
    return setting_text(value) == stored.get(name)


def recorded_value(parameter: Parameter, stored: Mapping[str, str]) -> Any:
    """Gives None for a file that is gone, and for a layer that existed only in QGIS."""
    recorded = stored.get(parameter.name, "")
    file = stored.get(parameter.name + FILE, "")
    if parameter.kind not in INPUT_KINDS or (recorded in parameter.choices and not file):
        return recorded
    path, _, layer = file.partition("|layername=")
    return Source(path, layer or None) if is_local_file(path) else None
