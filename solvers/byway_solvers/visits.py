"""What errands and tours share: from a list of visits to a solution, and why there is none."""

import math

import numpy as np

from byway.errors import LimitError
from byway.plugin import NoRoute, Problem, Route, Solution
from byway_solvers import _loops
from byway_solvers._loops import Outcome
from byway_solvers.lateness import name_of, why_late

ANY_CLOCK = ("depart_at", "arrive_by", "priced_clock")
STOPPED_EARLY = "the time or memory limit was reached before this route was proven best"


def refuse_beyond(problem: Problem, most: int, solver: str, instead: str) -> None:
    if len(problem.stops) > most:
        field = f"{problem.kind}.{'visit' if problem.kind == 'tour' else 'stops'}"
        raise LimitError(
            f"{solver} takes at most {most}, not {len(problem.stops)}; {instead}", field=field
        )


def is_symmetric(problem: Problem) -> bool:
    """Whether every leg costs the same both ways, as the ratios of approximations require."""
    request, ends = problem.request, (problem.start, problem.end)
    lists = [request.visit] if problem.kind == "tour" else [stop.places for stop in request.stops]
    return (
        problem.view.is_symmetric
        and all(not end or end.heading is None for end in ends)
        and not any(places.headings_degrees for places in lists)
    )


def is_undecided(outcome: Outcome) -> bool:
    """Whether a method found neither a route nor a proof that there is none."""
    return outcome.visits is None and not outcome.is_proven


def route_through(problem: Problem, visits: list[tuple[int, int]]) -> Route | None:
    sites = [problem.start, *(problem.stops[stop][candidate] for stop, candidate in visits)]
    sites += [problem.end] if problem.end else []
    route = problem.view.route(sites, problem.budget.without_deadline())
    if route:
        route.visits = visits
    return route


def to_solution(problem: Problem, outcome: Outcome, unproven: str) -> Solution | NoRoute:
    visits, lower_bound = outcome.visits, outcome.lower_bound
    if visits is None:
        if not math.isinf(lower_bound):
            raise LimitError("no route was found, though one may exist", field=problem.kind)
        return _explain(problem)
    route = outcome.route or route_through(problem, visits)
    assert route, "the solver's own route does not exist"
    return Solution([route], outcome.is_proven, lower_bound, unproven)


def _explain(problem: Problem) -> NoRoute:
    """Name the first stop that no route can make."""
    start, end, budget = problem.start, problem.end, problem.budget
    clock = problem.clock and _loops.unpriced(problem.clock)
    view = clock or problem.view
    if end and not view.route([start, end], budget):
        return NoRoute()
    if problem.kind == "orienteering":
        return NoRoute("the end lies beyond the budget")
    for index, candidates in enumerate(problem.stops):
        name = name_of(problem, index)
        if not candidates:
            stop = problem.request.stops[index]
            cause = "matches its `where`" if stop.where or stop.places.where else "is near a road"
            return NoRoute(f"no place for {name} {cause}")
        there = view.matrix(problem.gather([start]), candidates, budget)[0]
        if np.isinf(there).all():
            return NoRoute(f"{name} cannot be reached from the start", (start, candidates[0]))
        if end and np.isinf(there + view.matrix(candidates, problem.gather([end]), budget).T).all():
            return NoRoute(
                f"{name} cannot be left for the end", (candidates[int(there.argmin())], end)
            )
    if clock and (reason := why_late(problem, clock)):
        return NoRoute(reason)
    order = "in this order" if problem.kind == "sequence" else "in any allowed order"
    stays = problem.request.stays if problem.kind == "tour" else problem.request.stops
    if any(stay.windows for stay in stays):
        return NoRoute(f"each stop can be made alone, but there is not time for them all {order}")
    return NoRoute(f"each stop can be made alone, but not all of them {order}")
