"""The catalog's parameters and outputs as Processing's."""

from __future__ import annotations

from dataclasses import replace
from html import escape

from qgis import core as q

from ..core.catalog.inherited_options import is_carried
from ..core.catalog.model import Tool
from ..core.catalog.parameters import Kind, Parameter
from ..core.catalog.quantities import US_UNITS, Quantity
from ..core.catalog.records import Output
from . import tr
from .inputs import DESIGN_FILES

SOURCE_TYPES = {
    Kind.LINES: [q.QgsProcessing.SourceType.TypeVectorLine],
    Kind.POINTS: [q.QgsProcessing.SourceType.TypeVectorPoint],
    Kind.POLYGONS: [q.QgsProcessing.SourceType.TypeVectorPolygon],
    Kind.FEATURES: [q.QgsProcessing.SourceType.TypeVector],
    Kind.TABLE: [q.QgsProcessing.SourceType.TypeVector],
    Kind.MAP: [q.QgsProcessing.SourceType.TypeRaster, q.QgsProcessing.SourceType.TypeVectorPolygon],
}
OUTPUT_TYPES = {
    "layer": q.QgsProcessingOutputVectorLayer,
    "table": q.QgsProcessingOutputVectorLayer,
    "raster": q.QgsProcessingOutputRasterLayer,
    "file": q.QgsProcessingOutputFile,
    "html": q.QgsProcessingOutputFile,  # QGIS's batch dialog fails on an HTML output, in addResult()
}


def _with_designs(name: str, usual: str) -> str:
    """A file dialog's filter. Its first entry is the one shown, and the usual first is all files."""
    patterns = " ".join(f"*{ending} *{ending.upper()}" for ending in DESIGN_FILES[name.lower()])
    first, _, others = usual.partition(";;")
    return f"{first};;{tr('Design files')} ({patterns});;{others}"


class _DesignParameter(q.QgsProcessingParameterFeatureSource):
    def createFileFilter(self) -> str:
        return _with_designs(self.name(), super().createFileFilter())


class _GroundParameter(q.QgsProcessingParameterRasterLayer):
    def createFileFilter(self) -> str:
        return _with_designs(self.name(), super().createFileFilter())


class _FileToWrite(q.QgsProcessingParameterFileDestination):
    def toOutputDefinition(self) -> q.QgsProcessingOutputFile:
        """Never HTML: see OUTPUT_TYPES."""
        return q.QgsProcessingOutputFile(self.name(), self.description())


def built_in_name(parameter: Parameter) -> str:
    """A layer box cannot offer the built-in tables, so they get a list of their own."""
    return f"{parameter.name.upper()}_BUILT_IN"


def takes_unit(parameter: Parameter) -> bool:
    """Such a number gets a text box, and the engine reads it.

    QGIS's own chooser has no inches or acres, and drops the chosen unit while its box is folded away under Advanced.
    """
    return parameter.kind is Kind.NUMBER and parameter.quantity in US_UNITS and parameter.quantity is not Quantity.SLOPE


def output_name(output: Output) -> str:
    return f"OUT_{output.name.upper()}"


def output_definition(output: Output) -> q.QgsProcessingOutputDefinition:
    return OUTPUT_TYPES[output.kind](output_name(output), tr(output.label))


def definitions(parameter: Parameter, tool: Tool) -> list[q.QgsProcessingParameterDefinition]:
    # A list of fields crashes QGIS 3.22 when its layer is a raster, and complains when it is a design file.
    if parameter.parent in [each.name for each in tool.parameters if each.kind is Kind.MAP or each.name == "road"]:
        parameter = replace(parameter, kind=Kind.TEXT)
    text = tr(parameter.help)
    if takes_unit(parameter):
        hint = tr("A plain number is in {unit}. Or type a unit after it, such as {other}.")
        text += " " + hint.format(unit=parameter.quantity.unit, other=parameter.quantity.us[0])
    if is_carried(tool, parameter) and parameter.default_text:  # a filled-in default would hide the study's value
        text += " " + tr("If not set, it is as in the study, or else {value}.").format(value=parameter.default_text)
        parameter = replace(parameter, default=None)
    made = [_definition(parameter)]
    if parameter.kind is Kind.TABLE and parameter.choices:
        label = tr("{label}: or a built-in one").format(label=tr(parameter.label))
        made.append(_choice(built_in_name(parameter), label, parameter))
    for definition in made:
        definition.setHelp(escape(text, quote=False))
        if parameter.advanced:
            definition.setFlags(definition.flags() | q.QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return made


def _is_optional(parameter: Parameter) -> bool:
    """A model that lacks a mandatory parameter is invalid, so one added in a later release must be optional."""
    return not parameter.required and (parameter.default is None or parameter.advanced)


def _choice(name: str, label: str, parameter: Parameter) -> q.QgsProcessingParameterEnum:
    # By name, not by position, so that a stored model survives a new choice.
    optional = _is_optional(parameter)
    return q.QgsProcessingParameterEnum(name, label, list(parameter.choices), False, parameter.default, optional, True)


def _definition(parameter: Parameter) -> q.QgsProcessingParameterDefinition:
    name, label, kind = parameter.name.upper(), tr(parameter.label), parameter.kind
    optional = _is_optional(parameter)
    if kind is Kind.TABLE and parameter.suffixes:
        return q.QgsProcessingParameterFile(name, label, optional=optional, fileFilter=_file_filter(parameter))
    if parameter.name in DESIGN_FILES and kind in SOURCE_TYPES:
        return _DesignParameter(name, label, SOURCE_TYPES[kind], optional=optional)
    if parameter.name == "dem":
        return _GroundParameter(name, label, optional=optional)
    if kind is Kind.RASTER:
        return q.QgsProcessingParameterRasterLayer(name, label, optional=optional)
    if kind is Kind.MAP:
        return q.QgsProcessingParameterMapLayer(name, label, optional=optional, types=SOURCE_TYPES[kind])
    if kind in SOURCE_TYPES:
        return q.QgsProcessingParameterFeatureSource(name, label, SOURCE_TYPES[kind], optional=optional)
    if kind is Kind.STUDY:
        return q.QgsProcessingParameterFile(name, label, q.QgsProcessingParameterFile.Behavior.Folder)
    if kind is Kind.FIELD:
        return q.QgsProcessingParameterField(name, label, None, (parameter.parent or "").upper(), optional=optional)
    if kind is Kind.CHOICE:
        return _choice(name, label, parameter)
    if kind is Kind.SWITCH:
        return q.QgsProcessingParameterBoolean(name, label, parameter.default, optional)
    if kind in (Kind.NUMBER, Kind.INTEGER) and not takes_unit(parameter):
        types = q.QgsProcessingParameterNumber.Type
        number_type = types.Integer if kind is Kind.INTEGER else types.Double
        number = q.QgsProcessingParameterNumber(name, label, number_type, parameter.default, optional)
        if parameter.minimum is not None:
            number.setMinimum(parameter.minimum)
        if parameter.maximum is not None:
            number.setMaximum(parameter.maximum)
        number.setMetadata({"widget_wrapper": {"decimals": 4}})
        return number
    if kind in (Kind.NUMBER, Kind.NUMBERS, Kind.TEXT):
        return q.QgsProcessingParameterString(name, label, parameter.default_text or None, optional=optional)
    common = {"optional": optional, "createByDefault": not optional or parameter.name == "out"}
    if kind is Kind.OUT_FOLDER:
        return q.QgsProcessingParameterFolderDestination(name, label, **common)
    if kind is Kind.OUT_LAYERS:
        return q.QgsProcessingParameterVectorDestination(name, label, **common)
    if kind is Kind.OUT_RASTER:
        return q.QgsProcessingParameterRasterDestination(name, label, **common)
    return _FileToWrite(name, label, _file_filter(parameter), **common)


def _file_filter(parameter: Parameter) -> str:
    return ";;".join(f"{ending[1:].upper()} (*{ending})" for ending in parameter.endings)
