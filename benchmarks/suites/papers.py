"""Each work's headline result, beside Byway's on the nearest data that we have. The papers' times
are from their own machines, some over ten years old; [Methods](methods.md) has their titles.
"""

import random
import statistics
from typing import Any

import california
import new_york
from byway.plugin import Graph
from figures import duration, table
from harness import Client, serving
from new_york import errands, tours
from suites.alternatives import length


def thesis() -> list[list[str]]:
    built, chance = new_york.with_places(), random.Random(1)
    labels = Graph(built.path).labels
    routes = [
        {"route": trip, "restrictions": {"avoid": chance.sample(labels, 3)}, "omit_paths": True}
        for trip in new_york.random_ends(300)
    ]
    with serving(built) as client:

        def mean(solver: str, queries: list[dict[str, Any]]) -> float:
            return client.time(query | {"solver": solver} for query in queries)[0]

        restricted, plain = mean("ch-alt", routes), mean("dijkstra", routes)
        sequences = [{"sequence": trip} for trip in errands(10, 5, 30)]
        swept, searched = mean("gsp", sequences), mean("product-dijkstra", sequences)
        corridor = mean("corridor", [{"errands": trip} for trip in errands(10_000, 7, 50)])
    return [
        [
            "R 4: a route with restrictions",
            "1.2 ms; 2,900 x as fast as Dijkstra",
            f"{duration(restricted)}; {plain / restricted:.0f} x",
            "North America is 80 times New York, and Dijkstra slows with size. Our labels are "
            "synthetic, and our time includes the server.",
        ],
        [
            "R 5: five stops in order, few places",
            "nearly 10,000 x as fast as Dijkstra",
            f"{duration(swept)}; {searched / swept:.0f} x",
            "Likewise.",
        ],
        [
            "R 7: seven errands of 10,000 places",
            "under 0.5 s",
            duration(corridor),
            "Places are 80 times as dense here.",
        ],
    ]


def vertex_constraint(client: Client) -> list[str]:
    queries = tours(8, 50)
    (seconds, best), (_, rough) = (
        client.time(query | {"solver": solver} for query in queries)
        for solver in ("permutation-expanding", "approximate-path")
    )
    error = statistics.fmean(length(a) / length(b) - 1 for a, b in zip(rough, best, strict=True))
    return [
        "V: round trips, exact and approximate",
        "at most 3 s; an error of up to 15%",
        f"{duration(seconds)}; {error:.0%}",
        "New York in both. Its slowest time is on Florida; we take eight stops.",
    ]


def dissimilar_paths(client: Client) -> list[str]:
    greedy, *others = (
        client.each(
            {"solver": solver, "time_limit_seconds": 2, "alternatives": trip}
            for trip in new_york.random_ends(50)
        )[1]
        for solver in ("ksp-greedy", "ssvp-dml", "ssvp-greedy")
    )
    excess = [
        statistics.fmean(
            length(a) / length(b) - 1
            for a, b in zip(answers, greedy, strict=True)
            if len(a.routes) == len(b.routes) == 3
        )
        for answers in others
    ]
    return [
        "D: how much longer `ssvp-dml` and `ssvp-greedy` are than `ksp-greedy`",
        "under 2%; under 6%",
        f"{excess[0]:.1%}; {excess[1]:.1%}",
        "New York has 3.6 times the nodes of Beijing, its largest city.",
    ]


def run() -> list[str]:
    found = california.sum_of_squares("ab")
    size = (found.skyline_bytes + found.hierarchy_bytes) / 1e6
    multi_cost = [
        "M: a sum of two squares, and its index",
        "11.5 ms; 94 MB",
        f"{duration(found.index_seconds)}; {size:.1f} MB",
        "California in both, with other random costs.",
    ]
    rows = thesis()
    with serving(new_york.plain()) as client:
        rows += [vertex_constraint(client), multi_cost, dissimilar_paths(client)]
    return [table(["result", "the paper", "Byway", "how the data differ"], rows)]
