"""These tests use only the public API. Each case is one named row of a small table."""

import pandas as pd
import pytest

import crossdrain


@pytest.fixture(scope="session")
def run_cases(tmp_path_factory):
    """Run a tool on a table with one row for each case, and return its results, indexed by the cases' names."""

    def run(tool, usual, cases, **options):
        folder = tmp_path_factory.mktemp(tool)
        table = folder / "cases.csv"
        pd.DataFrame([usual | changes for changes in cases.values()]).to_csv(table, index=False)
        source = "culverts" if tool == "check-culverts" else "crossings"
        result = crossdrain.run_tool(tool, **{source: table}, out=folder / "results.gpkg", **options)
        layer = "culverts" if tool.endswith("culverts") else "crossings"
        return result.read(layer).set_axis(list(cases))

    return run


@pytest.fixture(scope="session")
def flagged():
    """Return the set of the index labels of a table's rows that have a flag."""

    def rows_with(table, flag):
        return {label for label, codes in table["flags"].fillna("").items() if flag in codes.split(";")}

    return rows_with
