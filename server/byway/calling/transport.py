"""What a local engine and a server have in common, as their caller sees them."""

from collections.abc import Generator, Iterator
from typing import Protocol

from byway.v1.answer_pb2 import Answer
from byway.v1.planner_pb2 import DescribeResponse, SolveStreamRequest, SolveStreamResponse
from byway.v1.query_pb2 import Query


class Transport(Protocol):
    def solve(self, query: Query) -> Answer:
        """The whole answer, of any size. A bad query gets an error answer."""

    def stream(
        self, requests: Iterator[SolveStreamRequest]
    ) -> Generator[SolveStreamResponse, None, None]:
        """SolveStream. Closing the generator cancels what is running."""

    def describe(self) -> DescribeResponse: ...

    def close(self) -> None: ...
