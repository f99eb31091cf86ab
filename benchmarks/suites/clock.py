"""New York, with its times scaled so that a mean trip takes about half an hour. From 07:00 to 09:30
a random 30% of the edges keep from 0.3 to 0.8 of their speed. Trips leave at 03:00, or at a random
minute of that rush hour. Each timed batch follows as many other trips. A server takes some seconds
to make its bounds for the rush hour, so its first trips have a row of their own.

The published tours with windows are those collected by López-Ibáñez and Blum, held against the
earliest returns that Soulignac proved. The 100 stops are random nodes, on a Saturday, with wide
windows round a known, poor tour. OR-Tools gets their matrix, and as long as Byway took.
"""

import csv
import statistics
from datetime import datetime, timedelta
from typing import Any

import numpy as np

import new_york
from byway.v1.answer_pb2 import STATUS_OPTIMAL
from figures import Figures, duration
from harness import SCRATCH, Build, Client, build, data, require, run_peer, serving
from new_york import listed, random_ends, random_nodes

_UNITS_IN_A_SECOND = 300


def at(seconds: float) -> str:
    return (datetime(2026, 3, 2) + timedelta(seconds=float(seconds))).isoformat()


def slowed() -> Build:
    (tails, heads, times), chance = new_york.arcs(), np.random.default_rng(1)
    edges, speeds = SCRATCH / "ny-seconds.csv", SCRATCH / "ny-speeds.csv"
    rows = np.column_stack([tails + 1, heads + 1, times / _UNITS_IN_A_SECOND])
    np.savetxt(edges, rows, "%d,%d,%.3f", header="source,target,time", comments="")
    chosen = 1 + np.flatnonzero(chance.random(len(times)) < 0.3)
    rows = np.column_stack([chosen, chance.uniform(0.3, 0.8, len(chosen))])
    np.savetxt(speeds, rows, "%d,Mo-Fr 07:00-09:30,%.2f", header="edge,when,share", comments="")
    places = data(new_york.PLACES)
    return build("ny-slowed", edges, "--cost", "time", "--speeds", speeds, "--places", places)


def traffic(client: Client, figures: Figures) -> None:
    chance, night, rush = np.random.default_rng(1), (3, 3), (7, 9.5)
    errands = "`errands`, 3 stops of 1,000, at rush hour"
    # Half of the requests are timed, after the other half.
    for work, kind, requests, hours, checker in (
        ("`route` at night", "route", random_ends(2000), night, "dijkstra"),
        ("`route` at rush hour", "route", random_ends(3000), rush, "dijkstra"),
        (errands, "errands", new_york.errands(1000, 3, 200), rush, "product-dijkstra"),
    ):
        queries = [
            {kind: request, "depart_at": at(60 * round(60 * chance.uniform(*hours)))}
            for request in requests
        ]
        count = len(queries) // 2
        first, _ = client.time(queries[count:])
        if kind == "route" and hours == rush:
            figures.time(f"{work}, the first {count:,}", first, new_york.one_dijkstra(), "Dijkstra")
        seconds, answers = client.time(queries[:count])
        figures.time(work, seconds, new_york.one_dijkstra(), "Dijkstra")
        _, wanted = client.time(query | {"solver": checker} for query in queries[:5])
        for ours, theirs in zip(answers, wanted, strict=False):
            require(abs(ours.lower_bound - theirs.lower_bound) < 1e-3, work)


def published(figures: Figures) -> str:
    with data("tsptw/best_makespan.csv").open() as file:
        best = {
            row["file"].split("/")[-1]: float(row["walked_makespan"])
            for row in csv.DictReader(file)
        }
    lines, queries, sizes = ["source,target,time"], [], []
    for number, name in enumerate(best):
        text = data(f"tsptw/{name}").read_text().partition("#")[0]
        size, *values = map(float, text.split())
        first, count = 100 * number, int(size)
        times, windows = np.split(np.array(values), [count * count])
        lines += [
            f"{first + cell // count},{first + cell % count},{time}"
            for cell, time in enumerate(times)
        ]
        stays = [
            {"windows": [{"earliest": at(a), "latest": at(b)}]}
            for a, b in windows.reshape(-1, 2)[1:]
        ]
        visit = {"nodes": range(first + 1, first + count)}
        tour = {"start": {"node": first}, "end": {"node": first}, "visit": visit, "stays": stays}
        queries.append({"tour": tour, "depart_at": at(0), "time_limit_seconds": 10})
        sizes.append(count - 1)
    (edges := SCRATCH / "tsptw.csv").write_text("\n".join(lines))
    with serving(build("tsptw", edges, "--cost", "time")) as client:
        seconds, answers = map(np.array, client.each(queries))
    # Where a table breaks the triangle inequality, a road network has shorter ways.
    excess = np.maximum(0, np.array([a.routes[0].cost for a in answers]) / [*best.values()] - 1)
    is_proven = np.array([a.status == STATUS_OPTIMAL for a in answers])
    is_small = np.array(sizes) <= 20
    require(is_proven[is_small].all() and (excess[is_proven] < 1e-4).all(), "published tours")
    work = "published tours to 20 stops, the slowest proof, in seconds"
    slowest = seconds[is_small].max()
    figures.add(work, duration(slowest), f"{is_small.sum()} tours", slowest)
    work, worst = "those to 45 stops, the worst excess, in %", 100 * excess[~is_small].max()
    took = f"at most {duration(seconds[~is_small].max())}"
    figures.add(work, took, f"{(~is_small).sum()} tours", round(worst, 3))
    return (
        f"Of the larger published tours, {(excess[~is_small] < 1e-4).sum()} are optimal, "
        f"{is_proven[~is_small].sum()} proven so, and "
        f"{(seconds[~is_small] < 1).sum()} answered within a second."
    )


def hundred_stops(client: Client, figures: Figures) -> str:
    requests: list[dict[str, Any]] = []
    ours = []
    for seed in range(8):
        chance, (depot, *nodes) = np.random.default_rng(seed), random_nodes(101, seed)
        tour = {"start": {"node": depot}, "end": {"node": depot}, "visit": {"nodes": nodes}}
        order = [v.stop for v in client.time([{"tour": tour}])[1][0].routes[0].visits]
        order = [order[i] for i in np.argsort(np.arange(100) + chance.normal(0, 4, 100))]
        matrix = np.reshape(client.costs({"matrix": listed(*[[depot, *nodes]] * 2)})[1], (101, 101))
        path, known = np.append(0, np.add(order, 1)), np.empty(100)
        known[order] = np.cumsum(matrix[path[:-1], path[1:]])
        windows = np.maximum(
            0, known[:, None] * [0.6, 1] + chance.uniform(0, 4 * 3600, (100, 2)) * [-1, 1]
        ).round()
        saturday = 5 * 86_400
        stays = [
            {"windows": [{"earliest": at(saturday + a), "latest": at(saturday + b)}]}
            for a, b in windows
        ]
        seconds, (answer,) = client.time(
            [{"tour": tour | {"stays": stays}, "depart_at": at(saturday)}]
        )
        ours.append(answer.routes[0].cost)
        in_ms = (np.rint(1000 * values).astype(int).tolist() for values in (matrix, windows))
        requests.append(dict(zip(("matrix", "windows"), in_ms, strict=True)) | {"seconds": seconds})
    theirs = run_peer("ortools_windows.py", "ortools", requests)
    ratios = [1000 * cost / other for cost, other in zip(ours, theirs, strict=True) if other]
    took = duration(statistics.fmean(request["seconds"] for request in requests))
    work = "100 stops with windows, the time of the tour"
    figures.add(work, f"in {took}", "OR-Tools, as long", statistics.fmean(ratios))
    return f"OR-Tools found a tour for {len(ratios)} of the {len(ours)} sets of 100 stops."


def run() -> list[str]:
    figures = Figures()
    with serving(slowed()) as client:
        traffic(client, figures)
        remarks = [hundred_stops(client, figures), published(figures)]
    return [str(figures), " ".join(remarks)]
