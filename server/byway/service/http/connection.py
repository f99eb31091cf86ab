"""One caller's socket. It holds a ticket from the moment it is accepted, as a gRPC call does."""

import asyncio
import contextlib
import ssl
from typing import Any

import h11
from uvicorn.protocols.http.h11_impl import H11Protocol

from byway.errors import BywayError
from byway.service.core import Service
from byway.service.http.backlog import Backlog
from byway.service.http.exchange import refusal


class Connection(H11Protocol):
    def __init__(
        self, service: Service, arriving: Backlog, tls: ssl.SSLContext | None, **uvicorns: Any
    ) -> None:
        super().__init__(**uvicorns)
        self._admission, self._arriving, self._tls = service.admission, arriving, tls
        self._held = contextlib.ExitStack()
        self._early = b""
        self.app_state = {"connection": self}
        self.ticket = service.ticket(lambda error: self.loop.call_soon_threadsafe(self._dismiss))
        self.ticket.has_socket = True
        self.body_timeout: asyncio.Timeout | None = None
        """Set while the app reads a body."""
        self.is_crowded_out = False

    @property
    def is_sending(self) -> bool:
        is_under_way = (
            self.cycle and self.cycle.response_started and not self.cycle.response_complete
        )
        return bool(is_under_way or self._socket.get_write_buffer_size())

    def abort(self) -> None:
        """Closing would wait for the caller to read what is left, which may be never."""
        self._socket.abort()

    def release_request(self) -> None:
        self._arriving.release(self._drop_request)

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        self._socket = transport
        try:
            self._held.enter_context(self.ticket)
        except BywayError:
            self.abort()
            return
        if self._tls:  # started here, so that a caller who never shakes hands is counted too
            self._handshake = self.loop.create_task(self._start_tls(self._tls))
        else:
            super().connection_made(transport)

    async def _start_tls(self, tls: ssl.SSLContext) -> None:
        secure = None
        with contextlib.suppress(OSError):
            if not self._socket.is_closing():
                secure = await self.loop.start_tls(self._socket, self, tls, server_side=True)
        if secure and not self._socket.is_closing():
            super().connection_made(secure)
            if self._early:
                self.data_received(self._early)
        else:
            self._held.close()
        self._early = b""

    def data_received(self, data: bytes) -> None:
        if not self.transport:  # it came with the end of the handshake
            self._early += data
            return
        if self.conn.our_state is not h11.DONE:  # or it is the rest of a refused body
            self._hold_request(self._arriving.release(self._drop_request) + len(data))
        super().data_received(data)

    def on_response_complete(self) -> None:
        self.release_request()
        self.cycle.body.clear()
        if pipelined := len(self.conn.trailing_data[0]):
            self._hold_request(pipelined)
        super().on_response_complete()

    def connection_lost(self, exc: Exception | None) -> None:
        if self.transport:
            super().connection_lost(exc)
        self._unset_keepalive_if_required()  # after an error, its timer would keep the buffers
        self.conn = h11.Connection(h11.SERVER)  # and so would a cycle of references
        self.release_request()
        self._held.close()

    def send_400_response(self, msg: str) -> None:
        body = refusal(400, "InvalidUrl", "it is not HTTP, or its URL is over 1 MiB").body
        head = b"HTTP/1.1 400 Bad Request\r\ncontent-type: application/json\r\nconnection: close"
        self.transport.write(b"%s\r\ncontent-length: %d\r\n\r\n%s" % (head, len(body), body))
        self.transport.close()

    def _hold_request(self, size: int) -> None:
        self._arriving.make_room(size)
        self._arriving.hold(self._drop_request, size)

    def _drop_request(self) -> None:
        if self.body_timeout and not self.body_timeout.expired():
            self.is_crowded_out = True
            self.body_timeout.reschedule(0)
        else:
            self.abort()

    def _dismiss(self) -> None:
        if not (self._admission.is_stopping and self.is_sending):
            self.abort()
