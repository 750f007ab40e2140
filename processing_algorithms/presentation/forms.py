"""Aliases, the tabbed form, and the action that opens a calculation sheet."""

from __future__ import annotations

from collections.abc import Collection

from qgis import core as q

from ...core.catalog import LAYERS, STEPS, find_field
from ...core.catalog.criteria import CRITERIA
from ...core.catalog.drainage import WAYS
from ...core.catalog.shown import TABLE_COLUMNS
from .. import tr
from .units import SIZE

SUMMARY = ("crossing_id", "name", "road_id", "station", "area_km2", "cn", "tc_min", "return_period", "q_design",
           "q_method", "q_low", "q_high", "culvert", "flag_level", "flag_text", "flags")  # fmt: skip
WORDS = {
    ("culvert_checks", "rule"): {code: rule.title for code, rule in CRITERIA.items()},
    ("water_balance", "way"): WAYS,
}
# What a crossing's form lists the rows of its tables by.
TITLES = {
    "culvert_checks": """concat(if("passes", '✓ ', '✗ '), represent_value("rule"))""",
    "alternatives": f"""concat({SIZE}, ' (', "role", ')')""",
    "water_balance": 'represent_value("way")',
}
WIDTHS = {
    "crossing_id": 75,
    "culvert": 170,
    "q_design": 150,
    "return_period": 200,
    "drained_km2": 150,
    "cn": 110,
    "tc_min": 200,
    "flag_text": 400,
}
REPORT_PROPERTY = "crossdrain/report"
# Only QGIS's own ids are put into the code, never a user's text.
SHEET_ACTION = "import qgis.utils\nqgis.utils.plugins['crossdrain'].open_sheet('[% @layer_id %]', [% $id %])"


def apply_form(layer: q.QgsVectorLayer, name: str) -> bool:
    """Only to the fields that have no alias yet, as the others may be the user's. Gives whether there were any."""
    if name not in LAYERS:
        return False
    fields = layer.fields()
    new = {each.name(): found for each in fields if not each.alias() and (found := find_field(name, each.name()))}
    for field, declared in new.items():
        index = fields.indexOf(field)
        layer.setFieldAlias(index, declared.alias(field, tr))
        if field == "flags":
            layer.setEditorWidgetSetup(index, q.QgsEditorWidgetSetup("TextEdit", {"IsMultiline": True}))
        if words := WORDS.get((name, field)):
            choices = [{text: code} for code, text in words.items()]
            layer.setEditorWidgetSetup(index, q.QgsEditorWidgetSetup("ValueMap", {"map": choices}))
        if name == "crossings" and (decimals := TABLE_COLUMNS.get(field)):
            spin = {"Style": "SpinBox", "Precision": decimals, "Min": 0.0, "Max": 1e9, "Step": 1.0, "AllowNull": True}
            layer.setEditorWidgetSetup(index, q.QgsEditorWidgetSetup("Range", spin))
    if name in TITLES and "crossing_id" in new:
        layer.setDisplayExpression(TITLES[name])
    if name == "crossings" and "q_design" in fields.names():
        _choose_columns(layer, new)
    return bool(new)


def _choose_columns(layer: q.QgsVectorLayer, new: Collection[str]) -> None:
    """The user's own fields stay in view."""
    config, at = layer.attributeTableConfig(), layer.fields().indexOf("road_id")
    config.update(layer.fields())
    first = list(TABLE_COLUMNS)
    first[2:2] = ["road_id"] * (at >= 0 and len(layer.uniqueValues(at, 2)) > 1)
    columns = config.columns()
    for column in columns:
        if column.name in new or (column.name == "fid" and "crossing_id" in new):
            column.hidden, column.width = column.name not in first, WIDTHS.get(column.name, -1)
    if "crossing_id" in new:
        columns.sort(key=lambda column: first.index(column.name) if column.name in first else len(first))
    if "chainage_m" in new and "road_id" not in first:  # the rows are stored by number, and not along the road
        config.setSortExpression('"chainage_m"')
    config.setColumns(columns)
    layer.setAttributeTableConfig(config)


def add_tabs(layer: q.QgsVectorLayer, project: q.QgsProject) -> None:
    """For the crossings: a summary, each step, and each related table."""
    names = [name for name in layer.fields().names() if name != "fid"]
    tabs = {tr("Summary"): [name for name in SUMMARY if name in names]}
    for step in STEPS.values():
        own = (name for name in names if any(field.matches(name) for field in step.fields))
        tabs.setdefault(tr(step.title), []).extend(name for name in own if name not in SUMMARY)
    tabs[tr("Your fields")] = [name for name in names if find_field("crossings", name) is None]

    form = layer.editFormConfig()
    form.clearTabs()
    form.setLayout(q.QgsEditFormConfig.EditorLayout.TabLayout)

    def new_tab(title: str) -> q.QgsAttributeEditorContainer:
        tab = q.QgsAttributeEditorContainer(title, form.invisibleRootContainer())
        if hasattr(tab, "setType"):  # from QGIS 3.32
            tab.setType(q.Qgis.AttributeEditorContainerType.Tab)
        else:
            tab.setIsGroupBox(False)
        form.addTab(tab)
        return tab

    for title, fields in tabs.items():
        if fields:
            tab = new_tab(title)
            for name in fields:
                tab.addChildElement(q.QgsAttributeEditorField(name, layer.fields().indexOf(name), tab))
    for relation in sorted(project.relationManager().referencedRelations(layer), key=lambda each: each.name()):
        tab = new_tab(relation.name())
        tab.addChildElement(q.QgsAttributeEditorRelation(relation, tab))
    layer.setEditFormConfig(form)


def add_sheet_action(layer: q.QgsVectorLayer, report: str) -> None:
    layer.setCustomProperty(REPORT_PROPERTY, report)
    title = tr("Open calculation sheet")
    action = q.QgsAction(
        q.QgsAction.ActionType.GenericPython, title, SHEET_ACTION, "", False, title, {"Feature", "Canvas"}
    )
    for earlier in layer.actions().actions():
        if earlier.command() == SHEET_ACTION:
            layer.actions().removeAction(earlier.id())
    layer.actions().addAction(action)
    layer.actions().setDefaultAction("Canvas", action.id())
