"""Adding results to the project, in a group and in order."""

from __future__ import annotations

from pathlib import Path

from qgis import core as q

from ...core.catalog import LAYERS
from ...core.catalog.model import Tool
from .. import tr
from ..parameters import output_name
from ..study_layers import renew
from .forms import add_sheet_action, add_tabs, apply_form
from .notice import announce
from .relations import RELATED, relate
from .styles import apply_style, renew_orders
from .units import note_units

LOAD = "LOAD_RESULTS"
RESULT_PROPERTY = "crossdrain/result"
# Top to bottom. Other layers stay in the file, unless they are a tool's main result.
SHOWN = ("crossings", "open_streams", "sag_points", "ditch_blocks", "barrels", "road_reaches", "cuts", "ditches",
         "roads", "flow_paths", "streams", "isochrones", "doubtful_ground", "ditch_catchments", "catchments",
         "culverts", "decisions", *RELATED, "criteria")  # fmt: skip


def dress(layer: q.QgsMapLayer, name: str, rank: int, report: str | None, project: q.QgsProject) -> None:
    """A layer that was dressed before keeps what the user has made of it."""
    is_known = layer.customProperty(RESULT_PROPERTY) is not None
    layer.setCustomProperty(RESULT_PROPERTY, rank)
    if not isinstance(layer, q.QgsVectorLayer):
        return
    if not is_known and name == "culverts" and rank:  # the crossings already mark and label them
        layer.setRenderer(q.QgsNullSymbolRenderer())
    elif not is_known:
        apply_style(layer, name)
    elif name == "streams":
        renew_orders(layer)
    note_units(layer)
    has_new_fields = apply_form(layer, name)
    if name in ("crossings", *RELATED) and (has_new_fields or not is_known):
        crossings = relate(layer, project)
        if name == "crossings" or crossings is not None:
            add_tabs(layer if name == "crossings" else crossings, project)
    if report and name == "crossings":
        add_sheet_action(layer, report)


def put_in_group(layer: q.QgsMapLayer, title: str, rank: int, root: q.QgsLayerTree) -> None:
    group = root.findGroup(title) or root.insertGroup(0, title)
    node = root.findLayer(layer)
    ranks = [
        -1 if each == node or not q.QgsLayerTree.isLayer(each) else each.layer().customProperty(RESULT_PROPERTY, -1)
        for each in group.children()
    ]
    position = next((index for index, other in enumerate(ranks) if int(other) > rank), -1)
    group.insertLayer(position, layer).setExpanded(rank == 0)
    if node:
        node.parent().removeChildNode(node)


class _Dresser(q.QgsProcessingLayerPostProcessorInterface):
    def __init__(self, name: str, group: str, rank: int, report: str | None) -> None:
        super().__init__()
        self.name, self.group, self.rank, self.report = name, group, rank, report

    def postProcessLayer(self, layer: q.QgsMapLayer, context: q.QgsProcessingContext, feedback: object) -> None:
        is_known = layer.customProperty(RESULT_PROPERTY) is not None
        if is_known:  # QGIS hands over the layer of an earlier run into the same file
            renew(layer)
        dress(layer, self.name, self.rank, self.report, context.project())
        if self.name == "crossings":
            announce(layer, self.report)
        if not is_known and not hasattr(q.QgsProcessingContext.LayerDetails, "groupName"):  # before QGIS 3.32
            put_in_group(layer, self.group, self.rank, context.project().layerTreeRoot())
        _dressers.discard(self)


_dressers: set[_Dresser] = set()  # QGIS does not keep the Python objects alive


def load_on_completion(tool: Tool, outputs: dict[str, str], wanted: bool, context: q.QgsProcessingContext) -> None:
    """Ask for the layers, if the user wanted the results or the file that holds them."""
    pending, out = context.layersToLoadOnCompletion(), outputs.get("out", "")
    if out in pending and out.lower().endswith(".gpkg"):
        del pending[out]
        context.setLayersToLoadOnCompletion(pending)
        wanted = True
    if not wanted:
        return
    declared = {output.name: output for output in tool.outputs}
    main = tool.outputs[0].name if tool.outputs else None
    names = [name for name in outputs if name in declared and declared[name].kind in ("raster", "layer", "table")]
    names = [name for name in names if name == main or name not in LAYERS]
    names += [name for name in SHOWN if name in outputs and name not in names and _has_features(outputs[name])]
    group = f"CrossDrain: {tr(tool.title) if _is_temporary(out) else Path(out).stem}"
    for rank, name in enumerate(names):
        output = declared.get(name) or LAYERS[name].output
        details = q.QgsProcessingContext.LayerDetails(tr(output.label), context.project(), output_name(output))
        details.forceName = True
        details.groupName, details.layerSortKey = group, len(names) - rank
        dresser = _Dresser(name, group, rank, outputs.get("report"))
        _dressers.add(dresser)
        details.setPostProcessor(dresser)
        context.addLayerToLoadOnCompletion(outputs[name], details)


def _has_features(source: str) -> bool:
    return q.QgsVectorLayer(source, "", "ogr").featureCount() > 0


def _is_temporary(path: str) -> bool:
    return path.startswith(q.QgsProcessingUtils.tempFolder())
