"""Routes through every one of some places.

Source: Yajun Yang et al., "Finding the Shortest Path with Vertex Constraint over Large Graphs".
The inner loops are in cpp/solvers/tours.
"""

from collections.abc import Callable

from byway.errors import InvalidQueryError, LimitError, TimeLimitError
from byway.plugin import NoRoute, Problem, Solution, Solver
from byway_solvers import _loops, stops
from byway_solvers._loops import Outcome
from byway_solvers.visits import (
    ANY_CLOCK,
    STOPPED_EARLY,
    is_symmetric,
    is_undecided,
    refuse_beyond,
    to_solution,
)

# Beyond this, the exact method takes over a tenth of a second.
_MAX_DEFAULT_EXACT_STOPS = 19
_BYTES_FOR_A_SET = 192


def _solve(
    problem: Problem, method: Callable[[_loops.Tour], Outcome], unproven: str
) -> Solution | NoRoute:
    tour = _loops.Tour(
        problem.view, problem.start, problem.end, problem.stops, problem.precedence, problem.budget
    )
    if gap := tour.find_gap(problem.budget):
        return _explain(problem, *gap)
    outcome = method(tour)
    # Where turns are restricted, a heuristic can miss the one order that works.
    if is_undecided(outcome) and len(problem.stops) <= _loops.MAX_HELD_KARP_STOPS:
        outcome = tour.held_karp(problem.budget)
    return to_solution(problem, outcome, unproven)


def _solve_exactly(
    problem: Problem, method: Callable[[_loops.Tour], Outcome]
) -> Solution | NoRoute:
    def with_fallback(tour: _loops.Tour) -> Outcome:
        try:
            return method(tour)
        except (TimeLimitError, LimitError):
            return tour.local_search(problem.budget.without_deadline(), effort=0.2)

    return _solve(problem, with_fallback, STOPPED_EARLY)


def _explain(problem: Problem, first: int, second: int, is_mutual: bool) -> NoRoute:
    sites = [*(stop[0] for stop in problem.stops), problem.start, problem.end or problem.start]
    names = [*(f"visit[{index}]" for index in range(len(problem.stops))), "the start", "the end"]
    back = ", nor back" if is_mutual else ""
    return NoRoute(
        f"there is no route from {names[first]} to {names[second]}{back}",
        (sites[first], sites[second]),
    )


class HeldKarp(Solver):
    """Dynamic programming over the sets of stops."""

    kinds = ("tour",)
    honours = ("precedence",)

    def suitability(self, problem: Problem) -> float:
        count = len(problem.stops)
        if count > _MAX_DEFAULT_EXACT_STOPS:
            return 0
        return 5 if _BYTES_FOR_A_SET << count < problem.budget.memory_bytes else 0

    def solve(self, problem: Problem) -> Solution | NoRoute:
        refuse_beyond(problem, _loops.MAX_HELD_KARP_STOPS, "held-karp", "use local-search")
        return _solve_exactly(problem, lambda tour: tour.held_karp(problem.budget))


class PermutationExpanding(Solver):
    """A best-first search over partial orders."""

    kinds = ("tour",)
    honours = ("precedence",)
    options = {"cache": True, "filter": True, "bound": True}

    def solve(self, problem: Problem) -> Solution | NoRoute:
        instead = "use held-karp or local-search"
        refuse_beyond(problem, _loops.MAX_EXPANDED_STOPS, "permutation-expanding", instead)
        return _solve_exactly(
            problem, lambda tour: tour.expand_permutations(problem.budget, **problem.options)
        )


class ApproximatePath(Solver):
    """The order of a minimum spanning tree."""

    kinds = ("tour",)

    def solve(self, problem: Problem) -> Solution | NoRoute:
        ratio = "it is within 3 times the best"
        unproven = ratio if is_symmetric(problem) else "it has no ratio unless costs are symmetric"
        return _solve(problem, lambda tour: tour.spanning_tree(problem.budget), unproven)


class LocalSearch(Solver):
    """Iterated local search, for more stops than an exact method can take."""

    kinds = ("errands", "tour")
    honours = ("precedence", "epsilon", *ANY_CLOCK)
    options = {"effort": 1.0}

    def suitability(self, problem: Problem) -> float:
        return 2

    def solve(self, problem: Problem) -> Solution | NoRoute:
        effort = problem.options["effort"]
        if not 0 <= effort <= 1e6:
            raise InvalidQueryError("it must be from 0 to 1,000,000", field="options.effort")
        unproven = "local search gives no guarantee beyond its lower bound"
        # As the default it answers anyway, since no method that honours epsilon would finish.
        if problem.kind == "errands" and problem.request.epsilon and problem.query.solver:
            raise InvalidQueryError("local-search cannot honour it", field="errands.epsilon")
        if clock := problem.clock:
            outcome = stops.errands_of(problem).timed_orders(clock, problem.budget, effort, 1)
            return to_solution(problem, outcome, unproven)
        if problem.kind == "tour":
            return _solve(problem, lambda tour: tour.local_search(problem.budget, effort), unproven)
        return to_solution(problem, stops.search_locally(problem, effort), unproven)
