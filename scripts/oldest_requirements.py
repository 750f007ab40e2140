"""Print requirements that hold each of the engine's libraries at its lower bound, with the tools that tests need."""

import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TEST_TOOLS = ("pytest", "mypy", "swmm-toolkit", "hms-commander")


def requirements() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    libraries = [library.replace(">=", "==", 1) for library in project["dependencies"]]
    tools = (ROOT / "requirements-dev.txt").read_text(encoding="utf-8").splitlines()
    return libraries + [tool for tool in tools if tool.startswith(TEST_TOOLS)]


if __name__ == "__main__":
    print("\n".join(requirements()))
