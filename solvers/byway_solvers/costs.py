"""Several costs at once: the lowest score, within budgets, and the whole trade-off.

Source: Yang, Zhang, Gao, Hu and Wang, "An Efficient Index Method for the Optimal Route Query over
Multi-Cost Networks". The inner loops are in cpp/solvers/multicost.
"""

import itertools
import math
from collections.abc import Iterator

from byway.errors import InvalidQueryError, LimitError
from byway.plugin import NoRoute, Problem, Route, Solution, Solver
from byway_solvers import _loops
from byway_solvers.score.analysis import check_monotone
from byway_solvers.score.parser import parse

_STOPPED_EARLY = "the time or memory limit was reached before the search was done"


def _terms(problem: Problem, name: str) -> list[int]:
    """The criteria whose sum stands for a cost, in a score or a front."""
    names = problem.graph.costs
    if not problem.query.preferences or name != (problem.query.cost or names[0]):
        return [names.index(name)]
    if problem.clock and name == "time":
        return [names.index(name), _loops.SURCHARGE]
    return [_loops.WEIGHTED]


def _attempts(problem: Problem, given: list[int]) -> Iterator[list[int]]:
    """Under a clock, time joins the criteria only if a route found without it cannot be driven."""
    for is_last in (False, True):
        criteria = given + ([problem.graph.costs.index("time")] if is_last else [])
        if len(criteria) > _loops.MAX_COSTS:
            cause = f"{len(criteria)} costs is past the limit of {_loops.MAX_COSTS}"
            raise LimitError(cause, field=problem.kind)
        yield criteria


def _can_be_driven(route: Route) -> bool:
    return route.totals.get("time", 0) < math.inf


def _lowest_score(problem: Problem, *, uses_partition: bool) -> Solution | NoRoute:
    assert problem.end
    names, ends = problem.graph.costs, (problem.start, problem.end)
    limits = {names.index(name): most for name, most in problem.request.budgets.items()}
    steps = parse(problem.request.score, names)
    curvature = _loops.Curvature[check_monotone(steps)]
    terms = {
        s.operand: _terms(problem, names[int(s.operand)]) for s in steps if s.operation == "cost"
    }
    used = sorted({*itertools.chain(limits, *terms.values())}) or [0]
    program: list[tuple[_loops.Operation, float]] = []
    for operation, _, operand in steps:
        operands = [*map(used.index, terms[operand])] if operation == "cost" else [operand]
        program += [(_loops.Operation[operation], each) for each in operands]
        program += [(_loops.Operation["+"], 0)] * (len(operands) - 1)
    for criteria in _attempts(problem, used):
        most = [limits.get(cost, math.inf) for cost in criteria]
        route, lower_bound, overflows = _loops.lowest_score(
            problem.view,
            problem.clock,
            *ends,
            costs=criteria,
            program=program,
            curvature=curvature,
            cost_limits=most,
            uses_partition=uses_partition,
            budget=problem.budget,
        )
        if not route or _can_be_driven(route):
            break
    if not route:
        has_route = (problem.clock or problem.view).route(ends, problem.budget)
        return NoRoute("no route keeps within the budgets") if has_route else NoRoute()
    if overflows:
        raise InvalidQueryError(
            "it overflows on the best route; scale the costs down", field="multi_cost.score"
        )
    return Solution([route], lower_bound == route.score, lower_bound, _STOPPED_EARLY)


def _pareto(problem: Problem) -> Solution | NoRoute:
    assert problem.end
    ends, epsilon, budget = (problem.start, problem.end), problem.request.epsilon, problem.budget
    terms = [
        _terms(problem, name) for name in problem.request.costs or problem.graph.usual_trade_offs
    ]
    used = [first for first, *_ in terms] + [other for _, *rest in terms for other in rest]
    for criteria in _attempts(problem, used):
        routes, is_whole = _loops.pareto(
            problem.view, problem.clock, *ends, criteria, len(terms), epsilon, budget
        )
        if all(map(_can_be_driven, routes if problem.clock else ())):
            break
    if not routes:
        return NoRoute()
    if is_whole and not epsilon:
        return Solution(routes)
    cheapest = (problem.clock or problem.view).route(ends, budget.without_deadline())
    reason = "the routes cover the front within 1 + epsilon" if is_whole else _STOPPED_EARLY
    return Solution(routes, False, cheapest.cost if cheapest else 0, reason)


class LabelSearch(Solver):
    """Best-first labels, bounded by each cost and by weighted sums of them."""

    kinds = ("multi_cost", "pareto")
    honours = ("budgets", "epsilon", "preferences", "depart_at", "priced_clock")

    def suitability(self, problem: Problem) -> float:
        return 5

    def solve(self, problem: Problem) -> Solution | NoRoute:
        if problem.kind == "pareto":
            return _pareto(problem)
        return _lowest_score(problem, uses_partition=False)


class PartitionIndex(Solver):
    """Branch and bound over the skylines of cells; needs `--index partition`."""

    kinds = ("multi_cost",)
    honours = ("budgets",)

    def suitability(self, problem: Problem) -> float:
        return 6 if _loops.has_partition_index(problem.view) and not problem.view.is_live else 0

    def solve(self, problem: Problem) -> Solution | NoRoute:
        if not _loops.has_partition_index(problem.view):
            raise InvalidQueryError(
                "partition-index needs a graph built with --index partition", field="solver"
            )
        if problem.view.is_live:
            raise InvalidQueryError(
                "partition-index cannot follow live costs or a speed; "
                "take label-search, or set ignore_live",
                field="solver",
            )
        return _lowest_score(problem, uses_partition=True)
