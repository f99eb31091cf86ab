"""Stops under a clock: with durations, windows and opening hours, through traffic.

The inner loops are in cpp/solvers/windows.
"""

import contextlib
import math

from byway.errors import InvalidQueryError, LimitError, TimeLimitError
from byway.plugin import Clock, NoRoute, Problem, Solution, Solver
from byway_solvers import _loops
from byway_solvers.stops import errands_of, finish
from byway_solvers.visits import ANY_CLOCK, is_undecided, refuse_beyond

# Each takes a few seconds at worst.
_MAX_DEFAULT_PRODUCT_STOPS = 7
_MAX_DEFAULT_WORK = 1.2e7
_FEW_PRICED_STOPS = 4
_FEW_CANDIDATES = 64
_QUICK_STOPS, _FEW_STOPS = 13, 20
_MAX_PROVEN_STOPS = 64  # by timed-orders


class _Timed(Solver):
    kinds = ("sequence", "errands", "orienteering", "tour")
    honours = ("precedence", "epsilon", *ANY_CLOCK)


def _clock(problem: Problem) -> Clock:
    if not problem.clock:
        raise InvalidQueryError(f"missing; {problem.query.solver} needs it", field="depart_at")
    return problem.clock


class TimedProduct(_Timed):
    """A* on the product of the roads and the stops made, for few stops of many places."""

    def suitability(self, problem: Problem) -> float:
        if not problem.clock:
            return -1
        count = len(problem.stops)
        if problem.clock.is_priced:
            return 7 if count <= _FEW_PRICED_STOPS else 0
        if problem.kind == "sequence" and count > _MAX_PROVEN_STOPS:
            return 7
        has_many = sum(map(len, problem.stops)) > max(_FEW_CANDIDATES, count)
        is_small = problem.kind == "sequence" or count <= _MAX_DEFAULT_PRODUCT_STOPS
        return 7 if has_many and is_small else 0

    def solve(self, problem: Problem) -> Solution | NoRoute:
        if problem.kind != "sequence":
            refuse_beyond(problem, _loops.MAX_PRODUCT_STOPS, "timed-product", "use timed-orders")
        errands, clock, budget = errands_of(problem), _clock(problem), problem.budget
        try:
            outcome = errands.timed_product(clock, budget.share(0.8), uses_potentials=True)
        except (TimeLimitError, LimitError):
            outcome = errands.timed_orders(clock, budget, effort=0.3, max_work=1)
        return finish(problem, outcome)


class TimedOrders(_Timed):
    """Annealing, and then dynamic programming over the sets of stops, pruned by their windows."""

    def suitability(self, problem: Problem) -> float:
        return 6 if problem.clock else -1

    def solve(self, problem: Problem) -> Solution | NoRoute:
        errands, clock, budget = errands_of(problem), _clock(problem), problem.budget
        count = len(problem.stops)
        max_work = (
            math.inf
            if problem.query.solver
            else _MAX_DEFAULT_WORK * (1 + 4 * (count <= _FEW_STOPS))
        )
        # Annealing matters least where the dynamic programme is quick, which is for few stops.
        effort = 0.2 if count <= _QUICK_STOPS else 4 if count <= _MAX_PROVEN_STOPS else 1
        outcome = errands.timed_orders(clock, budget, effort, max_work)
        # It tries only the likeliest places of a stop, so it can miss the only route.
        if is_undecided(outcome) and count <= _loops.MAX_PRODUCT_STOPS:
            outcome = errands.timed_product(clock, budget, uses_potentials=True)
        most = _MAX_PROVEN_STOPS if problem.kind == "sequence" else _MAX_DEFAULT_PRODUCT_STOPS
        if clock.is_priced and not outcome.is_proven and count <= most:
            with contextlib.suppress(TimeLimitError, LimitError):
                exact = errands.timed_product(clock, budget, uses_potentials=True)
                outcome = exact if exact.is_proven else outcome
        return finish(problem, outcome, "there are too many orders, or places, to try them all")
