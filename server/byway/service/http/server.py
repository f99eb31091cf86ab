"""Uvicorn on a thread of its own."""

import functools
import logging
import socket
import ssl
import tempfile
import threading
import time
from pathlib import Path
from typing import Any

import uvicorn

from byway.errors import UnavailableError
from byway.service.addresses import binding, resolve, split_address
from byway.service.core import ServerOptions, Service
from byway.service.http.app import make_app
from byway.service.http.backlog import Backlog
from byway.service.http.connection import Connection

# With its headers. That is about 40,000 coordinates.
_MAX_URL_BYTES = 1 << 20
# asyncio accepts a whole backlog at once, before any is counted against the limit on open files.
_ACCEPTED_AT_ONCE, _MAX_UNACCEPTED = 8, 2048
# With a longer queue in the system, a slow reader's progress would show only after megabytes.
_MAX_UNSENT_BYTES = 128 << 10


class HttpServer:
    def __init__(self, service: Service, options: ServerOptions) -> None:
        host, port = split_address(options.http, "--http")
        logging.getLogger("uvicorn.error").setLevel(logging.CRITICAL)  # it would quote requests
        with tempfile.TemporaryDirectory(prefix="byway-") as folder:
            config = uvicorn.Config(
                make_app(service, options),
                interface="asgi3",
                http="h11",
                backlog=_ACCEPTED_AT_ONCE,
                ws="none",
                loop="asyncio",
                lifespan="off",
                log_config=None,
                access_log=False,
                proxy_headers=False,
                server_header=False,
                timeout_keep_alive=75,
                timeout_graceful_shutdown=1,
                h11_max_incomplete_event_size=_MAX_URL_BYTES,
                **_tls_files(options, Path(folder)),
            )
            try:
                config.load()
            except ssl.SSLError:
                raise UnavailableError("--tls-key: it is not the certificate's") from None
        arriving = Backlog((options.max_message << 20) + _MAX_URL_BYTES, patience_seconds=0)
        connection: Any = functools.partial(Connection, service, arriving, config.ssl)
        config.http_protocol_class, config.ssl = connection, None
        with binding(options.http):
            family, address = resolve(host, port)
            listener = socket.create_server(address, family=family, reuse_port=options.shares_port)
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NOTSENT_LOWAT, _MAX_UNSENT_BYTES)
        scheme = "https" if options.credentials.certificate else "http"
        self.url = f"{scheme}://{host}:{listener.getsockname()[1]}/"
        self._server = uvicorn.Server(config)
        self._thread = threading.Thread(target=self._server.run, args=([listener],), daemon=True)
        self._thread.start()
        while not self._server.started and self._thread.is_alive():
            time.sleep(0.005)
        listener.listen(_MAX_UNACCEPTED)

    def stop(self, deadline: float) -> None:
        """Answers that are on their way have until then, on the clock of `time.monotonic`."""
        connections: set[Any] = self._server.server_state.connections
        while time.monotonic() < deadline and any(one.is_sending for one in connections.copy()):
            time.sleep(0.02)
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
