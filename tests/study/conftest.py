import re
import shutil
from pathlib import Path

import pytest

from study_folder import Folder


@pytest.fixture
def folder_at():
    return Folder


def copied(result, target):
    """A copy of a study, which finds its inputs where they are."""
    original = Path(result.outputs["out"])
    options = shutil.copytree(original, target) / "study.toml"
    text = re.sub(r'"(\.\./[^"]*)"', lambda path: f'"{(original / path[1]).resolve().as_posix()}"', options.read_text())
    options.write_text(text)
    return Folder(target)


@pytest.fixture
def sample(sample_result, tmp_path):
    return copied(sample_result, tmp_path / "study")


@pytest.fixture
def valley(valley_result, tmp_path):
    return copied(valley_result, tmp_path / "valley")
