"""Copies of graph files that have no name, so that nothing can change or replace them."""

import os
import shutil
import stat
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from byway.errors import FileError


@dataclass
class Snapshot:
    """Stands for its path, where a graph is opened. The copy lives while it is open or mapped."""

    path: Path
    copy: IO[bytes]

    def __fspath__(self) -> str:
        return str(self.path)

    def replace_copy(self, write: Callable[[int], None]) -> None:
        """`write` gets the descriptor of an empty file."""
        write((copy := _nameless_file()).fileno())
        self.copy.close()
        self.copy = copy


def take_snapshot(path: Path) -> Snapshot:
    try:
        if not stat.S_ISREG(path.stat().st_mode):
            raise FileError(f"{path}: not a regular file")
        copy = _nameless_file()
        with path.open("rb") as original:
            shutil.copyfileobj(original, copy, 1 << 20)
        copy.flush()
    except OSError as error:
        raise FileError(f"{path}: {error.strerror}") from None
    return Snapshot(path, copy)


def restore_temporary_folder() -> None:
    """A cleaner may have removed it since a long-running process chose it."""
    Path(tempfile.gettempdir()).mkdir(0o700, parents=True, exist_ok=True)


def _nameless_file() -> IO[bytes]:
    if hasattr(os, "memfd_create"):
        return os.fdopen(os.memfd_create("byway"), "r+b")
    return tempfile.TemporaryFile()
