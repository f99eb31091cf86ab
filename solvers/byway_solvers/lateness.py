"""Why the windows and opening hours of some stops cannot all be kept."""

import math

import numpy as np
from numpy.typing import NDArray

from byway.plugin import Clock, Problem, Sites
from byway_solvers import _loops

_MAX_FOLLOWED = 64  # candidates of one stop of a sequence, each of which takes a search


def name_of(problem: Problem, stop: int, *, with_place: bool = False) -> str:
    """As the query has it."""
    if problem.kind == "tour":
        field, name, places, index = "visit", "", problem.request.visit, stop
    else:
        given = problem.request.stops[stop]
        field, name, places, index = "stops", given.category, given.places, 0
    name = name or places.category
    if with_place and not name and len(problem.stops[stop]) == 1:
        ids = places.nodes or places.names or places.stops or places.addresses
        name = (
            f"{'node ' * bool(places.nodes or places.names)}{ids[index]}"
            if ids
            else f"{places.lats[index]}, {places.lons[index]}"
        )
    return f"{field}[{stop}]" + (f" ({name})" if name else "")


def why_late(problem: Problem, clock: Clock) -> str:
    """Of a stop that fails alone, or in a sequence after those before it. Empty if none does."""
    is_backward = bool(problem.query.arrive_by)
    origin = problem.end if is_backward else problem.start
    order = range(len(problem.stops))[:: -1 if is_backward else 1]

    def arrivals(sites: Sites, after: float, stop: int) -> NDArray[np.float64]:
        sides = sites, problem.stops[stop]
        table = clock.matrix(
            sides[is_backward], sides[not is_backward], problem.budget, after=after
        )
        return table.ravel() + after

    def alone(stop: int) -> NDArray[np.float64]:
        if origin is None:
            return np.zeros(len(problem.stops[stop]))
        return arrivals(problem.gather([origin]), 0, stop)

    for stop in order:
        if cause := _cause(problem, clock, stop, alone(stop)):
            return f"{name_of(problem, stop, with_place=True)} cannot be made in time: {cause}"
    reached = np.empty(0)
    for before, stop in zip((None, *order), order, strict=False):
        if problem.kind != "sequence" or len(reached) > _MAX_FOLLOWED:
            break
        if before is None:
            reached = alone(stop)
            continue
        sites = problem.stops[before]
        left = [clock.leave(before, *at) for at in enumerate(reached.tolist())]
        rows = [arrivals(sites[i : i + 1], at, stop) for i, at in enumerate(left) if at < math.inf]
        reached = np.min([np.full(len(problem.stops[stop]), np.inf), *rows], axis=0)
        if cause := _cause(problem, clock, stop, reached):
            others = f"with the stops {'after' if is_backward else 'before'} it"
            name = name_of(problem, stop, with_place=True)
            return f"{name} cannot be made in time {others}: {cause}"
    return ""


def _cause(problem: Problem, clock: Clock, stop: int, reached: NDArray[np.float64]) -> str:
    """Empty if the stop can be made, or if it cannot be reached at all."""
    first = int(reached.argmin())
    if math.isinf(reached[first]) or any(
        clock.leave(stop, *at) < math.inf for at in enumerate(reached.tolist())
    ):
        return ""
    moment = _loops.time_of_day(clock, reached[first])
    if problem.query.arrive_by:
        when, window = f"it must be left by {moment}", "too early for its window"
    else:
        when, window = f"the earliest arrival is {moment}", "after its window"
    if math.isinf(_loops.leave_at_any_hour(clock, stop, first, reached[first])):
        return f"{when}, {window}"
    return f"{when}, and its opening hours keep it shut at all the times that are left"
