"""Routes on drawn maps: turns, barriers, snapping, geometry and places."""

import gzip
import lzma

import pytest

from byway.errors import FileError
from maps import drawn_map, osm_text, point
from support import place, spell

GRID = """
    A-B-C---D
      | |   |
      E-F---G
"""
STREET = """
    A---------B
    |         |
    C---------D
"""
NO_RIGHT = {"restriction": "no_right_turn"}


@pytest.fixture
def city(built):
    def draw(drawing, turns=(), profile="", **tags):
        return built(drawn_map(drawing, turns, **tags), name="map.osm", profile=profile)

    return draw


def way(planner, letters, **fields):
    return planner.path_of(
        *map(ord, letters[0] + letters[-1] + letters[1:-1]), cost="distance", **fields
    )


def decode(polyline):
    numbers, value, shift = [], 0, 0
    for byte in polyline.encode():
        value |= (byte - 63 & 31) << shift
        shift += 5
        if byte - 63 < 32:
            numbers.append(~(value >> 1) if value & 1 else value >> 1)
            value = shift = 0
    return [
        (sum(numbers[: i + 1 : 2]) / 1e6, sum(numbers[1 : i + 2 : 2]) / 1e6)
        for i in range(0, len(numbers), 2)
    ]


class TestTurns:
    def test_a_banned_turn_is_not_dodged_by_turning_round_in_mid_street(self, city):
        planner = city(
            """
            A-B-x---C
              |     |
              E-----F
            """,
            [(NO_RIGHT, "ABE")],
        )
        assert way(planner, "AE") == "ABxCFE"
        assert way(planner, "AxE") == "ABxBE", "but a route may turn round at a stop"

    @pytest.mark.parametrize(
        ("tags", "profile", "is_obeyed"),
        [
            (NO_RIGHT | {"except": "psv;bicycle"}, "car", True),
            (NO_RIGHT | {"except": "psv;bicycle"}, "bike", False),
            (NO_RIGHT | {"except": "motorcar"}, "car", False),
            ({"restriction:motorcar": "no_right_turn"}, "car", True),
            ({"restriction:hgv": "no_right_turn"}, "car", False),
            (NO_RIGHT, "foot", False),
        ],
    )
    def test_a_restriction_holds_for_its_own_vehicles(self, city, tags, profile, is_obeyed):
        assert (way(city(GRID, [(tags, "ABE")], profile), "AE") != "ABE") == is_obeyed

    def test_only_straight_on_by_way_of_a_way(self, city):
        planner = city(GRID, [({"restriction": "only_straight_on"}, "ABCD")])
        assert (way(planner, "AF"), way(planner, "BF") in ("BCF", "BEF")) == ("ABCDGF", True)

    def test_a_broken_relation_is_skipped_and_counted(self, city):
        planner = city(GRID, [(NO_RIGHT, "ABZ"), ({"restriction": "sideways"}, "ABE")])
        assert "2 broken turn restrictions skipped, such as relation 1" in planner.notes
        assert way(planner, "AE") == "ABE"


@pytest.mark.parametrize(
    ("tags", "profile", "path"),
    [
        ({"barrier": "bollard"}, "car", "CFGD"),
        ({"barrier": "bollard"}, "bike", "CxD"),
        ({"barrier": "gate"}, "car", "CxD"),
        ({"barrier": "gate", "access": "private"}, "car", "CFGD"),
        ({"barrier": "bollard", "motor_vehicle": "yes"}, "car", "CxD"),
    ],
)
def test_barriers(city, tags, profile, path):
    assert way(city(GRID.replace("C---D", "C-x-D"), profile=profile, x=tags), "CD") == path


def test_a_truck_can_drive_up_to_a_height_bar_from_either_side(city):
    planner = city("\n    A---x---B", x={"barrier": "height_restrictor", "maxheight": "2"})
    truck = {"vehicle": {"height": 3}, "cost": "distance"}
    assert planner.route(ord("A"), point(0, 3), **truck)["cost"] == pytest.approx(300, abs=0.1)
    assert planner.route(point(0, 5), ord("B"), **truck)["cost"] == pytest.approx(300, abs=0.1)
    assert planner.route(point(0, 3), point(0, 5), **truck) is None


@pytest.mark.parametrize(
    ("tags", "passes"),
    [
        ({"ABC": {"width": "1.5"}}, False),
        ({"ABC": {"width": "ca. 3 mt"}}, True),
        ({"ABC": {"maxheight": "2 mt"}}, False),
        ({"ABC": {"maxheight": "2m90"}}, False),
        ({"B": {"barrier": "gate", "width": "2"}}, False),
        ({"B": {"highway": "crossing", "width": "2"}}, True),
    ],
)
def test_a_truck_keeps_off_what_is_too_narrow_or_low_however_that_is_tagged(city, tags, passes):
    town = city("\n    A-B-C", **tags)
    assert bool(way(town, "AC", vehicle={"width": 2.5, "height": 3})) == passes
    assert "unreadable" not in town.notes


def test_time_comes_from_maxspeed_the_road_class_a_ferrys_duration_and_signals(city):
    ferry = {"highway": "", "route": "ferry", "duration": "0:20"}
    planner = city("A-B-C-D", AB={"maxspeed": "72"}, CD=ferry, C={"highway": "traffic_signals"})
    legs = planner.route(*map(ord, "ADB"))["legs"]
    assert [leg["totals"]["time"] for leg in legs] == pytest.approx(
        [12.5, 28.8 + 2 + 300 + 1200], abs=0.01
    )


def test_a_profile_can_be_copied_and_changed(city, tmp_path):
    (tmp_path / "slow.toml").write_text(
        'based_on = "car"\ntop_speed = 18\n[labels]\nlit = ["lit=yes"]'
    )
    planner = city("A-B", profile=str(tmp_path / "slow.toml"), AB={"lit": "yes"})
    assert planner.route(65, 66)["cost"] == pytest.approx(40, abs=0.01)
    assert planner.route(65, 66, avoid=["lit", "toll"], vehicle={"axle_load": 9}) is None


def test_unreadable_values_are_counted_with_an_example(city):
    notes = city("A-B-C", AB={"maxheight": "low"}, BC={"maxheight": "low"}).notes
    assert "2 unreadable values of maxheight, such as 'low' on way 1" in notes


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lzma.compress])
def test_unsorted_files_missing_nodes_and_any_ids(built, pack):
    points = {2**40: point(0, 0), -5: point(0, 1), 3: point(0, 2), 4: point(0, 4), 5: point(0, 5)}
    lines = osm_text(points, {7: ([2**40, -5, 3, 99, 4, 5], {"highway": "road"})}).splitlines()
    planner = built(pack("\n".join(lines[:2] + lines[-2:1:-1] + lines[-1:]).encode()), name="map")
    assert planner.route(2**40, 3)["nodes"] == [str(2**40), "-5", "3"]
    assert planner.route(3, 5) is None
    assert "1 nodes are missing" in planner.notes


@pytest.mark.parametrize(
    ("text", "cause"),
    [(drawn_map("A-B")[:-30], "cut off"), (drawn_map("A-B", AB={"highway": "steps"}), "no roads")],
)
def test_a_bad_map_is_refused(built, text, cause):
    with pytest.raises(FileError, match=cause):
        built(text, name="map.osm")


class TestPoints:
    def test_two_points_on_a_one_way_are_joined_directly_only_along_it(self, city):
        planner = city(STREET, AB={"oneway": "yes", "name": "High Street"}, CD={"name": "Low Road"})
        west, east = point(-0.2, 2), point(0.1, 7)
        along, against = (
            planner.route(a, b, cost="distance") for a, b in [(west, east), (east, west)]
        )
        assert (along["cost"], along["edges"], spell(along)) == (
            pytest.approx(500, abs=0.1),
            ["1"],
            "",
        )
        assert (against["cost"], spell(against)) == (pytest.approx(1900, abs=0.1), "BDCA")
        assert against["legs"][0]["streets"] == ["High Street", "Low Road", "High Street"]
        corners = [(0, 7), (0, 10), (2, 10), (2, 0), (0, 0), (0, 2)]
        assert decode(against["geometry"]) == [
            pytest.approx(point(*at), abs=1e-6) for at in corners
        ]

    def test_the_answer_says_where_each_point_snapped(self, city):
        (snap,) = city(STREET).answer(point(-0.5, 3), ord("D"))["snaps"]
        assert (snap["field"], snap["distances_meters"]) == (
            "route.start",
            [pytest.approx(50, abs=0.1)],
        )
        assert (*snap["lats"], *snap["lons"]) == pytest.approx(point(0, 3), abs=1e-7)

    def test_a_point_snaps_only_to_allowed_roads_and_prefers_the_main_network(self, city):
        planner = city(STREET + "\n      x-y", AB={"toll": "yes"})
        for at, avoid, metres in [((0, 5), [], 0), ((0, 5), ["toll"], 200), ((4, 3), [], 200)]:
            moved = planner.answer(point(*at), ord("D"), avoid=avoid)["snaps"][0][
                "distances_meters"
            ]
            assert moved == [pytest.approx(metres, abs=0.1)]

    def test_a_point_does_not_board_a_ferry_in_mid_water(self, city):
        planner = city(STREET, AB={"highway": "", "route": "ferry"})
        assert planner.answer(point(0, 5), ord("D"))["snaps"][0]["distances_meters"] == [
            pytest.approx(200, abs=0.1)
        ]

    def test_a_stop_in_mid_segment_does_not_split_a_step(self, city):
        route = city(STREET).route(ord("A"), ord("B"), point(0, 4), cost="distance")
        assert (spell(route), route["edges"], route["visits"][0]["position"]) == ("AB", ["1"], 0)

    @pytest.mark.parametrize(
        ("at", "fields", "message"),
        [
            (point(-3, 5), {"snap_radius_meters": 100}, "is 300 m from the nearest usable road"),
            (point(0, 5)[::-1], {}, "are latitude and longitude swapped?"),
            ((500.0, 10.0), {}, "is not in degrees"),
        ],
    )
    def test_a_point_far_from_any_road_is_an_error(self, city, at, fields, message):
        assert message in city(STREET).answer(at, ord("D"), **fields)["error"]["message"]

    def test_tables_agree_with_routes_to_the_digit(self, city):
        planner = city(STREET, AB={"oneway": "yes"})
        spots = [point(0.1, 1.37), point(0, 6.11), point(1.3, 10), point(2, 0), point(2, 4.9)]
        listed = {"lats": [lat for lat, _ in spots], "lons": [lon for _, lon in spots]}
        wanted = [planner.route(a, b)["cost"] for a in spots for b in spots]
        assert planner.ask(matrix={"starts": listed, "ends": listed})["table"]["costs"] == wanted
        backward = {key: values[::-1] for key, values in listed.items()}
        assert (
            planner.ask(pairs={"starts": listed, "ends": backward})["table"]["costs"]
            == wanted[4:-1:4]
        )


def test_nodes_areas_and_multipolygons_are_places(built):
    points = {
        n: point(*at)
        for n, at in enumerate([(0, 0), (0, 9), (1, 2), (1, 4), (2, 4), (1, 7), (2, 7), (1, 8)], 1)
    }
    ways = {
        1: ([1, 2], {"highway": "road"}),
        2: ([3, 4, 5, 3], {"shop": "bakery;kiosk"}),
        3: ([6, 7, 8, 6], {}),
    }
    zoo = ({"type": "multipolygon", "tourism": "zoo"}, [("outer", "way", 3)])
    fuel = {3: {"amenity": "fuel", "brand": "North", "name": "Müller"}, 8: {"amenity": "fuel"}}
    planner = built(osm_text(points, ways, fuel, [zoo]), name="map.osm")
    assert planner.graph.describe().categories == {"bakery": 1, "kiosk": 1, "zoo": 1, "fuel": 2}
    stops = [
        {"category": "zoo"},
        {"category": "kiosk"},
        {"category": "fuel", "where": {"brand": "North"}},
    ]
    visits = planner.ask(errands={"start": place(2), "stops": stops})["routes"][0]["visits"]
    assert [visit["place_id"] for visit in visits] == ["relation/1", "way/2", "node/3"]
    assert (visits[2]["place_name"], tuple(visits[2]["point"].values())) == ("Müller", points[3])


def test_a_way_of_many_nodes_is_one_edge_and_can_be_a_restrictions_via(built):
    drawing = """
    A-B-C-D-E
      |   |
      F---G
    """
    turns = [({"restriction": "no_straight_on"}, "ABCDE")]
    planner = built(drawn_map(drawing, turns, BCD={"oneway": "yes"}), name="map.osm")
    assert planner.path_of(ord("A"), ord("E")) == "ABFGDE"
    assert planner.path_of(ord("D"), ord("B")) == "DGFB"
    assert len(set(planner.route(ord("B"), ord("D"))["edges"])) == 1
