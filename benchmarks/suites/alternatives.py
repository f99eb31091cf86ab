"""New York, random ends, k 3, theta 0.5, paths included: 2,000 trips. `ssvp-dml` gets 20 of them
and 10 s for each.
"""

import statistics

import new_york
from byway.v1.answer_pb2 import Answer
from harness import Client, Targets, duration, require, serving, table

TITLE = "Alternatives"

SOLVERS = ("plateaus", "ssvp-greedy", "ssvp-dml", "ksp-greedy", "ksp-dml")
TIME_LIMIT = 0.4


def length(answer: Answer) -> float:
    return sum(route.cost for route in answer.routes)


def finished(answer: Answer) -> bool:
    return "limit" not in answer.reason


def by_solver(client: Client, k: int, theta: float) -> list[object]:
    row: list[object] = [k, theta]
    for solver in SOLVERS:
        fields = {"solver": solver, "time_limit_seconds": TIME_LIMIT}
        seconds, answers = client.each(
            fields | {"alternatives": t | {"k": k, "theta": theta}} for t in new_york.random_ends(5)
        )
        routes = statistics.fmean(len(answer.routes) for answer in answers)
        share = statistics.fmean(map(finished, answers))
        row.append(f"{duration(statistics.fmean(seconds))}, {share:.0%}, {routes:.1f}")
    return row


def run() -> list[str]:
    targets, trips = Targets(), new_york.random_ends(2000)
    with serving(new_york.plain()) as client:
        seconds, answers = client.time({"alternatives": trip} for trip in trips)
        targets.time("the default", seconds, new_york.one_dijkstra(), "Dijkstra", 0.5, 0.05)
        _, shortest = client.time({"route": trip} for trip in trips)
        require(
            [a.routes[0].cost for a in answers] == [a.lower_bound for a in shortest], "first routes"
        )
        short = sum(len(answer.routes) < 3 for answer in answers)
        targets.add(
            "trips with fewer than 3 routes, in %",
            f"{short} trips",
            "",
            100 * short / len(trips),
            0.1,
        )
        _, reference = client.each(
            {"solver": "ssvp-dml", "time_limit_seconds": 10, "alternatives": t} for t in trips[:20]
        )
        ratios = [
            length(a) / length(b)
            for a, b in zip(answers, reference, strict=False)
            if len(a.routes) == len(b.routes)
        ]
        against = f"`ssvp-dml`: {sum(map(finished, reference))} of 20 finished"
        targets.add(
            "collective length, excess in %",
            f"worst {max(ratios) - 1:.1%}",
            against,
            100 * (statistics.fmean(ratios) - 1),
            3,
        )
        rows = [by_solver(client, k, 0.5) for k in (2, 3, 4, 5)] + [
            by_solver(client, 3, theta) for theta in (0.1, 0.3, 0.7, 0.9)
        ]
    return [
        str(targets),
        f"Each solver, for 5 trips: the mean time, the share that finished in {TIME_LIMIT} "
        "s, and the mean "
        "number of routes.",
        table(["k", "theta", *(f"`{solver}`" for solver in SOLVERS)], rows),
    ]
