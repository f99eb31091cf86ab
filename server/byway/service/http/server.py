"""Uvicorn on a thread of its own. Each connection holds a ticket, as a gRPC call does."""

import asyncio
import contextlib
import logging
import socket
import ssl
import tempfile
import threading
import time
from pathlib import Path
from typing import Any

import uvicorn
from uvicorn.protocols.http.h11_impl import H11Protocol

from byway.errors import BywayError, UnavailableError
from byway.service.addresses import binding, resolve, split_address
from byway.service.core import ServerOptions, Service
from byway.service.http.app import make_app
from byway.service.http.exchange import refusal

# With its headers. That is about 40,000 coordinates.
_MOST_URL_BYTES = 1 << 20


class HttpServer:
    def __init__(self, service: Service, options: ServerOptions) -> None:
        host, port = split_address(options.http, "--http")
        logging.getLogger("uvicorn.error").setLevel(logging.CRITICAL)  # it would quote requests
        with tempfile.TemporaryDirectory(prefix="byway-") as folder:
            config = uvicorn.Config(
                make_app(service, options),
                interface="asgi3",
                http=_protocol_of(service),
                ws="none",
                loop="asyncio",
                lifespan="off",
                log_config=None,
                access_log=False,
                proxy_headers=False,
                server_header=False,
                timeout_keep_alive=75,
                timeout_graceful_shutdown=1,
                h11_max_incomplete_event_size=_MOST_URL_BYTES,
                **_tls_files(options, Path(folder)),
            )
            try:
                config.load()
            except ssl.SSLError:
                raise UnavailableError("--tls-key: it is not the certificate's") from None
        with binding(options.http):
            family, address = resolve(host, port)
            listener = socket.create_server(address, family=family, reuse_port=options.shares_port)
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        scheme = "https" if options.credentials.certificate else "http"
        self.url = f"{scheme}://{host}:{listener.getsockname()[1]}/"
        self._server = uvicorn.Server(config)
        self._thread = threading.Thread(target=self._server.run, args=([listener],), daemon=True)
        self._thread.start()
        while not self._server.started and self._thread.is_alive():
            time.sleep(0.005)

    def stop(self) -> None:
        self._server.should_exit = True
        self._thread.join()


def _tls_files(options: ServerOptions, folder: Path) -> dict[str, Any]:
    """Python's ssl takes a key from a file only."""
    given = options.credentials
    texts = {
        "ssl_certfile": given.certificate,
        "ssl_keyfile": given.key,
        "ssl_ca_certs": given.authority,
    }
    files: dict[str, Any] = {
        "ssl_cert_reqs": ssl.CERT_REQUIRED if given.authority else ssl.CERT_NONE
    }
    for name, text in texts.items():
        if text:
            (folder / name).write_bytes(text)
            files[name] = str(folder / name)
    return files


def _protocol_of(service: Service) -> type[asyncio.Protocol]:
    class Connection(H11Protocol):
        def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
            super().connection_made(transport)
            self._held = contextlib.ExitStack()
            ticket = service.ticket(lambda error: self.loop.call_soon_threadsafe(transport.close))
            self.app_state = {"ticket": ticket}
            try:
                self._held.enter_context(ticket)
            except BywayError:
                transport.close()

        def connection_lost(self, exc: Exception | None) -> None:
            super().connection_lost(exc)
            self._held.close()

        def send_400_response(self, msg: str) -> None:
            body = refusal(400, "InvalidUrl", "it is not HTTP, or its URL is over 1 MiB").body
            head = (
                b"HTTP/1.1 400 Bad Request\r\ncontent-type: application/json\r\nconnection: close"
            )
            self.transport.write(b"%s\r\ncontent-length: %d\r\n\r\n%s" % (head, len(body), body))
            self.transport.close()

    return Connection
