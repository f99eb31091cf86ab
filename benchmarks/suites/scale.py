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
import scipy.sparse
from scipy.sparse.csgraph import dijkstra

import larger
from byway.plugin import Graph
from harness import Build, Client, Targets, build, duration, require, serving, table, timed
from new_york import NODES, TRUCK, listed

TITLE = "Ten times larger"

TILES = (1, 10)
MIDDLE = 2

Nodes = Callable[[int], list[int]]
Ask = Callable[[Nodes], dict[str, Any]]


def trip(nodes: Nodes, **fields: object) -> dict[str, Any]:
    start, end = nodes(2)
    return {"start": {"node": start}, "end": {"node": end}} | fields


STOPS = [{"category": f"g1000-{i + 1}"} for i in range(5)]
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


def builds(tiles: int) -> dict[str, Build]:
    roads, labelled, places = larger.tiled(tiles)
    return {
        "plain": build(f"plain-{tiles}", roads, "--cost=time"),
        "restricted": build(f"restricted-{tiles}", labelled, "--cost=time", "--places", places),
        "two costs": build(f"two-costs-{tiles}", roads, "--cost=time", "--cost=distance"),
    }


def check_costs(client: Client, roads: Path, nodes: int) -> None:
    edges = pyarrow.parquet.read_table(roads)
    least = edges.group_by(["source", "target"]).aggregate([("time", "min")])
    tails, heads, times = (least[name].to_numpy() for name in ("source", "target", "time_min"))
    network = scipy.sparse.csr_array((times.astype(float), (tails, heads)))
    start, *ends = drawn(0, nodes)(1001)
    _, costs = client.costs({"pairs": listed([start] * len(ends), ends)})
    require(costs == dijkstra(network, indices=start)[ends].tolist(), roads.name)


def one_pair(client: Client, nodes: int, **fields: object) -> float:
    draw, count = drawn(0, nodes), 20_000
    return client.costs({"pairs": listed(draw(count), draw(count))} | fields, 5)[0] / count


def opening(graph: Build, *, verify: bool = False) -> float:
    return timed(lambda: Graph(graph.path, verify=verify), 3)[0]


def compare_builds(targets: Targets, name: str, one: Build, ten: Build) -> None:
    targets.time(f"{name} build", ten.seconds, one.seconds, "one", 15)
    for work, small, large in (
        ("its file", one.size, ten.size),
        ("its peak memory", one.peak_bytes, ten.peak_bytes),
    ):
        targets.add(work, f"{large / 1e6:.0f} MB", f"one: {small / 1e6:.0f} MB", large / small, 11)
    # The same work both times, so the margin is for noise alone.
    in_turn = [(opening(ten), opening(one)) for _ in range(300)]
    slow, quick = map(statistics.median, zip(*in_turn, strict=True))
    targets.time("opening it, unchecked", slow, quick, "one", 1.1)


def compare_queries(targets: Targets, name: str, one: Client, ten: Client) -> list[list[object]]:
    if name != "two costs":
        fields = {"restrictions": TRUCK} if name == "restricted" else {}
        small, large = one_pair(one, NODES, **fields), one_pair(ten, 10 * NODES, **fields)
        targets.time("`pairs`, random ends" + ", the truck" * bool(fields), large, small, "one", 5)
    rows: list[list[object]] = []
    for work, (graph, count, far_count, ask) in KINDS.items():
        if graph != name:
            continue
        draws = drawn(0, NODES), drawn(MIDDLE * NODES, NODES), drawn(0, 10 * NODES)
        alone, inside, far = ([ask(draw) for _ in range(count)] for draw in draws)
        runs = [(one.time(alone), ten.time(inside)) for _ in range(3)]
        small, large = (statistics.median(run[side][0] for run in runs) for side in (0, 1))
        wanted, found = (
            [a.lower_bound for a in answers if not a.partial] for _, answers in runs[0]
        )
        require(wanted == found, work)
        targets.time(f"{work}, in one tile", large, small, "one", 2)
        if far_count:
            seconds, answers = ten.each(far[:far_count])
            stopped = sum("limit" in answer.reason for answer in answers)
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
        f"{graph.peak_bytes / 1e6:.0f} MB, to a file of {graph.size / 1e6:.0f} MB. A pair takes "
        f"{duration(pair)}, and a 1000 x 1000 matrix {duration(matrix)}."
    )


def run() -> list[str]:
    targets, rows = Targets(), []
    small, large = map(builds, TILES)
    for name in small:
        if name != "two costs":
            compare_builds(targets, name, small[name], large[name])
        with serving(small[name]) as one, serving(large[name]) as ten:
            if name == "plain":
                check_costs(ten, larger.tiled(10)[0], 10 * NODES)
            rows += compare_queries(targets, name, one, ten)
    checked = duration(opening(large["restricted"], verify=True))
    return [
        str(targets),
        f"Opening the larger restricted file with all its checks takes {checked}.",
        "Between random ends of all ten tiles, where trips are several times as long:",
        table(["work", "mean", "stopped at the time limit"], rows),
        florida(),
    ]
