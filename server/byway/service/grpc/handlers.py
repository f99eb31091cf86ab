"""gRPC handlers whose calls hold a ticket while they are open, and whose errors are statuses.

Each takes its requests as a stream. gRPC would otherwise wait for a unary call's request itself,
on a thread that nobody could take back.
"""

import math
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, NoReturn

import grpc

from byway.errors import BusyError, BywayError, InvalidQueryError
from byway.service.admission import Ticket
from byway.service.core import Service
from byway_common.wire import ERROR_TRAILER, error_message

_STATUS_CODES = {code.value[0]: code for code in grpc.StatusCode}


class Rpc(NamedTuple):
    requests: Iterator[bytes]
    context: grpc.ServicerContext
    ticket: Ticket

    def first(self) -> bytes:
        for request in self.requests:
            return request
        raise InvalidQueryError("the call has no request")


def unary(service: Service, answer: Callable[[Rpc], bytes], *, needs_token: bool = True) -> Any:
    def handle(requests: Iterator[bytes], context: grpc.ServicerContext) -> bytes:
        try:
            with _ticket(service, context, needs_token) as ticket:
                return answer(Rpc(requests, context, ticket))
        except BywayError as error:
            _abort(context, error)

    return grpc.stream_unary_rpc_method_handler(handle)


def streaming(
    service: Service, replies: Callable[[Rpc], Iterator[bytes]], *, needs_token: bool = True
) -> Any:
    def handle(requests: Iterator[bytes], context: grpc.ServicerContext) -> Iterator[bytes]:
        try:
            with _ticket(service, context, needs_token) as ticket:
                for reply in replies(Rpc(requests, context, ticket)):
                    ticket.sending_since = time.monotonic()
                    yield reply
                    ticket.sending_since = math.inf
        except BywayError as error:
            _abort(context, error)

    return grpc.stream_stream_rpc_method_handler(handle)


def _ticket(service: Service, context: Any, needs_token: bool) -> Ticket:
    if needs_token:
        service.authenticate(lambda: dict(context.invocation_metadata()).get("authorization", ""))
    return service.ticket(lambda error: context.cancel())


def _abort(context: grpc.ServicerContext, error: BywayError) -> NoReturn:
    def cut(text: str, max_bytes: int) -> str:
        return text.encode()[:max_bytes].decode(errors="ignore")

    # All this travels in headers, of which gRPC takes 8 kB. The status escapes a byte to three.
    details = error_message(error)
    status = cut(details.message, 2500 if details.message.isascii() else 1500)
    details.message = ""
    details.field, details.cause = cut(details.field, 200), cut(details.cause, 1500)
    # A proxy cannot read the details.
    busy = [("byway-busy", "1")] * isinstance(error, BusyError)
    context.set_trailing_metadata((*busy, (ERROR_TRAILER, details.SerializeToString())))
    context.abort(_STATUS_CODES[error.code], status)
