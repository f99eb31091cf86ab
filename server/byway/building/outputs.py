"""What holds for every output file: it replaces no input, and appears whole or not at all."""

import contextlib
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

from byway.errors import FileError


def refuse_to_overwrite(output: Path | None, inputs: Iterable[Path | None]) -> None:
    present = (path for path in inputs if path and path.exists())
    if output and output.exists() and any(path.samefile(output) for path in present):
        raise FileError(f"{output}: the output would overwrite an input")


def scratch_in(folder: Path, output: Path) -> "tempfile.TemporaryDirectory[str]":
    try:
        return tempfile.TemporaryDirectory(prefix=".byway-", dir=folder)
    except OSError as error:
        raise FileError(f"{output}: cannot be written: {error.strerror}") from None


@contextlib.contextmanager
def writing_whole(output: Path) -> Iterator[BinaryIO]:
    """A device or a pipe is written as it is."""
    if output.exists() and not output.is_file():
        with output.open("wb") as device:
            yield device
        return
    target = Path(os.path.realpath(output))
    with scratch_in(target.parent, output) as folder:
        with (draft := Path(folder, "draft")).open("wb") as file:
            yield file
        if output.exists():
            shutil.copymode(output, draft)
        draft.replace(target)
