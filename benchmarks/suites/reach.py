"""An isochrone has three budgets, at a third, two thirds and all of the last. On New York the last
reaches an eighth of the nodes, which come with the polygons. On Malta (© OpenStreetMap
contributors) it is ten minutes by car, and both routers give polygons only; Valhalla is
`pyvalhalla`, with its defaults. The second total of the matrix is its distance.
"""

import os

import numpy as np
import osmium

import larger
import new_york
import portos
from harness import SCRATCH, Build, Targets, build, data, require, run_peer, serving
from new_york import NODES, listed, random_nodes
from suites.traffic import located

TITLE = "Isochrones, nearest places and totals"


def isochrone(places: dict[str, object], most: float) -> dict[str, object]:
    return {"isochrone": {"places": places, "budgets": [most / 3, 2 * most / 3, most]}}


def plain_tiles(count: int) -> Build:
    return build(f"plain-{count}", larger.tiled(count)[0], "--cost=time")


def malta(targets: Targets) -> None:
    source, folder = data("osm/malta.osm.pbf"), SCRATCH / "valhalla"
    folder.mkdir(exist_ok=True)
    reader = osmium.MergeInputReader()  # Valhalla needs a sorted file
    reader.add_file(str(source))
    with osmium.SimpleWriter(str(folder / "map.osm.pbf"), overwrite=True) as writer:
        reader.apply(writer)
    points = np.random.default_rng(1).choice(portos.street_points(source), 40).tolist()
    request = {
        "map": str(folder / "map.osm.pbf"),
        "folder": str(folder),
        "points": points,
        "budgets": [200, 400, 600],
    }
    theirs = run_peer(
        "valhalla_peer.py", "pyvalhalla", request, os.environ.get("PEER_PYTHON", "python3.12")
    )
    with serving(build("malta", source)) as client:
        ours, _ = client.time(
            [isochrone(portos.listed([p]), 600) | {"omit_paths": True} for p in points[1:]], 3
        )
    targets.time("three polygons on Malta", ours, theirs, "Valhalla", 0.5, 0.1)


def run() -> list[str]:
    targets, one = Targets(), new_york.one_dijkstra()
    with serving(located()) as client:
        queries = []
        for node in random_nodes(20, 1):
            costs = client.costs({"matrix": listed([node], [*range(1, NODES + 1)])})[1]
            queries.append(isochrone({"nodes": [node]}, float(np.quantile(costs, 1 / 8))))
        seconds, parts = client.time(queries, 7)
        require(
            abs(sum(len(p.isochrone.nodes) for p in parts) / 20 / NODES - 1 / 8) < 1e-3, "nodes"
        )
        targets.time("three polygons on New York", seconds, one, "Dijkstra", 0.5, 0.15)
        stop = {"category": "g1000-1"}
        queries = [
            {"nearest": {"place": {"node": node}, "stop": stop, "k": 5}}
            for node in random_nodes(1000, 2)
        ]
        targets.time(
            "the nearest 5 of 1,000, with routes",
            client.time(queries, 3)[0],
            one,
            "Dijkstra",
            0.01,
            0.004,
        )
    with serving(new_york.two_costs()) as client:
        table = listed(random_nodes(1000, 3), random_nodes(1000, 4))
        plain, both = (
            client.time([{"matrix": table | {"totals": totals}}], 15)[0]
            for totals in ([], ["distance"])
        )
        targets.time("a 1000 x 1000 matrix with a second total", both, plain, "without", 2.5, 1.6)
    small = [isochrone({"nodes": [node]}, 20_000) for node in random_nodes(500, 5)]
    with serving(plain_tiles(1)) as on_one, serving(plain_tiles(10)) as on_ten:
        rounds = [[client.time(small)[0] for client in (on_ten, on_one)] for _ in range(25)]
    ten, single = np.median(rounds, axis=0).tolist()
    targets.time("a small isochrone on ten New Yorks", ten, single, "on one", 1.2)
    malta(targets)
    return [str(targets)]
