"""A speed for one query gives the answers of a graph that was built for that speed."""

import dataclasses
import itertools
import json
import math
import tempfile
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from byway.conformance.queries import random_query, spelled
from byway.conformance.samples import random_sample
from byway.kinds import KINDS
from byway_client import Planner, queries
from combinations import HONOURS, with_costs
from maps import drawn_map, point
from support import build, byway, grid_table
from timed_oracle import MINUTE, NODES, TimedTown

SEEDS = st.integers(0, 2**32)
NOON = "2026-03-02T12:00"


def with_distances(sample):
    """Built with its `length` under the name that a speed needs."""
    with tempfile.TemporaryDirectory() as name:
        sample.build(folder := Path(name))
        texts = {f.stem: f.read_text().replace("length", "distance") for f in folder.glob("*.csv")}
        costs = ["time", "distance", "fee"]
        return build(folder, texts.pop("edges"), **texts, costs=costs, undirected=sample.undirected)


def figures_of(answer, kind):
    assert answer["status"] != "STATUS_ERROR", answer
    costs = [route.get("cost", 0) for route in answer.get("routes", ())]
    reached = answer.get("isochrone", {})
    return [
        *(costs[:1] if kind == "alternatives" else costs),
        *map(float, answer.get("table", {}).get("costs", ())),
        *(
            cost
            for _, cost in sorted(
                zip(reached.get("nodes", ()), reached.get("costs", ()), strict=True)
            )
        ),
    ]


@settings(max_examples=settings().max_examples // 3)
@given(seed=SEEDS)
def test_every_kind_is_answered_as_on_a_graph_of_that_speed(seed):
    random = Random(seed)
    sample = random_sample(random, 12, is_plain=False)
    factor, max_kmh = random.choice([0.25, 0.5, 1, 2]), random.choice([1.8, 3.6, 14.4, math.inf])

    def time_of(_, edge):
        own = max(edge.costs["time"] / factor, edge.costs["length"] / (max_kmh / 3.6))
        return edge.costs["time"] if "ferry" in edge.labels else own

    ours, theirs = with_distances(sample), with_distances(with_costs(sample, "time", time_of))
    speed = {"factor": factor} | ({"max_kmh": max_kmh} if max_kmh < math.inf else {})
    for kind in sorted(KINDS.keys() - {"custom", "match", "places", "fleet"}) * 2:
        query = random_query(random, sample, kind, HONOURS | {"depart_at"})
        query["cost"] = random.choice(["time", query["cost"]])
        if kind != "multi_cost" and random.random() < 0.3:
            query["preferences"] = {"toll": 2}
        query = json.loads(json.dumps(spelled(query, sample)).replace("length", "distance"))
        wanted = figures_of(theirs.ask(**query), kind)
        assert figures_of(ours.ask(**query, speed=speed), kind) == pytest.approx(wanted, 1e-3, 0.02)


@dataclasses.dataclass
class Paced:
    town: TimedTown
    factor: Fraction
    top: Fraction
    """In metres a second."""

    def cross(self, edge, now):
        town = self.town
        _, _, time, is_toll = town.edges[edge]
        usual, least = town.live.get(edge, time) / self.factor, 100 * town.lengths[edge] / self.top
        rows = [row for row in town.speeds if row[0] == edge or (is_toll and row[0] == "toll")]
        left = Fraction(bool(usual or least))
        while left:
            holding = (
                share for _, when, share in rows if when.holds(now) and edge not in town.live
            )
            step = MINUTE - now % MINUTE
            if share := min(holding, default=1):
                whole = max(usual / share, least)
                step = min(step, left * whole)
                left -= step / whole
            now += step
        return now


@given(seed=SEEDS)
def test_a_top_speed_swallows_a_part_of_the_rush_hour(seed):
    town = TimedTown(random := Random(seed))
    paced = Paced(
        town, Fraction(random.choice([2, 4, 5, 8]), 4), Fraction(random.choice([1, 5, 40]))
    )
    files = town.files()
    rows = [line.split(",") for line in files.pop("content").splitlines()[1:]]
    edges = [",".join([*row[:4], row[4] + "00", row[5]]) for row in rows]
    text = "\n".join(["id,source,target,time,distance,labels", *edges])
    with tempfile.TemporaryDirectory() as folder:
        planner = build(Path(folder), text, **files, costs=["time", "distance"])
    if town.live:
        planner.go_live("edge,time\n" + "".join(f"{e},{time}\n" for e, time in town.live.items()))
    town.cross = paced.cross
    nodes = [*range(NODES)] * 2
    pairs = [*itertools.product(nodes, nodes)]
    wanted = [town.end_of(a, [], b, []) for a, b in pairs]
    speed = {"factor": float(paced.factor), "max_kmh": float(paced.top) * 3.6}
    asked = town.settings() | {"speed": speed}
    # The later rounds have the hierarchies of their spans.
    for solver in ("dijkstra", "ch", "ch", "ch"):
        assert planner.matrix(nodes, solver=solver, **asked) == pytest.approx(wanted, abs=0.01)
        for (start, end), cost in [*zip(pairs, wanted, strict=True)][::9]:
            route = {"start": {"node": start}, "end": {"node": end}}
            (found,) = planner.ask(route=route, solver=solver, **asked).get(
                "routes", [{"cost": math.inf}]
            )
            assert found.get("cost", 0) == pytest.approx(cost, abs=0.01)


def test_each_index_that_demand_brings_gives_the_same_costs(built):
    table = grid_table(25).replace("length", "distance")
    planner = Planner.open(built(table, costs=["time", "distance"]).path)
    random = Random(1)
    trips = [random.sample(range(625), 2) for _ in range(1200)]
    new_speeds = [
        {"factor": random.uniform(1.2, 1.3), "max_kmh": random.uniform(3, 5)} for _ in trips
    ]
    for speeds in (new_speeds[:200], new_speeds[:1] * len(trips)):
        asked = [
            [
                queries.route(*trip, speed=speed, solver=name)
                for trip, speed in zip(trips, speeds, strict=False)
            ]
            for name in ("", "dijkstra")
        ]
        ours, plain = ([answer.route.cost for answer in planner.stream(own)] for own in asked)
        assert ours == plain


STREET = """
    A---B---C
"""


def test_a_live_speed_on_a_part_of_a_road_is_capped_by_itself(built):
    planner = built(drawn_map(STREET, ABC={"maxspeed": 45}), name="map.osm")
    planner.go_live("source,target,speed\n65,66,9\n")
    for clock in ({}, {"depart_at": NOON}):
        asked = clock | {"speed": {"max_kmh": 18}, "details": ["speed"]}
        assert planner.route(65, 66, **asked)["cost"] == pytest.approx(160, abs=0.1)
        assert planner.route(65, 67, **asked)["cost"] == pytest.approx(160 + 80, abs=0.1)
    (detail,) = planner.route(65, 67, speed={"max_kmh": 18}, details=["speed"])["details"]
    assert [stretch["number"] for stretch in detail["stretches"]] == [9, 18]


def test_a_walker_gives_a_speed_in_kmh(built):
    planner = built(drawn_map(STREET), name="map.osm", profile="foot")
    assert planner.graph.describe().usual_kmh == 5
    assert Planner.open(planner.path).route(65, 67, speed=3).cost == pytest.approx(960, abs=0.1)
    ends = "--from", "{},{}".format(*point(0, 0)), "--to", 67
    assert "time 16.0 min" in byway("route", planner.path, *ends, "--speed", 3).stdout
    flags = "--speed-factor", 2, "--max-speed", 6
    assert "time 8.0 min" in byway("route", planner.path, *ends, *flags).stdout


@pytest.mark.parametrize(
    ("speed", "message"),
    [
        ({"factor": 0}, "speed.factor: 0 is not from 0.01 to 100"),
        ({"factor": "NaN"}, "speed.factor: nan is not from"),
        ({"max_kmh": 0}, "speed.max_kmh: 0 is not 0.1 or more"),
        ({"kmh": 50}, "speed.kmh: the graph is not for walking or cycling"),
        ({"kmh": 5, "factor": 1}, "speed.kmh: give either this or factor"),
    ],
)
def test_a_bad_speed_names_its_field(city, speed, message):
    assert city.answer(1, 2, speed=speed)["error"]["message"].startswith(message)


def test_it_needs_times_and_distances_and_a_solver_that_can_follow(grid, city):
    assert (
        "speed: it needs a cost called distance" in grid.answer(1, 2, speed={})["error"]["message"]
    )
    request = {"start": {"node": 1}, "end": {"node": 234}, "score": "time^2 + distance"}
    asked = {"multi_cost": request, "speed": {"factor": 0.5}}
    assert city.ask(**asked)["solver"] == "label-search"
    assert "cannot follow live costs or a speed" in city.error(**asked, solver="partition-index")
