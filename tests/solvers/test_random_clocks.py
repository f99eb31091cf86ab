"""Every solver that takes a clock, against an oracle that steps through time."""

import functools
import itertools
import math
import tempfile
from datetime import datetime
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from random_map import RandomMap
from support import build
from timed_oracle import MONDAY, NODES, TimedTown, spelled

SEEDS = st.integers(0, 2**32)
EIGHT, NOON = "2026-03-02T08:00", "2026-03-02T12:00"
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
        planner = build(Path(folder), **town.files(), costs=["time", "length"])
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


def seconds_of(text):
    return Fraction(round((datetime.fromisoformat(text) - MONDAY).total_seconds() * 1000), 1000)


def by_deadline(town, deadline):
    return town.settings() | {"depart_at": "", "arrive_by": spelled(deadline)}


def assert_leaves_last(left, deadline, duration):
    """`duration` is that of the best route that leaves at a moment."""
    early, late = left - Fraction(1, 10_000), left + Fraction(11, 10_000)
    assert early + duration(early) <= deadline < late + duration(late)


@given(seed=SEEDS)
def test_arrive_by_leaves_as_late_as_it_can(seed):
    random, town, planner = built_at_random(seed)
    deadline = town.departure + random.randrange(1500)
    settings, nodes = by_deadline(town, deadline), [*range(NODES)]
    leads = planner.matrix(nodes, solver="dijkstra", **settings)
    for (start, end), lead in zip(itertools.product(nodes, nodes), leads, strict=True):
        duration = functools.partial(town.end_of, start, [], end, [])
        if lead < math.inf:
            assert_leaves_last(deadline - Fraction(lead), deadline, duration)
        assert (lead == math.inf) == (duration(deadline) == math.inf)
    for _ in range(2):
        assert planner.matrix(nodes * 3, nodes * 3, **settings)[:NODES] == pytest.approx(
            leads[:NODES], abs=1e-3
        )
    start, via, end = random.choices(nodes, k=3)
    inward = {node: lead for node, lead in enumerate(leads[end::NODES]) if lead < 1e6}
    request = {"places": {"nodes": [end]}, "budgets": [1e6], "inbound": True}
    found = planner.ask(isochrone=request, **settings)["isochrone"]
    assert dict(zip(map(int, found["nodes"]), found["costs"], strict=True)) == pytest.approx(inward)
    request = {"place": {"node": end}, "stop": {"places": {"nodes": nodes}}, "inbound": True}
    routes = planner.ask(nearest=request | {"k": 3}, **settings)["routes"]
    ahead = [deadline - seconds_of(route["depart_at"]) for route in routes]
    assert ahead == pytest.approx(sorted(inward.values())[:3], abs=2e-3)

    request = {"start": {"node": start}, "via": [{"node": via}], "end": {"node": end}}
    stop = {"nodes": [via], "duration": 0, "windows": [], "hours": [None]}
    duration = functools.partial(town.end_of, start, [stop], end, [0])
    routes = planner.ask(route=request, **settings).get("routes", [])
    assert bool(routes) == (duration(deadline) < math.inf)
    for route in routes:
        assert_leaves_last(seconds_of(route["depart_at"]), deadline, duration)


def priced(random, town):
    """A cost and a factor for tolls, and the settings of a query that has them."""
    cost, factor = random.choice([("time", 3), ("length", 1), ("length", 4)])
    preferences = {"toll": factor} if factor > 1 else {}
    return cost, factor, town.settings() | {"cost": cost, "preferences": preferences}


@given(seed=SEEDS)
def test_routes_and_tables_take_any_cost_and_preferences(seed):
    random, town, planner = built_at_random(seed)
    cost, factor, settings = priced(random, town)
    nodes, start = [*range(NODES)], random.randrange(NODES)
    best = []
    for end in nodes:
        figures = (town.figures(at, cost, factor) for at in town.fronts_through(start, [], end, []))
        pairs = ((weighted[cost], totals["time"]) for totals, weighted in figures)
        best.append(min(pairs, default=(math.inf, math.inf)))
    costs = [least for least, _ in best]
    for solver in ("ch", "dijkstra"):
        for ends in (nodes, nodes * 2):
            found = planner.matrix([start], ends, solver=solver, **settings)
            assert found[:NODES] == pytest.approx(costs, abs=1e-3)
    request = {"places": {"nodes": [start]}, "budgets": [1e6]}
    found = planner.ask(isochrone=request, **settings)["isochrone"]
    assert sorted(found["costs"]) == pytest.approx(sorted(filter(math.isfinite, costs)), abs=1e-3)
    for end, wanted in enumerate(best):
        request = {"start": {"node": start}, "end": {"node": end}}
        (route,) = planner.ask(route=request, **settings).get("routes", [None])
        found = (route.get("cost", 0), route["totals"]["time"]) if route else (math.inf, math.inf)
        assert found == pytest.approx(wanted, abs=1e-3)


@given(seed=SEEDS)
def test_scores_fronts_and_alternatives_go_by_elapsed_time(seed):
    random, town, planner = built_at_random(seed)
    for cost, factor, settings in [("time", 1, town.settings()), priced(random, town)]:
        start, end = random.sample(range(NODES), 2)
        ends = {"start": {"node": start}, "end": {"node": end}}
        figures = [town.figures(at, cost, factor) for at in town.fronts_through(start, [], end, [])]
        budgets = random.choice([{}, {"time": 400.5}, {"length": 7}])
        kept = [w for totals, w in figures if all(totals[n] <= b for n, b in budgets.items())]
        for score in ("time", "length", "time + 30*length", "time^2 + 900*length^2", "time*length"):
            wanted = min((eval(score.replace("^", "**"), {}, w) for w in kept), default=math.inf)
            answer = planner.ask(multi_cost=ends | {"score": score, "budgets": budgets}, **settings)
            assert cost_of(answer) == pytest.approx(wanted, rel=1e-6, abs=1e-3), score
            assert answer["status"] != "STATUS_FEASIBLE"

        points = {(round(w["time"], 3), w["length"]) for _, w in figures}
        front = [
            a for a in points if not any(b != a and b[0] <= a[0] and b[1] <= a[1] for b in points)
        ]
        routes = planner.ask(pareto=ends, **settings).get("routes", [])
        found = [r["totals"] | {cost: r.get("cost", 0)} for r in routes]
        assert sorted(totals["length"] for totals in found) == sorted(b for _, b in front)

        routes = planner.ask(alternatives=ends | {"theta": 1}, **settings).get("routes", [])
        costs = [route.get("cost", 0) for route in routes]
        assert costs == sorted(costs) and bool(costs) == bool(figures)
        assert costs[:1] == pytest.approx(sorted(w[cost] for _, w in figures)[:1], abs=1e-3)


def stay_of(stop):
    windows = [{"earliest": spelled(a), "latest": spelled(b)} for a, b in stop["windows"]]
    hours = [when.text if when else "" for when in stop["hours"]]
    return {"duration_seconds": stop["duration"], "windows": windows, "opening_hours": hours}


def random_stops(random, town, kind):
    """A request, and the start, stops, end and allowed orders that it stands for."""
    start, end = random.randrange(NODES), random.choice([None, *range(NODES)])
    count = random.randint(0, 4)
    stops = [town.stop(random, 1 if kind == "tour" else random.randint(1, 2)) for _ in range(count)]
    request = {"start": {"node": start}, "end": None if end is None else {"node": end}}
    if kind == "tour":
        request["visit"] = {"nodes": [stop["nodes"][0] for stop in stops]}
        request["stays"] = [
            s | {"opening_hours": s["opening_hours"][0]} for s in map(stay_of, stops)
        ]
    else:
        request["stops"] = [stay_of(stop) | {"places": {"nodes": stop["nodes"]}} for stop in stops]
    orders = [range(count)] if kind == "sequence" else [*itertools.permutations(range(count))]
    if kind == "orienteering":
        request["budget"] = random.choice([random.randrange(2000), random.randrange(30)]) + 0.123
        for asked, stop in zip(request["stops"], stops, strict=True):
            asked["prize"] = stop["prize"]
        orders = {order[:size] for order in orders for size in range(count + 1)}
    elif kind != "sequence" and count > 1 and random.random() < 0.3:
        request["precedence"] = [{"before": 1, "after": 0}]
        orders = [order for order in orders if order.index(1) < order.index(0)]
    return request, start, stops, end, orders


def best_of(request, stops, costs):
    """The prize and the cost, from pairs of an order and its cost."""
    most = request.get("budget", math.inf)
    prizes = [stop["prize"] * ("budget" in request) for stop in stops]
    outcomes = [(-sum(prizes[i] for i in order), cost) for order, cost in costs if cost <= most]
    prize, best = min(outcomes, default=(0, math.inf))
    return -prize, best


@given(seed=SEEDS)
@pytest.mark.slow
def test_stops_are_made_in_the_order_that_ends_first(seed):
    random, town, planner = built_at_random(seed)
    for kind, solvers in [*SOLVERS.items()] * 2:
        request, start, stops, end, orders = random_stops(random, town, kind)
        prize, best = best_of(
            request, stops, [(o, town.end_of(start, stops, end, o)) for o in orders]
        )
        for solver in solvers:
            answer = planner.ask(**{kind: request}, solver=solver, **town.settings())
            assert cost_of(answer) == pytest.approx(best, abs=1e-3), (kind, solver)
            assert answer.get("prize", 0) == prize and answer["status"] != "STATUS_FEASIBLE"
        late = planner.ask(**{kind: request}, leave_late=True, **town.settings())
        for route in late.get("routes", []):
            ended = seconds_of(route["arrive_at"])
            assert ended - town.departure == pytest.approx(best, abs=2e-3)
            order = [visit.get("stop", 0) for visit in route.get("visits", [])]
            later = seconds_of(route["depart_at"]) + Fraction(1, 100)
            if kind == "tour":  # any other kind might do better still with other candidates
                assert later + town.end_of(start, stops, end, order, later) > ended


@given(seed=SEEDS)
@pytest.mark.slow
def test_stops_are_made_in_the_order_that_leaves_last(seed):
    random, town, planner = built_at_random(seed)
    for kind in ("sequence", "errands", "tour") * 2:
        request, start, stops, end, orders = random_stops(random, town, kind)
        deadline = town.departure + random.randrange(3000)

        def duration(now, trip=(start, stops, end), orders=orders):
            return min(town.end_of(*trip, order, now) for order in orders)

        for solver in SOLVERS[kind]:
            answer = planner.ask(**{kind: request}, solver=solver, **by_deadline(town, deadline))
            if cost_of(answer) == math.inf:
                assert duration(deadline - 3_000_000) > 3_000_000
                continue
            assert answer["status"] == "STATUS_OPTIMAL"
            assert_leaves_last(seconds_of(answer["routes"][0]["depart_at"]), deadline, duration)


@given(seed=SEEDS)
@pytest.mark.slow
def test_stops_are_made_in_the_cheapest_order_that_keeps_their_windows(seed):
    random, town, planner = built_at_random(seed)
    for kind, solvers in SOLVERS.items():
        request, start, stops, end, orders = random_stops(random, town, kind)
        cost, factor, settings = priced(random, town)
        costs = [
            (order, town.figures(label, cost, factor)[1][cost])
            for order in orders
            for label in town.fronts_through(start, stops, end, order)
        ]
        prize, best = best_of(request, stops, costs)
        for solver in solvers:
            answer = planner.ask(**{kind: request}, solver=solver, **settings)
            if solver == "local-search" and answer["status"] == "STATUS_FEASIBLE":
                assert answer.get("lower_bound", 0) - 1e-3 <= best <= cost_of(answer) + 1e-3
                continue
            assert cost_of(answer) == pytest.approx(best, abs=1e-3), (kind, solver)
            assert answer.get("prize", 0) == prize and answer["status"] != "STATUS_FEASIBLE"


@given(seed=SEEDS)
@pytest.mark.slow
def test_on_a_map_half_the_speed_at_all_hours_is_a_preference_of_two(seed):
    """Preferences have an oracle that knows of turns, local roads, headings and mid-segments."""
    random = Random(seed)
    city = RandomMap(random)
    for _, tags in city.ways.values():
        tags.pop("toll", None)
        tags |= random.choice([{}, {"toll": "yes"}])
    with tempfile.TemporaryDirectory() as folder:
        speeds = "label,when,share\ntoll,24/7,0.5\ntoll,12:00-12:01,0.1"
        planner = build(Path(folder), city.text(), name="map.osm", speeds=speeds)

    def place():
        spot = (*random.choice(city.segments), random.randrange(5) / 4)
        return city.place(spot, random.choice([None] * 3 + [0, 90, 180, 270]))

    def candidates(count):
        places = [found for _ in range(9) if "point" in (found := place())][:count]
        lats, lons = ([found["point"][axis] for found in places] for axis in ("lat", "lon"))
        headings = [found.get("heading_degrees") for found in places]
        return {
            "lats": lats,
            "lons": lons,
            "headings_degrees": ["NaN" if h is None else h for h in headings],
        }

    for _ in range(2):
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
            for timed, alike in [
                ({"depart_at": EIGHT}, {"preferences": {"toll": 2}}),
                ({"arrive_by": EIGHT}, {"preferences": {"toll": 2}}),
                ({"depart_at": EIGHT, "preferences": {"toll": 3}}, {"preferences": {"toll": 4}}),
                ({"depart_at": EIGHT, "cost": "distance"}, {"cost": "distance"}),
                # There is no ferry. But speeds change on the way, so the search keeps fronts.
                ({"depart_at": NOON, "preferences": {"ferry": 2}}, {"depart_at": NOON}),
            ]:
                wanted = planner.ask(**query, **alike)
                for solver in solvers[:4] * (wanted["status"] != "STATUS_ERROR"):
                    answer = planner.ask(**query, **timed, solver=solver)
                    assert cost_of(answer) == pytest.approx(cost_of(wanted), abs=0.02), (
                        kind,
                        solver,
                        timed,
                    )
