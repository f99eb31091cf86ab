"""What a serving process takes from the system: memory, and open files for its connections."""

import contextlib
import resource
import threading
import time
from pathlib import Path

from byway._native import keep_freed_memory, release_freed_memory

_RELEASE_SECONDS = 5
_SLACK_BYTES = 32 << 20
# For graphs, logs and pipes, and for connections that are accepted but not yet counted.
_SPARE_FILES = 128
_MAX_FILES = 65_536


def private_bytes(process: int | str = "self") -> int:
    _, resident, shared, *_ = map(int, Path(f"/proc/{process}/statm").read_text().split())
    return (resident - shared) * resource.getpagesize()


def _release_periodically() -> None:
    with contextlib.suppress(OSError):  # only Linux has /proc
        least = private_bytes()
        while True:
            time.sleep(_RELEASE_SECONDS)
            if private_bytes() > least + _SLACK_BYTES:
                release_freed_memory()
            least = min(least, private_bytes())


def manage_memory() -> None:
    """Keep freed memory for the next query, since new pages are slow, but not for long."""
    keep_freed_memory()
    threading.Thread(target=_release_periodically, daemon=True).start()


def max_connections() -> int:
    """The process's limit is first raised, as far as the system allows."""
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    allowed, ceiling = (_MAX_FILES if n == resource.RLIM_INFINITY else n for n in limits)
    if allowed < (wanted := min(ceiling, _MAX_FILES)):
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, limits[1]))
            allowed = wanted
    return max(allowed - _SPARE_FILES, allowed // 4)
