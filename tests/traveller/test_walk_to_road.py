"""The walk between a point and its road is charged at both ends of every leg."""

import itertools
import json
import math
import tempfile
from pathlib import Path
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from byway.conformance.oracles import Oracle
from byway.conformance.samples import random_sample
from combinations import SOLVERS
from maps import drawn_map, point
from support import Built, byway, place

NOON = "2026-03-02T12:00"
METRES_IN_A_DEGREE = math.radians(6371008.8)
GUESSERS = {"approximate-path", "split", "local-search", "partition-index"}


class Walking(Oracle):
    """A place is a spot, and the metres by which its point lies to one side of the road."""

    def distance(self, start, end):
        roads = super().distance(start[0], end[0])
        return 0 if start == end else abs(start[1]) + roads + abs(end[1])

    def point(self, at):
        sample, (spot, aside) = self._sample, at
        (lat, lon), far = sample.point(spot), sample.point(spot.high)
        north, east = far[0] - lat, (far[1] - lon) * math.cos(math.radians(lat))
        share = aside / METRES_IN_A_DEGREE / math.hypot(north, east)
        return lat + east * share, lon - north * share / math.cos(math.radians(lat))

    def listed(self, places):
        lats, lons = zip(*map(self.point, places), strict=True)
        return {"lats": lats, "lons": lons}


def cases(oracle, start, end, others):
    """Each kind with a request, and the figures that it must give."""
    ends = {"start": place(oracle.point(start)), "end": place(oracle.point(end))}
    stops, alone = [others[:2], others[2:]], [[other] for other in others[:3]]
    listed = [{"places": oracle.listed(stop)} for stop in stops]

    def in_any_order(sets):
        orders = itertools.permutations(sets)
        return [min(oracle.cheapest_in_order(start, order, end) for order in orders)]

    direct, everyone = [oracle.distance(start, end)], [start, *others]
    table = {"starts": oracle.listed(everyone), "ends": oracle.listed(everyone)}
    cells = [oracle.distance(a, b) for a in everyone for b in everyone]
    via = [place(oracle.point(at)) for at in others[:2]]
    near = sorted(oracle.distance(start, other) for other in {*others})
    yield "route", ends | {"via": via}, [oracle.cheapest_in_order(start, alone[:2], end)]
    yield "matrix", table, cells
    yield "matrix", table | {"totals": ["fee"]}, cells
    yield (
        "pairs",
        table | {"ends": oracle.listed(everyone[::-1])},
        [*map(oracle.distance, everyone, everyone[::-1])],
    )
    yield "sequence", ends | {"stops": listed}, [oracle.cheapest_in_order(start, stops, end)]
    yield "errands", ends | {"stops": listed}, in_any_order(stops)
    yield "tour", ends | {"visit": oracle.listed(others[:3])}, in_any_order(alone)
    yield "multi_cost", ends | {"score": "time"}, direct
    yield "pareto", ends | {"costs": ["time", "fee"]}, direct
    yield "alternatives", ends | {"k": 1}, direct
    stop = {"places": oracle.listed([*{*others}])}
    yield "nearest", {"place": ends["start"], "stop": stop}, near[:1]
    yield "access", {"places": oracle.listed([start]), "stop": stop, "k": len(near)}, near


@given(seed=st.integers(0, 2**32))
def test_every_kind_and_every_exact_solver_charges_it(seed):
    random = Random(seed)
    while not (sample := random_sample(random, 7, is_plain=False)).has_spots:
        pass
    with tempfile.TemporaryDirectory() as folder:
        sample.build(Path(folder))
        planner = Built(Path(folder, "sample.byway"))
    oracle, spots = Walking(sample, {}), sample.open_spots({})
    points = [
        (spot, random.choice([-6, 6, 18])) for spot in dict.fromkeys(random.choices(spots, k=5))
    ]
    start, end, *others = random.choices(points, k=6)
    for kind, request, wanted in cases(oracle, start, end, others):
        for name, solver in SOLVERS.items():
            if kind not in solver.kinds or name in GUESSERS or (name, kind) == ("gsp", "errands"):
                continue
            if "only_transit" in solver.honours:
                continue
            clocks = {"depart_at", "arrive_by"}.intersection(solver.honours)
            clocks -= {"arrive_by"} if kind in ("nearest", "access") else set()
            clock = random.choice([*sorted(clocks), *[""] * (not name.startswith("timed-"))])
            query = {kind: request, "solver": name} | ({clock: NOON} if clock else {})
            answer = planner.ask(**query, walk_to_road_kmh=3.6, snap_radius_meters=20)
            assert answer["status"] != "STATUS_ERROR", answer
            (route,) = answer.get("routes", [{"cost": math.inf}])[:1]
            found = answer["table"]["costs"] if "table" in answer else [route.get("cost", 0)]
            assert [*map(float, found)] == pytest.approx(wanted, abs=0.2), (query, answer)
            if "legs" in route:
                legs = sum(leg["totals"]["time"] for leg in route["legs"])
                assert legs == pytest.approx(route["totals"]["time"], abs=0.01)


@pytest.fixture
def street(built):
    """A pharmacy lies 50 m from B, and another 300 m from A."""
    rows = [("near", *point(0.5, 4)), ("far", *point(3, 0))]
    places = "category,name,lat,lon\n" + "".join("pharmacy,{},{},{}\n".format(*r) for r in rows)
    return built(drawn_map("\n    A---B---C\n"), name="map.osm", profile="foot", places=places)


def test_the_nearest_place_is_the_one_with_the_shortest_way_from_door_to_door(street):
    request = {"place": place(point(-0.9, 1)), "stop": {"category": "pharmacy"}}
    assert street.ask(nearest=request)["routes"][0]["visits"][0]["place_name"] == "far"
    (route,) = street.ask(nearest=request, walk_to_road_kmh=2.5, steps=True)["routes"]
    assert route["visits"][0]["place_name"] == "near"
    wanted = {"distance": 90 + 300 + 50, "time": 3.6 * (140 / 2.5 + 300 / 5)}
    assert route["totals"] == pytest.approx(wanted, abs=0.1)
    steps = route["legs"][0]["steps"]
    assert sum(step["totals"]["time"] for step in steps) == pytest.approx(wanted["time"], abs=0.1)


@pytest.mark.parametrize("clock", [{}, {"depart_at": NOON}, {"arrive_by": NOON}])
def test_a_via_that_is_only_passed_is_not_walked_to(street, clock):
    start, via, end = (place(point(1, column)) for column in (1, 3, 7))
    for is_passed, metres in ((False, 600 + 400), (True, 600 + 200)):
        request = {"start": start, "via": [via], "end": end, "continue_straight": is_passed}
        (route,) = street.ask(route=request, walk_to_road_kmh=5, **clock)["routes"]
        assert route["totals"] == pytest.approx(
            {"distance": metres, "time": 0.72 * metres}, abs=0.1
        )


@pytest.mark.parametrize("clock", [{}, {"depart_at": NOON}])
@pytest.mark.parametrize("solver", ["ch", "dijkstra"])
def test_two_points_that_meet_the_road_at_one_node_are_two_walks_apart(street, solver, clock):
    lats, lons = zip(point(0.6, -0.8), point(-0.6, -0.8), strict=True)
    places, settings = {"lats": lats * 6, "lons": lons * 6}, clock | {"walk_to_road_kmh": 3.6}
    table = street.ask(matrix={"starts": places, "ends": places}, solver=solver, **settings)
    assert table["table"]["costs"][:2] == pytest.approx([0, 200], abs=0.1)
    ends = zip(lats, lons, strict=True)
    assert street.route(*ends, solver=solver, **settings)["cost"] == pytest.approx(200, abs=0.1)


def test_an_isochrone_begins_when_the_road_is_reached(street):
    lat, lon = point(1, 4)
    request = {"places": {"lats": [lat], "lons": [lon]}, "budgets": [60, 400]}
    found = street.ask(isochrone=request, walk_to_road_kmh=5)["isochrone"]
    assert sorted(found["costs"]) == pytest.approx([72, 360, 360], abs=0.1)
    assert [bool(json.loads(area)["coordinates"]) for area in found["areas"]] == [False, True]
    assert (
        "costs"
        not in street.ask(isochrone=request | {"budgets": [60]}, walk_to_road_kmh=5)["isochrone"]
    )


def test_a_walk_far_longer_than_all_the_roads_does_not_overflow(built):
    edges = "source,target,time\n1,2,0.1234567\n2,1,0.1234567\n"
    planner = built(edges, nodes="id,lat,lon\n1,0,10\n2,0,10.001\n", costs=["time"])
    places = {"lats": [0.01, 0.01], "lons": [10, 10.001]}
    table = planner.ask(matrix={"starts": places, "ends": places}, walk_to_road_kmh=3.6)["table"]
    assert table["costs"] == pytest.approx([0, 2224, 2224, 0], abs=0.1)


def test_the_flag_and_the_refusals(street, town):
    ends = "--from", "{},{}".format(*point(1, 0)), "--to", 66
    assert "distance 500 m" in byway("route", street.path, *ends, "--walk-to-road", 4).stdout
    assert "-1 is not a speed" in street.answer(65, 66, walk_to_road_kmh=-1)["error"]["message"]
    trace = {"points": {"lats": [0, 0], "lons": [10, 10.001]}}
    assert "match does not take it" in street.error(match=trace, walk_to_road_kmh=4)
    answer = town("A-B").answer("A", "B", walk_to_road_kmh=4)
    assert "it needs a cost called time" in answer["error"]["message"]
