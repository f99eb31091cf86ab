"""OSRM's API and the rest of the HTTP door, through a real server."""

import contextlib
import http.client
import json
import re
import signal
import socket
import ssl
import time
import urllib.parse
from concurrent.futures import ThreadPoolExecutor

import pytest
import trustme
from hypothesis import given, settings
from hypothesis import strategies as st

from maps import drawn_map
from support import eventually, place, read_until, serving

WEST, MIDDLE, EAST = "8.665,49.41", "8.67,49.403", "8.70,49.405"
TRIP = f"{WEST};{EAST}"
SLOW = {
    "alternatives": {"start": place(0), "end": place(3599), "theta": 0.01, "k": 50},
    "solver": "ksp-dml",
}


@contextlib.contextmanager
def serving_http(*words, **process):
    with serving(*words, "--http", "127.0.0.1:0", **process) as server:
        server.port = int(re.search(r"HTTP on \S+:(\d+)", server.log)[1])
        yield server


def exchange(server, path, body=None, method=None, tls=None, **headers):
    kind = http.client.HTTPSConnection if tls else http.client.HTTPConnection
    with contextlib.closing(
        kind("127.0.0.1", server.port, timeout=60, **({"context": tls} if tls else {}))
    ) as line:
        headers["Content-Type"] = "application/json"
        line.request(
            method or ("POST" if body else "GET"), path, body and json.dumps(body), headers
        )
        reply = line.getresponse()
        return reply, json.loads(reply.read() or "null")


@pytest.fixture(scope="module")
def server(city):
    with serving_http(
        city.path, "--allow-origin", "https://maps.example", "--max-table-cells", 1000
    ) as server:
        yield server


@pytest.fixture(scope="module")
def ask(server):
    return lambda service, rest: exchange(server, f"/{service}/v1/driving/{rest}")[1]


def test_a_route_is_that_of_the_engine(ask, city):
    wanted = city.route((49.41, 8.665), (49.405, 8.70))
    answer = ask("route", f"{TRIP}?steps=true&geometries=polyline6&overview=full&hints=;")
    (route,) = answer["routes"]
    assert (route["duration"], route["geometry"]) == (round(wanted["cost"], 1), wanted["geometry"])
    assert [step["name"] for step in route["legs"][0]["steps"]][:3] == wanted["legs"][0]["streets"][
        :3
    ]
    assert [point["name"] for point in answer["waypoints"]] == ["Avenue 3", "Avenue 17"]
    line = ask("route", f"{TRIP}?geometries=geojson")["routes"][0]["geometry"]["coordinates"]
    assert line[0] == answer["waypoints"][0]["location"]
    coarse = urllib.parse.quote(ask("route", TRIP)["routes"][0]["geometry"])
    assert ask("match", f"polyline({coarse})")["matchings"][0]["distance"] == pytest.approx(
        route["distance"], abs=5
    )
    assert len(ask("route", f"{TRIP}?alternatives=2")["routes"]) > 1
    assert (
        len(
            ask("route", f"{WEST};{MIDDLE};{EAST}.json?bearings=180,45;;0,180")["routes"][0]["legs"]
        )
        == 2
    )


def test_a_plain_route_is_the_same_by_either_path_and_its_names_stay_text(built):
    name = 'The "Old" \\ <b>Stra\u00dfe</b>\t\U0001f6a7'
    street = built(drawn_map("\n    A-------B", AB={"name": name}), name="map.osm")
    with serving_http(street.path) as server:
        trip = "/route/v1/car/10,0;10.004,0?steps=true"
        _, answer = exchange(server, trip)
        assert answer == exchange(server, f"{trip}&hints=;")[1]  # which takes a thread
    assert answer["routes"][0]["legs"][0]["steps"][0]["name"] == name


def test_restrictions_areas_and_the_clock_are_further_parameters(ask):
    def seconds(options):
        return ask("route", f"{TRIP}?{options}")["routes"][0]["duration"]

    area = "avoid_area=8.679,49.407;8.684,49.407;8.684,49.411;8.679,49.411"
    assert seconds("") < seconds("height=4") == seconds(area) < seconds("height=4&exclude=toll")
    assert (
        seconds("depart_at=2026-03-02T08:00") > seconds("depart_at=2026-03-02T12:00") == seconds("")
    )
    assert ask("route", f"{TRIP}?exclude=bridge,ferry")["code"] == "NoRoute"


def test_tables_and_trips_keep_their_bearings(ask):
    westward = f"{TRIP}?bearings=270,45;"
    wanted = ask("route", westward)["routes"][0]["duration"]
    assert (
        ask("table", westward)["durations"][0][1] == wanted > ask("table", TRIP)["durations"][0][1]
    )
    back = f"{EAST};{WEST}?bearings=;90,45"
    (trip,) = ask("trip", f"{back}&source=first&roundtrip=false")["trips"]
    assert trip["duration"] == ask("route", back)["routes"][0]["duration"]


@pytest.mark.parametrize("clock", ["depart_at", "arrive_by"])
def test_alternatives_take_a_clock(ask, clock):
    routes = ask("route", f"{TRIP}?alternatives=2&{clock}=2026-03-02T08:00")["routes"]
    assert len(routes) > 1 and all(route["depart_at"] < route["arrive_at"] for route in routes)


def test_tables(ask):
    route = ask("route", TRIP)["routes"][0]
    table = ask(
        "table", f"{TRIP};{MIDDLE}?sources=0&destinations=1;0&annotations=duration,distance"
    )
    assert (table["durations"], table["distances"]) == (
        [[route["duration"], 0]],
        [[route["distance"], 0]],
    )
    assert table["destinations"][1] == table["sources"][0]
    assert ask("table", f"{TRIP}?exclude=bridge,ferry")["durations"] == [[0, None], [None, 0]]
    table = ask("table", f"{TRIP}?exclude=bridge,ferry&fallback_speed=10&scale_factor=2")
    assert table["fallback_speed_cells"] == [[0, 1], [1, 0]] and table["durations"][0][1] == 518.5


@pytest.mark.parametrize(
    ("options", "order", "legs"),
    [
        ("roundtrip=false&source=first", [0, 2, 1], 2),
        ("roundtrip=false&source=first&destination=last", [0, 1, 2], 2),
        ("source=first&destination=last", [0, 1, 2], 3),
    ],
)
def test_trips(ask, options, order, legs):
    answer = ask("trip", f"{TRIP};{MIDDLE}?{options}")
    assert [point["waypoint_index"] for point in answer["waypoints"]] == order
    assert len(answer["trips"][0]["legs"]) == legs


def test_match_and_nearest(ask):
    answer = ask("match", "8.66,49.4;1,1;8.6625,49.4;8.665,49.4?timestamps=1;2;30;60&steps=true")
    assert [point and point["waypoint_index"] for point in answer["tracepoints"]] == [0, None, 1, 2]
    assert len(answer["matchings"][0]["legs"]) == 2
    near = ask("nearest", f"{WEST}?number=3")["waypoints"]
    assert [p["distance"] for p in near] == sorted(p["distance"] for p in near) and len(near) == 3
    assert near[0]["name"] == "Avenue 3" and near[0]["nodes"] == [111, 129]


@pytest.mark.parametrize(
    ("path", "code", "message"),
    [
        ("/route", "InvalidUrl", "SERVICE"),
        (f"/tile/v1/car/{TRIP}", "InvalidService", "'tile'"),
        (f"/route/v2/car/{TRIP}", "InvalidVersion", "v1"),
        ("/route/v1/car/8,49;%3Cb%3E", "InvalidUrl", "<b>"),
        ("/route/v1/car/8,49;8,95", "InvalidValue", "coordinate"),
        (f"/route/v1/car/{WEST}", "InvalidOptions", "at least two"),
        (f"/route/v1/car/{TRIP}?annotations=colour", "InvalidOptions", "annotations"),
        (f"/route/v1/car/{TRIP}?approaches=left;", "InvalidOptions", "approaches"),
        (f"/match/v1/car/{TRIP}?approaches=curb;", "InvalidOptions", "approaches"),
        (f"/route/v1/car/{TRIP};{WEST}?waypoints=0;1", "InvalidValue", "waypoints"),
        (f"/route/v1/car/{TRIP}?radiuses=5", "InvalidOptions", "radiuses"),
        (f"/route/v1/car/{TRIP}?colour=red", "InvalidQuery", "'colour'"),
        (f"/route/v1/car/{TRIP}?exclude=tol", "InvalidValue", "'tol'"),
        (f"/table/v1/car/{WEST};9,50?radiuses=900;900", "NoSegment", "segment for coordinate 1"),
        (f"/table/v1/car/{';'.join([TRIP] * 20)}", "TooBig", "--max-table-cells"),
        (f"/trip/v1/car/{TRIP}?roundtrip=false", "NotImplemented", "source=first"),
        ("/match/v1/car/1,1;1,2", "NoMatch", "trace"),
    ],
)
def test_errors_are_json_with_osrms_codes(server, path, code, message):
    reply, answer = exchange(server, path)
    assert reply.status in (400, 404) and answer["code"] == code and message in answer["message"]


def test_a_coordinate_with_no_road_in_its_bearing_is_named(built):
    street = built(drawn_map("\n    A-------B"), name="map.osm")
    with serving_http(street.path) as server:
        for index, bearings in enumerate(["0,45;;", ";0,45;", ";;0,45"]):
            _, answer = exchange(
                server, f"/route/v1/car/10,0;10.002,0;10.004,0?bearings={bearings}"
            )
            assert answer["code"] == "NoSegment" and answer["message"].endswith(f" {index}")


OPTIONS = "radiuses bearings timestamps sources destinations number alternatives height exclude"
OPTIONS += " avoid_area closed_edges depart_at arrive_by fallback_speed scale_factor waypoints"
OPTIONS += " annotations approaches"
PARTS = [*"01,;.%)~é\0", "-1", "45", "1e999", "nan", "polyline(", "??", WEST, EAST]
WORDS = st.lists(st.sampled_from(PARTS), max_size=6).map("".join)


@settings(max_examples=400)
@given(
    service=st.sampled_from(["route", "table", "trip", "match", "nearest"]),
    coordinates=st.sampled_from([TRIP, WEST, f"{TRIP};{WEST}"]) | WORDS,
    options=st.dictionaries(st.sampled_from(OPTIONS.split()), WORDS, max_size=2),
)
def test_any_url_gets_an_answer_or_a_named_error(ask, service, coordinates, options):
    answer = ask(service, f"{urllib.parse.quote(coordinates)}?{urllib.parse.urlencode(options)}")
    assert answer["code"] != "InternalError"


@pytest.mark.parametrize("method", ["GET", "OPTIONS"])
def test_only_the_named_origins_may_read_replies(server, method):
    asking = {"Access-Control-Request-Method": "GET"}
    for origin, allowed in [("https://other.example", None), ("https://maps.example",) * 2]:
        reply, _ = exchange(server, "/health", method=method, Origin=origin, **asking)
        assert (reply.status, reply.getheader("Access-Control-Allow-Origin")) == (200, allowed)
        assert reply.getheader("Vary").lower() == "origin"
        assert reply.getheader("X-Content-Type-Options") == "nosniff"
    assert reply.getheader("Access-Control-Allow-Headers") == "authorization, content-type"
    reply, _ = exchange(server, "/", method=method, Origin=origin, Host="other.example", **asking)
    assert reply.status == 403


def test_tls_tokens_workers_and_several_graphs(city, grid, tmp_path):
    authority, tls = trustme.CA(), ssl.create_default_context()
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(
        pem := tmp_path / "pem"
    )
    authority.configure_trust(tls)
    (token := tmp_path / "token").write_text("secret\n")
    (car := tmp_path / "car.byway").symlink_to(city.path)
    flags = ["--tls-cert", pem, "--tls-key", pem, "--token-file", token, "--workers", 2]
    with serving_http(grid.path, car, *flags) as server:

        def code(path, token="secret"):
            return exchange(server, path, tls=tls, Authorization=f"Bearer {token}")[1]["code"]

        assert [code(f"/route/v1/{name}/{TRIP}") for name in ("car", "bus", "roads")] == [
            "Ok",
            "InvalidUrl",
            "NotImplemented",
        ]
        assert [code(path, "wrong") for path in (f"/route/v1/car/{TRIP}", "/setup", "/health")] == [
            "Unauthenticated"
        ] * 2 + ["Ok"]
        server.send_signal(signal.SIGHUP)
        read_until(server, "reloaded")
        assert code(f"/route/v1/car/{TRIP}") == "Ok"


def test_a_caller_that_hangs_up_frees_its_slot_and_idle_ones_lock_nobody_out(grid):
    quick, body = {"route": {"start": place(0), "end": place(1)}}, json.dumps(SLOW).encode()
    with (
        serving_http(grid.path, "--max-calls", 1, "--max-idle-streams", 5) as server,
        contextlib.ExitStack() as held,
    ):
        for _ in range(20):
            held.enter_context(socket.create_connection(("127.0.0.1", server.port)))
        assert exchange(server, "/solve", quick)[0].status == 200
        with socket.create_connection(("127.0.0.1", server.port)) as slow:
            head = b"POST /solve HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json"
            slow.sendall(b"%s\r\nContent-Length: %d\r\n\r\n%s" % (head, len(body), body))
            time.sleep(0.3)
            assert exchange(server, "/solve", quick)[0].status == 429
            assert exchange(server, "/health")[0].status == 200
            # Nor do those who were refused, and stay connected.
            for _ in range(8):
                line = http.client.HTTPConnection("127.0.0.1", server.port, timeout=60)
                held.callback(line.close)
                line.request("GET", "/setup")
                assert line.getresponse().status == 429
        began = time.monotonic()
        eventually(lambda: exchange(server, "/solve", quick)[0].status == 200)
        assert time.monotonic() - began < 30  # the search would run for 60 s


def test_a_server_that_stops_finishes_what_it_has_begun(grid):
    with serving_http(grid.path) as server, ThreadPoolExecutor(1) as caller:
        asked = caller.submit(exchange, server, "/solve", SLOW | {"time_limit_seconds": 3})
        time.sleep(0.5)
        server.terminate()
        eventually(lambda: exchange(server, "/health")[0].status == 503)
        reply, answer = asked.result()
        assert reply.status == 200 and answer["routes"] and server.wait(20) == 0
