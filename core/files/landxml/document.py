"""What alignments and surfaces share: the file, its units and its coordinate system."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from pyproj import CRS

from ... import text
from ...catalog.parameters import Source
from ...errors import InputError
from ...feedback import Feedback
from ..drawing_crs import drawing_crs
from ..xml_tree import Node, read_xml

FOOT_M, SURVEY_FOOT_M = 0.3048, 1200 / 3937
UNITS_M = {"meter": 1.0, "millimeter": 0.001, "centimeter": 0.01, "kilometer": 1000.0}
UNITS_M |= {"foot": FOOT_M, "feet": FOOT_M, "internationalfoot": FOOT_M, "ussurveyfoot": SURVEY_FOOT_M}
JAPANESE_DATUMS = {"JGD2011": 6668, "JGD2000": 2442, "TD": 30160}  # the EPSG code of each zone is this plus its number
LARGEST = 1e11  # no coordinate is larger, even in millimetres


def is_landxml(source: Source) -> bool:
    """By its content, since GML and some rasters' descriptions also end in .xml."""
    path = Path(source.path)
    if path.suffix.lower() != ".xml":
        return path.suffix.lower() == ".landxml"
    try:
        with path.open("rb") as file:
            start = text.decode(file.read(16_384))[0]
    except OSError:
        return False
    return "<LandXML" in start or ":LandXML" in start or "<!ENTITY" in start


def is_foot(unit_m: float) -> bool:
    return math.isclose(unit_m, FOOT_M, rel_tol=1e-5)


@dataclass(frozen=True)
class Document:
    source: Source
    root: Node
    unit_m: float
    height_unit_m: float

    def error(self, place: str, problem: str, remedy: str = "Export it again.") -> InputError:
        return InputError(f"{self.source}: {place} {problem}. {remedy}")

    def numbers(self, content: str, place: str) -> list[float]:
        try:
            values = [float(word) for word in content.split()]
        except ValueError:
            values = [math.nan]
        if not all(abs(value) < LARGEST for value in values):
            raise self.error(place, f"has {content[:40]!r} where numbers belong")
        return values

    def length_m(self, node: Node, name: str, place: str) -> float | None:
        """An attribute; None if it is left out."""
        values = self.numbers(node.get(name), place)
        if len(values) > 1:
            raise self.error(place, f"has several numbers as its {name}")
        return values[0] * self.unit_m if values else None

    def required_m(self, node: Node, name: str, place: str) -> float:
        value = self.length_m(node, name, place)
        if value is None:
            raise self.error(place, f"has no {name}")
        return value

    @cached_property
    def height_shift_m(self) -> float:
        """What brings a Japanese design's levels from a river's datum to the national one, on which DEMs are."""
        node = self.root.child("CoordinateSystem") or Node("", {})
        stated = [found for found in node.below("Property") if found.get("label") == "differTP"]
        return (self.length_m(stated[0], "value", "its differTP") or 0.0) if stated else 0.0

    def placing(self, remedy: str, feedback: Feedback) -> tuple[CRS, float]:
        """Its coordinate system, and the factor that turns our metres into the coordinates of that."""
        node = self.root.child("CoordinateSystem") or Node("", {})
        crs = drawing_crs(
            self.source, [node.get("epsgCode"), node.get("ogcWktCode"), _japanese_zone(node)], remedy, feedback
        )
        if self.height_shift_m:
            feedback.warn(
                f"{self.source}: its levels are on the datum {node.get('verticalDatum') or 'of a river'}. They were "
                f"moved by {self.height_shift_m:+.4f} m, its differTP, to the national datum T.P."
            )
        if crs.is_geographic:
            raise InputError(f"{self.source}: a design is not drawn in degrees, as {crs.name} is. {remedy}")
        map_unit_m = crs.axis_info[0].unit_conversion_factor
        if is_foot(map_unit_m) and is_foot(self.unit_m):
            return crs, 1 / self.unit_m  # programs write "foot" for either foot, and the system knows which
        if self.unit_m == FOOT_M:
            feedback.warn(
                f"{self.source}: its feet were taken as international feet. If they are US survey feet, the design "
                "is off by 2 mm for each kilometre of its coordinates: name a coordinate system that is in feet."
            )
        return crs, 1 / map_unit_m


def _japanese_zone(system: Node) -> str:
    """J-LandXML names a datum, and one of the 19 zones of the plane system as in `8(X,Y)`. Empty for any other."""
    zone = re.fullmatch(r"(1?\d) ?\(X, ?Y\)", text.plain(system.get("horizontalCoordinateSystemName")))
    before_first = JAPANESE_DATUMS.get(system.get("horizontalDatum").upper())
    return str(before_first + int(zone[1])) if zone and before_first and int(zone[1]) else ""


def open_document(source: Source, skipped: Collection[str]) -> Document:
    root = read_xml(source, "LandXML file", {"Feature", "CrossSects", "SourceData", *skipped})
    if root.tag != "LandXML":
        raise InputError(f"{source}: is XML, but not LandXML. Export the design as LandXML 1.2.")
    units = root.child("Units")
    system = units.children[0] if units and units.children else Node("", {})
    unit_m = UNITS_M.get(system.get("linearUnit").lower())
    height_unit_m = UNITS_M.get(system.get("elevationUnit").lower()) if system.get("elevationUnit") else unit_m
    if unit_m is None or height_unit_m is None:
        raise InputError(f"{source}: states no unit of length that is known. Export it in metres or feet.")
    return Document(source, root, unit_m, unit_m if is_foot(unit_m) and is_foot(height_unit_m) else height_unit_m)
