"""New York with [synthetic labels and limits](#restrictions): searches without a view, in this
process, and their speed-up over bidirectional Dijkstra.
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
) -> tuple[float, list[float]]:
    """On a graph opened afresh, with too few searches for each set to earn it a view."""
    graph, budget = Graph(new_york.restricted().path), Budget(1e9)
    seconds, costs = [], []
    for seed, restrictions in enumerate(all_restrictions):
        view = graph.view("", restrictions)
        nodes = (new_york.random_nodes(each, 2 * seed + side) for side in (0, 1))
        starts, ends = (graph.node_sites(np.searchsorted(graph.node_ids, ids)) for ids in nodes)
        took, found = timed(functools.partial(view.pairs, starts, ends, budget, method))
        seconds.append(took / each)
        costs += found[:3].tolist()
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
