"""Which of the routes that keep their windows is chosen, when it leaves, and why there is none."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from support import byway, drawn_table, place, spell

DAY = "2026-03-02T"
EIGHT = {"depart_at": f"{DAY}08:00"}


@pytest.fixture
def street(built):
    """Five minutes from each letter to the next."""
    edges = drawn_table("A-B-C-D", **{name: {"cost": 300} for name in ("AB", "BC", "CD")})
    edges = edges.replace("cost", "time")
    return built(edges, costs=["time"], undirected=True, timezone="Europe/Berlin")


def stay(earliest="", latest="", minutes=0, **fields):
    windows = [{"earliest": earliest, "latest": latest}] if earliest or latest else []
    return {"windows": windows, "duration_seconds": 60 * minutes, **fields}


def tour(end=None, **stays):
    ends = {"start": place("A"), "end": end and place(end)}
    return {"tour": ends | {"visit": {"names": [*stays]}, "stays": [*stays.values()]}}


def times(route):
    return route["depart_at"][11:16], route["arrive_at"][11:16]


@pytest.mark.parametrize(("opens", "path"), [("", "ABCBCD"), ("12:00", "ABCD")])
def test_a_detour_is_driven_only_if_the_day_ends_earlier_for_it(street, opens, path):
    day = tour("D", B=stay("08:20"), C=stay(minutes=10), D=stay(opens))
    assert spell(street.ask(**day, **EIGHT)["routes"][0]) == path


def test_a_route_that_leaves_late_ends_no_later(street):
    day = tour(B=stay(latest="10:00"), D=stay("12:00"))
    (early,), (late,) = (
        street.ask(**day, **EIGHT, leave_late=is_late)["routes"] for is_late in (False, True)
    )
    assert (times(early), early["cost"]) == (("08:00", "12:00"), 4 * 3600)
    assert (times(late), late["cost"]) == (("09:55", "12:00"), 125 * 60)
    assert late["totals"]["time"] == late["cost"]


def test_a_tour_that_arrives_by_a_time_leaves_last(street):
    day = tour("A", B=stay(), D=stay(latest="11:00", minutes=10))
    (route,) = street.ask(**day, arrive_by=f"{DAY}12:00")["routes"]
    assert (times(route), route["cost"]) == (("10:45", "11:25"), 40 * 60)


def sequence(**stays):
    stops = [{"places": {"names": [name]}} | fields for name, fields in stays.items()]
    return {"sequence": {"start": place("A"), "stops": stops}}


@pytest.mark.parametrize(
    ("query", "reason"),
    [
        (
            tour(B=stay(), D=stay(latest="08:10")) | EIGHT,
            "visit[1] (node D) cannot be made in time: "
            f"the earliest arrival is {DAY}08:15:00+01:00, after its window",
        ),
        (
            tour(C=stay(latest="09:00", opening_hours="10:00-18:00")) | EIGHT,
            "visit[0] (node C) cannot be made in time: "
            f"the earliest arrival is {DAY}08:10:00+01:00,"
            " and its opening hours keep it shut at all the times that are left",
        ),
        (
            tour(B=stay(latest="08:05", minutes=1), C=stay(latest="08:10")) | EIGHT,
            "each stop can be made alone, but there is not time for them all in any allowed order",
        ),
        (
            sequence(D=stay(), B=stay(latest="08:10")) | EIGHT,
            "stops[1] (node B) cannot be made in time with the stops before it: "
            f"the earliest arrival is {DAY}08:25:00+01:00, after its window",
        ),
        (
            tour("A", C=stay("09:00")) | {"arrive_by": f"{DAY}09:00"},
            "visit[0] (node C) cannot be made in time: "
            f"it must be left by {DAY}08:50:00+01:00, too early for its window",
        ),
    ],
)
def test_no_route_says_why_the_windows_cannot_be_kept(street, query, reason):
    answer = street.ask(**query)
    assert (answer["status"], answer["reason"]) == ("STATUS_NO_ROUTE", reason)


def test_a_late_stop_of_a_table_has_its_own_line_and_name(street, tmp_path):
    (table := tmp_path / "day.csv").write_text("name,node,latest\nDepot,A,\nInn,B,\nMill,D,08:10\n")
    done = byway("tour", street.path, "--visits", table, "--depart-at", f"{DAY}08:00")
    assert "day.csv, line 4 (Mill) cannot be made in time: the earliest arrival" in done.stderr


@pytest.mark.parametrize("hours", [-2, 2])
@pytest.mark.parametrize("field", ["depart_at", "arrive_by"])
def test_a_time_of_day_is_the_next_such_time(street, field, hours):
    now = datetime.now(ZoneInfo("Europe/Berlin")).replace(second=0, microsecond=0, tzinfo=None)
    wanted = now + timedelta(hours=hours % 24)
    if wanted.hour == 2:  # which one night of the year does not have
        wanted += timedelta(hours=1)
    route = street.route("A", "B", **{field: f"{wanted:%H:%M}"})
    assert route[field.replace("by", "at")][:19] == wanted.isoformat()


TRIP = {"start": place(1), "end": place(234)}
NOON = {"arrive_by": f"{DAY}12:00"}
AROUND = {"places": {"nodes": [1]}, "budgets": [60]}
TRACE = {"lats": [49.41, 49.41], "lons": [8.662, 8.664]}


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ({"route": TRIP, "cost": "distance"} | NOON, "cost must be time, not distance"),
        ({"route": TRIP, "preferences": {"toll": 2}} | NOON, "must be time, without preferences"),
        ({"pareto": TRIP} | NOON, "arrive_by: pareto takes depart_at instead"),
        ({"isochrone": AROUND} | NOON, "arrive_by: inbound goes with arrive_by"),
        ({"isochrone": AROUND | {"inbound": True}} | EIGHT, "depart_at: inbound goes with"),
        ({"match": {"points": TRACE}} | EIGHT, "depart_at: match takes no clock"),
        ({"match": {"points": TRACE}, "preferences": {"toll": 2}}, "preferences: match goes by"),
        ({"route": TRIP, "leave_late": True}, "leave_late: it needs depart_at"),
        ({"pareto": TRIP, "leave_late": True} | EIGHT, "leave_late: pareto does not take it"),
        (
            {"multi_cost": TRIP | {"score": "time"}, "solver": "partition-index"}
            | {"preferences": {"toll": 2}},
            "preferences: partition-index cannot honour it",
        ),
    ],
)
def test_what_has_no_meaning_is_refused(city, query, message):
    assert message in city.error(**query)
