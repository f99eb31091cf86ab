"""Whether isochrones and nearest places are right."""

from byway.conformance.oracles import Oracle
from byway.conformance.samples import Json, Where
from byway.conformance.walks import legs_of, place_of, require
from byway.v1.answer_pb2 import Answer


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
    got = sorted(zip(found.nodes, found.costs, strict=True))
    require(got == sorted(wanted.items()), f"the nodes and their costs are {wanted}")
    for node, place in zip(found.nodes, found.places, strict=True) if places[1:] else ():
        require(costs[node][place] == wanted[node], f"place {place} is not the nearest to {node}")


def check_nearest(oracle: Oracle, kind: str, request: Json, answer: Answer) -> None:
    place, stop = request["place"]["node"], request["stop"]
    costs = sorted(_distance(oracle, request, place, other) for other in oracle.candidates(stop))
    wanted = [cost for cost in costs if cost <= request["budget"]][: request["k"]]
    require([route.cost for route in answer.routes] == wanted, f"the costs are {wanted}")
    found: set[Where] = set()
    for route in answer.routes:
        (visit,) = route.visits
        other = place_of(oracle, stop, visit)
        require(other in oracle.candidates(stop) - found, "a place is no candidate, or comes twice")
        found.add(other)
        legs_of(
            oracle, route, [other, other, place] if request["inbound"] else [place, other, other]
        )
