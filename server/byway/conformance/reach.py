"""Whether isochrones and nearest places are right."""

import math

from byway.conformance.oracles import Oracle
from byway.conformance.samples import Json, Where
from byway.conformance.walks import claims_optimal, legs_of, place_of, require
from byway.v1.answer_pb2 import STATUS_NO_ROUTE, Answer


def _distance(oracle: Oracle, request: Json, place: Where, other: Where) -> float:
    return oracle.distance(other, place) if request["inbound"] else oracle.distance(place, other)


def check_isochrone(oracle: Oracle, kind: str, request: Json, answer: Answer) -> None:
    found, places = answer.isochrone, request["places"]["nodes"]
    costs = {
        node: [_distance(oracle, request, place, node) for place in places] for node in oracle.nodes
    }
    wanted = {
        node: min(each) for node, each in costs.items() if min(each) <= request["budgets"][-1]
    }
    got, expected = dict(zip(found.nodes, found.costs, strict=True)), f"the costs are {wanted}"
    require(len(got) == len(found.nodes), "a node comes twice")
    require(not claims_optimal(answer) or got == wanted, expected)
    for node, cost in got.items():
        require(node in wanted and wanted[node] <= cost <= request["budgets"][-1], expected)
    for node, place in zip(found.nodes, found.places, strict=True) if places[1:] else ():
        require(costs[node][place] <= got[node], f"place {place} is not that near to {node}")


def check_nearest(oracle: Oracle, kind: str, request: Json, answer: Answer) -> None:
    place, stop = request["place"]["node"], request["stop"]
    costs = sorted(_distance(oracle, request, place, other) for other in oracle.candidates(stop))
    wanted = [cost for cost in costs if cost <= request["budget"]][: request["k"]]
    got = [route.cost for route in answer.routes]
    is_exact = claims_optimal(answer) or answer.status == STATUS_NO_ROUTE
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
