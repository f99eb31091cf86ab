"""The blocking interface."""

from collections.abc import Generator, Iterable
from contextlib import closing
from typing import Any, Self

from byway.v1.planner_pb2 import DescribeResponse
from byway.v1.query_pb2 import Query
from byway_client.batch import answer_in_order
from byway_client.kinds import Kinds
from byway_client.opening import Opened, only_queries
from byway_client.results import Answer, Costs, Isochrone, Route
from byway_client.wanted import Wanted, streamed


class Planner(Opened, Kinds[Route, list[Route], Costs, Answer, Isochrone]):
    """Any number of threads may share one."""

    def solve(self, query: Query) -> Answer:
        """A bad query raises its error; one with no route is an answer."""
        answer: Answer = self._ask(query, Wanted())
        return answer

    def stream(self, queries: Iterable[Query]) -> Generator[Answer, None, None]:
        """An answer for each query, bad ones too, in order. It reads only a few thousand ahead."""
        with closing(answer_in_order(self._transport, only_queries(queries))) as answers:
            yield from streamed(answers)

    def describe(self) -> DescribeResponse:
        """The graphs, with their costs, labels, limits and categories, and the solvers."""
        return self._transport.describe()

    def _ask(self, query: Query, wanted: Wanted) -> Any:
        return wanted.of(self._transport.solve(query))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()
