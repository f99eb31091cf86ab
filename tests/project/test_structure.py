"""Each part of the code uses only those below it."""

import ast
import re
import sys

import pytest

from support import ROOT

CPP_FOLDERS = """
    include/byway base graph metric ch ch/query ch/build cch partition routing clock battery transit
    import builder solvers/tours solvers/stops solvers/windows solvers/multicost
    solvers/alternatives solvers/reach solvers/charging solvers/journeys solvers/matching guidance
    answer drawing bindings
""".split()  # noqa: SIM905


@pytest.mark.parametrize("folder", CPP_FOLDERS)
def test_a_cpp_folder_includes_only_those_before_it(folder):
    texts = [path.read_text() for path in (ROOT / "cpp" / folder).glob("*.?pp")]
    used = set(re.findall(r'#include "(.*)/', "".join(texts)))
    assert texts and used <= set(CPP_FOLDERS[: CPP_FOLDERS.index(folder) + 1])


def imports_of(folder):
    """Each file with each module that it imports, even inside a function."""
    paths = [*(ROOT / folder).rglob("*.py")]
    assert paths
    for path in paths:
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                yield from ((str(path.relative_to(ROOT)), prefix + a.name) for a in node.names)


def outside(folder, allowed, among="byway"):
    return [
        (path, name)
        for path, name in imports_of(folder)
        if name.startswith(among) and not f"{name}.".startswith(tuple(f"{a}." for a in allowed))
    ]


@pytest.mark.parametrize(
    ("folder", "allowed"),
    [
        ("clients/python/byway_client", ["byway_client", "byway_common", "byway.v1"]),
        ("solvers/byway_solvers", ["byway_solvers", "byway"]),
        ("solvers/example/byway_meeting", ["byway_meeting", "byway"]),
    ],
)
def test_a_python_package_imports_only_those_below_it(folder, allowed):
    assert outside(folder, allowed) == []


def test_the_server_takes_only_its_errors_from_the_client():
    found = outside("server/byway", ["byway", "byway_common"])
    assert {(path, name.rpartition(".")[0]) for path, name in found} == {
        ("server/byway/errors.py", "byway_client.errors")
    }


def test_the_common_package_needs_only_numpy_and_the_stubs():
    allowed = [*sys.stdlib_module_names, "numpy", "byway.v1", "byway_common"]
    assert outside("common/byway_common", allowed, among="") == []


CLI_FOLDERS = ["output", "flags", "building", "service", "bulk", "queries"]


@pytest.mark.parametrize("folder", CLI_FOLDERS)
def test_a_folder_of_commands_imports_only_those_before_it(folder):
    allowed = [f"byway_cli.{name}" for name in CLI_FOLDERS[: CLI_FOLDERS.index(folder) + 1]]
    assert outside(f"cli/byway_cli/{folder}", allowed, among="byway_cli.") == []
