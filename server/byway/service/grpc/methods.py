"""The planner, and gRPC's standard health checking and reflection, under our own admission."""

import contextlib
import itertools
import time
from collections.abc import Iterator
from typing import Any

import grpc
from google.protobuf import descriptor_pool
from google.protobuf.descriptor_pb2 import FileDescriptorProto
from grpc_health.v1 import health
from grpc_health.v1.health_pb2 import HealthCheckRequest
from grpc_reflection.v1alpha import reflection, reflection_pb2

from byway.engine.engine import Call
from byway.engine.requests import parse
from byway.engine.stream import Stream
from byway.errors import TooLargeError
from byway.limits import Limits
from byway.service.core import Service
from byway.service.grpc.handlers import Rpc, streaming, unary
from byway.v1 import planner_pb2
from byway.v1.planner_pb2 import SolveRequest, SolveResponse
from byway_common.wire import framed

SERVICE = planner_pb2.DESCRIPTOR.services_by_name["PlannerService"].full_name
_REFLECTION = ("grpc.reflection.v1.ServerReflection", reflection.SERVICE_NAME)
"""The two versions are the same on the wire."""


def services(service: Service, checker: Any) -> dict[str, dict[str, Any]]:
    """The handler of each method of each service. `checker` is the health servicer."""
    _describe_version_1()
    engine, names = service.engine, [SERVICE, health.SERVICE_NAME, *_REFLECTION]
    reflector: Any = reflection.ReflectionServicer(names)

    def solve(rpc: Rpc) -> bytes:
        rpc.ticket.work(len(request := rpc.first()))
        query, call = parse(SolveRequest, request, engine.limits).query, _call(rpc.context)
        parts = list(itertools.islice(engine.parts_or_raise(query, call, query.id), 2))
        if len(parts) > 1:
            raise TooLargeError("the answer is too large for one reply; use SolveStream")
        # Replies leave as the bytes that the engine wrote.
        return framed(SolveResponse.ANSWER_FIELD_NUMBER, parts[0])

    def solve_stream(rpc: Rpc) -> Iterator[bytes]:
        stream = Stream(engine, _call(rpc.context), rpc.ticket)
        rpc.ticket.close = stream.close
        if rpc.context.add_callback(stream.close):
            yield from stream.replies(_until_cancelled(rpc.requests))

    def describe(rpc: Rpc) -> bytes:
        rpc.first()
        return engine.describe().SerializeToString()

    def check(rpc: Rpc) -> bytes:
        reply = checker.Check(parse(HealthCheckRequest, rpc.first(), Limits()), rpc.context)
        return bytes(reply.SerializeToString())

    def watch(rpc: Rpc) -> Iterator[bytes]:
        for reply in checker.Watch(parse(HealthCheckRequest, rpc.first(), Limits()), rpc.context):
            yield reply.SerializeToString()

    def reflect(rpc: Rpc) -> Iterator[bytes]:
        asked = (parse(reflection_pb2.ServerReflectionRequest, r, Limits()) for r in rpc.requests)
        for reply in reflector.ServerReflectionInfo(asked, rpc.context):
            yield reply.SerializeToString()

    return {
        SERVICE: {
            "Solve": unary(service, solve),
            "SolveStream": streaming(service, solve_stream),
            "Describe": unary(service, describe),
        },
        health.SERVICE_NAME: {
            "Check": unary(service, check, needs_token=False),
            "Watch": streaming(service, watch, needs_token=False),
        },
        **{name: {"ServerReflectionInfo": streaming(service, reflect)} for name in _REFLECTION},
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


def _describe_version_1() -> None:
    """grpcio-reflection has only v1alpha, and tools look up each service that is listed."""
    pool = descriptor_pool.Default()
    try:
        pool.FindServiceByName(_REFLECTION[0])
    except KeyError:
        file = FileDescriptorProto.FromString(reflection_pb2.DESCRIPTOR.serialized_pb)
        file.name, file.package = "grpc/reflection/v1/reflection.proto", "grpc.reflection.v1"
        file.ClearField("options")
        for field in (f for message in file.message_type for f in message.field if f.type_name):
            field.type_name = field.type_name.replace("v1alpha", "v1")
        for method in file.service[0].method:
            method.input_type = method.input_type.replace("v1alpha", "v1")
            method.output_type = method.output_type.replace("v1alpha", "v1")
        pool.Add(file)
