"""What the panel draws on the map, and finding what a click is near."""

from __future__ import annotations

from qgis import core as q
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

from ...core.catalog.common import RESULTS_FILE
from .session import Session

NEAR_PX = 12
LIT, DRAWN = "#d4008f", {"culvert": "#222222", "stream": "#00b4d8"}
_TYPES = q.QgsWkbTypes.GeometryType


class Marks:
    """Places are in the results' coordinate system, unless they are said to be on the canvas."""

    def __init__(self, canvas: QgsMapCanvas, session: Session) -> None:
        self.canvas, self._session = canvas, session
        self.crs = q.QgsCoordinateReferenceSystem()
        self.lit: list[q.QgsGeometry] = []
        self._bands: list[QgsRubberBand] = []
        self._roads: q.QgsGeometry | None = None

    def renew(self) -> None:
        self.crs, self._roads = q.QgsCoordinateReferenceSystem.fromWkt(self._session.overview.crs), None
        self.draw()

    def light(self, outlines: list[str], at: list[float] | None) -> None:
        self.lit = [_from_hex(each) for each in outlines if each]
        self.lit += [q.QgsGeometry.fromPointXY(q.QgsPointXY(*at))] if at else []
        self.draw()

    def draw(self) -> None:
        self.clear()
        for at, shape in enumerate(self.lit):
            band = self._band(shape, LIT, 1 if at and shape.type() == _TYPES.PolygonGeometry else 3)
            band.setFillColor(QColor(212, 0, 143, 0 if shape.type() == _TYPES.PointGeometry else 15 if at else 30))
            band.setIcon(QgsRubberBand.IconType.ICON_CIRCLE)
            band.setIconSize(24)
        for kind, line in self._session.overview.drawn:
            self._band(q.QgsGeometry.fromWkt(line), DRAWN[kind], 3).setLineStyle(Qt.PenStyle.DashLine)

    def clear(self) -> None:
        while self._bands:
            self.canvas.scene().removeItem(self._bands.pop())

    def _band(self, shape: q.QgsGeometry, colour: str, width_px: int) -> QgsRubberBand:
        band = QgsRubberBand(self.canvas, shape.type())
        band.setStrokeColor(QColor(colour))
        band.setSecondaryStrokeColor(QColor("white"))  # so that it shows on any map
        band.setWidth(width_px)
        band.setToGeometry(self.on_canvas(shape), None)
        self._bands.append(band)
        return band

    def zoom(self) -> None:
        """To what is lit."""
        if self.lit:
            box = q.QgsGeometry.collectGeometry(
                [q.QgsGeometry.fromRect(self.on_canvas(each).boundingBox()) for each in self.lit]
            ).boundingBox()
            if box.isEmpty():
                self.canvas.setCenter(box.center())
            else:
                box.scale(1.6)
                self.canvas.setExtent(box)
            self.canvas.refresh()

    def on_canvas(self, shape: q.QgsGeometry) -> q.QgsGeometry:
        moved, canvas = q.QgsGeometry(shape), self.canvas.mapSettings().destinationCrs()
        moved.transform(q.QgsCoordinateTransform(self.crs, canvas, self._session.project))
        return moved

    def place(self, on_canvas: q.QgsPointXY) -> q.QgsPointXY:
        canvas = self.canvas.mapSettings().destinationCrs()
        return q.QgsCoordinateTransform(canvas, self.crs, self._session.project).transform(on_canvas)

    def place_on_road(self, on_canvas: q.QgsPointXY) -> q.QgsPointXY:
        """A click beside the road means the road."""
        if self._roads is None:
            layer = q.QgsVectorLayer(f"{self._session.folder}/{RESULTS_FILE}|layername=roads", "", "ogr")
            self._roads = q.QgsGeometry.collectGeometry(
                [each.geometry() for each in layer.getFeatures()] if layer.isValid() else []
            )
        place = self.place(on_canvas)
        nearest = self._roads.nearestPoint(q.QgsGeometry.fromPointXY(place))
        return nearest.asPoint() if not nearest.isNull() and self._nearest({0: nearest}, on_canvas) == 0 else place

    def crossing_at(self, on_canvas: q.QgsPointXY) -> int | None:
        crossings = self._session.overview.crossings
        points = {row.id: q.QgsGeometry.fromPointXY(q.QgsPointXY(*row.at)) for row in crossings if row.at}
        return self._nearest(points, on_canvas)

    def line_at(self, on_canvas: q.QgsPointXY) -> int | None:
        """Its position among the drawn lines."""
        drawn = self._session.overview.drawn
        return self._nearest({at: q.QgsGeometry.fromWkt(line) for at, (_, line) in enumerate(drawn)}, on_canvas)

    def _nearest(self, shapes: dict[int, q.QgsGeometry], on_canvas: q.QgsPointXY) -> int | None:
        click = q.QgsGeometry.fromPointXY(on_canvas)
        gaps = [(self.on_canvas(shape).distance(click), key) for key, shape in shapes.items()]
        return min(gaps)[1] if gaps and min(gaps)[0] <= NEAR_PX * self.canvas.mapUnitsPerPixel() else None


def _from_hex(text: str) -> q.QgsGeometry:
    shape = q.QgsGeometry()
    shape.fromWkb(bytes.fromhex(text))
    return shape
