"""Porto and Malta (© OpenStreetMap contributors), by car, beside OSRM (`osrm-bindings`, contraction
hierarchies) and Valhalla (`pyvalhalla`), each with its defaults and turn costs. Byway indexes time
with restrictions, and OSRM without; a size is that of the files that a server reads.

Points are random street nodes of Porto, moved by up to 10 m. Routes have their whole geometry and
no steps; Byway's have their nodes and edges too. Valhalla gets only the smaller matrix, by the
quicker of its two algorithms. The polygons are for ten minutes, and for one and two thirds of that.
"""

import statistics
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

import osrm_maps
import portos
from byway.plugin import Graph
from figures import Figures, megabytes
from harness import Build, build, data, require, run_peer, serving
from valhalla_maps import Valhalla

LARGE, SMALL = 1000, 100

Points = list[list[float]]


def located(points: Points) -> list[dict[str, float]]:
    return [{"lat": lat, "lon": lon} for lat, lon in points]


def agree(ours: Iterable[float], theirs: Iterable[float | None], most: float, what: str) -> None:
    """Profiles differ, so it is enough that most answers exist and that the usual one is near."""
    pairs = [*zip(ours, theirs, strict=True)]
    differences = [abs(a / b - 1) for a, b in pairs if b and 0 < a < np.inf]
    share, median = len(differences) / len(pairs), statistics.median(differences)
    print(f"{what}: {share:.1%} compared, median difference {median:.1%}", file=sys.stderr)
    require(share > 0.96 and median < most, what)


def valhallas_routes(peer: Valhalla, starts: Points, ends: Points) -> tuple[float, list[float]]:
    """The seconds for each, and their metres."""
    trips = zip(located(starts), located(ends), strict=True)
    queries = [{"locations": trip, "directions_type": "none"} for trip in trips]
    seconds, answers = peer.time("route", queries[:50], queries)
    return seconds, [a and 1000 * a["trip"]["summary"]["length"] for a in answers]


def valhallas_matrix(peer: Valhalla, starts: Points, ends: Points) -> tuple[float, list[float]]:
    """Its seconds, and its metres."""

    def first(count: int) -> list[dict[str, Any]]:
        sides = {"sources": located(starts[:count]), "targets": located(ends[:count])}
        return [sides | {"verbose": False}]

    seconds, (answer,) = min(
        peer.time("matrix", first(10), first(SMALL), source_to_target_algorithm=algorithm)
        for algorithm in ("costmatrix", "timedistancematrix")
    )
    return seconds, [
        km and 1000 * km for row in answer["sources_to_targets"]["distances"] for km in row
    ]


def queries(figures: Figures, source: Path, graph: Build, valhalla: Valhalla) -> None:
    chance = np.random.default_rng(1)
    points = chance.choice(portos.street_points(source), 2 * LARGE)
    points += chance.uniform(-6e-5, 6e-5, points.shape)
    starts, ends = points[:LARGE].tolist(), points[LARGE:].tolist()

    def matrix(size: int, **fields: object) -> dict[str, Any]:
        sides = {"starts": portos.listed(starts[:size]), "ends": portos.listed(ends[:size])}
        return {"matrix": sides | fields}

    # Byway's turn comes between those of the peers.
    request = {"map": str(osrm_maps.prepared(source)), "starts": starts, "ends": ends}
    with serving(graph) as client:
        osrm = run_peer("osrm_peer.py", "osrm-bindings", request | {"sizes": [LARGE, SMALL]})
        large, small = (client.time([matrix(size)], 9)[0] for size in (LARGE, SMALL))
        route, answers = client.time(({"route": t} for t in map(portos.trip, starts, ends)), 5)
        _, (table,) = client.time([matrix(SMALL, totals=["distance"])])
    their_route, their_lengths = valhallas_routes(valhalla, starts, ends)
    their_small, their_cells = valhallas_matrix(valhalla, starts, ends)

    lengths = [a.routes[0].totals["distance"] if a.routes else np.inf for a in answers]
    agree(lengths, osrm["lengths"], 0.05, "OSRM's routes")
    agree(lengths, their_lengths, 0.1, "Valhalla's routes")
    agree(table.table.totals["distance"].costs, their_cells, 0.1, "Valhalla's matrix")

    osrm_large, osrm_small = osrm["matrix_seconds"]
    figures.time("`route` with geometry", route, osrm["route_seconds"], "OSRM")
    figures.time("`route` with geometry", route, their_route, "Valhalla")
    figures.time(f"`matrix`, {LARGE} x {LARGE} points", large, osrm_large, "OSRM")
    figures.time(f"`matrix`, {SMALL} x {SMALL} points", small, osrm_small, "OSRM")
    figures.time(f"`matrix`, {SMALL} x {SMALL} points", small, their_small, "Valhalla")


def isochrones(figures: Figures) -> None:
    source, budgets = data("osm/malta.osm.pbf"), [200, 400, 600]
    points = np.random.default_rng(1).choice(portos.street_points(source), 40).tolist()
    contours = {"contours": [{"time": budget / 60} for budget in budgets], "polygons": True}
    asked = [contours | {"locations": [location]} for location in located(points)]
    with serving(portos.built(source)) as client:
        theirs, answers = Valhalla(source).time("isochrone", asked[:1], asked[1:])
        require(all(answers), "Valhalla's isochrones")
        requests = [{"places": portos.listed([point]), "budgets": budgets} for point in points[1:]]
        ours, _ = client.time(({"isochrone": r, "omit_paths": True} for r in requests), 3)
    figures.time("three polygons on Malta", ours, theirs, "Valhalla")


def run() -> list[str]:
    figures, source = Figures(), data(portos.PORTO)
    osrm_seconds, graph, valhalla = (
        osrm_maps.prepare(source),
        portos.built(source),
        Valhalla(source),
    )
    queries(figures, source, graph, valhalla)
    isochrones(figures)
    figures.time("build, CPU time", graph.cpu_seconds, osrm_seconds, "OSRM")
    figures.time("build, CPU time", graph.cpu_seconds, valhalla.cpu_seconds, "Valhalla")
    figures.size("size on disk", graph.size, osrm_maps.size(osrm_maps.prepared(source)), "OSRM")
    figures.size("size on disk", graph.size, valhalla.size, "Valhalla")
    nodes = Graph(graph.path).describe().node_count
    figures.add("file, bytes a road node", "", f"{nodes:,} nodes", graph.size / nodes)
    compact = build("porto-compact", source, "--compact").size
    figures.add("the same with `--compact`", megabytes(compact), "", compact / nodes)
    peak = portos.built(portos.tiled(8)).peak_bytes
    work = "building eight Portos, peak bytes a road node, all processes"
    figures.add(work, megabytes(peak), f"{8 * nodes:,} nodes", peak / 8 / nodes)
    return [str(figures)]
