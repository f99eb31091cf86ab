"""A random map with one-ways, inner nodes, and turn rules or local roads, and its oracle.

The oracle searches over the last few segments driven, and knows nothing of split junctions.
"""

import functools
import heapq
import itertools
import math

from maps import METRES_PER_CHARACTER, osm_text, point
from support import place

SIDE = 4
SECONDS_PER_BLOCK = METRES_PER_CHARACTER / 25 * 3.6
HEADINGS = {-SIDE: 0, 1: 90, SIDE: 180, -1: 270}
LOCAL_TAGS = [
    {},
    {"maxweight": "3", "maxweight:conditional": "none @ destination"},
    {"access": "destination"},
    {"service": "driveway"},
]
"""By their depth."""


class RandomMap:
    """A spot is a step's two nodes and a share of the way; a node is (node, node, 0)."""

    def __init__(self, random):
        across = [(n, n + 1) for n in range(SIDE * SIDE) if (n + 1) % SIDE]
        down = [(n, n + SIDE) for n in range(SIDE * SIDE - SIDE)]
        # A public ring round the local roads leaves no doubt which is the main network.
        has_local_roads, self.is_truck = random.random() < 0.5, random.random() < 0.5
        self.segments = [s for s in across + down if has_local_roads or random.random() < 0.8]
        self.ways, self.steps, self.tagged, ring = {}, set(), {}, set()
        self.nodes = {n + 1: (n, n, 0) for n in range(SIDE * SIDE)}
        for number, (a, b) in enumerate(self.segments, 1):
            oneway = random.choice(["no"] * 5 + ["yes", "-1"])
            depth = random.choice([0, 0, 1, 2, 3]) * has_local_roads
            rows_and_columns = zip(divmod(a, SIDE), divmod(b, SIDE), strict=True)
            if has_local_roads and {(0, 0), (SIDE - 1, SIDE - 1)} & {*rows_and_columns}:
                oneway, depth, ring = "no", 0, ring | {(a, b), (b, a)}
            self.tagged[a, b] = self.tagged[b, a] = depth
            inner = {100 * number + k: (a, b, k / 4) for k in (1, 2, 3) if random.random() < 0.3}
            self.nodes |= inner
            tags = {"highway": "road", "oneway": oneway} | LOCAL_TAGS[depth]
            self.ways[number] = ([a + 1, *inner, b + 1], tags)
            self.steps |= {"no": {(a, b), (b, a)}, "yes": {(a, b)}, "-1": {(b, a)}}[oneway]
        self.turns = {
            (random.random() < 0.25, self.walk(random, random.choice([2, 2, 3, 4])))
            for _ in range(0 if has_local_roads else 12)
        }
        self.turns = sorted((is_only, nodes) for is_only, nodes in self.turns if nodes)
        self.banned = {way for turn in self.turns for way in self.banned_by(*turn)}
        self.beginnings = {way[:size] for way in self.banned for size in range(2, len(way))}
        self.through = self.depths(ring, {s: d * (d > 1) for s, d in self.tagged.items()})
        self.local = self.depths(ring, dict(self.tagged))

        # Of a quarter of a step: by how much its time is multiplied. Infinity closes it.
        self.slowed, self.weighted = {}, {}
        self.live, self.preferences = [], {}
        self.restrictions = {"vehicle": {"weight": 9}} if self.is_truck else {}
        if random.random() < 0.6:
            self.change(random)

    def change(self, random):
        """Gives some ways a closure, an area, a preference or live speeds."""
        kinds = [k for k in ("edge", "area", "toll", "speed", "shut") if random.random() < 0.5]
        for number, (a, b) in enumerate(self.segments, 1):
            kind = random.choice([*kinds, *[""] * 6])
            nodes, tags = self.ways[number]
            at = [0, *(node % 100 for node in nodes[1:-1]), 4]
            piece, is_along = random.randrange(len(at) - 1), random.random() < 0.5
            some = range(4) if kind in ("edge", "toll") else range(at[piece], at[piece + 1])
            along, against = [(a, b, q) for q in some], [(b, a, 3 - q) for q in some]
            if kind == "edge":
                self.restrictions.setdefault("closed_edges", []).append(number)
            elif kind == "area":
                lat, lon = self.point((a, b, (at[piece] + 0.5) / 4))
                lats, lons = [lat - 2e-5, lat - 2e-5, lat + 2e-5], [lon - 4e-5, lon + 4e-5, lon]
                self.restrictions.setdefault("avoid_areas", []).append({"lats": lats, "lons": lons})
            elif kind == "toll":
                tags["toll"], self.preferences = "yes", {"toll": 2.5}
                self.weighted |= dict.fromkeys(along + against, 2.5)
            elif kind:
                factor = random.choice([0.25, 0.5, 2, 5]) if kind == "speed" else math.inf
                self.live.append((*nodes[piece : piece + 2][:: 1 if is_along else -1], 25 / factor))
                self.slowed |= dict.fromkeys(along if is_along else against, factor)
            if kind in ("edge", "area"):
                self.slowed |= dict.fromkeys(along + against, math.inf)

    def length(self, step, quarter, cost):
        """Of one quarter, in blocks. Preferences count in `time`, and not in `true time`."""
        slowed = self.slowed.get((*step, quarter), 1)
        if cost == "distance":
            return 0.25 if slowed < math.inf else slowed
        return 0.25 * slowed * (self.weighted.get((*step, quarter), 1) if cost == "time" else 1)

    def depths(self, ring, depth):
        """A step is as deep as one must go to reach it from the ring, or to leave it for that."""
        turns = [
            (a, b) for a in self.steps for b in self.steps if a[1] == b[0] and self.may_go(a, b[1])
        ]

        def reached(turns, most):
            steps = set(ring)
            while more := {b for a, b in turns if a in steps and depth[b] <= most} - steps:
                steps |= more
            return steps

        while True:
            before = dict(depth)
            for either in (turns, [turn[::-1] for turn in turns]):
                within = [reached(either, most) for most in range(len(LOCAL_TAGS))]
                depth |= {s: sum(s not in steps for steps in within) for s in within[-1]}
            if depth == before:
                return depth

    def phases(self, phase, step):
        """How deep a route is after a step, and whether it has sunk. It may not rise again then."""
        depth, has_sunk = phase
        is_barred = self.is_truck and self.tagged[step] == 1
        depths = {self.local[step]} | (set() if is_barred else {self.through[step]})
        return {(d, has_sunk or d > depth) for d in depths if d >= depth or not has_sunk}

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

    def place(self, spot, heading=None):
        """Some by their node, if they have one."""
        is_at_junction = heading is not None and not spot[2]
        numbers = [n for n, at in self.nodes.items() if at == spot and (n % 2 or is_at_junction)]
        headed = {} if heading is None else {"heading_degrees": heading}
        return place(numbers[0] if numbers else self.point(spot)) | headed

    def heading(self, random, spot):
        """None, or one that leaves a point in mid-segment where it is."""
        steps = sorted(self.steps & {spot[:2], spot[1::-1]})
        if any((*step, quarter) in self.slowed for step in steps for quarter in range(4)):
            return None
        possible = [HEADINGS[b - a] for a, b in steps] or [*HEADINGS.values()]
        return random.choice(possible) if random.random() < 0.4 else None

    def degree(self, node):
        return sum(node in segment for segment in self.segments)

    def may_go(self, driven, node):
        if (driven[-1], node) not in self.steps:
            return False
        if driven[-2:-1] == (node,) and self.degree(driven[-1]) == 2:
            tiers = [d * (d > 1) for step, d in self.tagged.items() if step[0] == driven[-1]]
            if max(tiers) <= self.tagged[driven[-1], node] * (self.tagged[driven[-1], node] > 1):
                return False  # nobody turns round in mid-street, unless it ends for them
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
    def distance(self, start, end, cost="distance", headings=(None, None), vias=()):
        """In blocks. It moves a quarter of one at a time, and passes the `vias` straight."""
        places = (start, *vias, end)
        if start == end and not vias and {*headings} not in ({0, 180}, {90, 270}):
            return 0

        def fits(step, stage):
            return headings[stage] in (None, HEADINGS.get(step[-1] - step[0]))

        def spot(driven, quarters):
            if quarters == 4:
                return driven[-1], driven[-1], 0
            a, b = driven[-2:]
            return (a, b, quarters / 4) if a < b else (b, a, 1 - quarters / 4)

        def moves(driven, quarters, phase, stage, is_at_place):
            if spot(driven, quarters) == places[stage] and fits(driven[-2:], stage):
                yield 0, (driven, quarters, (phase[0], False), stage + 1, True)
            if quarters < 4:
                yield (
                    self.length(driven[-2:], quarters, cost),
                    (driven, quarters + 1, phase, stage, False),
                )
                return
            steps = [(driven[-1], node) for node in range(SIDE * SIDE) if self.may_go(driven, node)]
            steps = [step for step in steps if self.phases(phase, step)]
            if is_at_place:
                steps = [step for step in steps if step[::-1] != driven[-2:]] or steps
                steps = [step for step in steps if fits(step, stage - 1)]
            for step in steps:
                turn = self.turn_seconds(driven, step[1]) * (cost != "distance") / SECONDS_PER_BLOCK
                for after in self.phases(phase, step):
                    yield (
                        turn + self.length(step, 0, cost),
                        (self.remembered((*driven, step[1])), 1, after, stage, False),
                    )

        (a, b, share), unbound = start, (len(LOCAL_TAGS), False)
        states = [
            (step, round(4 * gone), phase, 1, True)
            for step, gone in [((a, b), share), ((b, a), 1 - share)]
            if step in self.steps and fits(step, 0)
            for phase in self.phases(unbound, step)
        ]
        queue = sorted((0, state) for state in (states if share else [((a,), 4, unbound, 1, True)]))
        seen = set()
        while queue and queue[0][0] < math.inf:
            so_far, state = heapq.heappop(queue)
            if state[3] == len(places):
                return so_far
            if state not in seen:
                seen.add(state)
                for length, after in moves(*state):
                    heapq.heappush(queue, (so_far + length, after))
        return math.inf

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

        def is_allowed(pieces):
            phases = {(len(LOCAL_TAGS), False)}
            for step, first, last in pieces:
                quarters = range(round(4 * first), round(4 * last))
                if any(self.length(step, q, "distance") == math.inf for q in quarters):
                    return False
                phases = {after for phase in phases for after in self.phases(phase, step)}
            return phases

        if start == end:
            return [()]
        steps = self.steps & {start[:2], start[1::-1]}
        paths = [path for s in steps for path in extend((), s[:1], s, share_of(start, s))]
        return [*filter(is_allowed, paths if start[2] else onward((), start[:1]))]

    def may_loop(self, start, end):
        """Whether a turn rule can make a shortest route pass a node twice."""
        shortest, nodes = self.distance(start, end), [(n, n, 0) for n in range(SIDE * SIDE)]
        # The least loop is there and back.
        return any(self.distance(start, n) + 2 + self.distance(n, end) <= shortest for n in nodes)

    def best(self, start, stops, end, orders, cost="distance", headings=(None, None)):
        """In metres, or in the time that they take."""
        routes = (
            [(start, headings[0]), *((spot, None) for spot in chosen), (end, headings[1])]
            for order in orders
            for chosen in itertools.product(*(stops[i] for i in order))
        )
        lengths = (
            sum(self.distance(a, b, cost, (x, y)) for (a, x), (b, y) in itertools.pairwise(r) if b)
            for r in routes
        )
        return min(lengths) * METRES_PER_CHARACTER
