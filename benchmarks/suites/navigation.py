"""Byway's HTTP API beside `osrm-routed`, on Porto (© OpenStreetMap contributors), by one client
over one connection; the times end when the reply is read. Steps are counted on Heidelberg, on the
random trips for which both take the same route, and without OSRM's roundabout exits.

The real traces are those of Kubička, Cela, Moulin, Mounier and Niculescu (CC BY-SA 4.0). An error
is the length added and missed, over the true length, the two end edges aside. A drive on Porto is
a random route, with a fix every 60 m and 10 m of noise; Byway matches those over gRPC, and OSRM's
time is for no geometry.
"""

import itertools
import statistics
import sys
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

import portos
from byway.importers.network import metres_between, to_points
from byway.plugin import Graph
from byway.v1.answer_pb2 import Answer
from byway_client.geometry import positions
from harness import SCRATCH, Targets, build, data, require, serving, timed
from osrm_api import Api, both

TITLE = "Steps, traces and HTTP"

Pair = tuple[int, int]


def error_of(truth: Sequence[Pair], answer: Answer, length: Callable[[list[Pair]], float]) -> float:
    found = {pair for route in answer.routes for pair in itertools.pairwise(route.nodes)}
    wrong = (found ^ {*truth}) - {truth[0], truth[-1]}
    return length([*wrong]) / length([*truth]) if wrong else 0


def real_traces(targets: Targets) -> None:
    errors: dict[int, list[float]] = {1: [], 30: []}
    for path in sorted(data("traces").glob("*.track.gz")):
        nodes, arcs, track, route = (
            np.loadtxt(str(path).replace(".track.", f".{part}."))
            for part in ("nodes", "arcs", "track", "route")
        )
        points, arcs = to_points(nodes[:, 1], nodes[:, 0]), arcs.astype(int)

        def length(pairs: list[Pair], points: Any = points) -> float:
            return float(metres_between(*points[np.array(pairs).T]).sum())

        edges, places = SCRATCH / "trace-edges.csv", SCRATCH / "trace-nodes.csv"
        rows = np.column_stack([arcs, metres_between(*points[arcs.T])])
        np.savetxt(edges, rows, "%d,%d,%.2f", header="source,target,length_m", comments="")
        np.savetxt(
            places,
            np.column_stack([range(len(nodes)), nodes]),
            "%d,%.7f,%.7f",
            header="id,lon,lat",
            comments="",
        )
        truth = [*map(tuple, arcs[route.astype(int)].tolist())]
        with serving(
            build(f"trace-{path.name[:8]}", edges, "--nodes", places, "--cost=length_m")
        ) as client:
            for seconds, found in errors.items():
                lons, lats, times = np.vstack([track[:-1:seconds], track[-1:]]).T.tolist()
                query = {"match": {"points": {"lats": lats, "lons": lons}, "times_seconds": times}}
                found.append(100 * error_of(truth, client.time([query])[1][0], length))
    for (seconds, found), (must, aim) in zip(errors.items(), [(3, 1.3), (8, 3)], strict=True):
        work, median = (
            f"real traces, a fix every {seconds} s, mean error in %",
            statistics.median(found),
        )
        targets.add(
            work,
            f"median {median:.2f}%",
            f"{len(found)} traces",
            statistics.fmean(found),
            must,
            aim,
        )


def drives(targets: Targets, osrm: Api, trips: Any) -> None:
    graph, chance = build("porto", data(portos.PORTO)), np.random.default_rng(1)
    opened = Graph(graph.path)

    def length(pairs: list[Pair]) -> float:
        return float(
            metres_between(*opened.arrays.points[np.searchsorted(opened.node_ids, pairs).T]).sum()
        )

    with serving(graph) as client:
        ends = (
            {
                side: {"point": {"lat": a, "lon": b}}
                for side, (a, b) in zip(("start", "end"), trip, strict=True)
            }
            for trip in trips
        )
        routes = [
            r
            for a in client.time({"route": one} for one in ends)[1]
            for r in a.routes
            if r.totals["distance"] > 1000
        ]
        traces = []
        for route in routes:
            points = to_points(*(line := positions(route)).T)
            along = np.append(0, np.cumsum(metres_between(points[:-1], points[1:])))
            at = np.append(np.arange(0, along[-1], 60), along[-1])
            noise = chance.normal(0, 10 / 111_195, (len(at), 2)) / [
                1,
                np.cos(np.radians(line[0, 0])),
            ]
            traces.append(np.column_stack([np.interp(at, along, axis) for axis in line.T]) + noise)
        ours, answers = client.time(
            [{"match": {"points": portos.listed(t.tolist())}} for t in traces], 3
        )
    errors = [
        100 * error_of([*itertools.pairwise(r.nodes)], a, length)
        for r, a in zip(routes, answers, strict=True)
    ]
    targets.add(
        "drives on Porto, mean error in %",
        f"median {statistics.median(errors):.2f}%",
        f"{len(errors)} drives",
        statistics.fmean(errors),
        2,
        0.5,
    )
    options = "overview=false&skip_waypoints=true&radiuses="
    theirs, _ = timed(
        lambda: [osrm.text("match", t, options + ";".join(["10"] * len(t))) for t in traces]
    )
    targets.time("matching a drive", ours, theirs / len(traces), "OSRM", 0.3, 0.1)


def steps(targets: Targets) -> None:
    source = data("osm/heidelberg.osm.pbf")
    trips, counts = np.random.default_rng(1).choice(portos.street_points(source), (1000, 2)), []
    with both(source) as apis:
        for trip in trips:
            routes = [api.ask("route", trip, "steps=true").get("routes", [None])[0] for api in apis]
            if (
                all(routes)
                and abs(routes[0]["distance"] - routes[1]["distance"])
                < 0.003 * routes[1]["distance"]
            ):
                listed = [
                    [
                        s
                        for s in r["legs"][0]["steps"]
                        if not s["maneuver"]["type"].startswith("exit ro")
                    ]
                    for r in routes
                ]
                counts.append([*map(len, listed)])
    ours, theirs = np.sum(counts, axis=0).tolist()
    print(f"steps: {ours / theirs:.3g}; must lie from 0.8 to 1.2", file=sys.stderr)
    targets.add(
        f"steps on {len(counts)} routes", f"{ours:,}", f"OSRM's {theirs:,}", ours / theirs, 1.2
    )


def run() -> list[str]:
    targets, source = Targets(), data(portos.PORTO)
    points = np.random.default_rng(1).choice(portos.street_points(source), (500, 2))
    with both(source) as apis:
        (ours, our_table), (theirs, their_table) = (
            timed(lambda api=api: api.text("table", points[:, 0]), 7) for api in apis
        )
        require(our_table.count(b"],[") == their_table.count(b"],[") == 499, "the table")
        targets.time("`table`, 500 x 500", ours, theirs, "OSRM", 0.5)
        ours, theirs = (
            timed(lambda api=api: [api.text("route", trip, "steps=true") for trip in points], 5)[0]
            / len(points)
            for api in apis
        )
        targets.time("`route` with steps", ours, theirs, "OSRM", 1.5)
        drives(targets, apis[1], points[:100].tolist())
    steps(targets)
    real_traces(targets)
    return [str(targets)]
