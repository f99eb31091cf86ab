"""New York, time and distance, 100 random trips, paths included. Fronts are asked for one at a
time. Each score is checked against the best on its trip's front.
"""

import random
import statistics

import new_york
from byway._native import Cancellation
from byway.plugin import Budget, Graph, Problem
from byway.v1.query_pb2 import Query
from byway_solvers.costs import search_score
from harness import Targets, build, data, duration, require, serving, table

TITLE = "Scores and fronts"


def share_filtered(graph: Graph, request: dict[str, object]) -> float:
    query = Query(multi_cost=request)
    problem = Problem(
        query,
        "multi_cost",
        query.multi_cost,
        graph,
        graph.view(),
        Budget(60, 1 << 32, Cancellation()),
    )
    problem.start, problem.end = (
        problem.site(getattr(problem.request, end), end) for end in ("start", "end")
    )
    return search_score(problem, uses_partition=True).filtered_share


def california(names: str) -> list[object]:
    words = [
        data("derived/california.csv.gz"),
        "--undirected",
        *(f"--cost={name}" for name in names),
    ]
    bare, indexed = (
        build(f"ca-{names}", *words),
        build(f"ca-{names}-cells", *words, "--index=partition", "--cells=50"),
    )
    chance, score = random.Random(1), " + ".join(f"{name}^2" for name in names)
    requests = [
        {end: {"node": chance.randrange(21_048)} for end in ("start", "end")} | {"score": score}
        for _ in range(100)
    ]
    with serving(indexed) as client:
        labels, cells = (
            client.time({"solver": solver, "multi_cost": r} for r in requests)
            for solver in ("label-search", "partition-index")
        )
    require(
        [a.lower_bound for a in labels[1]] == [a.lower_bound for a in cells[1]], "the two solvers"
    )
    graph = Graph(indexed.path)
    filtered = statistics.fmean(share_filtered(graph, request) for request in requests)
    size = f"{(indexed.size - bare.size) / 1e6:.2f} MB"
    builds = f"{duration(indexed.seconds)} ({duration(bare.seconds)})"
    return [len(names), duration(labels[0]), duration(cells[0]), size, builds, f"{filtered:.0%}"]


def run() -> list[str]:
    targets, trips = Targets(), new_york.random_ends(100)
    with serving(new_york.two_costs()) as client:
        queries = [{"multi_cost": t | {"score": "time^2 + 4*distance^2"}} for t in trips]
        seconds, _ = client.time(queries, 3)
        scored, answers = client.each(queries)
        targets.time(
            "`time^2 + 4*distance^2`",
            seconds,
            new_york.one_dijkstra(),
            "Dijkstra",
            0.4,
            0.1,
        )
        whole, sizes = [], []
        for trip, answer in zip(trips, answers, strict=True):
            seconds, parts = client.time([{"pareto": trip}])
            front = [route.totals for part in parts for route in part.routes]
            require(
                answer.lower_bound == min(t["time"] ** 2 + 4 * t["distance"] ** 2 for t in front),
                "scores",
            )
            whole.append(seconds)
            sizes.append(len(front))
        targets.time(
            "the whole front", statistics.fmean(whole), new_york.one_dijkstra(), "Dijkstra", 4, 1
        )
    return [
        str(targets),
        f"Asked one at a time, a score takes {duration(statistics.fmean(scored))}, and at worst "
        f"{duration(max(scored))}. The slowest front takes {duration(max(whole))}. "
        f"A front has {statistics.fmean(sizes):.0f} routes on average.",
        "California (21,048 nodes), random costs, a sum of squares, 50 cells. The paper "
        "reports 11.5 ms "
        "and 94 MB for two costs, and 18.9 ms and 164 MB for three, on its own machine.",
        table(
            [
                "costs",
                "`label-search`",
                "`partition-index`",
                "its size",
                "build (without it)",
                "filtered",
            ],
            map(california, ("ab", "abc")),
        ),
    ]
