"""New York with labels, coordinates and places. Live files give a random tenth of the edges from
half to four times their time. An area is a square of 2 km round a random node, and preferences are
random factors up to 4 on two labels; each query has its own, and includes its path.
A customization is timed alone, in process, on one core, for both; all else goes through the server.
"""

import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import routingkit_cch
import scipy.sparse
from scipy.sparse.csgraph import dijkstra

import new_york
from harness import SCRATCH, Build, Client, Targets, build, data, duration, require, serving, timed
from new_york import NODES, listed, random_ends, random_nodes

TITLE = "Live costs, closures and preferences"
LIVE = SCRATCH / "live.csv"

_CUSTOMIZE = """
import os, statistics, sys, time
os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:1])
from byway._native import time_customization
from byway.graph import Graph
view, began = Graph(sys.argv[1]).view(), time.perf_counter()
time_customization(view)
print(time.perf_counter() - began, statistics.median(time_customization(view) for _ in range(9)))
"""


def located() -> Build:
    files = "--places", data("derived/ny-places.csv.gz"), "--nodes", data(new_york.COORDINATES)
    return build("ny-located", data(new_york.LABELLED), "--cost", "time", *files)


def traffic(seed: int) -> tuple[bytes, np.ndarray]:
    """A live file, and the times of all arcs under it."""
    chance, times = np.random.default_rng(seed), new_york.arcs()[2].copy()
    edges = chance.choice(len(times), len(times) // 10, replace=False)
    times[edges] = times[edges] * chance.uniform(0.5, 4, len(edges)) + 1
    rows = "".join(f"{edge + 1},{times[edge]}\n" for edge in edges.tolist())
    return f"edge,time\n{rows}".encode(), times


def replace(path: Path, content: bytes) -> None:
    (draft := path.with_suffix(".new")).write_bytes(content)
    draft.replace(path)


def until_changed(client: Client, query: dict[str, Any], content: bytes) -> float:
    """From replacing the live file to the first answer that differs."""
    before, began = client.costs(query)[1], time.perf_counter()
    replace(LIVE, content)
    while client.costs(query)[1] == before:
        time.sleep(0.01)
    return time.perf_counter() - began


def squares(seed: int) -> Iterator[dict[str, Any]]:
    for lat, lon in np.random.default_rng(seed).choice(new_york.coordinates(), 1000):
        north, east = 0.009, 0.009 / np.cos(np.radians(lat))
        lats, lons = (
            [lat - north] * 2 + [lat + north] * 2,
            [lon - east, *[lon + east] * 2, lon - east],
        )
        yield {"restrictions": {"avoid_areas": [{"lats": lats, "lons": lons}]}}


def peers_customization() -> float:
    tails, heads, times = (values.tolist() for values in new_york.arcs())
    order = routingkit_cch.compute_order_inertial(
        NODES, tails, heads, *new_york.coordinates().T.tolist()
    )
    skeleton = routingkit_cch.CCH(order, tails, heads, False)
    return timed(lambda: routingkit_cch.CCHMetric(skeleton, times), 9)[0]


def own_wishes(client: Client, targets: Targets, one: float) -> None:
    def measure(
        work: str, queries: list[dict[str, Any]], must: float, aim: float, plain: str
    ) -> None:
        seconds, answers = client.time(queries)
        _, wanted = client.time(query | {"solver": plain} for query in queries[:3])
        for ours, theirs in zip(answers, wanted, strict=False):
            require((ours.lower_bound, ours.table) == (theirs.lower_bound, theirs.table), work)
        targets.time(work, seconds, one, "Dijkstra", must, aim)

    def round_areas(kind: str, requests: list[dict[str, Any]], seed: int) -> list[dict[str, Any]]:
        return [{kind: one} | area for one, area in zip(requests, squares(seed), strict=False)]

    stops = {"stops": [{"category": f"g1000-{i + 1}"} for i in range(5)]}
    tables = [listed(random_nodes(100, i), random_nodes(100, 99 + i)) for i in range(40)]
    client.time(round_areas("matrix", tables[:10], 0))  # the first makes the skeleton
    measure(
        "`route` round a new area",
        round_areas("route", random_ends(300), 1),
        0.03,
        0.01,
        "dijkstra",
    )
    errands = round_areas("errands", [ends | stops for ends in random_ends(200)], 2)
    measure("`errands`, 5 stops of 1,000, round one", errands, 0.5, 0.15, "corridor")
    measure(
        "`matrix`, 100 x 100, round one", round_areas("matrix", tables, 3), 0.5, 0.15, "dijkstra"
    )
    factors = np.random.default_rng(1).uniform(1, 4, (200, 2))
    for labels in (("toll", "unpaved"), ("motorway", "unpaved")):
        routes = [
            {"route": ends, "preferences": dict(zip(labels, drawn, strict=True))}
            for ends, drawn in zip(random_ends(200), factors, strict=True)
        ]
        work = f"`route` with new preferences on {' and '.join(labels)}"
        measure(work, routes, 0.15, 0.05, "dijkstra")


def run() -> list[str]:
    targets, graph, one = Targets(), located(), new_york.one_dijkstra()
    ran = subprocess.check_output([sys.executable, "-c", _CUSTOMIZE, graph.path])
    dissecting, ours = map(float, ran.split())
    targets.time("a full customization", ours, peers_customization(), "routingkit-cch", 1, 0.5)

    starts, ends = random_nodes(20_000, 1), random_nodes(20_000, 2)
    files = [traffic(seed) for seed in range(8)]
    replace(LIVE, files[0][0])
    with serving(graph, "--live", LIVE) as client:
        probe = {"pairs": listed(starts[:5], ends[:5])}
        update = statistics.median(until_changed(client, probe, text) for text, _ in files[1:])
        targets.time(
            "from a new live file to the first changed answer", update, one, "Dijkstra", 15, 5
        )
        theirs, _ = new_york.routing_kit().time(starts, ends)
        ours, costs = client.costs({"pairs": listed(starts, ends)}, 5)
        targets.time(
            "`pairs` under live costs, each", ours / len(starts), theirs, "ch-router", 1, 0.4
        )
    tails, heads, _ = new_york.arcs()
    order = np.argsort(files[-1][1])
    first = order[np.unique((tails.astype(np.int64) * NODES + heads)[order], return_index=True)[1]]
    plain = scipy.sparse.csr_array(
        (files[-1][1][first].astype(float), (tails[first], heads[first]))
    )
    wanted = [
        dijkstra(plain, indices=a - 1)[b - 1] for a, b in zip(starts[:20], ends, strict=False)
    ]
    require(costs[:20] == wanted, "pairs under live costs")

    with serving(graph) as client:
        own_wishes(client, targets, new_york.one_dijkstra())
    return [
        str(targets),
        f"Dissecting the graph, once for each process, takes {duration(dissecting)}.",
    ]
