"""What turns cost and which are forbidden: from turn tables, and from a map's profile."""

import itertools
import json
import math
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from byway.errors import FileError
from byway.importers.formats import read_network
from byway.importers.options import ImportOptions
from byway_client import Planner, build
from maps import drawn_map, osm_text, point
from support import ROOT, Built, byway, drawn_table, spell

BLOCK = """
    A-B-C-D
      | | |
      E-F-G
"""
CROSSING = """
      N
      |
    W-X-E
      |
      S
"""
SECONDS_PER_WAY = 28.8


def roads(cost="time"):
    """Each edge costs 10, and has its letters as its id."""
    pairs = ["AB", "BC", "CD", "BE", "CF", "DG", "EF", "FG"]
    return f"id,source,target,{cost}\n" + "".join(f"{a}{b},{a},{b},10\n" for a, b in pairs)


@pytest.fixture
def turning(built):
    def with_turns(turns, cost="time"):
        return built(roads(cost), undirected=True, turns=turns, costs=[cost])

    return with_turns


@pytest.fixture
def city(built, tmp_path):
    def draw(drawing, turns=(), profile="", **tags):
        if "=" in profile:
            (tmp_path / "own.toml").write_text(profile)
            profile = str(tmp_path / "own.toml")
        return built(drawn_map(drawing, turns, **tags), name="map.osm", profile=profile)

    return draw


def turn_seconds(planner, start, end, via="X"):
    """A stop makes no turn, so the difference is the turn's."""
    direct, stopping = (planner.route(*map(ord, s)) for s in (start + end, start + end + via))
    assert direct["totals"]["distance"] == stopping["totals"]["distance"]
    return round(direct["cost"] - stopping["cost"], 2)


@pytest.mark.parametrize(
    ("turns", "path", "cost"),
    [
        ("from_edge,to_edge,time\nAB,BE,2.5", "ABE", 22.5),
        ("from_edge,to_edge,time\nBE,AB,2.5", "ABE", 20),
        ("from_edge,to_edge,time\nAB,BE,50\nBC,BC,50", "ABCFE", 40),
        ("From Edge;To Edge;Forbidden\nAB;BE;true\nEF;EF;", "ABCBE", 40),
        ("from_edge,to_edge,time\nAB,BE,inf\nBC,BC,1", "ABCFE", 40),
        ("from_edge,to_edge,node,forbidden\nAB,BE,B,yes\nBC,BC,B,yes\nBC,CF,C,yes", "ABCBE", 40),
        ('id,cost,path\n1,100,"{AB,BE}"\n2,100,"{BC,BC}"\n3,7,"{AB,BC,CF}"', "ABCFE", 47),
        ('to_cost,target_id,via_path\n100,BE,AB\n100,BC,BC\n7,CF,"BC,AB"', "ABCFE", 47),
        ("mvmt_id,node_id,ib_link_id,ob_link_id,penalty\n1,B,AB,BC,3", "ABCFE", 43),
    ],
)
def test_a_turn_table_in_each_form(turning, turns, path, cost):
    route = turning(turns).route("A", "E")
    assert route["cost"] == route["totals"]["time"] == cost
    assert spell(route) == path or {spell(route), path} == {"ABCBE", "ABCFE"}


def test_the_penalties_of_gmns_are_seconds_and_the_cheapest_lane_counts(turning):
    movements = "node_id,ib_link_id,ob_link_id,penalty\nB,AB,BE,90\nB,AB,BE,30"
    assert turning(movements, "time_min").route("A", "E")["cost"] == 20.5


def test_a_stop_lifts_the_turn(turning):
    planner = turning("from_edge,to_edge,time\nAB,BE,5")
    assert (planner.route("A", "E")["cost"], planner.route("A", "E", "B")["cost"]) == (25, 20)


def test_turning_round_twice_does_not_throw_off_a_longer_rule(built):
    table = "id,source,target,cost\n1,1,2,1\n2,2,3,1\n3,3,4,1\n"
    planner = built(table, undirected=True, turns='path,forbidden\n"1,2,3",true')
    assert (planner.route(1, 4), planner.route(2, 4)["cost"]) == (None, 2)


@pytest.mark.parametrize(
    ("turns", "message"),
    [
        ("from_edge,to_edge,time\nAB,XY,1", "line 2.*'XY'.*is not an edge"),
        ("from_edge,to_edge,time\nAB,BE,1\nAB,FG,1", "line 3.*'AB' and 'FG' do not meet"),
        ("from_edge,to_edge,node,time\nAB,BE,A,1", "line 2.*do not meet at that node"),
        ("from_edge,to_edge,time\nAB,BE,-1", "line 2.*is negative"),
        ("from_edge,to_edge,time\nAB,BE,slow", "line 2.*'slow'"),
        ("from_edge,to_edge,time\nAB,BE,1e16", "line 2.*above 1e15"),
        ("from_edge,to_edge,forbidden\nAB,BE,maybe", "line 2.*neither true nor false"),
        ("from_edge,to_edge,time\nAB,BE,1\nAB,BE,2", "line 3.*line 2 has this turn too"),
        ("from_edge,to_edge,seconds\nAB,BE,1", "needs the column forbidden, or a cost: time"),
        ("from_edge,time\nAB,1", "to_edge"),
        ("path,cost\nAB,1", "line 2.*not a path of 2 to 64 edges"),
        ("1,2,3\n4,5,6", "no header"),
    ],
)
def test_a_bad_turn_table_is_refused_with_its_line(turning, turns, message):
    with pytest.raises(FileError, match=rf"turns\.csv.*{message}"):
        turning(turns)


CELLS = [
    "AB",
    "BC",
    "BE",
    "CF",
    "B",
    "",
    "1",
    "-1",
    "inf",
    "true",
    "{AB,BC,BC}",
    "AB BC CF",
    "{",
    "é",
]
HEADERS = [
    "from_edge;to_edge;forbidden;time",
    "ib_link_id;ob_link_id;node_id;penalty",
    "path;node;cost;forbidden",
    "target_id;via_path;from_edge;to_cost",
]


@settings(max_examples=300)
@given(
    header=st.sampled_from(HEADERS),
    rows=st.lists(st.lists(st.sampled_from(CELLS), min_size=4, max_size=4), min_size=1, max_size=2),
)
def test_any_turn_table_is_read_or_refused_by_name(tmp_path, header, rows):
    (table := tmp_path / "roads.csv").write_text(roads())
    (turns := tmp_path / "turns.csv").write_text("\n".join([header, *map(";".join, rows)]))
    try:
        network = read_network([table], None, (), ImportOptions(undirected=True), turns)
    except FileError as error:
        assert str(error).startswith(str(turns))
    else:
        for first, last in itertools.pairwise(network.turns.first):
            links = network.turns.links[first:last]
            assert len(links) > 1 and (network.head[links[:-1]] == network.tail[links[1:]]).all()


def test_turns_against_a_one_way_are_counted(built):
    planner = built(roads(), turns="from_edge,to_edge,forbidden\nBE,AB,true")
    assert "1 turns run against one-ways" in planner.notes
    assert planner.route("A", "E")["cost"] == 20


def test_turns_reach_the_command_and_the_client(tmp_path):
    (table := tmp_path / "roads.csv").write_text(drawn_table(BLOCK))
    (turns := tmp_path / "turns.csv").write_text("from_edge,to_edge,cost\nAB,BC,0.5")
    assert byway("build", table, "--turns", turns, "-o", tmp_path / "a").returncode == 0
    build(table, tmp_path / "b", turns=turns)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
    with Planner.open(tmp_path / "b") as planner:
        costs = [planner.route(*ends).cost for ends in ("AC", "AB", "BC")]
    assert costs[0] == costs[1] + costs[2] + 0.5
    (tmp_path / "map.osm").write_text(drawn_map("A-B"))
    ran = byway("build", tmp_path / "map.osm", "--turns", turns, "-o", tmp_path / "c")
    assert ran.stderr.startswith("error: --turns: on a map")


def test_a_line_is_searched_between_its_junctions_and_keeps_every_node(built):
    lines = {"main": [(0, c) for c in range(5)], "side": [(0, 2), (1, 2), (2, 2)]}
    features = [
        {
            "type": "Feature",
            "properties": {"id": name, "time": 40},
            "geometry": {"type": "LineString", "coordinates": [point(*at)[::-1] for at in line]},
        }
        for name, line in lines.items()
    ]
    layer = json.dumps({"type": "FeatureCollection", "features": features})
    plain = built(layer, name="roads.geojson", costs=["time"]).graph.describe()
    assert (plain.node_count, plain.vertex_count) == (7, 4)
    turns = "from_edge,to_edge,time\nmain,side,3"
    planner = built(layer, name="roads.geojson", costs=["time"], turns=turns)
    route = planner.route(2, 6)
    assert (route["nodes"], route["cost"]) == (["2", "3", "6"], pytest.approx(33, abs=0.01))
    assert planner.route(2, 4)["cost"] == pytest.approx(20, abs=0.01)


@pytest.mark.parametrize(
    ("profile", "tags", "left", "right"),
    [
        ("", {}, 5.4, 2.1),
        ('based_on = "car"\ndriving_side = "left"', {}, 2.1, 5.4),
        ("", {"WX": {"driving_side": "left"}}, 2.1, 5.4),
        ("", {"NXS": {"highway": "primary"}}, 6.9, 3.6),
        ("", {"NXS": {"highway": "primary"}, "X": {"highway": "traffic_signals"}}, 7.4, 4.1),
        ('based_on = "car"\n[turns]\nacross_traffic = [0, 0, 0, 9, 9, 9, 9, 9]', {}, 9, 2.1),
        ("foot", {}, 0, 0),
    ],
)
def test_a_turn_takes_time_by_its_side_and_the_roads(city, profile, tags, left, right):
    planner = city(CROSSING, profile=profile, **tags)
    assert [turn_seconds(planner, "W", end) for end in "NS"] == [left, right]


def test_a_bend_is_no_turn_and_a_hairpin_is_dear(built):
    points = {65: point(0, 0), 88: point(0, 9), 66: point(1, 0), 67: point(0, 12)}
    ways = {n: ([88, n], {"highway": "residential"}) for n in (65, 66, 67)}
    fork = built(osm_text(points, ways), name="map.osm")
    assert turn_seconds(fork, "A", "C") == 0
    assert turn_seconds(fork, "A", "B") > 20
    del ways[67]
    assert turn_seconds(built(osm_text(points, ways), name="map.osm"), "A", "B") == 0


@pytest.mark.parametrize(("clockwise", "left"), [(True, 2.1), (False, 5.4)])
def test_roundabouts_show_the_side_of_the_road(built, clockwise, left):
    angles = [math.radians(45 * k if clockwise else -45 * k) for k in range(8)]
    points = {k + 1: point(9 - math.cos(a) / 4, math.sin(a) / 4) for k, a in enumerate(angles)}
    points |= {87: point(1, 0), 88: point(1, 1), 78: point(0, 1), 69: point(1, 2)}
    ways = {n: ([88, n], {"highway": "residential"}) for n in (87, 78, 69)}
    ways[1] = ([*range(1, 9), 1], {"highway": "residential", "junction": "roundabout"})
    assert turn_seconds(built(osm_text(points, ways), name="map.osm"), "W", "N") == left


@pytest.mark.parametrize(("highway", "path"), [("residential", "ABCBE"), ("trunk", "ABCDGFE")])
def test_turning_round_is_dearer_on_a_larger_road(city, highway, path):
    turns = [({"restriction": "no_right_turn"}, way) for way in ("ABE", "BCF")]
    planner = city(BLOCK, turns, BC={"highway": highway, "maxspeed": 30})
    assert planner.path_of(*map(ord, "AE")) == path


def test_a_ban_on_turning_round_by_way_of_a_crossing_cannot_be_thrown_off(city):
    carriageways = """
    A-B-C
      |
    F-E-D
    """
    oneway = {"oneway": "yes"}
    tags = {"ABC": oneway, "DEF": oneway}
    assert city(carriageways, **tags).path_of(*map(ord, "AF")) == "ABEF"
    tags = {"AB": oneway, "BC": oneway, "FE": {"oneway": "-1"}, "ED": {"oneway": "-1"}}
    planner = city(carriageways, [({"restriction": "no_u_turn"}, "ABEF")], **tags)
    assert (planner.route(*map(ord, "AF")), planner.path_of(*map(ord, "BF"))) == (None, "BEF")


def test_every_node_of_a_way_is_a_place_and_in_the_route(city):
    planner = city("A-b-c-d-E", AbcdE={})
    assert planner.graph.describe().vertex_count < 5
    for a, b in itertools.product(range(5), repeat=2):
        nodes = "AbcdE"[min(a, b) : max(a, b) + 1][:: 1 if a < b else -1]
        route = planner.route(ord("AbcdE"[a]), ord("AbcdE"[b]))
        assert spell(route) == nodes
        assert route.get("cost", 0) == pytest.approx(SECONDS_PER_WAY * abs(a - b), abs=0.01)


def test_a_profile_of_the_first_release_still_builds(tmp_path):
    (tmp_path / "map.osm").write_text(drawn_map(CROSSING))
    profile = ROOT / "tests/released/profile.toml"
    ran = byway("build", tmp_path / "map.osm", "--profile", profile, "-o", tmp_path / "graph")
    assert ran.returncode == 0
    assert turn_seconds(Built(tmp_path / "graph"), "W", "N") == 0


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ('driving_side = "middle"', "driving_side: it must be auto, left or right"),
        ("[turns]\nangles = [90, 45]", "turns: angles must rise"),
        ("[turns]\nwith_traffic = [1]", "one figure for each angle"),
        ("[turns]\nturning_round = -1", "-1 is not a number from 0 up"),
        ("[turns]\nu_turn = 1", "u_turn is unknown"),
        ("[turns.roads]\ntrunk = 3", "turns: a table is expected"),
        ("turns = 3", "turns: a table is expected"),
    ],
)
def test_bad_turn_settings_are_refused(city, setting, message):
    with pytest.raises(FileError, match=r"own\.toml: .*" + re.escape(message)):
        city("A-B", profile=f'based_on = "car"\n{setting}')
