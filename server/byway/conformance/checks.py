"""For each kind of query: whether an answer is valid, and as good as it claims."""

import itertools
import math
from collections.abc import Callable, Sequence

from byway.conformance.oracles import Oracle, Walk
from byway.conformance.samples import Json
from byway.v1.answer_pb2 import STATUS_NO_ROUTE, STATUS_OPTIMAL, Answer, Route

_FUNCTIONS = {"max": max, "min": min, "sqrt": math.sqrt, "exp": math.exp}


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise AssertionError(otherwise)


def _is_close(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=1e-9, abs_tol=1e-9)


def _walk(oracle: Oracle, request: Json, route: Route) -> Walk:
    nodes, edges = tuple(route.nodes), tuple(route.edges)
    require(len(nodes) == len(edges) + 1, "a route has one node more than edges")
    require(nodes[0] == request["start"]["node"], "the route does not begin at the start")
    require(nodes[-1] == request.get("end", {}).get("node", nodes[-1]), "the route misses the end")
    for step in zip(edges, nodes, nodes[1:], strict=False):
        require(step in oracle.steps, f"edge {step[0]} is restricted, or does not join {step[1:]}")
    require(dict(route.totals) == oracle.totals(edges), "the totals are not those of the edges")
    return Walk(nodes, edges)


def _has_route(answer: Answer, exists: bool) -> bool:
    require((answer.status != STATUS_NO_ROUTE) == exists, f"a route exists: {exists}")
    require(bool(answer.routes) == exists, "the routes do not match the status")
    return exists


def _check_value(answer: Answer, got: float, best: float, epsilon: float = 0) -> None:
    require(_is_close(answer.routes[0].cost, got), f"the route's edges give {got}")
    require(answer.status != STATUS_OPTIMAL or _is_close(got, best), f"the best is {best}")
    require(answer.lower_bound <= best * (1 + 1e-9), f"the lower bound is above the best, {best}")
    require(not epsilon or got <= best * (1 + epsilon), f"it is not within epsilon of {best}")


def _check_table(oracle: Oracle, kind: str, request: Json, answer: Answer) -> None:
    starts, ends = request["starts"]["nodes"], request["ends"]["nodes"]
    pairs = zip(starts, ends, strict=True) if kind == "pairs" else itertools.product(starts, ends)
    wanted = list(itertools.starmap(oracle.distance, pairs))
    require(list(answer.table.costs) == wanted, f"the costs are {wanted}")


def _check_stops(oracle: Oracle, kind: str, request: Json, answer: Answer) -> None:
    singles = [place["node"] for place in request.get("via", [])] + request.get("visit", {}).get(
        "nodes", []
    )
    stops = [oracle.candidates(stop) for stop in request.get("stops", [])] + [{n} for n in singles]
    rules = [(rule["before"], rule["after"]) for rule in request.get("precedence", [])]
    if kind in ("route", "sequence"):
        rules = list(itertools.pairwise(range(len(stops))))

    def is_allowed(order: Sequence[int]) -> bool:
        return all(order.index(before) < order.index(after) for before, after in rules)

    def prize(order: Sequence[int]) -> float:
        return (
            sum(request["stops"][stop]["prize"] for stop in order) if kind == "orienteering" else 0
        )

    start, end = request["start"]["node"], request.get("end", {}).get("node")
    sizes = range(len(stops) + 1) if kind == "orienteering" else [len(stops)]
    outcomes = [
        (-prize(order), oracle.cheapest_in_order(start, [stops[i] for i in order], end))
        for size in sizes
        for order in filter(is_allowed, itertools.permutations(range(len(stops)), size))
    ]
    budget = request.get("budget", math.inf)
    outcomes = [(loss, cost) for loss, cost in outcomes if cost <= budget and cost < math.inf]
    if not _has_route(answer, bool(outcomes)):
        return
    (route,) = answer.routes
    walk = _walk(oracle, request, route)
    order = [visit.stop for visit in route.visits]
    positions = [visit.position for visit in route.visits]
    require(len(set(order)) == len(order) and len(order) in sizes, "each stop is made once")
    require(is_allowed(order) and positions == sorted(positions), "the stops are out of order")
    for first, last in itertools.pairwise([0, *positions, len(walk.edges)]):
        require(len(set(walk.nodes[first : last + 1])) == last + 1 - first, "a leg has a loop")
    for visit in route.visits:
        require(walk.nodes[visit.position] in stops[visit.stop], f"stop {visit.stop} is not there")
        require(
            dict(visit.totals) == oracle.totals(walk.edges[: visit.position]), "totals on arrival"
        )
    loss, best = min(outcomes)
    require(
        answer.prize == prize(order) and route.cost <= budget, "the prize or the budget is wrong"
    )
    require(answer.status != STATUS_OPTIMAL or prize(order) == -loss, f"the most prize is {-loss}")
    _check_value(answer, oracle.length(walk.edges), best, request.get("epsilon", 0))


def _paths(oracle: Oracle, request: Json) -> list[Walk]:
    return list(oracle.simple_paths(request["start"]["node"], request["end"]["node"]))


def _check_multi_cost(oracle: Oracle, kind: str, request: Json, answer: Answer) -> None:
    def score(walk: Walk) -> float:
        totals = oracle.totals(walk.edges)
        if any(totals[name] > most for name, most in request.get("budgets", {}).items()):
            return math.inf
        # The scores are the kit's own constants.
        return float(
            eval(request["score"].replace("^", "**"), {"__builtins__": _FUNCTIONS}, totals)
        )

    best = min(map(score, _paths(oracle, request)), default=math.inf)
    if _has_route(answer, best < math.inf):
        (route,) = answer.routes
        _check_value(answer, score(_walk(oracle, request, route)), best)


def _check_pareto(oracle: Oracle, kind: str, request: Json, answer: Answer) -> None:
    def vector(walk: Walk) -> tuple[int, ...]:
        return tuple(oracle.totals(walk.edges)[name] for name in request["costs"])

    def covers(a: Sequence[int], b: Sequence[int], epsilon: float = 0) -> bool:
        return all(x <= y * (1 + epsilon) for x, y in zip(a, b, strict=True))

    vectors = set(map(vector, _paths(oracle, request)))
    front = sorted(v for v in vectors if not any(w != v and covers(w, v) for w in vectors))
    if not _has_route(answer, bool(front)):
        return
    got = sorted(vector(_walk(oracle, request, route)) for route in answer.routes)
    require(
        not any(covers(a, b) for a, b in itertools.permutations(got, 2)), "a route is dominated"
    )
    require(answer.status != STATUS_OPTIMAL or got == front, f"the front is {front}")
    if epsilon := request.get("epsilon"):
        require(
            all(any(covers(a, b, epsilon) for a in got) for b in front), f"the front is {front}"
        )


def _check_alternatives(oracle: Oracle, kind: str, request: Json, answer: Answer) -> None:
    paths = _paths(oracle, request)
    if not _has_route(answer, bool(paths)):
        return
    shortest = min(oracle.length(path.edges) for path in paths)
    if stretch := request.get("max_stretch"):
        paths = [path for path in paths if oracle.length(path.edges) <= shortest * stretch]
    walks = [_walk(oracle, request, route) for route in answer.routes]
    require(set(walks) <= set(paths), "a route is not simple, or is stretched too far")
    require(len(set(walks)) == len(walks) <= request["k"], "too many routes, or one twice")
    similarities = [
        oracle.similarity(earlier, later, request["similarity"])
        for index, later in enumerate(walks)
        for earlier in walks[:index]
    ]
    require(all(value < request["theta"] for value in similarities), "two routes are too alike")
    require(list(answer.similarities) == similarities, f"the similarities are {similarities}")
    if answer.status == STATUS_OPTIMAL or answer.exhausted:
        size, length = oracle.best_dissimilar(paths, request)
        require(len(walks) == size, f"the largest set has {size} routes")
        is_least = sum(route.cost for route in answer.routes) == length
        require(
            answer.status != STATUS_OPTIMAL or is_least, f"the least collective length is {length}"
        )


CHECKS: dict[str, Callable[[Oracle, str, Json, Answer], None]] = {
    **dict.fromkeys(("pairs", "matrix"), _check_table),
    **dict.fromkeys(("route", "sequence", "errands", "orienteering", "tour"), _check_stops),
    "multi_cost": _check_multi_cost,
    "pareto": _check_pareto,
    "alternatives": _check_alternatives,
}
