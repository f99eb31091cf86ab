"""Porto by car, with turn costs, one query at a time. Every trip is between two random street
points, and is new to the server. The *bare* server is grpcio alone, and sends an empty reply; both
may use every core, and have one Python caller. The embedded planner and OSRM's bindings run in the
caller's process, and give the whole geometry.

The other rows are held against one plain 300 x 300 matrix, on one core.
"""

import contextlib
import functools
import statistics
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

import osrm_maps
import portos
from byway.v1.planner_pb2 import SolveRequest
from byway_client import NoRouteError, Planner
from figures import Figures
from harness import PEERS, Build, Client, data, in_turn, run_peer, running, serving, timed

CHANCE = np.random.default_rng(1)
PLAIN = "300 x 300"


def points(count: int) -> list[list[float]]:
    return portos.random_points(1, CHANCE, count).tolist()


def mean_seconds(call: Callable[..., object], *arguments: list[Any]) -> float:
    calls = (functools.partial(call, *each) for each in zip(*arguments, strict=True))
    return statistics.fmean(timed(one)[0] for one in calls)


def unary(figures: Figures, graph: Build) -> None:
    def call(client: Client) -> float:
        trips = map(portos.trip, points(500), points(500))
        return mean_seconds(client.stub.Solve, [SolveRequest(query={"route": t}) for t in trips])

    bare = [sys.executable, PEERS / "empty_server.py"]
    with serving(graph, one_core=False) as ours, running(bare, False) as theirs:
        route, empty = in_turn(9, lambda: call(ours), lambda: call(theirs))
    figures.time("a unary `route` between points", route, empty, "bare")


def embedded(figures: Figures, graph: Build) -> None:
    request = {"map": str(osrm_maps.prepared(data(portos.PORTO))), "sizes": []}

    def theirs() -> float:
        trips = {"starts": points(1000), "ends": points(1000)}
        return run_peer("osrm_peer.py", "osrm-bindings", request | trips)["route_seconds"]

    with Planner.open(graph.path) as planner:

        def route(start: list[float], end: list[float]) -> None:
            with contextlib.suppress(NoRouteError):
                planner.route(tuple(start), tuple(end))

        times = in_turn(3, lambda: mean_seconds(route, points(1000), points(1000)), theirs)
    figures.time("an embedded `planner.route`", *times, "OSRM")


def matrix(size: int, **fields: object) -> dict[str, Any]:
    return {"matrix": {side: portos.listed(points(size)) for side in ("starts", "ends")} | fields}


def errands() -> dict[str, Any]:
    stops = [{"places": portos.listed(points(1000))} for _ in range(5)]
    return {"errands": portos.trip(*points(2)) | {"stops": stops}}


def beside_a_matrix(figures: Figures, graph: Build) -> None:
    with serving(graph) as client:
        plain, second, stops = in_turn(
            15,
            lambda: client.time([matrix(300)])[0],
            lambda: client.time([matrix(300, totals=["time"]) | {"cost": "distance"}])[0],
            lambda: client.time([errands()])[0],
        )
        by_distance = statistics.median(
            client.time([matrix(300) | {"cost": "distance"}])[0] for _ in range(15)
        )
    work = "a 300 x 300 `matrix` by distance, with `time` as its second total"
    figures.time(work, second, by_distance, "without")
    figures.time("`errands` among 5 x 1,000 points", stops, plain, PLAIN)

    def first() -> float:
        with serving(graph) as client:
            return client.time([matrix(50) | {"preferences": {"motorway": 2}}])[0]

    work = "a server's first 50 x 50 `matrix` with preferences"
    figures.time(work, *in_turn(3, first), plain, PLAIN)


def run() -> list[str]:
    figures, graph = Figures(), portos.built(data(portos.PORTO))
    unary(figures, graph)
    embedded(figures, graph)
    beside_a_matrix(figures, graph)
    return [str(figures)]
