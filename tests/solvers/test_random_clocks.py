"""Every solver that takes a clock, against an oracle that steps through time."""

import itertools
import math
import tempfile
from datetime import datetime
from pathlib import Path
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from random_map import RandomMap
from support import build
from timed_oracle import MONDAY, NODES, TimedTown, spelled

SEEDS = st.integers(0, 2**32)
SOLVERS = {
    "sequence": ["", "timed-product", "timed-orders", "product-dijkstra"],
    "errands": ["", "timed-product", "timed-orders", "product-dijkstra", "local-search"],
    "orienteering": ["", "timed-product", "timed-orders", "product-dijkstra"],
    "tour": ["", "timed-product", "local-search"],
}


def built_at_random(seed):
    random = Random(seed)
    town = TimedTown(random)
    with tempfile.TemporaryDirectory() as folder:
        planner = build(Path(folder), **town.files(), costs=["time"])
    if town.live:
        planner.go_live("edge,time\n" + "".join(f"{e},{time}\n" for e, time in town.live.items()))
    return random, town, planner


def cost_of(answer):
    assert answer["status"] != "STATUS_ERROR", answer
    return answer["routes"][0].get("cost", 0) if "routes" in answer else math.inf


@given(seed=SEEDS)
def test_routes_and_tables_end_first(seed):
    _, town, planner = built_at_random(seed)
    nodes = [*range(NODES)] * 2
    starts, ends = map(list, zip(*itertools.product(nodes, nodes), strict=True))
    wanted = [town.end_of(a, [], b, []) for a, b in zip(starts, ends, strict=True)]
    # The later rounds have the hierarchies of their spans.
    for solver in ("dijkstra", "ch", "ch", "ch"):
        settings = town.settings() | {"solver": solver}
        assert planner.matrix(nodes, **settings) == pytest.approx(wanted, abs=1e-3)
        pairs = planner.ask(
            pairs={"starts": {"nodes": starts}, "ends": {"nodes": ends}}, **settings
        )
        assert [*map(float, pairs["table"]["costs"])] == pytest.approx(wanted, abs=1e-3)
        for start, end, cost in [*zip(starts, ends, wanted, strict=True)][::9]:
            route = {"start": {"node": start}, "end": {"node": end}}
            assert cost_of(planner.ask(route=route, **settings)) == pytest.approx(cost, abs=1e-3)


@given(seed=SEEDS)
def test_arrive_by_leaves_as_late_as_it_can(seed):
    random, town, planner = built_at_random(seed)
    for _ in range(5):
        start, via, end = random.choices(range(NODES), k=3)
        deadline = town.departure + random.randrange(1500)
        route = {"start": {"node": start}, "via": [{"node": via}], "end": {"node": end}}
        settings = town.settings() | {"depart_at": "", "arrive_by": spelled(deadline)}
        answer = planner.ask(route=route, **settings)

        def arrival(now, start=start, via=via, end=end):
            return town.arrival(via, end, town.arrival(start, via, now))

        if cost_of(answer) == math.inf:
            assert arrival(deadline) == math.inf
            continue
        left = (datetime.fromisoformat(answer["routes"][0]["depart_at"]) - MONDAY).total_seconds()
        assert arrival(left - 1e-4) <= deadline < arrival(left + 0.0011)


def stay_of(stop):
    windows = [{"earliest": spelled(a), "latest": spelled(b)} for a, b in stop["windows"]]
    hours = [when.text if when else "" for when in stop["hours"]]
    return {"duration_seconds": stop["duration"], "windows": windows, "opening_hours": hours}


@given(seed=SEEDS)
@pytest.mark.slow
def test_stops_are_made_in_the_order_that_ends_first(seed):
    random, town, planner = built_at_random(seed)
    for kind, solvers in [*SOLVERS.items()] * 2:
        start, end = random.randrange(NODES), random.choice([None, *range(NODES)])
        count = random.randint(0, 4)
        stops = [
            town.stop(random, 1 if kind == "tour" else random.randint(1, 2)) for _ in range(count)
        ]
        request = {"start": {"node": start}, "end": None if end is None else {"node": end}}
        if kind == "tour":
            request["visit"] = {"nodes": [stop["nodes"][0] for stop in stops]}
            request["stays"] = [
                s | {"opening_hours": s["opening_hours"][0]} for s in map(stay_of, stops)
            ]
        else:
            request["stops"] = [
                stay_of(stop) | {"places": {"nodes": stop["nodes"]}} for stop in stops
            ]
        orders = [range(count)] if kind == "sequence" else [*itertools.permutations(range(count))]
        budget, prizes = math.inf, [0] * count
        if kind == "orienteering":
            request["budget"] = budget = random.randrange(2000) + 0.123
            prizes = [stop["prize"] for stop in stops]
            request["stops"] = [
                s | {"prize": p} for s, p in zip(request["stops"], prizes, strict=True)
            ]
            orders = {order[:size] for order in orders for size in range(count + 1)}
        elif kind != "sequence" and count > 1 and random.random() < 0.3:
            request["precedence"] = [{"before": 1, "after": 0}]
            orders = [order for order in orders if order.index(1) < order.index(0)]
        outcomes = [(-sum(prizes[i] for i in o), town.end_of(start, stops, end, o)) for o in orders]
        prize, best = min((o for o in outcomes if o[1] <= budget), default=(0, math.inf))
        for solver in solvers:
            answer = planner.ask(**{kind: request}, solver=solver, **town.settings())
            assert cost_of(answer) == pytest.approx(best, abs=1e-3), (kind, solver)
            assert answer.get("prize", 0) == -prize and answer["status"] != "STATUS_FEASIBLE"


@given(seed=SEEDS)
def test_on_a_map_half_the_speed_at_all_hours_is_a_preference_of_two(seed):
    """Preferences have an oracle that knows of turns, local roads, headings and mid-segments."""
    random = Random(seed)
    city = RandomMap(random)
    for _, tags in city.ways.values():
        tags.pop("toll", None)
        tags |= random.choice([{}, {"toll": "yes"}])
    with tempfile.TemporaryDirectory() as folder:
        speeds = "label,when,share\ntoll,24/7,0.5"
        planner = build(Path(folder), city.text(), name="map.osm", speeds=speeds)

    def place():
        spot = (*random.choice(city.segments), random.randrange(5) / 4)
        return city.place(spot, random.choice([None] * 3 + [0, 90, 180, 270]))

    def candidates(count):
        points = [place().get("point") for _ in range(9)]
        points = [point for point in points if point][:count]
        return {"lats": [p["lat"] for p in points], "lons": [p["lon"] for p in points]}

    for _ in range(4):
        ends = {"start": place(), "end": place()}
        stops = [{"places": candidates(2)} for _ in range(2)]
        for kind, fields, solvers in [
            (
                "route",
                {"via": [place()], "continue_straight": random.random() < 0.7},
                ["ch", "dijkstra"],
            ),
            ("errands", {"stops": stops}, SOLVERS["errands"]),
            ("sequence", {"stops": stops}, SOLVERS["sequence"]),
        ]:
            query = {kind: ends | fields, "restrictions": city.restrictions}
            wanted = planner.ask(**query, preferences={"toll": 2})
            for solver in solvers * (wanted["status"] != "STATUS_ERROR"):
                answer = planner.ask(**query, depart_at="2026-03-02T08:00", solver=solver)
                assert cost_of(answer) == pytest.approx(cost_of(wanted), abs=0.02), (kind, solver)
