"""Each part of the code uses only those below it."""

import re

import pytest

from support import ROOT

ROOMS = ["base", "graph", "metric", "ch", "ch/query", "ch/build", "cch", "partition", "routing"]
ROOMS += ["clock", "import", "builder", "solvers/tours", "solvers/stops", "solvers/windows"]
ROOMS += [
    "solvers/multicost",
    "solvers/alternatives",
    "solvers/reach",
    "solvers/matching",
    "guidance",
    "answer",
    "drawing",
    "include/byway",
    "bindings",
]


@pytest.mark.parametrize("room", ROOMS)
def test_a_cpp_folder_includes_only_those_before_it(room):
    texts = [path.read_text() for path in (ROOT / "cpp" / room).glob("*.?pp")]
    used = set(re.findall(r'#include "(.*)/', "".join(texts)))
    assert texts and used <= set(ROOMS[: ROOMS.index(room) + 1])


def test_the_client_imports_nothing_of_the_server_but_the_schema():
    texts = [path.read_text() for path in (ROOT / "clients/python/byway_client").glob("*.py")]
    assert set(re.findall(r"(?:from|import) (byway\b\.?\w*)", "".join(texts))) == {"byway.v1"}
