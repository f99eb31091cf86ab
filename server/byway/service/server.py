"""One gRPC server: the planner, health checking and reflection, on one port."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import grpc
from grpc_health.v1 import health, health_pb2

from byway.credentials import Credentials
from byway.engine.engine import Engine
from byway.errors import UnavailableError
from byway.service.addresses import split_address
from byway.service.admission import Admission
from byway.service.servicer import SERVICE, planner_handlers
from byway.service.standard import REFLECTION_SERVICES, health_handlers, reflection_handlers
from byway.service.tokens import TokenCheck

# Threads beyond one for each open call, for letting calls in and for refusing them.
_SPARE_THREADS = 32
_LAST_REPLY_SECONDS = 1


@dataclass(frozen=True)
class ServerOptions:
    listen: str
    max_calls: int = 128
    max_idle_streams: int = 2000
    max_message: int = 256
    """MiB."""
    credentials: Credentials = field(default_factory=Credentials)
    shares_port: bool = False


class Server:
    def __init__(self, engine: Engine, options: ServerOptions) -> None:
        host, _ = split_address(options.listen)
        most_bytes, tokens = options.max_message << 20, options.credentials.tokens
        self._admission = admission = Admission(
            options.max_calls, options.max_idle_streams, most_bytes
        )
        threads = admission.most_open + _SPARE_THREADS
        self._server = server = grpc.server(
            ThreadPoolExecutor(threads),
            interceptors=[TokenCheck(tokens)] if tokens else None,
            maximum_concurrent_rpcs=4 * threads,
            options=[
                ("grpc.max_receive_message_length", most_bytes),
                ("grpc.so_reuseport", int(options.shares_port)),
                ("grpc.http2.max_ping_strikes", 0),  # callers may ping as often as they like
            ],
        )
        self._health = health.HealthServicer()
        self._health.set(SERVICE, health_pb2.HealthCheckResponse.SERVING)
        services = {
            SERVICE: planner_handlers(engine, admission),
            health.SERVICE_NAME: health_handlers(self._health, admission),
            **dict.fromkeys(REFLECTION_SERVICES, reflection_handlers([SERVICE], admission)),
        }
        server.add_generic_rpc_handlers(
            [grpc.method_handlers_generic_handler(*service) for service in services.items()]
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
        self._admission.drain(grace_seconds)
        self._server.stop(min(grace_seconds, _LAST_REPLY_SECONDS)).wait()
