"""The right answers, by the slowest and plainest methods."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from byway.conformance.samples import COSTS, Json, Sample, Step, Where
from byway.conformance.turn_search import TurnSearch, passed_by


@dataclass(frozen=True)
class Walk:
    nodes: tuple[Where, ...]
    edges: tuple[int, ...]

    @property
    def steps(self) -> list[Step]:
        return list(map(Step, self.edges, self.nodes, self.nodes[1:]))


class Oracle:
    """A sample graph under one query's cost and restrictions."""

    nodes: Sequence[int]
    steps: set[Step]
    """Each usable edge with the nodes that it leads from and to."""

    def __init__(self, sample: Sample, query: Json) -> None:
        self._sample = sample
        self._cost: str = query.get("cost", COSTS[0])
        self._search = TurnSearch(sample, query.get("restrictions", {}))
        self.nodes = sample.nodes
        self.steps = set(self._search.costs)

    def distance(self, start: Where, end: Where) -> float:
        return min(self._search.front(start, end, (self._cost,)), default=(math.inf,))[0]

    def totals(self, edges: Sequence[int | Step]) -> dict[str, int]:
        return {name: sum(self._costs(edge)[name] for edge in edges) for name in COSTS}

    def length(self, edges: Iterable[int | Step]) -> int:
        return sum(self._costs(edge)[self._cost] for edge in edges)

    def _totals(self, *legs: Walk) -> dict[str, int]:
        """With the turns within each leg."""
        totals = self.totals([step for leg in legs for step in leg.steps])
        for leg in legs:
            for arrival, step in zip(leg.edges, leg.steps[1:], strict=False):
                for name, cost in (self._search.turn(arrival, step) or {}).items():
                    totals[name] += cost
        return totals

    def _length(self, *legs: Walk) -> int:
        return self._totals(*legs)[self._cost]

    def _costs(self, edge: int | Step) -> Mapping[str, int]:
        return self._sample.edges[edge].costs if isinstance(edge, int) else self._search.costs[edge]

    def candidates(self, stop: Json) -> set[Where]:
        return set(self._each_candidate(stop))

    def _each_candidate(self, stop: Json) -> list[Where]:
        """Several may lie at one spot."""
        if "places" in stop:
            return [*stop["places"]["nodes"]]
        wanted = stop.get("where", {}).get("brand")
        return [
            place
            for category, place, brand in self._sample.places
            if category == stop["category"] and wanted in (None, brand)
        ]

    def _needs_a_stop(self, request: Json) -> bool:
        """Whether one of the request's places reaches another only by way of a third."""
        places = set().union(*map(self.candidates, request.get("stops", ())))
        if not (places := places.union(request.get("visit", {}).get("nodes", ()))):
            return False
        places |= {request[end]["node"] for end in ("start", "end") if end in request}
        return any(
            self.distance(a, b) + self.distance(b, c) < self.distance(a, c) == math.inf
            for a, b, c in itertools.permutations(places, 3)
        )

    def cheapest_in_order(
        self, start: Where, stops: Sequence[set[Where]], end: Where | None
    ) -> float:
        ends = [] if end is None else [[end]]
        choices = itertools.product([start], *stops, *ends)
        costs = (sum(itertools.starmap(self.distance, itertools.pairwise(c))) for c in choices)
        return min(costs, default=math.inf)

    def simple_paths(self, start: Where, end: Where) -> Iterator[Walk]:
        """They pass no node twice, and neither of their ends."""
        pending = [Walk((start,), ())]
        while pending:
            walk = pending.pop()
            if walk.nodes[-1] == end:
                yield walk
                continue
            for step in self._search.onward(walk.nodes[-1], walk.edges[-1] if walk.edges else None):
                is_new = step.head not in walk.nodes and not {start, end} & passed_by(step)
                if is_new and (step.head == end or isinstance(step.head, int)):
                    pending.append(Walk((*walk.nodes, step.head), (*walk.edges, step.edge)))

    def similarity(self, a: Walk, b: Walk, measure: str) -> float:
        """Two paths that cost nothing are as alike as can be."""
        shared = self.length(set(a.steps) & set(b.steps))
        lengths = self.length(a.steps), self.length(b.steps)
        whole = {"SIMILARITY_SHORTER": min(lengths), "SIMILARITY_LONGER": max(lengths)}.get(
            measure, sum(lengths) - shared
        )
        return shared / whole if whole else 1

    def best_dissimilar(self, paths: Sequence[Walk], request: Json) -> tuple[int, int]:
        """The size of the largest dissimilar set, up to k, and the least length of such a set."""
        best = (0, 0)

        def extend(size: int, length: int, compatible: Sequence[Walk]) -> None:
            nonlocal best
            best = max(best, (size, -length))
            for index, path in enumerate(compatible if size < request["k"] else ()):
                later = compatible[index + 1 :] if size + 1 < request["k"] else ()
                rest = [
                    p
                    for p in later
                    if self.similarity(path, p, request["similarity"]) < request["theta"]
                ]
                extend(size + 1, length + self._length(path), rest)

        extend(0, 0, paths)
        return best[0], -best[1]
