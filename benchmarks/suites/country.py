"""Porto beside 64 Portos, in eight rows a degree apart, with four motorways between neighbours.
Each is built from its map file, with both costs, restrictions and turn costs. Places are random
street points. A stop has 1,000 candidates; among 64, they are spread over all tiles, as are ends.
"""

import statistics
import time
from collections.abc import Callable
from typing import Any

import numpy as np

import portos
from byway.plugin import Graph
from harness import Build, Targets, build, data, duration, private_memory, serving, table

TITLE = "A country"

TILES = 64
TRUCK = {"avoid": ["toll"], "vehicle": {"height": 3.8, "weight": 12}}

Points = Callable[[int], dict[str, tuple[float, ...]]]


def trip(points: Points, **fields: object) -> dict[str, Any]:
    start, end = ({"point": {"lat": a, "lon": b}} for a, b in zip(*points(2).values(), strict=True))
    return {"start": start, "end": end} | fields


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
    chance, streets = np.random.default_rng(1), portos.street_points(data(portos.PORTO))
    shifts = np.array(portos.shifts(tiles))
    return lambda n: portos.listed((chance.choice(streets, n) - chance.choice(shifts, n)).tolist())


def study(graph: Build, tiles: int) -> dict[str, str]:
    points, figures = drawn(tiles), {}

    def megabytes(since: int = 0) -> str:
        time.sleep(0.5)
        return f"{(private_memory(client.pid) - since) / 1e6:,.0f} MB"

    with serving(graph, "--view-cache", 4096) as client:
        figures["a worker's own memory, idle"] = megabytes()
        few = {"pairs": {"starts": points(1), "ends": points(1)}}
        client.time([few])
        before = private_memory(client.pid)
        many = {"matrix": {"starts": points(300), "ends": points(300)}, "restrictions": TRUCK}
        figures["a truck's first matrix, which makes its view"] = duration(client.time([many])[0])
        figures["the memory that this adds"] = megabytes(before)
        for work, (count, ask) in KINDS.items():
            queries = [ask(points) | {"time_limit_seconds": LIMIT_SECONDS} for _ in range(count)]
            seconds, answers = client.each(queries)
            stopped = sum("limit" in a.reason + a.error.message for a in answers)
            figures[work] = duration(statistics.median(seconds))
            figures[work] += f"; {stopped} of {count} stopped" * bool(stopped)
        figures["the worker's own memory after all these"] = megabytes()
    return figures


def run() -> list[str]:
    one, many = build("porto", data(portos.PORTO)), build("porto-64", portos.tiled(TILES))
    targets = Targets()
    for work, figure, spelt in (
        ("build", lambda graph: graph.seconds, duration),
        ("its peak memory", lambda graph: graph.peak_bytes, lambda size: f"{size / 1e6:,.0f} MB"),
        ("its file", lambda graph: graph.size, lambda size: f"{size / 1e6:,.0f} MB"),
    ):
        growth = figure(many) / figure(one) / TILES
        targets.add(
            f"{work}, for each tile", spelt(figure(many)), f"one: {spelt(figure(one))}", growth, 1.3
        )
    small, large = study(one, 1), study(many, TILES)
    return [
        f"The larger map has {Graph(many.path, verify=False).describe().node_count:,} road nodes.",
        str(targets),
        f"Medians of queries that are sent one at a time, with a limit of {LIMIT_SECONDS} s:",
        table(["", "one Porto", "64 Portos"], ([k, small[k], large[k]] for k in small)),
    ]
