"""New York. The server may use every core here. Unary calls come one after another from one Python
caller, which parses each reply; the *bare* server is grpcio alone, and sends an empty one.
A worker's memory for a truck is taken ten seconds after it has answered matrices for it.
"""

import functools
import itertools
import os
import signal
import statistics
import sys
import time
from contextlib import closing
from typing import Any

import grpc

import new_york
from byway.v1.answer_pb2 import STATUS_ERROR
from byway.v1.planner_pb2 import SolveRequest
from byway.v1.query_pb2 import Query
from byway_client.batch import answer_in_order
from byway_client.remote import Remote
from figures import Figures, duration, megabytes
from harness import (
    PEERS,
    SCRATCH,
    Build,
    Client,
    build,
    children,
    in_turn,
    private_memory,
    require,
    running,
    serving,
    timed,
)
from new_york import TRUCK, listed, random_ends, random_nodes

SOAK_QUERIES = 1_000_000
TRUCKS_VIEW = "--view=toll,no_trucks,no_vehicles,height=3.8,weight=12"
ENDLESS = {"solver": "ksp-dml", "alternatives": random_ends(1)[0] | {"k": 5, "theta": 0.1}}


def latencies(client: Client, count: int) -> list[float]:
    requests = [SolveRequest(query={"route": ends}) for ends in random_ends(count)]
    return [timed(functools.partial(client.stub.Solve, request))[0] for request in requests]


def unary(figures: Figures) -> None:
    bare = [sys.executable, PEERS / "empty_server.py"]
    with serving(new_york.plain(), one_core=False) as ours, running(bare, False) as theirs:
        route, empty = in_turn(
            9,
            lambda: statistics.fmean(latencies(ours, 1000)),
            lambda: statistics.fmean(latencies(theirs, 1000)),
        )
        figures.time("unary `route`", route, empty, "bare")

        calm, busy = [], []
        for _ in range(5):
            calm += latencies(ours, 1000)
            endless = ours.stub.Solve.future(SolveRequest(query=ENDLESS))
            busy += latencies(ours, 1000)
            require(endless.cancel(), "the endless query ended")
        slow, usual = (statistics.quantiles(times, n=100)[-1] for times in (busy, calm))
        figures.time("99th percentile, beside an endless query", slow, usual, "without")


def worker_memory(
    graph: Build, queries: list[dict[str, Any]], *flags: str, after_seconds: float = 0
) -> float:
    """The mean of four workers, once each has answered the queries."""
    with serving(graph, "--workers", 4, *flags, one_core=False) as server:
        for _ in range(40):
            own_connection = [("grpc.use_local_subchannel_pool", 1)]
            with grpc.insecure_channel(server.address, own_connection) as channel:
                Client(channel, server.address, server.pid).time(queries)
        time.sleep(after_seconds)
        # The smallest child is multiprocessing's own helper.
        return statistics.fmean(sorted(map(private_memory, children(server.pid)))[-4:])


def workers(figures: Figures) -> None:
    (SCRATCH / "tiny.gr").write_text("p sp 2 2\na 1 2 1\na 2 1 1\n")
    tiny, graph = build("tiny", SCRATCH / "tiny.gr"), new_york.plain()
    idle = worker_memory(tiny, [{"route": {"start": {"node": 1}, "end": {"node": 2}}}] * 500)
    added = worker_memory(graph, [{"route": ends} for ends in random_ends(500)]) - idle
    figures.add(
        "private memory of each of 4 workers",
        f"{added / 1e6:.1f} MB more than the interpreter's {megabytes(idle)}",
        f"file: {megabytes(graph.size)}",
        added / graph.size,
    )
    matrix = {"matrix": listed(random_nodes(300, 1), random_nodes(300, 2)), "restrictions": TRUCK}
    shared, own = (
        worker_memory(new_york.restricted(), [matrix], *flags, after_seconds=10)
        for flags in ([TRUCKS_VIEW], [])
    )
    figures.size("all of a worker's, for a truck that `--view` names", shared, own, "unnamed")


def mixed_queries() -> list[dict[str, Any]]:
    """A thousand, of ten kinds; one in ten has restrictions."""
    stops = new_york.categories(10_000, 3)
    nodes = random_nodes(8, 3)
    others: list[tuple[str, dict[str, Any]]] = [
        ("sequence", {"stops": stops}),
        ("errands", {"stops": stops}),
        ("orienteering", {"stops": stops, "budget": 2e6}),
        ("tour", {"visit": {"nodes": nodes}}),
        ("multi_cost", {"score": "time^2"}),
        ("pareto", {}),
        ("alternatives", {"k": 2}),
    ]
    trips = random_ends(991)
    queries = [{"route": trip} for trip in trips]
    queries += [{kind: trip | more} for (kind, more), trip in zip(others, trips, strict=False)]
    queries += [{kind: listed(nodes, nodes[::-1])} for kind in ("pairs", "matrix")]
    return [q | ({"restrictions": TRUCK} if i % 10 == 2 else {}) for i, q in enumerate(queries)]


def soak(figures: Figures) -> str:
    queries = [Query(**fields) for fields in mixed_queries()]
    memory, reloads, first_round, answered = [], 0, [], 0
    endless = itertools.islice(itertools.cycle(queries), SOAK_QUERIES)
    began = time.perf_counter()
    with (
        serving(new_york.with_places(), one_core=False) as server,
        closing(Remote(server.address)) as remote,
    ):
        for index, answer in enumerate(answer_in_order(remote, endless)):
            outcome = (answer.status, answer.lower_bound)
            if index < len(queries):
                first_round.append(outcome)
            require(outcome == first_round[index % len(queries)], "a query changed its answer")
            answered += answer.status != STATUS_ERROR
            if index % 5000 == 0:
                memory.append(private_memory(server.pid))
            if index % 50_000 == 25_000:
                os.kill(server.pid, signal.SIGHUP)
                reloads += 1
    seconds, quarter = time.perf_counter() - began, len(memory) // 4
    peaks = [max(memory[i * quarter :][:quarter]) for i in range(4)]
    figures.add("soak: queries lost", f"{answered:,} answered", "", SOAK_QUERIES - answered)
    figures.size("soak: memory in the last quarter", peaks[3], peaks[1], "the second")
    return (
        f"The soak mixes ten kinds, 99% of them routes, with {reloads} reloads, and takes "
        f"{duration(seconds)}. Its private memory peaks, quarter by quarter, at "
        f"{', '.join(f'{peak / 1e6:.0f}' for peak in peaks)} MB."
    )


def run() -> list[str]:
    figures = Figures()
    unary(figures)
    workers(figures)
    note = soak(figures)
    return [str(figures), note]
