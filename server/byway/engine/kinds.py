"""For each kind of query: checks its fields, and finds its places."""

import graphlib
import math
from collections.abc import Callable

from byway.errors import InvalidQueryError, unknown
from byway.limits import Limits
from byway.plugin import Problem
from byway.v1.query_pb2 import Similarity


def require_amount(value: float, field: str, *, may_be_infinite: bool = False) -> None:
    if value < 0:
        raise InvalidQueryError(f"{field}: {value:g} is negative")
    if math.isnan(value) or (math.isinf(value) and not may_be_infinite):
        raise InvalidQueryError(f"{field}: {value:g} is not a finite number")


def _read_ends(problem: Problem, *, may_be_open: bool = False) -> None:
    request, kind = problem.request, problem.kind
    problem.start = problem.site(request.start, f"{kind}.start")
    if not may_be_open or request.HasField("end"):
        problem.end = problem.site(request.end, f"{kind}.end")


def _read_route(problem: Problem, limits: Limits) -> None:
    _read_ends(problem)
    if via := problem.request.via:
        limits.require("max_stops", len(via), "route.via", "places")
        problem.via = [problem.site(place, f"route.via[{i}]") for i, place in enumerate(via)]


def _read_table(problem: Problem, limits: Limits) -> None:
    request, kind = problem.request, problem.kind
    for field in ("starts", "ends"):
        if not request.HasField(field):
            raise InvalidQueryError(f"{kind}.{field}: missing")
    rows, columns = (
        len(places.nodes or places.names or places.lats)
        for places in (request.starts, request.ends)
    )
    if kind == "pairs" and rows != columns:
        raise InvalidQueryError(f"pairs.ends: there are {columns} ends for {rows} starts")
    limits.require("max_table_cells", rows if kind == "pairs" else rows * columns, kind, "cells")
    problem.starts = problem.sites(request.starts, f"{kind}.starts")
    problem.ends = problem.sites(request.ends, f"{kind}.ends")


def _read_precedence(problem: Problem) -> None:
    field, count = f"{problem.kind}.precedence", len(problem.stops)
    order: graphlib.TopologicalSorter[int] = graphlib.TopologicalSorter()
    rules = []
    for index, rule in enumerate(problem.request.precedence):
        if (last := max(rule.before, rule.after)) >= count:
            raise InvalidQueryError(f"{field}[{index}]: there is no stop {last} among {count}")
        order.add(rule.after, rule.before)
        rules.append((rule.before, rule.after))
    try:
        order.prepare()
    except graphlib.CycleError as error:
        cycle = " before ".join(map(str, error.args[1][:50]))
        raise InvalidQueryError(f"{field}: it has a cycle: {cycle}") from None
    problem.precedence = rules


def _read_stops(problem: Problem, limits: Limits) -> None:
    request, kind = problem.request, problem.kind
    limits.require("max_stops", len(request.stops), f"{kind}.stops", "stops")
    if kind != "orienteering":
        require_amount(request.epsilon, f"{kind}.epsilon")
    elif request.HasField("budget"):
        require_amount(request.budget, "orienteering.budget", may_be_infinite=True)
    else:
        raise InvalidQueryError("orienteering.budget: missing")
    _read_ends(problem, may_be_open=True)
    problem.stops = stops = []
    for index, stop in enumerate(request.stops):
        field = f"{kind}.stops[{index}]"
        if stop.HasField("prize"):
            if kind != "orienteering":
                raise InvalidQueryError(f"{field}.prize: only orienteering has prizes")
            require_amount(stop.prize, f"{field}.prize")
            if stop.prize > 1e15:
                raise InvalidQueryError(f"{field}.prize: {stop.prize:g} is above 1e15")
        problem.budget.check()
        stops.append(problem.candidates(stop, field))
    if kind == "errands" and request.precedence:
        _read_precedence(problem)


def _read_tour(problem: Problem, limits: Limits) -> None:
    places = problem.request.visit
    count = len(places.nodes or places.names or places.lats)
    limits.require("max_stops", count, "tour.visit", "places")
    _read_ends(problem, may_be_open=True)
    visit = problem.sites(places, "tour.visit")
    problem.stops = [visit[index : index + 1] for index in range(len(visit))]
    if problem.request.precedence:
        _read_precedence(problem)


def _read_multi_cost(problem: Problem, limits: Limits) -> None:
    request = problem.request
    if not request.score.strip():
        raise InvalidQueryError("multi_cost.score: missing")
    limits.require("max_score_length", len(request.score), "multi_cost.score", "characters")
    for name, most in request.budgets.items():
        if name not in problem.graph.costs:
            raise unknown("multi_cost.budgets", "cost", name, problem.graph.costs)
        require_amount(most, f"multi_cost.budgets.{name}", may_be_infinite=True)
    _read_ends(problem)


def _read_pareto(problem: Problem, limits: Limits) -> None:
    request = problem.request
    for index, name in enumerate(request.costs):
        if name not in problem.graph.costs:
            raise unknown("pareto.costs", "cost", name, problem.graph.costs)
        if name in request.costs[:index]:
            raise InvalidQueryError(f"pareto.costs: {name} is listed twice")
    require_amount(request.epsilon, "pareto.epsilon")
    _read_ends(problem)


def _read_alternatives(problem: Problem, limits: Limits) -> None:
    request = problem.request
    if request.HasField("k") and request.k == 0:
        raise InvalidQueryError("alternatives.k: it must be at least 1")
    limits.require("max_k", request.k, "alternatives.k", "routes")
    if request.HasField("theta") and not 0 < request.theta <= 1:
        raise InvalidQueryError(f"alternatives.theta: {request.theta:g} is not in (0, 1]")
    if request.similarity not in Similarity.values():
        raise unknown(
            "alternatives.similarity", "value", str(request.similarity), Similarity.keys()
        )
    if request.HasField("max_stretch") and not request.max_stretch >= 1:
        raise InvalidQueryError(f"alternatives.max_stretch: {request.max_stretch:g} is below 1")
    _read_ends(problem)


# With each reader, the fields that a solver must declare in `honours`.
KINDS: dict[str, tuple[Callable[[Problem, Limits], None], tuple[str, ...]]] = {
    "route": (_read_route, ("via",)),
    "pairs": (_read_table, ()),
    "matrix": (_read_table, ()),
    "sequence": (_read_stops, ("epsilon",)),
    "errands": (_read_stops, ("precedence", "epsilon")),
    "orienteering": (_read_stops, ()),
    "tour": (_read_tour, ("precedence",)),
    "multi_cost": (_read_multi_cost, ("budgets",)),
    "pareto": (_read_pareto, ("epsilon",)),
    "alternatives": (_read_alternatives, ("max_stretch",)),
}
