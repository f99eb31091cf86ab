"""Departure times, speeds, conditional tags, opening hours and windows, case by case."""

import json
from datetime import UTC, datetime, time

import pytest

from byway.errors import FileError
from byway_client import Planner, Stay, Stop, build
from maps import drawn_map, point
from support import byway, place, serving, spell
from timed_oracle import spelled

LINE = "id,source,target,time\n1,1,2,600\n2,2,3,600\n"
DETOUR = """
    A-B-C-D-E
      |   |
      |   |
      F---G
"""
DIRECT, ROUND = "ABCDE", "ABFGDE"
NIGHT, NOON = "2026-03-02T23:00", "2026-03-02T12:00"
A, B, C, E = map(ord, "ABCE")


@pytest.fixture
def line(built):
    def make(rows="", places=None, timezone="Europe/Berlin"):
        speeds = rows and f"edge,when,share\n{rows}"
        return built(
            LINE,
            costs=["time"],
            undirected=True,
            speeds=speeds or None,
            places=places,
            timezone=timezone,
        )

    return make


def test_a_route_waits_in_mid_edge_and_says_so(line):
    route = line("2,08:15-08:45,0").route(1, 3, depart_at="2026-03-02T08:00")
    assert (route["cost"], route["arrive_at"]) == (3000, "2026-03-02T08:50:00+01:00")
    assert route["waits"] == [
        {"edge": "2", "begin_at": "2026-03-02T08:15:00+01:00", "seconds": 1800}
    ]


@pytest.mark.parametrize(
    ("when", "departure", "arrival"),
    [
        ("01:00-04:00", "2026-03-29T01:00", "2026-03-29T04:20:00+02:00"),
        ("02:00-02:30", "2026-03-29T01:55", "2026-03-29T03:15:00+02:00"),  # it never holds
        ("02:00-02:30", "2026-10-25T02:55", "2026-10-25T02:45:00+01:00"),  # it holds twice
        ("02:00-02:30", "2026-10-25T01:40:00Z", "2026-10-25T03:00:00+01:00"),
        ("PH", "2026-12-25T10:00", "2026-12-27T00:20:00+01:00"),
        ("Nov-Apr", "2026-12-25T10:00", "2027-05-01T00:20:00+02:00"),
        ("24/7", "2026-12-25T10:00", None),
    ],
)
def test_the_calendar_knows_holidays_seasons_and_the_nights_when_clocks_change(
    line, when, departure, arrival
):
    route = line(f"1,{when},0\n2,{when},0").route(1, 3, depart_at=departure)
    assert (route and route["arrive_at"]) == arrival


def test_a_live_time_replaces_the_shares_of_its_own_segment_only(built):
    town = built(
        drawn_map("\n    A-B-C", ABC={}),
        name="map.osm",
        speeds="label,when,share\nresidential,24/7,0.5",
    )
    free = town.route(B, C)["cost"]
    town.go_live(f"source,target,time\n{A},{B},7\n")
    assert town.route(A, C, depart_at=NOON)["cost"] == pytest.approx(7 + 2 * free, abs=0.01)
    assert town.route(C, A, depart_at=NOON)["cost"] == pytest.approx(4 * free, abs=0.01)


def test_speeds_may_name_two_nodes_of_a_way_and_count_rows_that_fit_nothing(built):
    speeds = f"source,target,when,share\n{A},{B},10:00-14:00,0.25\n{A},{C},24/7,0"
    town = built(drawn_map("\n    A-B-C", ABC={}), name="map.osm", speeds=speeds)
    times = [town.route(*ends, depart_at=NOON)["cost"] for ends in ((A, C), (C, A))]
    assert times == pytest.approx([2.5 * times[1], town.route(A, C)["cost"]], abs=0.01)
    assert "1 of 2 rows fit no edge, such as line 3" in town.notes


def test_speeds_for_two_junctions_that_two_streets_join_fit_neither(built):
    speeds = f"source,target,when,share\n{B},{ord('D')},24/7,0"
    town = built(drawn_map(DETOUR, BCD={}, BFGD={}), name="map.osm", speeds=speeds)
    assert town.path_of(A, E, depart_at=NOON) == DIRECT
    assert "1 of 1 rows fit no edge" in town.notes


def test_equal_patterns_are_stored_once(line):
    rows = "\n".join(f"{e},{h:02}:00-{h:02}:05,0.{h + 10}" for e in (1, 2) for h in range(24))
    assert len(line(rows).graph._file.section("pattern.first")) == 3 * 4


@pytest.mark.parametrize(
    ("speeds", "message"),
    [
        (
            "edge,when,share\n1,rush hour,0.5",
            "line 2, column when: 'rush hour' is not in the syntax",
        ),
        ("edge,when,share\n1,24/7,50", "line 2, column share: '50' is not from 0 to 1"),
        ("label,when,share\ntol,24/7,0.5", "line 2: .*label 'tol'"),
        ("edge,when,share\n1,24/7,1\n,24/7,0.5", "line 3, column edge: the cell is empty"),
        ("edge,share\n1,0.5", "the column 'when' is missing"),
    ],
)
def test_a_bad_table_of_speeds_is_refused(built, speeds, message):
    with pytest.raises(FileError, match=message):
        built(LINE, costs=["time"], speeds=speeds)


@pytest.mark.parametrize(
    ("tags", "untimed", "noon", "night"),
    [
        ({"access:conditional": "no @ (22:00-06:00)"}, DIRECT, DIRECT, ROUND),
        ({"access:conditional": "no @ (11:00-13:00; 22:00-06:00)"}, DIRECT, ROUND, ROUND),
        ({"access:conditional": "no @ 24h; yes @ (Mo 11:00-13:00)"}, DIRECT, DIRECT, ROUND),
        ({"access:conditional": "no @ (Mo AND 22:00-06:00)"}, DIRECT, DIRECT, ROUND),
        ({"access:conditional": "no @ (22:00-06:00 AND snow)"}, DIRECT, DIRECT, DIRECT),
        ({"access:conditional": "no @ (Feb 20-Mar 10)"}, DIRECT, ROUND, ROUND),
        ({"access:conditional": "no @ (sunset-sunrise)"}, DIRECT, DIRECT, ROUND),
        ({"access:conditional": "no @ (sunset-07:00)"}, DIRECT, DIRECT, ROUND),
        ({"access:conditional": "no @ ((sunset-08:00)-sunset)"}, DIRECT, ROUND, DIRECT),
        ({"access:conditional": "no @ (Su, Mo 22:00:00 - 6:00:00)"}, DIRECT, DIRECT, ROUND),
        ({"access:conditional": "no @ (Mo; Tu 10:00-11:00)"}, DIRECT, ROUND, ROUND),
        ({"access:conditional": "no @ (Su and Mo)"}, DIRECT, ROUND, ROUND),
        ({"access:conditional": "no @ (Mo,PH)"}, DIRECT, ROUND, ROUND),
        ({"access:conditional": "no @ (Nov - Mar)"}, DIRECT, ROUND, ROUND),
        ({"opening_hours": "08:00-19:00"}, DIRECT, DIRECT, ROUND),
        ({"opening_hours": "Sa 08:00-13:00", "amenity": "marketplace"}, DIRECT, DIRECT, DIRECT),
        ({"access:conditional": "no @ (22:00-06:00)", "motorcar": "yes"}, DIRECT, DIRECT, DIRECT),
        ({"access:conditional": "destination @ (22:00-06:00)"}, DIRECT, DIRECT, ROUND),
        ({"access:backward:conditional": "no @ (22:00-06:00)"}, DIRECT, DIRECT, DIRECT),
        (
            {
                "highway": "pedestrian",
                "maxspeed": "30",
                "motor_vehicle:conditional": "yes @ (11:00-13:00)",
            },
            ROUND,
            DIRECT,
            ROUND,
        ),
        ({"oneway": "-1", "oneway:conditional": "no @ (11:00-13:00)"}, ROUND, DIRECT, ROUND),
        ({"maxspeed:conditional": "5 @ (22:00-06:00)"}, DIRECT, DIRECT, ROUND),
        ({"maxspeed": "5", "maxspeed:conditional": "50 @ (22:00-06:00)"}, ROUND, ROUND, DIRECT),
        ({"maxweight:conditional": "7.5 @ (22:00-06:00)"}, DIRECT, DIRECT, ROUND),
        ({"maxweight:conditional": "20 @ (22:00-06:00)"}, DIRECT, DIRECT, DIRECT),
        ({"maxweight": "3", "maxweight:conditional": "none @ (11:00-13:00)"}, ROUND, DIRECT, ROUND),
        ({"access:conditional": "no @ (22:00-06:00) AND (weight>7.5)"}, DIRECT, DIRECT, ROUND),
        ({"access:conditional": "no @ (weight>20 AND 22:00-06:00)"}, DIRECT, DIRECT, DIRECT),
        (
            {
                "access": "no",
                "hour_on": "22",
                "hour_off": "6:00",
                "day_on": "Monday",
                "day_off": "Friday",
            },
            ROUND,
            DIRECT,
            ROUND,
        ),
    ],
)
def test_conditional_tags_of_a_way(built, tags, untimed, noon, night):
    town = built(drawn_map(DETOUR, BCD=tags), name="map.osm")
    for solver in ("ch", "dijkstra"):
        paths = [
            town.path_of(A, E, vehicle={"weight": 12}, depart_at=at, solver=solver)
            for at in ("", NOON, NIGHT)
        ]
        assert paths == [untimed, noon, night]
    assert "unreadable" not in town.notes


@pytest.mark.parametrize("turn", ["ABC", "ABCD"])
@pytest.mark.parametrize(
    ("tags", "untimed", "noon", "night"),
    [
        ({"restriction:conditional": "no_straight_on @ (22:00-06:00)"}, DIRECT, DIRECT, ROUND),
        ({"restriction:conditional": "no_straight_on @ (weight>7.5)"}, ROUND, ROUND, ROUND),
        (
            {"restriction": "no_straight_on", "restriction:conditional": "none @ (11:00-13:00)"},
            ROUND,
            DIRECT,
            ROUND,
        ),
        (
            {"restriction": "no_straight_on", "hour_on": "22:00", "hour_off": "06:00"},
            ROUND,
            DIRECT,
            ROUND,
        ),
    ],
)
def test_conditional_turn_restrictions(built, turn, tags, untimed, noon, night):
    oneways = {name: {"oneway": "yes"} for name in ("BC", "CD", "BF")}
    town = built(drawn_map(DETOUR, [(tags, turn)], **oneways), name="map.osm")
    paths = [town.path_of(A, E, vehicle={"weight": 12}, depart_at=at) for at in ("", NOON, NIGHT)]
    assert paths == [untimed, noon, night]


def test_a_route_waits_before_a_gate_that_is_about_to_open(built):
    gate = {"barrier": "gate", "access:conditional": "no @ (22:00-06:00)"}
    town = built(drawn_map(DETOUR, C=gate), name="map.osm", timezone="UTC")
    route = town.route(A, E, depart_at="2026-03-02T05:58:40")
    assert spell(route) == DIRECT and route["waits"][0]["point"]["lon"] == pytest.approx(
        point(0, 4)[1]
    )
    assert town.path_of(A, E, avoid=["sometimes_closed"]) == ROUND


@pytest.mark.parametrize(
    ("tags", "night"),
    [
        ({"barrier": "gate"}, ROUND),
        ({"barrier": "toll_booth"}, DIRECT),
        ({"shop": "kiosk"}, DIRECT),
    ],
)
def test_of_the_nodes_on_a_road_only_a_gate_is_shut_outside_its_hours(built, tags, night):
    town = built(drawn_map(DETOUR, C=tags | {"opening_hours": "8:00-19:00"}), name="map.osm")
    assert [town.path_of(A, E, depart_at=at) for at in ("", NOON, NIGHT)] == [DIRECT, DIRECT, night]


@pytest.mark.parametrize(
    ("zone", "holiday"), [("Europe/Berlin", "10-03"), ("US/Eastern", "11-26"), ("Iceland", "06-17")]
)
def test_roads_keep_the_holidays_of_their_zones_country(built, zone, holiday):
    drawn = drawn_map(DETOUR, BCD={"access:conditional": "no @ PH"})
    town = built(drawn, name="map.osm", timezone=zone)
    assert town.path_of(A, E, depart_at=f"2026-{holiday}T12:00") == ROUND
    assert town.path_of(A, E, depart_at=NOON) == DIRECT
    assert "holidays" not in town.notes


def test_the_build_says_when_it_knows_no_holidays(line):
    assert "no public holidays are known for AQ" in line("1,PH,0", None, "Antarctica/Troll").notes
    assert "holidays" not in line("1,Su,0", None, "Antarctica/Troll").notes


def test_a_route_is_in_time_for_its_own_arrival(line):
    town = line("1,07:00-09:00,0.7\n2,08:30-10:00,0")
    for minute in range(5):
        departure = f"2026-03-02T08:0{minute}:00+01:00"
        arrival = town.route(1, 3, depart_at=departure)["arrive_at"]
        back = town.route(1, 3, arrive_by=arrival)
        assert datetime.fromisoformat(back["depart_at"]) >= datetime.fromisoformat(departure)


def test_long_opening_hours_keep_to_the_time_limit(line):
    hours = [
        "; ".join(
            f"{2100 + stop // 12} Jan {day} 0{stop % 12 // 2}:0{stop % 2}-11:00"
            for day in range(1, 30)
        )
        for stop in range(1000)
    ]
    stop = {"places": {"nodes": [2] * 1000}, "opening_hours": hours}
    request = {"start": place(1), "stops": [stop]}
    answer = line().ask(errands=request, depart_at=NOON, time_limit_seconds=0.05)
    assert answer["error"]["code"] == 4


def test_a_road_that_opens_at_times_takes_nothing_from_queries_without_a_clock(built):
    timed = {"access": "no", "access:conditional": "yes @ (06:00-11:00)"}
    drawing = "\n    A-B-C-D\n    | |   |\n    E-F---G"
    town = built(drawn_map(drawing, BC={"access": "destination"}, FG=timed), name="map.osm")
    assert town.path_of(A, ord("G")) == "ABCDG" and town.path_of(ord("G"), A) == "GDCBA"
    assert (
        town.route(A, point(2, 4))["edges"][-1]
        != town.route(ord("F"), ord("G"), depart_at="2026-03-02T07:00")["edges"][0]
    )


def test_the_build_counts_conditions_that_it_cannot_read(built):
    town = built(
        drawn_map(
            DETOUR,
            BC={"access:conditional": "no @ (Mo-Fr 7 Uhr früh)"},
            CD={"access:conditional": "no @ snow"},
        ),
        name="map.osm",
    )
    assert "1 unreadable values of access:conditional" in town.notes
    assert town.path_of(A, E, depart_at="2026-03-02T08:00") == DIRECT


def test_visits_say_when_they_begin_and_whether_their_hours_are_known(line):
    town = line(
        places="category,node,opening_hours\nshop,2,Mo-Fr 09:00-17:00\nbar,3,ask the landlord"
    )
    stops = [{"category": "shop", "duration_seconds": 60}, {"category": "bar"}]
    (route,) = town.ask(sequence={"start": place(1), "stops": stops}, depart_at="2026-03-02T08:30")[
        "routes"
    ]
    shop, bar = route["visits"]
    assert (shop["wait_seconds"], shop["leave_at"]) == (1200, "2026-03-02T09:01:00+01:00")
    assert [visit.get("hours_unknown", False) for visit in (shop, bar)] == [False, True]
    assert route["cost"] == route["totals"]["time"] == 2460


TRIP = {"start": place(1), "end": place(3)}


def errand(**stop):
    return {"errands": TRIP | {"stops": [{"places": {"nodes": [2]}} | stop]}}


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ({"route": TRIP, "depart_at": "Friday"}, "depart_at: 'Friday' is not a date and time"),
        ({"route": TRIP, "depart_at": "2026-03-29T02:30"}, "the clocks go forward"),
        ({"route": TRIP, "depart_at": "9999-01-01T00:00"}, "not in the years"),
        ({"route": TRIP, "arrive_by": NOON}, "arrive_by: give either"),
        ({"alternatives": TRIP, "solver": "ksp-dml"}, "depart_at: ksp-dml cannot honour it"),
        (errand() | {"solver": "less"}, "depart_at: less cannot honour it"),
        (errand() | {"solver": "timed-orders", "depart_at": ""}, "depart_at: missing"),
        (errand(duration_seconds=5) | {"depart_at": ""}, "duration_seconds: it needs depart_at"),
        (errand(duration_seconds="NaN"), "stops[0].duration_seconds: nan is not from 0"),
        (errand(windows=[{"earliest": NIGHT, "latest": NOON}]), "ends before it begins"),
        (errand(opening_hours=["24/7", ""]), "opening_hours: give one for each"),
    ],
)
def test_a_bad_query_names_its_field(line, query, message):
    assert message in line().error(**{"depart_at": NOON} | query)


def test_an_offset_needs_a_time_zone(line):
    assert "--timezone" in line(timezone="").error(route=TRIP, depart_at="2026-03-02T08:00Z")


def test_many_stops_get_a_route_that_keeps_their_windows_and_a_true_bound(grid):
    nodes = [*range(45, 3600, 44)]
    walk = grid.route(0, 0, *nodes)
    arrivals = [visit["totals"]["time"] for visit in walk["visits"]]
    windows = [[{"earliest": spelled(at - 9000), "latest": spelled(at + 3600)}] for at in arrivals]
    tour = {
        "start": place(0),
        "end": place(0),
        "visit": {"nodes": nodes},
        "stays": [{"windows": w} for w in windows],
    }
    answer = grid.ask(tour=tour, depart_at="2026-03-02T00:00")
    assert 0 < answer["lower_bound"] <= answer["routes"][0]["cost"] < walk["cost"]
    for visit in answer["routes"][0]["visits"]:
        (window,) = windows[visit.get("stop", 0)]
        assert window["earliest"] <= visit["leave_at"] <= window["latest"]


def test_python_takes_datetimes_through_a_server(tmp_path):
    edges = {"source": [1, 2], "target": [2, 3], "time": [600, 600]}
    speeds = {"source": [1], "target": [2], "when": ["07:00-09:00"], "share": [0.5]}
    path = build(
        edges, tmp_path / "line.byway", costs=["time"], speeds=speeds, timezone="Europe/Lisbon"
    )
    eight = datetime(2026, 7, 1, 7, tzinfo=UTC)
    with serving(path) as server, Planner.connect(server.address) as planner:
        assert planner.describe().graphs[0].timezone == "Europe/Lisbon"
        assert planner.matrix([1], [2, 3], depart_at=eight).tolist() == [[1200, 1800]]
        assert planner.route(1, 3, arrive_by=eight).depart_at == datetime(
            2026, 7, 1, 6, 30, tzinfo=UTC
        )
        stop = Stop([2], duration_seconds=60, windows=[(time(9), None)])
        assert planner.errands(1, 3, [stop], depart_at=eight).cost == 4260
        stays = [Stay(opening_hours="10:00-11:00")]
        assert planner.tour(1, None, [3], stays=stays, depart_at=eight).arrive_at.hour == 10


def test_commands_take_stays_from_flags_and_from_a_tables_columns(line, tmp_path):
    path, leave = line().path, ["--depart-at", "2026-03-02 08:00"]
    done = byway(
        "errands",
        path,
        "--from",
        1,
        "--stop",
        "@3",
        "--stay",
        "0=300",
        "--window",
        "0=08:30..",
        *leave,
    )
    assert "at 08:20, wait 10.0 min, until 08:35" in done.stdout
    rows = "name;node;window;minutes\nDepot;1;;\nFar;3;08:00-08:30;5\nNear;2;9:00-10:00;2,5\n"
    (visits := tmp_path / "visits.csv").write_text(rows)
    done = byway("tour", path, "--visits", visits, "--format", "json", *leave)
    assert json.loads(done.stdout)["routes"][0]["arrive_at"] == "2026-03-02T09:02:30+01:00"
    visits.write_text(rows.replace("08:30", "08:10"))
    assert (
        "line 3 (Far) cannot be made in time"
        in byway("tour", path, "--visits", visits, *leave).stderr
    )
    visits.write_text(rows.replace("minutes", "duration"))
    assert (
        "line 3, column duration: '5' has no unit"
        in byway("tour", path, "--visits", visits, *leave).stderr
    )
