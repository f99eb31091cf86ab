"""Notices when a live file has been replaced, and takes it once it is whole."""

import contextlib
import errno
import fcntl
import os
import signal
import stat
import time
from dataclasses import dataclass
from pathlib import Path

POLL_SECONDS = 0.02
MAX_BYTES = 1 << 30
TOO_LARGE = f"it is larger than {MAX_BYTES >> 30} GiB"
# A file that is written in place counts as whole after this long without a change.
_QUIET_SECONDS = 0.25


@dataclass(frozen=True)
class Edition:
    """What a live file held at one moment, or else why that is not known."""

    path: Path
    content: bytes = b""
    written_at: float = 0
    fault: str = ""


class Feed:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._taken: tuple[int, ...] | None = None
        self._seen: tuple[tuple[int, ...], float] = (), 0

    def first(self) -> Edition:
        while not (edition := self.poll()):
            time.sleep(POLL_SECONDS)
        return edition

    def poll(self) -> Edition | None:
        """The file's content if it has changed and is complete, or else None."""
        if (version := self._version()) == self._taken:
            return None
        if version != self._seen[0]:
            self._seen = version, time.monotonic()
        # It is being written in place; or it has gone, and may be about to come back.
        is_unsettled = self._taken and version[:1] in (self._taken[:1], ())
        if is_unsettled and time.monotonic() < self._seen[1] + _QUIET_SECONDS:
            return None
        edition = self._read()
        if self._version() != version:
            return None
        if edition:
            self._taken = version
        elif time.monotonic() > self._seen[1] + 8 * _QUIET_SECONDS:
            self._seen = version, time.monotonic()
            return self._refused("a program is still writing it")
        return edition

    def read_again(self) -> None:
        """The next poll takes the file, even if it has not changed."""
        self._taken = None

    def _version(self) -> tuple[int, ...]:
        try:
            status = self._path.stat()
        except OSError:
            return ()
        return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns

    def _read(self) -> Edition | None:
        try:
            status = self._path.stat()
            if not stat.S_ISREG(status.st_mode):
                return self._refused("not a regular file")
            if status.st_size > MAX_BYTES:
                return self._refused(TOO_LARGE)
            with self._path.open("rb") as file:
                if _has_writer(file.fileno()):
                    return None
                content = file.read(status.st_size)
        except OSError as error:
            return self._refused(str(error.strerror))
        except MemoryError:
            return self._refused("out of memory")
        return Edition(self._path, content, status.st_mtime)

    def _refused(self, cause: str) -> Edition:
        return Edition(self._path, fault=f"{self._path}: {cause}")


def _has_writer(file: int) -> bool:
    """Whether a program has the file open for writing: Linux then refuses its owner a lease."""
    with contextlib.suppress(AttributeError):
        try:
            # A writer that comes during the lease raises this signal, which is ignored.
            fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGWINCH)
            fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
            fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_UNLCK)
        except OSError as error:
            return error.errno == errno.EAGAIN and os.fstat(file).st_mtime > time.time() - 60
    return False
