"""GTFS-Realtime through `--live`."""

import json
from datetime import datetime
from pathlib import Path

import pytest
from google.transit.gtfs_realtime_pb2 import FeedMessage
from hypothesis import given
from hypothesis import strategies as st

from byway.live.feed import Edition
from byway.live.updates import updated
from byway_client import Planner
from support import Built, byway, data, eventually, serving
from transit.feeds import DAY, FILES, STREET, rides, street_with, trip


def moment(time):
    return int(datetime.fromisoformat(f"{DAY}{time}+01:00").timestamp())


def message(*calls, header=None, **named):
    update = {
        "trip": {"trip_id": "early", "start_date": "20260302"} | named,
        "stop_time_update": calls,
    }
    header = {"gtfs_realtime_version": "2.0"} | (header or {})
    return FeedMessage(
        header=header, entity=[{"id": "1", "trip_update": update}]
    ).SerializeToString()


@pytest.fixture(scope="module")
def street(tmp_path_factory):
    return street_with(tmp_path_factory.mktemp("street"))


def under(street, *contents):
    built = Built(street.path)
    built.graph = updated(
        built.graph, *(Edition(Path("trips.pb"), content) for content in contents)
    )
    built.engine.replace_graphs([built.graph])
    return built


DELAYED = {"stop_sequence": 10, "arrival": {"delay": 120}}
LATE = "late", "08:15:00", "08:24:00"


@pytest.mark.parametrize(
    ("content", "wanted"),
    [
        (message(DELAYED), ("early", "08:00:00", "08:11:00")),
        (
            message({"stop_id": "alpha", "departure": {"time": moment("08:01")}}, start_date=None),
            ("early", "08:01:00", "08:10:00"),
        ),
        (
            message(DELAYED, {"stop_sequence": 20, "schedule_relationship": "NO_DATA"}),
            ("early", "08:00:00", "08:09:00"),
        ),
        (message({"stop_sequence": 10, "arrival": {"delay": 1200}}), LATE),
        (message({"stop_id": "alpha", "schedule_relationship": "SKIPPED"}), LATE),
        (message(schedule_relationship="CANCELED"), LATE),
        (
            message(
                schedule_relationship="CANCELED",
                start_date=None,
                header={"timestamp": moment("07:00")},
            ),
            LATE,
        ),
        (
            message(schedule_relationship="CANCELED", start_date="20260303"),
            ("early", "08:00:00", "08:09:00"),
        ),
    ],
)
def test_an_update_changes_the_journey(street, content, wanted):
    built = under(street, content)
    assert rides(built.ask(**trip())) == [wanted]
    assert rides(built.ask(**trip(), ignore_live=True)) == [("early", "08:00:00", "08:09:00")]


def test_a_late_vehicle_can_still_be_caught(street):
    (ride,) = under(street, message(DELAYED)).ask(**trip("beta", at="08:04"))["routes"][0]["rides"]
    assert (ride["trip"], ride["delay_seconds"]) == ("early", 120)


def test_one_run_of_a_frequency_is_named_by_its_start(tmp_path):
    every = "trip_id,start_time,end_time,headway_secs\nearly,08:00:00,08:10:00,300\n"
    built = street_with(tmp_path, FILES | {"frequencies.txt": every})
    gone = message(schedule_relationship="CANCELED", start_time="08:00:00")
    assert rides(under(built, gone).ask(**trip())) == [("early", "08:05:00", "08:14:00")]


def test_what_fits_no_trip_is_counted(street):
    live = under(street, message(DELAYED, trip_id="other")).graph.describe().live
    assert (live.rows, live.unmatched_rows) == (1, 1)


@given(st.randoms(use_true_random=True))
def test_a_damaged_message_is_applied_or_leaves_the_last_in_force(street, random):
    good = message(DELAYED, {"stop_id": "gamma", "departure": {"time": moment("08:09")}})
    content = bytearray(good[: random.choice([len(good), random.randrange(len(good))])])
    for _ in range(random.randrange(3) * bool(content)):
        content[random.randrange(len(content))] = random.randrange(256)
    built = under(street, message(DELAYED), bytes(content))
    error, found = built.graph.describe().live.error, rides(built.ask(**trip()))
    assert "could not be applied" not in error
    assert not error or found == [("early", "08:00:00", "08:11:00")]


@pytest.mark.parametrize("workers", [1, 2])
def test_a_server_watches_trip_updates_beside_road_traffic(street, tmp_path, workers):
    (roads := tmp_path / "roads.csv").write_text("edge,closed\n1,true\n")
    (trips := tmp_path / "trips.pb").write_bytes(message())
    flags = "--live", roads, "--live", trips, "--workers", workers
    with serving(street.path, *flags) as server, Planner.connect(server.address) as planner:

        def cost(at="07:55"):
            return planner.route("stop:alpha", "stop:beta", transit=True, depart_at=DAY + at).cost

        assert cost() == 8 * 60 and cost("09:00") > 20 * 3600
        (draft := tmp_path / "draft").write_bytes(message(DELAYED))
        draft.replace(trips)
        eventually(lambda: cost() == 10 * 60)
        assert cost("09:00") > 20 * 3600


def test_trip_updates_need_a_timetable(city, tmp_path):
    (tmp_path / "trips.pb").write_bytes(message())
    done = byway("batch", city.path, "--live", tmp_path / "trips.pb", stdin=json.dumps(trip()))
    assert "need a graph that was built with --gtfs" in done.stderr


@pytest.mark.slow
@pytest.mark.parametrize("name", ["ct", "raba"])
def test_real_messages_fit_their_feeds(built, name):
    planner = built(STREET, name="a.osm", feeds=[data(f"transit/{name}.zip")])
    live = (
        under(planner, data(f"transit/{name}-trip-updates.pb").read_bytes()).graph.describe().live
    )
    assert live.rows > 0 == live.unmatched_rows
