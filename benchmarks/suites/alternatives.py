"""New York, random ends, k 3, theta 0.5, paths included: 2,000 trips for the default, and the first
50 for the others.
"""

import statistics
from typing import Any

import new_york
from byway.v1.answer_pb2 import Answer
from figures import Figures, duration, table
from harness import Client, require, serving, was_stopped

SOLVERS = ("plateaus", "ssvp-greedy", "ssvp-dml", "ksp-greedy", "ksp-dml")
TIME_LIMIT = 0.4


def length(answer: Answer) -> float:
    return sum(route.cost for route in answer.routes)


def by_solver(client: Client, k: int, theta: float) -> list[object]:
    row: list[object] = [k, theta]
    for solver in SOLVERS:
        fields = {"solver": solver, "time_limit_seconds": TIME_LIMIT}
        seconds, answers = client.each(
            fields | {"alternatives": t | {"k": k, "theta": theta}} for t in new_york.random_ends(5)
        )
        routes = statistics.fmean(len(answer.routes) for answer in answers)
        share = 1 - statistics.fmean(map(was_stopped, answers))
        row.append(f"{duration(statistics.fmean(seconds))}, {share:.0%}, {routes:.1f}")
    return row


def paper_solvers(
    client: Client, figures: Figures, trips: list[dict[str, Any]], usual: list[Answer]
) -> list[Answer]:
    """Returns the answers of `ssvp-dml`."""

    def ask(solver: str, dijkstras: float) -> tuple[list[float], list[Answer], float]:
        dijkstra = new_york.one_dijkstra()
        fields = {"solver": solver, "time_limit_seconds": dijkstras * dijkstra}
        return *client.each(fields | {"alternatives": trip} for trip in trips), dijkstra

    seconds, _, dijkstra = ask("ssvp-greedy", 200)
    figures.time("`ssvp-greedy`, mean", statistics.fmean(seconds), dijkstra, "Dijkstra")
    seconds, single_via, dijkstra = ask("ssvp-dml", 200)
    figures.time("`ssvp-dml`, median", statistics.median(seconds), dijkstra, "Dijkstra")
    seconds, answers, dijkstra = ask("ksp-greedy", 100)
    figures.time("`ksp-greedy`, median", statistics.median(seconds), dijkstra, "Dijkstra")
    short = sum(len(answer.routes) < 3 for answer in answers)
    work = "`ksp-greedy`, unfinished after 100 Dijkstras, in %"
    figures.add(work, f"{short} trips", "", 100 * short / len(trips))
    _, answers, _ = ask("ksp-dml", 20)
    short = sum(len(a.routes) < len(b.routes) for a, b in zip(answers, usual, strict=False))
    saved = statistics.fmean(
        1 - length(a) / length(b) for a, b in zip(answers, usual, strict=False)
    )
    work = "`ksp-dml` after 20 Dijkstras, trips with fewer routes than the default"
    figures.add(work, f"its sets are {saved:.1%} shorter", "", short)
    return single_via


def run() -> list[str]:
    figures, trips = Figures(), new_york.random_ends(2000)
    with serving(new_york.plain()) as client:
        seconds, answers = client.time({"alternatives": trip} for trip in trips)
        figures.time("the default", seconds, new_york.one_dijkstra(), "Dijkstra")
        _, shortest = client.time({"route": trip} for trip in trips)
        require(
            [a.routes[0].cost for a in answers] == [a.lower_bound for a in shortest], "first routes"
        )
        short = sum(len(answer.routes) < 3 for answer in answers)
        work = "trips with fewer than 3 routes, in %"
        figures.add(work, f"{short} trips", "", 100 * short / len(trips))
        reference = paper_solvers(client, figures, trips[:50], answers)
        ratios = [
            length(a) / length(b)
            for a, b in zip(answers, reference, strict=False)
            if len(a.routes) == len(b.routes)
        ]
        against = f"`ssvp-dml`: {50 - sum(map(was_stopped, reference))} of 50 finished"
        worst, excess = f"worst {max(ratios) - 1:.1%}", 100 * (statistics.fmean(ratios) - 1)
        figures.add("collective length, excess in %", worst, against, excess)
        rows = [by_solver(client, k, 0.5) for k in (2, 3, 4, 5)]
        rows += [by_solver(client, 3, theta) for theta in (0.1, 0.3, 0.7, 0.9)]
    return [
        str(figures),
        f"Each solver, for 5 trips: the mean time, the share that finished in {TIME_LIMIT} s, and "
        "the mean number of routes.",
        table(["k", "theta", *(f"`{solver}`" for solver in SOLVERS)], rows),
    ]
