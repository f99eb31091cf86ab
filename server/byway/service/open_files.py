"""Each connection is an open file, and the system limits how many a process may have."""

import contextlib
import resource

# For graphs, logs and pipes, and for connections that are accepted but not yet counted.
_SPARE_FILES = 128
_MAX_FILES = 65_536


def max_connections() -> int:
    """The process's limit is first raised, as far as the system allows."""
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    allowed, ceiling = (_MAX_FILES if n == resource.RLIM_INFINITY else n for n in limits)
    if allowed < (wanted := min(ceiling, _MAX_FILES)):
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, limits[1]))
            allowed = wanted
    return max(allowed - _SPARE_FILES, allowed // 4)
