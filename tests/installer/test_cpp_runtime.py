"""The C++ runtime for a downloaded Python, in folders that are laid out as on Windows."""

from types import SimpleNamespace

import pytest

from installer.cpp_runtime import lend_cpp_runtime


@pytest.mark.parametrize(("holder", "is_lent"), [("qgis", True), ("windows/System32", False), ("elsewhere", False)])
def test_qgis_lends_it_where_windows_has_none(tmp_path, monkeypatch, holder, is_lent):
    for folder in (holder, "python"):
        (tmp_path / folder).mkdir(parents=True)
    (tmp_path / holder / "msvcp140.dll").write_bytes(b"library")
    monkeypatch.setenv("SYSTEMROOT", str(tmp_path / "windows"))
    monkeypatch.setenv("PATH", str(tmp_path / "qgis"))
    warnings = []
    lend_cpp_runtime(tmp_path / "python" / "python.exe", SimpleNamespace(pushWarning=warnings.append))
    assert (tmp_path / "python" / "msvcp140.dll").exists() == is_lent
    assert bool(warnings) == (holder == "elsewhere")
