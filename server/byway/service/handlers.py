"""gRPC handlers whose calls hold a ticket while they are open, and whose errors are statuses.

Each takes its requests as a stream. gRPC would otherwise wait for a unary call's request itself,
on a thread that nobody could take back.
"""

from collections.abc import Callable, Iterator
from typing import Any, NoReturn

import grpc

from byway.errors import BusyError, BywayError, InvalidQueryError
from byway.service.admission import Admission, Ticket
from byway.wire import BUSY_KEY

_STATUS_CODES = {code.value[0]: code for code in grpc.StatusCode}


def unary(
    admission: Admission, answer: Callable[[bytes, grpc.ServicerContext, Ticket], bytes]
) -> Any:
    def handle(requests: Iterator[bytes], context: grpc.ServicerContext) -> bytes:
        try:
            with Ticket(admission, lambda error: context.cancel()) as ticket:
                return answer(first(requests), context, ticket)
        except BywayError as error:
            _abort(context, error)

    return grpc.stream_unary_rpc_method_handler(handle)


def streaming(
    admission: Admission,
    replies: Callable[[Iterator[bytes], grpc.ServicerContext, Ticket], Iterator[bytes]],
) -> Any:
    def handle(requests: Iterator[bytes], context: grpc.ServicerContext) -> Iterator[bytes]:
        try:
            with Ticket(admission, lambda error: context.cancel()) as ticket:
                yield from replies(requests, context, ticket)
        except BywayError as error:
            _abort(context, error)

    return grpc.stream_stream_rpc_method_handler(handle)


def first(requests: Iterator[bytes]) -> bytes:
    for request in requests:
        return request
    raise InvalidQueryError("the call has no request")


def _abort(context: grpc.ServicerContext, error: BywayError) -> NoReturn:
    if isinstance(error, BusyError):
        context.set_trailing_metadata(((BUSY_KEY, "1"),))
    # The message travels in a header, escaped, and gRPC refuses long ones.
    context.abort(
        _STATUS_CODES[error.code],
        str(error).encode(errors="replace")[:2500].decode(errors="ignore"),
    )
