"""Every solver on random maps with one-ways, turn restrictions and points in mid-segment.

The oracle searches over the last few segments driven, and knows nothing of split junctions.
"""

import functools
import heapq
import itertools
import math
import tempfile
from pathlib import Path
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from maps import METRES_PER_CHARACTER, osm_text, point
from support import build, place

SIDE = 4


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
        is_mid_street = sum(driven[-1] in segment for segment in self.segments) == 2
        if (driven[-1], node) not in self.steps or (is_mid_street and driven[-2:-1] == (node,)):
            return False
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


@given(seed=st.integers(0, 2**32))
def test_solvers_agree_with_a_search_over_the_segments_driven(seed):
    random = Random(seed)
    city = RandomMap(random)
    with tempfile.TemporaryDirectory() as folder:
        index = {"degree_limit": random.choice([None, 2])}
        planner = build(Path(folder), city.text(), name="map.osm", index=index)

    def spots(count):
        wanted = [
            city.point((*random.choice(city.segments), random.randrange(5) / 4))
            for _ in range(count)
        ]
        (snaps,) = planner.ask(matrix={"starts": listed(wanted), "ends": {}})["snaps"]
        return list(map(city.spot_at, snaps["lats"], snaps["lons"]))

    def listed(points):
        return {"lats": [lat for lat, _ in points], "lons": [lon for _, lon in points]}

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
