"""Follows a route of an answer on the sample, step by step."""

import itertools
from collections.abc import Iterator, Sequence

from byway.conformance.oracles import Oracle, Walk
from byway.conformance.samples import Json, Spot, Where
from byway.v1.answer_pb2 import Route, Visit


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise AssertionError(otherwise)


def place_of(oracle: Oracle, stop: Json, visit: Visit) -> Where:
    """The candidate that a visit names."""
    if visit.place_id:
        return oracle._sample.places[int(visit.place_id)][1]
    listed: list[Where] = stop.get("places", {}).get("nodes", [])
    require(visit.candidate < len(listed), f"stop {visit.stop} has no such candidate")
    return listed[visit.candidate]


def legs_of(oracle: Oracle, route: Route, places: Sequence[Where]) -> list[Walk]:
    """`places` are the route's start, each stop that it makes, and its end."""
    lines = list(_lines(route, places))
    # An edge is listed once if the route leaves a spot by the edge that it came by.
    may_repeat = [(0, 1) if isinstance(line[0], Spot) and line[1:] else (0,) for line in lines]
    failures = []
    for repeats in itertools.product(*may_repeat):
        legs, used = [], 0
        for line, repeat in zip(lines, repeats, strict=True):
            first = max(used - repeat, 0)
            used = first + len(line) - 1
            legs.append(Walk(line, tuple(route.edges[first:used])))
        try:
            if used == len(route.edges):
                _check_legs(oracle, route, legs)
                return legs
        except AssertionError as failure:
            failures.append(failure)
    raise failures[0] if failures else AssertionError("the edges do not match the nodes")


def _lines(route: Route, places: Sequence[Where]) -> Iterator[tuple[Where, ...]]:
    """The places along each leg."""
    nodes, passed = route.nodes, int(isinstance(places[0], int))
    require(not passed or nodes[:1] == [places[0]], "the route does not begin at the start")
    counts = [visit.position + 1 for visit in route.visits] + [len(nodes)]
    for leg, (tail, head) in enumerate(itertools.pairwise(places)):
        count = counts[leg]
        # Position 0 also stands for no node at all.
        if isinstance(tail, Spot) and isinstance(head, Spot) and tail[:2] == head[:2]:
            count -= count == 1 and not passed and leg < len(route.visits)
        require(passed <= count <= len(nodes), "the stops are out of order")
        line = (tail, *nodes[passed:count])
        require(isinstance(head, Spot) or line[-1] == head, "the route misses a stop or its end")
        yield line if line[-1] == head else (*line, head)
        passed = count


def _check_legs(oracle: Oracle, route: Route, legs: Sequence[Walk]) -> None:
    all_totals = [*(visit.totals for visit in route.visits), route.totals]
    for count, (leg, totals) in enumerate(zip(legs, all_totals, strict=True), 1):
        require(len(leg.nodes) == len(leg.edges) + 1, "the edges do not match the nodes")
        for step in leg.steps:
            require(step in oracle.steps, f"edge {step[0]} is restricted, or is not {step[1:]}")
        for turn in zip(leg.edges, leg.nodes[1:], leg.edges[1:], strict=False):
            require(oracle._search.turns.get(turn, {}) is not None, f"the turn {turn} is banned")
        driven = oracle._totals(*legs[:count])
        require(dict(totals) == driven, "the totals are not those of the edges and turns")
