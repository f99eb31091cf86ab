"""DIMACS New York (264,346 nodes), travel time, random ends. The peers are RoutingKit's contraction
hierarchy (`ch-router`) and its customizable one (`routingkit-cch`, one-to-many with pinned
targets).
"""

import statistics

import routingkit_cch

import new_york
from figures import Targets, megabytes
from harness import build, require, serving, timed
from new_york import NODES, listed, random_nodes


def cch_matrix(starts: list[int], ends: list[int]) -> tuple[float, list[int | None]]:
    metric = routingkit_cch.CCHMetric(new_york.peers_skeleton(), new_york.arcs()[2].tolist())

    def rows() -> list[list[int | None]]:
        query = routingkit_cch.CCHOneToMany(metric, [end - 1 for end in ends])
        return [query.distances_from(start - 1) for start in starts]

    seconds, found = timed(rows, 3)
    return seconds, [cost for row in found for cost in row]


def run() -> list[str]:
    targets, graph, peer = Targets(), new_york.plain(), new_york.routing_kit()
    starts, ends = random_nodes(20_000, 1), random_nodes(20_000, 2)
    with serving(graph) as client:
        theirs, wanted = peer.time(starts, ends)
        ours, costs = client.costs({"pairs": listed(starts, ends)}, 5)
        require(costs == wanted, "pairs")
        targets.time("`pairs`, 20,000, each", ours / len(starts), theirs, "ch-router", 0.6, 0.25)

        theirs, cells = cch_matrix(starts[:1000], ends[:1000])
        ours, costs = client.costs({"matrix": listed(starts[:1000], ends[:1000])}, 51)
        require(costs == cells, "matrix")
        targets.time("`matrix`, 1000 x 1000 nodes", ours, theirs, "routingkit-cch", 0.025, 0.015)

        theirs, _ = peer.time(starts[:10_000], ends[:10_000], with_path=True)
        pairs = zip(starts[:10_000], ends, strict=False)
        ours, answers = client.time(
            ({"route": {"start": {"node": a}, "end": {"node": b}}} for a, b in pairs), 3
        )
        require([answer.routes[0].cost for answer in answers] == wanted[:10_000], "routes")
        targets.time("`route` with its path", ours, theirs, "ch-router", 0.7, 0.4)

    with_hubs = build("ny-hubs", graph.path, "--index=labels")
    with serving(with_hubs) as client:
        theirs, _ = peer.time(starts, ends)
        ours, costs = client.costs({"pairs": listed(starts, ends)}, 15)
        require(costs == wanted, "hub labels")
        work = f"`pairs` with hub labels ({megabytes(with_hubs.size)}), each"
        targets.time(work, ours / len(starts), theirs, "ch-router", 0.08, 0.04)

    work = "`byway build`, reading included"
    again = [new_york.plain(f"ny-time-{n}").seconds for n in range(2)]
    targets.time(
        work, statistics.median([graph.seconds, *again]), peer.build_seconds, "ch-router", 0.25, 0.2
    )
    size, peak = graph.size, graph.peak_bytes
    targets.add("file, bytes a node", megabytes(size), "", size / NODES, 300, 150)
    targets.add("the build's peak, kB a node", megabytes(peak), "", peak / NODES / 1000, 2, 1)
    return [str(targets)]
