"""Map matching. The inner loop is in cpp/solvers/matching."""

from byway.plugin import Matched, NoRoute, Problem, Solver
from byway_solvers import _loops

_USUAL_ACCURACY_METRES = 10


class HiddenMarkov(Solver):
    """A hidden Markov model, after Newson and Krumm."""

    kinds = ("match",)
    honours = ("leg_per_fix",)

    def suitability(self, problem: Problem) -> float:
        return 5

    def solve(self, problem: Problem) -> Matched | NoRoute:
        request, units = problem.request, problem.graph.units
        found = _loops.match(
            problem.view,
            request.points.lats,
            request.points.lons,
            request.times_seconds,
            request.accuracy_meters or _USUAL_ACCURACY_METRES,
            units.index("m") if "m" in units else None,
            request.leg_per_fix,
            problem.budget,
        )
        if not found["routes"]:
            return NoRoute("no two fixes lie near roads that join them")
        return Matched(
            **found, optimal=False, reason="a match is the likeliest route that was found"
        )
