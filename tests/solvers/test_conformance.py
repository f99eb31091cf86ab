"""Every built-in solver against the oracles, with and without restrictions and a core."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from byway.conformance import check_solver
from byway.engine.registry import Registry
from byway.plugin import NoRoute, Solution, Solver

SEEDS = st.integers(0, 2**32)
TESTED_APART = "charging", "hidden-markov", "pyvrp"


@pytest.mark.parametrize("name", [name for name in Registry().solvers if name not in TESTED_APART])
@given(seed=SEEDS)
def test_solver_agrees_with_the_oracles(name, seed):
    check_solver(name, seed, dead_ends=True)


class IgnoresRestrictions(Solver):
    kinds = ("route",)

    def solve(self, problem):
        view = problem.graph.view(problem.query.cost)
        route = view.route([problem.start, problem.end], problem.budget)
        return Solution([route]) if route else NoRoute()


class ReturnsToTheStart(Solver):
    kinds = ("route",)

    def solve(self, problem):
        there_and_back = [problem.start, problem.end] * 2
        route = problem.view.route(there_and_back, problem.budget)
        route = route or problem.view.route(there_and_back[:2], problem.budget)
        return Solution([route]) if route else NoRoute()


class IgnoresTurns(Solver):
    """Stops at every node of the way, which lifts the rules there."""

    kinds = ("route",)

    def solve(self, problem):
        nodes = problem.graph.node_sites(range(len(problem.graph.node_ids)))
        routes = [
            problem.view.route([problem.start, n, problem.end], problem.budget) for n in nodes
        ]
        routes.append(problem.view.route([problem.start, problem.end], problem.budget))
        best = min(filter(None, routes[::-1]), key=lambda route: route.cost, default=None)
        return Solution([best]) if best else NoRoute()


@pytest.mark.parametrize(
    ("solver", "fault"),
    [
        (IgnoresRestrictions(), "is restricted"),
        (ReturnsToTheStart(), "has a loop"),
        (IgnoresTurns(), "is banned"),
    ],
)
def test_the_kit_catches_a_wrong_solver(solver, fault):
    def complaint(seed):
        try:
            check_solver(solver, seed)
        except AssertionError as error:
            return str(error)
        return ""

    assert any(fault in complaint(seed) for seed in range(200))


class Sloppy(Solver):
    """Spoils an exact solver's result, but keeps it valid."""

    def __init__(self, kind, exact, optimal):
        self.kinds, self.exact, self.optimal = (kind,), Registry().solvers[exact], optimal

    def solve(self, problem):
        problem.options = self.exact.options
        found = self.exact.solve(problem)
        if isinstance(found, NoRoute):
            return found
        found.optimal, found.lower_bound = self.optimal, 0
        self.spoil(problem, found)
        return found

    def spoil(self, problem, found):
        if problem.kind in ("pairs", "matrix"):
            found.table = [block + 3 for block in found.table]
        elif problem.kind == "isochrone":
            found.nodes, found.costs, found.places = (
                values[1:] for values in (found.nodes, found.costs, found.places)
            )
        elif problem.kind == "route":
            # Turning round is valid only at a node, and where no turn rule forbids it.
            graph, there_and_back = problem.graph, [problem.start, problem.end] * 2
            if not graph.has_coordinates and len(graph.arrays.vertex_node) == len(graph.node_ids):
                found.routes = [
                    problem.view.route(there_and_back, problem.budget) or found.routes[0]
                ]
        else:
            found.routes, found.similarities, found.exhausted = found.routes[-1:], (), False


class TooGood(Sloppy):
    def spoil(self, problem, found):
        if problem.kind == "isochrone":
            found.costs = found.costs / 2
        else:
            found.table = [block / 2 for block in found.table]


@pytest.mark.parametrize(
    ("kind", "exact"),
    [
        *((kind, "dijkstra") for kind in ("route", "pairs", "matrix", "isochrone", "nearest")),
        ("pareto", "label-search"),
        ("alternatives", "ksp-dml"),
    ],
)
def test_a_heuristic_passes_unless_it_claims_to_be_optimal(kind, exact):
    with pytest.raises(AssertionError, match="optimal=True by default"):
        for seed in range(50):
            check_solver(Sloppy(kind, exact, optimal=True), seed)
    for tried in range(seed + 3):
        check_solver(Sloppy(kind, exact, optimal=False), tried)


@pytest.mark.parametrize("kind", ["matrix", "isochrone"])
@pytest.mark.parametrize("optimal", [True, False])
def test_no_result_may_be_better_than_the_best(kind, optimal):
    with pytest.raises(AssertionError, match="costs") as caught:
        for seed in range(50):
            check_solver(TooGood(kind, "dijkstra", optimal), seed)
    assert "by default" not in str(caught.value)
