"""New York with labels, coordinates and places: live files give a random tenth of the edges from
half to four times their time. A customization is timed alone, in process, for both. An update runs
from replacing the file to the first changed answer of a running server.

Eight Portos get new speeds for a random tenth of their street segments, from one file in OSRM's
form. OSRM's time is `osrm-customize` alone, without loading the result. Both use all cores there.
"""

import itertools
import statistics
import subprocess
import sys

import numpy as np
import osmium
import routingkit_cch
from scipy.sparse.csgraph import dijkstra

import live
import new_york
import osrm_maps
import portos
from figures import Figures, duration
from harness import measured, on_one_core, require, serving, timed
from new_york import listed, one_dijkstra, random_nodes

# In a process of its own, which has not yet dissected the graph, and sees one core from its start.
_CUSTOMIZE = """
import statistics, sys, time
from byway._native import time_customization
from byway.plugin import Graph
view, began = Graph(sys.argv[1]).view(), time.perf_counter()
time_customization(view)
print(time.perf_counter() - began, statistics.median(time_customization(view) for _ in range(9)))
"""


def customization(figures: Figures) -> str:
    graph, topology = new_york.located(), new_york.peers_topology()
    times = new_york.arcs()[2].tolist()
    with on_one_core():
        output = subprocess.check_output([sys.executable, "-c", _CUSTOMIZE, graph.path])
    theirs, _ = timed(lambda: routingkit_cch.CCHMetric(topology, times), 9)
    dissecting, ours = map(float, output.split())
    figures.time("a full customization", ours, theirs, "routingkit-cch")
    return f"Dissecting New York, once for each process, takes {duration(dissecting)}."


def in_new_york(figures: Figures) -> None:
    starts, ends = random_nodes(20_000, 1), random_nodes(20_000, 2)
    files, times = zip(*map(live.traffic, range(8)), strict=True)
    live.replace(files[0])
    with serving(new_york.located(), "--live", live.LIVE) as client:
        probe = {"pairs": listed(starts[:5], ends[:5])}
        update = statistics.median(live.until_changed(client, probe, text) for text in files[1:])
        figures.time("an update on New York", update, one_dijkstra(), "Dijkstra")
        theirs, _ = new_york.routing_kit().time(starts, ends)
        ours, costs = client.costs({"pairs": listed(starts, ends)}, 5)
    work = "`pairs` under live costs, each"
    figures.time(work, ours / len(starts), theirs, "ch-router")
    tails, heads, _ = new_york.arcs()
    network = new_york.least_arcs(tails + 1, heads + 1, times[-1])
    wanted = dijkstra(network, indices=starts[:20])[range(20), ends[:20]]
    require(costs[:20] == wanted.tolist(), work)


def speed_files(count: int) -> list[bytes]:
    ways = osmium.FileProcessor(str(portos.tiled(8)), osmium.osm.WAY).with_filter(portos.streets())
    pairs = np.array([p for way in ways for p in itertools.pairwise(n.ref for n in way.nodes)])
    chance = np.random.default_rng(1)
    chosen = (chance.choice(pairs, len(pairs) // 10, replace=False) for _ in range(count))
    return [
        "".join(f"{a},{b},{chance.integers(5, 60)}\n" for a, b in rows.tolist()).encode()
        for rows in chosen
    ]


def in_eight_portos(figures: Figures) -> str:
    source, (first, *others) = portos.tiled(8), speed_files(6)
    starts, ends = portos.random_points(8, np.random.default_rng(1), 10).reshape(2, 5, 2).tolist()
    probe = {"pairs": {"starts": portos.listed(starts), "ends": portos.listed(ends)}}
    customize = osrm_maps.tool("customize"), osrm_maps.prepared(source, "partition")
    live.replace(first)
    with serving(portos.built(source), "--live", live.LIVE, one_core=False) as client:
        runs = [measured(*customize, "--segment-speed-file", live.LIVE) for _ in range(3)]
        ours = statistics.median(live.until_changed(client, probe, text) for text in others)
    theirs = statistics.median(run.seconds for run in runs)
    figures.time("an update on eight Portos", ours, theirs, "OSRM")
    return f"A file for eight Portos has {len(first.splitlines()):,} rows."


def run() -> list[str]:
    figures = Figures()
    dissecting = customization(figures)
    in_new_york(figures)
    rows = in_eight_portos(figures)
    return [str(figures), f"{dissecting} {rows}"]
