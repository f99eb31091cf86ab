"""One New York beside ten: two rows of five mirror images, joined where roads reach the border,
with the places in every tile. The same trips, inside one middle tile, must cost the same in both.
Costs between random ends are checked against SciPy's. Builds are of travel time, from Parquet.
"""

import random
import statistics
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pyarrow.parquet
from scipy.sparse.csgraph import dijkstra

import larger
from byway.plugin import Graph
from figures import Figures, duration, megabytes, table
from harness import Build, Client, build, in_turn, require, serving, timed, was_stopped
from new_york import NODES, TRUCK, categories, least_arcs, listed

BUILDS = {"plain": larger.plain, "restricted": larger.restricted, "two costs": larger.two_costs}
MIDDLE = 2

Nodes = Callable[[int], list[int]]
Ask = Callable[[Nodes], dict[str, Any]]


def trip(nodes: Nodes, **fields: object) -> dict[str, Any]:
    start, end = nodes(2)
    return {"start": {"node": start}, "end": {"node": end}} | fields


STOPS = categories(1000, 5)
# Of each kind: its graph, how many queries, and how many of them go between random ends too.
KINDS: dict[str, tuple[str, int, int, Ask]] = {
    "`matrix`, 1000 x 1000": ("plain", 3, 3, lambda n: {"matrix": listed(n(1000), n(1000))}),
    "`sequence`": ("restricted", 100, 100, lambda n: {"sequence": trip(n, stops=STOPS)}),
    "`errands`": ("restricted", 100, 100, lambda n: {"errands": trip(n, stops=STOPS)}),
    "`errands`, the truck": (
        "restricted",
        100,
        100,
        lambda n: {"errands": trip(n, stops=STOPS), "restrictions": TRUCK},
    ),
    "`orienteering`": (
        "restricted",
        100,
        0,
        lambda n: {"orienteering": trip(n, stops=STOPS, budget=1e6)},
    ),
    "`tour`, 12 stops": ("plain", 100, 100, lambda n: {"tour": trip(n, visit={"nodes": n(12)})}),
    "`alternatives`": ("plain", 100, 50, lambda n: {"alternatives": trip(n)}),
    "`multi_cost`": (
        "two costs",
        50,
        20,
        lambda n: {"multi_cost": trip(n, score="time^2 + 4*distance^2")},
    ),
    "`pareto`": ("two costs", 20, 5, lambda n: {"pareto": trip(n), "time_limit_seconds": 2}),
    "`pareto` within 1%": (
        "two costs",
        20,
        20,
        lambda n: {"pareto": trip(n, epsilon=0.01), "time_limit_seconds": 10},
    ),
}


def drawn(first: int, count: int) -> Nodes:
    chance = random.Random(1)
    return lambda wanted: [1 + first + chance.randrange(count) for _ in range(wanted)]


def check_costs(client: Client, roads: Path, nodes: int) -> None:
    edges = pyarrow.parquet.read_table(roads)
    network = least_arcs(*(edges[name].to_numpy() for name in ("source", "target", "time")))
    start, *ends = drawn(0, nodes)(1001)
    _, costs = client.costs({"pairs": listed([start] * len(ends), ends)})
    require(costs == dijkstra(network, indices=start)[ends].tolist(), roads.name)


def one_pair(client: Client, nodes: int, **fields: object) -> float:
    draw, count = drawn(0, nodes), 20_000
    return client.costs({"pairs": listed(draw(count), draw(count))} | fields, 5)[0] / count


def opening(graph: Build, *, verify: bool = False) -> float:
    return timed(lambda: Graph(graph.path, verify=verify), 3)[0]


def compare_builds(figures: Figures, name: str, one: Build, ten: Build) -> None:
    figures.time(f"{name} build", ten.seconds, one.seconds, "one")
    figures.size("its file", ten.size, one.size, "one")
    figures.size("its peak memory", ten.peak_bytes, one.peak_bytes, "one")
    # The same work both times, so the margin is for noise alone.
    slow, quick = in_turn(300, lambda: opening(ten), lambda: opening(one))
    figures.time("opening it, unchecked", slow, quick, "one")


def compare_queries(figures: Figures, name: str, one: Client, ten: Client) -> list[list[object]]:
    if name != "two costs":
        fields = {"restrictions": TRUCK} if name == "restricted" else {}
        small, large = one_pair(one, NODES, **fields), one_pair(ten, 10 * NODES, **fields)
        figures.time("`pairs`, random ends" + ", the truck" * bool(fields), large, small, "one")
    rows: list[list[object]] = []
    for work, (graph, count, far_count, ask) in KINDS.items():
        if graph != name:
            continue
        draws = drawn(0, NODES), drawn(MIDDLE * NODES, NODES), drawn(0, 10 * NODES)
        alone, inside, far = ([ask(draw) for _ in range(count)] for draw in draws)
        runs = [(one.time(alone), ten.time(inside)) for _ in range(3)]
        small, large = (statistics.median(run[side][0] for run in runs) for side in (0, 1))
        wanted, found = ([a for a in answers if not a.partial] for _, answers in runs[0])
        for a, b in zip(wanted, found, strict=True):
            require(a.lower_bound == b.lower_bound or was_stopped(a) or was_stopped(b), work)
        figures.time(f"{work}, in one tile", large, small, "one")
        if far_count:
            seconds, answers = ten.each(far[:far_count])
            stopped = sum(map(was_stopped, answers))
            rows.append([work, duration(statistics.fmean(seconds)), f"{stopped} of {far_count}"])
    return rows


def florida() -> str:
    roads = larger.florida()
    graph, nodes = build("florida", roads), larger.FLORIDA_NODES
    with serving(graph) as client:
        check_costs(client, roads, nodes)
        pair = one_pair(client, nodes)
        draw = drawn(0, nodes)
        matrix, _ = client.costs({"matrix": listed(draw(1000), draw(1000))}, 3)
    return (
        f"Florida ({nodes:,} nodes, seeded costs) builds in {duration(graph.seconds)} and "
        f"{megabytes(graph.peak_bytes)}, to a file of {megabytes(graph.size)}. A pair takes "
        f"{duration(pair)}, and a 1000 x 1000 matrix {duration(matrix)}."
    )


def run() -> list[str]:
    figures, rows = Figures(), []
    for name, built in BUILDS.items():
        small, large = built(1), built(10)
        if name != "two costs":
            compare_builds(figures, name, small, large)
        with serving(small) as one, serving(large) as ten:
            if name == "plain":
                check_costs(ten, larger.tiled(10)[0], 10 * NODES)
            rows += compare_queries(figures, name, one, ten)
    checked = duration(opening(larger.restricted(10), verify=True))
    return [
        str(figures),
        f"Opening the larger restricted file with all its checks takes {checked}.",
        "Between random ends of all ten tiles, where trips are several times as long:",
        table(["work", "mean", "stopped at the time limit"], rows),
        florida(),
    ]
