"""Admission control. A call holds a ticket while it is open, and a slot only while it works."""

import math
import threading
import time
from collections.abc import Callable
from typing import Self

from byway.errors import BusyError, BywayError, CancelledError, UnavailableError

# At a stop, a stream that has rested for less is taken to be between two messages.
_PAUSE_SECONDS = 1
# A caller that takes longer over one reply, of up to 4 MB, gives way when the server is full.
_STALL_SECONDS = 10
_STOPPING = "the server is stopping"


class Admission:
    def __init__(
        self, max_calls: int, max_idle: int, max_waiting_bytes: int, max_sockets: int
    ) -> None:
        self.max_open = max_calls + max_idle
        self._max_calls, self._max_waiting_bytes = max_calls, max_waiting_bytes
        self._lock = threading.Lock()
        self._has_slot = threading.Condition(self._lock)
        self._open: set[Ticket] = set()
        self._max_sockets = max_sockets
        self._with_socket: set[Ticket] = set()
        self._working: set[Ticket] = set()
        self._idle_since: dict[Ticket, float] = {}  # the longest idle first
        self._waiting_bytes = 0
        self.is_stopping = False

    def require_serving(self) -> None:
        if self.is_stopping:
            raise UnavailableError(_STOPPING)

    def enter(self, ticket: "Ticket") -> None:
        """When there is no room, the call that has been idle longest makes way."""
        with self._lock:
            evicted = None
            lacks_socket = ticket.has_socket and len(self._with_socket) >= self._max_sockets
            if lacks_socket or len(self._open) >= self.max_open:
                idle = (one for one in self._idle_since if one.has_socket or not lacks_socket)
                if not (evicted := next(idle, None)):
                    raise self._busy()
                self._forget(evicted)
            self._open.add(ticket)
            if ticket.has_socket:
                self._with_socket.add(ticket)
            self._idle_since[ticket] = time.monotonic()
        if evicted:
            evicted.end(UnavailableError("too many streams are idle (--max-idle-streams)"))

    def work(self, ticket: "Ticket", request_bytes: int) -> None:
        """A call's first request is refused if no slot is free. A later one waits for a slot."""
        with self._lock:
            if ticket in self._working:
                return
            if not ticket.has_worked:
                self.require_serving()
            self._evict_stalled()
            may_wait = ticket.has_worked and self._waiting_bytes <= self._max_waiting_bytes
            if self._is_full() and not may_wait:
                raise self._busy()
            self._idle_since.pop(ticket, None)
            self._waiting_bytes += request_bytes
            while self._is_full() and ticket in self._open:
                self._has_slot.wait(1)
                self._evict_stalled()
            self._waiting_bytes -= request_bytes
            if ticket not in self._open:
                raise CancelledError("the call has been closed")
            self._working.add(ticket)
            ticket.has_worked = True

    def rest(self, ticket: "Ticket") -> None:
        with self._lock:
            if ticket in self._working:
                self._working.remove(ticket)
                self._idle_since[ticket] = time.monotonic()
                self._has_slot.notify_all()

    def leave(self, ticket: "Ticket") -> None:
        with self._lock:
            self._forget(ticket)

    def drain(self, grace_seconds: float) -> None:
        """Turn new work away, wait for the calls that have some, and close the idle ones."""
        self.is_stopping = True
        deadline = time.monotonic() + grace_seconds
        is_over = False
        while not is_over:
            time.sleep(0.02)
            with self._lock:
                now = time.monotonic()
                is_over = now > deadline or not any(ticket.has_worked for ticket in self._open)
                closing = [
                    ticket
                    for ticket, since in self._idle_since.items()
                    if is_over or (ticket.has_worked and now - since > _PAUSE_SECONDS)
                ]
                for ticket in closing:
                    self._forget(ticket)
            for ticket in closing:
                ticket.close(UnavailableError(_STOPPING))

    def _evict_stalled(self) -> None:
        if not self._is_full():
            return
        stalled = min(self._working, key=lambda ticket: ticket.sending_since)
        if stalled.is_stalled:
            self._forget(stalled)
            stalled.end(UnavailableError("the server is full, and this caller has stopped reading"))

    def _is_full(self) -> bool:
        return len(self._working) >= self._max_calls

    def _forget(self, ticket: "Ticket") -> None:
        self._open.discard(ticket)
        self._with_socket.discard(ticket)
        self._working.discard(ticket)
        self._idle_since.pop(ticket, None)
        self._has_slot.notify_all()

    def _busy(self) -> BusyError:
        limit = f"{self._max_calls} calls (--max-calls)"
        return BusyError(f"the server is at its limit of {limit}; try again")


class Ticket:
    """One open call, for the length of a `with`. `close` ends it from another thread."""

    def __init__(self, admission: Admission, close: Callable[[BywayError], object]) -> None:
        self._admission, self._abort = admission, close
        self.close = close
        """A call may replace this with a function that also tells its caller why it ends."""
        self.has_worked = False
        self.has_socket = False
        """Whether it stands for a whole connection, as over HTTP."""
        self.sending_since = math.inf
        """When the reply that the caller has yet to read was sent; infinite if there is none."""

    @property
    def is_stalled(self) -> bool:
        return time.monotonic() - self.sending_since > _STALL_SECONDS

    def end(self, error: BywayError) -> None:
        """A caller that does not read cannot be told why."""
        (self._abort if self.is_stalled else self.close)(error)

    def work(self, request_bytes: int) -> None:
        self._admission.work(self, request_bytes)

    def rest(self) -> None:
        self._admission.rest(self)

    def __enter__(self) -> Self:
        self._admission.enter(self)
        return self

    def __exit__(self, *error: object) -> None:
        self._admission.leave(self)
