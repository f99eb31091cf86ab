"""New York with synthetic labels and limits (16 labels, 29 heights, 57 weights), beside `ch-router`
*without* restrictions. The truck is 3.8 m and 12 t, and avoids three labels. New restrictions are
one to four random labels, a height and a weight, and differ for every query.
"""

import random
import statistics

import new_york
from byway._native import Cancellation
from byway.plugin import Budget, Graph
from byway.v1.query_pb2 import Restrictions
from harness import Targets, build, data, duration, require, serving, table, timed
from new_york import TRUCK, listed, random_nodes

TITLE = "Restrictions"


def time_searches(
    graph: Graph, all_restrictions: list[Restrictions], method: str, each: int
) -> tuple[float, list[float]]:
    """Too few searches for each set of restrictions to earn it a view."""
    budget = Budget(1e9, 1 << 40, Cancellation())
    seconds, costs = [], []
    for seed, restrictions in enumerate(all_restrictions):
        view = graph.view("", restrictions)
        starts, ends = (graph._file.find_nodes(random_nodes(each, 2 * seed + i)) for i in (0, 1))
        took, found = timed(lambda: view.pairs(starts, ends, budget, method))  # noqa: B023
        seconds.append(took / each)
        costs += found[:3].tolist()
    return statistics.fmean(seconds), costs


def by_number_of_restrictions(graph: Graph) -> str:
    chance, rows = random.Random(2), []
    for count in (0, 1, 2, 4, 8, 16):
        sets = [Restrictions(avoid=chance.sample(graph.labels, count)) for _ in range(12)]
        if count == 16:
            sets = [Restrictions(avoid=graph.labels, vehicle={"height": 99, "weight": 999})] * 12
        slow, wanted = time_searches(graph, sets, "dijkstra", 3)
        row = ["all, and both limits" if count == 16 else count, duration(slow)]
        for method in ("ch", "ch-alt"):
            fast, _ = time_searches(Graph(new_york.labelled().path), sets, method, 100)
            require(time_searches(graph, sets, method, 3)[1] == wanted, method)
            row.append(f"{duration(fast)} ({slow / fast:.0f} x)")
        rows.append(row)
    return table(["labels avoided", "`dijkstra`", "`ch`", "`ch-alt`"], rows)


def run() -> list[str]:
    targets, peer = Targets(), new_york.routing_kit()
    built = build("ny-restricted", data(new_york.LABELLED), "--cost", "time")
    starts, ends = random_nodes(20_000, 1), random_nodes(20_000, 2)
    graph, chance = Graph(built.path), random.Random(1)
    unseen = [
        Restrictions(
            avoid=chance.sample(graph.labels, chance.randint(1, 4)),
            vehicle={"height": chance.uniform(2, 4.5), "weight": chance.uniform(2, 40)},
        )
        for _ in range(6000)
    ]
    theirs, _ = peer.time(starts, ends)
    with serving(built) as client:
        lone = [
            {"restrictions": own, "pairs": listed([a], [b])}
            for own, a, b in zip(unseen, starts, ends, strict=False)
        ]
        client.time(lone[5000:])  # so that the file is in memory
        targets.time(
            "a lone pair, new restrictions", client.time(lone[:5000])[0], theirs, "ch-router", 4, 2
        )
        small = {"matrix": listed(starts[:50], ends[:50])}
        first = statistics.median(
            client.each({"restrictions": own} | small for own in unseen[-20:])[0]
        )
        targets.time(
            "a 50 x 50 `matrix`, new restrictions",
            first,
            new_york.one_dijkstra(),
            "Dijkstra",
            0.5,
            0.2,
        )
        ours, costs = client.costs({"restrictions": TRUCK, "pairs": listed(starts, ends)}, 5)
        few = {
            "restrictions": TRUCK,
            "solver": "dijkstra",
            "pairs": listed(starts[:100], ends[:100]),
        }
        require(costs[:100] == client.costs(few)[1], "pairs")
        targets.time(
            "`pairs`, the truck, seen before", ours / len(starts), theirs, "ch-router", 1.5, 0.5
        )
        matrix = {"matrix": listed(starts[:1000], ends[:1000])}
        ours, cells = client.costs(matrix | {"restrictions": TRUCK}, 9)
        require(cells[::1001] == costs[:1000], "matrix")
        targets.time(
            "`matrix`, the truck, seen before",
            ours,
            client.costs(matrix, 9)[0],
            "no restrictions",
            2,
            1.2,
        )
    targets.time("the whole build", built.seconds, peer.build_seconds, "ch-router", 1.2, 0.7)
    plain = new_york.plain().size
    targets.add(
        "file",
        f"{built.size / 1e6:.0f} MB",
        f"plain: {plain / 1e6:.0f} MB",
        built.size / plain,
        3,
        2,
    )
    return [
        str(targets),
        "Searches without a view, in this process, and their speed-up over bidirectional Dijkstra:",
        by_number_of_restrictions(graph),
    ]
