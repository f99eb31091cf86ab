"""One gRPC server: the planner, health checking and reflection, on one port."""

import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from byway.credentials import Credentials
from byway.engine.engine import Engine
from byway.errors import UnavailableError
from byway.service.addresses import split_address
from byway.service.servicer import SERVICE, Servicer
from byway.service.tokens import TokenCheck

# Threads beyond `max_calls`, for health checks and for refusing calls at once.
_SPARE_THREADS = 32
_LAST_REPLY_SECONDS = 1


@dataclass(frozen=True)
class ServerOptions:
    listen: str
    max_calls: int = 128
    max_message: int = 256
    """MiB."""
    credentials: Credentials = field(default_factory=Credentials)
    shares_port: bool = False


class Server:
    def __init__(self, engine: Engine, options: ServerOptions) -> None:
        host, _ = split_address(options.listen)
        threads, tokens = options.max_calls + _SPARE_THREADS, options.credentials.tokens
        self._server = server = grpc.server(
            ThreadPoolExecutor(threads),
            interceptors=[TokenCheck(tokens)] if tokens else None,
            maximum_concurrent_rpcs=4 * threads,
            options=[
                ("grpc.max_receive_message_length", options.max_message << 20),
                ("grpc.so_reuseport", int(options.shares_port)),
            ],
        )
        self._servicer = Servicer(engine, options.max_calls)
        server.add_generic_rpc_handlers(
            [grpc.method_handlers_generic_handler(SERVICE, self._servicer.handlers())]
        )
        self._health = health.HealthServicer()
        self._health.set(SERVICE, health_pb2.HealthCheckResponse.SERVING)
        health_pb2_grpc.add_HealthServicer_to_server(self._health, server)
        reflection.enable_server_reflection(
            [SERVICE, health.SERVICE_NAME, reflection.SERVICE_NAME], server
        )
        self.address = f"{host}:{self._bind(options.listen, options.credentials)}"
        server.start()

    def _bind(self, address: str, credentials: Credentials) -> int:
        key, certificate, authority = (
            credentials.key,
            credentials.certificate,
            credentials.authority,
        )
        if authority and not certificate:
            raise UnavailableError("--tls-ca: mutual TLS needs --tls-cert and --tls-key too")
        try:
            if not (key and certificate):
                return self._server.add_insecure_port(address)
            secure = grpc.ssl_server_credentials([(key, certificate)], authority, bool(authority))
            return self._server.add_secure_port(address, secure)
        except RuntimeError:
            also = ", or is the key not the certificate's" if key else ""
            raise UnavailableError(
                f"cannot listen on {address}; is the port in use{also}?"
            ) from None

    def stop(self, grace_seconds: float) -> None:
        """Report NOT_SERVING and turn new calls away, while running ones finish for so long."""
        self._health.enter_graceful_shutdown()
        self._servicer.is_stopping = True
        deadline = time.monotonic() + grace_seconds
        while self._servicer.running_calls and time.monotonic() < deadline:
            time.sleep(0.02)
        self._server.stop(min(grace_seconds, _LAST_REPLY_SECONDS)).wait()
