"""New York with restrictions and random categories, random ends, paths included; means."""

import random
import statistics
from typing import Any

import new_york
from byway.plugin import Graph
from byway.v1.answer_pb2 import STATUS_OPTIMAL
from harness import Client, Targets, build, data, duration, require, serving, table
from new_york import TRUCK, random_ends

TITLE = "Sequences and errands"

TIME_LIMIT = 1
SOLVERS: dict[str, dict[str, Any]] = {
    "`less`": {"solver": "less"},
    "unpruned": {"solver": "less", "options": {"prune": False}},
    "`corridor`": {"solver": "corridor"},
    "ε 0.1": {"solver": "corridor", "epsilon": 0.1},
    "`product-dijkstra`": {"solver": "product-dijkstra"},
    "`split`": {"solver": "split"},
    "`gsp`": {"solver": "gsp"},
    "`local-search`": {"solver": "local-search"},
}


def requests(
    density: int, stops: int, count: int, *, is_round: bool = False
) -> list[dict[str, Any]]:
    categories = [{"category": f"g{density}-{i + 1}"} for i in range(stops)]
    return [
        e | {"stops": categories} | ({"end": e["start"]} if is_round else {})
        for e in random_ends(count)
    ]


def compare_solvers(client: Client, trips: list[dict[str, Any]]) -> list[str]:
    _, best = client.time({"errands": trip} for trip in trips)
    cells = []
    for fields in map(dict, SOLVERS.values()):
        epsilon = {"epsilon": fields.pop("epsilon", 0)}
        seconds, answers = client.each(
            fields | {"errands": t | epsilon, "time_limit_seconds": TIME_LIMIT} for t in trips
        )
        errors = [
            a.routes[0].cost / b.lower_bound - 1
            for a, b in zip(answers, best, strict=True)
            if b.lower_bound
        ]
        require(
            all(
                a.lower_bound == b.lower_bound
                for a, b in zip(answers, best, strict=True)
                if a.status == STATUS_OPTIMAL
            ),
            fields["solver"],
        )
        cut_short = "*" if any("limit" in answer.reason for answer in answers) else ""
        cells.append(
            duration(statistics.fmean(seconds))
            + cut_short
            + (f" +{statistics.fmean(errors):.1%}" if any(errors) else "")
        )
    return cells


def run() -> list[str]:
    targets, rows = Targets(), []
    with serving(new_york.labelled()) as client:
        for work, kind, density, stops, fields, must, aim in [
            ("`sequence`, 5 stops of 1,000", "sequence", 1000, 5, {}, 0.1, 0.02),
            ("`errands`, 5 stops of 1,000", "errands", 1000, 5, {}, 0.2, 0.03),
            ("`errands`, 5 stops of 10,000", "errands", 10_000, 5, {}, 0.2, 0.03),
            ("the truck, 5 stops of 1,000", "errands", 1000, 5, {"restrictions": TRUCK}, 0.4, 0.05),
            (
                "the truck, 5 stops of 10,000",
                "errands",
                10_000,
                5,
                {"restrictions": TRUCK},
                0.4,
                0.05,
            ),
            ("`errands`, 7 stops of 10,000", "errands", 10_000, 7, {}, 1, 0.1),
        ]:
            seconds, _ = client.time(
                ({kind: trip} | fields for trip in requests(density, stops, 150)), 3
            )
            targets.time(work, seconds, new_york.one_dijkstra(), "Dijkstra", must, aim)
        cases = [(density, 5) for density in (10, 100, 1000, 10_000)] + [
            (1000, n) for n in (1, 3, 7)
        ]
        for is_round in (False, True):
            for density, stops in cases:
                trips = requests(density, stops, 3, is_round=is_round)
                rows.append(
                    [
                        f"{stops} x {density:,}" + (", round" if is_round else ""),
                        *compare_solvers(client, trips),
                    ]
                )

    places = data("derived/california-places.csv.gz")
    california = build(
        "california-places", data("derived/california.csv.gz"), "--undirected", "--places", places
    )
    chance, kinds = random.Random(1), sorted(Graph(california.path).describe().categories)
    trips = [
        {end: {"node": chance.randrange(21_048)} for end in ("start", "end")}
        | {"stops": [{"category": kind} for kind in chance.sample(kinds, 5)]}
        for _ in range(10)
    ]
    with serving(california) as client:
        rows.append(["California, 5 real kinds", *compare_solvers(client, trips)])
    return [
        str(targets),
        "Each solver on `errands`, for 3 trips (10 in California), one at a time: the mean "
        "time, and the "
        "mean excess over the best where there is any. A star marks a stop at the limit of "
        f"{TIME_LIMIT} s.",
        table(["stops x places", *SOLVERS], rows),
    ]
