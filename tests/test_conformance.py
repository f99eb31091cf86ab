"""Every built-in solver against the oracles, with and without restrictions and a core."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from byway.conformance import check_solver
from byway.engine.registry import Registry
from byway.plugin import NoRoute, Solution, Solver

SEEDS = st.integers(0, 2**32)


@pytest.mark.parametrize("name", Registry().solvers)
@given(seed=SEEDS)
def test_solver_agrees_with_the_oracles(name, seed):
    check_solver(name, seed)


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


@pytest.mark.parametrize(
    ("solver", "fault"),
    [
        (IgnoresRestrictions(), "restricted|a route exists"),
        (ReturnsToTheStart(), "the best is|has a loop"),
    ],
)
def test_the_kit_catches_a_wrong_solver(solver, fault):
    with pytest.raises(AssertionError, match=fault):
        for seed in range(30):
            check_solver(solver, seed)
