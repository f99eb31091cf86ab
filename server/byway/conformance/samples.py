"""Small random graphs, with zero costs, ties, parallel edges, loops, islands and turn rules."""

import csv
import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from random import Random
from typing import Any, NamedTuple, TypeAlias

from byway.building.builder import IndexOptions, build_graph
from byway.graph import Graph
from byway.importers.formats import read_network
from byway.importers.options import ImportOptions

Json: TypeAlias = dict[str, Any]

COSTS = ("time", "length", "fee")
LABELS = ("toll", "ferry", "unpaved")
SNAP_METRES = 0.1
"""So small that a point on an island stays there."""


class Spot(NamedTuple):
    """One or two thirds of the way from a node to a higher one. Every cost divides by three."""

    low: int
    high: int
    thirds: int


Where: TypeAlias = int | Spot


class Step(NamedTuple):
    """An edge, or the part of it between a spot and another place."""

    edge: int
    tail: Where
    head: Where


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

    def spots(self) -> list[Spot]:
        """In order, from the source."""
        low, high = sorted((self.source, self.target))
        thirds = () if low == high else (1, 2) if low == self.source else (2, 1)
        return [Spot(low, high, third) for third in thirds]


@dataclass
class Sample:
    nodes: list[int]
    edges: dict[int, Edge]
    places: list[tuple[str, Where, str]]
    """Category, place and brand."""
    undirected: bool
    index: IndexOptions
    has_spots: bool = False
    turns: Mapping[tuple[int, Where, int], Mapping[str, int] | None] = field(default_factory=dict)
    """By the edge arrived by, the node and the next edge: its costs, or None if it is banned."""

    def steps(self, restrictions: Json) -> Iterator[Step]:
        for number, edge in self.edges.items():
            line = [edge.source, *(edge.spots() if self.has_spots else ()), edge.target]
            if edge.allows(restrictions):
                for way in [line, line[::-1]] if self.undirected else [line]:
                    yield from (Step(number, *ends) for ends in itertools.combinations(way, 2))

    def open_spots(self, restrictions: Json) -> list[Spot]:
        """None is on a closed road, from which a point would snap elsewhere."""
        edges = self.edges.values() if self.has_spots else ()
        return [spot for edge in edges if edge.allows(restrictions) for spot in edge.spots()]

    def random_place(self, random: Random, spots: list[Spot]) -> Where:
        """A node, or one of these spots."""
        if spots and random.random() < 0.5:
            return random.choice(spots[: random.choice([2, len(spots)])])
        return random.choice(self.nodes)

    def point(self, place: Where) -> tuple[float, float]:
        """The nodes lie unevenly on a circle, so that no road runs through a spot of another."""
        if isinstance(place, Spot):
            (lat, lon), far = self.point(place.low), self.point(place.high)
            share = place.thirds / 3
            return lat + (far[0] - lat) * share, lon + (far[1] - lon) * share
        angle = 1 + 5.9 * (self.nodes.index(place) / len(self.nodes)) ** 1.37
        return math.sin(angle), 10 + math.cos(angle)

    def build(self, folder: Path, speeds: Path | None = None) -> Graph:
        def table(name: str, header: list[str], rows: list[list[object]]) -> Path:
            with (folder / name).open("w", newline="") as file:
                csv.writer(file).writerows([header, *rows])
            return folder / name

        rows: list[list[object]] = [
            [n, e.source, e.target, *e.costs.values(), "|".join(sorted(e.labels)), e.max_height]
            for n, e in self.edges.items()
        ]
        edges = table("edges.csv", ["id", "source", "target", *COSTS, "labels", "max_height"], rows)
        rows = [[node, *self.point(node)] for node in self.nodes]
        nodes = table("nodes.csv", ["id", "lat", "lon"], rows) if self.has_spots else None
        rows = [
            [number, category, *(self.point(place) if nodes else [place]), brand]
            for number, (category, place, brand) in enumerate(self.places)
        ]
        where = ["lat", "lon"] if nodes else ["node"]
        places = table("places.csv", ["id", "category", *where, "brand"], rows)
        rows = [
            [*turn, costs is None, *((costs or {}).get(name, "") for name in COSTS)]
            for turn, costs in self.turns.items()
        ]
        header = ["from_edge", "node", "to_edge", "forbidden", *COSTS]
        turns = table("turns.csv", header, rows) if rows else None
        options = ImportOptions(COSTS, self.undirected)
        network = read_network([edges], nodes, [places], options, turns, speeds)
        network.places[0].reach = SNAP_METRES
        build_graph(lambda: network, folder / "sample.byway", self.index)
        return Graph(folder / "sample.byway")


def random_sample(random: Random, max_nodes: int, *, is_plain: bool) -> Sample:
    """A plain one has neither turn rules nor places in mid-segment."""
    nodes = [7 * index - 14 for index in range(random.randint(2, max_nodes))]
    undirected = random.random() < 0.25
    has_turns, has_spots = (not is_plain and random.random() < 0.5 for _ in range(2))
    lowest, highest = random.choice([(0, 1), (0, 4), (1, 9), (1, 100)])

    def edge(source: int, target: int) -> Edge:
        costs = {name: 3 * random.randint(lowest, highest) for name in COSTS}
        labels = frozenset(label for label in LABELS if random.random() < 0.12)
        return Edge(source, target, costs, labels, random.choice([3.0, 4.0] + [math.inf] * 8))

    # A loop makes each node, and each label, known even where nothing else does.
    edges = [edge(node, node) for node in nodes]
    edges[0] = Edge(nodes[0], nodes[0], edges[0].costs, frozenset(LABELS), 3.5)
    for _ in range(random.randint(len(nodes), (2 if undirected else 4) * len(nodes))):
        first = random.randrange(len(nodes))
        near = first + random.choice([-3, -2, -1, -1, 1, 1, 2, 3, random.randrange(len(nodes))])
        edges.append(edge(nodes[first], nodes[near % len(nodes)]))
    index = IndexOptions(
        restricted=random.random() < 0.9,
        degree_limit=random.choice([None, None, 0, 2, 3]),
        top=random.choice([None, 0, 2, 5]),
        index=["partition", "labels"][: 1 + len(edges) % 2],
        cells=random.randint(1, 5),
        contour_size=random.randint(1, 3),
        threads=1,
    )
    sample = Sample(nodes, dict(enumerate(edges, 100)), [], undirected, index)
    if has_turns:
        turns = [
            (a.edge, a.head, b.edge)
            for a, b in itertools.product(sample.steps({}), repeat=2)
            if a.head == b.tail
        ]
        # Under a cost that no turn adds to, most vertices of a junction share a rank.
        dear = random.sample(COSTS, random.randint(0, 3))
        sample.turns = {
            turn: {name: 3 * random.randint(0, highest) for name in dear}
            if dear and random.random() < 0.7
            else None
            for turn in random.sample(
                turns, random.randint(1, 1 + len(turns) // (2 if dear else 3))
            )
        }
    sample.has_spots = has_spots and any(e.spots() for e in edges)
    # A place that is given by its position needs a road there, which a loop is not.
    spread: list[Where] = [*nodes]
    if sample.has_spots:
        spread = [step.head for step in sample.steps({}) if step.head != step.tail]
    sample.places = [
        (category, random.choice(spread), random.choice(["north", "south"]))
        for category in ("fuel", "atm", "cafe")
        for _ in range(random.randint(1, 1 + len(nodes) // 3))
    ]
    return sample
