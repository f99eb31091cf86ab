"""Routes as people drive, ride and walk them: local roads, relations, snapping and headings."""

import json

import pytest

from byway_client import Heading, Planner
from maps import drawn_map, osm_text, point
from support import ROOT, byway, place, spell

# From A to D, the way by x is the short one.
BLOCK = """
    A-B-x-C-D
      |   |
      E---F
"""
EXCEPT_ACCESS = {"maxweight": "7.5", "maxweight:conditional": "none @ destination"}
TRUCK = {"vehicle": {"weight": 18}}


@pytest.fixture
def city(built):
    def draw(drawing=BLOCK, turns=(), profile="", **tags):
        return built(drawn_map(drawing, turns, **tags), name="map.osm", profile=profile)

    return draw


def way(planner, letters, **fields):
    return planner.path_of(*map(ord, letters[0] + letters[-1] + letters[1:-1]), **fields)


class TestLocalAccess:
    @pytest.mark.parametrize(
        ("tags", "fields"),
        [
            ({"access": "private"}, {}),
            ({"motor_vehicle": "destination"}, {"cost": "distance"}),
            ({"service": "parking_aisle"}, {}),
            (EXCEPT_ACCESS, TRUCK),
            ({"hgv": "delivery"}, {"avoid": ["no_trucks"]}),
        ],
    )
    def test_it_serves_a_start_a_stop_or_an_end_and_is_no_short_cut(self, city, tags, fields):
        planner = city(BxC=tags)
        paths = [way(planner, letters, **fields) for letters in ("AD", "Ax", "xD", "AxD")]
        assert paths == ["ABEFCD", "ABx", "xCD", "ABxCD"]

    def test_it_takes_its_true_time(self, city):
        times = [city(BxC=t).route(ord("A"), ord("x"))["cost"] for t in ({}, {"access": "permit"})]
        assert times[0] == times[1]

    def test_a_vehicle_within_a_limit_drives_through(self, city):
        assert way(city(BxC=EXCEPT_ACCESS), "AD", vehicle={"weight": 7.5}) == "ABxCD"

    @pytest.mark.parametrize(
        "tags",
        [{"CD": {"access": "private"}}, {"CD": EXCEPT_ACCESS}, {"D": {"access": "private"}}],
    )
    def test_a_public_road_behind_it_can_be_reached_and_left(self, city, tags):
        planner = city(BLOCK.replace("D", "D-G-H"), **tags)
        assert [way(planner, trip, **TRUCK) for trip in ("AH", "HA")] == ["ABxCDGH", "HGDCxBA"]

    def test_a_private_gate_between_public_roads_is_no_way_through(self, city):
        assert way(city(x={"barrier": "gate", "access": "private"}), "AD") == "ABEFCD"

    def test_a_driveway_is_no_short_cut_among_destination_roads_either(self, city):
        quarter = {name: {"access": "destination"} for name in ("BEFC", "CD")}
        assert way(city(BxC={"service": "driveway"}, **quarter), "AD") == "ABEFCD"

    def test_a_ferrys_terminal_is_passed_through(self, city):
        lanes, ferry = {"access": "customers"}, {"highway": "", "route": "ferry"}
        planner = city(Bx=lanes, xC=ferry)
        assert way(planner, "AD", cost="distance") == "ABxCD"

    def test_a_point_beside_a_private_drive_snaps_to_it(self, city):
        answer = city(BxC={"access": "private"}).answer(point(0.2, 4), ord("A"))
        assert answer["snaps"][0]["distances_meters"] == [pytest.approx(20, abs=0.1)]

    def test_a_profile_of_the_first_release_keeps_its_rules(self, city):
        profile = str(ROOT / "tests/released/profile.toml")
        assert way(city(profile=profile, BxC={"access": "destination"}), "AD") == "ABxCD"
        assert city(profile=profile, CD={"access": "private"}).graph.describe().node_count == 6


class TestRelations:
    POINTS = {n: point(0, at) for n, at in enumerate([0, 1, 2, 5, 6], 1)}

    def route(self, built, tags, relation, role="", profile=""):
        road = {"highway": "residential"}
        ways = {1: ([1, 2], road), 2: ([2, 3], tags), 3: ([3, 4], {}), 4: ([4, 5], road)}
        members = [(role, "way", way) for way in (2, 3, 4)]
        text = osm_text(self.POINTS, ways, relations=[(relation, members)])
        return built(text, name="map.osm", profile=profile).route(2, 5, 3, 4)

    def test_the_ways_of_a_ferry_share_its_duration_and_a_street_stays_one(self, built):
        ferry = {"type": "route", "route": "ferry", "duration": "0:20", "name": "Sound"}
        legs = self.route(built, {"route": "ferry", "name": "Bay"}, ferry)["legs"]
        assert [leg["totals"]["time"] for leg in legs] == pytest.approx([300, 900, 14.4], abs=0.1)
        assert [leg.get("streets") for leg in legs] == [["Bay"], ["Sound"], None]

    def test_a_way_outranks_its_relation(self, built):
        assert not self.route(built, {"motor_vehicle": "no"}, {"type": "route", "route": "ferry"})

    def test_a_square_can_be_walked_round_and_not_driven(self, built):
        square = {"type": "multipolygon", "highway": "service"}
        assert self.route(built, {}, square, "outer", "foot")
        assert not self.route(built, {"highway": "road"}, square, "outer")


def test_a_signal_stops_only_the_traffic_that_it_faces(city):
    planner = city(
        "A-x-B", x={"highway": "traffic_signals", "traffic_signals:direction": "forward"}
    )
    there, back = (planner.route(*map(ord, trip))["cost"] for trip in ("AB", "BA"))
    assert there - back == pytest.approx(2)


def test_a_bicycle_is_pushed_unless_the_query_avoids_that(city):
    planner = city(profile="bike", BxC={"highway": "footway"})
    assert way(planner, "AD", cost="distance") == "ABxCD"
    assert way(planner, "AD", cost="distance", avoid=["pushing"]) == "ABEFCD"


def test_it_is_pushed_up_a_one_way_street_only_to_an_address_there(city):
    planner = city(profile="bike", BxC={"oneway": "-1"})
    assert [way(planner, trip, cost="distance") for trip in ("Ax", "AD")] == ["ABx", "ABEFCD"]


def test_a_truck_obeys_its_own_turn_restrictions(city):
    turns = [({"restriction:hgv": "no_straight_on"}, "ABx")]
    paths = [way(city(turns=turns, profile=profile), "AD") for profile in ("car", "truck")]
    assert paths == ["ABxCD", "ABEFCD"]


class TestSnapping:
    @pytest.fixture
    def beside(self, built):
        def draw(tags, metres, profile=""):
            """A road at the origin, a street so far north of it, and a shop on the road."""
            points = [(0, -1), (0, 1), (-metres / 100, -1), (-metres / 100, 1), (0, 0)]
            street = {"highway": "residential"}
            ways = {1: ([1, 2], street | tags), 2: ([1, 3, 4, 2], street)}
            nodes = {n: point(*at) for n, at in enumerate(points, 1)}
            text = osm_text(nodes, ways, {5: {"shop": "kiosk"}})
            return built(text, name="map.osm", profile=profile)

        return draw

    @staticmethod
    def moved(planner, **fields):
        return round(planner.answer(point(0, 0), 1, **fields)["snaps"][0]["distances_meters"][0])

    @staticmethod
    def is_on_the_street(planner):
        request = {"start": place(3), "stops": [{"category": "kiosk"}]}
        return planner.ask(sequence=request)["routes"][0]["edges"] == ["2"]

    @pytest.mark.parametrize(
        ("tags", "metres", "moved", "place_moves"),
        [
            ({"tunnel": "yes"}, 20, 20, True),
            ({"tunnel": "yes"}, 40, 0, False),
            ({"highway": "motorway"}, 40, 0, True),
            ({"highway": "motorway"}, 60, 0, False),
            ({"bridge": "yes"}, 20, 0, False),
        ],
    )
    def test_some_roads_yield_to_one_nearly_as_close(
        self, beside, tags, metres, moved, place_moves
    ):
        planner = beside(tags, metres)
        assert (self.moved(planner), self.is_on_the_street(planner)) == (moved, place_moves)

    def test_but_not_to_one_beyond_the_radius(self, beside):
        assert self.moved(beside({"tunnel": "yes"}, 20), snap_radius_meters=10) == 0

    def test_nor_in_a_file_that_does_not_say_so(self, beside):
        profile = str(ROOT / "tests/released/profile.toml")
        assert self.moved(beside({"tunnel": "yes"}, 20, profile)) == 0


class TestHeadings:
    def test_a_point_takes_the_carriageway_that_runs_its_way(self, city):
        planner = city(BxC={"oneway": "yes"})
        start = place(point(0.5, 4)) | {"heading_degrees": 260}
        answer = planner.ask(route={"start": start, "end": place(ord("A"))})
        assert answer["snaps"][0]["distances_meters"] == [pytest.approx(150, abs=0.1)]
        assert spell(answer["routes"][0]) == "EBA"

    def test_a_point_at_a_junction_is_where_it_is_with_or_without_one(self, city):
        planner, at = city(), place(point(0, 2))
        for ends in [(at, at | {"heading_degrees": 0}), (at | {"heading_degrees": 0}, at)]:
            answer = planner.ask(route=dict(zip(("start", "end"), ends, strict=True)))
            assert answer["routes"][0].get("cost", 0) == 0

    @pytest.mark.parametrize("degrees", [-1, 361, "NaN"])
    def test_one_that_is_no_bearing_is_refused(self, city, degrees):
        request = {"start": place(65), "end": place(68) | {"heading_degrees": degrees}}
        assert city().error(route=request).startswith("route.end.heading_degrees: ")

    def test_a_graph_without_coordinates_has_none(self, town):
        request = {"start": place("a") | {"heading_degrees": 0}, "end": place("b")}
        assert "no coordinates" in town("a-b").error(route=request)

    def test_a_table_without_turn_rules_continues_straight_too(self, town):
        planner = town(BLOCK)
        for via, path in [("x", "ABxCxBA"), ("D", "ABxCDCxBA")]:
            request = {"start": place("A"), "via": [place(via)], "end": place("A")}
            (route,) = planner.ask(route=request | {"continue_straight": True})["routes"]
            assert spell(route) == path, "only a dead end lets it turn at the place"

    def test_the_client_and_the_command_line_have_both(self, city):
        path = city().path
        with Planner.open(path) as planner:
            route = planner.route(
                Heading(ord("B"), 180), ord("A"), [ord("x")], continue_straight=True
            )
        assert "".join(map(chr, route.nodes)) == "BEFCxBA"
        flags = ["--from=66", "--to=65", "--via=120", "--continue-straight", "--format=json"]
        done = byway("route", path, *flags, "--heading=from=180", "--heading=0=270")
        assert spell(json.loads(done.stdout)["routes"][0]) == "BEFCxBA"
        assert "has no place '1'" in byway("route", path, *flags, "--heading=1=270").stderr
