"""New York with [synthetic labels and limits](#restrictions): routes with their paths, in this
process, and their speed-up over bidirectional Dijkstra. Each set of restrictions gets too few
queries to earn a hierarchy of its own. So `ch` filters the shortcuts as it meets them, and `ch-alt`
also uses landmarks. Without restrictions, `ch` looks the top of the hierarchy up in a table.
"""

import functools
import random
import statistics

import numpy as np

import new_york
from byway.plugin import Budget, Graph
from byway.v1.query_pb2 import Restrictions
from figures import duration, table
from harness import require, timed


def time_searches(
    all_restrictions: list[Restrictions], method: str, each: int
) -> tuple[float, list[float | None]]:
    """On a graph opened afresh, with too few searches for each set to earn it a hierarchy."""
    graph, budget = Graph(new_york.restricted().path), Budget(1e9)
    seconds, costs = [], []
    for seed, restrictions in enumerate(all_restrictions):
        view = graph.view("", restrictions)
        nodes = (new_york.random_nodes(each, 2 * seed + side) for side in (0, 1))
        starts, ends = (graph.node_sites(np.searchsorted(graph.node_ids, ids)) for ids in nodes)
        for trip in zip(starts, ends, strict=True):
            took, route = timed(functools.partial(view.route, trip, budget, method))
            seconds.append(took)
            costs.append(route and route.cost)
        del costs[3 * seed + 3 :]
    return statistics.fmean(seconds), costs


def run() -> list[str]:
    labels, chance, rows = Graph(new_york.restricted().path).labels, random.Random(2), []
    cases = {
        str(count): [Restrictions(avoid=chance.sample(labels, count)) for _ in range(12)]
        for count in (0, 1, 2, 4, 8)
    }
    everything = Restrictions(avoid=labels, vehicle={"height": 99, "weight": 999})
    cases["all, and both limits"] = [everything] * 12
    for name, sets in cases.items():
        slow, wanted = time_searches(sets, "dijkstra", 3)
        row = [name, duration(slow)]
        for method in ("ch", "ch-alt"):
            fast, costs = time_searches(sets, method, 100)
            require(costs == wanted, method)
            row.append(f"{duration(fast)} ({slow / fast:.0f} x)")
        rows.append(row)
    return [table(["labels avoided", "`dijkstra`", "`ch`", "`ch-alt`"], rows)]
