"""What a journey tells, and the rules that the oracle of the conformance kit does not try."""

import json
import math

import pytest

from byway.calling.json_form import query_from_json
from byway.conformance import check_solver
from byway.plugin import Solution, Solver
from byway_client import Planner
from byway_common.geometry import positions
from maps import point
from support import byway, place
from transit.feeds import DAY, FILES, changed, rides, street_with, trip


@pytest.fixture(scope="module")
def street(tmp_path_factory):
    return street_with(tmp_path_factory.mktemp("street"))


def test_a_journey_reads_like_a_timetable(street):
    ends = {"start": place(point(0, 1)), "end": place(point(0, 22))}
    (route,) = street.ask(**trip() | {"route": ends}, steps=True, details=["speed"])["routes"]
    (ride,), (leg,) = route["rides"], route["legs"]
    told = [
        ride[name] for name in ("line", "mode", "headsign", "from_name", "from_platform", "to_name")
    ]
    assert told == ["5", "tram", "East", "Alpha", "2", "Gamma"]
    assert [(call["name"], call["arrive_at"][11:16]) for call in ride["calls"]] == [
        ("Beta", "08:03")
    ]
    assert (ride["walk"]["cost"], leg["walk"]["cost"]) == pytest.approx((72, 144), abs=0.1)
    assert ride["walk"]["details"] and route["totals"]["distance"] == pytest.approx(300, abs=0.1)
    assert [step["maneuver"] for step in leg["steps"]] == ["depart", "ride", "depart", "arrive"]
    assert sum(step["totals"]["time"] for step in leg["steps"]) == pytest.approx(
        route["cost"], abs=0.01
    )


def test_a_ride_follows_its_shape_even_where_that_passes_a_stop_twice(tmp_path):
    corners = [(0, 0), (0, 21), (3, 21), (3, 10), (0.1, 10), (0.1, 30)]
    lines = ("s,{},{},{}".format(*point(*corner), n) for n, corner in enumerate(corners))
    files = changed("trips.txt", "early,East,,", "early,East,,s")
    files["shapes.txt"] = "\n".join(
        ["shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence", *lines]
    )
    built = street_with(tmp_path, files)
    for end, count in ("beta", 2), ("délta", 6):
        (ride,) = built.engine.solve(query_from_json(json.dumps(trip(end=end)))).routes[0].rides
        assert len(positions(ride)) == count


def test_a_stop_is_found_by_its_name_and_without_transit(street):
    assert rides(street.ask(**trip("ALPHA", "delta"))) == rides(street.ask(**trip()))
    assert street.route("stop:Alpha", "stop:beta")["cost"] == pytest.approx(720, abs=0.1)
    assert "unknown stop 'Gama'" in street.error(**trip(end="Gama"))


def test_a_name_of_stops_far_apart_lists_them(tmp_path):
    built = street_with(tmp_path, changed("stops.txt", "Gamma", "Alpha"))
    assert "far apart; give one of feed0:alpha (at 0.0000, 10.0000), feed0:gamma" in built.error(
        **trip("Alpha")
    )


def test_outside_its_dates_it_says_which_it_covers(street):
    assert "feed0 from 2026-01-01 to 2026-06-30" in street.error(**trip(at="2026-07-02T08:00"))


@pytest.mark.parametrize(
    ("files", "wanted"),
    [
        (changed("trips.txt", "early,East,", "early,East,2"), [("late", "08:15:00", "08:24:00")]),
        (changed("stops.txt", ",2,,", ",2,2,"), [("late", "08:18:00", "08:24:00")]),
    ],
)
def test_a_wheelchair_keeps_to_accessible_trips_and_stops(tmp_path, files, wanted):
    built = street_with(tmp_path, files, profile="wheelchair")
    assert rides(built.ask(**trip())) == wanted
    assert rides(built.ask(**trip(wheelchair=False)))[0][0] == "early"


def times_of(answer):
    return [(route["depart_at"][8:16], route["arrive_at"][8:16]) for route in answer["routes"]]


def test_the_next_few_journeys_and_the_last_few(street):
    first, second, third = (
        ("02T08:00", "02T08:09"),
        ("02T08:15", "02T08:24"),
        ("03T08:00", "03T08:09"),
    )
    assert times_of(street.ask(**trip(journeys=2))) == [first, second]
    assert times_of(street.ask(**trip(at="08:20", journeys=3)))[:2] == [
        ("02T08:20", "02T08:55"),
        third,
    ]
    late = trip(journeys=2) | {"depart_at": "", "arrive_by": DAY + "08:30"}
    assert times_of(street.ask(**late)) == [second, first]
    assert times_of(street.ask(**trip(at="07:40"), leave_late=True)) == [first]


def test_many_stops_get_a_good_order(street):
    columns = [*range(1, 17)]
    lats, lons = zip(*(point(0, column) for column in columns), strict=True)
    asked = trip(max_rides=0) | {"route": None}
    answer = street.ask(
        **asked, tour={"start": {"stop": "alpha"}, "visit": {"lats": lats, "lons": lons}}
    )
    assert answer["status"] == "STATUS_FEASIBLE"
    assert answer["routes"][0]["cost"] == pytest.approx(16 * 72, abs=1)


def test_the_command_and_python(street):
    ends = (
        "--from",
        "stop:Alpha",
        "--to",
        "{},{}".format(*point(0, 22)),
        "--depart-at",
        DAY + "07:55",
    )
    assert byway("route", street.path, *ends, "--mode", "tram").stdout.splitlines()[2:5] == [
        "    08:00 tram 5 towards East, from Alpha, platform 2",
        "    08:06 get off at Gamma",
        "    08:06 walk 2.4 min, 200 m",
    ]
    features = json.loads(
        byway("route", street.path, *ends, "--transit", "--format=geojson").stdout
    )
    assert features["features"][-1]["properties"]["line"] == "5"
    with Planner.open(street.path) as planner:
        asked = {"depart_at": DAY + "07:55"}
        assert planner.route("stop:alpha", "stop:beta", transit=True, **asked).rides[0].line == "5"
        window = {"departure_window_minutes": 10, "percentile": 100}
        assert planner.matrix(["stop:alpha"], ["stop:délta"], transit=window, **asked) == 23 * 60
        assert len(planner.places("transit_stop")) == len(FILES["stops.txt"].split()) - 1


class Scanning(Solver):
    """A plugin that has only the timetable: a scan of the connections for each ride."""

    kinds, honours = ("pairs",), ("transit", "only_transit", "depart_at")

    def __init__(self, heeds_changes=True):
        self.heeds_changes = heeds_changes

    def solve(self, problem):
        if problem.query.transit.HasField("departure_window_minutes"):
            return Solution(
                table=[problem.transit.pairs(problem.starts, problem.ends, problem.budget)]
            )
        pairs = zip(problem.starts, problem.ends, strict=True)
        return Solution(
            table=[[self.cost(problem.transit, *pair, problem.budget) for pair in pairs]]
        )

    def cost(self, transit, start, end, budget):
        ready, last = transit.stops_near(start, budget), transit.stops_near(end, budget, True)
        best = transit.walk(start, end, budget)
        for _ in range(transit.max_rides):
            aboard, reached = set(), []
            for (
                run,
                here,
                there,
                leaves,
                comes,
                may_board,
                may_alight,
            ) in transit.connections().tolist():
                if may_board and ready.get(here, math.inf) <= leaves:
                    aboard.add(run)
                reached += [(there, comes)] * (run in aboard and may_alight)
            for stop, now in reached:
                best = min(best, now + last.get(stop, math.inf))
                for other, takes in transit.changes_from(stop).items():
                    ready[other] = min(ready.get(other, math.inf), now + takes * self.heeds_changes)
        return best


def test_a_plugin_can_plan_from_the_timetable_and_the_kit_checks_it():
    for seed in range(8):
        check_solver(Scanning(), seed)
    with pytest.raises(AssertionError, match="and the oracle"):
        for seed in range(200):
            check_solver(Scanning(heeds_changes=False), seed)
