"""Calls an engine in this process."""

from collections.abc import Generator, Iterator
from contextlib import closing

from byway.engine.engine import Call, Engine
from byway.engine.stream import Stream
from byway.v1.answer_pb2 import Answer
from byway.v1.planner_pb2 import DescribeResponse, SolveStreamRequest, SolveStreamResponse
from byway.v1.query_pb2 import Query


class Local:
    def __init__(self, engine: Engine) -> None:
        self.engine = engine

    def solve(self, query: Query) -> Answer:
        return self.engine.solve(query)

    def stream(
        self, requests: Iterator[SolveStreamRequest]
    ) -> Generator[SolveStreamResponse, None, None]:
        messages = ((list(request.queries), request.ByteSize()) for request in requests)
        with closing(Stream(self.engine, Call()).replies(messages)) as replies:
            yield from map(SolveStreamResponse.FromString, replies)

    def describe(self) -> DescribeResponse:
        return self.engine.describe()

    def close(self) -> None:
        """Nothing to do: a graph is unmapped when the last reference to it goes."""
