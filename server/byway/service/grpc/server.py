"""One gRPC server: the planner, health checking and reflection, on one port."""

from concurrent.futures import ThreadPoolExecutor

import grpc
from grpc_health.v1 import health, health_pb2

from byway.engine.engine import Engine
from byway.errors import UnavailableError
from byway.service.addresses import split_address
from byway.service.core import ServerOptions, Service
from byway.service.grpc.methods import SERVICE, services
from byway_common.credentials import Credentials

# Threads beyond one for each open call, for letting calls in and for refusing them.
_SPARE_THREADS = 32
_LAST_REPLY_SECONDS = 1


class Server:
    def __init__(self, engine: Engine, options: ServerOptions) -> None:
        host, _ = split_address(options.listen)
        self.service = service = Service(engine, options)
        threads = service.admission.max_open + _SPARE_THREADS
        self._server = server = grpc.server(
            ThreadPoolExecutor(threads),
            maximum_concurrent_rpcs=4 * threads,
            options=[
                ("grpc.max_receive_message_length", options.max_message << 20),
                ("grpc.so_reuseport", int(options.shares_port)),
                ("grpc.http2.max_ping_strikes", 0),  # callers may ping as often as they like
                # gRPC refuses connections past this, so those that do nothing must not last.
                ("grpc.max_allowed_incoming_connections", service.max_connections),
                ("grpc.server_handshake_timeout_ms", 10_000),
                ("grpc.max_connection_idle_ms", 60_000),
            ],
        )
        self._health = health.HealthServicer()
        self._health.set(SERVICE, health_pb2.HealthCheckResponse.SERVING)
        for name, methods in services(service, self._health).items():
            server.add_generic_rpc_handlers([grpc.method_handlers_generic_handler(name, methods)])
        self.address = f"{host}:{self._bind(options.listen, options.credentials)}"
        server.start()

    def _bind(self, address: str, credentials: Credentials) -> int:
        key, certificate = credentials.key, credentials.certificate
        authority = credentials.authority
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
        self.service.admission.drain(grace_seconds)
        self._server.stop(min(grace_seconds, _LAST_REPLY_SECONDS)).wait()
