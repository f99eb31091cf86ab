"""Fleets, by PyVRP (Wouda, Lan and Kool, "PyVRP: a high-performance VRP solver package").

PyVRP searches on fixed matrices, in whole numbers. `legs` estimates those matrices under the clock,
`model` states the problem in PyVRP's terms, and `rounds` holds each plan against the exact times.
"""

import importlib.util
import math

from byway.errors import InvalidQueryError, UnsupportedError
from byway.plugin import Plan, Problem, Solver

# A caller who names a time limit, and no effort, wants that time used.
_EFFORT_WITH_A_LIMIT = 20


class PyVrp(Solver):
    """Iterated local search by PyVRP, on Byway's matrices; it needs the extra byway[fleet]."""

    kinds = ("fleet",)
    honours = ("depart_at", "priced_clock")
    options = {"seed": 0, "effort": 1.0}

    def suitability(self, problem: Problem) -> float:
        return 5 if importlib.util.find_spec("pyvrp") else -1

    def solve(self, problem: Problem) -> Plan:
        if not importlib.util.find_spec("pyvrp"):
            raise UnsupportedError("planning a fleet needs PyVRP; install the extra byway[fleet]")
        from byway_solvers.fleet.rounds import Rounds

        seed, effort = problem.options["seed"], problem.options["effort"]
        if not 0 <= seed < 2**32:
            raise InvalidQueryError(f"it is not from 0 to {2**32 - 1}", field="options.seed")
        if not 0 <= effort < math.inf:
            raise InvalidQueryError(f"{effort:g} is not 0 or more", field="options.effort")
        if problem.query.time_limit_seconds and "effort" not in problem.query.options:
            effort = _EFFORT_WITH_A_LIMIT
        return Rounds(problem, seed, effort).run()
