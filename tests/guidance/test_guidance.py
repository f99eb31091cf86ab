import math
import re

import pytest

from byway.languages import _FILES, phrases_of
from maps import drawn_map, osm_text, point

CROSS = """
        N
        |
    W---X---E
        |
        S
"""
BLOCK = """
    A-------B
    |       |
    C-------D
"""


def steps(built, word, **fields):
    return built.route(*map(ord, word), steps=True, **fields)["legs"][0]["steps"]


def lanes(holder):
    return "|".join(
        ";".join(lane.get("indications", ())) + "*" * lane.get("valid", False)
        for lane in holder.get("lanes", ())
    )


@pytest.mark.parametrize(
    ("tag", "end", "wanted"),
    [
        ({"turn:lanes:forward": "left|through;right"}, "N", "left*|straight;right"),
        ({"turn:lanes:forward": "left|through;right"}, "S", "left|straight;right*"),
        ({"turn:lanes:forward": "reverse;left|left||"}, "N", "uturn;left*|left*||"),
        ({"turn:lanes:forward": "left|none|none"}, "S", "left||*"),
        ({"turn:lanes:forward": "left|through"}, "S", ""),
        ({"turn:lanes:backward": "left|right"}, "N", ""),
        ({"turn:lanes:forward": "<b>|" * 100}, "S", ""),
    ],
)
def test_lanes(built, tag, end, wanted):
    crossing = built(drawn_map(CROSS, WX=tag), name="map.osm")
    assert lanes(steps(crossing, "W" + end)[1]) == wanted


def test_a_step_lists_each_junction_with_its_roads_and_lanes(built):
    tags = {"WX": {"turn:lanes:forward": "left|through"}, "NX": {"oneway": "yes"}}
    crossing = built(drawn_map(CROSS, **tags), name="map.osm")
    depart, arrive = steps(crossing, "WE", intersections=True)
    start, passed = depart["intersections"]
    assert (start["bearings_degrees"], arrive["intersections"][0]["bearings_degrees"]) == (
        [90],
        [270],
    )
    assert passed["bearings_degrees"] == [0, 90, 180, 270]
    assert passed["may_enter"] == [False, True, True, False]
    assert (passed["coming"], passed["leaving"], lanes(passed)) == (3, 1, "left|straight*")
    assert "intersections" not in steps(crossing, "WE")[0]
    assert crossing.answer(87, 69, intersections=True)["error"]["field"] == "intersections"


@pytest.mark.parametrize(("side", "exits"), [("right", [1, 2, 3]), ("left", [3, 2, 1])])
def test_a_mini_roundabout_counts_its_exits_the_way_that_traffic_goes(built, side, exits):
    tags = {way: {"driving_side": side} for way in ("WX", "NX", "XE", "XS")}
    crossing = built(drawn_map(CROSS, X={"highway": "mini_roundabout"}, **tags), name="map.osm")
    found = [steps(crossing, "W" + end)[1] for end in "SEN"]
    assert [(step["maneuver"], step["exit"]) for step in found] == [
        ("roundabout", n) for n in exits
    ]
    assert found[0].get("keeps_left", False) == (side == "left")


@pytest.mark.parametrize(
    ("metres", "name", "rotary"),
    [(30, "Circus", "Circus"), (8, "Circus", None), (30, "Main", None)],
)
def test_a_large_roundabout_with_its_own_name_is_a_rotary(built, metres, name, rotary):
    turns = [n * math.pi / 6 for n in range(12)]
    ring = {
        n: point(-metres / 100 * math.sin(a), metres / 100 * math.cos(a))
        for n, a in enumerate(turns, 1)
    }
    road = {"highway": "primary", "name": "Main"}
    ways = {1: ([20, 1], road), 2: ([7, 21], road)}
    ways[3] = [*ring, 1], road | {"junction": "roundabout", "name": name}
    city = built(osm_text(ring | {20: point(0, 3), 21: point(0, -3)}, ways), name="map.osm")
    step = steps(city, "\x14\x15")[1]
    assert (step["maneuver"], step.get("rotary")) == ("roundabout", rotary)


@pytest.mark.parametrize("keeps", ["left", "right"])
@pytest.mark.parametrize("side", ["SIDE_CURB", "SIDE_OPPOSITE"])
@pytest.mark.parametrize("row", [-0.1, 0.1])
def test_a_door_is_reached_on_its_side(built, keeps, side, row):
    block = built(drawn_map(BLOCK, AB={"driving_side": keeps}), name="map.osm")
    door = dict(zip(("lat", "lon"), point(row, 2), strict=True))
    is_direct = ((row < 0) == (keeps == "left")) == (side == "SIDE_CURB")
    trip = {"start": {"node": ord("A")}, "end": {"point": door, "side": side}}
    metres = block.ask(route=trip, cost="distance")["routes"][0]["cost"]
    assert metres == pytest.approx(200 if is_direct else 1800, abs=1)
    listed = {
        "starts": {"nodes": [ord("A")]},
        "ends": {"lats": [door["lat"]], "lons": [door["lon"]]},
    }
    assert block.ask(matrix=listed, side=side, cost="distance")["table"]["costs"] == [metres]


def test_a_one_way_street_has_a_kerb_on_both_sides_and_a_node_has_none(built):
    block = built(drawn_map(BLOCK, AB={"oneway": "yes"}), name="map.osm")
    assert block.route(ord("A"), point(-0.1, 2), side="SIDE_CURB", cost="distance")["cost"] < 201
    trip = {"start": {"node": ord("A")}, "end": {"node": ord("B"), "side": "SIDE_CURB"}}
    assert block.error(route=trip) == "route.end.side: it is for a point or an address"


def test_without_roundabouts_the_country_decides_the_side(built):
    ways = {1: ([1, 2], {"highway": "residential"})}
    for lon, is_left in (-0.12, True), (7.0, False):
        street = built(osm_text({1: (51.5, lon), 2: (51.501, lon)}, ways), name="map.osm")
        assert steps(street, "\1\2")[0].get("keeps_left", False) == is_left


@pytest.mark.parametrize(("tolerance", "first"), [(10, None), (30, "B"), (75, "C")])
def test_a_heading_has_a_tolerance(built, tolerance, first):
    block = built(drawn_map(BLOCK), name="map.osm")
    start = {"node": ord("A"), "heading_degrees": 110, "heading_tolerance_degrees": tolerance}
    routes = block.ask(route={"start": start, "end": {"node": ord("C")}}).get("routes")
    assert (routes and chr(int(routes[0]["nodes"][1]))) == first


def test_segments_add_up_to_their_legs(city):
    route = city.route(1, (49.41, 8.6651), 234, segments=True)
    for leg in route["legs"]:
        own = leg["segments"]
        assert sum(own["lengths_meters"]) == pytest.approx(leg["totals"]["distance"], rel=1e-3)
        assert 0.7 * leg["totals"]["time"] < sum(own["durations_seconds"]) < leg["totals"]["time"]
        assert len(own["nodes"]) == len(own["lengths_meters"]) + 1


@pytest.mark.parametrize(
    ("language", "wanted"),
    [
        ("", ["Head east", "Turn left onto {road} [1]", "Arrive"]),
        ("DE-ch", ["Nach Osten starten", "Links abbiegen auf {road} [1]", "Ziel erreicht"]),
        ("fr", ["Partez vers l'est", "Tournez à gauche sur {road} [1]", "Vous êtes à destination"]),
        ("pt_BR", ["Siga para leste", "Vire à esquerda para {road} [1]", "Chegou ao destino"]),
    ],
)
def test_languages_and_a_name_stays_text(built, language, wanted):
    crossing = built(drawn_map(CROSS, NX={"name": "{road} [1]"}), name="map.osm")
    assert [step["instruction"] for step in steps(crossing, "WN", language=language)] == wanted
    assert "de, en, es, fr, pt" in crossing.answer(87, 78, language="xx")["error"]["message"]


@pytest.mark.parametrize("name", _FILES)
def test_a_catalogue_has_each_phrase_with_its_values(name):
    def values(phrases):
        own = {key: text for key, text in phrases.items() if not key.startswith("ordinals.")}
        return {key: sorted(re.findall("{[^}]*}", text)) for key, text in own.items()}

    phrases = phrases_of(name.partition("-")[0]) | phrases_of(name)
    assert values(phrases) == values(phrases_of("en"))
    assert all(re.fullmatch(r"([^][]|\[[^][]*\])*", text) for text in phrases.values())
