"""A new flag needs a test that raises it."""

import ast
import re
from pathlib import Path

TESTS = Path(__file__).resolve().parent.parent


def codes_in(source):
    """Return what the strings of a module hold between semicolons. Comments, names and sentences do not count."""
    constants = [node.value for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Constant)]
    return {code for value in constants if isinstance(value, str) for code in value.split(";")}


def test_every_declared_flag_is_named_in_a_test():
    page = (TESTS.parent / "docs" / "flags.md").read_text(encoding="utf-8")
    declared = set(re.findall(r"^\| `(\w+)` \|", page, re.MULTILINE))
    assert declared, "No flag was found in docs/flags.md. Has the layout of its tables changed?"

    named = set()
    for module in TESTS.rglob("test_*.py"):
        named |= codes_in(module.read_text(encoding="utf-8"))
    assert sorted(declared - named) == []
