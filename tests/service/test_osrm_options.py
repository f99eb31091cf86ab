"""OSRM's options that reshape a route, and the ways in which a request may come."""

import gzip
import itertools
import json
import urllib.request

import numpy as np
import pytest
import shapely

from service.test_http import EAST, MIDDLE, TRIP, WEST, exchange, serving_http

VIA = f"{WEST};{MIDDLE};{EAST}"


@pytest.fixture(scope="module")
def server(city):
    with serving_http(city.path) as server:
        yield server


@pytest.fixture(scope="module")
def route(server):
    return lambda rest: exchange(server, f"/route/v1/car/{rest}&geometries=geojson")[1]["routes"][0]


def line(holder):
    return holder["geometry"]["coordinates"]


@pytest.mark.parametrize("more", ["", "&waypoints=0;2"])
def test_annotations_go_with_the_pieces_of_the_line(route, more):
    whole, parts = (
        route(f"{VIA}?annotations=true&overview={o}{more}") for o in ("full", "by_legs")
    )
    assert "geometry" not in parts
    assert line(whole) == line(parts["legs"][0])[:1] + [
        p for leg in parts["legs"] for p in line(leg)[1:]
    ]
    for leg in parts["legs"]:
        own = leg["annotation"]
        assert {
            len(own[name]) for name in ("distance", "duration", "speed", "weight", "datasources")
        } == {len(line(leg)) - 1}
        assert len(own["nodes"]) == len(line(leg))
        assert sum(own["distance"]) == pytest.approx(leg["distance"], abs=1)
    assert route(f"{TRIP}?annotations=speed")["legs"][0]["annotation"].keys() == {
        "speed",
        "metadata",
    }


@pytest.mark.parametrize("straight", ["true", "false"])
def test_a_coordinate_that_is_no_waypoint_is_only_passed(server, route, straight):
    trip = f"{WEST};8.6665,49.4045;{WEST}?steps=true&continue_straight={straight}"
    apart, joined = route(trip), route(f"{trip}&waypoints=0;2")
    (leg,) = joined["legs"]
    assert line(joined) == line(apart) and leg["distance"] == joined["distance"]
    kinds = [step["maneuver"]["type"] for step in leg["steps"]]
    assert (kinds.count("depart"), kinds.count("arrive")) == (1, 1)
    assert sum(step["distance"] for step in leg["steps"]) == pytest.approx(leg["distance"], abs=1)
    assert all(line(a)[-1] == line(b)[0] for a, b in itertools.pairwise(leg["steps"]))
    assert len(exchange(server, f"/route/v1/car/{VIA}?waypoints=0;2")[1]["waypoints"]) == 2


def test_a_match_has_legs_only_between_its_waypoints(server, route):
    fixes = line(route(f"{TRIP}?overview=full"))[:9]
    trace = ";".join(f"{lon},{lat}" for lon, lat in fixes)
    answer = exchange(server, f"/match/v1/car/{trace}?waypoints=0;4;8")[1]
    assert len(answer["matchings"][0]["legs"]) == 2
    indexes = [one["waypoint_index"] for one in answer["tracepoints"]]
    assert indexes == [0, None, None, None, 1, None, None, None, 2]


def test_a_simplified_line_stays_close_and_keeps_the_waypoints(route):
    full, simple = route(f"{VIA}?overview=by_legs"), line(route(f"{VIA}?overview=simplified"))
    whole = line(route(f"{VIA}?exclude=none"))
    assert len(simple) < len(whole) and line(full["legs"][1])[0] in simple
    assert shapely.hausdorff_distance(*map(shapely.linestrings, (simple, whole))) < 1e-4


def test_approaches_and_any_range_of_bearings(server, route):
    def arrival(options):
        steps = route(f"{WEST};8.6712,49.4057?steps=true&{options}")["legs"][0]["steps"]
        assert {step["driving_side"] for step in steps} == {"right"}
        return steps[-1]["maneuver"]["bearing_before"]

    curb = arrival("approaches=;curb")
    assert abs(curb - arrival("approaches=;opposite")) == 180
    assert arrival(f"bearings=;{curb},0") == curb
    assert abs(arrival(f"bearings=;{(curb + 180) % 360},20") - curb) == 180
    tables = [
        exchange(server, f"/table/v1/car/{WEST};8.6712,49.4057?approaches=;{side}")[1]
        for side in ("curb", "opposite")
    ]
    assert not np.array_equal(*(table["durations"] for table in tables))


def test_a_posted_request_is_that_of_its_url(server):
    coordinates = [[*map(float, one.split(","))] for one in TRIP.split(";")]
    body = {"coordinates": coordinates, "steps": True, "bearings": [[180, 60], None]}
    body |= {
        "annotations": ["speed", "nodes"],
        "exclude": ["toll"],
        "radiuses": [None, "unlimited"],
    }
    options = "steps=true&bearings=180,60;&annotations=speed,nodes&exclude=toll"
    posted = exchange(server, "/route/v1/car", body)[1]
    assert (
        posted["code"] == "Ok" and posted == exchange(server, f"/route/v1/car/{TRIP}?{options}")[1]
    )
    for bad in (
        [1],
        {"x": 1},
        {"coordinates": {}},
        {"coordinates": []},
        body | {"steps": [[[1]]]},
        body | {"exclude": "\ud800"},
    ):
        reply, answer = exchange(server, "/table/v1/car", bad)
        assert reply.status == 400 and answer["code"] in ("InvalidQuery", "InvalidUrl")


@pytest.mark.parametrize(
    ("accepted", "is_packed"), [("br, gzip", True), ("gzip;q=0", False), ("", False)]
)
def test_gzip(server, accepted, is_packed):
    path = f"/route/v1/car/{TRIP}?steps=true"
    asked = urllib.request.Request(
        f"http://127.0.0.1:{server.port}{path}", headers={"Accept-Encoding": accepted}
    )
    with urllib.request.urlopen(asked) as reply:
        assert (reply.headers["Content-Encoding"] == "gzip") == is_packed
        assert (
            json.loads(gzip.decompress(reply.read()) if is_packed else reply.read())
            == exchange(server, path)[1]
        )
