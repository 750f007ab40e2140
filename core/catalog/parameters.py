"""One option: what it takes, and how it is shown."""

from __future__ import annotations

import os
from dataclasses import asdict, dataclass, replace
from enum import Enum
from keyword import iskeyword
from pathlib import Path
from typing import Any, Generic, TypeVar, overload

from ..errors import InputError
from .quantities import Quantity

T = TypeVar("T", covariant=True)
U = TypeVar("U")


class Kind(Enum):
    RASTER = "raster"
    LINES = "line layer"
    POINTS = "point layer"
    POLYGONS = "polygon layer"
    MAP = "raster or polygon layer"
    FEATURES = "layer or table"
    TABLE = "table"
    STUDY = "study folder"
    FIELD = "field name"
    NUMBER = "number"
    INTEGER = "whole number"
    NUMBERS = "list of numbers"
    CHOICE = "choice"
    SWITCH = "switch"
    TEXT = "text"
    OUT_FOLDER = "folder to write"
    OUT_LAYERS = "GeoPackage or CSV to write"
    OUT_RASTER = "GeoTIFF to write"
    OUT_FILE = "file to write"


INPUT_KINDS = (Kind.RASTER, Kind.LINES, Kind.POINTS, Kind.POLYGONS, Kind.MAP, Kind.FEATURES, Kind.TABLE)
OUTPUT_KINDS = (Kind.OUT_FOLDER, Kind.OUT_LAYERS, Kind.OUT_RASTER, Kind.OUT_FILE)


@dataclass(frozen=True)
class Source:
    """An input file, or a layer inside one. QGIS fills in what it knows beyond the file."""

    path: str
    layer: str | None = None
    crs: str | None = None  # replaces the file's
    nodata: tuple[float, ...] = ()  # besides the file's
    label: str | None = None  # the layer's name, when `path` is a temporary copy
    origin: str | None = None  # the file that the copy was made from
    original: str | None = None  # the layer of a file that the copy holds unchanged

    @classmethod
    def parse(cls, text: str) -> Source:
        path, _, layer = text.partition("|layername=")
        if "|" in path + layer and not Path(text).exists():
            raise InputError(f"{text}: only |layername= may follow a file's name. Save the filtered layer as a file.")
        return cls(os.path.expanduser(path), layer or None)  # noqa: PTH111 - Path would fold the // of a GDAL path

    def in_system(self, crs: str | None) -> Source:
        """The same file, read in the coordinate system that an option names. A bare number is an EPSG code."""
        name = (crs or "").strip()
        return replace(self, crs=f"EPSG:{name}" if name.isdigit() else name) if name else self

    def __str__(self) -> str:
        return self.label or (f"{self.path}|layername={self.layer}" if self.layer else self.path)


def from_json(value: Any) -> Any:
    """An option's value as QGIS sends it: an object is a Source."""
    return replace(Source(**value), nodata=tuple(value.get("nodata", ()))) if isinstance(value, dict) else value


def to_json(value: Any) -> Any:
    return asdict(value) if isinstance(value, Source) else value


@dataclass(frozen=True)
class Parameter(Generic[T]):
    """An attribute of an Options class. On the class it is this declaration, and on an instance the value."""

    kind: Kind
    title: str
    help: str
    quantity: Quantity = Quantity.TEXT
    default: Any = None
    required: bool = False
    choices: tuple[str, ...] = ()  # for a table: the built-in ones that may be named in place of a file
    minimum: float | None = None
    maximum: float | None = None
    advanced: bool = False
    parent: str | None = None  # for a field: the parameter whose layer has it
    suffixes: tuple[str, ...] = ()  # for OUT_FILE
    name: str = ""  # the attribute's, less the _ after a keyword

    def __set_name__(self, owner: type, name: str) -> None:
        object.__setattr__(self, "name", name.rstrip("_"))

    @overload
    def __get__(self, options: None, owner: type) -> Parameter[T]: ...
    @overload
    def __get__(self, options: object, owner: type) -> T: ...
    def __get__(self, options: Any, owner: type) -> Any:
        return self if options is None else options.values[self.name]

    def but(self, **changes: Any) -> Parameter[T]:
        return replace(self, **changes)

    def needed(self: Parameter[U | None]) -> Parameter[U]:
        return replace(self, required=True)  # type: ignore[return-value]

    @property
    def keyword(self) -> str:
        return f"{self.name}_" if iskeyword(self.name) else self.name

    @property
    def label(self) -> str:
        return self.quantity.labelled(self.title)

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def endings(self) -> tuple[str, ...]:
        """What an output's name may end with."""
        usual = {Kind.OUT_LAYERS: (".gpkg", ".csv"), Kind.OUT_RASTER: (".tif", ".tiff")}
        return self.suffixes or usual.get(self.kind, ())

    @property
    def default_text(self) -> str:
        if self.default is None or self.kind is Kind.SWITCH:
            return ""
        values = self.default if isinstance(self.default, tuple) else (self.default,)
        return ",".join(value if isinstance(value, str) else f"{value:g}" for value in values)

    @property
    def full_help(self) -> str:
        lead = "One of" if self.kind is Kind.CHOICE else "Built in:"
        choices = f" {lead} {', '.join(self.choices)}." if self.choices else ""
        default = f" Default: {self.default_text}." if self.default_text else ""
        return f"{self.label}. {self.help}{choices}{default}"
