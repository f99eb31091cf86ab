"""Each solver below gets a query that it cannot finish, and is stopped after 0.2 s in three ways.
The figure is the delay until the caller has the answer (time limit), or until a server with one
slot takes the next call (deadline, cancellation). A delay of 0 is a stop ahead of time: the server
keeps a tenth of a deadline back for the reply. Routes and stops are on New York; scores on a grid
with five random costs.
"""

import itertools
import random
import time
from typing import Any

import grpc

import new_york
from byway.v1.planner_pb2 import SolveRequest
from figures import Figures, duration, megabytes, table
from harness import SCRATCH, Build, Client, build, private_memory, require, serving, settled_memory
from new_york import listed, random_ends, random_nodes

SECONDS = 0.2
WAYS = ("time limit", "deadline", "cancellation")
TRIP = random_ends(1)[0]
SIDE = 60
CORNERS = {"start": {"node": 0}, "end": {"node": SIDE**2 - 1}}
PROBE = SolveRequest(query={"route": {"start": {"node": 1}, "end": {"node": 1}}})


def scattered(count: int, each: int) -> list[dict[str, Any]]:
    return [{"places": {"nodes": random_nodes(each, seed)}} for seed in range(count)]


def tour(count: int) -> dict[str, Any]:
    return {"tour": TRIP | {"visit": {"nodes": random_nodes(count, 5)}}}


def on_new_york() -> dict[str, dict[str, Any]]:
    many = listed(random_nodes(300_000, 1), random_nodes(300_000, 2))
    dense = [{"category": f"g10000-{1 + i % 5}"} for i in range(3000)]
    unlike = {"alternatives": TRIP | {"k": 50, "theta": 0.05}}
    return {
        "dijkstra": {"pairs": listed(random_nodes(3000, 1), random_nodes(3000, 2))},
        "ch": {"pairs": many},
        "ch-alt": {"route": TRIP | {"via": [{"node": node} for node in random_nodes(10_000, 1)]}},
        "gsp": {"sequence": TRIP | {"stops": dense}},
        "product-dijkstra": {"errands": TRIP | {"stops": scattered(12, 10)}},
        "less": {"errands": TRIP | {"stops": scattered(18, 30)}},
        "corridor": {"errands": TRIP | {"stops": scattered(16, 10)}},
        "split": {"errands": TRIP | {"stops": scattered(36, 30)}},
        "held-karp": tour(22),
        "permutation-expanding": tour(16) | {"options": {"bound": False}},
        "approximate-path": tour(6000),
        "local-search": tour(1000),
    } | dict.fromkeys(("ksp-dml", "ssvp-dml", "ksp-greedy", "ssvp-greedy", "plateaus"), unlike)


def on_the_grid() -> dict[str, dict[str, Any]]:
    score = {"multi_cost": CORNERS | {"score": "sqrt(a) + sqrt(b) + sqrt(c) + sqrt(d) + sqrt(e)"}}
    return {"label-search": {"pareto": CORNERS}, "partition-index": score}


def grid() -> Build:
    chance, lines = random.Random(1), ["source,target,a,b,c,d,e"]
    for node, step in itertools.product(range(SIDE**2), (1, SIDE)):
        if node + step < SIDE**2 and (step == SIDE or (node + 1) % SIDE):
            lines.append(",".join(map(str, [node, node + step, *chance.choices(range(100), k=5)])))
    (path := SCRATCH / "grid.csv").write_text("\n".join(lines))
    flags = ["--undirected", "--index=partition", "--cells=400", *(f"--cost={c}" for c in "abcde")]
    return build("grid", path, *flags)


def delay(client: Client, query: dict[str, Any], way: str) -> float:
    request = SolveRequest(query=query | {"time_limit_seconds": SECONDS * (way == "time limit")})
    stop = time.perf_counter() + SECONDS
    call = client.stub.Solve.future(request, timeout=SECONDS if way == "deadline" else None)
    if way == "cancellation":
        time.sleep(max(0, stop - time.perf_counter()))
        require(call.cancel(), f"{query['solver']} ended before it could be stopped")
    else:
        call.code()
    while way != "time limit" and client.stub.Solve.future(PROBE).code() != grpc.StatusCode.OK:
        time.sleep(0.001)
    return max(0, time.perf_counter() - stop)


def delays_of(client: Client, queries: dict[str, dict[str, Any]]) -> dict[str, list[float]]:
    return {
        solver: [delay(client, query | {"solver": solver}, way) for way in WAYS]
        for solver, query in queries.items()
    }


def run() -> list[str]:
    with serving(new_york.with_places(), "--max-calls", 1, one_core=False) as client:
        before = private_memory(client.pid)
        delays = delays_of(client, on_new_york())
        held, kept = private_memory(client.pid) - before, settled_memory(client.pid) - before
    with serving(grid(), "--max-calls", 1, one_core=False) as client:
        delays |= delays_of(client, on_the_grid())
    figures = Figures()
    for index, way in enumerate(WAYS):
        worst, solver = max((times[index], solver) for solver, times in delays.items())
        figures.add(f"{way}, worst delay in ms", f"`{solver}`", "", 1000 * worst)
    rows = [[f"`{solver}`", *map(duration, times)] for solver, times in delays.items()]
    return [
        str(figures),
        table(["solver", *WAYS], rows),
        f"After all of them, the New York server holds {megabytes(held)} more than at its start. "
        f"Ten idle seconds later it has given freed memory back, and keeps {megabytes(kept)} more.",
    ]
