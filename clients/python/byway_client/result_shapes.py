"""Turns an answer into what a planner's method returns: a route, a table or an isochrone."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

from byway.v1 import answer_pb2
from byway_client.errors import warn
from byway_client.fleets import FleetInput, Plan
from byway_client.frames import Places, labelled
from byway_client.results import Answer, Isochrone
from byway_client.snaps import MAX_NAMED, Doubt, doubts
from byway_client.transport import checked


def access_titles(k: int, budgets: Sequence[float]) -> list[str]:
    return [*(f"nearest_{n}" for n in range(1, k + 1)), *(f"within_{b:.15g}" for b in budgets)]


class ResultShape(NamedTuple):
    part: str = ""
    """route, routes, pairs, matrix, isochrone, access or places; by default the whole answer."""
    lists: Mapping[str, Places] = MappingProxyType({})
    """The lists of places that may have names, by field."""
    budgets: Sequence[float] = ()
    fleet: FleetInput | None = None
    progress: Callable[[answer_pb2.Progress], object] | None = None

    def of(self, message: answer_pb2.Answer) -> Any:
        answer = Answer(checked(message))
        if message.snaps and (far := list(doubts(message))):
            named = list(dict.fromkeys(map(self._describe, far[:MAX_NAMED])))
            more = [f"and {len(far) - MAX_NAMED} more"] if far[MAX_NAMED:] else []
            warn("; ".join(named + more))
        if self.fleet:
            return Plan(answer, self.fleet)
        if self.part in ("pairs", "matrix"):
            tables = {
                name: labelled(costs[:, 0] if self.part == "pairs" else costs, *self.lists.values())
                for name, costs in {"cost": answer.table, **answer.totals}.items()
            }
            return tables if message.table.totals else tables["cost"]
        if self.part == "access":
            titles = access_titles(message.table.columns - len(self.budgets), self.budgets)
            (rows,) = self.lists.values()
            return labelled(
                answer.table, rows._replace(names=rows.index), Places(None, names=titles)
            )
        if self.part == "isochrone":
            return Isochrone(message.isochrone, self.budgets, answer.optimal)
        if places := self.lists.get("tour.visit"):
            for visit in answer.route.visits if places.names is not None else ():
                visit.place_name = str(places.names[visit.stop])
        return getattr(answer, self.part) if self.part else answer

    def _describe(self, far: Doubt) -> str:
        if far.field in self.lists and (names := self.lists[far.field].names) is not None:
            return f"the place {names[far.entry or 0]} {far.remark}"
        return str(far)


def streamed(messages: Iterable[answer_pb2.Answer]) -> Iterator[Answer]:
    """Only the first few far points are named, since Python remembers every warning."""
    left = MAX_NAMED
    for message in messages:
        if left and message.snaps:
            for far in itertools.islice(doubts(message), left):
                warn(f"query {message.id}: {far}")
                left -= 1
        yield Answer(message)
