"""The models that come with the plugin."""

from __future__ import annotations

from qgis.core import QgsProcessingModelAlgorithm

from . import PLUGIN_FOLDER

MODELS_FOLDER = PLUGIN_FOLDER / "plugin" / "models"


def bundled_models() -> list[QgsProcessingModelAlgorithm]:
    """They can find their steps only once the provider is registered."""
    models = []
    for path in sorted(MODELS_FOLDER.glob("*.model3")):
        model = QgsProcessingModelAlgorithm()
        if model.fromFile(str(path)):
            models.append(model)
    return models
