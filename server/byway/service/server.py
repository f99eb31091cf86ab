"""One gRPC server: the planner, health checking and reflection, on one port."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from byway.engine.engine import Engine
from byway.errors import UnavailableError
from byway.service.servicer import SERVICE, Servicer

# Threads beyond `max_calls`, for health checks and for refusing calls at once.
_SPARE_THREADS = 32


@dataclass(frozen=True)
class ServerOptions:
    listen: str = "127.0.0.1:50051"
    max_calls: int = 128
    max_message: int = 256
    """MiB."""


class Server:
    def __init__(self, engine: Engine, options: ServerOptions) -> None:
        host, _, port = options.listen.rpartition(":")
        if not (host and port.isdecimal() and int(port) < 65536):
            raise UnavailableError(f"--listen: {options.listen!r} is not HOST:PORT")
        threads = options.max_calls + _SPARE_THREADS
        self._server = server = grpc.server(
            ThreadPoolExecutor(threads),
            maximum_concurrent_rpcs=4 * threads,
            options=[
                ("grpc.max_receive_message_length", options.max_message << 20),
                ("grpc.so_reuseport", 0),
            ],
        )
        handlers = Servicer(engine, options.max_calls).handlers()
        server.add_generic_rpc_handlers([grpc.method_handlers_generic_handler(SERVICE, handlers)])
        self._health = health.HealthServicer()
        self._health.set(SERVICE, health_pb2.HealthCheckResponse.SERVING)
        health_pb2_grpc.add_HealthServicer_to_server(self._health, server)
        reflection.enable_server_reflection(
            [SERVICE, health.SERVICE_NAME, reflection.SERVICE_NAME], server
        )
        try:
            bound = server.add_insecure_port(options.listen)
        except RuntimeError:
            raise UnavailableError(
                f"cannot listen on {options.listen}; is the port in use?"
            ) from None
        self.address = f"{host}:{bound}"
        server.start()

    def stop(self, grace_seconds: float) -> None:
        """Report NOT_SERVING, and let running calls finish for so long."""
        self._health.enter_graceful_shutdown()
        self._server.stop(grace_seconds).wait()
