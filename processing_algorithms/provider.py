"""The provider, and its one setting."""

from __future__ import annotations

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..core import __version__
from ..core.catalog import TOOLS
from . import PLUGIN_FOLDER, tr
from .algorithm import ToolAlgorithm
from .check import CheckEngine
from .environment import PYTHON_SETTING
from .install import InstallEngine
from .models import bundled_models
from .write_back import WriteBack


class CrossDrainProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "crossdrain"

    def name(self) -> str:
        return "CrossDrain"

    def versionInfo(self) -> str:
        return __version__

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return str(PLUGIN_FOLDER / "plugin" / "icon.svg")

    def load(self) -> bool:
        label = tr("The engine's Python (empty for the one that Install engine makes)")
        ProcessingConfig.settingIcons[self.name()] = self.icon()
        ProcessingConfig.addSetting(Setting(self.name(), PYTHON_SETTING, label, "", valuetype=Setting.FILE))
        ProcessingConfig.readSettings()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        if PYTHON_SETTING in ProcessingConfig.settings:
            ProcessingConfig.removeSetting(PYTHON_SETTING)

    def loadAlgorithms(self) -> None:
        for tool in TOOLS.values():
            self.addAlgorithm(ToolAlgorithm(tool))
        self.addAlgorithm(InstallEngine())
        self.addAlgorithm(CheckEngine())
        self.addAlgorithm(WriteBack())
        if QgsApplication.processingRegistry().providerById(self.id()):
            for model in bundled_models():
                self.addAlgorithm(model)

    def supportsNonFileBasedOutput(self) -> bool:
        return False

    def supportedOutputVectorLayerExtensions(self) -> list[str]:
        return ["gpkg", "csv"]

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif", "tiff"]

    def supportedOutputRasterLayerFormatAndExtensions(self) -> list[tuple[str, str]]:
        """QGIS 4 asks this in place of the method above."""
        return [("GTiff", ending) for ending in self.supportedOutputRasterLayerExtensions()]

    def defaultVectorFileExtension(self, hasGeometry: bool = True) -> str:
        return "gpkg"

    def defaultRasterFileExtension(self) -> str:
        return "tif"
