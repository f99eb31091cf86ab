"""DIMACS New York (264,346 nodes), travel time, random ends. The peers are RoutingKit's contraction
hierarchy (`ch-router`) and its customizable one (`routingkit-cch`, one-to-many with pinned
targets). Byway and each peer take turns.
"""

import itertools

import routingkit_cch

import new_york
from byway.v1.answer_pb2 import Answer
from figures import Figures, megabytes
from harness import Client, build, in_turn, require, serving, timed
from new_york import NODES, listed, random_nodes


def cch_matrix(starts: list[int], ends: list[int]) -> tuple[float, list[int | None]]:
    metric = routingkit_cch.CCHMetric(new_york.peers_topology(), new_york.arcs()[2].tolist())

    def rows() -> list[list[int | None]]:
        query = routingkit_cch.CCHOneToMany(metric, [end - 1 for end in ends])
        return [query.distances_from(start - 1) for start in starts]

    seconds, found = timed(rows)
    return seconds, [cost for row in found for cost in row]


def run() -> list[str]:
    figures, graph, peer = Figures(), new_york.plain(), new_york.routing_kit()
    starts, ends = random_nodes(20_000, 1), random_nodes(20_000, 2)
    _, wanted = peer.time(starts, ends)

    def pairs(client: Client) -> list[float]:
        query = {"pairs": listed(starts, ends)}
        require(client.costs(query)[1] == wanted, "pairs")
        return in_turn(
            5, lambda: client.time([query], 5)[0] / len(starts), lambda: peer.time(starts, ends)[0]
        )

    with serving(graph) as client:
        ours, theirs = pairs(client)
        figures.time("`pairs`, 20,000, each", ours, theirs, "ch-router")

        square = starts[:1000], ends[:1000]
        matrix = {"matrix": listed(*square)}
        require(client.costs(matrix)[1] == cch_matrix(*square)[1], "matrix")
        ours, theirs = in_turn(
            5, lambda: client.time([matrix], 21)[0], lambda: cch_matrix(*square)[0]
        )
        figures.time("`matrix`, 1000 x 1000 nodes", ours, theirs, "routingkit-cch")

        seeds = itertools.count(3)

        def new_trips() -> tuple[list[int], list[int]]:
            return random_nodes(3000, next(seeds)), random_nodes(3000, next(seeds))

        def routes(*trips: list[int]) -> tuple[float, list[Answer]]:
            ends = ({"start": {"node": a}, "end": {"node": b}} for a, b in zip(*trips, strict=True))
            return client.time({"route": trip} for trip in ends)

        costs = [answer.routes[0].cost for answer in routes(starts[:3000], ends[:3000])[1]]
        require(costs == wanted[:3000], "routes")
        ours, theirs = in_turn(
            9, lambda: routes(*new_trips())[0], lambda: peer.time(*new_trips(), with_path=True)[0]
        )
        figures.time("`route` with its path, 3,000 new trips", ours, theirs, "ch-router")

    with_hubs = build("ny-hubs", graph.path, "--index=labels")
    with serving(with_hubs) as client:
        ours, theirs = pairs(client)
        work = f"`pairs` with hub labels ({megabytes(with_hubs.size)}), each"
        figures.time(work, ours, theirs, "ch-router")

    names = (f"ny-time-{number}" for number in itertools.count())
    ours, theirs = in_turn(
        5, lambda: new_york.plain(next(names)).seconds, lambda: new_york.RoutingKit().build_seconds
    )
    figures.time("`byway build`, reading included", ours, theirs, "ch-router")
    size, peak = graph.size, graph.peak_bytes
    figures.add("file, bytes a node", megabytes(size), "", size / NODES)
    figures.add("the build's peak, kB a node", megabytes(peak), "", peak / NODES / 1000)
    return [str(figures)]
