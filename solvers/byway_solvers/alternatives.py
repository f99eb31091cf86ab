"""Several routes that differ from one another.

Source: Chondrogiannis, Bouros, Gamper, Leser and Blumenthal, "Finding k-Dissimilar Paths with
Minimum Collective Length". The inner loops are in cpp/solvers/alternatives.
"""

import math
from typing import ClassVar

from byway.plugin import NoRoute, Problem, Solution, Solver
from byway.v1.query_pb2 import SIMILARITY_JACCARD, Similarity
from byway_solvers import _loops
from byway_solvers._loops import AlternativesMethod as Method
from byway_solvers.visits import ANY_CLOCK


class _Alternatives(Solver):
    kinds = ("alternatives",)
    honours: ClassVar[tuple[str, ...]] = ("max_stretch",)
    method: ClassVar[Method]

    def solve(self, problem: Problem) -> Solution | NoRoute:
        assert problem.end
        request = problem.request
        k = request.k or 3
        measure = Similarity.Name(request.similarity or SIMILARITY_JACCARD)
        found = _loops.alternatives(
            problem.view,
            problem.clock,
            problem.start,
            problem.end,
            method=self.method,
            k=k,
            theta=request.theta or 0.5,
            similarity=_loops.Similarity[measure.removeprefix("SIMILARITY_")],
            max_stretch=request.max_stretch or math.inf,
            budget=problem.budget,
        )
        routes = found.routes
        if not routes:
            return NoRoute()
        reason = "a set of less collective length may exist"
        if found.was_stopped:
            reason = "the time or memory limit was reached; this is the best set so far"
            if found.collective_bound:
                reason += f"; no {k} routes cost less than {found.collective_bound:.15g} together"
        elif len(routes) < k and not found.is_exhausted:
            reason = "more routes may exist"
        # Some other set can hold a shorter route than this one does.
        ends, budget = [problem.start, problem.end], problem.budget.without_deadline()
        shortest = routes[0] if problem.clock else problem.view.route(ends, budget)
        bound = shortest.cost if shortest else 0
        return Solution(
            routes,
            found.is_optimal,
            bound,
            reason,
            similarities=found.similarities,
            exhausted=found.is_exhausted,
        )


class KspDml(_Alternatives):
    """The least collective length over all simple paths; exact, and it can run very long."""

    method = Method.KSP_DML


class SsvpDml(_Alternatives):
    """The least collective length over simple single-via paths."""

    method = Method.SSVP_DML


class KspGreedy(_Alternatives):
    """Each next path the shortest that differs enough; at theta 1, the k shortest paths."""

    method = Method.KSP_GREEDY


class SsvpGreedy(_Alternatives):
    """Each next path the shortest simple single-via path that differs enough."""

    method = Method.SSVP_GREEDY


class Plateaus(_Alternatives):
    """Natural routes by way of main roads, with penalties as a fall-back; fast."""

    honours = ("max_stretch", *ANY_CLOCK)
    method = Method.PLATEAUS

    def suitability(self, problem: Problem) -> float:
        return 5
