"""Any tool of the catalog as a Processing algorithm."""

from __future__ import annotations

import re
import tempfile
from html import escape
from pathlib import Path
from typing import Any

from qgis import core as q
from qgis.PyQt.QtGui import QIcon

from ..core.catalog.inherited_options import is_carried
from ..core.catalog.model import Tool
from ..core.catalog.parameters import INPUT_KINDS, OUTPUT_KINDS, Kind, Parameter
from ..core.catalog.tags import tags_of
from . import tr
from .engine import require_engine, run_in_engine
from .inputs import engine_input, named_file, vector_layer
from .manual import manual_address
from .parameters import built_in_name, definitions, output_definition, output_name, takes_unit
from .presentation.loading import LOAD, load_on_completion
from .presentation.notice import offer_report
from .study_layers import end_editing, layers_of, renew
from .write_back import WRITE_BACK, project_layer, report_write_back, write_back


class ToolAlgorithm(q.QgsProcessingAlgorithm):
    def __init__(self, tool: Tool) -> None:
        super().__init__()
        self.tool = tool
        self._own_layer: q.QgsVectorLayer | None = None
        self._study = self._refusal = ""
        self._results: dict[str, Any] = {}

    def createInstance(self) -> ToolAlgorithm:
        return ToolAlgorithm(self.tool)

    def name(self) -> str:
        return self.tool.identifier

    def displayName(self) -> str:
        return tr(self.tool.title)

    def group(self) -> str:
        return tr(self.tool.group)

    def groupId(self) -> str:
        return re.sub(r"\W+", "_", self.tool.group.lower())

    def icon(self) -> QIcon:
        return self.provider().icon() if self.provider() else super().icon()

    def shortDescription(self) -> str:
        return tr(self.tool.help).split(". ")[0]

    def tags(self) -> list[str]:
        return [tr(each) for each in tags_of(self.tool)]

    def helpUrl(self) -> str:
        return manual_address("tools", self.tool.name)

    def shortHelpString(self) -> str:
        basic = (each for each in self.tool.parameters if not each.advanced)
        lines = "".join(f"<p><b>{escape(tr(each.label))}.</b> {escape(tr(each.help))}</p>" for each in basic)
        if any(map(takes_unit, self.tool.parameters)):
            lines = f"<p>{escape(tr('A measure may be typed with its unit, as in 36 ft or 12 ac.'))}</p>{lines}"
        return f"<p>{escape(tr(self.tool.help))}</p>{lines}"

    def initAlgorithm(self, config: Any = None) -> None:
        for parameter in self.tool.parameters:
            if parameter.kind is Kind.OUT_FOLDER and self.tool.outputs:
                self.addParameter(q.QgsProcessingParameterBoolean(LOAD, tr("Add the results to the map"), True))
            if parameter.name == "out" and self.tool.name == "run":
                switch = q.QgsProcessingParameterBoolean(WRITE_BACK, tr("Write into the known crossings"), False)
                switch.setHelp(tr("Adds the results to your layer as one edit, which you can undo or save."))
                self.addParameter(switch)
            for definition in definitions(parameter, self.tool):
                self.addParameter(definition)
        if self.parameterDefinition("STUDY") is not None:
            self.addParameter(q.QgsProcessingParameterBoolean(LOAD, tr("Add the results to the map"), True))
        for output in self.tool.outputs:
            self.addOutput(output_definition(output))

    def checkParameterValues(self, parameters: dict[str, Any], context: q.QgsProcessingContext) -> tuple[bool, str]:
        """As QGIS's own check, which would refuse tables that only the engine can read."""
        for parameter in self.tool.parameters:
            definition, value = self.parameterDefinition(parameter.name.upper()), parameters.get(parameter.name.upper())
            if _is_empty(value):
                if parameter.required:
                    return False, tr("“{label}” is missing.").format(label=definition.description())
                continue
            left_to_engine = parameter.kind in (Kind.CHOICE, Kind.NUMBERS, Kind.FIELD) or (
                parameter.kind in INPUT_KINDS and named_file(parameter, value, context)
            )
            if not left_to_engine and not definition.checkValueIsAcceptable(value, context):
                message = tr("“{label}” cannot be {value}. Check that it exists, and is of the right kind and size.")
                return False, message.format(label=definition.description(), value=value)
        return True, ""

    def prepareAlgorithm(
        self, parameters: dict[str, Any], context: q.QgsProcessingContext, feedback: q.QgsProcessingFeedback
    ) -> bool:
        try:
            self._prepare(parameters, context)
        except q.QgsProcessingException as error:  # raised from here, its words would never reach a script
            self._refusal = str(error)
        return True

    def _prepare(self, parameters: dict[str, Any], context: q.QgsProcessingContext) -> None:
        if self.parameterDefinition(WRITE_BACK) and self.parameterAsBoolean(parameters, WRITE_BACK, context):
            self._own_layer = project_layer(vector_layer(self, "CROSSINGS", parameters, context), context)
        folder = "OUT" if self.tool.name == "run" else "STUDY"
        if self.parameterDefinition(folder) is not None:
            self._study = self.parameterAsFile(parameters, folder, context)
            end_editing(layers_of(self._study, context.project()))

    def postProcessAlgorithm(
        self, context: q.QgsProcessingContext, feedback: q.QgsProcessingFeedback
    ) -> dict[str, Any]:
        """In the main thread, where a layer of the project may be edited."""
        if self._study and self._results:
            for layer in layers_of(self._study, context.project()):
                renew(layer)
        if self.tool.name == "report" and self._results:
            offer_report(self._results["OUT"])
        if self._own_layer is not None and self._results:
            results = q.QgsVectorLayer(self._results["OUT_CROSSINGS"], "", "ogr")
            report_write_back(write_back(results, self._own_layer, context), self._own_layer, feedback)
        return self._results

    def processAlgorithm(
        self, parameters: dict[str, Any], context: q.QgsProcessingContext, feedback: q.QgsProcessingFeedback
    ) -> dict[str, Any]:
        if self._refusal:
            raise q.QgsProcessingException(self._refusal)
        python = require_engine()
        with tempfile.TemporaryDirectory(prefix="crossdrain-") as folder:
            arguments = {
                each.name: self._argument(each, parameters, context, Path(folder)) for each in self.tool.parameters
            }
            outputs = run_in_engine(python, self.tool.name, arguments, feedback)
        if not outputs:
            return {}
        wanted = self.parameterDefinition(LOAD) is not None and self.parameterAsBoolean(parameters, LOAD, context)
        load_on_completion(self.tool, outputs, wanted, context)
        results = {
            each.name.upper(): outputs.get(each.name) for each in self.tool.parameters if each.kind in OUTPUT_KINDS
        }
        self._results = {**results, **{output_name(each): outputs.get(each.name) for each in self.tool.outputs}}
        return self._results

    def _argument(
        self, parameter: Parameter, values: dict[str, Any], context: q.QgsProcessingContext, folder: Path
    ) -> Any:
        name, kind = parameter.name.upper(), parameter.kind
        value = values.get(name)
        if isinstance(value, q.QgsProperty) and kind not in OUTPUT_KINDS:
            value = value.value(context.expressionContext())[0]
            values = {**values, name: value}
        if kind is Kind.TABLE and parameter.choices and not _is_empty(values.get(built_in_name(parameter))):
            if not _is_empty(value):
                message = tr("Give “{label}” or choose a built-in one, but not both.")
                raise q.QgsProcessingException(message.format(label=tr(parameter.label)))
            return self.parameterAsString(values, built_in_name(parameter), context)
        if _is_empty(value):
            return None
        if kind is Kind.SWITCH and is_carried(self.tool, parameter):  # a box has no way to be left out but unticked
            return self.parameterAsBoolean(values, name, context) or None
        if kind is Kind.STUDY:
            return self.parameterAsFile(values, name, context)
        if kind in INPUT_KINDS:
            return engine_input(self, parameter, values, context, folder)
        if kind in (Kind.OUT_LAYERS, Kind.OUT_RASTER):
            return self.parameterAsOutputLayer(values, name, context)
        if kind in OUTPUT_KINDS:
            return self.parameterAsFileOutput(values, name, context)
        return value


def _is_empty(value: Any) -> bool:
    return value is None or (isinstance(value, str) and not value) or (hasattr(value, "isNull") and value.isNull())
