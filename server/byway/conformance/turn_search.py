"""A sample under one query's restrictions, searched by the edge last driven.

It knows nothing of split junctions or of anchors, so it shares no fault with the engine.
"""

import collections
import functools
import heapq
import operator
from collections.abc import Mapping, Sequence
from typing import TypeAlias

from byway.conformance.samples import Json, Sample, Spot, Step, Where

Vector: TypeAlias = tuple[int, ...]


def _thirds(step: Step) -> tuple[int, int, list[int]]:
    """The step's lower and higher node, and how far along each of its ends lies, in order."""
    ends = step.tail, step.head
    nodes = [node for end in ends for node in (end[:2] if isinstance(end, Spot) else [end])]
    low, high = min(nodes), max(nodes)
    along = sorted(end.thirds if isinstance(end, Spot) else 3 * (end == high) for end in ends)
    return low, high, along if low < high else [0, 3]


def passed_by(step: Step) -> set[Where]:
    """The spots between its ends."""
    low, high, (first, last) = _thirds(step)
    return {Spot(low, high, third) for third in range(first + 1, last)}


def covers(a: Sequence[int], b: Sequence[int], epsilon: float = 0) -> bool:
    return all(map(operator.le, a, [y * (1 + epsilon) for y in b] if epsilon else b))


class TurnSearch:
    def __init__(self, sample: Sample, restrictions: Json) -> None:
        self.turns = sample.turns
        self.costs: dict[Step, dict[str, int]] = {}
        self._leaving: dict[Where, list[Step]] = collections.defaultdict(list)
        self._fronts = functools.cache(self._from)
        self._moves = functools.cache(self._list_moves)
        self._ruled_arrivals = {(edge, node) for edge, node, _ in self.turns}
        for step in dict.fromkeys(sample.steps(restrictions)):
            first, last = _thirds(step)[2]
            self._leaving[step.tail].append(step)
            self.costs[step] = {
                name: whole * (last - first) // 3
                for name, whole in sample.edges[step.edge].costs.items()
            }

    def turn(self, arrival: int | None, step: Step) -> Mapping[str, int] | None:
        """What it adds to take the step after that edge; None if that is banned."""
        return {} if arrival is None else self.turns.get((arrival, step.tail, step.edge), {})

    def onward(self, place: Where, arrival: int | None) -> list[Step]:
        return [step for step in self._leaving[place] if self.turn(arrival, step) is not None]

    def front(self, start: Where, end: Where, costs: tuple[str, ...]) -> list[Vector]:
        """The totals that no walk beats in all these costs, in order."""
        return self._fronts(start, costs)[end]

    def _from(self, start: Where, costs: tuple[str, ...]) -> dict[Where, list[Vector]]:
        fronts: dict[Where, list[Vector]] = collections.defaultdict(list)
        by_arrival: dict[tuple[Where, int | None], list[Vector]] = collections.defaultdict(list)
        queue: list[tuple[Vector, int, Where, int | None]] = [((0,) * len(costs), 0, start, None)]
        pushed = 0
        while queue:
            totals, _, place, arrival = heapq.heappop(queue)
            if any(covers(known, totals) for known in by_arrival[place, arrival]):
                continue
            by_arrival[place, arrival].append(totals)
            if not any(covers(known, totals) for known in fronts[place]):
                fronts[place].append(totals)
            # Only a stop can be made at a spot: nobody turns round or changes edges there.
            if pushed and isinstance(place, Spot):
                continue
            for added, head, edge in self._moves(place, arrival, costs):
                onward = tuple(map(operator.add, totals, added))
                if not any(covers(known, onward) for known in by_arrival[head, edge]):
                    heapq.heappush(queue, (onward, pushed := pushed + 1, head, edge))
        return fronts

    def _list_moves(
        self, place: Where, arrival: int | None, costs: tuple[str, ...]
    ) -> list[tuple[Vector, Where, int | None]]:
        """What each onward step adds, where it leads, and its edge if a turn rule names that."""
        moves = []
        for step in self.onward(place, arrival):
            turn = self.turn(arrival, step) or {}
            added = tuple(self.costs[step][name] + turn.get(name, 0) for name in costs)
            is_ruled = (step.edge, step.head) in self._ruled_arrivals
            moves.append((added, step.head, step.edge if is_ruled else None))
        return moves
