"""Declarations that several tools share."""

from .options import (
    Options,
    choice,
    destination,
    source,
    switch,
)
from .parameters import Kind
from .quantities import Quantity as Q
from .records import Field, Layer, Output, Record, Text

RESULTS_FILE, STUDY_FILE = "crossdrain.gpkg", "study.toml"
FORMAT_VERSION = 1
FORMAT_KEY = "format_version"  # in run_info

STUDY, STEPS, TERRAIN = "Whole study", "Study steps", "Terrain"
UNIT_HYDROGRAPHS = "Unit hydrographs"
RAINFALL, GAUGED, HYDRAULICS = "Rainfall", "Gauged and regional hydrology", "Hydraulics"

CROSSINGS_OUTPUT = Output("crossings", "Crossings")


class InfoRow(Record):
    step: Text = Field(
        Q.TEXT,
        "Step",
        "The step that the row belongs to; empty for the whole file. With `earlier`, its results were dropped",
        keeps_empty=True,
    )
    key: Text = Field(
        Q.TEXT,
        "Key",
        "`format_version`, `crossdrain_version`, `warning`, or an option's name. Keys with `:` are internal",
        keeps_empty=True,
    )
    value: Text = Field(Q.TEXT, "Value", "Its value", keeps_empty=True)


RUN_INFO = Layer("run_info", "Run information", None, InfoRow)


FIRST_RELEASE = "0.1"


class HydrologyOptions(Options):
    hydrology = choice(
        "Hydrology of version",
        "0.1 reproduces a study made with that version: its fills, design rule, 6-hour storm, point rain and "
        "roughness, without ditch water. That can give too small a flow, so do not start a study with it.",
        ("0.2", FIRST_RELEASE),
        default="0.2",
        advanced=True,
    )


class StepFiles(Options):
    crossings = source(
        "Crossings",
        "The crossings from an earlier step, edited or not. The other layers of their GeoPackage come along.",
        Kind.FEATURES,
    ).needed()
    reset_options = switch(
        "Forget the study's options",
        "Options that you leave out take their defaults, and not the values that the study had.",
        advanced=True,
    )
    out = destination(
        "Crossings with results",
        "A GeoPackage holds every layer and can feed the next step; a CSV holds only the crossing table.",
        Kind.OUT_LAYERS,
    ).needed()
