"""Isochrones and their polygons, nearest places, and the totals of tables."""

import json
import math
from datetime import datetime

import geopandas
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from byway_client import Planner, Stop
from maps import DEGREES_PER_CHARACTER, METRES_PER_CHARACTER, drawn_map, point
from solvers import test_random_clocks, test_random_maps
from support import build, byway, place, serving
from timed_oracle import NODES

SEEDS = st.integers(0, 2**32)
METRE = DEGREES_PER_CHARACTER / METRES_PER_CHARACTER


def areas_of(answer):
    areas = [shapely.from_geojson(text) for text in answer["isochrone"]["areas"]]
    assert all(area.is_valid for area in areas)
    assert all(map(shapely.covers, areas[1:], areas))
    return areas


def spot(row, column):
    return shapely.Point(point(row, column)[::-1])


def test_a_polygon_ends_where_the_budget_does_and_has_a_hole_for_a_lake(built):
    drawing = (
        "\n    A---------B-------------------C\n" + "    |         |\n" * 9 + "    D---------E"
    )
    town = built(drawn_map(drawing), name="map.osm")
    request = {"places": {"nodes": [ord("A")]}, "budgets": [0, 450, 2200]}
    start, near, far = areas_of(town.ask(isochrone=request, cost="distance"))
    assert start.contains(spot(0, 0)) and not start.contains(spot(0, 1))
    assert near.contains(spot(0, 4.5)) and not near.contains(spot(0, 5.3))
    assert far.contains(spot(0, 22)) and not far.contains(spot(0, 22.8))
    assert far.contains(spot(10, 10)) and len(far.geoms[0].interiors) == 1
    assert not far.contains(spot(5, 5))


@given(seed=SEEDS)
def test_polygons_hold_the_roads_that_are_reached_and_keep_near_them(built_anew, seed):
    chance = np.random.default_rng(seed)
    points = chance.uniform(0, 3000, (25, 2)) * METRE + [0, 10]
    pairs = [(a, b) for a in range(25) for b in np.argsort(np.hypot(*(points - points[a]).T))[1:4]]
    edges = "source,target,time\n" + "".join(f"{a},{b},{chance.integers(0, 9)}\n" for a, b in pairs)
    nodes = "id,lat,lon\n" + "".join(
        f"{i},{lat:.7f},{lon:.7f}\n" for i, (lat, lon) in enumerate(points)
    )
    town, budgets = built_anew(edges, nodes=nodes), [2.5, 9, 30]
    is_inbound, places = bool(chance.integers(2)), chance.choice(25, 2).tolist()
    answer = town.ask(
        isochrone={"places": {"nodes": places}, "budgets": budgets, "inbound": is_inbound}
    )
    costs = dict(
        zip(map(int, answer["isochrone"]["nodes"]), answer["isochrone"]["costs"], strict=True)
    )
    for budget, area in zip(budgets, areas_of(answer), strict=True):
        reached = [shapely.Point(points[node][::-1]) for node in places]
        for row in edges.splitlines()[1:]:
            *ends, time = map(int, row.split(","))
            near, far = ends[::-1] if is_inbound else ends
            if (left := budget - costs.get(near, math.inf)) >= 0:
                end = points[near] + (points[far] - points[near]) * (
                    min(1, left / time) if time else 1
                )
                reached.append(shapely.LineString([points[near][::-1], end[::-1]]))
        assert all(area.covers(road) for road in reached)
        assert shapely.union_all(shapely.buffer(reached, 200 * METRE)).covers(area)


@pytest.fixture(scope="module")
def built_anew(tmp_path_factory):
    return lambda *words, **files: build(tmp_path_factory.mktemp("reach"), *words, **files)


@given(seed=SEEDS)
def test_on_a_map_they_agree_with_routes(seed):
    random, city, planner, spots = test_random_maps.built_at_random(seed)
    for cost, budget in [("time", 40), ("distance", 260)]:
        points, nodes = [city.point(spot) for spot in spots(2)], {"nodes": [*city.nodes]}
        known = {str(node) for node in planner.graph.node_ids}
        nodes["nodes"] = [node for node in nodes["nodes"] if str(node) in known]
        is_inbound, places = random.random() < 0.5, test_random_maps.listed(points)
        sides = (
            {"starts": nodes, "ends": places} if is_inbound else {"starts": places, "ends": nodes}
        )
        table = np.array(planner.ask(cost=cost, matrix=sides)["table"]["costs"], float)
        table = table.reshape(-1, 2).T if is_inbound else table.reshape(2, -1)
        answer = planner.ask(
            cost=cost, isochrone={"places": places, "budgets": [budget], "inbound": is_inbound}
        )
        found = answer["isochrone"]
        got = dict(zip(map(int, found.get("nodes", ())), found.get("costs", ()), strict=True))
        assert got == {
            n: c for n, c in zip(nodes["nodes"], table.min(axis=0), strict=True) if c <= budget
        }
        areas_of(answer)
        request = {
            "place": place(points[0]),
            "stop": {"places": nodes},
            "k": 3,
            "inbound": is_inbound,
        }
        costs = test_random_maps.costs_of(planner.ask(cost=cost, nearest=request))
        assert costs == [c for c in sorted(table[0])[:3] if c < math.inf]


@given(seed=SEEDS)
def test_totals_are_those_of_a_best_route(built_anew, seed):
    """Costs are drawn so that routes do not tie."""
    chance = np.random.default_rng(seed)
    pairs = chance.integers(0, 12, (40, 2))
    rows = [
        f"{i},{a},{b},{chance.integers(10**6)},{chance.integers(10**6)},{'toll' * (i % 5 == 0)}"
        for i, (a, b) in enumerate(pairs)
    ]
    meeting = [
        (i, j)
        for i in range(40)
        for j in range(40)
        if pairs[i, 1] == pairs[j, 0] and pairs[i, 0] != pairs[i, 1] != pairs[j, 1]
    ]
    turns = "from_edge,to_edge,time\n" + "".join(
        f"{i},{j},{chance.integers(10**5)}\n" for i, j in meeting[::3]
    )
    town = built_anew(
        "\n".join(["id,source,target,time,length,labels", *rows]),
        costs=["time", "length"],
        turns=turns if seed % 2 else None,
        speeds="label,when,share\ntoll,24/7,0.5",
    )
    nodes = {"nodes": np.unique(pairs).tolist()}
    starts, ends = (
        {"nodes": side.ravel().tolist()}
        for side in np.meshgrid(*[nodes["nodes"]] * 2, indexing="ij")
    )
    for settings in [
        {},
        {"cost": "length"},
        {"solver": "dijkstra"},
        {"preferences": {"toll": 3}},
        {"restrictions": {"avoid": ["toll"], "closed_edges": [1]}},
        {"depart_at": "2026-03-02T08:00"},
    ]:
        routes = [
            town.ask(route={"start": place(a), "end": place(b)}, **settings).get("routes")
            for a, b in zip(starts["nodes"], ends["nodes"], strict=True)
        ]
        for kind, sides in [("matrix", (nodes, nodes)), ("pairs", (starts, ends))]:
            request = {"starts": sides[0], "ends": sides[1], "totals": ["length", "time"]}
            for name, table in town.ask(**{kind: request}, **settings)["table"]["totals"].items():
                assert [*map(float, table["costs"])] == [
                    r[0]["totals"][name] if r else math.inf for r in routes
                ]


@given(seed=SEEDS)
def test_under_a_clock_they_agree_with_the_oracle(seed):
    random, town, planner = test_random_clocks.built_at_random(seed)
    start, budget, stop = (
        random.randrange(NODES),
        random.randrange(1500) + 0.123,
        town.stop(random, NODES),
    )
    times = {node: town.end_of(start, [], node, []) for node in range(NODES)}
    found = planner.ask(
        isochrone={"places": {"nodes": [start]}, "budgets": [budget]}, **town.settings()
    )["isochrone"]
    got = dict(zip(map(int, found["nodes"]), found["costs"], strict=True))
    assert got == pytest.approx({node: time for node, time in times.items() if time <= budget})
    stop["nodes"] = [*range(NODES)]
    ends = sorted(
        float(town.leave(stop, n, town.arrival(start, n, town.departure)) - town.departure)
        for n in range(NODES)
    )
    request = {
        "place": place(start),
        "k": 3,
        "stop": test_random_clocks.stay_of(stop) | {"places": {"nodes": stop["nodes"]}},
    }
    costs = test_random_maps.costs_of(planner.ask(nearest=request, **town.settings()))
    assert costs == pytest.approx([end for end in ends[:3] if end < math.inf])


@pytest.mark.parametrize("is_inbound", [False, True])
def test_far_places_are_found_by_a_sweep(grid, is_inbound):
    request = {
        "place": place(0),
        "stop": {"places": {"nodes": [3599, 3598, 3599, 3539]}},
        "k": 5,
        "inbound": is_inbound,
    }
    swept, searched = (
        grid.ask(nearest=request, solver=name)["routes"] for name in ("reach", "dijkstra")
    )
    assert len(swept) == 3 and [r["cost"] for r in swept] == [r["cost"] for r in searched]


def test_large_answers_come_in_parts_and_are_joined(built):
    side = range(420)
    edges = "".join(
        f"{r * 420 + c},{r * 420 + c + 1},1,2\n{c * 420 + r},{c * 420 + r + 420},1,2\n"
        for r in side
        for c in side[:-1]
    )
    nodes = "".join(f"{r * 420 + c},{r * 0.004:.3f},{c * 0.004:.3f}\n" for r in side for c in side)
    town = built(
        "source,target,time,length\n" + edges,
        nodes="id,lat,lon\n" + nodes,
        costs=["time", "length"],
        index={"restricted": False, "degree_limit": 0},
    )
    with serving(town.path) as server, Planner.connect(server.address) as planner:
        found = planner.isochrone([0], [900])
        assert len(found.nodes) == 420**2 and len(found.areas[0]["coordinates"][0]) == 1 + 419**2
        tables = planner.matrix([0, 1], np.arange(420**2), totals=["length"])
        assert (tables["length"] == 2 * tables["cost"]).all()


def test_python_gives_what_geopandas_reads(city):
    with Planner.open(city.path) as planner:
        found = planner.isochrone([1, 234], [30, 90], vehicle={"height": 4})
        frame = geopandas.GeoDataFrame.from_features(found, crs=4326)
        assert frame["budget"].tolist() == [30, 90] and frame.is_valid.all()
        assert dict(zip(found.nodes, found.places, strict=True)).items() >= {(2, 0), (233, 1)}
        late = planner.nearest(1, Stop("pharmacy"), 4, depart_at=datetime(2026, 3, 2, 18))
        assert [route.visits[0].wait_seconds > 0 for route in late] == [False, False, True, True]


def test_commands_write_areas_nodes_and_totals(city, tmp_path):
    done = byway("isochrone", city.path, "--from", 1, "--budget", 60, "--budget", 30)
    assert [f["properties"]["budget"] for f in json.loads(done.stdout)["features"]] == [30, 60]
    (depots := tmp_path / "depots.csv").write_text("name,node\nWest,1\nEast,234\n")
    byway("isochrone", city.path, "--places", depots, "--budget", 0, "-o", tmp_path / "nodes.csv")
    assert (tmp_path / "nodes.csv").read_text().split() == [
        "node,cost,place",
        "1,0,West",
        "234,0,East",
    ]
    route = city.route(1, 234)
    figures = f"{route['cost']},{route['totals']['distance']}"
    assert (
        f"West,East,{figures}"
        in byway("matrix", city.path, "--from", depots, "--total", "distance").stdout
    )
    (trips := tmp_path / "trips.csv").write_text("start,end\n1,234\n")
    done = byway("pairs", city.path, "--pairs", trips, "--total", "distance")
    assert done.stdout.split() == ["start,end,cost,distance,error", f"1,234,{figures},"]


@pytest.mark.parametrize(
    ("query", "message"),
    [
        (
            {"isochrone": {"places": {"nodes": [1]}, "budgets": [9, 9]}},
            "budgets: give one or more, rising",
        ),
        ({"isochrone": {"budgets": [9]}}, "isochrone.places: missing"),
        ({"nearest": {"place": place(1), "stop": {"category": "atm"}, "k": 0}}, "nearest.k"),
        ({"pairs": {"starts": {}, "ends": {}, "totals": ["fuel"]}}, "pairs.totals: unknown cost"),
    ],
)
def test_a_bad_query_names_its_field(city, query, message):
    assert message in city.error(**query)
