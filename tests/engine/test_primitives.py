"""What the plugin API offers beyond routes and tables, against the oracles."""

import contextlib
import heapq
import math
import tempfile
from pathlib import Path
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from byway.conformance import Oracle, check_solver
from byway.conformance.queries import random_query
from byway.conformance.samples import random_sample
from byway.engine.registry import Registry
from byway.plugin import Budget, NoRoute, Solution, Solver
from byway.v1.query_pb2 import Restrictions
from support import Built

SEEDS = st.integers(0, 2**32)
BUDGET = Budget(seconds=math.inf)


@given(seed=SEEDS, backward=st.booleans())
def test_sweeps_and_potentials(seed, backward):
    random = Random(seed)
    sample = random_sample(random, 20, is_plain=True)
    with tempfile.TemporaryDirectory() as folder:
        graph = sample.build(Path(folder))
    query = random_query(random, sample, "route", set())
    oracle = Oracle(sample, query)
    view = graph.view(query["cost"], Restrictions(**query.get("restrictions", {})))
    ids = graph.node_ids.tolist()
    assert ids == sample.nodes

    def distance(a, b):
        return oracle.distance(ids[b], ids[a]) if backward else oracle.distance(ids[a], ids[b])

    everywhere, sources = range(len(ids)), random.choices(range(len(ids)), k=3)
    costs = random.choices([0, 2, 50, math.inf], k=3)
    swept = view.sweep(
        graph.node_sites(sources), costs, graph.node_sites(everywhere), BUDGET, backward=backward
    )
    assert swept.tolist() == [
        min(cost + distance(source, node) for source, cost in zip(sources, costs, strict=True))
        for node in everywhere
    ]
    potential = view.potential(graph.node_sites(sources)[0], BUDGET, backward=backward)
    assert [*map(potential, everywhere)] == [distance(node, sources[0]) for node in everywhere]


class AStar(Solver):
    """Written against the arrays alone."""

    kinds = ("route",)

    def solve(self, problem):
        view, arrays, start, end = problem.view, problem.graph.arrays, problem.start, problem.end
        costs, ahead = view.arc_costs(), view.potential(end, problem.budget)
        goals = dict(sorted(view.anchors(end, backward=True), reverse=True))
        queue = sorted((cost + ahead(v), cost, v, []) for v, cost in view.anchors(start))
        settled, direct = set(), None
        with contextlib.suppress(ValueError):
            direct = view.route_along(start, [], end)
        while queue and queue[0][0] < (direct.cost - 1e-9 if direct else math.inf):
            _, cost, vertex, arcs = heapq.heappop(queue)
            if vertex in goals and math.isclose(goals[vertex], ahead(vertex)):
                return Solution([view.route_along(start, arcs, end)])
            if vertex not in settled:
                settled.add(vertex)
                for arc in range(*arrays.first_out[vertex : vertex + 2]):
                    head, so_far = int(arrays.head[arc]), cost + costs[arc]
                    heapq.heappush(queue, (so_far + ahead(head), so_far, head, [*arcs, arc]))
        return Solution([direct]) if direct else NoRoute()


@given(seed=SEEDS)
def test_a_search_of_ones_own_passes_the_kit(seed):
    check_solver(AStar(), seed)


def test_a_search_of_ones_own_starts_in_mid_segment(city):
    own, random = Built(city.path, registry=Registry({"own": AStar()})), Random(1)
    for _ in range(20):
        ends = [(random.uniform(49.4, 49.418), lon) for lon in (8.6655, 8.699)]
        wanted = city.route(*ends, avoid=["toll"])["cost"]
        assert own.route(*ends, avoid=["toll"], solver="own")["cost"] == pytest.approx(wanted)


def test_the_arrays_cannot_be_written(city):
    for array in (*city.graph.arrays, city.graph.node_ids):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0


def test_a_plugins_mistakes_are_exceptions(town):
    graph = town("A-B-C", BC={"labels": "toll"}).graph
    view, sites = graph.view("", Restrictions(avoid=["toll"])), graph.node_sites([0, 1, 2])
    closed = int(np.isinf(view.arc_costs()).argmax())
    for mistake in (
        lambda: graph.node_sites([3]),
        lambda: graph.node_sites([-1]),
        lambda: view.potential(sites[0], BUDGET)(3),
        lambda: view.sweep(sites, [0], sites, BUDGET),
        lambda: view.sweep(sites, [0, -1, math.nan], sites, BUDGET),
        lambda: view.route_along(sites[1], [closed], sites[2]),
        lambda: view.route_along(sites[0], [99], sites[1]),
        lambda: view.route_along(sites[0], [], sites[1]),
    ):
        with pytest.raises((IndexError, ValueError)):
            mistake()
