import math
import random

import pytest

from byway import _native
from support import grid_table

BLOCK = """
    A---B---C
    |       |
    D-------E   F-G
"""


def test_a_route_names_the_users_nodes_and_edges(town):
    route = town(BLOCK).route("A", "C")
    assert (route["names"], route["edge_names"], route["cost"]) == (list("ABC"), ["AB", "BC"], 8)


def test_via_places_are_visited_in_order_with_the_totals_on_arrival(town):
    route = town(BLOCK).route("A", "B", "D", "D", "E")
    assert "".join(route["names"]) == "ADECB"
    assert [(v["stop"], v["position"], v["totals"]["cost"]) for v in route["visits"]] == [
        (0, 1, 2),
        (1, 1, 2),
        (2, 2, 10),
    ]
    assert [leg["totals"]["cost"] for leg in route["legs"]] == [2, 0, 8, 6]


def test_no_route_names_the_leg_that_is_missing(town):
    answer = town(BLOCK).answer("A", "C", "B", "F")
    assert answer["status"] == "STATUS_NO_ROUTE"
    assert "from via[0] to via[1]" in answer["reason"]


def test_paths_can_be_left_out(town):
    assert town(BLOCK).route("A", "C", omit_paths=True) == {"cost": 8, "totals": {"cost": 8}}


def test_ids_span_all_of_int64(built):
    low, high = -(2**63), 2**63 - 1
    route = built(f"id,source,target\n{low},{high},0\n{high},0,{low}\n").route(high, low)
    assert (route["nodes"], route["edges"]) == ([str(high), "0", str(low)], [str(low), str(high)])


@pytest.mark.parametrize("index", [{}, {"degree_limit": 5}], ids=["contracted", "core"])
@pytest.mark.parametrize("scale", [1, 400_000], ids=["32-bit lanes", "64-bit lanes"])
def test_every_vector_variant_agrees_with_dijkstra(built, index, scale):
    rows = [row.split(",") for row in grid_table(30).splitlines()[1:]]
    table = "source,target,cost\n" + "".join(f"{a},{b},{int(t) * scale}\n" for a, b, t, *_ in rows)
    planner = built(table, index=index)
    starts = random.Random(1).choices(range(900), k=37)
    wanted = planner.matrix(starts, solver="dijkstra")
    ends = {"start": {"node": starts[0]}, "end": {"node": starts[-1]}}
    stops = [{"places": {"nodes": starts[i : i + 6]}} for i in range(1, 30, 6)]
    kernels = [
        ("gsp", "product-dijkstra", {"sequence": ends | {"stops": stops}}),
        ("less", "product-dijkstra", {"errands": ends | {"stops": stops}}),
        ("held-karp", "permutation-expanding", {"tour": ends | {"visit": {"nodes": starts[:9]}}}),
    ]
    costs = [planner.ask(solver=plain, **query)["routes"][0]["cost"] for _, plain, query in kernels]
    assert [one.name for one in _native.available_instructions()[:2]] == ["PLAIN", "BASELINE"]
    for instructions in _native.available_instructions():  # the best comes last, and stays
        _native.use_instructions(instructions)
        assert planner.matrix(starts, solver="ch") == wanted, instructions
        for (solver, _, query), cost in zip(kernels, costs, strict=True):
            assert planner.ask(solver=solver, **query)["routes"][0]["cost"] == cost, instructions


@pytest.mark.parametrize("solver", ["ch", "dijkstra"])
class TestLargeCosts:
    def test_a_sum_of_arcs_past_2_to_the_31_is_exact(self, built, solver):
        star = "".join(f"0,{leaf},900000001\n{leaf},0,900000002\n" for leaf in range(1, 9))
        planner = built("source,target,cost\n" + star)
        assert planner.route(1, 8, *range(2, 8), solver=solver)["cost"] == 7 * 1800000003

    def test_a_long_detour_does_not_wrap_round(self, built, solver):
        tolls = "".join(f"0,{node},1,toll\n{node},0,1,toll\n" for node in range(1, 30))
        chain = "".join(f"{node},{node + 1},2000000001,\n" for node in range(29))
        planner = built("source,target,cost,labels\n" + tolls + chain)
        no_tolls = {"restrictions": {"avoid": ["toll"]}, "solver": solver}
        assert planner.route(0, 29, avoid=["toll"], solver=solver)["cost"] == 29 * 2000000001
        wanted = [
            (b - a) * 2000000001 if a <= b else math.inf for a in range(30) for b in range(30)
        ]
        assert planner.matrix(list(range(30)), **no_tolls) == wanted

    def test_one_huge_edge_does_not_coarsen_the_rest(self, built, solver):
        planner = built(
            "source,target,cost,labels\n1,2,3,toll\n2,3,4,\n3,1,5,\n1,3,1000000000001,\n"
        )
        assert planner.route(1, 3, solver=solver)["cost"] == 7
        assert planner.route(1, 3, avoid=["toll"], solver=solver)["cost"] == 1000000000001
        closed = planner.matrix(
            [1, 2, 3] * 3, [3] * 3, restrictions={"avoid": ["toll"]}, solver=solver
        )
        assert closed[:4] == [1000000000001] * 3 + [4]


@pytest.mark.parametrize(
    ("costs", "resolution", "rounded"),
    [
        (["3", "40"], 1, False),
        (["0.1", "0.25"], 0.01, False),
        ([str(1 / 3), "1"], 1e-9, True),
        (["30000000001", "1"], 20, True),
    ],
)
def test_info_shows_the_resolution(built, costs, resolution, rounded):
    planner = built(f"source,target,cost\n1,2,{costs[0]}\n2,3,{costs[1]}\n3,1,0\n")
    (cost,) = planner.graph.describe().costs
    assert (cost.resolution, cost.rounded) == (resolution, rounded)
    assert planner.route(1, 3)["cost"] == pytest.approx(sum(map(float, costs)), abs=resolution)
