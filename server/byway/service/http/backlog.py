"""Limits the memory that waits on slow callers: requests that arrive, or answers that leave."""

import time
from collections.abc import Callable
from typing import TypeAlias

Drop: TypeAlias = Callable[[], None]
"""Frees the bytes of one caller. It also serves as that caller's key."""


class Backlog:
    """Only the event loop's thread may use it."""

    def __init__(self, max_bytes: int, patience_seconds: float) -> None:
        self._max_bytes, self._patience = max_bytes, patience_seconds
        self._held: dict[Drop, tuple[int, float]] = {}  # the one stalled longest comes first
        self._total = 0

    def make_room(self, size: int) -> bool:
        """Drop callers that have stalled, until `size` fits. Any size fits an empty backlog."""
        while self._held and self._total + size > self._max_bytes:
            drop, (_, since) = next(iter(self._held.items()))
            if time.monotonic() - since < self._patience:
                return False
            self.release(drop)
            drop()
        return True

    def hold(self, drop: Drop, size: int) -> None:
        """Record that a caller has just made progress, and now holds `size` bytes."""
        self.release(drop)
        self._held[drop] = size, time.monotonic()
        self._total += size

    def release(self, drop: Drop) -> int:
        size, _ = self._held.pop(drop, (0, 0))
        self._total -= size
        return size
