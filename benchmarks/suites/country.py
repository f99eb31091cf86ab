"""Porto beside 64 Portos, in eight rows a degree apart, with four motorways between neighbours.
Each is built from its map file, with both costs, restrictions and turn costs; only the larger
stores hierarchies for distance. Places are random street points. A stop has 1,000 candidates;
among 64, they are spread over all tiles, as are ends.
"""

import os
import statistics
from collections.abc import Callable
from typing import Any

import numpy as np

import portos
from byway.plugin import Graph
from byway.service.named_views import make_views
from byway.v1.query_pb2 import Restrictions
from figures import Figures, duration, megabytes, table
from harness import Build, build, data, private_memory, serving, settled_memory, timed, was_stopped

TILES = 64
TRUCK = {"avoid": ["toll"], "vehicle": {"height": 3.8, "weight": 12}}

Points = Callable[[int], dict[str, tuple[float, ...]]]


def trip(points: Points, **fields: object) -> dict[str, Any]:
    return portos.trip(*zip(*points(2).values(), strict=True)) | fields


def with_stops(points: Points, **fields: object) -> dict[str, Any]:
    return trip(points, stops=[{"places": points(1000)} for _ in range(5)], **fields)


KINDS: dict[str, tuple[int, Callable[[Points], dict[str, Any]]]] = {
    "`route`": (200, lambda p: {"route": trip(p)}),
    "`route`, a truck": (200, lambda p: {"route": trip(p), "restrictions": TRUCK}),
    "`pairs`, 10,000": (3, lambda p: {"pairs": {"starts": p(10_000), "ends": p(10_000)}}),
    "`matrix`, 1000 x 1000": (3, lambda p: {"matrix": {"starts": p(1000), "ends": p(1000)}}),
    "`sequence`, 5 stops": (20, lambda p: {"sequence": with_stops(p)}),
    "`errands`, 5 stops": (20, lambda p: {"errands": with_stops(p)}),
    "`orienteering`, 5 stops": (20, lambda p: {"orienteering": with_stops(p, budget=1e5)}),
    "`tour`, 12 stops": (20, lambda p: {"tour": trip(p, visit=p(12))}),
    "`alternatives`": (20, lambda p: {"alternatives": trip(p)}),
    "`multi_cost`": (20, lambda p: {"multi_cost": trip(p, score="(20*time)^2 + distance^2")}),
    "`pareto` within 1%": (20, lambda p: {"pareto": trip(p, epsilon=0.01)}),
}
LIMIT_SECONDS = 5


def drawn(tiles: int) -> Points:
    chance = np.random.default_rng(1)
    return lambda count: portos.listed(portos.random_points(tiles, chance, count).tolist())


def named_view(graph: Build) -> str:
    opened = Graph(graph.path, verify=False)
    seconds, (made,) = timed(lambda: make_views([opened], [Restrictions(**TRUCK)]))
    with made.copy:
        return f"{duration(seconds)}, {megabytes(os.fstat(made.copy.fileno()).st_size)}"


def study(graph: Build, tiles: int) -> dict[str, str]:
    points, figures = drawn(tiles), {"making a truck's `--view`": named_view(graph)}
    with serving(graph, "--view-cache", 4096) as client:
        figures["a worker's own memory, idle"] = megabytes(private_memory(client.pid))
        few = {"pairs": {"starts": points(1), "ends": points(1)}}
        client.time([few])
        many = {"matrix": {"starts": points(300), "ends": points(300)}, "restrictions": TRUCK}
        figures["a truck's first `matrix`, 300 x 300"] = duration(client.time([many])[0])
        for work, (count, ask) in KINDS.items():
            queries = [ask(points) | {"time_limit_seconds": LIMIT_SECONDS} for _ in range(count)]
            seconds, answers = client.each(queries)
            stopped = sum(map(was_stopped, answers))
            figures[work] = duration(statistics.median(seconds))
            figures[work] += f"; {stopped} of {count} stopped" * bool(stopped)
        figures["the worker's own memory after all these"] = megabytes(private_memory(client.pid))
        figures["the same, ten seconds later"] = megabytes(settled_memory(client.pid))
    return figures


def run() -> list[str]:
    figures, source = Figures(), portos.tiled(TILES)
    # Porto is built afresh, so that the two builds are timed next to each other.
    one, many = build("porto-1", data(portos.PORTO)), portos.built(source)
    for work, single, whole, spelt in (
        ("build", one.seconds, many.seconds, duration),
        ("its peak memory", one.peak_bytes, many.peak_bytes, megabytes),
        ("its file", one.size, many.size, megabytes),
    ):
        growth = whole / single / TILES
        figures.add(f"{work}, for each tile", spelt(whole), f"one: {spelt(single)}", growth)
    small, large = study(one, 1), study(many, TILES)
    return [
        f"The larger map has {Graph(many.path, verify=False).describe().node_count:,} road nodes.",
        str(figures),
        f"Medians of queries that are sent one at a time, with a limit of {LIMIT_SECONDS} s:",
        table(["", "one Porto", "64 Portos"], ([k, small[k], large[k]] for k in small)),
    ]
