"""Small random graphs and queries, with zero costs, ties, parallel edges, loops and islands."""

import csv
import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import Any, TypeAlias

from byway.building.builder import IndexOptions, build_graph
from byway.graph import Graph
from byway.importers.formats import read_network
from byway.importers.options import ImportOptions

Json: TypeAlias = dict[str, Any]

COSTS = ("time", "length", "fee")
LABELS = ("toll", "ferry", "unpaved")
SCORES = (
    "time^2 + 4*length^2",
    "length + 10*max(time - 8, 0)",
    "3*time + length/2 + fee",
    "time * length",
    "sqrt(time) + 0.1*fee^1.5",
    "min(time, 2*length) + exp(fee/20)",
)


@dataclass(frozen=True)
class Edge:
    source: int
    target: int
    costs: Mapping[str, int]
    labels: frozenset[str]
    max_height: float

    def allows(self, restrictions: Json) -> bool:
        is_low_enough: bool = restrictions.get("vehicle", {}).get("height", 0) <= self.max_height
        return is_low_enough and self.labels.isdisjoint(restrictions.get("avoid", ()))


@dataclass(frozen=True)
class Sample:
    nodes: list[int]
    edges: dict[int, Edge]
    places: list[tuple[str, int, str]]
    """Category, node and brand."""
    undirected: bool
    index: IndexOptions

    def build(self, folder: Path) -> Graph:
        edges, places, graph = folder / "edges.csv", folder / "places.csv", folder / "sample.byway"
        rows = [
            [
                number,
                e.source,
                e.target,
                *e.costs.values(),
                "|".join(sorted(e.labels)),
                e.max_height,
            ]
            for number, e in self.edges.items()
        ]
        with edges.open("w", newline="") as file:
            csv.writer(file).writerows(
                [["id", "source", "target", *COSTS, "labels", "max_height"], *rows]
            )
        with places.open("w", newline="") as file:
            csv.writer(file).writerows([("category", "node", "brand"), *self.places])
        options = ImportOptions(COSTS, self.undirected)
        build_graph(lambda: read_network([edges], None, [places], options), graph, self.index)
        return Graph(graph)


def random_sample(random: Random, most_nodes: int) -> Sample:
    nodes = [7 * index - 14 for index in range(random.randint(2, most_nodes))]
    undirected = random.random() < 0.25
    lowest, highest = random.choice([(0, 1), (0, 4), (1, 9), (1, 100)])

    def edge(source: int, target: int) -> Edge:
        costs = {name: random.randint(lowest, highest) for name in COSTS}
        labels = frozenset(label for label in LABELS if random.random() < 0.12)
        return Edge(source, target, costs, labels, random.choice([3.0, 4.0] + [math.inf] * 8))

    # A loop makes each node, and each label, known even where nothing else does.
    edges = [edge(node, node) for node in nodes]
    edges[0] = Edge(nodes[0], nodes[0], edges[0].costs, frozenset(LABELS), 3.5)
    for _ in range(random.randint(len(nodes), (2 if undirected else 4) * len(nodes))):
        first = random.randrange(len(nodes))
        near = first + random.choice([-3, -2, -1, -1, 1, 1, 2, 3, random.randrange(len(nodes))])
        edges.append(edge(nodes[first], nodes[near % len(nodes)]))
    places = [
        (category, random.choice(nodes), random.choice(["north", "south"]))
        for category in ("fuel", "atm", "cafe")
        for _ in range(random.randint(1, 1 + len(nodes) // 3))
    ]
    index = IndexOptions(
        restricted=random.random() < 0.9,
        degree_limit=random.choice([None, None, 0, 2, 3]),
        top=random.choice([None, 0, 2, 5]),
        index="partition",
        cells=random.randint(1, 5),
        contour_size=random.randint(1, 3),
        threads=1,
    )
    return Sample(nodes, {100 + i: e for i, e in enumerate(edges)}, places, undirected, index)


def random_query(random: Random, sample: Sample, kind: str, honours: set[str]) -> Json:
    query: Json = {
        "cost": random.choice(COSTS),
        kind: _random_request(random, sample, kind, honours),
    }
    if random.random() < 0.6:
        query["restrictions"] = {
            "avoid": random.sample(LABELS, random.randint(0, 2)),
            "vehicle": {"height": random.choice([0, 3, 3.2, 4, 4.5])},
        }
    return query


def _random_request(random: Random, sample: Sample, kind: str, honours: set[str]) -> Json:
    def nodes(least: int, most: int) -> list[int]:
        return random.choices(sample.nodes, k=random.randint(least, most))

    def stop() -> Json:
        category: Json = {"category": random.choice(["fuel", "atm", "cafe"])}
        forms: list[Json] = [
            category,
            category | {"where": {"brand": "north"}},
            {"places": {"nodes": nodes(1, 3)}},
        ]
        prize = {"prize": random.randint(0, 4)} if kind == "orienteering" else {}
        return random.choice(forms) | prize

    def sometimes(field: str) -> bool:
        return field in honours and random.random() < 0.4

    if kind in ("pairs", "matrix"):
        starts = nodes(0, 40)
        ends = nodes(len(starts), len(starts)) if kind == "pairs" else nodes(0, 20)
        return {"starts": {"nodes": starts}, "ends": {"nodes": ends}}
    start, end = nodes(2, 2)
    request: Json = {"start": {"node": start}, "end": {"node": end}}
    count = 0
    if kind in ("sequence", "errands", "orienteering", "tour"):
        request = random.choice(
            [request, {"start": request["start"]}, request | {"end": request["start"]}]
        )
        count = random.randint(0, 6 if kind == "tour" else 4)
        if kind == "tour":
            request["visit"] = {"nodes": nodes(count, count)}
        else:
            request["stops"] = [stop() for _ in range(count)]
    if kind == "route" and sometimes("via"):
        request["via"] = [{"node": node} for node in nodes(1, 3)]
    if kind in ("errands", "tour") and count > 1 and sometimes("precedence"):
        order = random.sample(range(count), count)
        rules = [
            sorted(random.sample(order, 2), key=order.index) for _ in range(random.randint(1, 3))
        ]
        request["precedence"] = [{"before": before, "after": after} for before, after in rules]
    if kind in ("sequence", "errands", "pareto") and sometimes("epsilon"):
        request["epsilon"] = random.choice([0.1, 0.5])
    if kind == "orienteering":
        request["budget"] = random.choice([0, 3, 10, 30, 300])
    if kind == "multi_cost":
        request["score"] = random.choice(SCORES)
        if sometimes("budgets"):
            request["budgets"] = {random.choice(COSTS): random.choice([0, 3, 10, 100])}
    if kind == "pareto":
        request["costs"] = random.sample(COSTS, random.randint(1, 3))
    if kind == "alternatives":
        request["k"] = random.randint(1, 3)
        request["theta"] = random.choice([0.2, 0.5, 0.8, 1])
        request["similarity"] = "SIMILARITY_" + random.choice(["JACCARD", "SHORTER", "LONGER"])
        if sometimes("max_stretch"):
            request["max_stretch"] = random.choice([1, 1.5, 3])
    return request
