"""New York. The server may use every core here. Unary calls come one after another from one Python
caller, which parses each reply; the echo is a bare grpcio server that returns the request's bytes.
"""

import itertools
import os
import signal
import statistics
import sys
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

import grpc

import new_york
from byway.v1.answer_pb2 import STATUS_ERROR
from byway.v1.planner_pb2 import SolveRequest
from byway.v1.query_pb2 import Query
from byway_client.batch import answer_in_order
from byway_client.remote import Remote
from harness import (
    SCRATCH,
    Build,
    Client,
    Targets,
    build,
    duration,
    private_memory,
    require,
    running,
    serving,
    timed,
)
from new_york import TRUCK, listed, random_ends, random_nodes

TITLE = "The service"

SOAK_QUERIES = 1_000_000
ENDLESS = {"solver": "ksp-dml", "alternatives": random_ends(1)[0] | {"k": 5, "theta": 0.1}}


def latencies(client: Client, count: int) -> list[float]:
    requests = [SolveRequest(query={"route": ends}) for ends in random_ends(count)]
    return [timed(lambda r=request: client.stub.Solve(r))[0] for request in requests]


def unary(targets: Targets) -> None:
    echo = [sys.executable, Path(__file__).parent.parent / "peers" / "echo.py"]
    with serving(new_york.plain(), one_core=False) as ours, running(echo, False) as theirs:
        # In turns, so that both meet the same drift of the machine.
        rounds = [[statistics.fmean(latencies(c, 1000)) for c in (ours, theirs)] for _ in range(9)]
        route, echoed = map(statistics.median, zip(*rounds, strict=True))
        targets.time("unary `route`", route, echoed, "echo", 1 / 0.7)

        calm, busy = [], []
        for _ in range(5):
            calm += latencies(ours, 1000)
            endless = ours.stub.Solve.future(SolveRequest(query=ENDLESS))
            busy += latencies(ours, 1000)
            require(endless.cancel(), "the endless query ended")
        slow, usual = (statistics.quantiles(times, n=100)[-1] for times in (busy, calm))
        targets.time("99th percentile, beside an endless query", slow, usual, "without", 3)


def worker_memory(graph: Build, nodes: int) -> float:
    """The mean of four workers, once each has answered routes."""
    with serving(graph, "--workers", 4, one_core=False) as server:
        for seed in range(40):
            own_connection = [("grpc.use_local_subchannel_pool", 1)]
            with grpc.insecure_channel(server.address, own_connection) as channel:
                pairs = itertools.pairwise(1 + node % nodes for node in random_nodes(200, seed))
                Client(channel, server.address, server.pid).time(
                    {"route": {"start": {"node": a}, "end": {"node": b}}} for a, b in pairs
                )
        children = Path(f"/proc/{server.pid}/task/{server.pid}/children").read_text().split()
        # The smallest child is multiprocessing's own helper.
        return statistics.fmean(sorted(private_memory(int(pid)) for pid in children)[-4:])


def mixed_queries() -> list[dict[str, Any]]:
    """A thousand, of every kind; one in ten has restrictions."""
    stops = [{"category": f"g10000-{i}"} for i in (1, 2, 3)]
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


def soak(targets: Targets) -> str:
    queries = [Query(**fields) for fields in mixed_queries()]
    memory, reloads, first_round, answered = [], 0, [], 0

    def endlessly() -> Iterator[Query]:
        return itertools.islice(itertools.cycle(queries), SOAK_QUERIES)

    began = time.perf_counter()
    with (
        serving(new_york.labelled(), one_core=False) as server,
        closing(Remote(server.address)) as remote,
    ):
        for index, answer in enumerate(answer_in_order(remote, endlessly())):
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
    targets.add("soak: queries lost", f"{answered:,} answered", "", SOAK_QUERIES - answered, 0)
    targets.add(
        "soak: memory in the last quarter",
        f"{peaks[3] / 1e6:.0f} MB",
        f"the second: {peaks[1] / 1e6:.0f} MB",
        peaks[3] / peaks[1],
        1.1,
    )
    return (
        f"The soak mixes every kind, 99% of them routes, with {reloads} reloads, and takes "
        f"{duration(seconds)}. Its private memory peaks, quarter by quarter, at "
        f"{', '.join(f'{peak / 1e6:.0f}' for peak in peaks)} MB."
    )


def run() -> list[str]:
    targets, graph = Targets(), new_york.plain()
    unary(targets)
    (SCRATCH / "tiny.gr").write_text("p sp 2 2\na 1 2 1\na 2 1 1\n")
    idle = worker_memory(build("tiny", SCRATCH / "tiny.gr"), 2)
    added = worker_memory(graph, new_york.NODES) - idle
    targets.add(
        "private memory of each of 4 workers",
        f"{added / 1e6:.1f} MB more than the interpreter's {idle / 1e6:.0f} MB",
        f"file: {graph.size / 1e6:.0f} MB",
        added / graph.size,
        0.25,
    )
    note = soak(targets)
    return [str(targets), note]
