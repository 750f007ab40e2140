"""The command, the packages and the generated pages."""

import ast
import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pyogrio
import pytest
from make_reference import pages
from make_stub import stub
from make_zip import make_zip

import crossdrain
from crossdrain.catalog import LAYERS, TOOLS
from crossdrain.cli import main
from support import ROOT, SAMPLE, SAMPLE_STUDY, flags_of, lend_kernels


@pytest.mark.parametrize("tool", TOOLS.values(), ids=TOOLS)
def test_every_tool_has_help_for_every_flag(tool, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([tool.name, "--help"])
    printed = capsys.readouterr().out
    assert all(each.flag in printed and each.help.endswith(".") for each in tool.parameters)
    assert (ROOT / "core" / "tools" / f"{tool.identifier}.py").exists()


def test_bad_input_exits_with_2_and_one_line(tmp_path, capsys):
    assert main(["flow", "--dem", "missing.tif", "--out", str(tmp_path / "out")]) == 2
    assert capsys.readouterr().err == "crossdrain: missing.tif: there is no such file. Check its name and folder.\n"
    assert not (tmp_path / "out").exists()


def test_progress_only_goes_forward(study):
    shares = []
    study(progress=lambda share, text: shares.append(share))
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)


def test_the_reference_pages_are_current():
    for name, content in pages().items():
        assert (ROOT / "docs" / name).read_text(encoding="utf-8") == content, "run make docs"


def test_the_zip_meets_the_plugin_repositorys_rules(tmp_path):
    path = make_zip(tmp_path)
    assert path.name == f"crossdrain-{crossdrain.__version__}.zip"
    with zipfile.ZipFile(path) as archive:
        names = archive.namelist()
    assert {"crossdrain/__init__.py", "crossdrain/metadata.txt", "crossdrain/LICENSE"} <= set(names)
    assert not [name for name in names if "__pycache__" in name or name.endswith((".sh", ".so"))]
    assert sum(path.stat().st_size for path in SAMPLE.glob("*.*")) < 3e6
    assert path.stat().st_size < 25e6


def test_what_runs_in_qgis_is_python_3_9():
    folders = ("plugin", "processing_algorithms", "core/catalog")
    paths = [path for folder in folders for path in (ROOT / folder).rglob("*.py")]
    assert paths
    for path in paths:
        ast.parse(path.read_text(encoding="utf-8"), feature_version=(3, 9))


@pytest.mark.release
def test_a_wheel_installed_elsewhere_does_the_sample(tmp_path, sample_result):
    source = tmp_path / "source"
    shutil.copytree(ROOT / "core", source / "core", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    pip = [sys.executable, "-m", "pip", "--quiet"]
    subprocess.run([*pip, "wheel", "--no-deps", source, "-w", tmp_path], check=True)
    subprocess.run([*pip, "install", "--no-deps", "--target", tmp_path / "site", *tmp_path.glob("*.whl")], check=True)
    shutil.rmtree(source)
    lend_kernels(tmp_path / "site" / "crossdrain")
    # -S keeps the checkout's editable install out of reach; the libraries are still this environment's.
    paths = [str(tmp_path / "site"), sysconfig.get_path("stdlib"), sysconfig.get_path("purelib")]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(paths)}
    command = [sys.executable, "-S", Path("site/bin/crossdrain"), "run", *flags_of(SAMPLE_STUDY), "--out", "out"]
    subprocess.run(command, check=True, cwd=tmp_path, env=environment)
    installed = pyogrio.read_dataframe(tmp_path / "out" / "crossdrain.gpkg", layer="crossings")
    assert installed.q_design.tolist() == pytest.approx(sample_result.read().q_design.tolist())


def test_the_type_stub_is_current_and_has_every_public_name():
    content = (ROOT / "core" / "__init__.pyi").read_text(encoding="utf-8")
    assert content == stub(), "run make docs"
    assert f"__all__ = {json.dumps(crossdrain.__all__)}" in content


def test_an_option_with_a_unit_in_its_name_declares_that_quantity():
    units = {
        "m": "m",
        "km2": "km²",
        "ha": "ha",
        "mm": "mm",
        "mm_h": "mm/h",
        "min": "min",
        "h": "h",
        "m3s": "m³/s",
        "ms": "m/s",
    }
    declared = [each for tool in TOOLS.values() for each in tool.parameters if each.kind.name in ("NUMBER", "NUMBERS")]
    for each in [*declared, *(field for layer in LAYERS.values() for field in layer.fields)]:
        if (ending := re.search(r"_(mm_h|m|km2|ha|mm|min|h|m3s|ms)$", each.name)) and not each.name.endswith("per_h"):
            assert each.quantity.unit == units[ending[1]], each.name
