"""How the engine finds, picks and guards solvers."""

import json
import os

import pytest

from byway.engine.registry import Registry
from byway.plugin import NoRoute, Solver
from support import Built, byway

ROUTE = {"start": {"node": 0}, "end": {"node": 5}}


class Echo(Solver):
    kinds = ("route",)
    options = {"depth": 1, "loud": False}

    def suitability(self, problem):
        return 100 if problem.query.id == "mine" else 0

    def solve(self, problem):
        if problem.query.id == "fail":
            raise ValueError("oops")
        return NoRoute(json.dumps(problem.options))


@pytest.fixture
def planner(grid):
    return Built(grid.path, registry=Registry({"echo": Echo()}))


def test_the_most_suitable_solver_answers(planner):
    assert [planner.ask(id=name, route=ROUTE)["solver"] for name in ("mine", "other")] == [
        "echo",
        "ch",
    ]


def test_an_option_picks_a_solver_that_has_it_and_gets_its_type(planner):
    assert planner.ask(route=ROUTE, options={"depth": 3})["reason"] == '{"depth": 3, "loud": false}'


def test_a_solver_is_passed_over_for_a_field_that_it_does_not_honour(planner):
    assert planner.ask(id="mine", route=ROUTE | {"via": [{"node": 1}]})["solver"] == "ch"


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        (
            {"solver": "ch", "options": {"depth": 1}},
            "options: unknown option 'depth'; there are none",
        ),
        ({"options": {"depth": 1.5}}, "options.depth: it must be a whole number"),
        ({"options": {"loud": 1}}, "options.loud: it must be true or false"),
        (
            {"solver": "quantum"},
            "solver: unknown solver 'quantum'; known: ch, ch-alt, charging, dijkstra, echo",
        ),
        (
            {"solver": "echo", "route": ROUTE | {"via": [{"node": 1}]}},
            "route.via: echo cannot honour it",
        ),
        ({"cost": "fuel"}, "cost: unknown cost 'fuel'; known: time, length"),
        ({"time_limit_seconds": -1}, "time_limit_seconds: -1 is negative"),
        (
            {"route": {"end": {"node": 1}}},
            "route.start: missing; give a node, a name, a point, an address or a stop",
        ),
        ({"solver": "echo", "id": "fail"}, "solver echo failed: ValueError: oops"),
    ],
)
def test_nothing_is_ignored_silently(planner, fields, message):
    assert planner.error(**{"route": ROUTE} | fields) == message


def test_an_unknown_node_in_a_list_is_named_with_its_index(grid):
    request = {"starts": {"nodes": [1, 2]}, "ends": {"nodes": [3, -8]}}
    assert grid.error(pairs=request) == "pairs.ends[1]: the graph has no node -8"


def test_a_plugin_that_fails_to_load_is_reported_and_the_rest_go_on(grid, tmp_path):
    (folder := tmp_path / "broken-1.0.dist-info").mkdir()
    (folder / "METADATA").write_text("Name: broken\nVersion: 1.0\n")
    (folder / "entry_points.txt").write_text(
        "[byway.solvers]\nbroken = broken:Solver\nch = json:JSONDecoder\n"
    )
    (tmp_path / "broken.py").write_text("raise SystemExit('no licence')")
    env = os.environ | {"PYTHONPATH": str(tmp_path)}
    ran = byway("batch", grid.path, stdin=json.dumps({"route": ROUTE}), env=env)
    assert json.loads(ran.stdout)["solver"] == "ch"
    assert "broken (broken:Solver): SystemExit: no licence" in ran.stderr
    assert byway("info", grid.path, env=env).stdout.count("failed to load") == 2
