import itertools

import pytest

import crossdrain
from support import write_text


@pytest.fixture
def export(tmp_path):
    """The file's path, and the warnings."""
    count = itertools.count()

    def run(result, ending, **options):
        path = tmp_path / f"export{next(count)}{ending}"
        return path, crossdrain.run_tool("export", study=result.outputs["out"], out=path, **options).warnings

    return run


@pytest.fixture
def built(study, tmp_path):
    """The valley's study with one size on offer, and this share of its rise buried."""

    def run(structure, span_m, rise_m, barrels=1, embedment=0, inlet="", **changes):
        sizes = f"structure,span_m,rise_m,barrels,min_fill_m,inlet\n{structure},{span_m},{rise_m},{barrels},0,{inlet}\n"
        rules = tmp_path / "criteria.toml"
        crossdrain.run_tool("write-criteria", out=rules)
        lines = rules.read_text(encoding="utf-8").splitlines()
        write_text(
            rules, "\n".join(f"embedment = {embedment}" if each.startswith("embedment") else each for each in lines)
        )
        return study(catalogue=write_text(tmp_path / "sizes.csv", sizes), criteria=rules, **changes)

    return run
