"""New York with labels, coordinates and places. An area is a square of 2 km round a random node,
and preferences are random factors up to 4 on two labels. Each query has its own, and has its path.
A server builds lower bounds for rounded factors that are in demand, so later trips are quicker.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

import new_york
from figures import Figures
from harness import require, serving
from new_york import listed, one_dijkstra, random_ends, random_nodes


def squares(seed: int) -> Iterator[dict[str, Any]]:
    for lat, lon in np.random.default_rng(seed).choice(new_york.coordinates(), 1000):
        north, east = 0.009, 0.009 / np.cos(np.radians(lat))
        lats = [lat - north, lat - north, lat + north, lat + north]
        lons = [lon - east, lon + east, lon + east, lon - east]
        yield {"restrictions": {"avoid_areas": [{"lats": lats, "lons": lons}]}}


def round_areas(kind: str, requests: list[dict[str, Any]], seed: int) -> list[dict[str, Any]]:
    return [{kind: one} | area for one, area in zip(requests, squares(seed), strict=False)]


def with_preferences(seed: int, *labels: str) -> list[dict[str, Any]]:
    factors = np.random.default_rng(seed).uniform(1, 4, (200, 2))
    return [
        {"route": ends, "preferences": dict(zip(labels, drawn, strict=True))}
        for ends, drawn in zip(random_ends(200, seed), factors, strict=True)
    ]


def run() -> list[str]:
    figures = Figures()
    tables = [listed(random_nodes(100, i), random_nodes(100, 99 + i)) for i in range(40)]
    routes, matrices = round_areas("route", random_ends(300), 1), round_areas("matrix", tables, 3)
    errands = round_areas("errands", new_york.errands(1000, 5, 200), 2)
    cases = [
        ("`route` round a new area", routes, "dijkstra"),
        ("`errands`, 5 stops of 1,000, round one", errands, "corridor"),
        ("`matrix`, 100 x 100, round one", matrices, "dijkstra"),
    ]
    for label in ("toll", "motorway"):
        work = f"`route` with new preferences on {label} and unpaved"
        cases.append((f"{work}, the first 200", with_preferences(1, label, "unpaved"), "dijkstra"))
        cases.append((f"{work}, the next 200", with_preferences(2, label, "unpaved"), "dijkstra"))
    with serving(new_york.located()) as client:
        client.time(round_areas("matrix", tables[:10], 0))  # the first makes the CCH topology
        for work, queries, checker in cases:
            seconds, answers = client.time(queries)
            figures.time(work, seconds, one_dijkstra(), "Dijkstra")
            _, wanted = client.time(query | {"solver": checker} for query in queries[:3])
            for ours, theirs in zip(answers, wanted, strict=False):
                require((ours.lower_bound, ours.table) == (theirs.lower_bound, theirs.table), work)
    return [str(figures)]
