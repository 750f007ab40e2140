"""Opening a crossing's page of the report."""

from __future__ import annotations

from pathlib import Path

from qgis import core as q
from qgis.PyQt.QtCore import QUrl

from ..processing_algorithms.manual import leading_to
from ..processing_algorithms.presentation.forms import REPORT_PROPERTY


def sheet_address(layer: q.QgsVectorLayer, feature_id: int) -> QUrl | None:
    """None if the report is gone."""
    report = Path(layer.customProperty(REPORT_PROPERTY))
    beside = Path(layer.source().partition("|")[0]).with_name(report.name)
    if beside.is_file() or not report.is_file():  # the project may have moved, or been copied, with its results
        report = beside
    return page_of(report, int(layer.getFeature(feature_id)["crossing_id"])) if report.is_file() else None


def page_of(report: Path, crossing: int | None) -> QUrl:
    address = report.absolute().as_uri()
    if crossing is None:
        return QUrl(address)
    return QUrl(
        leading_to(f"{address}#crossing-{crossing}", Path(q.QgsProcessingUtils.generateTempFilename("sheet.html")))
    )
