"""Plans against brute force, and their routes against `sequence` under rush hours."""

from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fleet.oracle import Oracle, at, random_fleet, random_roads, table_of
from support import build


@settings(max_examples=settings().max_examples // 3)
@pytest.mark.parametrize("is_timed", [False, True])
@given(seed=st.integers(0, 2**32))
def test_a_small_plan_is_valid_and_the_best(tmp_path_factory, is_timed, seed):
    random = Random(seed)
    roads, fleet = random_roads(random), random_fleet(random, is_timed)
    built = build(tmp_path_factory.mktemp("roads"), table_of(roads), costs=["fee", "time"])
    clock = {"cost": "time", "depart_at": at(0)} if is_timed else {}
    answer, oracle = built.ask(fleet=fleet, **clock), Oracle(roads, fleet, is_timed)
    assert answer["status"] == "STATUS_FEASIBLE", answer
    made, cost = [], 0
    for route in answer.get("routes", []):
        vehicle = fleet["vehicles"][route["vehicle"]]
        order = [None if visit.get("is_reload") else visit["stop"] for visit in route["visits"]]
        assert oracle.cost_of(vehicle, order) <= route["cost"]
        made += [stop for stop in order if stop is not None]
        cost += route["cost"] + vehicle["fixed_cost"]
    # With reloads and a choice of windows, the heuristic misses a few in a hundred.
    may_miss = is_timed and any("reload" in vehicle for vehicle in fleet["vehicles"])
    rank, best = oracle.rank(made, cost), oracle.best_rank()
    assert rank >= best if may_miss else rank == best
    firsts = range(len(fleet["jobs"]) + len(fleet["shipments"]))
    assert [entry["stop"] for entry in answer.get("unassigned", [])] == [
        stop for stop in firsts if stop not in made
    ]


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"cost": "distance"},
        {"preferences": {"toll": 3}, "speed": {"factor": 0.9}},
        {"restrictions": {"avoid": ["toll"]}, "walk_to_road_kmh": 4},
    ],
)
def test_each_route_keeps_its_windows_in_the_rush_hour(city, more):
    random = Random(1)

    def job():
        opens = random.randrange(-3600, 5400, 300)
        point = {"lat": random.uniform(49.401, 49.417), "lon": random.uniform(8.661, 8.7)}
        window = {"earliest": at(opens), "latest": at(opens + 900)}
        return {"place": {"point": point}, "duration_seconds": 180, "windows": [window]}

    jobs, depot = [job() for _ in range(20)], {"node": 1}
    owns = [{}, {"restrictions": {"vehicle": {"height": 3.8}}}, {"speed": {"max_kmh": 30}}]
    fleet = {"vehicles": [{"start": depot, "end": depot} | own for own in owns], "jobs": jobs}
    answer = city.ask(fleet=fleet, depart_at=at(-5400), options={"effort": 0.2}, **more)
    assert not answer.keys() & {"unassigned", "error"}, answer
    for route in answer["routes"]:
        calls = [dict(jobs[visit["stop"]]) for visit in route["visits"]]
        for call in calls:
            point = call.pop("place")["point"]
            call["places"] = {"lats": [point["lat"]], "lons": [point["lon"]]}
        own = owns[route["vehicle"]]
        both = more | {name: more.get(name, {}) | fields for name, fields in own.items()}
        sequence = {"start": depot, "end": depot, "stops": calls}
        (best,) = city.ask(sequence=sequence, depart_at=route["depart_at"], **both)["routes"]
        assert route["cost"] == pytest.approx(best["cost"], abs=0.05)
