"""A server keeps freed memory for the next query, since new pages are slow; but not for long."""

import contextlib
import resource
import threading
import time
from pathlib import Path

from byway._native import keep_freed_memory, release_freed_memory

_SECONDS = 5
_SLACK_BYTES = 32 << 20


def private_bytes(process: int | str = "self") -> int:
    _, resident, shared, *_ = map(int, Path(f"/proc/{process}/statm").read_text().split())
    return (resident - shared) * resource.getpagesize()


def _release_now_and_then() -> None:
    with contextlib.suppress(OSError):  # only Linux tells
        least = private_bytes()
        while True:
            time.sleep(_SECONDS)
            if private_bytes() > least + _SLACK_BYTES:
                release_freed_memory()
            least = min(least, private_bytes())


def manage_memory() -> None:
    keep_freed_memory()
    threading.Thread(target=_release_now_and_then, daemon=True).start()
