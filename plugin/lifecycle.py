"""Loading and unloading, the menu and the toolbar button."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import QgsApplication, QgsProcessingModelAlgorithm, QgsProject
from qgis.PyQt.QtCore import QCoreApplication, QSize, Qt, QTimer, QTranslator, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QMenu

from ..processing_algorithms import PLUGIN_FOLDER, tr
from ..processing_algorithms.environment import current_engine, repair_needed
from ..processing_algorithms.manual import manual_address
from ..processing_algorithms.models import MODELS_FOLDER, bundled_models
from ..processing_algorithms.provider import CrossDrainProvider
from .engine_offer import EngineOffer
from .open_studies import study_parameters
from .report_pages import sheet_address
from .sample_project import load_sample
from .workbench.panel import Panel, remembered

DIALOG_SIZE = QSize(960, 760)


class CrossDrainPlugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface  # None under qgis_process
        self.provider: CrossDrainProvider | None = None
        self.menu: QMenu | None = None
        self.panel: Panel | None = None
        self.windows: list[Any] = []
        self.translator = QTranslator()
        if self.translator.load(f"crossdrain_{QgsApplication.locale()}", str(PLUGIN_FOLDER / "plugin" / "i18n")):
            QCoreApplication.installTranslator(self.translator)

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = CrossDrainProvider()
            QgsApplication.processingRegistry().addProvider(self.provider)
            self.provider.refreshAlgorithms()  # now the bundled models can find their steps

    def initGui(self) -> None:
        self.initProcessing()
        icon = QgsApplication.processingRegistry().providerById("crossdrain").icon()
        self.engine = EngineOffer(self.iface)
        self.menu = self.iface.pluginMenu().addMenu(icon, "CrossDrain")
        self.study_action = self._add(self.menu, tr("Open the drainage panel"), self.open_study)
        self.study_action.setIcon(icon)
        self.iface.addToolBarIcon(self.study_action)
        self._add(self.menu, tr("Compare two studies…"), partial(self.revise, "compare"))
        self._add(self.menu, tr("Export to another program…"), partial(self.revise, "export"))
        self.menu.addSeparator()
        self._add(self.menu, tr("Open sample project"), self.open_sample)
        models = self.menu.addMenu(tr("Open an example model"))
        for model in bundled_models():
            self._add(models, model.displayName(), partial(self.open_model, model))
        self.menu.addSeparator()
        self._add(self.menu, tr("Install engine…"), partial(self._open_dialog, "crossdrain:install_engine", {}))
        self._add(self.menu, tr("Check the engine…"), partial(self._open_dialog, "crossdrain:check_engine", {}))
        self._add(self.menu, tr("Help"), lambda: QDesktopServices.openUrl(QUrl(manual_address("tutorial"))))
        QgsProject.instance().readProject.connect(self._recall)
        self._recall()
        if current_engine() is None or repair_needed():
            self.engine.offer()

    def unload(self) -> None:
        if self.menu is not None:
            self.engine.cancel()
            self.engine.close()
            self.iface.removeToolBarIcon(self.study_action)
            QgsProject.instance().readProject.disconnect(self._recall)
            if self.panel is not None:
                self.panel.shut()
                self.iface.removeDockWidget(self.panel)
                self.panel.deleteLater()
                self.panel = None
            self.iface.pluginMenu().removeAction(self.menu.menuAction())
            self.menu.deleteLater()
            self.menu = None
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider("crossdrain")
            self.provider = None
        QCoreApplication.removeTranslator(self.translator)

    def open_study(self) -> None:
        if current_engine() is None:
            self.engine.offer(then=self.open_study)
        else:
            self._panel().setUserVisible(True)

    def _panel(self) -> Panel:
        """Made when it is first wanted, so that QGIS starts no slower."""
        if self.panel is None:
            self.panel = Panel(self.iface.mapCanvas(), QgsProject.instance(), self.iface.mainWindow())
            self.iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.panel)
            self.iface.mainWindow().resizeDocks(
                [self.panel], [self.panel.sizeHint().width()], Qt.Orientation.Horizontal
            )
        return self.panel

    def _recall(self, *_: Any) -> None:
        if remembered(QgsProject.instance()).get("is_open"):
            self._panel().setUserVisible(True)

    def revise(self, tool: str) -> None:
        self._open_dialog(f"crossdrain:{tool}", study_parameters(self.iface.activeLayer(), QgsProject.instance()))

    def open_sample(self) -> None:
        if self.iface.newProject(True):
            load_sample(QgsProject.instance())
            QTimer.singleShot(0, self.iface.mapCanvas().zoomToFullExtent)  # once the canvas has the layers
            self.open_study()

    def open_model(self, model: QgsProcessingModelAlgorithm) -> None:
        try:
            from processing.modeler.ModelerDialog import ModelerDialog
        except ImportError:  # it is private, and QGIS 4 is to lose it
            advice = tr("To see this model's steps, choose Processing ▸ Model Designer and open it in {folder}.")
            self.iface.messageBar().pushInfo("CrossDrain", advice.format(folder=MODELS_FOLDER))
            self._open_dialog(f"crossdrain:{model.name()}", {})
            return
        copy = model.create()
        copy.setSourceFilePath("")  # Save then asks where, and leaves the plugin's own alone
        self.windows.append(ModelerDialog.create(copy))
        self.windows[-1].show()

    def open_sheet(self, layer_id: str, feature_id: int) -> None:
        """Called by the action that saved projects hold, so its name and arguments must stay."""
        layer = QgsProject.instance().mapLayer(layer_id)
        if self.panel and (layers := self.panel.session.layers) and layer in layers.loaded():
            self.panel.session.open_report(layer.getFeature(feature_id)["crossing_id"] or None)
        elif (address := sheet_address(layer, feature_id)) is None:
            self.iface.messageBar().pushWarning(
                "CrossDrain", tr("The report is gone. Make it again with the tool 8. Write the report.")
            )
        else:
            QDesktopServices.openUrl(address)

    def _open_dialog(self, algorithm: str, parameters: dict[str, Any]) -> None:
        import processing

        self.windows.append(processing.createAlgorithmDialog(algorithm, parameters))
        dialog = self.windows[-1]
        dialog.show()  # which restores its last size
        window, main = dialog.window(), self.iface.mainWindow()  # from QGIS 4.2 it lies in a window or a dock
        if window is not main:
            window.show()
            window.resize(window.size().expandedTo(DIALOG_SIZE.boundedTo(main.size())))

    @staticmethod
    def _add(menu: QMenu, label: str, action: Any) -> Any:
        entry = menu.addAction(label)
        entry.triggered.connect(lambda: action())
        return entry
