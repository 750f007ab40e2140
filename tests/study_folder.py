from pathlib import Path

import pandas as pd
import pyogrio

import crossdrain
from support import stored_layer


class Folder:
    """A study, edited as QGIS would leave it."""

    def __init__(self, path):
        self.path, self.file = Path(path), Path(path) / "crossdrain.gpkg"

    def read(self, layer="crossings"):
        return stored_layer(self.file, layer)

    def write(self, frame, layer="crossings"):
        pyogrio.write_dataframe(frame, self.file, layer=layer)

    def type(self, layer, number, **cells):
        frame = self.read(layer)
        for name, value in cells.items():
            frame[name] = (
                frame[name].astype(object if isinstance(value, str) else frame[name].dtype) if name in frame else None
            )
            frame.loc[frame.crossing_id == number, name] = value
        self.write(frame.infer_objects(), layer)

    def row(self, number, layer="crossings"):
        return self.read(layer).set_index("crossing_id").loc[number]

    def decisions(self):
        return {(each.crossing_id, each.field): each for each in self.read("decisions").itertuples()}

    def update(self, **options):
        return " ".join(crossdrain.update(study=self.path, **options).warnings)

    def decide(self, crossing, field, value=None, **options):
        return " ".join(
            crossdrain.decide(study=self.path, crossing=crossing, field=field, value=value, **options).warnings
        )

    def report(self):
        return (self.path / "report.html").read_text(encoding="utf-8")

    def assert_equals(self, other, layers=("crossings", "culverts", "catchments", "hydrographs", "cn_breakdown")):
        for layer in layers:
            ours, theirs = self.read(layer), other.read(layer)
            pd.testing.assert_frame_equal(ours[theirs.columns], theirs, check_dtype=False, rtol=1e-9)
