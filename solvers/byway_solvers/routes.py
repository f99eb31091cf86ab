"""Routes, pairs and matrices: Dijkstra's algorithm, and contraction hierarchies with restrictions.

Source: Rice, "Algorithms for Constrained Route Planning in Road Networks", chapters 3 and 4. The
searches themselves are the primitives of a view, in cpp/metric, cpp/ch and cpp/routing.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import ClassVar, Literal

import numpy as np
from numpy.typing import NDArray

from byway.plugin import NoRoute, Problem, Reached, Route, Solution, Solver, Trips
from byway_solvers.reach import by_dijkstra
from byway_solvers.visits import ANY_CLOCK

# Each block selects the search space of all ends again, so blocks are as large as is comfortable.
_CELLS_PER_BLOCK = 4_000_000


class _PointToPoint(Solver):
    kinds: ClassVar[tuple[str, ...]] = ("route", "pairs", "matrix")
    honours = ("via", "continue_straight", "totals", *ANY_CLOCK)
    method: ClassVar[Literal["dijkstra", "ch", "ch-alt"]]

    def solve(self, problem: Problem) -> Reached | Solution | NoRoute:
        view, budget = problem.clock or problem.view, problem.budget
        if problem.kind == "pairs":
            totals = problem.request.totals
            return Solution(
                table=[view.pairs(problem.starts, problem.ends, budget, self.method, totals=totals)]
            )
        if problem.kind == "matrix":
            return Solution(table=self._row_blocks(problem))
        assert problem.end
        sites = [problem.start, *problem.via, problem.end]
        route = view.route(
            sites,
            budget,
            self.method,
            continue_straight=bool(problem.via) and problem.request.continue_straight,
        )
        if route is None:
            return self._find_gap(problem)
        if problem.via:
            route.visits = [(stop, 0) for stop in range(len(problem.via))]
        return Solution([route])

    def solve_trips(self, problem: Problem, trips: Trips) -> Sequence[Route | float | None]:
        find = trips.routes if problem.kind == "route" else trips.costs
        return find(problem.budget, self.method)

    def _row_blocks(self, problem: Problem) -> Iterator[NDArray[np.float64]]:
        cells = min(_CELLS_PER_BLOCK, problem.budget.memory_bytes // 16)
        roads, totals = problem.clock or problem.view, problem.request.totals
        rows = max(1, cells // max(1, len(problem.ends) * (1 + len(totals))))
        for first in range(0, len(problem.starts), rows):
            starts = problem.starts[first : first + rows]
            yield roads.matrix(starts, problem.ends, problem.budget, self.method, totals=totals)

    def _find_gap(self, problem: Problem) -> NoRoute:
        assert problem.end
        names = ["the start", *(f"via[{i}]" for i in range(len(problem.via))), "the end"]
        legs = itertools.pairwise([problem.start, *problem.via, problem.end])
        roads = problem.clock or problem.view
        for index, leg in enumerate(legs):
            if not problem.via or roads.route(leg, problem.budget, self.method) is None:
                return NoRoute(f"there is no route from {names[index]} to {names[index + 1]}", leg)
        if not problem.request.continue_straight:
            return NoRoute("a road is closed by the time that the route comes to it")
        return NoRoute("every route by way of these places turns round or breaks a rule at one")


class Dijkstra(_PointToPoint):
    """Dijkstra's algorithm, from both ends; needs no index."""

    kinds = (*_PointToPoint.kinds, "isochrone", "nearest", "access")
    method = "dijkstra"

    def solve(self, problem: Problem) -> Reached | Solution | NoRoute:
        return (
            super().solve(problem) if problem.kind in _PointToPoint.kinds else by_dijkstra(problem)
        )


class ContractionHierarchy(_PointToPoint):
    """Contraction hierarchies, under any restrictions."""

    method = "ch"

    def suitability(self, problem: Problem) -> float:
        return 2


class HierarchyWithLandmarks(_PointToPoint):
    """Contraction hierarchies guided by landmarks; the fastest for new restrictions."""

    kinds = ("route",)
    method = "ch-alt"

    def suitability(self, problem: Problem) -> float:
        return 1 if problem.view.is_ready else 3
