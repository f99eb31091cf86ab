"""For each kind of query: whether an answer is valid, and as good as it claims."""

import itertools
import math
from collections.abc import Callable, Sequence

from byway.conformance.oracles import Oracle, Walk
from byway.conformance.samples import COSTS, Json, Where
from byway.conformance.turn_search import covers, passed_by
from byway.conformance.walks import legs_of, place_of, require
from byway.v1.answer_pb2 import STATUS_NO_ROUTE, STATUS_OPTIMAL, Answer, Route

_FUNCTIONS = {"max": max, "min": min, "sqrt": math.sqrt, "exp": math.exp}


def _claims_optimal(answer: Answer) -> bool:
    return answer.status == STATUS_OPTIMAL


def _is_close(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=1e-9, abs_tol=1e-9)


def _ends(request: Json) -> tuple[Where, Where]:
    return request["start"]["node"], request["end"]["node"]


def _walk(oracle: Oracle, request: Json, route: Route) -> Walk:
    require(not route.visits, "the route makes a stop")
    return legs_of(oracle, route, _ends(request))[0]


def _repeated(walk: Walk) -> set[Where]:
    return {node for node in walk.nodes if walk.nodes.count(node) > 1}


def _has_route(answer: Answer, exists: bool) -> bool:
    require((answer.status != STATUS_NO_ROUTE) == exists, f"a route exists: {exists}")
    require(bool(answer.routes) == exists, "the routes do not match the status")
    return exists


def _check_value(answer: Answer, got: float, best: float, epsilon: float = 0) -> None:
    require(_is_close(answer.routes[0].cost, got), f"the route's edges give {got}")
    require(not _claims_optimal(answer) or _is_close(got, best), f"the best is {best}")
    require(answer.lower_bound <= best * (1 + 1e-9), f"the lower bound is above the best, {best}")
    require(not epsilon or got <= best * (1 + epsilon), f"it is not within epsilon of {best}")


def _check_table(oracle: Oracle, kind: str, request: Json, answer: Answer) -> None:
    starts, ends = request["starts"]["nodes"], request["ends"]["nodes"]
    each = zip(starts, ends, strict=True) if kind == "pairs" else itertools.product(starts, ends)
    pairs: list[tuple[Where, Where]] = [*each]
    require(len(answer.table.costs) == len(pairs), f"the table has {len(pairs)} cells")
    for cell, (pair, cost) in enumerate(zip(pairs, answer.table.costs, strict=True)):
        best = oracle.distance(*pair)
        require(cost == best if _claims_optimal(answer) else cost >= best, f"{pair} costs {best}")
        # Any of the routes that tie may count, so only the least total is known.
        for name in request["totals"]:
            got = answer.table.totals[name].costs[cell]
            if name == oracle._cost or cost == math.inf:
                require(got == cost, f"the {name} of {pair} differs from its cost")
                continue
            front = oracle._search.front(*pair, (oracle._cost, name))
            least = min(total for own, total in front if own <= cost)
            require(least <= got < math.inf, f"the least {name} of {pair} is {least}")


def _check_stops(oracle: Oracle, kind: str, request: Json, answer: Answer) -> None:
    singles = [place["node"] for place in request.get("via", [])]
    singles += request.get("visit", {}).get("nodes", [])
    given = request.get("stops", []) + [{"places": {"nodes": [place]}} for place in singles]
    stops = list(map(oracle.candidates, given))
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
    order = [visit.stop for visit in route.visits]
    require(len(set(order)) == len(order) and len(order) in sizes, "each stop is made once")
    require(set(order) <= set(range(len(stops))) and is_allowed(order), "the order is not allowed")
    places = [start, *(place_of(oracle, given[visit.stop], visit) for visit in route.visits)]
    for stop, place in zip(order, places[1:], strict=True):
        require(place in stops[stop], f"stop {stop} is not there")
    legs = legs_of(oracle, route, [*places, places[-1] if end is None else end])
    junctions = {node for _, node, _ in oracle._search.turns}
    for leg in legs if _claims_optimal(answer) else ():
        # The two ways round an undirected loop look like one step.
        steps = [s for s in leg.steps if s.tail != s.head or not oracle._sample.undirected]
        is_direct = _repeated(leg) <= junctions and len(set(steps)) == len(steps)
        require(is_direct, "a leg has a loop")
    loss, best = min(outcomes)
    require(
        answer.prize == prize(order) and route.cost <= budget, "the prize or the budget is wrong"
    )
    require(not _claims_optimal(answer) or prize(order) == -loss, f"the most prize is {-loss}")
    _check_value(answer, oracle._length(*legs), best, request.get("epsilon", 0))


def _check_multi_cost(oracle: Oracle, kind: str, request: Json, answer: Answer) -> None:
    def score(totals: dict[str, int]) -> float:
        if any(totals[name] > most for name, most in request.get("budgets", {}).items()):
            return math.inf
        # The scores are the kit's own constants.
        return float(
            eval(request["score"].replace("^", "**"), {"__builtins__": _FUNCTIONS}, totals)
        )

    front = oracle._search.front(*_ends(request), COSTS)
    best = min((score(dict(zip(COSTS, v, strict=True))) for v in front), default=math.inf)
    if _has_route(answer, best < math.inf):
        (route,) = answer.routes
        _check_value(answer, score(oracle._totals(_walk(oracle, request, route))), best)


def _check_pareto(oracle: Oracle, kind: str, request: Json, answer: Answer) -> None:
    def vector(walk: Walk) -> tuple[int, ...]:
        return tuple(oracle._totals(walk)[name] for name in request["costs"])

    front = oracle._search.front(*_ends(request), tuple(request["costs"]))
    if not _has_route(answer, bool(front)):
        return
    got = sorted(vector(_walk(oracle, request, route)) for route in answer.routes)
    require(
        not any(covers(a, b) for a, b in itertools.permutations(got, 2)), "a route is dominated"
    )
    require(not _claims_optimal(answer) or got == front, f"the front is {front}")
    if epsilon := request.get("epsilon"):
        require(
            all(any(covers(a, b, epsilon) for a in got) for b in front), f"the front is {front}"
        )


def _passed_twice_by_a_shortest_walk(oracle: Oracle, start: Where, end: Where) -> set[Where]:
    """The junctions that one comes back to, for a turn that was banned or dear the first time."""
    search, found = oracle._search, set()
    pending = [Walk((start,), ())] if search.turns else []
    while pending:
        walk = pending.pop()
        place, steps = walk.nodes[-1], walk.steps
        if oracle._length(walk) + oracle.distance(place, end) > oracle.distance(start, end):
            continue
        if place == end:
            found |= _repeated(walk)
            continue
        free_earlier = {
            choice
            for step, arrival in zip(steps, (None, *walk.edges), strict=False)
            for choice in search.onward(step.tail, arrival)
            if choice == step or not (search.turn(arrival, choice) or {}).get(oracle._cost)
        }
        for step in search.onward(place, walk.edges[-1] if steps else None):
            is_new = step not in free_earlier
            if is_new and (step.head == end or isinstance(step.head, int)):
                pending.append(Walk((*walk.nodes, step.head), (*walk.edges, step.edge)))
    return found


def _check_alternatives(oracle: Oracle, kind: str, request: Json, answer: Answer) -> None:
    shortest = oracle.distance(*_ends(request))
    if not _has_route(answer, shortest < math.inf):
        return
    longest = shortest * request["max_stretch"] if "max_stretch" in request else math.inf
    walks = [_walk(oracle, request, route) for route in answer.routes]
    exempt = _passed_twice_by_a_shortest_walk(oracle, *_ends(request))
    for walk in walks:
        passed = set().union(*map(passed_by, walk.steps))
        require(_repeated(walk) <= exempt, "a route is not simple")
        require(passed.isdisjoint(_ends(request)), "a route drives past its own start or end")
        require(oracle._length(walk) <= longest, "a route is stretched too far")
    require(len(walks) <= request["k"], "there are too many routes")
    # An answer does not say which way round an undirected loop a route goes, so what two such
    # routes share is unknown.
    with_loops = [walk for walk in walks if any(step.tail == step.head for step in walk.steps)]
    if oracle._sample.undirected and len(with_loops) > 1:
        return
    require(len(set(walks)) == len(walks), "a route comes twice")
    similarities = [
        oracle.similarity(earlier, later, request["similarity"])
        for index, later in enumerate(walks)
        for earlier in walks[:index]
    ]
    require(all(value < request["theta"] for value in similarities), "two routes are too alike")
    require(list(answer.similarities) == similarities, f"the similarities are {similarities}")
    # Which nodes are exempt depends on which of the shortest walks the solver took.
    if (_claims_optimal(answer) or answer.exhausted) and not exempt:
        simple = oracle.simple_paths(*_ends(request))
        paths = [path for path in simple if oracle._length(path) <= longest]
        size, length = oracle.best_dissimilar(paths, request)
        require(len(walks) == size, f"the largest set has {size} routes")
        is_least = sum(route.cost for route in answer.routes) == length
        require(not _claims_optimal(answer) or is_least, f"the least collective length is {length}")


def _distance(oracle: Oracle, request: Json, place: Where, other: Where) -> float:
    return oracle.distance(other, place) if request["inbound"] else oracle.distance(place, other)


def _check_isochrone(oracle: Oracle, kind: str, request: Json, answer: Answer) -> None:
    found, places = answer.isochrone, request["places"]["nodes"]
    costs = {
        node: [_distance(oracle, request, place, node) for place in places] for node in oracle.nodes
    }
    wanted = {
        node: min(each) for node, each in costs.items() if min(each) <= request["budgets"][-1]
    }
    got, expected = dict(zip(found.nodes, found.costs, strict=True)), f"the costs are {wanted}"
    require(len(got) == len(found.nodes), "a node comes twice")
    require(not _claims_optimal(answer) or got == wanted, expected)
    for node, cost in got.items():
        require(node in wanted and wanted[node] <= cost <= request["budgets"][-1], expected)
    for node, place in zip(found.nodes, found.places, strict=True) if places[1:] else ():
        require(costs[node][place] <= got[node], f"place {place} is not that near to {node}")


def _check_nearest(oracle: Oracle, kind: str, request: Json, answer: Answer) -> None:
    place, stop = request["place"]["node"], request["stop"]
    costs = sorted(_distance(oracle, request, place, other) for other in oracle.candidates(stop))
    wanted = [cost for cost in costs if cost <= request["budget"]][: request["k"]]
    got = [route.cost for route in answer.routes]
    is_exact = _claims_optimal(answer) or answer.status == STATUS_NO_ROUTE
    require(got == wanted if is_exact else len(got) <= len(wanted), f"the costs are {wanted}")
    require(max(got, default=0) <= request["budget"], "a route is over the budget")
    require(answer.lower_bound <= min(wanted, default=math.inf), "the lower bound is too high")
    found: set[Where] = set()
    for route in answer.routes:
        (visit,) = route.visits
        other = place_of(oracle, stop, visit)
        require(other in oracle.candidates(stop) - found, "a place is no candidate, or comes twice")
        found.add(other)
        ends = [other, other, place] if request["inbound"] else [place, other, other]
        length = oracle._length(*legs_of(oracle, route, ends))
        require(is_exact or route.cost == length, f"the route's edges give {length}")


def _check_access(oracle: Oracle, kind: str, request: Json, answer: Answer) -> None:
    candidates, k = oracle._each_candidate(request["stop"]), request["k"]
    wanted: list[float] = []
    for place in request["places"]["nodes"]:
        costs = sorted(_distance(oracle, request, place, other) for other in candidates)
        wanted += (costs + [math.inf] * k)[:k]
        wanted += [sum(cost <= budget for cost in costs) for budget in request["budgets"]]
    require([*answer.table.costs] == wanted, f"the table is {wanted}")


def _check_places(oracle: Oracle, kind: str, request: Json, answer: Answer) -> None:
    count = len(oracle._each_candidate(request))
    require(len(answer.places) == count, f"there are {count} places")


CHECKS: dict[str, Callable[[Oracle, str, Json, Answer], None]] = {
    **dict.fromkeys(("pairs", "matrix"), _check_table),
    **dict.fromkeys(("route", "sequence", "errands", "orienteering", "tour"), _check_stops),
    "multi_cost": _check_multi_cost,
    "pareto": _check_pareto,
    "isochrone": _check_isochrone,
    "nearest": _check_nearest,
    "access": _check_access,
    "places": _check_places,
    "alternatives": _check_alternatives,
}
