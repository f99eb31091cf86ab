"""New York with restrictions and random categories, random ends, paths included; means of 150
trips.
"""

import random
import statistics
from typing import Any

import california
import new_york
from byway.plugin import Graph
from byway.v1.answer_pb2 import STATUS_OPTIMAL
from figures import Figures, duration, table
from harness import Client, build, data, require, serving, was_stopped
from new_york import TRUCK, errands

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


def compare_solvers(client: Client, trips: list[dict[str, Any]]) -> list[str]:
    best = [answer.lower_bound for answer in client.time({"errands": trip} for trip in trips)[1]]
    cells = []
    for name, settings in SOLVERS.items():
        fields = settings | {"time_limit_seconds": TIME_LIMIT}
        epsilon = {"epsilon": fields.pop("epsilon", 0)}
        seconds, answers = client.each(fields | {"errands": trip | epsilon} for trip in trips)
        errors = []
        for answer, cost in zip(answers, best, strict=True):
            require(answer.status != STATUS_OPTIMAL or answer.lower_bound == cost, name)
            if cost and answer.routes:
                errors.append(answer.routes[0].cost / cost - 1)
        star = "*" if any(map(was_stopped, answers)) else ""
        excess = f" +{statistics.fmean(errors):.1%}" if any(errors) else ""
        cells.append(duration(statistics.fmean(seconds)) + star + excess)
    return cells


def defaults(client: Client, figures: Figures) -> None:
    truck = {"restrictions": TRUCK}
    for kind, stops, places, fields in [
        ("sequence", 5, 1000, {}),
        ("errands", 5, 1000, {}),
        ("errands", 5, 10_000, {}),
        ("errands", 5, 1000, truck),
        ("errands", 5, 10_000, truck),
        ("errands", 7, 10_000, {}),
    ]:
        queries = [{kind: trip} | fields for trip in errands(places, stops, 150)]
        seconds, answers = client.time(queries, 3)
        subject = "the truck" if fields else f"`{kind}`"
        work = f"{subject}, {stops} stops of {places:,} places"
        figures.time(work, seconds, new_york.one_dijkstra(), "Dijkstra")
        _, (wanted,) = client.time([queries[0] | {"solver": "product-dijkstra"}])
        require(answers[0].lower_bound == wanted.lower_bound, work)


def in_new_york(client: Client) -> list[list[str]]:
    cases = [(5, 10), (5, 100), (5, 1000), (5, 10_000), (1, 1000), (3, 1000), (7, 1000)]
    trips = {f"{stops} x {places:,}": errands(places, stops, 3) for stops, places in cases}
    rounds = {f"{k}, round": [t | {"end": t["start"]} for t in own] for k, own in trips.items()}
    return [[name, *compare_solvers(client, own)] for name, own in (trips | rounds).items()]


def in_california() -> list[str]:
    roads, places = data(california.ROADS), data("derived/california-places.csv.gz")
    graph = build("california-places", roads, "--undirected", "--places", places)
    chance, kinds = random.Random(1), sorted(Graph(graph.path).describe().categories)
    trips = [
        california.random_ends(chance)
        | {"stops": [{"category": k} for k in chance.sample(kinds, 5)]}
        for _ in range(10)
    ]
    with serving(graph) as client:
        return ["California, 5 real kinds", *compare_solvers(client, trips)]


def run() -> list[str]:
    figures = Figures()
    with serving(new_york.with_places()) as client:
        defaults(client, figures)
        rows = in_new_york(client)
    return [
        str(figures),
        "Each solver on `errands`, for 3 trips (10 in California), one at a time: the mean time, "
        "and the mean excess over the best where there is any. A star marks a stop at the limit of "
        f"{TIME_LIMIT} s.",
        table(["stops x places", *SOLVERS], [*rows, in_california()]),
    ]
