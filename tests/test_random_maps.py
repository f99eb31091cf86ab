"""Every solver on random maps with one-ways, turn rules, inner nodes and points in mid-segment.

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
SECONDS_PER_BLOCK = METRES_PER_CHARACTER / 25 * 3.6
SEEDS = st.integers(0, 2**32)


class RandomMap:
    """A spot is a step's two nodes and a share of the way; a node is (node, node, 0)."""

    def __init__(self, random):
        across = [(n, n + 1) for n in range(SIDE * SIDE) if (n + 1) % SIDE]
        down = [(n, n + SIDE) for n in range(SIDE * SIDE - SIDE)]
        self.segments = [s for s in across + down if random.random() < 0.8]
        self.ways, self.steps = {}, set()
        self.nodes = {n + 1: (n, n, 0) for n in range(SIDE * SIDE)}
        for number, (a, b) in enumerate(self.segments, 1):
            oneway = random.choice(["no"] * 5 + ["yes", "-1"])
            inner = {100 * number + k: (a, b, k / 4) for k in (1, 2, 3) if random.random() < 0.3}
            self.nodes |= inner
            self.ways[number] = ([a + 1, *inner, b + 1], {"highway": "road", "oneway": oneway})
            self.steps |= {"no": {(a, b), (b, a)}, "yes": {(a, b)}, "-1": {(b, a)}}[oneway]
        self.turns = {
            (random.random() < 0.25, self.walk(random, random.choice([2, 2, 3, 4])))
            for _ in range(12)
        }
        self.turns = sorted((is_only, nodes) for is_only, nodes in self.turns if nodes)
        self.banned = {way for turn in self.turns for way in self.banned_by(*turn)}
        self.beginnings = {way[:size] for way in self.banned for size in range(2, len(way))}

    def banned_by(self, is_only, nodes):
        for size in range(2, len(nodes)):
            driven = nodes[:size]
            if is_only:
                yield from ((*driven, n) for n in range(SIDE * SIDE) if n != nodes[size])
            for back in range(1, size - 1):  # to go back along the via ways, and on again
                yield (*driven, *driven[-2::-1][:back], driven[-back])
        if not is_only:
            yield nodes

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
        points = {number: self.point(spot) for number, spot in self.nodes.items()}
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

    def place(self, spot):
        """Some by their node, if they have one."""
        numbers = [n for n, there in self.nodes.items() if there == spot and n % 2]
        return place(numbers[0] if numbers else self.point(spot))

    def degree(self, node):
        return sum(node in segment for segment in self.segments)

    def may_go(self, driven, node):
        if (driven[-1], node) not in self.steps:
            return False
        if driven[-2:-1] == (node,) and self.degree(driven[-1]) == 2:
            return False  # nobody turns round in mid-street
        return not any((*driven[at:], node) in self.banned for at in range(len(driven)))

    def turn_seconds(self, driven, node):
        if len(driven) < 2:
            return 0
        a, b, c = (complex(n % SIDE, -(n // SIDE)) for n in (*driven[-2:], node))
        seconds = {1: 0, 1j: 5.4, -1j: 2.1, -1: 30}[(c - b) / (b - a)]
        return seconds if a == c or self.degree(driven[-1]) > 2 else 0

    def remembered(self, driven):
        ends = (driven[at:] for at in range(len(driven)))
        return next((end for end in ends if end in self.beginnings), driven[-2:])

    @functools.cache  # noqa: B019
    def distance(self, start, end, cost="distance"):
        """In blocks."""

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
            so_far, driven = heapq.heappop(queue)
            if driven not in seen:
                seen.add(driven)
                best = min(best, so_far) if end == (driven[-1], driven[-1], 0) else best
                for node in range(SIDE * SIDE):
                    if self.may_go(driven, node):
                        turn = self.turn_seconds(driven, node) * (cost == "time")
                        turned = so_far + turn / SECONDS_PER_BLOCK
                        heapq.heappush(queue, (turned + 1, self.remembered((*driven, node))))
                        shares = [s for *step, s in both_ways(*end) if step == [driven[-1], node]]
                        best = min([best, *(turned + share for share in shares)])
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

    def best(self, start, stops, end, orders, cost="distance"):
        """In metres, or in the time that they take."""
        routes = (
            [start, *chosen, *([end] if end else [])]
            for order in orders
            for chosen in itertools.product(*(stops[i] for i in order))
        )
        lengths = (sum(self.distance(*leg, cost) for leg in itertools.pairwise(r)) for r in routes)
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
    return {"start": city.place(start), "end": city.place(end)}


def costs_of(answer):
    assert answer["status"] != "STATUS_ERROR", answer
    return [route["cost"] for route in answer.get("routes", ())]


@given(seed=SEEDS)
def test_solvers_agree_with_a_search_over_the_segments_driven(seed):
    random, city, planner, spots = built_at_random(seed)
    metres = {"distance": 1, "time": METRES_PER_CHARACTER / SECONDS_PER_BLOCK}
    for (kind, solvers), by in itertools.product(SOLVERS.items(), metres):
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
        best = city.best(start, stops, end, orders, by)
        # Repeats make the lists long enough for the corridor to be grown.
        points = [list(map(city.point, stop)) * random.choice([1, 150]) for stop in stops]
        request = {"start": city.place(start)} | ({"end": city.place(end)} if end else {})
        request |= {
            "route": {"via": [place(stop[0]) for stop in points]},
            "tour": {"visit": listed([stop[0] for stop in points])},
        }.get(kind, {"stops": [{"places": listed(stop)} for stop in points]})
        for solver in solvers:
            answer = planner.ask(cost=by, solver=solver, **{kind: request})
            assert answer["status"] != "STATUS_ERROR", (solver, answer)
            cost = answer["routes"][0]["cost"] * metres[by] if "routes" in answer else math.inf
            assert answer.get("lower_bound", 0) * metres[by] <= best + 0.5, solver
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
def test_scores_and_fronts_reach_the_shortest_and_the_quickest_route(seed):
    _, city, planner, spots = built_at_random(seed)
    for _ in range(4):
        start, end = spots(2)
        request = ends(city, start, end)
        front = planner.ask(pareto=request)
        for cost, unit, score in [
            ("distance", METRES_PER_CHARACTER, "distance^2 + time"),
            ("time", SECONDS_PER_BLOCK, "time^4 + distance"),
        ]:
            best = city.distance(start, end, cost)
            scored = [
                planner.ask(solver=solver, multi_cost=request | {"score": score})
                for solver in ("label-search", "partition-index")
            ]
            for answer in (front, *scored):
                totals = [route["totals"][cost] / unit for route in answer.get("routes", ())]
                assert answer["status"] == ("STATUS_OPTIMAL" if totals else "STATUS_NO_ROUTE")
                assert min(totals, default=math.inf) == pytest.approx(best, abs=0.005)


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
