"""Sound files of a kind that is not read where they were given: what each is, and how to convert it."""

import re
from dataclasses import dataclass
from pathlib import Path

from ..catalog.parameters import Source
from ..errors import InputError

OPENING_BYTES = 4096
FROM_DESIGN = "Export the alignment or the surface as LandXML, or the drawing as DXF, from the program that made it."
TO_A_DEM = (
    'To make a DEM of it, run crossdrain surface-dem --surface "{path}" --out dem.tif. In QGIS that is the tool DEM '
    "from a survey."
)
AS_A_TABLE = "Copy its table into a spreadsheet, and save that as CSV or xlsx."
UNPACK = "Unpack it, and give the file inside."


@dataclass(frozen=True)
class FileKind:
    name: str
    remedy: str
    start: bytes = b""  # a pattern that its first bytes match
    endings: tuple[str, ...] = ()
    read_as: tuple[str, ...] = ()  # where it is wanted as one of these, it is damaged and not of another kind

    def fits(self, start: bytes, name: str) -> bool:
        return bool(re.match(self.start, start, re.DOTALL)) and name.endswith(self.endings or "")


ZIP, OFFICE, TIFF = rb"PK\x03\x04", rb"\xd0\xcf\x11\xe0", rb"II[*+]\0|MM\0[*+]"
KINDS = (
    FileKind("an IFC model", FROM_DESIGN, rb".{0,8}ISO-10303-21;.*IFC"),
    FileKind("an IFC model", FROM_DESIGN, endings=(".ifc", ".ifczip", ".ifcxml")),
    FileKind("a DWG drawing", FROM_DESIGN, rb"AC10\d\d"),
    FileKind("a DGN drawing", FROM_DESIGN, endings=(".dgn",)),
    FileKind("a 12d archive", FROM_DESIGN, endings=(".12da", ".12daz", ".12dxml")),
    FileKind("a Revit or Navisworks model", FROM_DESIGN, endings=(".rvt", ".nwd", ".nwc")),
    FileKind("a Trimble or InRoads surface", FROM_DESIGN, endings=(".ttm", ".dtm")),
    FileKind("a point cloud", TO_A_DEM, rb"LASF", read_as=("LAS or LAZ point cloud",)),
    FileKind("an E57 scan", "Convert it to LAS with PDAL or CloudCompare, and classify its ground.", rb"ASTM-E57"),
    FileKind("a PLY scan", "Convert it to LAS with PDAL or CloudCompare, and classify its ground.", rb"ply\r?\n"),
    FileKind("a ReCap or zLAS point cloud", "Export it as LAS or LAZ.", endings=(".rcp", ".rcs", ".zlas")),
    FileKind("an ECW or MrSID image", "Export it from QGIS as a GeoTIFF.", endings=(".ecw", ".sid")),
    FileKind(
        "a PDF document", "Ask for the data that it was made from, or type its table into a spreadsheet.", rb"%PDF-"
    ),
    FileKind("a text document", AS_A_TABLE, ZIP + b"|" + OFFICE, (".docx", ".doc", ".odt")),
    FileKind("a binary workbook", "Save it as xlsx or CSV.", ZIP + b"|" + OFFICE, (".xlsb", ".xls", ".numbers")),
    FileKind(
        "an Access database", "Export the table as CSV, or the layer as a GeoPackage.", rb".{4}Standard (Jet|ACE)"
    ),
    FileKind("a HEC-DSS file", "Export the record as CSV from HEC-DSSVue.", rb"ZDSS"),
    FileKind(
        "a map project", "Give the file of one of its layers.", endings=(".qgz", ".qgs", ".mxd", ".aprx", ".lyrx")
    ),
    FileKind("a NetCDF or HDF file", "Export the series as CSV, or the grid as a GeoTIFF.", rb"CDF[\x01\x02]|\x89HDF"),
    FileKind("a 7z or RAR archive", UNPACK, rb"7z\xbc\xaf|Rar!"),
    FileKind("a tar archive", UNPACK, rb".{257}ustar"),
    FileKind("a TIFF raster", "Give it where a raster is asked for.", TIFF, read_as=("raster",)),
    FileKind("a picture", "Give the data that it was made from.", rb"\x89PNG|\xff\xd8\xff", read_as=("raster",)),
)


def to_a_dem(source: Source) -> str:
    """The remedy for a survey that was given as a DEM."""
    return TO_A_DEM.replace("{path}", source.path)


def other_kind(source: Source, wanted: str) -> InputError | None:
    """The refusal, if the file is of a known kind that cannot be the `wanted` one."""
    path = Path(source.path)
    try:
        with path.open("rb") as file:
            start = file.read(OPENING_BYTES)
    except OSError:
        return None
    for kind in KINDS:
        if kind.fits(start, path.name.lower()) and wanted not in kind.read_as:
            remedy = kind.remedy.replace("{path}", source.path)
            return InputError(f"{source}: this is {kind.name}, which is not read as a {wanted}. {remedy}")
    return None
