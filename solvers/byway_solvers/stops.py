"""Routes through kinds of places: sequences, errands and orienteering.

Source: Rice, "Algorithms for Constrained Route Planning in Road Networks", chapters 5 to 7. The
inner loops are in cpp/solvers/stops.
"""

import math
from collections.abc import Sequence

from byway.errors import InvalidQueryError, LimitError
from byway.plugin import NoRoute, Problem, Sites, Solution, Solver
from byway_solvers import _loops
from byway_solvers._loops import Outcome
from byway_solvers.visits import (
    ANY_CLOCK,
    STOPPED_EARLY,
    is_symmetric,
    is_undecided,
    refuse_beyond,
    route_through,
    to_solution,
)

# Up to this many sets of stops, level sweeping takes about a second at worst.
_MAX_DEFAULT_STAGES = 1 << 16
_ORIENTEERING_BEAM = 1 << 13
_USE_LOCAL_SEARCH = "use local-search"


def errands_of(
    problem: Problem, stops: Sequence[Sites] | None = None, *, in_order: bool = False
) -> _loops.Errands:
    prizes, cost_limit = None, 0
    if problem.kind == "orienteering":
        refuse_beyond(problem, _loops.MAX_LESS_STOPS, "orienteering", "give fewer")
        prizes, cost_limit = _prizes(problem), problem.request.budget
    return _loops.Errands(
        problem.view,
        problem.start,
        problem.end,
        stops=problem.stops if stops is None else stops,
        precedence=problem.precedence,
        is_sequence=in_order or problem.kind == "sequence",
        prizes=prizes,
        cost_limit=cost_limit,
    )


def _prizes(problem: Problem) -> list[float]:
    return [stop.prize if stop.HasField("prize") else 1 for stop in problem.request.stops]


def _epsilon(problem: Problem) -> float:
    return getattr(problem.request, "epsilon", 0)


def finish(problem: Problem, outcome: Outcome, unproven: str = STOPPED_EARLY) -> Solution | NoRoute:
    found = to_solution(problem, outcome, unproven)
    if isinstance(found, Solution):
        (route,) = found.routes
        if problem.kind == "orienteering":
            prizes = _prizes(problem)
            found.prize = math.fsum(prizes[stop] for stop, _ in route.visits)
        elif not found.optimal and route.cost <= found.lower_bound * (1 + _epsilon(problem)):
            found.reason = "it is within 1 + epsilon of the best"
    return found


def search_locally(problem: Problem, effort: float) -> Outcome:
    """Where one-way streets defeat the search, an exact method settles whether there is a route."""
    errands = errands_of(problem)
    outcome = errands.local_search(problem.budget, effort)
    if is_undecided(outcome) and len(problem.stops) <= _loops.MAX_LESS_STOPS:
        return errands.less(problem.budget)
    return outcome


def _approximation(
    problem: Problem, visits: list[tuple[int, int]] | None, bound: float, reason: str
) -> Solution | NoRoute:
    """An order that is a dead end proves nothing, so another is looked for."""
    route = None if visits is None else route_through(problem, visits)
    if route:
        return Solution([route], False, bound, reason)
    found = search_locally(problem, effort=0.1)
    outcome = Outcome(found.visits, found.lower_bound, is_proven=False)
    return to_solution(problem, outcome, "its own order has no route")


class Gsp(Solver):
    """Dynamic programming over hierarchy sweeps; for errands, it keeps the order given."""

    kinds = ("sequence", "errands")
    honours = ("epsilon",)

    def suitability(self, problem: Problem) -> float:
        return 5 if problem.kind == "sequence" else 0

    def solve(self, problem: Problem) -> Solution | NoRoute:
        if problem.kind == "errands" and problem.request.epsilon:
            raise InvalidQueryError(
                "gsp keeps the order given, so cannot honour it", field="errands.epsilon"
            )
        outcome = errands_of(problem, in_order=True).gsp(problem.budget, _epsilon(problem))
        if problem.kind == "sequence":
            return finish(problem, outcome)
        reason = "gsp keeps the order given, and has no ratio unless costs are symmetric"
        bound = 0.0
        if is_symmetric(problem) and outcome.is_proven:
            # Theorem 21: no leg is longer than the whole of the best route.
            ratio = len(problem.stops) + 1
            reason, bound = f"it is within {ratio} times the best", outcome.lower_bound / ratio
        return _approximation(problem, outcome.visits, bound, reason)


class ProductDijkstra(Solver):
    """Dijkstra's algorithm on the product of the roads and the stops made."""

    kinds = ("sequence", "errands", "orienteering")
    honours = ("precedence", "epsilon", *ANY_CLOCK)

    def solve(self, problem: Problem) -> Solution | NoRoute:
        if problem.kind != "sequence":
            refuse_beyond(problem, _loops.MAX_PRODUCT_STOPS, "product-dijkstra", _USE_LOCAL_SEARCH)
        errands, budget = errands_of(problem), problem.budget
        if problem.clock:
            return finish(
                problem, errands.timed_product(problem.clock, budget, uses_potentials=False)
            )
        return finish(problem, errands.product_dijkstra(budget, prunes=False))


class Less(Solver):
    """Level sweeping, with the sets of stops in vector lanes."""

    kinds = ("errands", "orienteering")
    honours = ("precedence", "epsilon")
    options = {"prune": True}

    def suitability(self, problem: Problem) -> float:
        count = len(problem.stops)
        if problem.kind == "orienteering":
            return 5
        stages = _loops.count_stages(count, problem.precedence, _MAX_DEFAULT_STAGES + 1)
        shortlist = min(sum(map(len, problem.stops)), 50 * count)
        fits = stages * (8 * shortlist + 64) < problem.budget.memory_bytes
        return 5 if stages <= _MAX_DEFAULT_STAGES and fits else 0

    def solve(self, problem: Problem) -> Solution | NoRoute:
        if problem.kind == "errands":
            refuse_beyond(problem, _loops.MAX_LESS_STOPS, "less", _USE_LOCAL_SEARCH)
        is_default_for_prizes = problem.kind == "orienteering" and not problem.query.solver
        beam = (
            _ORIENTEERING_BEAM * 16 // max(16, len(problem.stops)) if is_default_for_prizes else 0
        )
        try:
            outcome = errands_of(problem).less(
                problem.budget, _epsilon(problem), prunes=problem.options["prune"], beam=beam
            )
        except LimitError as error:
            raise LimitError(
                f"{error}; {_USE_LOCAL_SEARCH}" if problem.kind == "errands" else error
            ) from None
        return finish(problem, outcome)


class Corridor(Solver):
    """A* from both ends, within a corridor around the shortest path."""

    kinds = ("errands",)
    honours = ("precedence", "epsilon")

    def solve(self, problem: Problem) -> Solution | NoRoute:
        refuse_beyond(problem, _loops.MAX_PRODUCT_STOPS, "corridor", _USE_LOCAL_SEARCH)
        return finish(problem, errands_of(problem).corridor(problem.budget, _epsilon(problem)))


class Split(Solver):
    """Solves each of some parts of the stops exactly, and chains them."""

    kinds = ("errands",)
    options = {"parts": 2}

    def solve(self, problem: Problem) -> Solution | NoRoute:
        count = len(problem.stops)
        if problem.options["parts"] < 1:
            raise InvalidQueryError("it must be at least 1", field="options.parts")
        parts = max(1, min(problem.options["parts"], count))
        refuse_beyond(problem, parts * _loops.MAX_LESS_STOPS, "split", "ask for more parts")
        if 64 << -(-count // parts) > problem.budget.memory_bytes:
            raise LimitError(
                "each part has too many stops for the memory; ask for more", field="options.parts"
            )
        visits: list[tuple[int, int]] = []
        bound, is_exact = 0.0, True
        for part in range(parts):
            first, last = part * count // parts, (part + 1) * count // parts
            budget = problem.budget.share(1 / (parts - part))
            found = errands_of(problem, problem.stops[first:last]).less(budget)
            if found.visits is None:
                return _approximation(problem, None, 0, "")
            visits += [(first + stop, candidate) for stop, candidate in found.visits]
            bound, is_exact = max(bound, found.lower_bound), is_exact and found.is_proven
        if is_symmetric(problem) and is_exact:
            return _approximation(
                problem, visits, bound, f"it is within {2 * parts - 1} times the best"
            )
        # Where turns are restricted, a route with fewer stops can cost more.
        return _approximation(problem, visits, 0, "split has no ratio unless costs are symmetric")
