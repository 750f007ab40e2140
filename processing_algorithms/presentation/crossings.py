"""The crossings' markers, labels and map tip."""

from __future__ import annotations

from qgis import core as q
from qgis.PyQt.QtGui import QColor

from ...core.catalog import FLAGS
from ...core.catalog.flags import Weight
from ...core.catalog.quantities import Quantity
from .. import tr
from . import units

WATER, INK = "#1f6fb2", "#222222"
# Shape, colour and size in mm. The shapes differ too, for those who cannot tell the colours apart.
MARKERS = {
    Weight.STOP: ("square", "#b2182b", 3.6),
    Weight.CHECK: ("equilateral_triangle", "#e68a00", 4.8),
    Weight.NOTE: ("circle", WATER, 3.2),
}
IS_RELIEF = "\"origin\" is 'sag'"


def has_weight(layer: q.QgsVectorLayer, weight: Weight) -> str:
    """An expression: the gravest flag has this weight. Culverts, and results of version 0.1, have only the codes."""
    names = layer.fields().names()
    if "flag_level" in names:
        return f"\"flag_level\" is '{weight.verdict}'"
    flags = "coalesce(\"flags\", '')" if "flags" in names else "''"
    cases = []
    for grave in (Weight.STOP, Weight.CHECK):
        codes = "|".join(code for code, flag in FLAGS.items() if flag.weight is grave)
        cases.append(f"when regexp_match({flags}, '(^|;)({codes})(;|$)') then {grave.value}")
    return f"(case {' '.join(cases)} else {Weight.NOTE.value} end) = {weight.value}"


def style_crossings(layer: q.QgsVectorLayer) -> None:
    names = layer.fields().names()
    layer.setRenderer(_renderer(layer))
    place = [units.station("chainage_m" in names)] * ("station" in names) + ['"crossing_id"'] * ("crossing_id" in names)
    if not place:
        return
    title = f"coalesce({', '.join(place)})"
    if "name" in map(str.lower, names):
        title = f"""concat(nullif("name", '') || '\\n', {title})"""
    flow = next((units.amount(name, Quantity.FLOW) for name in ("q_design", "flow_m3s") if name in names), "NULL")
    size = units.SIZE if "culvert" in names else "NULL"
    layer.setDisplayExpression(title)
    layer.setLabeling(_labels(f"concat({title}, ' · ' || {flow}, '\\n' || {size})", "origin" in names))
    layer.setLabelsEnabled(True)

    area = next((units.amount(name, Quantity.AREA) for name in ("drained_km2", "area_km2") if name in names), "NULL")
    tip = [_html(title, "<b>", "</b>"), *(_html(line, "<br>") for line in (size, flow, area))]
    if "flag_text" in names and "flag_level" in names:
        tip += [_html('upper("flag_level")', "<br><b>", "</b>"), _html("replace(\"flag_text\", '; ', '\\n')", "<br>")]
    layer.setMapTipTemplate("".join(tip))


def _html(text: str, before: str, after: str = "") -> str:
    """Nothing if the text is NULL. A name is the user's, and must not pass for markup."""
    escaped = f"replace(to_string({text}), array('&', '<', '\\n'), array('&amp;', '&lt;', '<br>'))"
    return f"[% '{before}' || nullif({escaped}, '') || '{after}' %]"


def _renderer(layer: q.QgsVectorLayer) -> q.QgsRuleBasedRenderer:
    titles = {Weight.STOP: tr("Do not use"), Weight.CHECK: tr("Check"), Weight.NOTE: tr("OK")}
    has_origin = "origin" in layer.fields().names()
    root = q.QgsRuleBasedRenderer.Rule(None)

    def add(label: str, rule: str, shape: str, size: float, fill: str, outline: str, width: float) -> None:
        look = {"name": shape, "size": str(size), "color": fill, "outline_color": outline, "outline_width": str(width)}
        root.appendChild(q.QgsRuleBasedRenderer.Rule(q.QgsMarkerSymbol.createSimple(look), 0, 0, rule, label))

    for weight, (shape, colour, size) in MARKERS.items():
        rule = has_weight(layer, weight) + f" and not ({IS_RELIEF})" * has_origin
        add(titles[weight], rule, shape, size, colour, "white", 0.4)
    for weight, (shape, colour, size) in MARKERS.items() if has_origin else ():
        label = tr("Relief culvert: {verdict}").format(verdict=titles[weight])
        add(label, f"{has_weight(layer, weight)} and {IS_RELIEF}", shape, 0.65 * size, "white", colour, 0.6)
    add(tr("Not yet computed"), "ELSE", "diamond", 3.6, "#777777", "white", 0.4)
    return q.QgsRuleBasedRenderer(root)


def _labels(expression: str, has_origin: bool) -> q.QgsVectorLayerSimpleLabeling:
    halo, text, labels = q.QgsTextBufferSettings(), q.QgsTextFormat(), q.QgsPalLayerSettings()
    halo.setEnabled(True)
    halo.setSize(0.9)
    text.setSize(8.5)
    text.setColor(QColor(INK))
    text.setBuffer(halo)
    labels.setFormat(text)
    labels.fieldName, labels.isExpression, labels.dist = expression, True, 2.5
    if has_origin:  # where labels compete, the streams' win
        keys, properties = q.QgsPalLayerSettings.Property, labels.dataDefinedProperties()
        for key, relief, stream in ((keys.Priority, 1, 9), (keys.Size, 7, 8.5), (keys.Italic, 1, 0)):
            properties.setProperty(key, q.QgsProperty.fromExpression(f"if({IS_RELIEF}, {relief}, {stream})"))
        labels.setDataDefinedProperties(properties)
    return q.QgsVectorLayerSimpleLabeling(labels)
