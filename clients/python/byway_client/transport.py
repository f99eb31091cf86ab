"""What a local engine and a server have in common, as their caller sees them."""

from collections.abc import Generator, Iterator
from concurrent.futures import Future
from typing import Protocol, TypeAlias

from byway.v1.answer_pb2 import Answer
from byway.v1.planner_pb2 import DescribeResponse, SolveStreamResponse
from byway.v1.query_pb2 import Query

Interest: TypeAlias = Future[None]
"""Stands for the caller: cancelling it, from any thread, stops the work."""


class Transport(Protocol):
    def solve(self, query: Query, interest: Interest | None = None) -> Answer:
        """The whole answer, of any size. A bad query gets an error answer."""

    def stream(
        self, requests: Iterator[bytes], interest: Interest | None = None
    ) -> Generator[SolveStreamResponse, None, None]:
        """SolveStream, of serialised requests. Closing the generator cancels what is running."""

    def require_reachable(self) -> None:
        """Raise UnavailableError if nothing is there that could be waited for."""

    def describe(self) -> DescribeResponse: ...

    def close(self) -> None: ...
