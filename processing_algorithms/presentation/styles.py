"""Symbols and labels for the result layers."""

from __future__ import annotations

from qgis import core as q

from .. import tr
from .crossings import INK, WATER, style_crossings

TINTS = ("#8dd3c7", "#ffe680", "#bebada", "#fb9a8f", "#9cc3e0", "#fdb462", "#b3de69", "#fccde5")
# Colour, width in mm and dashes.
LINES = {
    "roads": (INK, 0.7, "solid"),
    "flow_paths": ("#7b3294", 0.4, "dash"),
    "road_reaches": ("#e7298a", 1.4, "solid"),
    "cuts": ("#00a650", 1.2, "solid"),
}
MARKS = {
    "open_streams": {"name": "cross2", "outline_color": "#c0392b", "outline_width": "0.9", "size": "4"},
    "ditch_blocks": {"name": "square", "color": "#8c510a", "outline_color": "white", "size": "2"},
    "sag_points": {"name": "cross", "outline_color": "#c0392b", "outline_width": "0.7", "size": "3"},
}
# A ditch is drawn downhill, and its side is named looking the way the chainage grows.
IS_DRAWN_LEFT = """("side" = 'left') = ("end_m" > "start_m")"""
BARREL_SCALE = 10_000  # a barrel is shorter than its crossing's marker at any smaller scale


def apply_style(layer: q.QgsVectorLayer, name: str) -> None:
    geometry = layer.geometryType() if layer.isSpatial() else None
    if name in MARKS:
        layer.setRenderer(q.QgsSingleSymbolRenderer(q.QgsMarkerSymbol.createSimple(MARKS[name])))
    elif geometry == q.QgsWkbTypes.GeometryType.PointGeometry:
        style_crossings(layer)
    elif name == "ditches" and geometry is not None:
        _style_ditches(layer)
    elif name == "barrels":
        _style_barrels(layer)
    elif name == "doubtful_ground":
        _style_doubtful_ground(layer)
    elif name == "streams":
        _style_streams(layer)
    elif geometry == q.QgsWkbTypes.GeometryType.PolygonGeometry:
        _style_catchments(layer, name == "ditch_catchments")
    elif geometry is not None and name in LINES:
        layer.setRenderer(q.QgsSingleSymbolRenderer(_line(*LINES[name])))


def _line(colour: str, width_mm: float, dashes: str = "solid") -> q.QgsLineSymbol:
    look = {"color": colour, "width": str(width_mm), "line_style": dashes, "capstyle": "round", "joinstyle": "round"}
    return q.QgsLineSymbol.createSimple(look)


def _style_streams(layer: q.QgsVectorLayer) -> None:
    layer.setRenderer(q.QgsCategorizedSymbolRenderer("strahler", []))
    renew_orders(layer)


def renew_orders(layer: q.QgsVectorLayer) -> None:
    """A stream of an order that is new would not be drawn."""
    renderer = layer.renderer()
    if isinstance(renderer, q.QgsCategorizedSymbolRenderer) and renderer.classAttribute() == "strahler":
        drawn = {str(category.value()) for category in renderer.categories()}
        for order in sorted(layer.uniqueValues(layer.fields().indexOf("strahler"))):
            if str(order) not in drawn:
                symbol = _line("#6baed6" if order == 1 else WATER, 0.2 * order**0.9)
                renderer.addCategory(q.QgsRendererCategory(order, symbol, tr("Order {}").format(order)))


def _style_ditches(layer: q.QgsVectorLayer) -> None:
    categories = []
    for kind, label, colour, dashes, offset_mm in (
        ("side", tr("Side ditch"), "#a6611a", "solid", 0.8),
        ("median", tr("Median ditch"), "#dfc27d", "solid", 0),
        ("interceptor", tr("Interceptor"), "#018571", "dash", 1.6),
        ("chute", tr("Chute"), "#08306b", "solid", 0),
    ):
        symbol = _line(colour, 0.9 if kind == "chute" else 0.5, dashes)
        # Or the road's own line would hide both of its ditches.
        offset = q.QgsProperty.fromExpression(f"if({IS_DRAWN_LEFT}, -1, 1) * {offset_mm}")
        symbol.symbolLayer(0).setDataDefinedProperty(q.QgsSymbolLayer.Property.PropertyOffset, offset)
        categories.append(q.QgsRendererCategory(kind, symbol, label))
    layer.setRenderer(q.QgsCategorizedSymbolRenderer("kind", categories))


def _style_barrels(layer: q.QgsVectorLayer) -> None:
    """As wide as they are built."""
    symbol = q.QgsLineSymbol.createSimple({"color": "#54278f", "capstyle": "flat", "width": "2"})
    line = symbol.symbolLayer(0)
    line.setWidthUnit(q.QgsUnitTypes.RenderUnit.RenderMetersInMapUnits)
    line.setDataDefinedProperty(q.QgsSymbolLayer.Property.PropertyStrokeWidth, q.QgsProperty.fromField("span_m"))
    layer.setRenderer(q.QgsSingleSymbolRenderer(symbol))
    layer.setMinimumScale(BARREL_SCALE)
    layer.setScaleBasedVisibility(True)


def _style_doubtful_ground(layer: q.QgsVectorLayer) -> None:
    categories = [
        q.QgsRendererCategory(
            change, q.QgsFillSymbol.createSimple({"color": colour, "style": hatch, "outline_style": "no"}), label
        )
        for change, label, colour, hatch in (
            ("gain", tr("Could drain to a crossing"), "#b2182b", "b_diagonal"),
            ("loss", tr("Might drain elsewhere"), "#444444", "f_diagonal"),
        )
    ]
    layer.setRenderer(q.QgsCategorizedSymbolRenderer("change", categories))
    layer.setOpacity(0.6)


def _style_catchments(layer: q.QgsVectorLayer, by_ditch: bool) -> None:
    """Ground that a ditch brings has the tint of its crossing's catchment, but paler."""
    outline = {"outline_color": "#333333", "outline_width": "0.3", "outline_style": "dot" if by_ditch else "solid"}
    symbol = q.QgsFillSymbol.createSimple({"color": TINTS[0], **outline})
    key = "band" if "band" in layer.fields().names() else "crossing_id"
    tint = f'array_get(array({", ".join(map(repr, TINTS))}), "{key}" % {len(TINTS)})'
    symbol.symbolLayer(0).setDataDefinedProperty(
        q.QgsSymbolLayer.Property.PropertyFillColor, q.QgsProperty.fromExpression(tint)
    )
    renderer = q.QgsSingleSymbolRenderer(symbol)
    # Largest first, so that a nested catchment shows; and translucent as a layer, so that nested ones do not add up.
    renderer.setOrderBy(q.QgsFeatureRequest.OrderBy([q.QgsFeatureRequest.OrderByClause("area($geometry)", False)]))
    renderer.setOrderByEnabled(True)
    layer.setRenderer(renderer)
    layer.setOpacity(0.3 if by_ditch else 0.45)
