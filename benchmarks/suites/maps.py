"""Malta (© OpenStreetMap contributors), by car, beside OSRM (`osrm-bindings`, contraction
hierarchies). Byway builds both costs with restrictions; OSRM builds one without. Points are random
street nodes, moved by up to 10 m. The importer's memory is its peak beyond that for a tiny map.
OSRM needs Python 3.12: set `PEER_PYTHON` if `python3.12` is not it.
"""

import os
import statistics
import sys

import numpy as np
import osmium

from harness import SCRATCH, Targets, build, data, peak_memory, require, run_peer, serving

TITLE = "OpenStreetMap"

STREETS = ("primary", "secondary", "tertiary", "unclassified", "residential")
IMPORT_ONLY = """
import sys, pathlib
from byway.building.sections import to_sections
from byway.importers.formats import read_network
from byway.importers.options import ImportOptions
to_sections(read_network([pathlib.Path(sys.argv[1])], None, (), ImportOptions()))
"""


def run() -> list[str]:
    targets, source = Targets(), data("osm/malta.osm.pbf")
    graph = build("malta", source)
    chance = np.random.default_rng(1)
    ways = (
        osmium.FileProcessor(str(source))
        .with_locations()
        .with_filter(osmium.filter.KeyFilter("highway"))
    )
    nodes = [
        (n.lat, n.lon)
        for way in ways
        if way.is_way() and way.tags["highway"] in STREETS
        for n in way.nodes
    ]
    points = (chance.choice(nodes, 2000) + chance.uniform(-6e-5, 6e-5, (2000, 2))).tolist()
    request = {"map": str(source), "folder": str(SCRATCH / "osrm"), "points": points, "trips": 500}
    osrm = run_peer(
        "osrm_peer.py", "osrm-bindings", request, os.environ.get("PEER_PYTHON", "python3.12")
    )
    targets.time("build", graph.seconds, osrm["build_seconds"], "OSRM", 0.5)

    starts, ends = (
        dict(zip(("lats", "lons"), zip(*half, strict=True), strict=True))
        for half in (points[:1000], points[1000:])
    )
    places = [{"point": {"lat": lat, "lon": lon}} for lat, lon in points]
    with serving(graph) as client:
        ours, _ = client.costs({"matrix": {"starts": starts, "ends": ends}}, 9)
        _, answers = client.time(
            {"route": {"start": places[i], "end": places[1000 + i]}} for i in range(500)
        )
    targets.time("`matrix`, 1000 x 1000 points", ours, osrm["matrix_seconds"], "OSRM", 1 / 3)

    map_nodes = sum(1 for _ in osmium.FileProcessor(str(source), osmium.osm.NODE))
    tiny, whole = (
        peak_memory(sys.executable, "-c", IMPORT_ONLY, path)
        for path in (data("osm/west-oakland.osm.bz2"), source)
    )
    extra = whole - tiny
    targets.add(
        "the importer's memory, bytes a map node",
        f"{extra / 1e6:.0f} MB",
        f"{map_nodes:,} nodes",
        extra / map_nodes,
        300,
    )

    both = [
        (a.routes[0].totals["distance"], m)
        for a, m in zip(answers, osrm["metres"], strict=True)
        if a.routes and m
    ]
    differences = sorted(abs(ours / theirs - 1) for ours, theirs in both)
    require(len(both) > 480 and statistics.median(differences) < 0.05, "distances")
    return [
        str(targets),
        f"Of 500 random trips, both route {len(both)}. The lengths of their quickest routes "
        "differ by "
        f"{statistics.median(differences):.1%} at the median and "
        f"{differences[len(both) * 9 // 10]:.1%} "
        "at the 90th percentile; [Data](data.md#where-routes-differ-from-osrms) says why.",
    ]
