"""Several routes that differ from one another.

Source: Chondrogiannis, Bouros, Gamper, Leser and Blumenthal, "Finding k-Dissimilar Paths with
Minimum Collective Length". The inner loops are in cpp/alternatives.
"""

import math
from typing import ClassVar

from byway.plugin import NoRoute, Problem, Solution, Solver
from byway_solvers import _loops


class _Alternatives(Solver):
    kinds = ("alternatives",)
    honours = ("max_stretch",)
    method: ClassVar[int]
    """As in AlternativesMethod."""

    def solve(self, problem: Problem) -> Solution | NoRoute:
        assert problem.end
        request = problem.request
        k = request.k or 3
        routes, similarities, is_optimal, is_exhausted, was_stopped = _loops.alternatives(
            problem.view,
            problem.start,
            problem.end,
            self.method,
            k,
            request.theta or 0.5,
            max(0, request.similarity - 1),
            request.max_stretch or math.inf,
            problem.budget,
        )
        if not routes:
            return NoRoute()
        reason = "a set of less collective length may exist"
        if was_stopped:
            reason = "the time or memory limit was reached; this is the best set so far"
        elif len(routes) < k and not is_exhausted:
            reason = "more routes may exist"
        # Some other set can hold a shorter route than this one does.
        shortest = problem.view.route(
            [problem.start, problem.end], problem.budget.without_deadline()
        )
        bound = shortest.cost if shortest else 0
        return Solution(
            routes, is_optimal, bound, reason, similarities=similarities, exhausted=is_exhausted
        )


class KspDml(_Alternatives):
    """The least collective length over all simple paths; exact, and it can run very long."""

    method = 0


class SsvpDml(_Alternatives):
    """The least collective length over simple single-via paths."""

    method = 1


class KspGreedy(_Alternatives):
    """Each next path the shortest that differs enough; at theta 1, the k shortest paths."""

    method = 2


class SsvpGreedy(_Alternatives):
    """Each next path the shortest simple single-via path that differs enough."""

    method = 3


class Plateaus(_Alternatives):
    """Natural routes by way of main roads, with penalties as a fall-back; fast."""

    method = 4

    def suitability(self, problem: Problem) -> float:
        return 5
