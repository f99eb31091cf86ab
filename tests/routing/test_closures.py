"""One query's own closed edges, areas and preferences."""

import itertools
import json
import math
import random

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from byway.limits import Limits
from byway.v1.query_pb2 import Restrictions
from byway_client import InvalidQueryError, Planner
from maps import drawn_map, point
from routing.test_driving import BLOCK
from support import Built, build, byway, place, spell


def square(row, column, reach=0.2):
    corners = [point(row + r, column + c) for r in (-reach, reach) for c in (-r, r)]
    return dict(zip(("lats", "lons"), zip(*corners, strict=True), strict=True))


def ask(planner, start, end, preferences=None, **restrictions):
    request = {"start": place(start), "end": place(end)}
    return planner.ask(route=request, restrictions=restrictions, preferences=preferences)


@pytest.fixture
def block(built):
    return built(drawn_map(BLOCK, BxC={"toll": "yes"}), name="map.osm")


def test_an_area_closes_only_the_segments_that_it_touches(block):
    areas = [square(0, 5)]
    paths = [ask(block, ord("A"), ord(end), avoid_areas=areas)["routes"][0] for end in "xC"]
    assert [*map(spell, paths)] == ["ABx", "ABEFC"]


def test_a_point_snaps_to_the_nearest_open_segment(block):
    answer = ask(block, point(0, 4.5), ord("A"), avoid_areas=[square(0, 5)])
    assert answer["snaps"][0]["distances_meters"] == [pytest.approx(50, abs=0.1)]


def test_a_preference_weighs_roads_but_not_turns_or_totals(block):
    plain, weighted = (ask(block, 65, 68, p)["routes"][0] for p in ({}, {"toll": 1.5}))
    assert weighted["totals"] == plain["totals"]
    assert weighted["cost"] - plain["cost"] == pytest.approx(0.5 * 57.6, abs=0.01)
    assert spell(ask(block, 65, 68, {"toll": 3})["routes"][0]) == "ABEFCD"


def test_costs_past_32_bits_stay_exact(built):
    rows = [f"{n},{n + 1},{2**20},toll" for n in range(9)]
    planner = built("\n".join(["source,target,cost,labels", *rows]))
    request = {"starts": {"nodes": [0] * 200}, "ends": {"nodes": [9]}}
    for factor in (1000, 1e6):
        answer = planner.ask(matrix=request, preferences={"toll": factor})
        assert {*answer["table"]["costs"]} == {9 * 2**20 * factor}


def test_blockers_say_which_closure_it_is(block):
    block.go_live("edge,closed\n2,true\n")
    answer = ask(block, ord("A"), ord("D"), closed_edges=[1], avoid_areas=[square(0, 5)])
    assert [blocker["closure"] for blocker in answer["blockers"]] == [
        "closed_edges",
        "avoid_areas",
        "live",
    ]
    assert "the closed edge 1, an avoided area on edge" in answer["reason"]


def test_edges_with_text_ids_can_be_closed(town):
    planner = town(BLOCK)
    assert spell(ask(planner, "A", "D", closed_edge_names=["xC"])["routes"][0]) == "ABEFCD"


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"closed_edges": [1, 99]}, "restrictions.closed_edges[1]: the graph has no edge 99"),
        ({"closed_edge_names": ["01"]}, "closed_edge_names[0]: the graph has no edge '01'"),
        ({"closed_edges": [1] * 11}, "11 edges is past the limit of 10 (--max-closed-edges)"),
        ({"avoid_areas": [square(0, 0)] * 3}, "12 corners is past the limit of 10"),
        ({"avoid_areas": [{"lats": [0, 1], "lons": [0, 1]}]}, "[0]: it has fewer than three"),
        ({"avoid_areas": [{"lats": [0, 1, 2], "lons": [0]}]}, "3 lats and 1 lons"),
        ({"avoid_areas": [{"lats": [0, 1, "NaN"], "lons": [0, 1, 0]}]}, "not in degrees"),
        ({"avoid_areas": [{"lats": [0, 1, 2], "lons": [179, -179, 179]}]}, "antimeridian"),
        ({"preferences": {"toll": 0.5}}, "preferences.toll: 0.5 is not a factor from 1"),
        ({"preferences": {"tol": 2}}, "preferences: unknown label 'tol'"),
    ],
)
def test_a_bad_closure_or_preference_is_refused(block, fields, message):
    planner = Built(block.path, limits=Limits(max_closed_edges=10, max_area_corners=10))
    assert message in ask(planner, 65, 68, **fields)["error"]["message"]


def test_python_and_the_command_line_take_shapes(block, tmp_path):
    polygon = shapely.Point(point(0, 5)[::-1]).buffer(1e-4)
    with Planner.open(block.path) as planner:
        for setting in (
            {"avoid_areas": polygon},
            {"avoid_areas": [shapely.MultiPolygon([polygon])]},
            {"avoid_areas": [[(lat, lon) for lon, lat in polygon.exterior.coords]]},
            {"closed_edges": np.array([6])},
            {"preferences": {"toll": 9}},
        ):
            assert "".join(map(chr, planner.route(65, 68, **setting).nodes)) == "ABEFCD", setting
        for shape, cause in [(polygon.buffer(1) - polygon, "hole"), (polygon.exterior, "polygon")]:
            with pytest.raises(InvalidQueryError, match=cause):
                planner.route(65, 68, avoid_areas=[shape])
    feature = {"type": "Feature", "geometry": polygon.__geo_interface__}
    (area := tmp_path / "area.geojson").write_text(json.dumps(feature))
    trip = "route", block.path, "--from=65", "--to=68", "--format=json"
    for flag in (f"--avoid-area={area}", "--close=6", "--weigh=toll=9"):
        assert spell(json.loads(byway(*trip, flag).stdout)["routes"][0]) == "ABEFCD"
    area.write_text('{"type": "Polygon"}')
    assert f"{area}: not GeoJSON" in byway(*trip, f"--avoid-area={area}").stderr


SPOTS = st.tuples(st.integers(0, 7), st.integers(0, 7))


@pytest.fixture(scope="module")
def lattice(tmp_path_factory):
    """Node 8r + c lies r thousandths of a degree north, and c east."""
    steps = [
        (n, n + step)
        for n in range(64)
        for step in (1, 8, 9)
        if n + step < 64 and (step == 8 or n % 8 < 7)
    ]
    edges = "source,target\n" + "".join(f"{a},{b}\n" for a, b in steps)
    nodes = "id,lat,lon\n" + "".join(f"{n},{n // 8 / 1000},{n % 8 / 1000}\n" for n in range(64))
    return build(tmp_path_factory.mktemp("lattice"), edges, nodes=nodes), steps


@given(corners=st.lists(SPOTS, min_size=3, max_size=12, unique=True))
def test_an_area_closes_what_shapely_says_that_it_touches(lattice, corners):
    planner, steps = lattice
    corners.sort(key=lambda at: math.atan2(at[0] - 3.4, at[1] - 3.3))
    if not (polygon := shapely.Polygon(corners)).is_valid:
        return
    lats, lons = ([at[axis] / 1000 for at in corners] for axis in (0, 1))
    view = planner.graph.view("", Restrictions(avoid_areas=[{"lats": lats, "lons": lons}]))
    arrays, is_closed = planner.graph.arrays, np.isinf(view.arc_costs())
    touched = {
        s for s in steps if polygon.intersects(shapely.LineString([divmod(n, 8) for n in s]))
    }
    assert {*zip(arrays.tail[is_closed], arrays.head[is_closed], strict=True)} == touched


def test_basic_and_perfect_customizations_of_a_larger_graph_agree_with_dijkstra(grid):
    chance = random.Random(1)
    for closed, count in itertools.product([0, 5, 900], [12, 60]):
        nodes = chance.sample(range(3600), count)
        settings = {"restrictions": {"closed_edges": chance.sample(range(1, 14_000), closed)}}
        settings["preferences"] = {"toll": chance.choice([1, 2.5])}
        assert grid.matrix(nodes, **settings) == grid.matrix(nodes, solver="dijkstra", **settings)
        for start, end in itertools.pairwise(nodes[:9]):
            request = {"start": place(start), "end": place(end)}
            costs = {
                grid.ask(route=request, solver=s, **settings).get("lower_bound")
                for s in ("ch", "dijkstra")
            }
            assert len(costs) == 1


def test_a_graph_without_small_separators_takes_a_plain_search_and_says_so(built):
    chance = random.Random(1)
    rows = [
        f"{chance.randrange(3000)},{chance.randrange(3000)},{chance.randint(1, 9)}"
        for _ in range(30_000)
    ]
    planner = built("\n".join(["source,target,cost", *rows]), index={"degree_limit": 5})
    nodes, settings = list(range(12)), {"restrictions": {"closed_edges": list(range(1, 3000))}}
    assert planner.matrix(nodes, **settings) == planner.matrix(nodes, solver="dijkstra", **settings)
    assert "no small separators" in byway("info", planner.path).stdout
