"""Byway's HTTP API beside `osrm-routed`, on Porto (© OpenStreetMap contributors), by one client
over one connection; the times end when the reply is read. Steps are counted on Heidelberg, on the
random trips for which both take the same route, and without OSRM's roundabout exits.

The real traces are those of Kubička, Cela, Moulin, Mounier and Niculescu (CC BY-SA 4.0). An error
is the length added and left out, over the true length, the two end edges aside. A drive on Porto is
a random route, with a fix every 60 m and 10 m of noise; Byway matches those over gRPC, and OSRM's
time is for no geometry.
"""

import functools
import itertools
import statistics
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import portos
from byway.importers.network import metres_between, to_points
from byway.plugin import Graph
from byway.v1.answer_pb2 import Answer, Route
from byway_common.geometry import positions
from figures import Figures
from harness import SCRATCH, build, data, in_turn, require, serving, timed
from osrm_api import Api, both

_METRES_IN_A_DEGREE = 111_195

Pair = tuple[int, int]


def error_of(truth: Sequence[Pair], answer: Answer, length: Callable[[list[Pair]], float]) -> float:
    found = {pair for route in answer.routes for pair in itertools.pairwise(route.nodes)}
    wrong = (found ^ {*truth}) - {truth[0], truth[-1]}
    return length([*wrong]) / length([*truth]) if wrong else 0


def length_of(points: NDArray[Any], pairs: Any) -> float:
    return float(metres_between(*points[np.array(pairs).T]).sum())


def add_errors(figures: Figures, work: str, errors: list[float], noun: str) -> None:
    median, mean = f"median {statistics.median(errors):.2%}", 100 * statistics.fmean(errors)
    figures.add(f"{work}, mean error in %", median, f"{len(errors)} {noun}", mean)


def real_trace(path: Path, intervals: Sequence[int]) -> list[float]:
    """Its error with a fix every so many seconds."""
    nodes, arcs, track, route = (
        np.loadtxt(str(path).replace(".track.", f".{part}."))
        for part in ("nodes", "arcs", "track", "route")
    )
    points, arcs = to_points(nodes[:, 1], nodes[:, 0]), arcs.astype(int)
    edges, places = SCRATCH / "trace-edges.csv", SCRATCH / "trace-nodes.csv"
    rows = np.column_stack([arcs, metres_between(*points[arcs.T])])
    np.savetxt(edges, rows, "%d,%d,%.2f", header="source,target,length_m", comments="")
    rows = np.column_stack([range(len(nodes)), nodes])
    np.savetxt(places, rows, "%d,%.7f,%.7f", header="id,lon,lat", comments="")
    graph = build(f"trace-{path.name[:8]}", edges, "--nodes", places, "--cost=length_m")
    queries = []
    for seconds in intervals:
        lons, lats, times = np.vstack([track[:-1:seconds], track[-1:]]).T.tolist()
        queries.append({"match": {"points": {"lats": lats, "lons": lons}, "times_seconds": times}})
    with serving(graph) as client:
        answers = [client.time([query])[1][0] for query in queries]
    truth = [*map(tuple, arcs[route.astype(int)].tolist())]
    return [error_of(truth, answer, functools.partial(length_of, points)) for answer in answers]


def real_traces(figures: Figures) -> None:
    errors = [real_trace(path, (1, 30)) for path in sorted(data("traces").glob("*.track.gz"))]
    dense, sparse = np.transpose(errors).tolist()
    add_errors(figures, "real traces, a fix every 1 s", dense, "traces")
    add_errors(figures, "real traces, a fix every 30 s", sparse, "traces")


def driven(route: Route, chance: np.random.Generator) -> Any:
    """The fixes of a drive along it."""
    line = positions(route)
    points = to_points(*line.T)
    along = np.append(0, np.cumsum(metres_between(points[:-1], points[1:])))
    at = np.append(np.arange(0, along[-1], 60), along[-1])
    noise = chance.normal(0, 10 / _METRES_IN_A_DEGREE, (len(at), 2))
    noise[:, 1] /= np.cos(np.radians(line[0, 0]))
    return (np.column_stack([np.interp(at, along, axis) for axis in line.T]) + noise).tolist()


def drives(figures: Figures, osrm: Api, trips: Any) -> None:
    graph, chance = portos.built(data(portos.PORTO)), np.random.default_rng(1)
    with serving(graph) as client:
        _, answers = client.time({"route": portos.trip(*ends)} for ends in trips)
        routes = [r for answer in answers for r in answer.routes if r.totals["distance"] > 1000]
        traces = [driven(route, chance) for route in routes]
        ours, answers = client.time(({"match": {"points": portos.listed(t)}} for t in traces), 3)
    options = "overview=false&skip_waypoints=true&radiuses="
    theirs, _ = timed(
        lambda: [osrm.text("match", t, options + ";".join(["10"] * len(t))) for t in traces]
    )
    figures.time("matching a drive", ours, theirs / len(traces), "OSRM")
    opened = Graph(graph.path)

    def length(pairs: list[Pair]) -> float:
        assert opened.arrays.points is not None
        return length_of(opened.arrays.points, np.searchsorted(opened.node_ids, pairs))

    errors = [
        error_of([*itertools.pairwise(route.nodes)], answer, length)
        for route, answer in zip(routes, answers, strict=True)
    ]
    add_errors(figures, "drives on Porto", errors, "drives")


def count_steps(route: Any) -> int:
    return sum(not s["maneuver"]["type"].startswith("exit ro") for s in route["legs"][0]["steps"])


def steps(figures: Figures) -> None:
    source = data("osm/heidelberg.osm.pbf")
    trips, counts = np.random.default_rng(1).choice(portos.street_points(source), (1000, 2)), []
    with both(source) as apis:
        for trip in trips:
            a, b = (api.ask("route", trip, "steps=true").get("routes", [None])[0] for api in apis)
            if a and b and abs(a["distance"] - b["distance"]) < 0.003 * b["distance"]:
                counts.append([count_steps(a), count_steps(b)])
    ours, theirs = np.sum(counts, axis=0).tolist()
    work = f"steps on {len(counts)} routes, the difference in %"
    figures.add(work, f"{ours:,}", f"OSRM's {theirs:,}", 100 * abs(ours / theirs - 1))


def time_table(api: Api, points: Any) -> float:
    seconds, reply = timed(lambda: api.text("table", points), 7)
    require(reply.count(b"],[") == len(points) - 1, "the table")
    return seconds


def time_route(api: Api, chance: np.random.Generator) -> float:
    trips = portos.random_points(1, chance, 600).reshape(-1, 2, 2)
    seconds, _ = timed(lambda: [api.text("route", trip, "steps=true") for trip in trips])
    return seconds / len(trips)


def run() -> list[str]:
    figures, source = Figures(), data(portos.PORTO)
    trips = np.random.default_rng(1).choice(portos.street_points(source), (500, 2))
    with both(source) as (byway, osrm):
        ours, theirs = time_table(byway, trips[:, 0]), time_table(osrm, trips[:, 0])
        figures.time("`table`, 500 x 500", ours, theirs, "OSRM")
        chance = np.random.default_rng(2)
        ours, theirs = in_turn(
            7, lambda: time_route(byway, chance), lambda: time_route(osrm, chance)
        )
        figures.time("`route` with steps", ours, theirs, "OSRM")
        drives(figures, osrm, trips[:100].tolist())
    steps(figures)
    real_traces(figures)
    return [str(figures)]
