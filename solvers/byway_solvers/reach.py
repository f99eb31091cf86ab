"""Isochrones, nearest places and access tables. The inner loops are in cpp/solvers/reach."""

import math
import sys
from collections.abc import Iterator
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from byway.plugin import NoRoute, Problem, Reached, Route, Site, Solution, Solver
from byway_solvers import _loops
from byway_solvers.visits import ANY_CLOCK

# A sweep of the hierarchy costs about as much as settling this many vertices, plus so many for each
# candidate.
_SETTLED_OF_A_SWEEP, _SETTLED_OF_A_CANDIDATE = 3000, 30
_CELLS_PER_BLOCK = 2_000_000


def by_dijkstra(problem: Problem, max_settled: int = sys.maxsize) -> Reached | Solution | NoRoute:
    view, clock, request, budget = problem.view, problem.clock, problem.request, problem.budget
    if problem.kind == "access":
        return Solution(table=_access_blocks(problem, "dijkstra"))
    if problem.kind == "isochrone":
        limits = request.budgets
        return Reached(
            **_loops.isochrone(view, clock, problem.starts, limits, request.inbound, budget)
        )
    (candidates,), k = problem.stops, request.k or 1
    most = request.budget if request.HasField("budget") else math.inf
    if not candidates:
        return NoRoute("the stop has no place that matches its `where` and is near a road")
    routes = _loops.nearest(
        view, clock, problem.start, candidates, k, most, request.inbound, max_settled, budget
    )
    if routes is None:  # Dijkstra's search gave up
        routes = _by_sweep(problem, k, most)
    if routes:
        return Solution(routes)
    if most < math.inf:
        return NoRoute("no place lies within the budget")
    ends = problem.start, candidates[0]
    return NoRoute(
        f"no place can be reached{' in time' * bool(clock)}",
        (ends[1], ends[0]) if request.inbound else ends,
    )


def _by_sweep(problem: Problem, k: int, most: float) -> list[Route]:
    (candidates,), is_inbound = problem.stops, problem.request.inbound
    sides = problem.gather([problem.start]), candidates
    costs = problem.view.matrix(sides[is_inbound], sides[not is_inbound], problem.budget).ravel()
    routes: dict[Site, Route] = {}
    for index in np.argsort(costs, kind="stable").tolist():
        if len(routes) == k or costs[index] > most or math.isinf(costs[index]):
            break
        if (site := candidates[index]) not in routes:
            sites = [site, site, problem.start] if is_inbound else [problem.start, site]
            route = problem.view.route(sites, problem.budget)
            assert route
            route.visits, routes[site] = [(0, index)], route
    return [*routes.values()]


def _access_blocks(
    problem: Problem, method: Literal["ch", "dijkstra"]
) -> Iterator[NDArray[np.float64]]:
    request, (candidates,), budget = problem.request, problem.stops, problem.budget
    k = request.k if request.HasField("k") else 1
    cells = min(_CELLS_PER_BLOCK, budget.memory_bytes // 32)
    rows = max(1, cells // (k + len(request.budgets)))
    wanted = candidates, problem.amounts, k, request.budgets, request.inbound
    for first in range(0, len(problem.starts), rows):
        places = problem.starts[first : first + rows]
        yield _loops.access(problem.view, problem.clock, places, *wanted, method, budget)


class Listing(Solver):
    """Lists places, for which there is nothing to search."""

    kinds = ("places",)

    def suitability(self, problem: Problem) -> float:
        return 5

    def solve(self, problem: Problem) -> Solution:
        return Solution()


class Reach(Solver):
    """Dijkstra's search up to the budget; for places that lie far off, a sweep of the hierarchy."""

    kinds = ("isochrone", "nearest", "access")
    honours = ANY_CLOCK

    def suitability(self, problem: Problem) -> float:
        return 5

    def solve(self, problem: Problem) -> Reached | Solution | NoRoute:
        if problem.kind == "access":
            return Solution(table=_access_blocks(problem, "ch"))
        if problem.clock or not problem.stops:
            return by_dijkstra(problem)
        return by_dijkstra(
            problem, _SETTLED_OF_A_SWEEP + _SETTLED_OF_A_CANDIDATE * len(problem.stops[0])
        )
