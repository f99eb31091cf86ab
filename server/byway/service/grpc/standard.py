"""gRPC's standard services, health checking and reflection, under our own admission."""

from collections.abc import Iterator, Sequence
from typing import Any

import grpc
from google.protobuf import descriptor_pool
from google.protobuf.descriptor_pb2 import FileDescriptorProto
from grpc_health.v1 import health
from grpc_health.v1.health_pb2 import HealthCheckRequest
from grpc_reflection.v1alpha import reflection, reflection_pb2

from byway.engine.requests import parse
from byway.limits import Limits
from byway.service.admission import Ticket
from byway.service.core import Service
from byway.service.grpc.handlers import Handlers, first

REFLECTION_SERVICES = ("grpc.reflection.v1.ServerReflection", reflection.SERVICE_NAME)


def health_handlers(servicer: Any, service: Service) -> dict[str, Any]:
    def check(request: bytes, context: grpc.ServicerContext, ticket: Ticket) -> bytes:
        reply = servicer.Check(parse(HealthCheckRequest, request, Limits()), context)
        return bytes(reply.SerializeToString())

    def watch(
        requests: Iterator[bytes], context: grpc.ServicerContext, ticket: Ticket
    ) -> Iterator[bytes]:
        for reply in servicer.Watch(parse(HealthCheckRequest, first(requests), Limits()), context):
            yield reply.SerializeToString()

    handlers = Handlers(service, needs_token=False)
    return {"Check": handlers.unary(check), "Watch": handlers.streaming(watch)}


def reflection_handlers(services: Sequence[str], service: Service) -> dict[str, Any]:
    """For both versions, which are the same on the wire."""
    _describe_version_1()
    servicer: Any = reflection.ReflectionServicer(
        [*services, health.SERVICE_NAME, *REFLECTION_SERVICES]
    )

    def reflect(
        requests: Iterator[bytes], context: grpc.ServicerContext, ticket: Ticket
    ) -> Iterator[bytes]:
        asked = (parse(reflection_pb2.ServerReflectionRequest, r, Limits()) for r in requests)
        for reply in servicer.ServerReflectionInfo(asked, context):
            yield reply.SerializeToString()

    return {"ServerReflectionInfo": Handlers(service).streaming(reflect)}


def _describe_version_1() -> None:
    """grpcio-reflection has only v1alpha, and tools look up each service that is listed."""
    pool = descriptor_pool.Default()
    try:
        pool.FindServiceByName(REFLECTION_SERVICES[0])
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
