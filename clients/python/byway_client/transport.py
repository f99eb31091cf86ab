"""What a local engine and a server have in common, as their caller sees them."""

from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future
from contextlib import closing
from typing import Protocol, TypeAlias

from byway.v1.answer_pb2 import STATUS_ERROR, Answer, Error, Progress, Remedy
from byway.v1.planner_pb2 import DescribeResponse, SolveStreamRequest, SolveStreamResponse
from byway.v1.query_pb2 import Query
from byway_client.errors import BusyError, BywayError, CancelledError, TooLargeError
from byway_common.wire import join_parts

CancelToken: TypeAlias = Future[None]
"""Cancelling it, from any thread, stops the call that was given it."""

_BY_REMEDY = {Remedy.Value(kind.remedy): kind for kind in (BusyError, TooLargeError)}
_BY_CODE = {k.code: k for k in BywayError.__subclasses__() if k.__module__ == BywayError.__module__}


class Transport(Protocol):
    def solve(self, query: Query, cancel_token: CancelToken | None = None) -> Answer:
        """The whole answer, of any size. A bad query gets an error answer."""

    def stream(
        self, requests: Iterator[bytes], cancel_token: CancelToken | None = None
    ) -> Generator[SolveStreamResponse, None, None]:
        """SolveStream, of serialised requests. Closing the generator cancels what is running."""

    def require_reachable(self) -> None:
        """Raise UnavailableError if there is no server, so that a batch does not retry in vain."""

    def describe(self) -> DescribeResponse: ...

    def close(self) -> None: ...


def error_of(error: Error) -> BywayError:
    kind = _BY_REMEDY.get(error.remedy) or _BY_CODE.get(error.code, BywayError)
    index = error.index if error.HasField("index") else None
    return kind(error.cause or error.message, field=error.field, index=index, message=error.message)


def checked(answer: Answer) -> Answer:
    """Raise the error that an answer holds."""
    if answer.status == STATUS_ERROR:
        raise error_of(answer.error)
    return answer


def solve_by_stream(
    transport: Transport,
    query: Query,
    cancel_token: CancelToken | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Answer:
    request = SolveStreamRequest(queries=[query]).SerializeToString()
    parts = []
    with closing(transport.stream(iter([request]), cancel_token)) as replies:
        for part in (part for reply in replies for part in reply.answers):
            if not part.HasField("progress"):
                parts.append(part)
            elif progress:
                progress(part.progress)
    if not parts:
        raise CancelledError("the query was cancelled")
    answer = join_parts(parts)
    answer.id = query.id
    return answer
