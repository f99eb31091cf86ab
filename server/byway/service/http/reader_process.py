"""Reads a dropped file in a process of its own, which can be ended at any moment.

The libraries that read workbooks, XML and JSON cannot be interrupted, and some hold the
interpreter's lock, so a thread would neither stop when its caller leaves nor let others work.
"""

import contextlib
import json
import math
import pickle
import re
import signal
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

from byway._native import Budget, core_count
from byway.errors import InvalidQueryError, LimitError, TimeLimitError
from byway.explorer.dropped import Wanted, read_dropped
from byway.service.resources import private_bytes

_POLL_SECONDS = 0.02
_INTERPRETER_BYTES = 64 << 20
_REFUSED = 3
_turns = threading.Semaphore(core_count())


def read_in_subprocess(name: str, content: bytes, wanted: Wanted, budget: Budget) -> bytes:
    """What `read_dropped` finds, as JSON."""
    try:
        with contextlib.ExitStack() as held:
            while not _turns.acquire(timeout=_POLL_SECONDS):
                budget.check()
            held.callback(_turns.release)
            folder = held.enter_context(tempfile.TemporaryDirectory(prefix="byway-"))
            path = Path(folder, re.sub(r"[^\w .-]|^\.*$", "_", name[-50:]))
            path.write_bytes(content)
            return _run(pickle.dumps((path, wanted, budget.seconds_left)), budget)
    except TimeLimitError:
        raise TimeLimitError("the file took too long to read (--time-limit)") from None


def _run(task: bytes, budget: Budget) -> bytes:
    command = [sys.executable, "-P", "-m", __name__, task.hex()]
    # In a session of its own, Ctrl-C leaves it the server's grace. A traceback may quote the file.
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, start_new_session=True
    ) as reader:
        try:
            while reader.returncode is None:
                budget.check()
                with contextlib.suppress(OSError):  # only Linux tells
                    if private_bytes(reader.pid) > budget.memory_bytes + _INTERPRETER_BYTES:
                        cause = "the file needs more memory than its limit (--max-query-memory)"
                        raise LimitError(cause)
                with contextlib.suppress(subprocess.TimeoutExpired):
                    output, _ = reader.communicate(timeout=_POLL_SECONDS)
        finally:
            reader.kill()
    if reader.returncode == _REFUSED:
        raise InvalidQueryError(json.loads(output))
    if reader.returncode:
        raise subprocess.CalledProcessError(reader.returncode, __name__)
    return output


def _main() -> None:
    path, wanted, seconds = pickle.loads(bytes.fromhex(sys.argv[1]))
    signal.alarm(math.ceil(min(max(seconds, 0), 1e6)) + 1)  # in case the server dies
    try:
        json.dump(read_dropped(path, wanted), sys.stdout, separators=(",", ":"))
    except InvalidQueryError as error:
        json.dump(str(error), sys.stdout)
        sys.exit(_REFUSED)


if __name__ == "__main__":
    _main()
