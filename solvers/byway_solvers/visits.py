"""What errands and tours share: from a list of visits to a solution, and why there is none."""

import math

import numpy as np

from byway.errors import LimitError
from byway.plugin import NoRoute, Problem, Route, Solution
from byway_solvers._loops import Outcome

STOPPED_EARLY = "the time or memory limit was reached before this route was proven best"


def refuse_beyond(problem: Problem, most: int, solver: str, instead: str) -> None:
    if len(problem.stops) > most:
        field = f"{problem.kind}.{'visit' if problem.kind == 'tour' else 'stops'}"
        raise LimitError(
            f"{solver} takes at most {most}, not {len(problem.stops)}; {instead}", field=field
        )


def is_symmetric(problem: Problem) -> bool:
    """Whether every leg costs the same both ways, as the ratios of approximations require."""
    ends = problem.start, problem.end
    return problem.view.is_symmetric and all(not end or end.heading is None for end in ends)


def is_undecided(outcome: Outcome) -> bool:
    """Whether a method found neither a route nor a proof that there is none."""
    return outcome.visits is None and not outcome.is_proven


def route_through(problem: Problem, visits: list[tuple[int, int]]) -> Route | None:
    sites = [problem.start, *(problem.stops[stop][candidate] for stop, candidate in visits)]
    sites += [problem.end] if problem.end else []
    budget = problem.budget.without_deadline()
    if problem.clock:
        return problem.clock.route(sites, budget, visits=visits)
    route = problem.view.route(sites, budget)
    if route:
        route.visits = visits
    return route


def to_solution(problem: Problem, outcome: Outcome, unproven: str) -> Solution | NoRoute:
    visits, lower_bound = outcome.visits, outcome.lower_bound
    if visits is None:
        if not math.isinf(lower_bound):
            raise LimitError("no route was found, though one may exist", field=problem.kind)
        return _explain(problem, outcome.missed)
    route = route_through(problem, visits)
    assert route, "the solver's own route does not exist"
    return Solution([route], outcome.is_proven, lower_bound, unproven)


def _name_of(problem: Problem, stop: int) -> str:
    if problem.kind == "tour":
        return f"visit[{stop}]"
    category = problem.request.stops[stop].category
    return f"stops[{stop}]" + (f" ({category})" if category else "")


def _explain(problem: Problem, missed: int | None) -> NoRoute:
    """Name the first stop that no route can make."""
    clock, start, end, budget = problem.clock, problem.start, problem.end, problem.budget
    view = clock or problem.view
    if end and not view.route([start, end], budget):
        return NoRoute()
    if problem.kind == "orienteering":
        return NoRoute("the end lies beyond the budget")
    for index, candidates in enumerate(problem.stops):
        name = _name_of(problem, index)
        if not candidates:
            cause = (
                "matches its `where`" if problem.request.stops[index].where else "is near a road"
            )
            return NoRoute(f"no place for {name} {cause}")
        there = view.matrix(problem.gather([start]), candidates, budget)[0]
        if np.isinf(there).all():
            return NoRoute(f"{name} cannot be reached from the start", (start, candidates[0]))
        if clock and all(math.isinf(clock.leave(index, *at)) for at in enumerate(there.tolist())):
            return NoRoute(f"{name} cannot be made in time, even straight from the start")
        if (
            end
            and not clock
            and np.isinf(there + view.matrix(candidates, problem.gather([end]), budget)[:, 0]).all()
        ):
            return NoRoute(
                f"{name} cannot be left for the end", (candidates[int(there.argmin())], end)
            )
    order = "in this order" if problem.kind == "sequence" else "in any allowed order"
    if missed is not None:
        return NoRoute(
            f"{_name_of(problem, missed)} cannot be made in time with the others {order}"
        )
    return NoRoute(f"each stop can be made alone, but not all of them {order}")
