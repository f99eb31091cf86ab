"""The rules of a fleet, one at a time; and what the engine asks of any solver."""

import re
import sys
import threading
import time

import pytest

from byway.calling.json_form import query_from_json
from byway.engine.engine import Call
from byway.engine.registry import Registry
from byway.plugin import Assignment, Plan, Solver
from support import Built, drawn_table, spell

DAY = {"depart_at": "2026-03-02T08:00", "options": {"effort": 0.2}}


@pytest.fixture
def street(built):
    """Each character takes a minute."""
    table = drawn_table("A----B----C----D   X-Y", BC={"max_height": 3})
    table = re.sub(r"(?m)^(\w\w,\w,\w,)(\d)", lambda m: f"{m[1]}{60 * int(m[2])}", table)
    return built(table.replace("cost", "time"), undirected=True, costs=["time"])


def van(**fields):
    return {"start": {"name": "A"}, "end": {"name": "A"}, "capacity": [10]} | fields


def job(name, load=1, window="", **fields):
    windows = [dict(zip(("earliest", "latest"), window.split("-"), strict=True))] if window else []
    return {"place": {"name": name}, "delivery": [load], "windows": windows} | fields


def plan(street, vehicles, jobs, **more):
    answer = street.ask(fleet={"vehicles": vehicles, "jobs": jobs} | more, **DAY)
    assert answer["status"] == "STATUS_FEASIBLE", answer
    return answer


def test_a_van_reloads_when_it_cannot_carry_all(street):
    jobs = [job("B", 8), job("C", 8)]
    assert len(plan(street, [van()], jobs)["unassigned"]) == 1
    (route,) = plan(street, [van(reload={"duration_seconds": 600})], jobs)["routes"]
    assert spell(route) in ("ABABCBA", "ABCBABA")
    assert route["cost"] == 40 * 60
    assert route["load"] == [8]
    assert [(v.get("is_reload"), v["load"]) for v in route["visits"]] == [
        (None, [0]),
        (True, [8]),
        (None, [0]),
    ]


def test_a_working_time_splits_a_long_day(street):
    jobs, vans = [job("B", window="08:05-08:10"), job("B", window="16:00-16:30")], [van()] * 2
    vans = [one | {"fixed_cost": 10**6} for one in vans]
    assert len(plan(street, vans, jobs)["routes"]) == 1
    routes = plan(street, [one | {"max_working_seconds": 3600} for one in vans], jobs)["routes"]
    assert sorted(route["depart_at"][11:16] for route in routes) == ["08:00", "15:55"]


def test_only_driving_counts_if_asked(street):
    jobs = [job("B", window="08:05-08:05", duration_seconds=60), job("C", window="12:00-13:00")]
    assert len(plan(street, [van()] * 2, jobs)["routes"]) == 2
    (route,) = plan(street, [van()] * 2, jobs, count_only_driving=True)["routes"]
    assert (route["cost"], route["totals"]["time"]) == (20 * 60, 250 * 60)


def test_opening_hours_hold(street):
    (route,) = plan(street, [van()], [job("B", opening_hours="Mo 10:00-11:00")])["routes"]
    assert route["visits"][0]["arrive_at"] == "2026-03-02T10:00:00"


def test_loads_that_do_not_add_up_exactly_still_fit(street):
    assert "unassigned" not in plan(street, [van(capacity=[0.3])], [job("B", 0.1), job("C", 0.2)])


@pytest.mark.parametrize(
    ("own", "bad", "obstacle", "words"),
    [
        ({}, job("C", skills=["cold"]), "SKILLS", "no vehicle has the skills 'cold'"),
        ({}, job("C", 11), "TOO_HEAVY", "it is 11, and the largest holds 10"),
        ({}, job("X"), "UNREACHABLE", "can get there"),
        ({"restrictions": {"vehicle": {"height": 4}}}, job("C"), "UNREACHABLE", "roads it may use"),
        ({}, job("D", window="08:00-08:10"), "TOO_FAR", "earliest arrival is 2026-03-02 08:15"),
        ({}, job("D", window="06:00-07:00"), "TOO_FAR", "after its last window"),
        ({"shift": {"latest": "08:20"}}, job("D"), "TOO_FAR", "until 2026-03-02 08:30:00, after"),
        ({"max_working_seconds": 1200}, job("D"), "TOO_FAR", "30 minutes, past the working time"),
        ({"max_cost": 1200}, job("D"), "TOO_FAR", "alone it costs 1800"),
        ({}, job("C", 9), "NO_ROOM", "are full"),
        ({}, job("C", window="08:10-08:10"), "NO_TIME", "no time left"),
    ],
)
def test_what_is_left_out_has_its_reason_and_spoils_nothing(street, own, bad, obstacle, words):
    good = job("B", 2, "08:05-08:05", duration_seconds=60)
    answer = plan(street, [van(**own)], [good, bad])
    assert [spell(route) for route in answer["routes"]] == ["ABA"]
    (left,) = answer["unassigned"]
    assert (left["stop"], left["obstacle"]) == (1, f"OBSTACLE_{obstacle}")
    assert words in left["reason"]


def test_a_point_far_from_every_road_is_left_out(city):
    jobs = [{"place": {"point": {"lat": 8.67, "lon": 49.41}}}, {"place": {"node": 9}}]
    answer = city.ask(fleet={"vehicles": [{"start": {"node": 1}}], "jobs": jobs})
    assert answer["routes"][0]["visits"][0]["stop"] == 1
    assert "swapped" in answer["unassigned"][0]["reason"]


def test_rush_hours_can_be_ignored(city):
    fleet = {"vehicles": [{"start": {"node": 1}}], "jobs": [{"place": {"node": 200}}]}
    slowed, steady = (
        city.ask(fleet=fleet | {"ignore_rush_hours": flag}, **DAY)["routes"][0]["cost"]
        for flag in (False, True)
    )
    assert slowed > steady == pytest.approx(city.route(1, 200)["cost"])


def test_live_closures_hold(street):
    street.go_live("edge,closed\nCD,true\n")
    assert plan(street, [van()], [job("D")])["unassigned"][0]["obstacle"] == "OBSTACLE_UNREACHABLE"


@pytest.mark.parametrize(
    ("vehicle", "message"),
    [
        ({"capacity": [1, 2]}, "fleet.jobs[0].delivery: it has 1 figures"),
        ({"capacity": [1] * 17}, "fleet.vehicles[0].capacity: there are 17, and the limit is 16"),
        ({"fixed_cost": -1}, "fleet.vehicles[0].fixed_cost: -1 is negative"),
        ({"start": None, "end": None}, "fleet.vehicles[0].start: missing"),
        ({"speed": {"factor": 0}}, "fleet.vehicles[0].speed.factor: 0 is not from"),
        ({"restrictions": {"avoid": ["mud"]}}, "fleet.vehicles[0].restrictions.avoid: "),
        ({"shift": {"earliest": "soon"}}, "fleet.vehicles[0].shift.earliest: 'soon' is not"),
        ({"reload": {"duration_seconds": -1}}, "fleet.vehicles[0].reload.duration_seconds: -1"),
    ],
)
def test_a_bad_vehicle_is_named(street, vehicle, message):
    fleet = {"vehicles": [van(**vehicle)], "jobs": [job("B")]}
    assert street.error(fleet=fleet, **DAY).startswith(message)


class Dictating(Solver):
    kinds, honours = ("fleet",), ("depart_at",)

    def __init__(self, routes):
        self.routes = routes

    def suitability(self, problem):
        return 9

    def solve(self, problem):
        return Plan(assignments=[Assignment(*route) for route in self.routes])


@pytest.mark.parametrize(
    ("routes", "fault"),
    [
        ([(0, (0, 4, 5))], ""),
        ([(0, (0,)), (0, (1,))], "uses a vehicle twice"),
        ([(0, (0,)), (1, (0,))], "makes a stop twice"),
        ([(0, (0, 1))], "its load passes its capacity"),
        ([(0, (2,))], "it lacks a skill"),
        ([(0, (3, 0))], "at stop 0: it misses a window"),
        ([(0, (0,), 600)], "at stop 0: it misses a window"),
        ([(0, (5, 4))], "is not picked up and then delivered"),
        ([(0, (4,)), (1, (5,))], "is not picked up and then delivered"),
        ([(1, (3,))], "it ends after its shift"),
        ([(0, (9,))], "it cannot stop there"),
    ],
)
def test_the_engine_checks_the_plan_of_any_solver(street, routes, fault):
    jobs = [job("B", 6, "08:00-08:10"), job("B", 6), job("C", skills=["cold"]), job("D")]
    shipment = {"pickup": {"place": {"name": "B"}}, "delivery": {"place": {"name": "C"}}}
    vehicles = [van(), van(shift={"latest": "08:20"})]
    planner = Built(street.path, registry=Registry({"dictating": Dictating(routes)}))
    fleet = {"vehicles": vehicles, "jobs": jobs, "shipments": [shipment]}
    answer = planner.ask(fleet=fleet, depart_at=DAY["depart_at"])
    if fault:
        assert fault in answer["error"]["message"]
    else:
        assert (answer["status"], answer["lower_bound"]) == ("STATUS_OPTIMAL", 1200)
        assert [entry["stop"] for entry in answer["unassigned"]] == [1, 2, 3]


def test_without_pyvrp_the_error_says_what_to_install(street, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyvrp", None)
    assert "byway[fleet]" in street.error(fleet={"vehicles": [van()], "jobs": [job("B")]})


def large_fleet(count):
    jobs = [{"place": {"node": 1 + 37 * n % 3599}, "delivery": [1 + n % 7]} for n in range(count)]
    vehicle = {"start": {"node": 0}, "end": {"node": 0}, "capacity": [40]}
    return {"vehicles": [vehicle] * (count // 5), "jobs": jobs}


def test_the_same_seed_and_effort_give_the_same_plan(grid):
    first, again, other = (
        grid.ask(fleet=large_fleet(60), options={"seed": seed, "effort": 0.01})
        for seed in (1, 1, 2)
    )
    assert first == again != other
    assert "no longer improved" in first["reason"]


def test_it_stops_at_the_time_limit_and_when_cancelled(grid):
    answer = grid.ask(fleet=large_fleet(150), time_limit_seconds=1.5)
    assert "time limit" in answer["reason"] and "unassigned" not in answer
    query, call = query_from_json('{"time_limit_seconds": 200}'), Call()
    query.MergeFrom(type(query)(fleet=large_fleet(150)))
    threading.Timer(0.5, call.cancellation.set).start()
    began = time.monotonic()
    assert grid.engine.solve(query, call).error.code == 1
    assert time.monotonic() - began < 20
