"""The engine's side of the panel in QGIS. It stays running, and keeps the study between requests."""
