"""Porto (© OpenStreetMap contributors), by car, beside OSRM (`osrm-bindings`, contraction
hierarchies). Byway builds both costs with restrictions; OSRM builds one without. Both have turn
costs. Points are random street nodes, moved by up to 10 m. Both routes come with their whole
geometry, and Byway's with its nodes and edges too. A build's memory is that of all its processes.
OSRM needs Python 3.12: set `PEER_PYTHON` if `python3.12` is not it.
"""

import os
import statistics

import numpy as np

import portos
from byway.plugin import Graph
from harness import SCRATCH, Targets, build, data, require, run_peer, serving

TITLE = "OpenStreetMap"


def run() -> list[str]:
    targets, source = Targets(), data(portos.PORTO)
    graph, eight = build("porto", source), build("porto-8", portos.tiled(8))
    nodes = Graph(graph.path).describe().node_count
    chance = np.random.default_rng(1)
    points = chance.choice(portos.street_points(source), 2000)
    points = (points + chance.uniform(-6e-5, 6e-5, points.shape)).tolist()
    request = {"map": str(source), "folder": str(SCRATCH / "osrm"), "points": points}
    osrm = run_peer(
        "osrm_peer.py", "osrm-bindings", request, os.environ.get("PEER_PYTHON", "python3.12")
    )
    targets.time("build, CPU time", graph.cpu_seconds, osrm["build_cpu_seconds"], "OSRM", 0.25, 0.1)
    for work, size, count, must, aim in (
        ("file, bytes a road node", graph.size, nodes, 210, 130),
        ("building eight Portos, peak bytes a road node", eight.peak_bytes, 8 * nodes, 400, 250),
    ):
        targets.add(work, f"{size / 1e6:.0f} MB", f"{count:,} nodes", size / count, must, aim)

    starts, ends = (portos.listed(half) for half in (points[:1000], points[1000:]))
    places = [{"point": {"lat": lat, "lon": lon}} for lat, lon in points]
    trips = [{"route": {"start": places[i], "end": places[1000 + i]}} for i in range(1000)]
    with serving(graph) as client:
        matrix, _ = client.costs({"matrix": {"starts": starts, "ends": ends}}, 9)
        route, answers = client.time(trips, 5)
    targets.time("`matrix`, 1000 x 1000 points", matrix, osrm["matrix_seconds"], "OSRM", 0.1, 0.04)
    targets.time("`route` with geometry", route, osrm["route_seconds"], "OSRM", 0.5, 0.25)

    differences = sorted(
        abs(answer.routes[0].totals["distance"] / theirs[0] - 1)
        for answer, theirs in zip(answers, osrm["routes"], strict=True)
        if answer.routes and theirs
    )
    require(len(differences) > 960 and statistics.median(differences) < 0.05, "distances")
    return [str(targets)]
