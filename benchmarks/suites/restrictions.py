"""New York with synthetic labels and limits (16 labels, 29 heights, 57 weights), beside `ch-router`
*without* restrictions. The truck is 3.8 m and 12 t, and avoids three labels. New restrictions are
one to four random labels, a height and a weight, and differ for every query. A lone
pair is a query of its own, in a stream. The truck's hub labels are timed once the server has
answered enough pairs to make them.
"""

import random
import statistics

import new_york
from byway.plugin import Graph
from byway.v1.query_pb2 import Restrictions
from figures import Figures
from harness import Client, build, in_turn, require, serving
from new_york import TRUCK, RoutingKit, listed, one_dijkstra, random_nodes

STARTS, ENDS = random_nodes(20_000, 1), random_nodes(20_000, 2)


def first(count: int) -> dict[str, object]:
    return listed(STARTS[:count], ENDS[:count])


def new_restrictions(client: Client, figures: Figures, peer: RoutingKit) -> None:
    labels, chance = Graph(new_york.restricted().path).labels, random.Random(1)
    unseen = [
        Restrictions(
            avoid=chance.sample(labels, chance.randint(1, 4)),
            vehicle={"height": chance.uniform(2, 4.5), "weight": chance.uniform(2, 40)},
        )
        for _ in range(len(STARTS))
    ]
    lone = [
        {"restrictions": own, "pairs": listed([a], [b])}
        for own, a, b in zip(unseen, STARTS, ENDS, strict=True)
    ]
    client.time(lone[15_000:16_000])  # so that the file is in memory
    batches = (lone[i : i + 3000] for i in range(0, 15_000, 3000))
    ours, theirs = in_turn(
        5, lambda: client.time(next(batches))[0], lambda: peer.time(STARTS, ENDS)[0]
    )
    figures.time("a lone pair, new restrictions", ours, theirs, "ch-router")
    seconds, _ = client.each({"restrictions": own, "matrix": first(50)} for own in unseen[-20:])
    work = "the first 50 x 50 `matrix` under new restrictions"
    figures.time(work, statistics.median(seconds), one_dijkstra(), "Dijkstra")


def the_truck(client: Client, figures: Figures, peer: RoutingKit) -> list[float]:
    """Returns the costs of its pairs."""
    truck = {"restrictions": TRUCK}
    theirs, _ = peer.time(STARTS, ENDS)
    ours, costs = client.costs(truck | {"pairs": listed(STARTS, ENDS)}, 5)
    _, wanted = client.costs(truck | {"solver": "dijkstra", "pairs": first(100)})
    require(costs[:100] == wanted, "pairs")
    work = "`pairs`, the truck, seen before"
    figures.time(work, ours / len(STARTS), theirs, "ch-router")
    ours, cells = client.costs(truck | {"matrix": first(1000)}, 9)
    require(cells[::1001] == costs[:1000], "matrix")
    free, _ = client.costs({"matrix": first(1000)}, 9)
    figures.time("`matrix`, the truck, seen before", ours, free, "no restrictions")
    return costs


def with_hub_labels(figures: Figures, peer: RoutingKit, wanted: list[float]) -> None:
    graph = build("ny-restricted-hubs", new_york.restricted().path, "--index=labels")
    query = {"restrictions": TRUCK, "pairs": listed(STARTS, ENDS)}
    with serving(graph) as client:
        client.time([query] * 20)
        theirs, _ = peer.time(STARTS, ENDS)
        ours, costs = client.costs(query, 15)
    work = "`pairs`, the truck, with hub labels"
    require(costs == wanted, work)
    figures.time(work, ours / len(STARTS), theirs, "ch-router")


def run() -> list[str]:
    # The peer is built afresh, so that the two builds are timed next to each other.
    figures, graph, peer = Figures(), new_york.restricted(), RoutingKit()
    with serving(graph) as client:
        new_restrictions(client, figures, peer)
        costs = the_truck(client, figures, peer)
    with_hub_labels(figures, peer, costs)
    figures.time("the whole build", graph.seconds, peer.build_seconds, "ch-router")
    figures.size("file", graph.size, new_york.plain().size, "plain")
    return [str(figures)]
