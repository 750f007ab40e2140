"""Real QGIS, with the plugin's zip unpacked in a throwaway profile."""

import json
import os
import subprocess
import sys
import zipfile
from dataclasses import dataclass
from pathlib import Path

import pytest
from make_zip import make_zip

from support import lend_kernels

QGIS_PYTHON = os.environ.get("QGIS_PYTHON", "/usr/bin/python3")
SETTINGS = """[PythonPlugins]
crossdrain=true
processing=true
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
[app]
news-feed\\items\\httpsfeedqgisorg\\disabled=true
"""


@dataclass
class Qgis:
    home: Path
    engine: str | None

    @classmethod
    def with_plugin(cls, home, engine):
        profile = home / "profiles" / "default"
        with zipfile.ZipFile(make_zip(home)) as archive:
            archive.extractall(profile / "python" / "plugins")
        lend_kernels(profile / "python" / "plugins" / "crossdrain" / "core")
        # No test may reach the real data hosts.
        (profile / "python" / "plugins" / "crossdrain" / "core" / "files" / "open_data" / "addresses.csv").unlink()
        for organisation in ("QGIS", "qgis.org"):
            (profile / organisation).mkdir()
            (profile / organisation / "QGIS3.ini").write_text(SETTINGS)
        return cls(home, engine)

    def call(self, *command, **more):
        environment = {
            name: value for name, value in os.environ.items() if name not in ("CROSSDRAIN_PYTHON", "VIRTUAL_ENV")
        }
        environment |= {"QT_QPA_PLATFORM": "offscreen", "QGIS_CUSTOM_CONFIG_PATH": str(self.home), **more}
        environment["PATH"] = f"{Path(QGIS_PYTHON).parent}:{environment['PATH']}"  # QGIS finds its Python's home by it
        environment["PROJ_NETWORK"] = "OFF"  # conda's QGIS turns it on
        if self.engine:
            environment["CROSSDRAIN_PYTHON"] = self.engine
        done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=1500, cwd=self.home)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def scenario(self, name, **arguments):
        """Run `module.function` of the folder `scenarios` inside QGIS, and give what it returns."""
        driver = Path(__file__).with_name("scenarios") / "driver.py"
        return json.loads(self.call(QGIS_PYTHON, driver, name, json.dumps(arguments, default=str)).splitlines()[-1])

    def on_the_desktop(self):
        script = Path(__file__).with_name("scenarios") / "desktop.py"
        command = ("qgis", "--profiles-path", self.home, "--noversioncheck", "--nologo", "--code", script)
        self.call("xvfb-run", "-a", *command, QT_QPA_PLATFORM="xcb")
        found = json.loads((self.home / "desktop.json").read_text())
        assert "error" not in found, found["error"]
        return found


@pytest.fixture(scope="session")
def qgis(tmp_path_factory, sample_result):
    """After the sample, which compiles the kernels."""
    return Qgis.with_plugin(tmp_path_factory.mktemp("qgis"), sys.executable)


@pytest.fixture
def qgis_without_engine(tmp_path_factory, sample_result):
    return Qgis.with_plugin(tmp_path_factory.mktemp("qgis"), None)
