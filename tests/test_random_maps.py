"""Every solver on random maps with one-ways, turn restrictions and points in mid-segment.

The oracle searches over the last few segments driven, and knows nothing of split junctions.
"""

import functools
import heapq
import itertools
import math
import tempfile
from collections import Counter
from pathlib import Path
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from maps import METRES_PER_CHARACTER, osm_text, point
from support import build, place

SIDE = 4
SEEDS = st.integers(0, 2**32)


class RandomMap:
    """A spot is a step's two nodes and a share of the way; a node is (node, node, 0)."""

    def __init__(self, random):
        across = [(n, n + 1) for n in range(SIDE * SIDE) if (n + 1) % SIDE]
        down = [(n, n + SIDE) for n in range(SIDE * SIDE - SIDE)]
        self.segments = [s for s in across + down if random.random() < 0.8]
        self.ways, self.steps = {}, set()
        for number, (a, b) in enumerate(self.segments, 1):
            oneway = random.choice(["no"] * 5 + ["yes", "-1"])
            self.ways[number] = ([a + 1, b + 1], {"highway": "road", "oneway": oneway})
            self.steps |= {"no": {(a, b), (b, a)}, "yes": {(a, b)}, "-1": {(b, a)}}[oneway]
        self.turns = {
            (random.random() < 0.25, self.walk(random, random.choice([2, 2, 3, 4])))
            for _ in range(12)
        }
        self.turns = sorted((is_only, nodes) for is_only, nodes in self.turns if nodes)

    def walk(self, random, length):
        nodes = list(random.choice(sorted(self.steps)))
        while len(nodes) <= length:
            onward = [b for a, b in sorted(self.steps) if a == nodes[-1] and b not in nodes]
            if not onward:
                return ()
            nodes.append(random.choice(onward))
        return tuple(nodes)

    def text(self):
        relations = []
        for is_only, nodes in self.turns:
            first, *via, last = (
                self.segments.index(tuple(sorted(s))) + 1 for s in itertools.pairwise(nodes)
            )
            vias = [("via", "way", way) for way in via] or [("via", "node", nodes[1] + 1)]
            tags = {
                "type": "restriction",
                "restriction": "only_straight_on" if is_only else "no_left_turn",
            }
            relations.append((tags, [("from", "way", first), *vias, ("to", "way", last)]))
        points = {n + 1: self.point((n, n, 0)) for n in range(SIDE * SIDE)}
        return osm_text(points, self.ways, {}, relations)

    @staticmethod
    def point(spot):
        a, b, share = spot
        return point(
            *(x + (y - x) * share for x, y in zip(divmod(a, SIDE), divmod(b, SIDE), strict=True))
        )

    def spot_at(self, lat, lon):
        """Where the engine says that a point snapped to."""
        spots = [(a, b, k / 4) for a, b in self.segments for k in range(5)]
        a, b, share = min(spots, key=lambda spot: math.dist(self.point(spot), (lat, lon)))
        return (a, b, share) if 0 < share < 1 else (node := b if share else a, node, 0)

    def may_go(self, driven, node):
        if (driven[-1], node) not in self.steps:
            return False
        if driven[-2:-1] == (node,) and sum(driven[-1] in s for s in self.segments) == 2:
            return False  # nobody turns round in mid-street
        for is_only, nodes in self.turns:
            for size in range(2, len(nodes)):
                is_last = size == len(nodes) - 1
                if driven[-size:] == nodes[:size] and (
                    node != nodes[size] if is_only else is_last and node == nodes[size]
                ):
                    return False
        return True

    @functools.cache  # noqa: B019
    def distance(self, start, end):
        def both_ways(a, b, share):
            return [
                (x, y, s) for x, y, s in [(a, b, share), (b, a, 1 - share)] if (x, y) in self.steps
            ]

        best = 0 if start == end else math.inf
        for (*step, gone), (*same, wanted) in itertools.product(both_ways(*start), both_ways(*end)):
            best = min(best, wanted - gone) if step == same and wanted >= gone else best
        queue = [(1 - s, (a, b)) for a, b, s in both_ways(*start)] if start[2] else [(0, start[:1])]
        queue.sort()
        seen = set()
        while queue:
            cost, driven = heapq.heappop(queue)
            if driven not in seen:
                seen.add(driven)
                best = min(best, cost) if end == (driven[-1], driven[-1], 0) else best
                for node in range(SIDE * SIDE):
                    if self.may_go(driven, node):
                        heapq.heappush(queue, (cost + 1, (*driven[-3:], node)))
                        best = min(
                            [
                                best,
                                *(
                                    cost + s
                                    for *step, s in both_ways(*end)
                                    if step == [driven[-1], node]
                                ),
                            ]
                        )
        return best

    def simple_paths(self, start, end):
        """Each as its pieces: a step, and the shares of it at which the piece begins and ends."""

        def share_of(spot, step):
            a, b, share = spot
            return {(a, b): share, (b, a): 1 - share}.get(step) if share else None

        def extend(pieces, driven, step, begin):
            wanted, behind = share_of(end, step), share_of(start, step)
            last = wanted if wanted is not None and wanted > begin else 1
            if behind is not None and begin < behind < last:
                return
            pieces = (*pieces, (step, begin, last))
            if last < 1 or end == (step[1], step[1], 0):
                if last < 1 or step[1] not in driven[bool(start[2]) :]:
                    yield pieces
            elif step[1] not in driven[bool(start[2]) :]:
                yield from onward(pieces, (*driven, step[1]))

        def onward(pieces, driven):
            for node in range(SIDE * SIDE):
                if self.may_go(driven, node):
                    yield from extend(pieces, driven, (driven[-1], node), 0)

        if start == end:
            return [()]
        if not start[2]:
            return list(onward((), start[:1]))
        steps = self.steps & {start[:2], start[1::-1]}
        return [path for s in steps for path in extend((), s[:1], s, share_of(start, s))]

    def may_loop(self, start, end):
        """Whether a turn rule can make a shortest route pass a node twice."""
        shortest, nodes = self.distance(start, end), [(n, n, 0) for n in range(SIDE * SIDE)]
        # The least loop is there and back.
        return any(self.distance(start, n) + 2 + self.distance(n, end) <= shortest for n in nodes)

    def best(self, start, stops, end, orders):
        routes = (
            [start, *chosen, *([end] if end else [])]
            for order in orders
            for chosen in itertools.product(*(stops[i] for i in order))
        )
        lengths = (sum(itertools.starmap(self.distance, itertools.pairwise(r))) for r in routes)
        return min(lengths) * METRES_PER_CHARACTER


SOLVERS = {
    "route": ["dijkstra", "ch", "ch-alt"],
    "sequence": ["gsp", "product-dijkstra"],
    "errands": ["less", "corridor", "product-dijkstra", "local-search", "split", "gsp"],
    "tour": ["held-karp", "permutation-expanding", "local-search", "approximate-path"],
}


def listed(points):
    return {"lats": [lat for lat, _ in points], "lons": [lon for _, lon in points]}


def built_at_random(seed):
    """The generator, the map, its planner, and a function for spots that points snap to."""
    random = Random(seed)
    city = RandomMap(random)
    with tempfile.TemporaryDirectory() as folder:
        index = {"degree_limit": random.choice([None, 2]), "index": "partition", "cells": 3}
        planner = build(Path(folder), city.text(), name="map.osm", index=index)

    def spots(count):
        segments = random.sample(city.segments, random.choice([1, len(city.segments)]))
        wanted = [
            city.point((*random.choice(segments), random.randrange(5) / 4)) for _ in range(count)
        ]
        (snaps,) = planner.ask(matrix={"starts": listed(wanted), "ends": {}})["snaps"]
        return list(map(city.spot_at, snaps["lats"], snaps["lons"]))

    return random, city, planner, spots


def ends(city, start, end):
    return {"start": place(city.point(start)), "end": place(city.point(end))}


def costs_of(answer):
    assert answer["status"] != "STATUS_ERROR", answer
    return [route["cost"] for route in answer.get("routes", ())]


@given(seed=SEEDS)
def test_solvers_agree_with_a_search_over_the_segments_driven(seed):
    random, city, planner, spots = built_at_random(seed)
    for kind, solvers in list(SOLVERS.items()) * 2:
        start, end = spots(2)
        end = end if kind == "route" or random.random() < 0.7 else None
        stops = [
            spots(1 if kind in ("route", "tour") else random.randint(1, 3))
            for _ in range(random.randint(0, 3))
        ]
        orders = (
            itertools.permutations(range(len(stops)))
            if kind in ("errands", "tour")
            else [range(len(stops))]
        )
        best = city.best(start, stops, end, orders)
        # Repeats make the lists long enough for the corridor to be grown.
        points = [list(map(city.point, stop)) * random.choice([1, 150]) for stop in stops]
        request = {"start": place(city.point(start))} | (
            {"end": place(city.point(end))} if end else {}
        )
        request |= {
            "route": {"via": [place(stop[0]) for stop in points]},
            "tour": {"visit": listed([stop[0] for stop in points])},
        }.get(kind, {"stops": [{"places": listed(stop)} for stop in points]})
        for solver in solvers:
            answer = planner.ask(cost="distance", solver=solver, **{kind: request})
            assert answer["status"] != "STATUS_ERROR", (solver, answer)
            cost = answer["routes"][0]["cost"] if "routes" in answer else math.inf
            assert answer.get("lower_bound", 0) <= best + 0.5, solver
            if answer["status"] == "STATUS_FEASIBLE":
                assert cost >= best - 0.5, solver
            else:
                assert cost == pytest.approx(best, abs=0.5), solver


@given(seed=SEEDS)
def test_orienteering_wins_the_most_that_any_order_of_stops_can(seed):
    random, city, planner, spots = built_at_random(seed)
    for _ in range(4):
        start, end = spots(2)
        stops = [spots(random.randint(1, 2)) for _ in range(3)]
        prizes, budget = random.choices(range(1, 4), k=3), random.randrange(10, 1500, 100)
        outcomes = [
            (-sum(prizes[stop] for stop in order), cost)
            for size in range(4)
            for order in itertools.permutations(range(3), size)
            if (cost := city.best(start, stops, end, [order])) <= budget
        ]
        given = [
            {"places": listed(list(map(city.point, stop))), "prize": prize}
            for stop, prize in zip(stops, prizes, strict=True)
        ]
        request = ends(city, start, end) | {"stops": given, "budget": budget}
        answer = planner.ask(cost="distance", orienteering=request)
        got = [(-answer.get("prize", 0), pytest.approx(c, abs=0.5)) for c in costs_of(answer)]
        assert got == sorted(outcomes)[:1]


@given(seed=SEEDS)
def test_scores_and_fronts_find_the_shortest_route_where_all_roads_are_alike(seed):
    _, city, planner, spots = built_at_random(seed)
    for _ in range(4):
        start, end = spots(2)
        best = city.distance(start, end) * METRES_PER_CHARACTER
        request = ends(city, start, end)
        scored = request | {"score": "distance^2 + time"}
        for answer in (
            planner.ask(solver="label-search", multi_cost=scored),
            planner.ask(solver="partition-index", multi_cost=scored),
            planner.ask(pareto=request),
        ):
            lengths = [route["totals"]["distance"] for route in answer.get("routes", ())]
            assert answer["status"] == ("STATUS_OPTIMAL" if best < math.inf else "STATUS_NO_ROUTE")
            assert lengths == pytest.approx([best] * len(lengths), abs=0.5)


@given(seed=SEEDS)
def test_alternatives_are_simple_paths_and_the_exact_ones_are_the_shortest(seed):
    _, city, planner, spots = built_at_random(seed)
    for _ in range(4):
        start, end = spots(2)
        lengths = sorted(
            sum(last - first for _, first, last in path) * METRES_PER_CHARACTER
            for path in city.simple_paths(start, end)
        )
        request = ends(city, start, end) | {"k": 4, "theta": 1}
        for solver in ("ksp-dml", "ksp-greedy", "ssvp-dml", "ssvp-greedy", "plateaus"):
            answer = planner.ask(cost="distance", solver=solver, alternatives=request)
            costs = [round(cost) for cost in costs_of(answer)]
            shortest = city.distance(start, end) * METRES_PER_CHARACTER
            assert costs[:1] == [shortest] * (shortest < math.inf), solver
            if any(
                len({*r.get("nodes", ())}) < len(r.get("nodes", ()))
                for r in answer.get("routes", ())
            ):
                # Only a node that the shortest route must come back to may be passed twice.
                assert city.may_loop(start, end), solver
            elif not city.may_loop(start, end):
                assert not Counter(costs) - Counter(lengths), solver
                assert costs == lengths[:4] or not solver.startswith("ksp"), solver
