"""PlannerService over an engine. Replies leave as the bytes that the engine wrote."""

import contextlib
import itertools
import time
from collections.abc import Iterator
from typing import Any

import grpc

from byway.engine.engine import Call
from byway.engine.requests import parse
from byway.engine.stream import Stream
from byway.errors import TooLargeError
from byway.service.admission import Ticket
from byway.service.core import Service
from byway.service.grpc.handlers import Handlers
from byway.v1 import planner_pb2
from byway.v1.planner_pb2 import SolveRequest, SolveResponse
from byway_common.wire import framed

SERVICE = planner_pb2.DESCRIPTOR.services_by_name["PlannerService"].full_name


def planner_handlers(service: Service) -> dict[str, Any]:
    engine, handlers = service.engine, Handlers(service)

    def solve(request: bytes, context: grpc.ServicerContext, ticket: Ticket) -> bytes:
        ticket.work(len(request))
        query = parse(SolveRequest, request, engine.limits).query
        parts = list(itertools.islice(engine.parts_or_raise(query, _call(context), query.id), 2))
        if len(parts) > 1:
            raise TooLargeError("the answer is too large for one reply; use SolveStream")
        return framed(SolveResponse.ANSWER_FIELD_NUMBER, parts[0])

    def solve_stream(
        requests: Iterator[bytes], context: grpc.ServicerContext, ticket: Ticket
    ) -> Iterator[bytes]:
        stream = Stream(engine, _call(context), ticket)
        ticket.close = stream.close
        if context.add_callback(stream.close):
            yield from stream.replies(_until_cancelled(requests))

    def describe(request: bytes, context: grpc.ServicerContext, ticket: Ticket) -> bytes:
        return engine.describe().SerializeToString()

    return {
        "Solve": handlers.unary(solve),
        "SolveStream": handlers.streaming(solve_stream),
        "Describe": handlers.unary(describe),
    }


def _call(context: grpc.ServicerContext) -> Call:
    call = Call()
    if (remaining := context.time_remaining()) is not None:
        # A little is kept back, so that the best route so far can still reach the caller.
        call.deadline = time.monotonic() + remaining - min(0.1 * remaining, 0.1)
    if not context.add_callback(call.cancellation.set):
        call.cancellation.set()
    return call


def _until_cancelled(requests: Iterator[bytes]) -> Iterator[bytes]:
    with contextlib.suppress(grpc.RpcError):
        yield from requests
