"""The interface for asyncio. Threads do the waiting; cancelling a task stops its search."""

import asyncio
from collections.abc import AsyncGenerator, AsyncIterable, Coroutine, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Self, TypeAlias, TypeVar

from byway.v1.planner_pb2 import DescribeResponse
from byway.v1.query_pb2 import Query
from byway_client.batch import answer_in_order
from byway_client.fleets import Plan
from byway_client.kinds import Kinds
from byway_client.planner import BasePlanner, only_queries
from byway_client.result_shapes import ResultShape, streamed
from byway_client.results import Answer, Costs, Isochrone, Listing, Route
from byway_client.transport import CancelToken, Transport
from byway_common.forks import ForkSafePool

_T = TypeVar("_T")
_Later: TypeAlias = Coroutine[Any, Any, _T]

# Half of what a server admits by default; further calls wait their turn here.
_MAX_CALLS = 64


class AsyncPlanner(
    BasePlanner,
    Kinds[
        _Later[Route],
        _Later[list[Route]],
        _Later[Costs],
        _Later[Answer],
        _Later[Isochrone],
        _Later[Listing],
        _Later[Plan],
    ],
):
    """As `Planner`, with each method awaited."""

    def __init__(self, transport: Transport) -> None:
        super().__init__(transport)
        self._threads = ForkSafePool(_MAX_CALLS)

    async def solve(self, query: Query) -> Answer:
        return await self._ask(query, ResultShape())

    async def stream(
        self, queries: Iterable[Query] | AsyncIterable[Query]
    ) -> AsyncGenerator[Answer, None]:
        loop = asyncio.get_running_loop()
        cancel_token: CancelToken = Future()
        if isinstance(queries, AsyncIterable):
            queries = _blocking(queries, loop, cancel_token)
        answers = answer_in_order(self._transport, only_queries(queries), cancel_token)
        results = streamed(answers)
        # One thread, since a generator cannot be closed while it runs.
        thread = ThreadPoolExecutor(1)
        try:
            while answer := await loop.run_in_executor(thread, next, results, None):
                yield answer
        finally:
            cancel_token.cancel()
            thread.submit(answers.close)
            thread.shutdown(wait=False)

    async def describe(self) -> DescribeResponse:
        return await asyncio.wrap_future(self._threads.submit(self._transport.describe))

    async def _ask(self, query: Query, shape: ResultShape) -> Any:
        cancel_token: CancelToken = Future()
        try:
            call = self._threads.submit(self._solve, query, shape, cancel_token)
            return shape.of(await asyncio.wrap_future(call))
        finally:
            cancel_token.cancel()

    def close(self) -> None:
        self._threads.shutdown(wait=False)
        super().close()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *error: object) -> None:
        self.close()


def _blocking(
    queries: AsyncIterable[Query], loop: asyncio.AbstractEventLoop, cancel_token: CancelToken
) -> Iterator[Query]:
    """An async iterable as a blocking one, for the thread that reads the queries."""
    iterator = aiter(queries)
    waiting: Future[Query | None] = Future()
    cancel_token.add_done_callback(lambda _: waiting.cancel())

    async def take() -> Query | None:
        return await anext(iterator, None)

    while not cancel_token.done():
        waiting = asyncio.run_coroutine_threadsafe(take(), loop)
        if (query := waiting.result()) is None:
            return
        yield query
