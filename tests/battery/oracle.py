"""Random roads on which every energy is a whole number of tenths of a kWh, and Dijkstra's algorithm
over those tenths. No best route needs a finer charge, so it is exact."""

import heapq
import itertools
import math
from typing import NamedTuple

import pytest

from support import build

KMH = {36: 0.1, 72: 0.2, 120: 0.3}  # with the kWh for a kilometre
CLIMB, DESCENT = 0.02, 0.01  # heights are multiples of ten


class Edge(NamedTuple):
    source: int
    target: int
    km: int
    kmh: int
    label: str

    @property
    def seconds(self):
        return self.km * 3600 // self.kmh


class Roads:
    def __init__(self, random, has_turns):
        self.nodes = range(1, random.randint(3, 12))
        self.heights = {node: 10 * random.randrange(5) for node in self.nodes}
        pairs = [*itertools.pairwise(self.nodes)] + [random.sample(self.nodes, 2) for _ in range(6)]
        self.edges = [
            Edge(a, b, random.randrange(6), random.choice([*KMH]), label)
            for pair in pairs
            for a, b in (pair, pair[::-1])
            for label in [random.choice(["", "", "", "toll", "ferry"])]
            if random.random() < 0.9
        ]
        self.edges += [Edge(1, 2, 3, 72, "toll"), Edge(2, 1, 3, 36, "ferry")]
        self.nodes = sorted({node for edge in self.edges for node in edge[:2]})
        self.chargers = {
            node: random.choice([6, 18, 36, 90])
            for node in random.sample(self.nodes, min(len(self.nodes), random.randint(1, 5)))
        }
        self.turns = {
            (a, b): random.choice([None, 15, 200])
            for (a, first), (b, second) in itertools.product(enumerate(self.edges), repeat=2)
            if has_turns and first.target == second.source and random.random() < 0.3
        }

    def build(self, folder):
        def table(header, rows):
            return "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n"

        edges = [
            (i, e.source, e.target, e.seconds, 1000 * e.km, e.label)
            for i, e in enumerate(self.edges)
        ]
        nodes = [(n, 49 + n / 100, 8 + n % 3 / 100, self.heights[n]) for n in self.nodes]
        chargers = [("charger", *one) for one in self.chargers.items()]
        turns = [(a, b, cost or "", "yes" * (not cost)) for (a, b), cost in self.turns.items()]
        return build(
            folder,
            table("id,source,target,time,distance,labels", edges),
            nodes=table("id,lat,lon,elevation", nodes),
            places=table("category,node,power_kw", chargers),
            turns=table("from_edge,to_edge,time,forbidden", turns) if turns else None,
            costs=["time", "distance"],
        )

    def kwh(self, edge):
        rise = self.heights[edge.target] - self.heights[edge.source]
        level = KMH[edge.kmh] * edge.km * (edge.label != "ferry")
        return level + rise * (CLIMB if rise > 0 else DESCENT)


def random_battery(random):
    tenths = random.randint(8, 24)
    powers = sorted(random.choices([9, 20, 45, 72], k=3), reverse=True)
    steps = [0, *sorted(random.sample(range(1, tenths), 2))]
    battery = {
        "capacity_kwh": tenths / 10,
        "start_kwh": random.randint(0, tenths) / 10,
        "reserve_kwh": random.choice([0, 0, 0.2]),
        "end_kwh": random.choice([0, 0, 0.1, 0.6]),
        "consumption": [{"kmh": kmh, "kwh_per_km": kwh} for kmh, kwh in KMH.items()],
        "climb_kwh_per_meter": CLIMB,
        "descent_kwh_per_meter": DESCENT,
        "stop_seconds": random.choice([0, 10, 120]),
        "curve": [{"from_kwh": at / 10, "kw": kw} for at, kw in zip(steps, powers, strict=True)],
    }
    return battery | ({"chargers": {"category": "charger"}} if random.random() < 0.9 else {})


def seconds_for_a_tenth(battery, level, power):
    kw = [step["kw"] for step in battery["curve"] if round(10 * step["from_kwh"]) <= level][-1]
    return 360 / min(kw, power)


def arrivals(roads, battery, starts, stops=(), is_ordered=False, avoid=(), begin=None):
    """The earliest end at each node; and under None, at the last stop.

    `begin(stop or None for a charger, node, now)` says when a stop can begin.
    """
    full, reserve, end, start = (
        round(10 * battery[f"{name}_kwh"]) for name in ("capacity", "reserve", "end", "start")
    )
    begin = begin or (lambda stop, node, now: now)
    # The node, the edge before it, the level, the stops made, and what it is doing there.
    queue = [(0, (node, -1, start, 0, "stop" * (not stops))) for node in starts]
    seen, ends = set(), {}

    def push(seconds, *state):
        if seconds < math.inf:
            heapq.heappush(queue, (seconds, state))

    while queue:
        now, state = heapq.heappop(queue)
        node, came, level, made, doing = state
        if state in seen:
            continue
        seen.add(state)
        if made == 2 ** len(stops) - 1 and level >= end:
            for key in (node, None) if doing == "stop" else (node,):
                ends.setdefault(key, now)
        for stop, nodes in enumerate(stops):
            if node in nodes and not made >> stop & 1 and (not is_ordered or made == 2**stop - 1):
                push(begin(stop, node, now), node, -1, level, made | 1 << stop, "stop")
        if node in roads.chargers and "chargers" in battery:
            push(begin(None, node, now) + battery["stop_seconds"], node, -1, level, made, "charge")
        if doing == "charge" and level < full:
            seconds = seconds_for_a_tenth(battery, level, roads.chargers[node])
            push(now + seconds, node, -1, level + 1, made, doing)
        for index, edge in enumerate(roads.edges):
            turn, left = roads.turns.get((came, index), 0), level - round(10 * roads.kwh(edge))
            is_open = edge.source == node and turn is not None and edge.label not in avoid
            if is_open and left >= reserve:
                push(now + turn + edge.seconds, edge.target, index, min(left, full), made, "")
    return ends


def check_levels(roads, battery, route):
    """Follows the route edge by edge, and returns the seconds that it charges."""
    level, nodes = battery["start_kwh"], [*map(int, route["nodes"])]
    edges = [roads.edges[int(edge)] for edge in route.get("edges", ())]
    assert len(route["levels_kwh"]) == len(nodes)
    for position, node in enumerate(nodes):
        assert route["levels_kwh"][position] == pytest.approx(level, abs=1e-6)
        for charge in route.get("charges", ()):
            if charge.get("position", 0) == position:
                assert charge.get("arrive_kwh", 0) == pytest.approx(level, abs=1e-6)
                low, level = level, charge.get("leave_kwh", 0)
                seconds = battery["stop_seconds"] + sum(
                    max(0, min(10 * level, tenth + 1) - max(10 * low, tenth))
                    * seconds_for_a_tenth(battery, tenth, roads.chargers[node])
                    for tenth in range(30)
                )
                assert charge.get("seconds", 0) == pytest.approx(seconds, abs=1e-4)
                assert level <= battery["capacity_kwh"]
        if edges[position:]:
            assert edges[position][:2] == (node, nodes[position + 1])
            level = min(battery["capacity_kwh"], level - roads.kwh(edges[position]))
            assert level >= battery["reserve_kwh"] - 1e-6
    assert route["end_kwh"] == pytest.approx(level, abs=1e-6)
    assert level >= battery["end_kwh"] - 1e-6
    return sum(charge.get("seconds", 0) for charge in route.get("charges", ()))
