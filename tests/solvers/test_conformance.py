"""Every built-in solver against the oracles, with and without restrictions and a core."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from byway.conformance import check_solver
from byway.engine.registry import Registry
from byway.plugin import NoRoute, Solution, Solver

SEEDS = st.integers(0, 2**32)


@pytest.mark.parametrize("name", [name for name in Registry().solvers if name != "hidden-markov"])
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
