"""Public transport. The searches are in cpp/transit and cpp/solvers/journeys."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from byway.errors import LimitError
from byway.plugin import NoRoute, Problem, Reached, Route, Site, Solution, Solver, Transit
from byway_solvers import _loops
from byway_solvers.lateness import name_of

_CELLS_PER_BLOCK = 2_000_000
_NO_JOURNEY = "there is no journey within 24 hours and the limits on rides and walks"


class Raptor(Solver):
    """Rounds of rides through the timetables, with walks on the query's own roads."""

    kinds = (
        *("route", "pairs", "matrix", "isochrone", "nearest", "access"),
        *("sequence", "errands", "tour", "pareto"),
    )
    honours = (
        *("transit", "only_transit", "depart_at", "arrive_by"),
        *("via", "precedence", "epsilon", "totals"),
    )

    def suitability(self, problem: Problem) -> float:
        return 5

    def solve(self, problem: Problem) -> Solution | Reached | NoRoute:
        assert problem.transit
        transit, request, budget = problem.transit, problem.request, problem.budget
        match problem.kind:
            case "pairs" | "matrix":
                return Solution(table=_table(problem, transit))
            case "access":
                return Solution(table=_access(problem, transit))
            case "isochrone":
                return Reached(
                    **_loops.transit_isochrone(transit, problem.starts, request.budgets, budget)
                )
            case "nearest":
                routes = _nearest(problem, transit)
            case "route" | "pareto":
                routes = _journeys(problem, transit)
            case _:
                return _outing(problem, transit)
        return Solution(routes) if routes else NoRoute(_NO_JOURNEY)


def _journeys(problem: Problem, transit: Transit) -> list[Route]:
    assert problem.end
    ends, budget = (problem.start, problem.end), problem.budget
    if problem.kind == "pareto":
        front = _loops.transit_front(transit, *ends, budget)
        return {("time",): front[-1:], ("rides",): front[:1]}.get(
            tuple(problem.request.costs), front
        )
    if count := problem.query.transit.journeys:
        return _loops.transit_successive(transit, *ends, count, budget)
    if not (route := transit.route([ends[0], *problem.via, ends[1]], budget)):
        return []
    route.visits = [(index, 0) for index in range(len(problem.via))]
    return [route]


def _outing(problem: Problem, transit: Transit) -> Solution | NoRoute:
    for index in (index for index, candidates in enumerate(problem.stops) if not candidates):
        return NoRoute(f"no place for {name_of(problem, index)} matches, and is near a road")
    order = problem.precedence, problem.kind == "sequence"
    route, is_proven = _loops.transit_outing(
        transit, problem.start, problem.end, problem.stops, *order, problem.budget
    )
    if route:
        return Solution([route], is_proven, reason="there are too many orders to try them all")
    if not is_proven:
        raise LimitError("no route was found, though one may exist", field=problem.kind)
    return NoRoute(f"{_NO_JOURNEY}, that makes all the stops in time")


def _blocks(problem: Problem, columns: int) -> Iterator[slice]:
    rows = max(1, min(_CELLS_PER_BLOCK, problem.budget.memory_bytes // 200) // max(columns, 1))
    return (slice(first, first + rows) for first in range(0, len(problem.starts), rows))


def _table(problem: Problem, transit: Transit) -> Iterator[NDArray[np.float64]]:
    starts, ends, totals = problem.starts, problem.ends, problem.request.totals
    for rows in _blocks(problem, len(ends) if problem.kind == "matrix" else 1):
        if problem.kind == "matrix":
            yield transit.matrix(starts[rows], ends, problem.budget, totals=totals)
        else:
            yield transit.pairs(starts[rows], ends[rows], problem.budget, totals=totals)


def _access(problem: Problem, transit: Transit) -> Iterator[NDArray[np.float64]]:
    request, (candidates,) = problem.request, problem.stops
    k = request.k if request.HasField("k") else 1
    limit = math.inf if k else request.budgets[-1]
    for rows in _blocks(problem, max(len(candidates), k)):
        costs = _loops.transit_to_candidates(
            transit, problem.starts[rows], candidates, limit, problem.budget
        )
        sums = [
            ((costs <= most) & (costs < math.inf)) @ problem.amounts for most in request.budgets
        ]
        nearest = np.full((len(costs), k), math.inf)
        nearest[:, : len(candidates)] = np.sort(costs, axis=1)[:, :k] if k else 0
        yield np.column_stack([nearest, *sums])


def _nearest(problem: Problem, transit: Transit) -> list[Route]:
    request, (candidates,), place = problem.request, problem.stops, problem.start
    most = request.budget if request.HasField("budget") else math.inf
    (costs,) = _loops.transit_to_candidates(
        transit, problem.gather([place]), candidates, most, problem.budget
    )
    routes: dict[Site, Route] = {}
    for index in np.argsort(costs, kind="stable").tolist():
        if len(routes) == (request.k or 1) or costs[index] > most or math.isinf(costs[index]):
            break
        if (site := candidates[index]) not in routes:
            sites = [site, site, place] if request.inbound else [place, site]
            route = transit.route(sites, problem.budget, visits=[(0, index)])
            assert route
            routes[site] = route
    return [*routes.values()]
