"""Every kind with a battery, against a search over small steps of charge, and against frvcpy."""

import itertools
import math
import random as randoms

import pytest
from frvcpy.solver import Solver
from hypothesis import given
from hypothesis import strategies as st

from battery.oracle import Roads, arrivals, check_levels, random_battery
from support import build, place

RANDOM = st.integers(0, 2**32).map(randoms.Random)
KINDS = ["route", "sequence", "errands", "tour"]


def random_trip(random, roads, kind):
    start, end = random.choices(roads.nodes, k=2)
    size = 1 if kind in ("route", "tour") else 2
    stops = [random.choices(roads.nodes, k=size) for _ in range(random.randint(kind != "route", 3))]
    end = end if kind == "route" or random.random() < 0.7 else None
    request = {"start": place(start), "end": end and place(end)}
    if kind == "route":
        request["via"] = [place(node) for (node,) in stops]
    elif kind == "tour":
        request["visit"] = {"nodes": [node for (node,) in stops]}
    else:
        request["stops"] = [{"places": {"nodes": nodes}} for nodes in stops]
    return start, end, stops, request


@given(RANDOM, st.booleans())
def test_trips_and_ranges(tmp_path_factory, random, has_turns):
    roads = Roads(random, has_turns)
    graph = roads.build(tmp_path_factory.mktemp("roads"))
    for kind in KINDS * 2:
        battery, avoid = random_battery(random), random.choice([[], [], ["toll"]])
        start, end, stops, request = random_trip(random, roads, kind)
        settings = {"battery": battery, "restrictions": {"avoid": avoid}}
        best = arrivals(roads, battery, [start], stops, kind in KINDS[:2], avoid).get(end)
        answer = graph.ask(**{kind: request}, steps=True, **settings)
        if best is None:
            assert answer["status"] == "STATUS_NO_ROUTE", answer
        else:
            assert answer["status"] == "STATUS_OPTIMAL", answer
            (route,) = answer["routes"]
            check_levels(roads, battery, route)
            times = [route.get("cost", 0), route["totals"]["time"]]
            times.append(sum(leg["totals"]["time"] for leg in route["legs"]))
            times.append(sum(s["totals"]["time"] for leg in route["legs"] for s in leg["steps"]))
            assert times == pytest.approx([best] * 4, abs=1e-3)
            assert len(route.get("visits", ())) == len(stops)
            assert len(route["legs"]) == len(stops) + bool(end)

            loose = graph.ask(**{kind: request}, **settings | {"battery": battery | {"epsilon": 1}})
            assert loose.get("lower_bound", 0) <= best + 1e-3
            assert loose["routes"][0].get("cost", 0) <= 2 * best + 1e-3

        starts, budget = random.choices(roads.nodes, k=2), random.choice([300.25, 1e4])
        reach = {"places": {"nodes": starts}, "budgets": [budget]}
        answer = graph.ask(isochrone=reach, **settings)
        assert answer["status"] == "STATUS_OPTIMAL", answer
        found = answer["isochrone"]
        costs = dict(zip(map(int, found.get("nodes", ())), found.get("costs", ()), strict=True))
        wanted = arrivals(roads, battery, starts, avoid=avoid)
        wanted = {node: cost for node, cost in wanted.items() if node and cost <= budget}
        assert costs == pytest.approx(wanted, abs=1e-3)


@given(RANDOM)
def test_windows_and_the_hours_of_chargers(tmp_path_factory, random):
    """Under a clock a best charge can end between two tenths, so the oracle is an upper bound."""
    roads = Roads(random, False)
    graph = roads.build(tmp_path_factory.mktemp("roads"))

    def spelled(spans):
        return [{"earliest": f"08:{first:02}", "latest": f"08:{last:02}"} for first, last in spans]

    for kind in ["sequence", "errands"] * 3:
        battery = random_battery(random) | {"chargers": {"category": "charger"}}
        start, end, stops, request = random_trip(random, roads, kind)
        windows = {}
        for stop, fields in [(None, battery["chargers"]), *enumerate(request["stops"])]:
            a, b, c, d = sorted(random.sample(range(30), 4))
            windows[stop] = random.choice([[(0, 59)], [(a, b), (c, d + 20)]])
            fields["windows"] = spelled(windows[stop])

        def begin(stop, node, now, windows=windows):
            starts = (max(now, 60 * a) for a, b in windows[stop] if now <= 60 * b - 0.01)
            return min(starts, default=math.inf)

        best = arrivals(roads, battery, [start], stops, kind == "sequence", begin=begin).get(end)
        answer = graph.ask(**{kind: request}, battery=battery, depart_at="2026-03-02T08:00")
        if answer["status"] == "STATUS_NO_ROUTE":
            assert best is None
            continue
        assert answer["status"] == "STATUS_OPTIMAL", answer
        (route,) = answer["routes"]
        charging = check_levels(roads, battery, route)
        assert route.get("cost", 0) <= (math.inf if best is None else best + 0.01)
        made = [(visit.get("stop", 0), visit) for visit in route["visits"]]
        made += [(None, charge["at"]) for charge in route.get("charges", ())]
        for stop, visit in made:
            began = visit["totals"]["time"] + visit.get("wait_seconds", 0)
            assert any(60 * a - 1e-3 <= began <= 60 * b + 1e-3 for a, b in windows[stop])
        driving = sum(roads.edges[int(edge)].seconds for edge in route.get("edges", ()))
        waiting = sum(visit.get("wait_seconds", 0) for _, visit in made)
        assert route.get("cost", 0) == pytest.approx(driving + charging + waiting, abs=1e-3)


@given(RANDOM)
def test_a_fixed_order_of_places_agrees_with_frvcpy(tmp_path_factory, random):
    """Its model has straight roads of one speed between all places, and no time for a stop."""
    points = [(random.uniform(0, 60), random.uniform(0, 60)) for _ in range(9)]
    km = [[round(math.dist(a, b), 3) for b in points] for a in points]
    curve, powers = {0: 44, 8: 30, 12: 9}, {node: random.choice([11, 44]) for node in range(4, 9)}
    rows = (
        f"{a},{b},{60 * km[a][b]:.3f},{1000 * km[a][b]:.0f}"
        for a, b in itertools.permutations(range(9), 2)
    )
    graph = build(
        tmp_path_factory.mktemp("roads"),
        "\n".join(["source,target,time,distance", *rows]),
        places="\n".join(["category,node,power_kw", *(f"c,{n},{kw}" for n, kw in powers.items())]),
        costs=["time", "distance"],
    )
    levels = [*curve, 14]

    def hours(power):
        steps = zip(itertools.pairwise(levels), curve.values(), strict=True)
        return [0, *itertools.accumulate((b - a) / min(kw, power) for (a, b), kw in steps)]

    instance = {
        "max_q": 14,
        "t_max": 1000,
        "time_matrix": [[length / 60 for length in row] for row in km],
        "energy_matrix": [[length * 0.2 for length in row] for row in km],
        "css": [{"node_id": node, "cs_type": kw} for node, kw in powers.items()],
        "breakpoints_by_type": [
            {"cs_type": kw, "time": hours(kw), "charge": levels} for kw in (11, 44)
        ],
    }
    theirs, _ = Solver(instance, [0, 1, 2, 3], 9).solve()
    battery = {
        "capacity_kwh": 14,
        "start_kwh": 9,
        "end_kwh": min(14, 0.2 * min(km[3][4:])),  # frvcpy keeps enough to reach a charger
        "consumption": [{"kwh_per_km": 0.2}],
        "chargers": {"category": "c"},
        "curve": [{"from_kwh": level, "kw": kw} for level, kw in curve.items()],
    }
    route = graph.route(0, 3, 1, 2, battery=battery)
    assert (route["cost"] if route else math.inf) == pytest.approx(3600 * theirs, abs=0.5)
