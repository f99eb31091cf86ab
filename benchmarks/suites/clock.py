"""New York, with its times scaled so that a mean trip takes about half an hour. From 07:00 to 09:30
a random 30% of the edges keep from 0.3 to 0.8 of their speed. Trips leave at a random minute of
that rush hour, or else at 03:00. The rows run in order on one server, so the first route and the
first matrix pay for the indexes that they need. Preferences are random factors up to 4 on
motorways and unpaved roads.

The tours on Heidelberg visit random street points for three minutes each, within windows of two to
four hours, under the map's conditional tags.

The published tours with windows are those collected by López-Ibáñez and Blum, held against the
earliest returns that Soulignac proved. The 100 stops are random nodes, on a Saturday, with wide
windows round a known, poor tour. OR-Tools gets their matrix, and as long as Byway took.
"""

import csv
import statistics
from datetime import datetime, timedelta
from typing import Any

import numpy as np
import pandas as pd

import new_york
import portos
from byway.v1.answer_pb2 import STATUS_OPTIMAL
from figures import Figures, duration
from harness import SCRATCH, Build, Client, build, data, require, run_peer, serving
from new_york import listed, random_ends, random_nodes

_UNITS_IN_A_SECOND, _UNITS_IN_A_METRE = 300, 10


def at(seconds: float) -> str:
    return (datetime(2026, 3, 2) + timedelta(seconds=float(seconds))).isoformat()


def slowed() -> Build:
    roads, chance = pd.read_csv(data(new_york.LABELLED)), np.random.default_rng(1)
    edges, speeds = SCRATCH / "ny-seconds.csv", SCRATCH / "ny-speeds.csv"
    roads["time"] = times = (roads["time"] / _UNITS_IN_A_SECOND).round(3)
    roads["distance"] /= _UNITS_IN_A_METRE
    roads["labels"] = roads["labels"].str.extract("(motorway|unpaved)")
    roads[["source", "target", "time", "distance", "labels"]].to_csv(edges, index=False)
    chosen = 1 + np.flatnonzero(chance.random(len(times)) < 0.3)
    rows = np.column_stack([chosen, chance.uniform(0.3, 0.8, len(chosen))])
    np.savetxt(speeds, rows, "%d,Mo-Fr 07:00-09:30,%.2f", header="edge,when,share", comments="")
    files = "--speeds", speeds, "--places", data(new_york.PLACES)
    return build("ny-slowed", edges, "--cost", "time", "--cost", "distance", *files)


def in_the_rush(seed: int, kind: str, requests: list[Any]) -> list[dict[str, Any]]:
    minutes = np.random.default_rng(seed).integers(7 * 60, 9 * 60 + 30, len(requests))
    return [{kind: r, "depart_at": at(60 * m)} for r, m in zip(requests, minutes, strict=True)]


def traffic(client: Client, figures: Figures) -> None:
    def measure(work: str, queries: list[dict[str, Any]], checker: str = "") -> None:
        seconds, answers = client.time(queries)
        figures.time(work, seconds, new_york.one_dijkstra(), "Dijkstra")
        checked = [query | {"solver": checker} for query in queries[:3]]
        for ours, theirs in zip(answers, client.time(checked)[1] if checker else (), strict=False):
            require(abs(ours.lower_bound - theirs.lower_bound) < 1e-3, work)

    def trips(seed: int, count: int, kind: str = "route", **more: Any) -> list[dict[str, Any]]:
        return in_the_rush(seed, kind, [ends | more for ends in random_ends(count, seed)])

    measure("`route` at rush hour, a server's first 250", trips(1, 250), "dijkstra")
    measure("`route` at rush hour, the next 1,000", trips(2, 1000), "dijkstra")
    at_night = [trip | {"depart_at": at(3 * 3600)} for trip in trips(3, 1000)]
    measure("`route` at night", at_night, "dijkstra")
    factors = np.random.default_rng(1).uniform(1, 4, (100, 2))
    weighed = [
        trip | {"preferences": {"motorway": motorway, "unpaved": unpaved}}
        for trip, (motorway, unpaved) in zip(trips(4, 100), factors, strict=True)
    ]
    measure("`route` with new preferences", weighed, "dijkstra")
    measure("three `alternatives`", trips(5, 100, "alternatives"))
    score = "time^2 + (distance / 10)^2"
    measure(f"`multi_cost`, `{score}`", trips(6, 100, "multi_cost", score=score))
    errands = in_the_rush(7, "errands", new_york.errands(1000, 3, 100))
    measure("`errands`, 3 stops of 1,000", errands, "product-dijkstra")
    lists = [listed(random_nodes(100, seed), random_nodes(100, 100 + seed)) for seed in range(10)]
    matrices = in_the_rush(8, "matrix", lists)
    measure("`matrix`, 100 x 100, a server's first 10", matrices)
    plain = client.costs(matrices[0] | {"solver": "dijkstra"})[1]
    require(np.allclose(client.costs(matrices[0])[1], plain, 0, 1e-3), "a timed matrix")


def twenty_stops(figures: Figures) -> str:
    source, excess, took, proven = data("osm/heidelberg.osm.pbf"), [], [], 0
    points, chance = portos.street_points(source), np.random.default_rng(1)
    points = points[(abs(points - [49.405, 8.68]) < [0.03, 0.04]).all(axis=1)]  # the town itself
    with serving(build("heidelberg", source)) as client:
        for _ in range(5):
            (lat, lon), *visits = chance.choice(points, 21).tolist()
            lats, lons = zip(*visits, strict=True)
            windows = 3600 * (8 + chance.uniform(0, 1, (20, 2)) + [0, 3])
            stays = [
                {"duration_seconds": 180, "windows": [{"earliest": at(a), "latest": at(b)}]}
                for a, b in windows.round()
            ]
            tour = {end: {"point": {"lat": lat, "lon": lon}} for end in ("start", "end")}
            tour |= {"visit": {"lats": lats, "lons": lons}, "stays": stays}
            query = {"tour": tour, "depart_at": at(8 * 3600)}
            limits = ({"time_limit_seconds": 0.3}, {"time_limit_seconds": 15})
            (_, seconds), (quick, slow) = client.each(query | limit for limit in limits)
            excess.append(quick.routes[0].cost / slow.routes[0].cost - 1)
            took.append(seconds)
            proven += slow.status == STATUS_OPTIMAL
    work = "20 stops on Heidelberg in 0.3 s, the worst excess, in %"
    figures.add(
        work, "5 tours", f"the same in {duration(max(took))} at most", round(100 * max(excess), 3)
    )
    return f"With time to spare, {proven} of the 5 tours on Heidelberg are proven best."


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
        remarks = [hundred_stops(client, figures)]
    remarks += [twenty_stops(figures), published(figures)]
    return [str(figures), " ".join(remarks)]
