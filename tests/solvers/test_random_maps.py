"""Every solver on random maps, from nodes and from points in mid-segment."""

import functools
import itertools
import math
import tempfile
from collections import Counter
from pathlib import Path
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from maps import METRES_PER_CHARACTER
from random_map import SECONDS_PER_BLOCK, RandomMap
from support import build, place

SEEDS = st.integers(0, 2**32)


SOLVERS = {
    "route": ["dijkstra", "ch", "ch-alt"],
    "sequence": ["gsp", "product-dijkstra"],
    "errands": ["less", "corridor", "product-dijkstra", "local-search", "split", "gsp"],
    "tour": ["held-karp", "permutation-expanding", "local-search", "approximate-path"],
}
ALTERNATIVES = ["ksp-dml", "ksp-greedy", "ssvp-dml", "ssvp-greedy", "plateaus"]


def listed(points):
    return {"lats": [lat for lat, _ in points], "lons": [lon for _, lon in points]}


def built_at_random(seed):
    """The generator, the map, its planner, and a function for spots that points snap to."""
    random = Random(seed)
    city = RandomMap(random)
    with tempfile.TemporaryDirectory() as folder:
        index = {"degree_limit": random.choice([None, 2]), "index": "partition", "cells": 3}
        planner = build(Path(folder), city.text(), name="map.osm", index=index)
    if city.live:
        planner.go_live("".join(f"{a},{b},{speed}\n" for a, b, speed in city.live))
    ask = functools.partial(planner.ask, restrictions=city.restrictions)
    planner.ask = lambda **fields: ask(
        **fields, preferences=city.preferences if fields.get("cost") == "time" else {}
    )
    # A view makes do without a hierarchy, or with a basic customization, until it is in demand.
    for cost in ["time", "distance"] * random.choice([0, 0, 1]):
        nodes = {"nodes": [city.ways[1][0][0]] * random.choice([30, 2000])}
        planner.ask(cost=cost, pairs={"starts": nodes, "ends": nodes})

    def spots(count):
        segments = random.sample(city.segments, random.choice([1, len(city.segments)]))
        wanted = [
            city.point((*random.choice(segments), random.randrange(5) / 4)) for _ in range(count)
        ]
        # Points that are both starts and ends snap to roads where any place of a query stays put.
        both = {"starts": listed(wanted), "ends": listed(wanted)}
        snaps, _ = planner.ask(pairs=both, solver="dijkstra")["snaps"]
        return list(map(city.spot_at, snaps["lats"], snaps["lons"]))

    return random, city, planner, spots


def ends(city, start, end, headings=(None, None)):
    return {"start": city.place(start, headings[0]), "end": end and city.place(end, headings[1])}


def headings_of(random, city, *spots):
    return tuple(spot and city.heading(random, spot) for spot in spots)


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
        headings = headings_of(random, city, start, end)
        best = city.best(start, stops, end, orders, by, headings)
        # Repeats make the lists long enough for the corridor to be grown.
        points = [list(map(city.point, stop)) * random.choice([1, 150]) for stop in stops]
        request = ends(city, start, end, headings)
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
def test_a_route_that_continues_straight_is_the_best_that_passes_its_places(seed):
    random, city, planner, spots = built_at_random(seed)
    for cost, unit in [("distance", METRES_PER_CHARACTER), ("time", SECONDS_PER_BLOCK)] * 3:
        start, *vias, end = places = spots(random.randint(3, 5))
        is_distinct = all(a != b for a, b in itertools.pairwise(places))
        headings = headings_of(random, city, *places) if is_distinct else (None,) * len(places)
        best = city.distance(start, end, cost, headings, tuple(vias))
        first, *via, last = map(city.place, places, headings)
        request = {"start": first, "via": via, "end": last, "continue_straight": True}
        for solver in SOLVERS["route"]:
            answer = planner.ask(cost=cost, solver=solver, route=request)
            costs = [route.get("cost", 0) / unit for route in answer.get("routes", ())]
            assert answer["status"] == ("STATUS_OPTIMAL" if costs else "STATUS_NO_ROUTE")
            assert min(costs, default=math.inf) == pytest.approx(best, abs=0.005), solver


@given(seed=SEEDS)
def test_the_first_alternative_is_the_shortest_route_in_its_headings(seed):
    random, city, planner, spots = built_at_random(seed)
    for _ in range(4):
        start, end = spots(2)
        request = ends(city, start, end, headings := headings_of(random, city, start, end))
        best = city.distance(start, end, "distance", headings) * METRES_PER_CHARACTER
        for solver in ALTERNATIVES:
            answer = planner.ask(cost="distance", solver=solver, alternatives=request)
            assert min(costs_of(answer), default=math.inf) == pytest.approx(best, abs=0.5), solver


@given(seed=SEEDS)
def test_orienteering_wins_the_most_that_any_order_of_stops_can(seed):
    random, city, planner, spots = built_at_random(seed)
    for _ in range(4):
        start, end = spots(2)
        stops = [spots(random.randint(1, 2)) for _ in range(3)]
        prizes, budget = random.choices(range(1, 4), k=3), random.randrange(10, 1500, 100)
        headings = headings_of(random, city, start, end)
        outcomes = [
            (-sum(prizes[stop] for stop in order), cost)
            for size in range(4)
            for order in itertools.permutations(range(3), size)
            if (cost := city.best(start, stops, end, [order], headings=headings)) <= budget
        ]
        given = [
            {"places": listed(list(map(city.point, stop))), "prize": prize}
            for stop, prize in zip(stops, prizes, strict=True)
        ]
        request = ends(city, start, end, headings) | {"stops": given, "budget": budget}
        answer = planner.ask(cost="distance", orienteering=request)
        got = [(-answer.get("prize", 0), pytest.approx(c, abs=0.5)) for c in costs_of(answer)]
        assert got == sorted(outcomes)[:1]


@given(seed=SEEDS)
def test_scores_and_fronts_reach_the_shortest_and_the_quickest_route(seed):
    random, city, planner, spots = built_at_random(seed)
    for _ in range(4):
        start, end = spots(2)
        request = ends(city, start, end, headings := headings_of(random, city, start, end))
        front = planner.ask(pareto=request)
        for cost, unit, score in [
            ("distance", METRES_PER_CHARACTER, "distance^2 + time"),
            ("time", SECONDS_PER_BLOCK, "time^4 + distance"),
        ]:
            best = city.distance(start, end, cost.replace("time", "true time"), headings)
            scored = [
                planner.ask(solver=solver, multi_cost=request | {"score": score})
                for solver in ("label-search", "partition-index")
                if solver == "label-search" or not planner.graph.view().is_live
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
        for solver in ALTERNATIVES:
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
