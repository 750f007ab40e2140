"""What the message bar says when crossings have been loaded."""

from __future__ import annotations

import qgis.utils
from qgis import core as q
from qgis.PyQt.QtCore import QTimer, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QPushButton

from ...core.catalog.flags import Weight
from .. import tr
from .crossings import IS_RELIEF, has_weight

SHOWN_S = 60


def announce(layer: q.QgsVectorLayer, report: str | None) -> None:
    """The log has the warnings too, but below them QGIS prints every output's path."""
    iface = qgis.utils.iface
    if iface is None or layer.fields().indexOf("flags") < 0:
        return

    def count(expression: str) -> int:
        return sum(1 for _ in layer.getFeatures(expression))

    stop, check = (count(has_weight(layer, weight)) for weight in (Weight.STOP, Weight.CHECK))
    text = tr("{count} crossings, of which {relief} relief culverts. Do not use: {stop}. Check: {check}.").format(
        count=layer.featureCount(), relief=count(IS_RELIEF), stop=stop, check=check
    )
    _push(text, q.Qgis.MessageLevel.Warning if stop or check else q.Qgis.MessageLevel.Success, report)
    layer_id = layer.id()  # once the other layers are in, and if it still is
    QTimer.singleShot(0, lambda: iface.setActiveLayer(q.QgsProject.instance().mapLayer(layer_id)))


def offer_report(report: str) -> None:
    if qgis.utils.iface is not None:
        _push(tr("The report is written."), q.Qgis.MessageLevel.Success, report)


def _push(text: str, level: q.Qgis.MessageLevel, report: str | None) -> None:
    bar = qgis.utils.iface.messageBar()
    item = bar.createMessage("CrossDrain", text)
    if report:
        button = QPushButton(tr("Open report"))
        button.clicked.connect(lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(report)))
        item.layout().addWidget(button)
    bar.pushWidget(item, level, SHOWN_S)
