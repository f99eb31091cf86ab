"""Turn-by-turn steps."""

import math
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from maps import drawn_map, osm_text, point
from solvers.test_random_maps import built_at_random, ends
from support import byway, place


def told(route):
    return [step["instruction"] for leg in route["legs"] for step in leg["steps"]]


def named(name, **tags):
    return {"name": name} | tags


def test_a_road_that_bends_or_is_crossed_says_nothing_and_one_that_is_renamed_does(built):
    drawing = "\n    A-B-C\n      | |\n      D E-F"
    tags = {
        "ABC": named("High"),
        "CE": named("High"),
        "EF": named("Low", ref="K 1"),
        "BD": named("Mill"),
    }
    town = built(drawn_map(drawing, **tags), name="map.osm")
    assert told(town.route(65, 70, steps=True)) == [
        "Head east on High",
        "Turn left onto Low (K 1)",
        "Arrive",
    ]
    assert told(town.route(68, 65, steps=True))[1] == "Turn left at the end of the road onto High"
    assert told(town.route(65, 68, steps=True))[1] == "Turn right onto Mill"


def sketched(built, points, *ways, profile="car"):
    """Points are rows and columns of 100 m."""
    nodes = {number: point(*at) for number, at in enumerate(points, 1)}
    listed = {n: (refs, {"highway": "primary"} | tags) for n, (refs, tags) in enumerate(ways, 1)}
    return built(osm_text(nodes, listed), name="map.osm", profile=profile)


def test_two_turns_across_a_dual_carriageway_are_one(built):
    points = [(0.15, 0), (0.15, 3), (0.15, 6), (0, 6), (0, 3), (0, 0), (-3, 3), (3, 3)]
    one_way = named("Ring", oneway="yes")
    town = sketched(
        built, points, ([1, 2, 3], one_way), ([4, 5, 6], one_way), ([7, 5, 2, 8], named("Cross"))
    )
    assert told(town.route(1, 6, steps=True))[1:] == ["Make a U-turn onto Ring", "Arrive"]
    assert told(town.route(1, 7, steps=True))[1:] == ["Turn left onto Cross", "Arrive"]


def test_turns_at_the_two_ends_of_a_long_hairpin_are_both_told(built):
    points = [(0, 0), (0, 3), (3, 3), (3, 3.2), (0, 3.2), (0, 6), (-3, 3), (-3, 3.2)]
    town = sketched(
        built,
        points,
        ([1, 2], named("Main")),
        ([7, 2, 3, 4, 5, 8], named("Hairpin")),
        ([5, 6], named("Main")),
    )
    assert told(town.route(1, 6, steps=True))[1:] == [
        "Turn right at the end of the road onto Hairpin",
        "Turn right onto Main",
        "Arrive",
    ]


def test_a_route_that_sets_out_on_a_ferry_or_changes_to_another_names_it_like_a_road(built):
    ferry = {"highway": "", "route": "ferry"}
    town = sketched(
        built,
        [(0, 0), (0, 5), (0, 10), (0, 15), (0, 20)],
        ([1, 2], named("Pier")),
        ([2, 3], named("Belle", **ferry)),
        ([3, 4], named("Swan", **ferry)),
        ([4, 5], named("Quay")),
    )
    assert told(town.route(2, 4, steps=True)) == [
        "Head east on Belle",
        "Continue onto Swan",
        "Arrive",
    ]


def test_forks_ramps_merges_and_ferries(built):
    points = [(0, 0), (0, 5), (-1, 10), (1, 10), (2, 15), (3, 10), (4, 20), (4, 30), (4, 35)]
    motorway = {"highway": "motorway", "ref": "A 5"}
    ramp = {
        "highway": "motorway_link",
        "oneway": "yes",
        "destination": "Basel;Bern",
        "destination:ref": "A 5",
    }
    ways = [
        ([1, 2], named("Main")),
        ([2, 3], named("North")),
        ([2, 4], named("South")),
        ([4, 5], ramp),
        ([4, 6], named("South")),
    ]
    ways += [
        ([3, 5, 7], motorway),
        ([7, 8], {"highway": "", "route": "ferry", "name": "Belle"}),
        ([8, 9], named("Quay")),
    ]
    town = sketched(built, points, *ways)
    assert told(town.route(1, 4, steps=True))[:2] == [
        "Head east on Main",
        "Keep right at the fork onto South",
    ]
    assert told(town.route(point(0.5, 7.5), 9, steps=True))[1:] == [
        "Take the ramp towards A 5: Basel, Bern",
        "Merge left onto A 5",
        "Take the ferry Belle",
        "Leave the ferry onto Quay",
        "Arrive",
    ]


def roundabout(built, *arms, profile="car"):
    """Its nodes 1 to 8 run anticlockwise from the south. The arms end at the nodes from 9 on."""

    def at(degrees, radius):
        return radius * math.cos(math.radians(degrees)), radius * math.sin(math.radians(degrees))

    points = [at(45 * node, 0.3) for node in range(8)] + [at(arm[1], 3) for arm in arms]
    ways = [([node, end], tags) for end, (node, _, tags) in enumerate(arms, 9)]
    ring = [*range(1, 9), 1], {"junction": "roundabout"}
    return sketched(built, points, ring, *ways, profile=profile)


def exit_taken(town, start, end):
    return town.route(start, end, steps=True)["legs"][0]["steps"][1].get("exit")


@pytest.mark.parametrize(
    ("tags", "number"),
    [
        ({"hgv": "no"}, 2),
        ({"access": "no"}, 2),
        ({"hgv:forward": "no"}, 2),
        ({"access": "no", "access:conditional": "yes @ (Su)"}, 2),
        ({"hgv": "no", "oneway": "-1"}, 1),
        ({"highway": "footway"}, 1),
    ],
)
def test_a_road_that_is_closed_to_the_vehicle_is_still_an_exit(built, tags, number):
    town = roundabout(built, (1, 0, {}), (5, 180, {}), (3, 90, tags), profile="truck")
    assert exit_taken(town, 9, 10) == number


@pytest.mark.parametrize("first", [{}, {"access": "no"}])
def test_two_exits_at_one_node_are_two(built, first):
    town = roundabout(built, (1, 0, {}), (3, 70, first), (3, 110, {}), (5, 180, {}))
    assert [exit_taken(town, 9, end) for end in (11, 12)] == [2, 3]
    assert first or exit_taken(town, 9, 10) == 1


@pytest.mark.parametrize("highway", ["motorway", "primary"])
def test_an_even_split_is_a_step_for_the_branch_that_keeps_its_number_too(built, highway):
    a1, a2 = ({"highway": highway, "ref": ref} for ref in ("A 1", "A 2"))
    points = [(0, 0), (0, 5), (-1, 15), (1, 15)]
    town = sketched(built, points, ([1, 2], a1), ([2, 3], a1), ([2, 4], a2))
    assert told(town.route(1, 3, steps=True))[1] == "Keep left at the fork onto A 1"
    assert told(town.route(1, 4, steps=True))[1] == "Keep right at the fork onto A 2"


def test_a_trip_that_begins_or_ends_within_a_metre_of_a_junction_has_no_step_there(built):
    points = [(-3, 0), (0, 0), (0, 3), (3, 3)]
    ways = ([1, 2], named("West")), ([2, 3], named("Main")), ([3, 4], named("East"))
    route = sketched(built, points, *ways).route(point(-0.003, 0), point(0.003, 3), steps=True)
    assert told(route) == ["Head east on Main", "Arrive"]


@given(seed=st.integers(0, 2**32))
def test_steps_add_up_to_their_leg(seed):
    random, city, planner, spots = built_at_random(seed)
    start, via, end = spots(3)
    request = ends(city, start, end) | {
        "via": [city.place(via)],
        "continue_straight": random.random() < 0.5,
    }
    for settings in ({}, {"depart_at": "2026-03-02T08:00"}):
        for route in planner.ask(route=request, steps=True, **settings).get("routes", ()):
            for leg in route["legs"]:
                assert [step["maneuver"] for step in leg["steps"][:: len(leg["steps"]) - 1]] == [
                    "depart",
                    "arrive",
                ]
                for name, total in leg["totals"].items():
                    assert sum(step["totals"][name] for step in leg["steps"]) == pytest.approx(
                        total
                    )
                assert all(a["geometry"] and b["point"] for a, b in pairwise(leg["steps"]))


def test_every_kind_with_routes_has_steps_and_the_command_prints_them(city, grid):
    trip = {"start": place(1), "end": place(234)}
    for query in (
        {"alternatives": trip},
        {"pareto": trip},
        {"errands": trip | {"stops": [{"category": "atm"}]}},
    ):
        assert all(
            len(told(route)) > 2
            for route in city.ask(**query, steps=True, omit_paths=True)["routes"]
        )
    assert told(grid.route(0, 99, steps=True)) == ["Set out", "Arrive"]
    assert "steps: matrix gives no routes" in city.error(
        matrix={"starts": {}, "ends": {}}, steps=True
    )
    assert (
        "Head east on Street 1 (distance"
        in byway("route", city.path, "--from", 1, "--to", 4, "--steps").stdout
    )
