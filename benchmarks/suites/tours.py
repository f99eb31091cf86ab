"""New York, random round trips, paths included. OR-Tools runs its default search on a ready matrix.
The best known tour is the shortest that OR-Tools, or Byway at 30 times its usual effort, has found.
"""

import statistics
from typing import Any

import new_york
import tsplib
from harness import Client, Targets, duration, require, run_peer, serving, table
from new_york import listed, random_nodes

TITLE = "Tours"


def tours(stops: int, count: int) -> list[dict[str, Any]]:
    trips = (random_nodes(stops + 1, seed) for seed in range(count))
    return [
        {"tour": {"start": {"node": a}, "end": {"node": a}, "visit": {"nodes": rest}}}
        for a, *rest in trips
    ]


def hundred_stops(client: Client, targets: Targets) -> str:
    queries = tours(100, 10)
    matrices = [
        client.costs({"matrix": listed(*[random_nodes(101, seed)] * 2)})[1] for seed in range(10)
    ]
    seconds, answers = client.time(queries, 3)
    peer = run_peer("ortools_peer.py", "ortools", matrices)
    _, patient = client.time(query | {"options": {"effort": 30}} for query in queries)
    best = [min(a.routes[0].cost, cost) for a, cost in zip(patient, peer["costs"], strict=True)]
    ours = [a.routes[0].cost / b - 1 for a, b in zip(answers, best, strict=True)]
    theirs = statistics.fmean(cost / b - 1 for cost, b in zip(peer["costs"], best, strict=True))
    targets.time("100 stops", seconds, peer["seconds"], "OR-Tools", 1)
    targets.add(
        "100 stops, worst excess in %",
        f"mean {statistics.fmean(ours):.2%}",
        f"OR-Tools: mean {theirs:.2%}",
        100 * max(ours),
        0.5,
    )
    seconds, _ = client.time(tours(1000, 2))
    return f"A tour of 1,000 stops takes {duration(seconds)}."


def paper_solvers(client: Client) -> str:
    paper = {"bound": False}
    variants = [{}, paper, paper | {"filter": False}, paper | {"cache": False}]
    rows = []
    for stops in (2, 4, 6, 8, 10):
        queries = tours(stops, 5)
        best = [answer.lower_bound for answer in client.time(queries)[1]]
        row: list[object] = [stops]
        for options in variants:
            fields = {
                "solver": "permutation-expanding",
                "options": options,
                "time_limit_seconds": 2,
            }
            seconds, answers = client.each(query | fields for query in queries)
            require(
                all(a.reason or a.lower_bound == b for a, b in zip(answers, best, strict=True)),
                "tours",
            )
            row.append(duration(statistics.fmean(seconds)) + "*" * any(a.reason for a in answers))
        each, answers = client.time(query | {"solver": "approximate-path"} for query in queries)
        errors = [a.routes[0].cost / b - 1 for a, b in zip(answers, best, strict=True)]
        rows.append(
            [*row, duration(each), f"{statistics.fmean(errors):.1%}, worst {max(errors):.1%}"]
        )
    return table(
        [
            "stops",
            "default",
            "as in the paper",
            "no filter",
            "no cache",
            "`approximate-path`",
            "its excess",
        ],
        rows,
    )


def run() -> list[str]:
    targets = Targets()
    with serving(new_york.plain()) as client:
        for stops, must, aim in ((12, 0.1, 0.03), (16, 1, 0.2)):
            seconds, _ = client.time(tours(stops, 50), 3)
            targets.time(
                f"{stops} stops, exact", seconds, new_york.one_dijkstra(), "Dijkstra", must, aim
            )
        thousand, by_stops = hundred_stops(client, targets), paper_solvers(client)
    outcomes = tsplib.solve_all()
    optimal = sum(excess == 0 for _, excess in outcomes.values())
    slowest = max(outcomes, key=lambda name: outcomes[name][0])
    targets.add(
        "TSPLIB, worst excess in %",
        f"{optimal} of {len(outcomes)} optimal",
        "",
        100 * max(e for _, e in outcomes.values()),
        1,
    )
    targets.add("TSPLIB, slowest in seconds", slowest, "", outcomes[slowest][0], 2)
    return [
        str(targets),
        thousand
        + " The TSPLIB figures cover TSP, ATSP, SOP and GTSP instances of up to 200 nodes.",
        "`permutation-expanding` and `approximate-path`, for 5 trips. The paper's form has "
        "the cache and "
        "the filter but no bound. A star marks a stop at the limit of 2 s.",
        by_stops,
    ]
