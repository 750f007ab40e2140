"""A sound file of a kind that is not read is named, and not called damaged."""

import zipfile

import pytest

from crossdrain import InputError
from support import write_text

IFC = b"ISO-10303-21;\nHEADER;\nFILE_SCHEMA (('IFC4X3'));\nENDSEC;\nDATA;\nENDSEC;\nEND-ISO-10303-21;\n"


@pytest.mark.parametrize("option", ["road", "dem", "idf"])
@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.ifc", IFC, "an IFC model.*LandXML"),
        ("a.dat", IFC, "an IFC model.*LandXML"),
        ("a.dwg", b"AC1032\0\0\0\0\0", "a DWG drawing.*DXF"),
        ("a.e57", b"ASTM-E57\1\0\0\0", "an E57 scan.*LAS"),
        ("a.pdf", b"%PDF-1.7\n1 0 obj\n", "a PDF document"),
        ("a.7z", b"7z\xbc\xaf\x27\x1c\0\4", "a 7z or RAR archive.*Unpack"),
    ],
    ids=range(6),
)
def test_the_kind_and_the_way_to_convert_it(study, tmp_path, option, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=f"{name}: this is {message}"):
        study(**{option: tmp_path / name})


def test_a_document_is_no_zip_of_tables(study, tmp_path):
    with zipfile.ZipFile(tmp_path / "rain.docx", "w") as file:
        file.writestr("word/document.xml", "")
    with pytest.raises(InputError, match="a text document"):
        study(idf=tmp_path / "rain.docx")


def test_a_table_of_points_as_the_dem_names_the_command(study, tmp_path):
    with pytest.raises(InputError, match=r"a table of points.*surface-dem"):
        study(dem=write_text(tmp_path / "spots.csv", "N,E,RL\n1,2.5,100\n7.3,4,101\n3.1,9,102\n"))
