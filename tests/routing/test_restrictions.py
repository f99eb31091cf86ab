import json
import random
from concurrent.futures import ThreadPoolExecutor

import pytest

from byway.engine.engine import Engine
from byway.graph import Graph
from support import Built, build, byway, data, grid_table

BLOCK = """
    A---B---C
    |       |
    D-------E
"""
NODES = list(range(0, 3600, 90))


@pytest.mark.parametrize("solver", ["dijkstra", "ch", "ch-alt"])
@pytest.mark.parametrize(("height", "path"), [(3.5, "ABC"), (3.51, "ADEC")])
def test_only_a_truck_above_the_limit_goes_round_the_low_bridge(town, solver, height, path):
    planner = town(BLOCK, AB={"max_height": 3.5})
    assert planner.path_of("A", "C", vehicle={"height": height}, solver=solver) == path


def test_no_route_names_what_blocks_the_unrestricted_route(town):
    planner = town(BLOCK, AB={"max_height": 3.5}, BC={"labels": "toll"}, DE={"labels": "toll"})
    answer = planner.answer("A", "C", avoid=["toll"], vehicle={"height": 4})
    assert answer["blockers"] == [
        {"edge": "AB", "limit": "height", "limit_value": 3.5},
        {"edge": "BC", "label": "toll"},
    ]
    assert "the height limit of 3.5 on edge AB, the label toll on edge BC" in answer["reason"]


def test_restrictions_are_not_blamed_for_an_island(town):
    answer = town("A-B C-D", AB={"labels": "toll"}).answer("A", "D", avoid=["toll"])
    assert (answer["status"], "blockers" in answer) == ("STATUS_NO_ROUTE", False)


@pytest.mark.parametrize(
    ("restrictions", "message"),
    [
        (
            {"avoid": ["tol"]},
            "restrictions.avoid: unknown label 'tol' (did you mean 'toll'?); known: toll",
        ),
        ({"vehicle": {"mass": 1}}, "restrictions.vehicle: unknown limit 'mass'; known: height"),
        ({"vehicle": {"height": -1}}, "restrictions.vehicle.height: -1 is negative"),
        ({"vehicle": {"height": "NaN"}}, "restrictions.vehicle.height: nan is not a number"),
    ],
)
def test_bad_restrictions_are_named(town, restrictions, message):
    planner = town(BLOCK, AB={"max_height": 3.5, "labels": "toll"})
    assert planner.error(restrictions=restrictions, route={}) == message


def test_any_number_of_labels_and_limit_values(built):
    chance = random.Random(3)
    rows = [
        f"{row.rsplit(',', 2)[0]},l{chance.randrange(100)},{chance.random() * 100:.6f}"
        for row in grid_table(14).splitlines()[1:]
    ]
    planner = built("source,target,cost,labels,max_load\n" + "\n".join(rows))
    assert len(planner.graph.labels) > 64
    for _ in range(20):
        restrictions = {
            "avoid": chance.sample(planner.graph.labels, 9),
            "vehicle": {"load": chance.random() * 15},
        }
        ch, dijkstra = (
            planner.matrix(list(range(0, 196, 9)), restrictions=restrictions, solver=solver)
            for solver in ("ch", "dijkstra")
        )
        assert ch == dijkstra


class TestViews:
    @staticmethod
    def made(planner):
        return planner.graph._file.indexes_held_and_built()[1]

    def test_a_view_is_made_once_however_many_threads_ask(self, grid):
        planner = Built(grid.path)
        with ThreadPoolExecutor(8) as pool:
            tables = list(
                pool.map(
                    lambda _: planner.matrix(NODES, restrictions={"avoid": ["toll"]}), range(16)
                )
            )
        assert (
            tables
            == [planner.matrix(NODES, restrictions={"avoid": ["toll"]}, solver="dijkstra")] * 16
        )
        assert self.made(planner) == 1

    def test_vehicles_that_pass_the_same_edges_share_a_view(self, built):
        planner = built("source,target,max_height,labels\n1,2,3,toll\n2,3,5,\n3,1,,\n")
        for restrictions in (
            {"vehicle": {"height": 4}},
            {"vehicle": {"height": 5}},
            {"avoid": ["toll"]},
        ):
            planner.matrix([1, 2, 3] * 3, restrictions=restrictions)
        assert self.made(planner) == 1

    def test_a_lone_route_does_not_wait_for_a_view_but_many_get_one(self, grid):
        planner = Built(grid.path)
        answers = [planner.answer(0, 3599, avoid=["toll"])]
        assert (answers[0]["solver"], self.made(planner)) == ("ch-alt", 0)
        answers += [planner.answer(0, 3599, avoid=["toll"]) for _ in range(60)]
        assert (answers[-1]["solver"], self.made(planner)) == ("ch", 1)
        assert len({answer["routes"][0]["cost"] for answer in answers}) == 1

    def test_a_few_small_tables_need_no_view(self, grid):
        planner, toll = Built(grid.path), {"restrictions": {"avoid": ["toll"]}}
        table = planner.matrix(NODES[:9], **toll)
        assert (table, self.made(planner)) == (
            planner.matrix(NODES[:9], solver="dijkstra", **toll),
            0,
        )

    def test_hub_labels_follow_restrictions_that_keep_coming(self, built):
        planner = built(grid_table(30), costs=["time"], index={"index": "labels"})
        assert "labels" in planner.graph.describe().indexes
        starts, ends = (
            {"nodes": random.Random(seed).choices(range(900), k=500)} for seed in (1, 2)
        )
        for avoid, made in [([], 0), (["toll"], 1), (["toll"], 2), (["toll"], 2)]:
            query = {"pairs": {"starts": starts, "ends": ends}, "restrictions": {"avoid": avoid}}
            assert planner.ask(**query)["table"] == planner.ask(**query, solver="dijkstra")["table"]
            assert self.made(planner) == made

    def test_the_cache_is_bounded_in_bytes(self, grid):
        planner = Built(grid.path)
        planner.graph = Graph(grid.path, view_cache_bytes=1000)
        planner.engine = Engine([planner.graph])
        for cost in ("time", "length", "time"):
            planner.matrix(NODES, cost=cost, restrictions={"avoid": ["toll"]})
        usage = planner.graph._file.indexes_held_and_built()
        assert usage == (1, 3)


def test_info_says_when_restricted_queries_are_slow(town):
    planner = town(BLOCK, index={"restricted": False}, AB={"labels": "toll"})
    assert planner.path_of("A", "C", avoid=["toll"]) == "ADEC"
    assert "restricted queries are slow" in byway("info", planner.path).stdout
    assert json.loads(byway("info", planner.path, "--json").stdout)["graphs"][0][
        "slow_restrictions"
    ]


@pytest.mark.slow
def test_a_graph_of_cliques_keeps_a_core_and_stays_exact(tmp_path):
    planner = build(tmp_path, data("snap/ca-HepPh.txt.gz"))
    core = planner.graph._file.section("index.0.plain.header").view("u4")[0]
    nodes = random.Random(1).sample(
        planner.graph._file.section("node.ids.numbers").view("i8").tolist(), 30
    )
    wanted = planner.matrix(nodes, solver="dijkstra")
    assert core > 0
    assert planner.matrix(nodes) == wanted
    assert [
        float(c)
        for c in planner.ask(pairs={"starts": {"nodes": nodes[:1] * 30}, "ends": {"nodes": nodes}})[
            "table"
        ]["costs"]
    ] == wanted[:30]
