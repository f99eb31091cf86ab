"""Several costs at once: the lowest score, within budgets, and the whole trade-off.

Source: Yang, Zhang, Gao, Hu and Wang, "An Efficient Index Method for the Optimal Route Query over
Multi-Cost Networks". The inner loops are in cpp/solvers/multicost.
"""

import math
from collections.abc import Sequence

from byway.errors import InvalidQueryError, LimitError
from byway.plugin import NoRoute, Problem, Solution, Solver
from byway_solvers import _loops
from byway_solvers.score.analysis import check_monotone
from byway_solvers.score.parser import parse

_STOPPED_EARLY = "the time or memory limit was reached before the search was done"


def _require_few(problem: Problem, costs: Sequence[int]) -> None:
    if len(costs) > _loops.MAX_COSTS:
        raise LimitError(
            f"{len(costs)} costs is past the limit of {_loops.MAX_COSTS}", field=problem.kind
        )


def _lowest_score(problem: Problem, *, uses_partition: bool) -> Solution | NoRoute:
    assert problem.end
    names, budgets = problem.graph.costs, problem.request.budgets
    steps = parse(problem.request.score, names)
    curvature = _loops.Curvature[check_monotone(steps)]
    used = {int(step.operand) for step in steps if step.operation == "cost"}
    costs = sorted(used | set(map(names.index, budgets))) or [0]
    _require_few(problem, costs)
    program = [
        (_loops.Operation[operation], costs.index(int(operand)) if operation == "cost" else operand)
        for operation, _, operand in steps
    ]
    limits = [budgets.get(names[cost], math.inf) for cost in costs]
    route, lower_bound, overflows = _loops.lowest_score(
        problem.view,
        problem.start,
        problem.end,
        costs=costs,
        program=program,
        curvature=curvature,
        cost_limits=limits,
        uses_partition=uses_partition,
        budget=problem.budget,
    )
    if not route:
        has_route = problem.view.route([problem.start, problem.end], problem.budget)
        return NoRoute("no route keeps within the budgets") if has_route else NoRoute()
    if overflows:
        raise InvalidQueryError(
            "it overflows on the best route; scale the costs down", field="multi_cost.score"
        )
    return Solution([route], lower_bound == route.score, lower_bound, _STOPPED_EARLY)


def _pareto(problem: Problem) -> Solution | NoRoute:
    assert problem.end
    names, epsilon = problem.graph.costs, problem.request.epsilon
    costs = [names.index(name) for name in problem.request.costs or names]
    _require_few(problem, costs)
    view, budget = problem.view, problem.budget
    routes, is_whole = _loops.pareto(view, problem.start, problem.end, costs, epsilon, budget)
    if not routes:
        return NoRoute()
    if is_whole and not epsilon:
        return Solution(routes)
    cheapest = view.route([problem.start, problem.end], budget.without_deadline())
    reason = "the routes cover the front within 1 + epsilon" if is_whole else _STOPPED_EARLY
    return Solution(routes, False, cheapest.cost if cheapest else 0, reason)


class LabelSearch(Solver):
    """Best-first labels, bounded by each cost and by weighted sums of them."""

    kinds = ("multi_cost", "pareto")
    honours = ("budgets", "epsilon")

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
                "partition-index cannot follow live costs; take label-search, or set ignore_live",
                field="solver",
            )
        return _lowest_score(problem, uses_partition=True)
