"""What OSRM's clients rely on, beyond its documented fields."""

import random
import urllib.parse

import pytest

from byway.graph import Graph
from byway.service.http.osrm.asking import OsrmError, read_coordinates
from byway.travellers import inferred_traveller, traveller_of_profile
from maps import drawn_map, point
from service.test_http import exchange, serving_http
from support import ROOT, build

BLOCK = """
    A---B---C
        |   |
        D---E
"""
PROFILES = {"one": "truck", "two": "car", "three": "bike", "four": "foot", "five": "truck"}
THERE_AND_BACK = ";".join("{1},{0}".format(*point(0, column)) for column in (0, 6, 0))


@pytest.fixture(scope="module")
def graphs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("profiles")
    return {
        name: build(folder, drawn_map(BLOCK), name="map.osm", profile=profile).path.rename(
            folder / f"{name}.byway"
        )
        for name, profile in PROFILES.items()
    }


@pytest.fixture(scope="module")
def ask(graphs):
    with serving_http(*graphs.values()) as server:
        yield lambda path: exchange(server, path)[1]


@pytest.fixture(scope="module")
def ask_city(city):
    with serving_http(city.path) as server:
        yield lambda service, rest: exchange(server, f"/{service}/v1/driving/{rest}")[1]


@pytest.mark.parametrize(
    ("profile", "name", "mode"),
    [
        ("driving", "two", "driving"),
        ("car", "two", "driving"),
        ("one", "one", "driving"),
        ("cycling", "three", "cycling"),
        ("bike", "three", "cycling"),
        ("walking", "four", "walking"),
        ("foot", "four", "walking"),
    ],
)
def test_the_profile_decides_the_graph_the_mode_and_turning_round(ask, profile, name, mode):
    def route(profile, straight="default"):
        path = f"/route/v1/{profile}/{THERE_AND_BACK}?steps=true&continue_straight={straight}"
        return ask(path)["routes"][0]

    assert route(profile) == route(name, str(mode == "driving"))
    assert route(profile, "false")["distance"] < route(profile, "true")["distance"]
    assert {step["mode"] for leg in route(profile)["legs"] for step in leg["steps"]} == {mode}


def test_a_profile_that_fits_several_graphs_names_them(graphs):
    with serving_http(graphs["one"], graphs["five"], graphs["four"]) as server:
        _, answer = exchange(server, f"/route/v1/driving/{THERE_AND_BACK}")
        assert answer["message"].endswith("fits several graphs; give one of one, five")


@pytest.mark.parametrize(
    ("keys", "mode"),
    [
        (["wheelchair", "foot"], "walking"),
        (["cargo_bike", "bicycle", "vehicle"], "cycling"),
        (["mofa", "bicycle", "motor_vehicle"], "driving"),
        ([], "driving"),
    ],
)
def test_a_custom_profile_has_a_mode_too(keys, mode):
    assert traveller_of_profile(keys, 5).mode == mode


def test_a_file_that_does_not_record_its_mode_shows_it_in_its_labels(graphs):
    for graph in map(Graph, graphs.values()):
        assert inferred_traveller("foot", graph.labels).mode == graph._traveller.mode
    for name in ("map", "map-2"):
        assert Graph(ROOT / f"tests/released/{name}.byway")._traveller == ("driving", "", "")
    assert inferred_traveller("foot", ["toll"]).mode == "walking"


def test_waypoints_and_maneuvers_are_points_of_the_line(ask_city):
    chance = random.Random(1)
    for service in ["route", "trip"] * 30:
        places = (f"{chance.uniform(8.66, 8.7)},{chance.uniform(49.4, 49.42)}" for _ in range(3))
        answer = ask_city(service, ";".join(places) + "?geometries=geojson&steps=true")
        (route,) = answer[f"{service}s"]
        maneuvers = [step["maneuver"] for leg in route["legs"] for step in leg["steps"]]
        for one in answer["waypoints"] + maneuvers:
            assert one["location"] in route["geometry"]["coordinates"]


def test_a_waypoints_keys_come_in_osrms_order(ask_city):
    keys = [*ask_city("trip", "8.665,49.41;8.70,49.405")["waypoints"][0]]
    assert keys == ["waypoint_index", "trips_index", "hint", "distance", "name", "location"]


@pytest.mark.parametrize("name", ["depart_at", "arrive_by"])
@pytest.mark.parametrize(
    "time",
    ["2026-03-02T09:00+02:00", "2026-03-02+09:00:00.0+0200", "20260302T07Z", "2026-03-02+08:00"],
)
def test_a_time_keeps_its_plus(ask_city, name, time):
    def route(time):
        return ask_city("route", f"8.665,49.41;8.70,49.405?{name}={time}")["routes"]

    assert route(time) == route(urllib.parse.quote("2026-03-02T08:00+01:00"))


@pytest.mark.parametrize(
    "text",
    ["{0},{0}x", "{0}.{0},{0}e{0}x", "1,1;{0}", "polyline({1}", "polyline({1}~)"],
)
def test_no_coordinates_make_a_pattern_backtrack(text):
    """At this length, backtracking would outlast the tests' timeout."""
    with pytest.raises(OsrmError, match="is not LON,LAT"):
        read_coordinates(text.format("1" * 250_000, "~?" * 250_000))


def test_numbers_in_every_form_are_coordinates():
    assert read_coordinates("1.,-.5;1e1,2.5E-1").tolist() == [[-0.5, 1], [0.25, 10]]
